//! Takes a machine's operations, definitions and first values out of a run.

use eceval_controller_synth::machine::Name;
use eceval_controller_synth::source::{Datum, Span};
use eceval_controller_synth::{Diagnostic, Machine};
use eceval_datapath::Word;

use crate::Namer;
use crate::findings::{Findings, PRIMITIVES, Record};
use crate::heap::{RESULT_OF_A_RUN, Value};
use crate::reify::Reifier;
use crate::run::Step;
use crate::survey::Survey;

/// A name, its value in the heap, and the place to blame.
type Given = (Name, Word);

impl Findings<'_> {
    /// With no `make-machine` to name it, a table is known by its shape. The table of primitives has the same.
    pub(crate) fn lone_tables(&self) -> Vec<(Word, &Span)> {
        let targets = self.run.targets().into_iter().filter(|&(name, _)| name != PRIMITIVES);
        let values = targets.filter_map(|(name, step)| Some((self.heap.value_of(self.global(name)?), &step.form.span)));
        values.filter(|&(value, _)| self.is_table(value)).collect()
    }

    /// A name that nothing defines, such as `eceval-operations`, stands for the built-in operations.
    pub(crate) fn entries(&self, table: Word, place: &Span, errors: &mut Vec<Diagnostic>) -> Vec<Given> {
        let mut entries = Vec::new();
        for (item, _) in self.spliced(table) {
            match (self.named_entry(item, place), self.heap.value(item)) {
                (Some(entry), _) => entries.push(entry),
                (None, Value::StandIn(_)) => {}
                (None, _) => errors.push(self.misfit(item, place, "an operation's name and procedure")),
            }
        }
        entries
    }

    pub(crate) fn named_entry(&self, item: Word, place: &Span) -> Option<Given> {
        let [name, value] = self.entry(item)?;
        let text = self.heap.name(name);
        // An entry is built as the file runs, so it has no place; its name has.
        let written = self.run.steps.iter().rev().find_map(|step| place_of_entry(&step.form, &text));
        Some((Name { text: text.into(), span: written.unwrap_or(place).clone() }, value))
    }

    /// The error for a value that is not what it should be.
    pub(crate) fn misfit(&self, word: Word, place: &Span, wanted: &str) -> Diagnostic {
        match self.heap.value(word) {
            Value::Failed(step) if let Some(step) = self.run.steps.get(step) => step.error(),
            Value::StandIn(name) => {
                let name = self.heap.name(name);
                let place = self.run.symbols.get(&*name).unwrap_or(place);
                Diagnostic::error(place, format!("nothing defines `{name}`, which should be {wanted}"))
            }
            Value::Deferred(expression) => {
                let mut failed = self.run.steps.iter().filter(|step| step.failure.is_some());
                let place = self.heap.place(expression).unwrap_or(place);
                let step = failed.find(|step| step.form.span.covers(place));
                step.map_or_else(|| Diagnostic::error(place, format!("this should give {wanted}")), Step::error)
            }
            _ => {
                let message = format!("expected {wanted}, found {}", self.heap.brief(word));
                Diagnostic::error(self.heap.place(word).unwrap_or(place), message)
            }
        }
    }

    pub(crate) fn first_values(&self, record: &Record, place: &Span, warnings: &mut Vec<Diagnostic>) -> Vec<Given> {
        let mut values: Vec<Given> = Vec::new();
        for &[register, value] in record.first_values.iter().filter(|[register, _]| register.is_symbol()) {
            let text = self.heap.name(register);
            let written = self.run.steps.iter().find_map(|step| place_of_setting(&step.form, &text));
            let name = Name { text: text.into(), span: written.unwrap_or(place).clone() };
            values.retain(|(known, _)| known.text != name.text);
            let reason = match self.heap.value(value) {
                // The book's simulator has a register for the result of a test, which starts as false here.
                _ if &*name.text == "flag" && value == Word::FALSE => continue,
                Value::Failed(step) => self.run.steps.get(step).and_then(Step::reason),
                Value::Impossible(RESULT_OF_A_RUN) => Some("it is not known while the file runs".into()),
                _ => None,
            };
            match reason {
                Some(reason) => warnings.push(
                    Diagnostic::warning(&name.span, format!("`{name}` gets no first value from this line: {reason}"))
                        .with_help(format!("give it with --set {name}=...")),
                ),
                None => values.push((name, value)),
            }
        }
        values
    }

    /// Gives `machine` these, and a definition for each global but those whose values have been `taken` apart.
    pub(crate) fn reify(
        &self,
        machine: &mut Machine,
        table: &[Given],
        values: &[Given],
        taken: &[Word],
        namer: &Namer,
    ) {
        let is_wanted = |value: Word| {
            let is_machine = self.machines.iter().any(|record| record.machine == value);
            value == Word::NULL || !(is_machine || taken.contains(&value))
        };
        let targets = self.defined();
        let globals = targets.iter().filter_map(|&(name, place)| Some((self.global(name)?, place)));
        let globals: Vec<_> = globals.filter(|&(variable, _)| is_wanted(self.heap.value_of(variable))).collect();
        let calls = machine.instructions().filter_map(|instruction| instruction.call());
        let called: Vec<_> =
            calls.filter_map(|call| Some((self.global(&call.operation.text)?, call.operation.clone()))).collect();

        let mut survey = Survey::new(self, namer);
        globals.iter().for_each(|&(variable, place)| survey.add_variable(variable, place));
        called.iter().for_each(|(variable, name)| survey.add_variable(*variable, &name.span));
        table.iter().chain(values).for_each(|(name, value)| survey.add_value(*value, &name.span));
        let mut reifier = Reifier::new(self, survey, &globals);
        for (name, value) in table {
            // A table that is quoted whole has the text of its procedures.
            let text = self
                .heap
                .datum(*value, &name.span)
                .ok()
                .filter(|it| it.as_symbol().is_some() || it.as_lambda().is_some());
            machine
                .table
                .push((name.clone(), text.unwrap_or_else(|| reifier.operation(*value, &name.text, &name.span))));
        }
        // A definition that has had to take another name is still the operation of its own.
        let defined = targets.iter().map(|&(name, place)| Name { text: name.into(), span: place.clone() });
        for name in called.into_iter().map(|(_, name)| name).chain(defined) {
            let Some(variable) = self.global(&name.text).filter(|&it| is_wanted(self.heap.value_of(it))) else {
                continue;
            };
            let own = reifier.variable(variable, &name.span);
            if own.as_symbol() != Some(&name.text) && machine.table.iter().all(|(known, _)| known.text != name.text) {
                machine.table.push((name, own));
            }
        }
        let first_value = |(name, value): &Given| (name.clone(), reifier.expression(*value, &name.text, &name.span));
        machine.first_values = values.iter().map(first_value).collect();
        (machine.definitions, machine.unusable) = (reifier.definitions, reifier.unusable);
    }
}

fn find<'a>(form: &'a Datum, test: &impl Fn(&'a Datum) -> Option<&'a Datum>) -> Option<&'a Datum> {
    test(form).or_else(|| form.parts().iter().find_map(|part| find(part, test)))
}

/// Where `form` has `(list 'name ...)`, `(cons 'name ...)` or `(name ,...)`.
fn place_of_entry<'a>(form: &'a Datum, name: &str) -> Option<&'a Span> {
    let entry = find(form, &|part| match part.as_form()? {
        ("list" | "cons", [quoted, _]) => quoted.unquoted().filter(|it| it.as_symbol() == Some(name)),
        (head, [value]) if head == name && matches!(value.as_form(), Some(("unquote", _))) => part.parts().first(),
        _ => None,
    });
    entry.map(|it| &it.span)
}

fn place_of_setting<'a>(form: &'a Datum, register: &str) -> Option<&'a Span> {
    let setting = find(form, &|part| match part.as_form()? {
        ("set-register-contents!", [_, quoted, _]) => quoted.unquoted().filter(|it| it.as_symbol() == Some(register)),
        _ => None,
    });
    setting.map(|it| &it.span)
}
