//! Patches, and files of operations.

use std::sync::Arc;

use eceval_controller_synth::machine::Patch;
use eceval_controller_synth::machine::parse::is_instruction;
use eceval_controller_synth::source::{Datum, SourceFile, Span};
use eceval_controller_synth::{Diagnostic, Machine};

use crate::Elaborator;
use crate::findings::{Findings, PRIMITIVES, STATEMENT};
use crate::heap::Value;
use crate::run::{Run, Step, target};
use crate::simulator::{by_names, by_probing};
use crate::written::{Item, Written, is_header, is_surely_instruction};

impl Elaborator<'_> {
    /// Fails only if the text cannot be read. Other mistakes go to the machine's `complaints` when it is patched.
    pub fn patch(&mut self, file: &Arc<SourceFile>) -> Result<Patch, Diagnostic> {
        let written = Written::read(file)?;
        let (mut operations, mut listings, mut skipped) = (Machine::default(), Vec::new(), Vec::new());
        let bare = match written.plain_definitions() {
            Some(definitions) => {
                operations.complaints.extend(by_names(&definitions));
                operations.definitions = definitions;
                listings.extend(written.items.iter().filter_map(|item| match item {
                    Item::Controller { statements, .. } => Some(statements.clone()),
                    Item::Statement(_) | Item::Form(_) => None,
                }));
                written.statements(|_| false)
            }
            None => {
                let mut run = Run::new(&written, self.find, None)?;
                let bare = written.statements(|item| run.item_failed(item));
                (listings, skipped) = self.take_patch(&mut operations, &Findings::read(&mut run)?);
                skipped.retain(|form| !bare.iter().any(|statement| statement.span.covers(&form.span)));
                operations.complaints.extend(by_probing(&mut run));
                operations.complaints.append(&mut run.warnings);
                bare
            }
        };
        match listings.is_empty() || bare.iter().any(is_instruction) {
            true => listings.insert(0, bare),
            false => skipped.extend(bare),
        }
        Ok(Patch::new(Span::whole(file), operations, &listings, skipped))
    }

    /// Gives the lists of instructions, and the forms that come to nothing.
    fn take_patch(&self, operations: &mut Machine, findings: &Findings) -> (Vec<Vec<Datum>>, Vec<Datum>) {
        let (steps, errors) = (&findings.run.steps, &mut operations.complaints);
        let mut made = findings.machines.iter().filter_map(|record| Some((record, steps.get(record.step)?)));
        let made = made.rfind(|(_, step)| !step.is_loaded);
        let mut lists = findings.listings();
        if let Some((record, step)) = made {
            let own = findings.instructions(record.controller);
            lists.retain(|&(list, _)| findings.instructions(list).first().is_none_or(|first| !own.contains(first)));
            lists.push((record.controller, step));
        }
        let listings = lists.iter().map(|&(list, step)| {
            let mut items = findings.spliced(list);
            // A name that nothing defines stands for the controller that is patched.
            items.retain(|&(item, _)| !matches!(findings.heap.value(item), Value::StandIn(_)));
            findings.data(items, &step.form.span, STATEMENT, errors)
        });
        let mut listings: Vec<_> = listings.collect();

        let mut tables: Vec<_> = made.iter().map(|(record, step)| (record.table, &step.form.span)).collect();
        tables.extend(findings.lone_tables());
        let primitives = findings.global(PRIMITIVES).map(|variable| findings.heap.value_of(variable));
        let (mut table, mut skipped) = (Vec::new(), Vec::new());
        for (index, (step, &value)) in steps.iter().zip(&findings.values).enumerate().filter(|(_, it)| !it.0.is_loaded)
        {
            let is_line = target(&step.form).is_none();
            let is_taken = !findings.instructions(value).is_empty() || made.is_some_and(|(it, _)| it.step == index);
            match step.failure {
                None if primitives == Some(value) => {}
                None if is_line && findings.is_operation(value) => {
                    table.extend(findings.named_entry(value, &step.form.span))
                }
                None if is_line && findings.is_table(value) => tables.push((value, &step.form.span)),
                None if !is_line || is_taken || is_header(&step.form) || has_effect(findings, step) => {}
                Some(_) if !is_taken && step.form.any(&mut is_surely_instruction) => {
                    let written = quoted_listings(&step.form);
                    let fate = if written.is_empty() { "are left out" } else { "are taken as they are quoted" };
                    let message =
                        format!("this form failed, and its instructions {fate}: {}", step.reason().unwrap_or_default());
                    errors.push(Diagnostic::warning(&step.form.span, message));
                    listings.extend(written);
                }
                Some(_) if is_header(&step.form) || step.is_mended => {}
                _ => skipped.push(step.form.clone()),
            }
        }
        table.extend(tables.iter().flat_map(|&(entries, place)| findings.entries(entries, place, &mut Vec::new())));
        let mut seen = rustc_hash::FxHashSet::default();
        table.retain(|(name, _)| seen.insert(name.text.clone()));

        let lists = findings.values.iter().filter(|&&value| !findings.instructions(value).is_empty());
        let taken: Vec<_> = tables.iter().map(|(table, _)| table).chain(lists).copied().collect();
        findings.reify(operations, &table, &[], &taken, &self.namer);
        operations.complaints.extend(findings.stale_values(|_| true));
        (listings, skipped)
    }
}

/// Whether a form that is no definition has done something that the patch's operations may see.
fn has_effect(findings: &Findings, step: &Step) -> bool {
    let is_macro = matches!(step.form.as_form(), Some(("define-syntax", _)));
    let drives = matches!(step.form.as_form(), Some(("set-register-contents!" | "append!", _)));
    is_macro || !drives && findings.run.has_effects(&step.form)
}

/// Each quoted list in `form` that begins with a label and has instructions.
fn quoted_listings(form: &Datum) -> Vec<Vec<Datum>> {
    match form.unquoted().and_then(Datum::as_list) {
        Some(all @ [label, ..]) if label.as_symbol().is_some() && all.iter().any(is_surely_instruction) => {
            vec![all.to_vec()]
        }
        Some(_) => Vec::new(),
        None => form.parts().iter().flat_map(quoted_listings).collect(),
    }
}
