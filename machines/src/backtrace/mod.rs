//! Finds the procedures that are in progress from what an evaluator keeps anyway, so that it costs the chip nothing.
//!
//! The stack points into code. Each kind of evaluator has a walk through the code of the program's global procedures,
//! which notes the procedure that each cell belongs to.

mod analysed;
mod text;

use eceval_datapath::{Call, Halted, Tag, Unwinder, Word};

use crate::Dialect;
use crate::dialect::Code;

/// A backtrace ends after this many calls.
const LONGEST: usize = 50;

impl Dialect {
    /// `None` if it keeps too little to go by.
    pub fn unwinder(&self) -> Option<Unwinder> {
        match self.code {
            Code::Text => self.has_books_frames.then_some(text::calls),
            Code::Analysed => Some(analysed::calls),
            Code::Components => None,
        }
    }
}

/// Two words that point to symbols.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Procedure {
    name: Word,
    global: Word,
}

impl Procedure {
    fn global(name: Word) -> Self {
        Self { name, global: name }
    }
}

/// A procedure that calls itself is named once.
fn named(chip: &Halted, procedures: impl Iterator<Item = Procedure>) -> Vec<Call> {
    let mut last = None;
    let distinct = procedures.filter(|procedure| last.replace(procedure.name.datum()) != Some(procedure.name.datum()));
    let call = |Procedure { name, global }| Call {
        name: chip.name(name),
        within: (global.datum() != name.datum()).then(|| chip.name(global)),
    };
    distinct.take(LONGEST).map(call).collect()
}

/// Each symbol whose value is a compound procedure that the program has made, with that procedure.
///
/// The image has the built-in symbols, and the heads of the lists of all the others: see symbols.scm.
fn global_procedures(chip: &Halted) -> Vec<(Word, Word)> {
    let image = &chip.design.image;
    let mut symbols = Vec::new();
    for address in image.start..image.start + image.cells.len() as u32 {
        let [first, _] = (chip.memory)(address);
        match first.tag() {
            Tag::CLOSURE if address < image.start + image.symbols => symbols.push(Word::new(Tag::SYMBOL, address)),
            Tag::PAIR if in_heap(chip, first) => symbols.extend(chip.items(first).take_while(|item| item.is_symbol())),
            _ => {}
        }
    }
    let values = symbols.into_iter().map(|symbol| (symbol, chip.cell(symbol)[0]));
    values.filter(|&(_, value)| value.tag() == Tag::CLOSURE && in_heap(chip, value)).collect()
}

/// What a pointer does not find there is the library's.
fn in_heap(chip: &Halted, pointer: Word) -> bool {
    pointer.datum() >= chip.design.memory.heap_start
}
