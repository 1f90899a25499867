//! The library's interpreted procedures once more, as microcode for the operations that call them.
//!
//! `(define-interpreted (map f x) ...)` gives `map/compiled`, unless the library defines that itself, or the procedure
//! leads to a name in `(evaluator-only name ...)`. A private primitive `f` is exported as `%f`, since a macro's
//! expansion may have it.

use std::collections::{BTreeMap, BTreeSet};

use eceval_controller_synth::source::Datum;

use super::closures::within;
use super::globals::{defined_name, public_and_own};

fn compiled(name: &str) -> Datum {
    Datum::symbol(&format!("{name}/compiled"))
}

/// The definitions, and the exports of the public ones.
pub(super) fn compiled_procedures(forms: &[Datum], is_defined: impl Fn(&str) -> bool) -> Vec<Datum> {
    let (mut meanings, mut texts, mut barred) = (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
    let (mut primitives, mut public) = (BTreeSet::new(), Vec::new());
    for form in forms {
        match form.as_form() {
            Some(("primitives", names)) => primitives.extend(names.iter().filter_map(public_and_own).map(|it| it.0)),
            Some(("private-primitives", names)) => {
                meanings.extend(names.iter().filter_map(public_and_own).map(|(name, own)| (name, Datum::symbol(own))))
            }
            Some((keyword @ ("define-interpreted" | "define-helper"), _)) if let Some(name) = defined_name(form) => {
                texts.insert(name, form);
                public.extend((keyword == "define-interpreted").then_some((name, name)));
            }
            Some(("define-global", [name, value])) => {
                public.extend(name.as_symbol().zip(value.as_symbol().and_then(|it| it.strip_suffix("/object"))))
            }
            Some(("evaluator-only", names)) => barred.extend(names.iter().filter_map(Datum::as_symbol)),
            _ => {}
        }
    }
    let private = meanings.iter().filter(|(name, _)| !barred.contains(*name));
    let mut out = vec![Datum::form(
        "export",
        private.map(|(name, own)| Datum::list([Datum::symbol(&format!("%{name}")), own.clone()])),
    )];
    meanings.extend(primitives.iter().map(|&name| (name, Datum::symbol(&format!("built-in:{name}")))));
    meanings.extend(texts.keys().map(|&name| (name, compiled(name))));
    let leads_to =
        |text: &Datum, names: &BTreeSet<&str>| text.any(&mut |it| it.as_symbol().is_some_and(|it| names.contains(it)));
    let mut newly_barred = barred;
    while !newly_barred.is_empty() {
        newly_barred = texts.extract_if(.., |_, text| leads_to(text, &newly_barred)).map(|(name, _)| name).collect();
    }

    for (&name, form) in texts.iter().filter(|(name, _)| !is_defined(&format!("{name}/compiled"))) {
        let [_, target, body @ ..] = form.parts() else { continue };
        let Some((_, parameters)) = target.as_signature() else { continue };
        let text = within(&parameters, body, &|name| meanings.get(name).cloned());
        out.push(Datum::form("define", [compiled(name), Datum::form("lambda", text)]).at(&form.span));
    }
    let exported = public.into_iter().filter(|(name, own)| texts.contains_key(own) && !primitives.contains(name));
    out.push(Datum::form("export", exported.map(|(name, own)| Datum::list([Datum::symbol(name), compiled(own)]))));
    out
}
