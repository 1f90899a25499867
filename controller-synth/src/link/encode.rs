//! Chooses the control word: each field numbers just the values that the microprogram puts in it.

use std::collections::BTreeSet;

use eceval_datapath::{Encoding, Microword, bits_for};

pub(super) fn encode(words: &[Microword]) -> Encoding {
    fn distinct<T: Ord>(values: impl Iterator<Item = T>) -> Vec<T> {
        values.collect::<BTreeSet<_>>().into_iter().collect()
    }
    let most_instructions = words.iter().map(|word| word.instructions).max().unwrap_or(0);
    Encoding {
        a: distinct(words.iter().filter_map(|word| word.a)),
        b: distinct(words.iter().filter_map(|word| word.b)),
        copies: distinct(words.iter().map(|word| word.copy).chain([None])),
        results: distinct(words.iter().map(|word| word.result).chain([None])),
        actions: distinct(words.iter().map(|word| word.action)),
        sequencings: distinct(words.iter().map(|word| word.next.into())),
        instruction_bits: bits_for(most_instructions as usize + 1),
        target_bits: bits_for(words.len()).max(1),
    }
}
