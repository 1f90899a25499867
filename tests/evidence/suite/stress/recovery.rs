//! A program is cut short at every point. Afterwards the prompt and the earlier definitions must still work.

use eceval_datapath::Phase;
use eceval_machines::{Config, Language, built_in, compile, link};
use eceval_sim::Engine;

use super::EVALUATORS;
use crate::effort::size;
use crate::prompt::{Prompt, config, design};

const HEAP_CELLS: u32 = 900;

const DEFINITIONS: &str = r#"
(define kept (list 1 "two" 'three))
(define (count n) (if (= n 0) '() (cons n (count (- n 1)))))
(define (first x) (car x))
(define (padded n f) (if (= n 0) (f) (first (list (padded (- n 1) f)))))
(define promise (delay (count 3)))
(define add! (let ((total '())) (lambda (n) (set! total (cons n total)) total)))
(define (late . x) (define y (reverse x)) (let* ((z (force promise))) (append y z)))
(define ballast '())"#;

/// It reads new names, expands, analyses, forces, assigns, redefines a primitive and prints.
const CORE_WORK: &str = r#"(let ((same car))
  (add! 1) (set! car same) (cons (late 'fresh "text") (map (lambda (n) (apply * (count n))) '(2 5))))"#;
const CORE_VALUE: &str = r#"(("text" fresh 3 2 1) 2 120)"#;

const FULL_WORK: &str = r#"(let ((v (make-vector 5 (late 'fresh))))
  (add! 1) (vector-set! v 1 (string-append "a" "b")) (list (vector-ref v 1) (call/cc (lambda (k) (k (* 99999 99999))))))"#;
const FULL_VALUE: &str = r#"("ab" 9999800001)"#;

fn work(language: Language) -> (&'static str, &'static str) {
    if language == Language::Full { (FULL_WORK, FULL_VALUE) } else { (CORE_WORK, CORE_VALUE) }
}

fn prepared(mut prompt: Prompt) -> Prompt {
    prompt.checks_heap = true;
    assert_eq!(prompt.value(DEFINITIONS).as_deref(), Ok("ok"));
    prompt
}

/// What the cut program changed is either done or not done, and the rest is as it was.
fn assert_intact(prompt: &mut Prompt, place: &str) {
    let found = prompt.value("(set! ballast 0) (gc-flip) (list kept (late 'fresh) (first '(5)) (add! 2))");
    let expected = ["(2)", "(2 1)"].map(|total| Ok(format!("((1 \"two\" three) (fresh 3 2 1) 5 {total})")));
    assert!(expected.contains(&found), "{place}: {found:?}");
}

#[test]
fn the_heap_runs_out_at_every_point() {
    for (machine, language, collector) in EVALUATORS {
        // With a collection at every allocation, the first cell too many is noticed.
        let config = Config { gc_stress: true, ..config(language, collector, HEAP_CELLS, 200) };
        let mut base = prepared(Prompt::new(design(machine, &config)));
        let ((work, value), mut failures) = (work(language), 0);
        let stride = size(7, 1);
        let grow = format!("(set! ballast (append '({}) ballast))", "0 ".repeat(stride));
        while base.value(&grow).is_ok() {
            let free: u32 = base.value("(gc-flip)").unwrap().parse().unwrap();
            if free > 300 {
                continue;
            }
            let (mut prompt, place) =
                (base.clone(), format!("{machine} {language:?} {collector:?}, {free} cells free"));
            match prompt.value(work) {
                Ok(found) => assert_eq!(found, value, "{place}"),
                Err(error) => {
                    assert!(error == "out of memory" && free < 290, "{place}: {error}");
                    failures += 1;
                }
            }
            assert_intact(&mut prompt, &place);
        }
        assert_intact(&mut base, "with the heap full");
        println!("heap, {machine} {language:?} {collector:?}: ran out {failures} times");
        assert!(failures * stride > 30);
    }
}

#[test]
fn data_can_be_dropped_however_often_it_has_filled_the_heap() {
    for (machine, language, collector) in EVALUATORS {
        let mut prompt = prepared(Prompt::new(design(machine, &config(language, collector, HEAP_CELLS, 200))));
        prompt.run("(define (hoard) (set! ballast (cons 0 ballast)) (hoard))");
        for _ in 0..10 {
            assert_eq!(prompt.value("(hoard)"), Err("out of memory".into()));
        }
        assert_intact(&mut prompt, &format!("{machine} {language:?} {collector:?}"));
    }
}

#[test]
fn the_stack_runs_out_at_every_point() {
    for (machine, language, collector) in EVALUATORS {
        let sized = |stack_words| config(language, collector, HEAP_CELLS, stack_words);
        let microprogram = compile(&built_in(machine).unwrap(), &sized(0)).unwrap();
        let ((work, value), mut failures) = (work(language), 0);
        // The first overflows in the reader or the analyser, and the second in the work itself.
        let nested = format!("{}{work}{}", "(first (list ".repeat(12), "))".repeat(12));
        for program in [nested, format!("(padded 40 (lambda () {work}))")] {
            for stack_words in 48.. {
                let mut prompt = prepared(Prompt::new(link(&microprogram, &sized(stack_words)).unwrap()));
                let place = format!("{machine} {language:?} {collector:?}, {stack_words} words");
                let found = prompt.value(&program);
                assert_intact(&mut prompt, &place);
                if found.as_deref() == Ok(value) {
                    break;
                }
                assert!(found == Err("stack overflow".into()) && stack_words < 1000, "{place}: {found:?}");
                failures += 1;
            }
        }
        println!("stack, {machine} {language:?} {collector:?}: ran out {failures} times");
        assert!(failures > 30);
    }
}

#[test]
fn an_interrupt_or_a_timeout_comes_in_every_cycle() {
    for (machine, language, collector) in EVALUATORS {
        let mut base = prepared(Prompt::new(design(machine, &config(language, collector, HEAP_CELLS, 200))));
        let (work, value) = work(language);
        // Leaves so little room that the work has to collect.
        while base.value("(gc-flip)").unwrap().parse::<u32>().unwrap() > 260 {
            base.run("(set! ballast (append (count 20) ballast))");
        }
        let (began, checked, mut points) = (base.cycle, base.collections_checked, 0);
        base.type_in(format!("{work}\n").as_bytes());
        let mut was_collecting = false;
        while base.advance(1) {
            // A pulse waits for the end of a collection, so one in each is as good as any.
            let (pins, cycle) = (base.model.pins(), base.cycle - began);
            let repeats = std::mem::replace(&mut was_collecting, pins.collecting) && pins.collecting;
            if repeats || !pins.collecting && cycle % size(41, 1) != 0 {
                continue;
            }
            for message in ["interrupted", "cycle limit reached"] {
                let mut prompt = base.clone();
                match message {
                    "interrupted" => prompt.interrupt(),
                    _ if pins.phase == Phase::Evaluating => prompt.inputs.timeout = true,
                    _ => continue,
                }
                let place = format!("{machine} {language:?} {collector:?}, {message} in cycle {cycle}");
                let answers = prompt.settle(10_000_000).unwrap_or_else(|| panic!("{place}: no prompt"));
                assert_eq!(answers.last().and_then(|answer| answer.error.as_deref()), Some(message), "{place}");
                assert_intact(&mut prompt, &place);
                points += 1;
            }
        }
        assert_eq!(base.settle(1).unwrap()[0].value, value);
        assert!(base.collections_checked > checked, "{machine} {language:?} {collector:?} did not collect");
        println!("pulses, {machine} {language:?} {collector:?}: {points} in {} cycles", base.cycle - began);
    }
}
