//! The cycle-accurate model: a second implementation of the design, which runs its microprogram.

mod decode;
mod units;

use std::sync::Arc;

use eceval_datapath::{Boot, Cell, Design, Function, Kind, Latch, Phase, Port, Role, Stop, Tag, Trap, Word};

use crate::{Counters, Engine, Error, Inputs, MemoryWrite, Pins, State};
use decode::{CAR, CDR, Code, Decoded, FIRST_REGISTER, Slots, Steer, Work};
use units::{Arithmetic, Links};

/// What the memory's output holds after a write. It is no valid word, so a microprogram that relied on the old
/// value, which real RAMs may not keep, would fail here and differ from the Verilog.
const NOISE: u32 = 0x7fde_adbe;

#[derive(Clone)]
pub struct Model {
    design: Arc<Design>,
    code: Arc<Code>,
    slots: Box<Slots>,
    memory: Vec<[u32; 2]>,
    address: u32,
    links: Links,
    stack_pointer: u32,
    free: u32,
    limit: u32,
    latches: [u8; Latch::ALL.len()],
    multiplier: Arithmetic,
    divider: Arithmetic,
    image_word: Word,
    interrupt_waits: bool,
    timeout_waits: bool,
    stopped: Option<Stop>,
    /// Cycles since reset.
    now: u64,
    counters: Counters,
    sent: Option<u8>,
    receiving: bool,
    write: Option<MemoryWrite>,

    has_phase: bool,
    address_mask: u32,
    stack_mask: u32,
    state_mask: u32,
    temporaries: std::ops::Range<usize>,
}

/// Why a run of ordinary cycles ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Break {
    /// The word that ran did something that the host or the counters must hear of.
    Event,
    Trap(Trap),
    /// The word is waiting for a byte.
    Starved,
}

impl Model {
    pub fn new(design: Arc<Design>) -> Self {
        let mut slots: Box<Slots> = Box::new([0; _]);
        let code = Arc::new(decode::decode(&design, &mut slots));
        let mut memory = vec![[0; 2]; design.address_mask() as usize + 1];
        if design.image.boot == Boot::Preload {
            let cells = memory.iter_mut().skip(design.image.start as usize).zip(&design.image.cells);
            cells.for_each(|(cell, loaded)| *cell = loaded.map(|word| word.0));
        }
        let first = usize::from(FIRST_REGISTER);
        let kept = design.registers.iter().filter(|register| register.role != Role::Temporary).count();
        Self {
            code,
            slots,
            memory,
            address: design.reset,
            links: Links::new(design.call_depth),
            stack_pointer: 0,
            free: 0,
            limit: 0,
            latches: [0; _],
            multiplier: Arithmetic::default(),
            divider: Arithmetic::default(),
            image_word: Word(0),
            interrupt_waits: false,
            timeout_waits: false,
            stopped: None,
            now: 0,
            counters: Counters::default(),
            sent: None,
            receiving: false,
            write: None,
            has_phase: design.uses_latch(Latch::Phase),
            address_mask: design.address_mask(),
            stack_mask: design.stack_mask(),
            state_mask: (1 << design.microaddress_bits()) - 1,
            temporaries: first + kept..first + design.registers.len(),
            design,
        }
    }

    /// Changes RAM behind the chip's back, as the collectors' tests do to poison what was freed.
    pub fn overwrite(&mut self, address: u32, cell: Cell) {
        self.memory[(address & self.address_mask) as usize] = cell.map(|word| word.0);
    }

    fn phase(&self) -> Phase {
        if self.has_phase { Phase::from_code(self.latches[Latch::Phase as usize]) } else { Phase::Evaluating }
    }

    fn shielded(&self) -> bool {
        self.latches[Latch::Shield as usize] != 0
    }

    /// A cycle with reset or start high.
    fn clear(&mut self, reset: bool) {
        let (address, first_values) = match &self.design.kind {
            Kind::Halting { start, first_values } if !reset => (*start, &first_values[..]),
            _ => (self.design.reset, &[][..]),
        };
        for (index, register) in self.design.registers.iter().enumerate() {
            let unset = if register.role == Role::Machine { Word::UNASSIGNED } else { Word(0) };
            self.slots[usize::from(FIRST_REGISTER) + index] = first_values.get(index).unwrap_or(&unset).0;
        }
        self.stopped = (reset && self.design.kind != Kind::Evaluator).then_some(Stop::Idle);
        self.address = address;
        self.links = Links::new(self.design.call_depth);
        (self.stack_pointer, self.free, self.limit, self.now) = (0, 0, 0, 0);
        (self.interrupt_waits, self.timeout_waits) = (false, false);
        (self.multiplier, self.divider, self.latches, self.counters) = Default::default();
    }

