//! The contract of each label: what it needs, what it may change, and where it ends.

use super::flow::{Flow, Stack, Summary, Symbol};
use crate::{Conventions, Machine};

/// The contracts as text, a paragraph for each label.
pub fn contracts(machine: &Machine, conventions: &Conventions) -> String {
    machine.controllers().map(|controller| of_controller(controller, conventions)).collect()
}

fn of_controller(machine: &Machine, conventions: &Conventions) -> String {
    let flow = Flow::new(machine, conventions);
    let labelled = machine
        .blocks
        .iter()
        .zip(&flow.summaries)
        .filter_map(|(block, summary)| Some((block.label.as_ref()?, summary)));
    labelled.map(|(label, summary)| format!("{label}\n{}", contract(&flow, summary))).collect()
}

pub(super) fn words(count: usize) -> String {
    format!("{count} word{}", if count == 1 { "" } else { "s" })
}

fn contract(flow: &Flow, summary: &Summary) -> String {
    let listed = |wanted: &dyn Fn(usize) -> bool| {
        let names: Vec<_> =
            (0..flow.registers.len()).filter(|&index| wanted(index)).map(|index| &*flow.registers[index]).collect();
        if names.is_empty() { "nothing".to_owned() } else { names.join(" ") }
    };
    let reads = listed(&|index| summary.reads.contains_key(&Symbol::Register(index)));
    if summary.exits.is_empty() {
        return format!("  reads:  {reads}\n  ends:   never\n");
    }
    let writes = listed(&|index| summary.exits.values().any(|exit| exit.registers[index] != Symbol::Register(index)));
    let mut stacks: Vec<_> = summary
        .exits
        .values()
        .map(|exit| exit.stack.as_ref().map_or("depends on the path".into(), stack_effect))
        .collect();
    stacks.dedup();
    let ends = summary.exits.keys().map(|target| match *target {
        Symbol::Register(index) => format!("at the label in {}", flow.registers[index]),
        Symbol::Slot(0) => "at the label on top of the stack".into(),
        Symbol::Slot(depth) => format!("at the label {} below the top of the stack", words(depth)),
        Symbol::Label(_) => "by halting".into(),
        Symbol::Unknown => "at a computed label".into(),
    });
    format!(
        "  reads:  {reads}\n  writes: {writes}\n  stack:  {}\n  ends:   {}\n",
        stacks.join(", or "),
        ends.collect::<Vec<_>>().join(", or ")
    )
}

fn stack_effect(stack: &Stack) -> String {
    // What is popped and put back as it was has not changed.
    let kept = (0..stack.popped)
        .rev()
        .zip(&stack.pushed)
        .take_while(|&(depth, &symbol)| symbol == Symbol::Slot(depth))
        .count();
    match (stack.popped - kept, stack.pushed.len() - kept) {
        (0, 0) => "unchanged".into(),
        (popped, 0) => format!("pops {}", words(popped)),
        (0, pushed) => format!("pushes {}", words(pushed)),
        (popped, pushed) => format!("pops {} and pushes {pushed}", words(popped)),
    }
}
