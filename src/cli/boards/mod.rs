//! The commands that deal with real boards.

mod build;
mod connect;
mod doctor;
mod line;

use std::path::PathBuf;

use clap::Subcommand;
use eceval_rtl_out::board::{BAUD, board_names};

use super::arguments::{self, ChipOptions, Force};
use super::output::{Outcome, Status};
use crate::Error;
use crate::syntax::Syntax;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Make a bitstream for a board
    Build {
        /// The folder to build in
        #[arg(short, long, value_name = "DIR", default_value = "build")]
        output: PathBuf,
        /// Put the bitstream on the board, with openFPGALoader
        #[arg(long)]
        load: bool,
        #[command(flatten)]
        force: Force,
        #[command(flatten)]
        chip: Box<ChipOptions>,
    },
    /// Talk to a real board; Ctrl-C interrupts the chip and Ctrl-D leaves
    Connect {
        /// The board's serial port, such as /dev/ttyUSB1 or COM4
        port: String,
        /// Programs to send first, in order
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The port's rate, in bits a second
        #[arg(long, value_name = "N", default_value_t = BAUD, value_parser = clap::value_parser!(u32).range(1..))]
        baud: u32,
        /// The options that the board was built with. Only `--machine js` changes what is sent
        #[command(flatten)]
        chip: Box<ChipOptions>,
    },
    /// Show which outside tools are present and recent enough, and how to get the others
    Doctor {
        /// Only the tools for this built-in board or board file
        #[arg(long, value_name = "NAME|FILE")]
        board: Option<PathBuf>,
    },
}

pub(super) fn execute(command: Command) -> Outcome {
    match command {
        Command::Build { chip, output, load, force } => {
            build::build(&arguments::build(chip.builder())?, &output, load, force.overwrite())
        }
        Command::Connect { port, files, baud, chip } => {
            let (machine, _) = chip.builder().load_machine()?;
            arguments::pass_on_warnings(&machine);
            return connect::connect(&port, baud, arguments::read_programs(&files)?, Syntax::of(&machine)?);
        }
        Command::Doctor { board } => doctor::doctor(board.as_deref()),
    }
    .map(|()| Status::SUCCESS)
}

/// The boards, as `eceval list` shows them.
pub(super) fn list() -> Result<String, Error> {
    let line =
        |name: &str| Ok(format!("  {name:<12}{}\n", crate::board::find(name.as_ref(), &Default::default())?.summary));
    board_names().into_iter().map(line).collect()
}
