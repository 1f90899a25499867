//! Writes an engine's state as a VCD file, cycle by cycle.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use eceval_datapath::unit::Direction;
use eceval_datapath::{Cell, Design};
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

use super::{Error, Meaning, PROBE, Signal, failed, signals};
use crate::{Engine, Inputs, Pins, State};

pub struct Dumped<E> {
    engine: E,
    path: PathBuf,
    file: BufWriter<File>,
    traces: Vec<Trace>,
    state: State,
    /// In half cycles, as in Verilator's files.
    time: u64,
}

struct Trace {
    signal: Signal,
    code: IdCode,
    last: Option<u32>,
}

impl<E: Engine> Dumped<E> {
    pub fn new(engine: E, design: &Design, path: &Path) -> Result<Self, Error> {
        let mut file = BufWriter::new(File::create(path).map_err(failed(path))?);
        let traces = declare(&mut Writer::new(&mut file), design).map_err(failed(path))?;
        Ok(Self { engine, path: path.to_owned(), file, traces, state: State::default(), time: 0 })
    }

    fn dump(&mut self, clock: bool, inputs: Inputs) -> io::Result<()> {
        let (state, pins) = (&self.state, self.engine.pins());
        let mut out = Writer::new(&mut self.file);
        self.time += 1;
        out.timestamp(self.time)?;
        for Trace { signal, code, last } in &mut self.traces {
            let value = match signal.meaning {
                Meaning::Clock => clock.into(),
                Meaning::Phase => pins.phase as u32,
                Meaning::Collecting => pins.collecting.into(),
                Meaning::StackPointer => state.stack_pointer,
                Meaning::Free => state.free,
                Meaning::Stall => state.stall.map_or(0, |cause| 1 << cause as u32),
                Meaning::State => state.address,
                Meaning::Pin(Direction::In, field) => field.get(inputs.levels),
                Meaning::Pin(Direction::Out, field) => field.get(pins.levels),
                Meaning::Register(index) => state.registers.get(index).map_or(0, |word| word.0),
            };
            let bit = |place: u32| Value::from(value >> place & 1 == 1);
            match signal.bits {
                _ if last.replace(value) == Some(value) => {}
                1 => out.change_scalar(*code, bit(0))?,
                bits => out.change_vector(*code, &(0..bits).rev().map(bit).collect::<Vec<_>>())?,
            }
        }
        // A run can end only at one of these, and a failure to write must be heard of before it does.
        if pins.receiving || pins.stopped.is_some() { io::Write::flush(&mut self.file) } else { Ok(()) }
    }
}

fn declare(out: &mut Writer<impl io::Write>, design: &Design) -> io::Result<Vec<Trace>> {
    out.timescale(1, TimescaleUnit::PS)?;
    let mut open: Vec<String> = Vec::new();
    let mut traces = Vec::new();
    for signal in signals(design) {
        let mut scopes: Vec<_> = PROBE.split('.').chain(signal.path.split('.')).map(str::to_owned).collect();
        let name = scopes.pop().unwrap_or_default();
        let shared = open.iter().zip(&scopes).take_while(|(old, new)| old == new).count();
        open[shared..].iter().try_for_each(|_| out.upscope())?;
        scopes[shared..].iter().try_for_each(|scope| out.add_module(scope))?;
        open = scopes;
        let range = (signal.bits > 1).then(|| ReferenceIndex::Range(signal.bits - 1, 0));
        traces.push(Trace { code: out.add_var(VarType::Wire, signal.bits, &name, range)?, signal, last: None });
    }
    open.iter().try_for_each(|_| out.upscope())?;
    out.enddefinitions()?;
    Ok(traces)
}

impl<E: Engine> Engine for Dumped<E> {
    fn advance(&mut self, inputs: Inputs, _limit: u64) -> Result<u64, crate::Error> {
        let cycles = self.engine.advance(inputs, 1)?;
        self.engine.observe(&mut self.state);
        self.dump(true, inputs).and_then(|()| self.dump(false, inputs)).map_err(failed(&self.path))?;
        Ok(cycles)
    }

    fn pins(&self) -> Pins {
        self.engine.pins()
    }

    fn observe(&mut self, state: &mut State) {
        self.engine.observe(state);
    }

    fn cell(&self, address: u32) -> Cell {
        self.engine.cell(address)
    }
}
