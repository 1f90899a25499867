//! Shifts the 28 bits of an integer, and fills with zeros. It is combinational.
//!
//! - `value_i`, `places_i`: what to shift, and how far
//! - `left_i`: shift to the left, and otherwise to the right
//! - `shifted_o`: the result

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Gives, Line, Operation, Word};

const NAME: &str = "shifter";

#[derive(LogicBlock, Default)]
struct Shifter {
    value_i: Signal<In, Bits<28>>,
    places_i: Signal<In, Bits<5>>,
    left_i: Signal<In, Bit>,
    shifted_o: Signal<Out, Bits<28>>,
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        if self.left_i.val() {
            self.shifted_o.next = self.value_i.val() << self.places_i.val();
        } else {
            self.shifted_o.next = self.value_i.val() >> self.places_i.val();
        }
    }
}

pub(crate) const LEFT: Operation = Operation {
    name: "shift left",
    sign: "<<",
    intrinsic: Some("%shift-left"),
    unit: NAME,
    lines: &[(Line::TakeShifted, 1), (Line::ShiftLeft, 1)],
    apply: |a, b| Word((a.0 << (b.0 & 31)) & Word::FIXNUM_MASK),
    commutes: false,
    gives: Gives::Fixnum,
};

pub(crate) const RIGHT: Operation = Operation {
    name: "shift right",
    sign: ">>",
    intrinsic: Some("%shift-right"),
    lines: &[(Line::TakeShifted, 1)],
    apply: |a, b| Word((a.0 & Word::FIXNUM_MASK) >> (b.0 & 31)),
    ..LEFT
};

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Shifter>(NAME, include_str!("shifter.rs"))
        .drawn_as(Shape::Operation, NAME)
        .present(Presence::WhenRaised(&[Line::TakeShifted]))
        .reads("value_i", CoreWire::BusA)
        .reads("places_i", CoreWire::BusB)
        .obeys("left_i", Line::ShiftLeft)
        .gives_result("shifted_o", Line::TakeShifted)
}
