//! Decides which inner procedures are loops and which need a micro-subroutine, and what those capture.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::{Expr, HelperId, Procedure, VariableId};

#[derive(Default)]
struct Uses {
    variables: BTreeSet<VariableId>,
    /// Each call, and whether it is a tail call.
    calls: Vec<(HelperId, bool)>,
    size: usize,
}

impl Uses {
    fn collect(&mut self, expr: &Expr, tail: bool) {
        self.size += 1;
        match expr {
            Expr::Variable(variable) | Expr::Set(variable, _) => drop(self.variables.insert(*variable)),
            Expr::CallHelper(helper, ..) => self.calls.push((*helper, tail)),
            _ => {}
        }
        let (children, tails) = expr.children();
        for (index, child) in children.iter().enumerate() {
            self.collect(child, tail && index + tails >= children.len());
        }
    }
}

pub(super) fn analyse(procedure: &mut Procedure) {
    let mut graph = DiGraphMap::<HelperId, ()>::new();
    let mut calls = vec![0; procedure.helpers.len()];
    calls[0] = 1;
    let mut all_uses = Vec::new();
    for (id, helper) in procedure.helpers.iter().enumerate() {
        let mut uses = Uses::default();
        uses.collect(&helper.body, true);
        procedure.size += uses.size;
        graph.add_node(id);
        for &(callee, _) in &uses.calls {
            graph.add_edge(id, callee, ());
            calls[callee] += 1;
        }
        all_uses.push(uses);
    }
    for group in kosaraju_scc(&graph) {
        let mut within = group.iter().flat_map(|&id| &all_uses[id].calls).filter(|(callee, _)| group.contains(callee));
        let recursive = within.any(|&(_, tail)| !tail);
        for &id in &group {
            procedure.helpers[id].recursive = recursive;
            procedure.helpers[id].reentered = calls[id] > 1;
        }
    }
    for (id, free) in free_variables(procedure, &all_uses).into_iter().enumerate() {
        if procedure.helpers[id].recursive {
            free.iter()
                .for_each(|&variable| procedure.variables[variable].boxed = procedure.variables[variable].assigned);
            procedure.helpers[id].captured = free.into_iter().collect();
        }
    }
}

/// What each helper needs from outside itself, for its own use or to pass on.
fn free_variables(procedure: &Procedure, uses: &[Uses]) -> Vec<BTreeSet<VariableId>> {
    let mut free = vec![BTreeSet::new(); uses.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, own) in uses.iter().enumerate() {
            let passed = own.calls.iter().flat_map(|&(callee, _)| &free[callee]);
            let outer =
                own.variables.iter().chain(passed).filter(|&&variable| procedure.variables[variable].owner != id);
            let needed: BTreeSet<_> = outer.copied().collect();
            changed |= needed != free[id];
            free[id] = needed;
        }
    }
    free
}
