//! A unit's step in the model: the closures of its description, behind one interface.

use std::sync::Arc;

use crate::Design;
use crate::units::{allocator::Heap, counters::Counts, stack::Pointer, status::Status, streams::Bytes};

/// The state of the units that memory, the sequencer or the host look at. The model's loop uses it directly, since a
/// call through [`Running`] at each push would halve its speed.
#[derive(Clone)]
pub struct Core {
    /// Cycles since reset.
    pub now: u64,
    pub stack: Pointer,
    pub heap: Heap,
    pub status: Status,
    pub streams: Bytes,
    pub counts: Counts,
    pub(crate) cycles_per_millisecond: u32,
    /// Set by a step whose effect the host must see before the next cycle.
    pub is_eventful: bool,
}

impl Core {
    /// As it is after reset.
    pub fn new(design: &Design) -> Self {
        Self {
            now: 0,
            stack: Pointer::new(design),
            heap: Heap::new(design),
            status: Status::new(design),
            streams: Bytes::default(),
            counts: Counts::default(),
            cycles_per_millisecond: design.cycles_per_millisecond(),
            is_eventful: false,
        }
    }
}

/// A unit in the model. Ports, commands and pins go by their places in the unit's lists.
pub trait Running: Send + Sync {
    /// `None` if the word must wait.
    fn read(&mut self, port: usize, core: &mut Core) -> Option<u32>;

    /// The operands are the words on bus A and bus B.
    fn obey(&mut self, command: usize, core: &mut Core, buses: [u32; 2]);

    /// Whether it does something in cycles in which the microcode leaves it alone.
    fn is_free_running(&self) -> bool;

    /// Does that for all cycles before `now`.
    fn catch_up(&mut self, now: u64);

    /// Gives an input pin a level. It takes no notice for an output.
    fn sense(&mut self, pin: usize, level: u32);

    /// The level of an output pin, or `None` for an input.
    fn drive(&self, pin: usize) -> Option<u32>;

    fn duplicate(&self) -> Box<dyn Running>;
}

impl Clone for Box<dyn Running> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

pub(super) trait PowerUp: Send + Sync {
    fn power_up(self: Arc<Self>) -> Box<dyn Running>;
}

pub(super) type PortStep<S> = Box<dyn Fn(&S, &mut Core) -> Option<u32> + Send + Sync>;
pub(super) type CommandStep<S> = Box<dyn Fn(&mut S, &mut Core, [u32; 2]) + Send + Sync>;
pub(super) type CycleStep<S> = Box<dyn Fn(&mut S) + Send + Sync>;
type SenseStep<S> = Box<dyn Fn(&mut S, u32) + Send + Sync>;

pub(super) enum PinStep<S> {
    Sense(SenseStep<S>),
    Drive(Box<dyn Fn(&S) -> u32 + Send + Sync>),
}

/// The steps of a unit whose state is an `S`.
#[derive(Default)]
pub(super) struct Steps<S> {
    pub(super) ports: Vec<PortStep<S>>,
    pub(super) commands: Vec<CommandStep<S>>,
    pub(super) pins: Vec<PinStep<S>>,
    pub(super) each_cycle: Vec<CycleStep<S>>,
}

#[derive(Clone)]
struct Stepping<S> {
    steps: Arc<Steps<S>>,
    state: S,
    /// The first cycle that `each_cycle` has not been run for. It lags until someone looks at the state.
    now: u64,
}

impl<S: Clone + Default + Send + Sync + 'static> PowerUp for Steps<S> {
    fn power_up(self: Arc<Self>) -> Box<dyn Running> {
        Box::new(Stepping { steps: self, state: S::default(), now: 0 })
    }
}

impl<S: Clone + Send + Sync + 'static> Running for Stepping<S> {
    fn read(&mut self, port: usize, core: &mut Core) -> Option<u32> {
        self.catch_up(core.now);
        self.steps.ports[port](&self.state, core)
    }

    fn obey(&mut self, command: usize, core: &mut Core, buses: [u32; 2]) {
        self.catch_up(core.now + 1);
        self.steps.commands[command](&mut self.state, core, buses);
    }

    fn is_free_running(&self) -> bool {
        !self.steps.each_cycle.is_empty()
    }

    fn catch_up(&mut self, now: u64) {
        while self.is_free_running() && self.now < now {
            self.steps.each_cycle.iter().for_each(|step| step(&mut self.state));
            self.now += 1;
        }
    }

    fn sense(&mut self, pin: usize, level: u32) {
        if let PinStep::Sense(step) = &self.steps.pins[pin] {
            step(&mut self.state, level);
        }
    }

    fn drive(&self, pin: usize) -> Option<u32> {
        if let PinStep::Drive(step) = &self.steps.pins[pin] { Some(step(&self.state)) } else { None }
    }

    fn duplicate(&self) -> Box<dyn Running> {
        Box::new(self.clone())
    }
}
