//! The host's time and memory for a job, and for one ten times the size. It needs GNU time.

use std::error::Error;
use std::process::{Command, Stdio};

type Fallible<T> = Result<T, Box<dyn Error>>;

struct Job {
    name: &'static str,
    /// The command line up to its file.
    arguments: &'static [&'static str],
    /// The file, at a scale.
    text: fn(usize) -> String,
}

const JOBS: [Job; 3] = [
    Job { name: "`run`, 1,000 definitions and calls", arguments: &["run"], text: program },
    Job { name: "`run`, building and collecting 200,000 cells", arguments: &["run", "--heap=3000000"], text: heap },
    Job { name: "`verilog`, 3,000 instructions", arguments: &["verilog", "--machine"], text: machine },
];

fn program(scale: usize) -> String {
    (0..1000 * scale).map(|n| format!("(define (f{n} x) (+ x {n})) (f{n} 1)\n")).collect()
}

fn heap(scale: usize) -> String {
    format!("(define kept (iota {})) (gc-flip)", 200_000 * scale)
}

fn machine(scale: usize) -> String {
    let block = |n: usize| {
        format!(
            "l{n} (assign a (op +) (reg a) (reg b)) (test (op <) (reg a) (const {n})) (branch (label l{}))\n",
            n / 2
        )
    };
    format!("(controller {})", (0..1000 * scale).map(block).collect::<String>())
}

fn measure(job: &Job, scale: usize) -> Fallible<String> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("job.scm"), (job.text)(scale))?;
    let mut command = Command::new("time");
    command.args(["--format=%U %S %M", env!("CARGO_BIN_EXE_eceval")]).args(job.arguments).arg("job.scm");
    let output = command.current_dir(&folder).stdout(Stdio::null()).output()?;
    let report = String::from_utf8_lossy(&output.stderr);
    match report.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
        Ok([user, system, kilobytes]) => Ok(format!("{:.2} s, {:.0} MB", user + system, kilobytes / 1000.0)),
        _ => Err(format!("{} failed: {report}", job.name).into()),
    }
}

fn main() -> Fallible<()> {
    println!("| Command | CPU time and memory | At ten times the size |\n|---|---|---|");
    for job in &JOBS {
        println!("| {} | {} | {} |", job.name, measure(job, 1)?, measure(job, 10)?);
    }
    Ok(())
}
