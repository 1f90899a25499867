//! Internal to eceval: tagged words, micro-operations, the [`Design`] and the units of its data paths.

/// A remark for the reader of a circuit's Verilog, which `hdl_gen` carries over and Rust ignores.
macro_rules! comment {
    ($text:literal) => {};
}

pub mod cache;
pub mod console;
mod design;
mod encoding;
mod function;
mod halted;
pub mod keys;
mod lines;
mod listing;
mod literals;
mod micro;
mod notation;
pub mod numbers;
mod ports;
mod tag;
pub mod text;
pub mod unit;
pub mod units;
mod wires;
mod word;

pub use design::{
    Backing, Boot, Control, Design, DispatchTable, Gates, Image, Kind, Memory, Notes, Register, Role, Site, Stall,
    Step, Trap,
};
pub use encoding::{Encoding, Field, Sequencing, bits_for};
pub use function::{Function, Gives, Operation};
pub use halted::{Call, Halted, Unwinder};
pub use lines::{Line, Raised};
pub use literals::{CHARACTER_NAMES, character_literal, string_literal, symbol_literal};
pub use micro::{Access, Action, Address, Bus, Condition, Microword, Next, RegisterId, Source, Stop};
pub use notation::Notation;
pub use ports::{Command, Port, UnitCommand, UnitPort};
pub use rust_hdl;
pub use tag::{Tag, TagPattern, TagSet};
pub use units::status::Phase;
pub use wires::CoreWire;
pub use word::{Cell, Word};
