//! The options that several commands share.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use eceval_controller_synth::Machine;
use eceval_rtl_out::output::Overwrite;

use super::output::{complain, warn};
use super::status;
use crate::text_file::Text;
use crate::{Chip, ChipBuilder, Collector, Control, Engine, Error, Language, Memory, Pass};

/// What to run, and on what.
#[derive(Args)]
pub(super) struct Program {
    /// Programs to run, in order; - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A text to run after the files; may be repeated
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    /// What simulates the chip
    #[arg(long, default_value = "model", value_parser = choice(Engine::NAMED))]
    pub(super) engine: Engine,
    /// Give up on a form after this many cycles
    #[arg(long, value_name = "N")]
    pub(super) max_cycles: Option<u64>,
    /// Write waveforms, and beside them a layout for GTKWave
    #[arg(long, value_name = "FILE")]
    pub(super) vcd: Option<PathBuf>,
    #[command(flatten)]
    pub(super) force: Force,
    #[command(flatten)]
    pub(super) chip: ChipOptions,
}

/// For every command that writes files.
#[derive(Args)]
pub(super) struct Force {
    /// Also replace files that eceval did not write, or that have been edited since
    #[arg(long)]
    force: bool,
}

impl Force {
    pub(super) fn overwrite(&self) -> Overwrite {
        if self.force { Overwrite::Any } else { Overwrite::Own }
    }
}

#[derive(Args)]
#[command(next_help_heading = "The chip")]
pub(super) struct ChipOptions {
    /// A built-in machine (see `eceval list`) or a file in the book's notation [default: book]
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<PathBuf>,
    /// Which of the file's machines, by its name or by its place from 1 [default: the last]
    #[arg(long, value_name = "NAME")]
    pick: Option<String>,
    /// Replace or add labelled blocks and operations; may be repeated
    #[arg(long, value_name = "FILE")]
    patch: Vec<PathBuf>,
    /// More operations, as Scheme definitions; may be repeated
    #[arg(long, value_name = "FILE")]
    ops: Vec<PathBuf>,
    /// A register's first value; may be repeated
    #[arg(long, value_name = "REG=DATUM", value_parser = first_value, allow_hyphen_values = true)]
    set: Vec<(String, String)>,
    /// A built-in board or a board file; it sets the sizes, the language and the clock
    #[arg(long, value_name = "NAME|FILE")]
    board: Option<PathBuf>,
    /// A program to run at power-up, before the prompt
    #[arg(long, value_name = "FILE")]
    boot: Option<PathBuf>,
    /// How much of Scheme the chip has
    #[arg(long, value_parser = choice(Language::NAMED))]
    language: Option<Language>,
    /// What holds list memory and the stack [default: block-ram]
    #[arg(long, value_parser = choice(Memory::NAMED))]
    memory: Option<Memory>,
    /// Room for this many live cells
    #[arg(long, value_name = "N")]
    heap: Option<u32>,
    /// Room for this many stack words
    #[arg(long, value_name = "N")]
    stack: Option<u32>,
    /// The clock of a design with no board, for `runtime` and the serial line [default: 12]
    #[arg(long, value_name = "N")]
    clock_mhz: Option<f64>,
    /// Begin the names of Verilog modules and their files with this, so that two machines can share a design
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,
    /// The garbage collector [default: the machine's own]
    #[arg(long, value_parser = choice(Collector::NAMED))]
    gc: Option<Collector>,
    /// Switch an optimisation off; may be repeated
    #[arg(long, value_name = "PASS", value_parser = choice(Pass::NAMED))]
    without: Vec<Pass>,
    /// Keep the microprogram in block RAM, or hard-wire it
    #[arg(long, value_parser = choice(Control::NAMED))]
    control: Option<Control>,
    /// Have the chip print the stack statistics before each value
    #[arg(long)]
    pub(super) stats: bool,
    /// Collect at every allocation that an evaluation makes
    #[arg(long)]
    gc_stress: bool,
}

pub(super) fn choice<T: Copy + Send + Sync + 'static>(named: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    let find = move |name: String| {
        named.iter().find(|(known, _)| *known == name).map(|&(_, value)| value).ok_or("unknown value")
    };
    PossibleValuesParser::new(named.iter().map(|&(name, _)| name)).try_map(find)
}

fn first_value(text: &str) -> Result<(String, String), &'static str> {
    // A register's name may itself begin with `=`.
    let split =
        text.char_indices().skip(1).find(|&(_, character)| character == '=').ok_or("expected REG=DATUM, as in n=5")?.0;
    Ok((text[..split].to_owned(), text[split + 1..].to_owned()))
}

/// Applies an option if it was given.
fn given<T>(
    builder: ChipBuilder,
    values: impl IntoIterator<Item = T>,
    apply: impl Fn(ChipBuilder, T) -> ChipBuilder,
) -> ChipBuilder {
    values.into_iter().fold(builder, apply)
}

impl ChipOptions {
    pub(super) fn builder(&self) -> ChipBuilder {
        let mut builder = Chip::builder().stats(self.stats).gc_stress(self.gc_stress);
        builder = given(builder, &self.machine, ChipBuilder::machine);
        builder = given(builder, &self.pick, ChipBuilder::pick);
        builder = given(builder, &self.patch, ChipBuilder::patch);
        builder = given(builder, &self.ops, ChipBuilder::ops);
        builder = given(builder, &self.set, |builder, (register, datum)| builder.set(register, datum));
        builder = given(builder, &self.board, ChipBuilder::board);
        builder = given(builder, &self.boot, ChipBuilder::boot);
        builder = given(builder, self.language, ChipBuilder::language);
        builder = given(builder, self.memory, ChipBuilder::memory);
        builder = given(builder, self.gc, ChipBuilder::collector);
        builder = given(builder, self.without.iter().copied(), ChipBuilder::without);
        builder = given(builder, self.heap, ChipBuilder::heap);
        builder = given(builder, self.stack, ChipBuilder::stack);
        builder = given(builder, self.clock_mhz, ChipBuilder::clock_mhz);
        builder = given(builder, self.prefix.clone(), ChipBuilder::prefix);
        given(builder, self.control, ChipBuilder::control)
    }
}

/// Builds a chip, and passes on any doubt about what its files meant.
pub(super) fn build(builder: ChipBuilder) -> Result<Chip, Error> {
    build_quietly(builder).inspect(|chip| pass_on_warnings(&chip.machine))
}

pub(super) fn build_quietly(builder: ChipBuilder) -> Result<Chip, Error> {
    status::say("compiling the chip");
    builder.build()
}

pub(super) fn pass_on_warnings(machine: &Machine) {
    machine.complaints.iter().for_each(|warning| complain(&warning.to_string()));
}

/// Reads programs, and passes on any doubt about their encoding.
pub(super) fn read_programs(files: &[PathBuf]) -> Result<Vec<Text>, Error> {
    let read = |path: &PathBuf| {
        // Standard input may be someone typing.
        if path == "-" {
            status::rest()
        } else {
            status::say(format!("reading {}", path.display()))
        }
        Text::read(path).inspect(|text| text.warning.as_deref().into_iter().for_each(warn))
    };
    files.iter().map(read).collect()
}

impl Program {
    /// The files, then the texts.
    pub(super) fn read(&self) -> Result<Vec<Text>, Error> {
        Ok(read_programs(&self.files)?.into_iter().chain(self.texts.iter().map(|text| Text::new("-e", text))).collect())
    }
}
