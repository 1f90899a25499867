//! The tagged word that every register, stack slot and half of a cell holds.

use crate::tag::{Tag, TagPattern};

/// A tagged word.
///
/// ```text
///          31    30..28  27..24   23..0
/// fixnum   mark  000     two's complement value
/// others   mark  tag.............  address or datum
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(pub u32);

/// One address of list memory: a car and a cdr.
pub type Cell = [Word; 2];

impl Word {
    pub const FIXNUM_BITS: u32 = 28;
    pub const FIXNUM_MASK: u32 = (1 << Self::FIXNUM_BITS) - 1;
    pub const DATUM_BITS: u32 = 24;
    pub const DATUM_MASK: u32 = (1 << Self::DATUM_BITS) - 1;
    pub const MARK: Word = Word(1 << 31);

    pub const NULL: Word = Word::new(Tag::NULL, 0);
    pub const FALSE: Word = Word::new(Tag::FALSE, 0);
    pub const TRUE: Word = Word::new(Tag::TRUE, 0);
    pub const UNSPECIFIED: Word = Word::new(Tag::UNSPECIFIED, 0);
    pub const UNASSIGNED: Word = Word::new(Tag::UNASSIGNED, 0);
    pub const UNBOUND: Word = Word::new(Tag::UNBOUND, 0);

    pub const fn new(tag: Tag, datum: u32) -> Word {
        Word((tag.0 as u32) << Self::DATUM_BITS | datum & Self::DATUM_MASK)
    }

    /// The small integer `value`, if it fits.
    pub fn fixnum(value: i64) -> Option<Word> {
        let word = Word(value as u32 & Self::FIXNUM_MASK);
        (i64::from(word.signed()) == value).then_some(word)
    }

    pub fn boolean(value: bool) -> Word {
        if value { Word::TRUE } else { Word::FALSE }
    }

    /// The mark and the tag.
    pub const fn top_byte(self) -> u8 {
        (self.0 >> Self::DATUM_BITS) as u8
    }

    pub const fn tag(self) -> Tag {
        Tag(self.top_byte() & 0x7f)
    }

    pub const fn datum(self) -> u32 {
        self.0 & Self::DATUM_MASK
    }

    /// The low 28 bits as a signed number, whatever the tag.
    pub const fn signed(self) -> i32 {
        (self.0 << 4) as i32 >> 4
    }

    pub fn is_fixnum(self) -> bool {
        TagPattern::FIXNUM.matches(self.top_byte())
    }

    pub fn is_pointer(self) -> bool {
        TagPattern::POINTER.matches(self.top_byte())
    }

    pub fn is_symbol(self) -> bool {
        TagPattern::SYMBOL.matches(self.top_byte())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixnums_hold_28_bits() {
        for value in [0, 1, -1, (1 << 27) - 1, -(1 << 27)] {
            let word = Word::fixnum(value).unwrap();
            assert!(word.is_fixnum());
            assert_eq!(i64::from(word.signed()), value);
        }
        assert_eq!(Word::fixnum(1 << 27), None);
        assert_eq!(Word::fixnum(-(1 << 27) - 1), None);
        assert_eq!(Word::fixnum(1 << 32), None);
    }
}
