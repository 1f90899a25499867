//! Internal to eceval: the built-in machines, their run-time library, and the way from both to a [`Design`].

mod backtrace;
mod controllers;
mod dialect;
mod driver;
mod memory_map;
mod pasted;
mod runtime;

pub use controllers::{BUILT_IN, BuiltIn, DEFAULT_MACHINE, built_in};
pub use dialect::{Dialect, Syntax, conventions};
pub use memory_map::{Heap, Sizes};
pub use pasted::{give_global_environment, interprets, recognise_evaluator};
pub use runtime::Files;

use eceval_controller_synth::machine::Patch;
use eceval_controller_synth::{
    Diagnostic, Diagnostics, Library, Machine, Microprogram, Options, Passes, Stage, patch_warnings, synthesize,
};
use eceval_datapath::unit::Units;
use eceval_datapath::units::streams::{receives, sends};
use eceval_datapath::{Backing, Boot, Control, Design};

/// The level of the language that programs and operations are written in. Each has all of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    Core,
    Full,
    R7rs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collector {
    Copying,
    MarkSweep,
    /// It copies too, and is a controller of its own.
    Book,
}

/// Everything about a chip but its controller.
#[derive(Clone, Debug)]
pub struct Config {
    pub language: Language,
    pub collector: Collector,
    pub sizes: Sizes,
    pub backing: Backing,
    pub boot: Boot,
    /// The text of a program for an evaluator to run at power-up.
    pub boot_program: Option<String>,
    /// By default, logic for a small microprogram and a ROM for a large one.
    pub control: Option<Control>,
    pub clock_hz: u32,
    pub stats: bool,
    pub gc_stress: bool,
    pub passes: Passes,
    pub units: Units,
    /// Further files of the run-time library.
    pub more_runtime: Files,
}

impl Config {
    /// A small design that suits any FPGA.
    pub fn portable() -> Self {
        Self {
            language: Language::Core,
            collector: Collector::Copying,
            sizes: Sizes { stack_words: 2048, heap: Heap::Cells(4096), ram_cells: None },
            backing: Backing::Ram,
            boot: Boot::Rom,
            boot_program: None,
            control: None,
            clock_hz: 12_000_000,
            stats: false,
            gc_stress: false,
            passes: Passes::default(),
            units: Units::default(),
            more_runtime: &[],
        }
    }

