//! `eceval run`.

use std::io::{self, LineWriter, Write};

use super::arguments::Program;
use super::output::{Outcome, Status, write_failed};
use super::running::with_session;
use super::status;
use crate::Error;
use eceval_sim::Counters;
use eceval_sim::session::{Progress, Record, Session};
use serde_json::{Map, Value, json};

/// What is printed of each form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Its output and its value. With `stats`, also the statistics of a machine that halts.
    Plain {
        stats: bool,
    },
    Json,
}

pub(super) fn run(program: &Program, json: bool) -> Outcome {
    let style = if json { Style::Json } else { Style::Plain { stats: program.chip.stats } };
    with_session(program, None, |mut session, _| print_records(&mut session, style))
}

/// Runs the session until it is idle.
pub(super) fn print_records(session: &mut Session, style: Style) -> Outcome {
    session.keeps_output = style == Style::Json;
    let mut screen = Screen { out: LineWriter::new(status::Stdout), mid_line: false };
    let mut outcome = Status::SUCCESS;
    loop {
        let shown = match session.pump(u64::MAX).map_err(Error::new)? {
            Progress::Idle => return screen.out.flush().map(|()| outcome).map_err(write_failed),
            Progress::Output(byte) if style != Style::Json => screen.output(byte),
            Progress::Output(_) | Progress::Working => screen.out.flush(),
            Progress::Finished(mut record) => {
                if record.halted && style == (Style::Plain { stats: true }) {
                    // A machine that halts has no prompt to print them at.
                    let Counters { pushes, max_depth, .. } = record.counters;
                    record.statistics = format!("(total-pushes = {pushes} maximum-depth = {max_depth})");
                }
                let shown = match style {
                    Style::Json => screen.line(&to_json(&record, session.sees_counters).to_string()),
                    Style::Plain { .. } => screen.record(&record),
                };
                outcome.report(&record);
                shown
            }
        };
        shown.map_err(write_failed)?;
    }
}

/// The line that `run --json` prints.
fn to_json(record: &Record, has_counters: bool) -> Value {
    let Counters { pushes, max_depth, instructions, cycles, conses, collections } = record.counters;
    let registers: Map<_, _> = record.registers.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
    let count = |count: u64| json!(has_counters.then_some(count));
    let fields = [
        ("value", json!(record.value), !record.halted),
        ("registers", json!(registers), record.halted),
        ("output", json!(record.output), true),
        ("error", json!(record.error), true),
        (
            "backtrace",
            record.whereabouts.frames.iter().map(|frame| json!(frame.name)).collect(),
            record.error.is_some(),
        ),
        ("pushes", count(pushes), true),
        ("max_depth", count(max_depth), true),
        ("instructions", count(instructions), record.halted),
        ("cycles", count(cycles), true),
        ("conses", count(conses), true),
        ("collections", count(collections), true),
    ];
    let present = fields.into_iter().filter(|&(.., is_present)| is_present);
    present.map(|(name, value, _)| (name.to_owned(), value)).collect::<Map<_, _>>().into()
}

struct Screen<W> {
    out: W,
    mid_line: bool,
}

impl<W: Write> Screen<W> {
    fn output(&mut self, byte: u8) -> io::Result<()> {
        self.mid_line = byte != b'\n';
        self.out.write_all(&[byte])
    }

    fn line(&mut self, text: &str) -> io::Result<()> {
        let fresh = if std::mem::take(&mut self.mid_line) { "\n" } else { "" };
        writeln!(self.out, "{fresh}{text}")
    }

    fn record(&mut self, record: &Record) -> io::Result<()> {
        if !record.statistics.is_empty() {
            self.line(&record.statistics)?;
        }
        record.value.iter().filter(|_| !record.is_acknowledgement).try_for_each(|value| self.line(value))?;
        record.registers.iter().try_for_each(|(name, value)| self.line(&format!("{name} = {value}")))?;
        self.out.flush()
    }
}
