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
