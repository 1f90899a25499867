//! Internal to eceval: turns a register machine and its operations into a microprogram.
//!
//! The stages are check, lower, optimise, schedule and encode. [`synthesize`] runs all but the last, which needs
//! the memory map: see [`Microprogram::link`].

mod check;
mod ir;
mod link;
mod lower;
pub mod machine;
mod operations;
mod passes;
mod schedule;
pub mod source;
mod statics;

pub use check::{Uses, contracts, patch_warnings, warnings};
pub use link::{ImageLayout, Microprogram, Placement};
pub use machine::Machine;
pub use operations::Library;
pub use passes::{Pass, Passes};
pub use source::{Diagnostic, Diagnostics};

/// What synthesis needs to know beyond the machine and its operations.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub passes: Passes,
    /// Whether constants may be big integers, ratios, floats, vectors and mutable strings.
    pub full_language: bool,
    /// Labels that operations may go to, if the controller has them.
    pub entry_labels: Vec<String>,
}

/// Compiles `machine`, whose own definitions are looked up before those of `library`.
pub fn synthesize(machine: &Machine, library: &Library, options: &Options) -> Result<Microprogram, Diagnostics> {
    let library = library.with_machine(machine);
    check::errors(machine, &library)?;
    let mut program = lower::program(machine, &library, options)?;
    let allocation = passes::finish(&mut program, options.passes)?;
    let schedule = schedule::schedule(&program, options.passes);
    Ok(Microprogram::new(machine, program, allocation, schedule, library.units.clone()))
}
