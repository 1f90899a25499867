//! Brings operations to the shape of the data paths: memory has one output, and only bus B carries constants.
//!
//! ```text
//! v0, v1 <- load exp            read exp
//! val <- v0                     val <- mem.car
//! argl <- new pair 1, v1   =>   v2 <- 1
//!                               argl <- new pair v2, mem.cdr
//! ```

use eceval_datapath::{Function, Word};

use super::dead_code::dead_code;
use super::propagate::propagate;
use super::tidy::tidy;
use crate::ir::{Block, Callee, Exit, Level, Op, Program, Routine, Test, Value, Var};

pub(super) fn legalise(program: &mut Program) {
    for routine in program.routines_mut() {
        expand_loads(routine);
        // Most uses can take the memory's output as it stands, which leaves the moves dead.
        propagate(routine);
        dead_code(routine);
        tidy(routine);
        place_constants(routine);
    }
    program.level = Level::Legal;
}

pub(crate) fn wants_constant_on_bus_a(block: &Block) -> bool {
    let Block { mut ops, mut exit, .. } = block.clone();
    let mut wanted = ops.iter_mut().filter_map(op_bus_a).chain(exit_bus_a(&mut exit));
    wanted.any(|value| value.var().is_none())
}

fn expand_loads(routine: &mut Routine) {
    for block in &mut routine.blocks {
        let expanded = block.ops.drain(..).flat_map(|op| match op {
            Op::Load { car, cdr, cell } => {
                vec![
                    Op::Read(cell),
                    Op::Move { to: car, from: Var::Car.into() },
                    Op::Move { to: cdr, from: Var::Cdr.into() },
                ]
            }
            Op::Prefetch(cell) => vec![Op::Read(cell)],
            other => vec![other],
        });
        block.ops = expanded.collect();
    }
}

/// A constant that is needed on bus A goes through a variable.
fn place_constants(routine: &mut Routine) {
    for id in 0..routine.blocks.len() {
        let mut ops = Vec::new();
        for mut op in std::mem::take(&mut routine.blocks[id].ops) {
            through_variable(op_bus_a(&mut op), routine, &mut ops);
            ops.push(op);
        }
        let mut exit = routine.blocks[id].exit.clone();
        through_variable(exit_bus_a(&mut exit), routine, &mut ops);
        (routine.blocks[id].ops, routine.blocks[id].exit) = (ops, exit);
    }
}

fn through_variable(value: Option<&mut Value>, routine: &mut Routine, ops: &mut Vec<Op>) {
    if let Some(value @ Value::Constant(_)) = value {
        let to = routine.new_local();
        ops.push(Op::Move { to, from: std::mem::replace(value, to.into()) });
    }
}

/// The operand for bus A, of two that can change places.
fn commuted<'a>(a: &'a mut Value, b: &mut Value) -> &'a mut Value {
    if a.var().is_none() {
        std::mem::swap(a, b);
    }
    a
}

fn op_bus_a(op: &mut Op) -> Option<&mut Value> {
    match op {
        Op::Compute { function, a, b, .. } => Some(if function.commutes() { commuted(a, b) } else { a }),
        Op::Push { a, .. } | Op::Cons { car: a, .. } => Some(a),
        Op::WriteCar { value: a, .. } | Op::WriteCdr { cell: a, .. } | Op::Call { callee: Callee::Indirect(a), .. } => {
            Some(a)
        }
        Op::Command { a, .. } => a.as_mut(),
        Op::Site(_) | Op::Move { .. } | Op::Load { .. } | Op::Read(_) | Op::Prefetch(_) | Op::Pop => None,
        Op::Input { .. } | Op::Call { callee: Callee::Direct(_), .. } | Op::PushRegisters | Op::PopRegisters => None,
    }
}

fn exit_bus_a(exit: &mut Exit) -> Option<&mut Value> {
    // 5 < x is the opposite of x < 6.
    if let Exit::Branch { test: Test::Less(bound, value @ Value::Var(_)), then, otherwise } = *exit
        && let Some(bound) = bound.word().filter(|bound| Word::fixnum(i64::from(bound.signed()) + 1).is_some())
    {
        let next = if bound.is_fixnum() { Word((bound.0 + 1) & Word::FIXNUM_MASK) } else { Word(bound.0 + 1) };
        *exit = Exit::Branch { test: Test::Less(value, next.into()), then: otherwise, otherwise: then };
    }
    match exit {
        Exit::Branch { test: Test::Equal(a, b) | Test::Fixnums(a, b) | Test::Fits(Function::Add, a, b), .. } => {
            Some(commuted(a, b))
        }
        Exit::Branch { test: Test::Tag(a, _) | Test::Less(a, _) | Test::Fits(_, a, _), .. } => Some(a),
        Exit::Dispatch { on: a, .. } | Exit::JumpTo { label: a, .. } => Some(a),
        Exit::Call { callee: Callee::Indirect(a), .. } => Some(a),
        Exit::Goto(_) | Exit::Call { callee: Callee::Direct(_), .. } | Exit::TailCall { .. } => None,
        Exit::Return(_) | Exit::Resume(_) | Exit::Halt { .. } => None,
    }
}
