//! A unit's pins: ports of the chip that a board file can place.

use std::ops::Range;
use std::panic::Location;

use super::{Direction, Terminal, Unit, UnitId, identifier};

/// One or more wires between a unit and the world.
#[derive(Clone, Debug)]
pub struct Pin {
    pub name: &'static str,
    pub terminal: Terminal,
    /// What a board file calls it, or its parts.
    pub keys: Vec<BoardKey>,
    /// Whether an input may change at any moment, and so passes through two flip-flops on a board.
    pub is_asynchronous: bool,
    /// Whether a board holds it low in a design that lacks the unit. A lamp could glow if it floated.
    pub is_lamp: bool,
    /// For an output that shares its wires with an input: the name of the pin that is high while it drives them.
    pub enable: Option<&'static str>,
    pub place: &'static Location<'static>,
}

/// A key of a board file's `[pins]`, and the bits that it places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BoardKey {
    pub key: String,
    pub bits: Range<u32>,
}

impl Pin {
    /// The port of `eceval_core` and `eceval_top`.
    pub fn port(&self) -> String {
        identifier(self.name) + self.terminal.direction.suffix()
    }
}

/// The levels of all of a chip's input pins, or of all its output pins.
pub type Levels = u128;

/// Where a pin's bits lie among the [`Levels`] of its direction.
#[derive(Clone, Copy, Debug)]
pub struct PinField {
    pub low: u32,
    pub bits: u32,
}

impl PinField {
    fn mask(self) -> Levels {
        ((1 << self.bits) - 1) << self.low
    }

    pub fn get(self, levels: Levels) -> u32 {
        ((levels & self.mask()) >> self.low) as u32
    }

    /// Bits of `level` that the pin lacks are dropped.
    pub fn set(self, levels: &mut Levels, level: u32) {
        *levels = (*levels & !self.mask()) | ((Levels::from(level) << self.low) & self.mask());
    }
}

/// Gives the pins of these units their places, in order.
pub(crate) fn placed<'a>(units: impl Iterator<Item = (UnitId, &'a Unit)>) -> impl Iterator<Item = PlacedPin<'a>> {
    let mut used = [0, 0];
    let pins = units.flat_map(|(id, unit)| unit.pins.iter().enumerate().map(move |pin| (id, pin)));
    pins.map(move |(unit, (index, pin))| {
        let used = &mut used[pin.terminal.direction as usize];
        let field = PinField { low: *used, bits: pin.terminal.bits };
        *used += field.bits;
        PlacedPin { unit, index, pin, field }
    })
}

/// A pin of one of a design's units.
#[derive(Clone, Copy, Debug)]
pub struct PlacedPin<'a> {
    pub unit: UnitId,
    /// Among the unit's pins.
    pub index: usize,
    pub pin: &'a Pin,
    pub field: PinField,
}

impl PlacedPin<'_> {
    pub fn direction(&self) -> Direction {
        self.pin.terminal.direction
    }

    pub fn bits(&self) -> u32 {
        self.field.bits
    }
}
