//! Microcode in flash, list memory in SDRAM, and the memory port, as a user meets them.

use std::fs;

use eceval::{Chip, ChipBuilder, Control, Engine, ErrorKind, Language, Memory};

use super::board_file;
use crate::cases::check_cases;
use crate::support::{FACTORIAL, answers, check, eceval, portable, power_up, tool};
use crate::verilog::{lint, sources, written};

const BENCHMARKS: [&str; 4] = [
    include_str!("../../cases/speed/fib.scm"),
    include_str!("../../cases/speed/tak.scm"),
    include_str!("../../cases/speed/cons.scm"),
    include_str!("../../programs/closures.scm"),
];

fn in_sdram(board: &str) -> ChipBuilder {
    Chip::builder().board(board).memory(Memory::Sdram)
}

fn paged(language: Language) -> ChipBuilder {
    Chip::builder().board("icebreaker").language(language)
}

fn assert_has_room_for_floats(builder: ChipBuilder, cells: u32) {
    let mut chip = power_up(builder);
    let free: u32 = answers(&mut chip, "(gc-flip)")[0].parse().unwrap();
    assert!(free >= cells, "{free} free cells");
    check(&mut chip, &[("(sqrt 2)", "1.4142135623730951"), ("(expt 2 100)", "1267650600228229401496703205376")]);
}

/// Each benchmark must take at most so many hundredths of the cycles that it takes on the second chip.
fn assert_keeps_up(slow: ChipBuilder, quick: ChipBuilder, percent: u64) {
    for machine in ["book", "fast"] {
        let chips = [&slow, &quick].map(|builder| builder.clone().machine(machine).build().unwrap());
        for program in BENCHMARKS {
            let [slow, quick] = chips.each_ref().map(|chip| {
                let records = chip.simulate().unwrap().run(program).unwrap();
                assert!(records.iter().all(|record| record.error.is_none()));
                records.iter().map(|record| record.counters.cycles).sum::<u64>()
            });
            assert!(100 * slow <= percent * quick, "{machine}: {slow} against {quick} in {program}");
        }
    }
}

#[test]
fn the_icebreaker_has_every_language() {
    for machine in ["book", "fast"] {
        assert_has_room_for_floats(paged(Language::Full).machine(machine), 3000);
        assert_has_room_for_floats(paged(Language::R7rs).machine(machine), 2000);
    }
    check_cases(&["stack"], &["--board", "icebreaker", "--language", "full"]);
}

#[test]
fn integer_programs_hardly_wait_for_the_flash() {
    assert_keeps_up(paged(Language::Full), paged(Language::Core), 110);
}

#[test]
fn an_sdram_holds_a_large_heap_and_a_deep_stack() {
    for (board, cells) in [("ulx3s-25f", 1_000_000), ("ulx3s-85f", 1_000_000), ("tangnano20k", 300_000)] {
        assert_has_room_for_floats(in_sdram(board), cells);
    }
    let deep = "(define-syntax twice (syntax-rules () ((_ x) (+ x x))))
                (define (deep n) (if (= n 0) 0 (+ (twice 1) (deep (- n 1)))))";
    let table = [(deep, "ok"), ("(deep 33000)", "66000"), ("(deep 34000)", "stack overflow")];
    check(&mut power_up(in_sdram("tangnano20k")), &table);
}

#[test]
fn programs_hardly_wait_for_the_sdram() {
    for board in ["ulx3s-25f", "tangnano20k"] {
        assert_keeps_up(in_sdram(board), Chip::builder(), 130);
    }
}

#[test]
fn allocation_fetches_nothing() {
    // Each turn makes a cell that is new to the cache, and a fetch would take ten cycles at least.
    let program = "(define (churn n) (if (> n 0) (churn (- n 1)))) (churn 100000)";
    let counters = |builder: ChipBuilder| power_up(builder.machine("fast")).run(program).unwrap()[1].counters;
    let (slow, quick) = (counters(in_sdram("ulx3s-25f")), counters(Chip::builder()));
    assert!(slow.conses >= 100_000 && slow.cycles - quick.cycles < slow.conses, "{slow:?} {quick:?}");
}