    /// Runs words until one needs attention, and gives the number of allocations and of instructions.
    /// With `WATCHED` it runs one word, and notes its write.
    fn run<const WATCHED: bool>(&mut self, inputs: &Inputs, limit: u64) -> (Option<Break>, u64, u64) {
        let code = self.code.clone();
        let end = self.now.saturating_add(limit);
        let (mut address, mut conses, mut instructions) = (self.address, 0, 0);
        let outcome = loop {
            let Some(word) = code.words.get(address as usize) else {
                // Only a corrupt microprogram gets here. The hardware would run noise.
                self.now += 1;
                self.stopped = Some(Stop::Error);
                break Some(Break::Event);
            };
            let (a, b) = (self.slots[usize::from(word.a)], self.slots[usize::from(word.b)]);
            let mut result = match word.function {
                Function::PassB => b,
                Function::NewCell(tag) => Word::new(tag, self.free).0,
                function => function.apply(Word(a), Word(b)).unwrap_or_default().0,
            };
            let mut outcome = None;
            match word.work {
                Work::None => {}
                Work::Read => self.read(self.slots[usize::from(word.read)]),
                Work::Pop => outcome = self.pop(),
                Work::Save => {
                    self.counters.pushes += 1;
                    self.counters.max_depth = self.counters.max_depth.max(u64::from(self.stack_pointer) + 1);
                    outcome = self.push::<WATCHED>(a, 0);
                }
                Work::Push => outcome = self.push::<WATCHED>(a, 0),
                Work::PushBoth => outcome = self.push::<WATCHED>(a, b),
                Work::WriteCar => self.store::<WATCHED>(b, Some(a), None),
                Work::WriteCdr => self.store::<WATCHED>(a, None, Some(b)),
                Work::Allocate => {
                    self.store::<WATCHED>(self.free, Some(a), Some(b));
                    outcome = (self.free >= self.limit && !self.shielded()).then_some(Break::Trap(Trap::HeapExhausted));
                    self.free = (self.free + 1) & self.address_mask;
                    conses += 1;
                }
                Work::Input(port) => match self.input(port, inputs) {
                    Some(value) => (result, outcome) = (value, (port == Port::Receive).then_some(Break::Event)),
                    None => {
                        self.now += 1;
                        address = word.otherwise;
                        if port == Port::Receive || self.now == end {
                            break (port == Port::Receive).then_some(Break::Starved);
                        }
                        continue;
                    }
                },
                Work::Command(command) => {
                    self.command(command, a, b);
                    outcome = matches!(command, eceval_datapath::Command::Send | eceval_datapath::Command::Set(_))
                        .then_some(Break::Event);
                }
            }
            self.slots[usize::from(word.result)] = result;
            self.slots[usize::from(word.copy)] = a;
            instructions += u64::from(word.instructions);
            address = self.next(word, &code, a, b, &mut outcome);
            self.now += 1;
            if outcome.is_some() || self.now == end {
                break outcome;
            }
        };
        self.address = address;
        (outcome, conses, instructions)
    }

    #[inline(always)]
    fn next(&mut self, word: &Decoded, code: &Code, a: u32, b: u32, outcome: &mut Option<Break>) -> u32 {
        let (left, right) = (Word(a), Word(b));
        let fixnums = || Word(a | b).is_fixnum();
        let fits = |value: i32| fixnums() && Word(value as u32).signed() == value;
        let holds = match word.steer {
            Steer::Jump => return word.then,
            Steer::Tag => (left.top_byte() ^ word.want) & word.care == 0,
            Steer::Equal => a == b,
            Steer::Less => left.signed() < right.signed(),
            Steer::Fixnums => fixnums(),
            Steer::SumFits => fits(left.signed() + right.signed()),
            Steer::DifferenceFits => fits(left.signed() - right.signed()),
            Steer::Dispatch => return code.targets[word.then as usize + usize::from(left.tag().0)],
            Steer::ScrubbingDispatch => {
                self.slots[self.temporaries.clone()].fill(0);
                return code.targets[word.then as usize + usize::from(left.tag().0)];
            }
            Steer::Call | Steer::CallA => {
                self.links.push(word.otherwise);
                return if word.steer == Steer::Call { word.then } else { a & self.state_mask };
            }
            Steer::Return => return self.links.pop(),
            Steer::JumpToA => {
                self.slots[self.temporaries.clone()].fill(0);
                return if left.tag() == Tag::LABEL { a & self.state_mask } else { word.then };
            }
            Steer::Halt(stop) => {
                (self.stopped, *outcome) = (Some(stop), Some(Break::Event));
                return word.then;
            }
        };
        // A real branch lets the host's predictor run ahead into the next word.
        if holds {
            return std::hint::black_box(word).then;
        }
        word.otherwise
    }

