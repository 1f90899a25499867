//! Damaged input for each reader. It may be refused, but nothing may panic or hang.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::{fs, iter};

use eceval::{Chip, ChipBuilder};
use eceval_machines::{Collector, Language};
use eceval_rtl_out::board::Board;
use fastrand::Rng;

use crate::effort::seeds;
use crate::prompt::{Prompt, config, design};
use crate::repository::{cases, files, root};

#[rustfmt::skip]
const SCHEME_PIECES: &[&str] = &[
    "(", ")", "()", "[", "]", " . ", "'", "`", ",", ",@", "\"", "\\", "|", "#", "#\\", "#(", "#|", "|#", "#;", ";", "\n",
    "\r", "#x", "#e", "#i", "#lang", "#\\x110000", "\\x41;", "1/0", "1e400", "#e1e999", "-", "...", "134217728", "-1", "0",
    "99999999999999999999", "1.5", "λ", "\u{201c}", "\u{feff}", "\0", "\x04", "\x08", "\x16", "define", "lambda", "let",
    "quote", "else", "=>", "(reg a)", "(const ())", "(label done)", "(op cons)", "(evaluator)", "(%in 'free)", "(%pop)",
];

#[rustfmt::skip]
const BOARD_PIECES: &[&str] = &[
    "0", "1", "-1", "3", "65536", "16777216", "4294967295", "9223372036854775807", "0.0", "1e-9", "1e30", "nan", "inf",
    "true", "\"\"", "\"λ\"", "[]", "[[", "{}", "=", "\n", "#", "\nbased_on = \"ulx3s-85f\"\n",
];

/// One of `samples` with a few edits. Most edits move whole words, so that the text often gets past the first checks.
fn damaged(seed: u64, samples: &[Vec<u8>], pieces: &[&str]) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let sample = random.choice(samples).unwrap();
    let is_word = |byte: &u8| !b"()[], \n".contains(byte);
    let mut words: Vec<Vec<u8>> = sample.chunk_by(|a, b| is_word(a) && is_word(b)).map(Vec::from).collect();
    for _ in 0..1 << random.u32(..4) {
        let places = || (0..words.len()).filter(|&place| words[place].first().is_some_and(is_word));
        let mut word_place = || places().nth(random.usize(..places().count().max(1))).unwrap_or(0);
        let (place, other, anywhere) = (word_place(), word_place(), random.usize(..words.len()));
        let piece = random.choice(pieces).unwrap().as_bytes();
        match random.u32(..12) {
            0..=3 => words[place] = piece.to_vec(),
            4..=6 => words[place] = words[other].clone(),
            7 => words[place].clear(),
            8 => words[anywhere].extend(piece),
            9 => words[anywhere] = iter::repeat_with(|| random.u8(..)).take(3).collect(),
            10 => words[anywhere] = piece.repeat(random.usize(..600)),
            _ => words.truncate(anywhere + 1),
        }
    }
    words.concat()
}

fn contents(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Vec<u8>> {
    let texts = paths.into_iter().map(|path| fs::read(path).unwrap());
    texts.filter(|text| (1..4000).contains(&text.len())).collect()
}

/// `accepts` is tried on each damaged text, and must say yes to some and no to others.
fn fuzz(what: &str, counts: [u64; 2], samples: &[Vec<u8>], pieces: &[&str], accepts: impl Fn(&[u8]) -> bool) {
    let (seeds, mut accepted) = (seeds(counts[0], counts[1]), 0);
    for seed in seeds.clone() {
        let text = damaged(seed, samples, pieces);
        let outcome = catch_unwind(AssertUnwindSafe(|| accepts(&text)));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{}", String::from_utf8_lossy(&text))));
    }
    println!("fuzz, {what} {seeds:?}: {accepted} accepted");
    assert!((1..seeds.count()).contains(&accepted));
}

/// Gives `describe` the text as a file. A chip that can be built must also give Verilog, and run.
fn builds(text: &[u8], name: &str, describe: impl Fn(ChipBuilder, &Path) -> ChipBuilder) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(name);
    fs::write(&file, text).unwrap();
    let Ok(chip) = describe(Chip::builder(), &file).build() else { return false };
    chip.write_verilog(&folder).unwrap();
    let mut simulation = chip.simulate().unwrap();
    simulation.submit("(+ 1 2) 3");
    for _ in 0..20_000 {
        simulation.step().unwrap();
    }
    true
}

#[test]
fn the_chip_comes_back_to_its_prompt_after_any_bytes() {
    let samples = contents(cases(&["core", "errors", "full", "input"], "scm"));
    for (machine, language) in [("book", Language::Core), ("fast", Language::Full)] {
        let mut fresh = Prompt::new(design(machine, &config(language, Collector::Copying, 6000, 1000)));
        (fresh.checks_heap, fresh.evaluation_limit) = (true, 50_000);
        fresh.run("(define kept-by-the-test '(1 2))");
        fuzz(&format!("{machine} {language:?}"), [400, 20_000], &samples, SCHEME_PIECES, |text| {
            let mut prompt = fresh.clone();
            prompt.type_in(text);
            // The first may be taken by a Ctrl-V. The last ends any form, string or comment.
            prompt.type_in(b" \n\x04");
            let answers = prompt.settle(2_000_000_000).expect("the chip hangs");
            assert_eq!(prompt.value("kept-by-the-test").as_deref(), Ok("(1 2)"));
            !answers.iter().any(|answer| answer.error.as_ref().is_some_and(|error| error.starts_with("read error")))
        });
    }
}

#[test]
fn a_damaged_machine_file_is_refused_or_works() {
    let samples = contents(cases(&["machines", "machine-errors", "machines-full", "readers"], "rm"));
    fuzz("machine files", [600, 30_000], &samples, SCHEME_PIECES, |text| {
        builds(text, "machine.scm", |chip, file| chip.portable().machine(file))
    });
}

#[test]
fn a_damaged_board_file_is_refused_or_works() {
    let samples = contents(files(&root().join("rtl-out/boards"), "toml"));
    fuzz("board files", [1500, 50_000], &samples, BOARD_PIECES, |text| {
        Board::parse("board.toml", &String::from_utf8_lossy(text), &Default::default()).is_ok()
            && builds(text, "board.toml", |chip, file| {
                chip.machine_text("(controller (assign a (op read)) (perform (op print) (reg a)))").board(file)
            })
    });
}
