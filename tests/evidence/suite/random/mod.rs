//! Random programs and machines, against references that share no code with the generator.

mod choices;
mod grammar;
pub(crate) mod guile;
mod interpreter;
pub(crate) mod machines;
pub(crate) mod programs;
