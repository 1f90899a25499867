//! Sends 8N1 serial frames. After reset the line rests for the length of one, so that a receiver that was in the
//! middle of a frame is ready for the next.
//!
//! - `clocks_per_bit_i`: a constant, 8 or more
//! - `mask_i`: a constant 2^k - 1 no less than that, which lets synthesis drop the timer's bits above k
//! - `valid_i`, `data_i`, `ready_o`: a byte is taken in a cycle when valid and ready are both high
//! - `line_o`: the serial line, high during reset and in an FPGA that has just woken with its flops at zero

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct UartTx {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    clocks_per_bit_i: Signal<In, Bits<16>>,
    mask_i: Signal<In, Bits<16>>,
    valid_i: Signal<In, Bit>,
    data_i: Signal<In, Bits<8>>,
    ready_o: Signal<Out, Bit>,
    line_o: Signal<Out, Bit>,
    sending: DFF<Bit>,
    line_low: DFF<Bit>,
    timer: DFF<Bits<16>>,
    unsent: DFF<Bits<9>>,
    elapsed: Signal<Local, Bits<16>>,
    bit_ends: Signal<Local, Bit>,
}

impl Logic for UartTx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, sending, line_low, timer, unsent);
        self.ready_o.next = !self.sending.q.val();
        self.line_o.next = self.rst_i.val() || !self.line_low.q.val();

        self.elapsed.next = self.timer.q.val() & self.mask_i.val();
        self.bit_ends.next = self.elapsed.val() == self.clocks_per_bit_i.val();
        if self.ready_o.val() || self.bit_ends.val() {
            self.timer.d.next = 1.into();
        } else {
            self.timer.d.next = self.elapsed.val() + 1;
        }

        comment!("Zeros follow the stop bit, so the frame is over when only zeros are left.");
        if self.ready_o.val() {
            self.unsent.d.next = bit_cast::<9, 8>(self.data_i.val()) | 0x100;
        } else if self.bit_ends.val() {
            self.unsent.d.next = self.unsent.q.val() >> 1;
        }

        if self.rst_i.val() {
            self.sending.d.next = true;
            self.timer.d.next = 1.into();
            self.unsent.d.next = 0x1ff.into();
            self.line_low.d.next = false;
        } else if self.ready_o.val() {
            self.sending.d.next = self.valid_i.val();
            self.line_low.d.next = self.valid_i.val();
        } else if self.bit_ends.val() {
            self.sending.d.next = self.unsent.q.val() != 0;
            self.line_low.d.next = (self.unsent.q.val() != 0) && !self.unsent.q.val().get_bit(0);
        }
    }
}
