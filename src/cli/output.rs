//! What commands print, and how they end.

use std::io::Write;

use eceval_sim::Whereabouts;
use eceval_sim::session::Record;

use super::status;
use crate::Error;

/// A backtrace is shown up to this many procedures, and so are the files being loaded.
const MOST_SHOWN: usize = 8;

/// The exit status of a command that could begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Status(pub(super) u8);

pub(super) type Outcome = Result<Status, Error>;

impl Status {
    pub(super) const SUCCESS: Self = Self(0);
    pub(super) const FAILURE: Self = Self(1);

    /// Takes a record into account, and reports its error. `(exit)` does not make up for an earlier one.
    pub(super) fn report(&mut self, record: &Record) {
        if let Some(error) = &record.error {
            complain(&error_report(error, record));
            *self = Self::FAILURE;
        }
        self.0 = record.exit.filter(|&status| status != 0).unwrap_or(self.0);
    }
}

/// Unlike `print!`, this does not panic at a closed pipe.
pub(super) fn print(text: &str) -> Result<(), Error> {
    status::Stdout.write_all(text.as_bytes()).map_err(write_failed)
}

pub(super) fn write_failed(cause: std::io::Error) -> Error {
    Error::io("write to standard output")(cause)
}

pub(super) fn complain(line: &str) {
    // With standard error gone, there is nobody left to tell.
    let _ = status::Stderr.write_all(format!("{line}\n").as_bytes());
}

pub(super) fn warn(doubt: &str) {
    complain(&format!("warning: {doubt}"));
}

/// It begins with the innermost form that was being read or evaluated.
fn error_report(error: &str, record: &Record) -> String {
    let typed = match (record.source.as_str(), record.line) {
        ("", _) => None,
        (source, 0) => Some(source.to_owned()),
        (source, line) => Some(format!("{source}:{line}")),
    };
    let mut places = record.whereabouts.loading.iter().map(ToString::to_string).chain(typed);
    let heading = places.next().map_or_else(|| format!("error: {error}"), |place| format!("{place}: error: {error}"));
    let loads = shortened(places.map(|place| format!("loaded from {place}")).collect());
    let help = record.help.iter().map(|help| format!("help: {help}"));
    backtrace(&record.whereabouts)
        .into_iter()
        .chain(loads)
        .chain(help)
        .fold(heading, |report, note| report + "\n  " + &note)
}

/// A line for each procedure that was in progress.
pub(super) fn backtrace(whereabouts: &Whereabouts) -> Vec<String> {
    let lines = whereabouts.frames.iter().map(|frame| match &frame.definition {
        Some(place) => format!("in {} ({place})", frame.name),
        None => format!("in {}", frame.name),
    });
    shortened(lines.collect())
}

/// Leaves out repeats, and the middle of what is still too long.
pub(super) fn shortened(mut lines: Vec<String>) -> Vec<String> {
    lines.dedup();
    if lines.len() > MOST_SHOWN {
        lines.splice(MOST_SHOWN - 2..lines.len() - 1, ["...".into()]);
    }
    lines
}
