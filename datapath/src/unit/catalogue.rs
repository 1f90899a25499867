//! The units that a microprogram may use: the built-in ones, and a user's after them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

use super::{Direction, Levels, Mistake, PlacedPin, Presence, Source, Terminal, Unit, identifier, placed};
use crate::{Bus, Command, CoreWire, Design, Line, Port, UnitCommand, UnitPort};

/// What the chip's other modules and wires are named after. A unit's are named after the unit.
const TAKEN_BY_MODULES: &[&str] = &[
    "board",
    "cache",
    "console",
    "core",
    "cut",
    "decoder",
    "dispatch",
    "do",
    "fifo",
    "fifo_ram",
    "flow_control",
    "image",
    "in",
    "max",
    "memory",
    "microcode",
    "reg",
    "registers",
    "rx",
    "selects",
    "sequencer",
    "slow",
    "tb",
    "top",
    "tx",
    "uart",
    "uart_rx",
    "uart_tx",
];

/// The chip's other ports and the wires that lead to them, and the other keys of a board file's `[pins]`.
const TAKEN_BY_PORTS: &[&str] = &[
    "clk",
    "clock",
    "collecting",
    "collecting_led",
    "collections",
    "conses",
    "cycles",
    "decoration",
    "done",
    "error",
    "error_led",
    "flash_hold_high",
    "hold_high",
    "instructions",
    "interrupt",
    "max_depth",
    "phase",
    "pushes",
    "reset",
    "rst",
    "running_led",
    "rx_data",
    "rx_ready",
    "rx_valid",
    "sdram_clock",
    "serial_rx",
    "serial_tx",
    "start",
    "timeout",
    "tx_data",
    "tx_ready",
    "tx_valid",
    "uart_rx",
    "uart_tx",
];

/// The index of a unit among the [`Units`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u8);

/// Cheap to clone.
#[derive(Clone)]
pub struct Units(Arc<Vec<Unit>>);

impl Default for Units {
    fn default() -> Self {
        static BUILT_IN: LazyLock<Units> = LazyLock::new(|| Units(Arc::new(crate::units::built_in())));
        BUILT_IN.clone()
    }
}

impl std::ops::Index<UnitId> for Units {
    type Output = Unit;

    fn index(&self, UnitId(index): UnitId) -> &Unit {
        &self.0[usize::from(index)]
    }
}

impl Units {
    pub fn iter(&self) -> impl Iterator<Item = (UnitId, &Unit)> {
        (0..=u8::MAX).map(UnitId).zip(self.0.iter())
    }

    pub fn named(&self, name: &str) -> Option<UnitId> {
        self.iter().find(|(_, unit)| unit.name == name).map(|(id, _)| id)
    }

    pub fn driver_of(&self, wire: CoreWire) -> Option<UnitId> {
        self.iter().find(|(_, unit)| unit.outputs.iter().any(|&(_, driven)| driven == wire)).map(|(id, _)| id)
    }

    pub fn ports_of(&self, unit: UnitId) -> impl Iterator<Item = Port> {
        let ports = (0..=u8::MAX).zip(&self[unit].ports);
        ports
            .map(move |(index, port)| Port::Unit(UnitPort { unit, index, name: port.name, waits: port.busy.is_some() }))
    }

    pub fn commands_of(&self, unit: UnitId) -> impl Iterator<Item = Command> {
        (0..=u8::MAX).zip(&self[unit].commands).map(move |(index, command)| {
            let [reads_a, reads_b] =
                [Bus::A, Bus::B].map(|bus| command.operands.iter().any(|operand| operand.0 == bus));
            let (name, waits) = (command.name, command.busy.is_some());
            Command::Unit(UnitCommand { unit, index, name, waits, reads_a, reads_b })
        })
    }

    pub fn port(&self, name: &str) -> Option<Port> {
        let of_units = self.iter().flat_map(|(id, _)| self.ports_of(id));
        [Port::Link, Port::Image].into_iter().chain(of_units).find(|port| port.name() == name)
    }

    pub fn command(&self, name: &str) -> Option<Command> {
        let of_units = self.iter().flat_map(|(id, _)| self.commands_of(id));
        [Command::PushLink, Command::FetchImage].into_iter().chain(of_units).find(|command| command.name() == name)
    }

    /// The control line that a unit's wiring means.
    pub fn line(&self, unit: UnitId, source: Source) -> Option<Line> {
        match source {
            Source::Line(line) => Some(line),
            Source::Command(index) => self.commands_of(unit).nth(index).map(Line::Do),
            Source::Port(index) => self.ports_of(unit).nth(index).map(Line::In),
        }
    }

    /// Whether a design, whose microprogram raises these lines, has the unit.
    pub(crate) fn is_needed(&self, unit: UnitId, design: &Design, raised: &BTreeSet<Line>) -> bool {
        let mut own = self.ports_of(unit).map(Line::In).chain(self.commands_of(unit).map(Line::Do));
        own.any(|line| raised.contains(&line))
            || match self[unit].presence {
                Presence::WhenUsed => false,
                Presence::WhenRaised(lines) => lines.iter().any(|line| raised.contains(line)),
                Presence::When(holds) => holds(design),
                Presence::Always => true,
            }
    }

