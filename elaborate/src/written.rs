//! A file's text, with its bare labels and instructions set apart from the forms that are to be run.

use std::sync::Arc;

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::machine::Evaluator;
use eceval_controller_synth::machine::parse::{has_operand, is_instruction};
use eceval_controller_synth::source::{Datum, SourceFile, read};
use rustc_hash::FxHashSet;

use crate::code::{defined_name, map_parts, parameters};
use crate::numeric_names::keep_numeric_names;

/// Forms that only tell another Scheme where to find things.
const HEADERS: [&str; 6] = ["load", "require", "#%require", "provide", "#%provide", "import"];

/// Forms that are never a mistaken instruction, wherever they stand.
const SCHEME: [&str; 13] = [
    "define",
    "define-syntax",
    "set!",
    "quote",
    "quasiquote",
    "list",
    "cons",
    "append!",
    "display",
    "newline",
    "start",
    "set-register-contents!",
    "get-register-contents",
];

/// A procedure that has one of these may make a machine, or has a macro that only the chip can expand.
const NEED_A_RUN: [&str; 10] = [
    "make-machine",
    "let-values",
    "let*-values",
    "define-values",
    "case-lambda",
    "named-lambda",
    "fluid-let",
    "define-record-type",
    "define-syntax",
    "let-syntax",
];

/// A top-level datum.
pub(crate) enum Item {
    Statement(Datum),
    /// `(controller ...)`, with the name that it is defined under.
    Controller {
        name: Option<Arc<str>>,
        form: Datum,
        statements: Vec<Datum>,
    },
    Form(Datum),
}

pub(crate) struct Written {
    pub(crate) file: Arc<SourceFile>,
    pub(crate) evaluator: Option<Evaluator>,
    pub(crate) items: Vec<Item>,
}

fn has_head(form: &Datum, heads: &[&str]) -> bool {
    form.as_form().is_some_and(|(head, _)| heads.contains(&head))
}

pub(crate) fn is_header(form: &Datum) -> bool {
    has_head(form, &HEADERS)
}

/// A program may have procedures called `test` or `assign`, but their operands are not `(reg ...)`.
pub(crate) fn is_surely_instruction(datum: &Datum) -> bool {
    let is_stack_instruction =
        matches!(datum.as_form(), Some(("save" | "restore", [name])) if name.as_symbol().is_some());
    is_stack_instruction || is_instruction(datum) && has_operand(datum)
}

/// The top-level forms, with those of a `begin` or a Racket `module` among them.
fn flatten(forms: &[Datum], all: &mut Vec<Datum>) {
    for form in forms {
        match form.as_form() {
            Some(("begin", inner) | ("module", [_, _, inner @ ..])) => flatten(inner, all),
            _ => all.push(form.clone()),
        }
    }
}

/// In the chip's Scheme: the book's `(controller ...)` is a quoted list, and `λ` is `lambda`.
fn respelled(code: &Datum) -> Datum {
    match code.as_form() {
        Some(("quote", _)) => code.clone(),
        Some(("controller", statements)) if statements.iter().any(is_surely_instruction) => quoted(statements, code),
        _ if code.as_symbol() == Some("λ") => Datum::symbol("lambda").at(&code.span),
        _ => map_parts(code, |_, part| respelled(part)),
    }
}

fn quoted(statements: &[Datum], place: &Datum) -> Datum {
    Datum::quote(Datum::list(statements.iter().cloned()).at(&place.span))
}

fn item(datum: Datum) -> Item {
    let (name, value) = match datum.as_form() {
        Some(("define", [name, value])) if name.as_symbol().is_some() => (name.as_symbol(), value),
        _ => (None, &datum),
    };
    match (value.as_form(), datum.as_list()) {
        (Some(("controller", statements)), _) => {
            let list = quoted(statements, value);
            let form = name.map_or(list.clone(), |name| Datum::form("define", [Datum::symbol(name), list]));
            Item::Controller { name: name.map(Arc::from), form: form.at(&datum.span), statements: statements.to_vec() }
        }
        (_, None) => Item::Statement(datum),
        _ if has_head(&datum, &SCHEME) || is_header(&datum) => Item::Form(respelled(&datum)),
        _ if is_surely_instruction(&datum) || has_operand(&datum) => Item::Statement(datum),
        // A controller that has lost its quote mark, and a line of a quasiquoted table.
        (_, Some(statements)) if statements.iter().any(is_surely_instruction) => Item::Form(quoted(statements, &datum)),
        (_, Some([name, value])) if let Some(("unquote", [procedure])) = value.as_form() => {
            Item::Form(Datum::form("list", [Datum::quote(name.clone()), respelled(procedure)]).at(&datum.span))
        }
        _ => Item::Form(respelled(&datum)),
    }
}

impl Item {
    pub(crate) fn form(&self) -> Option<&Datum> {
        match self {
            Item::Statement(_) => None,
            Item::Controller { form, .. } | Item::Form(form) => Some(form),
        }
    }
}

impl Written {
    pub(crate) fn read(file: &Arc<SourceFile>) -> Result<Self, Diagnostic> {
        let mut data = Vec::new();
        flatten(&keep_numeric_names(read(file)?), &mut data);
        let evaluator = match data.first().and_then(Datum::as_form) {
            Some(("evaluator", library)) => {
                Some(Evaluator { library: library.first().map(Datum::to_string), is_pasted: false })
            }
            _ => None,
        };
        let items = data.into_iter().skip(usize::from(evaluator.is_some())).map(item).collect();
        Ok(Self { file: file.clone(), evaluator, items })
    }

    fn forms(&self) -> impl Iterator<Item = &Datum> {
        self.items.iter().filter_map(|item| if let Item::Form(form) = item { Some(form) } else { None })
    }

    /// Its definitions, if running it could only give what they say: it has nothing but procedures and constants.
    pub(crate) fn plain_definitions(&self) -> Option<Vec<Datum>> {
        let defined: FxHashSet<_> = self.forms().filter_map(defined_name).collect();
        let is_plain = |form: &Datum| match form.as_form() {
            _ if parameters(form).is_some() => !form.any(&mut |part| has_head(part, &NEED_A_RUN)),
            Some(("define", [name, value])) if name.as_symbol().is_some() => match value.as_symbol() {
                Some(other) => !defined.contains(other),
                None => value.parts().is_empty() || value.unquoted().is_some() && !value.any(&mut is_instruction),
            },
            _ => false,
        };
        self.forms().map(|form| is_plain(form).then(|| form.clone())).collect()
    }

    /// The labels and instructions that stand bare. A form that `failed` is among them if it looks like a mistaken one.
    pub(crate) fn statements(&self, failed: impl Fn(usize) -> bool) -> Vec<Datum> {
        let is_statement = |item: &Item| matches!(item, Item::Statement(_));
        let first = self.items.iter().position(is_statement).unwrap_or(self.items.len());
        let last = self.items.iter().rposition(|item| matches!(item, Item::Statement(it) if is_instruction(it)));
        let statements = self.items.iter().enumerate().filter_map(|(place, item)| match item {
            Item::Statement(statement) => Some(statement),
            Item::Form(form) if failed(place) && !has_head(form, &SCHEME) && !is_header(form) => {
                (is_instruction(form) || (first..last.unwrap_or(0)).contains(&place)).then_some(form)
            }
            Item::Form(_) | Item::Controller { .. } => None,
        });
        statements.cloned().collect()
    }
}
