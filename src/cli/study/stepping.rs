//! Starts a run that is to be followed a cycle at a time.

use std::path::Path;

use eceval_rtl_out::output::Drafts;
use eceval_study::stepper::Stepper;

use crate::cli::arguments::Program;
use crate::cli::output::{Outcome, complain};
use crate::cli::running::with_session;
use crate::cli::signals;
use crate::{Engine, Error};

pub(super) fn with_stepper(
    program: &Program,
    page: Option<&Path>,
    job: impl FnOnce(Stepper, &Drafts) -> Outcome,
) -> Outcome {
    if program.engine == Engine::Netlist {
        return Err(Error::options("--engine netlist sees only the pins; choose another engine to look inside"));
    }
    let outcome = with_session(program, page, |session, drafts| job(Stepper::new(session), drafts))?;
    if signals::ending().is_some() {
        complain("note: the run was interrupted, and this is what it had done so far");
    }
    Ok(outcome)
}
