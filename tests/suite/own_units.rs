//! Units that a user describes: in every engine, in the Verilog, on a board, and with mistakes in them.

use std::fs;

use eceval::machine::{Machine, assign, block, number, op, perform};
use eceval::rust_hdl::prelude::{self as hdl, *};
use eceval::{Chip, Engine, ErrorKind, Unit};

use crate::support::{check, portable, power_up};
use crate::verilog::{lint, sources, written};

#[path = "../../examples/own_unit.rs"]
#[expect(dead_code, reason = "its `main` only prints")]
mod example;

/// Adds two numbers and the level of a pin, and takes three cycles over it.
#[derive(LogicBlock, Default)]
struct SlowAdder {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    start_i: Signal<In, Bit>,
    a_i: Signal<In, Bits<28>>,
    b_i: Signal<In, Bits<28>>,
    bias_i: Signal<In, Bits<4>>,
    sum_o: Signal<Out, Bits<28>>,
    busy_o: Signal<Out, Bit>,
    sum: DFF<Bits<28>>,
    left: DFF<Bits<2>>,
}

impl Logic for SlowAdder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, sum, left);
        self.sum_o.next = self.sum.q.val();
        self.busy_o.next = self.left.q.val() != 0;
        if self.rst_i.val() {
            self.sum.d.next = 0.into();
            self.left.d.next = 0.into();
        } else if self.start_i.val() {
            self.sum.d.next = self.a_i.val() + self.b_i.val() + bit_cast::<28, 4>(self.bias_i.val());
            self.left.d.next = 3.into();
        } else if self.busy_o.val() {
            self.left.d.next = self.left.q.val() - 1;
        }
    }
}

#[derive(Clone, Default)]
struct Adding {
    sum: u32,
    left: u32,
    bias: u32,
}

/// With the number of cycles that the model takes, which is right if it is 3.
fn adder(cycles: u32) -> Unit<Adding> {
    Unit::<Adding>::new("slow-adder", SlowAdder::default)
        .input_pin("bias", "bias_i", |it, level| it.bias = level)
        .each_cycle(|it| it.left = it.left.saturating_sub(1))
        .command("start-sum!", "start_i", ["a_i", "b_i"], move |it, [a, b]| {
            (it.sum, it.left) = (a + b + it.bias, cycles)
        })
        .waiting_port("slow-sum", "sum_o", "busy_o", |it| (it.left == 0).then_some(it.sum))
        .port("adding?", "busy_o", |it| u32::from(it.left != 0))
        .output_pin("adder-busy", "busy_o", |it| u32::from(it.left != 0))
}

fn summing() -> Machine {
    let instructions = [perform(op("start-sum!", [number(-50), number(1)])), assign("val", op("slow-sum", []))];
    Machine::new("summing", [block("start", instructions)])
}

#[test]
fn the_example_runs_in_lockstep() {
    let expected = [
        "after (dim! 64), the lamp is lit for 64 cycles of 256",
        "after (dim! (* 3 (brightness))), the lamp is lit for 192 cycles of 256",
        "error: out of range in dim!: 256",
        "after (dim! 256), the lamp is lit for 192 cycles of 256",
    ];
    assert_eq!(example::demonstration().unwrap(), expected);
}

#[test]
fn a_controller_waits_for_a_unit_and_lockstep_checks_its_model() {
    let run = |cycles| {
        let mut chip =
            Chip::builder().unit(adder(cycles)).controller(summing()).build()?.simulate_with(Engine::Lockstep)?;
        chip.set_pin("bias", 7)?;
        chip.run("").map(|_| chip.register("val").unwrap().integer())
    };
    assert_eq!(run(3).unwrap(), Some(-42));
    let error = run(2).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Disagreement && error.to_string().contains("the pin adder-busy is 0"),
        "{error}"
    );
}

#[test]
fn every_evaluator_has_a_units_procedures() {
    for name in ["book", "fast", "cond", "lazy", "non-tail", "lispbm"] {
        let mut chip = power_up(portable().machine(name).unit(adder(3)).unit(example::dimmer()));
        chip.set_pin("bias", 2).unwrap();
        check(&mut chip, &[("(start-sum! 50 -10) (dim! (slow-sum)) (brightness)", "42")]);
    }
    let mut chip = power_up(Chip::builder().unit(adder(3)));
    check(&mut chip, &[("(adding?)", "#f"), ("(start-sum! 1 'a)", "wrong type in start-sum!: a")]);
    assert!(chip.set_pin("bias", 16).is_err() && chip.set_pin("adder-busy", 0).is_err() && chip.pin("bias").is_none());
}

#[test]
fn a_chip_has_only_the_units_that_it_can_use() {
    let builder = Chip::builder().unit(adder(3)).unit(example::dimmer()).controller(summing());
    lint(&builder);
    let files = sources(written(&builder).path());
    assert!(files["rtl/eceval_top.v"].contains("[3:0]  bias_i") && files.contains_key("rtl/eceval_slow_adder.v"));
    assert!(!files.values().any(|text| text.contains("dimmer") || text.contains("leds")));
}

