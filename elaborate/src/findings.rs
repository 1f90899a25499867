//! What recorder.scm has recorded, and the lists of instructions and of operations among a file's values.

use std::sync::Arc;

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::machine::parse::is_instruction;
use eceval_controller_synth::source::{Datum, Span};
use eceval_datapath::{Tag, Word};
use rustc_hash::FxHashMap;

use crate::chip::fault;
use crate::heap::{Heap, Value, Variable};
use crate::run::Run;

/// Names can stand for lists of names, round in a circle.
const MOST_STAND_INS: usize = 1000;

pub(crate) const PRIMITIVES: &str = "primitive-procedures";

pub(crate) const STATEMENT: &str = "data for the controller";

/// Those of a list, each with its place if it has one.
pub(crate) type Items<'a> = Vec<(Word, Option<&'a Span>)>;

/// What a machine was given.
pub(crate) struct Record {
    pub(crate) machine: Word,
    pub(crate) number: usize,
    pub(crate) step: usize,
    /// False if it was given none.
    pub(crate) registers: Word,
    pub(crate) table: Word,
    pub(crate) controller: Word,
    /// Each register's name and value, in the order in which they were set.
    pub(crate) first_values: Vec<[Word; 2]>,
    pub(crate) starting_step: Option<usize>,
}

pub(crate) struct Findings<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(crate) heap: Heap<'a>,
    /// In the order in which they were made.
    pub(crate) machines: Vec<Record>,
    /// The lines that drive anything else.
    pub(crate) stray: Record,
    /// Of each step: its value, or that of the name that it defines.
    pub(crate) values: Vec<Word>,
    pub(crate) symbols: FxHashMap<Arc<str>, Word>,
}

impl<'a> Findings<'a> {
    pub(crate) fn read(run: &'a mut Run<'_>) -> Result<Self, Diagnostic> {
        let mut names: Vec<_> = run.symbols.keys().cloned().collect();
        names.sort();
        run.ask(format!("(%findings '{})", Datum::list(names.iter().map(|name| Datum::symbol(name)))))?;
        let holder = run.chip.value();
        let mut heap = Heap::new(&run.chip);
        let [_, values] = heap.cell(heap.cell(heap.cell(holder)[1])[0]);
        let misshapen = || fault("its records are misshapen");
        let [steps, machines, symbols, stand_in, wrappers, replacements] = heap.items(heap.cell(values)[0])[..] else {
            return Err(misshapen());
        };
        heap.note_recorder(stand_in, wrappers, replacements);

        let mut values = vec![Word::FALSE; run.steps.len()];
        for entry in heap.items(steps) {
            let [index, rest] = heap.cell(entry);
            let (index, [form, value]) = (index.datum() as usize, heap.cell(rest));
            heap.note_source(form, &run.steps.get(index).ok_or_else(misshapen)?.form);
            values[index] = value;
        }
        let records = heap.items(machines).into_iter().rev().map(|record| Record::read(&heap, record));
        let mut machines = records.collect::<Option<Vec<_>>>().ok_or_else(misshapen)?;
        let stray = machines.pop().ok_or_else(misshapen)?;
        let symbols = names.into_iter().zip(heap.items(symbols)).collect();
        Ok(Self { run, heap, machines, stray, values, symbols })
    }

    pub(crate) fn global(&self, name: &str) -> Option<Variable> {
        self.symbols.get(name).copied().map(Variable::global)
    }

    /// The names that the files give values, each with the last place that does. Some of the recorder's count once
    /// a file has added to them.
    pub(crate) fn defined(&self) -> Vec<(&str, &Span)> {
        let mut defined: Vec<_> = self.run.targets().into_iter().map(|(name, step)| (name, &step.form.span)).collect();
        let length = |name| self.global(name).map_or(0, |it| self.heap.pairs(self.heap.value_of(it)).count());
        let (has_put, has_primitives) = (length("%put-table") > 0, length(PRIMITIVES) > 1);
        for (name, is_changed) in [("put", has_put), ("get", has_put), (PRIMITIVES, has_primitives)] {
            let is_new = is_changed && defined.iter().all(|&(known, _)| known != name);
            defined.extend(self.run.symbols.get(name).filter(|_| is_new).map(|place| (name, place)));
        }
        defined
    }

