//! Feeds texts to a chip, and sorts what comes back into records by the chip's status port.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use eceval_datapath::keys::{END_OF_INPUT, literally};
use eceval_datapath::{Kind, Notation, Phase, Source, Stop, Word};

use crate::source::{Line, Text};
use crate::{Counters, Error, Event, Host, Whereabouts};

/// A cycle limit is for evaluating. Printing gets at least this many, so that a small limit still gives answers.
const PRINTING_CYCLES: u64 = 100_000_000;

/// A timeout waits for a collection to end. One that takes more than this for each cell of memory never will.
const COLLECTING_CYCLES_A_CELL: u64 = 1000;

/// A watcher is told this often how a run is going. The slowest engine takes a fraction of a second for it.
const CYCLES_BETWEEN_LOOKS: u64 = 1 << 14;

/// What a form, or the whole run of a machine that halts, came to.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub value: Option<String>,
    /// Of a machine that has halted: each name, and the value as `write` prints it.
    pub registers: Vec<(String, String)>,
    pub output: String,
    pub error: Option<String>,
    pub counters: Counters,
    /// The name of its text, and the line of that on which the form began.
    pub source: String,
    pub line: usize,
    pub whereabouts: Whereabouts,
    /// What the host can add to the error.
    pub help: Option<String>,
    /// The status with which the form has ended the program.
    pub exit: Option<u8>,
    pub is_acknowledgement: bool,
    pub halted: bool,
    /// The line that a chip built with `stats` printed.
    pub statistics: String,
}

/// How far a session has come.
pub struct Pace<'a> {
    pub cycles: u64,
    /// The last that the chip has been given.
    pub last_line: Option<&'a Line>,
}

/// Gives help for an error message.
type Helper = Box<dyn Fn(&str) -> Option<String> + Send>;
type Watcher = Box<dyn FnMut(Pace) -> ControlFlow<()> + Send>;

pub enum Progress {
    Working,
    /// The program printed this.
    Output(u8),
    Finished(Box<Record>),
    /// There is nothing to do until more text comes.
    Idle,
}

pub struct Session {
    pub host: Host,
    pub max_cycles: Option<u64>,
    /// Whether records keep the output. A caller that prints it as it comes needs no copy.
    pub keeps_output: bool,
    /// Whether the engine shows the chip's counters.
    pub sees_counters: bool,
    /// It may cut the session short, which is then idle from that moment on.
    pub watch: Option<Watcher>,
    pub helper: Helper,
    pub was_cut_short: bool,
    /// Whether a form has called `exit`.
    pub has_exited: bool,
    /// What the chip last printed to ask for a form.
    pub prompt: Vec<u8>,
    is_prompt_complete: bool,
    next_look: u64,
    /// Each text that is not over, by the last line of it that the chip has been given.
    texts: VecDeque<Line>,
    phase: Phase,
    deadline: Option<u64>,
    /// Whether the chip has been given a timeout in this phase.
    is_overdue: bool,
    record: Record,
    printed: Printed,
    /// The chip puts a carriage return before each line feed.
    holds_return: bool,
    /// Whether the chip has wanted input yet, and so is past its boot program.
    has_asked: bool,
    is_over: bool,
}

#[derive(Default)]
struct Printed {
    output: Vec<u8>,
    answer: Vec<u8>,
    error: Option<Vec<u8>>,
    statistics: Vec<u8>,
    follows_decoration: bool,
    /// Output that is still to be passed on.
    late: Option<u8>,
}

impl Session {
    pub fn new(host: Host) -> Self {
        Self {
            host,
            max_cycles: None,
            keeps_output: true,
            sees_counters: true,
            watch: None,
            helper: Box::new(|_| None),
            was_cut_short: false,
            has_exited: false,
            prompt: Vec::new(),
            is_prompt_complete: false,
            next_look: 0,
            texts: VecDeque::new(),
            phase: Phase::Booting,
            deadline: None,
            is_overdue: false,
            record: Record::default(),
            printed: Printed::default(),
            holds_return: false,
            has_asked: false,
            is_over: false,
        }
    }

    pub fn submit(&mut self, text: Text) {
        self.texts.push_back(Line::before_first(text));
    }

    pub fn is_evaluator(&self) -> bool {
        self.host.design().kind == Kind::Evaluator
    }

