//! Models of the memories beside a chip, and the wires that join them to its Verilog or its netlist.

mod flash;
mod sdram;
mod slow_memory;

use eceval_datapath::unit::{Direction, Levels, PinField};
use eceval_datapath::units::{memory_port, pager, sdram as controller};
use eceval_datapath::{Backing, Design};

pub(crate) use flash::Flash;
pub use sdram::Breach;
use sdram::{Edge, Sdram};
pub(crate) use slow_memory::Waits;
use slow_memory::{Request, SlowMemory};

/// What a part would not stand for.
#[derive(Debug, thiserror::Error)]
#[error("in cycle {cycle} after reset, {cause}")]
pub struct Refusal {
    pub cycle: u64,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("the SDRAM refuses: {0}")]
    Sdram(#[from] Breach),
    #[error("the chip and the part both drive `{0}`")]
    Contention(&'static str),
    #[error("the memory port made a request that it may not")]
    Port,
}

/// A fault of a board, for trying the chip's tests at power-up.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    BlankFlash,
    /// A bit of one of the chip's outputs to a part, by the name of the pin.
    Stuck {
        pin: &'static str,
        bit: u32,
        is_high: bool,
    },
}

/// The same numbers in every run, from a shift register.
#[derive(Clone)]
struct Noise(u32);

impl Default for Noise {
    fn default() -> Self {
        Self(1979)
    }
}

impl Noise {
    fn next(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
    }
}

/// Lines that the chip and a part take turns to drive.
#[derive(Clone, Copy)]
struct Shared {
    name: &'static str,
    output: PinField,
    enable: PinField,
    input: PinField,
}

/// The chip's inputs from its parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Answer {
    pub(crate) levels: Levels,
    /// Ones in the fields that a part drives. The others hold noise.
    pub(crate) driven: Levels,
}

/// The levels on the wires at one moment.
struct Wires {
    outputs: Levels,
    /// A netlist shows only what its lines have come to, and not whether the chip drives them.
    shows_drivers: bool,
    answer: Answer,
    noise: Noise,
}

impl Wires {
    fn is_high(&self, field: PinField) -> bool {
        field.get(self.outputs) == 1
    }

    fn sense(&mut self, lines: Shared) -> u32 {
        if !self.shows_drivers || self.is_high(lines.enable) {
            lines.output.get(self.outputs)
        } else {
            self.noise.next()
        }
    }

    fn answer(&mut self, input: PinField, level: Option<u32>) {
        input.set(&mut self.answer.levels, level.unwrap_or_else(|| self.noise.next()));
        input.set(&mut self.answer.driven, level.map_or(0, |_| u32::MAX));
    }

    /// The part may not be driving the lines while the chip is, nor begin to.
    fn drive(&mut self, lines: Shared, level: Option<u32>) -> Result<(), Cause> {
        let is_driven = level.is_some() || lines.input.get(self.answer.driven) != 0;
        self.answer(lines.input, level);
        let clashes = self.shows_drivers && is_driven && self.is_high(lines.enable);
        if clashes { Err(Cause::Contention(lines.name)) } else { Ok(()) }
    }
}

/// Finds the pins of a design by their names.
struct Pins<'a>(&'a Design);

