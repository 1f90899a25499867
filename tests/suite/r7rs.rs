//! The level `r7rs`.

use eceval::{Chip, ChipBuilder, Language, Simulation};

use crate::cases::check_cases;
use crate::support::{FACTORIAL, answers, check, power_up};

const SWAP: &str = "(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))";

fn builder() -> ChipBuilder {
    Chip::builder().language(Language::R7rs).heap(100_000).stack(10_000)
}

fn on_both(test: impl Fn(&mut Simulation)) {
    ["book", "fast"].into_iter().for_each(|machine| test(&mut power_up(builder().machine(machine))));
}

#[test]
fn both_evaluators_run_it() {
    for machine in ["book", "fast"] {
        check_cases(&["r7rs", "dialects"], &["--machine", machine]);
    }
}

#[test]
fn the_other_scheme_evaluators_have_macros_and_exceptions() {
    let whole_evaluator = builder().machine_text(Chip::builder().portable().build().unwrap().controller());
    for builder in ["cond", "lazy", "non-tail"].map(|it| builder().machine(it)).into_iter().chain([whole_evaluator]) {
        let chip = &mut power_up(builder);
        check(chip, &[("(define-syntax my-or (syntax-rules () ((_ a b) (let ((t a)) (if t t b)))))", "ok")]);
        check(
            chip,
            &[
                ("(let ((t 5)) (my-or #f t))", "5"),
                ("(define x 1) (list (fluid-let ((x 2)) (+ x 0)) x)", "(2 1)"),
                ("(guard (e ((error-object? e) 'caught)) (car 1))", "caught"),
            ],
        );
    }
    for machine in ["js", "lispbm"] {
        let refusal = builder().machine(machine).collector(eceval::Collector::Copying).build().unwrap_err();
        assert!(refusal.to_string().contains("runs another language"), "{refusal}");
    }
}

#[test]
fn book_makes_the_pushes_that_it_makes_under_full() {
    check_cases(&["stack"], &["--language", "r7rs"]);
    let program = format!(
        "{FACTORIAL} (+ 1 (call/cc (lambda (k) (k (factorial 3))))) (force (delay 1)) (member 2 '(1 2))
         (letrec ((a (list 1)) (b (list 2))) (case 1 ((1) `(,a ,b)))) (eval '(+ 1 2) user-initial-environment)
         (define (early) (require #t)) (define (require x) x) (early) (display 1 (current-output-port))
         (define (own guard) (let loop ((n 3)) (cond ((= n 0) guard) (else (loop (- n 1)))))) (own 5)
         (define (assoc k r same?) (if (same? k (caar r)) (car r) (assoc k (cdr r) same?))) (assoc 2 '((1) (2)) =)
         (define (hides include) (define y x) (define x (unless include 2)) y) (define x 1) (hides 0)
         (define (chooses) (list (amb 1 2) (guard 3))) (define (amb a b) (+ a b)) (define (guard x) x) (chooses)"
    );
    let [full, r7rs] = [Language::Full, Language::R7rs].map(|language| {
        let records = power_up(builder().language(language)).run(&program).unwrap().into_iter();
        records.map(|it| (it.value, it.error, it.counters.pushes, it.counters.max_depth)).collect::<Vec<_>>()
    });
    assert_eq!(r7rs, full);
}

#[test]
fn a_macro_costs_what_its_expansion_does_however_often_it_runs() {
    let mut chip = power_up(builder());
    chip.run(SWAP).unwrap();
    let [with_macro, written_out] = ["(swap! x y)", "((lambda (t) (set! x y) (set! y t)) x)"].map(|swap| {
        let program = format!("(define (f n x y) (if (> n 0) (begin {swap} (f (- n 1) x y)) x)) (f 101 1 2)");
        chip.run(&program).unwrap().pop().unwrap()
    });
    assert_eq!(with_macro, written_out);
}

#[test]
fn a_macro_is_found_wherever_a_template_unquotes() {
    on_both(|chip| {
        chip.run("(define-syntax twice (syntax-rules () ((_ x) (+ x x))))").unwrap();
        check(
            chip,
            &[
                ("`#(1 ,(twice 2))", "#(1 4)"),
                ("`(a . #(,@(list (twice 1))))", "(a . #(2))"),
                ("(cadr (cadr `(f ',(twice 3))))", "6"),
                ("`(twice #(twice 1))", "(twice #(twice 1))"),
            ],
        );
    });
}

#[test]
fn a_redefined_name_breaks_nothing_else() {
    on_both(|chip| {
        chip.run("(define (early) (guard 1 2)) (define (finds) (assoc 1 2 3))").unwrap();
        for name in
            ["list", "apply", "cons", "call/cc", "dynamic-wind", "let", "cond", "let-values", "raise-continuable"]
        {
            check(chip, &[(&format!("(define {name} 'mine)"), "ok")]);
        }
        check(
            chip,
            &[
                ("(guard (e ((symbol? e) e)) (let*-values (((a b) (values 1 2))) (raise 'out)))", "out"),
                ("(begin (define p (make-parameter 1)) (parameterize ((p 2)) (amb (amb) (p))))", "2"),
                ("(define (guard a b) (+ a b)) (define (assoc a b c) c) (+ (early) (finds))", "6"),
                ("(define (amb x) x) (amb 4)", "4"),
            ],
        );
    });
}

