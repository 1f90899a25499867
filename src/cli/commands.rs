//! The commands.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::arguments::{ChipOptions, Force, Program, choice};
use super::{boards, show, study};
use crate::Engine;

/// Generates a Scheme chip from the explicit-control evaluator of SICP 5.4, and simulates it.
#[derive(Parser)]
#[command(name = "eceval", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run programs on the simulated chip
    Run {
        #[command(flatten)]
        program: Program,
        /// Print one JSON record a line
        #[arg(long)]
        json: bool,
    },
    /// Talk to the chip's own prompt; Ctrl-C interrupts and Ctrl-D leaves
    Repl {
        /// Programs to load first, in order
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// What simulates the chip
        #[arg(long, default_value = "model", value_parser = choice(Engine::NAMED))]
        engine: Engine,
        #[command(flatten)]
        chip: ChipOptions,
    },
    /// Write the design as Verilog
    Verilog {
        /// The folder to write into
        #[arg(short, long, value_name = "DIR", default_value = "build")]
        output: PathBuf,
        #[command(flatten)]
        force: Force,
        #[command(flatten)]
        chip: ChipOptions,
    },
    /// Check a machine, and say what is wrong with it
    Check {
        /// Also print what each label reads and writes, and its effect on the stack
        #[arg(long)]
        contracts: bool,
        #[command(flatten)]
        chip: ChipOptions,
    },
    /// Print one stage of a machine
    Show(show::Options),
    /// List the built-in machines and boards
    List,
    #[command(flatten)]
    Study(study::Command),
    #[command(flatten)]
    Board(boards::Command),
    /// Print a script that completes commands and options in a shell
    Completions { shell: clap_complete::Shell },
}
