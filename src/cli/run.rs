//! `eceval run`.

use std::io::{self, LineWriter, Write};

use super::arguments::Program;
use super::running::with_session;
use super::{Outcome, complain, status, write_failed};
use crate::session::{Progress, Session};
use crate::{Counters, Record};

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
    let mut all_well = true;
    loop {
        let shown = match session.pump(u64::MAX)? {
            Progress::Idle => return screen.out.flush().map(|()| all_well).map_err(write_failed),
            Progress::Output(byte) if style != Style::Json => screen.output(byte),
            Progress::Output(_) | Progress::Working => screen.out.flush(),
            Progress::Finished(mut record) => {
                if record.halted && style == (Style::Plain { stats: true }) {
                    // A machine that halts has no prompt to print them at.
                    let Counters { pushes, max_depth, .. } = record.counters;
                    record.statistics = format!("(total-pushes = {pushes} maximum-depth = {max_depth})");
                }
                let shown = match style {
                    Style::Json => screen.line(&record.to_json().to_string()),
                    Style::Plain { .. } => screen.record(&record),
                };
                all_well &= report_error(&record);
                shown
            }
        };
        shown.map_err(write_failed)?;
    }
}

/// Whether the record is free of error.
pub(super) fn report_error(record: &Record) -> bool {
    match &record.error {
        Some(error) if record.source.is_empty() => complain(&format!("error: {error}")),
        Some(error) if record.line == 0 => complain(&format!("{}: error: {error}", record.source)),
        Some(error) => complain(&format!("{}:{}: error: {error}", record.source, record.line)),
        None => {}
    }
    record.error.is_none()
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
