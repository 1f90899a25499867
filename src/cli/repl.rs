//! `eceval repl`: the simulated chip's serial line, joined to the terminal.

use std::path::PathBuf;

use eceval_datapath::keys::END_OF_INPUT;
use eceval_datapath::{Phase, Stop};
use eceval_sim::{Event, Whereabouts};
use indicatif::HumanCount;

use super::arguments::{ChipOptions, build, read_programs};
use super::console::{Console, CtrlD, Typed, lines_for_chip};
use super::output::{Outcome, Status, backtrace, shortened};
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
    let status = load(&mut session, texts, chip.syntax)?;
    if session.has_exited {
        return Ok(status);
    }
    let prompt = std::mem::take(&mut session.prompt);
    let mut console = Console::open(chip.syntax, CtrlD::Waits)?;
    session.host.note_form(None);
    let began = session.host.cycle();
    let mut dialogue =
        Dialogue { session, began, is_evaluator, hides_echo: false, hidden: 0, is_leaving: false, failure: None };
    prompt.into_iter().try_for_each(|byte| dialogue.show(&mut console, byte))?;
    dialogue.hold(&mut console)
}

/// Runs the files as `run` does. A machine that halts takes them as the start of its input.
fn load(session: &mut Session, texts: Vec<Text>, syntax: Syntax) -> Outcome {
    if texts.is_empty() || !session.is_evaluator() {
        session.host.queue(texts.iter().flat_map(|text| lines_for_chip(&text.text)));
        return Ok(Status::SUCCESS);
    }
    texts.into_iter().for_each(|text| session.submit(for_reader(syntax, text)));
    signals::catch_interrupts()?;
    session.watch = Some(Box::new(|pace| watch(pace, None, signals::take_interrupt())));
    let status = print_records(session, Style::Plain { stats: false })?;
    if session.was_cut_short {
        session.host.interrupt();
        session.prompt.clear();
    }
    Ok(status)
}

struct Dialogue {
    session: Session,
    is_evaluator: bool,
    /// Whether what the chip is now taking is on the screen already.
    hides_echo: bool,
    /// How many of the next bytes from the chip are such an echo.
    hidden: u8,
    /// Whether the last byte that the chip took, at its prompt, was the end of input.
    is_leaving: bool,
    /// The cycle at which the chip last waited for the user.
    began: u64,
    /// The message so far of the error that the chip is printing, and where it arose.
    failure: Option<(Vec<u8>, Whereabouts)>,
}

impl Dialogue {
    fn hold(&mut self, console: &mut Console) -> Outcome {
        loop {
            let event = self.session.host.advance(CYCLES_BETWEEN_LOOKS).map_err(Error::new)?;
            let phase = self.session.host.pins().phase;
            let mut typed = None;
            match event {
                Event::Sent { decoration: true, .. } if self.hidden > 0 => self.hidden -= 1,
                Event::Sent { byte, decoration } => {
                    self.failure.iter_mut().filter(|_| !decoration).for_each(|(message, _)| message.push(byte));
                    self.show(console, byte)?;
                }
                Event::Took(byte) => self.note_taken(byte, phase),
                Event::Stopped(stop) => return console.flush().map(|()| Status((stop != Stop::Done).into())),
                Event::Starved if self.is_leaving && phase == Phase::Prompting => {
                    return console.flush().map(|()| Status::SUCCESS);
                }
                Event::Starved => {
                    typed = Some(console.wait(self.is_evaluator && phase == Phase::Prompting)?);
                    self.began = self.session.host.cycle();
                }
                Event::Paused => console.flush()?,
                Event::PhaseChanged(Phase::Failing) => {
                    self.failure = Some((Vec::new(), self.session.host.whereabouts()))
                }
                Event::PhaseChanged(_) => {
                    self.explain_failure(console)?;
                    if let Some(status) = self.session.host.take_exit() {
                        return console.flush().map(|()| Status(status));
                    }
                }
            }
            status::update(|| format!("{} cycles", HumanCount(self.session.host.cycle() - self.began)));
            match typed.map_or_else(|| console.poll(false), |typed| Ok(Some(typed)))? {
                Some(Typed::Interrupt) if !self.is_evaluator => return Ok(Status::FAILURE),
                Some(Typed::Interrupt) => self.session.host.interrupt(),
                Some(Typed::Keys(bytes)) => self.session.host.queue(bytes),
                Some(Typed::Lines(bytes)) => {
                    self.hides_echo = true;
                    self.session.host.queue(bytes);
                }
                Some(Typed::End) => self.session.host.queue([END_OF_INPUT]),
                None => {}
            }
        }
    }

    /// Adds what the host knows to the message that the chip has just printed.
    fn explain_failure(&mut self, console: &mut Console) -> Result<(), Error> {
        let Some((message, whereabouts)) = self.failure.take() else { return Ok(()) };
        let loads = shortened(whereabouts.loading.iter().map(|place| format!("while loading {place}")).collect());
        let help = (self.session.helper)(&String::from_utf8_lossy(&message)).map(|help| format!("help: {help}"));
        let notes: String =
            backtrace(&whereabouts).into_iter().chain(loads).chain(help).map(|note| format!("\r\n  {note}")).collect();
        notes.bytes().try_for_each(|byte| self.show(console, byte))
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
