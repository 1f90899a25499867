//! Who calls whom: which routines are recursive, and how deep the hardware's return stack must be.

use eceval_datapath::Trap;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::ir::{CONTROLLER, Callee, Exit, Op, Program, RoutineId};
use crate::source::Diagnostic;

pub(super) struct CallGraph {
    /// Routines that can call each other, callees before their callers.
    pub(super) groups: Vec<Vec<RoutineId>>,
    group_of: Vec<usize>,
    /// The routines that a call through an address can reach.
    indirect: Vec<RoutineId>,
    /// One for each group.
    depths: Vec<Depth>,
    /// No subroutine lets its calls go deeper than this in the hardware's stack.
    deepest: u32,
}

pub(super) struct Call {
    pub(super) callee: RoutineId,
    /// One, or none for a tail call.
    return_addresses: u32,
}

/// How many return addresses a group's calls add to those that are there when it is entered.
#[derive(Clone, Copy)]
struct Depth {
    greatest: u32,
    /// The greatest at which a cell is allocated, if any is. The collector may be called on top of that.
    at_allocation: Option<u32>,
}

impl CallGraph {
    pub(super) fn new(program: &Program, deepest: u32) -> Self {
        let indirect = program.present().filter(|&id| program.routines[id].called_indirectly).collect();
        let mut this = Self {
            groups: Vec::new(),
            group_of: vec![0; program.routines.len()],
            indirect,
            depths: Vec::new(),
            deepest,
        };
        let mut graph = DiGraphMap::<RoutineId, ()>::new();
        for id in program.present() {
            graph.add_node(id);
            graph.extend(this.calls(program, id).into_iter().map(|call| (id, call.callee)));
        }
        this.groups = kosaraju_scc(&graph);
        for (group, members) in this.groups.iter().enumerate() {
            members.iter().for_each(|&id| this.group_of[id] = group);
        }
        for group in 0..this.groups.len() {
            this.depths.push(this.group_depth(program, group));
        }
        this
    }

    pub(super) fn targets<'a>(&'a self, callee: &'a Callee) -> &'a [RoutineId] {
        match callee {
            Callee::Direct(id) => std::slice::from_ref(id),
            Callee::Indirect(_) => &self.indirect,
        }
    }

    /// Leaves out the calls of routines that never return, since those abandon their callers.
    pub(super) fn calls(&self, program: &Program, caller: RoutineId) -> Vec<Call> {
        let mut calls = Vec::new();
        for block in &program.routines[caller].blocks {
            for op in &block.ops {
                if let Op::Call { callee, .. } = op {
                    calls.extend(self.targets(callee).iter().map(|&callee| Call { callee, return_addresses: 1 }));
                }
            }
            if let Exit::TailCall { routine: callee, .. } = block.exit {
                calls.push(Call { callee, return_addresses: 0 });
            }
        }
        calls.retain(|call| !program.routines[call.callee].never_returns);
        calls
    }

    /// Whether the caller moves its return address to the main stack: if the call can lead back to it, or goes too deep.
    pub(super) fn moves_link(&self, caller: RoutineId, has_link: bool, target: RoutineId) -> bool {
        let group = self.group_of[target];
        group == self.group_of[caller] || has_link && self.depths[group].greatest >= self.deepest
    }

    /// The most return addresses that the hardware ever holds. There is no most if the collector can call itself.
    pub(super) fn depth(&self, program: &Program) -> Result<u32, Diagnostic> {
        let depth_of = |id: RoutineId| self.depths[self.group_of[id]];

        let mut collectors = program.present().filter(|&id| id != CONTROLLER && program.routines[id].is_controller);
        if let Some(id) = collectors.find(|&id| depth_of(id).at_allocation.is_some()) {
            return Err(Diagnostic::error(
                &program.routines[id].span,
                "an operation of the collector allocates a cell",
            )
            .with_help(
                "there is none to be had then; to print, use `(op display)` or `(op print)` in an instruction",
            ));
        }
        let collection = program.traps.get(&Trap::HeapExhausted).map_or(0, |&handler| 1 + depth_of(handler).greatest);

        // These are entered with no return address that matters.
        let is_root =
            |&id: &RoutineId| program.routines[id].never_returns || program.traps.values().any(|&it| it == id);
        let needs =
            program.present().filter(is_root).map(depth_of).map(|Depth { greatest, at_allocation }| {
                greatest.max(at_allocation.map_or(0, |depth| depth + collection))
            });
        Ok(needs.max().unwrap_or(0))
    }

    /// Needs those of the groups that it calls.
    fn group_depth(&self, program: &Program, group: usize) -> Depth {
        let members = &self.groups[group];
        let mut ops = members.iter().flat_map(|&id| program.routines[id].ops());
        let allocates = ops.any(|op| matches!(op, Op::Cons { .. }));
        let mut depth = Depth { greatest: 0, at_allocation: allocates.then_some(0) };

        // A call adds nothing if its caller has moved its own return address away, as it has within the group.
        for &id in members {
            for call in self.calls(program, id).into_iter().filter(|call| !members.contains(&call.callee)) {
                let is_moved = self.moves_link(id, program.routines[id].has_link(), call.callee);
                let (added, inner) =
                    (if is_moved { 0 } else { call.return_addresses }, self.depths[self.group_of[call.callee]]);
                depth.greatest = depth.greatest.max(inner.greatest + added);
                depth.at_allocation = depth.at_allocation.max(inner.at_allocation.map(|it| it + added));
            }
        }
        depth
    }
}
