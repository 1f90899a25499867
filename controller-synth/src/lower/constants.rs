//! Literals and the library's constant forms, as cells of the start-up image.
//!
//! | Form | Gives |
//! |---|---|
//! | `(%static 'tag car cdr)` | A pointer to a cell that never changes |
//! | `(%mutable 'tag car cdr)` | A pointer to one that may |
//! | `(%cells n)` | A pointer to `n` cells of empty lists that may change |
//! | `(%word 'tag datum)` | That word |
//! | `(%entry 'procedure)`, `(%entry 'procedure 'tag)` | The address of a micro-subroutine |
//! | `(%layout 'name)` | A fixnum of the memory map |
//! | `(%labels)` | For each label that a register can hold, the pair of it and its name's text |
//! | `(%text "name")` | A list of packed characters |

use eceval_datapath::{Tag, Word, numbers};
use num_bigint::{BigInt, Sign};
use rustc_hash::FxHashMap;

use super::builder::Lowered;
use super::{Lowering, Origin};
use crate::ir::Constant;
use crate::operations::{Body, CONSTANT_FORMS, DefinitionId, HelperId, Layer, Target};
use crate::source::{Datum, Diagnostic, Form, Number};
use crate::statics::{CellId, Region};

/// Constants that have been built, so that each is one object however often it is mentioned.
#[derive(Default)]
pub(super) struct Known {
    pub(super) definitions: FxHashMap<DefinitionId, Place>,
    /// The procedures that are values and capture nothing.
    pub(super) procedures: FxHashMap<(DefinitionId, HelperId), Constant>,
    /// Users' definitions, by whether the image can hold their values.
    pub(super) are_static: FxHashMap<DefinitionId, bool>,
    /// By the address of their text, which the library or the machine keeps alive.
    literals: FxHashMap<*const u8, (Datum, Constant)>,
}

/// Where the value of a top-level name is.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Constant(Constant),
    /// In the car of this cell.
    Cell(Constant),
}

pub(super) const NULL: Constant = Constant::Word(Word::NULL);

pub(super) fn needs_full(datum: &Datum) -> Diagnostic {
    Diagnostic::error(&datum.span, format!("the core language has no value like {}", datum.brief()))
        .with_help("use `--language full`")
}

