//! What the tests share.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use eceval::{Chip, ChipBuilder, Record, Simulation};

pub(crate) const FACTORIAL: &str = "(define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n)))";

pub(crate) struct Finished {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// Runs a program. One that is missing fails the test.
pub(crate) fn run(program: &str, folder: &Path, arguments: &[&str], input: &[u8]) -> Finished {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child =
        command.spawn().unwrap_or_else(|error| panic!("cannot run {program}: {error}; scripts/test installs it"));
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Finished {
        status: output.status.code().expect("killed by a signal"),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

pub(crate) fn tool(program: &str, folder: &Path, arguments: &[&str]) -> String {
    let finished = run(program, folder, arguments, b"");
    assert_eq!(finished.status, 0, "{program} {arguments:?}\n{}\n{}", finished.stdout, finished.stderr);
    finished.stdout
}

pub(crate) const ECEVAL: &str = env!("CARGO_BIN_EXE_eceval");

pub(crate) fn eceval(arguments: &[&str]) -> Finished {
    run(ECEVAL, Path::new(env!("CARGO_MANIFEST_DIR")), arguments, b"")
}

/// The chip that `eceval verilog` writes. Tests that share it share its Verilator build.
pub(crate) fn portable() -> ChipBuilder {
    Chip::builder().portable()
}

pub(crate) fn power_up(builder: ChipBuilder) -> Simulation {
    builder.build().unwrap_or_else(|error| panic!("{error}")).simulate().unwrap()
}

/// The error of a form, or else its value, or else its output.
pub(crate) fn answer(record: &Record) -> String {
    record.error.clone().or(record.value.clone()).unwrap_or_else(|| record.output.clone())
}

pub(crate) fn answers(chip: &mut Simulation, text: &str) -> Vec<String> {
    chip.run(text).unwrap().iter().map(answer).collect()
}

/// Checks the answer to the last form of each text, all on one chip.
#[track_caller]
pub(crate) fn check(chip: &mut Simulation, table: &[(&str, &str)]) {
    for (text, expected) in table {
        assert_eq!(answers(chip, text).last().map(String::as_str), Some(*expected), "{text}");
    }
}

/// Every file under `folder`, by its path from there.
pub(crate) fn tree(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
    let files = entries.flat_map(|entry| match entry.file_type().unwrap().is_dir() {
        true => tree(&entry.path())
            .into_iter()
            .map(|(path, bytes)| (Path::new(&entry.file_name()).join(path), bytes))
            .collect(),
        false => vec![(entry.file_name().into(), fs::read(entry.path()).unwrap())],
    });
    files.collect()
}
