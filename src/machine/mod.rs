//! Register machines in Rust, an instruction a line, in the notation of SICP 5.1.
//!
//! ```
//! use eceval::machine::{Machine, assign, block, branch, goto, label, number, op, reg, test};
//!
//! let gcd = Machine::new("gcd", [
//!     block("test-b", [
//!         test(op("=", [reg("b"), number(0)])),
//!         branch("gcd-done"),
//!         assign("t", op("remainder", [reg("a"), reg("b")])),
//!         assign("a", reg("b")),
//!         assign("b", reg("t")),
//!         goto(label("test-b")),
//!     ]),
//!     block("gcd-done", []),
//! ]);
//! let mut chip = eceval::Chip::builder().controller(gcd).set("a", 206).set("b", 40).build()?.simulate()?;
//! chip.run("")?;
//! assert_eq!(chip.register("a").and_then(|a| a.integer()), Some(2));
//! # Ok::<(), eceval::Error>(())
//! ```
//!
//! Nothing here fails at once. [`ChipBuilder::build`](crate::ChipBuilder::build) reports each mistake, with the file
//! and the line of Rust that made it.

mod notation;

use std::panic::Location;

use eceval_controller_synth::source::{SourceFile, Span};
use eceval_controller_synth::{self as synth, Diagnostic};
use eceval_elaborate::Elaborator;
use eceval_machines::{BUILT_IN, built_in};

use crate::builder::with_compilers_stack;

pub use notation::{
    Block, Call, Expression, Instruction, Operand, assign, block, boolean, branch, empty_list, goto, label, number, op,
    perform, reg, restore, save, string, symbol, test,
};

/// A controller and its operations, for [`ChipBuilder::controller`](crate::ChipBuilder::controller).
#[derive(Clone, Debug)]
#[must_use]
pub struct Machine(pub(crate) synth::Machine);

#[track_caller]
fn here() -> Span {
    Location::caller().into()
}

impl Machine {
    /// A machine that starts at its first block and halts after its last. It has the registers that it names.
    pub fn new(name: &str, blocks: impl IntoIterator<Item = Block>) -> Self {
        let blocks = blocks.into_iter().map(|block| block.0).collect();
        Self(synth::Machine { name: name.to_owned(), blocks, ..Default::default() })
    }

    /// One of the built-in machines, such as `book`, to start from.
    #[track_caller]
    pub fn built_in(name: &str) -> Self {
        built_in(name).map(Self).unwrap_or_else({
            let place = here();
            move || {
                let names: Vec<_> = BUILT_IN.iter().map(|machine| machine.name).collect();
                let error = Diagnostic::error(&place, format!("there is no machine `{name}`"));
                Self::new(name, []).complaining(error.with_help(format!("the machines are {}", names.join(", "))))
            }
        })
    }

    /// Gives it the name that listings and the Verilog show.
    pub fn named(mut self, name: &str) -> Self {
        name.clone_into(&mut self.0.name);
        self
    }

    /// Puts a block in the place of the one that has its label.
    #[track_caller]
    pub fn replace(self, block: Block) -> Self {
        let label = block.0.label_text().unwrap_or_default().to_owned();
        self.at(&label, |blocks, index| blocks[index] = block.0)
    }

    /// Adds a block after the one with `label`. Unless that one ends in a `goto`, it now runs on into this one.
    #[track_caller]
    pub fn add_after(self, label: &str, block: Block) -> Self {
        self.at(label, |blocks, index| blocks.insert(index + 1, block.0))
    }

    /// Takes out the block with `label`.
    #[track_caller]
    pub fn remove(mut self, label: &str) -> Self {
        self.0.blame_uses_of(label, &here());
        self.at(label, |blocks, index| drop(blocks.remove(index)))
    }

    /// Gives it operations: the procedures that this Scheme text defines. They replace any of the same names.
    #[track_caller]
    pub fn operations(mut self, text: &str) -> Self {
        let caller = Location::caller();
        let name = format!("the operations at {}:{}", caller.file(), caller.line());
        let file = SourceFile::in_rust(caller, name, text);
        let read = with_compilers_stack(|| Ok(Elaborator::new(&|_, _| None).patch(&file)));
        match read.unwrap_or_else(|error| Err(Diagnostic::error(&caller.into(), error.to_string()))) {
            Ok(patch) => match patch.beyond_definitions() {
                Some(place) => {
                    self.0.complaints.push(Diagnostic::error(place, "this is not a `define` of an operation"))
                }
                None => self.0.apply_patch(&patch, &Default::default()),
            },
            Err(error) => self.0.complaints.push(error),
        }
        self
    }

    /// Changes the blocks at the one with `label`. The change may bring new registers.
    #[track_caller]
    fn at(mut self, label: &str, change: impl FnOnce(&mut Vec<synth::machine::Block>, usize)) -> Self {
        let Some(index) = self.0.blocks.iter().position(|block| block.label_text() == Some(label)) else {
            let error = Diagnostic::error(&here(), format!("`{}` has no label `{label}`", self.0.name));
            let error = error.suggesting(label, self.0.blocks.iter().filter_map(|block| block.label_text()));
            return self.complaining(error);
        };
        change(&mut self.0.blocks, index);
        let written: Vec<_> = self.0.instructions().filter_map(|instruction| instruction.writes()).cloned().collect();
        self.0.registers.iter_mut().for_each(|listed| listed.extend_from_slice(&written));
        self
    }

    fn complaining(mut self, error: Diagnostic) -> Self {
        self.0.complaints.push(error);
        self
    }
}
