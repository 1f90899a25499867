//! What is known at a point of a routine: which variables hold the same word, its tag, and the contents of cells.

use eceval_datapath::{Function, TagPattern, TagSet, Word};

use crate::ir::{Constant, Test, Value, Var};

/// Facts of each kind that are kept. Forgetting is always safe, and keeps the pass linear.
const MOST_FACTS: usize = 48;

/// Stands for a word. Variables with the same number are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Constant(Constant),
    Unknown(u32),
}

#[derive(Clone, Default)]
pub(super) struct Facts {
    /// Oldest first.
    pub(super) holders: Vec<(Var, Number)>,
    pub(super) tags: Vec<(Number, TagSet)>,
    pub(super) cells: Vec<(Number, [Number; 2])>,
}

pub(super) fn find<K: PartialEq, V: Copy>(facts: &[(K, V)], key: K) -> Option<V> {
    facts.iter().find(|(known, _)| *known == key).map(|&(_, value)| value)
}

pub(super) fn record<K: PartialEq, V>(facts: &mut Vec<(K, V)>, key: K, value: V) {
    facts.retain(|(known, _)| *known != key);
    if facts.len() == MOST_FACTS {
        facts.remove(0);
    }
    facts.push((key, value));
}

impl Facts {
    pub(super) fn number(&self, value: Value) -> Option<Number> {
        match value {
            Value::Constant(constant) => Some(Number::Constant(constant)),
            Value::Var(var) => find(&self.holders, var),
        }
    }

    pub(super) fn tags(&self, value: Value) -> TagSet {
        match self.number(value) {
            Some(Number::Constant(constant)) => TagSet::of(constant.tag()),
            number => number.and_then(|number| find(&self.tags, number)).unwrap_or(TagSet::ALL),
        }
    }

    /// The best place to get a word from: best is where no temporary need stay alive for it.
    pub(super) fn holder(&self, number: Number, from_memory: bool) -> Option<Value> {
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

    pub(super) fn improve(&self, value: &mut Value, from_memory: bool) {
        *value = self.number(*value).and_then(|number| self.holder(number, from_memory)).unwrap_or(*value);
    }

    pub(super) fn forget(&mut self, gone: impl Fn(Var) -> bool) {
        self.holders.retain(|&(var, _)| !gone(var));
    }

    pub(super) fn meet(&mut self, other: &Facts) {
        self.holders.retain(|fact| other.holders.contains(fact));
        self.cells.retain(|fact| other.cells.contains(fact));
        self.tags
            .retain_mut(|(number, tags)| find(&other.tags, *number).map(|theirs| *tags = *tags | theirs).is_some());
    }

    pub(super) fn outcome(&self, test: Test) -> Option<bool> {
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
    pub(super) fn cheaper(&self, test: Test) -> Test {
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
