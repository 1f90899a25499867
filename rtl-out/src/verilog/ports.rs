//! The ports of `eceval_core` and `eceval_top`, which programs outside depend on.

use eceval_datapath::unit::{Direction, PlacedPin};
use eceval_datapath::{CoreWire, Design, Kind, Trap};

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

    /// A port's name without its `_i` or `_o`.
    pub(crate) fn stem(&self) -> &str {
        &self.name[..self.name.len() - 2]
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

/// Some bits of a wire that has `whole` bits.
pub(crate) fn slice(wire: &str, whole: u32, bits: std::ops::Range<u32>) -> String {
    match bits.end - bits.start {
        count if count == whole => wire.to_owned(),
        1 => format!("{wire}[{}]", bits.start),
        _ => format!("{wire}[{}:{}]", bits.end - 1, bits.start),
    }
}

/// A port, and what it is for.
#[derive(Clone, Debug)]
pub struct ChipPort<'a> {
    pub wire: Wire,
    pub carries: Carries<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Carries<'a> {
    In(Input),
    /// A wire that a unit drives.
    Wire(CoreWire),
    /// An output that the core's or the top's own text drives.
    Out,
    Pin(PlacedPin<'a>),
    PartPin(PlacedPin<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Input {
    Clock,
    Reset,
    Start,
    /// What a register of a machine that halts starts with. This is the value that the design has for it.
    FirstValue(u32),
    SerialRx,
    RxData,
    RxValid,
    TxReady,
    Interrupt,
    Timeout,
}

impl std::ops::Deref for ChipPort<'_> {
    type Target = Wire;

    fn deref(&self) -> &Wire {
        &self.wire
    }
}

fn input(stem: &str, bits: u32, input: Input) -> ChipPort<'static> {
    ChipPort { wire: Wire::new(format!("{stem}_i"), bits), carries: Carries::In(input) }
}

fn output(stem: &str, bits: u32) -> ChipPort<'static> {
    ChipPort { wire: Wire::new(format!("{stem}_o"), bits), carries: Carries::Out }
}

fn shown(stem: &str, wire: CoreWire) -> ChipPort<'static> {
    ChipPort { carries: Carries::Wire(wire), ..output(stem, wire.bits()) }
}

fn clock_and_reset() -> Vec<ChipPort<'static>> {
    vec![input("clk", 1, Input::Clock), input("rst", 1, Input::Reset)]
}

/// The ports that both modules have.
pub(super) fn shared_ports<'a>(design: &'a Design, names: &Names) -> Vec<ChipPort<'a>> {
    let mut ports = Vec::new();
    if let Kind::Halting { first_values, .. } = &design.kind {
        ports.extend([input("start", 1, Input::Start), output("done", 1), output("error", 1)]);
        for (name, first) in names.registers().iter().zip(first_values) {
            let stem = format!("reg_{name}");
            ports.extend([input(&stem, 32, Input::FirstValue(first.0)), output(&stem, 32)]);
        }
    }
    ports.extend([shown("phase", CoreWire::Phase), shown("collecting", CoreWire::Collecting)]);
    let wire = |placed: PlacedPin| Wire::new(placed.pin.port(), placed.bits());
    ports.extend(design.pins().map(|pin| ChipPort { wire: wire(pin), carries: Carries::Pin(pin) }));
    ports.extend(design.part_pins().map(|pin| ChipPort { wire: wire(pin), carries: Carries::PartPin(pin) }));
    ports
}

/// The ports of the core that the top uses up itself or leaves open.
pub(super) fn inner_ports(design: &Design) -> Vec<ChipPort<'static>> {
    let mut ports = Vec::new();
    if design.has_streams() {
        ports.extend([
            input("rx_data", 8, Input::RxData),
            input("rx_valid", 1, Input::RxValid),
            shown("rx_ready", CoreWire::RxReady),
            shown("tx_data", CoreWire::TxData),
            shown("tx_valid", CoreWire::TxValid),
            input("tx_ready", 1, Input::TxReady),
            shown("decoration", CoreWire::Decoration),
        ]);
    }
    if design.traps.contains_key(&Trap::Interrupt) {
        ports.extend([input("interrupt", 1, Input::Interrupt), input("timeout", 1, Input::Timeout)]);
    }
    ports.extend([
        shown("cycles", CoreWire::Cycles),
        shown("conses", CoreWire::Conses),
        shown("collections", CoreWire::Collections),
        shown("pushes", CoreWire::Pushes),
        shown("max_depth", CoreWire::MaxDepth),
    ]);
    ports.extend((design.kind != Kind::Evaluator).then(|| shown("instructions", CoreWire::Instructions)));
    ports
}

pub fn core_ports<'a>(design: &'a Design, names: &Names) -> Vec<ChipPort<'a>> {
    [clock_and_reset(), inner_ports(design), shared_ports(design, names)].concat()
}

pub(crate) fn top_ports<'a>(design: &'a Design, names: &Names) -> Vec<ChipPort<'a>> {
    let mut ports = clock_and_reset();
    if design.has_streams() {
        ports.extend([input("uart_rx", 1, Input::SerialRx), output("uart_tx", 1)]);
    }
    ports.extend(shared_ports(design, names));
    ports
}

/// The design's pins of one direction.
pub fn pins_of(design: &Design, direction: Direction) -> impl Iterator<Item = PlacedPin<'_>> {
    design.pins().filter(move |pin| pin.direction() == direction)
}