/// In simulation the SDRAM is a model at its pins, which would refuse a breach of its timing.
fn fill_the_heap_twice_in_lockstep(builder: ChipBuilder, turns: u32) {
    let mut chip = builder.machine("fast").build().unwrap().simulate_with(Engine::Lockstep).unwrap();
    let program = format!(
        "(define kept (iota 1000))
         (define (churn n) (if (> n 0) (begin (make-vector 200 n) (churn (- n 1))) (apply + kept))) (churn {turns})"
    );
    let last = chip.run(&program).unwrap().pop().unwrap();
    assert!(last.value.as_deref() == Some("499500") && last.counters.collections >= 2, "{last:?}");
    println!("{} cycles in lockstep", chip.cycle());
}

#[test]
#[ignore = "tens of millions of cycles in lockstep"]
fn the_whole_sdram_is_filled_twice() {
    fill_the_heap_twice_in_lockstep(in_sdram("ulx3s-25f"), 42_000);
    fill_the_heap_twice_in_lockstep(in_sdram("tangnano20k"), 10_000);
}

#[test]
fn only_a_chip_that_can_wait_has_logic_for_it() {
    let stalls = |builder| sources(written(&builder).path()).values().any(|text| text.contains("stalled"));
    assert!(stalls(portable().memory(Memory::External)) && stalls(paged(Language::Full)));
    assert!(!stalls(portable()) && !stalls(paged(Language::Core)) && !stalls(in_sdram("ulx3s-25f").machine("gcd")));
}

#[test]
fn the_memory_port_takes_a_memory_that_is_written_in_verilog() {
    lint(&portable().memory(Memory::External));
    let builder = portable().machine("fib").set("n", 10).memory(Memory::External);
    lint(&builder);
    let printed = tool("sh", written(&builder).path(), &["-c", "iverilog -o bench tb/*.v rtl/*.v && vvp bench"]);
    assert!(printed.contains("val = 55\n") && printed.contains("halted"), "{printed}");
}

#[test]
fn a_memory_that_cannot_be_had_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |builder: ChipBuilder| {
        let error = builder.machine("fib").build().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Options);
        error.to_string()
    };
    assert!(refusal(portable().memory(Memory::Sdram)).contains("needs --board; use ulx3s-25f, ulx3s-85f, tangnano20k"));
    assert!(refusal(in_sdram("icebreaker")).contains("`icebreaker` has none"));
    assert!(refusal(in_sdram("ulx3s-25f").memory(Memory::External)).contains("cannot go with --board"));
    assert!(refusal(in_sdram("tangnano20k").stack(2_000_000)).contains("--stack shrinks it"));
    for (changes, expected) in [
        ("sdram.rows = 3000", ":3: `rows` is 3000, and must be a power of two from 2048 to 8192"),
        ("sdram.trp_ns = 999", ":3: `trp_ns` is 999, and must be at most 250"),
        ("sdram.banks = 2", ":3: unknown key `banks`"),
        ("sdram.data_bits = 32", "`pins.sdram_data` has 16 pins, and the SDRAM needs 32"),
        ("pins.sdram_ras = []", "`pins.sdram_ras` has 0 pins"),
        ("pins.sdram_ras = { port = \"wire\" }", ":3: invalid value"),
        ("pins.button = \"USRMCLK\"", ":3: only `flash_clock` can be USRMCLK"),
        ("clock.run_mhz = 3.125", "needs a clock from 6 to 30 MHz"),
        ("pins.sdram_mask = \"U19\"", "`pins.sdram_mask` has 1 pins, and the SDRAM needs 2"),
        ("pins.running_led = \"J16\"", "pin J16 is in both `running_led` and `sdram_data`"),
    ] {
        let error = refusal(in_sdram(&board_file(folder.path(), "ulx3s-25f", changes)));
        assert!(error.contains(expected), "{changes}\n{error}");
    }
    let file = board_file(folder.path(), "icebreaker", "memory.flash_bytes = 0x21000");
    assert!(Chip::builder().board(file).build().unwrap_err().to_string().contains("pass the end of the flash"));
}

