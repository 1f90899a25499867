//! The host's end of the core's pins: it resets the chip, moves bytes, serves files, and plays a flash that the
//! microcode works.

use std::collections::VecDeque;
use std::sync::Arc;

use eceval_datapath::unit::{Direction, PinField};
use eceval_datapath::units::flash;
use eceval_datapath::{Call, Design, Halted, Kind, Phase, Stop, Unwinder};

use crate::files::{FileServer, Finder, Notice};
use crate::parts::Flash;
use crate::source::{Line, Place};
use crate::{Engine, Error, Inputs, Pins, Receipt, State};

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

/// Where a chip was when it failed. Both lists have the innermost first.
#[derive(Clone, Debug, Default)]
pub struct Whereabouts {
    pub frames: Vec<Frame>,
    /// The form that each file being loaded had come to.
    pub loading: Vec<Place>,
}

/// A procedure that was in progress.
#[derive(Clone, Debug)]
pub struct Frame {
    pub name: String,
    pub definition: Option<Place>,
}

/// The flash, with the chip's pins that go to it and the one that comes from it.
struct WiredFlash {
    flash: Flash,
    to: PinField,
    from: PinField,
}

impl WiredFlash {
    fn new(design: &Design) -> Option<Self> {
        let (to, from) = (design.pin(flash::PINS, Direction::Out)?, design.pin(flash::PINS, Direction::In)?);
        Some(Self { flash: Flash::new(design, design.clock_hz)?, to, from })
    }
}

pub struct Host {
    design: Arc<Design>,
    engine: Box<dyn Engine + Send>,
    input: VecDeque<u8>,
    files: Option<FileServer>,
    /// The file server's bytes, which go before the others.
    served: VecDeque<u8>,
    /// How many bytes are still to be echoed of the greeting that tells the chip of the server.
    greeting_echo: usize,
    pub unwinder: Option<Unwinder>,
    /// Those at the latest failure.
    calls: Vec<Call>,
    /// Whether the decoration pin is high, and has been so for no byte.
    is_decoration_empty: bool,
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
        let mut host = Self {
            design,
            engine,
            input: VecDeque::new(),
            files: None,
            served: VecDeque::new(),
            greeting_echo: 0,
            unwinder: None,
            calls: Vec::new(),
            is_decoration_empty: false,
            inputs,
            flash,
            pins,
            state: State::default(),
            cycle: 0,
        };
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

    /// Lets the chip load files. This is for a chip that has taken no input yet.
    pub fn serve(&mut self, find: Finder) {
        self.files = Some(FileServer::new(find));
        // A request for a receipt is how a chip knows that it has a host.
        if !self.engine.asks_for_receipts() {
            self.served.extend(Receipt::REQUEST);
            self.greeting_echo = Receipt::BYTES;
        }
    }

    /// Says that the form which the chip has begun to read is on this line.
    pub fn note_form(&mut self, line: Option<&Line>) {
        if let Some(files) = &mut self.files {
            files.typed_file = line.and_then(|line| line.text.path.clone());
            line.inspect(|line| files.definitions.note_form(line));
        }
    }

    pub fn is_serving(&self) -> bool {
        self.files.as_ref().is_some_and(FileServer::is_serving)
    }

    /// The status with which the program has asked to end, if it has.
    pub fn take_exit(&mut self) -> Option<u8> {
        let Notice::Exit(status) = self.files.as_mut()?.notice.take()? else { return None };
        self.input.clear();
        Some(status)
    }

    /// For a chip that has just begun to print an error.
    pub fn whereabouts(&mut self) -> Whereabouts {
        let files = self.files.as_ref();
        let frame =
            |call: Call| Frame { definition: files.and_then(|files| files.definitions.place(&call)), name: call.name };
        Whereabouts {
            frames: self.calls.drain(..).map(frame).collect(),
            loading: files.map(FileServer::loading).unwrap_or_default(),
        }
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
        if self.greeting_echo == 0 {
            self.served.clear();
        }
        self.files.iter_mut().for_each(FileServer::interrupt);
        self.inputs.interrupt = true;
    }

