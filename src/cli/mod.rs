//! The command line.

mod arguments;
mod boards;
mod check;
mod commands;
mod console;
mod examples;
mod output;
mod repl;
mod run;
mod running;
mod show;
mod signals;
mod status;
mod study;

use std::process::ExitCode;

use clap::FromArgMatches;
use eceval_machines::BUILT_IN;

use crate::ErrorKind;
use arguments::build;
use commands::{Arguments, Command};
use output::{Outcome, Status, complain, print};

/// Runs the program: 0 for success, 1 if a form or the machine failed, 2 if the run could not begin, and 130
/// after Ctrl-C. A Scheme program can choose another with `exit`.
pub fn main() -> ExitCode {
    let arguments =
        Arguments::from_arg_matches(&examples::command().get_matches()).unwrap_or_else(|error| error.exit());
    let outcome = execute(arguments.command);
    status::rest();
    let ending = signals::ending();
    let status = match outcome {
        Ok(Status(status)) => status,
        Err(error) if error.is_closed_pipe() => 0,
        // Ctrl-C reaches the outside tools too.
        Err(error) if error.kind() == ErrorKind::Tool && ending.is_some() => 2,
        Err(error) => {
            // The compiler's complaints bring their own headings.
            complain(&if error.kind() == ErrorKind::Machine { error.to_string() } else { format!("error: {error}") });
            if error.kind() == ErrorKind::Disagreement { 1 } else { 2 }
        }
    };
    ExitCode::from(ending.unwrap_or(status))
}

fn execute(command: Command) -> Outcome {
    match command {
        Command::Run { program, json } => return run::run(&program, json),
        Command::Repl { files, chip, engine } => return repl::repl(&files, &chip, engine),
        Command::Verilog { chip, output, force } => {
            let chip = build(chip.builder().portable())?;
            status::say("writing the Verilog");
            signals::defer_ending()?;
            chip.write_folder(&output, force.overwrite())?;
            let design = &chip.design;
            print(&format!(
                "wrote {}: {} microwords of {} bits, {} cells of RAM{}\n",
                output.join("rtl").display(),
                design.words.len(),
                design.encoding.width(),
                design.memory.cells,
                design
                    .flash_address()
                    .map(|at| format!("; image.bin goes in the flash at {at:#x}"))
                    .unwrap_or_default()
            ))?;
        }
        Command::Check { contracts, chip } => return check::check(&chip, contracts),
        Command::Show(options) => print(&show::show(&options)?)?,
        Command::Study(command) => return study::execute(command),
        Command::Board(command) => return boards::execute(command),
        Command::Completions { shell } => {
            // Gathered first, since the generator panics at a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut examples::command(), "eceval", &mut script);
            print(&String::from_utf8_lossy(&script))?;
        }
        Command::List => {
            let machines = BUILT_IN.iter().map(|machine| format!("  {:<12}{}\n", machine.name, machine.summary));
            print(&format!("Machines:\n{}\nBoards:\n{}", machines.collect::<String>(), boards::list()?))?;
        }
    }
    Ok(Status::SUCCESS)
}
