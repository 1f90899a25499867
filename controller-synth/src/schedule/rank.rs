//! Ranks the words for a paged control store, and puts them in order.
//!
//! A word starts with the library's mark for its routine. But it runs no more often than what must follow it, so the
//! way to an error, or to a routine that is seldom used, is seldom used too.

use super::{Draft, Flow, Schedule, WordId};
use crate::ir::{Program, Rank, Routine};
use crate::operations::Usage;

pub(super) fn rank(schedule: &mut Schedule, program: &Program) {
    let mut ranks: Vec<_> = schedule.words.iter().map(|word| marked(&program.routines[word.routine])).collect();
    // Words are drafted after those that lead to them, so going backwards settles most in one round.
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for (id, word) in schedule.words.iter().enumerate().rev() {
            let ahead = rank_ahead(&word.flow, |next| ranks[next]);
            if let Some(rank) = ahead.filter(|rank| rank.0 > ranks[id].0 && ranks[id].0 != Usage::AtStartUp) {
                (ranks[id], is_settled) = (rank, false);
            }
        }
    }
    schedule.words.iter_mut().zip(ranks).for_each(|(word, rank)| word.rank = rank);
}

fn marked(routine: &Routine) -> Rank {
    let (usage, definition) = routine.rank;
    let is_failure = routine.never_returns && !routine.is_controller && usage != Usage::AtStartUp;
    (if is_failure { Usage::Seldom } else { usage }, definition)
}

/// That of the rarest word which must run if this one does, where that is known.
fn rank_ahead(flow: &Flow, rank: impl Fn(WordId) -> Rank) -> Option<Rank> {
    match *flow {
        Flow::Jump(then) => Some(rank(then)),
        Flow::Call { target, then } => target.into_iter().chain([then]).map(rank).max(),
        Flow::Branch { then, otherwise, .. } => Some(rank(then).min(rank(otherwise))),
        Flow::Dispatch { .. } | Flow::JumpToA { .. } | Flow::Return | Flow::Halt { .. } => None,
    }
}

/// The order of the words, given the chains that must stay together.
///
/// An evaluation may need more words than are resident. Reading and printing come between any two, so they keep off
/// the places that those words have in the cache, and words that are seldom used fill the gap.
pub(super) fn arranged(chains: Vec<Vec<WordId>>, words: &[Draft], resident: usize) -> Vec<WordId> {
    let ranked = |chain: Vec<WordId>| (chain.iter().map(|&id| words[id].rank).min().unwrap_or_default(), chain);
    let mut chains: Vec<_> = chains.into_iter().map(ranked).collect();
    chains.sort_by_key(|&(rank, _)| rank);
    let mut seldom = chains.split_off(chains.partition_point(|((usage, _), _)| *usage < Usage::Seldom)).into_iter();

    let evaluating = chains.iter().filter(|((usage, _), _)| *usage <= Usage::ToPrepare).map(|(_, chain)| chain.len());
    let guarded_places = evaluating.sum::<usize>().saturating_sub(resident).min(resident / 2);
    let is_guarded = |address: usize| address >= 2 * resident && address % resident < guarded_places;
    let mut order = Vec::new();
    for ((usage, _), chain) in chains {
        while usage <= Usage::Often
            && is_guarded(order.len())
            && let Some((_, filling)) = seldom.next()
        {
            order.extend(filling);
        }
        order.extend(chain);
    }
    order.extend(seldom.flat_map(|(_, chain)| chain));
    order
}
