//! `eceval connect`: a terminal for a real board.

use std::collections::VecDeque;

use eceval_datapath::keys::{CTRL_C, XOFF, XON};
use indicatif::HumanBytes;

use super::line::{Echo, Line};
use crate::Error;
use crate::cli::console::{Console, CtrlD, Typed, lines_for_chip};
use crate::cli::output::complain;
use crate::cli::status;
use crate::syntax::{Syntax, for_reader};
use crate::text_file::Text;

/// The first byte that the chip's serial port would keep for itself, and its line.
fn first_unsendable(bytes: &[u8]) -> Option<(usize, u8)> {
    let place = bytes.iter().position(|byte| [CTRL_C, XON, XOFF].contains(byte))?;
    Some((1 + bytes[..place].iter().filter(|&&byte| byte == b'\n').count(), bytes[place]))
}

pub(super) fn connect(port: &str, baud: u32, files: Vec<Text>, syntax: Syntax) -> Result<(), Error> {
    let mut programs = Vec::new();
    for file in files.into_iter().map(|file| for_reader(syntax, file)) {
        let bytes = lines_for_chip(&file.text);
        if let Some((line, byte)) = first_unsendable(&bytes) {
            return Err(Error::options(format!(
                "{}:{line}: the serial line cannot carry the byte {byte:#04x}",
                file.name
            )));
        }
        programs.extend(bytes);
    }
    let mut line = Line::open(port, baud)?;
    line.queue(programs, Echo::Shown);
    let mut console = Console::open(syntax, CtrlD::Leaves)?;
    // The lines of a form that are still to go. Each waits for the last, so that its echo can be told from output.
    let mut held = VecDeque::new();
    let mut has_ended = false;
    loop {
        let heard = line.exchange()?;
        console.show(&heard).and_then(|()| console.flush())?;
        status::update(|| match line.unsent_bytes() {
            0 => "waiting for the chip".into(),
            count => format!("{} to send", HumanBytes(count as u64)),
        });

        let wants_chips_turn = has_ended || console.has_editor() || !held.is_empty();
        let is_idle = wants_chips_turn && line.has_dealt_with_all()?;
        let typed = match held.pop_front_if(|_| is_idle) {
            Some(next) => {
                line.queue(next, Echo::Hidden);
                None
            }
            None if is_idle && has_ended => return Ok(()),
            None if is_idle && console.has_editor() => Some(console.wait(true)?),
            None => console.poll(!has_ended && held.is_empty() && line.unsent_bytes() == 0)?,
        };
        if !wants_chips_turn && line.unsent_bytes() == 0 {
            status::rest();
        }
        match typed {
            Some(Typed::Keys(bytes)) => line.queue(bytes, Echo::Shown),
            Some(Typed::Lines(bytes)) => match first_unsendable(&bytes) {
                Some((_, byte)) => complain(&format!("error: the serial line cannot carry the byte {byte:#04x}")),
                None => held.extend(bytes.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec)),
            },
            Some(Typed::Interrupt) => {
                held.clear();
                line.interrupt()?;
            }
            Some(Typed::End) if console.is_terminal() => return Ok(()),
            Some(Typed::End) => {
                has_ended = true;
                line.end_last_line();
            }
            None => {}
        }
    }
}
