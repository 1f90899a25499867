//! The microword: everything that the data paths do in one cycle.
//!
//! Two buses carry operands. Each cycle can load one register from bus A and one from the result bus, make one
//! memory access, give one command, and choose the next word. All reads see the state before the clock edge.

use crate::{Command, Function, TagPattern, Word};

/// The place of a word in the microprogram.
pub type Address = u32;

/// An index into the registers of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RegisterId(pub u16);

/// What drives a bus. Only bus B takes constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Source {
    Register(RegisterId),
    /// The car of the cell last read or popped. A write to memory leaves it undefined.
    Car,
    Cdr,
    Constant(Word),
}

impl Source {
    /// A constant without so many of its low bits, and those bits.
    pub fn split(self, bits: u32) -> (Source, u32) {
        match self {
            Source::Constant(Word(word)) => (Source::Constant(Word(word >> bits << bits)), word % (1 << bits)),
            Source::Register(_) | Source::Car | Source::Cdr => (self, 0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Bus {
    A,
    B,
}

/// The use of the one memory port that heap and stack share. A car is written from bus A, a cdr from bus B.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Access {
    Read(Bus),
    /// At the address on bus B.
    WriteCar,
    /// At the address on bus A.
    WriteCdr,
    /// Writes both halves at the free pointer, and advances it.
    Allocate,
    /// A `save` instruction: pushes bus A and counts in the statistics.
    Save,
    /// Pushes bus A without counting.
    Push,
    /// Pushes both buses into one slot without counting.
    PushBoth,
    Pop,
}

impl Access {
    pub fn uses_stack(self) -> bool {
        matches!(self, Access::Save | Access::Push | Access::PushBoth | Access::Pop)
    }
}

/// The part of a microword that says what the units do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Action {
    /// Also tells the adder what to do for a condition.
    pub function: Function,
    pub access: Option<Access>,
    pub command: Option<Command>,
}

impl Default for Action {
    fn default() -> Self {
        Self { function: Function::PassB, access: None, command: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Condition {
    /// The tag on bus A matches.
    Tag(TagPattern),
    /// The buses carry the same word.
    Equal,
    /// A is less than B, as signed 28-bit numbers. The adder must be subtracting.
    Less,
    /// Both buses carry fixnums.
    Fixnums,
    /// Both buses carry fixnums, and the adder does not overflow.
    Fits,
    /// The port or stream that this word uses is not ready.
    Waiting,
}

/// Why a machine stands still.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stop {
    /// It has not been started.
    Idle,
    Done,
    Error,
}

/// How the next word is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Next {
    Jump(Address),
    /// To `target` if the condition comes out as `when`, and else to the following word.
    Branch {
        condition: Condition,
        when: bool,
        target: Address,
    },
    /// Returns to the following word.
    Call(Address),
    /// Calls the address on bus A.
    CallA,
    Return,
    /// To the label on bus A, or to `otherwise` if it is no label. Also clears the temporaries, so that dead
    /// pointers in them keep nothing from the collector.
    JumpToA {
        otherwise: Address,
    },
    /// By the tag on bus A, through one of the design's tables.
    Dispatch {
        table: u16,
        otherwise: Address,
        /// Whether it clears the temporaries, as `JumpToA` does.
        scrubs: bool,
    },
    Halt(Stop),
}

impl Next {
    /// The address that the word holds.
    pub fn target(self) -> Option<Address> {
        match self {
            Next::Jump(target) | Next::Call(target) | Next::Branch { target, .. } => Some(target),
            Next::JumpToA { otherwise } | Next::Dispatch { otherwise, .. } => Some(otherwise),
            Next::CallA | Next::Return | Next::Halt(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Microword {
    pub a: Option<Source>,
    pub b: Option<Source>,
    /// The register loaded from bus A.
    pub copy: Option<RegisterId>,
    /// The register loaded from the result bus.
    pub result: Option<RegisterId>,
    pub action: Action,
    pub next: Next,
    /// How many of the controller's instructions begin here. Zero unless the machine counts them.
    pub instructions: u32,
}
