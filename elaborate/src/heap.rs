//! The chip's memory, looked at as a debugger would.

use std::sync::Arc;

use eceval_controller_synth::machine::parse::is_instruction;
use eceval_controller_synth::source::{Datum, SourceFile, Span, read_one};
use eceval_datapath::{Cell, Notation, Tag, Word};
use rustc_hash::FxHashMap;

use crate::chip::Chip;
use crate::unfolding::is_unquotation;

/// What a word is, to a machine.
pub(crate) enum Value {
    Atom(Datum),
    /// A pair or a vector.
    Compound,
    /// A cell that is no pair, and the operation that makes such a one of a pair.
    Tagged(&'static str),
    Closure {
        text: Word,
        environment: Word,
    },
    /// What the run-time library has under this name.
    BuiltIn(Arc<str>),
    /// Whatever some other file, or the library, has under the name of this symbol.
    StandIn(Word),
    /// What this expression will give on the real chip.
    Deferred(Word),
    /// The step of this number failed to give it.
    Failed(usize),
    /// What it is, if hardware cannot have it.
    Impossible(&'static str),
}

pub(crate) const RESULT_OF_A_RUN: &str = "what only a run of a machine could give";

/// A variable, by the cell whose car is its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub(crate) symbol: Word,
    pub(crate) cell: u32,
}

impl Variable {
    pub(crate) fn global(symbol: Word) -> Self {
        Self { symbol, cell: symbol.datum() }
    }

    pub(crate) fn is_global(self) -> bool {
        self.cell == self.symbol.datum()
    }
}

pub(crate) struct Heap<'a> {
    chip: &'a Chip,
    /// For a pair that was read from a file: the place of its car, and that of its list.
    places: FxHashMap<u32, (Span, Span)>,
    /// Where each symbol first stands among instructions.
    labels: FxHashMap<Word, Span>,
    /// The instructions that are written with `unquote` in them, and so are made anew as the file runs.
    pub(crate) templates: Vec<Datum>,
    built_ins: FxHashMap<Word, Arc<str>>,
    wrapped: FxHashMap<Word, Word>,
    /// What every stand-in has for its body, and the environment of the recorder's own procedures.
    stand_in_body: Word,
    recorder: Word,
}

impl<'a> Heap<'a> {
    pub(crate) fn new(chip: &'a Chip) -> Self {
        let mut procedures: Vec<_> = chip.built_in_symbols().filter(|(.., value)| is_procedure(*value)).collect();
        // Of two names for one procedure, the shorter wins.
        procedures.sort_by_key(|(_, name, _)| std::cmp::Reverse(name.len()));
        let built_ins = procedures.into_iter().map(|(_, name, value)| (value, name.into())).collect();
        let (places, labels) = Default::default();
        Self {
            chip,
            places,
            labels,
            templates: Vec::new(),
            wrapped: FxHashMap::default(),
            built_ins,
            stand_in_body: Word::NULL,
            recorder: Word::NULL,
        }
    }

    /// `wrappers` is a list of (wrapper . procedure), and `replacements` one of (name . procedure).
    pub(crate) fn note_recorder(&mut self, stand_in: Word, wrappers: Word, replacements: Word) {
        self.wrapped = self.items(wrappers).into_iter().map(|pair| self.cell(pair).into()).collect();
        let [text, environment] = self.cell(stand_in);
        (self.stand_in_body, self.recorder) = (self.cell(text)[1], self.cell(environment)[1]);
        for [name, procedure] in self.items(replacements).into_iter().map(|pair| self.cell(pair)).collect::<Vec<_>>() {
            self.built_ins.insert(procedure, self.name(name).into());
        }
    }

    /// Says that `word` is what the chip read of `datum`.
    pub(crate) fn note_source(&mut self, word: Word, datum: &Datum) {
        if is_instruction(datum) && datum.any(&mut is_unquotation) {
            self.templates.push(datum.clone());
        }
        let has_instructions = datum.parts().iter().any(crate::written::is_surely_instruction);
        for (part, pair) in
            datum.split_tail().0.iter().zip(self.pairs(word).take(datum.parts().len()).collect::<Vec<_>>())
        {
            let item = self.cell(pair)[0];
            self.places.insert(pair.datum(), (part.span.clone(), datum.span.clone()));
            if has_instructions && item.is_symbol() {
                self.labels.entry(item).or_insert_with(|| part.span.clone());
            }
            self.note_source(item, part);
        }
    }

    pub(crate) fn cell(&self, pointer: Word) -> Cell {
        self.chip.cell(pointer.datum())
    }

    fn with_notation<T>(&self, look: impl FnOnce(Notation) -> T) -> T {
        look(Notation::new(self.chip.design(), &|address| self.chip.cell(address)))
    }

    pub(crate) fn name(&self, symbol: Word) -> String {
        self.with_notation(|notation| notation.text(self.cell(symbol)[1]))
    }

    pub(crate) fn brief(&self, word: Word) -> String {
        self.with_notation(|notation| notation.limited(60).write(word))
    }

    /// Whether it is one of the symbols that the reader finds in the start-up image, or a keyword that stands for one.
    pub(crate) fn is_built_in_symbol(&self, symbol: Word) -> bool {
        let image = &self.chip.design().image;
        symbol.tag() != Tag::SYMBOL || symbol.datum() < image.start + image.symbols
    }

