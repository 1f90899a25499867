//! The control of list memory's cache. Its lines are in two RAMs elsewhere.
//!
//! Each cell has a set of two lines that it may be in. It takes one of them at random, so that two cells which are used
//! in turn soon stop evicting each other. A line is a single cell, so an allocation or a push, which writes both halves,
//! never has to fetch. A line is written back when it is evicted. After reset every line is marked as clean.
//!
//! - `read_i`, `write_car_i`, `write_cdr_i`, `address_i`, `car_i`, `cdr_i`: a request, made while `busy_o` is low
//! - `busy_o`: the request of an earlier cycle is not done; it is done in the next cycle if the line is there
//! - `index_mask_i`: a constant, the bits of an address that choose its set
//! - `look_o`, `look_address_o`: read both lines of a set
//! - `first_address_i`, `second_address_i`: the cells that they hold, from the next cycle on
//! - `way_o`, `old_dirty_i`, `old_car_i`, `old_cdr_i`: which of them has the cell or is to take it, and that line
//! - `store_o`, `new_dirty_o`, `new_address_o`, `new_car_o`, `new_cdr_o`: write that line
//! - `fetch_o`, `evict_o`, `slow_address_o`: ask slow memory to read a cell, or to write the old line
//! - `slow_busy_i`, `slow_car_i`, `slow_cdr_i`: its answer

use rust_hdl::prelude::*;

use crate::unit::Circuit;
use crate::units::sdram::{Controller, Part};

#[derive(LogicBlock, Default)]
struct Cache {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    read_i: Signal<In, Bit>,
    write_car_i: Signal<In, Bit>,
    write_cdr_i: Signal<In, Bit>,
    address_i: Signal<In, Bits<24>>,
    car_i: Signal<In, Bits<32>>,
    cdr_i: Signal<In, Bits<32>>,
    index_mask_i: Signal<In, Bits<24>>,
    first_address_i: Signal<In, Bits<24>>,
    second_address_i: Signal<In, Bits<24>>,
    old_dirty_i: Signal<In, Bit>,
    old_car_i: Signal<In, Bits<32>>,
    old_cdr_i: Signal<In, Bits<32>>,
    slow_busy_i: Signal<In, Bit>,
    slow_car_i: Signal<In, Bits<32>>,
    slow_cdr_i: Signal<In, Bits<32>>,
    busy_o: Signal<Out, Bit>,
    look_o: Signal<Out, Bit>,
    look_address_o: Signal<Out, Bits<24>>,
    way_o: Signal<Out, Bit>,
    store_o: Signal<Out, Bit>,
    new_dirty_o: Signal<Out, Bit>,
    new_address_o: Signal<Out, Bits<24>>,
    new_car_o: Signal<Out, Bits<32>>,
    new_cdr_o: Signal<Out, Bits<32>>,
    fetch_o: Signal<Out, Bit>,
    evict_o: Signal<Out, Bit>,
    slow_address_o: Signal<Out, Bits<24>>,
    sweeping: DFF<Bit>,
    pending: DFF<Bit>,
    stale: DFF<Bit>,
    evicted: DFF<Bit>,
    fetching: DFF<Bit>,
    writes_car: DFF<Bit>,
    writes_cdr: DFF<Bit>,
    address: DFF<Bits<24>>,
    car: DFF<Bits<32>>,
    cdr: DFF<Bits<32>>,
    dice: DFF<Bits<5>>,
    asks: Signal<Local, Bit>,
    compares: Signal<Local, Bit>,
    in_first: Signal<Local, Bit>,
    in_second: Signal<Local, Bit>,
    hits: Signal<Local, Bit>,
    victim: Signal<Local, Bit>,
    sweep_mask: Signal<Local, Bits<24>>,
    is_whole: Signal<Local, Bit>,
    must_evict: Signal<Local, Bit>,
    is_done: Signal<Local, Bit>,
    fills: Signal<Local, Bit>,
    collides: Signal<Local, Bit>,
}

