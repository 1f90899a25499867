//! An SPI flash, as far as the boot microcode uses one: it wakes from power-down and reads.

const RELEASE_POWER_DOWN: u32 = 0xab;
const READ: u32 = 0x03;
/// Datasheets ask for 3 to 30 µs between the release and the next command.
const WAKE_MICROSECONDS: u64 = 30;

pub(crate) struct Flash {
    offset: u32,
    bytes: Vec<u8>,
    wake_cycles: u64,
    /// An FPGA leaves its flash powered down once it is configured.
    awake_at: Option<u64>,
    selected_at: Option<u64>,
    clock: bool,
    /// The command and address so far, and how many clock pulses there have been.
    heard: u32,
    pulses: u64,
    data: bool,
}

impl Flash {
    pub(crate) fn new(offset: u32, bytes: Vec<u8>, clock_hz: u32) -> Self {
        let wake_cycles = u64::from(clock_hz) * WAKE_MICROSECONDS / 1_000_000;
        Self {
            offset,
            bytes,
            wake_cycles,
            awake_at: None,
            selected_at: None,
            clock: false,
            heard: 0,
            pulses: 0,
            data: true,
        }
    }

    /// Takes the pins as they are in cycle `now`, and gives the flash's data line.
    pub(crate) fn drive(&mut self, selected: bool, clock: bool, data: bool, now: u64) -> bool {
        let edge = (std::mem::replace(&mut self.clock, clock) != clock).then_some(clock);
        if !selected {
            if (self.pulses, self.heard) == (8, RELEASE_POWER_DOWN) {
                self.awake_at.get_or_insert(now + self.wake_cycles);
            }
            (self.selected_at, self.pulses, self.heard, self.data) = (None, 0, 0, true);
            return self.data;
        }
        let selected_at = *self.selected_at.get_or_insert(now);
        match edge {
            Some(true) => {
                if self.pulses < 32 {
                    self.heard = self.heard << 1 | u32::from(data);
                }
                self.pulses += 1;
            }
            Some(false)
                if self.pulses >= 32
                    && self.heard >> 24 == READ
                    && self.awake_at.is_some_and(|at| at <= selected_at) =>
            {
                let bit = self.pulses - 32;
                let address = u64::from(self.heard & 0xff_ffff) + bit / 8;
                let byte = address.checked_sub(self.offset.into()).and_then(|index| self.bytes.get(index as usize));
                self.data = byte.unwrap_or(&0xff) >> (7 - bit % 8) & 1 == 1;
            }
            _ => {}
        }
        self.data
    }
}
