//! What a unit is. A [`Description`] makes a [`Unit`], and the rest of eceval walks a design's [`Units`].

mod behaviour;
mod catalogue;
mod circuit;
mod description;
mod pins;
mod verilog;
mod wiring;

use std::panic::Location;
use std::sync::Arc;

use crate::{Bus, CoreWire, Design, Line};
pub use behaviour::{Core, Running};
pub use catalogue::{UnitId, Units};
pub use circuit::{Circuit, Direction, Terminal};
pub use description::Description;
pub(crate) use pins::placed;
pub use pins::{BoardKey, Levels, Pin, PinField, PlacedPin};
pub use wiring::{Drive, Setting, Source};

/// A part of the data paths: its circuit, how that is wired in, its step in the model, and its box in a drawing.
#[derive(Clone)]
pub struct Unit {
    pub name: &'static str,
    pub circuit: Circuit,
    pub figure: Figure,
    /// What drives each input of the circuit.
    pub inputs: Vec<(Terminal, Drive)>,
    /// The wires of the core that its outputs drive.
    pub outputs: Vec<(Terminal, CoreWire)>,
    pub commands: Vec<CommandWiring>,
    pub ports: Vec<PortWiring>,
    pub pins: Vec<Pin>,
    /// Whether its commands and ports are procedures of the language. Otherwise only the library has them.
    pub is_public: bool,
    /// Whether the clock waits for it, so that a board's synthesis should make it as shallow as it can.
    pub is_on_slowest_path: bool,
    /// Whether its pins lead to a memory beside the chip. They then have no levels in the model, which has the unit's
    /// timing instead; under Verilator they drive a model of that part.
    pub works_a_part: bool,
    presence: Presence,
    behaviour: Arc<dyn behaviour::PowerUp>,
    /// Where it is described.
    pub place: &'static Location<'static>,
}

/// A design has a unit if its microprogram uses one of the unit's commands or ports, and also in these cases.
#[derive(Clone, Copy)]
pub(crate) enum Presence {
    WhenUsed,
    WhenRaised(&'static [Line]),
    When(fn(&Design) -> bool),
    Always,
}

#[derive(Clone)]
pub struct CommandWiring {
    pub name: &'static str,
    /// The bus that carries each operand, and how many of its bits the circuit takes.
    pub operands: Vec<(Bus, u32)>,
    /// The output that is high while the word must repeat.
    pub busy: Option<Terminal>,
    pub place: &'static Location<'static>,
}

#[derive(Clone)]
pub struct PortWiring {
    pub name: &'static str,
    pub output: Terminal,
    /// Those of the output that make the value.
    pub bits: std::ops::Range<u32>,
    pub busy: Option<Terminal>,
    pub place: &'static Location<'static>,
}

/// A unit's box in a drawing. Units with one title share a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Figure {
    pub title: &'static str,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Operation,
    /// A register that addresses memory.
    Pointer,
    Test,
    Device,
}

/// What is wrong with a description, and the line of Rust that says it.
#[derive(Clone, Debug)]
pub struct Mistake {
    pub place: &'static Location<'static>,
    pub message: String,
}

impl Unit {
    /// What it is called in the Verilog.
    pub fn identifier(&self) -> String {
        identifier(self.name)
    }

    /// The wire of the core that carries one of its outputs.
    pub fn wire(&self, output: &Terminal) -> String {
        let driven = self.outputs.iter().find(|(terminal, _)| terminal == output);
        driven.map_or_else(|| format!("{}_{}", self.identifier(), output.name), |(_, wire)| wire.name().to_owned())
    }

    pub fn reads(&self, wire: CoreWire) -> bool {
        self.inputs.iter().any(|(_, drive)| *drive == Drive::Wire(wire))
    }

    /// Its model, as it is after reset.
    pub fn power_up(&self) -> Box<dyn Running> {
        self.behaviour.clone().power_up()
    }
}

/// A name of Scheme as one of Verilog.
pub fn identifier(name: &str) -> String {
    name.trim_end_matches('!').replace('?', "_p").replace(['-', '!'], "_")
}
