//! The cycle-accurate model: a second implementation of the design, which runs its microprogram.

mod decode;
mod links;
mod stalls;
mod units;

use std::sync::Arc;

use eceval_datapath::cache::Use;
use eceval_datapath::unit::Core;
use eceval_datapath::units::counters::Counts;
use eceval_datapath::{Boot, Cell, Design, Function, Kind, Phase, Role, Stall, Stop, Tag, Trap, Word};

use crate::{Counters, Engine, Error, Inputs, MemoryWrite, Pins, State};
use decode::{CAR, CDR, Code, Decoded, FIRST_REGISTER, Slots, Steer, Work};
use links::Links;
use stalls::Stalls;
use units::Units;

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
    core: Core,
    units: Units,
    image_word: Word,
    interrupt_waits: bool,
    timeout_waits: bool,
    stopped: Option<Stop>,
    write: Option<MemoryWrite>,
    stalls: Stalls,
    stall: Option<Stall>,

    address_mask: u32,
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
            core: Core::new(&design),
            units: Units::new(&design, 0),
            image_word: Word(0),
            interrupt_waits: false,
            timeout_waits: false,
            stopped: None,
            write: None,
            stalls: Stalls::new(&design),
            stall: None,
            address_mask: design.address_mask(),
            state_mask: (1 << design.microaddress_bits()) - 1,
            temporaries: first + kept..first + design.registers.len(),
            design,
        }
    }

    /// Changes RAM behind the chip's back, as the collectors' tests do to poison what was freed.
    pub fn overwrite(&mut self, address: u32, cell: Cell) {
        self.memory[(address & self.address_mask) as usize] = cell.map(|word| word.0);
    }

    /// A cycle with reset or start high.
    fn clear(&mut self, Inputs { reset, levels, .. }: Inputs) {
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
        (self.interrupt_waits, self.timeout_waits) = (false, false);
        if reset {
            self.stalls.reset(&self.design, self.core.now);
        } else {
            self.stalls.start(self.core.now);
        }
        (self.core, self.units) = (Core::new(&self.design), Units::new(&self.design, levels));
    }

    /// Runs words until one needs attention, and gives the number of allocations and of instructions.
    /// With `WATCHED` it runs one word, and notes its write. A design that cannot stall runs faster without `STALLS`.
    fn run<const WATCHED: bool, const STALLS: bool>(&mut self, limit: u64) -> (Option<Break>, u64, u64) {
        let code = self.code.clone();
        let end = self.core.now.saturating_add(limit);
        let (mut address, mut conses, mut instructions) = (self.address, 0, 0);
        let outcome = loop {
            if STALLS {
                let hold = self.stalls.hold(address, self.core.now);
                self.stall = hold.map(|(cause, _)| cause);
                if let Some((_, until)) = hold {
                    self.core.now = until.min(end);
                    if self.core.now == end {
                        break None;
                    }
                    continue;
                }
            }
            let Some(word) = code.words.get(address as usize) else {
                // Only a corrupt microprogram gets here. The hardware would run noise.
                self.core.now += 1;
                self.stopped = Some(Stop::Error);
                break Some(Break::Event);
            };
            let (a, b) = (self.slots[usize::from(word.a)], self.slots[usize::from(word.b)]);
            let mut result = match word.operation {
                None => b,
                Some(index) => (Function::OPERATIONS[usize::from(index)].1.apply)(Word(a), Word(b)).0,
            };
            let mut outcome = None;
            match word.work {
                Work::None => {}
                Work::Read => self.read::<STALLS>(self.slots[usize::from(word.read)]),
                Work::Pop => outcome = self.pop::<STALLS>(),
                Work::Save => {
                    self.core.stack.count();
                    outcome = self.push::<WATCHED, STALLS>(a, 0);
                }
                Work::Push => outcome = self.push::<WATCHED, STALLS>(a, 0),
                Work::PushBoth => outcome = self.push::<WATCHED, STALLS>(a, b),
                Work::WriteCar => self.store::<WATCHED, STALLS>(b, Some(a), None),
                Work::WriteCdr => self.store::<WATCHED, STALLS>(a, None, Some(b)),
                Work::Allocate(tag) => {
                    let (cell, is_exhausted) = self.core.heap.allocate();
                    self.store::<WATCHED, STALLS>(cell, Some(a), Some(b));
                    (result, outcome) = (Word::new(tag, cell).0, self.fault(is_exhausted, Trap::HeapExhausted));
                    conses += 1;
                }
                Work::PopLink => result = Word::new(Tag::LABEL, self.links.pop()).0,
                Work::PushLink => self.links.push(b & self.state_mask),
                Work::TakeImage => result = self.image_word.0,
                Work::FetchImage => {
                    self.stalls.fetch_image(self.core.now);
                    let cell = self.design.image.cells.get(b as usize / 2);
                    self.image_word = cell.map_or(Word(0), |cell| cell[b as usize % 2]);
                }
                Work::Input(unit, port) => match self.units.read(unit, port, &mut self.core) {
                    Some(value) => (result, outcome) = (value, self.core.is_eventful.then_some(Break::Event)),
                    None => {
                        self.core.now += 1;
                        address = word.otherwise;
                        if self.core.streams.receiving || self.core.now == end {
                            break self.core.streams.receiving.then_some(Break::Starved);
                        }
                        continue;
                    }
                },
                Work::Command(unit, command) => {
                    self.units.obey(unit, command, &mut self.core, [a, b]);
                    outcome = self.core.is_eventful.then_some(Break::Event);
                }
            }
            self.slots[usize::from(word.result)] = result;
            self.slots[usize::from(word.copy)] = a;
            instructions += u64::from(word.instructions);
            address = self.next(word, &code, a, b, &mut outcome);
            self.core.now += 1;
            if outcome.is_some() || self.core.now == end {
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
    fn read<const STALLS: bool>(&mut self, address: u32) {
        let address = address & self.address_mask;
        if STALLS {
            self.stalls.access(address, Use::Read, self.core.now);
        }
        let [car, cdr] = self.memory[address as usize];
        (self.slots[usize::from(CAR)], self.slots[usize::from(CDR)]) = (car, cdr);
    }

    #[inline(always)]
    fn store<const WATCHED: bool, const STALLS: bool>(&mut self, address: u32, car: Option<u32>, cdr: Option<u32>) {
        let address = address & self.address_mask;
        if STALLS {
            let how = if car.is_some() && cdr.is_some() { Use::WriteWhole } else { Use::WriteHalf };
            self.stalls.access(address, how, self.core.now);
        }
        let cell = &mut self.memory[address as usize];
        *cell = [car.unwrap_or(cell[0]), cdr.unwrap_or(cell[1])];
        (self.slots[usize::from(CAR)], self.slots[usize::from(CDR)]) = (NOISE, NOISE);
        if WATCHED {
            self.write = Some(MemoryWrite { address, car: car.map(Word), cdr: cdr.map(Word) });
        }
    }

    #[inline(always)]
    fn push<const WATCHED: bool, const STALLS: bool>(&mut self, car: u32, cdr: u32) -> Option<Break> {
        let (slot, overflows) = self.core.stack.push();
        self.store::<WATCHED, STALLS>(slot, Some(car), Some(cdr));
        self.fault(overflows, Trap::StackOverflow)
    }

    #[inline(always)]
    fn pop<const STALLS: bool>(&mut self) -> Option<Break> {
        let (slot, underflows) = self.core.stack.pop();
        self.read::<STALLS>(slot);
        self.fault(underflows, Trap::StackUnderflow)
    }

    #[inline(always)]
    fn fault(&self, happens: bool, trap: Trap) -> Option<Break> {
        (happens && !self.core.status.is_shielded()).then_some(Break::Trap(trap))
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
        (self.write, self.stall) = (None, None);
        if inputs.reset || inputs.start {
            self.clear(inputs);
            return Ok(1);
        }
        let streams = &mut self.core.streams;
        (streams.offered, streams.sent, streams.receiving) = (inputs.received, None, false);
        self.core.is_eventful = false;
        self.units.set_inputs(inputs.levels);

        // Neither the phase nor the shield changes within a run, so both are looked at once.
        let (status, began, was_running) = (self.core.status, self.core.now, self.stopped.is_none());
        let can_interrupt = !status.is_shielded() && status.phase() != Phase::Booting;
        let due = can_interrupt && (self.interrupt_waits || self.timeout_waits);
        let is_single = limit <= 1 || due || inputs.interrupt || inputs.timeout;
        let (outcome, conses, instructions) = match (is_single, self.design.can_stall()) {
            (true, _) => self.run::<true, true>(1),
            (false, true) => self.run::<false, true>(limit),
            (false, false) => self.run::<false, false>(limit),
        };
        match outcome {
            Some(Break::Trap(trap)) => self.trap(trap),
            _ if due && self.stall.is_none() => {
                self.trap(if self.interrupt_waits { Trap::Interrupt } else { Trap::Timeout });
                (self.interrupt_waits, self.timeout_waits) = (false, false);
                // The handler would never see a byte that this word took.
                self.core.streams.receiving = false;
            }
            _ => {}
        }
        self.interrupt_waits |= inputs.interrupt;
        self.timeout_waits |= inputs.timeout;

        let cycles = self.core.now - began;
        let collections = std::mem::take(&mut self.core.status.begins_collection).into();
        let counted = cycles - u64::from(outcome == Some(Break::Starved));
        let run = Counts { cycles: counted, conses, collections, instructions };
        self.core.counts.add(status, if was_running { run } else { Counts::default() });
        self.units.settle(self.core.now);
        Ok(cycles)
    }

    fn pins(&self) -> Pins {
        let Core { streams, status, .. } = self.core;
        Pins {
            sent: streams.sent,
            receiving: streams.receiving,
            phase: status.phase(),
            decoration: streams.decoration,
            collecting: status.is_collecting(),
            stopped: self.stopped,
            levels: self.units.outputs,
        }
    }

    fn observe(&mut self, state: &mut State) {
        let Core { stack, heap, counts: Counts { cycles, conses, collections, instructions }, .. } = self.core;
        state.registers.clear();
        state.registers.extend(self.slots[usize::from(FIRST_REGISTER)..self.temporaries.end].iter().copied().map(Word));
        (state.address, state.link, state.write) = (self.address, self.links.top(), self.write);
        (state.stack_pointer, state.free, state.stall) = (stack.slots_in_use, heap.free, self.stall);
        let (pushes, max_depth) = (stack.pushes, stack.max_depth.into());
        state.counters = Counters { cycles, conses, collections, instructions, pushes, max_depth };
    }

    fn cell(&self, address: u32) -> Cell {
        self.memory[(address & self.address_mask) as usize].map(Word)
    }
}
