//! Patches that replace the evaluator's environments and its driver loop, as the book's own code does.

use eceval::ChipBuilder;

use crate::support::{ECEVAL, FACTORIAL, answer, check, portable, power_up, run};

/// Section 4.1.3's way with variables: a search of each frame, until there are none left.
const SEARCHING: &str = "
  (define (cell-of name names values)
    (and (pair? names) (if (eq? name (car names)) values (cell-of name (cdr names) (cdr values)))))
  (define (search name env)
    (if (eq? env the-empty-environment)
        (error \"nowhere:\" name)
        (or (cell-of name (frame-variables (first-frame env)) (frame-values (first-frame env)))
            (search name (enclosing-environment env)))))
  (define (lookup-variable-value name env) (car (search name env)))
  (define (set-variable-value! name value env) (set-car! (search name env) value))";

#[test]
fn a_readers_own_lookup_finds_the_globals() {
    let pasted = "(define the-empty-environment '()) (define first-frame car) (define enclosing-environment cdr)";
    for (machine, helpers) in [("book", ""), ("book", pasted), ("cond", ""), ("lazy", "")] {
        check(
            &mut power_up(portable().machine(machine).patch_text(format!("{helpers} {SEARCHING}"))),
            &[
                (&format!("{FACTORIAL} (factorial 5)"), "120"),
                ("(define x (list 1 2)) (set! car cdr) (gc-flip) (let ((y x)) (car y))", "(2)"),
                ("(set! x 7) (eval 'x user-initial-environment)", "7"),
                ("(map inc '(1 2))", "(2 3)"),
                ("missing", "nowhere: missing"),
            ],
        );
    }
}

#[test]
fn the_books_own_signal_error_gives_an_error() {
    let patch = "unknown-procedure-type (restore continue) (assign val (const oops)) (goto (label signal-error))
                 signal-error (perform (op user-print) (reg val)) (goto (label read-eval-print-loop))";
    let records = power_up(portable().patch_text(patch)).run("(1 2) (car 1)").unwrap();
    assert_eq!([0, 1].map(|form| records[form].error.as_deref()), [Some("oops"), Some("wrong type in car: 1")]);
    assert_eq!((records[0].counters.pushes, records[0].counters.max_depth), (5, 3));
}

#[test]
fn a_driver_loop_with_its_own_headings_or_none_still_gives_records() {
    let own = "(define (prompt-for-input text) (newline) (display text))
               (define (announce-output text) (display text) (newline))";
    let none = "read-eval-print-loop (perform (op initialize-stack)) (assign exp (op read))
                  (assign env (op get-global-environment)) (assign continue (label print-result))
                  (goto (label eval-dispatch))";
    for patch in [own, none] {
        let records =
            power_up(portable().patch_text(patch)).run(&format!("{FACTORIAL} (factorial 5) (car 1)")).unwrap();
        assert_eq!(records.iter().map(answer).collect::<Vec<_>>(), ["ok", "120", "wrong type in car: 1"], "{patch}");
        assert_eq!((records[1].output.as_str(), records[1].counters.pushes), ("", 144));
    }
}

#[test]
fn procedures_that_no_instruction_reaches_change_nothing() {
    let idle = "(define (demo) (make-machine '(a) (list (list 'true? not)) '(ev-self-eval (assign val (const 0)))))
                (define (names env) (if (eq? env the-empty-environment) '() (frame-variables (first-frame env))))";
    let microcode = |builder: ChipBuilder| builder.build().unwrap().microcode();
    assert!(microcode(portable().patch_text(idle)) == microcode(portable()));
    assert!(microcode(portable().ops_text(idle)) == microcode(portable()));
}

#[test]
fn the_global_frame_can_grow_at_its_end() {
    let appending = "(define (define-variable! name value env)
                       (set-cdr! (last-pair (frame-variables (first-frame env))) (list name))
                       (set-cdr! (last-pair (frame-values (first-frame env))) (list value)))";
    let chip = &mut power_up(portable().patch_text(SEARCHING).patch_text(appending));
    check(chip, &[("(define x 1) (gc-flip) (gc-flip) (list 1 2 3) x", "1")]);
}

/// What a command says on standard error of these patches.
fn complaints(command: &[&str], patches: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut arguments: Vec<String> = command.iter().map(|&word| word.into()).collect();
    for (number, text) in patches.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{number}.scm")), text).unwrap();
        arguments.push(format!("--patch={number}.scm"));
    }
    run(ECEVAL, folder.path(), &arguments.iter().map(String::as_str).collect::<Vec<_>>(), b"").stderr
}

const SELF_EVAL: &str = "ev-self-eval (assign val (const 0)) (goto (reg continue))";

#[test]
fn every_command_warns_of_a_misspelt_label() {
    for command in [
        "run -e 1",
        "repl",
        "verilog",
        "check",
        "show graph",
        "explain car",
        "trace -e 1",
        "profile -e 1",
        "view -e 1",
        "build",
        "connect no-such-port",
    ] {
        let words: Vec<_> = command.split(' ').chain(["--language", "core"]).collect();
        let said = complaints(&words, &["ev-if-decid (goto (label ev-if-consequent))"]);
        assert!(said.starts_with("warning: the block `ev-if-decid` has no effect"), "{command}: {said}");
        assert!(
            said.matches("warning").count() == 1 && said.contains("did you mean `ev-if-decide`?"),
            "{command}: {said}"
        );
    }
}

#[test]
fn each_part_of_a_patch_that_does_nothing_is_named_once() {
    let dispatch = "eval-dispatch (test (op self-evaluating?) (reg exp)) (branch (label ev-self-eval))";
    for (machine, patches, expected) in [
        ("book", &["; nothing"][..], "this patch is empty"),
        ("book", &["(display 1)"], "this patch is empty"),
        ("book", &[dispatch], "blocks unreachable: `ev-variable`, `ev-quoted`"),
        ("book", &["(define (tru? x) x)"], "did you mean `true?`?"),
        ("book", &["(define (car x) x)"], "built-in operations never call a patch's"),
        ("book", &["(define (true? x) x)", "(define (true? x) #f)"], "a later definition of `true?` replaces it"),
        ("book", &["(define table (list (list 'truth? not)))"], "defining `truth?` has no effect"),
        ("book", &[SELF_EVAL, &SELF_EVAL.replace('0', "1")], "a later patch replaces it"),
        ("book", &["ev-self-eval (assign val (reg exp)) (goto (reg continue))"], "the machine has the same already"),
        ("book", &[&format!("{SELF_EVAL} (assign val (const 1))")], "it follows a `goto`"),
        ("book", &[&format!("{SELF_EVAL} (restor val)")], "`(restor val)` can have no effect"),
        ("gcd", &["gcd-dome (assign a (const 0))"], "did you mean `gcd-done`?"),
    ] {
        let said = complaints(&["check", "--machine", machine, "--language", "core"], patches);
        assert!(said.contains(expected) && said.matches("warning").count() == 1, "{patches:?}: {said}");
    }
}

#[test]
fn a_patch_whose_every_part_counts_gets_no_warning() {
    let goes_on = "ev-self-eval (goto (label elsewhere))";
    let elsewhere = "elsewhere (assign val (op twice) (reg exp)) (goto (reg continue))";
    let twice = "(load \"support.scm\") (define (twice x) (both x x)) (define (both x y) (list x y))";
    for (machine, patches) in [
        ("book", &[include_str!("../../examples/zero-is-false.scm")][..]),
        ("book", &[elsewhere, twice, goes_on]),
        ("book", &[SEARCHING, "(define the-empty-environment '())"]),
        ("lispbm", &["(define (twice x) (+ x x))"]),
        ("gcd", &["tidy-up (assign t (const 1))"]),
    ] {
        assert_eq!(complaints(&["show", "controller", "--machine", machine], patches), "", "{patches:?}");
    }
}
