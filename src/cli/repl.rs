//! `eceval repl`: the simulated chip's serial line, joined to the terminal.

use std::path::PathBuf;

use eceval_datapath::keys::END_OF_INPUT;
use eceval_datapath::{Phase, Stop};
use eceval_sim::{Event, Host};
use indicatif::HumanCount;

use super::arguments::{ChipOptions, build, read_programs};
use super::console::{Console, CtrlD, Typed, lines_for_chip};
use super::output::Outcome;
use super::run::{Style, print_records};
use super::running::{power_up, watch};
use super::{signals, status};
use crate::syntax::{Syntax, for_reader};
use crate::text_file::Text;
use crate::{Engine, Error};
use eceval_sim::session::Session;

/// Short enough that Ctrl-C feels immediate in any engine.
const CYCLES_BETWEEN_LOOKS: u64 = 20_000;

pub(super) fn repl(files: &[PathBuf], options: &ChipOptions, engine: Engine) -> Outcome {
    let texts = read_programs(files)?;
    let chip = build(options.builder())?;
    if !chip.design.has_streams() {
        return Err(Error::options(format!(
            "`{}` neither reads nor prints, so it has no prompt; use `eceval run`",
            chip.design.name
        )));
    }
    let mut session = power_up(&chip, engine, None)?;
    let is_evaluator = session.is_evaluator();
    let prompt = load(&mut session, texts, chip.syntax)?;
    let mut console = Console::open(chip.syntax, CtrlD::Waits)?;
    let host = session.host;
    let mut dialogue =
        Dialogue { began: host.cycle(), host, is_evaluator, hides_echo: false, hidden: 0, is_leaving: false };
    prompt.into_iter().try_for_each(|byte| dialogue.show(&mut console, byte))?;
    dialogue.hold(&mut console)
}

/// Runs the files as `run` does, and gives the prompt that the chip has printed since. A machine that halts takes them
/// as the start of its input.
fn load(session: &mut Session, texts: Vec<Text>, syntax: Syntax) -> Result<Vec<u8>, Error> {
    if texts.is_empty() || !session.is_evaluator() {
        session.host.queue(texts.iter().flat_map(|text| lines_for_chip(&text.text)));
        return Ok(Vec::new());
    }
    texts.into_iter().for_each(|text| session.submit(for_reader(syntax, text)));
    signals::catch_interrupts()?;
    session.watch = Some(Box::new(|pace| watch(pace, None, signals::take_interrupt())));
    print_records(session, Style::Plain { stats: false })?;
    if session.was_cut_short {
        session.host.interrupt();
        return Ok(Vec::new());
    }
    Ok(std::mem::take(&mut session.prompt))
}

struct Dialogue {
    host: Host,
    is_evaluator: bool,
    /// Whether what the chip is now taking is on the screen already.
    hides_echo: bool,
    /// How many of the next bytes from the chip are such an echo.
    hidden: u8,
    /// Whether the last byte that the chip took, at its prompt, was the end of input.
    is_leaving: bool,
    /// The cycle at which the chip last waited for the user.
    began: u64,
}

impl Dialogue {
    fn hold(&mut self, console: &mut Console) -> Outcome {
        loop {
            let event = self.host.advance(CYCLES_BETWEEN_LOOKS).map_err(Error::new)?;
            let phase = self.host.pins().phase;
            let mut typed = None;
            match event {
                Event::Sent { decoration: true, .. } if self.hidden > 0 => self.hidden -= 1,
                Event::Sent { byte, .. } => self.show(console, byte)?,
                Event::Took(byte) => self.note_taken(byte, phase),
                Event::Stopped(stop) => return console.flush().map(|()| stop == Stop::Done),
                Event::Starved if self.is_leaving && phase == Phase::Prompting => {
                    return console.flush().map(|()| true);
                }
                Event::Starved => {
                    typed = Some(console.wait(self.is_evaluator && phase == Phase::Prompting)?);
                    self.began = self.host.cycle();
                }
                Event::Paused => console.flush()?,
                Event::PhaseChanged(_) => {}
            }
            status::update(|| format!("{} cycles", HumanCount(self.host.cycle() - self.began)));
            match typed.map_or_else(|| console.poll(false), |typed| Ok(Some(typed)))? {
                Some(Typed::Interrupt) if !self.is_evaluator => return Ok(false),
                Some(Typed::Interrupt) => self.host.interrupt(),
                Some(Typed::Keys(bytes)) => self.host.queue(bytes),
                Some(Typed::Lines(bytes)) => {
                    self.hides_echo = true;
                    self.host.queue(bytes);
                }
                Some(Typed::End) => self.host.queue([END_OF_INPUT]),
                None => {}
            }
        }
    }

    fn note_taken(&mut self, byte: u8, phase: Phase) {
        self.is_leaving = byte == END_OF_INPUT && phase == Phase::Prompting;
        self.hidden = match byte {
            _ if !self.hides_echo || byte == END_OF_INPUT => 0,
            b'\n' => 2,
            _ => 1,
        };
    }

    fn show(&self, console: &mut Console, byte: u8) -> Result<(), Error> {
        if byte == b'\r' && !console.is_terminal() { Ok(()) } else { console.show(&[byte]) }
    }
}
