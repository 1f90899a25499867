//! The machines of a file, and which of them is meant.

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::machine::Sibling;
use eceval_controller_synth::machine::parse::is_instruction;
use eceval_controller_synth::source::{Datum, Span};
use eceval_datapath::Word;

use crate::code::defined_name;
use crate::findings::{Findings, Record};
use crate::written::{Item, Written};

pub(crate) enum Source<'a> {
    /// Its labels and instructions stand in the text.
    Written(Vec<Datum>),
    Made(&'a Record),
    /// A list of instructions that nothing was given.
    List(Word),
}

/// With no `--pick`, the last of the highest rank is taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Loaded,
    List,
    /// A procedure of the file makes it.
    Indirect,
    Bare,
    /// `make-machine` or `controller` at the top level.
    Declared,
}

pub(crate) struct Candidate<'a> {
    pub(crate) sibling: Sibling,
    pub(crate) source: Source<'a>,
    pub(crate) rank: Rank,
    pub(crate) item: usize,
}

fn candidate<'a>(name: Option<&str>, span: &Span, source: Source<'a>, rank: Rank, item: usize) -> Candidate<'a> {
    Candidate {
        sibling: Sibling { name: name.map(Into::into), span: span.clone(), is_chosen: false },
        source,
        rank,
        item,
    }
}

/// Whether it is `(make-machine ...)`, or the definition of one.
pub(crate) fn declares_machine(form: &Datum) -> bool {
    let value = match form.as_form() {
        Some(("define", [name, value])) if name.as_symbol().is_some() => value,
        _ => form,
    };
    matches!(value.as_form(), Some(("make-machine", _)))
}

/// In the order in which they are made.
pub(crate) fn candidates<'a>(written: &Written, findings: Option<&'a Findings>) -> Vec<Candidate<'a>> {
    let mut all: Vec<_> = findings.iter().flat_map(|findings| made(findings)).collect();
    for (place, item) in written.items.iter().enumerate() {
        if let Item::Controller { name, form, statements } = item
            && !findings.is_some_and(|findings| findings.was_given_to_a_machine(place))
        {
            all.push(candidate(
                name.as_deref(),
                &form.span,
                Source::Written(statements.clone()),
                Rank::Declared,
                place,
            ));
        }
    }
    let has_rank = |all: &[Candidate], rank| all.iter().any(|candidate| candidate.rank >= rank);
    let bare = written.statements(|item| findings.is_some_and(|findings| findings.run.item_failed(item)));
    let is_bare = bare.iter().any(is_instruction);
    if !has_rank(&all, Rank::Indirect) && !is_bare {
        all.extend(findings.iter().flat_map(|findings| lists(findings)));
    }
    if let Some(first) = bare.first().filter(|_| is_bare && !has_rank(&all, Rank::Declared) || all.is_empty()) {
        all.push(candidate(None, &first.span.clone(), Source::Written(bare), Rank::Bare, written.items.len()));
    }
    all.sort_by_key(|candidate| candidate.item);
    all
}

fn made<'a>(findings: &'a Findings) -> impl Iterator<Item = Candidate<'a>> {
    let steps = &findings.run.steps;
    findings.machines.iter().filter_map(move |record| {
        let step = steps.get(record.step)?;
        let defining = steps.iter().zip(&findings.values).filter(|&(_, &value)| value == record.machine);
        let name = defining.filter_map(|(step, _)| defined_name(&step.form)).next();
        let has_controller =
            findings.spliced(record.controller).iter().any(|&(item, _)| item.tag() == eceval_datapath::Tag::PAIR);
        let rank = match (step.is_loaded, declares_machine(&step.form)) {
            (false, true) => Rank::Declared,
            _ if !has_controller => return None,
            (false, false) => Rank::Indirect,
            (true, _) => Rank::Loaded,
        };
        Some(candidate(name, &step.form.span, Source::Made(record), rank, step.item))
    })
}

fn lists<'a>(findings: &Findings) -> Vec<Candidate<'a>> {
    let lists = findings.listings().into_iter();
    lists
        .map(|(list, step)| {
            candidate(defined_name(&step.form), &step.form.span, Source::List(list), Rank::List, step.item)
        })
        .collect()
}

impl Findings<'_> {
    fn was_given_to_a_machine(&self, item: usize) -> bool {
        let mut values = self.run.steps.iter().zip(&self.values).filter(|(step, _)| step.item == item);
        values.any(|(_, &value)| self.machines.iter().any(|record| record.controller == value))
    }

    /// The lists of instructions that the main file's forms give, but for those that a longer or a later one holds.
    pub(crate) fn listings(&self) -> Vec<(Word, &crate::run::Step)> {
        let own = self.run.steps.iter().zip(&self.values).filter(|(step, _)| !step.is_loaded);
        let all = own.map(|(step, &value)| (self.instructions(value), value, step));
        let all: Vec<_> = all.filter(|(instructions, ..)| !instructions.is_empty()).collect();
        let is_part = |place: usize, own: &[Word]| {
            let mut others = all.iter().enumerate();
            others.any(|(other, (theirs, ..))| (theirs.len(), other) > (own.len(), place) && theirs.contains(&own[0]))
        };
        let whole = all.iter().enumerate().filter(|(place, (instructions, ..))| !is_part(*place, instructions));
        whole.map(|(_, &(_, value, step))| (value, step)).collect()
    }
}

impl Candidate<'_> {
    pub(crate) fn record(&self) -> Option<&Record> {
        if let Source::Made(record) = self.source { Some(record) } else { None }
    }

    /// Whether both were made from one controller, as by two calls of a procedure.
    pub(crate) fn is_twin_of(&self, other: &Candidate) -> bool {
        std::ptr::eq(self, other)
            || self.record().zip(other.record()).is_some_and(|(a, b)| a.controller == b.controller)
    }
}

/// The place of the one that is meant. There is at least one.
pub(crate) fn choose(candidates: &[Candidate], pick: Option<&str>, file: &Span) -> Result<usize, Diagnostic> {
    let Some(pick) = pick else {
        let last = (0..candidates.len()).max_by_key(|&place| candidates[place].rank).unwrap_or_default();
        let has_values = |it: &Candidate| it.record().is_some_and(|record| !record.first_values.is_empty());
        let is_first_run =
            |it: &Candidate| it.rank == Rank::Indirect && it.is_twin_of(&candidates[last]) && has_values(it);
        return Ok(candidates
            .iter()
            .position(is_first_run)
            .filter(|_| candidates[last].rank == Rank::Indirect)
            .unwrap_or(last));
    };
    let by_name = candidates.iter().rposition(|candidate| candidate.sibling.name.as_deref() == Some(pick));
    let by_place = || pick.parse::<usize>().ok()?.checked_sub(1).filter(|&place| place < candidates.len());
    by_name.or_else(by_place).ok_or_else(|| {
        let error =
            Diagnostic::error(&Span::default(), format!("{} has no machine `{pick}`", file.file().unwrap_or_default()));
        error.with_help(format!("--pick takes {}", picks(candidates)))
    })
}

/// What `--pick` can be given.
pub(crate) fn picks(candidates: &[Candidate]) -> String {
    const MOST_NAMED: usize = 8;
    let mut names: Vec<_> = candidates.iter().filter_map(|candidate| candidate.sibling.name.as_deref()).collect();
    names.dedup();
    let names: String = names.iter().take(MOST_NAMED).map(|name| format!("`{name}`, ")).collect();
    format!("{names}{}a place from 1 to {}", if names.is_empty() { "" } else { "or " }, candidates.len())
}
