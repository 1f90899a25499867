//! Fills each cycle with as many micro-operations as the buses allow.
//!
//! ```text
//! save env                      save env; unev <- t1
//! unev <- t1             =>     exp <- t0; dispatch on t0
//! exp <- t0
//! goto eval-dispatch
//! ```
//!
//! A word starts at a point of the program and takes every nearby operation that is ready and fits. If that finishes
//! the block, the word also takes the block's exit, or follows its jump and goes on (`thread-jumps`). Wherever it stops
//! is the start of another word. Whatever a trace can see keeps the order of the program.

use eceval_datapath::{Condition, Step, Trap};
use rustc_hash::FxHashMap;

use super::fold_checks::fold_checks;
use super::point::{Map, Point, WINDOW};
use super::slots::test_choices;
use super::word::{Open, may_pass, waits};
use super::{Draft, Flow, Schedule, WordId};
use crate::ir::{CONTROLLER, Callee, Exit, Op, Program, Rank, Routine};
use crate::passes::{Pass, Passes};
use crate::source::Diagnostic;

struct Packer<'a> {
    map: Map<'a>,
    passes: Passes,
    ids: FxHashMap<Point, WordId>,
    /// Where each word starts.
    starts: Vec<Point>,
}

/// A word so far, and where the next would start.
#[derive(Clone)]
struct Progress {
    word: Open,
    point: Point,
}

pub(super) fn pack(program: &Program, passes: Passes) -> Result<Schedule, Diagnostic> {
    let mut packer = Packer { map: Map::new(program), passes, ids: FxHashMap::default(), starts: Vec::new() };

    let reset = packer.word_at(packer.map.entry(program.reset));
    let labels = (0..program.entrances.len()).map(|id| packer.word_at(packer.map.entrance(id))).collect();
    let uses_stack = program.routines.iter().flat_map(Routine::ops).any(|op| matches!(op, Op::Push { .. } | Op::Pop));
    let can_happen = |trap: &Trap| uses_stack || !matches!(trap, Trap::StackOverflow | Trap::StackUnderflow);
    let traps = program.traps.iter().filter(|(trap, _)| can_happen(trap));
    let traps = traps.map(|(&trap, &handler)| (trap, packer.word_at(packer.map.entry(handler)))).collect();
    for id in program.present().filter(|&id| program.routines[id].called_indirectly) {
        packer.word_at(packer.map.entry(id));
    }

    // Drafting a word asks for those that it leads to.
    let mut words = Vec::new();
    while let Some(&start) = packer.starts.get(words.len()) {
        words.push(packer.draft(start, words.len())?);
    }
    let first_word = |id| packer.ids.get(&packer.map.past_jumps(packer.map.entry(id))).copied();
    let entries = program.present().filter_map(|id| Some((id, first_word(id)?))).collect();
    Ok(Schedule { words, reset, traps, labels, entries })
}

