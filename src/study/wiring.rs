//! The parts of the data paths, and the wires that a microword uses. A machine has just those that some word does.

use std::collections::BTreeSet;

use eceval_datapath::{
    Access, Bus, Command, Condition, Design, Function, Microword, Next, Port, RegisterId, Source, symbol_literal,
};

/// In the order in which they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Register(RegisterId),
    Constants,
    Alu,
    Multiplier,
    Divider,
    Free,
    StackPointer,
    Memory,
    Car,
    Cdr,
    TagTest,
    Comparator,
    Sequencer,
    Console,
    Pins,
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
    pub(super) fn name(self, design: &Design) -> String {
        match self {
            Part::Register(register) => return symbol_literal(design.register_name(register)),
            Part::Constants => "constants",
            Part::Alu => "ALU",
            Part::Multiplier => "multiplier",
            Part::Divider => "divider",
            Part::Free => "free",
            Part::StackPointer => "stack pointer",
            Part::Memory => "memory",
            Part::Car => "mem.car",
            Part::Cdr => "mem.cdr",
            Part::TagTest => "tag test",
            Part::Comparator => "comparator",
            Part::Sequencer => "controller",
            Part::Console => "console",
            Part::Pins => "status and pins",
            Part::Image => "image ROM",
        }
        .into()
    }

    /// An identifier that is safe in DOT and in a page.
    pub(super) fn id(self) -> String {
        match self {
            Part::Register(RegisterId(index)) => format!("r{index}"),
            unit => format!("{unit:?}").to_lowercase(),
        }
    }
}

pub(super) fn wire_id((part, link): Wire) -> String {
    let link = match link {
        Link::From(bus) => format!("from-{bus:?}"),
        Link::To(bus) => format!("to-{bus:?}"),
        Link::FromResult => "from-result".into(),
        Link::ToResult => "to-result".into(),
        Link::Feeds(other) => format!("to-{}", other.id()),
    };
    format!("{}-{}", part.id(), link.to_lowercase())
}

pub(super) fn parts(wires: &BTreeSet<Wire>) -> BTreeSet<Part> {
    let fed = wires.iter().filter_map(|(_, link)| if let Link::Feeds(part) = link { Some(*part) } else { None });
    wires.iter().map(|(part, _)| *part).chain(fed).collect()
}

pub(super) fn wires(word: &Microword) -> BTreeSet<Wire> {
    let mut wires = BTreeSet::new();
    for (bus, source) in [(Bus::A, word.a), (Bus::B, word.b)] {
        wires.extend(source.map(|source| (driver(source), Link::To(bus))));
    }
    wires.extend(word.copy.map(|register| (Part::Register(register), Link::From(Bus::A))));
    if let Some(register) = word.result {
        wires.insert((Part::Register(register), Link::FromResult));
        wires.extend(function_wires(word.action.function));
    }
    wires.extend(word.action.access.into_iter().flat_map(access_wires));
    if let Some(command) = word.action.command {
        let buses = [(Bus::A, command.reads_a()), (Bus::B, command.reads_b())];
        wires.extend(buses.into_iter().filter(|(_, read)| *read).map(|(bus, _)| (obeyer(command), Link::From(bus))));
    }
    wires.extend(steering_wires(word.next));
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

fn function_wires(function: Function) -> Vec<Wire> {
    let (part, mut wires) = match function {
        Function::PassB => (Part::Alu, vec![(Part::Alu, Link::From(Bus::B))]),
        Function::NewCell(_) => (Part::Free, Vec::new()),
        Function::Input(port) => (port_owner(port), Vec::new()),
        _ => (Part::Alu, from_both(Part::Alu)),
    };
    wires.push((part, Link::ToResult));
    wires
}

fn access_wires(access: Access) -> Vec<Wire> {
    let address_from = |part| (part, Link::Feeds(Part::Memory));
    let read = |address| vec![address, (Part::Memory, Link::Feeds(Part::Car)), (Part::Memory, Link::Feeds(Part::Cdr))];
    match access {
        Access::Read(bus) => read((Part::Memory, Link::From(bus))),
        Access::Pop => read(address_from(Part::StackPointer)),
        Access::WriteCar | Access::WriteCdr => from_both(Part::Memory),
        Access::Allocate => [from_both(Part::Memory), vec![address_from(Part::Free)]].concat(),
        Access::PushBoth => [from_both(Part::Memory), vec![address_from(Part::StackPointer)]].concat(),
        Access::Save | Access::Push => vec![(Part::Memory, Link::From(Bus::A)), address_from(Part::StackPointer)],
    }
}

fn steering_wires(next: Next) -> Vec<Wire> {
    let (test, mut wires) = match next {
        Next::Branch { condition: Condition::Tag(_), .. } | Next::Dispatch { .. } => {
            (Part::TagTest, vec![(Part::TagTest, Link::From(Bus::A))])
        }
        Next::Branch { condition: Condition::Fixnums, .. } => (Part::TagTest, from_both(Part::TagTest)),
        Next::Branch { condition: Condition::Equal | Condition::Less | Condition::Fits, .. } => {
            (Part::Comparator, from_both(Part::Comparator))
        }
        Next::CallA | Next::JumpToA { .. } => return vec![(Part::Sequencer, Link::From(Bus::A))],
        _ => return Vec::new(),
    };
    wires.push((test, Link::Feeds(Part::Sequencer)));
    wires
}

fn port_owner(port: Port) -> Part {
    match port {
        Port::Receive => Part::Console,
        Port::StackPointer | Port::MaxDepth | Port::PushesLow | Port::PushesHigh => Part::StackPointer,
        Port::Free => Part::Free,
        Port::Quotient | Port::Remainder => Part::Divider,
        Port::ProductLow | Port::ProductHigh => Part::Multiplier,
        Port::Link => Part::Sequencer,
        Port::Image => Part::Image,
        Port::Phase | Port::Runtime | Port::Button | Port::Gpio | Port::Flash => Part::Pins,
    }
}

fn obeyer(command: Command) -> Part {
    match command {
        Command::Send => Part::Console,
        Command::Set(_) => Part::Pins,
        Command::SetStackPointer | Command::ClearStatistics => Part::StackPointer,
        Command::SetFree | Command::SetLimit => Part::Free,
        Command::Multiply => Part::Multiplier,
        Command::Divide | Command::DivideSigned | Command::DivideOn | Command::SetRemainder => Part::Divider,
        Command::PushLink => Part::Sequencer,
        Command::FetchImage => Part::Image,
    }
}
