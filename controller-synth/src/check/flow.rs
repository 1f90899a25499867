//! Works out what each label does to the registers and the stack, up to the jump that leaves it for a caller.
//!
//! The controller is run on symbols: a register holds what some register or stack slot held at the start, or a
//! label, or something unknown. Each label gets a summary of its ways out. A jump to a label applies that label's
//! summary, and if the way out turns out to be a known label, as after `(assign continue (label ...))`, the run
//! goes on there. Summaries are recomputed until none changes, which handles recursion.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use crate::Conventions;
use crate::machine::{Expression, Instruction, Kind, Machine, Operand};
use crate::source::Span;

/// A path that has pushed or popped more than this is not followed in detail.
const DEEPEST: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    /// What this register held at the start.
    Register(usize),
    /// What lay this far below the top of the stack at the start.
    Slot(usize),
    /// The block with this index. One past the last is the end of the controller.
    Label(usize),
    Unknown,
}

impl Symbol {
    fn join(&mut self, other: Symbol) {
        *self = if *self == other { other } else { Symbol::Unknown };
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Stack {
    pub(super) popped: usize,
    pub(super) pushed: Vec<Symbol>,
}

impl Stack {
    pub(super) fn growth(&self) -> isize {
        self.pushed.len() as isize - self.popped as isize
    }

    fn pop(&mut self) -> Symbol {
        self.pushed.pop().unwrap_or_else(|| {
            self.popped += 1;
            Symbol::Slot(self.popped - 1)
        })
    }

    /// The same stack, described down to `popped` slots.
    fn deepened(&self, popped: usize) -> Vec<Symbol> {
        (self.popped..popped).rev().map(Symbol::Slot).chain(self.pushed.iter().copied()).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct State {
    pub(super) registers: Vec<Symbol>,
    /// `None` if its depth depends on the path.
    pub(super) stack: Option<Stack>,
}

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// By where they lead.
    pub(super) exits: BTreeMap<Symbol, State>,
    /// The registers and slots whose first values are used, and one place where each is.
    pub(super) reads: BTreeMap<Symbol, Span>,
}

/// Two paths from one label that change the depth of the stack by different amounts.
pub(super) struct Imbalance {
    pub(super) block: usize,
    pub(super) growths: [isize; 2],
}

pub(super) struct Flow<'a> {
    machine: &'a Machine,
    conventions: &'a Conventions,
    pub(super) registers: Vec<std::sync::Arc<str>>,
    register_numbers: FxHashMap<std::sync::Arc<str>, usize>,
    blocks: FxHashMap<&'a str, usize>,
    pub(super) summaries: Vec<Summary>,
    pub(super) imbalances: Vec<Imbalance>,
}

/// The run that computes one label's summary.
struct Run {
    block: usize,
    summary: Summary,
    /// The state in which each label is reached.
    reached: BTreeMap<usize, State>,
    work: Vec<usize>,
    consulted: Vec<usize>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(machine: &'a Machine, conventions: &'a Conventions) -> Self {
        let registers = machine.register_names();
        let count = machine.blocks.len();
        let mut flow = Self {
            machine,
            conventions,
            register_numbers: registers.iter().cloned().zip(0..).collect(),
            registers,
            blocks: machine
                .blocks
                .iter()
                .zip(0..)
                .filter_map(|(block, index)| Some((block.label_text()?, index)))
                .collect(),
            summaries: vec![Summary::default(); count],
            imbalances: Vec::new(),
        };
        let mut dependants = vec![Vec::new(); count];
        let (mut work, mut queued): (VecDeque<_>, _) = ((0..count).rev().collect(), vec![true; count]);
        while let Some(block) = work.pop_front() {
            queued[block] = false;
            let Run { summary, consulted, .. } = flow.run(block);
            for other in consulted {
                if !dependants[other].contains(&block) {
                    dependants[other].push(block);
                }
            }
            let old = std::mem::replace(&mut flow.summaries[block], summary);
            if old.exits != flow.summaries[block].exits || old.reads.len() != flow.summaries[block].reads.len() {
                work.extend(dependants[block].iter().filter(|&&other| !std::mem::replace(&mut queued[other], true)));
            }
        }
        flow
    }

    /// Starts from the old summary, so that summaries only ever lose precision and the iteration ends.
    fn run(&mut self, block: usize) -> Run {
        let summary = self.summaries[block].clone();
        let mut run = Run { block, summary, reached: BTreeMap::new(), work: Vec::new(), consulted: Vec::new() };
        let mut state = Some(State {
            registers: (0..self.registers.len()).map(Symbol::Register).collect(),
            stack: Some(Stack::default()),
        });
        for instruction in &self.machine.blocks[block].instructions {
            state = state.and_then(|state| self.step(&mut run, instruction, state));
        }
        state.into_iter().for_each(|state| self.go(&mut run, Symbol::Label(block + 1), state));
        while let Some(label) = run.work.pop() {
            run.consulted.push(label);
            let (before, called) = (run.reached[&label].clone(), self.summaries[label].clone());
            called.reads.iter().for_each(|(&read, place)| note_read(&mut run, before.resolve(read), place));
            for (&target, exit) in &called.exits {
                self.go(&mut run, before.resolve(target), before.then(exit));
            }
        }
        run
    }

    fn value(&self, operand: &Operand, state: &State) -> Symbol {
        match operand {
            Operand::Register(name) => state.registers[self.register_numbers[&name.text]],
            Operand::Label(name) => self.blocks.get(&*name.text).map_or(Symbol::Unknown, |&block| Symbol::Label(block)),
            Operand::Constant(_) => Symbol::Unknown,
        }
    }

    /// The state in which the next instruction is reached, if it is.
    fn step(&mut self, run: &mut Run, instruction: &Instruction, mut state: State) -> Option<State> {
        for operand in instruction.operands() {
            if let Operand::Register(name) = operand {
                note_read(run, self.value(operand, &state), &name.span);
            }
        }
        if instruction.call().is_some_and(|call| self.conventions.unwinding_operations.contains(&&*call.operation.text))
        {
            state.stack = None;
        }
        let result = match &instruction.kind {
            Kind::Assign(_, Expression::Operand(operand)) => self.value(operand, &state),
            Kind::Restore(_) => state.stack.as_mut().map_or(Symbol::Unknown, Stack::pop),
            Kind::Save(name) => {
                let saved = state.registers[self.register_numbers[&name.text]];
                state.stack.iter_mut().for_each(|stack| stack.pushed.push(saved));
                Symbol::Unknown
            }
            Kind::Branch(label) => {
                self.go(run, self.value(&Operand::Label(label.clone()), &state), state.clone());
                Symbol::Unknown
            }
            Kind::Goto(place) => {
                self.go(run, self.value(place, &state), state);
                return None;
            }
            Kind::Assign(..) | Kind::Test(_) | Kind::Perform(_) => Symbol::Unknown,
        };
        instruction.writes().into_iter().for_each(|name| state.registers[self.register_numbers[&name.text]] = result);
        Some(state)
    }

    fn go(&mut self, run: &mut Run, target: Symbol, mut state: State) {
        state.stack.take_if(|stack| stack.pushed.len().max(stack.popped) > DEEPEST);
        let growth = |state: &State| state.stack.as_ref().map(Stack::growth);
        let rival = match target {
            Symbol::Label(label) if label < self.summaries.len() => {
                let known = run.reached.entry(label).or_insert_with(|| {
                    run.work.push(label);
                    state.clone()
                });
                let rival = growth(known);
                if known.join(&state) {
                    run.work.push(label);
                }
                rival
            }
            _ => {
                // Ways out to different callers must agree too; halting, or going nobody knows where, need not.
                let returns = |target: Symbol| matches!(target, Symbol::Register(_) | Symbol::Slot(_));
                let mut peers = run
                    .summary
                    .exits
                    .iter()
                    .filter(|&(&other, _)| other == target || returns(other) && returns(target));
                let rival = peers.find_map(|(_, exit)| growth(exit).filter(|&other| Some(other) != growth(&state)));
                run.summary.exits.entry(target).or_insert_with(|| state.clone()).join(&state);
                rival.filter(|_| target != Symbol::Unknown)
            }
        };
        if let (Some(first), Some(second)) = (rival, growth(&state))
            && first != second
            && self.imbalances.iter().all(|known| known.block != run.block)
        {
            self.imbalances.push(Imbalance { block: run.block, growths: [first, second] });
        }
    }
}

fn note_read(run: &mut Run, symbol: Symbol, place: &Span) {
    if matches!(symbol, Symbol::Register(_)) || matches!(symbol, Symbol::Slot(depth) if depth < DEEPEST) {
        run.summary.reads.entry(symbol).or_insert_with(|| place.clone());
    }
}

impl State {
    /// What a symbol of a summary that starts in this state stands for.
    fn resolve(&self, symbol: Symbol) -> Symbol {
        match (symbol, &self.stack) {
            (Symbol::Register(register), _) => self.registers[register],
            (Symbol::Slot(depth), Some(stack)) => match stack.pushed.iter().rev().nth(depth) {
                Some(&pushed) => pushed,
                None => Symbol::Slot(stack.popped + depth - stack.pushed.len()),
            },
            (Symbol::Slot(_), None) => Symbol::Unknown,
            (other, _) => other,
        }
    }

    fn then(&self, later: &State) -> State {
        let stack = self.stack.clone().zip(later.stack.as_ref()).map(|(mut stack, change)| {
            (0..change.popped).for_each(|_| _ = stack.pop());
            stack.pushed.extend(change.pushed.iter().map(|&symbol| self.resolve(symbol)));
            stack
        });
        State { registers: later.registers.iter().map(|&symbol| self.resolve(symbol)).collect(), stack }
    }

    /// Whether anything changed.
    fn join(&mut self, other: &State) -> bool {
        let before = self.clone();
        self.registers.iter_mut().zip(&other.registers).for_each(|(own, &theirs)| own.join(theirs));
        let both =
            before.stack.as_ref().zip(other.stack.as_ref()).filter(|(own, theirs)| own.growth() == theirs.growth());
        self.stack = both.map(|(own, theirs)| {
            let popped = own.popped.max(theirs.popped);
            let mut pushed = own.deepened(popped);
            pushed.iter_mut().zip(theirs.deepened(popped)).for_each(|(own, theirs)| own.join(theirs));
            Stack { popped, pushed }
        });
        *self != before
    }
}
