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
    closures: Vec<HelperId>,
    size: usize,
}

impl Uses {
    fn collect(&mut self, expr: &Expr, tail: bool) {
        self.size += usize::from(!matches!(expr, Expr::Declare(_)));
        match expr {
            Expr::Variable(variable) | Expr::Set(variable, _) => drop(self.variables.insert(*variable)),
            Expr::CallHelper(helper, ..) => self.calls.push((*helper, tail)),
            Expr::Closure(helper) => self.closures.push(*helper),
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
            procedure.helpers[id].is_subroutine = recursive;
            procedure.helpers[id].reentered = calls[id] > 1;
        }
    }
    let closures: BTreeSet<_> = all_uses.iter().flat_map(|uses| &uses.closures).collect();
    for (id, free) in free_variables(procedure, &all_uses).into_iter().enumerate() {
        let (helper, is_closure) = (&mut procedure.helpers[id], closures.contains(&id));
        helper.is_subroutine |= is_closure;
        if helper.is_subroutine {
            for &variable in &free {
                let variable = &mut procedure.variables[variable];
                variable.hoisted |= is_closure && variable.defined;
                variable.boxed = variable.assigned || variable.hoisted;
            }
            helper.captured = free.into_iter().collect();
        }
    }
}

/// What each helper needs from outside itself, for its own use or to pass on.
fn free_variables(procedure: &Procedure, uses: &[Uses]) -> Vec<BTreeSet<VariableId>> {
    let mut free = vec![BTreeSet::new(); uses.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, own) in uses.iter().enumerate() {
            let passed = own.calls.iter().map(|(callee, _)| callee).chain(&own.closures).flat_map(|&it| &free[it]);
            let outer =
                own.variables.iter().chain(passed).filter(|&&variable| procedure.variables[variable].owner != id);
            let needed: BTreeSet<_> = outer.copied().collect();
            changed |= needed != free[id];
            free[id] = needed;
        }
    }
    free
}
