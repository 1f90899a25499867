//! Board files, and the chips that they give in the model.

use eceval::Chip;

use super::{BOARDS, board_file};
use crate::support::{FACTORIAL, answers, check, eceval, power_up};

#[test]
fn every_board_boots_with_the_memory_that_it_promises() {
    let listed = eceval(&["list"]).stdout;
    for (board, cells, _) in BOARDS {
        assert!(listed.contains(board), "{listed}");
        let mut chip = power_up(Chip::builder().board(board));
        let free: u32 = answers(&mut chip, "(gc-flip)")[0].parse().unwrap();
        assert!(free >= cells, "{board} has {free} free cells");
        check(
            &mut chip,
            &[(FACTORIAL, "ok"), ("(factorial 5)", "120"), ("(let deep () (+ 1 (deep)))", "stack overflow")],
        );
    }
}

#[test]
fn the_heap_takes_what_the_stack_leaves() {
    let free = |builder| answers(&mut power_up(builder), "(gc-flip)")[0].parse::<u32>().unwrap();
    let board = Chip::builder().board("icebreaker");
    let gained = free(board.clone().stack(1000)) - free(board.clone().stack(3000));
    assert!((950..=1000).contains(&gained), "two halves share 2,000 cells, yet {gained}");
    assert!((450..=500).contains(&free(board.heap(500))));
}

#[test]
fn the_blinking_example_keeps_the_boards_time() {
    let mut chip = power_up(Chip::builder().board("tangnano9k").boot("examples/blink.scm"));
    let mut cycle_of = |leds| {
        while chip.leds() != leds {
            assert!(chip.cycle() < 20_000_000, "the LEDs never showed {leds}");
            chip.step().unwrap();
        }
        chip.cycle()
    };
    let (first, second) = (cycle_of(1), cycle_of(2));
    assert!((249..=251).contains(&((second - first) / 27_000)), "{first} to {second}");
    chip.set_button(true);
    check(&mut chip, &[("(+ 1 2)", "3")]);
    assert_eq!(chip.leds(), 0);
}

#[test]
fn a_mistake_in_a_board_file_is_given_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    for (changes, expected) in [
        ("colour = 1", "3: unknown key `colour`"),
        ("[pins]\nserial_in = 2", "4: unknown name `serial_in`"),
        ("[pins]\nserial_rx = 9", "4: pin 9 is in both `serial_rx` and `serial_tx`"),
        ("[pins]\nserial_tx = []", "4: `pins.serial_tx` needs a pin"),
        ("[pins]\nbutton = [18, 19]", "4: `button` has 2 pins"),
        ("[pins]\nbutton = \"1 8\"", "4: invalid value"),
        ("[pins]\nbutton = { pins = 18, pull = \"down\" }", "4: `button`: an iCE40 has no pull-down"),
        ("[pins]\nflash_in = []", "4: an image in flash needs `pins.flash_in`"),
        ("[clock]\nrun_mhz = 20", "4: 20 MHz cannot be made from 12 MHz; the nearest `run_mhz` is 19.875"),
        ("[clock]\nrun_mhz = nan", "4: `run_mhz` is NaN"),
        ("[memory]\nimage = \"preload\"", "4: single-port RAMs cannot be preloaded"),
        ("[memory]\nstack_words = -1", "4: invalid value"),
        ("[tools]\nloader = [\"a b\"]", "4: \"a b\" in `loader` must be one word"),
        ("\n[pins", "4: "),
    ] {
        let file = board_file(folder.path(), "icebreaker", changes);
        let error = Chip::builder().board(&file).build().unwrap_err().to_string();
        assert!(error.starts_with(&format!("{file}:{expected}")), "{changes}\n{error}");
    }
    let file = folder.path().join("other.toml");
    for (text, expected) in [
        ("", ":1: a board file begins with `format = 1`"),
        ("\nformat = 2", ":2: this version of eceval reads only `format = 1`"),
        ("format = 1\nbased_on = \"arty\"", ":2: `based_on` must be one of icebreaker"),
        ("format = 1", ":1: missing key `language`"),
    ] {
        std::fs::write(&file, text).unwrap();
        let error = Chip::builder().board(&file).build().unwrap_err().to_string();
        assert!(error.contains(expected), "{text}\n{error}");
    }
}

#[test]
fn what_cannot_fit_is_refused_before_any_tool_starts() {
    let folder = tempfile::tempdir().unwrap();
    let (small, output) = (board_file(folder.path(), "icebreaker", "fpga.block_rams = 10"), folder.path().join("out"));
    for (arguments, expected) in [
        (["--board", "icebreaker", "--heap=9000"], "with this stack, --heap 5"),
        (["--board", "tangnano9k", "--language=full"], "--language core"),
        (["--board", "tangnano9k", "--stack=9000"], "--stack shrinks it"),
        (["--board", &small, "--heap=100"], "more than the 10 on mine"),
        (["--board", "icebraker", "--heap=100"], "there is no board `icebraker`"),
        (["--machine", "book", "--heap=100"], "`build` needs --board"),
    ] {
        let finished = eceval(&[&["build", "-o", output.to_str().unwrap()], &arguments[..]].concat());
        assert!(finished.status == 2 && finished.stderr.contains(expected), "{}", finished.stderr);
        assert!(!output.exists());
    }
}

#[test]
fn a_large_design_gets_the_lower_clock() {
    for (machine, mhz) in [("book", "20.25"), ("fast", "18"), ("lispbm", "18")] {
        let folder = crate::verilog::written(&eceval::Chip::builder().board("icebreaker").machine(machine));
        let makefile = std::fs::read_to_string(folder.path().join("Makefile")).unwrap();
        assert!(makefile.contains(&format!("--freq {mhz} ")), "{makefile}");
    }
}
