//! The pins of an SPI flash, which the microcode works one edge at a time.
//!
//! - `load_i`: set `pins_o` to `value_i`; bit 0 is data, bit 1 the clock and bit 2 select, all high when active
//! - `bit_o`: the same as `data_i`, the flash's data line

use rust_hdl::prelude::*;

use crate::unit::{BoardKey, Description, Shape};

/// The name of the output pins, and of the input.
pub const PINS: &str = "flash";

/// The keys of a board file.
pub const SELECT: &str = "flash_select";
pub const CLOCK: &str = "flash_clock";
pub const OUT: &str = "flash_out";
pub const IN: &str = "flash_in";
pub const KEYS: [&str; 4] = [SELECT, CLOCK, OUT, IN];

/// Each output's key and bit.
pub const OUTPUTS: [(&str, u32); 3] = [(SELECT, 2), (CLOCK, 1), (OUT, 0)];

/// Datasheets ask for up to 30 µs between the command that wakes a flash and the next.
const WAKE_MICROSECONDS: u32 = 40;

pub fn wake_cycles(clock_hz: u32) -> u32 {
    clock_hz / 1_000_000 * WAKE_MICROSECONDS
}

#[derive(LogicBlock, Default)]
struct Flash {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    load_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<3>>,
    data_i: Signal<In, Bit>,
    pins_o: Signal<Out, Bits<3>>,
    bit_o: Signal<Out, Bit>,
    pins: DFF<Bits<3>>,
}

impl Logic for Flash {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, pins);
        self.bit_o.next = self.data_i.val();

        comment!("The flash is let go as soon as reset begins, without waiting for a clock edge.");
        if self.rst_i.val() {
            self.pins_o.next = self.pins.q.val() & 3;
        } else {
            self.pins_o.next = self.pins.q.val();
        }

        if self.rst_i.val() {
            self.pins.d.next = 0.into();
        } else if self.load_i.val() {
            self.pins.d.next = self.value_i.val();
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Levels {
    pins: u32,
    data: u32,
}

pub(super) fn unit() -> Description<Levels> {
    let key = |(key, bit): (&str, u32)| BoardKey { key: key.into(), bits: bit..bit + 1 };
    Description::<Levels>::of_core::<Flash>("flash", include_str!("flash.rs"))
        .drawn_as(Shape::Device, "pins")
        .command("set-flash", "load_i", ["value_i"], |levels, [value]| levels.pins = value)
        .port("flash", "bit_o", |levels| levels.data)
        .output_pin(PINS, "pins_o", |levels| levels.pins)
        .on_a_board(|pin| pin.keys = OUTPUTS.map(key).to_vec())
        .input_pin(PINS, "data_i", |levels, level| levels.data = level)
        // The flash answers to the chip's own clock pin, and the next word reads its answer.
        .on_a_board(|pin| (pin.keys, pin.is_asynchronous) = (vec![key((IN, 0))], false))
}
