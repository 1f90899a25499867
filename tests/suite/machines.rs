//! Readers' machines, their operations and their patches.

use std::fs;

use eceval::{Chip, ChipBuilder, Control, Engine, Record};

use crate::cases::check_cases;
use crate::support::{ECEVAL, FACTORIAL, eceval, portable, power_up, run, tool};
use crate::verilog::{lint, with_sources, written};

const BUILT_IN: [&str; 10] = ["book", "fast", "cond", "lazy", "non-tail", "lispbm", "js", "gcd", "factorial", "fib"];

fn halt(builder: ChipBuilder) -> Record {
    power_up(builder).run("").unwrap().remove(0)
}

/// What `(f argument)` gives, with these definitions.
fn operation(definitions: &str, argument: &str) -> String {
    let machine = format!("{definitions} (controller (assign y (op f) (reg x)))");
    let record = halt(portable().machine_text(machine).set("x", argument));
    record.error.clone().unwrap_or_else(|| record.register("y").unwrap().into())
}

fn complaints(machine: &str, options: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.scm"), machine).unwrap();
    let finished = run(ECEVAL, folder.path(), &[&["check", "--machine", "m.scm"], options].concat(), b"");
    finished.stderr + &finished.stdout
}

#[test]
fn readers_files_run_as_they_are() {
    check_cases(&["machines", "machine-errors", "patches"], &[]);
}

#[test]
fn both_kinds_of_control_take_the_same_cycles_as_their_verilog() {
    let fib = portable().machine("fib").set("n", 10);
    let [rom, logic] = [Control::Rom, Control::Logic].map(|control| {
        lint(&fib.clone().control(control));
        let chip = fib.clone().control(control).build().unwrap();
        chip.simulate_with(Engine::Lockstep).unwrap().run("").unwrap()
    });
    assert_eq!(rom[0].register("val"), Some("55"));
    assert_eq!(rom, logic);
}

#[test]
fn operations_are_compiled_from_scheme() {
    for (definitions, argument, expected) in [
        ("(define (f n) (let loop ((n n) (l '())) (if (= n 0) l (loop (- n 1) (cons n l)))))", "3", "(1 2 3)"),
        ("(define (f l) (if (null? l) 0 (+ (car l) (f (cdr l)))))", "(1 2 3)", "6"),
        ("(define (f n) (define (scale k) (* k n)) (let* ((a (scale 2)) (b (scale a))) (list a b)))", "3", "(6 18)"),
        ("(define limit 5) (define (f n) (cond ((> n limit) 'big) (else \"small\")))", "2", "\"small\""),
        (
            "(define (f n) (letrec ((e? (lambda (n) (or (= n 0) (o? (- n 1)))))
                                    (o? (lambda (n) (and (> n 0) (e? (- n 1))))))
                             (e? n)))",
            "7",
            "#f",
        ),
        (
            "(define (f e) (make-if (cadr e) (sequence->exp (cddr e)) 'false))",
            "(when a b c)",
            "(if a (begin b c) false)",
        ),
        ("(define (f n) (error \"no such key:\" n))", "k", "no such key: k"),
        ("(define (car x) 'mine) (define (f l) (list (car l) (cadr l)))", "(1 2)", "(mine 2)"),
    ] {
        assert_eq!(operation(definitions, argument), expected, "{definitions}");
    }
}

#[test]
fn only_an_operation_in_use_has_to_compile() {
    let evaluating = "(define (g n) (eval n))\n";
    assert_eq!(operation(&format!("{evaluating} (define (f n) n)"), "1"), "1");
    let refusal = complaints(&format!("{evaluating} (controller (assign y (op g) (const 1)))"), &[]);
    assert!(refusal.contains("m.scm:1") && refusal.contains("needs an evaluator"), "{refusal}");
}

