//! How microcode reaches what lies beyond the registers and list memory. It reads ports, and gives commands.

use crate::unit::UnitId;

/// Something that can drive the result bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Port {
    /// Pops the latest return address.
    Link,
    /// The word of the image ROM that was last fetched.
    Image,
    /// Gives a fixnum.
    Unit(UnitPort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitPort {
    pub unit: UnitId,
    /// Among the unit's ports.
    pub index: u8,
    pub(crate) name: &'static str,
    pub(crate) waits: bool,
}

impl Port {
    /// The name in operations and listings.
    pub fn name(self) -> &'static str {
        match self {
            Port::Link => "link",
            Port::Image => "image",
            Port::Unit(port) => port.name,
        }
    }

    /// Whether a word that reads this port must repeat until the value is there.
    pub fn waits(self) -> bool {
        matches!(self, Port::Unit(UnitPort { waits: true, .. }))
    }
}

/// An order, whose operands are on the buses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Command {
    /// Makes the address on bus B the latest return address.
    PushLink,
    /// Reads the word of the image ROM whose index is on bus B.
    FetchImage,
    Unit(UnitCommand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitCommand {
    pub unit: UnitId,
    /// Among the unit's commands.
    pub index: u8,
    pub(crate) name: &'static str,
    pub(crate) waits: bool,
    pub(crate) reads_a: bool,
    pub(crate) reads_b: bool,
}

impl Command {
    /// The name in operations and listings.
    pub fn name(self) -> &'static str {
        match self {
            Command::PushLink => "push-link",
            Command::FetchImage => "fetch-image",
            Command::Unit(command) => command.name,
        }
    }

    /// Whether a word that gives this command must repeat until it is taken.
    pub fn waits(self) -> bool {
        matches!(self, Command::Unit(UnitCommand { waits: true, .. }))
    }

    pub fn reads_a(self) -> bool {
        matches!(self, Command::Unit(UnitCommand { reads_a: true, .. }))
    }

    pub fn reads_b(self) -> bool {
        !matches!(self, Command::Unit(UnitCommand { reads_b: false, .. }))
    }
}
