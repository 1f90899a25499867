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
fn a_patch_may_have_the_shapes_that_readers_keep() {
    let block = "ev-self-eval (assign val (op twice) (reg exp)) (goto (reg continue))";
    let twice = "(lambda (x) (* 2 x))";
    for patch in [
        format!("'({block}) (list 'twice {twice})"),
        format!("(append! controller '({block})) (cons 'twice {twice})"),
        format!("(set! text (append text '({block}))) (set! ops (append ops (list (list 'twice {twice}))))"),
        format!("(define double {twice}) (twice ,double) ({block})"),
        format!("ev-self-eval (assign val (op twice) (reg exp)) (list 'twice {twice}) (goto (reg continue))"),
        format!("(define (times k) (lambda (x) (* k x))) (define twice (times 2)) (define more '({block}))"),
    ] {
        check(&mut power_up(portable().patch_text(&patch)), &[("21", "42")]);
        assert_eq!(complaints(&["check", "--language", "core"], &[&patch]), "", "{patch}");
    }
}

#[test]
fn a_patch_adds_a_clause_without_copying_the_dispatch() {
    let clause = "(test (op let?) (reg exp)) (branch (label ev-let))";
    let block = "ev-let (assign val (const mine)) (goto (reg continue))";
    let last = "(test (op application?) (reg exp)) (branch (label ev-application))";
    for patch in [
        format!("{clause} {block}"),
        format!("{block} {clause}"),
        format!("'({clause}) '({block})"),
        format!("eval-dispatch ... {clause} ... {block}"),
        format!(
            "eval-dispatch ... {clause} (test (op derived-form?) (reg exp)) (branch (label ev-derived-form)) {last}
                 (goto (label unknown-expression-type)) {block}"
        ),
    ] {
        check(&mut power_up(portable().patch_text(&patch)), &[("(list (let 1) (and 2) (if #t 3))", "(mine 2 3)")]);
        assert_eq!(complaints(&["check", "--language", "core"], &[&patch]), "", "{patch}");
    }
    let on_proc = format!(
        "(test (op number?) (reg proc)) (branch (label ev-let)) {}",
        block.replace("(goto", "(restore continue) (goto")
    );
    check(&mut power_up(portable().patch_text(on_proc)), &[("(list (5) (+ 1 2))", "(mine 3)")]);
    let said = complaints(&["check", "--machine", "gcd"], &[&format!("{clause} {block}")]);
    assert!(said.contains("there is no dispatch to add this clause to"), "{said}");
}

#[test]
fn a_dispatch_may_run_on_into_a_new_block() {
    let patch = "apply-dispatch (test (op primitive-procedure?) (reg proc)) (branch (label primitive-apply))
                 other (assign val (const none)) (restore continue) (goto (reg continue))";
    check(&mut power_up(portable().patch_text(patch)), &[("(list (1 2))", "(none)")]);
}

#[test]
fn primitives_and_globals_are_never_dropped_in_silence() {
    let folder = crate::load::folder_with(&[
        ("table.scm", "(define primitive-procedures (list (list 'kons cons)))"),
        ("global.scm", "(define-variable! 'x 5 the-global-environment)"),
    ]);
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/evaluator/evaluator.scm");
    for (machine, option) in [("fast", "--ops=table.scm"), (example, "--patch=table.scm"), ("book", "--ops=global.scm")]
    {
        let said =
            run(ECEVAL, folder.path(), &["check", "--language", "core", "--machine", machine, option], b"").stderr;
        assert!(said.contains("no effect"), "{machine} {option}: {said}");
    }
}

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
        ("book", &[dispatch], "its clauses are added to the old one"),
        (
            "book",
            &[&format!("{dispatch} (goto (label ev-self-eval))")],
            "blocks unreachable: `ev-variable`, `ev-quoted`",
        ),
        (
            "book",
            &[&format!("(install! '({SELF_EVAL})) (define (true? x) x)")],
            "its instructions are taken as they are quoted",
        ),
        ("book", &["ev-self-eval (assign vale (reg exp)) (goto (reg continue))"], "register `vale` that nothing reads"),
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
