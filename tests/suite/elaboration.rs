//! Machine files that are programs, and must be run to find their machines.

use eceval::{Chip, ChipBuilder, Engine, Record};

use crate::cases::check_cases;
use crate::load::folder_with;
use crate::support::{ECEVAL, Finished, run};

fn halt(builder: ChipBuilder) -> Record {
    let chip = builder.build().unwrap_or_else(|error| panic!("{error}"));
    chip.simulate().unwrap().run("").unwrap().remove(0)
}

/// What is left in the register `y`, which must be the same when the printed machine is read back.
#[track_caller]
fn y_of(text: &str) -> String {
    let builder = Chip::builder().machine_text(text);
    let record = halt(builder.clone());
    let printed = builder.build().unwrap().controller();
    assert_eq!(halt(Chip::builder().machine_text(&printed)).register("y"), record.register("y"), "{printed}");
    record.error.clone().unwrap_or_else(|| record.register("y").unwrap().into())
}

/// A file whose machine leaves `(f)` in `y`.
fn calling_f(before: &str, after: &str) -> String {
    format!("{before}\n(define m (make-machine '(y) (list (list 'f f)) '((assign y (op f)))))\n{after}")
}

/// Runs a command on `m.scm`, the first of these files.
fn with_files(command: &str, files: &[(&str, &str)]) -> Finished {
    let folder = folder_with(files);
    let arguments: Vec<_> = command.split(' ').chain(["--machine", "m.scm"]).collect();
    run(ECEVAL, folder.path(), &arguments, b"")
}

fn said(text: &str) -> String {
    with_files("run", &[("m.scm", text)]).stderr
}

#[test]
fn readers_files_run_as_they_are() {
    check_cases(&["readers"], &[]);
}

#[test]
fn closures_run_in_lockstep() {
    let builder = Chip::builder().heap(2000).stack(200).gc_stress(true).machine_text(calling_f(
        "(define (f) (map (lambda (g) (g 1)) (map (lambda (n) (lambda (k) (list n k))) '(1 2))))",
        "",
    ));
    let records = builder.build().unwrap().simulate_with(Engine::Lockstep).unwrap().run("").unwrap();
    assert_eq!(records[0].register("y"), Some("((1 1) (2 1))"));
}

