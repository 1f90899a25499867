//! Faults of a board, which the chip must report; and faults of the chip, which the models of the parts must refuse.

use std::sync::Arc;

use eceval_datapath::units::{memory_port, sdram};
use eceval_datapath::{Backing, Design, Phase};
use eceval_machines::{Config, Heap, Sizes};
use eceval_sim::parts::{Breach, Cause, Fault};
use eceval_sim::{Engine, Error, Inputs, Verilated};

use super::{SLOW_PART, run, session, verilated_designs};
use crate::effort::size;
use crate::prompt::design;

fn spoilt(design: &Arc<Design>, fault: Fault) -> Verilated {
    let mut engine = Verilated::new(design, None).unwrap();
    engine.spoil(fault);
    engine
}

#[test]
fn any_stuck_line_fails_the_memory_test() {
    // Its cache is as large as a board's, and so holds whole rows of every bank.
    let backing = Backing::Sdram { part: SLOW_PART, cache_cells: 4096 };
    let sizes = Sizes { stack_words: 500_000, heap: Heap::Cells(0), ram_cells: None };
    let in_sdram = Arc::new(design("fib", &Config { backing, sizes, ..Config::portable() }));
    let [_, on_port] = verilated_designs();
    let lines = [
        (&in_sdram, sdram::DATA, 0..16, 1, &[false, true][..]),
        (&in_sdram, sdram::BANK, 0..2, 1, &[false, true]),
        (&in_sdram, sdram::ADDRESS, 0..11, 1, &[false]),
        (&on_port, memory_port::ADDRESS, 0..14, size(5, 1), &[false, true]),
        (&on_port, memory_port::HALVES[1], 0..31, size(5, 1), &[false, true]),
    ];
    for (design, pin, bits, step, levels) in lines {
        for (bit, &is_high) in bits.step_by(step).flat_map(|bit| levels.iter().map(move |level| (bit, level))) {
            let fault = Fault::Stuck { pin, bit, is_high };
            match run(&mut session(design, spoilt(design, fault)), "1") {
                Ok(records) => {
                    let errors: Vec<_> = records.iter().map(|it| it.error.as_deref().map(str::trim_end)).collect();
                    assert_eq!(errors, [Some("memory test failed")], "{fault:?}");
                }
                // These lines also carry the commands of start-up, which the model refuses before the chip can.
                Err(error) => assert!(pin == sdram::ADDRESS && [1, 5, 10].contains(&bit), "{fault:?}: {error}"),
            }
        }
    }
}

#[test]
fn a_blank_flash_is_reported_again_at_each_return() {
    let [design, _] = verilated_designs();
    let (mut engine, mut heard) = (spoilt(&design, Fault::BlankFlash), Vec::new());
    let mut typed = b"(car 1)\r".iter().copied().peekable();
    engine.advance(Inputs { reset: true, ..Inputs::default() }, 1).unwrap();
    for _ in 0..1_000_000 {
        // Ctrl-C must not take it to a handler either.
        let inputs = Inputs { received: typed.peek().copied(), interrupt: !heard.is_empty(), ..Inputs::default() };
        engine.advance(inputs, 1).unwrap();
        heard.extend(engine.pins().sent);
        if engine.pins().receiving && typed.next().is_none() {
            break;
        }
    }
    assert_eq!(
        (String::from_utf8(heard).unwrap(), engine.pins().phase),
        ("flash test failed\r\n".repeat(2), Phase::Failing)
    );
}

/// The controller is built for one part, and meets a slower one.
#[test]
fn a_controller_that_is_too_quick_for_its_part_is_refused() {
    let [design, _] = verilated_designs();
    let slower = [
        (sdram::Part { trp: 51, ..SLOW_PART }, Breach::TooSoon("tRP")),
        (sdram::Part { trcd: 76, ..SLOW_PART }, Breach::TooSoon("tRCD")),
        (sdram::Part { twr: 250, ..SLOW_PART }, Breach::TooSoon("tWR")),
        (sdram::Part { tras: 400, ..SLOW_PART }, Breach::TooSoon("tRAS")),
        (sdram::Part { trc: 500, ..SLOW_PART }, Breach::TooSoon("tRC")),
        (sdram::Part { trfc: 176, ..SLOW_PART }, Breach::TooSoon("tRFC")),
    ];
    let with_parts = |part| {
        let mut met = Design::clone(&design);
        met.memory.backing = Backing::Sdram { part, cache_cells: 64 };
        met
    };
    let too_soon_after_power_up = (Design { clock_hz: 2 * design.clock_hz, ..Design::clone(&design) }, Breach::PowerUp);
    for (met, breach) in
        slower.map(|(part, breach)| (with_parts(part), breach)).into_iter().chain([too_soon_after_power_up])
    {
        let engine = Verilated::from_files(&met, eceval_rtl_out::rtl(&design).unwrap(), None).unwrap();
        match run(&mut session(&design, engine), "(gc-flip)") {
            Err(Error::Refused(refusal)) => assert_eq!(refusal.cause, Cause::Sdram(breach)),
            other => panic!("{breach:?} was missed: {other:?}"),
        }
    }
}
