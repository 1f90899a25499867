//! Readers' copies of the evaluator, and their own support code.

use eceval::{Chip, ChipBuilder};

use crate::support::{FACTORIAL, answers, check, portable, power_up};
use crate::verilog::screen;

const EXAMPLE: &str = "examples/evaluator/evaluator.scm";

/// The machine of `book`, with nothing to say that it is an evaluator.
fn listing() -> String {
    portable().build().unwrap().controller().replace("(evaluator)", "")
}

fn book() -> ChipBuilder {
    Chip::builder().heap(100_000).stack(10_000)
}

#[test]
fn an_evaluator_in_three_files_gives_the_books_figures() {
    let mut chip = power_up(Chip::builder().machine(EXAMPLE));
    let record = chip.run(&format!("{FACTORIAL} (factorial 5)")).unwrap().remove(1);
    assert_eq!((record.value.as_deref(), record.counters.pushes, record.counters.max_depth), (Some("120"), 144, 28));
    check(
        &mut chip,
        &[
            ("(car 1)", "wrong type in car: 1"),
            ("(factorial 21)", "51090942171709440000"),
            ("(let ((x 2)) (cond ((= x 1) 0) (else (twice x))))", "4"),
            ("(twice)", "wrong number of arguments: twice takes 1 but given ()"),
            ("map", "unbound variable: map"),
            ("(amb 1 2)", "unbound variable: amb"),
            ("(5)", "unknown-procedure-type-error"),
        ],
    );
}

#[test]
fn its_verilog_answers_on_its_pins() {
    let screen = screen(&portable().machine(EXAMPLE), &format!("{FACTORIAL}\r(car 1)\r(factorial 5)\r"));
    for expected in
        ["error:\nwrong type in car: 1\n", "(total-pushes = 144 maximum-depth = 28)\n;;; EC-Eval value:\n120\n"]
    {
        assert!(screen.contains(expected), "no {expected:?} in\n{screen}");
    }
}

#[test]
fn it_survives_a_collection_at_every_allocation_and_reads_back() {
    let printed = portable().machine(EXAMPLE).build().unwrap().controller();
    let mut chip = power_up(portable().machine_text(printed).gc_stress(true));
    check(&mut chip, &[(&format!("{FACTORIAL} (let ((n 4)) (list (factorial n) (twice n)))"), "(24 8)")]);
}

