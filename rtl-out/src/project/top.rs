//! `eceval_board`: joins the ports of `eceval_top` to a board's pins.

use askama::Template;
use eceval_datapath::unit::{Direction, PlacedPin};
use eceval_datapath::{Design, Kind, Phase};

use crate::board::{Board, ClockSource, PinGroup, Purpose, Role};
use crate::verilog::{slice, top_ports};
use crate::{Carries, ChipPort, Input, Names, Wire};

/// An iCE40's block RAM needs 15.
const RESET_MICROSECONDS: u32 = 50;

/// A port of `eceval_board`, and its pins.
pub struct BoardPort<'a> {
    pub role: &'a Role,
    pub wire: Wire,
    pub group: &'a PinGroup,
}

/// The pin of a unit with this index, if the design has the unit.
fn present_pin(design: &Design, index: usize) -> Option<PlacedPin<'_>> {
    design.catalogue.pins().nth(index).filter(|pin| design.units().any(|(id, _)| id == pin.unit))
}

/// Pins that this design has no use for are left alone, except for lamps, which could glow if they floated.
pub fn board_ports<'a>(design: &Design, board: &'a Board) -> Vec<BoardPort<'a>> {
    let is_lamp = |index| design.catalogue.pins().nth(index).is_some_and(|placed| placed.pin.is_lamp);
    let is_wanted = |role: &&Role| match role.purpose {
        Purpose::SerialRx => design.has_streams(),
        Purpose::Unit { pin, .. } => is_lamp(pin) || present_pin(design, pin).is_some(),
        _ => true,
    };
    let port = |role: &'a Role| {
        let group = board.group(&role.key)?;
        Some(BoardPort { role, wire: Wire::new(role.port(), group.pins.len() as u32), group })
    };
    board.roles.iter().filter(is_wanted).filter_map(port).collect()
}

#[derive(Template)]
#[template(path = "board/board.v", escape = "none")]
pub(super) struct Top<'a> {
    design: &'a Design,
    board: &'a Board,
    pins: Vec<BoardPort<'a>>,
    chip_ports: Vec<ChipPort<'a>>,
}

impl<'a> Top<'a> {
    pub(super) fn new(design: &'a Design, board: &'a Board) -> Self {
        let names = Names::new(design);
        Self { design, board, pins: board_ports(design, board), chip_ports: top_ports(design, &names) }
    }

    fn halts(&self) -> bool {
        self.design.kind != Kind::Evaluator
    }

    fn code(&self, phase: Phase) -> u8 {
        phase as u8
    }

    fn reset_bits(&self) -> u32 {
        (self.board.clock.hz().div_ceil(1_000_000) * RESET_MICROSECONDS).next_power_of_two().ilog2()
    }

    /// The pins of an input as `bits` bits that are high when active. Those that the board lacks are low.
    fn level(&self, is_wanted: impl Fn(&Role) -> bool, bits: u32) -> String {
        let Some(port) = self.pins.iter().find(|port| is_wanted(port.role)) else { return format!("{bits}'d0") };
        let level = format!("{}{}", if port.group.active_low { "~" } else { "" }, port.wire.name);
        if port.wire.bits < bits { format!("{{{}'d0, {level}}}", bits - port.wire.bits) } else { level }
    }

    fn pressed(&self) -> String {
        self.level(|role| role.purpose == Purpose::Reset, 1)
    }

    fn pin_level(&self, placed: &PlacedPin) -> String {
        self.level(|role| placed.pin.keys.iter().any(|known| known.key == role.key), placed.bits())
    }

    /// The inputs that can change at any moment, and so pass through two flip-flops: each with its level.
    fn synchronised(&self) -> Vec<(Wire, String)> {
        let pins = crate::pins_of(self.design, Direction::In).filter(|placed| placed.pin.is_asynchronous);
        pins.map(|placed| (Wire::new(placed.pin.port(), placed.bits()), self.pin_level(&placed))).collect()
    }

    /// What a port of the chip is connected to.
    fn net(&self, port: &ChipPort) -> String {
        match port.carries {
            Carries::Out | Carries::Wire(_) | Carries::In(Input::Clock | Input::Reset) => port.stem().to_owned(),
            Carries::Pin(placed) if placed.direction() == Direction::Out => format!("chip_{}", port.name),
            Carries::Pin(placed) if placed.pin.is_asynchronous => format!("{}_q", port.name),
            Carries::Pin(placed) => self.pin_level(&placed),
            Carries::In(Input::Start) => "was_reset_q && !rst".into(),
            Carries::In(Input::SerialRx) => self.level(|role| role.purpose == Purpose::SerialRx, 1),
            Carries::In(Input::FirstValue(value)) => format!("{}'h{value:x}", port.bits),
            Carries::In(Input::RxData | Input::RxValid | Input::TxReady | Input::Interrupt | Input::Timeout) => {
                unreachable!("the top drives these itself")
            }
        }
    }

    fn driver(&self, port: &BoardPort) -> String {
        let bits = port.wire.bits;
        let level = match port.role.purpose {
            Purpose::SerialTx if self.design.has_streams() => "uart_tx || rst".into(),
            Purpose::SerialTx | Purpose::HoldHigh => format!("{bits}'b{}", "1".repeat(bits as usize)),
            Purpose::RunningLed => "running".into(),
            Purpose::CollectingLed => "collecting".into(),
            Purpose::ErrorLed => "failed".into(),
            Purpose::Unit { pin, low } => match present_pin(self.design, pin) {
                Some(placed) => slice(&format!("chip_{}", placed.pin.port()), placed.bits(), low..low + bits),
                None => format!("{bits}'d0"),
            },
            Purpose::Clock | Purpose::Reset | Purpose::SerialRx => unreachable!("these are inputs"),
        };
        match (port.group.active_low, level.contains(' ')) {
            (false, _) => level,
            (true, false) => format!("~{level}"),
            (true, true) => format!("!({level})"),
        }
    }
}
