//! The parts of the data paths, and the wires that a microword uses. A machine has just those that some word does.

use std::collections::BTreeSet;

use eceval_datapath::unit::{Shape, UnitId, Units};
use eceval_datapath::{
    Access, Bus, Command, Condition, CoreWire, Design, Function, Microword, Next, Operation, Port, RegisterId, Source,
    symbol_literal,
};

/// In the order in which they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Register(RegisterId),
    Constants,
    /// A unit of the shape of an operation. The other parts that hold a unit's id go by its shape too.
    Operator(UnitId),
    Pointer(UnitId),
    Memory,
    Car,
    Cdr,
    Test(UnitId),
    Sequencer,
    Device(UnitId),
    Image,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    From(Bus),
    To(Bus),
    FromResult,
    ToResult,
    /// Straight to another part.
    Feeds(Part),
}

pub(super) type Wire = (Part, Link);

impl Part {
    /// The box of a unit, which is that of the first unit with the same title.
    fn of(units: &Units, unit: UnitId) -> Self {
        let figure = units[unit].figure;
        let first = units.iter().find(|(_, other)| other.figure == figure).map_or(unit, |(id, _)| id);
        match figure.shape {
            Shape::Operation => Part::Operator(first),
            Shape::Pointer => Part::Pointer(first),
            Shape::Test => Part::Test(first),
            Shape::Device => Part::Device(first),
        }
    }

    /// The box of the unit that drives a wire of the core.
    pub(super) fn driving(units: &Units, wire: CoreWire) -> Self {
        Self::of(units, units.driver_of(wire).expect("the built-in units drive each such wire"))
    }

    pub(super) fn performing(units: &Units, operation: Operation) -> Self {
        Self::of(units, units.named(operation.unit).expect("an operation names a built-in unit"))
    }

    pub(super) fn name(self, design: &Design) -> String {
        match self {
            Part::Register(register) => return symbol_literal(design.register_name(register)),
            Part::Operator(unit) | Part::Pointer(unit) | Part::Test(unit) | Part::Device(unit) => {
                design.catalogue[unit].figure.title
            }
            Part::Constants => "constants",
            Part::Memory => title_of_driver(design, CoreWire::SlowBusy).unwrap_or("memory"),
            Part::Car => "mem.car",
            Part::Cdr => "mem.cdr",
            Part::Sequencer => "controller",
            Part::Image => title_of_driver(design, CoreWire::Paging).unwrap_or("image ROM"),
        }
        .into()
    }

    /// An identifier that is safe in DOT and in a page.
    pub(super) fn id(self, units: &Units) -> String {
        match self {
            Part::Register(RegisterId(index)) => format!("r{index}"),
            Part::Operator(unit) | Part::Pointer(unit) | Part::Test(unit) | Part::Device(unit) => {
                format!("u_{}", units[unit].identifier())
            }
            part => format!("{part:?}").to_lowercase(),
        }
    }
}

/// A unit that the chip stalls for stands in the box of what it replaces.
fn title_of_driver(design: &Design, wire: CoreWire) -> Option<&'static str> {
    let mut units = design.units().map(|(_, unit)| unit);
    units.find(|unit| unit.outputs.iter().any(|&(_, driven)| driven == wire)).map(|unit| unit.figure.title)
}

pub(super) fn wire_id(units: &Units, (part, link): Wire) -> String {
    let link = match link {
        Link::From(bus) => format!("from-{bus:?}"),
        Link::To(bus) => format!("to-{bus:?}"),
        Link::FromResult => "from-result".into(),
        Link::ToResult => "to-result".into(),
        Link::Feeds(other) => format!("to-{}", other.id(units)),
    };
    format!("{}-{}", part.id(units), link.to_lowercase())
}

pub(super) fn parts(wires: &BTreeSet<Wire>) -> BTreeSet<Part> {
    let fed = wires.iter().filter_map(|(_, link)| if let Link::Feeds(part) = link { Some(*part) } else { None });
    wires.iter().map(|(part, _)| *part).chain(fed).collect()
}

