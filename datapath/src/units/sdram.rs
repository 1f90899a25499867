//! The controller of an SDRAM with four banks and 16 or 32 data lines. A cell is one burst, with a CAS latency of 2.
//!
//! One row stays open until another is wanted or a refresh is due. The SDRAM's clock must be the inverse of `clk_i`.
//!
//! - `read_i`, `write_i`, `address_i`, `car_i`, `cdr_i`: a request for a whole cell, made while `busy_o` is low
//! - `busy_o`: high from the next cycle until the cell is written, or stands on `car_o` and `cdr_o`
//! - `is_wide_i`, `column_bits_i`: constants; whether there are 32 data lines, and the bits of a column's number
//! - `trp_i`, `trcd_i`, `trfc_i`: constants, the cycles after a precharge, an activation and a refresh
//! - `recovery_i`: a constant, the cycles from the last use of a row until it may be closed
//! - `interval_i`, `warm_up_i`: constants; the cycles between refreshes, and the intervals that start-up takes
//! - `enable_o`, `select_o`, `ras_o`, `cas_o`, `write_o`: the SDRAM's CKE and its command, all high when active
//! - `bank_o`, `row_or_column_o`, `mask_o`: its BA, A and DQM
//! - `data_o`, `drive_o`, `data_i`: its DQ, which the controller drives only while `drive_o` is high

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{Backing, CoreWire, Design};

/// The names of the pins. The data lines have one in each direction.
pub const ENABLE: &str = "sdram-enable";
pub const SELECT: &str = "sdram-select";
pub const RAS: &str = "sdram-ras";
pub const CAS: &str = "sdram-cas";
pub const WRITE: &str = "sdram-write";
pub const BANK: &str = "sdram-bank";
pub const ADDRESS: &str = "sdram-address";
pub const MASK: &str = "sdram-mask";
pub const DATA: &str = "sdram-data";
pub const DRIVE: &str = "sdram-drive";

/// What every SDRAM asks for.
pub const BANKS: u32 = 4;
pub const POWER_UP_NS: u64 = 200_000;
pub const RETENTION_NS: u64 = 64_000_000;
pub const FEWEST_WRITE_RECOVERY_CYCLES: u32 = 2;
pub const MODE_CYCLES: u32 = 2;

/// The commands of start-up, an interval apart: a precharge, eight refreshes, and the mode.
const START_UP_COMMANDS: u32 = 10;
/// Far more than an access can put a refresh off by.
const REFRESH_SLACK_CYCLES: u64 = 1024;
/// From a read's decision until its first word is in the controller, less the cycle of the word itself.
const READ_LATENCY: u32 = 3;

/// An SDRAM, as its data sheet gives it. Times are in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    pub data_bits: u32,
    pub rows: u32,
    pub columns: u32,
    /// In 64 ms.
    pub refreshes: u32,
    pub trp: u32,
    pub trcd: u32,
    pub twr: u32,
    pub tras: u32,
    pub trc: u32,
    pub trfc: u32,
}

/// A part's times at one rate of the clock, in cycles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Delays {
    pub trp: u32,
    pub trcd: u32,
    pub trfc: u32,
    pub recovery: u32,
    pub interval: u32,
    /// In intervals.
    pub warm_up: u32,
}

impl Part {
    /// The words of a burst.
    pub fn beats(self) -> u32 {
        64 / self.data_bits
    }

    pub fn cells(self) -> u32 {
        BANKS * self.rows * self.columns / self.beats()
    }

    pub fn delays(self, clock_hz: u32) -> Delays {
        let cycles = |ns: u64| (ns * u64::from(clock_hz)).div_ceil(1_000_000_000).max(1);
        let [trp, trcd, twr, tras, trc, trfc] =
            [self.trp, self.trcd, self.twr, self.tras, self.trc, self.trfc].map(|ns| cycles(ns.into()) as u32);
        let after_writing = self.beats() - 1 + twr.max(FEWEST_WRITE_RECOVERY_CYCLES);
        let interval = cycles(RETENTION_NS).saturating_sub(REFRESH_SLACK_CYCLES) / u64::from(self.refreshes);
        Delays {
            trp,
            trcd,
            trfc,
            recovery: after_writing.max(tras).max(trc.saturating_sub(trp)),
            interval: interval as u32,
            warm_up: cycles(POWER_UP_NS).div_ceil(interval.max(1)) as u32 + START_UP_COMMANDS,
        }
    }
}

