//! The rows of a trace: the registers and the stack at each label, instruction or cycle.

use std::collections::BTreeSet;

use eceval_datapath::units::allocator::FREE;
use eceval_datapath::{Design, Site, symbol_literal};
use serde::Serialize;

use super::brief::Brief;
use super::stepper::{Moment, Stepper, stall_text};
use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grain {
    Label,
    Instruction,
    Cycle,
}

pub struct Tracer {
    pub grain: Grain,
    /// If there are any, only rows under these labels are wanted.
    pub labels: Vec<String>,
    /// The most characters of one datum.
    pub width: usize,
    /// The most slots of the stack.
    pub top: u32,
    /// The dispatch tables that a row has given already.
    pub tables_given: BTreeSet<u16>,
}

/// The state just before the label, instruction or cycle.
pub struct Row {
    pub cycle: u64,
    pub label: String,
    pub detail: Detail,
    pub registers: Vec<String>,
    /// In a collector that is a controller, its registers.
    pub collector_registers: Option<Vec<String>>,
    pub depth: u32,
    /// The top of the stack, the latest last.
    pub stack: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Detail {
    Label {},
    Instruction { instruction: String },
    Cycle { routine: String, word: u32, operations: String, bus_a: String, bus_b: String },
}

/// Those of [`Row::collector_registers`], which are none unless the collector is a controller.
pub fn collector_register_names(design: &Design) -> Vec<String> {
    let free = design.sites.iter().any(|site| site.in_collector).then(|| FREE.to_owned());
    free.into_iter().chain(design.collector_registers().map(|(_, register)| register.name.clone())).collect()
}

impl Tracer {
    /// Refuses a label that the machine lacks, since a filter by it would silently give nothing.
    pub fn check(&self, design: &Design) -> Result<(), Error> {
        match self.labels.iter().find(|&label| design.sites.iter().all(|site| site.block != *label)) {
            Some(label) => Err(Error::request(format!(
                "`{}` has no label `{label}`; `eceval show controller` lists its labels",
                design.name
            ))),
            None => Ok(()),
        }
    }

    /// The rows of the cycle that has just run.
    pub fn rows(&mut self, stepper: &Stepper) -> Vec<Row> {
        let site = |index: u32| stepper.design.sites.get(index as usize);
        if self.grain == Grain::Cycle {
            let owner = stepper.cycle.owner.and_then(site);
            if !self.wants(owner) {
                return Vec::new();
            }
            let table = stepper.design.table_at(stepper.cycle.address);
            let table = table.filter(|&table| stepper.cycle.stall.is_none() && self.tables_given.insert(table));
            return vec![self.row(stepper, owner, Moment::default(), |brief| microword(stepper, brief, table))];
        }
        let sites = stepper.sites().filter_map(|(index, moment)| Some((site(index)?, moment)));
        let wanted = sites.filter(|&(site, _)| site.is_label == (self.grain == Grain::Label) && self.wants(Some(site)));
        let rows = wanted.map(|(site, moment)| {
            self.row(stepper, Some(site), moment, |_| match site.is_label {
                true => Detail::Label {},
                false => Detail::Instruction { instruction: site.text.clone() },
            })
        });
        rows.collect()
    }

    fn wants(&self, site: Option<&Site>) -> bool {
        self.labels.is_empty() || site.is_some_and(|site| self.labels.contains(&site.block))
    }

    fn row(&self, stepper: &Stepper, site: Option<&Site>, moment: Moment, detail: impl Fn(&Brief) -> Detail) -> Row {
        let (design, memory) = (&*stepper.design, |address| stepper.cell(address, moment));
        let brief = Brief { design, memory: &memory, width: self.width };
        let depth = stepper.stack_depth(moment);
        // What a pointer leads to is half moved while the collector runs.
        let in_collector = site.is_some_and(|site| site.in_collector);
        let show = |word| if in_collector { brief.typed_pointer(word) } else { brief.word(word) };
        let collectors = design.collector_registers().map(|(index, _)| stepper.register(index, moment));
        let stack = depth.saturating_sub(self.top)..depth;
        Row {
            cycle: stepper.cycle.number,
            label: site.map(|site| symbol_literal(&site.block)).unwrap_or_default(),
            detail: detail(&brief),
            registers: (0..design.machine_registers().count())
                .map(|index| show(stepper.register(index, moment)))
                .collect(),
            collector_registers: in_collector
                .then(|| [stepper.free()].into_iter().chain(collectors).map(show).collect()),
            depth,
            stack: stack.map(|address| brief.stack_slot(address, show)).collect(),
        }
    }
}

/// With `table`, the operations end with the arms of that one.
fn microword(stepper: &Stepper, brief: &Brief, table: Option<u16>) -> Detail {
    let (design, word) = (&stepper.design, stepper.cycle.address);
    let [bus_a, bus_b] = stepper.cycle.buses.map(|value| value.map(|value| brief.word(value)).unwrap_or_default());
    let subroutine = design.notes.get(word as usize).filter(|notes| !notes.in_controller);
    let routine = subroutine.map(|notes| symbol_literal(&notes.routine)).unwrap_or_default();
    let mut operations = stepper.cycle.stall.map_or_else(|| design.micro_operations(word), |it| vec![stall_text(it)]);
    operations.extend(table.map(|table| design.table_text(table)));
    Detail::Cycle { routine, word, operations: operations.join("; "), bus_a, bus_b }
}
