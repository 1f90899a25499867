//! Chips that wait: for a memory that stalls at random, for an SDRAM behind a tiny cache, and for microcode in flash.

mod faults;
mod lockstep;

use std::sync::Arc;

use eceval_datapath::units::sdram::Part;
use eceval_datapath::{Backing, Boot, Control, Design};
use eceval_machines::{Collector, Config, Language};
use eceval_sim::session::{Progress, Record, Session};
use eceval_sim::source::Text;
use eceval_sim::{Engine, Host};

use crate::effort::size;
use crate::prompt::{Prompt, config, design};
use crate::random::guile::FAILED;
use crate::random::programs::samples;

/// At 40 MHz each of its times is more than a cycle, and no two are the same.
pub(crate) const SLOW_PART: Part = Part {
    data_bits: 16,
    rows: 2048,
    columns: 256,
    refreshes: 8192,
    trp: 45,
    trcd: 70,
    twr: 95,
    tras: 230,
    trc: 300,
    trfc: 170,
};
const SDRAM: Backing = Backing::Sdram { part: SLOW_PART, cache_cells: 64 };

/// Its caches are so small that all kinds of word stall, for both reasons.
pub(crate) fn stalling(backing: Backing, language: Language, heap_cells: u32) -> Config {
    Config {
        backing,
        boot: Boot::Flash(0x2_0000),
        control: Some(Control::Paged { resident: 512, room: 64 }),
        clock_hz: 40_000_000,
        ..config(language, Collector::Copying, heap_cells, 4000)
    }
}

/// The two chips that run under Verilator. The tests share their builds.
fn verilated_designs() -> [Arc<Design>; 2] {
    [("fast", SDRAM), ("book", Backing::External)]
        .map(|(machine, backing)| Arc::new(design(machine, &stalling(backing, Language::Core, 3000))))
}

fn session(design: &Arc<Design>, engine: impl Engine + Send + 'static) -> Session {
    Session::new(Host::new(design.clone(), Box::new(engine)).unwrap())
}

fn submit(session: &mut Session, text: &str) {
    session.submit(Text { name: "test".into(), text: text.into(), path: None });
}

fn run(session: &mut Session, text: &str) -> Result<Vec<Record>, eceval_sim::Error> {
    submit(session, text);
    let mut records = Vec::new();
    loop {
        match session.pump(u64::MAX)? {
            Progress::Finished(record) => records.push(*record),
            Progress::Idle => return Ok(records),
            Progress::Working | Progress::Output(_) => {}
        }
    }
}

#[test]
fn programs_that_stall_agree_with_guile() {
    for (language, heap_cells) in [(Language::Core, 8000), (Language::Full, 30_000), (Language::R7rs, 30_000)] {
        let programs = samples(language, size(60, 3000));
        for (machine, backing) in [("book", SDRAM), ("fast", Backing::External)] {
            let mut prompt = Prompt::new(design(machine, &stalling(backing, language, heap_cells)));
            prompt.checks_heap = true;
            for (program, expected) in &programs {
                let answers = prompt.run(program).into_iter();
                let found: String = answers.map(|it| it.output + it.error.map_or("", |_| FAILED)).collect();
                assert_eq!(&found, expected, "{machine}: {program}");
            }
            assert!(prompt.collections_checked > 0, "{machine} {language:?}");
            println!("stalls, {machine} {language:?}: {} programs, {} cycles", programs.len(), prompt.cycle);
        }
    }
}
