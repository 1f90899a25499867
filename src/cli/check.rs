//! `eceval check`.

use eceval_controller_synth::machine::Sibling;
use eceval_controller_synth::{contracts, warnings};
use eceval_machines::conventions;

use super::arguments::{ChipOptions, build_quietly};
use super::output::{Outcome, Status, complain, print};
use crate::Error;

/// Errors stop the build, and so reach the user as those of any command do.
pub(super) fn check(options: &ChipOptions, with_contracts: bool) -> Outcome {
    let chip = build_quietly(options.builder())?;
    let conventions = conventions(&chip.machine).map_err(Error::machine)?;
    let warnings = warnings(&chip.machine, &conventions);
    warnings.iter().for_each(|warning| complain(&format!("{warning}\n")));
    if chip.machine.siblings.len() > 1 {
        print(&machines_of_file(&chip.machine.siblings))?;
    }
    if with_contracts {
        print(&format!("{}\n", contracts(&chip.machine, &conventions)))?;
    }
    let verdict = match warnings.len() {
        0 => "nothing to report".to_owned(),
        1 => "1 warning".to_owned(),
        count => format!("{count} warnings"),
    };
    let size = format!(
        "{} registers, {} instructions",
        chip.design.machine_registers().count(),
        chip.machine.instructions().count()
    );
    print(&format!("{}: {size}; {verdict}\n", chip.design.name))?;
    Ok(Status::SUCCESS)
}

/// A line for each, with what `--pick` calls it.
fn machines_of_file(siblings: &[Sibling]) -> String {
    let lines = siblings.iter().zip(1..).map(|(Sibling { name, span, is_chosen }, place)| {
        let location = span.location().map(|(file, line)| format!(" ({file}:{line})")).unwrap_or_default();
        let name = name.as_deref().unwrap_or("no name");
        format!("machine {place}: {name}{location}{}\n", if *is_chosen { ", checked here" } else { "" })
    });
    lines.collect()
}
