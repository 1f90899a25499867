//! Chooses the control word: each field numbers just the values that the microprogram puts in it.

use std::collections::BTreeSet;

use eceval_datapath::{Control, Encoding, Microword, bits_for};

/// More would leave hardly fewer codes.
const MOST_OFFSET_BITS: u32 = 7;

/// Bits that cost nothing are spent on constants.
pub(super) fn encode(words: &[Microword], control: Control) -> Encoding {
    let Control::Paged { room, .. } = control else { return with_offset(words, 0) };
    let mut encodings = (1..=MOST_OFFSET_BITS).rev().map(|bits| with_offset(words, bits));
    encodings.find(|encoding| encoding.width() <= room).unwrap_or_else(|| with_offset(words, 0))
}

fn with_offset(words: &[Microword], offset_bits: u32) -> Encoding {
    fn distinct<T: Ord>(values: impl Iterator<Item = T>) -> Vec<T> {
        values.collect::<BTreeSet<_>>().into_iter().collect()
    }
    let most_instructions = words.iter().map(|word| word.instructions).max().unwrap_or(0);
    Encoding {
        a: distinct(words.iter().filter_map(|word| word.a)),
        b: distinct(words.iter().filter_map(|word| Some(word.b?.split(offset_bits).0))),
        copies: distinct(words.iter().map(|word| word.copy).chain([None])),
        results: distinct(words.iter().map(|word| word.result).chain([None])),
        actions: distinct(words.iter().map(|word| word.action)),
        sequencings: distinct(words.iter().map(|word| word.next.into())),
        offset_bits,
        instruction_bits: bits_for(most_instructions as usize + 1),
        target_bits: bits_for(words.len()).max(1),
    }
}