#[derive(LogicBlock, Default)]
struct Sdram {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    read_i: Signal<In, Bit>,
    write_i: Signal<In, Bit>,
    address_i: Signal<In, Bits<24>>,
    car_i: Signal<In, Bits<32>>,
    cdr_i: Signal<In, Bits<32>>,
    is_wide_i: Signal<In, Bit>,
    column_bits_i: Signal<In, Bits<4>>,
    trp_i: Signal<In, Bits<5>>,
    trcd_i: Signal<In, Bits<5>>,
    trfc_i: Signal<In, Bits<5>>,
    recovery_i: Signal<In, Bits<5>>,
    interval_i: Signal<In, Bits<12>>,
    warm_up_i: Signal<In, Bits<7>>,
    data_i: Signal<In, Bits<32>>,
    busy_o: Signal<Out, Bit>,
    car_o: Signal<Out, Bits<32>>,
    cdr_o: Signal<Out, Bits<32>>,
    enable_o: Signal<Out, Bit>,
    select_o: Signal<Out, Bit>,
    ras_o: Signal<Out, Bit>,
    cas_o: Signal<Out, Bit>,
    write_o: Signal<Out, Bit>,
    bank_o: Signal<Out, Bits<2>>,
    row_or_column_o: Signal<Out, Bits<13>>,
    mask_o: Signal<Out, Bits<4>>,
    data_o: Signal<Out, Bits<32>>,
    drive_o: Signal<Out, Bit>,
    timer: DFF<Bits<12>>,
    warm_up: DFF<Bits<7>>,
    refresh_due: DFF<Bit>,
    pause: DFF<Bits<5>>,
    recovery: DFF<Bits<5>>,
    is_open: DFF<Bit>,
    open_page: DFF<Bits<15>>,
    pending: DFF<Bit>,
    writing: DFF<Bit>,
    bursting: DFF<Bit>,
    address: DFF<Bits<24>>,
    halves: DFF<Bits<64>>,
    command: DFF<Bits<3>>,
    bank: DFF<Bits<2>>,
    row_or_column: DFF<Bits<13>>,
    masked: DFF<Bit>,
    data_out: DFF<Bits<32>>,
    driving: DFF<Bit>,
    data_in: DFF<Bits<32>>,
    beats: Signal<Local, Bits<5>>,
    first_word: Signal<Local, Bits<26>>,
    whole_pages: Signal<Local, Bits<26>>,
    page: Signal<Local, Bits<15>>,
    within_page: Signal<Local, Bits<26>>,
    ticks: Signal<Local, Bit>,
    is_free: Signal<Local, Bit>,
    wants_other_row: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
    refreshes: Signal<Local, Bit>,
    opens: Signal<Local, Bit>,
    accesses: Signal<Local, Bit>,
    shifts: Signal<Local, Bit>,
}

