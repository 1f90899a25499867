//! The commands that look inside a machine.

mod sheet;
mod stepping;
mod trace;
mod view;

use clap::Subcommand;
use eceval_study::explain::explain;
use eceval_study::profile::Tally;
use eceval_study::stepper::{Happening, Stepper};

use super::arguments::{ChipOptions, Program, build};
use super::output::{Outcome, Status, print};
use crate::Error;
use stepping::with_stepper;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show how one operation maps to hardware
    Explain {
        /// An operation, a primitive, an instruction such as `save`, or `collector`
        #[arg(value_name = "OP")]
        operation: String,
        #[command(flatten)]
        chip: ChipOptions,
    },
    /// Run programs, and print the registers and the stack at each label
    Trace(trace::Options),
    /// Run programs, and print the cycles spent by label and by operation
    Profile {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        program: Program,
    },
    /// Run programs, and write a web page that steps through the run
    View(view::Options),
}

pub(super) fn execute(command: Command) -> Outcome {
    match command {
        Command::Explain { operation, chip } => {
            let chip = build(chip.builder())?;
            let library =
                eceval_machines::library(&chip.machine, &chip.config, &chip.design).map_err(Error::machine)?;
            print(&explain(&chip.machine, &chip.design, &library, &operation).map_err(Error::study)?)
                .map(|()| Status::SUCCESS)
        }
        Command::Trace(options) => trace::trace(&options),
        Command::Profile { json, program } => with_stepper(&program, None, |stepper, _| profile(stepper, json)),
        Command::View(options) => view::view(&options),
    }
}

fn profile(mut stepper: Stepper, json: bool) -> Outcome {
    let (mut tally, mut outcome) = (Tally::new(&stepper.design), Status::SUCCESS);
    while let Some(happening) = stepper.advance().map_err(Error::study)? {
        match happening {
            Happening::Cycle => tally.add(&stepper),
            Happening::Finished(record) => outcome.report(&record),
            Happening::Began(_) | Happening::Output(_) => {}
        }
    }
    let profile = tally.profile(&stepper.design);
    print(&if json { format!("{}\n", serde_json::json!(profile)) } else { profile.to_string() })?;
    Ok(outcome)
}
