//! The model and the Verilog stall in the same cycles, whatever falls inside a stall.

use std::sync::Arc;

use eceval_controller_synth::source::Datum;
use eceval_datapath::units::sdram::Part;
use eceval_datapath::{Backing, Control, Design, Phase, Stall, Stop, Word};
use eceval_machines::{Config, Language, build, built_in};
use eceval_sim::session::{Progress, Session};
use eceval_sim::{Engine, Inputs, Lockstep, Model, State, Verilated};
use fastrand::Rng;

use super::{SLOW_PART, run, session, stalling, submit, verilated_designs};
use crate::effort::size;
use crate::random::guile::FAILED;
use crate::random::programs::samples;

fn in_lockstep(design: &Arc<Design>) -> Lockstep<Model, Verilated> {
    Lockstep::new(design.clone(), Model::new(design.clone()), Verilated::new(design, None).unwrap())
}

fn value(session: &mut Session, text: &str) -> Option<String> {
    run(session, text).unwrap().pop()?.value
}

#[test]
fn programs_that_stall_agree_in_lockstep() {
    let programs = samples(Language::Core, size(2, 200));
    for design in verilated_designs() {
        let mut session = session(&design, in_lockstep(&design));
        for (program, expected) in &programs {
            let records = run(&mut session, program).unwrap_or_else(|error| panic!("{error}\n{program}"));
            let found: String = records.into_iter().map(|it| it.output + it.error.map_or("", |_| FAILED)).collect();
            assert_eq!(&found, expected, "{program}");
        }
        println!("lockstep with stalls, {}: {} cycles", design.name, session.host.cycle());
    }
}

/// Runs a form that never ends until the chip is stalled as wanted, some way into its evaluation.
fn run_into_stall(session: &mut Session, stall: Stall, in_collection: bool, random: &mut Rng) {
    submit(session, "(churn 0)");
    let (mut stalls_left, began) = (random.u32(1..300), session.host.cycle());
    while stalls_left > 0 {
        assert!(matches!(session.pump(1).unwrap(), Progress::Working) && session.host.cycle() < began + 5_000_000);
        let pins = session.host.pins();
        let is_there = pins.phase == Phase::Evaluating && pins.collecting == in_collection;
        stalls_left -= u32::from(is_there && session.host.state().stall == Some(stall));
    }
}

#[test]
fn interrupts_timeouts_and_collections_fall_inside_stalls() {
    const DEFINITIONS: &str = r#"(define kept '(1 "two" three))
        (define (churn n) (equal? kept (append kept (list (expt n 2)))) (if (= n 5) (gc-flip)) (churn (modulo (+ n 1) 9)))"#;
    let mut random = Rng::with_seed(17);
    for design in verilated_designs() {
        let mut session = session(&design, in_lockstep(&design));
        run(&mut session, DEFINITIONS).unwrap();
        let places = [(Stall::Memory, false), (Stall::Memory, true), (Stall::Flash, false), (Stall::Flash, true)];
        for (stall, in_collection) in places.repeat(size(1, 50)) {
            for message in ["interrupted", "cycle limit reached"] {
                run_into_stall(&mut session, stall, in_collection, &mut random);
                match message {
                    "interrupted" => session.host.interrupt(),
                    _ => session.host.inputs.timeout = true,
                }
                let records = run(&mut session, "kept").unwrap();
                let found: Vec<_> = records.into_iter().map(|it| it.error.or(it.value).unwrap()).collect();
                assert_eq!(found, [message, "(1 \"two\" three)"], "{stall:?}");
            }
        }
    }
}

#[test]
fn a_reset_inside_a_stall_leaves_a_sound_chip() {
    let mut random = Rng::with_seed(5);
    let [_, design] = verilated_designs();
    let mut engine = in_lockstep(&design);
    // The pager's cache outlasts a reset, so a read that is cut off at any point must leave no half-written word.
    let (mut state, reset) = (State::default(), Inputs { reset: true, ..Inputs::default() });
    engine.advance(reset, 1).unwrap();
    for cut_after in (0..size(4, 120)).map(|turn| (107 + turn) % 120) {
        let mut word_stalls = 0;
        while word_stalls <= cut_after {
            engine.advance(Inputs { received: Some(random.u8(b'0'..b'z')), ..Inputs::default() }, 1).unwrap();
            engine.observe(&mut state);
            word_stalls += u32::from(state.stall == Some(Stall::Flash) && engine.pins().phase != Phase::Booting);
        }
        engine.advance(reset, 1).unwrap();
    }
    assert_eq!(value(&mut session(&design, engine), "(expt 3 4)").as_deref(), Some("81"));
}

#[test]
fn a_machine_that_halts_can_be_started_again_inside_a_stall() {
    let mut machine = built_in("fib").unwrap();
    machine.first_values.push(("n".into(), Datum::integer(9)));
    let backing = Backing::Sdram { part: Part { data_bits: 32, ..SLOW_PART }, cache_cells: 4 };
    let config =
        Config { control: Some(Control::Paged { resident: 64, room: 0 }), ..stalling(backing, Language::Core, 0) };
    let design = Arc::new(build(&machine, &config).unwrap());
    let (mut engine, mut random) = (in_lockstep(&design), Rng::with_seed(3));
    let start = Inputs { start: true, ..Inputs::default() };
    engine.advance(Inputs { reset: true, ..Inputs::default() }, 1).unwrap();
    let (mut state, mut cut_in) = (State::default(), Vec::new());
    for _ in 0..size(40, 2000) {
        engine.advance(start, 1).unwrap();
        (0..random.u32(1..30_000)).for_each(|_| _ = engine.advance(Inputs::default(), 1).unwrap());
        engine.observe(&mut state);
        cut_in.push(state.stall);
    }
    assert!(Stall::ALL.iter().all(|&stall| cut_in.contains(&Some(stall))), "{cut_in:?}");
    engine.advance(start, 1).unwrap();
    while engine.pins().stopped.is_none() {
        engine.advance(Inputs::default(), 1000).unwrap();
    }
    engine.observe(&mut state);
    let val = design.registers.iter().position(|register| register.name == "val").unwrap();
    assert_eq!((engine.pins().stopped, state.registers[val]), (Some(Stop::Done), Word(34)));
}
