//! What makes a machine unfit to build: found before anything is compiled, and all in one run.

use eceval_datapath::Tag;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::{Block, Call, Kind, Machine, Name, Operand};
use crate::operations::Library;
use crate::source::{Diagnostic, Diagnostics};

/// Registers are multiplexer inputs; no FPGA would hold more.
const MOST_REGISTERS: usize = 1000;

pub(crate) fn errors(machine: &Machine, library: &Library) -> Result<(), Diagnostics> {
    let mut errors: Vec<_> = machine.complaints.iter().filter(|complaint| complaint.is_error).cloned().collect();
    controller(machine, library, false, &mut errors);
    if let Some(collector) = &machine.collector {
        controller(&collector.controller, library, true, &mut errors);
    }
    Diagnostics::gate(errors)
}

fn controller(machine: &Machine, library: &Library, is_collector: bool, errors: &mut Vec<Diagnostic>) {
    labels(machine, errors);
    registers(machine, errors);
    for instruction in machine.instructions() {
        errors.extend(instruction.call().and_then(|call| operation(call, library, is_collector).err()));
        let error = |message| Diagnostic::error(&instruction.span, message);
        match instruction.kind {
            Kind::Goto(Operand::Constant(_)) => errors.push(error("`goto` takes a label or a register")),
            Kind::Save(_) | Kind::Restore(_) if is_collector => errors.push(
                error("the collector cannot use the stack")
                    .with_help("it may run when the stack is full; use a register"),
            ),
            _ => {}
        }
    }
}

pub(crate) fn duplicate_labels(blocks: &[Block]) -> Vec<Diagnostic> {
    let mut seen = FxHashMap::default();
    let repeated = blocks.iter().filter_map(|block| block.label.as_ref()).filter_map(|label| {
        let earlier = seen.insert(&*label.text, label)?;
        // A built-in label has no place to point at.
        Some(if label.span.file().is_some() { label } else { earlier })
    });
    repeated.map(|label| Diagnostic::error(&label.span, format!("the label `{label}` is defined twice"))).collect()
}

fn labels(machine: &Machine, errors: &mut Vec<Diagnostic>) {
    errors.extend(duplicate_labels(&machine.blocks));
    let defined: FxHashSet<_> = machine.blocks.iter().filter_map(|block| block.label_text()).collect();
    for label in machine.instructions().flat_map(|item| item.labels()) {
        if !defined.contains(&*label.text) {
            let error = Diagnostic::error(&label.span, format!("undefined label `{label}`"));
            // Only the first few are shown, and a suggestion takes a look at every label.
            errors.push(error.suggesting(
                &label.text,
                defined.iter().copied().take(if errors.len() < 100 { usize::MAX } else { 0 }),
            ));
        }
    }
}

fn registers(machine: &Machine, errors: &mut Vec<Diagnostic>) {
    let unknown = |name: &Name, known: &FxHashSet<&str>, complaint: &str| {
        let error = || Diagnostic::error(&name.span, format!("the register `{name}` {complaint}"));
        (!known.contains(&*name.text)).then(|| error().suggesting(&name.text, known.iter().copied()))
    };
    if let Some(listed) = &machine.registers {
        let listed = listed.iter().map(|name| &*name.text).collect();
        let used = machine.instructions().flat_map(|item| item.writes().into_iter().chain(item.reads()));
        errors.extend(used.filter_map(|name| unknown(name, &listed, "is not in the register list")));
    }
    let names = machine.register_names();
    let all = names.iter().map(|name| &**name).collect();
    for (name, _) in &machine.first_values {
        errors.extend(unknown(name, &all, "is given a first value, but the machine has no such register"));
    }
    if names.len() > MOST_REGISTERS {
        let message = format!("the machine has {} registers; the most is {MOST_REGISTERS}", names.len());
        errors.push(Diagnostic::error(&Default::default(), message));
    }
}

fn operation(call: &Call, library: &Library, in_collector: bool) -> Result<(), Diagnostic> {
    let Name { text: name, span } = &call.operation;
    // An adapter is of no use without what it adapts, and takes the same operands.
    let own = if in_collector { library.operation(name, true) } else { library.unadapted_operation(name) };
    let Some(target) = own else {
        return Err(match library.renaming(name) {
            Some(value) => unknown_name(library, &value.to_string(), &value.span, "name"),
            None => unknown_name(library, name, span, "operation"),
        });
    };
    library.arity(target).map_or(Ok(()), |arity| arity.check(name, call.operands.len(), span))
}

pub(crate) fn unknown_name(library: &Library, name: &str, span: &crate::source::Span, what: &str) -> Diagnostic {
    if library.symbol_tag(name) == Tag::KEYWORD {
        return Diagnostic::error(span, format!("`{name}` is a special form, not a procedure"))
            .with_help("an operation of your own can use it");
    }
    if library.is_interpreted(name) {
        return Diagnostic::error(span, format!("`{name}` needs an evaluator, so an operation cannot call it"));
    }
    let error = Diagnostic::error(span, format!("unknown {what} `{name}`")).suggesting(name, library.user_names());
    Diagnostic { unknown: Some(name.into()), ..error }
}
