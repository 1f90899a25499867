//! Finds the machine in a reader's Scheme file, and applies files of operations.

use std::sync::Arc;

use super::numeric_names::keep_numeric_names;
use super::parse::{self, is_instruction, resembles_instruction};
use super::terms::{Term, Terms};
use super::{Evaluator, Machine, Name};
use crate::source::{Datum, Diagnostic, SourceFile, Span, read};

/// A controller, and the arguments of `make-machine` that go with it.
struct Candidate<'a> {
    form: &'a Datum,
    name: Option<&'a str>,
    registers: Option<&'a Datum>,
    table: Option<&'a Datum>,
    controller: &'a Datum,
    /// A `make-machine` or `controller` form, rather than a list that looks like a controller.
    is_declared: bool,
}

impl Machine {
    /// Fails only if the text cannot be read. Other mistakes are kept in `complaints`, to be reported with the rest.
    pub fn from_file(file: &Arc<SourceFile>) -> Result<Machine, Diagnostic> {
        let mut machine = contents(file, Search::Anywhere)?.machine;
        if machine.blocks.is_empty() && !machine.complaints.iter().any(|complaint| complaint.is_error) {
            let error = Diagnostic::error(&Span::new(file, 0..file.text.len()), "this file has no controller");
            return Err(error
                .with_help("write `(controller ...)` or `(make-machine ...)`; a file of operations goes with --ops"));
        }
        machine.name = std::path::Path::new(&file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(machine)
    }

    /// Adds operations. The machine's own come first.
    pub fn add_operations(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        let Machine { definitions, table, .. } = contents(file, Search::TopLevel)?.machine;
        self.definitions.splice(0..0, definitions);
        self.table.extend(table);
        Ok(())
    }
}

/// The top-level forms, with those of a `begin` or a Racket `module` among them.
fn flatten<'a>(forms: &'a [Datum], all: &mut Vec<&'a Datum>) {
    for form in forms {
        match form.as_form() {
            Some(("begin", inner) | ("module", [_, _, inner @ ..])) => flatten(inner, all),
            _ => all.push(form),
        }
    }
}

/// The lines that make and drive a machine, wherever in `form` they stand.
fn machine_lines<'a>(form: &'a Datum, all: &mut Vec<&'a Datum>) {
    match form.as_form() {
        Some(("make-machine" | "set-register-contents!" | "start", _)) => all.push(form),
        Some(("quote", _)) => {}
        Some(("define", [_, body @ ..])) => body.iter().for_each(|part| machine_lines(part, all)),
        _ => form.parts().iter().for_each(|part| machine_lines(part, all)),
    }
}

fn candidate(form: &Datum) -> Option<Candidate<'_>> {
    let (name, value) = match form.as_form() {
        Some(("define", [name, value])) => (Some(name.as_symbol()?), value),
        _ => (None, form),
    };
    let plain = Candidate { form, name, registers: None, table: None, controller: value, is_declared: true };
    match value.as_form() {
        Some(("make-machine", [table, controller])) => Some(Candidate { table: Some(table), controller, ..plain }),
        Some(("make-machine", [registers, table, controller, ..])) => {
            Some(Candidate { registers: Some(registers), table: Some(table), controller, ..plain })
        }
        Some(("controller", _)) => Some(plain),
        Some(("quote" | "quasiquote", [list])) if list.parts().iter().any(is_instruction) => {
            Some(Candidate { is_declared: false, ..plain })
        }
        _ if name.is_none() && value.parts().iter().any(is_instruction) => {
            Some(Candidate { is_declared: false, ..plain })
        }
        _ => None,
    }
}

/// Where a file's machine is looked for. A procedure in a patch or among operations may make one and mean nothing by it.
#[derive(PartialEq)]
pub(super) enum Search {
    TopLevel,
    Anywhere,
}

pub(super) struct Contents {
    pub(super) machine: Machine,
    /// The top-level forms that are neither definitions nor part of the controller.
    pub(super) skipped: Vec<Datum>,
}

