//! The simulated chip that runs a file: `book`, with the level `r7rs`.

use std::sync::{Arc, LazyLock};

use eceval_controller_synth::{Diagnostic, Microprogram};
use eceval_datapath::{Cell, Design, Word};
use eceval_machines::{Config, DEFAULT_MACHINE, Heap, Language, Sizes, built_in};
use eceval_sim::session::{Progress, Session};
use eceval_sim::source::Text;
use eceval_sim::{Host, Model};

pub(crate) const RECORDER: &str = include_str!("../scheme/recorder.scm");

const STACK_WORDS: u32 = 1 << 18;
const LEAST_HEAP_CELLS: u32 = 1 << 19;
/// Two halves of this size still have addresses.
const MOST_HEAP_CELLS: u32 = 6_000_000;

fn config(heap_cells: u32) -> Config {
    Config {
        language: Language::R7rs,
        sizes: Sizes { stack_words: STACK_WORDS, heap: Heap::Cells(heap_cells), ram_cells: None },
        more_runtime: &[("elaboration.scm", include_str!("../scheme/runtime.scm"))],
        ..Config::portable()
    }
}

static MICROPROGRAM: LazyLock<Result<Microprogram, String>> = LazyLock::new(|| {
    let machine = built_in(DEFAULT_MACHINE).ok_or("there is no evaluator")?;
    eceval_machines::compile(&machine, &config(LEAST_HEAP_CELLS)).map_err(|errors| errors.to_string())
});

pub(crate) fn fault(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(&Default::default(), format!("the chip that runs machine files has failed: {cause}"))
}

pub(crate) struct Chip(Session);

impl Chip {
    /// With the recorder loaded, and room for a file of this size.
    pub(crate) fn new(file_bytes: usize) -> Result<Self, Diagnostic> {
        let heap_cells = u32::try_from(file_bytes).unwrap_or(u32::MAX).saturating_add(LEAST_HEAP_CELLS);
        let microprogram = MICROPROGRAM.as_ref().map_err(fault)?;
        let design = eceval_machines::link(microprogram, &config(heap_cells.min(MOST_HEAP_CELLS))).map_err(fault)?;
        let design = Arc::new(design);
        let mut session = Session::new(Host::new(design.clone(), Box::new(Model::new(design))).map_err(fault)?);
        session.keeps_output = false;
        let mut chip = Self(session);
        chip.evaluate(RECORDER.into(), None).map_err(fault)?;
        Ok(chip)
    }

    /// Gives the last value as the chip prints it, or the first error.
    pub(crate) fn evaluate(&mut self, text: String, most_cycles: Option<u64>) -> Result<String, String> {
        self.0.max_cycles = most_cycles;
        self.0.submit(Text { name: String::new(), text, path: None });
        let mut answer = Ok(String::new());
        loop {
            match self.0.pump(u64::MAX).map_err(|error| error.to_string())? {
                Progress::Finished(record) => {
                    answer = answer.and(record.error.map_or(Ok(record.value.unwrap_or_default()), Err))
                }
                Progress::Idle => return answer,
                Progress::Working | Progress::Output(_) => {}
            }
        }
    }

    /// The value of the last form, which is still in the register `val`.
    pub(crate) fn value(&mut self) -> Word {
        let index = self.design().machine_registers().position(|register| register.name == "val");
        index.and_then(|index| self.0.host.state().registers.get(index).copied()).unwrap_or(Word::NULL)
    }

    pub(crate) fn cycle(&self) -> u64 {
        self.0.host.cycle()
    }

    pub(crate) fn design(&self) -> &Design {
        self.0.host.design()
    }

    pub(crate) fn cell(&self, address: u32) -> Cell {
        self.0.host.cell(address)
    }

    /// The address, the name and the first value of each symbol of the start-up image.
    pub(crate) fn built_in_symbols(&self) -> impl Iterator<Item = (u32, String, Word)> {
        let image = &self.design().image;
        image.cells.iter().take(image.symbols as usize).zip(image.start..).map(|(&[value, name], address)| {
            let memory = |address| self.cell(address);
            (address, eceval_datapath::Notation::new(self.design(), &memory).text(name), value)
        })
    }
}
