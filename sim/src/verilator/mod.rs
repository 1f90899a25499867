//! The design's own Verilog under Verilator, inside a probe that brings its state out.

mod build;
mod cache;
mod library;

use std::path::Path;
use std::sync::Arc;

use askama::Template;
use eceval_datapath::unit::{Direction, Levels, PinField};
use eceval_datapath::{Backing, Cell, Design, Kind, Phase, Stall, Stop, Word};
use eceval_rtl_out::tools::SIMULATOR;
use eceval_rtl_out::{Carries, ChipPort, File, Input, Names, core_ports, rtl};

use crate::parts::{Fault, Parts};
use crate::{Counters, Engine, Inputs, MemoryWrite, Pins, State};
pub use build::Error;
pub(crate) use build::Verilator;
pub(crate) use library::{Instance, Signals};

pub(crate) const SHIM: &str = include_str!("../../templates/shim.cpp");

#[derive(Template)]
#[template(path = "probe.v", escape = "none")]
struct Probe<'a> {
    design: &'a Design,
    names: &'a Names,
    ports: Vec<ChipPort<'a>>,
}

impl Probe<'_> {
    /// What a port of the core is joined to. The bits of `inputs_i` are those of [`encode`].
    fn net(&self, port: &ChipPort) -> String {
        match port.carries {
            Carries::In(Input::Clock) => "clk_i".into(),
            Carries::In(Input::RxData) => "inputs_i[7:0]".into(),
            Carries::In(Input::Reset) => "inputs_i[8]".into(),
            Carries::In(Input::Start) => "inputs_i[9]".into(),
            Carries::In(Input::RxValid) => "inputs_i[10]".into(),
            Carries::In(Input::Interrupt) => "inputs_i[11]".into(),
            Carries::In(Input::Timeout) => "inputs_i[12]".into(),
            // The host takes every byte at once, and has no use for the serial line.
            Carries::In(Input::TxReady | Input::SerialRx) => "1'b1".into(),
            Carries::In(Input::FirstValue(value)) => format!("32'd{value}"),
            Carries::Pin(placed) => {
                let PinField { low, bits } = placed.field;
                format!("levels{}[{low} +: {bits}]", placed.direction().suffix())
            }
            Carries::PartPin(placed) => {
                let PinField { low, bits } = placed.field;
                format!("{}[{low} +: {bits}]", if port.is_input() { "parts_i" } else { "to_parts" })
            }
            // The probe reaches into the core for these.
            Carries::Wire(_) | Carries::Out => String::new(),
        }
    }

    /// How many bits of `parts_o` are in use.
    fn part_bits(&self) -> u32 {
        self.design.part_pins().filter(|pin| pin.direction() == Direction::Out).map(|pin| pin.bits()).sum()
    }

    fn has_slow_memory(&self) -> bool {
        self.design.memory.backing != Backing::Ram
    }

    /// The bits of `levels_o` that no pin drives.
    fn idle_levels(&self) -> Vec<u32> {
        let mut driven: Levels = 0;
        eceval_rtl_out::pins_of(self.design, Direction::Out).for_each(|pin| pin.field.set(&mut driven, u32::MAX));
        (0..Levels::BITS).filter(|bit| driven >> bit & 1 == 0).collect()
    }
}

fn encode(Inputs { reset, start, received, interrupt, timeout, levels }: Inputs, parts: Levels) -> Signals {
    let flags = (8..).zip([reset, start, received.is_some(), interrupt, timeout]);
    let flags = flags.fold(0, |bits, (place, flag)| bits | u64::from(flag) << place);
    Signals::new(flags | u64::from(received.unwrap_or(0)), levels, parts)
}

/// The words of the probe's state that come before the registers.
const FIXED_WORDS: usize = 19;

pub struct Verilated {
    instance: Instance,
    outputs: Signals,
    words: Vec<u32>,
    design: Arc<Design>,
    parts: Option<Parts>,
}

impl Verilated {
    /// With `waves`, every signal goes to that VCD file.
    pub fn new(design: &Design, waves: Option<&Path>) -> Result<Self, Error> {
        Self::from_files(design, rtl(design)?, waves)
    }

    /// Runs `files` in place of the design's own Verilog.
    pub fn from_files(design: &Design, mut files: Vec<File>, waves: Option<&Path>) -> Result<Self, Error> {
        let names = Names::new(design);
        files.push(File::render("probe.v", &Probe { design, names: &names, ports: core_ports(design, &names) })?);
        files.push(File::new("shim.cpp", SHIM));
        let flags: &[&str] = if waves.is_some() { &["--trace", "--no-trace-params"] } else { &[] };
        let instance = Verilator::find(SIMULATOR)?.instance(&files, flags, waves)?;
        let words = vec![0; FIXED_WORDS + design.registers.len()];
        let parts = Parts::new(design, true);
        Ok(Self { instance, outputs: Signals::default(), words, design: Arc::new(design.clone()), parts })
    }

    pub fn spoil(&mut self, fault: Fault) {
        self.parts.iter_mut().for_each(|parts| parts.spoil(&self.design, fault));
    }
}

impl Engine for Verilated {
    fn advance(&mut self, inputs: Inputs, limit: u64) -> Result<u64, crate::Error> {
        let cycles;
        let Some(parts) = &mut self.parts else {
            (cycles, self.outputs) = self.instance.advance(encode(inputs, 0), limit.max(1));
            return Ok(cycles);
        };
        (cycles, self.outputs) = self.instance.advance(encode(inputs, parts.answer().levels), 1);
        if inputs.reset {
            parts.reset(&self.design);
        }
        parts.clock(self.outputs.parts())?;
        Ok(cycles)
    }

    fn pins(&self) -> Pins {
        let byte = |low: u32| (self.outputs.fixed >> low) as u8;
        let flag = |place: u32| self.outputs.fixed >> place & 1 == 1;
        Pins {
            sent: flag(0).then(|| byte(8)),
            receiving: flag(1),
            decoration: flag(2),
            collecting: flag(3),
            phase: Phase::from_code(byte(4) & 7),
            levels: self.outputs.levels(),
            stopped: [None, Some(Stop::Idle), Some(Stop::Done), Some(Stop::Error)][usize::from(byte(16) & 3)]
                .filter(|_| self.design.kind != Kind::Evaluator),
        }
    }

    fn observe(&mut self, state: &mut State) {
        self.instance.observe(&mut self.words);
        let Some((fixed, registers)) = self.words.split_first_chunk::<FIXED_WORDS>() else { return };
        let [address, link, stack_pointer, free, written, car, cdr, max_depth, stall, counts @ ..] = *fixed;
        let count = |index: usize| u64::from(counts[2 * index]) | u64::from(counts[2 * index + 1]) << 32;
        let half = |place: u32, word| (written >> place & 1 == 1).then_some(Word(word));
        state.write = (written >> 30 != 0).then(|| MemoryWrite {
            address: written & Word::DATUM_MASK,
            car: half(31, car),
            cdr: half(30, cdr),
        });
        state.counters = Counters {
            cycles: count(0),
            conses: count(1),
            collections: count(2),
            instructions: count(3),
            pushes: count(4),
            max_depth: max_depth.into(),
        };
        (state.address, state.link, state.stack_pointer, state.free) = (address, link, stack_pointer, free);
        state.stall = Stall::ALL.into_iter().find(|&cause| stall == 1 << cause as u32);
        state.registers.clear();
        state.registers.extend(registers.iter().copied().map(Word));
    }

    fn cell(&self, address: u32) -> Cell {
        let cell = self.instance.peek(address);
        [Word((cell >> 32) as u32), Word(cell as u32)]
    }
}
