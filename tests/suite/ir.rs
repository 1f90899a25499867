//! What each pass of the compiler makes of one small machine. `INSTA_UPDATE=always` rewrites the snapshots.

use std::collections::BTreeSet;

use crate::support::eceval;

const PASSES: [&str; 9] =
    ["lower", "propagate", "thread-jumps", "unused", "fuse-tests", "legalise", "allocate", "pack", "fold-checks"];

fn shown(arguments: &[&str]) -> String {
    let finished = eceval(&[&["show"], arguments].concat());
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""), "{arguments:?}");
    finished.stdout
}

/// The machine's own code, without the run-time library's, whose changes are no business of these snapshots.
fn after(pass: &str) -> String {
    let text = shown(&["ir", "--after", pass, "--machine", "tests/programs/passes.scm"]);
    if text.starts_with("routine") {
        let is_own =
            |routine: &&str| ["controller", "weight"].iter().any(|it| routine.starts_with(&format!("routine {it}(")));
        return text.split("\n\n").filter(is_own).collect::<Vec<_>>().join("\n\n");
    }
    text.lines().skip(1).take_while(|&line| line != "start-memory:").collect::<Vec<_>>().join("\n")
}

#[test]
fn each_pass_does_as_its_snapshot_shows() {
    let texts = PASSES.map(after);
    assert_eq!(texts.iter().collect::<BTreeSet<_>>().len(), PASSES.len(), "some pass finds nothing to do");
    for (pass, text) in PASSES.into_iter().zip(texts) {
        insta::assert_snapshot!(pass, text);
    }
}

#[test]
fn an_evaluator_can_be_shown_after_any_pass() {
    for pass in PASSES {
        let text = shown(&["ir", "--after", pass, "--machine", "fast", "--gc", "book"]);
        assert!(text.contains("; (assign old (reg root))") && !text.contains("routine ||"), "{pass}");
    }
    assert_eq!(shown(&["ir", "--machine", "gcd"]), shown(&["ir", "--machine", "gcd", "--after", "allocate"]));
}

#[test]
fn after_is_refused_where_it_means_nothing() {
    for (arguments, reason) in
        [(["microcode", "--after", "pack"], "is for `show ir`"), (["ir", "--after", "x"], "legalise")]
    {
        let finished = eceval(&[&["show"], &arguments[..]].concat());
        assert!(finished.status == 2 && finished.stderr.contains(reason), "{}", finished.stderr);
    }
}

#[test]
fn a_dispatch_table_is_given_once() {
    let listing = shown(&["microcode", "--machine", "fast", "--language", "core"]);
    assert!(listing.matches("by table 0,").count() > 10);
    assert_eq!(listing.matches("table 0:").count(), 1);

    let trace = eceval(&["trace", "--each", "cycle", "--language", "core", "-e", "(+ 1 (* 2 3))"]).stdout;
    assert!(trace.matches("by table 0,").count() > 1);
    assert_eq!(trace.matches("table 0:").count(), 1);
}
