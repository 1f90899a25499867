//! Keeps one copy of words that do the same and go on the same way. Error paths are mostly such.

use rustc_hash::FxHashMap;

use super::{Schedule, WordId};

pub(super) fn share(schedule: &mut Schedule) {
    loop {
        let mut seen = FxHashMap::default();
        let first_like = |(id, word): (WordId, &super::Draft)| {
            let mut flow = word.flow.clone();
            // So that words which repeat themselves compare equal.
            flow.each_successor(|next| *next = if *next == id { WordId::MAX } else { *next });
            *seen.entry((word.slots, flow, word.steps.clone())).or_insert(id)
        };
        let stands_for: Vec<_> = schedule.words.iter().enumerate().map(first_like).collect();
        let kept: Vec<_> = (0..stands_for.len()).filter(|&id| stands_for[id] == id).collect();
        if kept.len() == stands_for.len() {
            return;
        }
        schedule.reorder(&kept, |id| stands_for[id]);
    }
}
