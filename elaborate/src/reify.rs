//! Writes values of the heap as definitions, in the Scheme of operations.
//!
//! ```text
//! (define (adding k) (lambda (x) (+ x k)))          (define k/1 7)
//! (define step (adding 7))                    =>    (define (step x) (+ x k/1))
//! (define steps (list step step))                   (define steps `(,step ,step))
//! ```
//!
//! So what a closure holds is a constant to the compiler, and a call of it is a call of a known procedure.

use std::sync::Arc;

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::source::{Datum, Form, Span};
use eceval_datapath::{Tag, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::renamed;
use crate::findings::Findings;
use crate::heap::{Value, Variable};
use crate::survey::{Meaning, Survey};

/// Data that nests deeper is given a name, so that its text can be read back.
const DEEPEST_TEMPLATE: usize = 100;
/// Of definitions that are being written, each for the one before. The compiler recurses on them too.
const LONGEST_CHAIN: usize = 500;

pub(crate) struct Reifier<'a> {
    findings: &'a Findings<'a>,
    survey: Survey<'a>,
    /// For a value, a variable that has it for good, and so lends it its name.
    holders: FxHashMap<Word, Variable>,
    variable_names: FxHashMap<Variable, Arc<str>>,
    value_names: FxHashMap<Word, Arc<str>>,
    /// The variables that have been written, or will be in their turn.
    in_hand: FxHashSet<Variable>,
    chain: usize,
    pub(crate) definitions: Vec<Datum>,
    pub(crate) unusable: Vec<(Arc<str>, Diagnostic)>,
}

impl<'a> Reifier<'a> {
    /// Writes `globals`, in their order. The survey has been through them, and all else that will be asked for.
    pub(crate) fn new(findings: &'a Findings<'a>, survey: Survey<'a>, globals: &[(Variable, &Span)]) -> Self {
        let variables = globals.iter().map(|(variable, _)| variable).chain(&survey.variables);
        let lasting = variables.filter(|it| !survey.assigned.contains(it) && survey.is_defined(**it));
        let holders = lasting.rev().map(|&variable| (findings.heap.value_of(variable), variable)).collect();
        let mut this = Self {
            findings,
            survey,
            holders,
            variable_names: FxHashMap::default(),
            value_names: FxHashMap::default(),
            in_hand: globals.iter().map(|&(variable, _)| variable).collect(),
            chain: 0,
            definitions: Vec::new(),
            unusable: Vec::new(),
        };
        globals.iter().for_each(|&(variable, place)| this.write_variable(variable, place));
        this
    }

    /// Its name at the top level. It is written, unless it is in hand.
    pub(crate) fn variable(&mut self, variable: Variable, place: &Span) -> Datum {
        if self.in_hand.insert(variable) {
            self.write_variable(variable, place);
        }
        Datum::symbol(&self.variable_name(variable)).at(place)
    }

    fn variable_name(&mut self, variable: Variable) -> Arc<str> {
        if let Some(name) = self.variable_names.get(&variable) {
            return name.clone();
        }
        let spelling = self.survey.spelling(variable.symbol);
        let is_displaced = self.survey.displaced.contains(&spelling) && self.survey.is_defined(variable);
        let name = match variable.is_global() && !is_displaced {
            true => spelling,
            false => self.survey.fresh_name(&self.findings.heap.name(variable.symbol)),
        };
        self.variable_names.insert(variable, name.clone());
        name
    }

    fn write_variable(&mut self, variable: Variable, place: &Span) {
        if !self.survey.is_defined(variable) {
            return;
        }
        let (name, value) = (self.variable_name(variable), self.findings.heap.value_of(variable));
        if self.holders.get(&value) == Some(&variable) {
            return self.write(name, value, place);
        }
        let expression = self.expression(value, &name, place);
        self.define(&name, expression, place);
    }

    fn define(&mut self, name: &str, expression: Datum, place: &Span) {
        let name = Datum::symbol(name).at(place);
        self.definitions.push(match expression.as_lambda() {
            Some((parameters, body)) => {
                let target = Datum::dotted(vec![name], parameters.clone()).at(&parameters.span);
                Datum::form("define", [target].into_iter().chain(body.iter().cloned())).at(&expression.span)
            }
            None => Datum::form("define", [name, expression]).at(place),
        });
    }

    fn write(&mut self, name: Arc<str>, word: Word, place: &Span) {
        match self.text(word, &name, place) {
            Ok(expression) => self.define(&name, expression, place),
            Err(reason) => self.unusable.push((name, reason)),
        }
    }

    /// An expression that makes the value anew.
    fn text(&mut self, word: Word, name: &str, place: &Span) -> Result<Datum, Diagnostic> {
        let stem = name.split('/').next().unwrap_or(name);
        let refusal = |what: &str| Diagnostic::error(place, format!("`{stem}` has {what}, which hardware cannot have"));
        if self.chain > LONGEST_CHAIN {
            return Err(refusal("data that nest so deep"));
        }
        self.chain += 1;
        let text = match self.findings.heap.value(word) {
            Value::Atom(atom) if matches!(atom.form, Form::Symbol(_) | Form::List(_)) => {
                Ok(Datum::quote(atom.at(place)))
            }
            Value::Atom(atom) => Ok(atom.at(place)),
            Value::BuiltIn(name) => Ok(Datum::symbol(&name).at(place)),
            Value::StandIn(symbol) => {
                let name = self.findings.heap.name(symbol);
                Ok(Datum::symbol(&name).at(self.findings.run.symbols.get(&*name).unwrap_or(place)))
            }
            Value::Compound => Ok(self.quotation(word, stem, place)),
            Value::Tagged(operation) => Ok(Datum::form(operation, [self.quotation(word, stem, place)]).at(place)),
            Value::Closure { environment, .. } => {
                self.code(word, environment).ok_or_else(|| refusal("code that is no tree"))
            }
            Value::Deferred(_) => self.code(word, Word::NULL).ok_or_else(|| refusal("code that is no tree")),
            Value::Failed(step) => {
                Err(self.findings.run.steps.get(step).map_or_else(|| refusal("no value"), |step| step.error()))
            }
            Value::Impossible(what) => Err(refusal(what)),
        };
        self.chain -= 1;
        text
    }

