//! Random register machines, compiled with passes on and off, against a plain interpreter.

use eceval::{Chip, ChipBuilder, Collector, Engine, Pass};

use super::choices::{Choices, shrink};
use super::grammar::Grammar;
use super::interpreter::{Ending, interpret};
use crate::effort::{seeds, size};

const PASSES: [Pass; 4] = [Pass::FuseTests, Pass::ThreadJumps, Pass::Pack, Pass::FoldChecks];

pub(crate) fn generate(choices: &mut Choices) -> String {
    Grammar::new(include_str!("../../data/machines.grammar"), eceval_machines::Language::Core).generate(choices, 3)
}

/// Bit n of `options` switches pass n off; the next stresses the collector, and those above choose it.
fn builder(options: u64) -> ChipBuilder {
    let is_set = |bit: usize| options >> bit & 1 == 1;
    let collector = [Collector::Copying, Collector::MarkSweep, Collector::Book][(options >> 5) as usize % 3];
    let builder = Chip::builder().heap(4000).stack(4000).collector(collector).gc_stress(is_set(4));
    (0..PASSES.len()).filter(|&bit| is_set(bit)).fold(builder, |builder, bit| builder.without(PASSES[bit]))
}

/// How the chip differs from the interpreter, if it does.
fn difference(text: &str, options: u64, engine: Engine) -> Option<String> {
    let expected = interpret(text)?;
    let run = builder(options).machine_text(text).build().and_then(|chip| {
        let mut simulation = chip.simulate_with(engine)?;
        simulation.limit_cycles(Some(1_000_000_000));
        simulation.run("")
    });
    let record = match run {
        Ok(mut records) => records.remove(0),
        Err(error) => return Some(error.to_string()),
    };
    let found = match record.error {
        Some(error) => {
            let phrase = expected.error.clone().filter(|phrase| error.starts_with(phrase));
            Ending { error: phrase.or(Some(error)), output: record.output, ..Ending::default() }
        }
        None => Ending {
            error: None,
            output: record.output,
            registers: record.registers.into_iter().collect(),
            instructions: record.counters.instructions,
            pushes: record.counters.pushes,
            max_depth: record.counters.max_depth,
        },
    };
    (found != expected).then(|| format!("the chip: {found:?}\nexpected: {expected:?}"))
}

fn compare(seed: u64, options: u64, engine: Engine) {
    if let Some(first) = difference(&generate(&mut Choices::seeded(seed)), options, engine) {
        let small = shrink(seed, generate, |text| difference(text, options, Engine::Model).is_some());
        let report = difference(&small, options, Engine::Model).unwrap_or(first);
        panic!("seed {seed}, options {options:07b}:\n{small}\n{report}");
    }
}

#[test]
fn machines_agree_with_the_interpreter() {
    let (seeds, mut halted, mut failed) = (seeds(128, 3000), 0, 0);
    for seed in seeds.clone() {
        let Some(ending) = interpret(&generate(&mut Choices::seeded(seed))) else { continue };
        *if ending.error.is_some() { &mut failed } else { &mut halted } += 1;
        [0, 0b1111, seed % 96].into_iter().for_each(|options| compare(seed, options, Engine::Model));
    }
    println!("machines {seeds:?}: {halted} halt, {failed} signal an error, and the rest run too long to compare");
    assert!(halted >= seeds.count() / 3, "too few machines halt");
}

#[test]
fn a_machine_that_prints_keeps_its_error_message() {
    let text = "(controller (perform (op print) (const 1)) (assign a (op car) (const 2)))";
    let records = builder(0).machine_text(text).build().unwrap().simulate().unwrap().run("").unwrap();
    assert_eq!((records[0].output.as_str(), records[0].error.as_deref()), ("1\n", Some("wrong type in car: 2")));
}

#[test]
fn machines_agree_in_lockstep() {
    let halts = |&seed: &u64| interpret(&generate(&mut Choices::seeded(seed))).is_some_and(|it| it.error.is_none());
    (0..).filter(halts).take(size(1, 20)).for_each(|seed| compare(seed, seed % 96, Engine::Lockstep));
}
