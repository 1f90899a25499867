//! An SPI flash, as far as the chip uses one: it wakes from power-down, and reads on one line or on two.

use eceval_datapath::Design;

const RELEASE_POWER_DOWN: u8 = 0xab;
const READ: u8 = 0x03;
const DUAL_READ: u8 = 0xbb;
/// Datasheets ask for 3 to 30 µs between the release and the next command.
const WAKE_MICROSECONDS: u64 = 30;

const COMMAND_PULSES: u64 = 8;
/// Those before the data. A dual read has a mode byte after its address.
const HEADING_PULSES: u64 = 32;
const DUAL_HEADING_PULSES: u64 = 24;

pub(crate) struct Flash {
    offset: u32,
    bytes: Vec<u8>,
    wake_cycles: u64,
    /// An FPGA leaves its flash powered down once it is configured.
    awake_at: Option<u64>,
    clock: bool,
    exchange: Option<Exchange>,
}

/// What has happened since the flash was selected.
#[derive(Default)]
struct Exchange {
    began_at: u64,
    pulses: u64,
    command: u8,
    /// The bits that followed the command.
    heard: u32,
    driven: [Option<bool>; 2],
}

impl Exchange {
    fn rise(&mut self, [io0, io1]: [bool; 2]) {
        match (self.pulses, self.command) {
            (..COMMAND_PULSES, _) => self.command = self.command << 1 | u8::from(io0),
            (..HEADING_PULSES, READ) => self.heard = self.heard << 1 | u32::from(io0),
            (..DUAL_HEADING_PULSES, DUAL_READ) => self.heard = self.heard << 2 | u32::from(io1) << 1 | u32::from(io0),
            _ => {}
        }
        self.pulses += 1;
    }

    /// `bit` gives the bit that is so many after the start of the byte at an address.
    fn fall(&mut self, bit: impl Fn(u32, u64) -> bool) {
        // That mode would have a real flash take the next command for an address.
        let is_continuous = self.heard & 0x30 == 0x20;
        match (self.command, self.pulses) {
            (READ, HEADING_PULSES..) => self.driven[1] = Some(bit(self.heard, self.pulses - HEADING_PULSES)),
            (DUAL_READ, DUAL_HEADING_PULSES..) if !is_continuous => {
                let first = 2 * (self.pulses - DUAL_HEADING_PULSES);
                self.driven = [first + 1, first].map(|index| Some(bit(self.heard >> 8, index)));
            }
            _ => {}
        }
    }
}

impl Flash {
    /// With the design's data in it, if the design reads one. Time is counted at `clock_hz`.
    pub(crate) fn new(design: &Design, clock_hz: u32) -> Option<Self> {
        let (offset, wake_cycles) = (design.flash_address()?, u64::from(clock_hz) * WAKE_MICROSECONDS / 1_000_000);
        Some(Self { offset, bytes: design.flash_bytes(), wake_cycles, awake_at: None, clock: false, exchange: None })
    }

    pub(crate) fn erase(&mut self) {
        self.bytes.clear();
    }

    /// Takes the pins as they are in cycle `now`, and gives the levels that the flash drives its two data lines to.
    pub(crate) fn drive(&mut self, selected: bool, clock: bool, data: [bool; 2], now: u64) -> [Option<bool>; 2] {
        let has_edge = std::mem::replace(&mut self.clock, clock) != clock;
        if !selected {
            if let Some(Exchange { pulses: COMMAND_PULSES, command: RELEASE_POWER_DOWN, .. }) = self.exchange.take() {
                self.awake_at.get_or_insert(now + self.wake_cycles);
            }
            return [None; 2];
        }
        let exchange = self.exchange.get_or_insert(Exchange { began_at: now, ..Exchange::default() });
        if has_edge && clock {
            exchange.rise(data);
        } else if has_edge && self.awake_at.is_some_and(|at| at <= exchange.began_at) {
            exchange.fall(|address, bit| {
                let index = (u64::from(address) + bit / 8).checked_sub(self.offset.into());
                index.and_then(|index| self.bytes.get(index as usize)).unwrap_or(&0xff) >> (7 - bit % 8) & 1 == 1
            });
        }
        exchange.driven
    }
}
