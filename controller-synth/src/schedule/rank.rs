//! Ranks the words for a paged control store: each as the library has marked its routine, unless it can only fail.

use super::{Flow, Schedule, WordId};
use crate::ir::Program;
use crate::operations::Usage;

pub(super) fn rank(schedule: &mut Schedule, program: &Program) {
    let routines = schedule.words.iter().map(|word| &program.routines[word.routine]);
    let mut fails: Vec<_> = routines.map(|routine| routine.never_returns && !routine.is_controller).collect();
    // Words are drafted after those that lead to them, so going backwards settles most in one round.
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for (id, word) in schedule.words.iter().enumerate().rev() {
            if !fails[id] && must_fail(&word.flow, |next| fails[next]) {
                (fails[id], is_settled) = (true, false);
            }
        }
    }
    for (word, fails) in schedule.words.iter_mut().zip(fails) {
        let (usage, definition) = program.routines[word.routine].rank;
        word.rank = (if fails && usage != Usage::AtStartUp { Usage::Seldom } else { usage }, definition);
    }
}

fn must_fail(flow: &Flow, fails: impl Fn(WordId) -> bool) -> bool {
    match *flow {
        Flow::Jump(then) | Flow::Call { then, .. } => fails(then),
        Flow::Branch { then, otherwise, .. } => fails(then) && fails(otherwise),
        Flow::Dispatch { .. } | Flow::JumpToA { .. } | Flow::Return | Flow::Halt { .. } => false,
    }
}