    /// The lines that the form just read stands on.
    pub fn form_lines(&self) -> impl Iterator<Item = &str> {
        let lines = self.texts.front().into_iter().flat_map(|last| last.text.text.lines().take(last.number));
        lines.skip(self.record.line.saturating_sub(1))
    }

    /// Runs at most `limit` cycles.
    pub fn pump(&mut self, limit: u64) -> Result<Progress, Error> {
        if let Some(byte) = self.printed.late.take() {
            return Ok(Progress::Output(byte));
        }
        let limit = limit.min(self.consult_watcher());
        if self.is_over || self.was_cut_short {
            return Ok(Progress::Idle);
        }
        // A machine with no start-up work is evaluating from its first cycle.
        if self.phase != self.host.pins().phase {
            self.enter(self.host.pins().phase);
        }
        let left = self.deadline.map_or(u64::MAX, |deadline| deadline.saturating_sub(self.host.cycle()));
        if left == 0 && !self.is_evaluator() {
            return Ok(self.halt(Some("cycle limit reached".into())));
        }
        if left == 0 && self.is_overdue && self.host.pins().collecting {
            return Ok(
                self.halt(Some("cycle limit reached in a collection that does not end, so the chip is stopped".into()))
            );
        }
        // Input that is on its way to or from a file must not be lost.
        if left == 0 && !self.host.is_serving() {
            let patience = COLLECTING_CYCLES_A_CELL * u64::from(self.host.design().memory.cells);
            self.deadline = (!self.is_overdue).then(|| self.host.cycle() + patience);
            self.host.inputs.timeout |= !std::mem::replace(&mut self.is_overdue, true);
        }
        Ok(match self.host.advance(limit.min(left).max(1))? {
            Event::Sent { byte, decoration: false } => self.hear(byte),
            Event::Sent { byte, .. } => {
                self.prompt.extend((self.phase == Phase::Prompting && !self.is_prompt_complete).then_some(byte));
                self.printed.follows_decoration = true;
                Progress::Working
            }
            Event::Starved => self.feed(),
            Event::PhaseChanged(phase) => self.enter(phase).map_or(Progress::Working, Progress::Finished),
            Event::Stopped(Stop::Error) if self.printed.error.is_none() => {
                let report = self.fault_report();
                self.halt(Some(report))
            }
            Event::Stopped(_) => self.halt(None),
            Event::Took(_) => {
                self.is_prompt_complete = true;
                Progress::Working
            }
            Event::Paused => Progress::Working,
        })
    }

    /// Gives the cycles that may pass before it is asked again.
    fn consult_watcher(&mut self) -> u64 {
        let Some(watch) = &mut self.watch else { return u64::MAX };
        let (cycles, last) = (self.host.cycle(), self.texts.front());
        if cycles >= self.next_look {
            self.next_look = cycles + CYCLES_BETWEEN_LOOKS;
            self.was_cut_short |= watch(Pace { cycles, last_line: last }).is_break();
        }
        self.next_look - cycles
    }

    /// Gives the chip its next line. Knowing which line it has is how a form gets its line number.
    fn feed(&mut self) -> Progress {
        self.has_asked = true;
        let is_evaluator = self.is_evaluator();
        let Some(last) = self.texts.front_mut() else {
            if is_evaluator && self.phase == Phase::Prompting {
                return Progress::Idle;
            }
            self.host.queue([END_OF_INPUT]);
            return Progress::Working;
        };
        let Some(line) = last.next() else {
            self.texts.pop_front();
            self.host.queue(is_evaluator.then_some(END_OF_INPUT));
            return Progress::Working;
        };
        self.host.queue(line.as_str().bytes().flat_map(literally).chain([b'\n']));
        *last = line;
        Progress::Working
    }

    fn hear(&mut self, byte: u8) -> Progress {
        let held = std::mem::replace(&mut self.holds_return, byte == b'\r') && byte != b'\n';
        let bytes = held.then_some(b'\r').into_iter().chain((byte != b'\r').then_some(byte));
        match self.phase {
            Phase::Answering | Phase::Acknowledging => self.printed.answer.extend(bytes),
            Phase::Failing => {
                let message = self.printed.error.get_or_insert_default();
                // Text under a second heading means that printing the first message failed too.
                if std::mem::take(&mut self.printed.follows_decoration) {
                    message.clear();
                }
                message.extend(bytes);
            }
            Phase::Reporting => self.printed.statistics.extend(bytes),
            _ => {
                if self.keeps_output {
                    self.printed.output.extend(bytes.clone());
                }
                let mut bytes = bytes;
                let first = bytes.next();
                self.printed.late = bytes.next();
                return first.map_or(Progress::Working, Progress::Output);
            }
        }
        Progress::Working
    }

