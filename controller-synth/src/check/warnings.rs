//! What is legal in a machine but probably a mistake.

use super::contracts::words;
use super::flow::{Flow, Symbol};
use super::reach::{Reach, after_goto};
use crate::Conventions;
use crate::machine::{Block, Kind, Machine};
use crate::source::{Diagnostic, Span};

/// The machine must be free of errors.
pub fn warnings(machine: &Machine, conventions: &Conventions) -> Vec<Diagnostic> {
    let mut warnings = machine.complaints.clone();
    unreachable(machine, conventions.entry_labels, &mut warnings);
    let flow = Flow::new(machine, conventions);
    unset_registers(machine, &flow, &mut warnings);
    imbalances(machine, &flow, &mut warnings);
    warnings.sort_by_key(|warning| (warning.span.file().map(str::to_owned), warning.span.line()));
    warnings
}

fn unreachable(machine: &Machine, entry_labels: &[&str], warnings: &mut Vec<Diagnostic>) {
    let reach = Reach::new(machine, entry_labels);
    let labels =
        machine.blocks.iter().filter_map(|block| block.label.as_ref()).filter(|label| !reach.reaches(&label.text));
    let labels = labels.map(|label| Diagnostic::warning(&label.span, format!("the label `{label}` is unreachable")));
    // What a patch brings or cuts off has been complained of already, and only a patch can cut off a built-in block.
    let is_new = |warning: &Diagnostic| {
        warning.span.file().is_some() && !machine.complaints.iter().any(|known| warning.span.covers(&known.span))
    };
    warnings.extend(machine.blocks.iter().filter_map(after_goto).chain(labels).filter(is_new));
}

fn unset_registers(machine: &Machine, flow: &Flow, warnings: &mut Vec<Diagnostic>) {
    for (symbol, place) in flow.summaries.iter().take(1).flat_map(|start| &start.reads) {
        let Symbol::Register(index) = *symbol else { continue };
        let name = &flow.registers[index];
        let is_input = machine.evaluator.is_none() && place.file().is_none();
        if !is_input && machine.first_values.iter().all(|(given, _)| given.text != *name) {
            let warning = Diagnostic::warning(place, format!("the register `{name}` may be read before it is set"));
            warnings.push(match machine.evaluator {
                None => warning.with_help(format!("if it is an input, give it with --set {name}=...")),
                Some(_) => warning,
            });
        }
    }
}

fn imbalances(machine: &Machine, flow: &Flow, warnings: &mut Vec<Diagnostic>) {
    let place = |block: &Block| {
        let first = block.instructions.first().map(|instruction| &instruction.span);
        block.label.as_ref().map(|label| &label.span).or(first).cloned().unwrap_or_default()
    };
    let name = |block: &Block| block.label.as_ref().map_or("the start".into(), |label| format!("`{label}`"));
    // One mistake unbalances every label that leads to it; those in the user's own text say the most.
    let in_text = |block: usize| place(&machine.blocks[block]).file().is_some();
    let any_in_text = flow.imbalances.iter().any(|imbalance| in_text(imbalance.block));
    for imbalance in flow.imbalances.iter().filter(|imbalance| in_text(imbalance.block) || !any_in_text).take(3) {
        let block = &machine.blocks[imbalance.block];
        let [first, second] = imbalance.growths;
        let message = format!(
            "saves and restores do not balance: one path from {} changes the depth by {first:+}, another by {second:+}",
            name(block)
        );
        warnings.push(
            Diagnostic::warning(&place(block), message).with_help("--contracts shows each label's effect on the stack"),
        );
    }
    let end =
        flow.summaries.first().and_then(|start| start.exits.get(&Symbol::Label(machine.blocks.len()))?.stack.as_ref());
    let last = |wanted: fn(&Kind) -> bool| {
        machine
            .instructions()
            .filter(|instruction| wanted(&instruction.kind))
            .last()
            .map_or_else(Span::default, |instruction| instruction.span.clone())
    };
    warnings.extend(match end {
        Some(stack) if stack.popped > 0 => Some(Diagnostic::warning(
            &last(|kind| matches!(kind, Kind::Restore(_))),
            format!(
                "saves and restores do not balance: the machine restores {} more than it has saved",
                words(stack.popped)
            ),
        )),
        Some(stack) if !stack.pushed.is_empty() => Some(Diagnostic::warning(
            &last(|kind| matches!(kind, Kind::Save(_))),
            format!(
                "saves and restores do not balance: the machine halts with {} on the stack",
                words(stack.pushed.len())
            ),
        )),
        _ => None,
    });
}
