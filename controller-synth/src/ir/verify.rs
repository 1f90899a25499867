//! Whether the IR is well formed. A build with debug assertions, as the tests' is, asks after every pass.

use eceval_datapath::TagSet;

use super::{Callee, Constant, Exit, Level, Op, Program, Routine, RoutineId, Value, Var};
use crate::passes::{Liveness, wants_constant_on_bus_a};

/// What is wrong.
pub(crate) type Verdict = Result<(), String>;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(complaint()) }
}

pub(crate) fn verify(program: &Program) -> Verdict {
    for (id, entrance) in program.entrances.iter().enumerate() {
        let entries = program.routines.get(entrance.routine).map_or(0, |routine| routine.entries.len());
        require(entrance.entry < entries, || format!("entrance {id} leads nowhere"))?;
    }
    for routine in program.present().map(|id| &program.routines[id]) {
        verify_routine(routine, program.level)?;
        references(program, routine).map_err(|fault| format!("in `{}`, {fault}", routine.name))?;
    }
    Ok(())
}

/// The rules that need no other routine.
pub(crate) fn verify_routine(routine: &Routine, level: Level) -> Verdict {
    let verdict = edges(routine).and_then(|()| forms(routine, level)).and_then(|()| variables(routine, level));
    verdict.map_err(|fault| format!("in `{}`, {fault}", routine.name))
}

fn edges(routine: &Routine) -> Verdict {
    require(!routine.entries.is_empty(), || "no block is an entry".into())?;
    let successors = routine.blocks.iter().flat_map(|block| block.exit.successors());
    for block in successors.chain(routine.entries.iter().copied()) {
        require(block < routine.blocks.len(), || format!("there is no block b{block}"))?;
    }
    for (id, block) in routine.blocks.iter().enumerate() {
        let Exit::Dispatch { arms, .. } = &block.exit else { continue };
        let mut unclaimed = TagSet::ALL;
        for &(tags, _) in arms {
            require(tags.is_within(unclaimed), || format!("two arms of b{id} have a tag in common"))?;
            unclaimed = unclaimed & !tags;
        }
    }
    Ok(())
}

/// Whether each operation and exit belongs to the level.
fn forms(routine: &Routine, level: Level) -> Verdict {
    for (id, block) in routine.blocks.iter().enumerate() {
        for op in &block.ops {
            let is_allowed = match op {
                Op::Site(_) => routine.is_controller,
                Op::Load { .. } | Op::Prefetch(_) => level < Level::Legal,
                Op::Call { .. } | Op::PushRegisters | Op::PopRegisters => level < Level::Allocated,
                Op::Compute { function, .. } => function.operation().is_some(),
                Op::Move { .. } | Op::Read(_) | Op::WriteCar { .. } | Op::WriteCdr { .. } | Op::Cons { .. } => true,
                Op::Push { .. } | Op::Pop | Op::Input { .. } | Op::Command { .. } => true,
            };
            require(is_allowed, || format!("b{id} may not have {op:?}"))?;
        }
        let ends_in_call = matches!(block.exit, Exit::Call { .. });
        require(!ends_in_call || level == Level::Allocated, || format!("b{id} ends in a call too soon"))?;
        require(level < Level::Legal || !wants_constant_on_bus_a(block), || format!("b{id} has a constant on bus A"))?;
    }
    Ok(())
}

fn variables(routine: &Routine, level: Level) -> Verdict {
    // Temporaries also come from callees and from the code that a trap has interrupted, which liveness does not see.
    if level == Level::Allocated {
        return Ok(());
    }
    for var in routine.values().filter_map(Value::var).chain(routine.ops().flat_map(Op::writes)) {
        let is_foreign = matches!(var, Var::Local(local) if local >= routine.locals);
        require(!is_foreign, || format!("there is no variable {var:?}"))?;
    }
    let liveness = Liveness::new(routine);
    for live in routine.entries.iter().map(|&entry| liveness.at_start(entry)) {
        let outputs = [Var::Car, Var::Cdr].into_iter().filter(|&half| live.contains(half));
        for var in live.locals().map(Var::Local).chain(outputs) {
            require(routine.parameters.contains(&var), || format!("{var:?} may be read before it is set"))?;
        }
    }
    Ok(())
}

