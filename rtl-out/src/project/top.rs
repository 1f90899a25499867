//! `eceval_board`: joins the ports of `eceval_top` to a board's pins.

use askama::Template;
use eceval_datapath::{Design, Kind, Latch, Phase, Port};

use crate::board::{Board, ClockSource, PinGroup, Role};
use crate::verilog::top_ports;
use crate::{Names, Wire};

/// An iCE40's block RAM needs 15.
const RESET_MICROSECONDS: u32 = 50;

/// A port of `eceval_board`, and its pins.
pub struct BoardPort<'a> {
    pub role: Role,
    pub wire: Wire,
    pub group: &'a PinGroup,
}

/// Pins that this design has no use for are left alone, except for LEDs, which could glow if they floated.
pub fn board_ports<'a>(design: &Design, board: &'a Board) -> Vec<BoardPort<'a>> {
    let is_wanted = |role: &Role| match role {
        Role::SerialRx => design.has_streams(),
        Role::Button => design.uses_port(Port::Button),
        Role::GpioIn => design.uses_port(Port::Gpio),
        Role::GpioOut => design.uses_latch(Latch::Gpio),
        _ if Role::FLASH.contains(role) => design.uses_latch(Latch::Flash),
        _ => true,
    };
    let port = |role: Role| {
        let group = board.group(role)?;
        Some(BoardPort { role, wire: Wire::new(role.port(), group.pins.len() as u32), group })
    };
    board.pins.keys().copied().filter(is_wanted).filter_map(port).collect()
}

#[derive(Template)]
#[template(path = "board/board.v", escape = "none")]
pub(super) struct Top<'a> {
    design: &'a Design,
    board: &'a Board,
    names: Names,
    pins: Vec<BoardPort<'a>>,
    chip_ports: Vec<Wire>,
}

impl<'a> Top<'a> {
    pub(super) fn new(design: &'a Design, board: &'a Board) -> Self {
        let names = Names::new(design);
        Self { design, board, pins: board_ports(design, board), chip_ports: top_ports(design, &names), names }
    }

    fn halts(&self) -> bool {
        self.design.kind != Kind::Evaluator
    }

    fn has(&self, port: &str) -> bool {
        self.chip_ports.iter().any(|known| known.name == port)
    }

    fn code(&self, phase: Phase) -> u8 {
        phase as u8
    }

    fn reset_bits(&self) -> u32 {
        (self.board.clock.hz().div_ceil(1_000_000) * RESET_MICROSECONDS).next_power_of_two().ilog2()
    }

    /// The pins of an input as `bits` bits that are high when active. Those that the board lacks are low.
    fn level(&self, role: Role, bits: u32) -> String {
        let Some(port) = self.pins.iter().find(|port| port.role == role) else { return format!("{bits}'d0") };
        let level = format!("{}{}", if port.group.active_low { "~" } else { "" }, port.wire.name);
        if port.wire.bits < bits { format!("{{{}'d0, {level}}}", bits - port.wire.bits) } else { level }
    }

    /// The inputs that can change at any moment, and so pass through two flip-flops.
    fn synchronised(&self) -> Vec<(&'static str, Role, u32)> {
        let inputs = [("button", Role::Button, 1), ("gpio", Role::GpioIn, 8)];
        inputs.into_iter().filter(|(name, ..)| self.has(&format!("{name}_i"))).collect()
    }

    /// What a port of the chip is connected to.
    fn net(&self, port: &Wire) -> String {
        let stem = &port.name[..port.name.len() - 2];
        match stem {
            _ if !port.is_input() => stem.to_owned(),
            "clk" | "rst" => stem.to_owned(),
            "button" | "gpio" => format!("{stem}_q"),
            "start" => "was_reset_q && !rst".into(),
            "uart_rx" => self.level(Role::SerialRx, 1),
            "flash" => self.level(Role::FlashIn, 1),
            _ => format!("{}'h{:x}", port.bits, self.first_value(stem).unwrap_or(0)),
        }
    }

    fn first_value(&self, stem: &str) -> Option<u32> {
        let Kind::Halting { first_values, .. } = &self.design.kind else { return None };
        let register = stem.strip_prefix("reg_")?;
        self.names.registers().iter().zip(first_values).find(|(name, _)| *name == register).map(|(_, word)| word.0)
    }

    fn driver(&self, port: &BoardPort) -> String {
        let bits = port.wire.bits;
        let level = match port.role {
            Role::SerialTx if self.has("uart_tx_o") => "uart_tx || rst".into(),
            Role::RunningLed => "running".into(),
            Role::CollectingLed => "collecting".into(),
            Role::ErrorLed => "failed".into(),
            Role::Leds if self.has("leds_o") => format!("leds[{}:0]", bits - 1),
            Role::GpioOut => format!("gpio[{}:0]", bits - 1),
            Role::FlashSelect => "flash[2] && !rst".into(),
            Role::FlashClock => "flash[1]".into(),
            Role::FlashOut => "flash[0]".into(),
            Role::SerialTx | Role::HoldHigh => format!("{bits}'b{}", "1".repeat(bits as usize)),
            _ => format!("{bits}'d0"),
        };
        match (port.group.active_low, level.contains(' ')) {
            (false, _) => level,
            (true, false) => format!("~{level}"),
            (true, true) => format!("!({level})"),
        }
    }
}
