//! One microword as it is filled: what can share its cycle, and what may be carried out ahead of what.

use eceval_datapath::{Command, Port, Step};
use smallvec::smallvec;

use super::slots::{Choices, Slots, fit, op_choices};
use crate::ir::{Op, Value, Var};

/// A word being filled.
#[derive(Clone, Default)]
pub(super) struct Open {
    /// As they will be carried out, sites among them.
    ops: Vec<Op>,
    choices: Vec<Choices>,
}

pub(super) fn waits(op: &Op) -> bool {
    matches!(op, Op::Command { command, .. } if command.waits()) || matches!(op, Op::Input { port, .. } if port.waits())
}

/// Whether it must keep its place among its like.
fn has_effect(op: &Op) -> bool {
    op.touches_memory() || matches!(op, Op::Input { .. } | Op::Command { .. })
}

/// Whether a trace can see it.
fn is_visible(op: &Op) -> bool {
    matches!(
        op,
        Op::Site(_)
            | Op::Push { .. }
            | Op::Pop
            | Op::WriteCar { .. }
            | Op::WriteCdr { .. }
            | Op::Cons { .. }
            | Op::Command { .. }
    ) || op.writes().iter().any(|var| matches!(var, Var::Register(_)))
}

/// Whether `later` may be carried out before `earlier`.
pub(super) fn may_pass(later: &Op, earlier: &Op) -> bool {
    let (writes, written) = (later.writes(), earlier.writes());
    let touches =
        |op: &Op, vars: &[Var]| op.uses().iter().any(|value| value.var().is_some_and(|var| vars.contains(&var)));
    !(touches(later, &written)
        || touches(earlier, &writes)
        || writes.iter().any(|var| written.contains(var))
        || has_effect(later) && has_effect(earlier)
        || is_visible(later) && is_visible(earlier)
        // An address worked out before an allocation would be stale after the collection that it may start.
        || matches!((later, earlier), (Op::Compute { .. }, Op::Cons { .. })))
}

impl Open {
    pub(super) fn work(&self) -> impl Iterator<Item = &Op> {
        self.ops.iter().filter(|op| !matches!(op, Op::Site(_)))
    }

    pub(super) fn is_idle(&self) -> bool {
        self.work().next().is_none()
    }

    pub(super) fn allocates(&self) -> bool {
        self.work().any(|op| matches!(op, Op::Cons { .. }))
    }

    pub(super) fn uses_link(&self) -> bool {
        self.work()
            .any(|op| matches!(op, Op::Input { port: Port::Link, .. } | Op::Command { command: Command::PushLink, .. }))
    }

    /// Makes `value` name where it is at the start of the cycle. False if it does not exist until the end.
    pub(super) fn forward(&self, value: &mut Value) -> bool {
        match self.work().find(|op| value.var().is_some_and(|var| op.writes().contains(&var))) {
            Some(Op::Move { from, .. }) => *value = *from,
            Some(_) => return false,
            None => {}
        }
        true
    }

    fn claim(&mut self, choices: Choices) -> bool {
        self.choices.push(choices);
        fit(&self.choices).is_some() || self.choices.pop().is_none()
    }

    pub(super) fn add(&mut self, op: &Op) -> bool {
        let (mut op, mut ready) = (op.clone(), true);
        op.each_use(|value| ready &= self.forward(value));
        let writes = op.writes();
        let clashes = |other: &Op| {
            other.writes().iter().any(|var| writes.contains(var))
                || has_effect(&op) && has_effect(other)
                || waits(other)
                || waits(&op)
                || matches!((&op, other), (Op::Compute { .. }, Op::Cons { .. }))
        };
        let added = ready && !self.work().any(clashes) && self.claim(op_choices(&op));
        if added {
            self.ops.push(op);
        }
        added
    }

    pub(super) fn note(&mut self, site: &Op) {
        self.ops.push(site.clone());
        self.choices.push(op_choices(site));
    }

    /// Claims bus A for choosing the next word.
    pub(super) fn steer_by(&mut self, mut value: Value) -> bool {
        self.forward(&mut value) && self.claim_for_exit(smallvec![Slots::on_a(value)])
    }

    pub(super) fn claim_for_exit(&mut self, choices: Choices) -> bool {
        let claimed = self.claim(choices);
        // Keeps `ops` and `choices` in step; a site past the end of the table is dropped when the word is closed.
        self.ops.extend(claimed.then_some(Op::Site(u32::MAX)));
        claimed
    }

    pub(super) fn close(&self) -> (Slots, Vec<Step>) {
        let (whole, chosen) = fit(&self.choices).unwrap_or_default();
        let mut steps = Vec::new();
        for (op, slots) in self.ops.iter().zip(chosen) {
            match op {
                Op::Site(u32::MAX) => {}
                Op::Site(site) => steps.push(Step::Site(*site)),
                _ => steps.extend(slots.steps()),
            }
        }
        (whole, steps)
    }
}
