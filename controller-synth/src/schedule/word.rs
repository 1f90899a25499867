//! One microword as it is filled: what can share its cycle, and what may be carried out ahead of what.

use eceval_datapath::{Command, Port, Step};
use smallvec::smallvec;

use super::slots::{Choices, Fit, Slots, fit, op_choices};
use crate::ir::{Op, Value, Var};

/// A word being filled.
#[derive(Clone, Default)]
pub(super) struct Open {
    /// As they will be carried out, sites among them, each with the index of its claim.
    ops: Vec<(Op, usize)>,
    /// What the operations and the exit ask of the data paths.
    claims: Vec<Choices>,
    /// How the claims are met. A claim is added only with a fit, so a word always has one.
    fit: Fit,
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

/// Whether the two may be carried out in one cycle, if the buses allow.
fn may_share(later: &Op, earlier: &Op) -> bool {
    let writes = later.writes();
    !(earlier.writes().iter().any(|var| writes.contains(var))
        || has_effect(later) && has_effect(earlier)
        // A word that waits is repeated, and so would the other be.
        || waits(later)
        || waits(earlier)
        || matches!((later, earlier), (Op::Compute { .. }, Op::Cons { .. })))
}

impl Open {
    fn work(&self) -> impl Iterator<Item = &Op> {
        self.ops.iter().map(|(op, _)| op).filter(|op| !op.is_site())
    }

    pub(super) fn waits(&self) -> bool {
        self.work().any(waits)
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

    /// Whether the data paths can do this too. If not, the word is as it was.
    pub(super) fn claim(&mut self, choices: Choices) -> bool {
        self.claims.push(choices);
        match fit(&self.claims) {
            Some(fit) => {
                self.fit = fit;
                true
            }
            None => {
                self.claims.pop();
                false
            }
        }
    }

    /// Whether the operation can share the word, which then has it.
    pub(super) fn add(&mut self, op: &Op) -> bool {
        let (mut op, mut is_ready) = (op.clone(), true);
        op.each_use(|value| is_ready &= self.forward(value));
        let can_share = op.is_site() || self.work().all(|earlier| may_share(&op, earlier));
        let is_added = is_ready && can_share && self.claim(op_choices(&op));
        if is_added {
            self.ops.push((op, self.claims.len() - 1));
        }
        is_added
    }

    /// Claims bus A for choosing the next word.
    pub(super) fn steer_by(&mut self, mut value: Value) -> bool {
        self.forward(&mut value) && self.claim(smallvec![Slots::on_a(value)])
    }

    pub(super) fn close(self) -> (Slots, Vec<Step>) {
        let mut steps = Vec::new();
        for (op, claim) in self.ops {
            match op {
                Op::Site(site) => steps.push(Step::Site(site)),
                _ => steps.extend(self.fit.parts[claim].steps()),
            }
        }
        (self.fit.whole, steps)
    }
}