impl Packer<'_> {
    /// The word that starts here, which is drafted later if it is new.
    fn word_at(&mut self, point: Point) -> WordId {
        let point = self.map.past_jumps(point);
        *self.ids.entry(point).or_insert_with(|| {
            self.starts.push(point);
            self.starts.len() - 1
        })
    }

    fn draft(&mut self, start: Point, id: WordId) -> Result<Draft, Diagnostic> {
        let (word, flow) = self.fill(start, id)?;
        let (slots, steps) = word.close();
        let first_site = steps.iter().find_map(|step| if let Step::Site(site) = step { Some(*site) } else { None });
        let site = first_site.unwrap_or_else(|| self.map.block(start).site_before(start.done.first_open));
        let position = (start.block, start.done.first_open);
        Ok(Draft { slots, flow, steps, routine: start.routine, site, position, rank: Rank::default() })
    }

    /// Goes as far as one word can, and falls back on the last good place to stop.
    fn fill(&mut self, start: Point, id: WordId) -> Result<(Open, Flow), Diagnostic> {
        let mut now = Progress { word: Open::default(), point: start };
        let mut good = now.clone();
        let mut entered = Vec::new();
        let mut is_all_or_nothing = false;
        loop {
            if let Some(after_work) = self.take_ops(&mut now)?
                && !is_all_or_nothing
            {
                good = after_work;
            }
            if now.word.waits() {
                let otherwise = self.word_at(good.point);
                return Ok((good.word, Flow::Branch { condition: Condition::Waiting, then: id, otherwise }));
            }
            if !self.map.is_at_exit(now.point) {
                break;
            }

            let exit = &self.map.block(now.point).exit;
            let Some(next) = self.map.jump_target(now.point) else {
                let leads_to_no_word = matches!(exit, Exit::Return(_) | Exit::Halt { .. });
                if is_all_or_nothing && !leads_to_no_word {
                    break;
                }
                let is_idle = now.word.is_idle();
                match self.take_exit(&mut now.word, now.point) {
                    Some(flow) => return Ok((now.word, flow)),
                    None if is_idle => return Err(self.no_word_for(now.point, self.map.program.exit_text(exit))),
                    None => break,
                }
            };

            if !now.word.is_idle() && !self.passes.has(Pass::ThreadJumps) {
                break;
            }
            if now.word.is_idle() || is_all_or_nothing {
                good = Progress { word: now.word.clone(), point: next };
            }
            if entered.contains(&next) {
                break;
            }
            entered.push(next);
            is_all_or_nothing = !now.word.is_idle() && self.is_dear_to_split(now.point, next);
            now.point = next;
        }
        Ok((good.word, Flow::Jump(self.word_at(good.point))))
    }

    /// To stop part-way through a block that others enter at its start takes more words, which only hot code is worth.
    fn is_dear_to_split(&self, from: Point, block: Point) -> bool {
        let is_shared = block.routine != from.routine || self.map.is_join(block);
        is_shared && !(self.map.routine(from).hot && self.map.routine(block).hot)
    }

    /// Takes what it can of a block. Gives the state just after the last operation that was no site, if it took one:
    /// sites that follow belong with the work that comes after them.
    fn take_ops(&self, now: &mut Progress) -> Result<Option<Progress>, Diagnostic> {
        let block = self.map.block(now.point);
        let mut passed: Vec<&Op> = Vec::new();
        let (mut after_work, mut from) = (None, 0);
        while passed.len() < WINDOW
            && let Some((index, op)) = now.point.done.next_open(from, block)
        {
            from = index + 1;
            let has_room = op.is_site() || now.word.is_idle() || self.passes.has(Pass::Pack);
            let keeps_its_place = op.is_site() || waits(op);
            let is_its_turn = passed.iter().all(|earlier| !keeps_its_place && may_pass(op, earlier));
            if has_room && is_its_turn && now.word.add(op) {
                now.point.done.add(index);
                after_work = if op.is_site() { after_work } else { Some(now.clone()) };
            } else if passed.is_empty() && now.word.is_idle() {
                return Err(self.no_word_for(now.point, self.map.program.op_text(op)));
            } else {
                passed.push(op);
            }
        }
        Ok(after_work)
    }

    /// What does not fit in an empty word fits in none.
    fn no_word_for(&self, point: Point, text: String) -> Diagnostic {
        Diagnostic::internal(format!("no microword can do `{text}`, in `{}`", self.map.routine(point).name))
    }

    /// `None` if the exit needs a word of its own.
    fn take_exit(&mut self, word: &mut Open, point: Point) -> Option<Flow> {
        if !word.is_idle() && !self.passes.has(Pass::Pack) {
            return None;
        }
        let beside = |block| Point::start(point.routine, block);
        // The collector is called as if by the word that allocates, which must therefore know where it goes next.
        let may_choose = !word.allocates();
        match &self.map.block(point).exit {
            Exit::Goto(_) | Exit::TailCall { .. } | Exit::Resume(_) => {
                self.map.jump_target(point).map(|next| Flow::Jump(self.word_at(next)))
            }
            Exit::Branch { test, .. } => {
                let (mut test, mut is_ready) = (*test, true);
                test.each_use(|value| is_ready &= word.forward(value));
                let (condition, choices) = test_choices(test);
                (may_choose && is_ready && word.claim(choices)).then(|| {
                    let ways = self.ways(word, point);
                    Flow::Branch { condition, then: ways[0], otherwise: ways[1] }
                })
            }
            Exit::Dispatch { on, arms, .. } => (may_choose && word.steer_by(*on)).then(|| {
                let ways = self.ways(word, point);
                let (otherwise, scrubs) = (ways[arms.len()], self.scrubs(point));
                Flow::Dispatch { arms: arms.iter().map(|(tags, _)| *tags).zip(ways).collect(), otherwise, scrubs }
            }),
            Exit::JumpTo { label, otherwise } => (may_choose && word.steer_by(*label))
                .then(|| Flow::JumpToA { otherwise: self.word_at(beside(*otherwise)) }),
            Exit::Call { .. } if !may_choose || word.uses_link() => None,
            Exit::Call { callee: Callee::Direct(routine), then, .. } => {
                let target = Some(self.word_at(self.map.entry(*routine)));
                Some(Flow::Call { target, then: self.word_at(beside(*then)) })
            }
            Exit::Call { callee: Callee::Indirect(address), then, .. } => {
                word.steer_by(*address).then(|| Flow::Call { target: None, then: self.word_at(beside(*then)) })
            }
            Exit::Return(_) => (!word.uses_link()).then_some(Flow::Return),
            Exit::Halt { stop, report } => word.is_idle().then(|| Flow::Halt { stop: *stop, report: report.clone() }),
        }
    }

    /// The words that a test leads to, once `word` has taken what it safely can from them.
    fn ways(&mut self, word: &mut Open, point: Point) -> Vec<WordId> {
        let blocks = self.map.block(point).exit.successors();
        let mut ways: Vec<_> = blocks.iter().map(|&block| Point::start(point.routine, block)).collect();
        if self.passes.has(Pass::FoldChecks) {
            fold_checks(&self.map, word, &mut ways);
        }
        ways.into_iter().map(|way| self.word_at(way)).collect()
    }

    /// The dispatch of a machine's main loop clears the temporaries, as `(goto (reg continue))` does, if none is in use.
    fn scrubs(&self, point: Point) -> bool {
        let (program, block) = (self.map.program, self.map.block(point));
        let site = program.sites.get(block.site_before(block.ops.len()) as usize);
        let is_main_loop = site.is_some_and(|site| Some(&*site.block) == program.main_loop);
        let needs_none = |way| self.map.liveness(point).at_start(way).locals().next().is_none();
        let ways = block.exit.successors();
        // With two ways, the word may have taken work from them that loads a temporary.
        point.routine == CONTROLLER && is_main_loop && ways.len() > 2 && ways.into_iter().all(needs_none)
    }
}
