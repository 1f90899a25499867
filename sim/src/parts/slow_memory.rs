//! The memory that a simulation joins to the memory port. It keeps the chip waiting at random, the same in every run.

use eceval_datapath::Design;

use super::Noise;

const LONGEST_WAIT: u32 = 7;

/// How long each request in turn takes. Half take no time, so that requests also come in consecutive cycles.
#[derive(Clone, Default)]
pub(crate) struct Waits(Noise);

impl Waits {
    pub(crate) fn next(&mut self) -> u32 {
        (self.0.next() % (2 * LONGEST_WAIT)).saturating_sub(LONGEST_WAIT - 1)
    }
}

/// What the chip asked for in a cycle.
pub(super) struct Request {
    pub(super) address: u32,
    pub(super) reads: bool,
    pub(super) writes: [Option<u32>; 2],
}

pub(super) struct SlowMemory {
    cells: Vec<[u32; 2]>,
    waits: Waits,
    busy_for: u32,
    /// The cell last read, unless there has been a write since.
    read: Option<[u32; 2]>,
}

impl SlowMemory {
    pub(super) fn new(design: &Design) -> Self {
        let cells = vec![[0; 2]; design.address_mask() as usize + 1];
        Self { cells, waits: Waits::default(), busy_for: 0, read: None }
    }

    pub(super) fn reset(&mut self) {
        (self.waits, self.busy_for) = (Waits::default(), 0);
    }

    /// Takes a cycle's request. False if it was one that the port does not allow.
    pub(super) fn clock(&mut self, Request { address, reads, writes }: Request) -> bool {
        let was_busy = self.is_busy();
        self.busy_for = self.busy_for.saturating_sub(1);
        let is_write = writes != [None; 2];
        if !reads && !is_write {
            return true;
        }
        let Some(cell) = self.cells.get_mut(address as usize) else { return false };
        *cell = [0, 1].map(|half| writes[half].unwrap_or(cell[half]));
        (self.read, self.busy_for) = (reads.then_some(*cell), self.waits.next());
        !(was_busy || reads && is_write)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.busy_for > 0
    }

    /// The cell, in those cycles in which the chip may rely on it.
    pub(super) fn answer(&self) -> Option<[u32; 2]> {
        self.read.filter(|_| !self.is_busy())
    }
}
