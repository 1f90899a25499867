//! End-to-end tests, through the `eceval` program and its library.

mod boards;
mod cache;
mod cases;
mod command_line;
mod dependent;
mod docs;
mod equality;
mod errors;
mod functions;
mod letrec;
mod library;
mod machines;
mod numbers;
mod overwriting;
mod patches;
mod prompt;
mod pty;
mod speed;
mod study;
mod support;
mod syntax;
mod terminal;
mod variants;
mod verilog;
