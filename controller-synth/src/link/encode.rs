//! Chooses the control word: each field numbers just the values that the microprogram puts in it.

use std::collections::BTreeSet;

use eceval_datapath::{Encoding, Microword, Source, bits_for};

pub(super) fn encode(words: &[Microword]) -> Encoding {
    fn distinct<T: Ord>(values: impl Iterator<Item = T>) -> Vec<T> {
        values.collect::<BTreeSet<_>>().into_iter().collect()
    }
    let most_instructions = words.iter().map(|word| word.instructions).max().unwrap_or(0);
    Encoding {
        a: distinct(words.iter().filter_map(|word| word.a)),
        b: bus_b(distinct(words.iter().filter_map(|word| word.b))),
        copies: distinct(words.iter().map(|word| word.copy).chain([None])),
        results: distinct(words.iter().map(|word| word.result).chain([None])),
        actions: distinct(words.iter().map(|word| word.action)),
        sequencings: distinct(words.iter().map(|word| word.next.into())),
        instruction_bits: bits_for(most_instructions as usize + 1),
        target_bits: bits_for(words.len()).max(1),
    }
}

/// Registers come first. The constants follow in order of value, and where codes are to spare, each gets one
/// whose low bits are its own: the table that turns codes into constants is logic, and then has less to do.
fn bus_b(sources: Vec<Source>) -> Vec<Option<Source>> {
    let size = sources.len().next_power_of_two();
    let aligned = |alignment: usize| {
        let mut codes: Vec<Option<Source>> = Vec::new();
        let mut lowest_free = 0;
        for &source in &sources {
            let code = match source {
                Source::Constant(word) => {
                    let own = word.0 as usize % alignment;
                    (lowest_free..)
                        .find(|&code| code % alignment == own && codes.get(code).is_none_or(Option::is_none))?
                }
                _ => {
                    lowest_free += 1;
                    lowest_free - 1
                }
            };
            codes.resize(codes.len().max(code + 1), None);
            codes[code] = Some(source);
        }
        (codes.len() <= size).then_some(codes)
    };
    [16, 8, 4, 2, 1].into_iter().find_map(aligned).unwrap_or_default()
}