pub(super) fn contents(file: &Arc<SourceFile>, search: Search) -> Result<Contents, Diagnostic> {
    let data = keep_numeric_names(read(file)?);
    let mut forms = Vec::new();
    flatten(&data, &mut forms);
    let mut machine = Machine::default();
    if let Some(("evaluator", library)) = forms.first().and_then(|form| form.as_form()) {
        machine.evaluator = Some(Evaluator { library: library.first().map(Datum::to_string) });
        forms.remove(0);
    }
    let terms = Terms::new(&forms);
    let mut candidates: Vec<_> = forms.iter().copied().filter_map(candidate).collect();
    let is_bare = forms.iter().any(|form| is_instruction(form));
    if is_bare || candidates.iter().any(|candidate| candidate.is_declared) {
        candidates.retain(|candidate| candidate.is_declared);
    }
    // Failing all else, the machine may be made inside a procedure or a `let`.
    let mut driver = forms.clone();
    if search == Search::Anywhere && !is_bare && candidates.is_empty() {
        driver.clear();
        forms.iter().for_each(|form| machine_lines(form, &mut driver));
        candidates.extend(driver.iter().copied().filter_map(candidate));
    }
    let chosen = candidates.pop();
    let statements = match &chosen {
        Some(chosen) => machine.take_arguments(chosen, &terms),
        None => bare_statements(&forms),
    };
    machine.blocks = parse::blocks(&statements, &mut machine.complaints);
    if chosen.as_ref().is_none_or(|chosen| chosen.table.is_none()) {
        machine.take_lone_tables(&forms, &terms);
    }
    if let (Some(chosen), Some(_)) =
        (&chosen, candidates.iter().find(|other| other.name.is_none_or(|name| !terms.used.borrow().contains(name))))
    {
        let warning =
            Diagnostic::warning(&chosen.form.span, "the file has more than one machine; this, the last, is used");
        machine.complaints.push(warning);
    }

    let is_part_of_machine = |form: &Datum| {
        let name = form.parts().get(1).and_then(Datum::as_symbol);
        name.is_some_and(|name| terms.used.borrow().contains(name) && !is_plain_data(form))
            || candidate(form).is_some_and(|found| found.is_declared)
    };
    let definitions =
        forms.iter().filter(|form| matches!(form.as_form(), Some(("define", _))) && !is_part_of_machine(form));
    machine.definitions = definitions.map(|&form| form.clone()).collect();
    machine.take_first_values(&driver, chosen.as_ref().and_then(|chosen| chosen.name), &terms);

    let is_taken = |form: &Datum| match &chosen {
        Some(chosen) => std::ptr::eq(form, chosen.form),
        None => statements.binary_search_by_key(&form.span.start(), |taken| taken.span.start()).is_ok(),
    };
    let skipped = forms.iter().filter(|form| !matches!(form.as_form(), Some(("define", _))) && !is_taken(form));
    Ok(Contents { machine, skipped: skipped.map(|&form| form.clone()).collect() })
}

/// Whether a definition gives a value that an operation might use too, rather than instructions or a table.
fn is_plain_data(form: &Datum) -> bool {
    !form.any(&mut |part| {
        is_instruction(part) || matches!(part.as_symbol(), Some("list" | "append" | "cons" | "unquote"))
    })
}

/// Labels and instructions that stand at the top level, among driver lines.
fn bare_statements(forms: &[&Datum]) -> Vec<Datum> {
    const DRIVER_LINES: [&str; 9] = [
        "define",
        "define-syntax",
        "load",
        "require",
        "display",
        "newline",
        "start",
        "set-register-contents!",
        "get-register-contents",
    ];
    let first = forms.iter().position(|form| form.as_symbol().is_some() || is_instruction(form)).unwrap_or(forms.len());
    let last = forms.iter().rposition(|form| is_instruction(form)).unwrap_or(0);
    let statements = forms.iter().enumerate().filter(|&(index, form)| match form.as_form() {
        Some((head, _)) => {
            !DRIVER_LINES.contains(&head) && (resembles_instruction(form) || (first..last).contains(&index))
        }
        None => true,
    });
    statements.map(|(_, &form)| form.clone()).collect()
}

