//! The library's forms that fill the global environment, rewritten into those that the compiler knows.
//!
//! | Form | Meaning |
//! |---|---|
//! | `(primitives name ...)` | The procedures are primitives of the language, and operations; `(public own)` renames one |
//! | `(private-primitives name ...)` | Only interpreted library code and expansions can name them |
//! | `(define-interpreted (f x) ...)` | A compound procedure of the language |
//! | `(define-helper (f x) ...)` | One that only other interpreted procedures can name |
//! | `(define-derived keyword transformer)` | A derived form |
//! | `(define-instructions kind name ...)` | Tags for code, each with an operation that tests for it |
//! | `(forget-globals)` | Empties the global environment, for another dialect |
//! | `(define-fundamentals name ...)` | Primitives of that dialect, which operations do not see |
//! | `(define-global-frame name end)` | The constant `name` is the global environment so far, as one frame before `end` |
//! | `(declare (f x))` | The parameters of a procedure that is defined elsewhere |
//!
//! For each procedure `f`, the constant `f/object` is the procedure and `f/quoted` an expression for it.

use std::collections::{BTreeMap, BTreeSet};

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::source::{Datum, Form};

use super::closures::closure;
use super::compiled::compiled_procedures;
use super::macros::BuiltIns;
use crate::dialect::Code;

pub(super) fn quote(name: &str) -> Datum {
    Datum::form("quote", [Datum::symbol(name)])
}

fn define(name: &str, value: Datum) -> Datum {
    Datum::form("define", [Datum::symbol(name), value])
}

fn define_global(name: &str, value: Datum) -> Datum {
    Datum::form("define-global", [Datum::symbol(name), value])
}

/// The name that a form defines, if it defines one.
pub(super) fn defined_name(form: &Datum) -> Option<&str> {
    let (keyword, _) = form.as_form()?;
    let is_definition = (keyword.starts_with("define") || keyword == "declare")
        && !matches!(
            keyword,
            "define-global" | "define-tags" | "define-derived" | "define-instructions" | "define-fundamentals"
        );
    form.defined_name().filter(|_| is_definition)
}

pub(super) fn desugar(forms: &[Datum], code: Code) -> Result<Vec<Datum>, Diagnostic> {
    let definitions: BTreeMap<_, _> = forms.iter().filter_map(|form| Some((defined_name(form)?, form))).collect();
    let mut procedures = BTreeSet::new();
    for form in forms {
        match form.as_form() {
            Some(("primitives" | "private-primitives", names)) => {
                procedures.extend(names.iter().filter_map(public_and_own).map(|(name, _)| name))
            }
            Some(("define-interpreted" | "define-helper", _)) => procedures.extend(defined_name(form)),
            _ => {}
        }
    }
    let built_ins = BuiltIns::new(forms, &procedures);
    let mut out = compiled_procedures(forms, |name| definitions.contains_key(name));
    let mut tagged_symbols = Vec::new();
    for form in forms {
        match form.as_form() {
            _ if let Some(definitions) = built_ins.definitions(form) => out.extend(definitions),
            Some((keyword @ ("primitives" | "private-primitives"), names)) => {
                for (name, own) in names.iter().filter_map(public_and_own) {
                    out.extend(procedure(name, primitive(name, own, &definitions, form)?, keyword == "primitives"));
                }
                if keyword == "primitives" {
                    out.push(Datum::form("export-primitive", names.iter().cloned()));
                }
            }
            Some((keyword @ ("define-interpreted" | "define-helper"), [target, body @ ..])) => {
                let (name, is_public) = (defined_name(form).unwrap_or_default(), keyword == "define-interpreted");
                let closure = closure(is_public.then_some(name), target, body, &procedures, code);
                out.extend(procedure(name, closure, is_public));
            }
            Some(("define-fundamentals", names)) => {
                for (name, own) in names.iter().filter_map(public_and_own) {
                    out.push(define_global(name, primitive(name, own, &definitions, form)?));
                }
            }
            Some(("forget-globals", [])) => out.retain(|form| !matches!(form.as_form(), Some(("define-global", _)))),
            Some(("define-global-frame", [name, end])) => {
                out.push(Datum::form("define", [name.clone(), as_one_frame(&out, end)]))
            }
            Some(("declare" | "evaluator-only", _)) => {}
            Some(("define-derived", [keyword, transformer])) => {
                let entry = Datum::form("%entry", [Datum::form("quote", [transformer.clone()]), quote("syntax")]);
                out.extend([
                    Datum::form("define-keywords", [keyword.clone()]),
                    Datum::form("define-global", [keyword.clone(), entry]),
                ]);
                tagged_symbols.push(keyword.clone());
            }
            Some(("define-instructions", [kind, names @ ..])) => {
                out.extend(names.iter().flat_map(|name| instruction(kind, name)))
            }
            other => {
                if let Some(("define-tags", [kind, names @ ..])) = other
                    && kind.as_symbol() == Some("symbol")
                {
                    tagged_symbols.extend_from_slice(names);
                }
                out.push(form.clone());
            }
        }
    }
    out.push(define("tagged-symbols", Datum::form("quote", [Datum::list(tagged_symbols)])));
    Ok(out)
}

