//! Unsigned long multiplication, one 7-bit digit of the multiplier in each cycle.
//!
//! - `start_i`: multiply `a_i` by `b_i`; a multiplication under way is abandoned
//! - `busy_o`: high for the 4 cycles after a start
//! - `high_o`, `low_o`: the two halves of the 56-bit product, held while `busy_o` is low

use rust_hdl::prelude::*;

use crate::Word;
use crate::unit::{Core, Description, Shape};

/// From the cycle that starts it to the first in which the product can be read.
const CYCLES: u64 = 5;

#[derive(LogicBlock, Default)]
struct Multiplier {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    start_i: Signal<In, Bit>,
    a_i: Signal<In, Bits<28>>,
    b_i: Signal<In, Bits<28>>,
    busy_o: Signal<Out, Bit>,
    high_o: Signal<Out, Bits<28>>,
    low_o: Signal<Out, Bits<28>>,
    step: DFF<Bits<3>>,
    multiplicand: DFF<Bits<28>>,
    high: DFF<Bits<28>>,
    low: DFF<Bits<28>>,
    digit: Signal<Local, Bits<16>>,
    lower_sum: Signal<Local, Bits<32>>,
    upper_sum: Signal<Local, Bits<32>>,
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, step, multiplicand, high, low);
        comment!("The count runs from 4 until it wraps, so its top bit is the busy flag.");
        self.busy_o.next = self.step.q.val().get_bit(2);
        self.high_o.next = self.high.q.val();
        self.low_o.next = self.low.q.val();

        comment!("The multiplier leaves the bottom of the low half as the product enters at the top.");
        self.digit.next = bit_cast::<16, 7>(self.low.q.val().get_bits::<7>(0));
        comment!("multiplicand * digit + high, in two pieces that each fit a 16-bit multiply-and-add block.");
        comment!("The blocks work side by side: one after the other, they would take longer than a cycle.");
        comment!("Their results are added below across a shift, or Yosys would merge the sums and chain the blocks.");
        self.lower_sum.next = bit_cast::<16, 14>(self.multiplicand.q.val().get_bits::<14>(0)) * self.digit.val()
            + bit_cast::<32, 14>(self.high.q.val().get_bits::<14>(0));
        self.upper_sum.next = bit_cast::<16, 14>(self.multiplicand.q.val().get_bits::<14>(14)) * self.digit.val()
            + bit_cast::<32, 14>(self.high.q.val().get_bits::<14>(14));

        if self.start_i.val() {
            self.step.d.next = 4.into();
            self.multiplicand.d.next = self.a_i.val();
            self.high.d.next = 0.into();
            self.low.d.next = self.b_i.val();
        } else if self.busy_o.val() {
            self.step.d.next = self.step.q.val() + 1;
            self.high.d.next = (bit_cast::<28, 21>(self.upper_sum.val().get_bits::<21>(0)) << 7)
                + bit_cast::<28, 14>(self.lower_sum.val().get_bits::<14>(7));
            self.low.d.next =
                (bit_cast::<28, 7>(self.lower_sum.val().get_bits::<7>(0)) << 21) | (self.low.q.val() >> 7);
        }
        if self.rst_i.val() {
            self.step.d.next = 0.into();
        }
    }
}

/// The unit in the model, which has the product at once and holds it back.
#[derive(Clone, Default)]
pub(super) struct Product {
    value: u64,
    ready_at: u64,
}

impl Product {
    fn bits_from(&self, low: u32, core: &Core) -> Option<u32> {
        (core.now >= self.ready_at).then_some((self.value >> low) as u32)
    }
}

pub(super) fn unit() -> Description<Product> {
    Description::<Product>::of_core::<Multiplier>("multiplier", include_str!("multiplier.rs"))
        .drawn_as(Shape::Operation, "multiplier")
        .core_command("multiply", "start_i", ["a_i", "b_i"], |product, core, [a, b]| {
            *product = Product { value: u64::from(a) * u64::from(b), ready_at: core.now + CYCLES };
        })
        .core_port("product-low", "low_o", |product, core| product.bits_from(0, core))
        .port_waits_for("busy_o")
        .core_port("product-high", "high_o", |product, core| product.bits_from(Word::FIXNUM_BITS, core))
        .port_waits_for("busy_o")
}