#[test]
fn operations_keep_what_the_file_made_of_them() {
    for (definitions, expected) in [
        ("(define (adding k) (lambda () (+ k 1))) (define f (adding 2))", "3"),
        (
            "(define bump #f)
             (define peek (let ((n 0)) (set! bump (lambda () (set! n (+ n 1)))) (lambda () n)))
             (bump) (define (f) (bump) (peek))",
            "2",
        ),
        (
            "(define-syntax twice (syntax-rules () ((_ e) (let ((x e)) (+ x x))))) (define (f) (let ((x 4)) (twice x)))",
            "8",
        ),
        (
            "(define-syntax both (syntax-rules () ((_ e) `(,e . ,(case e ((1) 'one) (else 'more)))))) (define (f) (both 1))",
            "(1 . one)",
        ),
        ("(define first-of car) (define (car x) 'mine) (define (f) (list (first-of '(1)) (car '(1))))", "(1 mine)"),
        ("(define (f) 1) (define old f) (define (f) (+ (old) 1))", "2"),
        ("(define old rem) (define (rem a b) (+ 1 (old a b))) (define (f) (rem 7 4))", "4"),
        ("(define a (list 1 2)) (define b (cons 0 a)) (define (f) (set-car! a 9) b)", "(0 9 2)"),
        ("(define ring (list 1 2)) (set-cdr! (cdr ring) ring) (define (f) (eq? ring (cddr ring)))", "#t"),
        ("(define v (vector car 'a)) (vector-set! v 1 v) (define (f) ((vector-ref (vector-ref v 1) 0) '(5)))", "5"),
        (
            "(define l (list car '(unquote x) 'quasiquote (if #f #f))) (define (f) (list (cadr l) (caddr l)))",
            "((unquote x) quasiquote)",
        ),
        (
            "(define (from n) (cons-stream n (from (+ n 1)))) (define s (stream-cdr (from 1))) (define (f) (stream-ref s 2))",
            "4",
        ),
        (
            "(define t (make-equal-hash-table)) (hash-table-set! t '(k) car) (define (f) ((hash-table-ref t '(k)) '(6)))",
            "6",
        ),
        (
            "(define-record-type node (make-node value next) node? (value value) (next next set-next!))
             (define a (make-node 1 #f)) (define b (make-node 2 a))
             (define (f) (set-next! a (make-node 3 b)) (list (node? a) (value (next (next b))) (eq? a (next b))))",
            "(#t 3 #t)",
        ),
        ("(define f (case-lambda (() (let-values (((a b) (values 1 2))) (f (+ a b)))) ((n) n)))", "3"),
        ("(define k (random 1)) (define j (if (number? k) 1 2)) (define (f) j)", "1"),
        ("(define (start x) (* x 2)) (define (f) (start 7))", "14"),
        ("(define l (append later '(2))) (define later '(0 1)) (define (f) l)", "(0 1 2)"),
        ("(put 'op 'pair (lambda (x) (cdr x))) (define (f) ((get 'op 'pair) '(1 . 2)))", "2"),
        ("(define f (λ () (sub1 (length null))))", "-1"),
        (
            "(define env (extend-environment '(a) '(7) the-empty-environment)) (define (f) (lookup-variable-value 'a env))",
            "7",
        ),
        ("(define limit (* 2 later)) (define later 4) (define (f) limit)", "8"),
        ("(define big (expt 10 20)) (define (f) (+ big .5))", "100000000000000000000.0"),
        (
            "(define (list . x) x) (define (map . x) 0) (define (apply . x) 1) (define (eval . x) 2) (define (f) (map))",
            "0",
        ),
        ("(car 5) (define unused (car 5)) (define (spin) (spin)) (define never (spin)) (define (f) 'fine)", "fine"),
    ] {
        assert_eq!(y_of(&calling_f(definitions, "")), expected, "{definitions}");
    }
}

#[test]
fn a_machine_is_taken_as_it_stands_when_it_starts() {
    let before = "(define base 10) (define l (list 1)) (define (g) base) (define (f) (list (g) (car l) (late)))";
    let after = "(start m) (set! base 2) (set-car! l 2) (define (g) 0) (define (late) 3) (start m)";
    assert_eq!(y_of(&calling_f(before, after)), "(10 1 3)");
    let set = |value| format!("(set-register-contents! m 'y {value})");
    let idle = "(define m (make-machine '(y) '() '(done)))";
    assert_eq!(y_of(&format!("{idle} {} {} (start m) {} (start m)", set(1), set(2), set(3))), "2");
    assert_eq!(y_of(&format!("{idle} (start m) {} (begin (start m) (car '(1))) {}", set(1), set(2))), "1");
}

#[test]
fn first_values_may_share_cells_and_hold_procedures() {
    let text =
        "(define m (make-machine '(x y f) (list (list 'eq? eq?) (list 'cdr cdr) (list 'apply apply) (list 'list list))
                  '((assign x (op cdr) (reg x)) (assign x (op eq?) (reg x) (reg y)) (assign x (op list) (reg x))
                    (assign y (op apply) (reg f) (reg x)))))
                (let ((l (list 1 2)))
                  (set-register-contents! m 'x l)
                  (set-register-contents! m 'y (cdr l))
                  (set-register-contents! m 'f (lambda (same?) (if same? l 'copied))))";
    assert_eq!(y_of(text), "(1 2)");
}

#[test]
fn a_machine_is_found_however_it_is_made() {
    let text = "'((assign y (op +) (const 1) (const 2)))";
    let make = format!("(make-machine '(y) (list (list '+ +)) {text})");
    for file in [
        format!("(define (never n) (let ((m {make})) (set-register-contents! m 'y n) (start m)))"),
        format!("(define (never n) (if (> n 0) {make}))"),
        format!("(define m (make-machine '(y) operations later)) (define later {text})"),
        format!("(define m (make-machine (list (list '+ +)) (append {text} '(done))))"),
        "(define m (make-machine '(y) '((add +)) (controller (assign y (op add) (const 1) (const 2)))))".into(),
        format!("(define ops (map list '(+) (list +))) (define text (reverse {text}))"),
        format!("(define m (make-new-machine)) ((m 'install-instruction-sequence) (assemble {text} m))"),
        format!("(define (test a b) a) stray (test 1 2) (define m {make}) (test (start m) 3)"),
        format!(
            "(define plain make-machine)
             (define (make-machine text) (plain '(y) (list (list '+ (lambda (a b) (* a b 3/2)))) text))
             (define m (make-machine {text}))"
        ),
    ] {
        assert_eq!(y_of(&file), "3", "{file}");
    }
}

