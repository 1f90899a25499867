//! Works out the lists that a machine file builds, without running the file.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::{Datum, Form};

/// What an expression gives, as far as can be told from `quote`, `list`, `cons`, `append` and names.
#[derive(Clone)]
pub(super) enum Term {
    Data(Datum),
    /// The elements, and what follows the dot.
    List(Vec<Term>, Option<Box<Term>>),
    /// Anything else, such as a procedure.
    Code(Datum),
}

impl Term {
    /// The elements of a proper list.
    pub(super) fn items(&self) -> Option<Vec<Term>> {
        match self {
            Term::Data(datum) => Some(datum.as_list()?.iter().cloned().map(Term::Data).collect()),
            Term::List(items, None) => Some(items.clone()),
            Term::List(items, Some(tail)) => Some([items.clone(), tail.items()?].concat()),
            Term::Code(_) => None,
        }
    }

    /// The value, or else the part that is code.
    pub(super) fn datum(&self) -> Result<Datum, &Datum> {
        match self {
            Term::Data(datum) => Ok(datum.clone()),
            Term::List(items, tail) => {
                let items = items.iter().map(Term::datum).collect::<Result<_, _>>()?;
                Ok(Datum::dotted(items, tail.as_ref().map_or(Ok(Datum::list([])), |tail| tail.datum())?))
            }
            Term::Code(code) => Err(code),
        }
    }
}

pub(super) struct Terms<'a> {
    values: FxHashMap<&'a str, &'a Datum>,
    /// The names whose lists have been asked for.
    pub(super) used: RefCell<FxHashSet<&'a str>>,
    /// Names can double a list at each step, or go round in a circle; past this much work they count as code.
    budget: Cell<usize>,
}

impl<'a> Terms<'a> {
    const BUDGET: usize = 2_000_000;
    const DEEPEST: usize = 400;

    pub(super) fn new(forms: &[&'a Datum]) -> Self {
        let values = forms.iter().filter_map(|form| match form.as_form()? {
            ("define", [name, value]) => Some((name.as_symbol()?, value)),
            _ => None,
        });
        Self { values: values.collect(), used: RefCell::default(), budget: Cell::new(Self::BUDGET) }
    }

    pub(super) fn evaluate(&self, expression: &Datum) -> Term {
        self.within(expression, 0)
    }

    fn within(&self, expression: &Datum, depth: usize) -> Term {
        let code = || Term::Code(expression.clone());
        let size = expression.parts().last().map_or(0, |last| last.parts().len());
        match self.budget.get().checked_sub(1 + size) {
            Some(left) if depth < Self::DEEPEST => self.budget.set(left),
            _ => return code(),
        }
        let each = |parts: &[Datum]| parts.iter().map(|part| self.within(part, depth + 1)).collect::<Vec<_>>();
        match (&expression.form, expression.as_form()) {
            (Form::Symbol(name), _) => {
                match self.values.get_key_value(&**name).map(|(name, value)| (name, self.within(value, depth + 1))) {
                    Some((_, Term::Code(_))) => code(),
                    Some((name, term)) => {
                        self.used.borrow_mut().insert(name);
                        term
                    }
                    None if matches!(&**name, "nil" | "null") => Term::List(Vec::new(), None),
                    None if matches!(&**name, "true" | "false") => Term::Data(Form::Boolean(&**name == "true").into()),
                    None => code(),
                }
            }
            (_, Some(("quote", [datum]))) => Term::Data(datum.clone()),
            (_, Some(("quasiquote", [template]))) => self.template(template, depth + 1),
            (_, Some(("controller", statements))) => Term::Data(Datum::list(statements.iter().cloned())),
            (_, Some(("list", items))) => Term::List(each(items), None),
            (_, Some(("cons", [head, tail]))) => {
                Term::List(vec![self.within(head, depth + 1)], Some(Box::new(self.within(tail, depth + 1))))
            }
            (_, Some(("append", lists))) => Term::List(each(lists).into_iter().flat_map(spliced).collect(), None),
            (Form::List(_) | Form::Dotted(_), _) => code(),
            _ => Term::Data(expression.clone()),
        }
    }

    fn template(&self, template: &Datum, depth: usize) -> Term {
        if !template.any(&mut |part| matches!(part.as_symbol(), Some("unquote" | "unquote-splicing"))) {
            return Term::Data(template.clone());
        }
        let (items, tail) = match (template.as_form(), template.split_tail()) {
            (Some(("unquote", [value])), _) => return self.within(value, depth),
            (_, ([], _)) => return Term::Data(template.clone()),
            (_, ([items @ .., keyword, value], None)) if keyword.as_symbol() == Some("unquote") => {
                (items, Some(self.within(value, depth)))
            }
            (_, (items, tail)) => (items, tail.cloned().map(Term::Data)),
        };
        let items = items.iter().flat_map(|item| match item.as_form() {
            Some(("unquote-splicing", [list])) => spliced(self.within(list, depth)),
            _ => vec![self.template(item, depth)],
        });
        Term::List(items.collect(), tail.map(Box::new))
    }
}

/// A list that cannot be worked out stays as one element, for the caller to judge.
fn spliced(list: Term) -> Vec<Term> {
    list.items().unwrap_or_else(|| vec![list])
}
