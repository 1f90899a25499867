//! No status port reaches a board's pins, so the chip's phases are read from the text that it sends.

use std::collections::VecDeque;

use eceval_datapath::Phase;
use eceval_datapath::keys::{END_OF_INPUT, echo_of};

use crate::files::message::{self, Message};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Decoration(u8),
    Text(u8),
    Enter(Phase),
}

/// A heading, what must follow it, and the phase that it begins. A `*` is the evaluator's name.
const HEADINGS: [(&str, &str, Phase); 5] = [
    ("\r\n\r\n;;; * input:\r\n", "", Phase::Prompting),
    ("\r\n;;; * value:\r\n", "ok\r\n\r\n;;;", Phase::Acknowledging),
    ("\r\n;;; * value:\r\n", "", Phase::Answering),
    ("\r\n;;; * error:\r\n", "", Phase::Failing),
    ("", "\r\n(total-pushes = ", Phase::Reporting),
];

enum Match {
    /// This many bytes.
    Whole(usize),
    SoFar,
    No,
}

fn compare(pattern: &str, bytes: &[u8]) -> Match {
    let mut at = 0;
    for wanted in pattern.bytes() {
        match bytes.get(at) {
            None => return Match::SoFar,
            Some(_) if wanted == b'*' => at += bytes[at..].iter().take_while(|byte| byte.is_ascii_graphic()).count(),
            Some(&byte) if byte == wanted => at += 1,
            Some(_) => return Match::No,
        }
    }
    Match::Whole(at)
}

pub(super) struct Transcript {
    pub(super) items: VecDeque<Item>,
    /// The echo that is still to come.
    echo: VecDeque<u8>,
    /// Bytes that may be the start of a heading.
    held: Vec<u8>,
    /// The bytes so far of a message to the file server.
    message: Option<Vec<u8>>,
    phase: Phase,
    has_printed: bool,
    input_has_ended: bool,
}

impl Transcript {
    pub(super) fn new() -> Self {
        Self {
            items: VecDeque::new(),
            echo: VecDeque::new(),
            held: Vec::new(),
            message: None,
            phase: Phase::Booting,
            has_printed: false,
            input_has_ended: false,
        }
    }

    pub(super) fn phase(&self) -> Phase {
        self.phase
    }

    pub(super) fn expect_echo(&mut self, typed: &[u8]) {
        self.input_has_ended = typed.ends_with(&[END_OF_INPUT]);
        let begins_form = typed.trim_ascii_start().first().is_some_and(|first| ![b';', END_OF_INPUT].contains(first));
        if begins_form && self.phase == Phase::Prompting {
            self.enter(Phase::Reading);
        }
        self.echo = echo_of(typed).into();
    }

    pub(super) fn hear(&mut self, byte: u8) {
        match (byte, &mut self.message) {
            (message::BEGIN, _) => self.message = Some(Vec::new()),
            (message::END, Some(_)) => self.pass_on_message(),
            (_, Some(bytes)) => bytes.push(byte),
            (_, None) => self.hear_text(byte),
        }
    }

    fn pass_on_message(&mut self) {
        let bytes = self.message.take().unwrap_or_default();
        // That one comes between an answer and the prompt, which are matched together.
        if Message::parse(&bytes) != Some(Message::Prompt) {
            self.release_all();
            self.begin_evaluating();
            self.has_printed = true;
        }
        self.items.extend([message::BEGIN].into_iter().chain(bytes).chain([message::END]).map(Item::Decoration));
    }

    fn hear_text(&mut self, byte: u8) {
        self.held.push(byte);
        while !self.held.is_empty() {
            match self.heading() {
                Some((Match::Whole(length), phase)) => {
                    self.begin_evaluating();
                    self.enter(phase);
                    self.items.extend(self.held.drain(..length).map(Item::Decoration));
                }
                Some(_) => return,
                None => self.release(),
            }
        }
    }

    /// The chip is waiting for input.
    pub(super) fn settle(&mut self) {
        self.release_all();
        if self.phase == Phase::Evaluating && !self.has_printed {
            // The silence was only reading, and coming back from that makes no record.
            self.enter(Phase::Reading);
        }
        if self.phase == Phase::Reading && self.input_has_ended {
            self.enter(Phase::Prompting);
        }
    }

    pub(super) fn begin_evaluating(&mut self) {
        if self.phase == Phase::Prompting {
            self.enter(Phase::Reading);
        }
        if self.phase == Phase::Reading {
            self.enter(Phase::Evaluating);
            self.has_printed = false;
        }
    }

    fn heading(&self) -> Option<(Match, Phase)> {
        // A program may print the statistics' line, but the chip begins that phase only once.
        let mut possible = HEADINGS.iter().filter(|&&(heading, _, phase)| !heading.is_empty() || phase != self.phase);
        possible.find_map(|&(heading, sequel, phase)| match compare(heading, &self.held) {
            Match::Whole(length) => match compare(sequel, &self.held[length..]) {
                Match::Whole(_) => Some((Match::Whole(length), phase)),
                Match::SoFar => Some((Match::SoFar, phase)),
                Match::No => None,
            },
            Match::SoFar => Some((Match::SoFar, phase)),
            Match::No => None,
        })
    }

    fn release_all(&mut self) {
        while !self.held.is_empty() {
            self.release();
        }
    }

    /// The first byte held is no part of a heading.
    fn release(&mut self) {
        let byte = self.held.remove(0);
        if matches!(self.phase, Phase::Prompting | Phase::Reading | Phase::Evaluating)
            && self.echo.front() == Some(&byte)
        {
            self.items.extend(self.echo.pop_front().map(Item::Decoration));
        } else {
            self.begin_evaluating();
            self.has_printed = true;
            self.items.push_back(Item::Text(byte));
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.items.push_back(Item::Enter(phase));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text, with each phase in brackets where it begins.
    fn sorted(typed: &str, heard: &str) -> String {
        let mut transcript = Transcript { phase: Phase::Prompting, ..Transcript::new() };
        transcript.expect_echo(typed.as_bytes());
        heard.replace('\n', "\r\n").bytes().for_each(|byte| transcript.hear(byte));
        transcript.settle();
        let show = |item: &Item| match item {
            Item::Decoration(_) | Item::Text(b'\r') => String::new(),
            Item::Text(byte) => char::from(*byte).to_string(),
            Item::Enter(phase) => format!("[{phase:?}]"),
        };
        transcript.items.iter().map(show).collect::<String>().replace("[Reading][Evaluating]", ">")
    }

    #[test]
    fn echo_and_headings_are_told_from_output() {
        let answer = |text: &str| sorted("(f)\n", &format!("(f)\n{text}\n\n;;; EC-Eval input:\n"));
        assert_eq!(answer("(f)\n\n;;; EC-Eval value:\n1"), ">(f)\n[Answering]1[Prompting]");
        assert_eq!(answer("\n;;; EC-Eval value:\nok"), ">[Acknowledging]ok[Prompting]");
        assert_eq!(answer("\n;;; L-Eval value:\nokay"), ">[Answering]okay[Prompting]");
        assert_eq!(answer("\n;;; EC-Eval value:\n"), ">[Answering][Prompting]");
        assert_eq!(answer("\n;;; EC-Eval error:\nno"), ">[Failing]no[Prompting]");
        assert_eq!(
            answer("\n(total-pushes = 3)\n;;; EC-Eval value:\n1"),
            ">[Reporting]\n(total-pushes = 3)[Answering]1[Prompting]"
        );
        assert_eq!(sorted("(f\n", "(f\n"), "[Reading]");
        assert_eq!(sorted("; f\n", "; f\n"), "");
    }
}
