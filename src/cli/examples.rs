//! The examples at the end of each `--help`.

use clap::{Command, CommandFactory};

use super::commands::Arguments;

/// Each command line and what it gives. The first for a command is also in the program's own help.
const EXAMPLES: &[(&str, &str)] = &[
    ("repl", "the chip's prompt, simulated"),
    ("repl program.scm", "with a file loaded"),
    ("repl --machine lazy", "in normal order"),
    ("run program.scm -e '(main)'", "a file, then one more form"),
    ("run --stats program.scm", "with the book's stack statistics"),
    ("run --json --machine fast program.scm", "with cycles, conses and collections"),
    ("run --engine lockstep program.scm", "the model against the Verilog, on every cycle"),
    ("run --machine gcd --set a=206 --set b=40", "a machine that halts"),
    ("run --machine mine.scm --pick fib", "one of the machines that a file makes"),
    ("verilog -o build", "the design, in build/rtl"),
    ("verilog --board ulx3s-85f", "with pins, a Makefile and a FuseSoC core"),
    ("check --machine mine.scm", "what is wrong with a machine of your own"),
    ("check --contracts --patch mine.scm", "what each label needs and does"),
    ("show controller", "the evaluator in the book's notation"),
    ("show ir --after fuse-tests", "the compiler's graph of blocks, after one pass"),
    ("show datapath --svg --machine gcd", "a drawing"),
    ("explain cons", "its definition, microwords and units"),
    ("trace -e '(car (cons 1 2))'", "the registers at each label"),
    ("trace --each cycle --csv program.scm", "a row for each cycle"),
    ("profile program.scm", "where the cycles go"),
    ("view program.scm -o run.html", "a page that steps through the run"),
    ("build --board icebreaker --load", "a bitstream, put on the board"),
    ("build --board mine.toml --boot blink.scm", "with a program that runs at power-up"),
    ("connect /dev/ttyUSB1 program.scm", "the board's prompt, after a file"),
    ("doctor --board tangnano20k", "whether the tools for that board are there"),
    ("completions bash", "a script for the shell to source"),
];

fn of_command(name: &str) -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    EXAMPLES.iter().filter(move |(line, _)| line.split(' ').next() == Some(name))
}

fn with_examples<'a>(command: Command, examples: impl Iterator<Item = &'a (&'a str, &'a str)>) -> Command {
    let lines: String = examples.map(|(line, meaning)| format!("\n  eceval {line:<42}{meaning}")).collect();
    if lines.is_empty() { command } else { command.after_help(format!("Examples:{lines}")) }
}

/// The whole command line, with its help.
pub(super) fn command() -> Command {
    let program = Arguments::command();
    let firsts: Vec<_> =
        program.get_subcommands().filter_map(|command| of_command(command.get_name()).next()).collect();
    with_examples(program, firsts.into_iter()).mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        with_examples(command, of_command(&name))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_is_a_valid_command_line() {
        for (line, _) in EXAMPLES {
            let (words, quoted) = line.split_once('\'').map_or((*line, None), |(words, text)| (words, Some(text)));
            let arguments = ["eceval"].into_iter().chain(words.split_whitespace()).chain(quoted);
            assert!(command().try_get_matches_from(arguments).is_ok(), "{line}");
        }
    }

    #[test]
    fn every_command_with_arguments_has_an_example() {
        for command in command().get_subcommands().filter(|command| command.get_arguments().next().is_some()) {
            assert!(command.get_after_help().is_some(), "{}", command.get_name());
        }
    }
}
