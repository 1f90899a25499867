//! The real tools: bitstreams, and the netlist. `scripts/test` runs these by name.

use serde_json::Value;

use super::BOARDS;
use crate::load::folder_with;
use crate::support::{FACTORIAL, eceval, run};

/// What each block adds must come straight from a register, and not from the other block.
fn assert_multipliers_stand_side_by_side(netlist: &Value) {
    let cells = netlist["modules"]["eceval_board"]["cells"].as_object().unwrap();
    let bits = |kind: &str, port: &str| -> Vec<&Value> {
        let of_kind = cells.values().filter(|cell| cell["type"].as_str().unwrap().starts_with(kind));
        of_kind.flat_map(|cell| cell["connections"][port].as_array().unwrap()).filter(|bit| bit.is_number()).collect()
    };
    let (added, registered) = (bits("SB_MAC16", "D"), bits("SB_DFF", "Q"));
    assert!(added.len() == 28 && added.iter().all(|bit| registered.contains(bit)));
}

const IN_SDRAM: &[&str] = &["--memory", "sdram"];
const PAGED: &[&str] = &["--language", "full"];

/// Builds `book`, unless the options say otherwise, and gives its report.
fn build(board: &str, options: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let finished = eceval(&[&["build", "--board", board, "-o", folder.path().to_str().unwrap()], options].concat());
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    println!("{}{}", finished.stderr, finished.stdout);
    let is_timed = finished.stdout.lines().any(|row| row.starts_with("multiplier") && row.contains(" ns of "));
    assert_eq!(is_timed, board == "icebreaker");
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    if is_timed {
        assert_multipliers_stand_side_by_side(&serde_json::from_slice(&read("eceval.json")).unwrap());
    }
    let report: Value = serde_json::from_slice(&read("report.json")).unwrap();
    let figure = |key: &str| report[key].as_f64().unwrap();
    let (_, cells, words) = BOARDS.into_iter().find(|&(name, ..)| name == board).unwrap();
    assert!(figure("heap_cells") >= cells.into() && figure("stack_words") >= words.into(), "{report}");
    assert!(figure("fmax_mhz") >= figure("clock_mhz") && figure("clock_mhz") >= 20.0, "{report}");
    assert!(read(report["bitstream"].as_str().unwrap()).len() > 100_000);
    // Every cycle begins at a RAM. A slowest path that touches none means that the router has left paths untimed.
    let timing: Value = serde_json::from_slice(&read("timing.json")).unwrap();
    let mut paths = timing["critical_paths"].as_array().unwrap().iter().filter(|path| path["from"] == path["to"]);
    let slowest = paths.next().unwrap().to_string();
    assert!(slowest.contains("u_microcode") || slowest.contains("u_memory"), "{slowest}");
    assert!(!String::from_utf8_lossy(&read("cells.txt")).contains("LUT3"), "nextpnr cannot time a Gowin's LUT3");
    report
}

