//! The names in Scheme code. Scope is ignored: to rename every use of a name changes no meaning.

use std::sync::Arc;

use eceval_controller_synth::source::{Datum, Form};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Use {
    Read,
    Assigned,
}

type Renaming<'a> = &'a mut dyn FnMut(&Datum, Use) -> Datum;

pub(crate) fn map_parts(datum: &Datum, mut change: impl FnMut(usize, &Datum) -> Datum) -> Datum {
    let mut parts = || datum.parts().iter().enumerate().map(|(place, part)| change(place, part)).collect();
    let form = match &datum.form {
        Form::List(_) => Form::List(parts()),
        Form::Dotted(_) => Form::Dotted(parts()),
        Form::Vector(_) => Form::Vector(parts()),
        atom => atom.clone(),
    };
    Datum { form, span: datum.span.clone() }
}

/// With each symbol that is not quoted replaced.
pub(crate) fn renamed(code: &Datum, rename: Renaming) -> Datum {
    match (&code.form, code.as_form()) {
        (Form::Symbol(_), _) => rename(code, Use::Read),
        (Form::Vector(_), _) | (_, Some(("quote", _))) => code.clone(),
        (_, Some(("quasiquote", _))) => in_template(code, rename),
        (_, Some(("set!", [_, _]))) => map_parts(code, |place, part| match place {
            1 if part.as_symbol().is_some() => rename(part, Use::Assigned),
            _ => renamed(part, rename),
        }),
        (_, Some(("case", _))) => map_parts(code, |place, part| match place {
            0 | 1 => renamed(part, rename),
            _ => map_parts(part, |place, item| if place == 0 { item.clone() } else { renamed(item, rename) }),
        }),
        _ => map_parts(code, |_, part| renamed(part, rename)),
    }
}

fn in_template(template: &Datum, rename: Renaming) -> Datum {
    // `(a . ,b)` reads as `(a unquote b)`.
    let unquotes = |keyword: &Datum| matches!(keyword.as_symbol(), Some("unquote" | "unquote-splicing"));
    let unquoted =
        matches!(template.parts(), [.., keyword, _] if unquotes(keyword)).then(|| template.parts().len() - 1);
    map_parts(
        template,
        |place, part| if Some(place) == unquoted { renamed(part, rename) } else { in_template(part, rename) },
    )
}

/// Each symbol that is not quoted.
pub(crate) fn uses(code: &Datum) -> Vec<(Datum, Use)> {
    let mut found = Vec::new();
    renamed(code, &mut |name, how| {
        found.push((name.clone(), how));
        name.clone()
    });
    found
}

pub(crate) fn names(code: &Datum) -> impl Iterator<Item = Arc<str>> {
    uses(code).into_iter().filter_map(|(name, _)| name.as_symbol().map(Arc::from))
}

pub(crate) fn mentions(code: &Datum, name: &str) -> bool {
    names(code).any(|used| &*used == name)
}

/// The name that a `define` gives a value.
pub(crate) fn defined_name(form: &Datum) -> Option<&str> {
    form.as_form().filter(|&(head, _)| head == "define").and_then(|_| form.defined_name())
}

/// The parameters of a procedure's definition.
pub(crate) fn parameters(form: &Datum) -> Option<Datum> {
    match form.as_form()? {
        ("define", [name, value]) if name.as_symbol().is_some() => Some(value.as_lambda()?.0.clone()),
        ("define", [target, _, ..]) => Some(target.as_signature()?.1),
        _ => None,
    }
}
