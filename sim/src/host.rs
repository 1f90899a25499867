//! The host's end of the core's pins: it resets the chip, moves bytes, and plays the flash.

use std::collections::VecDeque;
use std::sync::Arc;

use eceval_datapath::unit::{Direction, PinField};
use eceval_datapath::units::flash;
use eceval_datapath::{Boot, Design, Kind, Phase, Stop};

use crate::flash::Flash;
use crate::{Engine, Error, Inputs, Pins, State};

/// Why the chip was paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Sent {
        byte: u8,
        decoration: bool,
    },
    /// The chip took the next byte of its input.
    Took(u8),
    /// The chip wants a byte and there is none.
    Starved,
    PhaseChanged(Phase),
    Stopped(Stop),
    /// The cycles ran out, or only a pin changed that needs no answer.
    Paused,
}

/// The flash, with the chip's pins that go to it and the one that comes from it.
struct WiredFlash {
    flash: Flash,
    to: PinField,
    from: PinField,
}

impl WiredFlash {
    fn new(design: &Design) -> Option<Self> {
        let Boot::Flash(offset) = design.image.boot else { return None };
        let (to, from) = (design.pin(flash::PINS, Direction::Out)?, design.pin(flash::PINS, Direction::In)?);
        Some(Self { flash: Flash::new(offset, design.image.bytes(), design.clock_hz), to, from })
    }
}

pub struct Host {
    design: Arc<Design>,
    engine: Box<dyn Engine + Send>,
    input: VecDeque<u8>,
    /// The levels that last, and the pulses that the next cycle is to see.
    pub inputs: Inputs,
    flash: Option<WiredFlash>,
    pins: Pins,
    state: State,
    cycle: u64,
}

impl Host {
    /// Resets the chip, and starts it if it is one that halts.
    pub fn new(design: Arc<Design>, engine: Box<dyn Engine + Send>) -> Result<Self, Error> {
        let flash = WiredFlash::new(&design);
        let (pins, inputs) = (engine.pins(), Inputs::default());
        let mut host =
            Self { design, engine, input: VecDeque::new(), inputs, flash, pins, state: State::default(), cycle: 0 };
        host.reset()?;
        Ok(host)
    }

    pub fn reset(&mut self) -> Result<(), Error> {
        self.engine.advance(Inputs { reset: true, ..Inputs::default() }, 1)?;
        if self.design.kind != Kind::Evaluator {
            self.engine.advance(Inputs { start: true, ..Inputs::default() }, 1)?;
        }
        self.pins = self.engine.pins();
        self.input.clear();
        Ok(())
    }

    pub fn design(&self) -> &Arc<Design> {
        &self.design
    }

    pub fn queue(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.input.extend(bytes);
    }

    /// As Ctrl-C does on the serial line, this also drops the input that is waiting.
    pub fn interrupt(&mut self) {
        self.input.clear();
        self.inputs.interrupt = true;
    }

    /// Runs until something happens, for at least one cycle and at most `limit`.
    pub fn advance(&mut self, limit: u64) -> Result<Event, Error> {
        let pulsing = self.inputs.interrupt || self.inputs.timeout;
        // A byte that passes during the pulse belongs to the form that is interrupted, and these were typed after it.
        let holds_input = self.inputs.interrupt;
        self.inputs.received = self.input.front().copied().filter(|_| !holds_input);
        self.cycle += self.engine.advance(self.inputs, if pulsing { 1 } else { limit })?;
        (self.inputs.interrupt, self.inputs.timeout) = (false, false);
        let before = std::mem::replace(&mut self.pins, self.engine.pins());
        let pins = self.pins;
        if let Some(WiredFlash { flash, to, from }) = &mut self.flash
            && to.get(pins.levels) != to.get(before.levels)
        {
            let [selected, clock, data] = flash::OUTPUTS.map(|(_, bit)| to.get(pins.levels) >> bit & 1 == 1);
            from.set(&mut self.inputs.levels, flash.drive(selected, clock, data, self.cycle).into());
        }
        Ok(match (pins.sent, pins.stopped) {
            (Some(byte), _) => Event::Sent { byte, decoration: pins.decoration },
            _ if pins.receiving && !holds_input => self.input.pop_front().map_or(Event::Starved, Event::Took),
            _ if pins.phase != before.phase => Event::PhaseChanged(pins.phase),
            (_, Some(stop)) => Event::Stopped(stop),
            _ => Event::Paused,
        })
    }

    /// Cycles since the first reset.
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    pub fn pins(&self) -> Pins {
        self.pins
    }

    pub fn state(&mut self) -> &State {
        self.engine.observe(&mut self.state);
        &self.state
    }

    /// A machine with no list memory still has the names of its symbols, in its image.
    pub fn cell(&self, address: u32) -> eceval_datapath::Cell {
        let in_ram = address < self.design.memory.cells;
        let loaded = self.design.memory.heap_start > self.design.image.start && self.pins.phase != Phase::Booting;
        match self.design.image.cell(address) {
            Some(cell) if !loaded => cell,
            _ if in_ram => self.engine.cell(address),
            _ => Default::default(),
        }
    }
}
