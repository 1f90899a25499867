//! Patch files: blocks and operations that replace a machine's own, or add to them.

use std::sync::Arc;

use super::file::{Contents, Search, contents};
use super::{Block, Instruction, Machine, Name};
use crate::source::{Datum, Diagnostic, SourceFile, Span};

pub struct Patch {
    /// The whole file.
    pub(crate) span: Span,
    /// Each has a label.
    pub(crate) blocks: Vec<Block>,
    pub(crate) definitions: Vec<Datum>,
    pub(crate) table: Vec<(Name, Datum)>,
    pub(crate) skipped: Vec<Datum>,
    pub(crate) complaints: Vec<Diagnostic>,
}

impl Patch {
    /// Fails only if the text cannot be read. Other mistakes go to the machine's `complaints` when it is patched.
    pub fn from_file(file: &Arc<SourceFile>) -> Result<Self, Diagnostic> {
        let Contents { machine, skipped } = contents(file, Search::TopLevel)?;
        let Machine { mut blocks, definitions, table, mut complaints, .. } = machine;
        if let Some(instruction) =
            blocks.iter().filter(|block| block.label.is_none()).flat_map(|block| &block.instructions).next()
        {
            let error = Diagnostic::error(&instruction.span, "in a patch, an instruction must come after a label");
            complaints.push(error.with_help("the label says which block it replaces"));
        }
        blocks.retain(|block| block.label.is_some());
        complaints.extend(crate::check::duplicate_labels(&blocks));
        Ok(Self { span: Span::new(file, 0..file.text.len()), blocks, definitions, table, skipped, complaints })
    }

    /// The place of the first thing in it that is no definition.
    pub fn beyond_definitions(&self) -> Option<&Span> {
        let labels = self.blocks.iter().filter_map(|block| block.label.as_ref());
        labels.map(|label| &label.span).chain(self.skipped.iter().map(|form| &form.span)).next()
    }

    /// The blocks for the machine's controller, and those for its collector's. A label that both have means the
    /// machine's. A new block goes with the one before it, or else with the first label that the patch has or names.
    pub(crate) fn blocks_for(&self, machine: &Machine) -> [Vec<Block>; 2] {
        let owner_of = |label: &Name| machine.controllers().position(|controller| controller.has_label(&label.text));
        let owner = |block: &Block| block.label.as_ref().and_then(owner_of);
        let mut named = self.blocks.iter().flat_map(|block| &block.instructions).flat_map(Instruction::labels);
        let mut latest = self.blocks.iter().find_map(owner).or_else(|| named.find_map(owner_of)).unwrap_or(0);
        let mut shares = [Vec::new(), Vec::new()];
        for block in &self.blocks {
            latest = owner(block).unwrap_or(latest);
            shares[latest].push(block.clone());
        }
        shares
    }
}

impl Machine {
    /// Replaces or adds the blocks and the operations of a patch. It may bring new registers.
    pub fn apply_patch(&mut self, patch: &Patch) {
        self.complaints.extend_from_slice(&patch.complaints);
        let [own, collectors] = patch.blocks_for(self);
        self.take_blocks(own);
        if let Some(collector) = &mut self.collector {
            collector.controller.take_blocks(collectors);
        }

        self.table.retain(|(name, _)| patch.definitions.iter().all(|own| own.defined_name() != Some(&name.text)));
        self.table.splice(0..0, patch.table.iter().cloned());
        self.definitions.extend_from_slice(&patch.definitions);
    }

    fn take_blocks(&mut self, blocks: Vec<Block>) {
        let instructions = blocks.iter().flat_map(|block| &block.instructions);
        if let Some(listed) = &mut self.registers {
            listed.extend(instructions.filter_map(|instruction| instruction.writes()).cloned());
        }
        self.patch(blocks);
    }
}
