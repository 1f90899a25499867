//! Long division, one bit of the quotient in each cycle.
//!
//! - `start_i`: divide `a_i` by `b_i`, which must not be zero; a division under way is abandoned
//! - `signed_i`: with `start_i`, the operands are signed; the quotient rounds towards zero
//! - `resume_i`: the same, with the remainder as the high half of a 56-bit dividend; it must be less than `b_i`
//! - `load_i`: set the remainder to `a_i`, ready for `resume_i`; at most one of these three in a cycle
//! - `busy_o`: high for the 28 cycles after a start or a resume
//! - `quotient_o`, `remainder_o`: the results, held while `busy_o` is low

use rust_hdl::prelude::*;

use crate::Word;
use crate::unit::{Core, Description, Shape};

/// From the cycle that starts it to the first in which the results can be read.
const CYCLES: u64 = 29;

#[derive(LogicBlock, Default)]
struct Divider {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    start_i: Signal<In, Bit>,
    signed_i: Signal<In, Bit>,
    resume_i: Signal<In, Bit>,
    load_i: Signal<In, Bit>,
    a_i: Signal<In, Bits<28>>,
    b_i: Signal<In, Bits<28>>,
    busy_o: Signal<Out, Bit>,
    quotient_o: Signal<Out, Bits<28>>,
    remainder_o: Signal<Out, Bits<28>>,
    step: DFF<Bits<6>>,
    addend: DFF<Bits<28>>,
    carry: DFF<Bit>,
    quotient_negative: DFF<Bit>,
    remainder_negative: DFF<Bit>,
    quotient: DFF<Bits<28>>,
    remainder: DFF<Bits<28>>,
    brought_down: Signal<Local, Bits<28>>,
    difference: Signal<Local, Bits<29>>,
    fits: Signal<Local, Bit>,
    reduced: Signal<Local, Bits<28>>,
    a_negative: Signal<Local, Bit>,
    b_negative: Signal<Local, Bit>,
    a_sign: Signal<Local, Bits<28>>,
    quotient_sign: Signal<Local, Bits<28>>,
    remainder_sign: Signal<Local, Bits<28>>,
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, step, addend, carry, quotient_negative, remainder_negative, quotient, remainder);
        comment!("The count runs from 64 - 28 until it wraps, so its top bit is the busy flag.");
        self.busy_o.next = self.step.q.val().get_bit(5);

        comment!("A sign is all ones or all zeros, and (x + sign) ^ sign is then -x or x, on one carry chain.");
        self.a_negative.next = self.signed_i.val() && self.a_i.val().get_bit(27);
        self.b_negative.next = self.signed_i.val() && self.b_i.val().get_bit(27);
        self.a_sign.next = 0.into();
        self.quotient_sign.next = 0.into();
        self.remainder_sign.next = 0.into();
        if self.a_negative.val() {
            self.a_sign.next = 0xfff_ffff.into();
        }
        if self.quotient_negative.q.val() {
            self.quotient_sign.next = 0xfff_ffff.into();
        }
        if self.remainder_negative.q.val() {
            self.remainder_sign.next = 0xfff_ffff.into();
        }
        self.quotient_o.next = (self.quotient.q.val() + self.quotient_sign.val()) ^ self.quotient_sign.val();
        self.remainder_o.next = (self.remainder.q.val() + self.remainder_sign.val()) ^ self.remainder_sign.val();

        comment!("The dividend leaves the top of the quotient register as the quotient enters at the bottom.");
        self.brought_down.next =
            (self.remainder.q.val() << 1) | bit_cast::<28, 1>(self.quotient.q.val().get_bits::<1>(27));
        self.difference.next = bit_cast::<29, 28>(self.brought_down.val())
            + bit_cast::<29, 28>(self.addend.q.val())
            + bit_cast::<29, 1>(self.carry.q.val().into());
        comment!("A bit shifted out of the remainder outweighs any divisor.");
        self.fits.next = self.remainder.q.val().get_bit(27) || self.difference.val().get_bit(28);
        if self.fits.val() {
            self.reduced.next = self.difference.val().get_bits::<28>(0);
        } else {
            self.reduced.next = self.brought_down.val();
        }

        if self.start_i.val() || self.resume_i.val() {
            self.step.d.next = 36.into();
            comment!("Each step takes away a positive divisor, or adds a negative one.");
            if self.b_negative.val() {
                self.addend.d.next = self.b_i.val();
            } else {
                self.addend.d.next = !self.b_i.val();
            }
            self.carry.d.next = !self.b_negative.val();
            self.quotient_negative.d.next = self.a_negative.val() ^ self.b_negative.val();
            self.remainder_negative.d.next = self.a_negative.val();
            self.quotient.d.next = (self.a_i.val() + self.a_sign.val()) ^ self.a_sign.val();
        } else if self.busy_o.val() {
            self.step.d.next = self.step.q.val() + 1;
            self.quotient.d.next = (self.quotient.q.val() << 1) | bit_cast::<28, 1>(self.fits.val().into());
        }
        if self.rst_i.val() {
            self.step.d.next = 0.into();
        }

        if self.start_i.val() {
            self.remainder.d.next = 0.into();
        } else if self.load_i.val() {
            self.remainder_negative.d.next = false;
            self.remainder.d.next = self.a_i.val();
        } else if self.busy_o.val() && !self.resume_i.val() {
            self.remainder.d.next = self.reduced.val();
        }
    }
}

/// The unit in the model, which has the results at once and holds them back.
#[derive(Clone, Default)]
pub(super) struct Division {
    quotient: u32,
    remainder: u32,
    ready_at: u64,
}

impl Division {
    fn of(dividend: i64, divisor: i64, core: &Core) -> Self {
        let results = [dividend.checked_div(divisor), dividend.checked_rem(divisor)];
        let [quotient, remainder] = results.map(|result| result.unwrap_or(0) as u32 & Word::FIXNUM_MASK);
        Self { quotient, remainder, ready_at: core.now + CYCLES }
    }

    fn when_ready(&self, core: &Core) -> Option<&Self> {
        (core.now >= self.ready_at).then_some(self)
    }
}

pub(super) fn unit() -> Description<Division> {
    const OPERANDS: [&str; 2] = ["a_i", "b_i"];
    Description::<Division>::of_core::<Divider>("divider", include_str!("divider.rs"))
        .drawn_as(Shape::Operation, "divider")
        .core_command("divide", "start_i", OPERANDS, |division, core, [a, b]| {
            *division = Division::of(a.into(), b.into(), core);
        })
        .core_command("divide-signed", "signed_i", OPERANDS, |division, core, [a, b]| {
            *division = Division::of(Word(a).signed().into(), Word(b).signed().into(), core);
        })
        .command_raises("start_i")
        .core_command("divide-on", "resume_i", OPERANDS, |division, core, [a, b]| {
            let dividend = i64::from(division.remainder) << Word::FIXNUM_BITS | i64::from(a);
            *division = Division::of(dividend, b.into(), core);
        })
        .command("set-remainder", "load_i", ["a_i"], |division, [a]| division.remainder = a)
        .core_port("quotient", "quotient_o", |division, core| Some(division.when_ready(core)?.quotient))
        .port_waits_for("busy_o")
        .core_port("remainder", "remainder_o", |division, core| Some(division.when_ready(core)?.remainder))
        .port_waits_for("busy_o")
}
