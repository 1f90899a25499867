//! The command line.

mod arguments;
mod boards;
mod check;
mod examples;
mod repl;
mod run;
mod show;
mod study;
mod terminal;
mod typist;

use std::io::Write;
use std::process::ExitCode;

use clap::FromArgMatches;
use eceval_machines::BUILT_IN;

use crate::{Error, ErrorKind};
use arguments::{Arguments, Command, build};

/// Whether every form, or the machine, ran without an error.
type Outcome = Result<bool, Error>;

/// Runs the program: 0 for success, 1 if a form or the machine failed, 2 if the run could not begin.
pub fn main() -> ExitCode {
    let arguments =
        Arguments::from_arg_matches(&examples::command().get_matches()).unwrap_or_else(|error| error.exit());
    match execute(arguments.command) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) if error.is_closed_pipe() => ExitCode::SUCCESS,
        Err(error) => {
            // The compiler's complaints bring their own headings.
            complain(&if error.kind() == ErrorKind::Machine { error.to_string() } else { format!("error: {error}") });
            ExitCode::from(if error.kind() == ErrorKind::Disagreement { 1 } else { 2 })
        }
    }
}

fn execute(command: Command) -> Outcome {
    match command {
        Command::Run { program, json } => return run::run(&program, json),
        Command::Repl { chip, engine } => return repl::repl(&build(chip.builder())?, engine),
        Command::Verilog { chip, output } => {
            let chip = build(chip.builder().portable())?;
            chip.write_verilog(&output)?;
            let design = &chip.design;
            print(&format!(
                "wrote {}: {} microwords of {} bits, {} cells of RAM\n",
                output.join("rtl").display(),
                design.words.len(),
                design.encoding.width(),
                design.memory.cells
            ))?;
        }
        Command::Check { contracts, chip } => return check::check(&chip, contracts),
        Command::Show { stage, svg, chip } => print(&show::stage(&build(chip.builder())?, stage, svg)?)?,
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
    Ok(true)
}

/// Unlike `print!`, this does not panic at a closed pipe.
fn print(text: &str) -> Result<(), Error> {
    let mut out = std::io::stdout();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(write_failed)
}

fn write_failed(cause: std::io::Error) -> Error {
    Error::io("write to standard output")(cause)
}

fn complain(line: &str) {
    // With standard error gone, there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{line}");
}
