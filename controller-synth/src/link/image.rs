//! Gives the cells of the start-up image their places.

use eceval_datapath::{Cell, Word};

use crate::ir::{Constant, Value};
use crate::schedule::Schedule;
use crate::statics::{CellId, Region, Statics};

/// Where each part of the image ends, counted in cells from its start.
#[derive(Clone, Copy, Debug, Default)]
pub struct ImageLayout {
    pub symbols_end: u32,
    /// The cells up to here may change, and are the collector's roots.
    pub roots_end: u32,
    pub end: u32,
}

pub(super) struct Plan {
    pub(super) layout: ImageLayout,
    order: Vec<usize>,
    offsets: Vec<u32>,
}

impl Plan {
    pub(super) fn new(statics: &Statics, schedule: &Schedule) -> Self {
        let mut in_microcode = vec![false; statics.objects.len()];
        for word in &schedule.words {
            if let Some(Value::Constant(Constant::Cell(_, CellId(index)))) = word.slots.b {
                in_microcode[index] = true;
            }
        }
        // What the microcode names lies close together, so its constants differ in few bits and take little logic.
        let mut order: Vec<_> = (0..statics.objects.len()).filter(|&index| statics.objects[index].needed).collect();
        order.sort_by_key(|&index| {
            let region = statics.objects[index].region;
            (region, in_microcode[index] != (region == Region::Fixed))
        });
        let mut plan = Self { layout: ImageLayout::default(), order, offsets: vec![0; statics.objects.len()] };
        for &index in &plan.order {
            let object = &statics.objects[index];
            plan.offsets[index] = plan.layout.end;
            plan.layout.end += object.words.len() as u32 / 2;
            if object.region <= Region::Mutable {
                plan.layout.roots_end = plan.layout.end;
            }
            if object.region == Region::Symbols {
                plan.layout.symbols_end = plan.layout.end;
            }
        }
        plan
    }

    pub(super) fn offset(&self, CellId(index): CellId) -> u32 {
        self.offsets[index]
    }

    pub(super) fn cells(&self, statics: &Statics, word: impl Fn(Constant) -> Word) -> Vec<Cell> {
        let halves = self.order.iter().flat_map(|&index| statics.objects[index].words.chunks_exact(2));
        halves.map(|cell| [word(cell[0]), word(cell[1])]).collect()
    }
}
