//! Carries forward what is known: which variables hold the same word, its tag, and the contents of cells.
//!
//! ```text
//! if exp is pair                     if exp is pair
//!   a, b <- load exp                   a, b <- load exp
//!   if exp is pair            =>       unev <- b
//!     c, d <- load exp
//!     unev <- d
//! ```

use eceval_datapath::{Gives, Port, Tag, TagSet, Word};

use super::facts::{Facts, Number, find, record};
use crate::ir::{BlockId, Callee, Exit, Op, Routine, Test, Value, Var};

#[derive(Default)]
struct Propagation {
    /// How many unknown words have been given a number.
    numbers: u32,
}

pub(super) fn propagate(routine: &mut Routine) {
    propagate_along(routine, |_, edge, _| *edge);
}

/// `follow` is shown each edge with the facts that hold along it, and may change it. It gives the block that those
/// facts then reach.
pub(super) fn propagate_along(routine: &mut Routine, follow: impl Fn(&mut Routine, &mut BlockId, &Facts) -> BlockId) {
    let order = routine.reverse_postorder();
    let mut rank = vec![usize::MAX; routine.blocks.len()];
    order.iter().enumerate().for_each(|(place, &block)| rank[block] = place);
    // Nothing is known where control comes from outside or round a loop.
    let mut incoming: Vec<Option<Facts>> = vec![None; routine.blocks.len()];
    let loops = order.iter().flat_map(|&from| {
        let rank = &rank;
        routine.blocks[from].exit.successors().into_iter().filter(move |&to| rank[to] <= rank[from])
    });
    loops.chain(routine.entries.iter().copied()).for_each(|block| incoming[block] = Some(Facts::default()));

    let mut pass = Propagation::default();
    for id in order {
        let Some(mut facts) = incoming[id].take() else { continue };
        let mut ops = Vec::new();
        for op in std::mem::take(&mut routine.blocks[id].ops) {
            pass.op(&mut facts, op, &mut ops);
        }
        routine.blocks[id].ops = ops;
        let mut exit = routine.blocks[id].exit.clone();
        let mut edges = pass.exit(facts, &mut exit).into_iter();
        exit.each_successor(|next| {
            let facts = edges.next().unwrap_or_default();
            let target = follow(routine, next, &facts);
            match &mut incoming[target] {
                Some(known) => known.meet(&facts),
                unknown => *unknown = Some(facts),
            }
        });
        incoming.resize(routine.blocks.len(), None);
        routine.blocks[id].exit = exit;
    }
}

impl Propagation {
    fn fresh(&mut self) -> Number {
        self.numbers += 1;
        Number::Unknown(self.numbers)
    }

    fn number(&mut self, facts: &mut Facts, value: Value) -> Number {
        facts.number(value).unwrap_or_else(|| {
            let number = self.fresh();
            value.var().into_iter().for_each(|var| record(&mut facts.holders, var, number));
            number
        })
    }

    fn narrow(&mut self, facts: &mut Facts, value: Value, tags: TagSet) {
        let (tags, number) = (facts.tags(value) & tags, self.number(facts, value));
        record(&mut facts.tags, number, tags);
    }

    fn contents(&mut self, facts: &mut Facts, cell: Value) -> [Number; 2] {
        let cell = self.number(facts, cell);
        let halves = find(&facts.cells, cell).unwrap_or_else(|| [self.fresh(), self.fresh()]);
        record(&mut facts.cells, cell, halves);
        halves
    }

