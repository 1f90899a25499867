//! Readers' copies of the book's evaluator: they do not say what they are, and leave some lines to be typed by hand.

use eceval_controller_synth::machine::Evaluator;
use eceval_controller_synth::source::Datum;
use eceval_controller_synth::{Diagnostic, Machine};

use crate::Dialect;

const SETUP: &str = "setup-environment";
const PRIMITIVES: &str = "primitive-procedures";
const ENVIRONMENT_REGISTER: &str = "env";
const GLOBAL_ENVIRONMENT: &str = "the-global-environment";
/// The definition that gives that register its first value.
const FIRST_ENVIRONMENT: &str = "env/first";

/// Whether it evaluates programs, with a prompt or without.
pub fn interprets(machine: &Machine) -> bool {
    let uses_all = |names: &[&str]| names.iter().all(|name| machine.uses_operation(name));
    machine.evaluator.is_some()
        || uses_all(&["lookup-variable-value", "apply-primitive-procedure"])
        || machine.has_label("eval-dispatch") && machine.has_label("apply-dispatch")
}

pub(crate) fn has_prompt(machine: &Machine) -> bool {
    interprets(machine) && machine.uses_operation("read")
}

/// Makes it an evaluator, if it is one with a prompt.
pub fn recognise_evaluator(machine: &mut Machine) {
    if has_prompt(machine) {
        machine.evaluator.get_or_insert(Evaluator { library: None, is_pasted: true });
    }
}

/// For a machine that has all its files and first values.
pub fn give_global_environment(machine: &mut Machine) -> Result<(), Diagnostic> {
    let place_of =
        |machine: &Machine, name| machine.definitions.iter().rposition(|form| form.defined_name() == Some(name));
    let has_books_frames = Dialect::of(machine)?.has_books_frames;
    if let Some(setup) = place_of(machine, SETUP).filter(|_| has_books_frames && !machine.defines(GLOBAL_ENVIRONMENT)) {
        let definition = Datum::form("define", [Datum::symbol(GLOBAL_ENVIRONMENT), Datum::form(SETUP, [])]);
        let place = setup.max(place_of(machine, PRIMITIVES).unwrap_or(setup));
        machine.definitions.insert(place + 1, definition.at(&machine.definitions[setup].span));
    }
    if let Some(table) = place_of(machine, PRIMITIVES) {
        // An environment that is data was made while its file ran, and before any later table.
        let is_data =
            |form: &Datum| matches!(form.parts().last().and_then(Datum::as_form), Some(("quote" | "quasiquote", _)));
        let is_too_late =
            place_of(machine, GLOBAL_ENVIRONMENT).is_some_and(|it| it < table && is_data(&machine.definitions[it]));
        if interprets(machine) && (!has_books_frames || is_too_late) {
            let message = "this table of primitives has no effect: the global environment is made without it";
            machine.complaints.push(Diagnostic::warning(&machine.definitions[table].span, message));
        }
    }
    start_in_global_environment(machine);
    Ok(())
}

/// An evaluator with no prompt does, unless it has been given another.
fn start_in_global_environment(machine: &mut Machine) {
    let has_register = machine.register_names().iter().any(|name| &**name == ENVIRONMENT_REGISTER);
    if !interprets(machine) || has_prompt(machine) || !has_register {
        return;
    }
    // On the command line, a name is a symbol and not a variable.
    let is_only_named = |value: &Datum| value.unquoted().and_then(Datum::as_symbol) == Some(GLOBAL_ENVIRONMENT);
    machine.first_values.retain(|(name, value)| &*name.text != ENVIRONMENT_REGISTER || !is_only_named(value));
    if machine.first_values.iter().all(|(name, _)| &*name.text != ENVIRONMENT_REGISTER) {
        let name = Datum::symbol(FIRST_ENVIRONMENT);
        machine.definitions.push(Datum::form("define", [name.clone(), Datum::form("get-global-environment", [])]));
        machine.first_values.push((ENVIRONMENT_REGISTER.into(), name));
    }
}