    #[inline(always)]
    fn read(&mut self, address: u32) {
        let [car, cdr] = self.memory[(address & self.address_mask) as usize];
        (self.slots[usize::from(CAR)], self.slots[usize::from(CDR)]) = (car, cdr);
    }

    #[inline(always)]
    fn store<const WATCHED: bool>(&mut self, address: u32, car: Option<u32>, cdr: Option<u32>) {
        let address = address & self.address_mask;
        let cell = &mut self.memory[address as usize];
        *cell = [car.unwrap_or(cell[0]), cdr.unwrap_or(cell[1])];
        (self.slots[usize::from(CAR)], self.slots[usize::from(CDR)]) = (NOISE, NOISE);
        if WATCHED {
            self.write = Some(MemoryWrite { address, car: car.map(Word), cdr: cdr.map(Word) });
        }
    }

    #[inline(always)]
    fn push<const WATCHED: bool>(&mut self, car: u32, cdr: u32) -> Option<Break> {
        let overflows = self.stack_pointer == self.design.memory.stack_words && !self.shielded();
        self.store::<WATCHED>(self.stack_pointer, Some(car), Some(cdr));
        self.stack_pointer = (self.stack_pointer + 1) & self.stack_mask;
        overflows.then_some(Break::Trap(Trap::StackOverflow))
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Break> {
        let underflows = self.stack_pointer == 0;
        self.read(self.stack_pointer.wrapping_sub(1) & self.stack_mask);
        self.stack_pointer = self.stack_pointer.saturating_sub(1);
        (underflows && !self.shielded()).then_some(Break::Trap(Trap::StackUnderflow))
    }

    /// Sends the controller to a trap's handler instead of the word that was next.
    fn trap(&mut self, trap: Trap) {
        if let Some(&handler) = self.design.traps.get(&trap) {
            if trap == Trap::HeapExhausted {
                self.links.push(self.address);
            }
            self.address = handler;
        }
    }
}

impl Engine for Model {
    fn advance(&mut self, inputs: Inputs, limit: u64) -> Result<u64, Error> {
        (self.sent, self.receiving, self.write) = (None, false, None);
        if inputs.reset || inputs.start {
            self.clear(inputs.reset);
            return Ok(1);
        }
        // Neither the phase nor the shield changes within a run, so both are looked at once.
        let (phase, shielded, collecting) = (self.phase(), self.shielded(), self.pins().collecting);
        let (began, was_running) = (self.now, self.stopped.is_none());
        let can_interrupt = !shielded && phase != Phase::Booting;
        let due = can_interrupt && (self.interrupt_waits || self.timeout_waits);
        let (outcome, conses, instructions) = match limit <= 1 || due || inputs.interrupt || inputs.timeout {
            true => self.run::<true>(&inputs, 1),
            false => self.run::<false>(&inputs, limit),
        };
        match outcome {
            Some(Break::Trap(trap)) => self.trap(trap),
            _ if due => {
                self.trap(if self.interrupt_waits { Trap::Interrupt } else { Trap::Timeout });
                (self.interrupt_waits, self.timeout_waits) = (false, false);
                // The handler would never see a byte that this word took.
                self.receiving = false;
            }
            _ => {}
        }
        self.interrupt_waits |= inputs.interrupt;
        self.timeout_waits |= inputs.timeout;

        let cycles = self.now - began;
        if phase == Phase::Prompting {
            self.counters =
                Counters { pushes: self.counters.pushes, max_depth: self.counters.max_depth, ..Counters::default() };
        } else if phase == Phase::Evaluating && was_running {
            self.counters.cycles += cycles - u64::from(outcome == Some(Break::Starved));
            self.counters.conses += if collecting { 0 } else { conses };
            self.counters.instructions += instructions;
        }
        Ok(cycles)
    }

    fn pins(&self) -> Pins {
        let latch = |latch: Latch| self.latches[latch as usize];
        Pins {
            sent: self.sent,
            receiving: self.receiving,
            phase: self.phase(),
            decoration: latch(Latch::Decoration) == 1,
            collecting: latch(Latch::Shield) & 1 == 1,
            stopped: self.stopped,
            leds: latch(Latch::Leds),
            gpio: latch(Latch::Gpio),
            flash: latch(Latch::Flash),
        }
    }

    fn observe(&mut self, state: &mut State) {
        state.registers.clear();
        state.registers.extend(self.slots[usize::from(FIRST_REGISTER)..self.temporaries.end].iter().copied().map(Word));
        (state.address, state.link, state.write) = (self.address, self.links.top(), self.write);
        (state.stack_pointer, state.free, state.counters) = (self.stack_pointer, self.free, self.counters);
    }

    fn cell(&self, address: u32) -> Cell {
        self.memory[(address & self.address_mask) as usize].map(Word)
    }
}
