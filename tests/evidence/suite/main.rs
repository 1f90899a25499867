//! Checks that can see a mistake which the model and the Verilog share. docs/verification.md describes them.

mod effort;
mod equivalence;
mod fuzz;
mod growth;
mod microcode;
mod prompt;
mod proofs;
mod random;
mod repository;
mod stalls;
mod stress;
