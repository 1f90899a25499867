//! Which microwords run, and which ways their branches go.

use std::fmt::Write;
use std::fs;

use eceval_datapath::{Address, Design, Next};
use eceval_machines::Language;

use super::exam::Exam;
use crate::prompt::Prompt;

#[derive(Clone)]
pub(crate) struct Coverage {
    /// The word that runs in this cycle.
    current: Address,
    ran: Vec<bool>,
    /// Whether each word has been followed by the next in order, and by its target.
    went: Vec<[bool; 2]>,
}

impl Coverage {
    fn new(design: &Design) -> Self {
        Self { current: design.reset, ran: vec![false; design.words.len()], went: vec![[false; 2]; design.words.len()] }
    }

    /// A cycle has ended, and `next` runs in the coming one.
    pub(crate) fn reach(&mut self, design: &Design, next: Address) {
        let current = std::mem::replace(&mut self.current, next) as usize;
        self.ran[current] = true;
        self.went[current][0] |= next as usize == current + 1;
        self.went[current][1] |= Some(next) == design.words[current].next.target();
    }
}

/// Gives the percentages of words and of branch directions, and lists the rest in a file.
fn measure(machine: &str, language: Language) -> (f64, f64) {
    let exam = Exam::new(machine, language);
    let design = &exam.design;
    let mut prompt = Prompt::new(design.clone());
    prompt.coverage = Some(Coverage::new(design));
    let mistakes: Vec<_> = exam.mistakes(&mut prompt, 1_000_000_000).collect();
    let Coverage { ran, went, .. } = prompt.coverage.unwrap();

    let (mut rest, mut directions) = (String::new(), Vec::new());
    for (address, (word, notes)) in design.words.iter().zip(&design.notes).enumerate() {
        let branches = matches!(word.next, Next::Branch { .. });
        directions.extend(went[address].into_iter().filter(|_| branches));
        let gap = match went[address] {
            _ if !ran[address] => "never runs",
            [true, false] if branches => "never branches",
            [false, true] if branches => "always branches",
            _ => continue,
        };
        writeln!(rest, "{address:5} {}: {gap}", notes.routine).unwrap();
    }
    let level = format!("{language:?}").to_lowercase();
    let file = format!("{}/uncovered-{machine}-{level}.txt", env!("CARGO_TARGET_TMPDIR"));
    fs::write(&file, rest).unwrap();
    let share = |what: &str, hits: &[bool]| {
        let count = hits.iter().filter(|&&hit| hit).count();
        let percent = 100.0 * count as f64 / hits.len() as f64;
        println!("coverage, {machine} {language:?}: {count} of {} {what}, {percent:.1}%", hits.len());
        percent
    };
    let shares = (share("words", &ran), share("branch directions", &directions));
    println!("{} cycles; the rest are listed in {file}", prompt.cycle);
    assert!(mistakes.is_empty(), "{}", mistakes.join("\n"));
    shares
}

fn assert_covered(machine: &str, language: Language) {
    let (words, directions) = measure(machine, language);
    assert!(words >= 98.0 && directions >= 95.0);
}

#[test]
fn book_core_is_covered() {
    assert_covered("book", Language::Core);
}

#[test]
fn fast_core_is_covered() {
    assert_covered("fast", Language::Core);
}

#[test]
fn book_full_is_covered() {
    assert_covered("book", Language::Full);
}

#[test]
fn fast_full_is_covered() {
    assert_covered("fast", Language::Full);
}
