//! Has the chip evaluate a file's forms, one at a time, and those of the files that it loads.

use std::sync::Arc;

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::source::{Datum, Form, SourceFile, Span, read, read_one};
use eceval_datapath::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Finder;
use crate::chip::{Chip, RECORDER, fault};
use crate::code::{defined_name, mentions, parameters, uses};
use crate::written::{Written, is_surely_instruction};

const CYCLES_A_FORM: u64 = 200_000_000;
/// For a form that can give the machine nothing, and for every form once the file has had its share.
const CYCLES_AN_IDLE_FORM: u64 = 5_000_000;
const CYCLES_A_FILE: u64 = 1_000_000_000;
/// Files can load each other over and over.
const MOST_LOADS: usize = 200;

/// What these give depends on the chip that the machine becomes, so they are left for that to call.
const LEFT_TO_THE_MACHINE: [&str; 11] = [
    "read",
    "read-char",
    "read-line",
    "random",
    "runtime",
    "real-time",
    "exit",
    "led!",
    "button",
    "gpio-out!",
    "gpio-in",
];

/// A form that has been given to the chip.
pub(crate) struct Step {
    pub(crate) form: Datum,
    /// The item of the main file that it is, or that led to it.
    pub(crate) item: usize,
    pub(crate) is_loaded: bool,
    pub(crate) failure: Option<String>,
    /// Whether a stand-in has taken the place of the value that it failed to give.
    pub(crate) is_mended: bool,
}

/// The start of a machine: its number, and whether it has first values by then.
#[derive(Clone, Copy)]
pub(crate) struct Stop(pub(crate) usize, pub(crate) bool);

pub(crate) struct Run<'a> {
    pub(crate) chip: Chip,
    pub(crate) steps: Vec<Step>,
    /// Every symbol of the files, and where it first stands.
    pub(crate) symbols: FxHashMap<Arc<str>, Span>,
    pub(crate) warnings: Vec<Diagnostic>,
    find: Finder<'a>,
    bound: FxHashSet<Arc<str>>,
    /// The files that are being read, the main one first.
    reading: Vec<Arc<SourceFile>>,
    loaded: Vec<String>,
    item: usize,
    is_stopped: bool,
}

/// The variable that a form gives a value.
pub(crate) fn target(form: &Datum) -> Option<&str> {
    match form.as_form() {
        Some(("set!", [name, _])) => name.as_symbol(),
        _ => defined_name(form),
    }
}

fn stand_in(what: Datum) -> Datum {
    Datum::form("%stand-in", [Datum::quote(what)])
}

/// Whether an error comes of using a stand-in, and so may not arise on the real chip.
fn blames_stand_in(error: &str) -> bool {
    error.starts_with("%stand-in") && error != "%stand-in #f" || error.contains("#<procedure>")
}

/// The strings in a form, such as the files in a `require`.
fn strings(form: &Datum) -> Vec<Arc<str>> {
    let mut found = Vec::new();
    form.any(&mut |part| {
        found.extend(if let Form::String(text) = &part.form { Some(text.clone()) } else { None });
        false
    });
    found
}

impl<'a> Run<'a> {
    pub(crate) fn new(written: &Written, find: Finder<'a>, stop: Option<Stop>) -> Result<Self, Diagnostic> {
        let chip = Chip::new(written.file.text.len())?;
        let built_in = chip.built_in_symbols().filter(|&(.., value)| value != Word::UNBOUND);
        let mut bound: FxHashSet<Arc<str>> = built_in.map(|(_, name, _)| name.into()).collect();
        bound.retain(|name| !LEFT_TO_THE_MACHINE.contains(&&**name));
        let recorder = Written::read(&SourceFile::new("recorder.scm", RECORDER))?;
        bound.extend(recorder.items.iter().filter_map(|item| defined_name(item.form()?)).map(Arc::from));
        let mut run = Self {
            chip,
            steps: Vec::new(),
            symbols: FxHashMap::default(),
            warnings: Vec::new(),
            find,
            bound,
            reading: Vec::new(),
            loaded: Vec::new(),
            item: 0,
            is_stopped: false,
        };
        let helpers = read(&recorder.file)?.into_iter().filter(|form| defined_name(form).is_some());
        run.note_symbols(helpers.map(|form| crate::code::renamed(&form, &mut |it, _| it.clone().at(&Span::default()))));
        if let Some(Stop(number, has_values)) = stop {
            run.ask(format!("(%stop-at '({number} . {}))", if has_values { "#t" } else { "#f" }))?;
        }
        run.file(written)?;
        run.reading.push(written.file.clone());
        Ok(run)
    }