impl Logic for Sdram {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, timer, warm_up, refresh_due, pause, recovery, is_open, open_page, pending, writing);
        dff_setup!(self, clk_i, bursting, address, halves, command, bank, row_or_column, masked, data_out, driving);
        dff_setup!(self, clk_i, data_in);
        self.busy_o.next = self.pending.q.val();
        self.car_o.next = self.halves.q.val().get_bits::<32>(0);
        self.cdr_o.next = self.halves.q.val().get_bits::<32>(32);

        comment!("The pins come straight from registers. A command's bits are RAS, CAS and WE, and 0 does nothing.");
        self.enable_o.next = true;
        self.select_o.next = true;
        self.ras_o.next = self.command.q.val().get_bit(2);
        self.cas_o.next = self.command.q.val().get_bit(1);
        self.write_o.next = self.command.q.val().get_bit(0);
        self.bank_o.next = self.bank.q.val();
        self.row_or_column_o.next = self.row_or_column.q.val();
        self.data_o.next = self.data_out.q.val();
        self.drive_o.next = self.driving.q.val();
        self.mask_o.next = 0.into();
        if self.masked.q.val() {
            self.mask_o.next = 15.into();
        }

        comment!("A page is a row of one bank. The bank is the low two bits of its number.");
        if self.is_wide_i.val() {
            self.beats.next = 2.into();
            self.first_word.next = bit_cast::<26, 24>(self.address.q.val()) << 1;
        } else {
            self.beats.next = 4.into();
            self.first_word.next = bit_cast::<26, 24>(self.address.q.val()) << 2;
        }
        self.whole_pages.next = self.first_word.val() >> self.column_bits_i.val();
        self.page.next = self.whole_pages.val().get_bits::<15>(0);
        self.within_page.next = self.first_word.val() ^ (self.whole_pages.val() << self.column_bits_i.val());

        comment!("At most one of the last four holds. A refresh goes before a request.");
        self.ticks.next = self.timer.q.val() == self.interval_i.val();
        self.is_free.next = (self.pause.q.val() == 0) && !self.masked.q.val();
        self.wants_other_row.next = self.pending.q.val() && (self.page.val() != self.open_page.q.val());
        self.closes.next = self.is_free.val()
            && self.is_open.q.val()
            && (self.recovery.q.val() == 0)
            && (self.refresh_due.q.val() || self.wants_other_row.val());
        self.refreshes.next = self.is_free.val() && !self.is_open.q.val() && self.refresh_due.q.val();
        self.opens.next =
            self.is_free.val() && !self.is_open.q.val() && !self.refresh_due.q.val() && self.pending.q.val();
        self.accesses.next = self.is_free.val()
            && self.is_open.q.val()
            && !self.refresh_due.q.val()
            && self.pending.q.val()
            && !self.wants_other_row.val();

        self.timer.d.next = self.timer.q.val() + 1;
        if self.ticks.val() || self.rst_i.val() {
            self.timer.d.next = 1.into();
        }

        comment!("Commands: 2 reads, 3 writes, 4 opens a row, 5 precharges, 6 refreshes and 7 sets the mode.");
        self.command.d.next = 0.into();
        if self.pause.q.val() != 0 {
            self.pause.d.next = self.pause.q.val() - 1;
        }
        if self.recovery.q.val() != 0 {
            self.recovery.d.next = self.recovery.q.val() - 1;
        }
        if self.closes.val() {
            comment!("Bit 10 makes a precharge close every bank.");
            self.command.d.next = 5.into();
            self.row_or_column.d.next = 0x400.into();
            self.is_open.d.next = false;
            self.pause.d.next = self.trp_i.val() - 1;
        } else if self.refreshes.val() {
            self.command.d.next = 6.into();
            self.refresh_due.d.next = false;
            self.pause.d.next = self.trfc_i.val() - 1;
        } else if self.opens.val() {
            self.command.d.next = 4.into();
            self.bank.d.next = self.page.val().get_bits::<2>(0);
            self.row_or_column.d.next = self.page.val().get_bits::<13>(2);
            self.is_open.d.next = true;
            self.open_page.d.next = self.page.val();
            self.pause.d.next = self.trcd_i.val() - 1;
            self.recovery.d.next = self.recovery_i.val() - 1;
        } else if self.accesses.val() {
            self.row_or_column.d.next = self.within_page.val().get_bits::<13>(0);
            self.bursting.d.next = true;
            self.recovery.d.next = self.recovery_i.val() - 1;
            if self.writing.q.val() {
                self.command.d.next = 3.into();
                self.pause.d.next = self.beats.val() - 1;
            } else {
                self.command.d.next = 2.into();
                self.pause.d.next = self.beats.val() + 2;
            }
        }
        if self.ticks.val() && !self.masked.q.val() {
            self.refresh_due.d.next = true;
        } else if self.ticks.val() {
            comment!("Start-up ends with a precharge, eight refreshes and the mode.");
            self.warm_up.d.next = self.warm_up.q.val() - 1;
            if self.warm_up.q.val() == 1 {
                self.command.d.next = 7.into();
                self.masked.d.next = false;
                self.pause.d.next = 1.into();
                if self.is_wide_i.val() {
                    self.row_or_column.d.next = 0x21.into();
                } else {
                    self.row_or_column.d.next = 0x22.into();
                }
            } else if self.warm_up.q.val() < 10 {
                self.command.d.next = 6.into();
            } else if self.warm_up.q.val() == 10 {
                self.command.d.next = 5.into();
            }
        }
        if self.bursting.q.val() && (self.pause.q.val() == 1) {
            self.bursting.d.next = false;
            self.pending.d.next = false;
        } else if self.read_i.val() || self.write_i.val() {
            self.pending.d.next = true;
        }
        if self.rst_i.val() {
            self.warm_up.d.next = self.warm_up_i.val();
            self.masked.d.next = true;
            self.command.d.next = 0.into();
            self.bank.d.next = 0.into();
            self.row_or_column.d.next = 0x400.into();
            self.refresh_due.d.next = false;
            self.pause.d.next = 0.into();
            self.recovery.d.next = 0.into();
            self.is_open.d.next = false;
            self.pending.d.next = false;
            self.bursting.d.next = false;
        }

        comment!("The cell leaves at the bottom and enters at the top. Of a read, only the last shifts count.");
        self.shifts.next = self.accesses.val() || self.bursting.q.val();
        self.data_in.d.next = self.data_i.val();
        self.data_out.d.next = self.halves.q.val().get_bits::<32>(0);
        self.driving.d.next = self.shifts.val() && self.writing.q.val() && !self.rst_i.val();
        if self.read_i.val() || self.write_i.val() {
            self.writing.d.next = self.write_i.val();
            self.address.d.next = self.address_i.val();
            self.halves.d.next = (bit_cast::<64, 32>(self.cdr_i.val()) << 32) | bit_cast::<64, 32>(self.car_i.val());
        } else if self.shifts.val() && self.is_wide_i.val() {
            self.halves.d.next = (bit_cast::<64, 32>(self.data_in.q.val()) << 32) | (self.halves.q.val() >> 32);
        } else if self.shifts.val() {
            self.halves.d.next =
                (bit_cast::<64, 16>(self.data_in.q.val().get_bits::<16>(0)) << 48) | (self.halves.q.val() >> 16);
        }
    }
}

