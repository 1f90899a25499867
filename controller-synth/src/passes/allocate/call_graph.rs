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
    pub(super) fn new(program: &Program) -> Self {
        let indirect = program.present().filter(|&id| program.routines[id].called_indirectly).collect();
        let mut this = Self { groups: Vec::new(), group_of: vec![0; program.routines.len()], indirect };
        let mut graph = DiGraphMap::<RoutineId, ()>::new();
        for id in program.present() {
            graph.add_node(id);
            graph.extend(this.calls(program, id).into_iter().map(|call| (id, call.callee)));
        }
        this.groups = kosaraju_scc(&graph);
        for (group, members) in this.groups.iter().enumerate() {
            members.iter().for_each(|&id| this.group_of[id] = group);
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

    /// Whether the call can lead back to the caller. Such a caller moves its return address to the main stack.
    pub(super) fn is_recursive(&self, caller: RoutineId, callee: &Callee) -> bool {
        self.targets(callee).iter().any(|&target| self.group_of[target] == self.group_of[caller])
    }

    /// The most return addresses that the hardware ever holds. There is no most if the collector can call itself.
    pub(super) fn depth(&self, program: &Program) -> Result<u32, Diagnostic> {
        let depths = self.group_depths(program);
        let depth_of = |id: RoutineId| depths[self.group_of[id]];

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

    fn group_depths(&self, program: &Program) -> Vec<Depth> {
        let mut depths: Vec<Depth> = Vec::new();
        for members in &self.groups {
            let mut ops = members.iter().flat_map(|&id| program.routines[id].ops());
            let allocates = ops.any(|op| matches!(op, Op::Cons { .. }));
            let mut depth = Depth { greatest: 0, at_allocation: allocates.then_some(0) };

            // A call within the group adds nothing, since its caller has moved its own return address away.
            let calls = members.iter().flat_map(|&id| self.calls(program, id));
            for Call { callee, return_addresses } in calls.filter(|call| !members.contains(&call.callee)) {
                let inner = depths[self.group_of[callee]];
                depth.greatest = depth.greatest.max(inner.greatest + return_addresses);
                depth.at_allocation = depth.at_allocation.max(inner.at_allocation.map(|it| it + return_addresses));
            }
            depths.push(depth);
        }
        depths
    }
}