#[test]
fn files_are_loaded_if_they_are_there() {
    let main = calling_f("(load \"missing.scm\") (define name \"parts/a\") (if #t (load name))", "");
    let files = [
        ("m.scm", &*main),
        ("parts/a.scm", "(#%require \"b.rkt\" rackunit) (car 1) (load \"a.scm\") (define (f) (g))"),
        ("parts/b.rkt", "#lang racket\n(provide g) (define (g) (rem 7 4))"),
    ];
    let finished = with_files("run", &files);
    assert_eq!((finished.stdout.as_str(), finished.stderr.as_str()), ("y = 3\n", ""));
    let broken = with_files("run", &[files[0], files[1], ("parts/b.rkt", "\n(define (g)")]).stderr;
    assert!(broken.contains("unknown name `g`") && broken.contains("parts/a.scm:1"), "{broken}");
}

#[test]
fn a_mistake_is_shown_at_its_file_and_line() {
    let parts = "(define first\n '(start\n (assign y (op cdrr) (reg y))))\n(define (f)\n (oops))\n(define n\n (car 5))";
    for (text, expected) in [
        ("(make-machine '(y) '() (append first '(end)))", "parts.scm:3"),
        ("(make-machine '(y) '()\n (append '(start)\n '((goto (label stort)))))", "m.scm:4"),
        ("(make-machine '(y) '()\n `((assign y (const ,(+ 1 1)))\n (assign z (const ,(+ 1 2)))))", "m.scm:4"),
        ("(make-machine '(y) (list (list 'f f)) '((assign y (op f))))", "parts.scm:5"),
        ("(make-machine '(y) (list (list 'f (lambda () n))) '((assign y (op f))))", "parts.scm:6"),
        ("(make-machine '(y)\n (list (list 'f nothing)) '((assign y (op f))))", "m.scm:3"),
        ("(make-machine '(y) '()\n (append '((assign y (const 1))) nothing))", "m.scm:3"),
    ] {
        let finished = with_files("run", &[("m.scm", &format!("(load \"parts\")\n{text}")), ("parts.scm", parts)]);
        assert!(finished.status == 2 && finished.stderr.contains(expected), "{text}\n{}", finished.stderr);
    }
}

#[test]
fn a_form_that_fails_is_reported_if_the_machine_needs_it() {
    let set = "(set-register-contents! m 'y";
    for (text, expected) in [
        (calling_f("(define n (car 5)) (define (f) n)", ""), "needs this form, and it failed: wrong type in car: 5"),
        (calling_f("(define n 1) (define n (let spin () (spin))) (define (f) n)", ""), "it runs too long"),
        (calling_f("(define l (list 1)) (set-car! l (car 5)) (define (f) l)", ""), "the machine may lack"),
        (calling_f("(define n 1) (define (init) (nope) (set! n 2)) (init) (define (f) n)", ""), "it needs `nope`"),
        (calling_f("(define (f) 1)", &format!("{set} (car 5))")), "`y` gets no first value from this line: wrong type"),
        (calling_f("(define (f) 1)", &format!("(define (go) (nope) {set} 1) (start m)) (go)")), "before it started"),
        (calling_f("(define (f) 1)", "(make-machine '(a) '() (vector-ref '#() 0))"), "out of range"),
        (calling_f("(define k (if debug 1 2)) (define (f) k)", ""), "unknown name `debug`"),
        (
            calling_f("(define k 1) (define j (+ k (random 1))) (set! k 9) (define (f) j)", ""),
            "by then `k` has the value",
        ),
        (calling_f("(define k 1) (define z (begin (random 1) (set! k 2))) (define (f) k)", ""), "the machine may lack"),
        (calling_f("(define (f) (m 'stack))", ""), "`m` has a part of the simulator"),
        (calling_f("(define (f) (call/cc car))", ""), "needs an evaluator"),
        ("(define m (make-machine '(a) '() (compile '(+ 1 2))))".into(), "it needs `compile`"),
    ] {
        let said = said(&text);
        assert!(said.contains(expected), "{text}\n{said}");
    }
    assert_eq!(
        said(&calling_f("(define (f) 1) (nope) (display (car 5))", "(start m) (+ 1 (get-register-contents m 'y))")),
        ""
    );
}

