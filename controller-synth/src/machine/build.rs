//! Constructors that let a controller in Rust read like the book's listing.

use super::{Block, Call, Expression, Instruction, Kind, Machine, Operand};
use crate::source::{Datum, Span};

/// A machine that halts after its last instruction.
pub fn machine(name: &str, registers: &[&str], blocks: impl IntoIterator<Item = Block>) -> Machine {
    Machine {
        name: name.to_owned(),
        registers: Some(registers.iter().map(|&name| name.into()).collect()),
        blocks: blocks.into_iter().collect(),
        ..Machine::default()
    }
}

pub fn block(label: &str, instructions: impl IntoIterator<Item = Instruction>) -> Block {
    Block { label: Some(label.into()), instructions: instructions.into_iter().collect() }
}

/// The instructions before the first label.
pub fn start(instructions: impl IntoIterator<Item = Instruction>) -> Block {
    Block { label: None, instructions: instructions.into_iter().collect() }
}

fn instruction(kind: Kind) -> Instruction {
    Instruction { kind, span: Span::default() }
}

pub fn assign(register: &str, value: impl Into<Expression>) -> Instruction {
    instruction(Kind::Assign(register.into(), value.into()))
}

pub fn test(call: Call) -> Instruction {
    instruction(Kind::Test(call))
}

pub fn branch(label: &str) -> Instruction {
    instruction(Kind::Branch(label.into()))
}

pub fn goto(place: Operand) -> Instruction {
    instruction(Kind::Goto(place))
}

pub fn save(register: &str) -> Instruction {
    instruction(Kind::Save(register.into()))
}

pub fn restore(register: &str) -> Instruction {
    instruction(Kind::Restore(register.into()))
}

pub fn perform(call: Call) -> Instruction {
    instruction(Kind::Perform(call))
}

pub fn op(name: &str, operands: impl IntoIterator<Item = Operand>) -> Call {
    Call { operation: name.into(), operands: operands.into_iter().collect() }
}

pub fn reg(name: &str) -> Operand {
    Operand::Register(name.into())
}

pub fn label(name: &str) -> Operand {
    Operand::Label(name.into())
}

pub fn number(value: i64) -> Operand {
    Operand::Constant(Datum::integer(value))
}

pub fn symbol(name: &str) -> Operand {
    Operand::Constant(Datum::symbol(name))
}

pub fn string(text: &str) -> Operand {
    Operand::Constant(Datum::string(text))
}

pub fn empty_list() -> Operand {
    Operand::Constant(Datum::list([]))
}

impl From<Operand> for Expression {
    fn from(operand: Operand) -> Self {
        Self::Operand(operand)
    }
}

impl From<Call> for Expression {
    fn from(call: Call) -> Self {
        Self::Call(call)
    }
}
