//! Eight output pins that a program sets. They are low after reset.
//!
//! - `load_i`: set `levels_o` to `value_i`

use rust_hdl::prelude::*;

use crate::unit::{Description, Shape};

/// The names of the pins.
pub const LEDS: &str = "leds";
pub const GPIO: &str = "gpio";

#[derive(LogicBlock, Default)]
struct Latch {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    load_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<8>>,
    levels_o: Signal<Out, Bits<8>>,
    levels: DFF<Bits<8>>,
}

impl Logic for Latch {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, levels);
        self.levels_o.next = self.levels.q.val();
        if self.rst_i.val() {
            self.levels.d.next = 0.into();
        } else if self.load_i.val() {
            self.levels.d.next = self.value_i.val();
        }
    }
}

fn latch(unit: &'static str, procedure: &'static str, pin: &'static str) -> Description<u32> {
    Description::new(unit, Latch::default)
        .documented_by(include_str!("pins_out.rs"))
        .drawn_as(Shape::Device, "pins")
        .command(procedure, "load_i", ["value_i"], |levels, [value]| *levels = value)
        .output_pin(pin, "levels_o", |&levels| levels)
}

pub(super) fn leds() -> Description<u32> {
    latch("leds", "led!", LEDS).on_a_board(|pin| pin.is_lamp = true)
}

pub(super) fn gpio() -> Description<u32> {
    latch("gpio-out", "gpio-out!", GPIO).placed_as("gpio_out")
}