#[test]
fn procedures_are_values_in_operations() {
    for (definitions, argument, expected) in [
        ("(define (f n) (map (lambda (a b) (+ a b n)) '(1 2) '(10 20)))", "100", "(111 122)"),
        ("(define (f l) (list (apply + 1 l) (filter odd? l) (map car (list l)) l))", "(2 3)", "(6 (3) (2) (2 3))"),
        ("(define (f n) ((if (> n 0) - +) 1))", "1", "-1"),
        (
            "(define (counter n) (lambda () (set! n (+ n 1)) n)) (define (f n) (let ((c (counter n))) (c) (c)))",
            "5",
            "7",
        ),
        (
            "(define (f n) (do ((i 0 (+ i 1)) (l '() (cons (lambda () i) l))) ((= i n) (map (lambda (g) (g)) l))))",
            "3",
            "(2 1 0)",
        ),
        ("(define (f n) (define gs (list g)) (define k (+ n 1)) (define (g) k) ((car gs)))", "1", "2"),
        ("(define (f n) (define s (cons-stream n s)) (stream-car (stream-cdr s)))", "4", "4"),
        ("(define (f x) (if (pair? x) (apply + (map f x)) x))", "(1 (2 3) ((4)))", "10"),
        ("(define (g) 1) (define (f n) (set! g (lambda () n)) (g))", "9", "9"),
        ("(define (f n) (define (g) 1) (set! g (lambda () n)) (g))", "9", "9"),
        (
            "(define (g a . more) more) (define (f l) (list (apply g l) (eq? g g) (procedure? g) g))",
            "(1 2)",
            "((2) #t #t #<primitive g>)",
        ),
        (
            "(define (g a) a) (define (f l) (apply g l))",
            "(1 2)",
            "wrong number of arguments: (g takes 1 but given (1 2))",
        ),
        (
            "(define (f n) (define (me) (list n me)) (let ((g (lambda () n))) (list (eq? me (cadr (me))) (eq? g g))))",
            "1",
            "(#t #t)",
        ),
        ("(define (f n) (let next ((k n) (same #f)) (if (= k 0) (eq? same next) (next (- k 1) next))))", "2", "#t"),
        ("(define (f e) (cond->if e))", "(cond (a 1))", "(if a 1 #f)"),
        ("(define (f n) (let-values (((a b) (values n 1))) (- a b)))", "5", "4"),
        ("(define (f n) (n 1))", "5", "not a procedure: 5"),
        ("(define (f n) (apply error \"bad:\" (list n)))", "5", "bad: (5)"),
    ] {
        assert_eq!(operation(definitions, argument), expected, "{definitions}");
    }
}

#[test]
fn a_known_procedure_costs_nothing_for_having_been_a_closure() {
    let microcode = |operation: &str| {
        let text = format!("(make-machine '(y) (list (list 'f {operation})) '((assign y (op f) (reg y))))");
        let chip = portable().machine_text(text).set("y", 1).build().unwrap();
        (chip.microcode_size(), power_up(portable().machine_text(chip.controller())).run("").unwrap())
    };
    assert_eq!(microcode("((lambda (g k) (lambda (x) (g x k))) + 7)"), microcode("(lambda (x) (+ x 7))"));
}

#[test]
fn check_gives_several_errors_with_suggestions() {
    let report = complaints("(controller\n start (assign a (op cdrr) (const (1)))\n (goto (label stort)))", &[]);
    for expected in ["m.scm:2", "m.scm:3", "did you mean `cdr`", "did you mean `start`"] {
        assert!(report.contains(expected), "no {expected} in\n{report}");
    }
}

#[test]
fn check_warns_of_likely_mistakes() {
    for (controller, expected) in [
        ("(goto (label end)) lost (assign a (const 1)) end", "`lost` is unreachable"),
        ("(assign a (reg b))", "`b` may be read before it is set"),
        ("(assign a (const 1)) (test (op =) (reg a) (const 2)) (branch (label end)) (save a) end", "do not balance"),
    ] {
        let report = complaints(&format!("(controller {controller})"), &[]);
        assert!(report.contains("warning") && report.contains(expected), "no {expected} in\n{report}");
    }
}

#[test]
fn the_books_machines_raise_no_alarm() {
    for machine in BUILT_IN {
        let finished = eceval(&["check", "--machine", machine]);
        assert_eq!((finished.status, finished.stderr.as_str()), (0, ""), "{machine}");
    }
}

