//! Two engines side by side, compared after every cycle.

use std::sync::Arc;

use eceval_datapath::unit::Direction;
use eceval_datapath::{Cell, Design};
use eceval_rtl_out::pins_of;

use crate::{Engine, Error, Inputs, Pins, State};

/// The first difference between the model and the Verilog.
#[derive(Debug, thiserror::Error)]
#[error(
    "the engines disagree after cycle {cycle}, in {label} (microword {address}): {what} is {model} in the model and {verilog} in the Verilog"
)]
pub struct Disagreement {
    /// Counted from power-up.
    pub cycle: u64,
    /// The label or micro-subroutine of the word that ran.
    pub label: String,
    pub address: u32,
    pub what: String,
    pub model: String,
    pub verilog: String,
}

pub struct Lockstep<M, V> {
    design: Arc<Design>,
    model: M,
    verilog: V,
    states: [State; 2],
    cycle: u64,
}

impl<M: Engine, V: Engine> Lockstep<M, V> {
    pub fn new(design: Arc<Design>, model: M, verilog: V) -> Self {
        Self { design, model, verilog, states: Default::default(), cycle: 0 }
    }

    /// What differs, and how each engine has it.
    fn difference(&self) -> (String, [String; 2]) {
        let pins = [self.model.pins(), self.verilog.pins()];
        let both = |show: &dyn Fn(&State) -> String| self.states.each_ref().map(show);
        let place = |state: &State| match self.design.notes.get(state.address as usize) {
            Some(notes) => format!("{} ({})", state.address, notes.routine),
            None => state.address.to_string(),
        };
        let registers = self.design.registers.iter().enumerate().map(|(index, register)| {
            let word = |state: &State| {
                let word = state.registers[index];
                format!("{:#010x} ({})", word.0, self.design.tag_name(word.tag()))
            };
            (format!("register {}", register.name), both(&word))
        });
        let others = [
            ("the stall", both(&|state| format!("{:?}", state.stall))),
            ("the memory write", both(&|state| format!("{:x?}", state.write))),
            ("the next state", both(&place)),
            ("the return address", both(&|state| state.link.to_string())),
            ("the stack pointer", both(&|state| state.stack_pointer.to_string())),
            ("the free pointer", both(&|state| state.free.to_string())),
            ("the set of counters", both(&|state| format!("{:?}", state.counters))),
            ("the state of the streams and the status", pins.map(|pins| format!("{:?}", Pins { levels: 0, ..pins }))),
        ];
        let levels = pins_of(&self.design, Direction::Out).map(|placed| {
            (format!("the pin {}", placed.pin.name), pins.map(|pins| placed.field.get(pins.levels).to_string()))
        });
        let mut all = registers.chain(levels).chain(others.map(|(what, values)| (what.to_owned(), values)));
        all.find(|(_, [model, verilog])| model != verilog).unwrap_or_default()
    }
}

impl<M: Engine, V: Engine> Engine for Lockstep<M, V> {
    fn advance(&mut self, inputs: Inputs, limit: u64) -> Result<u64, Error> {
        let before = Pins { sent: None, receiving: false, ..self.model.pins() };
        let mut cycles = 0;
        loop {
            let address = self.states[0].address;
            self.model.advance(inputs, 1)?;
            self.verilog.advance(inputs, 1)?;
            self.model.observe(&mut self.states[0]);
            self.verilog.observe(&mut self.states[1]);
            (self.cycle, cycles) = (self.cycle + 1, cycles + 1);
            let pins = self.model.pins();
            if self.states[0] != self.states[1] || pins != self.verilog.pins() {
                let (what, [model, verilog]) = self.difference();
                let label =
                    self.design.notes.get(address as usize).map(|notes| notes.routine.clone()).unwrap_or_default();
                return Err(Box::new(Disagreement { cycle: self.cycle, label, address, what, model, verilog }).into());
            }
            if cycles >= limit || pins != before {
                return Ok(cycles);
            }
        }
    }

    fn pins(&self) -> Pins {
        self.model.pins()
    }

    fn observe(&mut self, state: &mut State) {
        self.model.observe(state);
    }

    fn cell(&self, address: u32) -> Cell {
        self.model.cell(address)
    }
}