    fn code(&mut self, word: Word, environment: Word) -> Option<Datum> {
        let text = self.survey.texts.get(&word)?.clone()?;
        Some(renamed(&text, &mut |name, _| match self.survey.meaning(name, &text, environment) {
            Some(Meaning::Variable(variable)) => self.variable(variable, &name.span),
            Some(Meaning::Object(object)) => self.expression(object, "object", &name.span),
            None => name.clone(),
        }))
    }

    fn is_shared(&self, word: Word) -> bool {
        self.survey.references.get(&word).is_some_and(|&count| count > 1)
    }

    /// A constant or a name. `stem` is for a name that has to be made.
    pub(crate) fn expression(&mut self, word: Word, stem: &str, place: &Span) -> Datum {
        let is_plain = match self.findings.heap.value(word) {
            Value::Atom(_) | Value::BuiltIn(_) | Value::StandIn(_) => true,
            Value::Compound => !self.is_shared(word) && self.is_plain_tree(word, 0),
            Value::Tagged(_) | Value::Closure { .. } | Value::Deferred(_) | Value::Failed(_) | Value::Impossible(_) => {
                false
            }
        };
        let text = is_plain.then(|| self.text(word, stem, place).ok()).flatten();
        text.unwrap_or_else(|| self.name(word, stem, place))
    }

    /// The same, but a closure that nothing else has is its `lambda`.
    pub(crate) fn operation(&mut self, word: Word, stem: &str, place: &Span) -> Datum {
        let is_alone = matches!(self.findings.heap.value(word), Value::Closure { .. }) && !self.is_shared(word);
        let text = is_alone.then(|| self.text(word, stem, place).ok()).flatten();
        text.unwrap_or_else(|| self.expression(word, stem, place))
    }

    fn is_plain_tree(&self, word: Word, depth: usize) -> bool {
        let heap = &self.findings.heap;
        let is_plain = |part: Word| match heap.value(part) {
            Value::Atom(atom) => !is_template_keyword(&atom),
            Value::Compound => !self.is_shared(part) && self.is_plain_tree(part, depth + 1),
            _ => false,
        };
        depth < DEEPEST_TEMPLATE
            && heap.pairs(word).skip(1).all(|pair| !self.is_shared(pair))
            && heap.items(word).into_iter().all(is_plain)
            && (word.tag() == Tag::VECTOR || is_plain(heap.tail(word)))
    }

    fn name(&mut self, word: Word, stem: &str, place: &Span) -> Datum {
        if let Some(&holder) = self.holders.get(&word) {
            return self.variable(holder, place);
        }
        if !self.value_names.contains_key(&word) {
            let name = self.survey.fresh_name(stem);
            self.value_names.insert(word, name.clone());
            self.write(name, word, place);
        }
        Datum::symbol(&self.value_names[&word]).at(place)
    }

    fn quotation(&mut self, word: Word, stem: &str, place: &Span) -> Datum {
        let template = self.template(word, stem, place, 0).at(place);
        let is_constant = !template.any(&mut |part| part.as_symbol() == Some("unquote"));
        Datum::form(if is_constant { "quote" } else { "quasiquote" }, [template]).at(place)
    }

    /// A cell or a vector, as the inside of a quasiquotation.
    fn template(&mut self, word: Word, stem: &str, place: &Span, depth: usize) -> Datum {
        let heap = &self.findings.heap;
        if word.tag() == Tag::VECTOR {
            let items = heap.items(word).into_iter().map(|item| self.part(item, stem, place, depth));
            return Form::Vector(items.collect()).into();
        }
        // The `f` of `(f ,procedure)` or `(f . ,procedure)` says more than the name of the table that this is part of.
        let key = Some(heap.cell(word)[0]).filter(|key| key.is_symbol()).map(|key| heap.name(key));
        let stem = key.as_deref().unwrap_or(stem);
        let (mut items, mut rest) = (Vec::new(), word);
        while items.is_empty() || rest.tag() == Tag::PAIR && !self.is_shared(rest) {
            let [item, next] = heap.cell(rest);
            items.push(self.part(item, stem, heap.place_of_item(rest).unwrap_or(place), depth));
            rest = next;
        }
        Datum::dotted(items, self.part(rest, stem, place, depth))
    }

    fn part(&mut self, word: Word, stem: &str, place: &Span, depth: usize) -> Datum {
        let unquoted = match self.findings.heap.value(word) {
            Value::Atom(atom) if !is_template_keyword(&atom) => return atom.at(place),
            Value::Compound if self.is_shared(word) || depth >= DEEPEST_TEMPLATE => self.name(word, stem, place),
            Value::Compound => return self.template(word, stem, place, depth + 1).at(place),
            _ => self.expression(word, stem, place),
        };
        Datum::form("unquote", [unquoted]).at(place)
    }
}

fn is_template_keyword(atom: &Datum) -> bool {
    matches!(atom.as_symbol(), Some("unquote" | "unquote-splicing" | "quasiquote"))
}
