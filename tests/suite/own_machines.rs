//! Controllers that are written in Rust, and a simulation that stops where a test wants to look.

use std::fs;

use eceval::machine::{
    Machine, assign, block, boolean, branch, empty_list, goto, label, number, op, reg, string, symbol,
};
use eceval::{Chip, Engine, ErrorKind};

use crate::support::{FACTORIAL, check, portable, power_up};

#[path = "../../examples/own_machine.rs"]
#[expect(dead_code, reason = "its `main` only prints")]
mod example;

#[test]
fn the_example_runs_in_lockstep() {
    let expected = [
        "after 27 comes 82",
        "27 reaches 1 in 111 steps",
        "at ev-begin0-second, val is 1",
        "the form and then x are 1 and 2",
    ];
    assert_eq!(example::demonstration().unwrap(), expected);
}

#[test]
fn a_controller_in_rust_is_the_one_that_its_text_gives() {
    let constants = [number(-1), symbol("x"), string("y"), boolean(true), empty_list()];
    let built = Machine::new("constants", [block("start", [assign("all", op("list", constants))])]);
    let built = Chip::builder().controller(built).build().unwrap();
    let read = Chip::builder().machine_text(built.controller()).build().unwrap();
    assert_eq!(built.microcode_size(), read.microcode_size());
    let mut chip = built.simulate().unwrap();
    chip.run("").unwrap();
    let all = chip.register("all").unwrap();
    assert_eq!(chip.show(all), "(-1 x \"y\" #t ())");
}

#[test]
fn blocks_are_replaced_added_and_removed() {
    let without_set = Machine::built_in("book")
        .replace(block("ev-assignment", [assign("mine", symbol("refused")), goto(label("ev-refuse"))]))
        .remove("ev-assignment-1")
        .add_after("ev-assignment", block("ev-refuse", [assign("val", reg("mine")), goto(reg("continue"))]));
    let builder = portable().controller(without_set);
    assert!(!builder.build().unwrap().controller().contains("ev-assignment-1"));
    check(&mut power_up(builder), &[("(define x 1) (list (set! x 2))", "(refused)"), ("x", "1")]);
}

#[test]
fn a_mistake_names_its_line_of_rust() {
    let one = |instruction| Machine::new("mistaken", [block("start", [instruction])]);
    let book = || Machine::built_in("book");
    for (machine, line, expected) in [
        (one(goto(label("nowhere"))), line!(), "`nowhere`"),
        (one(assign("a", op("carr", [reg("a")]))), line!(), "did you mean `car`"),
        (one(assign("a", op("car", []))), line!(), "takes 1 operand"),
        (one(branch("finish")), line!(), "`finish`"),
        (Machine::built_in("boook"), line!(), "there is no machine `boook`"),
        (book().replace(block("ev-if-decid", [])), line!(), "did you mean `ev-if-decide`"),
        (book().add_after("ev-if", block("ev-if-decide", [])), line!(), "`ev-if-decide`"),
        (book().remove("ev-if"), line!(), "undefined label `ev-if`"),
        (book().remove("nowhere"), line!(), "has no label `nowhere`"),
    ] {
        let error = portable().controller(machine).build().unwrap_err();
        let message = error.to_string();
        assert!(message.contains(expected) && message.contains(&format!("--> {}:{line}:", file!())), "{message}");
        assert_eq!((error.kind(), error.location()), (ErrorKind::Machine, Some((file!(), line as usize))), "{message}");
    }
    for text in ["(define (f x)", "(defin (f) 2)", "ev-if (goto (label ev-quoted))"] {
        let (machine, line) = (book().operations(text), line!());
        let error = portable().controller(machine).build().unwrap_err();
        assert_eq!(error.location(), Some((file!(), line as usize)), "{error}");
    }
}

#[test]
fn a_run_stops_at_each_visit_to_a_label_and_loses_no_record() {
    let mut chip = power_up(portable());
    chip.submit(&format!("{FACTORIAL} (factorial 5)"));
    let (mut visits, mut records) = (0, Vec::new());
    loop {
        let pause = chip.run_to_label("compound-apply").unwrap();
        records.extend(pause.records);
        if !pause.reached {
            break;
        }
        visits += 1;
    }
    assert_eq!((visits, records.len(), records[1].value.as_deref()), (5, 2, Some("120")));
    assert_eq!(chip.run_to_label("compound").unwrap_err().kind(), ErrorKind::Options);
}

#[test]
fn a_run_stops_at_each_change_of_a_register() {
    let mut chip = power_up(Chip::builder().machine("gcd").set("a", 206).set("b", 40));
    let mut values = Vec::new();
    while chip.run_until_changed("b").unwrap().reached {
        values.extend(chip.register("b").unwrap().integer());
    }
    assert_eq!(values, [6, 4, 2, 0]);
    assert!(chip.run_until_changed("c").unwrap_err().to_string().contains("no register `c`"));
}

#[test]
fn waveforms_are_saved_on_finishing_or_dropping_and_replace_only_their_like() {
    let folder = tempfile::tempdir().unwrap();
    let vcd = folder.path().join("run.vcd");
    let chip = Chip::builder().machine("gcd").set("a", 206).set("b", 40).build().unwrap();
    let mut simulation = chip.simulate_with_waves(Engine::Model, &vcd).unwrap();
    simulation.run("").unwrap();
    simulation.finish().unwrap();
    let whole = fs::read_to_string(&vcd).unwrap();
    assert!(whole.contains(" b_q ") && folder.path().join("run.gtkw").exists());

    chip.simulate_with_waves(Engine::Model, &vcd).unwrap().step().unwrap();
    assert!(fs::read_to_string(&vcd).unwrap().len() < whole.len());

    fs::write(&vcd, "mine").unwrap();
    assert_eq!(chip.simulate_with_waves(Engine::Model, &vcd).unwrap_err().kind(), ErrorKind::InTheWay);
}

#[test]
fn a_run_stops_at_the_label_that_a_machine_starts_at() {
    let mut chip = power_up(Chip::builder().machine("gcd").set("a", 206).set("b", 40));
    assert_eq!(std::iter::from_fn(|| chip.run_to_label("test-b").unwrap().reached.then_some(())).count(), 5);
}
