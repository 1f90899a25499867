//! `eceval explain`.

use super::{file_with, printed};
use crate::support::eceval;

#[track_caller]
fn mentions(arguments: &[&str], phrases: &[&str]) {
    let text = printed(&[&["explain"], arguments].concat());
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "no {phrase:?} in\n{text}"));
}

#[test]
fn primitives_operations_instructions_and_collectors_are_explained() {
    mentions(&["cons"], &["(define-inline (cons a b)", "mem[free++] <- t0, t1", "free, memory", "1010000  pair"]);
    mentions(&["car"], &["unless t0 is pair", "<- mem.car", "tag test", "wrong-type"]);
    mentions(&["lookup-variable-value"], &["(binding name env)", "under ev-variable", "comparator"]);
    mentions(&["save"], &["save continue", "stack pointer, memory"]);
    mentions(&["collector"], &["(relocated pointer)", "micro-subroutine relocate-cells", "broken-heart"]);
    mentions(&["collector", "--gc", "mark-sweep"], &["(mark-from word)", "micro-subroutine sweep", "Bit 31"]);
    mentions(&["rem", "--machine", "gcd"], &["divide-signed a, b", "divider"]);
}

#[test]
fn a_readers_operation_is_explained_from_its_own_file() {
    let machine = file_with("(define (swap p)\n  (cons (cdr p) (car p)))\n(controller (assign b (op swap) (reg a)))");
    let path = machine.path().to_str().unwrap();
    mentions(&["swap", "--machine", path], &[&format!("{path}:1"), "(cons (cdr p) (car p))", "b <- pair:free"]);
}

#[test]
fn an_unknown_operation_is_refused() {
    let finished = eceval(&["explain", "nonesuch"]);
    assert!(finished.status == 2 && finished.stderr.contains("no operation `nonesuch`"), "{}", finished.stderr);
}
