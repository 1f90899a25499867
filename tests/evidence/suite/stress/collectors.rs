//! Random programs with a collection at every allocation.

use eceval_datapath::{Tag, Word};
use eceval_machines::{Collector, Config, Language};

use super::{EVALUATORS, heap};
use crate::effort::size;
use crate::prompt::{Prompt, config, design};
use crate::random::guile::FAILED;
use crate::random::programs::samples;

#[test]
fn programs_survive_a_collection_at_every_allocation() {
    let highest = ["book", "fast"].map(|machine| (machine, Language::R7rs, Collector::Copying));
    for (machine, language, collector) in EVALUATORS.into_iter().chain(highest) {
        let config = Config { gc_stress: true, ..config(language, collector, 3000, 1000) };
        let mut fresh = Prompt::new(design(machine, &config));
        fresh.checks_heap = true;
        fresh.run("");
        let (mut collections, mut conses) = (0, 0);
        for (program, expected) in &samples(language, size(15, 500)) {
            let mut prompt = fresh.clone();
            let answers = prompt.run(program);
            let output = answers.iter().map(|it| it.output.clone() + it.error.as_ref().map_or("", |_| FAILED));
            assert_eq!(output.collect::<String>(), *expected, "{machine} {language:?} {collector:?}: {program}");
            collections += prompt.collections_checked;
            conses += answers.iter().map(|answer| answer.counters.conses).sum::<u64>();
        }
        println!("stress, {machine} {language:?} {collector:?}: {collections} collections for {conses} cells");
        // The cells of one vector or string are a single allocation.
        assert!(collections > conses * 9 / 10);
    }
}

#[test]
fn the_check_finds_a_damaged_heap() {
    let mut prompt = Prompt::new(design("book", &config(Language::Core, Collector::Copying, 1000, 100)));
    prompt.run("(define x (list 1 2)) (gc-flip)");
    let (design, memory) = (prompt.design.clone(), &prompt.design.memory);
    assert_eq!(heap::check_and_poison(&design, &mut prompt.model.clone()), Ok(()));
    for damage in [Word::MARK, Word::new(Tag::BROKEN_HEART, 0), Word::new(Tag::PAIR, memory.cells - 1)] {
        let mut model = prompt.model.clone();
        model.overwrite(design.image.start, [damage; 2]);
        assert!(heap::check_and_poison(&design, &mut model).is_err(), "{damage:x?}");
    }
}
