//! The arithmetic and logic unit. It is combinational.
//!
//! - `a_i`, `b_i`: two tagged words, of which the low 28 bits are a signed integer
//! - `subtract_i`: take `b_i` from `a_i` instead of adding them
//! - `addend_i`: the integer of `b_i`, inverted while subtracting; the bus's multiplexer does that at no cost in time
//! - `datum_logic_i`, `tag_logic_i`: what bits 23:0 and 31:24 of `logic_o` are: 0 is b, 1 is a, 2 is a & b, 3 is a ^ b
//! - `carry_matters_i`, `reverses_o`: the second is high if the first is, and there is a carry into the sign
//! - `sum_o`: the sum or difference

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Gives, Line, Operation, Word};

const NAME: &str = "alu";

#[derive(LogicBlock, Default)]
struct Alu {
    a_i: Signal<In, Bits<32>>,
    b_i: Signal<In, Bits<32>>,
    addend_i: Signal<In, Bits<28>>,
    subtract_i: Signal<In, Bit>,
    datum_logic_i: Signal<In, Bits<2>>,
    tag_logic_i: Signal<In, Bits<2>>,
    carry_matters_i: Signal<In, Bit>,
    sum_o: Signal<Out, Bits<28>>,
    reverses_o: Signal<Out, Bit>,
    logic_o: Signal<Out, Bits<32>>,
    sign: Signal<Local, Bit>,
    total: Signal<Local, Bits<29>>,
    datum: Signal<Local, Bits<24>>,
    tag: Signal<Local, Bits<8>>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("a - b is a + ~b + 1. In the sign's place the chain adds carry_matters_i, to save a gate after it.");
        self.total.next = (bit_cast::<29, 27>(self.a_i.val().get_bits::<27>(0))
            | (bit_cast::<29, 1>(self.carry_matters_i.val().into()) << 27))
            + bit_cast::<29, 27>(self.addend_i.val().get_bits::<27>(0))
            + self.subtract_i.val();
        self.reverses_o.next = self.total.val().get_bit(28);
        self.sign.next = self.total.val().get_bit(27)
            ^ self.carry_matters_i.val()
            ^ self.a_i.val().get_bit(27)
            ^ self.addend_i.val().get_bit(27);
        self.sum_o.next =
            (bit_cast::<28, 1>(self.sign.val().into()) << 27) | bit_cast::<28, 27>(self.total.val().get_bits::<27>(0));

        match self.datum_logic_i.val().index() {
            0 => self.datum.next = self.b_i.val().get_bits::<24>(0),
            1 => self.datum.next = self.a_i.val().get_bits::<24>(0),
            2 => self.datum.next = self.a_i.val().get_bits::<24>(0) & self.b_i.val().get_bits::<24>(0),
            _ => self.datum.next = self.a_i.val().get_bits::<24>(0) ^ self.b_i.val().get_bits::<24>(0),
        }
        match self.tag_logic_i.val().index() {
            0 => self.tag.next = self.b_i.val().get_bits::<8>(24),
            1 => self.tag.next = self.a_i.val().get_bits::<8>(24),
            2 => self.tag.next = self.a_i.val().get_bits::<8>(24) & self.b_i.val().get_bits::<8>(24),
            _ => self.tag.next = self.a_i.val().get_bits::<8>(24) ^ self.b_i.val().get_bits::<8>(24),
        }
        self.logic_o.next = (bit_cast::<32, 8>(self.tag.val()) << 24) | bit_cast::<32, 24>(self.datum.val());
    }
}

pub(crate) const PASS_B: Operation = Operation {
    name: "pass",
    sign: "pass",
    intrinsic: None,
    unit: NAME,
    lines: &[(Line::TakeLogic, 1)],
    apply: |_, b| b,
    commutes: false,
    gives: Gives::TagOfB,
};

/// Wraps at 28 bits.
pub(crate) const ADD: Operation = Operation {
    name: "add",
    sign: "+",
    intrinsic: Some("%+"),
    unit: NAME,
    lines: &[(Line::TakeSum, 1)],
    apply: |a, b| Word(a.0.wrapping_add(b.0) & Word::FIXNUM_MASK),
    commutes: true,
    gives: Gives::Fixnum,
};

pub(crate) const SUBTRACT: Operation = Operation {
    name: "subtract",
    sign: "-",
    intrinsic: Some("%-"),
    unit: NAME,
    lines: &[(Line::TakeSum, 1), (Line::Subtract, 1)],
    apply: |a, b| Word(a.0.wrapping_sub(b.0) & Word::FIXNUM_MASK),
    commutes: false,
    gives: Gives::Fixnum,
};

pub(crate) const AND: Operation = Operation {
    name: "and",
    sign: "&",
    intrinsic: Some("%and"),
    unit: NAME,
    lines: &[(Line::TakeLogic, 1), (Line::DatumLogic, 2), (Line::TagLogic, 2)],
    apply: |a, b| Word(a.0 & b.0),
    commutes: true,
    gives: Gives::FixnumIfEitherIs,
};

pub(crate) const XOR: Operation = Operation {
    name: "xor",
    sign: "^",
    intrinsic: Some("%xor"),
    unit: NAME,
    lines: &[(Line::TakeLogic, 1), (Line::DatumLogic, 3), (Line::TagLogic, 3)],
    apply: |a, b| Word(a.0 ^ b.0),
    commutes: true,
    gives: Gives::AnyTag,
};

/// The datum of A under the mark and tag of B.
pub(crate) const RETAG: Operation = Operation {
    name: "retag",
    sign: "retag",
    intrinsic: Some("%retag"),
    unit: NAME,
    lines: &[(Line::TakeLogic, 1), (Line::DatumLogic, 1)],
    apply: |a, b| Word(a.datum() | b.0 & !Word::DATUM_MASK),
    commutes: false,
    gives: Gives::TagOfB,
};

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Alu>(NAME, include_str!("alu.rs"))
        .drawn_as(Shape::Operation, "ALU")
        .present(Presence::Always)
        .on_the_slowest_path()
        .reads("a_i", CoreWire::BusA)
        .reads("b_i", CoreWire::BusB)
        .reads("addend_i", CoreWire::Addend)
        .obeys("subtract_i", Line::Subtract)
        .obeys("datum_logic_i", Line::DatumLogic)
        .obeys("tag_logic_i", Line::TagLogic)
        .reads("carry_matters_i", CoreWire::CarryMatters)
        .drives("sum_o", CoreWire::Sum)
        .drives("logic_o", CoreWire::Logical)
        .drives("reverses_o", CoreWire::CarryReverses)
}
