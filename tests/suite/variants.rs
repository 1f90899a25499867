//! The evaluator's relatives, and the second collector.

use eceval::{Chip, Collector, ErrorKind, Language};

use crate::cases::check_cases;
use crate::support::{ECEVAL, answers, check, portable, power_up, run};
use crate::verilog::lint;

#[test]
fn each_variant_runs_its_own_programs() {
    check_cases(&["non-tail", "lazy", "lispbm", "js"], &[]);
    check_cases(&["core", "errors"], &["--machine", "cond"]);
}

#[test]
fn mark_and_sweep_runs_the_same_programs() {
    check_cases(&["stack", "core", "memory"], &["--gc", "mark-sweep", "--language", "core"]);
}

#[test]
fn mark_and_sweep_agrees_with_its_verilog() {
    lint(&portable().machine("lispbm"));
    check_cases(&["lispbm/lists"], &["--engine", "lockstep", "--gc-stress", "--heap", "300", "--stack", "200"]);
}

#[test]
fn mark_and_sweep_has_twice_the_room_and_only_core() {
    let [copying, sweeping] = [Collector::Copying, Collector::MarkSweep].map(|collector| {
        let chip = &mut power_up(Chip::builder().board("icebreaker").collector(collector));
        answers(chip, "(gc-flip)")[0].parse::<u32>().unwrap()
    });
    assert!(sweeping * 10 > copying * 19, "{sweeping} against {copying}");
    let both = Chip::builder().collector(Collector::MarkSweep).language(Language::Full);
    assert_eq!(both.build().unwrap_err().kind(), ErrorKind::Options);
}

#[test]
fn cond_allocates_nothing_and_ends_in_a_tail_call() {
    let chip = &mut power_up(portable().machine("cond"));
    assert_eq!(chip.run("(cond (#f 1) (#f 2) (else 3 4))").unwrap()[0].counters.conses, 0);
    check(chip, &[("(define (down n) (cond ((= n 0) 'done) (else (down (- n 1))))) (down 5000)", "done")]);
}

#[test]
fn lispbm_takes_operations_as_extensions() {
    let chip = &mut power_up(portable().machine("lispbm").ops_text("(define (triple n) (* 3 n))"));
    check(chip, &[("(triple 14)", "42"), ("((lambda (f) (f 2)) triple)", "6"), ("(and)", "t")]);
}

#[test]
fn javascript_beyond_the_subset_is_refused_with_its_line() {
    let record = power_up(portable().machine("js")).run("const a = 1;\nclass B {}").unwrap().remove(0);
    assert!(record.error.is_some() && record.line == 2, "{record:?}");
}

#[test]
fn the_javascript_prompt_takes_several_lines() {
    let typed = b"function twice(x) {\n  return 2 * x;\n}\ntwice(21);\n";
    let screen = run(ECEVAL, ".".as_ref(), &["repl", "--machine", "js"], typed).stdout.replace('\r', "");
    assert!(screen.contains("value:\n42\n"), "{screen}");
}

#[test]
fn javascript_has_a_minus_zero() {
    let chip = &mut power_up(Chip::builder().machine("js"));
    for zero in ["0 - (0.5 - 0.5)", "-(-0)", "0 / 5", "4 % 2", "0 * 0", "-0 - -0"] {
        check(chip, &[(&format!("1 / ({zero});"), "Infinity")]);
    }
    for zero in ["-0", "0 * -1", "0 / -5", "-4 % 2", "-4.5 % 1.5", "-0 - 0"] {
        check(chip, &[(&format!("1 / ({zero});"), "-Infinity")]);
    }
    check(
        chip,
        &[("-0 === 0;", "true"), ("-7 % 2;", "-1"), ("5.5 % -2;", "1.5"), ("true % 0;", "wrong type in %: true")],
    );
}

#[test]
fn javascript_has_loops_logic_and_the_books_library() {
    check_cases(&["js-book"], &[]);
    let chip = &mut power_up(Chip::builder().machine("js"));
    check(
        chip,
        &[
            ("list(math_sqrt(-1), math_log(0), math_pow(-8, 1 / 3));", "[NaN, [-Infinity, [NaN, null]]]"),
            ("list(math_log2(536870912), math_log10(1000), math_round(-2.5));", "[29, [3, [-2, null]]]"),
            ("apply_in_underlying_javascript((a, b) => a - b, list(5, 3));", "2"),
            ("list(math_cbrt(-27), math_log1p(1e-20), math_tanh(99));", "[-3, [1e-20, [1, null]]]"),
            (
                "math_abs(math_sinh(1) - 1.1752011936438014) + math_abs(math_expm1(1e-9) * 1e9 - 1.0000000005) < 1e-15;",
                "true",
            ),
            (r#"list(parse_int("-ffx", 16), is_NaN(parse_int("z", 10)));"#, "[-255, [true, null]]"),
            ("stream_to_list(stream_reverse(stream_remove(2, stream(1, 2, 3, 2))));", "[2, [3, [1, null]]]"),
            (
                "const ring = list(1, math_hypot(3, 4, 12)); set_tail(tail(ring), ring); ring;",
                "[1, [13, ...<circular>]]",
            ),
            ("apply_in_underlying_javascript(math_max, list(5, 8, 3));", "8"),
            ("eval_stream(stream_append(stream(1), integers_from(7)), 3);", "[1, [7, [8, null]]]"),
            (r#"stringify(pair("a\n", undefined)) === "[\"a\\n\", undefined]";"#, "true"),
            ("while (true) { const f = () => { break; }; }", "bad syntax on line 1: this is outside any loop: break;"),
        ],
    );
    assert_eq!(
        chip.run("display_list(list(1, pair(2, 3), list(4)));").unwrap()[0].output,
        "list(1, [2, 3], list(4))\n"
    );
    check(&mut power_up(portable().machine("js")), &[("let i = 0; while (i < 9 && true) { i = i + 2; } i;", "10")]);
}

#[test]
fn lispbm_has_its_literals_backquote_and_prelude() {
    let [core, full] =
        [portable(), Chip::builder()].map(|builder| power_up(builder.machine("lispbm").gc_stress(true).heap(2000)));
    let mut chips = [core, full];
    for chip in &mut chips {
        check(
            chip,
            &[
                ("(list (+ 1 0xf) 0XaB 3u28 4u32 -5i32 '0x 'u32)", "(16 171 3 4 -5 0x u32)"),
                (r#"(list (array-read "hello" 3u32) \#newline \#()"#, r"(\#l \#newline \#()"),
                (r#"(array-read "hello" 5)"#, "out of range in array-read: 5"),
                ("(let ((a 1) (b (list 2 3))) `(x ,a ,@b (y ,(+ a 1)) . ,a))", "(x 1 2 3 (y 2) . 1)"),
                (
                    "(list (reverse (iota 2)) (length nil) (take 2 (iota 9)) (drop 2 (iota 3)))",
                    "((2 1 0) 0 (0 1) (2 3))",
                ),
                ("(lookup 'b (zip '(a b c) (map (lambda (x) (* x x)) '(2 3))))", "9"),
                ("(list (foldl - 0 '(1 2)) (foldr - 0 '(1 2)))", "(-3 -1)"),
            ],
        );
    }
    let [core, full] = &mut chips;
    check(full, &[("(list 0xFFFFFFFF (+ 1.5 2) (num-eq 2.0 2))", "(4294967295 3.5 t)")]);
    assert!(core.run("0xFFFFFFFF").unwrap()[0].error.as_ref().unwrap().starts_with("integer overflow"));
}
