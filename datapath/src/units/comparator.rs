//! Tests whether the buses carry the same word. It is combinational.
//!
//! - `a_i`, `b_i`: the two words
//! - `equal_o`: whether they are the same in all 32 bits

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Line};

#[derive(LogicBlock, Default)]
struct Comparator {
    a_i: Signal<In, Bits<32>>,
    b_i: Signal<In, Bits<32>>,
    equal_o: Signal<Out, Bit>,
}

impl Logic for Comparator {
    #[hdl_gen]
    fn update(&mut self) {
        self.equal_o.next = self.a_i.val() == self.b_i.val();
    }
}

/// It is no part of the ALU, beside whose longer paths synthesis would think that it had a gate to spare.
pub(super) fn unit() -> Description<()> {
    Description::of_core::<Comparator>("comparator", include_str!("comparator.rs"))
        .drawn_as(Shape::Test, "comparator")
        .present(Presence::WhenRaised(&[Line::IfEqual]))
        .on_the_slowest_path()
        .reads("a_i", CoreWire::BusA)
        .reads("b_i", CoreWire::BusB)
        .drives("equal_o", CoreWire::Equal)
}
