//! What is legal in a machine but probably a mistake.

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contracts::words;
use super::flow::{Flow, Symbol};
use crate::machine::{Block, Instruction, Kind, Machine};
use crate::source::{Diagnostic, Span};

/// `entry_labels` are reached by operations that fail. The machine must be free of errors.
pub fn warnings(machine: &Machine, entry_labels: &[&str]) -> Vec<Diagnostic> {
    let mut warnings = machine.complaints.clone();
    unreachable(machine, entry_labels, &mut warnings);
    let flow = Flow::new(machine);
    unset_registers(machine, &flow, &mut warnings);
    imbalances(machine, &flow, &mut warnings);
    warnings.sort_by_key(|warning| (warning.span.file().map(str::to_owned), warning.span.line()));
    warnings
}

/// The instructions up to and including a block's first `goto`, and the rest.
fn split_at_goto(block: &Block) -> (&[Instruction], &[Instruction]) {
    let goto = block.instructions.iter().position(|instruction| matches!(instruction.kind, Kind::Goto(_)));
    block.instructions.split_at(goto.map_or(block.instructions.len(), |index| index + 1))
}

fn unreachable(machine: &Machine, entry_labels: &[&str], warnings: &mut Vec<Diagnostic>) {
    let numbers: FxHashMap<_, _> =
        machine.blocks.iter().zip(0..).filter_map(|(block, index)| Some((block.label_text()?, index))).collect();
    let mut graph = DiGraphMap::<usize, ()>::new();
    graph.add_node(0);
    graph.extend(
        entry_labels.iter().filter(|_| machine.evaluator.is_some()).filter_map(|label| Some((0, *numbers.get(label)?))),
    );
    for (index, block) in machine.blocks.iter().enumerate() {
        let (live, dead) = split_at_goto(block);
        // A label that is put in a register counts as reached.
        let named =
            live.iter().flat_map(|instruction| instruction.target().into_iter().chain(instruction.labels_taken()));
        graph.extend(named.filter_map(|label| Some((index, *numbers.get(&*label.text)?))));
        if !live.last().is_some_and(|last| matches!(last.kind, Kind::Goto(_))) {
            graph.add_edge(index, index + 1, ());
        }
        warnings.extend(
            dead.first()
                .map(|first| Diagnostic::warning(&first.span, "this instruction is unreachable: it follows a `goto`")),
        );
    }
    let reached: FxHashSet<_> = Dfs::new(&graph, 0).iter(&graph).collect();
    let labels = machine
        .blocks
        .iter()
        .enumerate()
        .filter(|(index, _)| !reached.contains(index))
        .filter_map(|(_, block)| block.label.as_ref());
    // A built-in block that a patch has cut off is not the patch's mistake.
    for label in labels.filter(|label| label.span.file().is_some()) {
        warnings.push(Diagnostic::warning(&label.span, format!("the label `{label}` is unreachable")));
    }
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
