//! The control characters of the serial line. It picks Ctrl-C (3), XON (17) and XOFF (19) out of the input, and slips
//! XOFF and XON into the output to keep the input queue from overflowing. After reset it sends XON, since a sender
//! that had heard XOFF would otherwise wait for ever.
//!
//! - `received_i`, `received_data_i`: a byte from the receiver
//! - `queue_o`: that byte is none of the three, and belongs in the queue
//! - `interrupt_o`: high for one cycle after a Ctrl-C
//! - `level_i`: how full the queue is; XOFF is sent at 256, and XON once it is below 64 again
//! - `valid_i`, `data_i`, `ready_o`: the chip's output
//! - `send_valid_o`, `send_data_o`, `send_ready_i`: to the transmitter

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct FlowControl {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    received_i: Signal<In, Bit>,
    received_data_i: Signal<In, Bits<8>>,
    queue_o: Signal<Out, Bit>,
    interrupt_o: Signal<Out, Bit>,
    level_i: Signal<In, Bits<9>>,
    valid_i: Signal<In, Bit>,
    data_i: Signal<In, Bits<8>>,
    ready_o: Signal<Out, Bit>,
    send_valid_o: Signal<Out, Bit>,
    send_data_o: Signal<Out, Bits<8>>,
    send_ready_i: Signal<In, Bit>,
    interrupted: DFF<Bit>,
    crowded: DFF<Bit>,
    sender_paused: DFF<Bit>,
    is_ctrl_c: Signal<Local, Bit>,
    is_xon_or_xoff: Signal<Local, Bit>,
    must_tell_sender: Signal<Local, Bit>,
}

impl Logic for FlowControl {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, interrupted, crowded, sender_paused);
        self.is_ctrl_c.next = self.received_data_i.val() == 3;
        self.is_xon_or_xoff.next = (self.received_data_i.val() == 17) || (self.received_data_i.val() == 19);
        self.queue_o.next = self.received_i.val() && !self.is_ctrl_c.val() && !self.is_xon_or_xoff.val();
        self.interrupt_o.next = self.interrupted.q.val();

        self.must_tell_sender.next = self.crowded.q.val() != self.sender_paused.q.val();
        self.ready_o.next = self.send_ready_i.val() && !self.must_tell_sender.val();
        self.send_valid_o.next = self.valid_i.val() || self.must_tell_sender.val();
        if !self.must_tell_sender.val() {
            self.send_data_o.next = self.data_i.val();
        } else if self.crowded.q.val() {
            self.send_data_o.next = 19.into();
        } else {
            self.send_data_o.next = 17.into();
        }

        self.interrupted.d.next = self.received_i.val() && self.is_ctrl_c.val();
        if self.level_i.val().get_bit(8) {
            self.crowded.d.next = true;
        } else if self.level_i.val().get_bits::<2>(6) == 0 {
            self.crowded.d.next = false;
        }
        if self.send_ready_i.val() {
            self.sender_paused.d.next = self.crowded.q.val();
        }
        if self.rst_i.val() {
            self.interrupted.d.next = false;
            self.crowded.d.next = false;
            self.sender_paused.d.next = true;
        }
    }
}
