//! The control word of one machine. Each field numbers only the values that the machine uses.

use crate::{Action, Condition, Microword, Next, RegisterId, Source, Stop, TagPattern};

/// How many bits tell `count` things apart.
pub fn bits_for(count: usize) -> u32 {
    count.next_power_of_two().trailing_zeros()
}

/// A [`Next`] without its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sequencing {
    Jump,
    Branch { condition: Condition, when: bool },
    Call,
    CallA,
    Return,
    JumpToA,
    Dispatch { table: u16, scrubs: bool },
    Halt(Stop),
}

impl From<Next> for Sequencing {
    fn from(next: Next) -> Self {
        match next {
            Next::Jump(_) => Sequencing::Jump,
            Next::Branch { condition, when, .. } => Sequencing::Branch { condition, when },
            Next::Call(_) => Sequencing::Call,
            Next::CallA => Sequencing::CallA,
            Next::Return => Sequencing::Return,
            Next::JumpToA { .. } => Sequencing::JumpToA,
            Next::Dispatch { table, scrubs, .. } => Sequencing::Dispatch { table, scrubs },
            Next::Halt(stop) => Sequencing::Halt(stop),
        }
    }
}

/// The fields of a control word, from its most significant end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    A,
    /// Whether bus B carries a constant. `B` says so too, but a gate later.
    ConstantB,
    B,
    /// The low bits of a constant, which `B` then leaves out.
    Offset,
    Copy,
    Result,
    Action,
    Sequencing,
    Instructions,
    Target,
}

impl Field {
    pub const ALL: [Field; 10] = [
        Field::A,
        Field::ConstantB,
        Field::B,
        Field::Offset,
        Field::Copy,
        Field::Result,
        Field::Action,
        Field::Sequencing,
        Field::Instructions,
        Field::Target,
    ];
}

/// The meaning of each code of each field: a code is an index into one of these lists, which are sorted.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Encoding {
    pub a: Vec<Source>,
    /// The constants come last, in order of value: neighbours then share their high bits, and the logic for them.
    pub b: Vec<Source>,
    pub copies: Vec<Option<RegisterId>>,
    pub results: Vec<Option<RegisterId>>,
    pub actions: Vec<Action>,
    pub sequencings: Vec<Sequencing>,
    /// Constants that differ only in so many low bits share a code. That takes a wider word, and less logic.
    pub offset_bits: u32,
    pub instruction_bits: u32,
    pub target_bits: u32,
}

impl Encoding {
    pub fn field_bits(&self, field: Field) -> u32 {
        match field {
            Field::A => bits_for(self.a.len()),
            Field::ConstantB => u32::from(self.b.len() > 32),
            Field::B => bits_for(self.b.len()),
            Field::Offset => self.offset_bits,
            Field::Copy => bits_for(self.copies.len()),
            Field::Result => bits_for(self.results.len()),
            Field::Action => bits_for(self.actions.len()),
            Field::Sequencing => bits_for(self.sequencings.len()),
            Field::Instructions => self.instruction_bits,
            Field::Target => self.target_bits,
        }
    }

    pub fn width(&self) -> u32 {
        Field::ALL.iter().map(|&field| self.field_bits(field)).sum()
    }

    /// The code that `word` has in `field`, or `None` if any will do.
    pub fn code(&self, word: &Microword, field: Field) -> Option<u32> {
        fn index<T: Ord>(list: &[T], value: T) -> Option<u32> {
            list.binary_search(&value).ok().map(|index| index as u32)
        }
        match field {
            Field::A => index(&self.a, word.a?),
            Field::ConstantB => Some(u32::from(matches!(word.b?, Source::Constant(_)))),
            Field::B => index(&self.b, word.b?.split(self.offset_bits).0),
            Field::Offset => Some(word.b?.split(self.offset_bits).1),
            Field::Copy => index(&self.copies, word.copy),
            Field::Result => index(&self.results, word.result),
            Field::Action => index(&self.actions, word.action),
            Field::Sequencing => index(&self.sequencings, word.next.into()),
            Field::Instructions => Some(word.instructions),
            Field::Target => word.next.target(),
        }
    }

    /// The control word, if it has at most 64 bits. A field that may hold anything is zero.
    pub(crate) fn bits(&self, word: &Microword) -> u64 {
        let append = |bits: u64, field| {
            let width = self.field_bits(field);
            bits << width | u64::from(self.code(word, field).filter(|_| width > 0).unwrap_or(0))
        };
        Field::ALL.into_iter().fold(0, append)
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.sequencings.iter().filter_map(|sequencing| match sequencing {
            Sequencing::Branch { condition, .. } => Some(*condition),
            _ => None,
        })
    }

    pub(crate) fn tests_pattern(&self, pattern: TagPattern) -> bool {
        self.conditions().any(|condition| condition == Condition::Tag(pattern))
    }
}
