//! The Verilog by itself: other tools accept it, and it is a Scheme on its serial pins.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use eceval::ChipBuilder;
use tempfile::TempDir;

use crate::support::{FACTORIAL, portable, run, tool};

pub(crate) fn written(builder: &ChipBuilder) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    builder.build().unwrap_or_else(|error| panic!("{error}")).write_verilog(folder.path()).unwrap();
    folder
}

pub(crate) fn sources(folder: &Path) -> BTreeMap<String, String> {
    let files = fs::read_dir(folder.join("rtl")).unwrap().map(|entry| entry.unwrap());
    files
        .map(|file| (format!("rtl/{}", file.file_name().display()), fs::read_to_string(file.path()).unwrap()))
        .collect()
}

pub(crate) fn with_sources(program: &str, folder: &Path, arguments: &[&str]) -> String {
    let sources = sources(folder);
    tool(program, folder, &arguments.iter().copied().chain(sources.keys().map(String::as_str)).collect::<Vec<_>>())
}

/// Three tools must accept the design without a warning.
pub(crate) fn lint(builder: &ChipBuilder) {
    let folder = written(builder);
    with_sources("verilator", folder.path(), &["--lint-only", "-Wall", "--top-module", "eceval_top"]);
    let icarus = run("sh", folder.path(), &["-c", "iverilog -g2005 -s eceval_top -o lint.vvp rtl/*.v"], b"");
    assert_eq!((icarus.status, icarus.stderr.as_str()), (0, ""));
    let script = "hierarchy -check -top eceval_top; proc; check -assert; select -assert-none t:$dlatch";
    with_sources("yosys", folder.path(), &["-q", "-e", ".", "-p", script]);
}

#[test]
fn other_tools_accept_the_evaluator() {
    lint(&portable().stats(true));
}

#[test]
fn every_run_writes_the_same_bytes() {
    let first = sources(written(&portable()).path());
    assert_eq!(first, sources(written(&portable()).path()));
    let microcode = &first["rtl/eceval_microcode.v"];
    assert!(microcode.contains("ST_EV_IF_DECIDE") && microcode.contains("(save continue)"));
}

#[test]
fn a_new_design_leaves_nothing_of_the_old() {
    let folder = written(&portable());
    portable().machine("gcd").build().unwrap().write_verilog(folder.path()).unwrap();
    assert!(!sources(folder.path()).contains_key("rtl/eceval_memory.v"));
}

/// What a terminal on the serial pins shows, once `typed` has been typed.
pub(crate) fn screen(builder: &ChipBuilder, typed: &str) -> String {
    let folder = written(builder);
    fs::write(folder.path().join("terminal.v"), include_str!("terminal.v")).unwrap();
    fs::write(folder.path().join("typed.txt"), typed).unwrap();
    let flags =
        ["--binary", "-j", "2", "-Wno-lint", "--output-split", "100000000", "--top-module", "terminal", "terminal.v"];
    with_sources("verilator", folder.path(), &flags);
    let binary = folder.path().join("obj_dir/Vterminal");
    run(binary.to_str().unwrap(), folder.path(), &["+verilator+rand+reset+2"], b"").stdout.replace('\r', "")
}

#[test]
fn the_serial_pins_alone_give_a_prompt() {
    let typed = format!("{FACTORIAL}\r(factorial 5)\r(define (spin) (spin))\r(spin)\r\x03(factorial 9\x7f6)\r");
    let typed = typed + "\x03123\r(+ 4\x1b[A0 \x1bOD2\x1b[3~)\r(> (runtime) 500)\r(load \"a\")\r";
    let screen = screen(&portable().stats(true), &typed);
    assert!(screen.starts_with('\x11'), "XON comes first: {screen:?}");
    for expected in [
        "(total-pushes = 144 maximum-depth = 28)\n;;; EC-Eval value:\n120\n",
        "error:\ninterrupted\n",
        "value:\n720\n",
        "value:\n123\n",
        "input:\n(+ 40 2)\n",
        "value:\n42\n",
        // A million cycles have passed, which is that long only at the bench's clock.
        "value:\n#t\n",
        "error:\ncannot load from a plain terminal; use eceval connect: \"a\"\n",
    ] {
        assert!(screen.contains(expected), "no {expected:?} in\n{screen}");
    }
}

#[test]
fn an_interrupt_neither_withdraws_a_byte_nor_loses_one() {
    let folder = written(&portable());
    fs::write(folder.path().join("streams.v"), include_str!("streams.v")).unwrap();
    with_sources("iverilog", folder.path(), &["-g2005", "-s", "streams", "-o", "bench", "streams.v"]);
    let screen = tool("vvp", folder.path(), &["-n", "bench"]).replace('\r', "");
    assert!(!screen.contains("withdrawn") && screen.matches("error:\ninterrupted").count() == 2, "{screen}");
    assert!(screen.contains("value:\n123\n"), "{screen}");
}

#[test]
fn the_clock_sets_the_defaults_of_the_parameters() {
    let top = sources(written(&portable().clock_mhz(50.0)).path()).remove("rtl/eceval_top.v").unwrap();
    assert!(top.contains("CLKS_PER_BIT = 434,") && top.contains("CLOCK_HZ = 50000000\n"), "{top}");
}