#[test]
fn one_machine_cannot_be_given_the_result_of_another() {
    let text = "(define (make) (make-machine '(y) '() '((assign y (const 1)))))
                (define a (make)) (set-register-contents! a 'y 5) (start a)
                (define b (make-machine '(y) '() '(done))) (set-register-contents! b 'y (get-register-contents a 'y))";
    assert!(said(text).contains("`y` gets no first value"));
}

#[test]
fn a_file_of_operations_can_give_what_the_machines_file_lacks() {
    let machine = calling_f("(define k (if debug 1 2)) (define (f) (list k (get 'a 'b)))", "");
    let builder = Chip::builder().machine_text(machine).ops_text("(define debug #f) (put 'a 'b 7)");
    assert_eq!(halt(builder).register("y"), Some("(2 7)"));
}

#[test]
fn pick_chooses_and_check_lists() {
    let files =
        [("m.scm", "(define a (make-machine '(y) '() '((assign y (const 1)))))\n(controller (assign y (const 2)))")];
    let run = |options: &str| with_files(&format!("run {options}"), &files);
    assert_eq!(["--pick a", "--pick 1", "--pick 2"].map(|it| run(it).stdout), ["y = 1\n", "y = 1\n", "y = 2\n"]);
    assert_eq!(run("--pick a").stderr, "");
    assert!(run("--pick 3").stderr.contains("--pick takes `a`, or a place from 1 to 2"));
    let checked = with_files("check", &files);
    assert!(checked.stdout.starts_with("machine 1: a (m.scm:1)\nmachine 2: no name (m.scm:2), checked here\n"));
    assert!(checked.stderr.contains("more than one machine"));
    assert!(Chip::builder().pick(1).build().unwrap_err().to_string().contains("is no file"));
}

#[test]
fn a_machine_gets_the_level_that_its_operations_need() {
    assert_eq!(y_of("(controller (assign y (op sqrt) (const 16)))"), "4");
    assert_eq!(y_of("(define (f) (last (vector->list (make-vector 2 7)))) (controller (assign y (op f)))"), "7");
}

/// Runs `assign`, `save`, `restore` and `goto`. `stack-of` says which stack a register uses.
const SIMULATOR: &str = "
  (define (make-machine names operations text)
    (vector (map (lambda (name) (list name #f)) (cons 'all names)) (map list (cons 'all names)) text))
  (define (set-register-contents! m name value) (set-car! (cdr (assq name (vector-ref m 0))) value))
  (define (get-register-contents m name) (cadr (assq name (vector-ref m 0))))
  (define (start m)
    (define (value x) (case (car x) ((reg) (get-register-contents m (cadr x))) (else (cadr x))))
    (let next ((rest (vector-ref m 2)))
      (cond ((null? rest) 'done)
            ((symbol? (car rest)) (next (cdr rest)))
            ((eq? (caar rest) 'goto) (next (memq (value (cadar rest)) (vector-ref m 2))))
            (else (let* ((name (cadar rest)) (stack (assq (stack-of name) (vector-ref m 1))))
                    (case (caar rest)
                      ((assign) (set-register-contents! m name (value (caddar rest))))
                      ((save) (set-cdr! stack (cons (get-register-contents m name) (cdr stack))))
                      (else (set-register-contents! m name (cadr stack)) (set-cdr! stack (cddr stack))))
                    (next (cdr rest)))))))
  (define m (make-machine '(x y) '() '((save x) (restore y))))
  (set-register-contents! m 'x 4)
  (start m)";

#[test]
fn every_command_says_when_a_simulator_changes_an_instruction() {
    let faithful = with_files("run", &[("m.scm", &format!("(define (stack-of name) 'all) {SIMULATOR}"))]);
    assert_eq!((faithful.stdout.as_str(), faithful.stderr.as_str()), ("x = 4\ny = 4\n", ""));
    let separate = format!("(define (stack-of name) name) {SIMULATOR}");
    for command in ["run", "check", "verilog", "trace", "show microcode"] {
        let said = with_files(command, &[("m.scm", &separate)]).stderr;
        assert!(
            said.contains("changes what `restore` means, and the hardware does not follow it"),
            "{command}: {said}"
        );
    }
    let fragment = "(define (make-restore inst machine stack pc) 'mine) (controller (assign y (const 1)))";
    assert!(said(fragment).contains("may change what `restore` means"));
}

#[test]
fn a_controller_can_trace_and_count_its_instructions() {
    let record = halt(Chip::builder().machine_text(
        "(controller (assign y (const 1)) (perform (op trace-on))
           here (test (op =) (reg y) (const 1)) (branch (label there)) (assign y (const 2))
           there (perform (op trace-off)) (assign y (op instruction-count))
           (perform (op reset-instruction-count)) (perform (op print-instruction-count)))",
    ));
    let trace =
        "here\n  (test (op =) (reg y) (const 1))\n  (branch (label there))\nthere\n  (perform (op trace-off))\n";
    assert_eq!(record.output, format!("{trace}\n(instruction-count = 1)"));
    assert_eq!((record.register("y"), record.counters.instructions), (Some("6"), 8));
}
