//! What every simulation of `eceval_core` offers.

use eceval_datapath::unit::Levels;
use eceval_datapath::{Address, Cell, Phase, Stall, Stop, Word};

use crate::Disagreement;

/// The core's input pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    pub reset: bool,
    /// For a machine that halts. The register ports hold the design's first values.
    pub start: bool,
    /// The byte on offer. The output stream is always ready.
    pub received: Option<u8>,
    pub interrupt: bool,
    pub timeout: bool,
    /// Those of the units' pins.
    pub levels: Levels,
}

/// The core's output pins: the streams as they were in the last cycle, the rest as they are after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pins {
    pub sent: Option<u8>,
    /// Whether the chip wanted a byte. If one was on offer, it has been taken.
    pub receiving: bool,
    pub phase: Phase,
    pub decoration: bool,
    pub collecting: bool,
    pub stopped: Option<Stop>,
    /// Those of the units' pins.
    pub levels: Levels,
}

/// The chip's own counters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub cycles: u64,
    pub conses: u64,
    pub collections: u64,
    pub instructions: u64,
    pub pushes: u64,
    pub max_depth: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryWrite {
    pub address: u32,
    pub car: Option<Word>,
    pub cdr: Option<Word>,
}

/// What is inside the chip between two cycles.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The microword that runs next.
    pub address: Address,
    pub link: Address,
    pub registers: Vec<Word>,
    pub stack_pointer: u32,
    pub free: u32,
    pub counters: Counters,
    /// What the last cycle wrote. Known only after an `advance` of one cycle.
    pub write: Option<MemoryWrite>,
    /// Why no word ran in the last cycle, if none did.
    pub stall: Option<Stall>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Disagreement(#[from] Box<Disagreement>),
    #[error("{0}")]
    Refused(#[from] crate::parts::Refusal),
    #[error("{0}")]
    Verilator(#[from] crate::verilator::Error),
    #[error("{0}")]
    Netlist(#[from] crate::netlist::Error),
    #[error("{0}")]
    Waves(#[from] crate::waves::Error),
}

pub trait Engine {
    /// Runs at least one cycle and at most `limit`, and gives their number. It stops after any cycle in which a
    /// stream was used or the microcode changed another output pin, and may stop sooner.
    fn advance(&mut self, inputs: Inputs, limit: u64) -> Result<u64, Error>;

    fn pins(&self) -> Pins;

    fn observe(&mut self, state: &mut State);

    fn cell(&self, address: u32) -> Cell;

    /// Whether it types requests for a [`Receipt`](crate::Receipt) itself, so that the host must not.
    fn asks_for_receipts(&self) -> bool {
        false
    }
}
