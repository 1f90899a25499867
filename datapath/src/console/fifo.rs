//! The pointers of a queue of 512 bytes, which are kept in a RAM elsewhere. The RAM's output is the head of the queue.
//!
//! Wherever bytes have been lost, one 0xFF stands in for all of them. The last place is kept for that mark.
//!
//! - `push_i`, `data_i`: add a byte, or lose it if there is no room
//! - `lost_i`: a byte was lost before it got here
//! - `clear_i`: empty the queue
//! - `valid_o`, `ready_i`: the head is taken in a cycle when both are high; the next comes two cycles later
//! - `level_o`: how many bytes wait behind the head
//! - `write_o`, `write_address_o`, `write_data_o`, `read_o`, `read_address_o`: to the RAM, never for the same address

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Fifo {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    push_i: Signal<In, Bit>,
    data_i: Signal<In, Bits<8>>,
    lost_i: Signal<In, Bit>,
    clear_i: Signal<In, Bit>,
    ready_i: Signal<In, Bit>,
    valid_o: Signal<Out, Bit>,
    level_o: Signal<Out, Bits<9>>,
    write_o: Signal<Out, Bit>,
    write_address_o: Signal<Out, Bits<9>>,
    write_data_o: Signal<Out, Bits<8>>,
    read_o: Signal<Out, Bit>,
    read_address_o: Signal<Out, Bits<9>>,
    write_address: DFF<Bits<9>>,
    read_address: DFF<Bits<9>>,
    level: DFF<Bits<9>>,
    head_valid: DFF<Bit>,
    gap_marked: DFF<Bit>,
    losing: Signal<Local, Bit>,
    level_change: Signal<Local, Bits<9>>,
}

impl Logic for Fifo {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, write_address, read_address, level, head_valid, gap_marked);
        self.valid_o.next = self.head_valid.q.val();
        self.level_o.next = self.level.q.val();
        self.write_address_o.next = self.write_address.q.val();
        self.read_address_o.next = self.read_address.q.val();

        comment!("From level 510 up, only the place for the mark is left.");
        self.losing.next = self.lost_i.val() || (self.push_i.val() && (self.level.q.val().get_bits::<8>(1) == 255));
        if self.losing.val() {
            self.write_o.next = !self.gap_marked.q.val();
            self.write_data_o.next = 0xff.into();
        } else {
            self.write_o.next = self.push_i.val();
            self.write_data_o.next = self.data_i.val();
        }
        self.read_o.next = !self.head_valid.q.val() && (self.level.q.val() != 0);
        comment!("Adding all ones takes one away, so one adder counts both ways.");
        if self.read_o.val() {
            self.level_change.next = 0x1ff.into();
        } else {
            self.level_change.next = 1.into();
        }

        if self.write_o.val() {
            self.write_address.d.next = self.write_address.q.val() + 1;
            self.gap_marked.d.next = self.losing.val();
        }
        if self.read_o.val() {
            self.read_address.d.next = self.read_address.q.val() + 1;
            self.head_valid.d.next = true;
        } else if self.ready_i.val() {
            self.head_valid.d.next = false;
        }
        if self.write_o.val() != self.read_o.val() {
            self.level.d.next = self.level.q.val() + self.level_change.val();
        }
        if self.rst_i.val() || self.clear_i.val() {
            self.write_address.d.next = 0.into();
            self.read_address.d.next = 0.into();
            self.level.d.next = 0.into();
            self.head_valid.d.next = false;
            self.gap_marked.d.next = false;
        }
    }
}