#[test]
fn a_size_that_does_not_fit_is_refused_with_one_that_does() {
    for (builder, expected) in [
        (paged(Language::Full).heap(9000), "with this stack, --heap 5"),
        (paged(Language::Full).stack(20_000), "--stack shrinks it"),
        (in_sdram("ulx3s-25f").heap(2_100_000), "with this stack, --heap 20"),
        (paged(Language::Full).control(Control::Rom), "more than the 30 on icebreaker"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_change_to_paged_microcode_changes_the_image_that_the_chip_tests() {
    // It is too long for block RAM, and has no data of its own.
    let image = |last: u32| {
        let steps = "(assign a (op +) (reg a) (const 1))".repeat(8000);
        let machine = format!("(controller {steps} (assign a (op +) (reg a) (const {last})))");
        let builder = Chip::builder().board("icebreaker").machine_text(machine).set("a", 0);
        assert_eq!(power_up(builder.clone()).run("").unwrap()[0].register("a"), Some(&*(8000 + last).to_string()));
        let (words, _) = builder.build().unwrap().microcode_size();
        let mut bytes = fs::read(written(&builder).path().join("image.bin")).unwrap();
        bytes.truncate(bytes.len() - 8 * words);
        bytes
    };
    let (one, other) = (image(2), image(77));
    assert!(one.len() == other.len() && one != other);
}

#[test]
fn a_board_file_may_give_the_pins_of_unused_memories_to_something_else() {
    let folder = tempfile::tempdir().unwrap();
    let file = board_file(folder.path(), "ulx3s-25f", "[pins]\ngpio_out = [\"J16\", \"R2\"]");
    let constraints = fs::read_to_string(written(&Chip::builder().board(file)).path().join("eceval.lpf")).unwrap();
    assert!(constraints.contains("\"gpio_out_o[1]\" SITE \"R2\"") && !constraints.contains("sdram"), "{constraints}");
}

#[test]
fn a_profile_and_a_trace_show_the_stalls() {
    let chip = ["--board", "icebreaker", "--language", "full", "-e", FACTORIAL, "-e", "(factorial 15)"];
    let printed = |command: &[&str]| eceval(&[command, &chip].concat()).stdout;
    let profile: serde_json::Value = serde_json::from_str(&printed(&["profile", "--json"])).unwrap();
    let stalled = profile["stalled_cycles"].as_u64().unwrap();
    assert!(stalled > 0 && profile["flash_cycles"] == stalled && profile["memory_cycles"] == 0, "{profile}");
    let parts = profile["operations"].as_array().unwrap().iter();
    assert_eq!(parts.map(|part| part["stalled_cycles"].as_u64().unwrap()).sum::<u64>(), stalled);
    assert!(printed(&["profile"]).contains(&format!("\nstalled: {stalled} of {} cycles", profile["cycles"])));
    let trace = printed(&["trace", "--each", "cycle", "--json"]);
    assert_eq!(trace.matches("stalled, waiting for the flash").count() as u64, stalled);
}

#[test]
fn a_trace_of_instructions_is_the_same_with_stalls() {
    let rows = |memory| -> Vec<_> {
        let chip = ["--language", "core", "--heap", "150", "--memory", memory, "-e", FACTORIAL, "-e", "(factorial 11)"];
        let printed = eceval(&[&["trace", "--each", "instruction", "--json"][..], &chip].concat()).stdout;
        let row = |line| serde_json::from_str::<serde_json::Value>(line).unwrap();
        printed.lines().map(row).map(|row| ["instruction", "registers", "stack"].map(|key| row[key].clone())).collect()
    };
    let expected = rows("block-ram");
    assert!(expected.len() > 1000 && rows("external") == expected);
}
