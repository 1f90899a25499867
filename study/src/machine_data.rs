//! What the page needs to know of a design. templates/page/types.js describes the same records.

use std::collections::{BTreeMap, BTreeSet};

use eceval_datapath::{
    Access, Address, Design, Microword, Notes, RegisterId, Site, Source, Stall, Step, Tag, symbol_literal,
};
use serde::Serialize;

use super::drawing::DataPaths;
use super::recording::Place;
use super::stepper::{stall_text, waits};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct MachineData {
    /// The machine's own come first.
    registers: Vec<String>,
    own_registers: usize,
    /// How many of those that follow belong to a collector that is a controller.
    collector_registers: usize,
    sites: Vec<SiteData>,
    words: BTreeMap<Address, WordData>,
    /// What stands for the word in a stalled cycle, for each cause.
    stalls: [WordData; 2],
    labels: BTreeMap<Address, String>,
    tag_names: Vec<String>,
    has_stack: bool,
    heap_start: u32,
    /// Two for a collector that copies, one for one that marks, and none if there is no heap.
    spaces: u32,
    space_cells: u32,
    address_mask: u32,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SiteData {
    text: String,
    is_label: bool,
}

#[derive(Default, Serialize)]
struct WordData {
    /// The micro-subroutine that it is part of, if any.
    routine: Option<String>,
    operations: Vec<String>,
    /// The arms of the dispatch table that it uses, if any.
    table: Option<String>,
    lit: Vec<String>,
    steps: Vec<StepData>,
    buses: [Option<SourceData>; 2],
    /// The bus that addresses a read.
    reads: Option<usize>,
    waits: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum StepData {
    Site(u32),
    /// The place that is loaded.
    Load(u32),
    Access(bool),
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum SourceData {
    Place(u32),
    Constant(u32),
}

fn place(RegisterId(index): RegisterId) -> u32 {
    Place::FirstRegister as u32 + u32::from(index)
}

impl MachineData {
    /// Of the microprogram, only the words at `addresses` are described.
    pub(super) fn new(design: &Design, addresses: &BTreeSet<Address>) -> Self {
        let described = addresses.iter().filter_map(|&address| {
            let (word, notes) = design.words.get(address as usize).zip(design.notes.get(address as usize))?;
            Some((address, WordData::new(design, address, word, notes)))
        });
        let spaces = match design.word_bits() {
            _ if !design.uses_access(|access| access == Access::Allocate) => 0,
            32 => 1,
            _ => 2,
        };
        let site = |site: &Site| SiteData { text: site.text.clone(), is_label: site.is_label };
        Self {
            registers: design.registers.iter().map(|register| symbol_literal(&register.name)).collect(),
            own_registers: design.machine_registers().count(),
            collector_registers: design.collector_registers().count(),
            sites: design.sites.iter().map(site).collect(),
            words: described.collect(),
            stalls: Stall::ALL.map(|stall| WordData { operations: vec![stall_text(stall)], ..WordData::default() }),
            labels: design.labels.iter().map(|(&address, name)| (address, symbol_literal(name))).collect(),
            tag_names: (0..0x80).map(|code| design.tag_name(Tag(code))).collect(),
            has_stack: design.uses_access(Access::uses_stack),
            heap_start: design.memory.heap_start,
            spaces,
            space_cells: design.memory.cells.saturating_sub(design.memory.heap_start) / spaces.max(1),
            address_mask: design.address_mask(),
        }
    }
}

impl WordData {
    fn new(design: &Design, address: Address, word: &Microword, notes: &Notes) -> Self {
        let steps = notes.steps.iter().filter_map(|step| match step {
            Step::Site(site) => Some(StepData::Site(*site)),
            Step::Copy => word.copy.map(place).map(StepData::Load),
            Step::Result => word.result.map(place).map(StepData::Load),
            Step::Access => Some(StepData::Access(true)),
        });
        let source = |source| match source {
            Source::Register(register) => SourceData::Place(place(register)),
            Source::Car => SourceData::Place(Place::Car as u32),
            Source::Cdr => SourceData::Place(Place::Cdr as u32),
            Source::Constant(word) => SourceData::Constant(word.0),
        };
        Self {
            routine: (!notes.in_controller).then(|| symbol_literal(&notes.routine)),
            operations: design.micro_operations(address),
            table: design.table_at(address).map(|table| design.table_text(table)),
            lit: DataPaths::lit_by(design, word),
            steps: steps.collect(),
            buses: [word.a.map(source), word.b.map(source)],
            reads: if let Some(Access::Read(bus)) = word.action.access { Some(bus as usize) } else { None },
            waits: waits(word),
        }
    }
}