    fn resident_words(&self) -> Option<u32> {
        self.control.and_then(Control::resident_words)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Machine(#[from] Diagnostics),
    #[error("{0}")]
    Memory(#[from] memory_map::DoesNotFit),
}

/// Microprograms up to this size take less logic as a state machine than a block RAM is worth.
const LARGEST_HARD_WIRED: usize = 128;

/// Applies the patches in order, to the machine and to its collector if that is a controller. What in them has no effect
/// is added to the machine's complaints.
pub fn patched(original: &Machine, collector: Collector, mut patches: Vec<Patch>) -> Result<Machine, Diagnostic> {
    let original = with_collector(original.clone(), collector);
    let mut machine = original.clone();
    let conventions = conventions(&machine)?;
    for patch in &mut patches {
        patch.take_short_dispatches(&machine);
        machine.apply_patch(patch, &conventions);
    }
    let warnings = patch_warnings(&original, &patches, &machine, &conventions);
    machine.complaints.extend(warnings);
    Ok(machine)
}

fn with_collector(mut machine: Machine, collector: Collector) -> Machine {
    match collector {
        Collector::Book => _ = machine.collector.get_or_insert_with(|| Box::new(controllers::collector())),
        Collector::Copying | Collector::MarkSweep => machine.collector = None,
    }
    machine
}

pub fn build(machine: &Machine, config: &Config) -> Result<Design, Error> {
    link(&compile(machine, config)?, config)
}

/// The run-time library that `design` was compiled with.
pub fn library(machine: &Machine, config: &Config, design: &Design) -> Result<Library, Diagnostics> {
    let console = runtime::Console { reads: design.actions().any(receives), prints: design.actions().any(sends) };
    Ok(runtime::library(machine, config, console)?)
}

/// The IR of the machine that `design` was compiled from, as text.
pub fn ir(stage: Stage, machine: &Machine, config: &Config, design: &Design) -> Result<String, Diagnostics> {
    let (machine, options) = prepared(machine, config)?;
    eceval_controller_synth::ir(stage, &machine, &library(&machine, config, design)?, &options)
}

fn prepared(machine: &Machine, config: &Config) -> Result<(Machine, Options), Diagnostic> {
    let options = Options {
        passes: config.passes,
        full_language: config.language >= Language::Full,
        conventions: conventions(machine)?,
        resident_words: config.resident_words(),
        tests_memory: config.backing != Backing::Ram,
    };
    Ok((driver::reporting_phases(with_collector(machine.clone(), config.collector)), options))
}

/// Gives a compiled machine its memory map.
pub fn link(microprogram: &Microprogram, config: &Config) -> Result<Design, Error> {
    let control = config.control.unwrap_or(if microprogram.words() <= LARGEST_HARD_WIRED {
        Control::Logic
    } else {
        Control::Rom
    });
    let placement = memory_map::place(microprogram, config, control)?;
    Ok(microprogram.link(placement).map_err(Diagnostics::from)?)
}

/// How errors are reported depends on whether the machine has a console, which only compiling it shows.
pub fn compile(machine: &Machine, config: &Config) -> Result<Microprogram, Diagnostics> {
    let (machine, options) = &prepared(machine, config)?;
    let is_evaluator = machine.evaluator.is_some();
    let mut console = runtime::Console { reads: is_evaluator, prints: is_evaluator };
    loop {
        let microprogram = synthesize(machine, &runtime::library(machine, config, console)?, options)
            .map_err(|errors| pointing_higher(errors, machine, config))?;
        let reads = console.reads || microprogram.any_action(receives);
        let prints = console.prints || microprogram.any_action(sends);
        if console == (runtime::Console { reads, prints }) {
            return Ok(microprogram);
        }
        console = runtime::Console { reads, prints };
    }
}

/// Says which of the unknown names a higher level of the language has.
fn pointing_higher(errors: Diagnostics, machine: &Machine, config: &Config) -> Diagnostics {
    let libraries = std::cell::LazyCell::new(|| higher_libraries(machine, config).collect::<Vec<_>>());
    let advised = errors.0.into_iter().map(|error| {
        let offers = |name: &str| libraries.iter().find(|(_, library)| library.offers(name) || library.binds(name));
        match error.unknown.as_deref().and_then(offers) {
            Some((level, _)) => {
                let level = format!("{level:?}").to_lowercase();
                error.with_help(format!("the {level} language has it; use `--language {level}`"))
            }
            None => error,
        }
    });
    Diagnostics(advised.collect())
}

/// The run-time library of each level of the language above the chip's own, lowest first.
fn higher_libraries(machine: &Machine, config: &Config) -> impl Iterator<Item = (Language, Library)> {
    let higher = [Language::Full, Language::R7rs].into_iter().filter(|&language| language > config.language);
    higher.filter_map(|language| {
        let config = Config { language, collector: Collector::Copying, ..config.clone() };
        Some((language, runtime::library(machine, &config, runtime::Console { reads: true, prints: true }).ok()?))
    })
}

/// The lowest level of the language above the chip's own that has this global name.
pub fn level_with(name: &str, machine: &Machine, config: &Config) -> Option<Language> {
    higher_libraries(machine, config).find(|(_, library)| library.binds(name)).map(|(level, _)| level)
}

/// The lowest such level that has a name which one of `errors` says is unknown.
pub fn level_to_mend(errors: &Diagnostics, machine: &Machine, config: &Config) -> Option<Language> {
    let unknown: Vec<_> = errors.0.iter().filter_map(|error| error.unknown.as_deref()).collect();
    let has_one = |library: &Library| unknown.iter().any(|name| library.offers(name) || library.binds(name));
    unknown.first().and_then(|_| higher_libraries(machine, config).find(|(_, it)| has_one(it))).map(|(level, _)| level)
}
