//! Lets an edge skip the tests whose outcome is known along it, though not along the others that meet it.
//!
//! ```text
//! b0: v0 <- #t; goto b2                       b0: goto b3
//! b1: v0 <- exp; goto b2               =>     b1: if exp is false goto b4 else b3
//! b2: if v0 is false goto b4 else b3
//! ```
//!
//! The same flag lets the scheduler fill a word from beyond a jump: see `schedule/pack.rs`.

use super::facts::Facts;
use super::propagate::propagate_along;
use crate::ir::{BlockId, Exit, Routine};

/// A loop of idle blocks must not keep the pass for ever.
const LONGEST_SKIP: usize = 64;

/// The facts come from propagation, which is done on the way.
pub(super) fn thread_jumps(routine: &mut Routine) {
    propagate_along(routine, thread_edge);
}

/// Points `edge` past blocks that only ask what is known. Gives the block where work resumes.
fn thread_edge(routine: &mut Routine, edge: &mut BlockId, facts: &Facts) -> BlockId {
    let (mut sites, mut block) = (Vec::new(), *edge);
    let mut after_last_test = None;
    for _ in 0..LONGEST_SKIP {
        let here = &routine.blocks[block];
        let (next, skips_test) = match here.exit {
            _ if !here.is_idle() => break,
            Exit::Goto(next) => (next, false),
            Exit::Branch { test, then, otherwise } => match facts.outcome(facts.cheaper(test)) {
                Some(holds) => (if holds { then } else { otherwise }, true),
                None => break,
            },
            _ => break,
        };
        sites.extend(here.ops.iter().cloned());
        block = next;
        if skips_test {
            after_last_test = Some((sites.len(), block));
        }
    }
    let Some((sites_passed, target)) = after_last_test else { return *edge };
    // A trace still shows the instructions that were skipped, so a new block notes their sites.
    sites.truncate(sites_passed);
    *edge = routine.add_block(sites, Exit::Goto(target), routine.blocks[*edge].site);
    target
}
