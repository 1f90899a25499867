//! `eceval repl`: the simulated chip's serial line, joined to the terminal.

use std::io::{self, Write};

use eceval_datapath::keys::{CTRL_C, END_OF_INPUT};
use eceval_datapath::{Phase, Stop};
use eceval_sim::Event;

use super::terminal::Keyboard;
use super::typist::Typist;
use super::{Outcome, write_failed};
use crate::javascript::speaks_javascript;
use crate::{Chip, Engine, Error};

/// Short enough that Ctrl-C feels immediate in any engine.
const CYCLES_BETWEEN_LOOKS: u64 = 50_000;

pub(super) fn repl(chip: &Chip, engine: Engine) -> Outcome {
    if !chip.design.has_streams() {
        return Err(Error::options(format!(
            "`{}` neither reads nor prints, so it has no prompt; use `eceval run`",
            chip.design.name
        )));
    }
    let session = chip.simulate_with(engine)?.session;
    let (is_evaluator, mut host) = (session.is_evaluator(), session.host);
    let keyboard = Keyboard::open()?;
    let mut out = io::stdout().lock();
    // Whether the last byte that the chip took, at its prompt, was the end of input.
    let mut leaving = false;
    let is_javascript = speaks_javascript(&chip.machine);
    let mut typist = Typist::new(is_javascript);
    // What the chip echoes of JavaScript is the parser's output, which the user did not type.
    let mut hidden = 0;
    loop {
        let mut keys = Vec::new();
        match host.advance(CYCLES_BETWEEN_LOOKS).map_err(Error::new)? {
            Event::Sent { .. } if hidden > 0 => hidden -= 1,
            Event::Sent { byte: b'\r', .. } if !keyboard.is_terminal => {}
            Event::Sent { byte, .. } => out.write_all(&[byte]).map_err(write_failed)?,
            Event::Took(byte) => {
                leaving = byte == END_OF_INPUT && host.pins().phase == Phase::Prompting;
                hidden = if is_javascript && byte != END_OF_INPUT { 1 + u8::from(byte == b'\n') } else { 0 };
            }
            Event::Stopped(stop) => return Ok(stop == Stop::Done),
            Event::Starved if leaving && host.pins().phase == Phase::Prompting => return Ok(true),
            Event::Starved => {
                out.flush().map_err(write_failed)?;
                keys = keyboard.keys.recv().unwrap_or_else(|_| vec![END_OF_INPUT]);
            }
            Event::Paused => out.flush().map_err(write_failed)?,
            Event::PhaseChanged(_) => {}
        }
        if keyboard.is_terminal {
            keys.extend(keyboard.keys.try_iter().flatten());
        }
        for piece in keys.split_inclusive(|&key| key == CTRL_C) {
            match piece.last() {
                Some(&CTRL_C) if !is_evaluator => return Ok(false),
                Some(&CTRL_C) => {
                    typist.discard();
                    host.interrupt();
                }
                _ => host.queue(typist.keys(piece)?),
            }
        }
    }
}