impl Pins<'_> {
    fn field(&self, name: &str, direction: Direction) -> Option<PinField> {
        self.0.part_pins().find(|it| it.pin.name == name && it.direction() == direction).map(|placed| placed.field)
    }

    fn all<const N: usize>(&self, names: [&str; N], direction: Direction) -> Option<[PinField; N]> {
        names.iter().map(|name| self.field(name, direction)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    fn shared(&self, name: &'static str, enable: &str) -> Option<Shared> {
        let [output, enable] = self.all([name, enable], Direction::Out)?;
        Some(Shared { name, output, enable, input: self.field(name, Direction::In)? })
    }
}

struct WiredFlash {
    flash: Flash,
    control: [PinField; 2],
    data: [Shared; 2],
}

impl WiredFlash {
    fn new(design: &Design) -> Option<Self> {
        let pins = Pins(design);
        let control = pins.all([pager::SELECT, pager::CLOCK], Direction::Out)?;
        let data = [pins.shared(pager::DATA[0], pager::DRIVES[0])?, pins.shared(pager::DATA[1], pager::DRIVES[1])?];
        Some(Self { flash: Flash::new(design, design.clock_hz)?, control, data })
    }

    fn clock(&mut self, wires: &mut Wires, now: u64) -> Result<(), Cause> {
        let [selected, clock] = self.control.map(|field| wires.is_high(field));
        let driven = self.flash.drive(selected, clock, self.data.map(|line| wires.sense(line) & 1 == 1), now);
        self.data.into_iter().zip(driven).try_for_each(|(line, level)| wires.drive(line, level.map(u32::from)))
    }
}

struct WiredSdram {
    sdram: Sdram,
    command: [PinField; 5],
    operands: [PinField; 3],
    data: Shared,
}

impl WiredSdram {
    fn new(design: &Design) -> Option<Self> {
        use controller::{ADDRESS, BANK, CAS, DATA, DRIVE, ENABLE, MASK, RAS, SELECT, WRITE};
        let (Backing::Sdram { part, .. }, pins) = (design.memory.backing, Pins(design)) else { return None };
        Some(Self {
            sdram: Sdram::new(part, design.clock_hz),
            command: pins.all([ENABLE, SELECT, RAS, CAS, WRITE], Direction::Out)?,
            operands: pins.all([BANK, ADDRESS, MASK], Direction::Out)?,
            data: pins.shared(DATA, DRIVE)?,
        })
    }

    fn clock(&mut self, wires: &mut Wires) -> Result<(), Cause> {
        let [enable, select, ras, cas, write] = self.command.map(|field| wires.is_high(field));
        let [bank, address, mask] = self.operands.map(|field| field.get(wires.outputs));
        self.sdram.clock(Edge {
            enable,
            select,
            ras,
            cas,
            write,
            bank,
            address,
            mask,
            data: wires.sense(self.data),
        })?;
        wires.drive(self.data, self.sdram.driven())
    }
}

struct WiredPort {
    memory: SlowMemory,
    request: [PinField; 6],
    answer: [PinField; 3],
}

impl WiredPort {
    fn new(design: &Design) -> Option<Self> {
        use memory_port::{ADDRESS, BUSY, HALVES, READ, WRITES};
        let request = Pins(design).all([ADDRESS, READ, WRITES[0], WRITES[1], HALVES[0], HALVES[1]], Direction::Out)?;
        let answer = Pins(design).all([BUSY, HALVES[0], HALVES[1]], Direction::In)?;
        Some(Self { memory: SlowMemory::new(design), request, answer })
    }

    fn clock(&mut self, wires: &mut Wires) -> Result<(), Cause> {
        let [address, read, write_car, write_cdr, car, cdr] = self.request.map(|field| field.get(wires.outputs));
        let writes = [(write_car == 1).then_some(car), (write_cdr == 1).then_some(cdr)];
        let is_allowed = self.memory.clock(Request { address, reads: read == 1, writes });
        let [busy, halves @ ..] = self.answer;
        wires.answer(busy, Some(self.memory.is_busy().into()));
        halves
            .into_iter()
            .enumerate()
            .for_each(|(half, pin)| wires.answer(pin, self.memory.answer().map(|it| it[half])));
        if is_allowed { Ok(()) } else { Err(Cause::Port) }
    }
}

/// All the parts that a design's units work.
pub(crate) struct Parts {
    flash: Option<WiredFlash>,
    sdram: Option<WiredSdram>,
    port: Option<WiredPort>,
    wires: Wires,
    /// The bits that are stuck, and their levels.
    stuck: (Levels, Levels),
    /// Cycles since power-up, and since reset.
    age: u64,
    cycle: u64,
}

impl Parts {
    /// `None` if it has none.
    pub(crate) fn new(design: &Design, shows_drivers: bool) -> Option<Self> {
        design.can_stall().then(|| Self {
            flash: WiredFlash::new(design),
            sdram: WiredSdram::new(design),
            port: WiredPort::new(design),
            wires: Wires { outputs: 0, shows_drivers, answer: Answer::default(), noise: Noise::default() },
            stuck: (0, 0),
            age: 0,
            cycle: 0,
        })
    }

    pub(crate) fn spoil(&mut self, design: &Design, fault: Fault) {
        match fault {
            Fault::BlankFlash => self.flash.iter_mut().for_each(|wired| wired.flash.erase()),
            Fault::Stuck { pin, bit, is_high } => {
                let place = Pins(design).field(pin, Direction::Out).map_or(0, |field| 1 << (field.low + bit));
                self.stuck = (place, if is_high { place } else { 0 });
            }
        }
    }

    /// After reset a chip starts its SDRAM afresh, and expects nothing of what that held.
    pub(crate) fn reset(&mut self, design: &Design) {
        (self.sdram, self.cycle) = (WiredSdram::new(design), 0);
        self.port.iter_mut().for_each(|wired| wired.memory.reset());
        self.wires.answer = Answer::default();
    }

    pub(crate) fn answer(&self) -> Answer {
        self.wires.answer
    }

    /// Takes the chip's outputs in the middle of a cycle; those of the memory port are from the cycle before.
    pub(crate) fn clock(&mut self, outputs: Levels) -> Result<(), Refusal> {
        let Self { flash, sdram, port, wires, age, cycle, stuck: (stuck, levels) } = self;
        wires.outputs = outputs & !*stuck | *levels;
        let outcomes = [
            flash.as_mut().map(|flash| flash.clock(wires, *age)),
            sdram.as_mut().map(|sdram| sdram.clock(wires)),
            port.as_mut().map(|port| port.clock(wires)),
        ];
        (*age, *cycle) = (*age + 1, *cycle + 1);
        outcomes.into_iter().flatten().collect::<Result<(), _>>().map_err(|cause| Refusal { cycle: *cycle - 1, cause })
    }
}
