//! What the chip is doing, as the microcode tells it: its phase, and the shield that holds off traps.
//!
//! - `set_phase_i`, `set_shield_i`: load one of the two from `value_i`; both are zero after reset
//! - `has_phases_i`: a constant, which is low in a machine that is always evaluating
//! - `phase_o`: 0 booting, 1 at the prompt, 2 reading, 3 evaluating, 4 printing a value, 5 acknowledging a
//!   definition, 6 printing an error, 7 printing statistics
//! - `shielded_o`: the shield is not zero; it is 1 while the collector runs, and 2 for writes that belong together
//! - `collecting_o`, `begins_collection_o`: the collector is running, and it runs from the next cycle

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence};
use crate::{CoreWire, Design};

const SET_PHASE: &str = "set-phase";

#[derive(LogicBlock, Default)]
struct Latches {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    set_phase_i: Signal<In, Bit>,
    set_shield_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<3>>,
    has_phases_i: Signal<In, Bit>,
    phase_o: Signal<Out, Bits<3>>,
    shielded_o: Signal<Out, Bit>,
    collecting_o: Signal<Out, Bit>,
    begins_collection_o: Signal<Out, Bit>,
    phase: DFF<Bits<3>>,
    shield: DFF<Bits<2>>,
}

impl Logic for Latches {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, phase, shield);
        if self.has_phases_i.val() {
            self.phase_o.next = self.phase.q.val();
        } else {
            self.phase_o.next = 3.into();
        }
        self.shielded_o.next = self.shield.q.val() != 0;
        self.collecting_o.next = self.shield.q.val().get_bit(0);
        self.begins_collection_o.next = self.set_shield_i.val() && self.value_i.val().get_bit(0);

        if self.rst_i.val() {
            self.phase.d.next = 0.into();
        } else if self.set_phase_i.val() {
            self.phase.d.next = self.value_i.val();
        }

        if self.rst_i.val() {
            self.shield.d.next = 0.into();
        } else if self.set_shield_i.val() {
            self.shield.d.next = self.value_i.val().get_bits::<2>(0);
        }
    }
}

/// What the chip is doing, in the order of the codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phase {
    Booting,
    /// Between forms. The counters are held at zero.
    Prompting,
    Reading,
    /// The only phase in which the counters run.
    Evaluating,
    /// Printing a value.
    Answering,
    /// Printing the value of a definition or an assignment.
    Acknowledging,
    /// Printing an error message.
    Failing,
    /// Printing the stack statistics.
    Reporting,
}

impl Phase {
    pub const ALL: [Phase; 8] = [
        Phase::Booting,
        Phase::Prompting,
        Phase::Reading,
        Phase::Evaluating,
        Phase::Answering,
        Phase::Acknowledging,
        Phase::Failing,
        Phase::Reporting,
    ];

    /// From the low three bits.
    pub fn from_code(code: u8) -> Phase {
        Phase::ALL[usize::from(code) % Phase::ALL.len()]
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The unit in the model.
#[derive(Clone, Copy, Debug)]
pub struct Status {
    phase: Phase,
    shield: u32,
    /// Set in the cycle that starts the collector, for the counters to take.
    pub begins_collection: bool,
}

impl Status {
    pub(crate) fn new(design: &Design) -> Self {
        let phase = if has_phases(design) { Phase::Booting } else { Phase::Evaluating };
        Self { phase, shield: 0, begins_collection: false }
    }

    pub fn phase(self) -> Phase {
        self.phase
    }

    #[inline]
    pub fn is_shielded(self) -> bool {
        self.shield != 0
    }

    pub fn is_collecting(self) -> bool {
        self.shield & 1 == 1
    }
}

fn has_phases(design: &Design) -> bool {
    design.actions().any(|action| action.command.is_some_and(|command| command.name() == SET_PHASE))
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Latches>("status", include_str!("status.rs"))
        .present(Presence::Always)
        .constant("has_phases_i", |design| has_phases(design).into())
        .drives("phase_o", CoreWire::Phase)
        .drives("shielded_o", CoreWire::Shielded)
        .drives("collecting_o", CoreWire::Collecting)
        .drives("begins_collection_o", CoreWire::BeginsCollection)
        .core_command(SET_PHASE, "set_phase_i", ["value_i"], |(), core, [code]| {
            core.status.phase = Phase::from_code(code as u8);
            core.is_eventful = true;
        })
        .core_command("set-shield", "set_shield_i", ["value_i"], |(), core, [level]| {
            core.status.shield = level & 3;
            core.status.begins_collection = core.status.is_collecting();
            core.is_eventful = true;
        })
        .core_port("phase", "phase_o", |(), core| Some(core.status.phase as u32))
}
