//! End-to-end tests, through the `eceval` program and its library.

mod boards;
mod cases;
mod command_line;
mod dependent;
mod docs;
mod errors;
mod library;
mod machines;
mod numbers;
mod patches;
mod prompt;
mod speed;
mod study;
mod support;
mod variants;
mod verilog;
