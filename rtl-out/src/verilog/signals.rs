//! The control signals that each action and each way of sequencing raises.

use std::collections::BTreeMap;

use eceval_datapath::{Access, Action, Bus, Command, Condition, Design, Function, Sequencing, Stop, TagPattern};

/// A signal's name and its value. Signals that are not listed are zero.
pub(super) type Raised = Vec<(String, u32)>;

pub(super) fn identifier(name: &str) -> String {
    name.replace('-', "_")
}

pub(super) fn width(signal: &str) -> u32 {
    match signal {
        "datum_logic" | "tag_logic" | "stop" => 2,
        "new_tag" => 7,
        "tag_want" | "tag_care" => 8,
        _ => 1,
    }
}

fn flags<'a>(names: impl IntoIterator<Item = &'a str>) -> Raised {
    names.into_iter().map(|name| (name.to_owned(), 1)).collect()
}

pub(super) fn of_action(action: Action) -> Raised {
    // The logic unit's codes: 0 passes B, 1 passes A, 2 is and, 3 is exclusive or.
    let logic = |datum, tag| {
        vec![("take_logic".to_owned(), 1), ("datum_logic".to_owned(), datum), ("tag_logic".to_owned(), tag)]
    };
    let mut raised = match action.function {
        Function::PassB => logic(0, 0),
        Function::Retag => logic(1, 0),
        Function::And => logic(2, 2),
        Function::Xor => logic(3, 3),
        Function::Add => flags(["take_sum"]),
        Function::Subtract => flags(["take_sum", "subtract"]),
        Function::ShiftLeft => flags(["take_shifted", "shift_left"]),
        Function::ShiftRight => flags(["take_shifted"]),
        Function::NewCell(tag) => vec![("new_tag".to_owned(), tag.0.into())],
        Function::Input(port) => vec![(format!("take_{}", identifier(port.name())), 1)],
    };
    raised.extend(flags(
        match action.access {
            None => [].as_slice(),
            Some(Access::Read(Bus::A)) => &["read", "at_a"],
            Some(Access::Read(Bus::B)) => &["read", "at_b"],
            Some(Access::WriteCar) => &["write_car", "at_b"],
            Some(Access::WriteCdr) => &["write_cdr", "at_a"],
            Some(Access::Allocate) => &["write_car", "write_cdr", "allocate"],
            Some(Access::Save) => &["write_car", "write_cdr", "push", "zero_cdr", "counted"],
            Some(Access::Push) => &["write_car", "write_cdr", "push", "zero_cdr"],
            Some(Access::PushBoth) => &["write_car", "write_cdr", "push"],
            Some(Access::Pop) => &["read", "pop"],
        }
        .iter()
        .copied(),
    ));
    raised.extend(action.command.map(|command| (identifier(&command.name()), 1)));
    raised.extend(flags((action.command == Some(Command::DivideSigned)).then_some("divide")));
    raised.retain(|(_, value)| *value != 0);
    raised
}

pub(super) fn stop_code(stop: Stop) -> u32 {
    match stop {
        Stop::Idle => 1,
        Stop::Done => 2,
        Stop::Error => 3,
    }
}

pub(super) fn of_sequencing(sequencing: Sequencing) -> Raised {
    let pattern =
        |TagPattern { want, care }| [("tag_want".to_owned(), want.into()), ("tag_care".to_owned(), care.into())];
    let mut raised = match sequencing {
        Sequencing::Jump => Vec::new(),
        Sequencing::Branch { condition, when } => {
            let mut raised = flags([match condition {
                Condition::Tag(_) => "if_tag",
                Condition::Equal => "if_equal",
                Condition::Less => "if_less",
                Condition::Fixnums => "if_fixnums",
                Condition::Fits => "if_fits",
                Condition::Waiting => "if_waiting",
            }]);
            raised.extend(flags(when.then_some("when_true")));
            if let Condition::Tag(tested) = condition {
                raised.extend(pattern(tested));
            }
            raised
        }
        Sequencing::Call => flags(["call"]),
        Sequencing::CallA => flags(["call", "to_a"]),
        Sequencing::Return => flags(["to_link"]),
        Sequencing::JumpToA => flags(["to_label", "scrub"]),
        Sequencing::Dispatch { table, scrubs } => {
            vec![(format!("dispatch_{table}"), 1), ("scrub".to_owned(), scrubs.into())]
        }
        Sequencing::Halt(stop) => vec![("stop".to_owned(), stop_code(stop))],
    };
    raised.retain(|(_, value)| *value != 0);
    raised
}

/// The signals that a design ever raises, with their widths.
pub(super) struct Signals {
    pub(super) action: BTreeMap<String, u32>,
    pub(super) sequencing: BTreeMap<String, u32>,
}

impl Signals {
    pub(super) fn new(design: &Design) -> Self {
        let sized = |(name, _): (String, u32)| (name.clone(), width(&name));
        Self {
            action: design.actions().flat_map(of_action).map(sized).collect(),
            sequencing: design.encoding.sequencings.iter().copied().flat_map(of_sequencing).map(sized).collect(),
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.action.contains_key(name) || self.sequencing.contains_key(name)
    }
}
