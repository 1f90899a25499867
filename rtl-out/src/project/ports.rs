//! The ports of `eceval_board`: which of a board's pins a design uses, and which way each runs.

use std::ops::Range;

use eceval_datapath::unit::{Direction, PlacedPin, identifier};
use eceval_datapath::{Backing, Design};

use crate::Wire;
use crate::board::{Board, CONFIGURATION_CLOCK, PinGroup, Purpose, Role};

/// A port of `eceval_board`, and its pins.
pub struct BoardPort<'a> {
    pub role: &'a Role,
    pub wire: Wire,
    pub group: &'a PinGroup,
    pub way: Way,
    /// The pin of a unit that drives it, with the bits of that.
    pub source: Option<(PlacedPin<'a>, Range<u32>)>,
    /// The pin of a unit that it drives.
    pub sink: Option<PlacedPin<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    In,
    Out,
    Both,
}

impl<'a> BoardPort<'a> {
    /// Pins that the design has no use for are left alone, except for lamps, which could glow if they floated.
    fn new(design: &'a Design, role: &'a Role, group: &'a PinGroup) -> Option<Self> {
        let low_bit = |placed: &PlacedPin| Some(placed.pin.keys.iter().find(|it| it.key == role.key)?.bits.start);
        let find = |direction| {
            let pins = design.pins().chain(design.part_pins()).filter(|placed| placed.direction() == direction);
            pins.filter_map(|placed| Some((placed, low_bit(&placed)?))).next()
        };
        let bits = group.pins.len() as u32;
        let source = find(Direction::Out).map(|(placed, low)| (placed, low..low + bits));
        let sink = find(Direction::In).map(|(placed, _)| placed);
        let is_lamp = || design.catalogue.pins().any(|placed| placed.pin.is_lamp && low_bit(&placed).is_some());
        let way = match role.purpose {
            Purpose::Clock | Purpose::Reset => Way::In,
            Purpose::SerialRx => design.has_streams().then_some(Way::In)?,
            Purpose::SerialTx | Purpose::RunningLed | Purpose::CollectingLed | Purpose::ErrorLed => Way::Out,
            Purpose::HoldHigh => Way::Out,
            Purpose::FlashHoldHigh => design.flash_address().map(|_| Way::Out)?,
            Purpose::SdramClock => matches!(design.memory.backing, Backing::Sdram { .. }).then_some(Way::Out)?,
            Purpose::Unit => match (&source, sink) {
                (Some(_), Some(_)) => Way::Both,
                (Some(_), None) => Way::Out,
                (None, Some(_)) => Way::In,
                (None, None) => is_lamp().then_some(Way::Out)?,
            },
        };
        let suffix = match way {
            Way::In => "_i",
            Way::Out => "_o",
            Way::Both => "_io",
        };
        let wire = Wire::new(group.port.clone().unwrap_or_else(|| role.key.clone() + suffix), bits);
        Some(Self { role, wire, group, way, source, sink })
    }

    /// Whether it is only a wire within `eceval_board`, which reaches its pin through a primitive.
    pub fn is_inside(&self) -> bool {
        self.group.pins[0] == CONFIGURATION_CLOCK
    }

    pub(super) fn declaration(&self) -> String {
        let keyword = match self.way {
            Way::In => "input ",
            Way::Out => "output",
            Way::Both => "inout ",
        };
        format!("{keyword} wire {}{}", self.wire.range(), self.wire.name)
    }

    /// The port of `eceval_top` that is high while the chip drives a port that runs both ways.
    pub fn enable(&self) -> Option<String> {
        Some(identifier(self.source.as_ref()?.0.pin.enable?) + Direction::Out.suffix())
    }
}

pub fn board_ports<'a>(design: &'a Design, board: &'a Board) -> Vec<BoardPort<'a>> {
    board.roles.iter().filter_map(|role| BoardPort::new(design, role, board.group(&role.key)?)).collect()
}
