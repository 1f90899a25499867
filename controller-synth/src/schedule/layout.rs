//! Gives words their addresses.
//!
//! A word holds one address. So a call must be followed by the word that it returns to, and a branch by one of
//! its two successors. Where neither is free to follow, a copy of one, or a jump to it, stands in.

use petgraph::unionfind::UnionFind;

use super::{Draft, Flow, Schedule, Slots, WordId, rank};
use crate::ir::Program;

/// The words that could follow this one, if it needs one to.
fn candidates(id: WordId, flow: &Flow) -> Vec<WordId> {
    let all = match *flow {
        Flow::Call { then, .. } => vec![then],
        Flow::Branch { then, otherwise, .. } => vec![otherwise, then],
        _ => Vec::new(),
    };
    let other: Vec<_> = all.iter().copied().filter(|&next| next != id).collect();
    if other.is_empty() { all } else { other }
}

pub(super) fn lay_out(schedule: &mut Schedule, program: &Program, resident_words: Option<u32>) {
    let count = schedule.words.len();
    let wanted: Vec<_> = schedule.words.iter().enumerate().map(|(id, word)| candidates(id, &word.flow)).collect();
    let mut demand = vec![0; count];
    wanted.iter().flatten().for_each(|&next| demand[next] += 1);

    // Those with no choice go first, then those with a successor that no other wants, and hot before cold.
    let mut choosers: Vec<_> = (0..count).filter(|&id| !wanted[id].is_empty()).collect();
    choosers.sort_by_key(|&id| {
        let least = wanted[id].iter().map(|&next| demand[next]).min();
        (wanted[id].len(), least > Some(1), !program.routines[schedule.words[id].routine].hot)
    });
    let mut follower: Vec<Option<WordId>> = vec![None; count];
    let mut follows = vec![false; count];
    let mut joined = UnionFind::new(count);
    for id in choosers {
        let free = wanted[id].iter().copied().filter(|&next| !follows[next] && !joined.equiv(id, next));
        follower[id] = Some(match free.min_by_key(|&next| demand[next]) {
            Some(next) => {
                follows[next] = true;
                joined.union(id, next);
                next
            }
            None => stand_in(schedule, id, &wanted[id], &demand),
        });
        wanted[id].iter().for_each(|&next| demand[next] -= 1);
    }
    follower.resize(schedule.words.len(), None);

    let chain = |head| std::iter::successors(Some(head), |&id: &WordId| follower[id]).collect::<Vec<_>>();
    let mut chains: Vec<_> = (0..count).filter(|&id| !follows[id]).map(chain).collect();
    chains.sort_by_key(|chain| {
        let word = &schedule.words[chain[0]];
        (word.routine, if program.routines[word.routine].is_controller { word.site } else { 0 }, word.position)
    });
    let order = match resident_words {
        Some(resident) => rank::arranged(chains, &schedule.words, resident as usize),
        None => chains.concat(),
    };
    schedule.reorder(&order, |id| id);
}

/// Adds a word that does what one of `wanted` does, and makes word `id` lead to it instead.
fn stand_in(schedule: &mut Schedule, id: WordId, wanted: &[WordId], demand: &[u32]) -> WordId {
    let copyable = |&next: &WordId| candidates(next, &schedule.words[next].flow).is_empty();
    // A jump costs a cycle, so it goes to the more popular word, which is most likely an error's.
    let popular = wanted.iter().copied().max_by_key(|&next| demand[next]).unwrap_or(id);
    let (replaced, word) = match wanted.iter().copied().find(copyable) {
        Some(next) => (next, schedule.words[next].clone()),
        None => (
            popular,
            Draft {
                slots: Slots::default(),
                flow: Flow::Jump(popular),
                steps: Vec::new(),
                ..schedule.words[id].clone()
            },
        ),
    };
    let new = schedule.words.len();
    schedule.words.push(word);
    match &mut schedule.words[id].flow {
        Flow::Branch { otherwise, .. } if *otherwise == replaced => *otherwise = new,
        Flow::Branch { then, .. } | Flow::Call { then, .. } => *then = new,
        _ => {}
    }
    new
}
