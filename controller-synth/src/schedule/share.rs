//! Keeps one copy of words that do the same and go on the same way. Error paths are mostly such.

use rustc_hash::FxHashMap;

use super::{Schedule, WordId};

pub(super) fn share(schedule: &mut Schedule) {
    // What a word does never changes here, so that is compared once.
    let mut kinds = FxHashMap::default();
    let words = schedule.words.iter().enumerate();
    let kind_of: Vec<_> = words.map(|(id, word)| *kinds.entry((&word.slots, &word.steps)).or_insert(id)).collect();

    let mut stands_for: Vec<_> = (0..schedule.words.len()).collect();
    let mut kept = stands_for.clone();
    loop {
        let mut seen = FxHashMap::with_capacity_and_hasher(kept.len(), Default::default());
        let mut first_like = stands_for.clone();
        for &id in &kept {
            let mut flow = schedule.words[id].flow.clone();
            // So that words which repeat themselves compare equal.
            flow.each_successor(|next| *next = if stands_for[*next] == id { WordId::MAX } else { stands_for[*next] });
            first_like[id] = *seen.entry((kind_of[id], flow)).or_insert(id);
        }
        if seen.len() == kept.len() {
            for (id, &kept) in stands_for.iter().enumerate() {
                schedule.words[kept].rank = schedule.words[kept].rank.min(schedule.words[id].rank);
            }
            return schedule.reorder(&kept, |id| stands_for[id]);
        }
        kept.retain(|&id| first_like[id] == id);
        stands_for.iter_mut().for_each(|id| *id = first_like[*id]);
    }
}
