//! `--gc book`: the collector of section 5.3.2 as a controller.

use std::collections::BTreeSet;

use eceval::{Chip, ChipBuilder, Collector, ErrorKind, Language};
use serde_json::Value;

use crate::cases::check_cases;
use crate::support::{ECEVAL, FACTORIAL, answers, check, eceval, portable, power_up, run};

const LABELS: [&str; 9] = [
    "begin-garbage-collection",
    "reassign-root",
    "gc-loop",
    "update-car",
    "update-cdr",
    "relocate-old-result-in-new",
    "pair",
    "already-moved",
    "gc-flip",
];

/// It has a cell that two others point to, so every label is reached.
const SHARING: &str = "(let* ((x (list 1)) (y (cons x x))) (gc-flip) y)";

fn chip() -> ChipBuilder {
    portable().collector(Collector::Book)
}

fn printed(arguments: &[&str]) -> String {
    let finished = eceval(&[arguments, &["--gc", "book"]].concat());
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""), "{arguments:?}");
    finished.stdout
}

#[test]
fn it_serves_every_kind_of_machine_and_agrees_with_its_verilog() {
    check_cases(&["stack", "lazy", "lispbm"], &["--gc", "book"]);
    check_cases(&["memory"], &["--gc", "book", "--language", "core", "--machine", "fast"]);
    check_cases(&["lispbm/lists"], &["--gc", "book", "--engine", "lockstep", "--gc-stress", "--heap", "300"]);
}

#[test]
fn it_changes_no_count_but_that_of_cycles() {
    let machine = "(controller (assign n (const 300)) (assign temp (const ()))
        pair (assign new (op list) (reg n) (reg n)) (assign temp (op cons) (reg n) (const ())) (save temp) (restore root)
             (assign n (op -) (reg n) (const 1)) (test (op >) (reg n) (const 0)) (branch (label pair)))";
    let evaluation = format!("(begin {FACTORIAL} (factorial 11))");
    for (builder, text) in [(chip().machine_text(machine), ""), (chip(), evaluation.as_str())] {
        let [book, copying] = [Collector::Book, Collector::Copying].map(|collector| {
            let mut record = power_up(builder.clone().heap(150).collector(collector)).run(text).unwrap().remove(0);
            record.counters.cycles = 0;
            record
        });
        assert!(book.counters.collections > 0 && book.error.is_none(), "{book:?}");
        assert_eq!(book, copying);
    }
}

#[test]
fn a_program_may_have_the_symbol_broken_heart_and_pointers_of_any_type() {
    let data = "(define x (list 'broken-heart (lambda () 1) \"text\" 'fresh (delay 2) car))";
    let use_all = "(list (car x) ((cadr x)) (caddr x) (cadddr x) (force (list-ref x 4)))";
    let chip = &mut power_up(chip().gc_stress(true));
    check(chip, &[(data, "ok"), (use_all, "(broken-heart 1 \"text\" fresh 2)"), (SHARING, "((1) 1)")]);
}

#[test]
fn the_root_keeps_its_type() {
    let machine = "(controller (assign first (op read)) (perform (op gc-flip)))";
    for datum in ["fresh", "\"text\"", "(1 2)", "-5", "#\\a"] {
        let records = power_up(chip().machine_text(machine)).run(datum).unwrap();
        assert_eq!((records[0].register("first"), records[0].counters.collections), (Some(datum), 1));
    }
}

#[test]
fn a_collection_that_never_ends_meets_the_cycle_limit() {
    let stuck = "update-cdr (goto (label gc-loop))";
    let mut chip = power_up(chip().patch_text(stuck));
    chip.limit_cycles(Some(100_000));
    let answers = answers(&mut chip, "(gc-flip) 1");
    assert!(answers.len() == 1 && answers[0].starts_with("cycle limit reached in a collection"), "{answers:?}");

    let mut sound = power_up(self::chip());
    sound.limit_cycles(Some(1000));
    assert_eq!(self::answers(&mut sound, "(gc-flip) 1"), ["cycle limit reached", "1"]);
}

#[test]
fn a_patch_of_it_that_has_no_effect_is_warned_of() {
    let idle = eceval(&["check", "--machine", "gcd", "--gc", "book", "--patch", "examples/count-shared.scm"]);
    assert!(idle.stderr.contains("so has no collector"), "{}", idle.stderr);
    for (patch, warning) in
        [("(define (broken-heart? x) #f)", "part of the chip"), ("gc-lop (goto (label gc-flip))", "`gc-loop`?")]
    {
        let finished = run(ECEVAL, ".".as_ref(), &["check", "--gc", "book", "--patch", "-"], patch.as_bytes());
        assert!(finished.status == 0 && finished.stderr.contains(warning), "{}", finished.stderr);
    }
}

