//! Changes one field of one microword, and asks whether the exam notices.

use eceval_datapath::{Condition, Function, Microword, Next};
use eceval_machines::Language;
use fastrand::Rng;

use super::exam::Exam;
use crate::effort::seeds;
use crate::prompt::Prompt;

/// Well above what the longest question takes.
const PATIENCE: u64 = 50_000_000;

/// `word` with one of the fields that it uses taken from `donor`, so that the control word can still encode it.
fn crossed(word: Microword, donor: Microword, field: u32) -> Microword {
    let next = match (word.next, donor.next.target()) {
        (Next::Branch { condition, when, target }, _) if field == 5 => Next::Branch { condition, when: !when, target },
        (Next::Branch { condition, when, .. }, Some(target)) => Next::Branch { condition, when, target },
        (Next::Jump(_), Some(target)) => Next::Jump(target),
        (Next::Call(_), Some(target)) => Next::Call(target),
        _ => donor.next,
    };
    match field {
        0 => Microword { a: word.a.and(donor.a.or(word.a)), ..word },
        1 => Microword { b: word.b.and(donor.b.or(word.b)), ..word },
        2 => Microword { copy: word.copy.and(donor.copy), ..word },
        3 => Microword { result: word.result.and(donor.result), ..word },
        4 if word.action != Default::default() => Microword { action: donor.action, ..word },
        4 => word,
        _ => Microword { next, ..word },
    }
}

/// The model takes it for granted that a comparison has the adder subtracting, so it cannot run a word where that
/// is not so.
fn is_modelled(word: Microword) -> bool {
    !matches!(word.next, Next::Branch { condition: Condition::Less, .. }) || word.action.function == Function::Subtract
}

#[test]
fn the_exam_catches_changed_microwords() {
    let exams = ["book", "fast"].map(|machine| Exam::new(machine, Language::Core));
    for exam in &exams {
        assert_eq!(exam.mistakes(&mut Prompt::new(exam.design.clone()), PATIENCE).next(), None);
    }
    let (seeds, mut survivors) = (seeds(200, 1000), 0);
    for seed in seeds.clone() {
        let (exam, mut random) = (&exams[seed as usize % 2], Rng::with_seed(seed));
        let mut design = exam.design.clone();
        let address = random.u32(..design.words.len() as u32) as usize;
        let word = design.words[address];
        while design.words[address] == word || !is_modelled(design.words[address]) {
            design.words[address] = crossed(word, *random.choice(&exam.design.words).unwrap(), random.u32(..7));
        }
        let report = format!(
            "seed {seed}, {} {address} in {}\n  was {word:?}\n  now {:?}",
            design.name, design.notes[address].routine, design.words[address]
        );
        if exam.mistakes(&mut Prompt::new(design), PATIENCE).next().is_none() {
            println!("survivor: {report}");
            survivors += 1;
        }
    }
    println!("mutants {seeds:?}: {survivors} survive");
    assert!(survivors * 10 <= seeds.count(), "fewer than 90% are caught");
}
