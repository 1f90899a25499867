//! Internal to eceval: writes a design as Verilog.

pub mod board;
mod files;
pub mod flow;
pub mod project;
mod verilog;

pub use files::{Error, File, write_files};
pub use verilog::{Names, Wire, core_ports, rtl, test_bench};
