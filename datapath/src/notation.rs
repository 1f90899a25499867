//! Words as Scheme data, for the host's view of registers and memory.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use crate::{Cell, Design, Tag, Word, character_literal, numbers, string_literal, symbol_literal, text};

/// Writes words as `write` does, reading cells through `memory`. Any bit pattern is safe.
pub struct Notation<'a> {
    design: &'a Design,
    memory: &'a dyn Fn(u32) -> Cell,
    limit: usize,
}

/// What is still to be written. A list of these stands in for recursion, so depth costs no stack.
enum Pending {
    Datum(Word),
    Rest(Word),
    Text(&'static str),
}

impl<'a> Notation<'a> {
    pub fn new(design: &'a Design, memory: &'a dyn Fn(u32) -> Cell) -> Self {
        // Shared structure can print far longer than it is, so even "no limit" has one.
        Self { design, memory, limit: 1 << 26 }
    }

    /// Cuts the text short, with an ellipsis, after about this many bytes.
    pub fn limited(self, limit: usize) -> Self {
        Self { limit: limit.min(self.limit), ..self }
    }

    /// Like [`Notation::write`], but a string stands bare.
    pub fn display(&self, word: Word) -> String {
        self.string(word).unwrap_or_else(|| self.write(word))
    }

    pub fn write(&self, word: Word) -> String {
        let cyclic = self.cycle_entries(word);
        let mut labels = HashMap::new();
        let mut out = String::new();
        let mut pending = vec![Pending::Datum(word)];
        while let Some(item) = pending.pop() {
            if out.len() > self.limit {
                return out + "…";
            }
            match item {
                Pending::Text(text) => out += text,
                Pending::Rest(Word::NULL) => out += ")",
                Pending::Rest(rest) if rest.tag() == Tag::PAIR && !cyclic.contains(&rest) => {
                    let [car, cdr] = self.cell(rest);
                    pending.extend([Pending::Rest(cdr), Pending::Datum(car), Pending::Text(" ")]);
                }
                Pending::Rest(rest) => pending.extend([Pending::Text(")"), Pending::Datum(rest), Pending::Text(" . ")]),
                Pending::Datum(datum) => {
                    if let Some(label) = labels.get(&datum) {
                        let _ = write!(out, "#{label}#");
                        continue;
                    }
                    if cyclic.contains(&datum) {
                        let _ = write!(out, "#{}=", labels.len());
                        labels.insert(datum, labels.len());
                    }
                    self.open(datum, &mut out, &mut pending);
                }
            }
        }
        out
    }

    fn open(&self, datum: Word, out: &mut String, pending: &mut Vec<Pending>) {
        match datum.tag() {
            Tag::PAIR => {
                let [car, cdr] = self.cell(datum);
                pending.extend([Pending::Rest(cdr), Pending::Datum(car), Pending::Text("(")]);
            }
            Tag::VECTOR => {
                *out += "#(";
                pending.push(Pending::Text(")"));
                for (index, element) in self.block(datum).into_iter().enumerate().rev() {
                    pending.push(Pending::Datum(element));
                    pending.extend((index > 0).then_some(Pending::Text(" ")));
                }
            }
            _ => *out += &self.atom(datum),
        }
    }

    /// The pairs and vectors that contain themselves.
    fn cycle_entries(&self, root: Word) -> HashSet<Word> {
        let mut entries = HashSet::new();
        let mut on_path = HashMap::new();
        let mut work = vec![(root, true)];
        while let Some((word, entering)) = work.pop() {
            if on_path.len() > self.limit {
                break;
            }
            if !matches!(word.tag(), Tag::PAIR | Tag::VECTOR) {
                continue;
            }
            match on_path.get(&word) {
                _ if !entering => drop(on_path.insert(word, false)),
                Some(true) => drop(entries.insert(word)),
                Some(false) => {}
                None => {
                    on_path.insert(word, true);
                    work.push((word, false));
                    let parts = if word.tag() == Tag::PAIR { self.cell(word).to_vec() } else { self.block(word) };
                    work.extend(parts.into_iter().rev().map(|part| (part, true)));
                }
            }
        }
        entries
    }

    fn atom(&self, word: Word) -> String {
        if let Some(string) = self.string(word) {
            return string_literal(&string);
        }
        match word.tag() {
            _ if word.is_fixnum() => word.signed().to_string(),
            _ if word.is_symbol() => symbol_literal(&self.text(self.cell(word)[1])),
            Tag::NULL => "()".into(),
            Tag::FALSE => "#f".into(),
            Tag::TRUE => "#t".into(),
            Tag::UNASSIGNED => "*unassigned*".into(),
            Tag::CHAR => character_literal(character(word)),
            Tag::LABEL => match self.design.labels.get(&word.datum()) {
                Some(name) => format!("#<label {name}>"),
                None => format!("#<label {}>", word.datum()),
            },
            Tag::UNARY_PRIMITIVE | Tag::BINARY_PRIMITIVE | Tag::GENERAL_PRIMITIVE => {
                let [name, _] = self.cell(self.cell(word)[1]);
                format!("#<primitive {}>", self.text(self.cell(name)[1]))
            }
            Tag::BIGNUM => self.integer(word),
            Tag::RATIO => self.cell(word).map(|part| self.integer(part)).join("/"),
            Tag::FLONUM => {
                let [exponent, significand] = self.cell(word);
                let [high, low] = self.cell(significand);
                numbers::float_literal(numbers::float([exponent, high, low]))
            }
            Tag::CLOSURE => "#<procedure>".into(),
            tag => format!("#<{}>", self.design.tag_name(tag)),
        }
    }

    fn integer(&self, word: Word) -> String {
        if word.is_fixnum() {
            return word.signed().to_string();
        }
        let [negative, limbs] = self.cell(word);
        let limbs: Vec<_> = self.elements(limbs).collect();
        // The limbs that a limit cuts off are the most significant, so the rest would give wrong digits.
        if limbs.len() >= self.longest() {
            return "#<bignum>".into();
        }
        format!("{}{}", if negative == Word::FALSE { "" } else { "-" }, numbers::natural(&limbs))
    }

    fn string(&self, word: Word) -> Option<String> {
        match word.tag() {
            Tag::TEXT => Some(self.text(self.cell(word)[0])),
            Tag::STRING => Some(self.block(word).into_iter().map(character).collect()),
            _ => None,
        }
    }

    fn cell(&self, pointer: Word) -> Cell {
        (self.memory)(pointer.datum())
    }

    /// No list or block is longer than this; it stops a walk through memory that is being collected.
    fn longest(&self) -> usize {
        self.limit.min(2 * (self.design.memory.cells as usize + self.design.image.cells.len()))
    }

    fn elements(&self, list: Word) -> impl Iterator<Item = Word> {
        let pairs = std::iter::successors(Some(list), |&pair| Some(self.cell(pair)[1]));
        pairs.take_while(|pair| pair.tag() == Tag::PAIR).take(self.longest()).map(|pair| self.cell(pair)[0])
    }

    /// Unpacks a list of packed characters.
    pub fn text(&self, list: Word) -> String {
        text::unpack(self.elements(list))
    }

    /// The elements of a vector or a string.
    pub fn block(&self, pointer: Word) -> Vec<Word> {
        let length = (self.cell(pointer)[0].datum() as usize).min(self.longest()) as u32;
        (1..=length).map(|index| (self.memory)(pointer.datum() + index / 2)[index as usize % 2]).collect()
    }
}

fn character(word: Word) -> char {
    char::from_u32(word.datum()).unwrap_or(char::REPLACEMENT_CHARACTER)
}