    fn op(&mut self, facts: &mut Facts, mut op: Op, out: &mut Vec<Op>) {
        // Saving registers round a call disturbs the memory's output before the arguments are read.
        let from_memory = !matches!(op, Op::Call { .. });
        op.each_use(|value| facts.improve(value, from_memory));
        match op {
            Op::Move { to, from } => {
                let number = self.number(facts, from);
                if facts.number(to.into()) == Some(number) && !matches!(to, Var::Register(_)) {
                    return;
                }
                record(&mut facts.holders, to, number);
            }
            Op::Compute { to, function, a, b } => {
                if let Some(word) = a
                    .word()
                    .zip(b.word())
                    .and_then(|(a, b)| function.apply(a, b))
                    .filter(|word| !word.is_pointer() && word.0 < Word::MARK.0)
                {
                    return self.op(facts, Op::Move { to, from: word.into() }, out);
                }
                let is_fixnum = |value| facts.tags(value).is_within(TagSet::FIXNUM);
                let tags = match function.operation().map(|operation| operation.gives) {
                    Some(Gives::Fixnum) => TagSet::FIXNUM,
                    Some(Gives::TagOfB) => facts.tags(b),
                    Some(Gives::FixnumIfEitherIs) if is_fixnum(a) || is_fixnum(b) => TagSet::FIXNUM,
                    Some(Gives::FixnumIfEitherIs | Gives::AnyTag) | None => TagSet::ALL,
                };
                self.define(facts, to, tags);
            }
            Op::Load { car, cdr, cell } => {
                let halves = self.contents(facts, cell);
                if let [Some(first), Some(second)] = halves.map(|half| facts.holder(half, false))
                    && second != car.into()
                {
                    self.op(facts, Op::Move { to: car, from: first }, out);
                    return self.op(facts, Op::Move { to: cdr, from: second }, out);
                }
                facts.forget(|var| matches!(var, Var::Car | Var::Cdr));
                record(&mut facts.holders, car, halves[0]);
                record(&mut facts.holders, cdr, halves[1]);
            }
            Op::Read(cell) => {
                let halves = self.contents(facts, cell);
                if [Var::Car, Var::Cdr].map(|half| facts.number(half.into())) == halves.map(Some) {
                    return;
                }
                record(&mut facts.holders, Var::Car, halves[0]);
                record(&mut facts.holders, Var::Cdr, halves[1]);
            }
            _ => self.side_effect(facts, &op),
        }
        out.push(op);
    }

    fn define(&mut self, facts: &mut Facts, var: Var, tags: TagSet) {
        facts.forget(|known| known == var);
        self.narrow(facts, var.into(), tags);
    }

    fn side_effect(&mut self, facts: &mut Facts, op: &Op) {
        let writes = op.writes();
        facts.forget(|var| writes.contains(&var));
        match *op {
            Op::Cons { to, tag, .. } => self.define(facts, to, TagSet::of(tag)),
            Op::Input { to, port: Port::Unit(_) } => self.define(facts, to, TagSet::FIXNUM),
            Op::WriteCar { .. } | Op::WriteCdr { .. } => facts.cells.clear(),
            Op::Call { .. } | Op::PushRegisters | Op::PopRegisters => {
                facts.cells.clear();
                facts.forget(|var| matches!(var, Var::Register(_)));
            }
            _ => {}
        }
    }

    /// Rewrites an exit, and gives the facts along each of its edges.
    fn exit(&mut self, mut facts: Facts, exit: &mut Exit) -> Vec<Facts> {
        let from_memory = !matches!(exit, Exit::Halt { .. } | Exit::Call { callee: Callee::Indirect(_), .. });
        exit.each_use(|value| facts.improve(value, from_memory));
        match exit {
            Exit::Branch { test, then, otherwise } => {
                *test = facts.cheaper(*test);
                if let Some(outcome) = facts.outcome(*test) {
                    *exit = Exit::Goto(if outcome { *then } else { *otherwise });
                    return vec![facts];
                }
                let mut failing = facts.clone();
                match *test {
                    Test::Tag(value, pattern) => pattern.tags().into_iter().for_each(|tags| {
                        self.narrow(&mut facts, value, tags);
                        failing.holders.clone_from(&facts.holders);
                        self.narrow(&mut failing, value, !tags);
                    }),
                    Test::Fixnums(a, b) | Test::Fits(_, a, b) => {
                        [a, b].into_iter().for_each(|value| self.narrow(&mut facts, value, TagSet::FIXNUM));
                    }
                    Test::Equal(..) | Test::Less(..) => {}
                }
                vec![facts, failing]
            }
            Exit::Dispatch { on, arms, .. } => {
                self.number(&mut facts, *on);
                let mut edges = vec![facts; arms.len() + 1];
                edges.iter_mut().zip(&*arms).for_each(|(facts, (tags, _))| self.narrow(facts, *on, *tags));
                edges
            }
            Exit::JumpTo { label, .. } => {
                // The jump clears the temporaries whichever way it goes.
                facts.forget(|var| !matches!(var, Var::Register(_)));
                self.narrow(&mut facts, *label, !TagSet::of(Tag::LABEL));
                vec![facts]
            }
            _ => vec![facts],
        }
    }
}
