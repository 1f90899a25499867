//! The commands that deal with real boards.

mod build;
mod connect;
mod doctor;

use std::path::PathBuf;

use clap::Subcommand;
use eceval_rtl_out::board::board_names;

use super::Outcome;
use super::arguments::ChipOptions;
use crate::Error;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Make a bitstream for a board
    Build {
        #[command(flatten)]
        chip: Box<ChipOptions>,
        /// The folder to build in
        #[arg(short, long, value_name = "DIR", default_value = "build", help_heading = None)]
        output: PathBuf,
        /// Put the bitstream on the board, with openFPGALoader
        #[arg(long, help_heading = None)]
        load: bool,
    },
    /// Talk to a real board; Ctrl-C interrupts the chip and Ctrl-D leaves
    Connect {
        /// The board's serial port, such as /dev/ttyUSB1 or COM4
        port: String,
        /// Programs to send first, in order
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The options that the board was built with. Only `--machine js` changes what is sent
        #[command(flatten)]
        chip: Box<ChipOptions>,
    },
    /// Show which outside tools are present, and how to get the others
    Doctor,
}

pub(super) fn execute(command: Command) -> Outcome {
    match command {
        Command::Build { chip, output, load } => build::build(&super::arguments::build(chip.builder())?, &output, load),
        Command::Connect { port, files, chip } => connect::connect(&port, &files, &chip.builder().load_machine()?),
        Command::Doctor => doctor::doctor(),
    }
    .map(|()| true)
}

/// The boards, as `eceval list` shows them.
pub(super) fn list() -> Result<String, Error> {
    let line = |name: &str| Ok(format!("  {name:<12}{}\n", crate::board::find(name.as_ref())?.summary));
    board_names().into_iter().map(line).collect()
}
