//! The book's instructions and operands as functions. Each remembers the line of Rust that called it.

use eceval_controller_synth::machine::{self as inner, Kind, Name};
use eceval_controller_synth::source::{Datum, Form};

use super::here;

/// A label and the instructions up to the next one.
#[derive(Clone, Debug)]
pub struct Block(pub(super) inner::Block);

/// One instruction of a controller.
#[derive(Clone, Debug)]
pub struct Instruction(inner::Instruction);

/// A register, a label or a constant.
#[derive(Clone, Debug)]
pub struct Operand(inner::Operand);

/// An operation with its operands.
#[derive(Clone, Debug)]
pub struct Call(inner::Call);

/// What [`assign`] takes: an [`Operand`] or a [`Call`].
#[derive(Clone, Debug)]
pub struct Expression(inner::Expression);

impl From<Operand> for Expression {
    fn from(operand: Operand) -> Self {
        Self(operand.0.into())
    }
}

impl From<Call> for Expression {
    fn from(call: Call) -> Self {
        Self(call.0.into())
    }
}

#[track_caller]
fn name(text: &str) -> Name {
    Name { text: text.into(), span: here() }
}

#[track_caller]
fn instruction(kind: Kind) -> Instruction {
    Instruction(inner::Instruction { kind, span: here() })
}

#[track_caller]
fn constant(datum: Datum) -> Operand {
    Operand(inner::Operand::Constant(datum.at(&here())))
}

/// A label, and the instructions that follow it.
#[track_caller]
pub fn block(label: &str, instructions: impl IntoIterator<Item = Instruction>) -> Block {
    let instructions = instructions.into_iter().map(|instruction| instruction.0).collect();
    Block(inner::Block { label: Some(name(label)), instructions })
}

/// `(assign register value)`.
#[track_caller]
pub fn assign(register: &str, value: impl Into<Expression>) -> Instruction {
    instruction(Kind::Assign(name(register), value.into().0))
}

/// `(test call)`, for the [`branch`] that follows.
#[track_caller]
pub fn test(call: Call) -> Instruction {
    instruction(Kind::Test(call.0))
}

/// `(branch (label label))`.
#[track_caller]
pub fn branch(label: &str) -> Instruction {
    instruction(Kind::Branch(name(label)))
}

/// `(goto place)`, to a [`label`] or to the one that a [`reg`] holds.
#[track_caller]
pub fn goto(place: Operand) -> Instruction {
    instruction(Kind::Goto(place.0))
}

/// `(save register)`.
#[track_caller]
pub fn save(register: &str) -> Instruction {
    instruction(Kind::Save(name(register)))
}

/// `(restore register)`.
#[track_caller]
pub fn restore(register: &str) -> Instruction {
    instruction(Kind::Restore(name(register)))
}

/// `(perform call)`.
#[track_caller]
pub fn perform(call: Call) -> Instruction {
    instruction(Kind::Perform(call.0))
}

/// `(op operation) operands...`. The operation is a primitive, one of the machine's own, or a unit's procedure.
#[track_caller]
pub fn op(operation: &str, operands: impl IntoIterator<Item = Operand>) -> Call {
    Call(inner::Call { operation: name(operation), operands: operands.into_iter().map(|operand| operand.0).collect() })
}

/// `(reg register)`.
#[track_caller]
pub fn reg(register: &str) -> Operand {
    Operand(inner::Operand::Register(name(register)))
}

/// `(label label)`.
#[track_caller]
pub fn label(label: &str) -> Operand {
    Operand(inner::Operand::Label(name(label)))
}

/// `(const 5)`.
#[track_caller]
pub fn number(value: i64) -> Operand {
    constant(Datum::integer(value))
}

/// `(const name)`.
#[track_caller]
pub fn symbol(name: &str) -> Operand {
    constant(Datum::symbol(name))
}

/// `(const "text")`.
#[track_caller]
pub fn string(text: &str) -> Operand {
    constant(Datum::string(text))
}

/// `(const #t)` or `(const #f)`.
#[track_caller]
pub fn boolean(value: bool) -> Operand {
    constant(Form::Boolean(value).into())
}

/// `(const ())`.
#[track_caller]
pub fn empty_list() -> Operand {
    constant(Datum::list([]))
}
