//! The commands that look inside a machine.

mod sheet;
mod trace;
mod view;

use std::path::Path;

use clap::Subcommand;
use eceval_rtl_out::output::Drafts;

use super::arguments::{ChipOptions, Program, build};
use super::run::report_error;
use super::running::with_session;
use super::{Outcome, complain, print, signals};
use crate::study::explain::explain;
use crate::study::profile::Tally;
use crate::study::stepper::{Happening, Stepper};
use crate::{Engine, Error};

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
            let builder = chip.builder();
            let chip = build(builder.clone())?;
            print(&explain(&chip, &builder.library(&chip)?, &operation)?).map(|()| true)
        }
        Command::Trace(options) => trace::trace(&options),
        Command::Profile { json, program } => with_stepper(&program, None, |stepper, _| profile(stepper, json)),
        Command::View(options) => view::view(&options),
    }
}

fn with_stepper(program: &Program, page: Option<&Path>, job: impl FnOnce(Stepper, &Drafts) -> Outcome) -> Outcome {
    if program.engine == Engine::Netlist {
        return Err(Error::options("--engine netlist sees only the pins; choose another engine to look inside"));
    }
    let all_well = with_session(program, page, |session, drafts| job(Stepper::new(session), drafts))?;
    if signals::ending().is_some() {
        complain("note: the run was interrupted, and this is what it had done so far");
    }
    Ok(all_well)
}

fn profile(mut stepper: Stepper, json: bool) -> Outcome {
    let (mut tally, mut all_well) = (Tally::new(&stepper.design), true);
    while let Some(happening) = stepper.advance()? {
        match happening {
            Happening::Cycle => tally.add(&stepper),
            Happening::Finished(record) => all_well &= report_error(&record),
            Happening::Began(_) | Happening::Output(_) => {}
        }
    }
    let profile = tally.profile(&stepper.design);
    print(&if json { format!("{}\n", serde_json::json!(profile)) } else { profile.to_string() })?;
    Ok(all_well)
}
