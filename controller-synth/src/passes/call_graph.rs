//! Who calls whom: which routines are recursive, and how deep the hardware's return stack must be.

use eceval_datapath::Trap;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::ir::{Callee, Exit, Op, Program, RoutineId};

pub(super) struct CallGraph {
    /// Routines that can call each other, callees before their callers.
    pub(super) groups: Vec<Vec<RoutineId>>,
    group_of: Vec<usize>,
    indirect: Vec<RoutineId>,
}

impl CallGraph {
    pub(super) fn new(program: &Program) -> Self {
        let indirect = program.present().filter(|&id| program.routines[id].called_indirectly).collect();
        let mut this = Self { groups: Vec::new(), group_of: vec![0; program.routines.len()], indirect };
        let mut graph = DiGraphMap::<RoutineId, ()>::new();
        for id in program.present() {
            graph.add_node(id);
            for (callee, _) in this.callees(program, id) {
                graph.add_edge(id, callee, ());
            }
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

    /// What `id` calls that can return, and whether the call leaves a return address.
    pub(super) fn callees(&self, program: &Program, id: RoutineId) -> Vec<(RoutineId, bool)> {
        let mut callees = Vec::new();
        for block in &program.routines[id].blocks {
            for op in &block.ops {
                if let Op::Call { callee, .. } = op {
                    callees.extend(self.targets(callee).iter().map(|&target| (target, true)));
                }
            }
            if let Exit::TailCall { routine, .. } = block.exit {
                callees.push((routine, false));
            }
        }
        callees.retain(|&(callee, _)| !program.routines[callee].never_returns);
        callees
    }

    /// Whether the call can lead back to the caller. Such a caller moves its return address to the main stack.
    pub(super) fn is_recursive(&self, caller: RoutineId, callee: &Callee) -> bool {
        self.targets(callee).iter().any(|&target| self.group_of[target] == self.group_of[caller])
    }

    pub(super) fn depth(&self, program: &Program) -> u32 {
        // For each group: its deepest call, and the deepest at which it allocates.
        let mut depths: Vec<(u32, Option<u32>)> = Vec::new();
        for (group, members) in self.groups.iter().enumerate() {
            let allocates =
                members.iter().flat_map(|&id| program.routines[id].ops()).any(|op| matches!(op, Op::Cons { .. }));
            let mut depth = (0, allocates.then_some(0));
            for (callee, links) in members.iter().flat_map(|&id| self.callees(program, id)) {
                if self.group_of[callee] != group {
                    let (calls, allocation) = depths[self.group_of[callee]];
                    let step = u32::from(links);
                    depth = (depth.0.max(calls + step), depth.1.max(allocation.map(|depth| depth + step)));
                }
            }
            depths.push(depth);
        }
        let collector = program.traps.get(&Trap::HeapExhausted).map_or(0, |&id| 1 + depths[self.group_of[id]].0);
        let roots = (0..program.routines.len())
            .filter(|&id| program.routines[id].never_returns || program.traps.values().any(|&handler| handler == id));
        let needs = roots.map(|id| depths[self.group_of[id]]);
        needs.map(|(calls, allocation)| calls.max(allocation.map_or(0, |depth| depth + collector))).max().unwrap_or(0)
    }
}
