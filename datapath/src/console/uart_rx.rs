//! Receives 8N1 serial frames, sampling each bit in its middle.
//!
//! - `clocks_per_bit_i`: a constant, 8 or more
//! - `mask_i`: a constant 2^k - 1 no less than that, which lets synthesis drop the timer's bits above k
//! - `line_i`: the serial line, which may change at any time
//! - `valid_o`, `data_o`: a byte has arrived; both last one cycle
//! - `error_o`: a frame had no stop bit; one cycle, and only once however long the line stays low

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct UartRx {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    clocks_per_bit_i: Signal<In, Bits<16>>,
    mask_i: Signal<In, Bits<16>>,
    line_i: Signal<In, Bit>,
    valid_o: Signal<Out, Bit>,
    data_o: Signal<Out, Bits<8>>,
    error_o: Signal<Out, Bit>,
    history: DFF<Bits<3>>,
    receiving: DFF<Bit>,
    timer: DFF<Bits<16>>,
    frame: DFF<Bits<9>>,
    line: Signal<Local, Bit>,
    elapsed: Signal<Local, Bits<16>>,
    mid_bit: Signal<Local, Bit>,
    at_stop_bit: Signal<Local, Bit>,
    false_start: Signal<Local, Bit>,
}

impl Logic for UartRx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, history, receiving, timer, frame);
        comment!("Two flops let the line settle; the third shows its edges.");
        if self.rst_i.val() {
            self.history.d.next = 7.into();
        } else {
            self.history.d.next = (self.history.q.val() << 1) | bit_cast::<3, 1>(self.line_i.val().into());
        }
        self.line.next = self.history.q.val().get_bit(1);

        self.elapsed.next = self.timer.q.val() & self.mask_i.val();
        self.mid_bit.next = self.receiving.q.val() && (self.elapsed.val() == (self.clocks_per_bit_i.val() >> 1));
        if !self.receiving.q.val() || (self.elapsed.val() == self.clocks_per_bit_i.val()) {
            self.timer.d.next = 1.into();
        } else {
            self.timer.d.next = self.elapsed.val() + 1;
        }

        comment!("The frame starts as all ones, so the start bit marks how far it has come and no counter is needed.");
        self.at_stop_bit.next = self.mid_bit.val() && !self.frame.q.val().get_bit(0);
        self.false_start.next = self.mid_bit.val() && self.line.val() && (self.frame.q.val() == 0x1ff);
        if !self.receiving.q.val() {
            self.frame.d.next = 0x1ff.into();
        } else if self.mid_bit.val() {
            self.frame.d.next = (bit_cast::<9, 1>(self.line.val().into()) << 8) | (self.frame.q.val() >> 1);
        }

        if self.rst_i.val() || self.at_stop_bit.val() || self.false_start.val() {
            self.receiving.d.next = false;
        } else if self.history.q.val().get_bit(2) && !self.line.val() {
            self.receiving.d.next = true;
        }

        self.valid_o.next = self.at_stop_bit.val() && self.line.val();
        self.data_o.next = self.frame.q.val().get_bits::<8>(1);
        self.error_o.next = self.at_stop_bit.val() && !self.line.val();
    }
}
