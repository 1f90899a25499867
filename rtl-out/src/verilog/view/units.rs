//! The design's units as instances in the core, and what they add to the result bus and to waiting.

use eceval_datapath::unit::{Direction, Drive, Setting, Terminal, Unit, UnitId};
use eceval_datapath::{CoreWire, Line, Port};

use super::{View, Wire};
use crate::verilog::slice;

pub(in crate::verilog) struct Instance {
    pub(in crate::verilog) attribute: &'static str,
    pub(in crate::verilog) module: String,
    pub(in crate::verilog) name: String,
    /// For the outputs that no wire or port of the core takes.
    pub(in crate::verilog) wires: Vec<Wire>,
    /// Each terminal's name, padded so that they line up, and what it is joined to.
    pub(in crate::verilog) connections: Vec<(String, String)>,
    /// Ports of the core, and the wires that drive them.
    pub(in crate::verilog) pins: Vec<(String, String)>,
}

/// What can drive the result bus besides the ALU: the line that selects it, and its value in 32 bits.
pub(in crate::verilog) struct Tap {
    pub(in crate::verilog) select: String,
    pub(in crate::verilog) value: String,
}

fn any(terms: impl Iterator<Item = String>, bits: u32) -> String {
    let terms: Vec<_> = terms.collect();
    if terms.is_empty() { format!("{bits}'d0") } else { terms.join(" || ") }
}

impl View<'_> {
    pub(in crate::verilog) fn instances(&self) -> Vec<Instance> {
        self.design.units().map(|(id, unit)| self.instance(id, unit)).collect()
    }

    fn instance(&self, id: UnitId, unit: &Unit) -> Instance {
        let terminals = unit.circuit.terminals();
        let longest = terminals.iter().map(|terminal| terminal.name.len()).max().unwrap_or(0);
        let connection = |terminal: &Terminal| {
            let drive = unit.inputs.iter().find(|(input, _)| input == terminal);
            let net = drive.map_or_else(|| unit.wire(terminal), |(_, drive)| self.driver(id, terminal, drive));
            (format!("{:longest$}", terminal.name), net)
        };
        let is_output = |terminal: &&Terminal| terminal.direction == Direction::Out;
        let is_its_own = |terminal: &&Terminal| unit.outputs.iter().all(|(output, _)| output != *terminal);
        let wires = terminals.iter().filter(is_output).filter(is_its_own);
        let pins = unit.pins.iter().filter(|pin| is_output(&&pin.terminal));
        Instance {
            attribute: if unit.is_on_slowest_path { self.apart() } else { "" },
            module: unit.circuit.module.clone(),
            name: format!("u_{}", unit.identifier()),
            wires: wires.map(|output| Wire::new(unit.wire(output), output.bits)).collect(),
            connections: terminals.iter().map(connection).collect(),
            pins: pins.map(|pin| (pin.port(), unit.wire(&pin.terminal))).collect(),
        }
    }

    fn driver(&self, id: UnitId, input: &Terminal, drive: &Drive) -> String {
        let catalogue = &self.design.catalogue;
        match drive {
            Drive::Wire(wire) => slice(wire.name(), wire.bits(), 0..input.bits),
            Drive::Pin(index) => catalogue[id].pins[*index].port(),
            Drive::Constant(Setting(value)) => format!("{}'d{}", input.bits, value(self.design)),
            Drive::Lines(sources) => {
                let lines = sources.iter().filter_map(|&source| catalogue.line(id, source));
                any(lines.filter(|&line| self.has(line)).map(Line::name), input.bits)
            }
        }
    }

    /// Whether some unit takes this wire of the core.
    pub(in crate::verilog) fn is_read(&self, wire: CoreWire) -> bool {
        self.design.units().any(|(_, unit)| unit.reads(wire))
    }

    /// The wires that units drive, each with whether this design has its unit.
    pub(in crate::verilog) fn unit_wires(&self) -> Vec<(Wire, bool)> {
        CoreWire::FROM_UNITS.iter().map(|&wire| (Wire::new(wire.name(), wire.bits()), self.is_driven(wire))).collect()
    }

    pub(super) fn is_driven(&self, wire: CoreWire) -> bool {
        self.design.units().flat_map(|(_, unit)| &unit.outputs).any(|&(_, driven)| driven == wire)
    }

    pub(in crate::verilog) fn taps(&self) -> Vec<Tap> {
        let label = format!("{{TAG_LABEL, {}}}", self.widened("link", self.state_bits, 24));
        let mut taps = vec![
            (Line::Allocate, format!("{{{}, free}}", self.line(Line::NewTag)), 31),
            (Line::In(Port::Link), label, 31),
            (Line::In(Port::Image), "image_word".to_owned(), self.word_bits),
        ];
        for (id, unit) in self.design.units() {
            taps.extend(self.design.catalogue.ports_of(id).zip(&unit.ports).map(|(port, wiring)| {
                let value = slice(&unit.wire(&wiring.output), wiring.output.bits, wiring.bits.clone());
                (Line::In(port), value, wiring.bits.end - wiring.bits.start)
            }));
        }
        taps.retain(|&(line, ..)| self.has(line));
        taps.into_iter()
            .map(|(line, value, bits)| Tap { select: self.wanted(line), value: self.widened(&value, bits, 32) })
            .collect()
    }

    /// The expression that says that the word must repeat.
    pub(in crate::verilog) fn waiting(&self) -> String {
        let catalogue = &self.design.catalogue;
        let terms = self.design.units().flat_map(|(id, unit)| {
            let ports = catalogue.ports_of(id).map(Line::In).zip(unit.ports.iter().map(|port| &port.busy));
            let commands = catalogue.commands_of(id).map(Line::Do).zip(unit.commands.iter().map(|it| &it.busy));
            let raised = ports.chain(commands).filter(|&(line, _)| self.has(line));
            raised.filter_map(|(line, busy)| Some(format!("{} && {}", self.wanted(line), unit.wire(busy.as_ref()?))))
        });
        any(terms, 1)
    }
}
