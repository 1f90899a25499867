//! The library's interpreted procedures, as the constants that each kind of evaluator takes for closures.

use std::collections::BTreeSet;

use eceval_controller_synth::source::Datum;

use super::globals::quote;
use crate::dialect::Code;

/// Only a public procedure has a `name`.
pub(super) fn closure(
    name: Option<&str>,
    target: &Datum,
    body: &[Datum],
    procedures: &BTreeSet<&str>,
    code: Code,
) -> Datum {
    let parameters = target.as_signature().map_or_else(|| Datum::list([]), |(_, parameters)| parameters);
    let quoted = |name: &str| Datum::form("unquote", [Datum::symbol(&format!("{name}/quoted"))]);
    let text = within(&parameters, body, &|name| procedures.contains(name).then(|| quoted(name)));
    let constant = |datum| Datum::form("quasiquote", [datum]);
    let in_global_environment =
        |code| Datum::form("%static", [quote("closure"), constant(code), Datum::symbol("the-global-environment")]);
    match code {
        Code::Text => in_global_environment(Datum::list(text)),
        Code::Components => {
            in_global_environment(Datum::list([parameters, Datum::symbol("return"), sequence(&text[1..])]))
        }
        Code::Analysed => {
            let (fixed, rest) = parameters.split_tail();
            let arity = if rest.is_some() { !(fixed.len() as i64) } else { fixed.len() as i64 };
            let end = name.map_or_else(
                || Datum::symbol("return-code"),
                |name| Datum::form("%word", [quote("return"), quote(name)]),
            );
            let unanalysed = [quote("unanalysed"), constant(Datum::list(text)), end];
            let template =
                Datum::form("%static", [quote("pair"), Datum::integer(arity), Datum::form("%mutable", unanalysed)]);
            Datum::form("%static", [quote("closure"), template, Datum::form("quote", [Datum::list([])])])
        }
    }
}

/// What stands for the name of a built-in procedure.
type Replacement<'a> = &'a dyn Fn(&str) -> Option<Datum>;

fn with_procedures(form: &Datum, replacement: Replacement) -> Datum {
    match (form.as_symbol(), form.as_list()) {
        (Some(name), _) => replacement(name).unwrap_or_else(|| form.clone()),
        _ if let Some((parameters, body)) = form.as_lambda() => {
            Datum::form("lambda", within(parameters, body, replacement))
        }
        (_, Some(items)) if form.unquoted().is_none() => {
            Datum::list(items.iter().map(|item| with_procedures(item, replacement)))
        }
        _ => form.clone(),
    }
}

/// The parameters, and then the body with the name of each built-in procedure replaced, unless a parameter hides it.
pub(super) fn within(parameters: &Datum, body: &[Datum], replacement: Replacement) -> Vec<Datum> {
    let (fixed, rest) = parameters.split_tail();
    let is_hidden = |name: &str| fixed.iter().chain(rest).any(|parameter| parameter.as_symbol() == Some(name));
    let visible = |name: &str| if is_hidden(name) { None } else { replacement(name) };
    std::iter::once(parameters.clone()).chain(body.iter().map(|form| with_procedures(form, &visible))).collect()
}

/// What js.scm would have for an expression of the basic forms.
fn component(form: &Datum) -> Datum {
    match form.as_form() {
        Some(("quote", [datum])) => Datum::form("literal", [datum.clone()]),
        // That is the constant `f/quoted`, which is `(quote f)`.
        Some(("unquote", [quoted])) => {
            let object = Datum::symbol(&quoted.as_symbol().unwrap_or_default().replace("/quoted", "/object"));
            Datum::form("literal", [Datum::form("unquote", [object])])
        }
        Some(("if", parts)) => {
            let missing = (parts.len() < 3).then(|| sequence(&[]));
            Datum::form("conditional", parts.iter().map(component).chain(missing))
        }
        Some(("begin", body)) => sequence(body),
        Some(("lambda", [parameters, body @ ..])) => {
            Datum::form("lambda", [parameters.clone(), Datum::form("return", [sequence(body)])])
        }
        _ => match form.parts() {
            [operator, operands @ ..] => {
                Datum::form("application", [component(operator), Datum::list(operands.iter().map(component))])
            }
            [] if form.as_symbol().is_some() => Datum::form("name", [form.clone()]),
            [] => Datum::form("literal", [form.clone()]),
        },
    }
}

fn sequence(body: &[Datum]) -> Datum {
    match body {
        [only] => component(only),
        _ => Datum::form("sequence", [Datum::list(body.iter().map(component))]),
    }
}
