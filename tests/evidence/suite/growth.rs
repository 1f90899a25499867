//! Ten times the job costs about ten times as much, and what is beyond a limit is refused.

use eceval::{Chip, Collector, Language};

fn assert_linear(what: &str, cost: impl Fn(usize) -> u64) {
    let (usual, tenfold) = (cost(1), cost(10));
    println!("growth, {what}: {usual}, then {tenfold}");
    assert!(usual > 0 && tenfold <= usual * 12, "{what}");
}

#[test]
fn cycles_grow_with_the_program() {
    for machine in ["book", "fast"] {
        let chip = Chip::builder().machine(machine).build().unwrap();
        assert_linear(&format!("cycles of {machine} for 200 definitions"), |scale| {
            let mut simulation = chip.simulate().unwrap();
            simulation.run("").unwrap();
            let began = simulation.cycle();
            let program = (0..200 * scale).map(|n| format!("(define (f{n:04} x) (+ x {n:04})) (f{n:04} 1)\n"));
            assert!(simulation.run(&program.collect::<String>()).unwrap().iter().all(|it| it.error.is_none()));
            simulation.cycle() - began
        });
    }
}

#[test]
fn a_collection_grows_with_the_heap() {
    for collector in [Collector::Copying, Collector::MarkSweep, Collector::Book] {
        assert_linear(&format!("cycles of {collector} for 20,000 live cells"), |scale| {
            let builder = Chip::builder().language(Language::Core).collector(collector).stack(100);
            let mut simulation = builder.heap(25_000 * scale as u32).build().unwrap().simulate().unwrap();
            let tree = format!("(let loop ((n {}) (x '())) (if (= n 0) x (loop (- n 1) (list x n))))", 10_000 * scale);
            let records = simulation.run(&format!("(define kept {tree}) (gc-flip)")).unwrap();
            assert_eq!((&records[0].error, records[1].counters.collections), (&None, 1));
            records[1].counters.cycles
        });
    }
}

#[test]
fn microcode_grows_with_the_machine() {
    assert_linear("microwords for 300 instructions", |scale| {
        let block = |n| {
            format!(
                "l{n} (assign a (op +) (reg a) (reg b)) (test (op <) (reg a) (const {n})) (branch (label l{}))",
                n / 2
            )
        };
        let text = format!("(controller {})", (0..100 * scale).map(block).collect::<String>());
        Chip::builder().machine_text(text).build().unwrap().microcode_size().0 as u64
    });
}

#[test]
fn machines_beyond_a_limit_are_refused() {
    let repeat = |count, piece: &dyn Fn(usize) -> String| (0..count).map(piece).collect::<String>();
    let beyond = [
        (format!("(controller (assign a (const {}{})))", "(".repeat(100_000), ")".repeat(100_000)), "200"),
        (format!("(define (f) (begin {})) (controller (perform (op f)))", "1 ".repeat(100_000)), "1000"),
        (format!("(define (f n) `({},n)) (controller (perform (op f) (reg a)))", "1 ".repeat(1_000_000)), "1000"),
        (format!("(controller {})", repeat(1001, &|n| format!("(assign r{n} (const 1))"))), "1000"),
        (
            format!(
                "(define (f{}) (+ 1 (f{0}))) (controller (perform (op f) {}))",
                repeat(61, &|n| format!(" x{n}")),
                "(reg a) ".repeat(61)
            ),
            "60",
        ),
    ];
    for (text, limit) in beyond {
        let error = Chip::builder().machine_text(text).build().unwrap_err().to_string();
        assert!(error.lines().next().unwrap().replace(',', "").contains(limit), "{error:.300}");
    }
}

#[test]
fn the_chip_refuses_a_datum_too_deep_for_its_stack() {
    let mut simulation = Chip::builder().portable().build().unwrap().simulate().unwrap();
    let records = simulation.run(&format!("'{}{} (+ 1 2)", "(".repeat(100_000), ")".repeat(100_000))).unwrap();
    let answers: Vec<_> = records.iter().map(|it| (it.error.as_deref(), it.value.as_deref())).collect();
    assert_eq!(answers, [(Some("stack overflow"), None), (None, Some("3"))]);
}
