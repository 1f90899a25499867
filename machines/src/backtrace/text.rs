//! The calls in an evaluator that interprets a procedure's text, with the book's registers and environments.
//!
//! The stack holds expressions that are still to be evaluated, and their environments. A procedure that waits only for
//! the last operand of its last call has saved neither, and so cannot be seen.

use std::collections::HashMap;

use eceval_datapath::{Call, Halted, Tag, Word};

use super::{Procedure, global_procedures, in_heap, named};

/// No form or frame that was made by the evaluator is searched beyond this many items.
const LONGEST_SEARCH: usize = 32;

pub(super) fn calls(chip: &Halted) -> Vec<Call> {
    if chip.pushes == 0 {
        // Nothing has been called, and the registers are the last form's.
        return Vec::new();
    }
    let mut texts = Texts { chip, places: HashMap::new(), parameters: HashMap::new(), waiting: Vec::new() };
    let mut closures = global_procedures(chip);
    // A closure with frames was made within another procedure, whose text gives its true name.
    closures.sort_by_key(|&(_, closure)| chip.cell(closure)[1].tag() == Tag::PAIR);
    for (symbol, closure) in closures {
        let [parameters, body] = chip.cell(chip.cell(closure)[0]);
        // A record's procedures, among others, share a text in the library.
        if in_heap(chip, body) {
            texts.add_procedure(parameters, body, Some(Procedure::global(symbol)), symbol);
            texts.walk();
        }
    }
    named(chip, texts.innermost().into_iter().chain(chip.stack().filter_map(|word| texts.saved_by(word))))
}

/// Where a pair of a procedure's text stands.
#[derive(Clone, Copy)]
struct Place {
    /// `None` within a `lambda` that has no name.
    owner: Option<Procedure>,
    global: Word,
    /// The list that it is part of, and the pair whose car is that list.
    list: Word,
    holder: Option<Word>,
}

struct Texts<'a> {
    chip: &'a Halted<'a>,
    places: HashMap<Word, Place>,
    /// By the first pair of the list, which each frame of the procedure shares.
    parameters: HashMap<Word, Procedure>,
    /// Pairs whose cars are still to be walked.
    waiting: Vec<Word>,
}

