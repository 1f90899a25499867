//! The passes between lowering and scheduling, one a file. docs/compiler.md lists them in order.

mod allocate;
mod dead_code;
mod facts;
mod fuse_tests;
mod legalise;
mod liveness;
mod propagate;
mod thread_jumps;
mod tidy;
mod unused;

pub(crate) use legalise::wants_constant_on_bus_a;
pub(crate) use liveness::Liveness;

use crate::ir::{Level, Program, Routine, verify, verify_routine};
use crate::operations::Usage;
use crate::source::Diagnostic;

/// A point at which the IR can be looked at, named for the pass that has just run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Lower,
    Propagate,
    ThreadJumps,
    Unused,
    FuseTests,
    Legalise,
    Allocate,
}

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

/// Cleans up a routine that has just been lowered.
pub(crate) fn simplify(routine: &mut Routine, passes: Passes) -> Result<(), Diagnostic> {
    // Each round uncovers jumps for the next to thread; more than this gains nothing in practice.
    const ROUNDS: usize = 4;
    let run = |name: &str, routine: &mut Routine, pass: &dyn Fn(&mut Routine)| {
        pass(routine);
        checked(name, || verify_routine(routine, Level::Lowered))
    };
    let size = |routine: &Routine| (routine.blocks.len(), routine.ops().count());

    run("lower", routine, &|_| {})?;
    run("tidy", routine, &tidy::tidy)?;
    for _ in 0..ROUNDS {
        let before = size(routine);
        match passes.has(Pass::ThreadJumps) {
            true => run("thread-jumps", routine, &thread_jumps::thread_jumps)?,
            false => run("propagate", routine, &propagate::propagate)?,
        }
        run("dead-code", routine, &dead_code::dead_code)?;
        run("tidy", routine, &tidy::tidy)?;
        if size(routine) == before {
            break;
        }
    }
    Ok(())
}

/// Runs the passes over the whole program, up to and including `last`.
pub(crate) fn finish(program: &mut Program, passes: Passes, is_paged: bool, last: Stage) -> Result<(), Diagnostic> {
    checked("lower", || verify(program))?;
    if last >= Stage::Unused {
        unused::unused(program);
        checked("unused", || verify(program))?;
    }
    if last >= Stage::FuseTests && passes.has(Pass::FuseTests) {
        // Each table is logic on the slowest path.
        let is_worth_a_table = |routine: &&mut Routine| routine.hot && (!is_paged || routine.rank.0 <= Usage::Always);
        program.routines_mut().filter(is_worth_a_table).for_each(fuse_tests::fuse_tests);
        checked("fuse-tests", || verify(program))?;
    }
    if last >= Stage::Legalise {
        legalise::legalise(program);
        checked("legalise", || verify(program))?;
    }
    if last >= Stage::Allocate {
        allocate::allocate(program, is_paged)?;
        checked("allocate", || verify(program))?;
    }
    Ok(())
}

fn checked(pass: &str, verify: impl FnOnce() -> Result<(), String>) -> Result<(), Diagnostic> {
    let verdict = if cfg!(debug_assertions) { verify() } else { Ok(()) };
    verdict.map_err(|fault| Diagnostic::internal(format!("the IR is malformed after `{pass}`: {fault}")))
}
