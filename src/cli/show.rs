//! `eceval show`.

use clap::{Args, ValueEnum};
use eceval_controller_synth::Stage;
use eceval_study::drawing::{DataPaths, FlowGraph};

use super::arguments::{ChipOptions, build, choice};
use crate::builder::with_compilers_stack;
use crate::{Error, Pass};

#[derive(Args)]
pub(super) struct Options {
    #[arg(value_name = "STAGE")]
    subject: Subject,
    /// Print a drawing as SVG rather than as DOT
    #[arg(long)]
    svg: bool,
    /// For `ir`, the last pass to run [default: allocate]
    #[arg(long, value_name = "PASS", value_parser = choice(PASSES))]
    after: Option<After>,
    #[command(flatten)]
    chip: ChipOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Subject {
    /// The controller, in the book's notation
    Controller,
    /// The compiler's graph of blocks
    Ir,
    /// The microprogram, a word a line
    Microcode,
    /// A drawing of the data paths
    Datapath,
    /// A drawing of the controller's flow graph
    Graph,
}

/// The last two passes are the scheduler's, and what they leave is microwords.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    Graph(Stage),
    Pack,
    FoldChecks,
}

const PASSES: &[(&str, After)] = &[
    ("lower", After::Graph(Stage::Lower)),
    ("propagate", After::Graph(Stage::Propagate)),
    ("thread-jumps", After::Graph(Stage::ThreadJumps)),
    ("unused", After::Graph(Stage::Unused)),
    ("fuse-tests", After::Graph(Stage::FuseTests)),
    ("legalise", After::Graph(Stage::Legalise)),
    ("allocate", After::Graph(Stage::Allocate)),
    ("pack", After::Pack),
    ("fold-checks", After::FoldChecks),
];

pub(super) fn show(&Options { subject, svg, after, ref chip }: &Options) -> Result<String, Error> {
    if svg && !matches!(subject, Subject::Datapath | Subject::Graph) {
        return Err(Error::options("--svg is for the drawings: `show datapath` and `show graph`"));
    }
    if after.is_some() && subject != Subject::Ir {
        return Err(Error::options("--after is for `show ir`"));
    }
    let chip =
        build(if after == Some(After::Pack) { chip.builder().without(Pass::FoldChecks) } else { chip.builder() })?;
    match subject {
        Subject::Controller => Ok(chip.controller()),
        Subject::Ir => match after.unwrap_or(After::Graph(Stage::Allocate)) {
            After::Graph(stage) => with_compilers_stack(|| {
                eceval_machines::ir(stage, &chip.machine, &chip.config, &chip.design).map_err(Error::machine)
            }),
            After::Pack | After::FoldChecks => Ok(chip.microcode()),
        },
        Subject::Microcode => Ok(chip.microcode()),
        Subject::Datapath if svg => DataPaths::new(&chip.design).svg().map_err(Error::study),
        Subject::Datapath => Ok(DataPaths::new(&chip.design).dot()),
        Subject::Graph if svg => FlowGraph::new(&chip.machine).svg().map_err(Error::study),
        Subject::Graph => Ok(FlowGraph::new(&chip.machine).dot()),
    }
}
