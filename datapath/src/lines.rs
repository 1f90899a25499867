//! The control lines, which run from the decoder to the data paths, and those that each part of a microword raises.

use crate::unit::identifier;
use crate::{Access, Action, Bus, Command, Condition, Function, Port, Sequencing, Stop};

macro_rules! lines {
    ($($(#[$about:meta])* $variant:ident = $name:literal: $bits:literal,)*) => {
        /// A control line. It is zero in every word that does not raise it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Line {
            $($(#[$about])* $variant,)*
            /// The word dispatches through the table of this number.
            Dispatch(u16),
            In(Port),
            Do(Command),
        }

        impl Line {
            /// Its name in the Verilog.
            pub fn name(self) -> String {
                match self {
                    $(Line::$variant => $name.to_owned(),)*
                    Line::Dispatch(table) => format!("dispatch_{table}"),
                    Line::In(port) => format!("in_{}", identifier(port.name())),
                    Line::Do(command) => format!("do_{}", identifier(command.name())),
                }
            }

            pub fn bits(self) -> u32 {
                match self {
                    $(Line::$variant => $bits,)*
                    Line::Dispatch(_) | Line::In(_) | Line::Do(_) => 1,
                }
            }
        }
    };
}

lines! {
    TakeLogic = "take_logic": 1,
    DatumLogic = "datum_logic": 2,
    TagLogic = "tag_logic": 2,
    TakeSum = "take_sum": 1,
    Subtract = "subtract": 1,
    NewTag = "new_tag": 7,

    Read = "read": 1,
    WriteCar = "write_car": 1,
    WriteCdr = "write_cdr": 1,
    /// The address is on bus A.
    AtA = "at_a": 1,
    AtB = "at_b": 1,
    Allocate = "allocate": 1,
    Push = "push": 1,
    Pop = "pop": 1,
    ZeroCdr = "zero_cdr": 1,
    /// The push counts in the statistics.
    Counted = "counted": 1,

    IfTag = "if_tag": 1,
    TagWant = "tag_want": 8,
    TagCare = "tag_care": 8,
    IfEqual = "if_equal": 1,
    IfLess = "if_less": 1,
    IfFixnums = "if_fixnums": 1,
    IfFits = "if_fits": 1,
    IfWaiting = "if_waiting": 1,
    WhenTrue = "when_true": 1,
    Call = "call": 1,
    ToA = "to_a": 1,
    ToLink = "to_link": 1,
    ToLabel = "to_label": 1,
    /// Clears the temporaries.
    Scrub = "scrub": 1,
    Stop = "stop": 2,
}

impl Line {
    /// Whether it changes some state, and so must stay low in a cycle that is stalled. The others only choose.
    pub fn has_effect(self) -> bool {
        use Line::*;
        match self {
            Read | WriteCar | WriteCdr | Allocate | Push | Pop | Call | ToLink | Scrub | In(_) | Do(_) => true,
            TakeLogic | DatumLogic | TagLogic | TakeSum | Subtract | NewTag | AtA | AtB | ZeroCdr | Counted | IfTag
            | TagWant | TagCare | IfEqual | IfLess | IfFixnums | IfFits | IfWaiting | WhenTrue | ToA | ToLabel
            | Stop | Dispatch(_) => false,
        }
    }
}

/// Lines, each with a value that is not zero.
pub type Raised = Vec<(Line, u32)>;

fn high(lines: &[Line]) -> Raised {
    lines.iter().map(|&line| (line, 1)).collect()
}

fn without_zeros(mut raised: Raised) -> Raised {
    raised.retain(|&(_, value)| value != 0);
    raised
}

impl Action {
    pub fn lines(self) -> Raised {
        let mut raised = match self.function {
            Function::NewCell(tag) => vec![(Line::NewTag, tag.0.into())],
            Function::Input(port) => high(&[Line::In(port)]),
            function => function.operation().iter().flat_map(|operation| operation.lines).copied().collect(),
        };
        raised.extend(self.access.into_iter().flat_map(|access| high(access.lines())));
        raised.extend(self.command.map(|command| (Line::Do(command), 1)));
        without_zeros(raised)
    }
}

impl Access {
    fn lines(self) -> &'static [Line] {
        use Line::{Allocate, AtA, AtB, Counted, Pop, Push, Read, WriteCar, WriteCdr, ZeroCdr};
        match self {
            Access::Read(Bus::A) => &[Read, AtA],
            Access::Read(Bus::B) => &[Read, AtB],
            Access::WriteCar => &[WriteCar, AtB],
            Access::WriteCdr => &[WriteCdr, AtA],
            Access::Allocate => &[WriteCar, WriteCdr, Allocate],
            Access::Save => &[WriteCar, WriteCdr, Push, ZeroCdr, Counted],
            Access::Push => &[WriteCar, WriteCdr, Push, ZeroCdr],
            Access::PushBoth => &[WriteCar, WriteCdr, Push],
            Access::Pop => &[Read, Pop],
        }
    }
}

impl Condition {
    fn lines(self) -> Raised {
        match self {
            Condition::Tag(pattern) => {
                vec![(Line::IfTag, 1), (Line::TagWant, pattern.want.into()), (Line::TagCare, pattern.care.into())]
            }
            Condition::Equal => high(&[Line::IfEqual]),
            Condition::Less => high(&[Line::IfLess]),
            Condition::Fixnums => high(&[Line::IfFixnums]),
            Condition::Fits => high(&[Line::IfFits]),
            Condition::Waiting => high(&[Line::IfWaiting]),
        }
    }
}

impl Sequencing {
    pub fn lines(self) -> Raised {
        without_zeros(match self {
            Sequencing::Jump => Vec::new(),
            Sequencing::Branch { condition, when } => [condition.lines(), vec![(Line::WhenTrue, when.into())]].concat(),
            Sequencing::Call => high(&[Line::Call]),
            Sequencing::CallA => high(&[Line::Call, Line::ToA]),
            Sequencing::Return => high(&[Line::ToLink]),
            Sequencing::JumpToA => high(&[Line::ToLabel, Line::Scrub]),
            Sequencing::Dispatch { table, scrubs } => vec![(Line::Dispatch(table), 1), (Line::Scrub, scrubs.into())],
            Sequencing::Halt(Stop::Idle) => vec![(Line::Stop, 1)],
            Sequencing::Halt(Stop::Done) => vec![(Line::Stop, 2)],
            Sequencing::Halt(Stop::Error) => vec![(Line::Stop, 3)],
        })
    }
}
