//! What every command that runs programs does: it starts the chip, shows progress, heeds Ctrl-C and saves the files.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use eceval_datapath::units::streams;
use eceval_rtl_out::output::Drafts;
use indicatif::{HumanBytes, HumanCount};

use super::arguments::{Program, build};
use super::output::{Outcome, complain, warn};
use super::{signals, status};
use crate::syntax::for_reader;
use crate::{Chip, Engine, Error, Simulation, waves};
use eceval_sim::session::{Pace, Session};

/// Gives `job` a chip with the program's texts queued. `page` is a file that the job is to draft.
///
/// Ctrl-C ends the session as if the texts had run out. The waveforms are saved however the job ends, since they are
/// most wanted when it has failed.
pub(super) fn with_session(
    program: &Program,
    page: Option<&Path>,
    job: impl FnOnce(Session, &Drafts) -> Outcome,
) -> Outcome {
    let texts = program.read()?;
    let chip = build(program.chip.builder())?;
    let (engine, vcd) = (program.engine, program.vcd.as_deref());

    signals::defer_ending()?;
    status::say("checking the files that are to be replaced");
    let drafts = waves::drafts(&chip, engine, [vcd, page], program.force.overwrite())?;

    if texts.is_empty() && chip.machine.evaluator.is_some() {
        return Err(Error::options("there is nothing to run: give a file, - for standard input, or -e TEXT"));
    }
    if !texts.is_empty() && !chip.design.actions().any(streams::receives) {
        let name = &chip.design.name;
        complain(&format!("warning: `{name}` reads nothing, so files and -e texts go unused; --set gives it values"));
    }
    let draft_of_vcd = vcd.map(|vcd| drafts.place(vcd).to_owned());
    let mut session = power_up(&chip, engine, draft_of_vcd.as_deref())?;
    session.max_cycles = program.max_cycles;
    session.watch = Some(Box::new(move |pace| watch(pace, draft_of_vcd.as_ref(), signals::ending().is_some())));
    status::say("reading the program");
    texts.into_iter().for_each(|text| session.submit(for_reader(chip.syntax, text)));

    let outcome = job(session, &drafts);
    if !outcome.as_ref().is_err_and(Error::is_failure_to_draft) {
        status::say("saving");
        drafts.finish().map_err(Error::new)?;
    }
    outcome
}

pub(super) fn power_up(chip: &Chip, engine: Engine, vcd: Option<&Path>) -> Result<Session, Error> {
    status::say(match engine {
        Engine::Model => "starting the model",
        Engine::Verilator | Engine::Lockstep => "building the Verilog with Verilator",
        Engine::Netlist => "synthesizing the netlist, and building it with Verilator",
    });
    let mut session = Simulation::new(chip, engine, vcd, warn)?.session;
    let chip = chip.clone();
    session.helper = Box::new(move |error| help_for(error, &chip));
    Ok(session)
}

/// A chip has no room for the names of the levels above its own.
fn help_for(error: &str, chip: &Chip) -> Option<String> {
    let name = error.strip_prefix("unbound variable: ")?;
    let level = eceval_machines::level_with(name, &chip.machine, &chip.config)?;
    Some(format!("`--language {}` has `{name}`", format!("{level:?}").to_lowercase()))
}

/// Shows how far a session has come, and ends it if `must_stop`.
pub(super) fn watch(pace: Pace, vcd: Option<&PathBuf>, must_stop: bool) -> ControlFlow<()> {
    if must_stop {
        return ControlFlow::Break(());
    }
    status::update(|| {
        let place = pace.last_line.map(|line| {
            let length = line.text.text.len();
            format!(", at {} ({}%)", line.place(), 100 * line.end.min(length) / length.max(1))
        });
        let size = vcd.and_then(|vcd| vcd.metadata().ok()).filter(|found| found.is_file());
        let size = size.map(|found| format!(", {} of waveforms", HumanBytes(found.len())));
        format!("{} cycles{}{}", HumanCount(pace.cycles), size.unwrap_or_default(), place.unwrap_or_default())
    });
    ControlFlow::Continue(())
}