impl Texts<'_> {
    fn add_procedure(&mut self, parameters: Word, body: Word, owner: Option<Procedure>, global: Word) {
        if let Some(owner) = owner.filter(|_| parameters.tag() == Tag::PAIR) {
            self.parameters.entry(parameters).or_insert(owner);
        }
        self.add_list(Place { owner, global, list: body, holder: None });
    }

    /// Adds the pairs of `place.list` up to the first that is known.
    fn add_list(&mut self, place: Place) {
        for pair in self.chip.pairs(place.list) {
            if self.places.contains_key(&pair) {
                break;
            }
            self.places.insert(pair, place);
            self.waiting.push(pair);
        }
    }

    fn walk(&mut self) {
        while let Some(holder) = self.waiting.pop() {
            let (form, outer) = (self.chip.cell(holder)[0], self.places[&holder]);
            if form.tag() == Tag::PAIR && self.keyword(form).as_deref() != Some("quote") {
                self.add_procedures_of(form, holder == outer.list && outer.holder.is_some(), outer);
                self.add_list(Place { list: form, holder: Some(holder), ..outer });
            }
        }
    }

    /// Adds the bodies that `form` makes into procedures. A `lambda` that is applied on the spot stays its owner's.
    fn add_procedures_of(&mut self, form: Word, is_operator: bool, outer: Place) {
        let chip = self.chip;
        let mut tails = chip.pairs(form).skip(1).map(|pair| chip.cell(pair));
        let Some([second, after_second]) = tails.next() else { return };
        let owned_by = |name: Word| name.is_symbol().then_some(Procedure { name, global: outer.global });
        let bodies = match (self.keyword(form).as_deref(), chip.pair(second), tails.next()) {
            (Some("lambda"), ..) => vec![(outer.owner.filter(|_| is_operator), [second, after_second])],
            (Some("define"), Some([name, parameters]), _) => vec![(owned_by(name), [parameters, after_second])],
            (Some("define"), None, Some([value, _])) => {
                Vec::from_iter(self.lambda(value).map(|it| (owned_by(second), it)))
            }
            (Some("let"), None, Some([_, body])) if second.is_symbol() => vec![(owned_by(second), [Word::NULL, body])],
            (Some("letrec" | "letrec*"), Some(_), _) => {
                let procedure = |binding| {
                    let mut parts = chip.items(binding);
                    Some((owned_by(parts.next()?), self.lambda(parts.next()?)?))
                };
                chip.items(second).filter_map(procedure).collect()
            }
            _ => Vec::new(),
        };
        for (owner, [parameters, body]) in bodies {
            self.add_procedure(parameters, body, owner, outer.global);
        }
    }

    /// The parameters and the body.
    fn lambda(&self, form: Word) -> Option<[Word; 2]> {
        self.keyword(form).filter(|keyword| keyword == "lambda").and_then(|_| self.chip.pair(self.chip.cell(form)[1]))
    }

    /// Keywords have other tags than plain symbols.
    fn keyword(&self, form: Word) -> Option<String> {
        let [head, _] = self.chip.pair(form)?;
        (head.is_symbol() && head.tag() != Tag::SYMBOL).then(|| self.chip.name(head))
    }

    /// The procedure that has put this word on the stack.
    fn saved_by(&self, word: Word) -> Option<Procedure> {
        // The expansion of a derived form is new, but its parts are the procedure's own.
        let parts = self.chip.items(word).take(LONGEST_SEARCH).filter(|part| part.tag() == Tag::PAIR);
        match std::iter::once(word).chain(parts).find_map(|part| self.places.get(&part)) {
            Some(place) => place.owner,
            None => self.owner_of_frame(word),
        }
    }

    /// Internal definitions come before the parameters in a frame.
    fn owner_of_frame(&self, env: Word) -> Option<Procedure> {
        let [names, _] = self.chip.pair(self.chip.pair(env)?[0])?;
        self.chip.pairs(names).take(LONGEST_SEARCH).find_map(|names| self.parameters.get(&names).copied())
    }

    /// The registers may be left over from a procedure that has returned. They count only if they explain the failure.
    fn innermost(&self) -> Option<Procedure> {
        let chip = self.chip;
        let (exp, env, unev) = (chip.register("exp")?, chip.register("env")?, chip.register("unev")?);
        let is_missing = exp.is_symbol() && [Word::UNBOUND, Word::UNASSIGNED].contains(&self.value(exp, env));
        if is_missing {
            let in_hand = self.places.get(&unev).filter(|_| chip.cell(unev)[0] == exp);
            let by_frame = || chip.pairs(env).take(LONGEST_SEARCH).find_map(|env| self.owner_of_frame(env));
            return in_hand.map_or_else(by_frame, |place| place.owner);
        }
        if self.parameters.contains_key(&unev) {
            // The call has failed for its number of arguments, and nothing is left of the caller.
            return None;
        }
        // `unev` holds the last operand that was evaluated. The call that failed ends in that, perhaps within others.
        let (applied, arguments, mut last) = (chip.register("proc")?, chip.register("argl")?, unev);
        if chip.items(arguments).last() != chip.register("val") {
            // That call has returned its value.
            return None;
        }
        // What an operand that is a call gave is not known.
        let gives = |exp: Word, value| exp.tag() == Tag::PAIR || self.value(exp, env) == value;
        for _ in 0..LONGEST_SEARCH {
            let place = self.places.get(&last).filter(|_| chip.cell(last)[1] == Word::NULL)?;
            let [operator, operands] = chip.cell(place.list);
            if self.value(operator, env) == applied
                && chip.items(operands).count() == chip.items(arguments).count()
                && chip.items(operands).zip(chip.items(arguments)).all(|(exp, value)| gives(exp, value))
            {
                return place.owner;
            }
            last = place.holder?;
        }
        None
    }

    /// Of a variable. Any other expression stands for itself.
    fn value(&self, exp: Word, env: Word) -> Word {
        let chip = self.chip;
        if !exp.is_symbol() {
            return exp;
        }
        let frames = chip.items(env).filter_map(|frame| chip.pair(frame));
        let mut bindings = frames.flat_map(|[names, values]| chip.items(names).zip(chip.items(values)));
        bindings.find(|&(name, _)| name == exp).map_or(chip.cell(exp)[0], |(_, value)| value)
    }
}