    /// Runs until something happens, for at least one cycle and at most `limit`.
    pub fn advance(&mut self, limit: u64) -> Result<Event, Error> {
        let pulsing = self.inputs.interrupt || self.inputs.timeout;
        // A byte that passes during the pulse belongs to the form that is interrupted, and these were typed after it.
        let holds_input = self.inputs.interrupt;
        self.inputs.received = self.served.front().copied().or(self.users_byte()).filter(|_| !holds_input);
        self.cycle += self.engine.advance(self.inputs, if pulsing { 1 } else { limit })?;
        (self.inputs.interrupt, self.inputs.timeout) = (false, false);
        let before = std::mem::replace(&mut self.pins, self.engine.pins());
        let pins = self.pins;
        if let Some(WiredFlash { flash, to, from }) = &mut self.flash
            && to.get(pins.levels) != to.get(before.levels)
        {
            let [selected, clock, data] = flash::OUTPUTS.map(|(_, bit)| to.get(pins.levels) >> bit & 1 == 1);
            let [_, answer] = flash.drive(selected, clock, [data, true], self.cycle);
            from.set(&mut self.inputs.levels, answer.unwrap_or(true).into());
        }
        self.watch_for_failure(before);
        Ok(match (pins.sent, pins.stopped) {
            (Some(byte), _) => self.hear(byte, pins.decoration),
            // Only a chip that has failed its test at power-up waits for input there, and it will never do more.
            _ if pins.receiving && pins.phase == Phase::Failing => Event::Stopped(Stop::Error),
            _ if pins.receiving && !holds_input => self.give(),
            _ if pins.phase != before.phase => Event::PhaseChanged(pins.phase),
            (_, Some(stop)) => Event::Stopped(stop),
            _ => Event::Paused,
        })
    }

    /// The user's input waits for the file server's, but not in the middle of a character.
    fn users_byte(&self) -> Option<u8> {
        let must_wait = self.files.as_ref().is_some_and(FileServer::has_input);
        self.input.front().copied().filter(|byte| !must_wait || byte & 0xc0 == 0x80)
    }

    /// The chip has wanted a byte, and has taken the one on offer.
    fn give(&mut self) -> Event {
        if self.served.pop_front().is_some() {
            return Event::Paused;
        }
        if let Some(byte) = self.inputs.received {
            self.input.pop_front();
            return Event::Took(byte);
        }
        self.served.extend(self.files.as_mut().and_then(FileServer::answer).unwrap_or_default());
        if self.served.is_empty() { Event::Starved } else { Event::Paused }
    }

    fn hear(&mut self, byte: u8, decoration: bool) -> Event {
        if self.greeting_echo > 0 && self.served.len() < Receipt::REQUEST.len() {
            self.greeting_echo -= 1;
            return Event::Paused;
        }
        let is_for_user = self.files.as_mut().is_none_or(|files| files.hear(byte, decoration));
        if is_for_user { Event::Sent { byte, decoration } } else { Event::Paused }
    }

    /// A chip that fails gives a decoration with nothing in it, while its stack is still whole: see report.scm.
    fn watch_for_failure(&mut self, before: Pins) {
        let has_failed = self.is_decoration_empty && !self.pins.decoration;
        self.is_decoration_empty =
            self.pins.decoration && (self.is_decoration_empty || !before.decoration) && self.pins.sent.is_none();
        if self.pins.phase == Phase::Prompting {
            self.calls.clear();
        }
        if let Some(unwind) = self.unwinder.filter(|_| has_failed && self.pins.phase == Phase::Evaluating) {
            self.engine.observe(&mut self.state);
            let State { registers, stack_pointer, counters, .. } = &self.state;
            let memory = |address| self.cell(address);
            self.calls = unwind(&Halted {
                design: &self.design,
                registers,
                stack_pointer: *stack_pointer,
                pushes: counters.pushes,
                memory: &memory,
            });
        }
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
