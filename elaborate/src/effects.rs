//! What the forms that failed would have done, and so whether the machine has missed anything.

use eceval_controller_synth::source::Datum;
use eceval_controller_synth::{Diagnostic, Machine};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::choice::{Candidate, Rank, declares_machine};
use crate::code::{self, Use, defined_name};
use crate::findings::{Findings, PRIMITIVES, Record};
use crate::heap::Value;
use crate::run::{Run, Step, target};

const GLOBAL_ENVIRONMENT: &str = "the-global-environment";

/// The names that a form mentions, or that the procedures of those names do, and how.
type Reach = FxHashSet<(String, Use)>;

impl Run<'_> {
    pub(crate) fn reach(&self, form: &Datum) -> Reach {
        let procedures = self.steps.iter().map(|step| &step.form).filter(|form| code::parameters(form).is_some());
        let mut unread: FxHashMap<_, _> = procedures.filter_map(|form| Some((defined_name(form)?, form))).collect();
        let (mut waiting, mut found) = (vec![form], Reach::default());
        while let Some(code) = waiting.pop() {
            for (name, how) in code::uses(code) {
                let name = name.as_symbol().unwrap_or_default();
                waiting.extend(unread.remove(name));
                found.insert((name.to_owned(), how));
            }
        }
        found
    }

    /// Whether the form may change anything, or make a machine.
    pub(crate) fn has_effects(&self, form: &Datum) -> bool {
        self.reach(form).iter().any(|(name, _)| name.ends_with('!') || matches!(&**name, "put" | "make-machine"))
    }
}

impl Findings<'_> {
    /// The main file's forms that failed before they made the machine that they were to make.
    pub(crate) fn failed_makings(&self) -> impl Iterator<Item = &Step> {
        let steps = self.run.steps.iter().enumerate();
        let made_none = steps.filter(|&(index, _)| self.machines.iter().all(|record| record.step != index));
        let makes = |form: &Datum| self.run.reach(form).iter().any(|(name, _)| name == "make-machine");
        made_none
            .map(|(_, step)| step)
            .filter(move |step| !step.is_loaded && step.failure.is_some() && makes(&step.form))
    }

    /// It is an error to lose the machine that would have been taken by default.
    pub(crate) fn lost_machines(&self, default: Option<&Candidate>) -> Vec<Diagnostic> {
        let lost = self.failed_makings().map(|step| match default {
            Some(chosen)
                if declares_machine(&step.form) && (chosen.rank < Rank::Declared || chosen.item < step.item) =>
            {
                step.error()
            }
            _ => Diagnostic::warning(
                &step.form.span,
                format!("this form made no machine: {}", step.reason().unwrap_or_default()),
            ),
        });
        lost.collect()
    }

    /// Warns of all that `machine`, which has been taken from `record`, may have missed.
    pub(crate) fn doubts(&self, machine: &Machine, record: &Record) -> Vec<Diagnostic> {
        let in_use = machine.definitions_used_with(|name| name == GLOBAL_ENVIRONMENT || name == PRIMITIVES);
        let texts = in_use.into_iter().chain(machine.first_values.iter().map(|(_, value)| value));
        let needed: FxHashSet<_> = texts.flat_map(code::names).collect();
        let is_needed = |name: &str| needed.contains(name) || name == "put" && needed.contains("get");
        let mut warnings = self.missed_effects(record.starting_step.unwrap_or(usize::MAX), is_needed);
        warnings.extend(self.stale_values(is_needed));
        if record.starting_step.is_none() {
            warnings.extend(self.missed_values(record.step));
        }
        warnings
    }

    /// For a machine that was never started: the forms that failed on their way to setting a register.
    fn missed_values(&self, from: usize) -> impl Iterator<Item = Diagnostic> {
        self.run.steps.iter().skip(from).filter(|step| !step.is_mended).filter_map(|step| {
            let reason = step.reason()?;
            let sets = self.run.reach(&step.form).iter().any(|(name, _)| name == "set-register-contents!");
            sets.then(|| {
                Diagnostic::warning(&step.form.span, format!("this form failed before it started a machine: {reason}"))
            })
        })
    }

    /// Warns of each form before step `end` that failed, and might have changed something that `is_needed`.
    fn missed_effects(&self, end: usize, is_needed: impl Fn(&str) -> bool) -> Vec<Diagnostic> {
        let is_data = |name: &str| {
            let value = self.global(name).map(|variable| self.heap.value(self.heap.value_of(variable)));
            matches!(value, Some(Value::Compound | Value::Tagged(_) | Value::Deferred(_)))
                || matches!(name, "put" | GLOBAL_ENVIRONMENT)
        };
        let warnings = self.run.steps.iter().take(end).filter_map(|step| {
            let (reason, own) = (step.reason()?, target(&step.form));
            // A value that is needed gets computed after all, or else is an error.
            let is_redone = step.is_mended && own.is_none_or(&is_needed);
            let mut touched = self.run.reach(&step.form).into_iter();
            let is_missed = touched.any(|(name, how)| {
                Some(&*name) != own
                    && is_needed(&name)
                    && !is_redone
                    && (how == Use::Assigned || is_data(&name) && self.run.has_effects(&step.form))
            });
            let message = format!("this form failed, and the machine may lack what it should have done: {reason}");
            is_missed.then(|| Diagnostic::warning(&step.form.span, message))
        });
        warnings.collect()
    }

    /// Warns of each value that is left for the real chip to compute, from a variable that has changed since.
    pub(crate) fn stale_values(&self, is_needed: impl Fn(&str) -> bool) -> Vec<Diagnostic> {
        let steps = &self.run.steps;
        let deferred = steps.iter().enumerate().filter(|(_, step)| step.is_deferred());
        let warnings =
            deferred.filter(|(_, step)| target(&step.form).is_none_or(&is_needed)).filter_map(|(index, step)| {
                let reach = self.run.reach(step.form.parts().last()?);
                let had_value = |name: &&str| steps[..index].iter().any(|earlier| target(&earlier.form) == Some(name));
                let mut changed = steps[index + 1..].iter().filter_map(|later| target(&later.form)).filter(had_value);
                let name = changed.find(|&name| reach.contains(&(name.to_owned(), Use::Read)))?;
                let message =
                    format!("this is computed after reset, and by then `{name}` has the value that it is given later");
                Some(Diagnostic::warning(&step.form.span, message))
            });
        warnings.collect()
    }
}
