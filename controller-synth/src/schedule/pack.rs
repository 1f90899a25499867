//! Fills each cycle with as many micro-operations as the buses allow.
//!
//! ```text
//! save env                      save env; unev <- t1
//! unev <- t1             =>     exp <- t0; read t0; dispatch on t0
//! exp <- t0
//! goto eval-dispatch
//! ```
//!
//! A word starts at a point of the program and takes every nearby operation that is ready and fits. It follows
//! jumps (`ThreadJumps`), and with a test it takes harmless operations from beyond the test (`FoldChecks`), so a
//! cell is read in the cycle that checks its tag. Whatever a trace can see keeps the order of the program.

use std::collections::BTreeMap;

use eceval_datapath::{Condition, Function, Step, Trap};
use rustc_hash::FxHashMap;

use super::slots::test_choices;
use super::word::{Open, may_pass, waits};
use super::{Draft, Flow, Schedule, WordId};
use crate::ir::{Block, BlockId, CONTROLLER, Callee, Exit, Op, Program, Routine, RoutineId, Var};
use crate::passes::{Liveness, Pass, Passes};

/// How many unfinished operations a word looks past.
const WINDOW: usize = 8;

/// A dispatch with this many arms is taken to be an evaluator's main loop. Like `(goto (reg continue))` in the
/// book's, it clears the temporaries.
const MAIN_DISPATCH: usize = 16;

/// Where a word starts: at operation `index`, with those that have a bit in `done` already carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Point {
    routine: RoutineId,
    block: BlockId,
    index: usize,
    done: u64,
    /// The `index` and `done` with which the next block is entered, if this one only jumps to it.
    ahead: (usize, u64),
}

impl Point {
    fn start(routine: RoutineId, block: BlockId) -> Self {
        Self { routine, block, index: 0, done: 0, ahead: (0, 0) }
    }

    fn finish(&mut self, index: usize) {
        self.done |= 1 << (index - self.index);
        let run = self.done.trailing_ones();
        self.index += run as usize;
        self.done = self.done.checked_shr(run).unwrap_or(0);
    }

    /// The next unfinished operation at or after `from`, if it is within reach.
    fn next_open(&self, from: usize, block: &Block) -> Option<usize> {
        (from.max(self.index)..block.ops.len().min(self.index + 64))
            .find(|index| self.done >> (index - self.index) & 1 == 0)
    }
}

struct Packer<'a> {
    program: &'a Program,
    passes: Passes,
    liveness: Vec<Liveness>,
    predecessors: Vec<Vec<usize>>,
    ids: FxHashMap<Point, WordId>,
    points: Vec<Point>,
}

pub(super) fn pack(program: &Program, passes: Passes) -> Schedule {
    let routines = || program.routines.iter();
    let liveness = routines().map(Liveness::new).collect();
    let predecessors = routines().map(Routine::predecessor_counts).collect();
    let mut packer = Packer { program, passes, liveness, predecessors, ids: FxHashMap::default(), points: Vec::new() };

    let reset = packer.word_at(packer.entry(program.reset));
    let labels = program.routines[CONTROLLER]
        .entries
        .iter()
        .map(|&entry| packer.word_at(Point::start(CONTROLLER, entry)))
        .collect();
    let uses_stack = routines().flat_map(Routine::ops).any(|op| matches!(op, Op::Push { .. } | Op::Pop));
    let traps = program
        .traps
        .iter()
        .filter(|(trap, _)| uses_stack || !matches!(trap, Trap::StackOverflow | Trap::StackUnderflow));
    let traps = traps.map(|(&trap, &handler)| (trap, packer.word_at(packer.entry(handler)))).collect();
    for id in program.present().filter(|&id| program.routines[id].called_indirectly) {
        packer.word_at(packer.entry(id));
    }
    let mut words = Vec::new();
    while let Some(&point) = packer.points.get(words.len()) {
        words.push(packer.draft(point, words.len()));
    }
    let entries: BTreeMap<_, _> =
        program.present().filter_map(|id| Some((id, *packer.ids.get(&packer.skip_jumps(packer.entry(id)))?))).collect();
    Schedule { words, reset, traps, labels, entries }
}

