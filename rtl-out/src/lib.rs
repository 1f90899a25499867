//! Internal to eceval: writes a design as Verilog.

mod files;
mod verilog;

pub use files::{Error, File, write_files};
pub use verilog::{Names, Wire, core_ports, rtl};
