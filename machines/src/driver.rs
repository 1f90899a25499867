//! The host tells prompts, values and errors apart by the status port, which the built-in operations of the driver
//! loop set. Readers' evaluators often leave those out or bring their own, so here they are made to set it too.

use eceval_controller_synth::Machine;
use eceval_controller_synth::machine::build::{op, perform, reg};
use eceval_controller_synth::machine::{Block, Instruction, Operand};

use crate::runtime::{ERROR_LABEL, ERROR_REGISTER};

pub(crate) fn reporting_phases(mut machine: Machine) -> Machine {
    if machine.evaluator.is_some() {
        mark_prompt(&mut machine);
        mark_announcements(&mut machine);
        mark_error(&mut machine);
    }
    machine
}

fn calls(instruction: &Instruction, name: &str) -> bool {
    instruction.call().is_some_and(|call| &*call.operation.text == name)
}

/// All that comes before the controller's first `read`, in its block, is the prompt.
fn mark_prompt(machine: &mut Machine) {
    if !machine.defines("prompt-for-input") && machine.uses_operation("prompt-for-input") {
        return;
    }
    for block in &mut machine.blocks {
        if let Some(read) = block.instructions.iter().position(|item| calls(item, "read")) {
            block.instructions.insert(read, perform(op("%end-heading", [])));
            return block.instructions.insert(0, perform(op("%begin-prompt", [])));
        }
    }
}

fn mark_announcements(machine: &mut Machine) {
    if !machine.uses_operation("announce-output") {
        return mark_result(machine);
    }
    if !machine.defines("announce-output") {
        return;
    }
    for block in &mut machine.blocks {
        let marked = block.instructions.drain(..).flat_map(|item| match calls(&item, "announce-output") {
            true => vec![perform(op("%begin-announcement", [])), item, perform(op("%end-heading", []))],
            false => vec![item],
        });
        block.instructions = marked.collect();
    }
}

/// With no heading, the value is whatever the book's `print-result` prints.
fn mark_result(machine: &mut Machine) {
    let is_pasted = machine.is_pasted_evaluator();
    let results = machine.blocks.iter_mut().filter(|block| is_pasted && block.label_text() == Some("print-result"));
    for Block { instructions, .. } in results {
        let first = instructions.iter().position(|item| !calls(item, "print-stack-statistics")).unwrap_or_default();
        instructions.splice(first..first, ["%begin-announcement", "%end-heading"].map(|name| perform(op(name, []))));
    }
}

/// The book's own `signal-error` prints `val` with `user-print`, and nothing else.
fn mark_error(machine: &mut Machine) {
    let is_pasted = machine.is_pasted_evaluator();
    if machine.defines("user-print") && !is_pasted || machine.defines("print-error") {
        return;
    }
    let handler = machine.blocks.iter_mut().filter(|block| block.label_text() == Some(ERROR_LABEL));
    let instructions = handler.flat_map(|block| &mut block.instructions);
    let mut prints = instructions.filter(|item| calls(item, "user-print") || calls(item, "print-error"));
    if let (Some(only), None) = (prints.next(), prints.next())
        && calls(only, "user-print")
        && matches!(only.operands(), [Operand::Register(name)] if &*name.text == ERROR_REGISTER)
    {
        only.kind = perform(op("print-error", [reg(ERROR_REGISTER)])).kind;
    }
}

/// Whether its `signal-error` knows what to do with the condition of an operation that has failed.
pub(crate) fn handles_conditions(machine: &Machine) -> bool {
    let mut marked = machine.clone();
    mark_error(&mut marked);
    let handler = marked.blocks.iter().filter(|block| block.label_text() == Some(ERROR_LABEL));
    !machine.defines("print-error") && handler.flat_map(|block| &block.instructions).any(|it| calls(it, "print-error"))
}
