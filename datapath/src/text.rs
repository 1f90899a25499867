//! Packed text: how the names of symbols and immutable strings lie in list memory.
//!
//! A text is a list. A fixnum element holds up to three characters, the first in its low nine bits, each as
//! its code plus one. A character too large for that is an element by itself.

use crate::{Tag, Word};

const BITS: u32 = 9;
const PER_WORD: u32 = 3;
const MASK: u32 = (1 << BITS) - 1;

/// The elements of the list for `text`.
pub fn pack(text: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    let mut held = PER_WORD;
    for character in text.chars() {
        let digit = character as u32 + 1;
        match words.last_mut() {
            _ if digit > MASK => {
                words.push(Word::new(Tag::CHAR, character as u32));
                held = PER_WORD;
            }
            Some(word) if held < PER_WORD => {
                word.0 |= digit << (BITS * held);
                held += 1;
            }
            _ => {
                words.push(Word(digit));
                held = 1;
            }
        }
    }
    words
}

/// The text that these list elements hold.
pub fn unpack(words: impl IntoIterator<Item = Word>) -> String {
    let codes = words.into_iter().flat_map(|word| match word.tag() {
        Tag::CHAR => vec![word.datum()],
        _ => (0..PER_WORD).filter_map(|place| (word.0 >> (BITS * place) & MASK).checked_sub(1)).collect(),
    });
    codes.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_packing() {
        for text in ["", "a", "car", "set-car!", "größe", "a世b界cdef", "\0\0"] {
            assert_eq!(unpack(pack(text)), text);
        }
        assert_eq!(pack("set-car!").len(), 3);
    }
}