impl<'a> Packer<'a> {
    fn block(&self, point: Point) -> &'a Block {
        &self.program.routines[point.routine].blocks[point.block]
    }

    fn entry(&self, routine: RoutineId) -> Point {
        Point::start(routine, self.program.routines[routine].entries[0])
    }

    /// Where an exit leads if it always leads to the same place.
    fn jump_target(&self, point: Point) -> Option<Point> {
        match self.block(point).exit {
            Exit::Goto(next) => {
                Some(Point { index: point.ahead.0, done: point.ahead.1, ..Point::start(point.routine, next) })
            }
            Exit::TailCall { routine, .. } => Some(self.entry(routine)),
            Exit::Resume(entry) => Some(Point::start(CONTROLLER, self.program.routines[CONTROLLER].entries[entry])),
            _ => None,
        }
    }

    fn skip_jumps(&self, mut point: Point) -> Point {
        let mut seen = Vec::new();
        while let Some(next) =
            self.jump_target(point).filter(|_| point.index == self.block(point).ops.len() && !seen.contains(&point))
        {
            seen.push(point);
            point = next;
        }
        point
    }

    fn word_at(&mut self, point: Point) -> WordId {
        let point = self.skip_jumps(point);
        *self.ids.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.points.len() - 1
        })
    }

    fn draft(&mut self, start: Point, id: WordId) -> Draft {
        let (word, flow) = self.fill(start, id);
        let (slots, steps) = word.close();
        let first_site = steps.iter().find_map(|step| if let Step::Site(site) = step { Some(*site) } else { None });
        let site = first_site.unwrap_or_else(|| self.block(start).site_before(start.index));
        Draft { slots, flow, steps, routine: start.routine, site, position: (start.block, start.index) }
    }

    fn fill(&mut self, start: Point, id: WordId) -> (Open, Flow) {
        let (mut word, mut point) = (Open::default(), start);
        // The word as it is if nothing further proves worth taking.
        let mut settled = (word.clone(), point);
        let mut visited = Vec::new();
        // Cold code goes on into a shared block only to finish it, since stopping halfway would add words.
        let mut tentative = false;
        loop {
            if let Some(progress) = self.take_ops(&mut word, &mut point).filter(|_| !tentative) {
                settled = progress;
            }
            if word.work().any(waits) {
                let otherwise = self.word_at(settled.1);
                return (settled.0, Flow::Branch { condition: Condition::Waiting, then: id, otherwise });
            }
            if point.index < self.block(point).ops.len() {
                break;
            }
            let Some(next) = self.jump_target(point) else {
                let simple = matches!(self.block(point).exit, Exit::Return(_) | Exit::Halt { .. });
                match self.take_exit(word.clone(), point, !tentative || simple) {
                    Some(finished) => return finished,
                    None => break,
                }
            };
            if word.is_idle() {
                settled = (word.clone(), next);
            } else if !self.passes.has(Pass::ThreadJumps) {
                break;
            } else if tentative {
                settled = (word.clone(), next);
            }
            if visited.contains(&next) {
                break;
            }
            visited.push(next);
            let shared = next.routine != point.routine || self.predecessors[next.routine][next.block] > 1;
            let hot = [point, next].iter().all(|place| self.program.routines[place.routine].hot);
            tentative = shared && !hot && !word.is_idle();
            point = next;
        }
        (settled.0, Flow::Jump(self.word_at(settled.1)))
    }

    /// Takes what it can of a block. Gives the state just after the last real operation, if it took one: sites
    /// that follow belong with the work that comes after them.
    fn take_ops(&self, word: &mut Open, point: &mut Point) -> Option<(Open, Point)> {
        let block = self.block(*point);
        let mut passed: Vec<&Op> = Vec::new();
        let mut progress = None;
        let mut from = point.index;
        while let Some(index) = point.next_open(from, block).filter(|_| passed.len() < WINDOW) {
            from = index + 1;
            let op = &block.ops[index];
            let is_site = matches!(op, Op::Site(_));
            if is_site && passed.is_empty() {
                word.note(op);
                point.finish(index);
            } else if !is_site
                && (self.passes.has(Pass::Pack) || word.is_idle())
                && (passed.is_empty() || !waits(op))
                && passed.iter().all(|earlier| may_pass(op, earlier))
                && word.add(op)
            {
                point.finish(index);
                progress = Some((word.clone(), *point));
            } else {
                passed.push(op);
            }
        }
        progress
    }

    fn take_exit(&mut self, mut word: Open, point: Point, allowed: bool) -> Option<(Open, Flow)> {
        let exit = &self.block(point).exit;
        // The collector is called as if by the allocating word, which must therefore know where it goes next.
        let fits = match exit {
            Exit::Return(_) => !word.uses_link(),
            Exit::Call { .. } => !word.uses_link() && !word.allocates(),
            Exit::Halt { .. } => word.is_idle(),
            _ => !word.allocates(),
        };
        if !allowed || !fits || !self.passes.has(Pass::Pack) && !word.is_idle() {
            return None;
        }
        let flow = match exit {
            Exit::Branch { test, .. } => {
                let (mut test, mut ready) = (*test, true);
                test.each_use(|value| ready &= word.forward(value));
                let (condition, choices) = test_choices(test);
                (ready && word.claim_for_exit(choices)).then_some(())?;
                let next = self.successors(&mut word, point);
                Flow::Branch { condition, then: next[0], otherwise: next[1] }
            }
            Exit::Dispatch { on, arms, .. } => {
                word.steer_by(*on).then_some(())?;
                let next = self.successors(&mut word, point);
                let is_free = |block| self.liveness[point.routine].at_start(block).locals().next().is_none();
                Flow::Dispatch {
                    scrubs: point.routine == CONTROLLER
                        && arms.len() >= MAIN_DISPATCH
                        && exit.successors().into_iter().all(is_free),
                    arms: arms.iter().map(|(tags, _)| *tags).zip(next.iter().copied()).collect(),
                    otherwise: next[arms.len()],
                }
            }
            Exit::JumpTo { label, otherwise } => {
                word.steer_by(*label).then_some(())?;
                Flow::JumpToA { otherwise: self.word_at(Point::start(point.routine, *otherwise)) }
            }
            Exit::Call { callee, then, .. } => {
                let target = match *callee {
                    Callee::Direct(routine) => Some(self.word_at(self.entry(routine))),
                    Callee::Indirect(address) => word.steer_by(address).then_some(None)?,
                };
                Flow::Call { target, then: self.word_at(Point::start(point.routine, *then)) }
            }
            Exit::Halt { stop, report } => Flow::Halt { stop: *stop, report: report.clone() },
            _ => Flow::Return,
        };
        Some((word, flow))
    }

    /// The words that a test leads to, once `word` has taken what it safely can from them.
    fn successors(&mut self, word: &mut Open, point: Point) -> Vec<WordId> {
        let blocks = self.block(point).exit.successors();
        let mut points: Vec<_> = blocks.iter().map(|&block| Point::start(point.routine, block)).collect();
        if self.passes.has(Pass::FoldChecks) {
            // A read saves a cycle for sure, so reads have first claim on the buses. A dispatch takes nothing
            // else, since each set of words that it can lead to needs a table of its own.
            for reads_only in [true, false].into_iter().take(if blocks.len() > 2 { 1 } else { 2 }) {
                for next in &mut points {
                    let others: Vec<_> = blocks.iter().copied().filter(|&other| other != next.block).collect();
                    match self
                        .jump_target(*next)
                        .filter(|_| self.block(*next).is_idle() && matches!(self.block(*next).exit, Exit::Goto(_)))
                    {
                        Some(mut beyond) => {
                            self.speculate(word, &mut beyond, &others, reads_only);
                            next.ahead = (beyond.index, beyond.done);
                        }
                        None => self.speculate(word, next, &others, reads_only),
                    }
                }
            }
        }
        points.into_iter().map(|next| self.word_at(next)).collect()
    }

    fn speculate(&self, word: &mut Open, next: &mut Point, siblings: &[BlockId], reads_only: bool) {
        let (routine, block) = (&self.program.routines[next.routine], self.block(*next));
        let leads_to_error =
            matches!(block.exit, Exit::TailCall { routine, .. } if self.program.routines[routine].never_returns);
        if leads_to_error || !routine.hot && self.predecessors[next.routine][next.block] > 1 {
            return;
        }
        let liveness = &self.liveness[next.routine];
        let unneeded = |var| siblings.iter().all(|&other| !liveness.at_start(other).contains(var));
        let mut passed: Vec<&Op> = Vec::new();
        let mut taken = Vec::new();
        let mut from = next.index;
        while let Some(index) = next
            .next_open(from, block)
            .filter(|_| passed.iter().filter(|op| !matches!(op, Op::Site(_))).count() < WINDOW)
        {
            from = index + 1;
            let op = &block.ops[index];
            let harmless = match op {
                Op::Read(_) => true,
                // Whatever their operands, these give valid words.
                Op::Move { to: Var::Local(_), .. }
                | Op::Compute { to: Var::Local(_), function: Function::Add | Function::Subtract, .. } => !reads_only,
                _ => false,
            };
            if harmless
                && op.writes().into_iter().all(unneeded)
                && passed.iter().all(|earlier| may_pass(op, earlier))
                && word.add(op)
            {
                taken.push(index);
            } else {
                passed.push(op);
            }
        }
        taken.into_iter().for_each(|index| next.finish(index));
    }
}
