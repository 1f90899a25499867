//! End-to-end tests, through the `eceval` program and its library.

mod boards;
mod cases;
mod command_line;
mod errors;
mod library;
mod prompt;
mod study;
mod support;
mod verilog;
