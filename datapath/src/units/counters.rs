//! Counts what an evaluation costs. The counts are zero at the prompt, and stand still in the other phases.
//!
//! - `phase_i`: 1 at the prompt, and 3 while evaluating
//! - `running_i`: this cycle counts, since the chip has not stopped and is not waiting for a stream
//! - `allocate_i`, `collecting_i`: a cell is allocated; it counts in `conses_o` unless the collector takes it
//! - `begins_collection_i`: counts in `collections_o`
//! - `begun_i`: how many of the controller's instructions begin now, for `instructions_o`
//! - `cycles_o`: the cycles that counted

use rust_hdl::prelude::*;

use super::status::{Phase, Status};
use crate::unit::{Description, Presence};
use crate::{CoreWire, Line};

#[derive(LogicBlock, Default)]
struct Counters {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    phase_i: Signal<In, Bits<3>>,
    running_i: Signal<In, Bit>,
    allocate_i: Signal<In, Bit>,
    collecting_i: Signal<In, Bit>,
    begins_collection_i: Signal<In, Bit>,
    begun_i: Signal<In, Bits<32>>,
    cycles_o: Signal<Out, Bits<48>>,
    conses_o: Signal<Out, Bits<48>>,
    collections_o: Signal<Out, Bits<48>>,
    instructions_o: Signal<Out, Bits<48>>,
    cycles: DFF<Bits<48>>,
    conses: DFF<Bits<48>>,
    collections: DFF<Bits<48>>,
    instructions: DFF<Bits<48>>,
}

impl Logic for Counters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, cycles, conses, collections, instructions);
        self.cycles_o.next = self.cycles.q.val();
        self.conses_o.next = self.conses.q.val();
        self.collections_o.next = self.collections.q.val();
        self.instructions_o.next = self.instructions.q.val();

        if self.rst_i.val() || (self.phase_i.val() == 1) {
            self.cycles.d.next = 0.into();
            self.conses.d.next = 0.into();
            self.collections.d.next = 0.into();
            self.instructions.d.next = 0.into();
        } else if self.running_i.val() && (self.phase_i.val() == 3) {
            self.cycles.d.next = self.cycles.q.val() + 1;
            self.instructions.d.next = self.instructions.q.val() + bit_cast::<48, 32>(self.begun_i.val());
            if self.allocate_i.val() && !self.collecting_i.val() {
                self.conses.d.next = self.conses.q.val() + 1;
            }
            if self.begins_collection_i.val() {
                self.collections.d.next = self.collections.q.val() + 1;
            }
        }
    }
}

/// The unit in the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub cycles: u64,
    pub conses: u64,
    pub collections: u64,
    pub instructions: u64,
}

impl Counts {
    /// Takes in what a run of cycles did, all of which had this status.
    pub fn add(&mut self, status: Status, run: Counts) {
        match status.phase() {
            Phase::Prompting => *self = Counts::default(),
            Phase::Evaluating => {
                self.cycles += run.cycles;
                self.conses += if status.is_collecting() { 0 } else { run.conses };
                self.collections += run.collections;
                self.instructions += run.instructions;
            }
            _ => {}
        }
    }
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Counters>("counters", include_str!("counters.rs"))
        .present(Presence::Always)
        .reads("phase_i", CoreWire::Phase)
        .reads("running_i", CoreWire::Running)
        .obeys("allocate_i", Line::Allocate)
        .reads("collecting_i", CoreWire::Collecting)
        .reads("begins_collection_i", CoreWire::BeginsCollection)
        .reads("begun_i", CoreWire::Begun)
        .drives("cycles_o", CoreWire::Cycles)
        .drives("conses_o", CoreWire::Conses)
        .drives("collections_o", CoreWire::Collections)
        .drives("instructions_o", CoreWire::Instructions)
}
