//! The library's macros, as constants of the start-up image. r7rs/syntax-rules.scm describes those.
//!
//! | Form | Meaning |
//! |---|---|
//! | `(define-macro name (literal ...) rule ...)` | A macro of the language, with the rules of `syntax-rules` |
//! | `(define-private-macro name (literal ...) rule ...)` | One that only other such macros can name |
//! | `(define-special-forms name ...)` | Forms that the expander itself carries out |
//!
//! In a template, the name of a built-in procedure, macro or derived form is replaced by the thing itself. So a program
//! that redefines the name changes nothing here.

use std::collections::{BTreeMap, BTreeSet};

use eceval_controller_synth::source::{Datum, Form};

/// The expression for each name that a template may have.
pub(super) struct BuiltIns<'a>(BTreeMap<&'a str, Datum>);

fn quote(datum: Datum) -> Datum {
    Datum::form("quote", [datum])
}

fn object_of(name: &str) -> Datum {
    Datum::symbol(&format!("{name}/object"))
}

/// Defines `name/object`, and gives it to programs if it is public.
fn definition(name: &Datum, kind: &str, contents: Datum, is_public: bool) -> Vec<Datum> {
    let constant = object_of(name.as_symbol().unwrap_or_default());
    let object = Datum::form("%static", [quote(Datum::symbol("record")), quote(Datum::symbol(kind)), contents]);
    let global = is_public.then(|| Datum::form("define-global", [name.clone(), constant.clone()]));
    [Datum::form("define", [constant, object])].into_iter().chain(global).collect()
}

impl<'a> BuiltIns<'a> {
    pub(super) fn new(forms: &'a [Datum], procedures: &BTreeSet<&'a str>) -> Self {
        let quoted = procedures.iter().map(|&name| (name, Datum::symbol(&format!("{name}/quoted"))));
        let mut known: BTreeMap<_, _> = quoted.collect();
        for form in forms.iter().filter_map(Datum::as_form) {
            let with_object = |name: &'a Datum| name.as_symbol().map(|name| (name, object_of(name)));
            match form {
                ("define-macro" | "define-private-macro", [name, ..]) => known.extend(with_object(name)),
                ("define-special-forms", names) => known.extend(names.iter().filter_map(with_object)),
                ("define-derived", [keyword, transformer]) => {
                    let entry = Datum::form("%entry", [quote(transformer.clone()), quote(Datum::symbol("syntax"))]);
                    known.extend(keyword.as_symbol().map(|keyword| (keyword, entry)));
                }
                _ => {}
            }
        }
        Self(known)
    }

    /// What `form` stands for, if it is one of the forms above.
    pub(super) fn definitions(&self, form: &Datum) -> Option<Vec<Datum>> {
        match form.as_form()? {
            (keyword @ ("define-macro" | "define-private-macro"), [name, literals, rules @ ..]) => {
                let rules = Datum::list(rules.iter().map(|rule| self.rule(rule)));
                // The scope of the macro is the empty list at the end.
                let contents =
                    Datum::form("quasiquote", [Datum::list([Datum::symbol("..."), literals.clone(), rules])]);
                Some(definition(name, "macro", contents, keyword == "define-macro"))
            }
            ("define-special-forms", names) => Some(
                names.iter().flat_map(|name| definition(name, "special-form", quote(name.clone()), true)).collect(),
            ),
            _ => None,
        }
    }

    fn rule(&self, rule: &Datum) -> Datum {
        let [pattern, template] = rule.parts() else { return rule.clone() };
        Datum::list([pattern.clone(), self.filled(template, pattern, false)])
    }

    /// A name counts as built in only at the head of a list, so that a user's unit may have any other.
    fn filled(&self, template: &Datum, pattern: &Datum, is_head: bool) -> Datum {
        match &template.form {
            Form::Symbol(name) if is_head && !pattern.any(&mut |part| part.as_symbol() == Some(name)) => {
                self.0.get(&**name).map_or_else(|| template.clone(), |it| Datum::form("unquote", [it.clone()]))
            }
            Form::List(_) if template.unquoted().is_none() => {
                let items = template.parts().iter().enumerate();
                Datum::list(items.map(|(place, item)| self.filled(item, pattern, place == 0)))
            }
            _ => template.clone(),
        }
    }
}
