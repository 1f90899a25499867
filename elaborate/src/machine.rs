//! The machine that a file makes.

use std::path::Path;
use std::sync::Arc;

use eceval_controller_synth::machine::parse;
use eceval_controller_synth::source::{Datum, SourceFile, Span};
use eceval_controller_synth::{Diagnostic, Diagnostics, Machine};
use eceval_datapath::Word;
use eceval_machines::recognise_evaluator;

use crate::Elaborator;
use crate::choice::{Candidate, Rank, Source, candidates, choose, declares_machine, picks};
use crate::findings::Findings;
use crate::run::{Run, Step, Stop};
use crate::simulator::{by_names, by_probing};
use crate::written::Written;

/// Forms that call nothing else change nothing, once a machine has started.
const DRIVING: [&str; 6] = ["start", "set-register-contents!", "get-register-contents", "display", "newline", "write"];

impl Elaborator<'_> {
    /// Fails if the file has no such machine. Other mistakes are kept in `complaints`, to be reported with the rest.
    pub fn machine(&mut self, file: &Arc<SourceFile>, pick: Option<&str>) -> Result<Machine, Diagnostics> {
        let written = Written::read(file)?;
        let name = Path::new(&file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut machine = Machine { name, evaluator: written.evaluator.clone(), ..Machine::default() };
        match written.plain_definitions() {
            Some(definitions) => {
                let all = candidates(&written, None);
                let chosen = chosen(&all, &written, pick, None)?;
                note_choice(&mut machine, &all, chosen, pick);
                if let Source::Written(statements) = &all[chosen].source {
                    machine.blocks = parse::blocks(statements, &mut machine.complaints);
                }
                machine.complaints.extend(by_names(&definitions));
                machine.definitions = definitions;
                if !machine.definitions.is_empty() {
                    recognise_evaluator(&mut machine);
                }
            }
            None => self.elaborate(&mut machine, &written, pick)?,
        }
        if machine.blocks.is_empty() && !machine.complaints.iter().any(|complaint| complaint.is_error) {
            return Err(no_controller(file).into());
        }
        Ok(machine)
    }

    fn run(&self, written: &Written, stop: Option<Stop>) -> Result<Run<'_>, Diagnostic> {
        let mut run = Run::new(written, self.find, stop)?;
        for attempt in [Run::call_makers, Run::evaluate_makings] {
            if candidates(written, Some(&Findings::read(&mut run)?)).iter().any(|it| it.rank >= Rank::Indirect) {
                break;
            }
            attempt(&mut run)?;
        }
        Ok(run)
    }

    fn elaborate(&self, machine: &mut Machine, written: &Written, pick: Option<&str>) -> Result<(), Diagnostics> {
        let mut run = self.run(written, None)?;
        let findings = Findings::read(&mut run)?;
        let all = candidates(written, Some(&findings));
        let place = chosen(&all, written, pick, Some(&findings))?;
        note_choice(machine, &all, place, pick);
        machine.complaints.extend(findings.lost_machines(pick.is_none().then_some(&all[place])));

        // What the file does after the start must not change the machine.
        let record = all[place].record().unwrap_or(&findings.stray);
        let (span, later) =
            (all[place].sibling.span.clone(), record.starting_step.map(|step| &findings.run.steps[step..]));
        if later.into_iter().flatten().all(|step| only_drives(&step.form)) {
            self.take(machine, &findings, &all[place].source, &span);
        } else {
            let stop @ Stop(number, _) = Stop(record.number, !record.first_values.is_empty());
            let statements = match &all[place].source {
                Source::Written(statements) => Some(statements.clone()),
                Source::List(list) => Some(findings.statements(*list, &span, &mut machine.complaints)),
                Source::Made(_) => None,
            };
            run = self.run(written, Some(stop))?;
            let findings = Findings::read(&mut run)?;
            let made = findings.machines.iter().find(|record| record.number == number).map(Source::Made);
            let source = statements.map(Source::Written).or(made).ok_or_else(|| no_controller(&written.file))?;
            self.take(machine, &findings, &source, &span);
        }
        machine.complaints.extend(by_probing(&mut run));
        machine.complaints.append(&mut run.warnings);
        Ok(())
    }

    fn take(&self, machine: &mut Machine, findings: &Findings, source: &Source, place: &Span) {
        let complaints = &mut machine.complaints;
        let (statements, record, tables) = match *source {
            Source::Written(ref statements) => (statements.clone(), &findings.stray, findings.lone_tables()),
            Source::List(list) => {
                (findings.statements(list, place, complaints), &findings.stray, findings.lone_tables())
            }
            Source::Made(record) => {
                (findings.statements(record.controller, place, complaints), record, vec![(record.table, place)])
            }
        };
        machine.blocks = parse::blocks(&statements, complaints);
        if record.registers != Word::FALSE {
            let names = findings.data(findings.spliced(record.registers), place, "the name of a register", complaints);
            let names =
                names.iter().filter_map(|name| parse::register(name).map_err(|error| complaints.push(error)).ok());
            machine.registers = Some(names.collect());
        }
        // Only a table that `make-machine` was given must be right in every entry.
        let errors = if matches!(source, Source::Made(_)) { &mut *complaints } else { &mut Vec::new() };
        let table: Vec<_> = tables.iter().flat_map(|&(table, place)| findings.entries(table, place, errors)).collect();
        let values = findings.first_values(record, place, complaints);

        let lists = findings.values.iter().filter(|&&value| !findings.instructions(value).is_empty());
        let others = findings.machines.iter().map(|record| &record.table);
        let taken: Vec<_> = tables.iter().map(|(table, _)| table).chain(lists).chain(others).copied().collect();
        findings.reify(machine, &table, &values, &taken, &self.namer);

        machine.complaints.extend(findings.doubts(machine, record));

        // A file that has only the book's listing is a controller like any other.
        if !table.is_empty() || findings.run.steps.iter().any(|step| !declares_machine(&step.form)) {
            recognise_evaluator(machine);
        }
    }
}

