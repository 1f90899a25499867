//! Reads microwords and words of the image from an SPI flash, two bits at a time. The chip stalls meanwhile.
//!
//! After reset it wakes the flash, which an FPGA leaves powered down. The flash's clock runs at half the chip's.
//!
//! - `missing_i`, `state_i`: the control store lacks the word at this address
//! - `image_i`, `index_i`: read the word of the image that has this index
//! - `image_address_i`, `microcode_address_i`: constants; a word of the first takes four bytes, of the second eight
//! - `last_clock_i`: a constant, the number of clock pulses that read a microword, less one
//! - `wake_mask_i`: a constant 2^k - 1, the cycles that the flash is given to wake
//! - `busy_o`: high from the cycle after a request until the chip can go on
//! - `bits_o`: what was read, at the right; `pages_in_o` is high for one cycle when that is a microword
//! - `select_o`, `clock_o`: to the flash, high when active
//! - `io0_o`, `io0_drive_o`, `io0_i`, `io1_o`, `io1_drive_o`, `io1_i`: its two data lines, which run both ways

use rust_hdl::prelude::*;

use super::flash;
use crate::unit::{Description, Presence, Shape};
use crate::{Address, Boot, Command, CoreWire, Design, Line};

/// The names of the pins. Each data line has an output, an input, and an output that says who drives it.
pub const SELECT: &str = "flash-select";
pub const CLOCK: &str = "flash-clock";
pub const DATA: [&str; 2] = ["flash-io0", "flash-io1"];
pub const DRIVES: [&str; 2] = ["flash-io0-drive", "flash-io1-drive"];

/// The most bits that a microword may have, and the most words.
pub const WIDEST_WORD: u32 = 64;
pub const MOST_WORDS: usize = 1 << 21;

/// The pulses before the data: 8 for the command, 12 for the address and 4 for the mode.
const HEADING_CLOCKS: u32 = 24;
const WAKING_CLOCKS: u32 = 8;
const IMAGE_CLOCKS: u32 = HEADING_CLOCKS + 16;
/// After a read, the control store is written in one cycle and read in the next.
const RESTING_CYCLES: u32 = 2;

#[derive(LogicBlock, Default)]
struct Pager {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    missing_i: Signal<In, Bit>,
    state_i: Signal<In, Bits<21>>,
    image_i: Signal<In, Bit>,
    index_i: Signal<In, Bits<22>>,
    image_address_i: Signal<In, Bits<24>>,
    microcode_address_i: Signal<In, Bits<24>>,
    last_clock_i: Signal<In, Bits<6>>,
    wake_mask_i: Signal<In, Bits<16>>,
    io0_i: Signal<In, Bit>,
    io1_i: Signal<In, Bit>,
    busy_o: Signal<Out, Bit>,
    bits_o: Signal<Out, Bits<64>>,
    pages_in_o: Signal<Out, Bit>,
    select_o: Signal<Out, Bit>,
    clock_o: Signal<Out, Bit>,
    io0_o: Signal<Out, Bit>,
    io0_drive_o: Signal<Out, Bit>,
    io1_o: Signal<Out, Bit>,
    io1_drive_o: Signal<Out, Bit>,
    bits: DFF<Bits<64>>,
    count: DFF<Bits<16>>,
    busy: DFF<Bit>,
    asleep: DFF<Bit>,
    selected: DFF<Bit>,
    resting: DFF<Bit>,
    pulse: DFF<Bit>,
    drives_io0: DFF<Bit>,
    drives_io1: DFF<Bit>,
    for_microcode: DFF<Bit>,
    pages_in: DFF<Bit>,
    address: Signal<Local, Bits<24>>,
    command: Signal<Local, Bits<16>>,
    pulses: Signal<Local, Bits<6>>,
    last_pulse: Signal<Local, Bits<6>>,
    rested: Signal<Local, Bit>,
}

