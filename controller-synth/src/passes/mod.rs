//! The passes between lowering and scheduling, one a file.

mod allocate;
mod call_graph;
mod calling_convention;
mod dead_code;
mod fuse_tests;
mod legalise;
mod liveness;
mod propagate;
mod tidy;
mod unused;

pub(crate) use liveness::Liveness;

use crate::ir::{Program, Routine};
use crate::source::Diagnostic;

/// An optimisation that can be switched off. Results and stack statistics never depend on one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    FuseTests,
    ThreadJumps,
    Pack,
    FoldChecks,
}

/// A set of passes; by default, all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passes {
    off: u8,
}

impl Passes {
    pub fn without(self, pass: Pass) -> Self {
        Self { off: self.off | 1 << pass as u8 }
    }

    pub(crate) fn has(self, pass: Pass) -> bool {
        self.off & 1 << pass as u8 == 0
    }
}

/// What register allocation found that the hardware must have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allocation {
    pub(crate) temporaries: u32,
    pub(crate) call_depth: u32,
}

/// Cleans up a routine that has just been lowered.
pub(crate) fn simplify(routine: &mut Routine, passes: Passes) {
    // Each round uncovers jumps for the next to thread; more than this gains nothing in practice.
    const ROUNDS: usize = 4;
    tidy::tidy(routine);
    for _ in 0..ROUNDS {
        let size = |routine: &Routine| (routine.blocks.len(), routine.ops().count());
        let before = size(routine);
        propagate::propagate(routine, passes.has(Pass::ThreadJumps));
        dead_code::remove(routine);
        tidy::tidy(routine);
        if size(routine) == before {
            break;
        }
    }
}

/// Takes the whole program to operations that the buses can carry, on real registers.
pub(crate) fn finish(program: &mut Program, passes: Passes) -> Result<Allocation, Diagnostic> {
    unused::remove_results(program);
    unused::remove_hidden_registers(program);
    for routine in program.routines.iter_mut().filter(|routine| !routine.blocks.is_empty()) {
        dead_code::remove(routine);
        tidy::tidy(routine);
        if routine.hot && passes.has(Pass::FuseTests) {
            fuse_tests::fuse_tests(routine);
        }
        legalise::expand_loads(routine);
        propagate::propagate(routine, false);
        dead_code::remove(routine);
        tidy::tidy(routine);
        legalise::place_constants(routine);
    }
    let graph = call_graph::CallGraph::new(program);
    let call_depth = graph.depth(program);
    let temporaries = calling_convention::apply(program, &graph)?;
    Ok(Allocation { temporaries, call_depth })
}
