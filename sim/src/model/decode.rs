//! The microprogram in the form that the model runs: decoded once, so that a cycle only indexes and matches.

use std::collections::HashMap;

use eceval_datapath::unit::UnitId;
use eceval_datapath::{Access, Bus, Command, Condition, Design, Function, Microword, Next, Port, Source, Stop, Tag};

/// Registers, the memory's output and constants all live in one array, so a bus is an index into it.
pub(super) type Slot = u16;
pub(super) type Slots = [u32; 1 << Slot::BITS];

pub(super) const CAR: Slot = 0;
pub(super) const CDR: Slot = 1;
/// Takes the loads of a word that loads no register.
const NOWHERE: Slot = 2;
const ZERO: Slot = 3;
pub(super) const FIRST_REGISTER: Slot = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Work {
    None,
    Read,
    WriteCar,
    WriteCdr,
    Allocate(Tag),
    Save,
    Push,
    PushBoth,
    Pop,
    PopLink,
    PushLink,
    TakeImage,
    FetchImage,
    /// A unit, and the index of its port or command.
    Input(UnitId, u8),
    Command(UnitId, u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Steer {
    Jump,
    Tag,
    Equal,
    Less,
    Fixnums,
    SumFits,
    DifferenceFits,
    Call,
    CallA,
    Return,
    JumpToA,
    Dispatch,
    ScrubbingDispatch,
    Halt(Stop),
}

#[derive(Clone, Copy)]
pub(super) struct Decoded {
    pub(super) a: Slot,
    pub(super) b: Slot,
    pub(super) copy: Slot,
    pub(super) result: Slot,
    /// The bus that addresses a read.
    pub(super) read: Slot,
    /// An index into [`Function::OPERATIONS`], or `None` where bus B or the work gives the result.
    pub(super) operation: Option<u8>,
    pub(super) work: Work,
    pub(super) steer: Steer,
    pub(super) want: u8,
    pub(super) care: u8,
    /// Where a branch goes if its condition holds, and any other word always. For a dispatch, its table's start.
    pub(super) then: u32,
    pub(super) otherwise: u32,
    pub(super) instructions: u32,
}

pub(super) struct Code {
    pub(super) words: Vec<Decoded>,
    /// For each dispatch, a target for each of the 128 tags.
    pub(super) targets: Vec<u32>,
}

/// Also puts the constants in their slots.
pub(super) fn decode(design: &Design, slots: &mut Slots) -> Code {
    let mut constants = HashMap::new();
    let first_constant = usize::from(FIRST_REGISTER) + design.registers.len();
    let mut slot = |source: Option<Source>| match source {
        None => ZERO,
        Some(Source::Car) => CAR,
        Some(Source::Cdr) => CDR,
        Some(Source::Register(register)) => FIRST_REGISTER + register.0,
        Some(Source::Constant(word)) => {
            let next = (first_constant + constants.len()) as Slot;
            let slot = *constants.entry(word).or_insert(next);
            slots[usize::from(slot)] = word.0;
            slot
        }
    };
    let mut targets = Vec::new();
    let mut words = Vec::new();
    for (address, word) in (0..).zip(&design.words) {
        let (a, b) = (slot(word.a), slot(word.b));
        let [copy, result] =
            [word.copy, word.result].map(|register| register.map_or(NOWHERE, |register| FIRST_REGISTER + register.0));
        let mut decoded = Decoded {
            a,
            b,
            copy,
            result,
            read: if word.action.access == Some(Access::Read(Bus::B)) { b } else { a },
            operation: operation(word),
            work: work(word),
            steer: Steer::Jump,
            want: 0,
            care: 0,
            then: word.next.target().unwrap_or(address),
            otherwise: address + 1,
            instructions: word.instructions,
        };
        steer(&mut decoded, word, design, &mut targets);
        words.push(decoded);
    }
    Code { words, targets }
}

fn operation(word: &Microword) -> Option<u8> {
    let function = word.action.function;
    let index = Function::OPERATIONS.iter().position(|&(known, _)| known == function)?;
    (word.result.is_some() && function != Function::PassB).then_some(index as u8)
}

fn work(word: &Microword) -> Work {
    match (word.action.function, word.action.command, word.action.access) {
        (Function::Input(Port::Link), ..) => Work::PopLink,
        (Function::Input(Port::Image), ..) => Work::TakeImage,
        (Function::Input(Port::Unit(port)), ..) => Work::Input(port.unit, port.index),
        (_, Some(Command::PushLink), _) => Work::PushLink,
        (_, Some(Command::FetchImage), _) => Work::FetchImage,
        (_, Some(Command::Unit(command)), _) => Work::Command(command.unit, command.index),
        (Function::NewCell(tag), ..) => Work::Allocate(tag),
        (.., None) => Work::None,
        (.., Some(Access::Read(_))) => Work::Read,
        (.., Some(Access::WriteCar)) => Work::WriteCar,
        (.., Some(Access::WriteCdr)) => Work::WriteCdr,
        // Only a corrupt microprogram allocates a cell without naming its tag.
        (.., Some(Access::Allocate)) => Work::Allocate(Tag::PAIR),
        (.., Some(Access::Save)) => Work::Save,
        (.., Some(Access::Push)) => Work::Push,
        (.., Some(Access::PushBoth)) => Work::PushBoth,
        (.., Some(Access::Pop)) => Work::Pop,
    }
}

fn steer(decoded: &mut Decoded, word: &Microword, design: &Design, targets: &mut Vec<u32>) {
    decoded.steer = match word.next {
        Next::Jump(_) => Steer::Jump,
        Next::Branch { condition, when, .. } => {
            if !when {
                std::mem::swap(&mut decoded.then, &mut decoded.otherwise);
            }
            match condition {
                Condition::Tag(pattern) => {
                    (decoded.want, decoded.care) = (pattern.want, pattern.care);
                    Steer::Tag
                }
                Condition::Equal => Steer::Equal,
                Condition::Less => Steer::Less,
                Condition::Fixnums => Steer::Fixnums,
                Condition::Fits if word.action.function == Function::Subtract => Steer::DifferenceFits,
                Condition::Fits => Steer::SumFits,
                // The model goes to `otherwise` itself when the word has to wait.
                Condition::Waiting => {
                    std::mem::swap(&mut decoded.then, &mut decoded.otherwise);
                    Steer::Jump
                }
            }
        }
        Next::Call(_) => Steer::Call,
        Next::CallA => Steer::CallA,
        Next::Return => Steer::Return,
        Next::JumpToA { .. } => Steer::JumpToA,
        Next::Dispatch { table, otherwise, scrubs } => {
            decoded.then = targets.len() as u32;
            let arms = design.tables.get(usize::from(table)).map_or(&[][..], |table| &table.arms);
            let target = |code| arms.iter().find(|(tags, _)| tags.contains(Tag(code))).map_or(otherwise, |arm| arm.1);
            targets.extend((0..0x80).map(target));
            if scrubs { Steer::ScrubbingDispatch } else { Steer::Dispatch }
        }
        Next::Halt(stop) => Steer::Halt(stop),
    };
}
