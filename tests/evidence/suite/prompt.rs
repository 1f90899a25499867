//! An evaluator in the model, driven by its pins. Unlike a `Simulation` it can be copied, damaged and watched.

use std::collections::VecDeque;
use std::sync::Arc;

use eceval_datapath::keys::{CTRL_C, END_OF_INPUT};
use eceval_datapath::{Design, Phase};
use eceval_machines::{Collector, Config, Heap, Language, Sizes, build, built_in};
use eceval_sim::{Counters, Engine, Inputs, Model, State};

use crate::microcode::coverage::Coverage;
use crate::stress::heap;

pub(crate) fn config(language: Language, collector: Collector, heap_cells: u32, stack_words: u32) -> Config {
    let sizes = Sizes { stack_words, heap: Heap::Cells(heap_cells), ram_cells: None };
    Config { language, collector, sizes, ..Config::portable() }
}

pub(crate) fn design(machine: &str, config: &Config) -> Design {
    build(&built_in(machine).unwrap(), config).unwrap()
}

/// What one form came to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    pub(crate) output: String,
    pub(crate) value: String,
    /// Whether the status port called the value that of a definition or an assignment.
    pub(crate) acknowledges: bool,
    pub(crate) error: Option<String>,
    pub(crate) counters: Counters,
}

#[derive(Clone)]
pub(crate) struct Prompt {
    pub(crate) design: Arc<Design>,
    pub(crate) model: Model,
    /// Pulses for the next cycle.
    pub(crate) inputs: Inputs,
    pub(crate) cycle: u64,
    /// A form that has been evaluating for this long gets the timeout pulse.
    pub(crate) evaluation_limit: u64,
    /// Whether to check the heap after each collection, and poison what was freed.
    pub(crate) checks_heap: bool,
    pub(crate) collections_checked: u64,
    pub(crate) coverage: Option<Coverage>,
    /// Every byte sent, with prompts and echoes.
    pub(crate) screen: Vec<u8>,
    input: VecDeque<u8>,
    state: State,
    deadline: u64,
    printed: Vec<u8>,
    answer: Answer,
    answers: Vec<Answer>,
}

impl Prompt {
    /// Just after reset.
    pub(crate) fn new(design: Design) -> Self {
        let design = Arc::new(design);
        let mut model = Model::new(design.clone());
        model.advance(Inputs { reset: true, ..Inputs::default() }, 1).unwrap();
        Self {
            design,
            model,
            inputs: Inputs::default(),
            cycle: 0,
            evaluation_limit: u64::MAX,
            checks_heap: false,
            collections_checked: 0,
            coverage: None,
            screen: Vec::new(),
            input: VecDeque::new(),
            state: State::default(),
            deadline: u64::MAX,
            printed: Vec::new(),
            answer: Answer::default(),
            answers: Vec::new(),
        }
    }

    pub(crate) fn type_in(&mut self, bytes: &[u8]) {
        self.input.extend(bytes);
    }

    pub(crate) fn interrupt(&mut self) {
        self.input.clear();
        self.inputs.interrupt = true;
    }

    /// Runs at most `limit` cycles. False once the chip is waiting for its next form.
    pub(crate) fn advance(&mut self, limit: u64) -> bool {
        let before = self.model.pins();
        if self.cycle >= self.deadline {
            (self.inputs.timeout, self.deadline) = (true, u64::MAX);
        }
        let received = self.input.front().copied().filter(|&byte| byte != CTRL_C);
        let inputs = Inputs { received, ..std::mem::take(&mut self.inputs) };
        let pulsing = inputs.interrupt || inputs.timeout;
        let limit = if pulsing || self.coverage.is_some() { 1 } else { limit.min(self.deadline - self.cycle) };
        self.cycle += self.model.advance(inputs, limit).unwrap();
        if let Some(coverage) = &mut self.coverage {
            self.model.observe(&mut self.state);
            coverage.reach(&self.design, self.state.address);
        }
        let pins = self.model.pins();
        self.screen.extend(pins.sent);
        self.printed.extend(pins.sent.filter(|&byte| !pins.decoration && byte != b'\r'));
        if pins.phase != before.phase {
            self.change_phase(before.phase, pins.phase);
        }
        if self.checks_heap && before.collecting && !pins.collecting {
            heap::check_and_poison(&self.design, &mut self.model).unwrap_or_else(|fault| panic!("{fault}"));
            self.collections_checked += 1;
        }
        if pins.receiving {
            match self.input.pop_front() {
                Some(CTRL_C) => self.inputs.interrupt = true,
                Some(_) => {}
                None if pulsing => {}
                None if pins.phase == Phase::Prompting => return false,
                None => self.input.push_back(END_OF_INPUT),
            }
        }
        true
    }

    fn change_phase(&mut self, left: Phase, entered: Phase) {
        let printed = String::from_utf8_lossy(&std::mem::take(&mut self.printed)).into_owned();
        match left {
            Phase::Failing => self.answer.error = Some(printed),
            Phase::Answering | Phase::Acknowledging => {
                (self.answer.value, self.answer.acknowledges) = (printed, left == Phase::Acknowledging)
            }
            _ => self.answer.output += &printed,
        }
        if left == Phase::Evaluating {
            self.model.observe(&mut self.state);
            self.answer.counters = self.state.counters;
        }
        let allowed = if entered == Phase::Evaluating { self.evaluation_limit } else { u64::MAX };
        self.deadline = self.cycle.saturating_add(allowed);
        if entered == Phase::Prompting && !matches!(left, Phase::Booting | Phase::Reading) {
            self.answers.push(std::mem::take(&mut self.answer));
        }
    }

    /// Runs until the chip wants its next form. `None` if that takes more than `cycles`.
    pub(crate) fn settle(&mut self, cycles: u64) -> Option<Vec<Answer>> {
        let end = self.cycle + cycles;
        while self.advance(end - self.cycle) {
            if self.cycle >= end {
                return None;
            }
        }
        Some(std::mem::take(&mut self.answers))
    }

    pub(crate) fn run(&mut self, text: &str) -> Vec<Answer> {
        self.type_in(format!("{text}\n").as_bytes());
        self.settle(4_000_000_000).unwrap_or_else(|| panic!("no prompt after {text}"))
    }

    /// The value of the last form of `text`, or the first error.
    pub(crate) fn value(&mut self, text: &str) -> Result<String, String> {
        self.run(text).into_iter().try_fold(String::new(), |_, answer| answer.error.map_or(Ok(answer.value), Err))
    }
}