fn table_entry(entry: &Term) -> Option<(Name, Datum)> {
    let parts = match entry {
        Term::List(name, Some(value)) if entry.items().is_none() => [name.clone(), vec![(**value).clone()]].concat(),
        _ => entry.items()?,
    };
    match &parts[..] {
        [Term::Data(name), Term::Code(value) | Term::Data(value)] => Some((parse::register(name).ok()?, value.clone())),
        _ => None,
    }
}

impl Machine {
    fn complain(&mut self, code: &Datum, what: &str) {
        let error = Diagnostic::error(&code.span, format!("cannot tell what {} gives, as {what}", code.brief()));
        self.complaints
            .push(error.with_help("the file is not run; write the list with quote, quasiquote, list, cons or append"));
    }

    fn data(&mut self, expression: &Datum, terms: &Terms, what: &str) -> Vec<Datum> {
        let term = terms.evaluate(expression);
        let items = term.items().unwrap_or_else(|| vec![Term::Code(expression.clone())]);
        items.iter().filter_map(|item| item.datum().map_err(|code| self.complain(code, what)).ok()).collect()
    }

    /// Takes the registers and the table, and gives the controller's statements.
    fn take_arguments(&mut self, chosen: &Candidate, terms: &Terms) -> Vec<Datum> {
        if let Some(registers) = chosen.registers {
            let names = self.data(registers, terms, "the register list");
            self.registers = Some(
                names
                    .iter()
                    .filter_map(|name| parse::register(name).map_err(|error| self.complaints.push(error)).ok())
                    .collect(),
            );
        }
        if let Some(table) = chosen.table.map(|table| terms.evaluate(table)) {
            let entries = match &table {
                Term::List(entries, Some(rest)) if table.items().is_none() => {
                    [entries.clone(), vec![(**rest).clone()]].concat()
                }
                _ => table.items().unwrap_or_else(|| vec![table.clone()]),
            };
            for entry in entries {
                match (table_entry(&entry), entry.datum()) {
                    (Some(entry), _) => self.table.push(entry),
                    // An undefined name, such as `eceval-operations`, stands for the built-in operations.
                    (None, Err(code)) if code.as_symbol().is_some() && matches!(entry, Term::Code(_)) => {}
                    (None, Err(code)) => self.complain(code, "an operation's name and procedure"),
                    (None, Ok(data)) => self.complain(&data, "an operation's name and procedure"),
                }
            }
        }
        match chosen.controller.parts().iter().any(is_instruction) && !chosen.is_declared {
            true => chosen.controller.parts().to_vec(),
            false => self.data(chosen.controller, terms, "the controller"),
        }
    }

    /// With no `make-machine` to name it, a table is known by its shape.
    fn take_lone_tables(&mut self, forms: &[&Datum], terms: &Terms) {
        for form in forms {
            let Some(("define", [name, value])) = form.as_form() else { continue };
            let used = terms.used.borrow().clone();
            let entries = terms.evaluate(value).items().unwrap_or_default();
            let is_operation = |entry: &Term| entry.datum().is_err() && table_entry(entry).is_some();
            if name.as_symbol().is_some() && entries.iter().any(is_operation) {
                self.table.extend(entries.iter().filter_map(table_entry));
            }
            terms.used.replace(used);
        }
    }

    /// Takes the values that the driver lines give before they first start the machine.
    fn take_first_values(&mut self, forms: &[&Datum], own_name: Option<&str>, terms: &Terms) {
        let is_own = |machine: &Datum| own_name.is_none_or(|name| machine.as_symbol() == Some(name));
        for form in forms {
            match form.as_form() {
                Some(("start", [machine])) if is_own(machine) && !self.first_values.is_empty() => return,
                Some(("set-register-contents!", [machine, register, value])) if is_own(machine) => {
                    let Some(name) = register.unquoted().and_then(|name| parse::register(name).ok()) else { continue };
                    self.first_values.retain(|(known, _)| known.text != name.text);
                    match terms.evaluate(value).datum() {
                        Ok(value) => self.first_values.push((name, value)),
                        Err(code) => self.complaints.push(
                            Diagnostic::warning(
                                &code.span,
                                format!("`{name}` gets no first value from this line, because the file is not run"),
                            )
                            .with_help(format!("write the value as data, or give it with --set {name}=...")),
                        ),
                    }
                }
                _ => {}
            }
        }
    }
}