impl Logic for Pager {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clk_i,
            bits,
            count,
            busy,
            asleep,
            selected,
            resting,
            pulse,
            drives_io0,
            drives_io1,
            for_microcode,
            pages_in
        );
        self.busy_o.next = self.busy.q.val();
        self.bits_o.next = self.bits.q.val();
        self.pages_in_o.next = self.pages_in.q.val() && !self.rst_i.val();
        self.select_o.next = self.selected.q.val();
        self.clock_o.next = self.pulse.q.val();
        comment!("The heading leaves from bits 47:46 as the data enter at the bottom.");
        self.io0_o.next = self.bits.q.val().get_bit(46);
        self.io1_o.next = self.bits.q.val().get_bit(47);
        self.io0_drive_o.next = self.drives_io0.q.val();
        self.io1_drive_o.next = self.drives_io1.q.val();

        if self.missing_i.val() {
            self.address.next = self.microcode_address_i.val() + (bit_cast::<24, 21>(self.state_i.val()) << 3);
        } else {
            self.address.next = self.image_address_i.val() + (bit_cast::<24, 22>(self.index_i.val()) << 2);
        }

        comment!("AB wakes the flash and BB reads. A command goes on one line, so its bits are spread out.");
        comment!("A command takes 8 pulses, a heading 24, and a heading with a word of the image 40.");
        if self.asleep.q.val() {
            self.command.next = 0x4445.into();
            self.last_pulse.next = 7.into();
            self.rested.next = (self.count.q.val() & self.wake_mask_i.val()) == self.wake_mask_i.val();
        } else {
            self.command.next = 0x4545.into();
            self.rested.next = self.count.q.val().get_bit(0);
            if self.for_microcode.q.val() {
                self.last_pulse.next = self.last_clock_i.val();
            } else {
                self.last_pulse.next = 39.into();
            }
        }
        self.pulses.next = self.count.q.val().get_bits::<6>(0);

        self.pages_in.d.next = false;
        if self.selected.q.val() {
            self.pulse.d.next = !self.pulse.q.val();
            if self.pulse.q.val() {
                self.bits.d.next = (self.bits.q.val() << 2)
                    | (bit_cast::<64, 1>(self.io1_i.val().into()) << 1)
                    | bit_cast::<64, 1>(self.io0_i.val().into());
                self.count.d.next = self.count.q.val() + 1;
                if self.pulses.val() == 7 {
                    self.drives_io1.d.next = true;
                }
                comment!("The lines turn round in the half of the mode that is not heeded.");
                if (self.pulses.val() == 21) || (self.pulses.val() == self.last_pulse.val()) {
                    self.drives_io0.d.next = false;
                    self.drives_io1.d.next = false;
                }
                if self.pulses.val() == self.last_pulse.val() {
                    self.selected.d.next = false;
                    self.resting.d.next = true;
                    self.count.d.next = 0.into();
                    self.pages_in.d.next = self.for_microcode.q.val();
                }
            }
        } else if self.resting.q.val() {
            self.count.d.next = self.count.q.val() + 1;
            if self.rested.val() {
                self.resting.d.next = false;
                self.asleep.d.next = false;
                self.busy.d.next = false;
            }
        } else if self.asleep.q.val() || self.missing_i.val() || self.image_i.val() {
            self.bits.d.next = ((self.bits.q.val() >> 48) << 48)
                | (bit_cast::<64, 16>(self.command.val()) << 32)
                | (bit_cast::<64, 24>(self.address.val()) << 8);
            self.count.d.next = 0.into();
            self.selected.d.next = true;
            self.drives_io0.d.next = true;
            self.busy.d.next = true;
            self.for_microcode.d.next = self.missing_i.val() && !self.asleep.q.val();
        }

        if self.rst_i.val() {
            self.busy.d.next = true;
            self.asleep.d.next = true;
            self.selected.d.next = false;
            self.resting.d.next = false;
            self.pulse.d.next = false;
            self.drives_io0.d.next = false;
            self.drives_io1.d.next = false;
            self.pages_in.d.next = false;
        }
    }
}

fn data_clocks(design: &Design) -> u32 {
    design.encoding.width().div_ceil(2)
}

/// The count also numbers the pulses of a read, so it has six bits at least.
fn wake_mask(design: &Design) -> u32 {
    flash::wake_cycles(design.clock_hz).max(1 << 6).next_power_of_two() - 1
}