    /// The items of a list, and its tail if that is not empty. A name that was used before it was defined as a list
    /// gives that list's items.
    pub(crate) fn spliced(&self, list: Word) -> Items<'_> {
        let parts = |list: Word| {
            let items = self.heap.pairs(list).map(|pair| (self.heap.cell(pair)[0], self.heap.place_of_item(pair)));
            let tail = Some(self.heap.tail(list)).filter(|&tail| tail != Word::NULL);
            items.chain(tail.map(|tail| (tail, None))).collect::<Vec<_>>().into_iter().rev()
        };
        let (mut waiting, mut items, mut stand_ins): (Vec<_>, _, _) = (parts(list).collect(), Vec::new(), 0);
        while let Some((item, place)) = waiting.pop() {
            let later = match self.heap.value(item) {
                Value::StandIn(name) if stand_ins < MOST_STAND_INS => self.heap.value_of(Variable::global(name)),
                _ => Word::FALSE,
            };
            // In `(set! text (append text more))` it stands for what came before.
            if matches!(later.tag(), Tag::PAIR | Tag::NULL) && parts(later).all(|(part, _)| part != item) {
                stand_ins += 1;
                waiting.extend(parts(later));
            } else {
                items.push((item, place));
            }
        }
        items
    }

    /// Each of `items` should be `wanted`.
    pub(crate) fn data(&self, items: Items, place: &Span, wanted: &str, errors: &mut Vec<Diagnostic>) -> Vec<Datum> {
        let data = items.into_iter().filter_map(|(item, own)| {
            let place = own.or_else(|| self.heap.place(item)).unwrap_or(place);
            self.heap.statement(item, place).map_err(|word| errors.push(self.misfit(word, place, wanted))).ok()
        });
        data.collect()
    }

    pub(crate) fn statements(&self, list: Word, place: &Span, errors: &mut Vec<Diagnostic>) -> Vec<Datum> {
        self.data(self.spliced(list), place, STATEMENT, errors)
    }

    /// The instructions in a value, if it is a list that has any.
    pub(crate) fn instructions(&self, value: Word) -> Vec<Word> {
        let is_one = |&item: &Word| {
            let head = self.heap.cell(item)[0];
            item.tag() == Tag::PAIR && head.is_symbol() && is_instruction(&Datum::form(&self.heap.name(head), []))
        };
        let items = self.heap.pairs(value).map(|pair| self.heap.cell(pair)[0]);
        items.filter(is_one).collect()
    }

    /// The name and the value of `(name value)` or `(name . value)`.
    pub(crate) fn entry(&self, word: Word) -> Option<[Word; 2]> {
        let [name, rest] = self.heap.cell(word);
        let value = match self.heap.cell(rest) {
            [value, Word::NULL] if rest.tag() == Tag::PAIR => value,
            _ if matches!(rest.tag(), Tag::PAIR | Tag::NULL) => return None,
            _ => rest,
        };
        (word.tag() == Tag::PAIR && name.is_symbol()).then_some([name, value])
    }

    /// Whether it is an entry whose value is no datum, and so is taken for a procedure.
    pub(crate) fn is_operation(&self, word: Word) -> bool {
        self.entry(word).is_some_and(|[_, value]| {
            !matches!(self.heap.value(value), Value::Atom(_) | Value::Compound | Value::Tagged(_))
        })
    }

    pub(crate) fn is_table(&self, value: Word) -> bool {
        self.heap.pairs(value).any(|pair| self.is_operation(self.heap.cell(pair)[0]))
    }
}

impl Record {
    fn read(heap: &Heap, record: Word) -> Option<Self> {
        let [machine, number, step, registers, table, controller, first_values, starting_step, _] =
            heap.items(record)[..]
        else {
            return None;
        };
        Some(Self {
            machine,
            number: number.datum() as usize,
            step: step.datum() as usize,
            registers,
            table,
            controller,
            first_values: heap.items(first_values).into_iter().rev().map(|pair| heap.cell(pair)).collect(),
            starting_step: starting_step.is_fixnum().then_some(starting_step.datum() as usize),
        })
    }
}
