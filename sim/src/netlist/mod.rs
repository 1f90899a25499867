//! A board's synthesized netlist under Verilator, from power-up, through its serial pins and those of its memories alone.

mod cells;
mod probe;
mod serial;
mod transcript;

use std::path::Path;

use eceval_datapath::keys::{CTRL_C, END_OF_INPUT};
use eceval_datapath::{Backing, Cell, Design, Kind, Phase};
use eceval_rtl_out::File;
use eceval_rtl_out::board::{Board, ClockSource};
use eceval_rtl_out::flow::{Flow, Goal};
use eceval_rtl_out::output::Overwrite;
use eceval_rtl_out::project::board_ports;
use eceval_rtl_out::tools::SIMULATOR;

use crate::parts::{Flash, Parts, Refusal};
use crate::verilator::{Instance, SHIM, Signals, Verilator};
use crate::{Engine, Heard, Inputs, Pins, Receipt, State};
use probe::Probe;
use serial::Serial;
use transcript::{Item, Transcript};

const LINE_ENDS: [u8; 3] = [b'\n', b'\r', END_OF_INPUT];
/// A chip that has been silent this long after a line is taken to be evaluating it.
const QUIET_TICKS: u64 = 50_000;

const VERILATOR_FLAGS: &[&str] = &[
    "-DNO_ICE40_DEFAULT_ASSIGNMENTS",
    "-Wno-MODDUP",
    // The single-port RAM's output after a write is to be noise.
    "--x-assign",
    "unique",
    // The C++ compiler is slow on one huge function.
    "--output-split-cfuncs",
    "500",
];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("--engine netlist sees only the serial pins, so it needs an evaluator, and `{0}` halts")]
    NotAnEvaluator(String),
    #[error("cannot make a folder to synthesize in: {0}")]
    Folder(#[from] std::io::Error),
    #[error("{0}")]
    Synthesis(#[from] eceval_rtl_out::flow::Error),
    #[error("{0}")]
    Verilator(#[from] crate::verilator::Error),
}

/// As an [`Engine`], it shows the streams and phases that the serial line implies, and no state.
pub struct Netlist {
    instance: Instance,
    /// One that the microcode works.
    flash: Option<Flash>,
    flash_data: bool,
    parts: Option<Parts>,
    /// An SDRAM is clocked by its own pin, and this is the level that the pin had.
    sdram_clock: Option<bool>,
    ticks_a_cycle: u64,
    serial: Serial,
    receipt: Receipt,
    transcript: Transcript,
    /// What the host has given since the chip was last typed at.
    line: Vec<u8>,
    turn: Turn,
    now: u64,
    last_heard: u64,
    pins: Pins,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// Nothing is typed before the first prompt, since a chip in reset would lose it.
    PoweringUp,
    Chip,
    Host,
}

fn synthesize(design: &Design, board: &Board) -> Result<Vec<File>, Error> {
    let mut folder = tempfile::Builder::new().prefix("eceval-").tempdir()?;
    let netlist =
        Flow::begin(design, board, Goal::Netlist, folder.path(), &Default::default(), Overwrite::Own)?.netlist();
    // This error points to a log in the folder.
    folder.disable_cleanup(netlist.as_ref().is_err_and(|error| error.log().is_some()));
    Ok(netlist?)
}

impl Netlist {
    /// With `waves`, the board's pins go to that VCD file.
    pub fn new(design: &Design, board: &Board, waves: Option<&Path>) -> Result<Self, Error> {
        if design.kind != Kind::Evaluator {
            return Err(Error::NotAnEvaluator(design.name.clone()));
        }
        let verilator = Verilator::find(SIMULATOR)?;
        let netlist = synthesize(design, board)?;
        let probe = File::render("probe.v", &Probe { design, ports: board_ports(design, board) });
        let own = probe.and_then(|probe| Ok([cells::models(board.fpga.family)?, probe, File::new("shim.cpp", SHIM)]));
        // Of two modules with one name Verilator keeps the first, so a model here hides a black box of Yosys's.
        let files: Vec<_> = own.map_err(crate::verilator::Error::from)?.into_iter().chain(netlist).collect();
        let tracing: &[&str] = if waves.is_some() { &["--trace", "--trace-depth", "1"] } else { &[] };
        let instance = verilator.instance(&files, &[VERILATOR_FLAGS, tracing].concat(), waves)?;

        // The PLL's stand-in passes its input on, so there the probe's clock is the chip's.
        let ticks_a_cycle = match board.clock_source() {
            ClockSource::Oscillator { halvings } => 1 << halvings,
            ClockSource::Pll { .. } => 1,
        };
        let ticks_per_second = design.clock_hz * ticks_a_cycle;
        Ok(Self {
            instance,
            flash: Flash::new(design, ticks_per_second).filter(|_| design.resident_words().is_none()),
            flash_data: true,
            parts: Parts::new(design, false),
            sdram_clock: matches!(design.memory.backing, Backing::Sdram { .. }).then_some(false),
            ticks_a_cycle: ticks_a_cycle.into(),
            serial: Serial::new(ticks_per_second.into()),
            receipt: Receipt::default(),
            transcript: Transcript::new(),
            line: Vec::new(),
            turn: Turn::PoweringUp,
            now: 0,
            last_heard: 0,
            pins: Pins {
                sent: None,
                receiving: false,
                phase: Phase::Booting,
                decoration: false,
                collecting: false,
                stopped: None,
                levels: 0,
            },
        })
    }

    fn type_line(&mut self) {
        self.transcript.expect_echo(&self.line);
        self.serial.unsent.extend(self.line.drain(..).chain(Receipt::REQUEST));
        (self.turn, self.last_heard) = (Turn::Chip, self.now);
    }

    /// Takes the host's bytes up to the end of a line, or until it has no more.
    fn take(&mut self, offered: Option<u8>) {
        self.pins.receiving = offered.is_some() || self.line.is_empty();
        self.line.extend(offered);
        if offered.map_or(!self.line.is_empty(), |byte| LINE_ENDS.contains(&byte)) {
            self.type_line();
        }
    }

    /// Runs until a pin changes or the serial port has work to do.
    fn run(&mut self, limit: u64) -> Result<(), Refusal> {
        let inputs = u64::from(!self.serial.transmit(self.now)) | u64::from(self.flash_data) << 1;
        let until_due = self.serial.deadline().map_or(QUIET_TICKS, |deadline| deadline.saturating_sub(self.now));
        let limit = if self.parts.is_some() { 1 } else { limit.min(until_due).max(1) };
        let answer = self.parts.as_ref().map(Parts::answer).unwrap_or_default();
        let (ticks, pins) = self.instance.advance(Signals::new(inputs, answer.driven, answer.levels), limit);
        self.now += ticks;
        let [data, clock, selected, line, sdram_clock] = [16, 17, 18, 19, 20].map(|place| pins.fixed >> place & 1 == 1);
        if let Some(flash) = &mut self.flash {
            self.flash_data = flash.drive(selected, clock, [data, true], self.now)[1].unwrap_or(true);
        }
        let is_edge = match &mut self.sdram_clock {
            // Pins are seen after each fall of the probe's clock, so one at that rate is never seen low.
            Some(level) => (!std::mem::replace(level, sdram_clock) || self.ticks_a_cycle == 1) && sdram_clock,
            None => self.now.is_multiple_of(self.ticks_a_cycle),
        };
        if let Some(parts) = self.parts.as_mut().filter(|_| is_edge) {
            parts.clock(pins.parts())?;
        }
        match self.serial.receive(self.now, line) {
            Some(byte) => self.hear(byte),
            None if self.now - self.last_heard > QUIET_TICKS => self.transcript.begin_evaluating(),
            None => {}
        }
        Ok(())
    }

    fn hear(&mut self, byte: u8) {
        self.last_heard = self.now;
        match self.receipt.hear(byte) {
            Heard::Byte(byte) => self.transcript.hear(byte),
            Heard::PartOfReceipt => {}
            Heard::Receipt => {
                self.transcript.settle();
                self.turn = Turn::Host;
            }
        }
        if self.turn == Turn::PoweringUp && self.transcript.phase() == Phase::Prompting {
            self.type_line();
        }
    }
}

impl Engine for Netlist {
    fn advance(&mut self, inputs: Inputs, limit: u64) -> Result<u64, crate::Error> {
        (self.pins.sent, self.pins.receiving) = (None, false);
        if inputs.interrupt || inputs.timeout {
            self.serial.urge(CTRL_C);
            self.line.clear();
            self.type_line();
        }
        let start = self.now;
        while self.transcript.items.is_empty() && self.turn != Turn::Host && self.now - start < limit {
            self.run(limit - (self.now - start))?;
        }
        match self.transcript.items.pop_front() {
            Some(Item::Decoration(byte)) => (self.pins.sent, self.pins.decoration) = (Some(byte), true),
            Some(Item::Text(byte)) => (self.pins.sent, self.pins.decoration) = (Some(byte), false),
            Some(Item::Enter(phase)) => self.pins.phase = phase,
            None if self.turn == Turn::Host => self.take(inputs.received),
            None => {}
        }
        Ok((self.now - start).max(1))
    }

    fn pins(&self) -> Pins {
        self.pins
    }

    fn observe(&mut self, state: &mut State) {
        *state = State::default();
    }

    fn cell(&self, _: u32) -> Cell {
        Cell::default()
    }

    fn asks_for_receipts(&self) -> bool {
        true
    }
}
