//! Puts locals in temporaries and spells out each call.
//!
//! Arguments go in `t0`, `t1` and so on, and the result comes back in `t0`. The caller saves what it needs that
//! the callee may change, two words to a stack slot. Round a recursive call it saves its return address too.
//!
//! ```text
//! v1 <- call length(argl)           push t0
//! val <- v0 + v1                    t0 <- argl
//!                            =>     call length(t0) then b1
//!                               b1: t1 <- t0; pop; t0 <- mem.car
//!                                   val <- t0 + t1
//! ```

mod call_graph;
mod colouring;

use eceval_datapath::{Access, Command, Port};

use super::liveness::{Live, Liveness};
use super::tidy::tidy;
use crate::ir::{Block, Callee, Exit, Level, Op, Program, Routine, Value, Var};
use crate::source::Diagnostic;
use call_graph::CallGraph;
use colouring::{Temporaries, colours};

/// Each takes a temporary, and a few of those must stay free.
const MOST_OPERANDS: usize = 60;

/// Where logic is short, each entry of the hardware's stack of return addresses counts. Few calls go deeper than this.
const DEEPEST_IF_PAGED: u32 = 7;

pub(super) fn allocate(program: &mut Program, is_paged: bool) -> Result<(), Diagnostic> {
    let graph = CallGraph::new(program, if is_paged { DEEPEST_IF_PAGED } else { u32::MAX });
    program.call_depth = graph.depth(program)?;

    // What a call of each routine may change. Callees come first, so only a recursive call has to assume the worst.
    let mut changed = vec![Temporaries::MAX; program.routines.len()];
    let mut in_use = 0;
    for group in &graph.groups {
        let calls = group.iter().flat_map(|&id| graph.calls(program, id));
        let outside = calls.filter(|call| !group.contains(&call.callee));
        let mut by_group = outside.fold(0, |set, call| set | changed[call.callee]);
        for &id in group {
            let routine = &mut program.routines[id];
            let has_link = routine.has_link();
            save_links(routine, |callee| graph.targets(callee).iter().any(|&it| graph.moves_link(id, has_link, it)));
            let clobbers = |callee: &Callee| graph.targets(callee).iter().fold(0, |set, &target| set | changed[target]);
            assign_temporaries(routine, &clobbers)?;

            let written = temporaries(routine.ops().flat_map(Op::writes)) | first(routine.parameters.len());
            let scrubs = routine.blocks.iter().any(|block| matches!(block.exit, Exit::JumpTo { .. }));
            by_group |= if scrubs { Temporaries::MAX } else { written };
            in_use |= written | temporaries(routine.values().filter_map(Value::var));
        }
        group.iter().for_each(|&id| changed[id] = by_group);
    }
    program.temporaries = Temporaries::BITS - in_use.leading_zeros();
    spell_out_register_saves(program);
    program.level = Level::Allocated;
    Ok(())
}

fn spell_out_register_saves(program: &mut Program) {
    let count = program.temporaries;
    let named = (0..).zip(&program.registers).filter(|(_, register)| register.role.is_root());
    let roots: Vec<_> = named.map(|(index, _)| Var::Register(index)).chain((0..count).map(Var::Local)).collect();
    for routine in &mut program.routines {
        routine.preserved = if routine.ops().any(|op| *op == Op::PopRegisters) { count } else { 0 };
    }
    for block in program.routines.iter_mut().flat_map(|routine| &mut routine.blocks) {
        let expanded = block.ops.drain(..).flat_map(|op| match op {
            Op::PushRegisters => pushes(&roots),
            Op::PopRegisters => pops(&roots),
            other => vec![other],
        });
        block.ops = expanded.collect();
    }
}

fn temporaries(vars: impl Iterator<Item = Var>) -> Temporaries {
    vars.fold(0, |set, var| if let Var::Local(index) = var { set | 1 << index } else { set })
}

fn first(count: usize) -> Temporaries {
    temporaries((0..count as u32).map(Var::Local))
}

fn pushes(vars: &[Var]) -> Vec<Op> {
    let push = |pair: &[Var]| {
        let b = pair.get(1).map(|&var| var.into());
        Op::Push { access: if b.is_some() { Access::PushBoth } else { Access::Push }, a: pair[0].into(), b }
    };
    vars.chunks(2).map(push).collect()
}

fn pops(vars: &[Var]) -> Vec<Op> {
    let mut ops = Vec::new();
    for pair in vars.chunks(2).rev() {
        ops.push(Op::Pop);
        ops.extend(pair.iter().zip([Var::Car, Var::Cdr]).map(|(&to, half)| Op::Move { to, from: half.into() }));
    }
    ops
}

fn save_links(routine: &mut Routine, moves_link: impl Fn(&Callee) -> bool) {
    for id in 0..routine.blocks.len() {
        let mut ops = Vec::new();
        // A return address that is back in the hardware only to be taken out again can stay out.
        let mut link = None;
        for op in std::mem::take(&mut routine.blocks[id].ops) {
            if link.is_none() && matches!(&op, Op::Call { callee, .. } if moves_link(callee)) {
                let to = *link.insert(routine.new_local());
                ops.push(Op::Input { to, port: Port::Link });
            }
            ops.push(op);
        }
        if let Some(link) = link {
            let last = ops.iter().rposition(|op| matches!(op, Op::Call { callee, .. } if moves_link(callee)));
            let restore = Op::Command { command: Command::PushLink, a: None, b: Some(link.into()) };
            ops.insert(last.map_or(ops.len(), |last| last + 1), restore);
        }
        routine.blocks[id].ops = ops;
    }
}