#[test]
fn a_trace_has_its_labels_and_its_registers() {
    let trace = printed(&["trace", "--json", "-e", SHARING]);
    let rows: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let own: Vec<_> = rows.iter().filter(|row| row["collector"].is_object()).collect();
    let labels: BTreeSet<_> = own.iter().map(|row| row["label"].as_str().unwrap()).collect();
    assert!(LABELS.iter().all(|label| labels.contains(label)), "{labels:?}");

    let [first, last] = [own[1], own[own.len() - 1]].map(|row| &row["collector"]);
    assert_eq!((&first["the-cars"], &first["new-cars"]), (&last["new-cars"], &last["the-cars"]));
    assert_eq!(rows.last().unwrap()["label"], "print-result");

    let table = printed(&["trace", "--label", "pair", "-e", SHARING]);
    assert!(table.lines().any(|line| line.starts_with("cycle") && line.contains("relocate-continue")), "{table}");
    let csv = printed(&["trace", "--csv", "--label", "pair", "--label", "ev-variable", "--top", "0", "-e", SHARING]);
    assert_eq!(csv.lines().map(|line| line.matches(',').count()).collect::<BTreeSet<_>>().len(), 1);
}

#[test]
fn a_profile_charges_its_labels_with_the_collection() {
    let profile: Value = serde_json::from_str(&printed(&["profile", "--json", "-e", SHARING])).unwrap();
    let part = |name: &str| profile["labels"].as_array().unwrap().iter().find(|part| part["name"] == name).unwrap();
    let others = ["prepare-garbage-collection", "end-garbage-collection", "(collector)"];
    let cycles: u64 = LABELS.iter().chain(&others).map(|label| part(label)["cycles"].as_u64().unwrap()).sum();
    assert_eq!(profile["collector_cycles"], cycles);
    assert_eq!((&part("gc-flip")["count"], &profile["collections"]), (&1.into(), &1.into()));
}

#[test]
fn the_other_commands_show_it() {
    for command in [["show", "controller"], ["show", "graph"], ["check", "--contracts"], ["explain", "collector"]] {
        let text = printed(&command);
        assert!(LABELS.iter().all(|label| text.contains(label)), "{command:?}");
    }
    assert!(printed(&["explain", "vector-set!"]).contains("(memory-set! vector index value)"));
}

#[test]
fn a_patch_replaces_its_blocks_and_adds_others() {
    let counting = "already-moved (assign shared (op +) (reg shared) (const 1))
        look-up (assign new (op vector-ref) (reg the-cdrs) (reg old)) (goto (reg relocate-continue))
        end-garbage-collection (perform (op resume-with) (reg root) (reg the-cars)) 
            (assign temp (op any?) (reg shared)) (perform (op print) (reg temp)) (perform (op display) (reg free))
        ev-self-eval (assign val (op doubled) (reg exp)) (goto (reg continue))
        (define (any? count) (> count 0))
        (define (doubled n) (* 2 n))";
    let record = power_up(chip().patch_text(counting)).run(SHARING).unwrap().remove(0);
    assert_eq!(record.value.as_deref(), Some("((2) 2)"));
    assert!(record.output.strip_prefix("#t\np").is_some_and(|free| free.parse::<u32>().is_ok()), "{}", record.output);
}

#[test]
fn a_test_can_stop_in_it() {
    let mut chip = power_up(chip());
    chip.submit(SHARING);
    assert!(chip.run_to_label("already-moved").unwrap().reached);
    assert!(["old", "free"].iter().all(|name| chip.register(name).unwrap().address().is_some()));
    assert_eq!(answers(&mut chip, "7"), ["((1) 1)", "7"]);
}

#[test]
fn what_it_cannot_do_is_refused() {
    for (patch, reason) in [
        ("gc-flip (assign temp (op cons) (reg old) (reg new))", "patch:1"),
        ("gc-flip (assign temp (op list) (reg old))", "allocates a cell"),
        ("gc-flip (save old)", "cannot use the stack"),
        ("gc-flip (assign temp (reg exp))", "`exp` is not in the register list"),
        ("gc-flip (goto (label eval-dispatch))", "undefined label `eval-dispatch`"),
    ] {
        let message = chip().patch_text(patch).build().unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    let error = Chip::builder().collector(Collector::Book).language(Language::Full).build().unwrap_err();
    assert!(error.kind() == ErrorKind::Options && error.to_string().contains("--language core"), "{error}");
}
