//! The host's serial port, at the true baud rate, so that a wrong divisor in the chip shows.

use std::collections::VecDeque;

use eceval_datapath::keys::{XOFF, XON};
use eceval_rtl_out::board::BAUD;

const STOP_BIT: u64 = 9;

/// A byte on the wire.
struct Frame {
    start: u64,
    /// The next bit to send or to sample; the start bit is zero.
    bit: u64,
    byte: u8,
}

pub(super) struct Serial {
    ticks_per_second: u64,
    pub(super) unsent: VecDeque<u8>,
    sending: Option<Frame>,
    receiving: Option<Frame>,
    is_paused: bool,
}

impl Serial {
    pub(super) fn new(ticks_per_second: u64) -> Self {
        Self { ticks_per_second, unsent: VecDeque::new(), sending: None, receiving: None, is_paused: false }
    }

    fn after_half_bits(&self, frame: &Frame, halves: u64) -> u64 {
        frame.start + halves * self.ticks_per_second / u64::from(2 * BAUD)
    }

    fn next_edge(&self) -> Option<u64> {
        self.sending.as_ref().map(|frame| self.after_half_bits(frame, 2 * frame.bit + 2))
    }

    fn next_sample(&self) -> Option<u64> {
        self.receiving.as_ref().map(|frame| self.after_half_bits(frame, 2 * frame.bit + 1))
    }

    /// The port must be called again by this time, and whenever the chip's line changes.
    pub(super) fn deadline(&self) -> Option<u64> {
        self.next_edge().into_iter().chain(self.next_sample()).min()
    }

    /// The level of the line into the chip.
    pub(super) fn transmit(&mut self, now: u64) -> bool {
        if self.next_edge().is_some_and(|edge| edge <= now) {
            let going_on = self.sending.take().filter(|frame| frame.bit < STOP_BIT);
            self.sending = going_on.map(|frame| Frame { bit: frame.bit + 1, ..frame });
        }
        if self.sending.is_none() && !self.is_paused {
            self.sending = self.unsent.pop_front().map(|byte| Frame { start: now, bit: 0, byte });
        }
        self.sending.as_ref().is_none_or(|frame| (1 << STOP_BIT | u16::from(frame.byte) << 1) >> frame.bit & 1 == 1)
    }

    /// Takes the level of the line out of the chip. A frame with no stop bit gives 0xFF.
    pub(super) fn receive(&mut self, now: u64, level: bool) -> Option<u8> {
        let is_due = self.next_sample().is_some_and(|sample| sample <= now);
        match &mut self.receiving {
            None if !level => self.receiving = Some(Frame { start: now, bit: 1, byte: 0 }),
            Some(frame) if is_due && frame.bit < STOP_BIT => {
                (frame.byte, frame.bit) = (frame.byte >> 1 | u8::from(level) << 7, frame.bit + 1);
            }
            Some(_) if is_due => match self.receiving.take().map(|frame| if level { frame.byte } else { 0xff }) {
                Some(byte @ (XON | XOFF)) => self.is_paused = byte == XOFF,
                byte => return byte,
            },
            _ => {}
        }
        None
    }

    /// Sends `byte` next, in place of what is waiting, even to a chip that has asked for a pause.
    pub(super) fn urge(&mut self, byte: u8) {
        (self.unsent, self.is_paused) = ([byte].into(), false);
    }
}
