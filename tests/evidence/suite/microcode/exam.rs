//! The tests that coverage and mutation measure. Each has an expected result that did not come from the chip.

use std::fs;

use eceval_datapath::Design;
use eceval_machines::{Collector, Config, Language};

use crate::prompt::{Answer, Prompt, config, design};
use crate::random::guile::FAILED;
use crate::random::programs::samples;
use crate::repository::{cases, root};

const GREETING: &[u8] = b"\r\n\r\n;;; EC-Eval input:\r\n";

/// What is typed, with editing keys, and what the screen must then show.
const TYPING: &[(&[u8], &str)] = &[
    (b"12\x083\x7f4\r\n", "12\x08 \x083\x08 \x084\r\n\r\n;;; EC-Eval value:\r\n14\r\n\r\n;;; EC-Eval input:\r\n"),
    (b"\x085\r", "5\r\n\r\n;;; EC-Eval value:\r\n5\r\n\r\n;;; EC-Eval input:\r\n"),
    (b"(list 1;one\r\x08\x082)\r", "value:\r\n(1 2)\r\n"),
    (b"(a\xffb)\n", "error:\r\nread error: input was lost on the serial line\r\n"),
    (b"\x806\n", "value:\r\n6\r\n"),
    (b"(display \"a\x16\x08b\")\n", "\r\na\x08b\r\n"),
    (b"1\x1b[A2\x1bOP3\x1b[1;5~4\x1b[[B5\x1b\x1b[?2 q6\x1bb7\x1b8\x1b@9\x1b?\x7f\r", "123456789?\x08 \x08\r\n"),
    (b"1\x1b]0;[ title\x072\x1bP>|a\x1b\\3\x1b[\t\x1b]\t\x07\r", "123\t\t\x07\r\n\r\n;;; EC-Eval value:\r\n123\r\n"),
    (b"\"\x16\x1b[\x16\x16\x1b[Ab\"\r", "\"\x1b[\x16b\"\r\n"),
    (b"\x1b[\x03", "error:\r\ninterrupted\r\n"),
    (b"8\r", "value:\r\n8\r\n"),
    (b"(list \"a\n 1\x03", "error:\r\ninterrupted\r\n"),
    (b"(list 1\n\x04", "error:\r\nread error: the input ends inside a form\r\n"),
    (b"\"abc\x04", "error:\r\nread error: the input ends inside a form\r\n"),
    (b"; remark\x04\x047\n", "value:\r\n7\r\n"),
    (b"(eof-object? (read))\n\x04", "value:\r\n#t\r\n"),
    // The host's part in a load is typed ahead. Both ends of a message show as U+FFFD.
    (b"(load \"f\")\n", "error:\r\ncannot load from a plain terminal; use eceval connect: \"f\"\r\n"),
    (b"\x1f\x7f(load 1)\n", "error:\r\nwrong type in load: 1\r\n"),
    (
        b"(load \"f\")5\n\x047\n\x04\x04(display 1)2\n\x04\x04\x04\x04",
        "\r\n�of��u5��u\r\n��u#<eof>�7\r\n�f#f��b#f��u\r\n��u#<eof>��n7��u#<eof>�(display 1)2\r\n�f#f��b#f��u2��u\r\n�\
         �u#<eof>�1�n7��u#<eof>��b#t��u#<eof>�\r\n;;; EC-Eval value:\r\n�p#f�\r\n",
    ),
    (b"(load \"f\")\n\x04\"no\"\n\x04\x04", "�b#f��u#<eof>�\r\n;;; EC-Eval error:\r\ncannot load \"f\" \"no\"�p#f�"),
    (b"(load \"g\")\r", "error:\r\ncannot load from a plain terminal"),
];