pub(super) fn wires(units: &Units, word: &Microword) -> BTreeSet<Wire> {
    let mut wires = BTreeSet::new();
    for (bus, source) in [(Bus::A, word.a), (Bus::B, word.b)] {
        wires.extend(source.map(|source| (driver(source), Link::To(bus))));
    }
    wires.extend(word.copy.map(|register| (Part::Register(register), Link::From(Bus::A))));
    if let Some(register) = word.result {
        wires.insert((Part::Register(register), Link::FromResult));
        wires.extend(function_wires(units, word.action.function));
    }
    wires.extend(word.action.access.into_iter().flat_map(|access| access_wires(units, access)));
    if let Some(command) = word.action.command {
        let obeyer = match command {
            Command::PushLink => Part::Sequencer,
            Command::FetchImage => Part::Image,
            Command::Unit(command) => Part::of(units, command.unit),
        };
        let buses = [(Bus::A, command.reads_a()), (Bus::B, command.reads_b())];
        wires.extend(buses.into_iter().filter(|(_, read)| *read).map(|(bus, _)| (obeyer, Link::From(bus))));
    }
    wires.extend(steering_wires(units, word.next));
    wires
}

fn driver(source: Source) -> Part {
    match source {
        Source::Register(register) => Part::Register(register),
        Source::Car => Part::Car,
        Source::Cdr => Part::Cdr,
        Source::Constant(_) => Part::Constants,
    }
}

fn from_both(part: Part) -> Vec<Wire> {
    vec![(part, Link::From(Bus::A)), (part, Link::From(Bus::B))]
}

fn function_wires(units: &Units, function: Function) -> Vec<Wire> {
    let (part, buses): (_, &[Bus]) = match (function, function.operation()) {
        (Function::PassB, Some(operation)) => (Part::performing(units, operation), &[Bus::B]),
        (_, Some(operation)) => (Part::performing(units, operation), &[Bus::A, Bus::B]),
        (Function::Input(Port::Link), _) => (Part::Sequencer, &[]),
        (Function::Input(Port::Image), _) => (Part::Image, &[]),
        (Function::Input(Port::Unit(port)), _) => (Part::of(units, port.unit), &[]),
        (_, None) => (Part::driving(units, CoreWire::Free), &[]),
    };
    buses.iter().map(|&bus| Link::From(bus)).chain([Link::ToResult]).map(|link| (part, link)).collect()
}

fn access_wires(units: &Units, access: Access) -> Vec<Wire> {
    let address_from = |wire| (Part::driving(units, wire), Link::Feeds(Part::Memory));
    let read = |address| vec![address, (Part::Memory, Link::Feeds(Part::Car)), (Part::Memory, Link::Feeds(Part::Cdr))];
    match access {
        Access::Read(bus) => read((Part::Memory, Link::From(bus))),
        Access::Pop => read(address_from(CoreWire::StackAddress)),
        Access::WriteCar | Access::WriteCdr => from_both(Part::Memory),
        Access::Allocate => [from_both(Part::Memory), vec![address_from(CoreWire::Free)]].concat(),
        Access::PushBoth => [from_both(Part::Memory), vec![address_from(CoreWire::StackAddress)]].concat(),
        Access::Save | Access::Push => vec![(Part::Memory, Link::From(Bus::A)), address_from(CoreWire::StackAddress)],
    }
}

fn steering_wires(units: &Units, next: Next) -> Vec<Wire> {
    let tag_test = Part::driving(units, CoreWire::TagMatches);
    let (test, mut wires) = match next {
        Next::Branch { condition: Condition::Tag(_), .. } | Next::Dispatch { .. } => {
            (tag_test, vec![(tag_test, Link::From(Bus::A))])
        }
        Next::Branch { condition: Condition::Fixnums, .. } => (tag_test, from_both(tag_test)),
        Next::Branch { condition: Condition::Equal | Condition::Less | Condition::Fits, .. } => {
            let comparator = Part::driving(units, CoreWire::Equal);
            (comparator, from_both(comparator))
        }
        Next::CallA | Next::JumpToA { .. } => return vec![(Part::Sequencer, Link::From(Bus::A))],
        _ => return Vec::new(),
    };
    wires.push((test, Link::Feeds(Part::Sequencer)));
    wires
}