#[test]
fn a_programs_own_amb_or_cons_stream_can_come_after_its_first_use() {
    on_both(|chip| {
        chip.run(
            "(define (require p) (if (not p) (amb))) (define earlier require) (define (ones) (cons-stream 1 (ones)))",
        )
        .unwrap();
        check(
            chip,
            &[
                ("(let ((a (amb 1 2))) (require (> a 1)) a)", "2"),
                ("(define-syntax amb (syntax-rules () ((_) 'mine))) (list (require #f) (earlier #f))", "(mine mine)"),
                (
                    "(define-syntax cons-stream (syntax-rules () ((_ a b) (cons a (delay b))))) (stream-ref (ones) 3)",
                    "1",
                ),
            ],
        );
    });
}

#[test]
fn what_goes_wrong_ends_with_an_error_and_the_next_form_runs() {
    on_both(|chip| {
        chip.limit_cycles(Some(2_000_000_000));
        for (text, expected) in [
            ("(define-syntax f (syntax-rules () ((_) (f)))) (f)", "bad syntax: there is no end to the expansion of: f"),
            ("(define-syntax f (syntax-rules () ((_) (+ 1 (f))))) (f)", "stack overflow"),
            ("(define-syntax f (syntax-rules () ((_ a) a))) (f)", "bad syntax: (f)"),
            (
                "(define-syntax f (syntax-rules () ((_ a ...) a))) (f 1)",
                "bad syntax: a template lacks an ellipsis after: a",
            ),
            ("(list f)", "bad syntax: f"),
            ("(raise 42)", "uncaught exception: 42"),
            ("(guard (e (#f 0)) (car 1))", "wrong type in car: 1"),
            ("(with-exception-handler car (lambda () (error \"first\")))", "wrong type in car: #<error \"first\">"),
            ("(with-exception-handler list (lambda () (raise 1)))", "a handler returned from 1"),
            (
                "(call/cc (lambda (k) (dynamic-wind list (lambda () (k 1)) (lambda () (car 2)))))",
                "wrong type in car: 2",
            ),
            (
                "(parameterize ((current-output-port (open-output-string))) (write-char 5))",
                "wrong type in write-char: 5",
            ),
            ("(read (open-input-string \"(1 #9#\"))", "read error: unknown label: 9"),
            ("(guard (e (#t 'caught)) (let deeper () (+ 1 (deeper))))", "stack overflow"),
            ("(require (prefix p: \"f\"))", "bad syntax: a file is loaded under its own names: (prefix p: \"f\")"),
            ("(import (no such))", "unknown library: (no such)"),
        ] {
            check(chip, &[(text, expected), ("(display 'well)", "well")]);
        }
    });
}

#[test]
fn neither_an_interrupt_nor_the_cycle_limit_can_be_caught() {
    let spin = "(guard (e (#t 'caught)) (let spin () (guard (e (#t 0)) (car 0)) (spin)))";
    on_both(|chip| {
        chip.submit(spin);
        while chip.counters().cycles < 100_000 {
            chip.step().unwrap();
        }
        chip.interrupt();
        assert_eq!(answers(chip, "1"), ["interrupted", "1"]);
        for limit in (300_000..304_000).step_by(97) {
            chip.limit_cycles(Some(limit));
            assert_eq!(answers(chip, &format!("{spin} 1")), ["cycle limit reached", "1"]);
        }
    });
}

#[test]
fn it_agrees_with_its_verilog() {
    check_cases(&["r7rs/exceptions", "r7rs/hygiene"], &["--engine", "lockstep", "--heap", "20000", "--stack", "2000"]);
}

/// docs/language.md lists what is missing.
#[test]
fn it_has_each_name_of_the_standard_that_the_manual_does_not_except() {
    let chip = &mut power_up(builder());
    let is_missing = |name: &&str| answers(chip, name)[0].starts_with("unbound variable");
    let missing: Vec<_> = include_str!("../programs/r7rs-names.txt").split_whitespace().filter(is_missing).collect();
    let page = include_str!("../../docs/language.md")
        .split("### What is missing")
        .nth(1)
        .unwrap()
        .split("\n## ")
        .next()
        .unwrap();
    let rows = page.lines().filter(|line| line.starts_with('|'));
    let mut listed: Vec<_> =
        rows.flat_map(|row| row.split('`').skip(1).step_by(2)).flat_map(str::split_whitespace).collect();
    listed.sort();
    assert_eq!(missing, listed);
}
