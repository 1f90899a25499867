//! Keeps track of what each terminal of a circuit is joined to while a unit is being described.

use std::panic::Location;

use super::{Direction, Mistake, Terminal};
use crate::{Bus, CoreWire, Design, Line};

/// What drives an input of a circuit. One that is narrower than its wire takes the low bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Drive {
    Wire(CoreWire),
    /// High while any of these is.
    Lines(Vec<Source>),
    /// The unit's pin of this index.
    Pin(usize),
    Constant(Setting),
}

/// A number that depends on the design.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Setting(pub fn(&Design) -> u32);

impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

/// A control line. The unit's own go by their places in its lists, since it has no number of its own yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Line(Line),
    Command(usize),
    Port(usize),
}

pub(super) struct Wiring {
    terminals: Vec<Terminal>,
    pub(super) inputs: Vec<(Terminal, Drive)>,
    pub(super) mistakes: Vec<Mistake>,
}

impl Wiring {
    /// The clock and the reset are joined by their names.
    pub(super) fn new(terminals: Vec<Terminal>) -> Self {
        let given = |terminal: &Terminal| match terminal.name.as_str() {
            "clk_i" => Some((terminal.clone(), Drive::Wire(CoreWire::Clock))),
            "rst_i" => Some((terminal.clone(), Drive::Wire(CoreWire::Clear))),
            _ => None,
        };
        Self { inputs: terminals.iter().filter_map(given).collect(), terminals, mistakes: Vec::new() }
    }

    #[track_caller]
    pub(super) fn complain(&mut self, message: String) {
        self.mistakes.push(Mistake { place: Location::caller(), message });
    }

    /// Joins an input to another wire than its name implies.
    pub(super) fn rewire(&mut self, name: &str, wire: CoreWire) {
        self.inputs.retain(|(terminal, _)| terminal.name != name);
        self.drive(name, wire.bits(), Drive::Wire(wire));
    }

    /// After a complaint it gives a stand-in, so that the description can go on.
    #[track_caller]
    pub(super) fn terminal(&mut self, name: &str, direction: Direction, most_bits: u32) -> Terminal {
        let kind = if direction == Direction::In { "input" } else { "output" };
        let candidates = self.terminals.iter().filter(|terminal| terminal.direction == direction);
        let message = match candidates.clone().find(|terminal| terminal.name == name) {
            Some(terminal) if terminal.bits <= most_bits => return terminal.clone(),
            Some(Terminal { bits, .. }) => {
                format!("the {kind} `{name}` has {bits} bits, and may have {most_bits} here")
            }
            None => {
                let known: Vec<_> = candidates.map(|terminal| terminal.name.as_str()).collect();
                format!("the circuit has no {kind} `{name}`; its {kind}s are: {}", known.join(", "))
            }
        };
        self.complain(message);
        Terminal { name: name.to_owned(), bits: 1, direction }
    }

    /// Several control lines can drive one input, and a wire can be named again. Anything else is a second driver.
    #[track_caller]
    pub(super) fn drive(&mut self, name: &str, most_bits: u32, drive: Drive) -> Terminal {
        let terminal = self.terminal(name, Direction::In, most_bits);
        match (self.inputs.iter_mut().find(|(known, _)| *known == terminal), drive) {
            (None, drive) => self.inputs.push((terminal.clone(), drive)),
            (Some((_, Drive::Lines(lines))), Drive::Lines(more)) => lines.extend(more),
            (Some((_, old)), new) if *old == new => {}
            (Some((_, Drive::Wire(CoreWire::BusB))), Drive::Wire(CoreWire::BusA)) => self.complain(format!(
                "the input `{name}` is already driven by bus B, and a first operand of two comes on bus A; describe \
                 this command before any that has `{name}` alone"
            )),
            (Some(_), _) => self.complain(format!("the input `{name}` is already driven by something else")),
        }
        terminal
    }

    /// Two operands come on bus A and bus B. One comes on bus B, unless its input already hangs on bus A.
    pub(super) fn buses_for(&self, operands: &[&str]) -> &'static [Bus] {
        let is_on_a = |name: &str| {
            self.inputs.iter().any(|(terminal, drive)| terminal.name == name && *drive == Drive::Wire(CoreWire::BusA))
        };
        match operands {
            [only] if !is_on_a(only) => &[Bus::B],
            _ => &[Bus::A, Bus::B],
        }
    }

    pub(super) fn open_inputs(&self) -> impl Iterator<Item = &Terminal> {
        let is_driven = |terminal: &Terminal| self.inputs.iter().any(|(driven, _)| driven == terminal);
        self.terminals.iter().filter(move |terminal| terminal.direction == Direction::In && !is_driven(terminal))
    }
}
