//! The values of a user's top-level definitions. Those that need no computing lie in the start-up image.
//!
//! ```text
//! (define table `((car ,gentle-car) . ,more))     is in the image, if `more` is
//! (define ring `(1 2 . ,ring))                    so is this
//! (define point (%record `(,type . #(1 2))))      and this, a pair under another tag
//! (define table (make-table))                     is computed after each reset
//! ```

use eceval_datapath::Tag;

use super::Lowering;
use super::builder::Lowered;
use super::constants::{NULL, Place, needs_full};
use crate::ir::Constant;
use crate::operations::{Body, DefinitionId, GlobalName, Layer, Target};
use crate::source::{Datum, Form};
use crate::statics::Region;

/// The items of a template that is a list or a vector, and what follows its dot.
fn template_parts(template: &Datum) -> (&[Datum], Option<Datum>) {
    match (&template.form, template.split_tail()) {
        (Form::Vector(items), _) => (items, None),
        // `(a . ,b)` reads as `(a unquote b)`.
        (_, ([items @ .., keyword, value], None)) if keyword.as_symbol() == Some("unquote") => {
            (items, Some(Datum::form("unquote", [value.clone()])))
        }
        (_, (items, tail)) => (items, tail.cloned()),
    }
}

impl Lowering<'_> {
    /// Where the value of a constant or a name is.
    pub(super) fn user_place(&mut self, expression: &Datum) -> Lowered<Place> {
        match (&expression.form, expression.as_form()) {
            (Form::Symbol(name), _) => {
                self.named(&GlobalName { text: name.clone(), layer: Layer::User, span: expression.span.clone() })
            }
            (_, Some(("quasiquote", [template]))) => self.user_template(template).map(Place::Constant),
            _ if let Some((tag, pair)) = self.retagging(expression) => Ok(match self.user_place(pair)? {
                Place::Constant(Constant::Cell(_, cell)) => Place::Constant(Constant::Cell(tag, cell)),
                other => other,
            }),
            _ => self.literal(expression.unquoted().unwrap_or(expression), Layer::User).map(Place::Constant),
        }
    }

    /// The tag and the pair of `(%tag 'pair)`, if the library offers that.
    fn retagging<'d>(&self, expression: &'d Datum) -> Option<(Tag, &'d Datum)> {
        let (operation, [pair]) = expression.as_form()? else { return None };
        let tag = self.library.tag(operation.strip_prefix('%').filter(|_| self.library.offers(operation))?)?;
        let is_pair =
            |it: &Datum| matches!(it.form, Form::List(_) | Form::Dotted(_)) && !template_parts(it).0.is_empty();
        matches!(pair.as_form(), Some(("quote" | "quasiquote", [it])) if is_pair(it)).then_some((tag, pair))
    }

    /// What the definition `id` gives at first, unless that has to be computed.
    pub(super) fn static_value(&mut self, id: DefinitionId, value: &Datum) -> Lowered<Option<Constant>> {
        if !self.is_static(value) {
            return Ok(None);
        }
        let tag = match (&self.library.definition(id).body, value.as_form()) {
            (Body::Value(_), Some(("quasiquote", [Datum { form: Form::Vector(_), .. }]))) => Tag::VECTOR,
            (Body::Value(_), Some(("quasiquote", [list]))) if !template_parts(list).0.is_empty() => Tag::PAIR,
            (Body::Value(_), _) if let Some((tag, _)) = self.retagging(value) => tag,
            _ => return self.user_constant(value).map(Some),
        };
        // Named before it is filled in, because it may contain itself.
        let cell = self.statics.object(Region::Mutable, Vec::new());
        self.known.definitions.insert(id, Place::Constant(Constant::Cell(tag, cell)));
        if let Constant::Cell(_, built) = self.user_constant(value)? {
            self.statics.objects[cell.0].words = self.statics.objects[built.0].words.clone();
        }
        Ok(Some(Constant::Cell(tag, cell)))
    }

    fn is_static(&mut self, expression: &Datum) -> bool {
        match (&expression.form, expression.as_form()) {
            (Form::Symbol(name), _) => match self.library.lookup(name, Layer::User) {
                Some(target @ Target::Definition { id, .. }) if self.library.arity(target).is_none() => {
                    self.is_static_definition(id)
                }
                _ => true,
            },
            (_, Some(("quote", [_]))) => true,
            (_, Some(("quasiquote", [template]))) => self.is_static_template(template),
            _ if let Some((_, pair)) = self.retagging(expression) => self.is_static(pair),
            (form, _) => !matches!(form, Form::List(_) | Form::Dotted(_)),
        }
    }

    fn is_static_definition(&mut self, id: DefinitionId) -> bool {
        let definition = self.library.definition(id);
        let Body::Value(value) = &definition.body else { return false };
        if let Some(&known) = self.known.are_static.get(&id) {
            return known;
        }
        // To contain itself is no obstacle.
        self.known.are_static.insert(id, true);
        let is_static = definition.layer == Layer::Library || self.is_static(value);
        self.known.are_static.insert(id, is_static);
        is_static
    }

    fn is_static_template(&mut self, template: &Datum) -> bool {
        match template.as_form() {
            Some(("unquote", [value])) => self.is_static(value),
            _ if template.parts().is_empty() => {
                !matches!(template.as_symbol(), Some("unquote-splicing" | "quasiquote"))
            }
            _ => {
                let (items, tail) = template_parts(template);
                items.iter().chain(&tail).all(|part| self.is_static_template(part))
            }
        }
    }

    fn user_constant(&mut self, expression: &Datum) -> Lowered<Constant> {
        match self.user_place(expression)? {
            Place::Constant(constant) => Ok(constant),
            Place::Cell(_) => Err(crate::Diagnostic::error(
                &expression.span,
                format!("`{expression}` contains itself, and also something that is computed after reset"),
            )),
        }
    }

    fn user_template(&mut self, template: &Datum) -> Lowered<Constant> {
        if let Some(("unquote", [value])) = template.as_form() {
            return self.user_constant(value);
        }
        if template.parts().is_empty() {
            return self.literal(template, Layer::User);
        }
        let (items, tail) = template_parts(template);
        let items: Vec<_> = items.iter().map(|item| self.user_template(item)).collect::<Lowered<_>>()?;
        match template.form {
            Form::Vector(_) if !self.options.full_language => Err(needs_full(template)),
            Form::Vector(_) => Ok(self.block(Region::Mutable, Tag::VECTOR, items)),
            _ => {
                let tail = tail.map_or(Ok(NULL), |tail| self.user_template(&tail))?;
                Ok(self.statics.list(Region::Mutable, &items, tail))
            }
        }
    }
}
