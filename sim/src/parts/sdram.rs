//! An SDRAM at its pins. It refuses whatever its data sheet forbids, and forgets rows that are not refreshed.

use std::collections::HashMap;

use eceval_datapath::units::sdram::{
    BANKS, FEWEST_WRITE_RECOVERY_CYCLES, MODE_CYCLES, POWER_UP_NS, Part, RETENTION_NS,
};

use super::Noise;

const START_UP_REFRESHES: u64 = 8;
const LONGEST_OPEN_NS: u64 = 100_000;
const BETWEEN_BANKS_NS: u32 = 15;
/// The bit of the address that makes a precharge one of every bank, and a read or a write close its row.
const ALL_BANKS: u32 = 1 << 10;

/// The pins at a rising edge of the SDRAM's clock, all high when active.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub(super) enable: bool,
    pub(super) select: bool,
    pub(super) ras: bool,
    pub(super) cas: bool,
    pub(super) write: bool,
    pub(super) bank: u32,
    pub(super) address: u32,
    pub(super) mask: u32,
    pub(super) data: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Breach {
    #[error("a command came within 200 µs of power-up")]
    PowerUp,
    #[error("start-up must be a precharge of all banks, then eight refreshes and the mode, before any row is opened")]
    StartUp,
    #[error("the mode must have sequential bursts of 1, 2, 4 or 8 words and a CAS latency of 2")]
    Mode,
    #[error("a command came sooner than {0} allows")]
    TooSoon(&'static str),
    #[error("a row stayed open for more than 100 µs")]
    OpenTooLong,
    #[error("a row was open, and the command needs it closed")]
    RowIsOpen,
    #[error("a read or a write went to a bank with no open row")]
    NoRow,
    #[error("a row went for 64 ms without a refresh")]
    RefreshRate,
    #[error("{0} is not modelled")]
    NotModelled(&'static str),
}

/// Each time is the number of an edge.
#[derive(Clone, Copy, Default)]
struct Bank {
    row: Option<u32>,
    opened_at: Option<u64>,
    closed_at: Option<u64>,
    written_at: Option<u64>,
}

/// A row that has been opened at some time.
struct Page {
    words: Vec<u32>,
    restored_at: u64,
}

struct Burst {
    bank: usize,
    column: u32,
    is_write: bool,
    began_at: u64,
}

pub(super) struct Sdram {
    part: Part,
    clock_hz: u64,
    now: u64,
    banks: [Bank; BANKS as usize],
    pages: HashMap<u32, Page>,
    has_precharged: bool,
    /// The length of a burst, and when the mode was set.
    mode: Option<(u32, u64)>,
    refreshes: u64,
    /// For each value of the refresh counter, when it was last used.
    refreshed_at: Vec<u64>,
    last_refresh: Option<u64>,
    burst: Option<Burst>,
    /// The word that is driven from the next edge on, and the one that is driven now.
    coming: Option<u32>,
    driven: Option<u32>,
    noise: Noise,
}

fn require(holds: bool, breach: Breach) -> Result<(), Breach> {
    if holds { Ok(()) } else { Err(breach) }
}

impl Sdram {
    /// At power-up.
    pub(super) fn new(part: Part, clock_hz: u32) -> Self {
        Self {
            part,
            clock_hz: clock_hz.into(),
            now: 0,
            banks: Default::default(),
            pages: HashMap::new(),
            has_precharged: false,
            mode: None,
            refreshes: 0,
            refreshed_at: vec![0; part.refreshes as usize],
            last_refresh: None,
            burst: None,
            coming: None,
            driven: None,
            noise: Noise::default(),
        }
    }

    /// What the SDRAM has put on its data lines since the last edge.
    pub(super) fn driven(&self) -> Option<u32> {
        self.driven
    }

    /// Takes a rising edge. A command that is refused is not carried out, and time goes on.
    pub(super) fn clock(&mut self, edge: Edge) -> Result<(), Breach> {
        let in_time = self.check_deadlines();
        let obeyed = self.obey(edge);
        self.transfer(edge);
        self.now += 1;
        obeyed.and(in_time)
    }

    fn ns_since(&self, then: u64) -> u64 {
        (u128::from(self.now - then) * 1_000_000_000 / u128::from(self.clock_hz)) as u64
    }

    fn wait(&self, since: Option<u64>, ns: u32, name: &'static str) -> Result<(), Breach> {
        require(since.is_none_or(|then| self.ns_since(then) >= u64::from(ns)), Breach::TooSoon(name))
    }

    fn wait_cycles(&self, since: Option<u64>, cycles: u32, name: &'static str) -> Result<(), Breach> {
        require(since.is_none_or(|then| self.now - then >= u64::from(cycles)), Breach::TooSoon(name))
    }

    fn check_deadlines(&self) -> Result<(), Breach> {
        let opened = self.banks.iter().filter(|bank| bank.row.is_some()).filter_map(|bank| bank.opened_at).min();
        require(opened.is_none_or(|then| self.ns_since(then) <= LONGEST_OPEN_NS), Breach::OpenTooLong)?;
        let oldest = self.refreshed_at[self.refresh_counter()];
        require(self.mode.is_none() || self.ns_since(oldest) <= RETENTION_NS, Breach::RefreshRate)
    }

    fn obey(&mut self, edge: Edge) -> Result<(), Breach> {
        require(edge.enable, Breach::NotModelled("a clock that is not enabled"))?;
        if !edge.select || !(edge.ras || edge.cas || edge.write) {
            return Ok(());
        }
        require(self.ns_since(0) >= POWER_UP_NS, Breach::PowerUp)?;
        self.wait(self.last_refresh, self.part.trfc, "tRFC")?;
        self.wait_cycles(self.mode.map(|(_, set_at)| set_at), MODE_CYCLES, "tMRD")?;
        require(self.burst.is_none(), Breach::NotModelled("a command within a burst"))?;
        let bank = edge.bank as usize;
        match (edge.ras, edge.cas, edge.write) {
            (true, false, false) => self.open(bank, edge.address % self.part.rows),
            (true, false, true) if edge.address & ALL_BANKS == 0 => self.close(bank),
            (true, false, true) => {
                self.has_precharged = true;
                (0..self.banks.len()).try_for_each(|bank| self.close(bank))
            }
            (true, true, false) => self.refresh(),
            (true, true, true) => self.set_mode(edge.address),
            (false, true, is_write) => self.begin_burst(bank, edge.address, is_write),
            (false, false, _) => Err(Breach::NotModelled("the command that ends a burst")),
        }
    }

    fn open(&mut self, bank: usize, row: u32) -> Result<(), Breach> {
        require(self.mode.is_some() && self.refreshes >= START_UP_REFRESHES, Breach::StartUp)?;
        let Bank { row: open, opened_at, closed_at, .. } = self.banks[bank];
        require(open.is_none(), Breach::RowIsOpen)?;
        self.wait(closed_at, self.part.trp, "tRP")?;
        self.wait(opened_at, self.part.trc, "tRC")?;
        self.wait(self.banks.iter().filter_map(|bank| bank.opened_at).max(), BETWEEN_BANKS_NS, "tRRD")?;
        (self.banks[bank].row, self.banks[bank].opened_at) = (Some(row), Some(self.now));

        let page = row * BANKS + bank as u32;
        self.restore(page);
        let noise = |_| self.noise.next();
        let restored_at = self.now;
        self.pages
            .entry(page)
            .or_insert_with(|| Page { words: (0..self.part.columns).map(noise).collect(), restored_at });
        Ok(())
    }

    /// Opening a row or refreshing it renews what it holds, unless that has already leaked away.
    fn restore(&mut self, number: u32) {
        let Some(page) = self.pages.remove(&number) else { return };
        if self.ns_since(page.restored_at) <= RETENTION_NS {
            self.pages.insert(number, Page { restored_at: self.now, ..page });
        }
    }

    fn close(&mut self, bank: usize) -> Result<(), Breach> {
        let Bank { row, opened_at, written_at, .. } = self.banks[bank];
        if row.is_some() {
            self.wait(opened_at, self.part.tras, "tRAS")?;
            self.wait(written_at, self.part.twr, "tWR")?;
            self.wait_cycles(written_at, FEWEST_WRITE_RECOVERY_CYCLES, "tWR")?;
        }
        (self.banks[bank].row, self.banks[bank].closed_at) = (None, Some(self.now));
        Ok(())
    }

    fn require_idle(&self) -> Result<(), Breach> {
        require(self.has_precharged, Breach::StartUp)?;
        self.banks.iter().try_for_each(|bank| {
            require(bank.row.is_none(), Breach::RowIsOpen)?;
            self.wait(bank.closed_at, self.part.trp, "tRP")?;
            self.wait(bank.opened_at, self.part.trc, "tRC")
        })
    }

    fn refresh_counter(&self) -> usize {
        (self.refreshes % u64::from(self.part.refreshes)) as usize
    }

    fn refresh(&mut self) -> Result<(), Breach> {
        self.require_idle()?;
        let (counter, pages_each) = (self.refresh_counter(), BANKS * self.part.rows / self.part.refreshes);
        (0..pages_each).for_each(|index| self.restore(counter as u32 * pages_each + index));
        (self.refreshed_at[counter], self.last_refresh) = (self.now, Some(self.now));
        self.refreshes += 1;
        Ok(())
    }

    fn set_mode(&mut self, mode: u32) -> Result<(), Breach> {
        self.require_idle()?;
        require(mode & !3 == 0x20, Breach::Mode)?;
        if self.mode.replace((1 << (mode & 3), self.now)).is_none() {
            self.refreshed_at.fill(self.now);
        }
        Ok(())
    }

    fn begin_burst(&mut self, bank: usize, address: u32, is_write: bool) -> Result<(), Breach> {
        require(self.banks[bank].row.is_some(), Breach::NoRow)?;
        self.wait(self.banks[bank].opened_at, self.part.trcd, "tRCD")?;
        require(address & ALL_BANKS == 0, Breach::NotModelled("closing a row as its burst ends"))?;
        self.burst = Some(Burst { bank, column: address % self.part.columns, is_write, began_at: self.now });
        Ok(())
    }

    /// Moves this edge's word of the burst. A word that is read goes out at the next edge, to be taken at the one after.
    fn transfer(&mut self, edge: Edge) {
        self.driven = self.coming.take();
        let (Some(burst), Some((length, _))) = (self.burst.take(), self.mode) else { return };
        let (bank, beat) = (&mut self.banks[burst.bank], (self.now - burst.began_at) as u32);
        let Some(page) = bank.row.and_then(|row| self.pages.get_mut(&(row * BANKS + burst.bank as u32))) else {
            return;
        };
        // A burst goes round within its own block of columns.
        let word = &mut page.words[(burst.column / length * length + (burst.column + beat) % length) as usize];
        let lanes = (0..self.part.data_bits / 8).filter(|lane| edge.mask >> lane & 1 == 0);
        let unmasked = lanes.fold(0, |bits, lane| bits | 0xff << (8 * lane));
        if burst.is_write {
            (*word, bank.written_at) = (*word & !unmasked | edge.data & unmasked, Some(self.now));
        } else {
            self.coming = Some(*word & unmasked | self.noise.next() & !unmasked);
        }
        self.burst = (beat + 1 < length).then_some(burst);
    }
}

#[cfg(test)]
mod tests;
