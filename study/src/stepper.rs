//! Runs a session a cycle at a time, and tells what each cycle of evaluation did.

use std::collections::VecDeque;
use std::sync::Arc;

use eceval_datapath::{Access, Address, Bus, Cell, Condition, Design, Microword, Next, Source, Stall, Step, Tag, Word};
use eceval_sim::State;

use crate::Error;
use crate::brief::shortened;
use eceval_sim::session::Record;
use eceval_sim::session::{Progress, Session};

const LONGEST_FORM_TEXT: usize = 200;

pub enum Happening {
    /// An evaluation begins, of a form on these lines.
    Began(String),
    /// A cycle that the chip counts has run: see [`Stepper::cycle`].
    Cycle,
    Output(u8),
    Finished(Box<Record>),
}

/// What a cycle did.
#[derive(Clone, Copy, Default)]
pub struct Cycle {
    /// Counts the cycles of evaluation from zero, through all forms.
    pub number: u64,
    pub address: Address,
    /// The site that it is charged to: of those that share it, the first that has work in it.
    pub owner: Option<u32>,
    pub collecting: bool,
    /// Whether the word is still waiting for a unit, so that its sites were reached in an earlier cycle.
    pub repeats: bool,
    /// In a stalled cycle the word does nothing. The cycle is charged to the site last reached.
    pub stall: Option<Stall>,
    pub buses: [Option<Word>; 2],
    pub read: Option<u32>,
    /// The address that it wrote, and what was there.
    pub overwritten: Option<(u32, Cell)>,
}

/// A point within a cycle: which of the word's effects come before it in the program.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    copied: bool,
    loaded: bool,
    accessed: bool,
}

/// The chip between two cycles.
#[derive(Default)]
pub struct Snapshot {
    pub state: State,
    /// The cell last read or popped.
    pub memory_output: Cell,
    pub collecting: bool,
    /// The cells that survived the last collection, and those allocated since.
    pub heap_used: u32,
    /// The site last reached.
    pub site: Option<u32>,
}

pub struct Stepper {
    pub session: Session,
    pub design: Arc<Design>,
    pub cycle: Cycle,
    pub before: Snapshot,
    pub after: Snapshot,
    /// The site last reached in the machine's own controller.
    machines_site: Option<u32>,
    counted: u64,
    last_counted: Option<Address>,
    pending: VecDeque<Happening>,
}

impl Stepper {
    pub fn new(mut session: Session) -> Self {
        session.keeps_output = false;
        Self {
            design: session.host.design().clone(),
            after: Snapshot { state: session.host.state().clone(), ..Snapshot::default() },
            session,
            cycle: Cycle::default(),
            before: Snapshot::default(),
            machines_site: None,
            counted: 0,
            last_counted: None,
            pending: VecDeque::new(),
        }
    }

    /// `None` when the run is over.
    pub fn advance(&mut self) -> Result<Option<Happening>, Error> {
        while self.pending.is_empty() {
            let (mut cycle, clock) = (self.foresee(), self.session.host.cycle());
            let progress = self.session.pump(1)?;
            if self.session.host.cycle() != clock {
                self.observe(&mut cycle);
                self.count(cycle);
            }
            match progress {
                Progress::Working => {}
                Progress::Output(byte) => self.pending.push_back(Happening::Output(byte)),
                Progress::Finished(record) => self.pending.push_back(Happening::Finished(record)),
                Progress::Idle => break,
            }
        }
        Ok(self.pending.pop_front())
    }

    /// Gives the session back, with the record of a form that the last cycle ended, if that is still to be told.
    pub fn into_session(self) -> (Session, Option<Record>) {
        let record = |happening| if let Happening::Finished(record) = happening { Some(*record) } else { None };
        (self.session, self.pending.into_iter().find_map(record))
    }

    /// What the next word will find on its buses, and where it will use the memory.
    fn foresee(&self) -> Cycle {
        let Snapshot { state, memory_output, collecting, .. } = &self.after;
        let mut cycle = Cycle { address: state.address, collecting: *collecting, ..Cycle::default() };
        let Some(word) = self.design.words.get(state.address as usize) else { return cycle };
        cycle.buses = [word.a, word.b].map(|source| match source? {
            Source::Register(register) => state.registers.get(usize::from(register.0)).copied(),
            Source::Car => Some(memory_output[0]),
            Source::Cdr => Some(memory_output[1]),
            Source::Constant(constant) => Some(constant),
        });
        let on = |bus: Bus| cycle.buses[bus as usize].map(|word| word.0 & self.design.address_mask());
        let (read, written) = match word.action.access {
            None => (None, None),
            Some(Access::Read(bus)) => (on(bus), None),
            Some(Access::Pop) => (state.stack_pointer.checked_sub(1), None),
            Some(Access::WriteCar) => (None, on(Bus::B)),
            Some(Access::WriteCdr) => (None, on(Bus::A)),
            Some(Access::Allocate) => (None, Some(state.free)),
            Some(Access::Save | Access::Push | Access::PushBoth) => (None, Some(state.stack_pointer)),
        };
        Cycle { read, overwritten: written.map(|address| (address, self.session.host.cell(address))), ..cycle }
    }

