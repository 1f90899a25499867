//! `eceval trace`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::{ODD_NAMES, file_with, json_lines, printed};
use crate::support::{ECEVAL, FACTORIAL, eceval};

const VARIABLE: &str = "eval-dispatch ev-variable";
const NUMBER: &str = "eval-dispatch ev-self-eval";

/// The labels that section 5.4.1 passes through for a combination whose operator is a variable.
fn application(first_operands: &[&str], last_operand: &str, apply: &str) -> String {
    let first: String = first_operands
        .iter()
        .map(|operand| format!("ev-appl-operand-loop {operand} ev-appl-accumulate-arg "))
        .collect();
    format!(
        "eval-dispatch ev-application {VARIABLE} ev-appl-did-operator {first}\
         ev-appl-operand-loop ev-appl-last-arg {last_operand} ev-appl-accum-last-arg apply-dispatch {apply}"
    )
}

fn factorial_labels(operand: &str, n: u32) -> String {
    let on_n_and_one = application(&[VARIABLE], NUMBER, "primitive-apply");
    let arm = match n {
        1 => format!("ev-if-consequent {NUMBER}"),
        _ => {
            let product = application(&[&factorial_labels(&on_n_and_one, n - 1)], VARIABLE, "primitive-apply");
            format!("ev-if-alternative {product}")
        }
    };
    let body = format!("ev-sequence ev-sequence-last-exp eval-dispatch ev-if {on_n_and_one} ev-if-decide {arm}");
    application(&[], operand, &format!("compound-apply {body}"))
}

#[test]
fn factorial_passes_through_the_books_labels_in_order() {
    let mut rows = json_lines(&["trace"], &["-e", FACTORIAL, "-e", "(factorial 3)"]);
    rows.retain(|row| row["form"] == 2);
    let labels: Vec<_> = rows.iter().map(|row| row["label"].as_str().unwrap()).collect();
    assert_eq!(labels.join(" "), factorial_labels(NUMBER, 3) + " print-result");

    let first = |label: &str| rows.iter().find(|row| row["label"] == label).unwrap();
    assert_eq!(first("ev-variable")["stack"], json!(["print-result", "GE", "(3)"]));
    assert_eq!(first("apply-dispatch")["registers"]["argl"], "(3)");
    assert_eq!(first("ev-if")["registers"]["env"], "{n=3}");
    assert_eq!(first("print-result")["registers"]["val"], "6");
}

#[test]
fn instructions_that_share_a_cycle_show_the_state_between_them() {
    let text = "(define p (list 1 2)) (begin (set-car! p 'a) (let ((q p)) (cons q (map - '(1 2)))))";
    let unmerged = ["--without", "pack", "--without", "thread-jumps", "--without", "fuse-tests"];
    let programs: [&[&str]; 3] =
        [&["-e", text], &["--machine", "fast", "-e", text], &["--machine", "fib", "--set", "n=5"]];
    for program in programs {
        let [merged, plain] = [&[][..], &unmerged].map(|passes| {
            let mut rows = json_lines(&["trace", "--each", "instruction"], &[program, passes].concat());
            rows.iter_mut().for_each(|row| row["cycle"] = Value::Null);
            rows
        });
        assert!(merged.len() > 50 && merged.len() == plain.len(), "{program:?}");
        merged.iter().zip(&plain).for_each(|(merged, plain)| assert_eq!(merged, plain));
    }
}

#[test]
fn rows_agree_with_the_chips_counters() {
    let gcd = ["--machine", "gcd", "--set", "a=206", "--set", "b=40"];
    let record = &json_lines(&["run"], &gcd)[0];
    assert_eq!(record["instructions"], json_lines(&["trace", "--each", "instruction"], &gcd).len());
    assert_eq!(record["cycles"], json_lines(&["trace", "--each", "cycle"], &gcd).len());
}

#[test]
fn a_table_can_be_filtered_by_label() {
    let table = printed(&["trace", "--label", "primitive-apply", "-e", "(display (cons 1 2))"]);
    let lines: Vec<_> = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(lines.len(), 5, "{table}");
    assert_eq!(lines[1], "cycle label exp env val continue proc argl unev depth stack");
    assert!(lines[2].contains("primitive-apply 2 GE 2 ev-appl-accum-last-arg [cons] (1 2) (2) 4 "), "{table}");
    assert_eq!(lines[4], "; output: \"(1 . 2)\"");

    let refused = eceval(&["trace", "--label", "nonesuch", "-e", "1"]);
    assert!(refused.status == 2 && refused.stderr.contains("no label `nonesuch`"), "{}", refused.stderr);
}

#[test]
fn names_and_strings_stay_text_in_csv() {
    let machine = file_with(ODD_NAMES);
    let text = printed(&["trace", "--csv", "--machine", machine.path().to_str().unwrap()]);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(&reader.headers().unwrap()[4], "'=x");
    let last = reader.records().last().unwrap().unwrap();
    assert_eq!([&last[2], &last[3], &last[4]], ["|a\" -> \"b|", "\"</script><img src=x>\"", "'=1+1"]);
}

#[test]
fn an_endless_trace_streams_and_stops_quietly_at_a_closed_pipe() {
    for format in [&[][..], &["--csv"], &["--json"]] {
        let mut command = Command::new(ECEVAL);
        command.args(["trace", "-e", "(define (f) (f)) (f)"]).args(format);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(100).count(), 100);
        let finished = child.wait_with_output().unwrap();
        assert!(finished.status.success() && finished.stderr.is_empty(), "{finished:?}");
    }
}

#[test]
fn an_integer_too_long_for_its_column_never_shows_wrong_digits() {
    let row =
        |text| eceval(&["trace", "--label", "print-result", "-e", text]).stdout.lines().nth(2).unwrap().to_owned();
    assert!(row("(expt 10 60)").contains(" 1000000000000… "));
    assert!(row("(expt 10 600)").contains(" #<bignum> "));
}
