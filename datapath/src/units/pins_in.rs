//! Input pins that a program reads. A board brings them into step with the clock before they get here.
//!
//! - `levels_o`: the same as `levels_i`

use rust_hdl::prelude::*;

use crate::unit::{Description, Shape};

/// The names of the pins.
pub const BUTTON: &str = "button";
pub const GPIO: &str = "gpio";

#[derive(LogicBlock, Default)]
struct Sense<const BITS: usize> {
    levels_i: Signal<In, Bits<BITS>>,
    levels_o: Signal<Out, Bits<BITS>>,
}

impl<const BITS: usize> Logic for Sense<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        self.levels_o.next = self.levels_i.val();
    }
}

fn sense<const BITS: usize>(name: &'static str, pin: &'static str) -> Description<u32> {
    Description::new(name, Sense::<BITS>::default)
        .documented_by(include_str!("pins_in.rs"))
        .drawn_as(Shape::Device, "pins")
        .input_pin(pin, "levels_i", |levels, level| *levels = level)
        .port(name, "levels_o", |&levels| levels)
}

pub(super) fn button() -> Description<u32> {
    sense::<1>("button", BUTTON)
}

pub(super) fn gpio() -> Description<u32> {
    sense::<8>("gpio-in", GPIO).placed_as("gpio_in")
}
