//! `eceval run`.

use std::io::{self, Write};

use eceval_datapath::Port;

use super::arguments::{Program, build};
use super::{Outcome, complain, write_failed};
use crate::session::{Progress, Session};
use crate::{Counters, Error, Record, Simulation};

/// Output without a line end waits no longer than this to be seen.
const CYCLES_BETWEEN_FLUSHES: u64 = 1 << 22;

/// A chip with the program's texts queued.
pub(super) fn start(program: &Program) -> Result<Session, Error> {
    let texts = program.read()?;
    let chip = build(program.chip.builder())?;
    let mut session = Simulation::new(&chip, program.engine, program.vcd.as_deref())?.session;
    if texts.is_empty() && session.is_evaluator() {
        return Err(Error::options("there is nothing to run: give a file, - for standard input, or -e TEXT"));
    }
    if !texts.is_empty() && !chip.design.uses_port(Port::Receive) {
        complain(&format!(
            "warning: `{}` reads nothing, so files and -e texts go unused; --set gives it values",
            chip.design.name
        ));
    }
    session.max_cycles = program.max_cycles;
    texts.into_iter().for_each(|text| session.submit(text));
    Ok(session)
}

pub(super) fn run(program: &Program, json: bool) -> Outcome {
    let mut session = start(program)?;
    session.keeps_output = json;
    let mut screen = Screen { out: io::stdout().lock(), mid_line: false };
    let mut all_well = true;
    loop {
        let shown = match session.pump(CYCLES_BETWEEN_FLUSHES)? {
            Progress::Idle => return Ok(all_well),
            Progress::Output(byte) if !json => screen.output(byte),
            Progress::Output(_) | Progress::Working => {
                if screen.mid_line {
                    screen.out.flush()
                } else {
                    Ok(())
                }
            }
            Progress::Finished(mut record) => {
                if record.halted && program.chip.stats {
                    // A machine that halts has no prompt to print them at.
                    let Counters { pushes, max_depth, .. } = record.counters;
                    record.statistics = format!("(total-pushes = {pushes} maximum-depth = {max_depth})");
                }
                let shown = if json { screen.line(&record.to_json().to_string()) } else { screen.record(&record) };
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