fn image_address(design: &Design) -> u32 {
    if let Boot::Flash(address) = design.image.boot { address } else { 0 }
}

/// Each microword in eight bytes, as far to the left as whole pulses allow.
pub(crate) fn microcode_bytes(design: &Design) -> impl Iterator<Item = u8> {
    let shift = WIDEST_WORD - 2 * data_clocks(design);
    design.words.iter().flat_map(move |word| (design.encoding.bits(word) << shift).to_be_bytes())
}

/// The unit in the model, with the control store's record of what it holds. Cycles count from reset or start.
#[derive(Clone, Debug)]
pub struct Pages {
    resident: u32,
    /// The word in each place of the cache.
    cached: Vec<Address>,
    /// The word that the latest miss is replacing, and the cycle in which that happens.
    replaced: Option<(Address, u64)>,
    /// The first cycle in which the pager does not stall the chip.
    ready_at: u64,
    word_clocks: u32,
    wake_cycles: u32,
}

impl Pages {
    /// As the FPGA's configuration leaves it, if the design has a pager.
    pub fn new(design: &Design) -> Option<Self> {
        design.resident_words().map(|resident| Self {
            resident,
            cached: (resident..2 * resident).collect(),
            replaced: None,
            ready_at: 0,
            word_clocks: HEADING_CLOCKS + data_clocks(design),
            wake_cycles: wake_mask(design) + 1,
        })
    }

    /// The cycle `now` has reset or start high. The cache keeps its words.
    pub fn clear(&mut self, now: u64) {
        if let Some((old, _)) = self.replaced.take().filter(|&(_, written_at)| now <= written_at) {
            self.cached[(old % self.resident) as usize] = old;
        }
        self.ready_at = (1 + 2 * WAKING_CLOCKS + self.wake_cycles).into();
    }

    /// The first cycle in which the word can run, as far as is known in the cycle `now`.
    #[inline]
    pub fn ready_at(&mut self, address: Address, now: u64) -> u64 {
        let place = (address & (self.resident - 1)) as usize;
        if address >= self.resident && now >= self.ready_at && self.cached[place] != address {
            self.read(self.word_clocks, now);
            let old = std::mem::replace(&mut self.cached[place], address);
            self.replaced = Some((old, self.ready_at - u64::from(RESTING_CYCLES)));
        }
        self.ready_at
    }

    pub fn fetch_image(&mut self, now: u64) {
        self.read(IMAGE_CLOCKS, now);
    }

    fn read(&mut self, clocks: u32, now: u64) {
        self.ready_at = now + u64::from(1 + 2 * clocks + RESTING_CYCLES);
    }
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Pager>("pager", include_str!("pager.rs"))
        .drawn_as(Shape::Device, "pager")
        .present(Presence::When(|design| design.resident_words().is_some()))
        .reads("missing_i", CoreWire::Missing)
        .reads("state_i", CoreWire::State)
        .obeys("image_i", Line::Do(Command::FetchImage))
        .reads("index_i", CoreWire::BusB)
        .constant("image_address_i", image_address)
        .constant("microcode_address_i", |design| image_address(design) + 8 * design.image.cells.len() as u32)
        .constant("last_clock_i", |design| HEADING_CLOCKS + data_clocks(design) - 1)
        .constant("wake_mask_i", wake_mask)
        .drives("busy_o", CoreWire::Paging)
        .drives("bits_o", CoreWire::PagedBits)
        .drives("pages_in_o", CoreWire::PagesIn)
        .led_to_part(SELECT, "select_o")
        .led_to_part(CLOCK, "clock_o")
        .led_to_part(DATA[0], "io0_o")
        .placed_as(flash::OUT)
        .enabled_by(DRIVES[0], "io0_drive_o")
        .heard_from_part(DATA[0], "io0_i")
        .placed_as(flash::OUT)
        .led_to_part(DATA[1], "io1_o")
        .placed_as(flash::IN)
        .enabled_by(DRIVES[1], "io1_drive_o")
        .heard_from_part(DATA[1], "io1_i")
        .placed_as(flash::IN)
}