#[test]
fn a_printed_controller_reads_back_as_the_same_machine() {
    for name in BUILT_IN {
        let original = portable().machine(name).build().unwrap();
        let copy = portable().machine_text(original.controller()).build().unwrap();
        assert_eq!(copy.controller(), original.controller());
        assert_eq!(copy.microcode_size(), original.microcode_size(), "{name}");
    }
    let copy = portable().machine_text(portable().build().unwrap().controller());
    assert_eq!(power_up(copy).run(&format!("{FACTORIAL} (factorial 5)")).unwrap()[1].counters.pushes, 144);
}

#[test]
fn any_name_is_harmless_in_verilog() {
    let machine = portable().machine_text(
        r#"(controller a-b (assign a-b (const 1)) a_b (assign a_b (const "*/ `x \n endmodule")) A-B
             (assign A-B (const 3)) (assign λ (const 4)) (assign module (label */)) */)"#,
    );
    lint(&machine);
    let record = halt(machine);
    assert_eq!(["a-b", "A-B", "λ"].map(|name| record.register(name).unwrap()), ["1", "3", "4"]);
}

fn bench(builder: &ChipBuilder, arguments: &[&str]) -> String {
    let folder = written(builder);
    fs::write(folder.path().join("data"), "3 4\n5 6\n").unwrap();
    with_sources("iverilog", folder.path(), &["-g2005", "-o", "bench", "tb/eceval_tb.v"]);
    tool("vvp", folder.path(), &[&["bench"], arguments].concat())
}

#[test]
fn the_test_bench_shows_what_the_model_does() {
    let gcd = Chip::builder().machine("gcd").set("a", 206).set("b", 40);
    let cycles = halt(gcd.clone()).counters.cycles;
    let printed = bench(&gcd, &[]);
    assert!(printed.contains(&format!("a = 2\nb = 0\nt = 0\nhalted after 26 instructions in {cycles} ")), "{printed}");
    assert!(bench(&gcd, &["+reg_a=100"]).contains("a = 20\n"));
    assert!(bench(&portable().machine("factorial").set("n", 20), &[]).contains("failed after"));
    let printed = bench(&portable().machine("tests/cases/machines/read-print-loop.rm"), &["+input=data"]);
    assert!(printed.contains("30\n(5 6 total 42)\n") && printed.contains("halted after"), "{printed}");
}

#[test]
fn the_smallest_machines_give_sound_verilog() {
    lint(&portable().machine("gcd"));
    for controller in ["done", "(assign a (const 1))", "(assign a (reg b))", "(save a) (restore b)"] {
        for control in [Control::Rom, Control::Logic] {
            lint(&portable().machine_text(format!("(controller {controller})")).control(control));
        }
    }
}

#[test]
fn registers_are_written_as_the_chip_writes_them() {
    let datum = r#"(#\null #\alarm #\backspace #\escape #\delete #\x1 |1.5| |-1/2| |1e3| |+inf.0| 1+ - ... 1.5 |-nan.0| "\a\b\x1;")"#;
    let machine = Chip::builder().machine_text("(controller (perform (op print) (reg x)))").set("x", datum);
    let record = halt(machine);
    assert_eq!([record.register("x").unwrap(), record.output.trim_end()], [datum; 2]);
}

#[test]
fn a_machine_may_be_made_inside_a_procedure_or_a_let() {
    let machine = "(make-machine '(a) (list (list '* *)) '((assign a (op *) (reg a) (reg a))))";
    for text in [
        format!("(define (make) {machine}) (define m (make)) (set-register-contents! m 'a 7) (start m)"),
        format!("(let ((m {machine})) (set-register-contents! m 'a 7) (start m) (get-register-contents m 'a))"),
    ] {
        assert_eq!(halt(portable().machine_text(&text)).register("a"), Some("49"), "{text}");
    }
}

#[test]
fn an_operation_that_is_missing_says_why() {
    for (text, expected) in [
        ("(controller (assign a (op sqrt) (const 16)))", "--language full"),
        ("(define (f) (make-vector 3)) (controller (assign a (op f)))", "--language full"),
        ("(controller (assign a (op and) (const 1) (const 2)))", "`and` is a special form"),
    ] {
        let report = complaints(text, &["--language", "core"]);
        assert!(report.contains(expected), "no {expected} in\n{report}");
    }
}
