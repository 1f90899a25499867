//! The commands that deal with real boards.

use clap::Subcommand;
use eceval_rtl_out::board::board_names;

use super::Outcome;
use crate::Error;

#[derive(Subcommand)]
pub(super) enum Command {}

pub(super) fn execute(command: Command) -> Outcome {
    match command {}
}

/// The boards, as `eceval list` shows them.
pub(super) fn list() -> Result<String, Error> {
    let line = |name: &str| Ok(format!("  {name:<12}{}\n", crate::board::find(name.as_ref())?.summary));
    board_names().into_iter().map(line).collect()
}
