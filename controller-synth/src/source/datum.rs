//! An S-expression that remembers where it was written.

use std::fmt;
use std::sync::Arc;

use eceval_datapath::{character_literal, string_literal, symbol_literal};

use super::{Number, Span};

#[derive(Clone, Debug)]
pub struct Datum {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Symbol(Arc<str>),
    Number(Number),
    Boolean(bool),
    Character(char),
    String(Arc<str>),
    List(Arc<[Datum]>),
    /// The last element follows the dot, and is no list.
    Dotted(Arc<[Datum]>),
    Vector(Arc<[Datum]>),
}

impl From<Form> for Datum {
    fn from(form: Form) -> Self {
        Self { form, span: Span::default() }
    }
}

impl Datum {
    pub fn symbol(name: &str) -> Self {
        Form::Symbol(name.into()).into()
    }

    pub fn string(text: &str) -> Self {
        Form::String(text.into()).into()
    }

    pub fn integer(value: i64) -> Self {
        Form::Number(Number::integer(value)).into()
    }

    pub fn list(items: impl IntoIterator<Item = Datum>) -> Self {
        Form::List(items.into_iter().collect()).into()
    }

    /// The list of `head` and then `items`.
    pub fn form(head: &str, items: impl IntoIterator<Item = Datum>) -> Self {
        Self::list(std::iter::once(Self::symbol(head)).chain(items))
    }

    pub fn quote(datum: Datum) -> Self {
        let span = datum.span.clone();
        Self::form("quote", [datum]).at(&span)
    }

    /// `items` consed on to `tail`.
    pub fn dotted(mut items: Vec<Datum>, tail: Datum) -> Self {
        match &tail.form {
            _ if items.is_empty() => tail,
            Form::List(rest) => Self::list(items.into_iter().chain(rest.iter().cloned())),
            Form::Dotted(rest) => Form::Dotted(items.into_iter().chain(rest.iter().cloned()).collect()).into(),
            _ => {
                items.push(tail);
                Form::Dotted(items.into()).into()
            }
        }
    }

    pub fn at(self, span: &Span) -> Self {
        Self { span: span.clone(), ..self }
    }

    pub fn as_symbol(&self) -> Option<&str> {
        match &self.form {
            Form::Symbol(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Datum]> {
        match &self.form {
            Form::List(items) => Some(items),
            _ => None,
        }
    }

    /// The head symbol and the rest of a proper list.
    pub fn as_form(&self) -> Option<(&str, &[Datum])> {
        let (head, rest) = self.as_list()?.split_first()?;
        Some((head.as_symbol()?, rest))
    }

    /// The elements before any dot, and what follows it. An atom is all tail.
    pub fn split_tail(&self) -> (&[Datum], Option<&Datum>) {
        match &self.form {
            Form::List(items) => (items, None),
            Form::Dotted(items) => items.split_last().map_or((&[], None), |(tail, items)| (items, Some(tail))),
            _ => (&[], Some(self)),
        }
    }

    /// The `f` of `(keyword f ...)` or of `(keyword (f . parameters) ...)`.
    pub fn defined_name(&self) -> Option<&str> {
        let target = self.parts().get(1)?;
        target.parts().first().unwrap_or(target).as_symbol()
    }

    /// The name and the parameters of `(name . parameters)`.
    pub fn as_signature(&self) -> Option<(&Datum, Datum)> {
        let ([name, fixed @ ..], rest) = self.split_tail() else { return None };
        Some((name, Self::dotted(fixed.to_vec(), rest.cloned().unwrap_or_else(|| Self::list([]))).at(&self.span)))
    }

    /// The parameters and the body of a `lambda`.
    pub fn as_lambda(&self) -> Option<(&Datum, &[Datum])> {
        let ("lambda" | "λ", [parameters, body @ ..]) = self.as_form()? else { return None };
        Some((parameters, body))
    }

    /// What stands under a quote mark.
    pub fn unquoted(&self) -> Option<&Datum> {
        match self.as_form()? {
            ("quote", [datum]) => Some(datum),
            _ => None,
        }
    }

    /// The elements of a list or a vector; none for an atom.
    pub fn parts(&self) -> &[Datum] {
        match &self.form {
            Form::List(items) | Form::Dotted(items) | Form::Vector(items) => items,
            _ => &[],
        }
    }

    /// Whether `test` holds for this datum or any within it.
    pub fn any(&self, test: &mut impl FnMut(&Datum) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    /// The text, cut short for a message.
    pub fn brief(&self) -> String {
        let text = self.to_string();
        match text.char_indices().nth(60) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let spaced = |items: &[Datum]| items.iter().map(Datum::to_string).collect::<Vec<_>>().join(" ");
        match (&self.form, self.split_tail()) {
            (Form::Symbol(name), _) => out.write_str(&symbol_literal(name)),
            (Form::Number(number), _) => number.fmt(out),
            (Form::Boolean(value), _) => out.write_str(if *value { "#t" } else { "#f" }),
            (Form::Character(character), _) => out.write_str(&character_literal(*character)),
            (Form::String(text), _) => out.write_str(&string_literal(text)),
            (Form::Vector(items), _) => write!(out, "#({})", spaced(items)),
            (_, (items, Some(tail))) => write!(out, "({} . {tail})", spaced(items)),
            (_, (items, None)) => match self.as_form() {
                Some(("quote", [quoted])) => write!(out, "'{quoted}"),
                Some(("quasiquote", [template])) => write!(out, "`{template}"),
                Some(("unquote", [value])) if !value.as_symbol().is_some_and(|name| name.starts_with('@')) => {
                    write!(out, ",{value}")
                }
                Some(("unquote-splicing", [value])) => write!(out, ",@{value}"),
                _ => write!(out, "({})", spaced(items)),
            },
        }
    }
}