impl Logic for Cache {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, sweeping, pending, stale, evicted, fetching, writes_car, writes_cdr, address, car, cdr);
        dff_setup!(self, clk_i, dice);
        self.asks.next = self.read_i.val() || self.write_car_i.val() || self.write_cdr_i.val();

        comment!("The line is compared in the cycle after the request, while the next word gets its buses ready.");
        self.compares.next = self.pending.q.val() && !self.stale.q.val() && !self.fetching.q.val();
        self.in_first.next = self.first_address_i.val() == self.address.q.val();
        self.in_second.next = self.second_address_i.val() == self.address.q.val();
        self.hits.next = self.in_first.val() || self.in_second.val();
        if self.sweeping.q.val() {
            self.victim.next = (self.address.q.val() & !self.index_mask_i.val()) != 0;
        } else {
            self.victim.next = self.dice.q.val().get_bit(0);
        }
        if self.sweeping.q.val() || !self.hits.val() {
            self.way_o.next = self.victim.val();
        } else {
            self.way_o.next = self.in_second.val();
        }
        self.is_whole.next = self.writes_car.q.val() && self.writes_cdr.q.val();
        self.must_evict.next = self.old_dirty_i.val() && !self.evicted.q.val();
        self.is_done.next = self.compares.val()
            && (self.hits.val() || (self.is_whole.val() && !(self.must_evict.val() && self.slow_busy_i.val())));
        self.busy_o.next = self.sweeping.q.val() || (self.pending.q.val() && !self.is_done.val());

        self.evict_o.next = self.compares.val() && !self.hits.val() && !self.slow_busy_i.val() && self.must_evict.val();
        self.fetch_o.next = self.compares.val()
            && !self.hits.val()
            && !self.slow_busy_i.val()
            && !self.must_evict.val()
            && !self.is_whole.val();
        if !self.must_evict.val() {
            self.slow_address_o.next = self.address.q.val();
        } else if self.victim.val() {
            self.slow_address_o.next = self.second_address_i.val();
        } else {
            self.slow_address_o.next = self.first_address_i.val();
        }

        self.fills.next = self.fetching.q.val() && !self.slow_busy_i.val();
        self.store_o.next = self.sweeping.q.val()
            || self.fills.val()
            || (self.is_done.val() && (self.writes_car.q.val() || self.writes_cdr.q.val()));
        self.new_dirty_o.next = !self.sweeping.q.val() && !self.fetching.q.val();
        self.new_address_o.next = self.address.q.val();
        if self.fetching.q.val() {
            self.new_car_o.next = self.slow_car_i.val();
        } else if self.writes_car.q.val() {
            self.new_car_o.next = self.car.q.val();
        } else {
            self.new_car_o.next = self.old_car_i.val();
        }
        if self.fetching.q.val() {
            self.new_cdr_o.next = self.slow_cdr_i.val();
        } else if self.writes_cdr.q.val() {
            self.new_cdr_o.next = self.cdr.q.val();
        } else {
            self.new_cdr_o.next = self.old_cdr_i.val();
        }

        comment!("A set that was written since it was read, or in the same cycle, is stale and is read again.");
        self.collides.next =
            self.store_o.val() && (((self.address_i.val() ^ self.address.q.val()) & self.index_mask_i.val()) == 0);
        self.stale.d.next = (self.fills.val() || (self.asks.val() && self.collides.val())) && !self.rst_i.val();
        self.look_o.next = self.asks.val() || self.stale.q.val();
        if self.stale.q.val() {
            self.look_address_o.next = self.address.q.val();
        } else {
            self.look_address_o.next = self.address_i.val();
        }

        self.pending.d.next = (self.asks.val() || (self.pending.q.val() && !self.is_done.val())) && !self.rst_i.val();
        self.fetching.d.next =
            (self.fetch_o.val() || (self.fetching.q.val() && !self.fills.val())) && !self.rst_i.val();
        self.evicted.d.next = (self.evicted.q.val() || self.evict_o.val()) && !self.asks.val() && !self.fills.val();
        if self.asks.val() {
            self.writes_car.d.next = self.write_car_i.val();
            self.writes_cdr.d.next = self.write_cdr_i.val();
            self.car.d.next = self.car_i.val();
            self.cdr.d.next = self.cdr_i.val();
        }

        comment!("A shift register that goes through 31 values, a step for each line that changes hands.");
        if self.rst_i.val() {
            self.dice.d.next = 1.into();
        } else if self.fills.val() || (self.is_done.val() && !self.hits.val()) {
            self.dice.d.next = (self.dice.q.val() << 1)
                | bit_cast::<5, 1>(self.dice.q.val().get_bits::<1>(4) ^ self.dice.q.val().get_bits::<1>(2));
        }

        self.sweep_mask.next = (self.index_mask_i.val() << 1) | 1;
        if self.rst_i.val() {
            self.sweeping.d.next = true;
            self.address.d.next = 0.into();
        } else if self.sweeping.q.val() {
            self.sweeping.d.next = (self.address.q.val() & self.sweep_mask.val()) != self.sweep_mask.val();
            self.address.d.next = (self.address.q.val() + 1) & self.sweep_mask.val();
        } else if self.asks.val() {
            self.address.d.next = self.address_i.val();
        }
    }
}

pub fn circuit() -> Circuit {
    Circuit::new("cache", Cache::default).documented_by(include_str!("cache.rs"))
}

/// What an access does to a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Read,
    WriteHalf,
    WriteWhole,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    address: u32,
    is_dirty: bool,
}

/// The cache and the SDRAM in the model, which keeps only their timing here. Cycles count from reset.
#[derive(Clone, Debug)]
pub struct Lines {
    sets: Vec<[Line; 2]>,
    dice: u8,
    sdram: Controller,
    /// The set that was last written, and the cycle in which it was.
    stored: Option<(usize, u64)>,
}

impl Lines {
    pub fn new(part: Part, cells: u32, clock_hz: u32) -> Self {
        let set = |index| [index, index + cells / 2].map(|address| Line { address, is_dirty: false });
        Self { sets: (0..cells / 2).map(set).collect(), dice: 1, sdram: Controller::new(part, clock_hz), stored: None }
    }

    /// The first cycle after reset in which a word can run.
    pub fn swept_at(&self) -> u64 {
        2 * self.sets.len() as u64
    }

    /// For a request in the cycle `now`, gives the first in which the next word can run.
    #[inline]
    pub fn access(&mut self, address: u32, how: Use, now: u64) -> u64 {
        let index = address as usize & (self.sets.len() - 1);
        let mut done_at = now + 1 + u64::from(self.stored == Some((index, now)));
        let found = self.sets[index].iter().position(|line| line.address == address);
        let line = &mut self.sets[index][found.unwrap_or(usize::from(self.dice & 1))];
        if found.is_none() {
            if line.is_dirty {
                done_at = self.sdram.request(line.address, true, done_at);
            }
            if how != Use::WriteWhole {
                self.sdram.request(address, false, done_at);
                // The line is stored, and then read again.
                done_at = self.sdram.idle_at() + 2;
            }
            *line = Line { address, is_dirty: false };
            self.dice = self.dice << 1 | (self.dice >> 4 ^ self.dice >> 2) & 1;
        }
        if how != Use::Read {
            (line.is_dirty, self.stored) = (true, Some((index, done_at)));
        }
        done_at
    }
}
