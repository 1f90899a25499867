//! The seven-bit type tags, and the sets of them that tests and dispatches ask about.

use std::ops::{BitAnd, BitOr, Not};

/// The type of a word: bits 30 to 24. Bit 6 of a tag says that the word points to a cell.
///
/// A small integer spills into the low four tag bits, so it owns tags 0 to 15.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tag(pub u8);

macro_rules! tags {
    ($($(#[$doc:meta])* $constant:ident = $code:literal, $name:literal;)*) => {
        impl Tag {
            $($(#[$doc])* pub const $constant: Tag = Tag($code);)*

            /// The tags that every machine shares, with the names that operations use for them.
            pub const NAMED: &[(Tag, &str)] = &[$((Tag::$constant, $name)),*];
        }
    };
}

tags! {
    FIXNUM = 0x00, "fixnum";
    NULL = 0x10, "null";
    UNSPECIFIED = 0x11, "unspecified";
    FALSE = 0x12, "false";
    TRUE = 0x13, "true";
    UNASSIGNED = 0x14, "unassigned";
    /// The value cell of a symbol that has no definition.
    UNBOUND = 0x15, "unbound";
    /// The value of a derived form's keyword: the address of its transformer.
    SYNTAX = 0x16, "syntax";
    /// Left in a moved cell, with the new address.
    BROKEN_HEART = 0x17, "broken-heart";
    /// Just below the characters, so that it compares as less than any.
    EOF = 0x18, "eof";
    CHAR = 0x19, "char";
    /// A microcode address.
    LABEL = 0x1a, "label";
    GLOBAL_ENVIRONMENT = 0x1b, "global-environment";
    /// Points to (global value . name).
    SYMBOL = 0x40, "symbol";
    /// A symbol that names a derived form unless it is rebound.
    KEYWORD = 0x41, "keyword";
    PAIR = 0x50, "pair";
    /// An immutable string: points to (packed text . ()).
    TEXT = 0x51, "text";
    PROMISE = 0x52, "promise";
    /// An error on its way to `signal-error`.
    CONDITION = 0x53, "condition";
    BIGNUM = 0x54, "bignum";
    RATIO = 0x55, "ratio";
    FLONUM = 0x56, "flonum";
    UNARY_PRIMITIVE = 0x58, "unary-primitive";
    BINARY_PRIMITIVE = 0x59, "binary-primitive";
    GENERAL_PRIMITIVE = 0x5a, "general-primitive";
    CLOSURE = 0x5b, "closure";
    /// Points to a run of cells: the length, then one character in each further word.
    STRING = 0x5c, "string";
    /// Laid out like a string.
    VECTOR = 0x5d, "vector";
    /// Points to (type . contents): a record, a port, a bytevector, or any other type that R7RS adds.
    RECORD = 0x5e, "record";
}

impl Tag {
    /// Tags that a machine may give to words of its own that point nowhere.
    pub const OWN_IMMEDIATES: std::ops::Range<u8> = 0x20..0x40;
    /// Tags that a machine may give to single symbols, so that one dispatch recognises them.
    pub const OWN_SYMBOLS: std::ops::Range<u8> = 0x42..0x48;
    /// Tags that a machine may give to pointers of its own.
    pub const OWN_POINTERS: [std::ops::Range<u8>; 2] = [0x60..0x80, 0x48..0x50];

    /// Whether exactly one word has this tag, so that testing the tag tests identity.
    pub fn has_one_value(self) -> bool {
        (Tag::NULL.0..=Tag::UNBOUND.0).contains(&self.0)
            || matches!(self, Tag::EOF | Tag::GLOBAL_ENVIRONMENT)
            || Tag::OWN_SYMBOLS.contains(&self.0)
    }
}

/// What the tag-test unit matches in one cycle: the bits of `care` must be as in `want`.
/// Bit 7 is the collector's mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TagPattern {
    pub want: u8,
    pub care: u8,
}

impl TagPattern {
    pub const FIXNUM: Self = Self { want: 0x00, care: 0x70 };
    pub(crate) const POINTER: Self = Self { want: 0x40, care: 0x40 };
    pub const SYMBOL: Self = Self { want: 0x40, care: 0x78 };
    pub(crate) const MARKED: Self = Self { want: 0x80, care: 0x80 };

    /// The families of tags that operations can test by name. They win over a single tag of the same name.
    pub const NAMED: &[(Self, &str)] = &[
        (Self::FIXNUM, "fixnum"),
        (Self::POINTER, "pointer"),
        (Self::SYMBOL, "symbol"),
        (Self::MARKED, "marked"),
        (Self::exactly(Tag::SYMBOL), "plain-symbol"),
        (Self { want: Tag::FALSE.0, care: 0x7e }, "boolean"),
        (Self { want: Tag::UNASSIGNED.0, care: 0x7c }, "missing"),
        (Self { want: Tag::BIGNUM.0, care: 0x7c }, "boxed-number"),
        (Self { want: Tag::UNARY_PRIMITIVE.0, care: 0x7c }, "procedure"),
        (Self { want: Tag::STRING.0, care: 0x7e }, "block"),
    ];

    pub const fn exactly(tag: Tag) -> Self {
        Self { want: tag.0, care: 0x7f }
    }

    /// Tests the top byte of a word.
    pub fn matches(self, top_byte: u8) -> bool {
        (top_byte ^ self.want) & self.care == 0
    }

    /// The tags that match, or `None` if the pattern looks at the mark.
    pub fn tags(self) -> Option<TagSet> {
        let set = (0..7).fold(1u128, |set, bit| match (self.care >> bit & 1, self.want >> bit & 1) {
            (0, _) => set | set << (1 << bit),
            (_, 0) => set,
            _ => set << (1 << bit),
        });
        (self.care < 0x80).then_some(TagSet(set))
    }
}

/// Any set of tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TagSet(u128);

impl TagSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u128::MAX);
    pub const FIXNUM: Self = Self(0xffff);

    pub fn of(tag: Tag) -> Self {
        Self(1 << (tag.0 & 0x7f))
    }

    pub fn contains(self, tag: Tag) -> bool {
        !(self & Self::of(tag)).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn is_within(self, other: Self) -> bool {
        (self & !other).is_empty()
    }

    pub fn iter(self) -> impl Iterator<Item = Tag> {
        (0..0x80).map(Tag).filter(move |&tag| self.contains(tag))
    }

    /// The set as a short list of aligned runs of tags.
    pub fn patterns(self) -> Vec<TagPattern> {
        let mut patterns = Vec::new();
        let mut rest = self;
        while !rest.is_empty() {
            let want = rest.0.trailing_zeros() as u8;
            let runs =
                (0..=want.trailing_zeros().min(7)).rev().map(|free| TagPattern { want, care: 0x7f << free & 0x7f });
            let widest = runs.filter_map(|run| Some((run, run.tags()?))).find(|(_, tags)| tags.is_within(rest));
            let Some((run, tags)) = widest else { break };
            patterns.push(run);
            rest = rest & !tags;
        }
        patterns
    }
}

impl BitAnd for TagSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for TagSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for TagSet {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_and_its_set_agree() {
        for &(pattern, name) in TagPattern::NAMED {
            let Some(set) = pattern.tags() else { continue };
            assert!((0..0x80).all(|code| set.contains(Tag(code)) == pattern.matches(code)), "{name}");
        }
    }

    #[test]
    fn patterns_cover_a_set_exactly() {
        let set = TagSet::FIXNUM | TagSet::of(Tag::CHAR) | TagSet::of(Tag::STRING) | TagSet::of(Tag::VECTOR);
        let patterns = set.patterns();
        assert_eq!(patterns.len(), 3);
        assert_eq!(patterns.iter().filter_map(|pattern| pattern.tags()).fold(TagSet::NONE, BitOr::bitor), set);
    }
}