    fn enter(&mut self, phase: Phase) -> Option<Box<Record>> {
        if self.holds_return {
            // No line feed followed, so the program printed it.
            if let Progress::Output(byte) = self.hear(b'\r') {
                self.printed.late = Some(byte);
            }
            self.holds_return = false;
        }
        let left = std::mem::replace(&mut self.phase, phase);
        if left == Phase::Evaluating {
            self.record.counters = self.host.state().counters;
        }
        if phase == Phase::Prompting && left != Phase::Reading {
            (self.prompt, self.is_prompt_complete) = (Vec::new(), false);
        }
        let allowed = match phase {
            Phase::Booting | Phase::Prompting | Phase::Reading => None,
            Phase::Evaluating => self.max_cycles,
            _ => self.max_cycles.map(|cycles| cycles.max(PRINTING_CYCLES)),
        };
        self.is_overdue = false;
        self.deadline = allowed.map(|cycles| self.host.cycle().saturating_add(cycles));
        match phase {
            Phase::Reading if !self.has_asked => self.record.source = "the boot program".into(),
            Phase::Reading => {
                let line = self.texts.front();
                (self.record.source, self.record.line) =
                    line.map(|line| (line.text.name.clone(), line.number)).unwrap_or_default();
                self.host.note_form(line);
            }
            Phase::Acknowledging => self.record.is_acknowledgement = true,
            Phase::Failing => {
                (self.printed.error, self.record.whereabouts) = (Some(Vec::new()), self.host.whereabouts())
            }
            // A form of the boot program gets a record only if it fails. Its output goes with the next one.
            Phase::Prompting if !self.has_asked && self.printed.error.is_none() => self.record = Record::default(),
            Phase::Prompting if left != Phase::Reading => return Some(self.finish()),
            _ => {}
        }
        None
    }

    fn finish(&mut self) -> Box<Record> {
        let Printed { output, answer, error, statistics, late, .. } = std::mem::take(&mut self.printed);
        self.printed.late = late;
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        let (error, exit) = (error.map(text), self.host.take_exit());
        if exit.is_some() {
            self.texts.clear();
            self.has_exited = true;
        }
        Box::new(Record {
            help: error.as_deref().and_then(&self.helper),
            exit,
            value: (error.is_none() && !answer.is_empty()).then(|| text(answer)),
            output: text(output),
            error,
            statistics: text(statistics).trim().to_owned(),
            ..std::mem::take(&mut self.record)
        })
    }

    fn halt(&mut self, error: Option<String>) -> Progress {
        self.enter(Phase::Booting);
        self.is_over = true;
        let mut record = self.finish();
        let (design, words) = (self.host.design().clone(), self.host.state().registers.clone());
        let registers = design.machine_registers().zip(words);
        record.registers =
            registers.map(|(register, word)| (register.name.clone(), self.show(word, usize::MAX))).collect();
        (record.error, record.halted) = (error.or(record.error), true);
        Progress::Finished(record)
    }

    /// The word as Scheme, cut short after about `limit` bytes.
    pub fn show(&self, word: Word, limit: usize) -> String {
        Notation::new(self.host.design(), &|address| self.host.cell(address)).limited(limit).write(word)
    }

    /// A machine with no printer halts at a place that stands for the message: see fault.scm.
    fn fault_report(&mut self) -> String {
        let state = self.host.state().clone();
        let (design, memory) = (self.host.design(), |address| self.host.cell(address));
        let notation = Notation::new(design, &memory).limited(1000);
        let sources = design.notes.get(state.address as usize).map_or(&[][..], |notes| &notes.fault);
        let mut words = sources.iter().filter_map(|source| match *source {
            Source::Register(register) => state.registers.get(usize::from(register.0)).copied(),
            Source::Constant(word) => Some(word),
            Source::Car | Source::Cdr => None,
        });
        let mut report = words.next().map_or_else(|| "the machine failed".into(), |message| notation.display(message));
        words.for_each(|word| {
            report += &if word == Word::UNBOUND { ":".into() } else { format!(" {}", notation.write(word)) }
        });
        report.strip_suffix("::").map_or(report.clone(), str::to_owned)
    }
}