    /// For what only a fault of eceval's could make fail.
    pub(crate) fn ask(&mut self, text: String) -> Result<String, Diagnostic> {
        self.chip.evaluate(text, Some(CYCLES_A_FILE)).map_err(fault)
    }

    fn note_symbols(&mut self, forms: impl Iterator<Item = Datum>) {
        for form in forms {
            form.any(&mut |part| {
                if let Form::Symbol(name) = &part.form {
                    self.symbols.entry(name.clone()).or_insert_with(|| part.span.clone());
                }
                false
            });
        }
    }

    fn file(&mut self, written: &Written) -> Result<(), Diagnostic> {
        let forms = || written.items.iter().filter_map(|item| item.form());
        let mut unbound = Vec::new();
        for (name, _) in forms().flat_map(uses) {
            if let Form::Symbol(text) = &name.form
                && self.bound.insert(text.clone())
            {
                self.symbols.insert(text.clone(), name.span.clone());
                unbound.push(name);
            }
        }
        self.note_symbols(forms().cloned());
        self.ask(format!("(%stand-ins '{})", Datum::list(unbound)))?;
        self.reading.push(written.file.clone());
        for (place, item) in written.items.iter().enumerate() {
            if self.reading.len() == 1 {
                self.item = place;
            }
            item.form().map(|form| self.form(form)).transpose()?;
        }
        self.reading.pop();
        Ok(())
    }

    fn form(&mut self, form: &Datum) -> Result<(), Diagnostic> {
        let is_new = |name: &str| self.steps.iter().all(|step| defined_name(&step.form) != Some(name));
        match form.as_form() {
            // After the start, only a definition that the machine would otherwise lack still counts.
            _ if self.is_stopped && !defined_name(form).is_some_and(is_new) => Ok(()),
            Some(("require" | "#%require" | "include", _)) => {
                strings(form).iter().try_for_each(|name| self.load(name, &form.span, true))
            }
            Some(("provide" | "#%provide", _)) => Ok(()),
            _ => self.step(form.clone()),
        }
    }

    fn step(&mut self, form: Datum) -> Result<(), Diagnostic> {
        let (index, result) = (self.steps.len(), target(&form).map(Datum::symbol));
        let result = result.map_or("#f".into(), |name| format!("'{name}"));
        let matters = target(&form).is_some() || form.any(&mut is_surely_instruction) || self.has_effects(&form);
        let limit = if matters && self.chip.cycle() < CYCLES_A_FILE { CYCLES_A_FORM } else { CYCLES_AN_IDLE_FORM };
        let failure = self.chip.evaluate(format!("(%run {index} '{form} {result})"), Some(limit)).err();
        let mended = failure.as_deref().and_then(|error| self.mended(&form, error, index));
        let (span, is_loaded) = (form.span.clone(), self.reading.len() > 1);
        self.steps.push(Step { form, item: self.item, is_loaded, failure, is_mended: mended.is_some() });

        let news = read_one(&SourceFile::new("", self.ask("(%news)".into())?))?;
        self.is_stopped = matches!(news.parts().first(), Some(Datum { form: Form::Boolean(true), .. }));
        strings(&news).iter().try_for_each(|name| self.load(name, &span, false))?;
        mended.map_or(Ok(()), |form| self.step(form))
    }

    /// The form again, with a stand-in for the value that it failed to give.
    fn mended(&self, form: &Datum, error: &str, index: usize) -> Option<Datum> {
        let (value, before) = match form.as_form()? {
            ("define" | "set!", [name, _]) if name.as_symbol().is_some() => form.parts().split_last()?,
            ("set-register-contents!", [_, _, _]) => form.parts().split_last()?,
            _ => return None,
        };
        let can_wait = blames_stand_in(error)
            && !target(form).is_some_and(|name| mentions(value, name))
            && !mentions(value, "make-machine");
        let what = if can_wait { Datum::list([value.clone()]) } else { Datum::integer(index as i64) };
        let is_first_try = !matches!(value.as_form(), Some(("%stand-in", _)));
        is_first_try.then(|| Datum::list(before.iter().cloned().chain([stand_in(what)])).at(&form.span))
    }

