//! The ports of `eceval_core` and `eceval_top`, which programs outside depend on.

use eceval_datapath::{Design, Kind, Latch, Port, Trap};

use super::Names;

/// A port or a wire.
#[derive(Clone, Debug)]
pub struct Wire {
    pub name: String,
    pub bits: u32,
}

impl Wire {
    pub(crate) fn new(name: impl Into<String>, bits: u32) -> Self {
        Self { name: name.into(), bits }
    }

    pub fn is_input(&self) -> bool {
        self.name.ends_with("_i")
    }

    /// `[7:0] `, padded so that names line up.
    pub fn range(&self) -> String {
        if self.bits > 1 { self.vector_range() } else { " ".repeat(7) }
    }

    /// For a wire whose bits are selected, which Verilog does not allow of a scalar.
    pub(crate) fn vector_range(&self) -> String {
        format!("{:<7}", format!("[{}:0]", self.bits.max(1) - 1))
    }

    pub(crate) fn declaration(&self) -> String {
        format!("{} wire {}{}", if self.is_input() { "input " } else { "output" }, self.range(), self.name)
    }
}

fn wires<const N: usize>(wanted: bool, list: [(&str, u32); N]) -> impl Iterator<Item = Wire> {
    list.into_iter().filter(move |_| wanted).map(|(name, bits)| Wire::new(name, bits))
}

/// The ports that both modules have.
pub(super) fn shared_ports(design: &Design, names: &Names) -> Vec<Wire> {
    let halts = design.kind != Kind::Evaluator;
    let mut ports: Vec<_> = wires(halts, [("start_i", 1), ("done_o", 1), ("error_o", 1)]).collect();
    for name in names.registers().iter().take(design.machine_registers().count()).filter(|_| halts) {
        ports.extend(["i", "o"].map(|direction| Wire::new(format!("reg_{name}_{direction}"), 32)));
    }
    ports.extend(wires(true, [("phase_o", 3), ("collecting_o", 1)]));
    ports.extend(wires(design.uses_latch(Latch::Leds), [("leds_o", 8)]));
    ports.extend(wires(design.uses_port(Port::Button), [("button_i", 1)]));
    ports.extend(wires(design.uses_latch(Latch::Gpio), [("gpio_o", 8)]));
    ports.extend(wires(design.uses_port(Port::Gpio), [("gpio_i", 8)]));
    ports.extend(wires(design.uses_latch(Latch::Flash), [("flash_o", 3), ("flash_i", 1)]));
    ports
}

/// The ports of the core that the top uses up itself or leaves open.
pub(super) fn inner_ports(design: &Design) -> Vec<Wire> {
    let streams = [
        ("rx_data_i", 8),
        ("rx_valid_i", 1),
        ("rx_ready_o", 1),
        ("tx_data_o", 8),
        ("tx_valid_o", 1),
        ("tx_ready_i", 1),
        ("decoration_o", 1),
    ];
    let counters = [("cycles_o", 48), ("conses_o", 48), ("collections_o", 48), ("pushes_o", 48), ("max_depth_o", 24)];
    wires(design.has_streams(), streams)
        .chain(wires(design.traps.contains_key(&Trap::Interrupt), [("interrupt_i", 1), ("timeout_i", 1)]))
        .chain(wires(true, counters))
        .chain(wires(design.kind != Kind::Evaluator, [("instructions_o", 48)]))
        .collect()
}

pub fn core_ports(design: &Design, names: &Names) -> Vec<Wire> {
    wires(true, [("clk_i", 1), ("rst_i", 1)]).chain(inner_ports(design)).chain(shared_ports(design, names)).collect()
}

pub(crate) fn top_ports(design: &Design, names: &Names) -> Vec<Wire> {
    let serial = wires(design.has_streams(), [("uart_rx_i", 1), ("uart_tx_o", 1)]);
    wires(true, [("clk_i", 1), ("rst_i", 1)]).chain(serial).chain(shared_ports(design, names)).collect()
}
