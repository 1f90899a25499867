//! The `fast` evaluator, bounds on cycles, and the optimisations.

use eceval::{Pass, Record};

use crate::cases::check_cases;
use crate::support::{check, portable, power_up};
use crate::verilog::lint;

#[test]
fn the_benchmarks_keep_within_their_cycles() {
    check_cases(&["speed"], &[]);
}

#[test]
fn closures_and_derived_forms_are_fast_too() {
    let records = power_up(portable().machine("fast")).run(include_str!("../programs/closures.scm")).unwrap();
    let last = records.last().unwrap();
    assert_eq!(last.value.as_deref(), Some("24198"));
    assert!(last.counters.cycles < 40 * 40_002, "{last:?}");
}

#[test]
fn fast_has_the_same_language_and_errors() {
    check_cases(&["core", "errors", "memory", "input"], &["--machine", "fast"]);
}

#[test]
fn fast_agrees_with_its_verilog() {
    lint(&portable().machine("fast"));
    let cases = ["core/metacircular", "core/survives-garbage", "errors/types"];
    check_cases(&cases, &["--machine", "fast", "--engine", "lockstep", "--board", "icebreaker"]);
}

#[test]
fn analysed_code_sees_a_primitive_redefined() {
    check(
        &mut power_up(portable().machine("fast")),
        &[
            ("(define (f p) (+ (car p) 1)) (f '(5 . 7))", "6"),
            ("(define plus +) (define + *) (set! car cdr) (f '(5 . 7))", "7"),
            ("(set! + plus) (f '(5 . 7))", "8"),
        ],
    );
}

#[test]
fn a_pass_changes_only_the_cycles() {
    let program = concat!(include_str!("../cases/core/metacircular.scm"), "(car 5) (cons 1 '(2))");
    for machine in ["book", "fast"] {
        let run = |builder| {
            let mut records: Vec<Record> = power_up(builder).run(program).unwrap();
            let cycles: u64 = records.iter_mut().map(|record| std::mem::take(&mut record.counters.cycles)).sum();
            (records, cycles)
        };
        let chip = portable().heap(500_000).machine(machine);
        let (expected, fewest) = run(chip.clone());
        for pass in [Pass::FuseTests, Pass::ThreadJumps, Pass::Pack, Pass::FoldChecks] {
            let (records, cycles) = run(chip.clone().without(pass));
            assert_eq!(records, expected, "{machine} without {pass}");
            assert!(cycles > fewest, "{pass} gains {machine} nothing");
        }
    }
}