enum Expected {
    /// From all the forms together.
    Output(String),
    /// Each form's output and value, or the start of its error.
    Answer(String),
    Screen(&'static str),
}

struct Question {
    /// Whether it is for a chip that has just started.
    afresh: bool,
    typed: Vec<u8>,
    expected: Expected,
}

pub(super) struct Exam {
    pub(super) design: Design,
    questions: Vec<Question>,
}

fn is_right(expected: &Expected, answers: &[Answer], screen: &[u8]) -> bool {
    let all =
        |show: &dyn Fn(&Answer) -> String| answers.iter().map(|it| it.output.clone() + &show(it)).collect::<String>();
    match expected {
        Expected::Output(output) => all(&|it| it.error.as_ref().map_or("", |_| FAILED).into()) == *output,
        Expected::Answer(answer) => {
            let found = all(&|it| it.error.as_ref().map_or(it.value.clone(), |error| format!("error: {error}")));
            answer.strip_suffix("...").map_or(found == *answer, |start| found.starts_with(start))
                && answers.iter().all(|it| it.acknowledges == (it.value == "ok"))
        }
        Expected::Screen(text) => String::from_utf8_lossy(screen).contains(text),
    }
}

/// A line of the file is `form ;=> answer`. It may begin with the one machine or language that it is for.
fn corners(file: &str, labels: [&str; 2]) -> Vec<Question> {
    let text = fs::read_to_string(root().join("tests/evidence/data").join(file)).unwrap();
    let questions = text.lines().filter_map(|line| {
        let (typed, answer) = line.split_once(" ;=>")?;
        let (only, typed) = typed.strip_prefix('@').and_then(|rest| rest.split_once(' ')).unwrap_or((labels[0], typed));
        let expected = Expected::Answer(answer.trim_start().replace("⏎", "\n"));
        labels.contains(&only).then(|| Question { afresh: false, typed: format!("{typed}\n").into(), expected })
    });
    questions.collect()
}

impl Exam {
    /// For the core language the chip is that of `eceval verilog`.
    pub(super) fn new(machine: &str, language: Language) -> Self {
        let full = language == Language::Full;
        let config = if full { config(language, Collector::Copying, 30_000, 10_000) } else { Config::portable() };
        let programs = cases(if full { &["core", "full"] } else { &["core"] }, "scm").into_iter();
        let programs =
            programs.map(|path| [&path, &path.with_extension("out")].map(|it| fs::read_to_string(it).unwrap()).into());
        let programs = samples(language, 200).into_iter().chain(programs).map(|(program, output): (String, _)| {
            Question { afresh: true, typed: (program + "\n").into(), expected: Expected::Output(output) }
        });
        let typing = TYPING.iter().map(|&(typed, screen)| Question {
            afresh: false,
            typed: typed.into(),
            expected: Expected::Screen(screen),
        });
        let (level, files) =
            if full { ("full", &["corners.txt", "corners-full.txt"][..]) } else { ("core", &["corners.txt"][..]) };
        let corners = files.iter().flat_map(|file| corners(file, [machine, level]));
        let questions = typing.chain(corners).chain(programs).collect();
        Self { design: design(machine, &config), questions }
    }

    /// The questions that `prompt` gets wrong, as they are found. One that takes more than `cycles` is wrong.
    pub(super) fn mistakes(&self, prompt: &mut Prompt, cycles: u64) -> impl Iterator<Item = String> {
        let greets = prompt.settle(cycles).is_some() && prompt.screen == GREETING;
        let mut started = greets.then(|| prompt.model.clone());
        prompt.evaluation_limit = 8_000_000;
        self.questions.iter().filter_map(move |Question { afresh, typed, expected }| {
            let Some(started) = &mut started else { return Some("no prompt".into()) };
            if *afresh {
                prompt.model.clone_from(started);
                prompt.evaluation_limit = u64::MAX;
            }
            prompt.screen.clear();
            prompt.type_in(typed);
            let passes = prompt.settle(cycles).is_some_and(|answers| is_right(expected, &answers, &prompt.screen));
            let ending = &prompt.screen[prompt.screen.len().saturating_sub(200)..];
            (!passes)
                .then(|| format!("{:.100} gave {:?}", String::from_utf8_lossy(typed), String::from_utf8_lossy(ending)))
        })
    }
}
