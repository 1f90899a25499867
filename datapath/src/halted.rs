//! A chip as a debugger sees it between two cycles.

use crate::{Cell, Design, Notation, Tag, Word};

/// Any bit pattern is safe to look at.
pub struct Halted<'a> {
    pub design: &'a Design,
    pub registers: &'a [Word],
    pub stack_pointer: u32,
    /// The controller's saves since the form was read.
    pub pushes: u64,
    pub memory: &'a dyn Fn(u32) -> Cell,
}

/// A procedure that is in progress.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub name: String,
    /// The global procedure whose text holds its definition, if that is another and is known.
    pub within: Option<String>,
}

/// Finds the calls of one kind of evaluator, innermost first.
pub type Unwinder = fn(&Halted) -> Vec<Call>;

impl Halted<'_> {
    pub fn register(&self, name: &str) -> Option<Word> {
        let index = self.design.machine_registers().position(|register| register.name == name)?;
        self.registers.get(index).copied()
    }

    /// The car of each slot of the stack, from the top down.
    pub fn stack(&self) -> impl Iterator<Item = Word> {
        (0..self.stack_pointer).rev().map(|slot| (self.memory)(slot)[0])
    }

    pub fn cell(&self, pointer: Word) -> Cell {
        (self.memory)(pointer.datum())
    }

    pub fn pair(&self, word: Word) -> Option<Cell> {
        (word.tag() == Tag::PAIR).then(|| self.cell(word))
    }

    /// The pairs of a list. A circular one is cut off.
    pub fn pairs(&self, list: Word) -> impl Iterator<Item = Word> {
        let tails = std::iter::successors(Some(list), |&pair| self.pair(pair).map(|[_, rest]| rest));
        tails.take_while(|tail| tail.tag() == Tag::PAIR).take(self.design.memory.cells as usize)
    }

    pub fn items(&self, list: Word) -> impl Iterator<Item = Word> {
        self.pairs(list).map(|pair| self.cell(pair)[0])
    }

    /// The name of the symbol that the word points to, whatever its tag.
    pub fn name(&self, symbol: Word) -> String {
        Notation::new(self.design, self.memory).limited(200).write(Word::new(Tag::SYMBOL, symbol.datum()))
    }
}
