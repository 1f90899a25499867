//! The options that describe a chip, and their defaults.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use eceval_controller_synth::{Diagnostic, Machine, Microprogram, Passes};
use eceval_datapath::unit::{self, Mistake, Units};
use eceval_datapath::{Backing, Boot, Design};
use eceval_machines::{Config, Dialect, Heap, Sizes};
use eceval_rtl_out::BadPrefix;
use eceval_rtl_out::board::{Board, BoardLanguage, Sdram};

use crate::machine_source::{Base, MachineSource, Origin};
use crate::syntax::{Syntax, for_reader};
use crate::text_file::Text;
use crate::{Chip, Collector, Control, Error, Language, Memory, Pass, Unit};

/// The compiler recurses on the text of operations; this is room for the deepest that it accepts.
const COMPILER_STACK_BYTES: usize = 512 << 20;

/// With less, reporting a stack overflow could overflow the stack.
const SMALLEST_PRINTING_STACK: u32 = 32;

const USUAL_CLOCK_MHZ: f64 = 12.0;
/// From one cycle a millisecond up to what a Verilog integer holds.
const CLOCK_MHZ: RangeInclusive<f64> = 0.001..=2000.0;

/// Describes a [`Chip`]. By default it is `book`, with room for a million live cells and a million stack words.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ChipBuilder {
    source: MachineSource,
    units: Units,
    /// The first in the description of a unit, for `build` to report.
    mistake: Option<Mistake>,
    board: Option<PathBuf>,
    boot_program: Option<PathBuf>,
    language: Option<Language>,
    memory: Option<Memory>,
    control: Option<Control>,
    collector: Option<Collector>,
    passes: Passes,
    heap: Option<u32>,
    stack: Option<u32>,
    clock_mhz: Option<f64>,
    prefix: Option<String>,
    stats: bool,
    gc_stress: bool,
    portable: bool,
}

impl ChipBuilder {
    /// Chooses a built-in machine, such as `book` or `gcd`, or the one in a file in the book's notation.
    pub fn machine(mut self, name_or_file: impl Into<PathBuf>) -> Self {
        self.source.machine = Base::Read(Origin::Path(name_or_file.into()));
        self
    }

    /// Like [`machine`](Self::machine), with the text that a file would hold.
    pub fn machine_text(mut self, text: impl Into<String>) -> Self {
        self.source.machine = Base::Read(Origin::Text(text.into()));
        self
    }

    /// Like [`machine`](Self::machine), with one that is described in Rust.
    pub fn controller(mut self, machine: crate::machine::Machine) -> Self {
        self.source.machine = Base::Built(Box::new(machine.0));
        self
    }

    /// Chooses among the machines of a file: by the name that one is defined under, or by its place, from 1, in the
    /// order in which they are made. The default is the last.
    pub fn pick(mut self, name_or_place: impl ToString) -> Self {
        self.source.pick = Some(name_or_place.to_string());
        self
    }

    /// Replaces or adds the labelled blocks and the operations of a file. Patches apply in order.
    pub fn patch(mut self, file: impl Into<PathBuf>) -> Self {
        self.source.patches.push(Origin::Path(file.into()));
        self
    }

    /// Like [`patch`](Self::patch), with the text that a file would hold.
    pub fn patch_text(mut self, text: impl Into<String>) -> Self {
        self.source.patches.push(Origin::Text(text.into()));
        self
    }

    /// Adds the Scheme definitions of a file as operations.
    pub fn ops(mut self, file: impl Into<PathBuf>) -> Self {
        self.source.operations.push(Origin::Path(file.into()));
        self
    }

    /// Like [`ops`](Self::ops), with the text that a file would hold.
    pub fn ops_text(mut self, text: impl Into<String>) -> Self {
        self.source.operations.push(Origin::Text(text.into()));
        self
    }

