//! Scheduling: from graphs of micro-operations to a sequence of microwords.

mod fold_checks;
mod layout;
mod pack;
mod point;
mod rank;
mod share;
mod slots;
mod word;

use std::collections::BTreeMap;

use eceval_datapath::{Condition, Step, Stop, TagSet, Trap};

use crate::Options;
use crate::ir::{Program, Rank, RoutineId, Value};
use crate::source::Diagnostic;
pub(crate) use slots::Slots;

/// An index into [`Schedule::words`]; after layout, an address.
pub(crate) type WordId = usize;

/// How a word chooses the next, before it is known which words are neighbours.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flow {
    Jump(WordId),
    Branch {
        condition: Condition,
        then: WordId,
        otherwise: WordId,
    },
    /// With no target, calls the address on bus A.
    Call {
        target: Option<WordId>,
        then: WordId,
    },
    Return,
    JumpToA {
        otherwise: WordId,
    },
    Dispatch {
        arms: Vec<(TagSet, WordId)>,
        otherwise: WordId,
        scrubs: bool,
    },
    Halt {
        stop: Stop,
        report: Vec<Value>,
    },
}

impl Flow {
    fn each_successor(&mut self, mut visit: impl FnMut(&mut WordId)) {
        match self {
            Flow::Jump(next) | Flow::JumpToA { otherwise: next } => visit(next),
            Flow::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(visit),
            Flow::Call { target, then } => target.iter_mut().chain([then]).for_each(visit),
            Flow::Dispatch { arms, otherwise, .. } => {
                arms.iter_mut().map(|(_, next)| next).chain([otherwise]).for_each(visit)
            }
            Flow::Return | Flow::Halt { .. } => {}
        }
    }
}

/// A microword whose constants and addresses are still symbolic.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(crate) slots: Slots,
    pub(crate) flow: Flow,
    pub(crate) steps: Vec<Step>,
    pub(crate) routine: RoutineId,
    /// In a controller, the site that the word works for first.
    pub(crate) site: u32,
    /// Sorts the words of a routine into the order of its text.
    position: (usize, usize),
    rank: Rank,
}

pub(crate) struct Schedule {
    pub(crate) words: Vec<Draft>,
    pub(crate) reset: WordId,
    pub(crate) traps: BTreeMap<Trap, WordId>,
    /// The first word of each of the program's entrances.
    pub(crate) labels: Vec<WordId>,
    /// The first word of each routine that is called.
    pub(crate) entries: BTreeMap<RoutineId, WordId>,
}

impl Schedule {
    fn each_root(&mut self, visit: impl FnMut(&mut WordId)) {
        let named = self.traps.values_mut().chain(&mut self.labels).chain(self.entries.values_mut());
        named.chain([&mut self.reset]).for_each(visit);
    }

    /// Keeps the words of `order`, in that order. `stands_for` maps each old word to one that is kept.
    fn reorder(&mut self, order: &[WordId], stands_for: impl Fn(WordId) -> WordId) {
        let mut places = vec![0; self.words.len()];
        order.iter().enumerate().for_each(|(place, &word)| places[word] = place);
        self.words = order.iter().map(|&word| self.words[word].clone()).collect();
        let rename = |word: &mut WordId| *word = places[stands_for(*word)];
        self.words.iter_mut().for_each(|word| word.flow.each_successor(rename));
        self.each_root(rename);
    }
}

/// In the result, each word that must be followed by another is.
pub(crate) fn schedule(program: &Program, options: &Options) -> Result<Schedule, Diagnostic> {
    let mut schedule = pack::pack(program, options.passes)?;
    if options.resident_words.is_some() {
        rank::rank(&mut schedule, program);
    }
    share::share(&mut schedule);
    layout::lay_out(&mut schedule, program, options.resident_words);
    Ok(schedule)
}

#[cfg(test)]
mod tests {
    use eceval_datapath::{Function, Word};

    use super::*;
    use crate::ir::{Exit, Level, Op, Routine, Test, Var};

    fn refusal(ops: Vec<Op>, exit: Exit) -> Option<String> {
        let mut routine = Routine { name: "f".into(), entries: vec![0], ..Routine::default() };
        routine.add_block(ops, exit, 0);
        let program = Program { level: Level::Allocated, routines: vec![routine], ..Program::default() };
        schedule(&program, &Options::default()).err().map(|error| error.message)
    }

    #[test]
    fn what_no_word_can_do_stops_the_compiler() {
        let (t0, one) = (Var::Local(0), Value::from(Word(1)));
        let difference = |a, b| Op::Compute { to: t0, function: Function::Subtract, a, b };
        let refused = |text| Some(format!("no microword can do `{text}`, in `f`"));
        assert_eq!(refusal(vec![difference(t0.into(), one)], Exit::Return(None)), None);
        assert_eq!(refusal(vec![difference(one, t0.into())], Exit::Return(None)), refused("t0 <- 1 - t0"));
        assert_eq!(refusal(vec![Op::Prefetch(one)], Exit::Return(None)), refused("prefetch 1"));
        let branch = Exit::Branch { test: Test::Less(one, one), then: 0, otherwise: 0 };
        assert_eq!(refusal(vec![], branch), refused("if 1 < 1 goto b0 else b0"));
    }
}
