//! The design's own Verilog under Verilator, inside a probe that brings its state out.

mod build;
mod cache;
mod library;

use std::path::Path;

use askama::Template;
use eceval_datapath::{Cell, Design, Kind, Phase, Stop, Word};
use eceval_rtl_out::tools::SIMULATOR;
use eceval_rtl_out::{File, Names, Wire, core_ports, rtl};

use crate::{Counters, Engine, Inputs, MemoryWrite, Pins, State};
pub use build::Error;
pub(crate) use build::Verilator;
pub(crate) use library::Instance;

pub(crate) const SHIM: &str = include_str!("../../templates/shim.cpp");

#[derive(Template)]
#[template(path = "probe.v", escape = "none")]
struct Probe<'a> {
    design: &'a Design,
    names: &'a Names,
    ports: Vec<Wire>,
}

impl Probe<'_> {
    /// An output of the core, or zeros if this machine has no such port.
    fn output(&self, name: &str, bits: u32) -> String {
        if self.ports.iter().any(|port| port.name == name) { name.to_owned() } else { format!("{bits}'d0") }
    }

    /// What drives an input of the core. The bits are those of [`encode`].
    fn driver(&self, port: &Wire) -> String {
        let first_values =
            if let Kind::Halting { first_values, .. } = &self.design.kind { &first_values[..] } else { &[] };
        let mut registers = self.names.registers().iter().zip(first_values);
        match port.name.as_str() {
            "clk_i" => "clk_i",
            "rx_data_i" => "inputs_i[7:0]",
            "gpio_i" => "inputs_i[15:8]",
            "rst_i" => "inputs_i[16]",
            "start_i" => "inputs_i[17]",
            "rx_valid_i" => "inputs_i[18]",
            "interrupt_i" => "inputs_i[19]",
            "timeout_i" => "inputs_i[20]",
            "button_i" => "inputs_i[21]",
            "flash_i" => "inputs_i[22]",
            other => match registers.position(|(name, _)| other == format!("reg_{name}_i")) {
                Some(index) => return format!("first_values_q[{index}]"),
                None => "1'b1",
            },
        }
        .to_owned()
    }
}

fn encode(inputs: Inputs) -> u32 {
    let flags = [
        inputs.reset,
        inputs.start,
        inputs.received.is_some(),
        inputs.interrupt,
        inputs.timeout,
        inputs.button,
        inputs.flash,
    ];
    let flags = (16..).zip(flags).fold(0, |bits, (place, flag)| bits | u32::from(flag) << place);
    flags | u32::from(inputs.gpio) << 8 | u32::from(inputs.received.unwrap_or(0))
}

/// The words of the probe's state that come before the registers.
const FIXED_WORDS: usize = 18;

pub struct Verilated {
    instance: Instance,
    pins: u64,
    words: Vec<u32>,
    halts: bool,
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
        Ok(Self { instance, pins: 0, words, halts: design.kind != Kind::Evaluator })
    }
}

impl Engine for Verilated {
    fn advance(&mut self, inputs: Inputs, limit: u64) -> Result<u64, crate::Error> {
        let cycles;
        (cycles, self.pins) = self.instance.advance(encode(inputs), limit.max(1));
        Ok(cycles)
    }

    fn pins(&self) -> Pins {
        let byte = |low: u32| (self.pins >> low) as u8;
        let flag = |place: u32| self.pins >> place & 1 == 1;
        Pins {
            sent: flag(0).then(|| byte(8)),
            receiving: flag(1),
            decoration: flag(2),
            collecting: flag(3),
            phase: Phase::from_code(byte(4) & 7),
            leds: byte(16),
            gpio: byte(24),
            flash: byte(32) & 7,
            stopped: [None, Some(Stop::Idle), Some(Stop::Done), Some(Stop::Error)][usize::from(byte(35) & 3)]
                .filter(|_| self.halts),
        }
    }

    fn observe(&mut self, state: &mut State) {
        self.instance.observe(&mut self.words);
        let Some((fixed, registers)) = self.words.split_first_chunk::<FIXED_WORDS>() else { return };
        let [address, link, stack_pointer, free, written, car, cdr, max_depth, counts @ ..] = *fixed;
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
        state.registers.clear();
        state.registers.extend(registers.iter().copied().map(Word));
    }

    fn cell(&self, address: u32) -> Cell {
        let cell = self.instance.peek(address);
        [Word((cell >> 32) as u32), Word(cell as u32)]
    }
}
