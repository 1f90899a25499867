//! When the chip has to wait, for its microcode or for list memory. What it waits for is in the model at once.

use eceval_datapath::cache::{Lines, Use};
use eceval_datapath::units::pager::Pages;
use eceval_datapath::{Address, Backing, Design, Stall};

use crate::parts::Waits;

#[derive(Clone)]
enum Memory {
    Ram,
    Sdram(Lines),
    External(Waits),
}

/// Each `now` counts cycles from the last reset or start, as the rest of the model does.
#[derive(Clone)]
pub(super) struct Stalls {
    pages: Option<Pages>,
    memory: Memory,
    /// The cycles from reset to the last start, which does not concern list memory.
    before_start: u64,
    /// The first cycle after reset in which list memory is not busy.
    memory_ready_at: u64,
}

impl Stalls {
    pub(super) fn new(design: &Design) -> Self {
        Self { pages: Pages::new(design), memory: Memory::Ram, before_start: 0, memory_ready_at: 0 }
    }

    pub(super) fn reset(&mut self, design: &Design, now: u64) {
        self.start(now);
        (self.before_start, self.memory_ready_at) = (0, 0);
        self.memory = match design.memory.backing {
            Backing::Ram => Memory::Ram,
            Backing::External => Memory::External(Waits::default()),
            Backing::Sdram { part, cache_cells } => {
                let lines = Lines::new(part, cache_cells, design.clock_hz);
                self.memory_ready_at = lines.swept_at();
                Memory::Sdram(lines)
            }
        };
    }

    pub(super) fn start(&mut self, now: u64) {
        self.pages.iter_mut().for_each(|pages| pages.clear(now));
        self.before_start += now + 1;
    }

    /// If the word cannot run now: why not, and the first cycle in which that reason is gone.
    #[inline]
    pub(super) fn hold(&mut self, address: Address, now: u64) -> Option<(Stall, u64)> {
        match self.pages.as_mut().map(|pages| pages.ready_at(address, now)) {
            Some(ready_at) if ready_at > now => Some((Stall::Flash, ready_at)),
            _ if self.memory_ready_at > self.before_start + now => {
                Some((Stall::Memory, self.memory_ready_at - self.before_start))
            }
            _ => None,
        }
    }

    #[inline]
    pub(super) fn access(&mut self, address: u32, how: Use, now: u64) {
        let now = self.before_start + now;
        match &mut self.memory {
            Memory::Ram => {}
            Memory::Sdram(lines) => self.memory_ready_at = lines.access(address, how, now),
            Memory::External(waits) => self.memory_ready_at = now + 1 + u64::from(waits.next()),
        }
    }

    pub(super) fn fetch_image(&mut self, now: u64) {
        self.pages.iter_mut().for_each(|pages| pages.fetch_image(now));
    }
}