/// An environment that binds what `forms` define globally, and in which all of it can be assigned.
fn as_one_frame(forms: &[Datum], end: &Datum) -> Datum {
    let binding = |form| match Datum::as_form(form)? {
        ("define-global", [name, value]) => Some((name.as_symbol()?, value.clone())),
        _ => None,
    };
    let globals: BTreeMap<_, _> = forms.iter().filter_map(binding).collect();
    let cons = |car, cdr| Datum::form("%mutable", [quote("pair"), car, cdr]);
    let empty = || Datum::form("quote", [Datum::list([])]);
    let names = globals.keys().rfold(empty(), |rest, name| cons(quote(name), rest));
    let values = globals.into_values().rfold(empty(), |rest, value| cons(value, rest));
    cons(cons(names, values), end.clone())
}

pub(super) fn public_and_own(named: &Datum) -> Option<(&str, &str)> {
    let (public, own) = if let [public, own] = named.parts() { (public, own) } else { (named, named) };
    public.as_symbol().zip(own.as_symbol())
}

fn procedure(name: &str, object: Datum, public: bool) -> Vec<Datum> {
    let constant = format!("{name}/object");
    let quoted = Datum::form("quote", [Datum::form("unquote", [Datum::symbol(&constant)])]);
    let mut forms =
        vec![define(&constant, object), define(&format!("{name}/quoted"), Datum::form("quasiquote", [quoted]))];
    forms.extend(public.then(|| define_global(name, Datum::symbol(&constant))));
    forms
}

/// The object that primitives.scm describes.
fn primitive(name: &str, own: &str, definitions: &BTreeMap<&str, &Datum>, place: &Datum) -> Result<Datum, Diagnostic> {
    let boolean = |value| Datum::from(Form::Boolean(value));
    let mut code = own;
    let (tag, entry, shape) = loop {
        let undefined = || Diagnostic::error(&place.span, format!("the primitive `{code}` has no definition"));
        match definitions.get(code).and_then(|form| form.as_form()).ok_or_else(undefined)? {
            ("define-fold", [_, combine, unit, least]) => {
                break ("binary-primitive", combine.clone(), Datum::dotted(vec![unit.clone()], least.clone()));
            }
            ("define-chain", [_, compare]) => break ("binary-primitive", compare.clone(), boolean(true)),
            (_, [Datum { form: Form::Symbol(_), .. }, other]) => match other.as_symbol() {
                // An operation that is a bare micro-operation has no code to enter, so it is no primitive here.
                Some(other) if other.starts_with('%') => return Ok(boolean(false)),
                other => code = other.ok_or_else(undefined)?,
            },
            (_, parts) => {
                let (fixed, rest) = parts.first().ok_or_else(undefined)?.split_tail();
                break match (fixed.len().saturating_sub(1), rest) {
                    (1, None) => ("unary-primitive", Datum::symbol(code), boolean(false)),
                    (2, None) => ("binary-primitive", Datum::symbol(code), boolean(false)),
                    (count, _) => {
                        let shape = Datum::dotted(vec![Datum::integer(count as i64)], boolean(rest.is_some()));
                        ("general-primitive", Datum::symbol(code), shape)
                    }
                };
            }
        }
    };
    let about = Datum::form("quote", [Datum::dotted(vec![Datum::symbol(name)], shape)]);
    Ok(Datum::form("%static", [quote(tag), Datum::form("%entry", [Datum::form("quote", [entry])]), about]))
}

/// A tag, and the operation `name-code?` that tests for it.
fn instruction(kind: &Datum, name: &Datum) -> [Datum; 3] {
    let (predicate, code) = (Datum::symbol(&format!("{name}-code?")), Datum::symbol("code"));
    let test = Datum::form("%is?", [Datum::form("quote", [name.clone()]), code.clone()]);
    [
        Datum::form("define-tags", [kind.clone(), name.clone()]),
        Datum::form("define-inline", [Datum::list([predicate.clone(), code]), test]),
        Datum::form("export", [predicate]),
    ]
}
