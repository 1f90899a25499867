//! `eceval_board`: joins the ports of `eceval_top` to a board's pins.

use askama::Template;
use eceval_datapath::unit::{Direction, PlacedPin};
use eceval_datapath::{Design, Kind, Phase};

use super::{BoardPort, Way, board_ports};
use crate::board::{Board, ClockSource, Family, Purpose};
use crate::verilog::{slice, top_ports};
use crate::{Carries, ChipPort, Input, Names, Wire};

/// An iCE40's block RAM needs 15.
const RESET_MICROSECONDS: u32 = 50;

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
    fn level(&self, is_wanted: impl Fn(&BoardPort) -> bool, bits: u32) -> String {
        let Some(port) = self.pins.iter().find(|port| is_wanted(port)) else { return format!("{bits}'d0") };
        let level = format!("{}{}", if port.group.active_low { "~" } else { "" }, port.wire.name);
        if port.wire.bits < bits { format!("{{{}'d0, {level}}}", bits - port.wire.bits) } else { level }
    }

    fn pressed(&self) -> String {
        self.level(|port| port.role.purpose == Purpose::Reset, 1)
    }

    fn pin_level(&self, placed: &PlacedPin) -> String {
        self.level(|port| port.sink.is_some_and(|sink| std::ptr::eq(sink.pin, placed.pin)), placed.bits())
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
            Carries::Pin(_) | Carries::PartPin(_) if !port.is_input() => format!("chip_{}", port.name),
            Carries::Pin(placed) if placed.pin.is_asynchronous => format!("{}_q", port.name),
            Carries::Pin(placed) | Carries::PartPin(placed) => self.pin_level(&placed),
            Carries::In(Input::Start) => "was_reset_q && !rst".into(),
            Carries::In(Input::SerialRx) => self.level(|port| port.role.purpose == Purpose::SerialRx, 1),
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
            Purpose::SerialTx | Purpose::HoldHigh | Purpose::FlashHoldHigh => {
                format!("{bits}'b{}", "1".repeat(bits as usize))
            }
            Purpose::SdramClock => "inverted_clk".into(),
            Purpose::RunningLed => "running".into(),
            Purpose::CollectingLed => "collecting".into(),
            Purpose::ErrorLed => "failed".into(),
            Purpose::Unit => match port.source.clone() {
                Some((placed, own)) => slice(&format!("chip_{}", placed.pin.port()), placed.bits(), own),
                None => format!("{bits}'d0"),
            },
            Purpose::Clock | Purpose::Reset | Purpose::SerialRx => unreachable!("these are inputs"),
        };
        let level = match (port.group.active_low, level.contains(' ')) {
            (false, _) => level,
            (true, false) => format!("~{level}"),
            (true, true) => format!("!({level})"),
        };
        port.enable().map_or(level.clone(), |enable| format!("chip_{enable} ? {level} : {bits}'bz"))
    }

    fn outer_ports(&self) -> impl Iterator<Item = &BoardPort<'a>> {
        self.pins.iter().filter(|port| !port.is_inside())
    }

    fn has_sdram(&self) -> bool {
        self.pins.iter().any(|port| port.role.purpose == Purpose::SdramClock)
    }
}