/// The unit in the model, which works out in which cycle each command is decided. Cycles count from reset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Controller {
    part: Part,
    delays: Delays,
    open_page: Option<u32>,
    /// The first cycle in which another command can be decided, and the first in which that can be a precharge.
    free_at: u64,
    closable_at: u64,
    refresh_due_at: u64,
    /// The first cycle in which it is not busy.
    idle_at: u64,
}

impl Controller {
    pub(crate) fn new(part: Part, clock_hz: u32) -> Self {
        let delays = part.delays(clock_hz);
        let warm_at = u64::from(delays.warm_up * delays.interval);
        Self {
            part,
            delays,
            open_page: None,
            free_at: warm_at + u64::from(MODE_CYCLES - 1),
            closable_at: 0,
            refresh_due_at: warm_at + u64::from(delays.interval),
            idle_at: 0,
        }
    }

    pub(crate) fn idle_at(&self) -> u64 {
        self.idle_at
    }

    /// Makes a request as soon as it can from the cycle `earliest` on, and gives the cycle in which it did.
    pub(crate) fn request(&mut self, address: u32, is_write: bool, earliest: u64) -> u64 {
        let (asked_at, page) = (earliest.max(self.idle_at), address * self.part.beats() / self.part.columns);
        loop {
            let now = self.free_at.max(asked_at + 1);
            match self.open_page {
                _ if self.refresh_due_at <= now => self.refresh(),
                None => {
                    self.open_page = Some(page);
                    self.use_row(now, self.delays.trcd);
                }
                Some(open) if open != page => self.close(now),
                Some(_) => {
                    self.use_row(now, self.part.beats() + if is_write { 0 } else { READ_LATENCY });
                    self.idle_at = self.free_at;
                    return asked_at;
                }
            }
        }
    }

    fn use_row(&mut self, now: u64, cycles: u32) {
        (self.free_at, self.closable_at) = (now + u64::from(cycles), now + u64::from(self.delays.recovery));
    }

    fn close(&mut self, earliest: u64) {
        self.open_page = None;
        self.free_at = earliest.max(self.closable_at) + u64::from(self.delays.trp);
    }

    fn refresh(&mut self) {
        self.free_at = self.free_at.max(self.refresh_due_at);
        if self.open_page.is_some() {
            self.close(self.free_at);
        }
        self.free_at += u64::from(self.delays.trfc);
        self.refresh_due_at += u64::from(self.delays.interval);
    }
}

fn part(design: &Design) -> Option<Part> {
    if let Backing::Sdram { part, .. } = design.memory.backing { Some(part) } else { None }
}

fn delays(design: &Design) -> Delays {
    part(design).map(|part| part.delays(design.clock_hz)).unwrap_or_default()
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Sdram>("sdram-controller", include_str!("sdram.rs"))
        .drawn_as(Shape::Device, "cache and SDRAM")
        .present(Presence::When(|design| part(design).is_some()))
        .outlasts_a_start()
        .reads("read_i", CoreWire::SlowRead)
        // The cache writes only whole cells.
        .reads("write_i", CoreWire::SlowWriteCar)
        .reads("address_i", CoreWire::SlowAddress)
        .reads("car_i", CoreWire::SlowCar)
        .reads("cdr_i", CoreWire::SlowCdr)
        .constant("is_wide_i", |design| part(design).is_some_and(|part| part.data_bits == 32).into())
        .constant("column_bits_i", |design| part(design).map_or(0, |part| part.columns.ilog2()))
        .constant("trp_i", |design| delays(design).trp)
        .constant("trcd_i", |design| delays(design).trcd)
        .constant("trfc_i", |design| delays(design).trfc)
        .constant("recovery_i", |design| delays(design).recovery)
        .constant("interval_i", |design| delays(design).interval)
        .constant("warm_up_i", |design| delays(design).warm_up)
        .drives("busy_o", CoreWire::SlowBusy)
        .drives("car_o", CoreWire::SlowCarRead)
        .drives("cdr_o", CoreWire::SlowCdrRead)
        .led_to_part(ENABLE, "enable_o")
        .led_to_part(SELECT, "select_o")
        .led_to_part(RAS, "ras_o")
        .led_to_part(CAS, "cas_o")
        .led_to_part(WRITE, "write_o")
        .led_to_part(BANK, "bank_o")
        .led_to_part(ADDRESS, "row_or_column_o")
        .led_to_part(MASK, "mask_o")
        .led_to_part(DATA, "data_o")
        .enabled_by(DRIVE, "drive_o")
        .heard_from_part(DATA, "data_i")
}