#[test]
fn a_started_listing_has_a_record_for_each_form() {
    let book_start = "(define (go) (set! the-global-environment (setup-environment))
                        (set-register-contents! the-machine 'flag false) (start the-machine))
                      (go)";
    for start in ["(start the-machine)", book_start] {
        let mut chip = power_up(book().machine_text(listing() + start));
        assert_eq!(answers(&mut chip, "(sqrt 2.25) (car 1) (map - '(1))"), ["1.5", "wrong type in car: 1", "(-1)"]);
    }
}

#[test]
fn a_listing_takes_its_support_from_a_file_of_operations() {
    let listing = listing().replace("derived-form) (reg exp) (reg env)", "derived-form) (reg exp)");
    let mut chip = power_up(book().machine_text(listing).ops("examples/evaluator/support.scm"));
    assert_eq!(answers(&mut chip, "(twice 2) nope"), ["4", "unbound variable: nope"]);
}

#[test]
fn a_listing_alone_gives_one_record_and_goes_on_after_an_error() {
    let records = power_up(book().machine_text(listing())).run("(car 1) (sqrt 2.25)").unwrap();
    assert_eq!((records.len(), records[0].error.as_deref()), (1, Some("wrong type in car: 1")));
    assert!(records[0].output.contains("value:\n1.5"), "{}", records[0].output);
}

#[test]
fn one_with_no_prompt_is_given_an_expression() {
    let text = listing();
    let (head, core) = (&text[..text.find("read-eval").unwrap()], &text[text.find("\neval-dispatch").unwrap()..]);
    let core = core.replace("(goto (label read-eval-print-loop))", "done");
    let file = format!("{head} (assign continue (label done)) {core}");
    let program = "(apply + (map (lambda (x) (* x .5)) '(1 2)))";
    let lines = format!(
        "(set-register-contents! the-machine 'exp '{program})
         (set-register-contents! the-machine 'env (setup-environment))"
    );
    let given = book().machine_text(&file).set("exp", program);
    for builder in [book().machine_text(file + &lines), given.clone(), given.set("env", "the-global-environment")] {
        assert_eq!(power_up(builder).run("").unwrap()[0].register("val"), Some("1.5"));
    }
}

const MAKE: &str = "(define (make-procedure parameters body env) (list 'procedure parameters (cons ''ran body) env))";
const OWN_SHAPE: &str = "(define (make-procedure parameters body env) (vector parameters body env))
    (define compound-procedure? vector?) (define (procedure-parameters p) (vector-ref p 0))
    (define (procedure-body p) (vector-ref p 1)) (define (procedure-environment p) (vector-ref p 2))";
const EXTEND: &str = "(define (extend-environment names values env)
    (if (= (length names) (length values)) (cons (make-frame names values) env) (error \"count:\" names)))";
const TAGGED: &str = "(define (primitive-procedure? p) (tagged-list? p 'primitive))
    (define (apply-primitive-procedure p arguments) (apply (cadr p) arguments))";

#[test]
fn the_librarys_procedures_work_beside_a_readers_own_representations() {
    for patch in [MAKE, OWN_SHAPE, EXTEND, TAGGED, &[MAKE, EXTEND, TAGGED].concat()] {
        check(
            &mut power_up(book().patch_text(patch)),
            &[
                (&format!("{FACTORIAL} (map factorial '(3 4))"), "(6 24)"),
                ("(apply (lambda (a b) (- a b)) 5 '(2))", "3"),
                ("(+ 1 (call/cc (lambda (k) (k (apply + '(1 2))))))", "4"),
                ("(stream-head (stream-map - (cons-stream 1 (cons-stream (eval 2) '()))) 2)", "(-1 -2)"),
            ],
        );
    }
    check(&mut power_up(book().patch_text(EXTEND)), &[("((lambda (x) x))", "count: (x)")]);
    check(&mut power_up(book().patch_text(MAKE)), &[("(caddr (lambda () 1))", "((quote ran) 1)")]);
}

#[test]
fn a_table_of_primitives_counts_whatever_else_is_given() {
    let table = "(define primitive-procedures (list (list 'car (lambda (x) 'mine)) (list 'kons cons)))";
    let setup = "(define (setup-environment)
        (extend-environment (primitive-procedure-names) (primitive-procedure-objects) the-empty-environment))";
    let objects =
        "(define (primitive-procedure-objects) (map (lambda (p) (list 'primitive (cadr p))) primitive-procedures))";
    let environment = "(define the-global-environment (setup-environment))";
    for parts in [&[table][..], &[table, TAGGED], &[table, setup], &[table, setup, objects, environment]] {
        let chip = &mut power_up(portable().patch_text(parts.concat()));
        check(chip, &[("(define x 1) (gc-flip) (kons (car 1) x)", "(mine . 1)")]);
    }
}

#[test]
fn a_table_of_primitives_may_be_added_to_and_may_name_map() {
    let chip =
        &mut power_up(portable().ops_text("(append! primitive-procedures (list (list 'map map) (list 'kar car)))"));
    check(chip, &[("(map (lambda (x) (kar x)) '((1)))", "(1)")]);
}

#[test]
fn a_readers_setup_counts_though_no_line_calls_it() {
    let support = "(define (setup-environment) (extend-environment '(x) '(5) the-empty-environment))
                   (define (get-global-environment) the-global-environment)";
    check(&mut power_up(portable().patch_text(support)), &[("x", "5")]);
}
