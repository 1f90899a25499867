//! The arithmetic and logic unit. It is combinational.
//!
//! - `a_i`, `b_i`: two tagged words, of which the low 28 bits are a signed integer
//! - `subtract_i`: take `b_i` from `a_i` instead of adding them
//! - `datum_logic_i`, `tag_logic_i`: what bits 23:0 and 31:24 of `logic_o` are: 0 is b, 1 is a, 2 is a & b, 3 is a ^ b
//! - `sum_o`, `overflow_o`: the sum or difference, and whether it needs more than 28 bits
//! - `less_o`: while subtracting, whether the first integer is less than the second
//! - `equal_o`: whether the words are the same in all 32 bits

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Alu {
    a_i: Signal<In, Bits<32>>,
    b_i: Signal<In, Bits<32>>,
    subtract_i: Signal<In, Bit>,
    datum_logic_i: Signal<In, Bits<2>>,
    tag_logic_i: Signal<In, Bits<2>>,
    sum_o: Signal<Out, Bits<28>>,
    overflow_o: Signal<Out, Bit>,
    less_o: Signal<Out, Bit>,
    equal_o: Signal<Out, Bit>,
    logic_o: Signal<Out, Bits<32>>,
    addend: Signal<Local, Bits<28>>,
    total: Signal<Local, Bits<29>>,
    datum: Signal<Local, Bits<24>>,
    tag: Signal<Local, Bits<8>>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("a - b is a + ~b + 1, so one carry chain serves both.");
        if self.subtract_i.val() {
            self.addend.next = !self.b_i.val().get_bits::<28>(0);
        } else {
            self.addend.next = self.b_i.val().get_bits::<28>(0);
        }
        self.total.next = bit_cast::<29, 28>(self.a_i.val().get_bits::<28>(0))
            + bit_cast::<29, 28>(self.addend.val())
            + self.subtract_i.val();
        self.sum_o.next = self.total.val().get_bits::<28>(0);
        comment!("The sign of the exact result: the two signs plus the carry out.");
        self.less_o.next = self.a_i.val().get_bit(27) ^ self.addend.val().get_bit(27) ^ self.total.val().get_bit(28);
        self.overflow_o.next = self.less_o.val() ^ self.total.val().get_bit(27);
        self.equal_o.next = self.a_i.val() == self.b_i.val();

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
