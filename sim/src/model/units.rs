//! The model's ports and commands: everything beyond registers and memory, and off the hot path.

use eceval_datapath::{Command, Latch, Phase, Port, Tag, Word};

use super::Model;
use crate::Inputs;

/// From the cycle that starts a unit to the first in which its result can be read.
const MULTIPLIER_CYCLES: u64 = 5;
const DIVIDER_CYCLES: u64 = 29;

/// The multiplier or the divider.
#[derive(Clone, Copy, Default)]
pub(super) struct Arithmetic {
    ready_at: u64,
    /// The product's high half, or the remainder.
    high: u32,
    low: u32,
}

impl Model {
    /// `None` if the word must wait.
    pub(super) fn input(&mut self, port: Port, inputs: &Inputs) -> Option<u32> {
        let ready = |unit: Arithmetic| (self.now >= unit.ready_at).then_some(unit);
        Some(match port {
            Port::Receive => {
                self.receiving = true;
                inputs.received?.into()
            }
            Port::StackPointer => self.stack_pointer,
            Port::MaxDepth => self.counters.max_depth as u32,
            Port::PushesLow => self.counters.pushes as u32 & Word::DATUM_MASK,
            Port::PushesHigh => (self.counters.pushes >> Word::DATUM_BITS) as u32 & Word::DATUM_MASK,
            Port::Free => self.free,
            Port::Quotient => ready(self.divider)?.low,
            Port::Remainder => ready(self.divider)?.high,
            Port::ProductLow => ready(self.multiplier)?.low,
            Port::ProductHigh => ready(self.multiplier)?.high,
            Port::Link => Word::new(Tag::LABEL, self.links.pop()).0,
            Port::Image => self.image_word.0,
            Port::Phase => self.phase() as u32,
            Port::Runtime => {
                (self.now / u64::from(self.design.cycles_per_millisecond())) as u32 & Word::FIXNUM_MASK >> 1
            }
            Port::Button => inputs.button.into(),
            Port::Gpio => inputs.gpio.into(),
            Port::Flash => inputs.flash.into(),
        })
    }

    pub(super) fn command(&mut self, command: Command, a: u32, b: u32) {
        let (left, right) = (u64::from(a & Word::FIXNUM_MASK), u64::from(b & Word::FIXNUM_MASK));
        let fixnum = |bits: u64| bits as u32 & Word::FIXNUM_MASK;
        match command {
            Command::Send => self.sent = Some(b as u8),
            Command::Set(latch) => {
                if latch == Latch::Shield && b & 1 == 1 && self.phase() == Phase::Evaluating {
                    self.counters.collections += 1;
                }
                self.latches[latch as usize] = (b & ((1 << latch.bits()) - 1)) as u8;
            }
            Command::SetStackPointer => self.stack_pointer = b & self.stack_mask,
            Command::ClearStatistics => (self.counters.pushes, self.counters.max_depth) = (0, 0),
            Command::SetFree => self.free = b & self.address_mask,
            Command::SetLimit => self.limit = b & self.address_mask,
            Command::Multiply => {
                let product = left * right;
                let ready_at = self.now + MULTIPLIER_CYCLES;
                self.multiplier =
                    Arithmetic { ready_at, high: fixnum(product >> Word::FIXNUM_BITS), low: fixnum(product) };
            }
            Command::Divide | Command::DivideOn => {
                let high = if command == Command::DivideOn { u64::from(self.divider.high) } else { 0 };
                let (dividend, divisor) = (high << Word::FIXNUM_BITS | left, right.max(1));
                let ready_at = self.now + DIVIDER_CYCLES;
                self.divider =
                    Arithmetic { ready_at, high: fixnum(dividend % divisor), low: fixnum(dividend / divisor) };
            }
            Command::DivideSigned => {
                let (dividend, divisor) = (Word(a).signed(), Word(b).signed());
                let [high, low] = [dividend.checked_rem(divisor), dividend.checked_div(divisor)]
                    .map(|result| fixnum(result.unwrap_or(0) as u64));
                self.divider = Arithmetic { ready_at: self.now + DIVIDER_CYCLES, high, low };
            }
            Command::SetRemainder => self.divider.high = fixnum(left),
            Command::PushLink => self.links.push(b & self.state_mask),
            Command::FetchImage => {
                let cell = self.design.image.cells.get(b as usize / 2);
                self.image_word = cell.map_or(Word(0), |cell| cell[b as usize % 2]);
            }
        }
    }
}

/// The return addresses: a shift register that drops the oldest and fills with zeros, kept here as a ring.
#[derive(Clone)]
pub(super) struct Links {
    ring: Vec<u32>,
    top: usize,
}

impl Links {
    pub(super) fn new(depth: u32) -> Self {
        Self { ring: vec![0; depth.max(1) as usize], top: 0 }
    }

    pub(super) fn top(&self) -> u32 {
        self.ring[self.top]
    }

    pub(super) fn push(&mut self, address: u32) {
        self.top = if self.top + 1 == self.ring.len() { 0 } else { self.top + 1 };
        self.ring[self.top] = address;
    }

    pub(super) fn pop(&mut self) -> u32 {
        let address = std::mem::take(&mut self.ring[self.top]);
        self.top = self.top.checked_sub(1).unwrap_or(self.ring.len() - 1);
        address
    }
}
