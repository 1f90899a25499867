//! Walks all that a machine's values lead to, to find what is shared and which variables are assigned.

use std::sync::Arc;

use eceval_controller_synth::source::{Datum, Span};
use eceval_datapath::{Tag, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Namer;
use crate::code::{Use, uses};
use crate::findings::Findings;
use crate::heap::{Value, Variable};

/// What a name in a procedure's text stands for.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Variable(Variable),
    /// A macro has put the thing itself there.
    Object(Word),
}

pub(crate) struct Survey<'a> {
    findings: &'a Findings<'a>,
    namer: &'a Namer,
    /// How many things point to each.
    pub(crate) references: FxHashMap<Word, usize>,
    /// In the order in which they were met.
    pub(crate) variables: Vec<Variable>,
    pub(crate) assigned: FxHashSet<Variable>,
    /// The names whose earlier meanings are still in use, though a file has defined them anew.
    pub(crate) displaced: FxHashSet<Arc<str>>,
    /// The `lambda` of each closure, and the expression of each deferred value. `None` if it is no tree.
    pub(crate) texts: FxHashMap<Word, Option<Datum>>,
    /// For the symbols that macros make, and the objects that they put in code, names that nothing else has.
    spellings: FxHashMap<Word, Arc<str>>,
    words: FxHashMap<Arc<str>, Word>,
    seen: FxHashSet<Variable>,
    waiting: Vec<(Word, Span)>,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(findings: &'a Findings<'a>, namer: &'a Namer) -> Self {
        Self {
            findings,
            namer,
            references: FxHashMap::default(),
            variables: Vec::new(),
            assigned: FxHashSet::default(),
            displaced: FxHashSet::default(),
            texts: FxHashMap::default(),
            spellings: findings.symbols.iter().map(|(name, &word)| (word, name.clone())).collect(),
            words: findings.symbols.clone(),
            seen: FxHashSet::default(),
            waiting: Vec::new(),
        }
    }

    pub(crate) fn fresh_name(&self, stem: &str) -> Arc<str> {
        self.namer.fresh(stem, |name| self.findings.symbols.contains_key(name))
    }

    pub(crate) fn spelling(&mut self, word: Word) -> Arc<str> {
        if let Some(name) = self.spellings.get(&word) {
            return name.clone();
        }
        let heap = &self.findings.heap;
        let name = match word.is_symbol() {
            true if heap.is_built_in_symbol(word) => heap.name(word).into(),
            true => self.fresh_name(&heap.name(word)),
            false => self.fresh_name("object"),
        };
        self.words.entry(name.clone()).or_insert(word);
        self.spellings.insert(word, name.clone());
        name
    }

    /// `None` for a name that the procedure's own parameters hide.
    pub(crate) fn meaning(&self, name: &Datum, text: &Datum, environment: Word) -> Option<Meaning> {
        let (fixed, rest) = text.as_lambda().map_or((&[][..], None), |(parameters, _)| parameters.split_tail());
        let is_hidden = fixed.iter().chain(rest).any(|parameter| parameter.as_symbol() == name.as_symbol());
        let &word = self.words.get(name.as_symbol()?).filter(|_| !is_hidden)?;
        Some(match word.is_symbol() {
            true => Meaning::Variable(self.findings.heap.variable(word, environment)),
            false => Meaning::Object(word),
        })
    }

    pub(crate) fn add_value(&mut self, word: Word, place: &Span) {
        self.waiting.push((word, place.clone()));
        self.finish();
    }

    pub(crate) fn add_variable(&mut self, variable: Variable, place: &Span) {
        self.meet(variable, place);
        self.finish();
    }

    /// Whether a file has given the variable a value.
    pub(crate) fn is_defined(&self, variable: Variable) -> bool {
        let (heap, value) = (&self.findings.heap, self.findings.heap.value_of(variable));
        !variable.is_global()
            || heap.has_changed(variable)
                && match heap.value(value) {
                    Value::StandIn(symbol) => symbol != variable.symbol,
                    Value::BuiltIn(name) => *name != heap.name(variable.symbol),
                    _ => value != Word::UNBOUND,
                }
    }

    fn meet(&mut self, variable: Variable, place: &Span) {
        if self.is_defined(variable) && self.seen.insert(variable) {
            self.variables.push(variable);
            self.waiting.push((self.findings.heap.value_of(variable), place.clone()));
        }
    }

    fn finish(&mut self) {
        let heap = &self.findings.heap;
        while let Some((word, place)) = self.waiting.pop() {
            let value = heap.value(word);
            if matches!(value, Value::Atom(_)) {
                continue;
            }
            let references = self.references.entry(word).or_default();
            *references += 1;
            match value {
                _ if *references > 1 => {}
                Value::Compound | Value::Tagged(_) => {
                    let parts = if word.tag() == Tag::VECTOR { heap.items(word) } else { heap.cell(word).to_vec() };
                    self.waiting.extend(parts.into_iter().map(|part| (part, place.clone())));
                }
                Value::Closure { text, environment } => {
                    let place = heap.place(heap.cell(text)[1]).unwrap_or(&place);
                    let parts = self.code(text, place);
                    let lambda = parts.map(|parts| Datum::dotted(vec![Datum::symbol("lambda")], parts).at(place));
                    self.read_text(word, lambda, environment);
                }
                Value::Deferred(expression) => {
                    let text = self.code(expression, &place);
                    self.read_text(word, text, Word::NULL);
                }
                Value::BuiltIn(name) => drop(self.displaced.insert(name)),
                Value::Atom(_) | Value::StandIn(_) | Value::Failed(_) | Value::Impossible(_) => {}
            }
        }
    }

    fn code(&mut self, word: Word, place: &Span) -> Option<Datum> {
        self.findings.heap.code(word, place, &mut |leaf| Some(Datum::symbol(&self.spelling(leaf)))).ok()
    }

    fn read_text(&mut self, word: Word, text: Option<Datum>, environment: Word) {
        let heap = &self.findings.heap;
        for (text, (name, how)) in text.iter().flat_map(|text| uses(text).into_iter().map(move |it| (text, it))) {
            match self.meaning(&name, text, environment) {
                Some(Meaning::Variable(variable)) => {
                    self.assigned.extend((how == Use::Assigned).then_some(variable));
                    self.meet(variable, &name.span);
                    // `(define old f) (define (f x) (old x))`, with no `f` in these files before.
                    if let Value::StandIn(symbol) = heap.value(heap.value_of(variable))
                        && heap.value_of(Variable::global(symbol)) == word
                    {
                        self.displaced.insert(heap.name(symbol).into());
                    }
                }
                Some(Meaning::Object(object)) => self.waiting.push((object, name.span)),
                None => {}
            }
        }
        self.texts.insert(word, text);
    }
}
