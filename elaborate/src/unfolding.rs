//! Makes text of what is in the heap, with the places in the files that it came from.

use eceval_controller_synth::source::{Datum, Form, Span};
use eceval_datapath::{Tag, Word};

use crate::heap::{Heap, Value};

/// As deep as a file may nest, and a little more for what macros add.
const DEEPEST: usize = 400;
/// Shared structure can unfold to far more than the heap holds.
const MOST_PARTS: usize = 8_000_000;

/// What to make of a symbol, or of a word that is no datum.
pub(crate) type Leaf<'a> = &'a mut dyn FnMut(Word) -> Option<Datum>;

impl Heap<'_> {
    /// As data. What has no place of its own gets `place`. The error is the word that is no datum.
    pub(crate) fn datum(&self, word: Word, place: &Span) -> Result<Datum, Word> {
        Unfolding { heap: self, leaf: None, parts: 0 }.datum(word, place, 0)
    }

    /// The same, and an instruction that a template has made gets the template's place.
    pub(crate) fn statement(&self, word: Word, place: &Span) -> Result<Datum, Word> {
        let datum = self.datum(word, place)?;
        let mut templates = self.templates.iter().filter(|_| self.place(word).is_none());
        Ok(templates.find_map(|template| placed_as(&datum, template)).unwrap_or(datum))
    }

    /// As code, with `leaf` asked about everything that is not quoted data.
    pub(crate) fn code(&self, word: Word, place: &Span, leaf: Leaf) -> Result<Datum, Word> {
        Unfolding { heap: self, leaf: Some(leaf), parts: 0 }.datum(word, place, 0)
    }
}

pub(crate) fn is_unquotation(datum: &Datum) -> bool {
    matches!(datum.as_form(), Some(("unquote" | "unquote-splicing", _)))
}

/// With the places of `template`, if that could have made it.
fn placed_as(datum: &Datum, template: &Datum) -> Option<Datum> {
    let (parts, patterns) = (datum.parts(), template.parts());
    match (&datum.form, patterns.iter().position(|it| matches!(it.as_form(), Some(("unquote-splicing", _))))) {
        _ if is_unquotation(template) => Some(datum.clone().at(&template.span)),
        (Form::List(_), splice) if splice.map_or(parts.len() == patterns.len(), |fixed| fixed <= parts.len()) => {
            let pattern = |place: usize| &patterns[splice.map_or(place, |fixed| place.min(fixed))];
            let placed = parts.iter().enumerate().map(|(place, part)| placed_as(part, pattern(place)));
            Some(Datum::list(placed.collect::<Option<Vec<_>>>()?).at(&template.span))
        }
        _ => (datum.to_string() == template.to_string()).then(|| datum.clone().at(&template.span)),
    }
}

/// Makes a tree of what may be a graph.
struct Unfolding<'a, 'b> {
    heap: &'a Heap<'a>,
    /// `None` within data.
    leaf: Option<Leaf<'b>>,
    parts: usize,
}

impl Unfolding<'_, '_> {
    fn datum(&mut self, word: Word, place: &Span, depth: usize) -> Result<Datum, Word> {
        self.parts += 1;
        let datum = match (self.heap.value(word), &mut self.leaf) {
            _ if depth > DEEPEST || self.parts > MOST_PARTS => return Err(word),
            (Value::Compound, _) => return self.compound(word, place, depth),
            (Value::Atom(_), Some(leaf)) if word.is_symbol() => leaf(word),
            (Value::Atom(atom), _) => Some(atom),
            (_, leaf) => leaf.as_mut().and_then(|leaf| leaf(word)),
        };
        datum.map(|datum| datum.at(place)).ok_or(word)
    }

    fn compound(&mut self, word: Word, place: &Span, depth: usize) -> Result<Datum, Word> {
        let (heap, items) = (self.heap, self.heap.items(word));
        // A list that a program has built is placed by the first part of it that was written.
        let place = heap
            .place(word)
            .or_else(|| items.iter().find_map(|&it| heap.place(it).filter(|_| !it.is_symbol())))
            .unwrap_or(place);
        let is_quotation = matches!(items[..], [head, _] if head.is_symbol() && heap.name(head) == "quote");
        if self.leaf.is_some() && is_quotation && !matches!(heap.value(items[1]), Value::Atom(_) | Value::Compound) {
            return self.datum(items[1], place, depth);
        }
        let leaf = self.leaf.take_if(|_| is_quotation || word.tag() == Tag::VECTOR);
        let places = heap.pairs(word).map(|pair| heap.place_of_item(pair)).chain(std::iter::repeat(None));
        let parts = items.iter().zip(places).map(|(&item, own)| self.datum(item, own.unwrap_or(place), depth + 1));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let datum = match (word.tag(), heap.tail(word)) {
            (Tag::VECTOR, _) => Form::Vector(parts.into()).into(),
            (_, tail) if tail.tag() == Tag::PAIR => return Err(word),
            (_, tail) => Datum::dotted(parts, self.datum(tail, place, depth + 1)?),
        };
        self.leaf = self.leaf.take().or(leaf);
        Ok(datum.at(place))
    }
}
