//! Drops what only the whole program shows to be unused: results that no caller takes, and registers that the machine
//! does not name and that nothing reads.
//!
//! ```text
//! who <- 'display
//! call newline()                call newline()
//!                        =>
//! routine newline()             routine newline()
//!   ...                           ...
//!   return #<unspecified>         return
//! ```

use eceval_datapath::Role;

use super::dead_code::dead_code;
use super::tidy::tidy;
use crate::ir::{Callee, Exit, Op, Program, Routine, Value, Var};

pub(super) fn unused(program: &mut Program) {
    remove_results(program);
    remove_registers(program);
    for routine in program.routines_mut() {
        dead_code(routine);
        tidy(routine);
    }
}

fn remove_results(program: &mut Program) {
    let mut work: Vec<_> = (0..program.routines.len()).filter(|&id| program.routines[id].called_indirectly).collect();
    for op in program.routines.iter().flat_map(Routine::ops) {
        if let Op::Call { callee: Callee::Direct(callee), to: Some(_), .. } = op {
            work.push(*callee);
        }
    }
    let mut wanted = vec![false; program.routines.len()];
    while let Some(id) = work.pop() {
        if !std::mem::replace(&mut wanted[id], true) {
            let exits = program.routines[id].blocks.iter().map(|block| &block.exit);
            work.extend(
                exits.filter_map(|exit| if let Exit::TailCall { routine, .. } = exit { Some(*routine) } else { None }),
            );
        }
    }
    for (routine, _) in program.routines.iter_mut().zip(wanted).filter(|(_, wanted)| !wanted) {
        for block in &mut routine.blocks {
            if let Exit::Return(value) = &mut block.exit {
                *value = None;
            }
        }
    }
}

/// What was written to such a register goes to a local instead, and so is dead.
fn remove_registers(program: &mut Program) {
    let mut kept: Vec<_> = program.registers.iter().map(|register| register.role == Role::Machine).collect();
    for value in program.routines.iter().flat_map(Routine::values) {
        if let Value::Var(Var::Register(index)) = value {
            kept[usize::from(index)] = true;
        }
    }
    let numbers: Vec<_> =
        (0..kept.len()).map(|index| kept[..index].iter().filter(|&&kept| kept).count() as u16).collect();
    for routine in &mut program.routines {
        let sink = routine.new_local();
        let rename = |var: &mut Var| {
            if let Var::Register(index) = *var {
                *var = if kept[usize::from(index)] { Var::Register(numbers[usize::from(index)]) } else { sink };
            }
        };
        routine.rename_vars(rename);
    }
    let mut kept = kept.into_iter();
    program.registers.retain(|_| kept.next() == Some(true));
}
