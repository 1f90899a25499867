//! Random Scheme programs on `book` and `fast`, against Guile.

use eceval::{Chip, ChipBuilder, Engine, Simulation};
use eceval_machines::Language::{self, Core, Full, R7rs};

use super::choices::{Choices, shrink};
use super::grammar::Grammar;
use super::guile::{FAILED, Guile};
use crate::effort::{seeds, size};

const DEPTH: u32 = 3;

fn grammar(level: Language) -> Grammar {
    Grammar::new(include_str!("../../data/programs.grammar"), level)
}

/// The programs of the first seeds, each with what Guile prints for it.
pub(crate) fn samples(level: Language, count: u64) -> Vec<(String, String)> {
    let (grammar, mut guile) = (grammar(level), Guile::new(level));
    let programs = (0..count).map(|seed| grammar.generate(&mut Choices::seeded(seed), DEPTH));
    programs.map(|program| (program.clone(), guile.output(&program))).collect()
}

/// The heap is small, so that collections fall all over the programs.
fn builder(machine: &str, level: Language) -> ChipBuilder {
    let (language, heap) = match level {
        Core => (eceval::Language::Core, 8000),
        Full => (eceval::Language::Full, 30_000),
        R7rs => (eceval::Language::R7rs, 30_000),
    };
    Chip::builder().machine(machine).language(language).heap(heap).stack(4000)
}

fn start(chip: &Chip, engine: Engine) -> Simulation {
    let mut simulation = chip.simulate_with(engine).unwrap();
    simulation.limit_cycles(Some(1_000_000_000));
    simulation
}

fn output(simulation: &mut Simulation, program: &str) -> String {
    let records = simulation.run(program).unwrap_or_else(|error| panic!("{error}\n{program}"));
    records.iter().map(|record| record.output.clone() + record.error.as_ref().map_or("", |_| FAILED)).collect()
}

/// One chip of each kind runs all the programs, so each also meets what the earlier ones left behind.
struct Comparison {
    grammar: Grammar,
    guile: Guile,
    chips: Vec<(Chip, Simulation)>,
    with_errors: u64,
}

impl Comparison {
    fn new(builders: &[ChipBuilder], level: Language, engine: Engine) -> Self {
        let chips = builders.iter().map(|builder| builder.build().unwrap());
        let chips = chips.map(|chip| (chip.clone(), start(&chip, engine))).collect();
        Self { grammar: grammar(level), guile: Guile::new(level), chips, with_errors: 0 }
    }

    fn both(level: Language, engine: Engine) -> Self {
        Self::new(&["book", "fast"].map(|machine| builder(machine, level)), level, engine)
    }

    /// The error is a shrunk program, with both results.
    fn compare(&mut self, seed: u64) -> Result<(), String> {
        let generate = |choices: &mut Choices| self.grammar.generate(choices, DEPTH);
        let program = generate(&mut Choices::seeded(seed));
        let expected = self.guile.output(&program);
        self.with_errors += u64::from(expected.contains(FAILED));
        for (chip, simulation) in &mut self.chips {
            if output(simulation, &program) != expected {
                let afresh = |program: &str| output(&mut start(chip, Engine::Model), program);
                let small = shrink(seed, generate, |program| afresh(program) != self.guile.output(program));
                let (found, expected) = (afresh(&small), self.guile.output(&small));
                return Err(format!("{small}\nseed {seed}: {chip:?} prints {found}\nand Guile prints {expected}"));
            }
        }
        Ok(())
    }

    fn cycles(&self) -> u64 {
        self.chips.iter().map(|(_, simulation)| simulation.cycle()).sum()
    }
}

fn agree_with_guile(level: Language) {
    let (mut comparison, seeds) = (Comparison::both(level, Engine::Model), seeds(1000, 50_000));
    seeds.clone().for_each(|seed| comparison.compare(seed).unwrap_or_else(|report| panic!("{report}")));
    let (cycles, with_errors) = (comparison.cycles(), comparison.with_errors);
    println!("programs {seeds:?}, {level:?}: {cycles} cycles; {with_errors} have a form that fails");
    assert!(with_errors <= 1 + seeds.count() as u64 / 2, "most programs should run to their end");
}

#[test]
fn core_programs_agree_with_guile() {
    agree_with_guile(Core);
}

#[test]
fn full_programs_agree_with_guile() {
    agree_with_guile(Full);
}

#[test]
fn r7rs_programs_agree_with_guile() {
    agree_with_guile(R7rs);
}

#[test]
fn programs_on_the_variants_agree_with_guile() {
    let builders = ["cond", "non-tail"].map(|machine| builder(machine, Core).heap(20_000).stack(20_000));
    let mut comparison = Comparison::new(&builders, Core, Engine::Model);
    seeds(200, 2000).for_each(|seed| comparison.compare(seed).unwrap_or_else(|report| panic!("{report}")));
}

fn agree_in_lockstep(level: Language, cycles: u64) {
    let (mut comparison, mut seed) = (Comparison::both(level, Engine::Lockstep), 0);
    while comparison.cycles() < cycles {
        comparison.compare(seed).unwrap_or_else(|report| panic!("{report}"));
        seed += 1;
    }
    println!("lockstep, {level:?}: {seed} programs, {} cycles", comparison.cycles());
}

#[test]
fn core_programs_agree_in_lockstep() {
    agree_in_lockstep(Core, size(5_000_000, 700_000_000));
}

#[test]
fn full_programs_agree_in_lockstep() {
    agree_in_lockstep(Full, size(2_000_000, 300_000_000));
}

#[test]
fn a_planted_fault_is_found_and_shrunk() {
    let faulty = builder("book", Core).ops_text("(define (true? x) (and x (not (null? x))))");
    let mut comparison = Comparison::new(&[faulty], Core, Engine::Model);
    let report = (0..2000).find_map(|seed| comparison.compare(seed).err()).expect("the fault was missed");
    assert!(report.lines().next().unwrap().len() < 200, "{report}");
}
