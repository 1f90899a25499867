//! Internal to eceval: tagged words, micro-operations, the [`Design`] and the fixed hardware units.

mod design;
mod encoding;
pub mod keys;
mod listing;
mod literals;
mod micro;
mod notation;
pub mod numbers;
mod ports;
mod tag;
pub mod text;
pub mod units;
mod word;

pub use design::{Boot, Control, Design, DispatchTable, Image, Kind, Memory, Notes, Register, Role, Site, Step, Trap};
pub use encoding::{Encoding, Field, Sequencing, bits_for};
pub use literals::{CHARACTER_NAMES, character_literal, string_literal, symbol_literal};
pub use micro::{Access, Action, Address, Bus, Condition, Function, Microword, Next, RegisterId, Source, Stop};
pub use notation::Notation;
pub use ports::{Command, Latch, Phase, Port};
pub use tag::{Tag, TagPattern, TagSet};
pub use word::{Cell, Word};
