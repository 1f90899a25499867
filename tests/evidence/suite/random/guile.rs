//! GNU Guile, as the reference for Scheme programs.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use eceval_machines::Language;

/// What a form that fails adds to a program's output. The two systems word their messages differently.
pub(crate) const FAILED: &str = "<error>";

pub(crate) struct Guile {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Guile {
    pub(crate) fn new(language: Language) -> Self {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/data/reference.scm");
        let mut process = Command::new("guile-3.0")
            .args(["--no-auto-compile", "-s", script, &format!("{language:?}").to_lowercase()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap_or_else(|error| panic!("cannot run guile-3.0 ({error}); scripts/test installs it"));
        Self { answers: BufReader::new(process.stdout.take().unwrap()), process }
    }

    /// What a program of one line prints.
    pub(crate) fn output(&mut self, program: &str) -> String {
        writeln!(self.process.stdin.as_mut().unwrap(), "{program}").unwrap();
        let mut answer = Vec::new();
        self.answers.read_until(0, &mut answer).unwrap();
        assert_eq!(answer.pop(), Some(0), "Guile stopped at {program}");
        String::from_utf8(answer).unwrap()
    }
}

impl Drop for Guile {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.process.wait();
    }
}
