//! A chip that is powered up.

use std::path::Path;

use eceval_datapath::unit::Direction;
use eceval_datapath::units::{allocator, pins_in, pins_out};
use eceval_datapath::{Design, Site, Step, Tag};
use eceval_machines::Dialect;
use eceval_sim::session::{Progress, Session};
use eceval_sim::{Host, Lockstep, Model, State, Verilated, waves};

use crate::syntax::{Syntax, for_reader};
use crate::text_file::Text;
use crate::waves::Unsaved;
use crate::{Chip, Counters, Engine, Error, Record, Word};

/// A running [`Chip`]. The chip itself reads, evaluates and prints; this only moves bytes and looks inside.
pub struct Simulation {
    pub(crate) session: Session,
    syntax: Syntax,
    has_paused_at_start: bool,
    /// After the session, which must close the file first.
    pub(crate) waves: Unsaved,
}

/// How a run to a label, or to the change of a register, ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pause {
    /// Whether it got there. Otherwise the chip has halted, or is waiting for more text.
    pub reached: bool,
    /// The records that were completed on the way.
    pub records: Vec<Record>,
}

impl Simulation {
    /// With `vcd`, the signals go to that file. `warn` is told of doubts about the files that are loaded.
    pub(crate) fn new(chip: &Chip, engine: Engine, vcd: Option<&Path>, warn: fn(&str)) -> Result<Self, Error> {
        let design = &chip.design;
        let waves_failed = |error: waves::Error| Error::new(eceval_sim::Error::from(error));
        let model = || Model::new(design.clone());
        let verilated = || Verilated::new(design, vcd).map_err(|error| Error::new(eceval_sim::Error::from(error)));
        let sees_counters = engine != Engine::Netlist;
        let engine: Box<dyn eceval_sim::Engine + Send> = match engine {
            Engine::Model => match vcd {
                Some(vcd) => Box::new(waves::Dumped::new(model(), design, vcd).map_err(waves_failed)?),
                None => Box::new(model()),
            },
            Engine::Verilator => Box::new(verilated()?),
            Engine::Lockstep => Box::new(Lockstep::new(design.clone(), model(), verilated()?)),
            Engine::Netlist => Box::new(crate::board::netlist(chip, vcd)?),
        };
        let mut host = Host::new(design.clone(), engine).map_err(Error::new)?;
        let dialect = Dialect::of(&chip.machine).map_err(Error::machine)?;
        if chip.machine.evaluator.is_some() && dialect.is_scheme {
            host.serve(crate::loading::finder(warn));
            host.unwinder = dialect.unwinder().filter(|_| sees_counters);
        }
        let mut session = Session::new(host);
        session.sees_counters = sees_counters;
        Ok(Self { session, syntax: chip.syntax, has_paused_at_start: false, waves: Unsaved::default() })
    }

    /// Types `text` and runs until the chip is done with it. An evaluator gives a record for each form. A machine
    /// that halts takes the text as data for `read`, and gives one record. `load` finds files from the current folder,
    /// and `exit` drops the rest of the text.
    pub fn run(&mut self, text: &str) -> Result<Vec<Record>, Error> {
        self.submit(text);
        let mut records = Vec::new();
        loop {
            match self.session.pump(u64::MAX).map_err(Error::new)? {
                Progress::Finished(record) => records.push(Record::new(*record)),
                Progress::Idle => return Ok(records),
                Progress::Working | Progress::Output(_) => {}
            }
        }
    }

    /// Queues `text` for the chip to read, without running.
    pub fn submit(&mut self, text: &str) {
        self.session.submit(for_reader(self.syntax, Text::new("text", text)));
    }

    /// Runs one clock cycle. Gives a record if one is complete with it. A machine that has halted stays as it is.
    pub fn step(&mut self) -> Result<Option<Record>, Error> {
        let cycle = self.session.host.cycle();
        loop {
            match self.session.pump(1).map_err(Error::new)? {
                Progress::Finished(record) => return Ok(Some(Record::new(*record))),
                Progress::Output(_) if self.session.host.cycle() == cycle => {}
                _ => return Ok(None),
            }
        }
    }

    /// Stops before the next cycle in which the controller gets to `label`, unless it has stopped there already. That
    /// cycle may also finish the instruction that leads there, unless the chip was built without [`Pass::Pack`](crate::Pass::Pack).
    pub fn run_to_label(&mut self, label: &str) -> Result<Pause, Error> {
        let design = self.session.host.design().clone();
        let is_label = |site: &Site| site.is_label && site.block == label;
        if !design.sites.iter().any(is_label) {
            return Err(Error::options(format!("`{}` has no label `{label}`", design.name)));
        }
        let is_there = |state: &State| design.sites_at(state.address).any(is_label);
        // A machine that halts can stand at its first label before it has run at all.
        if self.cycle() == 0
            && !std::mem::replace(&mut self.has_paused_at_start, true)
            && is_there(self.session.host.state())
        {
            return Ok(Pause { reached: true, records: Vec::new() });
        }
        self.run_until(is_there)
    }

    /// Runs until a cycle has put another word in one of the machine's registers.
    pub fn run_until_changed(&mut self, register: &str) -> Result<Pause, Error> {
        let design = self.session.host.design().clone();
        let missing = || Error::options(format!("`{}` has no register `{register}`", design.name));
        let before = self.register(register).ok_or_else(missing)?;
        self.run_until(|state| contents(&design, state, register) != Some(before))
    }

