//! The design's units in the model, and the levels on their pins.

use eceval_datapath::Design;
use eceval_datapath::unit::{Core, Levels, PinField, PlacedPin, Running, UnitId};

#[derive(Clone)]
pub(super) struct Units {
    /// One for each unit of the catalogue, so that an id is an index.
    all: Vec<Box<dyn Running>>,
    pins: Vec<Pin>,
    /// Whether any unit that the design has changes when left alone.
    run_freely: bool,
    inputs: Levels,
    pub(super) outputs: Levels,
}

#[derive(Clone, Copy)]
struct Pin {
    unit: usize,
    index: usize,
    field: PinField,
}

impl Units {
    /// As they are after reset, with these levels on the input pins.
    pub(super) fn new(design: &Design, inputs: Levels) -> Self {
        let all: Vec<_> = design.catalogue.iter().map(|(_, unit)| unit.power_up()).collect();
        let pin = |PlacedPin { unit, index, field, .. }| Pin { unit: unit.0.into(), index, field };
        let run_freely = design.units().any(|(UnitId(id), _)| all[usize::from(id)].is_free_running());
        let mut units = Self { all, pins: design.pins().map(pin).collect(), run_freely, inputs, outputs: 0 };
        units.sense();
        units
    }

    pub(super) fn set_inputs(&mut self, inputs: Levels) {
        if std::mem::replace(&mut self.inputs, inputs) != inputs {
            self.sense();
        }
    }

    fn sense(&mut self) {
        for pin in &self.pins {
            self.all[pin.unit].sense(pin.index, pin.field.get(self.inputs));
        }
        self.drive();
    }

    fn drive(&mut self) {
        for pin in &self.pins {
            if let Some(level) = self.all[pin.unit].drive(pin.index) {
                pin.field.set(&mut self.outputs, level);
            }
        }
    }

    /// `None` if the word must wait.
    pub(super) fn read(&mut self, UnitId(unit): UnitId, port: u8, core: &mut Core) -> Option<u32> {
        self.all[usize::from(unit)].read(port.into(), core)
    }

    pub(super) fn obey(&mut self, UnitId(unit): UnitId, command: u8, core: &mut Core, buses: [u32; 2]) {
        self.all[usize::from(unit)].obey(command.into(), core, buses);
        core.is_eventful |= self.pins.iter().any(|pin| pin.unit == usize::from(unit));
    }

    /// Brings the pins up to the cycle `now`, at the end of a run.
    pub(super) fn settle(&mut self, now: u64) {
        if self.run_freely {
            self.all.iter_mut().for_each(|unit| unit.catch_up(now));
        }
        self.drive();
    }
}
