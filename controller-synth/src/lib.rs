//! Internal to eceval: turns a register machine and its operations into a microprogram.
//!
//! The stages are check, lower, optimise, schedule and encode. [`synthesize`] runs all but the last, which needs
//! the memory map: see [`Microprogram::link`].

mod check;
mod conventions;
mod ir;
mod link;
mod lower;
pub mod machine;
mod operations;
mod passes;
mod schedule;
pub mod source;
mod statics;

pub use check::{contracts, patch_warnings, warnings};
pub use conventions::Conventions;
pub use link::{ImageLayout, Microprogram, Placement};
pub use machine::Machine;
pub use operations::Library;
pub use passes::{Pass, Passes, Stage};
pub use source::{Diagnostic, Diagnostics};

/// What synthesis needs to know beyond the machine and its operations.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub passes: Passes,
    /// Whether constants may be big integers, ratios, floats, vectors and mutable strings.
    pub full_language: bool,
    pub conventions: Conventions,
    /// Those of a paged control store. The words that run most then get the lowest addresses, and since the FPGA
    /// must be a small one, logic is saved at some cost in cycles.
    pub resident_words: Option<u32>,
    /// Whether start-up tests the memory, so that even a machine with only a stack has the library's `start-memory`.
    pub tests_memory: bool,
}

/// Compiles `machine`, whose own definitions are looked up before those of `library`.
pub fn synthesize(machine: &Machine, library: &Library, options: &Options) -> Result<Microprogram, Diagnostics> {
    let program = program_after(Stage::Allocate, machine, library, options)?;
    let schedule = schedule::schedule(&program, options)?;
    Ok(Microprogram::new(machine, program, schedule, library.units.clone()))
}

/// The IR of `machine` as text, as it stands after `stage`.
pub fn ir(stage: Stage, machine: &Machine, library: &Library, options: &Options) -> Result<String, Diagnostics> {
    Ok(program_after(stage, machine, library, options)?.to_string())
}

fn program_after(
    stage: Stage,
    machine: &Machine,
    library: &Library,
    options: &Options,
) -> Result<ir::Program, Diagnostics> {
    let library = library.with_machine(machine);
    check::errors(machine, &library)?;
    let passes = if stage < Stage::ThreadJumps { options.passes.without(Pass::ThreadJumps) } else { options.passes };
    let options = Options { passes, ..options.clone() };
    if stage == Stage::Lower {
        return lower::unsimplified(machine, &library, &options);
    }
    let mut program = lower::program(machine, &library, &options)?;
    passes::finish(&mut program, passes, options.resident_words.is_some(), stage)?;
    Ok(program)
}
