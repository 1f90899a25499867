//! The real tools: bitstreams, and the netlist. `scripts/test` runs these by name.

use serde_json::Value;

use super::BOARDS;
use crate::support::{FACTORIAL, eceval};

/// Builds `book` and gives its report.
fn build(board: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let finished = eceval(&["build", "--board", board, "-o", folder.path().to_str().unwrap()]);
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    println!("{}{}", finished.stderr, finished.stdout);
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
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
    let report = build("icebreaker");
    assert!(report["logic_cells"].as_u64().unwrap() <= 3500, "{report}");
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_ulx3s_25f() {
    build("ulx3s-25f");
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_ulx3s_85f() {
    build("ulx3s-85f");
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_tangnano9k() {
    build("tangnano9k");
}

#[test]
#[ignore = "place and route takes minutes"]
fn other_bitstream_tangnano20k() {
    build("tangnano20k");
}

#[test]
#[ignore = "synthesis and a simulation of gates take minutes"]
fn icebreaker_netlist() {
    // `kept` must come through the collections that `churn` causes.
    let program = format!(
        "{FACTORIAL}\n(factorial 5)\n(define kept (list 1 \"two\" 'three))\n\
         (define (churn n)\n  (if (> n 0) (churn (- n 1)) kept))\n(churn 700)\n(display 'é) (car 1)\n(+ 1"
    );
    let records = |engine| -> Vec<Value> {
        let finished = eceval(&["run", "--board", "icebreaker", "--engine", engine, "--json", "-e", &program]);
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