    /// The built-in procedures stand in for a file that is missing.
    fn load(&mut self, name: &str, place: &Span, only_once: bool) -> Result<(), Diagnostic> {
        let beside = self.reading.last().map_or("", |file| &file.name);
        let Some(file) = (self.find)(name, beside) else { return Ok(()) };
        let why = |error: Diagnostic| format!("{:?}: {}", error.span, error.message);
        let skipped = |why: &str| Diagnostic::warning(place, format!("\"{name}\" is not loaded: {why}"));
        match file.and_then(|file| Written::read(&file).map_err(why)) {
            Err(why) => self.warnings.push(skipped(&why)),
            Ok(Written { file, .. }) if only_once && self.loaded.contains(&file.name) => {}
            Ok(Written { file, .. }) if self.reading.iter().any(|open| open.text == file.text) => {}
            Ok(_) if self.loaded.len() > MOST_LOADS => {}
            Ok(_) if self.loaded.len() == MOST_LOADS => {
                self.loaded.push(name.into());
                self.warnings.push(skipped(&format!("there have been {MOST_LOADS} loads already")));
            }
            Ok(written) => {
                self.loaded.push(written.file.name.clone());
                self.file(&written)?;
            }
        }
        Ok(())
    }

    /// For a file that has made no machine: calls each of its procedures that would, with operands that are unknown.
    pub(crate) fn call_makers(&mut self) -> Result<(), Diagnostic> {
        let calls = self.own_steps().filter_map(|step| {
            let (name, parameters) = defined_name(&step.form).zip(parameters(&step.form))?;
            let unknown = parameters.split_tail().0.iter().map(|_| stand_in(Form::Boolean(false).into()));
            let is_maker = name != "make-machine" && mentions(&step.form, "make-machine");
            is_maker.then(|| (step.item, Datum::form(name, unknown).at(&step.form.span)))
        });
        self.attempt(calls.collect())
    }

    /// Failing that: evaluates each `make-machine`, wherever it stands.
    pub(crate) fn evaluate_makings(&mut self) -> Result<(), Diagnostic> {
        let mut makings = Vec::new();
        for step in self.own_steps().filter(|step| target(&step.form) != Some("make-machine")) {
            let outermost = step.form.parts().last().filter(|_| parameters(&step.form).is_none());
            step.form.parts().iter().any(|part| {
                part.any(&mut |inner| {
                    let is_making = matches!(inner.as_form(), Some(("make-machine", _)));
                    let was_tried = outermost.is_some_and(|it| std::ptr::eq(it, inner));
                    makings.extend((is_making && !was_tried).then(|| (step.item, inner.clone())));
                    false
                })
            });
        }
        self.attempt(makings)
    }

    fn own_steps(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| !step.is_loaded)
    }

    fn attempt(&mut self, forms: Vec<(usize, Datum)>) -> Result<(), Diagnostic> {
        forms.into_iter().try_for_each(|(item, form)| {
            self.item = item;
            self.form(&form)
        })
    }

    pub(crate) fn item_failed(&self, item: usize) -> bool {
        self.own_steps().any(|step| step.item == item && step.failure.is_some())
    }

    /// The names that the files give values, in the order of the last step that does so.
    pub(crate) fn targets(&self) -> Vec<(&str, &Step)> {
        let mut seen = FxHashSet::default();
        let latest = self.steps.iter().rev().filter_map(|step| Some((target(&step.form)?, step)));
        let mut targets: Vec<_> = latest.filter(|&(name, _)| seen.insert(name)).collect();
        targets.reverse();
        targets
    }
}

impl Step {
    /// Whether its value is left for the real chip to compute.
    pub(crate) fn is_deferred(&self) -> bool {
        self.is_mended && self.failure.as_deref().is_some_and(blames_stand_in)
    }

    /// For a machine that needs what it should have given.
    pub(crate) fn error(&self) -> Diagnostic {
        let reason = self.reason().unwrap_or_default();
        Diagnostic::error(&self.form.span, format!("the machine needs this form, and it failed: {reason}"))
    }

    /// What went wrong, for a person.
    pub(crate) fn reason(&self) -> Option<String> {
        let error = self.failure.as_deref()?;
        Some(match error.strip_prefix("%stand-in ") {
            Some(name) if read_one(&SourceFile::new("", name)).is_ok_and(|it| it.as_symbol().is_some()) => {
                format!("it needs `{name}`, which is not there while the file runs")
            }
            Some(_) => "it uses a value that is not known while the file runs".into(),
            None if error.starts_with("cycle limit") => "it runs too long".into(),
            None => error.chars().take(200).collect(),
        })
    }
}