fn only_drives(form: &Datum) -> bool {
    match form.as_form() {
        Some(("quote", _)) => true,
        Some((head, operands)) => DRIVING.contains(&head) && operands.iter().all(only_drives),
        None => form.parts().is_empty(),
    }
}

fn no_controller(file: &Arc<SourceFile>) -> Diagnostic {
    Diagnostic::error(&Span::whole(file), "this file has no controller")
        .with_help("write `(controller ...)` or `(make-machine ...)`; a file of operations goes with --ops")
}

fn chosen(
    all: &[Candidate],
    written: &Written,
    pick: Option<&str>,
    findings: Option<&Findings>,
) -> Result<usize, Diagnostics> {
    let failed: Vec<_> = findings.iter().flat_map(|findings| findings.failed_makings()).map(Step::error).collect();
    // Stray symbols are labels only if there is nothing better to say.
    let is_labels_only =
        |it: &Candidate| matches!(&it.source, Source::Written(all) if !all.iter().any(parse::is_instruction));
    match all {
        _ if !failed.is_empty() && all.iter().all(is_labels_only) => Err(Diagnostics(failed)),
        [] => Err(no_controller(&written.file).into()),
        _ => Ok(choose(all, pick, &Span::whole(&written.file))?),
    }
}

fn note_choice(machine: &mut Machine, all: &[Candidate], chosen: usize, pick: Option<&str>) {
    machine.siblings = all.iter().map(|candidate| candidate.sibling.clone()).collect();
    machine.siblings[chosen].is_chosen = true;
    let is_rival = |other: &Candidate| other.rank > Rank::Loaded && !other.is_twin_of(&all[chosen]);
    if pick.is_none() && all.iter().any(is_rival) {
        let warning =
            Diagnostic::warning(&all[chosen].sibling.span, "the file has more than one machine; this one is used");
        machine.complaints.push(warning.with_help(format!("--pick takes {}", picks(all))));
    }
}