    fn observe(&mut self, cycle: &mut Cycle) {
        std::mem::swap(&mut self.before, &mut self.after);
        let (host, before, after) = (&mut self.session.host, &self.before, &mut self.after);
        let (state, mut registers) = (host.state(), std::mem::take(&mut after.state.registers));
        registers.clone_from(&state.registers);
        after.state = State { registers, ..*state };
        after.collecting = host.pins().collecting;
        if let stall @ Some(_) = after.state.stall {
            (after.memory_output, after.heap_used, after.site) = (before.memory_output, before.heap_used, before.site);
            let Cycle { address, collecting, .. } = *cycle;
            *cycle = Cycle { address, collecting, stall, owner: before.site, ..Cycle::default() };
            return;
        }
        after.memory_output = cycle.read.map_or(before.memory_output, |address| host.cell(address));

        // A collector either copies each survivor to a new cell, or marks it. The book's steps `free` itself.
        let access = self.design.words.get(cycle.address as usize).and_then(|word| word.action.access);
        let steps_free =
            after.state.free == before.state.free + 1 && self.design.collector_registers().next().is_some();
        let takes_cell = steps_free || access == Some(Access::Allocate);
        let is_marked = |cell: Cell| cell[0].0 & Word::MARK.0 != 0;
        let marks = cycle.collecting
            && cycle.overwritten.is_some_and(|(address, old)| !is_marked(old) && is_marked(host.cell(address)));
        after.heap_used = match after.collecting && !before.collecting {
            true => 0,
            false => before.heap_used + u32::from(marks || takes_cell),
        };

        after.site = before.site;
        let mut first_worker = None;
        for step in self.design.notes.get(cycle.address as usize).into_iter().flat_map(|notes| &notes.steps) {
            match step {
                Step::Site(site) => after.site = Some(*site),
                _ => first_worker = first_worker.or(after.site),
            }
        }
        cycle.owner = first_worker.or(after.site);

        // The machine goes on where a collector with sites of its own interrupted it.
        let in_collector =
            after.site.and_then(|site| self.design.sites.get(site as usize)).is_some_and(|it| it.in_collector);
        if !in_collector {
            self.machines_site = after.site;
        } else if !after.collecting || ends_controller(&self.design, cycle.address) {
            after.site = self.machines_site;
        }
    }

    /// The chip's own counter says which cycles belong to an evaluation.
    fn count(&mut self, cycle: Cycle) {
        let earlier = self.before.state.counters.cycles;
        if self.after.state.counters.cycles <= earlier {
            return;
        }
        if earlier == 0 {
            let lines = self.session.form_lines().filter(|_| self.session.is_evaluator());
            let words: Vec<_> = lines.flat_map(str::split_whitespace).take(LONGEST_FORM_TEXT).collect();
            let text = words.join(" ").replace(char::is_control, "\u{fffd}");
            self.pending.push_back(Happening::Began(shortened(&text, LONGEST_FORM_TEXT)));
        }
        let again = cycle.stall.is_none() && self.last_counted.replace(cycle.address) == Some(cycle.address);
        self.cycle = Cycle { number: self.counted, ..cycle };
        self.cycle.repeats = again && self.word().is_some_and(waits);
        self.counted += 1;
        self.pending.push_back(Happening::Cycle);
    }

    fn word(&self) -> Option<&Microword> {
        self.design.words.get(self.cycle.address as usize).filter(|_| self.cycle.stall.is_none())
    }

    /// The labels and instructions that the cycle reached, in the order of the program.
    pub fn sites(&self) -> impl Iterator<Item = (u32, Moment)> {
        let notes =
            self.design.notes.get(self.cycle.address as usize).filter(|_| self.word().is_some() && !self.cycle.repeats);
        let mut moment = Moment::default();
        notes.into_iter().flat_map(|notes| &notes.steps).filter_map(move |step| {
            match step {
                Step::Site(site) => return Some((*site, moment)),
                Step::Copy => moment.copied = true,
                Step::Result => moment.loaded = true,
                Step::Access => moment.accessed = true,
            }
            None
        })
    }

    pub fn register(&self, index: usize, moment: Moment) -> Word {
        let loads =
            self.word().map(|word| [word.copy.filter(|_| moment.copied), word.result.filter(|_| moment.loaded)]);
        let is_new = loads.into_iter().flatten().flatten().any(|register| usize::from(register.0) == index);
        let snapshot = if is_new { &self.after } else { &self.before };
        snapshot.state.registers.get(index).copied().unwrap_or_default()
    }

    /// As it was at the start of the cycle.
    pub(crate) fn free(&self) -> Word {
        Word::new(Tag::PAIR, self.before.state.free)
    }

    pub fn stack_depth(&self, moment: Moment) -> u32 {
        if moment.accessed { self.after.state.stack_pointer } else { self.before.state.stack_pointer }
    }

    pub fn cell(&self, address: u32, moment: Moment) -> Cell {
        match self.cycle.overwritten {
            Some((written, old)) if written == address && !moment.accessed => old,
            _ => self.session.host.cell(address),
        }
    }
}

fn ends_controller(design: &Design, address: Address) -> bool {
    let found = design.words.get(address as usize).zip(design.notes.get(address as usize));
    found.is_some_and(|(word, notes)| notes.in_controller && word.next == Next::Return && !notes.steps.is_empty())
}

pub(super) fn waits(word: &Microword) -> bool {
    matches!(word.next, Next::Branch { condition: Condition::Waiting, .. })
}

/// What stands in the place of a word's operations.
pub(super) fn stall_text(stall: Stall) -> String {
    format!("stalled, waiting for {}", stall.cause())
}
