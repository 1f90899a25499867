//! The Verilog of the fixed units and the serial console, run under Verilator from a random state.
//!
//! `ECEVAL_WAVES=folder cargo test -p eceval-unit-tests NAME` leaves a VCD file there for each bench that a test makes.

mod bench;
mod line;
mod values;

mod allocator;
mod alu;
mod console;
mod divider;
mod fifo;
mod flow_control;
mod multiplier;
mod shifter;
mod stack;
mod tag_test;
mod tools;
mod uart;
