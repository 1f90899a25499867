//! The module that wraps a board's netlist, and brings its pins to the shim.

use askama::Template;
use eceval_datapath::Design;
use eceval_datapath::unit::{Direction, PinField, PlacedPin};
use eceval_datapath::units::{flash, sdram};
use eceval_rtl_out::board::Purpose;
use eceval_rtl_out::project::{BoardPort, Way};

#[derive(Template)]
#[template(path = "netlist_probe.v", escape = "none")]
pub(super) struct Probe<'a> {
    pub(super) design: &'a Design,
    pub(super) ports: Vec<BoardPort<'a>>,
}

/// The port's level, high when active.
fn active(port: &BoardPort) -> String {
    let name = if port.is_inside() { "u_board.u_flash_clock.USRMCLKI" } else { &port.wire.name };
    format!("{}{name}", if port.group.active_low { "~" } else { "" })
}

impl<'a> Probe<'a> {
    fn outer_ports(&self) -> impl Iterator<Item = &BoardPort<'a>> {
        self.ports.iter().filter(|port| !port.is_inside())
    }

    /// What the world drives a port with, if anything. `levels_i` says which fields of `parts_i` are driven.
    fn driver(&self, port: &BoardPort) -> Option<String> {
        let (bits, sign) = (port.wire.bits, if port.group.active_low { "~" } else { "" });
        let level = match (port.way, port.role.purpose, port.sink) {
            (Way::Out, ..) => return None,
            (Way::Both, _, Some(PlacedPin { field: PinField { low, .. }, .. })) => {
                return Some(format!("levels_i[{low}] ? {sign}parts_i[{low} +: {bits}] : {bits}'bz"));
            }
            (_, Purpose::Clock, _) => "clk_i".into(),
            // The shim starts with its inputs low, and the line must start idle.
            (_, Purpose::SerialRx, _) => "(!inputs_i[0])".into(),
            _ if port.role.key == flash::IN => "inputs_i[1]".into(),
            _ => format!("{bits}'d0"),
        };
        Some(format!("{sign}{level}"))
    }

    fn level(&self, key: &str) -> String {
        self.ports.iter().find(|port| port.role.key == key).map_or("1'b0".into(), active)
    }

    /// The fields of `parts_o`, the highest first.
    fn to_parts(&self) -> Vec<String> {
        let field = |placed: PlacedPin| {
            let carries = |port: &&BoardPort| port.source.as_ref().is_some_and(|it| std::ptr::eq(it.0.pin, placed.pin));
            match self.ports.iter().find(carries) {
                Some(port) if port.wire.bits == placed.bits() => active(port),
                Some(port) => format!("{}'d0, {}", placed.bits() - port.wire.bits, active(port)),
                // A board may tie these to their active levels.
                None => format!(
                    "{}'d{}",
                    placed.bits(),
                    u8::from([sdram::ENABLE, sdram::SELECT].contains(&placed.pin.name))
                ),
            }
        };
        let mut fields: Vec<_> =
            self.design.part_pins().filter(|pin| pin.direction() == Direction::Out).map(field).collect();
        fields.reverse();
        fields
    }
}
