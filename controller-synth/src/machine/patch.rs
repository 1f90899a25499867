//! Patch files: blocks and operations that replace a machine's own, or add to them.

use std::sync::Arc;

use super::clauses::{Clauses, dispatch_tests, tests_of};
use super::{Block, Instruction, Kind, Machine, Name, parse};
use crate::Conventions;
use crate::source::{Datum, Diagnostic, Span};

pub struct Patch {
    /// The whole file.
    pub(crate) span: Span,
    /// Each has a label.
    pub(crate) blocks: Vec<Block>,
    pub(crate) clauses: Vec<Clauses>,
    pub(crate) definitions: Vec<Datum>,
    pub(crate) table: Vec<(Name, Datum)>,
    unusable: Vec<(Arc<str>, Diagnostic)>,
    pub(crate) skipped: Vec<Datum>,
    pub(crate) complaints: Vec<Diagnostic>,
}

impl Patch {
    /// `operations` has no controller. Each of `listings` is a run of labels and instructions. Mistakes go to the
    /// machine's `complaints` when it is patched.
    pub fn new(span: Span, operations: Machine, listings: &[Vec<Datum>], skipped: Vec<Datum>) -> Self {
        let Machine { definitions, table, unusable, complaints, .. } = operations;
        let (blocks, clauses) = (Vec::new(), Vec::new());
        let mut patch = Self { span, blocks, clauses, definitions, table, unusable, skipped, complaints };
        for listing in listings {
            let is_label = |statement: &Datum| statement.as_symbol().is_some() && !parse::is_gap(statement);
            listing.chunk_by(|_, next| !is_label(next)).for_each(|block| patch.take(block));
        }
        patch.complaints.extend(crate::check::duplicate_labels(&patch.blocks));
        patch
    }

    /// Takes the statements up to the next label.
    fn take(&mut self, statements: &[Datum]) {
        let (gaps, written): (Vec<_>, Vec<_>) = statements.iter().cloned().partition(parse::is_gap);
        let Block { label, mut instructions } = parse::blocks(&written, &mut self.complaints).pop().unwrap_or_default();
        let is_goto = |instruction: &Instruction| matches!(instruction.kind, Kind::Goto(_));
        if label.is_none() || !gaps.is_empty() {
            // A dispatch that is shown with gaps may well be shown to its end.
            let clauses = instructions.split_last().filter(|(last, _)| is_goto(last) && !gaps.is_empty());
            let clauses = clauses.map_or(&instructions[..], |(_, clauses)| clauses);
            match instructions.first() {
                _ if tests_of(clauses).is_some() => {
                    self.clauses.push(Clauses { label, instructions: clauses.to_vec() })
                }
                Some(first) if label.is_none() => self.complaints.push(
                    Diagnostic::error(&first.span, "in a patch, an instruction must come after a label")
                        .with_help("the label says which block it replaces"),
                ),
                None if label.is_none() => {}
                _ => drop(parse::blocks(&gaps, &mut self.complaints)),
            }
            return;
        }
        // Nothing leads to what follows a `goto`, so clauses there are meant for a dispatch.
        let end = instructions.iter().position(is_goto).map(|goto| goto + 1);
        if let Some(end) = end.filter(|&end| tests_of(&instructions[end..]).is_some()) {
            self.clauses.push(Clauses { label: None, instructions: instructions.split_off(end) });
        }
        self.blocks.push(Block { label, instructions });
    }

    /// A block of a few clauses and nothing else would cut off the rest of its dispatch, so it is added to that.
    pub fn take_short_dispatches(&mut self, machine: &Machine) {
        let is_short = |place: usize, block: &Block| {
            let old = machine.blocks.iter().find(|old| old.label_text() == block.label_text()).and_then(dispatch_tests);
            let Some((old, new)) = old.zip(tests_of(&block.instructions)) else { return false };
            let omitted = old.iter().filter(|old| new.iter().all(|new| new.operation.text != old.operation.text));
            let is_target =
                |label: &str| block.instructions.iter().filter_map(Instruction::target).any(|it| &*it.text == label);
            // It may be meant to run on into the next block.
            let next = self.blocks.get(place + 1).and_then(Block::label_text);
            omitted.count() > 1 && next.is_none_or(|label| machine.has_label(label) || is_target(label))
        };
        let short: Vec<_> = self.blocks.iter().enumerate().map(|(place, block)| is_short(place, block)).collect();
        let mut short = short.into_iter();
        for Block { label, instructions } in self.blocks.extract_if(.., |_| short.next() == Some(true)) {
            let warnings = label.iter().map(|label| {
                let message =
                    format!("this `{label}` would leave the rest unreachable, so its clauses are added to the old one");
                Diagnostic::warning(&label.span, message)
                    .with_help("write `...` after it to say so, or end it with a `goto`")
            });
            self.complaints.extend(warnings);
            self.clauses.push(Clauses { label, instructions });
        }
    }

    /// The place of the first thing in it that is no definition.
    pub fn beyond_definitions(&self) -> Option<&Span> {
        let labels = self.blocks.iter().filter_map(|block| block.label.as_ref());
        let clauses = self.clauses.iter().flat_map(|clauses| &clauses.instructions).map(|it| &it.span);
        labels.map(|label| &label.span).chain(clauses).chain(self.skipped.iter().map(|form| &form.span)).next()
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
    pub fn apply_patch(&mut self, patch: &Patch, conventions: &Conventions) {
        self.complaints.extend_from_slice(&patch.complaints);
        let [own, collectors] = patch.blocks_for(self);
        self.take_blocks(own);
        patch.clauses.iter().for_each(|clauses| self.add_clauses(clauses, conventions.last_resorts));
        if let Some(collector) = &mut self.collector {
            collector.controller.take_blocks(collectors);
        }

        let is_unusable = |name: &str| patch.unusable.iter().any(|(own, _)| &**own == name);
        let is_defined = |name: &str| patch.definitions.iter().any(|own| own.defined_name() == Some(name));
        self.table.retain(|(name, _)| !is_defined(&name.text) && !is_unusable(&name.text));
        self.definitions.retain(|old| !old.defined_name().is_some_and(is_unusable));
        self.unusable.extend_from_slice(&patch.unusable);
        self.table.splice(0..0, patch.table.iter().cloned());
        self.definitions.extend_from_slice(&patch.definitions);
    }

    /// Adds the operations of a file beneath the machine's own.
    pub fn add_operations(&mut self, file: Patch) {
        self.definitions.splice(
            0..0,
            file.definitions
                .into_iter()
                .filter(|form| self.unusable.iter().all(|(name, _)| form.defined_name() != Some(name)))
                .collect::<Vec<_>>(),
        );
        self.unusable.splice(0..0, file.unusable);
        self.table.extend(file.table);
        // Such a file may well have other things too, but one that changes something is meant to count.
        let changes = |head: &str| head.ends_with('!') && head != "set-register-contents!";
        let lost = file.skipped.iter().filter(|form| form.as_form().is_some_and(|(head, _)| changes(head)));
        self.complaints
            .extend(lost.map(|form| Diagnostic::warning(&form.span, "this can have no effect on the machine")));
        self.complaints.extend(file.complaints.into_iter().filter(|complaint| !complaint.is_error));
    }

    fn take_blocks(&mut self, blocks: Vec<Block>) {
        let instructions = blocks.iter().flat_map(|block| &block.instructions);
        if let Some(listed) = &mut self.registers {
            listed.extend(instructions.filter_map(|instruction| instruction.writes()).cloned());
        }
        self.patch(blocks);
    }
}
