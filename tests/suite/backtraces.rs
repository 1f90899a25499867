//! Errors that say where they arose.

use eceval::{Chip, Language};

use crate::cases::check_cases;
use crate::load::folder_with;
use crate::support::{ECEVAL, check, eceval, portable, power_up, run};

#[test]
fn the_procedure_and_its_callers_are_named() {
    check_cases(&["where"], &[]);
    check_cases(&["where"], &["--machine", "fast"]);
    check_cases(&["where"], &["--language", "core", "--engine", "lockstep", "--heap", "4096", "--stack", "2048"]);
    check_cases(&["where"], &["--language", "core", "--machine", "fast", "--gc", "mark-sweep", "--gc-stress"]);
}

#[test]
fn every_evaluator_names_a_procedure_that_is_given_too_much() {
    for (machine, program, expected) in [
        ("book", "(map)", "map takes at least 2 but given ()"),
        ("fast", "(map)", "map takes at least 2 but given ()"),
        ("book", "((lambda () 1) 2)", "takes 0 but given (2)"),
        ("fast", "((lambda () 1) 2)", "takes 0 but given (2)"),
        ("book", "(define (f) 1) (define (g) 2) (f 3)", "f takes 0 but given (3)"),
        ("lispbm", "(define f (lambda () 1)) (f 2)", "f takes 0 but given (2)"),
        ("js", "function f() { return 1; } f(2);", "f takes 0 but given [2, null]"),
    ] {
        check(
            &mut power_up(portable().machine(machine)),
            &[(program, &format!("wrong number of arguments: {expected}"))],
        );
    }
}

#[test]
fn a_backtrace_has_what_is_in_progress_and_nothing_that_has_returned() {
    let definitions = "
        (define (done x) (car x))
        (define (after-call) (car (done '(1))) 0)
        (define (unbound) (cond ((= 1 1) (list nothing 1))) 0)
        (define (count n) (if (= n 0) (error \"end\" (list n)) (+ (count (- n 1)) 1)))
        (define (outer) (define (inner x) (let loop ((y x)) (list (car y) 0))) (list (inner 1) 0))
        (define (make) (lambda () (list (car 0) 0)))
        (define (calls f) (list (f) 0))
        (define (deep) (+ (deep) 1))";
    for (machine, language) in [("book", Language::Core), ("fast", Language::Core), ("book", Language::R7rs)] {
        let mut chip = power_up(portable().machine(machine).language(language));
        chip.run(definitions).unwrap();
        for (form, expected) in [
            ("(after-call)", &["after-call"][..]),
            ("(car (done '(1)))", &[]),
            ("(unbound)", &["unbound"]),
            ("(count 0)", &["count"]),
            ("(calls (lambda () (count 100)))", &["count", "calls"]),
            ("(outer)", &["loop", "outer"]),
            ("(calls (make))", &["calls"]),
            ("(calls deep)", &["deep", "calls"]),
            (")", &[]),
        ] {
            assert_eq!(chip.run(form).unwrap()[0].backtrace, expected, "{form} on {machine}");
        }
    }
}

#[test]
fn an_exception_that_nothing_catches_has_a_backtrace() {
    let mut chip = power_up(Chip::builder());
    let program = "(define (f) (guard (e (#t 0)) (g 1)) (list (raise 'up) 0)) (define (g x) (list (car x) 0)) (f)";
    assert_eq!(chip.run(program).unwrap()[2].backtrace, ["f"]);
}

#[test]
fn each_procedure_is_placed_at_the_definition_that_is_in_force() {
    let folder = folder_with(&[
        ("a.scm", "(define (f x) x)\n#|\n(define (g) 0)\n|#\n(define (h)\n  (define (iter) 0) 0)"),
        ("b.scm", "(load \"a\")\n(define (f x)\n  (define (iter y) (list (car y) 0))\n  (list (iter x) 0))\n(f 1)"),
    ]);
    for machine in ["book", "fast"] {
        let finished = run(ECEVAL, folder.path(), &["run", "--json", "--machine", machine, "b.scm"], b"");
        assert_eq!(finished.stderr, "b.scm:5: error: wrong type in car: 1\n  in iter (b.scm:3)\n  in f (b.scm:2)\n");
        assert_eq!(finished.stdout.matches("backtrace").count(), 1);
        assert!(finished.stdout.contains(r#""backtrace":["iter","f"]"#), "{}", finished.stdout);
    }
}

#[test]
fn a_name_of_a_higher_level_says_so() {
    let complaints = eceval(&["run", "--language", "core", "-e", "sqrt values nonesuch"]).stderr;
    let help: Vec<_> = complaints.lines().filter(|line| line.contains("help")).collect();
    assert_eq!(help, ["  help: `--language full` has `sqrt`", "  help: `--language r7rs` has `values`"]);
}

#[test]
fn neither_the_library_nor_an_earlier_form_is_blamed() {
    for machine in ["book", "fast"] {
        let mut chip = power_up(Chip::builder().machine(machine));
        chip.run("(define-record-type point (make x y) point? (x x-of) (y y-of)) (define (f p) (+ (y-of p) 1))")
            .unwrap();
        for (program, expected) in [
            ("(f 1)", &["f"][..]),
            ("(dynamic-wind list (lambda () (f 1)) list)", &["f"]),
            ("(define (one x) (* x x)) (one 1) (import (no such))", &[]),
            ("(begin (one 2) (set! nothing 1))", &[]),
        ] {
            assert_eq!(chip.run(program).unwrap().pop().unwrap().backtrace, expected, "{program} on {machine}");
        }
    }
}
