//! The part of a test of two numbers that need not wait for the adder. It is combinational, and two gates deep.
//!
//! - `a_i`, `b_i`: two tagged words, of which the low 28 bits are a signed integer
//! - `addend_i`: the integer of `b_i`, inverted while subtracting
//! - `if_less_i`: test, while subtracting, whether the first integer is less than the second
//! - `if_fixnums_i`: test whether both words are fixnums
//! - `if_fits_i`: test whether they are, and the result fits 28 bits; at most one of these three in a cycle
//! - `holds_o`: the outcome, if nothing is carried into the sign
//! - `carry_matters_o`: such a carry would reverse the outcome

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Line};

#[derive(LogicBlock, Default)]
struct NumberTest {
    a_i: Signal<In, Bits<32>>,
    b_i: Signal<In, Bits<32>>,
    addend_i: Signal<In, Bits<28>>,
    if_less_i: Signal<In, Bit>,
    if_fixnums_i: Signal<In, Bit>,
    if_fits_i: Signal<In, Bit>,
    holds_o: Signal<Out, Bit>,
    carry_matters_o: Signal<Out, Bit>,
    fixnums: Signal<Local, Bit>,
    negative: Signal<Local, Bit>,
    signs_differ: Signal<Local, Bit>,
}

impl Logic for NumberTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.fixnums.next = (self.a_i.val().get_bits::<3>(28) | self.b_i.val().get_bits::<3>(28)) == 0;
        self.negative.next = self.a_i.val().get_bit(27);
        self.signs_differ.next = self.negative.val() ^ self.addend_i.val().get_bit(27);
        self.holds_o.next = (self.if_less_i.val() && (self.negative.val() || self.signs_differ.val()))
            || (self.fixnums.val()
                && (self.if_fixnums_i.val()
                    || (self.if_fits_i.val() && (self.signs_differ.val() || !self.negative.val()))));
        self.carry_matters_o.next = (self.if_less_i.val() && self.signs_differ.val())
            || (self.if_fits_i.val() && self.fixnums.val() && !self.signs_differ.val());
    }
}

/// It is no part of the ALU, beside whose longer paths synthesis would think that it had a gate to spare.
pub(super) fn unit() -> Description<()> {
    Description::of_core::<NumberTest>("number-test", include_str!("number_test.rs"))
        .drawn_as(Shape::Test, "comparator")
        .present(Presence::WhenRaised(&[Line::IfLess, Line::IfFixnums, Line::IfFits]))
        .on_the_slowest_path()
        .reads("a_i", CoreWire::BusA)
        .reads("b_i", CoreWire::BusB)
        .reads("addend_i", CoreWire::Addend)
        .obeys("if_less_i", Line::IfLess)
        .obeys("if_fixnums_i", Line::IfFixnums)
        .obeys("if_fits_i", Line::IfFits)
        .drives("holds_o", CoreWire::NumbersHold)
        .drives("carry_matters_o", CoreWire::CarryMatters)
}
