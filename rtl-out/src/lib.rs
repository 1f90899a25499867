//! Internal to eceval: writes a design as Verilog.

pub mod board;
mod files;
pub mod flow;
pub mod output;
mod prefix;
pub mod project;
pub mod tools;
mod verilog;

pub use files::{Error, File};
pub use prefix::{BadPrefix, Prefix};
pub use verilog::{Carries, ChipPort, Input, Names, Wire, core_ports, pins_of, rtl, test_bench};
