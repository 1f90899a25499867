//! Shifts the 28 bits of an integer, and fills with zeros. It takes two cycles, since one would be too long a cycle.
//!
//! - `start_i`: shift `value_i` by `places_i`
//! - `left_i`: with `start_i`, shift to the left, and otherwise to the right
//! - `shifted_o`: the result, from the next cycle on

use rust_hdl::prelude::*;

use crate::unit::{Description, Shape};

#[derive(LogicBlock, Default)]
struct Shifter {
    clk_i: Signal<In, Clock>,
    start_i: Signal<In, Bit>,
    left_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<28>>,
    places_i: Signal<In, Bits<5>>,
    shifted_o: Signal<Out, Bits<28>>,
    partly_shifted: DFF<Bits<31>>,
    places_left: DFF<Bits<2>>,
    wide: Signal<Local, Bits<59>>,
    places: Signal<Local, Bits<5>>,
    by_fours: Signal<Local, Bits<59>>,
    by_ones: Signal<Local, Bits<31>>,
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, partly_shifted, places_left);
        comment!("To go n places left is to go 31 left and 31 - n right, so one shifter serves both ways.");
        if self.left_i.val() {
            self.wide.next = bit_cast::<59, 28>(self.value_i.val()) << 31;
            self.places.next = !self.places_i.val();
        } else {
            self.wide.next = bit_cast::<59, 28>(self.value_i.val());
            self.places.next = self.places_i.val();
        }
        self.by_fours.next = self.wide.val() >> (self.places.val() & 28);
        if self.start_i.val() {
            self.partly_shifted.d.next = self.by_fours.val().get_bits::<31>(0);
            self.places_left.d.next = self.places.val().get_bits::<2>(0);
        }
        self.by_ones.next = self.partly_shifted.q.val() >> self.places_left.q.val();
        self.shifted_o.next = self.by_ones.val().get_bits::<28>(0);
    }
}

pub(super) fn unit() -> Description<u32> {
    const OPERANDS: [&str; 2] = ["value_i", "places_i"];
    Description::<u32>::of_core::<Shifter>("shifter", include_str!("shifter.rs"))
        .drawn_as(Shape::Operation, "shifter")
        .command("shift-right", "start_i", OPERANDS, |shifted, [value, places]| *shifted = value >> places)
        .command("shift-left", "left_i", OPERANDS, |shifted, [value, places]| *shifted = value << places)
        .command_raises("start_i")
        .port("shifted", "shifted_o", |&shifted| shifted)
}