    fn run_until(&mut self, is_there: impl Fn(&State) -> bool) -> Result<Pause, Error> {
        if !self.session.sees_counters {
            return Err(Error::options("the netlist engine sees only the board's pins, and no labels or registers"));
        }
        let mut records = Vec::new();
        loop {
            let cycle = self.cycle();
            match self.session.pump(1).map_err(Error::new)? {
                Progress::Finished(record) => records.push(Record::new(*record)),
                Progress::Idle => return Ok(Pause { reached: false, records }),
                Progress::Working | Progress::Output(_) => {}
            }
            if self.cycle() > cycle && is_there(self.session.host.state()) {
                return Ok(Pause { reached: true, records });
            }
        }
    }

    /// Powers the chip down, and saves its waveforms if it has any. Dropping it does the same, but cannot fail aloud.
    pub fn finish(self) -> Result<(), Error> {
        let Self { session, mut waves, .. } = self;
        drop(session);
        waves.save()
    }

    /// Gives up on each later form after this many cycles, with the error `cycle limit`.
    pub fn limit_cycles(&mut self, cycles: Option<u64>) {
        self.session.max_cycles = cycles;
    }

    /// Does what Ctrl-C does: the form fails with `interrupted`, and the rest of its line is dropped.
    pub fn interrupt(&mut self) {
        if self.session.is_evaluator() {
            self.session.host.interrupt();
        }
    }

    /// What `(led! n)` last set.
    pub fn leds(&self) -> u8 {
        self.pin(pins_out::LEDS).unwrap_or(0) as u8
    }

    /// What `(gpio-out! n)` last set.
    pub fn gpio_out(&self) -> u8 {
        self.pin(pins_out::GPIO).unwrap_or(0) as u8
    }

    /// Sets the levels that `(gpio-in)` sees.
    pub fn set_gpio_in(&mut self, levels: u8) {
        self.drive(pins_in::GPIO, levels.into());
    }

    /// Presses or releases what `(button)` sees.
    pub fn set_button(&mut self, pressed: bool) {
        self.drive(pins_in::BUTTON, pressed.into());
    }

    /// The level of one of the output pins of the chip's units, or `None` if it has none of that name.
    pub fn pin(&self, name: &str) -> Option<u32> {
        let host = &self.session.host;
        Some(host.design().pin(name, Direction::Out)?.get(host.pins().levels))
    }

    /// Holds one of the input pins of the chip's units at a level from now on. They are all zero at first.
    pub fn set_pin(&mut self, name: &str, level: u32) -> Result<(), Error> {
        let missing = || Error::options(format!("the chip has no input pin `{name}`"));
        let bits = self.session.host.design().pin(name, Direction::In).ok_or_else(missing)?.bits;
        if u64::from(level) >> bits != 0 {
            return Err(Error::options(format!("{level} does not fit the {bits}-bit pin `{name}`")));
        }
        self.drive(name, level);
        Ok(())
    }

    /// A chip that cannot read the pin does not have it.
    fn drive(&mut self, name: &str, level: u32) {
        if let Some(field) = self.session.host.design().pin(name, Direction::In) {
            field.set(&mut self.session.host.inputs.levels, level);
        }
    }

    /// Clock cycles since power-up.
    pub fn cycle(&self) -> u64 {
        self.session.host.cycle()
    }

    /// The label, or the micro-subroutine, that the next cycle works in.
    pub fn label(&mut self) -> String {
        let address = self.session.host.state().address;
        let design = self.session.host.design();
        let notes = design.notes.get(address as usize);
        // A cycle can end one block and begin the next; it belongs to the one that it begins in.
        let first_site = notes.and_then(|notes| match notes.steps.first() {
            Some(Step::Site(site)) => design.sites.get(*site as usize),
            _ => None,
        });
        let site = design.sites_at(address).find(|site| site.is_label).or(first_site);
        site.map(|site| site.block.clone()).or(notes.map(|notes| notes.routine.clone())).unwrap_or_default()
    }

    /// What one of the machine's registers holds, or else one of [its collector's](crate::Collector::Book).
    pub fn register(&mut self, name: &str) -> Option<Word> {
        let design = self.session.host.design().clone();
        contents(&design, self.session.host.state(), name)
    }

    /// The stack, the first word pushed first.
    pub fn stack(&mut self) -> Vec<Word> {
        (0..self.session.host.state().stack_pointer).map(|address| self.cell(address).0).collect()
    }

    /// The car and the cdr at an address of list memory.
    pub fn cell(&self, address: u32) -> (Word, Word) {
        self.session.host.cell(address).map(Word).into()
    }

    /// The counters as they stand, for the form that is being evaluated.
    pub fn counters(&mut self) -> Counters {
        Counters::new(self.session.host.state().counters)
    }

    /// A word as `write` would print it.
    pub fn show(&self, word: Word) -> String {
        self.session.show(word.0, usize::MAX)
    }
}

fn contents(design: &Design, state: &State, register: &str) -> Option<Word> {
    let mut named = design.machine_registers().enumerate().chain(design.collector_registers());
    let word = match named.find(|(_, known)| known.name == register) {
        Some((index, _)) => state.registers.get(index).copied(),
        None => (register == allocator::FREE && design.collector_registers().next().is_some())
            .then(|| eceval_datapath::Word::new(Tag::PAIR, state.free)),
    };
    word.map(Word)
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Simulation").field("cycle", &self.cycle()).finish_non_exhaustive()
    }
}
