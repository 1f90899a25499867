//! What commands print, and how they end.

use std::io::Write;

use eceval_sim::session::Record;

use super::status;
use crate::Error;

/// Whether every form, or the machine, ran without an error.
pub(super) type Outcome = Result<bool, Error>;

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
