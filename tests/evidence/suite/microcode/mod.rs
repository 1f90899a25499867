//! How much of the microcode the tests run, and whether they notice when it is wrong.

pub(crate) mod coverage;
mod exam;
mod mutation;
