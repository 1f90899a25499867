//! Bad input is an ordinary event: it gets its message, and the chip goes on.

use crate::support::{answers, check, portable, power_up};

#[test]
fn small_integers_never_wrap() {
    let overflow = |name| format!("integer overflow (the full language has larger integers) in {name}");
    check(
        &mut power_up(portable()),
        &[
            ("(list 134217727 -134217728 (* -8192 16384))", "(134217727 -134217728 -134217728)"),
            ("134217728", &overflow("read")),
            ("-134217729", &overflow("read")),
            ("(+ 134217727 1)", &overflow("+")),
            ("(- -134217728)", &overflow("-")),
            ("(* 8192 16384)", &overflow("*")),
            ("(* 16384 16384)", &overflow("*")),
            ("(quotient -134217728 -1)", &overflow("quotient")),
            ("(abs -134217728)", &overflow("abs")),
            ("(remainder -134217728 -1)", "0"),
            ("(modulo 1 0)", "division by zero in modulo"),
        ],
    );
}

#[test]
fn circular_data_ends_every_walk() {
    check(
        &mut power_up(portable()),
        &[
            ("(define (ring) (let ((r (list 1 2))) (set-cdr! (cdr r) r) r)) (define r (ring)) r", "#0=(1 2 . #0#)"),
            ("(list r (ring) r)", "(#0=(1 2 . #0#) #1=(1 2 . #1#) #0#)"),
            ("(define c (list 1)) (set-car! c c) c", "#0=(#0#)"),
            ("(length r)", "wrong type in length: #0=(1 2 . #0#)"),
            ("(apply + r)", "wrong type in apply: #0=(1 2 . #0#)"),
            ("(last-pair r)", "wrong type in last-pair: #0=(1 2 . #0#)"),
            ("(map + r '(10 20 30))", "(11 22 31)"),
        ],
    );
    let mut chip = power_up(portable());
    let walks = answers(
        &mut chip,
        "(define r (list 1)) (set-cdr! r r) (define s (list 1)) (set-cdr! s s) (equal? r s) (memq 2 r) (reverse r)",
    );
    assert!(walks.len() == 7 && walks[5..].iter().all(|error| error.starts_with("wrong type")), "{walks:?}");
    assert_eq!(walks[4], "#t");
}

#[test]
fn a_read_error_costs_one_form() {
    let mut chip = power_up(portable());
    let deep = "(".repeat(5000) + &")".repeat(5000);
    let long = format!("'({})", "1 ".repeat(9000));
    let long_string = format!("(list \"{})\" 1)", "x".repeat(9000));
    for (text, error) in [
        ("(list \"a\\q)\" ; )\n #\\) 2)", "read error: unknown escape: #\\q"),
        ("(list 1e-6 (1))", "read error: decimals and ratios need the full language"),
        ("#(1 2)", "read error: vectors need the full language"),
        ("(a ]", "read error: unexpected: \"]\""),
        ("( . 1)", "read error: unexpected: \".\""),
        ("’(a b)", "read error: a curly quote mark; write ' or \" instead"),
        (&deep, "stack overflow"),
        (&long, "out of memory"),
        (&long_string, "out of memory"),
    ] {
        assert_eq!(answers(&mut chip, &format!("{text} 'next")), [error, "next"]);
    }
}

#[test]
fn names_that_look_like_numbers_are_symbols() {
    check(
        &mut power_up(portable()),
        &[("(map symbol? '(1+ -1+ ... .a 1- - + a.b 1e))", "(#t #t #t #t #t #t #t #t #t)")],
    );
}

#[test]
fn a_malformed_derived_form_is_named_whole() {
    let mut chip = power_up(portable());
    for form in [
        "(let loop)",
        "(let ((a 1) . 2) a)",
        "(let* ((a)) a)",
        "(cond (else))",
        "(cond (else 1) (2))",
        "(when)",
        "(and 1 . 2)",
    ] {
        assert_eq!(answers(&mut chip, form), [format!("bad syntax: {form}")]);
    }
}

#[test]
fn a_heap_full_of_live_data_can_be_freed_again() {
    for cells in [300, 20_000] {
        let mut chip = power_up(portable().heap(cells));
        chip.run("(define hoard '()) (define (fill) (set! hoard (cons 0 hoard)) (fill))").unwrap();
        assert_eq!(answers(&mut chip, &"(fill) ".repeat(10)), ["out of memory"; 10]);
        check(&mut chip, &[("(set! hoard '()) (length (map inc '(1 2 3)))", "3")]);
    }
}

#[test]
fn the_heap_holds_as_many_cells_as_were_asked_for() {
    let mut chip = power_up(portable().heap(1000));
    let free: u32 = answers(&mut chip, "(gc-flip)")[0].parse().unwrap();
    assert!((980..=1000).contains(&free), "{free}");
    check(
        &mut chip,
        &[("(define (upto n l) (if (= n 0) l (upto (- n 1) (cons n l)))) (length (upto 900 '()))", "900")],
    );
}

#[test]
fn the_smallest_stack_still_reports_its_errors() {
    assert!(portable().stack(31).build().unwrap_err().to_string().contains("at least 32"));
    check(
        &mut power_up(portable().stack(32)),
        &[
            ("(define (down) (+ 1 (down))) (down)", "stack overflow"),
            ("(car -123456789)", "wrong type in car: -123456789"),
        ],
    );
}