    /// Adds a unit of your own to the data paths. Its commands and ports become procedures and operations.
    pub fn unit<S: Clone + Default + Send + Sync + 'static>(mut self, unit: Unit<S>) -> Self {
        match unit::Unit::described(unit).and_then(|unit| self.units.with(unit)) {
            Ok(units) => self.units = units,
            Err(mistake) => self.mistake = self.mistake.or(Some(mistake)),
        }
        self
    }

    /// Gives a register of a machine that halts its first value, written as a Scheme datum.
    pub fn set(mut self, register: impl Into<String>, datum: impl ToString) -> Self {
        self.source.first_values.push((register.into(), datum.to_string()));
        self
    }

    /// Makes the chip for a built-in board, such as `icebreaker`, or for the one in a board file. The board sets the
    /// clock, and the defaults for the language and the sizes.
    pub fn board(self, name_or_file: impl Into<PathBuf>) -> Self {
        Self { board: Some(name_or_file.into()), ..self }
    }

    /// Builds in a program that an evaluator runs at power-up, before its prompt.
    pub fn boot(self, file: impl Into<PathBuf>) -> Self {
        Self { boot_program: Some(file.into()), ..self }
    }

    /// Chooses the level of the language.
    pub fn language(self, language: Language) -> Self {
        Self { language: Some(language), ..self }
    }

    /// Chooses what holds list memory and the stack. With a board's SDRAM, the default language and sizes are larger.
    pub fn memory(self, memory: Memory) -> Self {
        Self { memory: Some(memory), ..self }
    }

    /// Chooses where the microprogram is kept. By default, small machines are hard-wired.
    pub fn control(self, control: Control) -> Self {
        Self { control: Some(control), ..self }
    }

    /// Chooses the garbage collector. The default is the machine's own: mark and sweep for `lispbm`, else copying.
    pub fn collector(self, collector: Collector) -> Self {
        Self { collector: Some(collector), ..self }
    }

    /// Switches an optimisation off.
    pub fn without(self, pass: Pass) -> Self {
        let passes = self.passes.without(match pass {
            Pass::FuseTests => eceval_controller_synth::Pass::FuseTests,
            Pass::ThreadJumps => eceval_controller_synth::Pass::ThreadJumps,
            Pass::Pack => eceval_controller_synth::Pass::Pack,
            Pass::FoldChecks => eceval_controller_synth::Pass::FoldChecks,
        });
        Self { passes, ..self }
    }

    /// Makes room for this many live cells beyond the chip's own start-up data.
    pub fn heap(self, cells: u32) -> Self {
        Self { heap: Some(cells), ..self }
    }

    /// Makes room for this many words on the stack.
    pub fn stack(self, words: u32) -> Self {
        Self { stack: Some(words), ..self }
    }

    /// Gives the clock of a chip with no board, by which `runtime` counts. The default is 12 MHz.
    pub fn clock_mhz(self, mhz: f64) -> Self {
        Self { clock_mhz: Some(mhz), ..self }
    }

    /// Has the Verilog's modules and their files begin with this in place of `eceval`, so that two chips can share
    /// a design.
    pub fn prefix(self, prefix: impl Into<String>) -> Self {
        Self { prefix: Some(prefix.into()), ..self }
    }

    /// Has the chip print the book's stack statistics before each value.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Has the chip collect at every allocation that an evaluation makes.
    pub fn gc_stress(self, gc_stress: bool) -> Self {
        Self { gc_stress, ..self }
    }

    /// Takes the defaults of `eceval verilog`, which suit any FPGA: the core language, 4,096 live cells and 2,048
    /// stack words.
    pub fn portable(self) -> Self {
        Self { portable: true, ..self }
    }

    /// Checks the machine and compiles it.
    pub fn build(&self) -> Result<Chip, Error> {
        if let Some(Mistake { place, message }) = &self.mistake {
            return Err(Error::machine(Diagnostic::error(&(*place).into(), message)));
        }
        let prefix =
            self.prefix.as_deref().map(str::parse).transpose().map_err(|error: BadPrefix| Error::new(error))?;
        let compile = || {
            let (mut machine, collector) = self.load_machine()?;
            let syntax = Syntax::of(&machine)?;
            let board = self.board.as_deref().map(|name| crate::board::find(name, &self.units)).transpose()?;
            let sdram = self.sdram(board.as_ref())?;
            let usual_language = sdram.map(|sdram| sdram.language).or(board.as_ref().map(|board| board.language));
            let language = self.chosen_language(&machine, usual_language, collector)?;
            let mut config = self.config(board.as_ref(), sdram, language, collector, syntax)?;
            let (design, board) = match board {
                Some(board) => crate::board::fit(board, sdram, &mut config, |config| self.compile(&machine, config))
                    .map(|(design, board)| (design, Some(board)))?,
                None => {
                    let microprogram = self.compile(&machine, &mut config)?;
                    (eceval_machines::link(&microprogram, &config).map_err(Error::new)?, None)
                }
            };
            if design.has_streams() && design.memory.stack_words < SMALLEST_PRINTING_STACK {
                let need = format!("--stack must be at least {SMALLEST_PRINTING_STACK}");
                return Err(Error::options(format!("the reader and the printer use the stack too, so {need}")));
            }
            machine.complaints.extend(idle_collector(&machine, &design));
            let (design, machine, board) = (Arc::new(design), Arc::new(machine), board.map(Arc::new));
            Ok(Chip {
                design,
                machine,
                board,
                #[cfg(feature = "cli")]
                config: Arc::new(config),
                syntax,
                prefix: prefix.unwrap_or_default(),
            })
        };
        with_compilers_stack(compile)
    }

    /// A machine that halts gets a higher level of the language if its operations need one, and none was chosen.
    fn compile(&self, machine: &Machine, config: &mut Config) -> Result<Microprogram, Error> {
        let may_rise = self.language.is_none()
            && (machine.evaluator.is_none() || machine.is_pasted_evaluator())
            && config.collector == eceval_machines::Collector::Copying;
        loop {
            let errors = match eceval_machines::compile(machine, config) {
                Ok(microprogram) => return Ok(microprogram),
                Err(errors) => errors,
            };
            let level = may_rise.then(|| eceval_machines::level_to_mend(&errors, machine, config)).flatten();
            config.language = level.ok_or_else(|| Error::machine(errors))?;
        }
    }

    pub(crate) fn load_machine(&self) -> Result<(Machine, eceval_machines::Collector), Error> {
        let collector = self.collector.map(|collector| match collector {
            Collector::Copying => eceval_machines::Collector::Copying,
            Collector::MarkSweep => eceval_machines::Collector::MarkSweep,
            Collector::Book => eceval_machines::Collector::Book,
        });
        let (machine, collector) = with_compilers_stack(|| self.source.load(collector))?;
        if self.boot_program.is_some() && machine.evaluator.is_none() {
            return Err(Error::options(format!(
                "only an evaluator can run a boot program, and `{}` halts",
                machine.name
            )));
        }
        Ok((machine, collector))
    }

    /// The board's SDRAM, if list memory is to be there.
    fn sdram(&self, board: Option<&Board>) -> Result<Option<Sdram>, Error> {
        match (self.memory, board) {
            (Some(Memory::Sdram), _) => crate::board::sdram_of(board).map(Some),
            (Some(Memory::External), Some(_)) => Err(Error::options(
                "--memory external gives the Verilog a port for a design of your own, so it cannot go with --board",
            )),
            (Some(Memory::External | Memory::BlockRam) | None, _) => Ok(None),
        }
    }

    fn chosen_language(
        &self,
        machine: &Machine,
        of_board: Option<BoardLanguage>,
        collector: eceval_machines::Collector,
    ) -> Result<Language, Error> {
        let dialect = Dialect::of(machine).map_err(Error::machine)?;
        let interprets = eceval_machines::interprets(machine);
        let is_readers = machine.evaluator.is_none() || machine.is_pasted_evaluator();
        let usual = match of_board {
            _ if !interprets && machine.needs_full_language() => Language::Full,
            _ if !interprets => Language::Core,
            Some(_) if is_readers && machine.needs_full_language() => Language::Full,
            None if is_readers && self.portable && machine.needs_full_language() => Language::Full,
            Some(BoardLanguage::Full) => Language::Full,
            Some(BoardLanguage::Core) => Language::Core,
            None if self.portable => Language::Core,
            Some(BoardLanguage::R7rs) | None if dialect.is_scheme => Language::R7rs,
            Some(BoardLanguage::R7rs) | None => Language::Full,
        };
        let single_cells_only = match collector {
            eceval_machines::Collector::Copying => None,
            eceval_machines::Collector::MarkSweep if !dialect.makes_runs => None,
            eceval_machines::Collector::MarkSweep => Some("the mark-sweep collector frees"),
            eceval_machines::Collector::Book => Some("the book's collector moves"),
        };
        match (self.language, single_cells_only) {
            (Some(Language::Full | Language::R7rs), Some(collector)) => Err(Error::options(format!(
                "{collector} single cells, and the full language's vectors and strings are runs of cells; use \
                 --language core or --gc copying"
            ))),
            (Some(language), _) => Ok(language),
            (None, None) => Ok(usual),
            (None, Some(_)) => Ok(Language::Core),
        }
    }

    fn clock_hz(&self, board: Option<&Board>) -> Result<u32, Error> {
        match (board, self.clock_mhz) {
            (Some(board), None) => Ok(board.clock.hz()),
            (Some(_), Some(_)) => Err(Error::options(
                "--clock-mhz is for a design with no board; a board's clock is `clock.run_mhz` in its board file",
            )),
            (None, Some(mhz)) if !CLOCK_MHZ.contains(&mhz) => {
                let (least, most) = CLOCK_MHZ.into_inner();
                Err(Error::options(format!("--clock-mhz is {mhz}, and must be from {least} to {most}")))
            }
            (None, mhz) => Ok((mhz.unwrap_or(USUAL_CLOCK_MHZ) * 1e6).round() as u32),
        }
    }

    fn config(
        &self,
        board: Option<&Board>,
        sdram: Option<Sdram>,
        language: Language,
        collector: eceval_machines::Collector,
        syntax: Syntax,
    ) -> Result<Config, Error> {
        let (heap, stack) = if self.portable { (4096, 2048) } else { (1_000_000, 1_000_000) };
        let (heap, stack) = board.map_or((Heap::Cells(heap), stack), |board| (Heap::Rest, board.memory.stack_words));
        let stack = sdram.map_or(stack, |sdram| sdram.stack_words);
        Ok(Config {
            language: match language {
                Language::Core => eceval_machines::Language::Core,
                Language::Full => eceval_machines::Language::Full,
                Language::R7rs => eceval_machines::Language::R7rs,
            },
            collector,
            sizes: Sizes {
                stack_words: self.stack.unwrap_or(stack),
                heap: self.heap.map_or(heap, Heap::Cells),
                ram_cells: sdram.map(|sdram| sdram.part().cells()),
            },
            // A board has ways of its own for both.
            backing: if self.memory == Some(Memory::External) { Backing::External } else { Backing::Ram },
            boot: Boot::Rom,
            boot_program: self
                .boot_program
                .as_deref()
                .map(Text::read)
                .transpose()?
                .map(|program| for_reader(syntax, program).text),
            control: self.control.map(|control| match control {
                Control::Rom => eceval_datapath::Control::Rom,
                Control::Logic => eceval_datapath::Control::Logic,
            }),
            clock_hz: self.clock_hz(board)?,
            stats: self.stats,
            gc_stress: self.gc_stress,
            passes: self.passes,
            units: self.units.clone(),
            more_runtime: &[],
        })
    }
}

fn idle_collector(machine: &Machine, design: &Design) -> Option<Diagnostic> {
    let collector = machine.collector.as_ref().filter(|_| !design.sites.iter().any(|site| site.in_collector))?;
    let patched = collector.controller.instructions().find(|instruction| instruction.span.file().is_some())?;
    let message = format!("this has no effect: `{}` allocates nothing, and so has no collector", machine.name);
    Some(Diagnostic::warning(&patched.span, message))
}

pub(crate) fn with_compilers_stack<T: Send>(job: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let compiler = std::thread::Builder::new().stack_size(COMPILER_STACK_BYTES).spawn_scoped(scope, job);
        let finished = compiler.map_err(Error::io("start the compiler's thread"))?.join();
        finished.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