#[test]
fn a_board_file_places_a_units_pins() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.toml");
    let pins = "adder_busy = { pins = 46, active = \"low\" }\nbias = [47, 48]\ngpio_in = []\ngpio_out = []";
    fs::write(&file, format!("format = 1\nbased_on = \"icebreaker\"\n[pins]\n{pins}\n")).unwrap();
    let builder = Chip::builder().board(&file).controller(summing());
    assert!(builder.build().unwrap_err().to_string().contains("mine.toml:4: unknown name `adder_busy`"));

    let project = written(&builder.unit(adder(3)));
    let constraints = fs::read_to_string(project.path().join("eceval.pcf")).unwrap();
    assert!(constraints.contains("set_io adder_busy_o 46\n") && constraints.contains("set_io bias_i[1] 48\n"));
    let lint = "verilator --lint-only -Wall --top-module eceval_board rtl/*.v sim/pll.v";
    crate::support::tool("sh", project.path(), &["-c", lint]);
    let board = &sources(project.path())["rtl/eceval_board.v"];
    assert!(board.contains("assign adder_busy_o = ~") && board.contains("{bias_i_early_q, {2'd0, bias_i}}"), "{board}");
}

#[derive(LogicBlock, Default)]
struct Nested {
    out_o: Signal<Out, Bit>,
    inner: SlowAdder,
}

impl Logic for Nested {
    #[hdl_gen]
    fn update(&mut self) {
        self.out_o.next = self.inner.busy_o.val();
    }
}

#[derive(LogicBlock, Default)]
struct Undriven {
    one_o: Signal<Out, Bit>,
    out_o: Signal<Out, Bit>,
}

impl Logic for Undriven {
    #[hdl_gen]
    fn update(&mut self) {
        self.one_o.next = true;
    }
}

#[derive(hdl::LogicBlock, Default)]
struct Keyworded {
    end: Signal<Local, Bit>,
    out_o: Signal<Out, Bit>,
}

impl Logic for Keyworded {
    #[hdl_gen]
    fn update(&mut self) {
        self.end.next = true;
        self.out_o.next = self.end.val();
    }
}

#[test]
fn a_procedure_may_be_named_as_a_parameter_in_the_library_is() {
    let unit = || ["x", "y", "f", "z", "k"].into_iter().fold(adder(3), |unit, name| unit.port(name, "sum_o", |_| 0));
    for machine in ["book", "fast"] {
        let chip = &mut crate::support::power_up(Chip::builder().machine(machine).unit(unit()));
        let form = "(list (map + '(1) '(2)) (force (delay 1)) (fold-right + 0 '(1 2)) (sort '(2 1) <) (x))";
        crate::support::check(chip, &[(form, "((3) 1 3 (1 2) 0)")]);
    }
}

#[track_caller]
fn with_a_port<C: hdl::Block + Default + 'static>() -> Unit<Adding> {
    Unit::new("odd", C::default).port("odd-port", "out_o", |_| 0)
}

#[test]
fn a_mistake_names_its_line_of_rust() {
    for (unit, line, expected) in [
        (adder(3).port("sum", "summ_o", |_| 0), line!(), "no output `summ_o`; its outputs are: sum_o, busy_o"),
        (adder(3).command("go", "a_i", [], |_, []| ()), line!(), "`a_i` has 28 bits, and may have 1"),
        (adder(3).command("go", "start_i", ["bias_i"], |_, _| ()), line!(), "`bias_i` is already driven"),
        (adder(3).port("Sum", "sum_o", |_| 0), line!(), "must be a small letter"),
        (adder(3).port("quotient", "sum_o", |_| 0), line!(), "taken by divider"),
        (adder(3).port("reverse", "sum_o", |_| 0), line!(), "already has something named `reverse`"),
        (adder(3).port("if", "sum_o", |_| 0), line!(), "already has something named `if`"),
        (adder(3).output_pin("leds", "sum_o", |_| 0), line!(), "taken by leds"),
        (adder(3).output_pin("phase", "sum_o", |_| 0), line!(), "taken by the chip itself"),
        (Unit::new("idle", SlowAdder::default), line!(), "nothing drives the input `start_i`"),
        (with_a_port::<Nested>(), line!(), "its field `inner` is neither"),
        (with_a_port::<Keyworded>(), line!(), "`end` is named as a keyword"),
        (with_a_port::<Undriven>(), line!(), "nothing drives `out_o`"),
    ] {
        let error = portable().unit(unit).build().unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!((error.kind(), error.location()), (ErrorKind::Machine, Some((file!(), line as usize))), "{error}");
    }
    assert!(portable().unit(adder(3)).unit(adder(3)).build().unwrap_err().to_string().contains("taken by slow-adder"));
}
