//! Gives each local variable a temporary register, by graph colouring.
//!
//! Variables joined by a move share one where they can. One that lives across a call prefers a register that the
//! callee leaves alone; failing that, it is saved on the stack round the call.

use std::collections::BTreeSet;

use crate::ir::{Callee, Exit, Op, Routine, Value, Var};
use crate::passes::Liveness;
use crate::source::Diagnostic;

/// A set of temporaries, one a bit.
pub(super) type Temporaries = u64;

/// Beyond this many, a temporary is added only when values are live at once, not to spare a save.
const USUAL: u32 = 6;
/// One bit of a set stays free for the scratch register of a parallel move.
const MOST: u32 = Temporaries::BITS - 1;
/// What a save and a restore cost, in moves.
const SAVE_COST: i32 = 3;

#[derive(Clone, Default)]
struct Node {
    neighbours: BTreeSet<u32>,
    /// Temporaries that would spare a move.
    hints: Vec<u32>,
    /// What each call that it lives across may change.
    crossings: Vec<Temporaries>,
}

struct Graph {
    nodes: Vec<Node>,
    /// Variables that have been merged point towards the one that stands for them.
    leader: Vec<u32>,
    moves: Vec<(u32, u32)>,
    /// In order of first definition.
    order: Vec<u32>,
}

fn local(value: Value) -> Option<u32> {
    if let Value::Var(Var::Local(local)) = value { Some(local) } else { None }
}

/// The temporary of each local.
pub(super) fn colours(routine: &Routine, clobbers: &impl Fn(&Callee) -> Temporaries) -> Result<Vec<u32>, Diagnostic> {
    let mut graph = Graph::new(routine, clobbers);
    for (a, b) in std::mem::take(&mut graph.moves) {
        graph.merge(a, b);
    }
    let mut colours = vec![None; graph.nodes.len()];
    for &variable in &graph.order {
        let leader = graph.find(variable) as usize;
        if colours[leader].is_none() {
            colours[leader] = Some(graph.choose(leader, &colours).ok_or_else(|| {
                Diagnostic::error(&routine.span, format!("`{}` needs more than {MOST} values at once", routine.name))
            })?);
        }
    }
    Ok((0..routine.locals).map(|variable| colours[graph.find(variable) as usize].unwrap_or(0)).collect())
}

impl Graph {
    fn new(routine: &Routine, clobbers: &impl Fn(&Callee) -> Temporaries) -> Self {
        let nodes = vec![Node::default(); routine.locals as usize];
        let mut graph = Self { nodes, leader: (0..routine.locals).collect(), moves: Vec::new(), order: Vec::new() };
        let liveness = Liveness::new(routine);
        for id in routine.reverse_postorder().into_iter().rev() {
            let block = &routine.blocks[id];
            match &block.exit {
                Exit::TailCall { arguments, .. } => graph.hint(arguments),
                Exit::Return(value) => graph.hint(value.as_slice()),
                _ => {}
            }
            let mut live = liveness.after_ops(routine, id);
            for op in block.ops.iter().rev() {
                let results: Vec<_> = op.writes().into_iter().filter_map(|var| local(var.into())).collect();
                let source = if let Op::Move { from, .. } = op { local(*from) } else { None };
                for &result in &results {
                    graph.order.push(result);
                    graph.moves.extend(source.map(|source| (result, source)));
                    live.locals()
                        .filter(|&other| Some(other) != source)
                        .for_each(|other| graph.interfere(result, other));
                }
                if let Op::Call { callee, arguments, to } = op {
                    graph.hint(arguments);
                    graph.hint(to.map(Value::Var).as_slice());
                    if let Some(address) = op
                        .uses()
                        .first()
                        .and_then(|&value| local(value))
                        .filter(|_| matches!(callee, Callee::Indirect(_)))
                    {
                        graph.nodes[address as usize].hints.push(arguments.len() as u32);
                    }
                    let across = live.locals().filter(|other| !results.contains(other));
                    across.for_each(|other| graph.nodes[other as usize].crossings.push(clobbers(callee)));
                }
                live.step_back(op);
            }
        }
        graph.hint(&routine.parameters.iter().copied().map(Value::Var).collect::<Vec<_>>());
        let arriving: Vec<_> = liveness.at_start(routine.entries[0]).locals().collect();
        for &parameter in arriving.iter().rev() {
            graph.order.push(parameter);
            arriving.iter().for_each(|&other| graph.interfere(parameter, other));
        }
        graph.order.reverse();
        graph
    }

    /// Arguments and results travel in the first temporaries, in order.
    fn hint(&mut self, values: &[Value]) {
        for (place, &value) in (0..).zip(values) {
            local(value).into_iter().for_each(|variable| self.nodes[variable as usize].hints.push(place));
        }
    }

    fn interfere(&mut self, a: u32, b: u32) {
        if a != b {
            self.nodes[a as usize].neighbours.insert(b);
            self.nodes[b as usize].neighbours.insert(a);
        }
    }

    fn find(&self, mut variable: u32) -> u32 {
        while self.leader[variable as usize] != variable {
            variable = self.leader[variable as usize];
        }
        variable
    }

    fn merge(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        if a == b || self.nodes[a as usize].neighbours.contains(&b) {
            return;
        }
        self.leader[b as usize] = a;
        let merged = std::mem::take(&mut self.nodes[b as usize]);
        for neighbour in merged.neighbours {
            self.nodes[neighbour as usize].neighbours.remove(&b);
            self.interfere(a, neighbour);
        }
        self.nodes[a as usize].hints.extend(merged.hints);
        self.nodes[a as usize].crossings.extend(merged.crossings);
    }

    fn choose(&self, variable: usize, colours: &[Option<u32>]) -> Option<u32> {
        let node = &self.nodes[variable];
        let neighbours = || node.neighbours.iter().map(|&other| other as usize);
        let taken: Temporaries =
            neighbours().filter_map(|other| colours[other]).fold(0, |set, colour| set | 1 << colour);
        let count = |hints: &[u32], colour| hints.iter().filter(|&&hint| hint == colour).count() as i32;
        let cost = |colour: u32| {
            let saves = node.crossings.iter().filter(|&&changed| changed >> colour & 1 == 1).count() as i32;
            let waiting = neighbours().filter(|&other| colours[other].is_none());
            let spoiled: i32 = waiting.map(|other| count(&self.nodes[other].hints, colour)).sum();
            4 * (SAVE_COST * saves - count(&node.hints, colour)) + 3 * spoiled
        };
        let mut free = (0..MOST).filter(|colour| taken >> colour & 1 == 0);
        free.clone().take_while(|&colour| colour < USUAL).min_by_key(|&colour| cost(colour)).or_else(|| free.next())
    }
}
