//! The Rust interface.

use eceval::{Chip, Engine, ErrorKind};

use crate::support::{FACTORIAL, answer, portable, power_up};

#[test]
fn stepping_counts_the_cycles_that_running_does() {
    let mut chip = power_up(portable());
    chip.run(FACTORIAL).unwrap();
    let whole = chip.run("(factorial 5)").unwrap().remove(0);
    chip.submit("(factorial 5)");
    let (start, mut steps, mut deepest) = (chip.cycle(), 0, 0);
    let stepped = loop {
        steps += 1;
        if let Some(record) = chip.step().unwrap() {
            break record;
        }
        deepest = deepest.max(chip.stack().len());
    };
    assert_eq!(stepped, whole);
    assert_eq!((chip.cycle() - start, deepest), (steps, 28));
}

#[test]
fn every_engine_shows_the_same_insides() {
    let chip = portable().build().unwrap();
    for engine in [Engine::Model, Engine::Verilator, Engine::Lockstep] {
        let mut chip = chip.simulate_with(engine).unwrap();
        let record = chip.run("(cons 1 \"two\")").unwrap().remove(0);
        let pair = chip.register("val").unwrap();
        let (car, cdr) = chip.cell(pair.address().unwrap());
        assert_eq!((car.integer(), chip.show(cdr).as_str()), (Some(1), "\"two\""));
        assert_eq!((record.counters.pushes, record.counters.conses), (8, 4));
        assert_eq!(chip.register("nowhere"), None);
    }
}

#[test]
fn an_interrupt_keeps_definitions() {
    let mut chip = power_up(portable());
    chip.run("(define (spin) (spin))").unwrap();
    chip.submit("(spin) 'dropped\n spin");
    (0..50_000).for_each(|_| assert_eq!(chip.step().unwrap(), None));
    chip.interrupt();
    assert_eq!(chip.run("").unwrap().iter().map(answer).collect::<Vec<_>>(), ["interrupted", "#<procedure>"]);
}

#[test]
fn programs_reach_the_pins() {
    let mut chip = power_up(portable());
    chip.set_button(true);
    chip.set_gpio_in(0x5a);
    let records = chip.run("(led! 5) (gpio-out! (inc (gpio-in))) (button) (led! 256)").unwrap();
    assert_eq!((chip.leds(), chip.gpio_out()), (5, 0x5b));
    assert_eq!(records.iter().map(answer).collect::<Vec<_>>(), ["", "", "#t", "out of range in led!: 256"]);
}

#[test]
fn runtime_counts_milliseconds_of_the_clock() {
    let mut chip = power_up(portable());
    let records = chip.run("(define (wait end) (if (< (runtime) end) (wait end))) (wait (+ (runtime) 100))").unwrap();
    assert!((99 * 12_000..101 * 12_000).contains(&records[1].counters.cycles), "{:?}", records[1]);
}

#[test]
fn impossible_chips_are_errors() {
    assert_eq!(Chip::builder().heap(u32::MAX).stack(u32::MAX).build().unwrap_err().kind(), ErrorKind::Options);
    assert_eq!(Chip::builder().machine("gcd").set("a", "(").build().unwrap_err().kind(), ErrorKind::Machine);
}

#[test]
fn an_interrupt_at_the_idle_prompt_costs_no_input() {
    let chip = portable().build().unwrap();
    for engine in [Engine::Model, Engine::Lockstep] {
        let mut chip = chip.simulate_with(engine).unwrap();
        chip.run("").unwrap();
        for _ in 0..2 {
            chip.interrupt();
            assert_eq!(chip.run("123").unwrap().iter().map(answer).collect::<Vec<_>>(), ["interrupted", "123"]);
        }
    }
}

#[test]
fn runtime_follows_the_clock_that_is_given() {
    for (builder, cycles_per_millisecond) in [(portable(), 12_000), (portable().clock_mhz(0.5), 500)] {
        let mut chip = power_up(builder);
        chip.submit("(let wait () (if (< (runtime) 100) (wait)))");
        assert!(chip.run_to_label("print-result").unwrap().reached);
        assert!((0..500).contains(&(chip.cycle() - 100 * cycles_per_millisecond)), "{}", chip.cycle());
    }
    for builder in
        [portable().clock_mhz(0.0), portable().clock_mhz(f64::NAN), portable().clock_mhz(20.0).board("icebreaker")]
    {
        assert_eq!(builder.build().unwrap_err().kind(), ErrorKind::Options);
    }
}
