//! A stretch of a run, packed for the page to replay in both directions.
//!
//! The chip is a row of numbered places: those of [`Place`], the registers, and then each half of each cell. A frame
//! lists the places that a cycle changed, each with the exclusive or of its old and new values, so the same frame
//! also undoes the cycle. Of the memory's first contents, only what the page can come to show is kept.

use std::collections::{BTreeMap, VecDeque};

use eceval_datapath::{Cell, Tag, Word};

use super::stepper::{Moment, Snapshot, Stepper};

/// The places that come before the registers, as templates/page/replay.js has them.
pub(super) enum Place {
    Address,
    /// One more than the site last reached.
    Site,
    StackPointer,
    Free,
    HeapUsed,
    Collecting,
    Car,
    Cdr,
    FirstRegister,
}

/// The slots below the top of the stack, and the cells below the free pointer, that the page may list.
const STACK_SHOWN: u32 = 64;
const HEAP_SHOWN: u32 = 512;
/// How many cells are followed from one pointer, and how many in all, so that a large heap makes no large page.
const CELLS_FROM_A_POINTER: usize = 400;
const CELLS_FOLLOWED: usize = 30_000;
const LONGEST_BLOCK: u32 = 64;

#[derive(Default)]
pub(super) struct Recording {
    /// Pairs of a place and its value before the first cycle. Every number here and in `frames` is in LEB128.
    pub(super) first: Vec<u8>,
    /// For each cycle a count, and that many pairs of a place and its change.
    pub(super) frames: Vec<u8>,
    pub(super) cycles: u64,
    /// The last cycle's changes. What the chip does before the next, such as reading a form, is added to them.
    open_frame: Vec<[u32; 2]>,
    clock: u64,
    places: Vec<u32>,
    /// The cells that the page will know, as they are now.
    known: BTreeMap<u32, Cell>,
    followed: usize,
}

fn put(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn places(snapshot: &Snapshot) -> Vec<u32> {
    let Snapshot { state, memory_output, collecting, heap_used, site } = snapshot;
    let mut places = vec![0; Place::FirstRegister as usize];
    for (place, value) in [
        (Place::Address, state.address),
        (Place::Site, site.map_or(0, |site| site + 1)),
        (Place::StackPointer, state.stack_pointer),
        (Place::Free, state.free),
        (Place::HeapUsed, *heap_used),
        (Place::Collecting, u32::from(*collecting)),
        (Place::Car, memory_output[0].0),
        (Place::Cdr, memory_output[1].0),
    ] {
        places[place as usize] = value;
    }
    places.extend(state.registers.iter().map(|word| word.0));
    places
}

impl Recording {
    /// Adds the cycle that has just run.
    pub(super) fn add(&mut self, stepper: &Stepper) {
        let last_clock = std::mem::replace(&mut self.clock, stepper.session.host.cycle());
        if self.cycles == 0 {
            self.places = places(&stepper.before);
            (0..)
                .zip(&self.places)
                .flat_map(|(place, &value)| [place, value])
                .for_each(|number| put(&mut self.first, number));
            self.survey(stepper);
        } else {
            if self.clock != last_clock + 1 {
                self.catch_up(stepper);
                self.survey(stepper);
            }
            self.close_frame();
        }
        self.cycles += 1;

        let cycle = &stepper.cycle;
        let deepest_shown = stepper.before.state.stack_pointer.checked_sub(STACK_SHOWN);
        for address in cycle.read.into_iter().chain(deepest_shown) {
            self.keep(stepper, address).into_iter().for_each(|word| self.follow(stepper, word));
        }
        cycle.buses.iter().flatten().for_each(|&word| self.follow(stepper, word));
        self.open_frame = self.changes(places(&stepper.after));
        if let Some((address, old)) = cycle.overwritten {
            let new = stepper.session.host.cell(address);
            if self.known.insert(address, new).is_none() && old != Cell::default() {
                self.note_first(address, old);
            }
            self.open_frame.extend(self.cell_changes(address, old, new));
        }
    }

    pub(super) fn close_frame(&mut self) {
        put(&mut self.frames, self.open_frame.len() as u32);
        self.open_frame.drain(..).flatten().for_each(|number| put(&mut self.frames, number));
    }

    /// Keeps what the registers, the top of the stack and the newest cells lead to.
    fn survey(&mut self, stepper: &Stepper) {
        let state = &stepper.before.state;
        state.registers.iter().for_each(|&word| self.follow(stepper, word));
        let stack = state.stack_pointer.saturating_sub(STACK_SHOWN)..state.stack_pointer;
        let heap = state.free.saturating_sub(HEAP_SHOWN).max(stepper.design.memory.heap_start)..state.free;
        for address in stack.rev().chain(heap.rev()) {
            self.keep(stepper, address).into_iter().for_each(|word| self.follow(stepper, word));
        }
    }

    fn catch_up(&mut self, stepper: &Stepper) {
        let changes = self.changes(places(&stepper.before));
        self.open_frame.extend(changes);
        let mut known = std::mem::take(&mut self.known);
        for (&address, cell) in &mut known {
            let old = std::mem::replace(cell, stepper.cell(address, Moment::default()));
            self.open_frame
                .extend((old != *cell).then(|| self.cell_changes(address, old, *cell)).into_iter().flatten());
        }
        self.known = known;
    }

    fn changes(&mut self, new: Vec<u32>) -> Vec<[u32; 2]> {
        let old = std::mem::replace(&mut self.places, new);
        let differences = (0..).zip(old.iter().zip(&self.places)).map(|(place, (old, new))| [place, old ^ new]);
        differences.filter(|&[_, change]| change != 0).collect()
    }

    fn half(&self, address: u32, half: usize) -> u32 {
        self.places.len() as u32 + 2 * address + half as u32
    }

    fn cell_changes(&self, address: u32, old: Cell, new: Cell) -> [[u32; 2]; 2] {
        [0, 1].map(|half| [self.half(address, half), old[half].0 ^ new[half].0])
    }

    fn note_first(&mut self, address: u32, cell: Cell) {
        let pairs = self.cell_changes(address, Cell::default(), cell);
        pairs.into_iter().flatten().for_each(|number| put(&mut self.first, number));
    }

    /// Gives the cell as it was before the cycle, and notes it if it is new.
    fn keep(&mut self, stepper: &Stepper, address: u32) -> Cell {
        let cell = stepper.cell(address, Moment::default());
        if self.known.insert(address, cell).is_none() {
            self.note_first(address, cell);
        }
        cell
    }

    /// Keeps the cells that `root` leads to, the nearest first.
    fn follow(&mut self, stepper: &Stepper, root: Word) {
        let limit = CELLS_FOLLOWED.min(self.followed + CELLS_FROM_A_POINTER);
        let mut queue = VecDeque::from([root]);
        while let Some(word) = queue.pop_front().filter(|_| self.followed < limit) {
            if !word.is_pointer() || self.known.contains_key(&word.datum()) {
                continue;
            }
            let length = match word.tag() {
                Tag::STRING | Tag::VECTOR => {
                    stepper.cell(word.datum(), Moment::default())[0].datum().min(LONGEST_BLOCK)
                }
                _ => 0,
            };
            for address in word.datum()..=word.datum() + length / 2 {
                self.followed += 1;
                queue.extend(self.keep(stepper, address));
            }
        }
    }
}
