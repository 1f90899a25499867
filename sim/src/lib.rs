//! Internal to eceval: the cycle-accurate model, the Verilator engines, lockstep, and the host's end of the pins.

mod definitions;
mod engine;
pub mod files;
mod host;
mod lockstep;
mod model;
pub mod netlist;
pub mod parts;
mod receipt;
pub mod session;
pub mod source;
pub mod verilator;
pub mod waves;

pub use engine::{Counters, Engine, Error, Inputs, MemoryWrite, Pins, State};
pub use host::{Event, Frame, Host, Whereabouts};
pub use lockstep::{Disagreement, Lockstep};
pub use model::Model;
pub use netlist::Netlist;
pub use receipt::{Heard, Receipt};
pub use verilator::Verilated;
