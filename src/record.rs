//! What a form, or a run of a machine that halts, came to.

use eceval_sim::session;

/// The outcome of one top-level form, or of the whole run of a machine that halts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// As `write` prints it; `ok` for a definition or an assignment. `None` if unspecified, or after an error.
    pub value: Option<String>,
    /// For a machine that halts, each register's name and its value as `write` prints it.
    pub registers: Vec<(String, String)>,
    /// What the program printed.
    pub output: String,
    /// The chip's error message.
    pub error: Option<String>,
    /// After an error, the procedures that were in progress, innermost first, as far as they are known. One that has
    /// called itself is named once.
    pub backtrace: Vec<String>,
    /// After an error within `load`, the name of each file being loaded and the line of its form, innermost first.
    pub loading: Vec<(String, usize)>,
    /// From the end of reading the form to the start of printing its value.
    pub counters: Counters,
    /// The line of its text on which the form began, counted from 1.
    pub line: usize,
}

/// The chip's own counters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// The controller's `save` instructions. Stack used inside an operation does not count.
    pub pushes: u64,
    /// The greatest depth that those reached.
    pub max_depth: u64,
    /// The controller's instructions, as the book's simulator counts them. Zero in an evaluator.
    pub instructions: u64,
    /// Clock cycles, with collections but without waiting for the serial line.
    pub cycles: u64,
    /// Cells allocated.
    pub conses: u64,
    /// Garbage collections.
    pub collections: u64,
}

impl Counters {
    pub(crate) fn new(counters: eceval_sim::Counters) -> Self {
        let eceval_sim::Counters { cycles, conses, collections, instructions, pushes, max_depth } = counters;
        Self { pushes, max_depth, instructions, cycles, conses, collections }
    }
}

impl Record {
    /// The value of a register of a machine that has halted.
    pub fn register(&self, name: &str) -> Option<&str> {
        self.registers.iter().find(|(register, _)| register == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn new(record: session::Record) -> Self {
        let session::Record { value, registers, output, error, counters, line, whereabouts, .. } = record;
        let backtrace = whereabouts.frames.into_iter().map(|frame| frame.name).collect();
        let loading = whereabouts.loading.into_iter().map(|place| (place.source, place.line)).collect();
        Self { value, registers, output, error, backtrace, loading, counters: Counters::new(counters), line }
    }
}