#[test]
#[ignore = "place and route takes minutes"]
fn icebreaker_bitstream() {
    let report = build("icebreaker", &[]);
    assert!(report["logic_cells"].as_u64().unwrap() <= 3500, "{report}");
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_ulx3s_25f() {
    build("ulx3s-25f", &[]);
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_ulx3s_85f() {
    build("ulx3s-85f", &[]);
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_tangnano9k() {
    build("tangnano9k", &[]);
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_tangnano20k() {
    build("tangnano20k", &[]);
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_paged() {
    build("icebreaker", PAGED);
    build("icebreaker", &[PAGED, &["--machine", "fast"]].concat());
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_sdram() {
    for board in ["ulx3s-25f", "ulx3s-85f", "tangnano20k"] {
        build(board, IN_SDRAM);
    }
}

/// The gates meet the models of the flash and of the SDRAM at the board's pins.
fn netlist_computes_with_floats(board: &str, options: &[&str]) {
    let program = "(sqrt 2) (define n (expt 2 100)) (> (gc-flip) 0) n";
    let finished = eceval(&[&["run", "--board", board, "--engine", "netlist", "-e", program], options].concat());
    assert_eq!(finished.stdout, "1.4142135623730951\n#t\n1267650600228229401496703205376\n", "{}", finished.stderr);
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_paged() {
    netlist_computes_with_floats("icebreaker", PAGED);
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_sdram_ulx3s() {
    netlist_computes_with_floats("ulx3s-25f", IN_SDRAM);
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_sdram_tangnano20k() {
    netlist_computes_with_floats("tangnano20k", IN_SDRAM);
}

fn netlist_runs_programs(board: &str) {
    // `kept` must come through the collections that `churn` causes. Each turn takes more than ten cells.
    let free: u32 = eceval(&["run", "--board", board, "-e", "(gc-flip)"]).stdout.trim().parse().unwrap();
    let folder = folder_with(&[("part.scm", "(display \"loaded\n\") (define n\n2)")]);
    let part = folder.path().join("part");
    let program = format!(
        "{FACTORIAL}\n(factorial 5)\n(define kept (list 1 \"two\" 'three))\n\
         (define (churn n)\n  (if (> n 0) (churn (- n 1)) kept))\n(churn {})\n(display 'é) (car 1)\n\
         (quotient (* -12345 6789) 1000)\n(define m (load {part:?}))\nn\n(+ 1",
        free / 8
    );
    let records = |engine| -> Vec<Value> {
        let finished = eceval(&["run", "--board", board, "--engine", engine, "--json", "-e", &program]);
        assert_eq!(finished.status, 1, "{}", finished.stderr);
        finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let (model, netlist) = (records("model"), records("netlist"));
    let seen = |records: &[Value]| -> Vec<_> {
        records.iter().map(|record| ["value", "output", "error"].map(|key| record[key].clone())).collect()
    };
    assert_eq!(seen(&netlist), seen(&model));
    assert_eq!([&netlist[1]["value"], &netlist[4]["value"]], ["120", "(1 \"two\" three)"]);
    assert!(model[4]["collections"].as_u64().unwrap() > 0 && netlist[4]["collections"].is_null());
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn icebreaker_netlist() {
    netlist_runs_programs("icebreaker");
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_ulx3s_25f() {
    netlist_runs_programs("ulx3s-25f");
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_ulx3s_85f() {
    netlist_runs_programs("ulx3s-85f");
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_tangnano9k() {
    netlist_runs_programs("tangnano9k");
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn other_netlist_tangnano20k() {
    netlist_runs_programs("tangnano20k");
}

#[test]
#[ignore = "needs a new Yosys, which scripts/test installs"]
fn no_gowin_carry_chain_begins_in_logic() {
    let folder = tempfile::tempdir().unwrap();
    let chip = eceval::Chip::builder().machine("gcd").board("tangnano9k").build().unwrap();
    chip.write_verilog(folder.path()).unwrap();
    let synthesize = || run("make", folder.path(), &["--always-make", "eceval.json"], b"");
    assert_eq!(synthesize().status, 0);

    let netlist: Value = serde_json::from_slice(&std::fs::read(folder.path().join("eceval.json")).unwrap()).unwrap();
    let mut stages = 0;
    for module in netlist["modules"].as_object().unwrap().values() {
        let cells = || module["cells"].as_object().unwrap().values();
        let port = |kind: &'static str, name: &'static str| {
            cells().filter(move |cell| cell["type"] == kind).map(move |cell| &cell["connections"][name])
        };
        let sound: Vec<_> = port("ALU", "COUT").chain(port("GND", "G")).chain(port("VCC", "V")).collect();
        assert!(port("ALU", "CIN").all(|carry| sound.contains(&carry)));
        stages += port("ALU", "CIN").count();
    }
    assert!(stages > 100, "{stages}");

    // Without the map, the script's own check must find the ALU's chain and the divider's.
    let script = std::fs::read_to_string(folder.path().join("synth.ys")).unwrap();
    std::fs::write(folder.path().join("synth.ys"), script.replace("techmap -map carry_in.v", "# ")).unwrap();
    let unmapped = synthesize();
    assert!(unmapped.status != 0 && (unmapped.stdout + &unmapped.stderr).contains("not empty: @carry_in_from_logic"));
}
