//! Faults of a board, which the chip must report; and faults of the chip, which the models of the parts must refuse.

use std::sync::Arc;

use eceval_datapath::units::{memory_port, sdram};
use eceval_datapath::{Backing, Design, Phase};
use eceval_sim::parts::{Breach, Cause, Fault};
use eceval_sim::{Engine, Error, Inputs, Verilated};

use super::{SLOW_PART, run, session, verilated_designs};
use crate::effort::size;

fn spoilt(design: &Arc<Design>, fault: Fault) -> Verilated {
    let mut engine = Verilated::new(design, None).unwrap();
    engine.spoil(fault);
    engine
}

/// The errors of a session that is given one form.
fn errors(design: &Arc<Design>, fault: Fault) -> Vec<Option<String>> {
    let records = run(&mut session(design, spoilt(design, fault)), "1").unwrap();
    records.into_iter().map(|record| record.error).collect()
}

#[test]
fn any_stuck_line_fails_the_memory_test() {
    let [in_sdram, on_port] = verilated_designs();
    // The chip uses 2^14 cells, and so the first six of the SDRAM's row lines. Its low two column lines are always low.
    let lines = [
        (&in_sdram, sdram::DATA, 0..16),
        (&in_sdram, sdram::ADDRESS, 2..5),
        (&in_sdram, sdram::BANK, 0..2),
        (&on_port, memory_port::ADDRESS, 0..14),
        (&on_port, memory_port::HALVES[1], 0..31),
    ];
    for (design, pin, bits) in lines {
        for (bit, is_high) in bits.step_by(size(3, 1)).flat_map(|bit| [(bit, false), (bit, true)]) {
            // Some of the SDRAM's lines also carry the mode, and its model refuses a wrong one.
            if (pin, is_high) == (sdram::ADDRESS, true) {
                continue;
            }
            let fault = Fault::Stuck { pin, bit, is_high };
            assert_eq!(errors(design, fault), [Some("memory test failed\n".into())], "{fault:?}");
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
