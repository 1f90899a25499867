//! The rows of a trace: the registers and the stack at each label, instruction or cycle.

use clap::ValueEnum;
use eceval_datapath::{Design, symbol_literal};
use serde::Serialize;

use super::brief::Brief;
use super::stepper::{Moment, Stepper};
use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Grain {
    Label,
    Instruction,
    Cycle,
}

pub(crate) struct Tracer {
    pub(crate) grain: Grain,
    /// If there are any, only rows under these labels are wanted.
    pub(crate) labels: Vec<String>,
    /// The most characters of one datum.
    pub(crate) width: usize,
    /// The most slots of the stack.
    pub(crate) top: u32,
}

/// The state just before the label, instruction or cycle.
pub(crate) struct Row {
    pub(crate) cycle: u64,
    pub(crate) label: String,
    pub(crate) detail: Detail,
    pub(crate) registers: Vec<String>,
    pub(crate) depth: u32,
    /// The top of the stack, the latest last.
    pub(crate) stack: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Detail {
    Label {},
    Instruction { instruction: String },
    Cycle { routine: String, word: u32, operations: String, bus_a: String, bus_b: String },
}

impl Tracer {
    /// Refuses a label that the machine lacks, since a filter by it would silently give nothing.
    pub(crate) fn check(&self, design: &Design) -> Result<(), Error> {
        match self.labels.iter().find(|&label| design.sites.iter().all(|site| site.block != *label)) {
            Some(label) => Err(Error::options(format!(
                "`{}` has no label `{label}`; `eceval show controller` lists its labels",
                design.name
            ))),
            None => Ok(()),
        }
    }

    /// The rows of the cycle that has just run.
    pub(crate) fn rows(&self, stepper: &Stepper) -> Vec<Row> {
        let site = |index: u32| stepper.design.sites.get(index as usize);
        if self.grain == Grain::Cycle {
            let label = stepper.cycle.owner.and_then(site).map_or("", |site| &site.block);
            return Vec::from_iter(self.row(stepper, label, Moment::default(), |brief| microword(stepper, brief)));
        }
        let sites = stepper.sites().filter_map(|(index, moment)| Some((site(index)?, moment)));
        let wanted = sites.filter(|(site, _)| site.is_label == (self.grain == Grain::Label));
        let rows = wanted.filter_map(|(site, moment)| {
            self.row(stepper, &site.block, moment, |_| match site.is_label {
                true => Detail::Label {},
                false => Detail::Instruction { instruction: site.text.clone() },
            })
        });
        rows.collect()
    }

    fn row(&self, stepper: &Stepper, label: &str, moment: Moment, detail: impl Fn(&Brief) -> Detail) -> Option<Row> {
        if !self.labels.is_empty() && self.labels.iter().all(|wanted| wanted != label) {
            return None;
        }
        let (design, memory) = (&*stepper.design, |address| stepper.cell(address, moment));
        let brief = Brief { design, memory: &memory, width: self.width };
        let depth = stepper.stack_depth(moment);
        let registers = 0..design.machine_registers().count();
        Some(Row {
            cycle: stepper.cycle.number,
            label: if label.is_empty() { String::new() } else { symbol_literal(label) },
            detail: detail(&brief),
            registers: registers.map(|index| brief.word(stepper.register(index, moment))).collect(),
            depth,
            stack: (depth.saturating_sub(self.top)..depth).map(|address| brief.stack_slot(address)).collect(),
        })
    }
}

fn microword(stepper: &Stepper, brief: &Brief) -> Detail {
    let (design, word) = (&stepper.design, stepper.cycle.address);
    let [bus_a, bus_b] = stepper.cycle.buses.map(|value| value.map(|value| brief.word(value)).unwrap_or_default());
    let subroutine = design.notes.get(word as usize).filter(|notes| !notes.in_controller);
    let routine = subroutine.map(|notes| symbol_literal(&notes.routine)).unwrap_or_default();
    Detail::Cycle { routine, word, operations: design.micro_operations(word).join("; "), bus_a, bus_b }
}