/// Whether all that the routine names is in the program.
fn references(program: &Program, routine: &Routine) -> Verdict {
    let written = routine.ops().flat_map(Op::writes).map(Value::Var);
    for value in routine.values().chain(written) {
        let exists = match value {
            Value::Var(Var::Register(index)) => usize::from(index) < program.registers.len(),
            Value::Constant(Constant::Cell(_, cell)) => {
                program.statics.objects.get(cell.0).is_some_and(|object| object.needed)
            }
            Value::Constant(Constant::Label(entrance)) => entrance < program.entrances.len(),
            Value::Constant(Constant::Entry(_, id)) => program.routines.get(id).is_some_and(|it| it.called_indirectly),
            Value::Constant(Constant::Layout(index)) => index < program.statics.layout_names.len(),
            Value::Var(Var::Car | Var::Cdr | Var::Local(_)) | Value::Constant(Constant::Word(_)) => true,
        };
        require(exists, || format!("there is no {value:?}"))?;
    }
    for block in &routine.blocks {
        for op in &block.ops {
            if let Op::Call { callee: Callee::Direct(callee), arguments, .. } = op {
                call(program, *callee, arguments)?;
            }
        }
        if let Exit::Call { callee: Callee::Direct(callee), arguments, .. }
        | Exit::TailCall { routine: callee, arguments } = &block.exit
        {
            call(program, *callee, arguments)?;
        }
    }
    Ok(())
}

fn call(program: &Program, callee: RoutineId, arguments: &[Value]) -> Verdict {
    let routine = program.routines.get(callee).filter(|routine| !routine.blocks.is_empty());
    let routine = routine.ok_or_else(|| format!("routine {callee} is called but was not lowered"))?;
    let (wanted, given) = (routine.parameters.len(), arguments.len());
    require(wanted == given, || format!("`{}` takes {wanted} arguments and is given {given}", routine.name))
}

#[cfg(test)]
mod tests {
    use eceval_datapath::{Tag, Word};

    use super::*;

    const V0: Var = Var::Local(0);
    const NULL: Value = Value::Constant(Constant::Word(Word::NULL));

    fn fault(ops: Vec<Op>, exit: Exit, level: Level) -> String {
        let mut routine = Routine { name: "f".into(), entries: vec![0], locals: 1, ..Routine::default() };
        routine.add_block(ops, exit, 0);
        verify_routine(&routine, level).err().unwrap_or_default()
    }

    #[test]
    fn each_rule_catches_its_breach() {
        let (set, give) = (Op::Move { to: V0, from: NULL }, Exit::Return(Some(V0.into())));
        let load = Op::Load { car: V0, cdr: V0, cell: NULL };
        let cons = Op::Cons { to: V0, tag: Tag::PAIR, car: NULL, cdr: NULL };
        let stranger = Op::Move { to: Var::Local(1), from: NULL };
        let twice = Exit::Dispatch { on: V0.into(), arms: vec![(TagSet::FIXNUM, 0); 2], otherwise: 0 };
        for (ops, exit, level, expected) in [
            (vec![set.clone()], give.clone(), Level::Legal, ""),
            (vec![load.clone(), cons.clone()], give.clone(), Level::Lowered, ""),
            (vec![], give.clone(), Level::Lowered, "Local(0) may be read before it is set"),
            (vec![], Exit::Return(Some(Var::Car.into())), Level::Lowered, "Car may be read before it is set"),
            (vec![stranger], Exit::Return(None), Level::Lowered, "there is no variable Local(1)"),
            (vec![], Exit::Goto(1), Level::Lowered, "there is no block b1"),
            (vec![set], twice, Level::Lowered, "have a tag in common"),
            (vec![load], give.clone(), Level::Legal, "may not have Load"),
            (vec![cons], give, Level::Legal, "a constant on bus A"),
            (vec![Op::PushRegisters], Exit::Return(None), Level::Allocated, "may not have PushRegisters"),
        ] {
            let fault = fault(ops, exit, level);
            assert!(fault.contains(expected) && fault.is_empty() == expected.is_empty(), "{expected}: {fault}");
        }
    }
}