/// Moves that act as if all read before any writes. `busy` are the other temporaries that hold something.
fn parallel_move(mut moves: Vec<(Var, Value)>, busy: Temporaries) -> Vec<Op> {
    let involved = temporaries(moves.iter().flat_map(|&(to, from)| [Some(to), from.var()]).flatten());
    let scratch = Var::Local((busy | involved).trailing_ones());
    moves.retain(|&(to, from)| from != to.into());
    let mut ops = Vec::new();
    while let Some(&(blocked, _)) = moves.first() {
        match moves.iter().position(|&(to, _)| moves.iter().all(|&(_, from)| from != to.into())) {
            Some(ready) => {
                let (to, from) = moves.remove(ready);
                ops.push(Op::Move { to, from });
            }
            None => {
                ops.push(Op::Move { to: scratch, from: blocked.into() });
                moves
                    .iter_mut()
                    .filter(|(_, from)| *from == blocked.into())
                    .for_each(|(_, from)| *from = scratch.into());
            }
        }
    }
    ops
}

/// Moves `values` to the first temporaries, and makes them name those.
fn pass_in_order(values: &mut [Value], busy: Temporaries) -> Vec<Op> {
    let moves =
        (0..).zip(values).map(|(place, value)| (Var::Local(place), std::mem::replace(value, Var::Local(place).into())));
    parallel_move(moves.collect(), busy)
}

fn assign_temporaries(routine: &mut Routine, clobbers: &impl Fn(&Callee) -> Temporaries) -> Result<(), Diagnostic> {
    let widest =
        routine.ops().map(|op| op.uses().len()).chain(routine.blocks.iter().map(|block| block.exit.uses().len()));
    if widest.chain([routine.parameters.len()]).any(|count| count > MOST_OPERANDS) {
        return Err(Diagnostic::error(
            &routine.span,
            format!("a call in `{}` has more than {MOST_OPERANDS} operands", routine.name),
        ));
    }
    let colours = colours(routine, clobbers)?;
    let arriving = Liveness::new(routine).at_start(routine.entries[0]).clone();
    let colour = |var: &mut Var| {
        if let Var::Local(local) = var {
            *local = colours[*local as usize];
        }
    };
    let mut arrivals = Vec::new();
    for (place, mut parameter) in
        (0..).zip(routine.parameters.clone()).filter(|&(_, parameter)| arriving.contains(parameter))
    {
        colour(&mut parameter);
        arrivals.push((parameter, Var::Local(place).into()));
    }
    routine.rename_vars(colour);
    for block in &mut routine.blocks {
        block.ops.retain(|op| !matches!(op, Op::Move { to, from } if *from == (*to).into()));
    }
    let liveness = Liveness::new(routine);
    let after: Vec<_> = (0..routine.blocks.len()).map(|id| liveness.after_ops(routine, id)).collect();
    for (id, live) in after.into_iter().enumerate() {
        expand_calls(routine, id, live, clobbers);
    }
    let (entry, site) = (routine.entries[0], routine.blocks[routine.entries[0]].site);
    routine.entries[0] = routine.add_block(parallel_move(arrivals, 0), Exit::Goto(entry), site);
    tidy(routine);
    Ok(())
}

/// Splits a block at each call, from its end. `live` is what is live after its last operation.
fn expand_calls(routine: &mut Routine, id: usize, mut live: Live, clobbers: &impl Fn(&Callee) -> Temporaries) {
    let block = &mut routine.blocks[id];
    let mut index = block.ops.len();
    match &mut block.exit {
        Exit::TailCall { arguments, .. } => block.ops.extend(pass_in_order(arguments, 0)),
        Exit::Return(value) => block.ops.extend(pass_in_order(value.as_mut_slice(), 0)),
        _ => {}
    }
    while index > 0 {
        index -= 1;
        let op = routine.blocks[id].ops[index].clone();
        if let Op::Call { mut callee, mut arguments, to } = op.clone() {
            let across: Vec<_> = live.locals().map(Var::Local).filter(|&var| Some(var) != to).collect();
            if let Callee::Indirect(address) = callee
                && !matches!(address, Value::Var(Var::Local(place)) if place as usize >= arguments.len())
            {
                arguments.push(address);
            }
            let changed = clobbers(&callee) | first(arguments.len());
            let (saved, kept): (Vec<_>, Vec<_>) =
                across.into_iter().partition(|&var| temporaries([var].into_iter()) & changed != 0);

            let block = &mut routine.blocks[id];
            let mut after = block.ops.split_off(index + 1);
            let result = to.filter(|&to| to != Var::Local(0)).map(|to| Op::Move { to, from: Var::Local(0).into() });
            after.splice(0..0, result.into_iter().chain(pops(&saved)));
            block.ops.pop();
            block.ops.extend(pushes(&saved));
            let busy = temporaries(kept.into_iter().chain(op.uses().into_iter().filter_map(Value::var)));
            block.ops.extend(pass_in_order(&mut arguments, busy));
            if let (Callee::Indirect(address), Op::Call { arguments: given, .. }) = (&mut callee, &op) {
                *address = arguments.get(given.len()).copied().unwrap_or(*address);
            }
            let site = block.site_before(index);
            let then = routine.blocks.len();
            let exit = std::mem::replace(&mut routine.blocks[id].exit, Exit::Call { callee, arguments, then });
            routine.blocks.push(Block { ops: after, exit, site });
        }
        live.step_back(&op);
    }
}