impl Lowering<'_> {
    pub(super) fn symbol(&mut self, name: &str) -> Constant {
        Constant::Cell(self.library.symbol_tag(name), self.statics.symbol(name))
    }

    pub(super) fn literal(&mut self, datum: &Datum, layer: Layer) -> Lowered<Constant> {
        let identity = match &datum.form {
            Form::String(text) => text.as_ptr(),
            _ if !datum.parts().is_empty() => datum.parts().as_ptr().cast(),
            _ => return self.build(datum, layer),
        };
        if let Some((_, known)) = self.known.literals.get(&identity) {
            return Ok(*known);
        }
        let constant = self.build(datum, layer)?;
        self.known.literals.insert(identity, (datum.clone(), constant));
        Ok(constant)
    }

    fn build(&mut self, datum: &Datum, layer: Layer) -> Lowered<Constant> {
        let region = if layer == Layer::User { Region::Mutable } else { Region::Fixed };
        let full = self.options.full_language;
        Ok(match &datum.form {
            Form::Symbol(name) => self.symbol(name),
            Form::Boolean(value) => Constant::Word(Word::boolean(*value)),
            Form::Character(character) => Constant::Word(Word::new(Tag::CHAR, *character as u32)),
            Form::Number(number) if !full && number.fixnum().is_none() => return Err(needs_full(datum)),
            Form::Number(number) => self.number(number),
            Form::String(text) if full && layer == Layer::User => {
                let characters = text.chars().map(|character| Constant::Word(Word::new(Tag::CHAR, character as u32)));
                self.block(region, Tag::STRING, characters.collect())
            }
            Form::String(text) => {
                let text = self.statics.text(text);
                self.statics.cell(Region::Fixed, Tag::TEXT, [text, NULL])
            }
            Form::Vector(_) if !full => return Err(needs_full(datum)),
            Form::Vector(items) => {
                let items = items.iter().map(|item| self.build(item, layer)).collect::<Lowered<_>>()?;
                self.block(region, Tag::VECTOR, items)
            }
            Form::List(_) | Form::Dotted(_) => self.list(datum, region, |this, item| this.build(item, layer))?,
        })
    }

    fn number(&mut self, number: &Number) -> Constant {
        match number {
            Number::Exact(value) if value.is_integer() => self.integer(value.numer()),
            Number::Exact(value) => {
                let halves = [value.numer(), value.denom()].map(|part| self.integer(part));
                self.statics.cell(Region::Fixed, Tag::RATIO, halves)
            }
            Number::Float(value) => {
                let [exponent, high, low] = numbers::float_words(*value).map(Constant::Word);
                let significand = self.statics.cell(Region::Fixed, Tag::PAIR, [high, low]);
                self.statics.cell(Region::Fixed, Tag::FLONUM, [exponent, significand])
            }
        }
    }

    fn integer(&mut self, value: &BigInt) -> Constant {
        if let Some(small) = i64::try_from(value).ok().and_then(Word::fixnum) {
            return Constant::Word(small);
        }
        let limbs: Vec<_> = numbers::limbs(value.magnitude()).into_iter().map(Constant::Word).collect();
        let halves = [
            Constant::Word(Word::boolean(value.sign() == Sign::Minus)),
            self.statics.list(Region::Fixed, &limbs, NULL),
        ];
        self.statics.cell(Region::Fixed, Tag::BIGNUM, halves)
    }

    pub(super) fn block(&mut self, region: Region, tag: Tag, mut words: Vec<Constant>) -> Constant {
        words.insert(0, Constant::Word(Word(words.len() as u32)));
        words.resize(words.len().next_multiple_of(2), Constant::Word(Word(0)));
        Constant::Cell(tag, self.statics.object(region, words))
    }

    fn list(
        &mut self,
        list: &Datum,
        region: Region,
        mut element: impl FnMut(&mut Self, &Datum) -> Lowered<Constant>,
    ) -> Lowered<Constant> {
        let (items, tail) = list.split_tail();
        let items: Vec<_> = items.iter().map(|item| element(self, item)).collect::<Lowered<_>>()?;
        let tail = tail.map_or(Ok(NULL), |tail| element(self, tail))?;
        Ok(self.statics.list(region, &items, tail))
    }

    /// Where a top-level value or variable is.
    pub(super) fn place(&mut self, id: DefinitionId) -> Lowered<Place> {
        if let Some(&place) = self.known.definitions.get(&id) {
            return Ok(place);
        }
        let definition = self.library.definition(id);
        let value = match &definition.body {
            Body::Value(value) | Body::Variable(value) => value,
            Body::Unusable(reason) => return Err(reason.clone()),
            _ => return Err(Diagnostic::error(&definition.span, format!("`{}` is not a value", definition.name))),
        };
        if let (Some(("%static", [tag, car, cdr])), Body::Value(_), Layer::Library) =
            (value.as_form(), &definition.body, definition.layer)
        {
            // Named before it is filled in, because library procedures refer to themselves.
            let cell = self.statics.object(Region::Fixed, Vec::new());
            let place = Place::Constant(Constant::Cell(self.tag(tag)?, cell));
            self.known.definitions.insert(id, place);
            self.statics.objects[cell.0].words = vec![self.constant(car)?, self.constant(cdr)?];
            return Ok(place);
        }
        let known = match definition.layer {
            Layer::Library => Some(self.constant(value)?),
            Layer::User => self.static_value(id, value)?,
        };
        let place = match (known, &definition.body) {
            (Some(constant), Body::Value(_)) => Place::Constant(constant),
            _ => {
                let first = known.unwrap_or(Constant::Word(Word::UNASSIGNED));
                Place::Cell(self.statics.cell(Region::Mutable, Tag::PAIR, [first, NULL]))
            }
        };
        if known.is_none() {
            let routine = self.routine(Origin::Initializer(id));
            self.initializers.insert(id, routine);
        }
        self.known.definitions.insert(id, place);
        Ok(place)
    }

    /// A tag by its quoted name, or by its code.
    pub(super) fn tag(&self, quoted: &Datum) -> Lowered<Tag> {
        if let Ok(code) = quoted.to_string().parse() {
            return Ok(Tag(code));
        }
        let name = quoted.unquoted().unwrap_or(quoted).as_symbol().unwrap_or_default();
        self.library.tag(name).ok_or_else(|| Diagnostic::error(&quoted.span, format!("unknown tag {quoted}")))
    }

    /// A constant expression of the library.
    pub(super) fn constant(&mut self, form: &Datum) -> Lowered<Constant> {
        let not_constant = || Diagnostic::error(&form.span, format!("{} is not a constant", form.brief()));
        if let Some(name) = form.as_symbol() {
            let Some(Target::Definition { id, .. }) = self.library.lookup(name, Layer::Library) else {
                return Err(not_constant());
            };
            return if let Place::Constant(constant) = self.place(id)? { Ok(constant) } else { Err(not_constant()) };
        }
        match form.as_form() {
            None => self.literal(form, Layer::Library),
            Some(("quote", [datum])) => self.literal(datum, Layer::Library),
            Some(("quasiquote", [template])) => self.template(template),
            Some((keyword, operands)) if CONSTANT_FORMS.contains(&keyword) => {
                self.constant_form(keyword, operands)?.ok_or_else(not_constant)
            }
            Some(_) => Err(not_constant()),
        }
    }

    fn constant_form(&mut self, keyword: &str, operands: &[Datum]) -> Lowered<Option<Constant>> {
        let name = operands.first().and_then(Datum::unquoted).and_then(Datum::as_symbol).unwrap_or_default();
        Ok(match (keyword, operands) {
            ("%static" | "%mutable", [tag, car, cdr]) => {
                let halves = [self.constant(car)?, self.constant(cdr)?];
                Some(self.statics.cell(
                    if keyword == "%static" { Region::Fixed } else { Region::Mutable },
                    self.tag(tag)?,
                    halves,
                ))
            }
            ("%cells", [count]) => match self.constant(count)? {
                Constant::Word(count) => {
                    let cells = self.statics.object(Region::Mutable, vec![NULL; 2 * count.datum() as usize]);
                    Some(Constant::Cell(Tag::PAIR, cells))
                }
                _ => None,
            },
            ("%word", [tag, datum]) => match self.constant(datum)? {
                Constant::Word(datum) => Some(Constant::Word(Word::new(self.tag(tag)?, datum.0))),
                Constant::Cell(_, cell) => Some(Constant::Cell(self.tag(tag)?, cell)),
                _ => None,
            },
            ("%entry", [_, tag @ ..]) => {
                let tag = tag.first().map_or(Ok(Tag::LABEL), |tag| self.tag(tag))?;
                Some(Constant::Entry(tag, self.routine(Origin::Helper(self.definition(name)?, 0))))
            }
            ("%labels", []) => {
                let labels: Vec<_> = self.labels().map(|(entrance, name)| (entrance, name.to_owned())).collect();
                let entry = |(entrance, name): (_, String)| {
                    let halves = [Constant::Label(entrance), self.statics.text(&name)];
                    self.statics.cell(Region::Fixed, Tag::PAIR, halves)
                };
                let entries: Vec<_> = labels.into_iter().map(entry).collect();
                Some(self.statics.list(Region::Fixed, &entries, NULL))
            }
            ("%layout", [_]) => Some(self.statics.layout(name)),
            ("%text", [Datum { form: Form::String(text), .. }]) => Some(self.statics.text(text)),
            _ => None,
        })
    }

    fn template(&mut self, template: &Datum) -> Lowered<Constant> {
        match (template.as_form(), &template.form) {
            (Some(("unquote", [value])), _) => self.constant(value),
            // `(a . ,b)` reads as `(a unquote b)`.
            (_, Form::List(items)) if items.len() > 2 && items[items.len() - 2].as_symbol() == Some("unquote") => {
                let (head, tail) = items.split_at(items.len() - 2);
                let head: Vec<_> = head.iter().map(|item| self.template(item)).collect::<Lowered<_>>()?;
                let tail = self.constant(&tail[1])?;
                Ok(self.statics.list(Region::Fixed, &head, tail))
            }
            (_, Form::List(_) | Form::Dotted(_)) => self.list(template, Region::Fixed, Self::template),
            _ => self.literal(template, Layer::Library),
        }
    }

    /// Gives the symbols of the global environment their first values.
    pub(super) fn bind_globals(&mut self) -> Lowered {
        for (name, value) in &self.library.globals {
            let value = self.constant(value)?;
            let CellId(index) = self.statics.symbol(name);
            self.statics.objects[index].words[0] = value;
            let symbol = self.symbol(name);
            self.need(symbol);
            self.need(value);
        }
        Ok(())
    }
}
