//! Register machines: the book's notation as a Rust value.

pub mod build;
mod clauses;
mod collector;
mod edit;
mod own_operations;
pub mod parse;
mod patch;
mod print;

use std::sync::Arc;

use crate::source::{Datum, Diagnostic, Form, Span};
pub use collector::{Collector, WiredRegister};
pub use patch::Patch;

/// A controller with the operations and first values that came with it.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub name: String,
    /// `None` for a machine that halts.
    pub evaluator: Option<Evaluator>,
    /// `None` if the run-time library does the collecting.
    pub collector: Option<Box<Collector>>,
    /// The register list, if one was given; no other register may then be used.
    pub registers: Option<Vec<Name>>,
    pub blocks: Vec<Block>,
    /// `define` forms. A later one replaces an earlier one of the same name.
    pub definitions: Vec<Datum>,
    /// Operations for instructions only: a name and the expression that gives it.
    pub table: Vec<(Name, Datum)>,
    /// For each register, a constant or a name that gives its value.
    pub first_values: Vec<(Name, Datum)>,
    /// Names that its files define, but not in a way that hardware can have. To use one is that error.
    pub unusable: Vec<(Arc<str>, Diagnostic)>,
    /// All the machines of its file, in the order in which they are made.
    pub siblings: Vec<Sibling>,
    /// Errors and warnings from reading its files.
    pub complaints: Vec<Diagnostic>,
}

/// A machine that reads, evaluates and prints for ever.
#[derive(Clone, Debug, Default)]
pub struct Evaluator {
    /// The run-time library that its operations come from, unless that is the standard one.
    pub library: Option<String>,
    /// Whether it was only recognised as one, in a reader's file that does not say so.
    pub is_pasted: bool,
}

/// One of the machines that a file makes.
#[derive(Clone, Debug)]
pub struct Sibling {
    /// The name that it is defined under.
    pub name: Option<Arc<str>>,
    pub span: Span,
    pub is_chosen: bool,
}

/// A label and the instructions up to the next one.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// Only the first block can lack one.
    pub label: Option<Name>,
    pub instructions: Vec<Instruction>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Assign(Name, Expression),
    Test(Call),
    Branch(Name),
    Goto(Operand),
    Save(Name),
    Restore(Name),
    Perform(Call),
}

#[derive(Clone, Debug)]
pub enum Expression {
    Operand(Operand),
    Call(Call),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub operation: Name,
    pub operands: Vec<Operand>,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Register(Name),
    Constant(Datum),
    Label(Name),
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self { text: text.into(), span: Span::default() }
    }
}

impl Instruction {
    pub fn call(&self) -> Option<&Call> {
        match &self.kind {
            Kind::Assign(_, Expression::Call(call)) | Kind::Test(call) | Kind::Perform(call) => Some(call),
            _ => None,
        }
    }

    pub fn operands(&self) -> &[Operand] {
        match &self.kind {
            Kind::Assign(_, Expression::Operand(operand)) | Kind::Goto(operand) => std::slice::from_ref(operand),
            _ => self.call().map_or(&[], |call| &call.operands),
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = &Name> {
        let saved = if let Kind::Save(register) = &self.kind { Some(register) } else { None };
        let operands = self.operands().iter();
        operands
            .filter_map(|operand| if let Operand::Register(name) = operand { Some(name) } else { None })
            .chain(saved)
    }

    pub fn writes(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Assign(register, _) | Kind::Restore(register) => Some(register),
            _ => None,
        }
    }

    /// The label that this instruction may go to directly.
    pub fn target(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Branch(label) | Kind::Goto(Operand::Label(label)) => Some(label),
            _ => None,
        }
    }

    /// Every label that this instruction names.
    pub fn labels(&self) -> impl Iterator<Item = &Name> {
        self.target().into_iter().chain(self.labels_taken())
    }

    /// The labels that this instruction uses as values.
    pub fn labels_taken(&self) -> impl Iterator<Item = &Name> {
        let operands = if self.target().is_some() { &[] } else { self.operands() };
        operands.iter().filter_map(|operand| if let Operand::Label(name) = operand { Some(name) } else { None })
    }
}

impl Block {
    pub fn label_text(&self) -> Option<&str> {
        self.label.as_ref().map(|label| &*label.text)
    }
}

impl Machine {
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    /// Itself, and then its collector's controller if it has one.
    pub fn controllers(&self) -> impl Iterator<Item = &Machine> {
        std::iter::once(self).chain(self.collector.iter().map(|collector| &collector.controller))
    }

    /// Whether its text or its first values hold something that only the full language has.
    pub fn needs_full_language(&self) -> bool {
        let operands = self.instructions().flat_map(Instruction::operands);
        let constants =
            operands.filter_map(|operand| if let Operand::Constant(datum) = operand { Some(datum) } else { None });
        let mut data = constants
            .chain(&self.definitions)
            .chain(self.table.iter().chain(&self.first_values).map(|(_, datum)| datum));
        data.any(|datum| {
            datum.any(&mut |part| match &part.form {
                Form::Number(number) => number.fixnum().is_none(),
                other => matches!(other, Form::Vector(_)),
            })
        })
    }

    pub fn is_pasted_evaluator(&self) -> bool {
        self.evaluator.as_ref().is_some_and(|evaluator| evaluator.is_pasted)
    }

    pub fn uses_operation(&self, name: &str) -> bool {
        self.instructions().filter_map(Instruction::call).any(|call| &*call.operation.text == name)
    }

    pub fn has_label(&self, label: &str) -> bool {
        self.blocks.iter().any(|block| block.label_text() == Some(label))
    }

    /// The listed registers, then any others in order of first use.
    pub fn register_names(&self) -> Vec<Arc<str>> {
        let used =
            self.instructions().flat_map(|instruction| instruction.writes().into_iter().chain(instruction.reads()));
        let mut seen = rustc_hash::FxHashSet::default();
        let names = self.registers.iter().flatten().chain(used).map(|name| name.text.clone());
        names.filter(|name| seen.insert(name.clone())).collect()
    }
}
