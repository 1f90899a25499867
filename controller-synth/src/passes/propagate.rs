//! Carries forward what is known: which variables hold the same word, its tag, and the contents of cells.
//!
//! ```text
//! if exp is pair                     if exp is pair
//!   a, b <- load exp                   a, b <- load exp
//!   if exp is pair            =>       unev <- b
//!     c, d <- load exp
//!     unev <- d
//! ```
//!
//! With `thread`, an edge also skips ahead over tests whose outcome is known along it.

use eceval_datapath::{Function, Gives, Port, Tag, TagPattern, TagSet, Word};

use crate::ir::{BlockId, Callee, Constant, Exit, Op, Routine, Test, Value, Var};

/// Facts of each kind that are kept. Forgetting is always safe, and keeps the pass linear.
const MOST_FACTS: usize = 48;

/// Stands for a word. Variables with the same number are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Number {
    Constant(Constant),
    Unknown(u32),
}

#[derive(Clone, Default)]
struct Facts {
    /// Oldest first.
    holders: Vec<(Var, Number)>,
    tags: Vec<(Number, TagSet)>,
    cells: Vec<(Number, [Number; 2])>,
}

fn find<K: PartialEq, V: Copy>(facts: &[(K, V)], key: K) -> Option<V> {
    facts.iter().find(|(known, _)| *known == key).map(|&(_, value)| value)
}

fn record<K: PartialEq, V>(facts: &mut Vec<(K, V)>, key: K, value: V) {
    facts.retain(|(known, _)| *known != key);
    if facts.len() == MOST_FACTS {
        facts.remove(0);
    }
    facts.push((key, value));
}

impl Facts {
    fn number(&self, value: Value) -> Option<Number> {
        match value {
            Value::Constant(constant) => Some(Number::Constant(constant)),
            Value::Var(var) => find(&self.holders, var),
        }
    }

    fn tags(&self, value: Value) -> TagSet {
        match self.number(value) {
            Some(Number::Constant(constant)) => TagSet::of(constant.tag()),
            number => number.and_then(|number| find(&self.tags, number)).unwrap_or(TagSet::ALL),
        }
    }

    /// The best place to get a word from: best is where no temporary need stay alive for it.
    fn holder(&self, number: Number, from_memory: bool) -> Option<Value> {
        if let Number::Constant(constant) = number {
            return Some(Value::Constant(constant));
        }
        let holders = self.holders.iter().filter(|(_, held)| *held == number).map(|&(var, _)| var);
        let rank = |var: &Var| match var {
            Var::Register(_) => 0,
            Var::Car | Var::Cdr => 1,
            Var::Local(_) => 2,
        };
        holders.filter(|var| from_memory || rank(var) != 1).min_by_key(rank).map(Value::Var)
    }

    fn improve(&self, value: &mut Value, from_memory: bool) {
        *value = self.number(*value).and_then(|number| self.holder(number, from_memory)).unwrap_or(*value);
    }

    fn forget(&mut self, gone: impl Fn(Var) -> bool) {
        self.holders.retain(|&(var, _)| !gone(var));
    }

    fn meet(&mut self, other: &Facts) {
        self.holders.retain(|fact| other.holders.contains(fact));
        self.cells.retain(|fact| other.cells.contains(fact));
        self.tags
            .retain_mut(|(number, tags)| find(&other.tags, *number).map(|theirs| *tags = *tags | theirs).is_some());
    }

    fn outcome(&self, test: Test) -> Option<bool> {
        let within = |value, set: TagSet| match self.tags(value) {
            tags if tags.is_within(set) => Some(true),
            tags => (tags & set).is_empty().then_some(false),
        };
        let constant = |value| match self.number(value)? {
            Number::Constant(Constant::Layout(_)) | Number::Unknown(_) => None,
            Number::Constant(constant) => Some(constant),
        };
        let word = |value| Value::Constant(constant(value)?).word();
        match test {
            Test::Tag(value, pattern) => within(value, pattern.tags()?),
            Test::Equal(a, b) => match (constant(a), constant(b)) {
                (Some(a), Some(b)) => Some(a == b),
                _ if self.number(a).is_some() && self.number(a) == self.number(b) => Some(true),
                _ => None,
            },
            Test::Less(a, b) => Some(word(a)?.signed() < word(b)?.signed()),
            Test::Fixnums(a, b) => match [a, b].map(|value| within(value, TagSet::FIXNUM)) {
                [Some(true), Some(true)] => Some(true),
                either => either.contains(&Some(false)).then_some(false),
            },
            Test::Fits(function, a, b) => {
                if self.outcome(Test::Fixnums(a, b))? {
                    let (a, b) = (i64::from(word(a)?.signed()), i64::from(word(b)?.signed()));
                    return Some(Word::fixnum(if function == Function::Add { a + b } else { a - b }).is_some());
                }
                Some(false)
            }
        }
    }

    /// A test that needs one bus only, or no constant, where there is one.
    fn cheaper(&self, test: Test) -> Test {
        let is_fixnum = |value| self.tags(value).is_within(TagSet::FIXNUM);
        match test {
            Test::Equal(value, Value::Constant(constant)) | Test::Equal(Value::Constant(constant), value)
                if constant.tag().has_one_value() =>
            {
                Test::Tag(value, TagPattern::exactly(constant.tag()))
            }
            Test::Fixnums(a, b) if is_fixnum(a) => Test::Tag(b, TagPattern::FIXNUM),
            Test::Fixnums(a, b) if is_fixnum(b) => Test::Tag(a, TagPattern::FIXNUM),
            _ => test,
        }
    }
}

struct Propagation {
    numbers: u32,
    thread: bool,
}

pub(super) fn propagate(routine: &mut Routine, thread: bool) {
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

    let mut pass = Propagation { numbers: 0, thread };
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
            let target = pass.thread_edge(routine, next, &facts);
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

    /// Points `edge` past blocks that only ask what is known. Gives the block where work resumes.
    fn thread_edge(&self, routine: &mut Routine, edge: &mut BlockId, facts: &Facts) -> BlockId {
        // A loop of idle blocks must not keep the pass for ever.
        const LONGEST: usize = 64;
        let (mut sites, mut block) = (Vec::new(), *edge);
        let mut best = None;
        for _ in 0..if self.thread { LONGEST } else { 0 } {
            let here = &routine.blocks[block];
            let (next, decided) = match here.exit {
                _ if !here.is_idle() => break,
                Exit::Goto(next) => (next, false),
                Exit::Branch { test, then, otherwise } => match facts.outcome(facts.cheaper(test)) {
                    Some(outcome) => (if outcome { then } else { otherwise }, true),
                    None => break,
                },
                _ => break,
            };
            sites.extend(here.ops.iter().cloned());
            block = next;
            if decided {
                best = Some((sites.len(), block));
            }
        }
        let Some((passed, target)) = best else { return *edge };
        sites.truncate(passed);
        *edge = routine.add_block(sites, Exit::Goto(target), routine.blocks[*edge].site);
        target
    }
}