    /// The pins of every unit that works no part. Their places do not depend on which units a design has.
    pub fn pins(&self) -> impl Iterator<Item = PlacedPin<'_>> {
        placed(self.iter().filter(|(_, unit)| !unit.works_a_part))
    }

    /// These units and one more, if it is sound and its names are free.
    pub fn with(&self, unit: Unit) -> Result<Self, Mistake> {
        let at_unit = |message| Err(Mistake { place: unit.place, message });
        if let Some(fault) = unit.circuit.fault() {
            return at_unit(format!("the circuit of `{}` cannot be used: {fault}", unit.name));
        }
        if unit.commands.is_empty() && unit.ports.is_empty() {
            return at_unit(format!("`{}` needs a command or a port, or no chip would have it", unit.name));
        }
        let most = usize::from(u8::MAX);
        if [self.0.len(), unit.commands.len(), unit.ports.len()].iter().any(|&count| count > most) {
            return at_unit(format!("a chip has at most {most} units, each with at most as many commands and ports"));
        }
        let all = Self(Arc::new(self.0.iter().cloned().chain([unit]).collect()));
        all.check_names()?;
        let excess =
            all.pins().find(|placed| placed.field.low + placed.bits() > Levels::BITS).map(|placed| placed.pin.place);
        match excess {
            Some(place) => {
                let message = format!("the units' pins have more than {} bits in one direction", Levels::BITS);
                Err(Mistake { place, message })
            }
            None => Ok(all),
        }
    }

    pub(crate) fn check_names(&self) -> Result<(), Mistake> {
        let taken = |names: &[&str]| Names(names.iter().map(|&name| (name.to_owned(), "the chip itself")).collect());
        let (mut modules, mut keys) = (taken(TAKEN_BY_MODULES), taken(TAKEN_BY_PORTS));
        let mut lines = taken(&["in_link", "in_image", "do_push_link", "do_fetch_image"]);
        let mut wires = taken(&[]);
        for (id, unit) in self.iter() {
            modules.claim(unit, unit.name, unit.identifier(), unit.place)?;
            for (command, wiring) in self.commands_of(id).zip(&unit.commands) {
                lines.claim(unit, wiring.name, Line::Do(command).name(), wiring.place)?;
            }
            for (port, wiring) in self.ports_of(id).zip(&unit.ports) {
                lines.claim(unit, wiring.name, Line::In(port).name(), wiring.place)?;
            }
            // Units that no design has together can drive the same wire of the core.
            let is_its_own =
                |output: &&Terminal| !unit.works_a_part || unit.outputs.iter().all(|(it, _)| it != *output);
            for output in unit.circuit.terminals().iter().filter(|it| it.direction == Direction::Out).filter(is_its_own)
            {
                wires.claim(unit, unit.name, unit.wire(output), unit.place)?;
            }
            for pin in &unit.pins {
                wires.claim(unit, pin.name, pin.port(), pin.place)?;
                for key in &pin.keys {
                    // The pins of a part can run both ways, and either of two units may work a flash.
                    if unit.works_a_part {
                        keys.0.remove(&key.key);
                    }
                    keys.claim(unit, pin.name, key.key.clone(), pin.place)?;
                }
                if identifier(pin.name).starts_with("reg_") {
                    let message = "a pin's name cannot begin with `reg-`, as the ports of registers do".into();
                    return Err(Mistake { place: pin.place, message });
                }
            }
        }
        Ok(())
    }
}

/// Identifiers of the Verilog, each with its owner.
struct Names(BTreeMap<String, &'static str>);

impl Names {
    fn claim(&mut self, unit: &Unit, name: &str, spelt: String, place: &'static Location) -> Result<(), Mistake> {
        let is_plain = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"-!?".contains(&byte);
        if !name.starts_with(|first: char| first.is_ascii_lowercase()) || !name.bytes().all(is_plain) {
            let message = format!("the name {name:?} must be a small letter, then small letters, digits and - ! ?");
            return Err(Mistake { place, message });
        }
        match self.0.insert(spelt, unit.name) {
            Some(owner) => Err(Mistake { place, message: format!("the name `{name}` is taken by {owner}") }),
            None => Ok(()),
        }
    }
}

/// Closures cannot be compared, so units are the same if their names are.
impl PartialEq for Units {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().map(|unit| unit.name).eq(other.0.iter().map(|unit| unit.name))
    }
}

impl fmt::Debug for Units {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.0.iter().map(|unit| unit.name)).finish()
    }
}

// The closures in a unit are only ever called on a model's own state, so a panic cannot leave this broken.
impl UnwindSafe for Units {}
impl RefUnwindSafe for Units {}