    pub(crate) fn value_of(&self, variable: Variable) -> Word {
        self.chip.cell(variable.cell)[0]
    }

    /// Whether a global has a value that the chip did not start with.
    pub(crate) fn has_changed(&self, variable: Variable) -> bool {
        let first = self.chip.design().image.cell(variable.cell).map_or(Word::UNBOUND, |[value, _]| value);
        self.value_of(variable) != first
    }

    /// The pairs of a list. A circle is cut off at a length that no list has.
    pub(crate) fn pairs(&self, list: Word) -> impl Iterator<Item = Word> {
        let is_pair = |word: &Word| word.tag() == Tag::PAIR;
        let pairs =
            std::iter::successors(Some(list).filter(is_pair), move |&it| Some(self.cell(it)[1]).filter(is_pair));
        pairs.take(self.chip.design().memory.cells as usize)
    }

    /// The cars of a list, or the elements of a vector.
    pub(crate) fn items(&self, compound: Word) -> Vec<Word> {
        match compound.tag() {
            Tag::VECTOR => self.with_notation(|notation| notation.block(compound)),
            _ => self.pairs(compound).map(|pair| self.cell(pair)[0]).collect(),
        }
    }

    /// What follows the pairs of a list.
    pub(crate) fn tail(&self, list: Word) -> Word {
        self.pairs(list).last().map_or(list, |last| self.cell(last)[1])
    }

    pub(crate) fn variable(&self, symbol: Word, environment: Word) -> Variable {
        let mut bindings = self.items(environment).into_iter().flat_map(|frame| {
            let [names, values] = self.cell(frame);
            self.items(names).into_iter().zip(self.pairs(values))
        });
        let local = bindings.find(|&(name, _)| name == symbol);
        local.map_or(Variable::global(symbol), |(_, pair)| Variable { symbol, cell: pair.datum() })
    }

    pub(crate) fn value(&self, word: Word) -> Value {
        let word = self.wrapped.get(&word).copied().unwrap_or(word);
        if let Some(name) = self.built_ins.get(&word) {
            return Value::BuiltIn(name.clone());
        }
        match word.tag() {
            _ if word.is_fixnum() => Value::Atom(Datum::integer(word.signed().into())),
            _ if word.is_symbol() => Value::Atom(Datum::symbol(&self.name(word))),
            Tag::PAIR | Tag::VECTOR => Value::Compound,
            Tag::CLOSURE => self.closure(word),
            // One that only the library's own macros and procedures can name.
            _ if is_procedure(word) => {
                Value::BuiltIn(format!("%{}", self.name(self.cell(self.cell(word)[1])[0])).into())
            }
            Tag::UNSPECIFIED => Value::BuiltIn("%unspecified".into()),
            Tag::EOF => Value::BuiltIn("%eof".into()),
            Tag::GLOBAL_ENVIRONMENT => Value::BuiltIn("user-initial-environment".into()),
            Tag::PROMISE => Value::Tagged("%promise"),
            Tag::RECORD if ["macro", "special-form", "link"].contains(&&*self.brief(self.cell(word)[0])) => {
                Value::Impossible("a macro")
            }
            Tag::RECORD => Value::Tagged("%record"),
            _ => match read_one(&SourceFile::new("", self.with_notation(|notation| notation.write(word)))) {
                Ok(atom) if atom.as_symbol().is_none() => Value::Atom(atom.form.into()),
                _ => Value::Impossible("no value"),
            },
        }
    }

    fn closure(&self, word: Word) -> Value {
        let [text, environment] = self.cell(word);
        if self.cell(text)[1] == self.stand_in_body {
            let what = self.cell(self.cell(self.cell(environment)[0])[1])[0];
            return match what.tag() {
                _ if what.is_symbol() => Value::StandIn(what),
                _ if what.is_fixnum() => Value::Failed(what.datum() as usize),
                Tag::PAIR => Value::Deferred(self.cell(what)[0]),
                _ => Value::Impossible(RESULT_OF_A_RUN),
            };
        }
        match self.pairs(environment).any(|outer| outer == self.recorder) {
            true => Value::Impossible("a part of the simulator"),
            false => Value::Closure { text, environment },
        }
    }

    /// The place of the car of `pair`.
    pub(crate) fn place_of_item(&self, pair: Word) -> Option<&Span> {
        self.places.get(&pair.datum()).map(|(item, _)| item).filter(|span| span.file().is_some())
    }

    /// The place of the list that `pair` is part of, or else that of a label.
    pub(crate) fn place(&self, word: Word) -> Option<&Span> {
        let of_list = || self.places.get(&word.datum()).filter(|_| word.tag() == Tag::PAIR).map(|(_, list)| list);
        self.labels.get(&word).or_else(of_list).filter(|span| span.file().is_some())
    }
}

fn is_procedure(word: Word) -> bool {
    matches!(word.tag(), Tag::UNARY_PRIMITIVE | Tag::BINARY_PRIMITIVE | Tag::GENERAL_PRIMITIVE | Tag::CLOSURE)
}
