//! `eceval connect`: a terminal for a real board.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use eceval_datapath::keys::{CTRL_C, XOFF, XON};
use eceval_sim::files::{FileServer, Finder, Notice};
use indicatif::HumanBytes;

use super::line::{Echo, Line};
use crate::cli::console::{Console, CtrlD, Typed, lines_for_chip};
use crate::cli::output::{Outcome, Status, complain, shortened, warn};
use crate::cli::status;
use crate::syntax::{Syntax, for_reader};
use crate::text_file::Text;
use crate::{Error, loading};

/// The first byte that the chip's serial port would keep for itself, and its line.
fn first_unsendable(bytes: &[u8]) -> Option<(usize, u8)> {
    let place = bytes.iter().position(|byte| [CTRL_C, XON, XOFF].contains(byte))?;
    Some((1 + bytes[..place].iter().filter(|&&byte| byte == b'\n').count(), bytes[place]))
}

/// Whatever is on a serial port gets only the files under the current folder, or under those of `given`.
fn finder(given: &[Text]) -> Finder {
    let folders = given.iter().filter_map(|file| Some(Path::new(".").join(file.path.as_ref()?.parent()?)));
    let allowed: Vec<_> = folders.chain([PathBuf::from(".")]).filter_map(|folder| folder.canonicalize().ok()).collect();
    Box::new(move |name, beside| {
        let is_allowed =
            |path: &Path| path.canonicalize().is_ok_and(|path| allowed.iter().any(|folder| path.starts_with(folder)));
        // One answer for both, so that the chip cannot learn which files lie elsewhere.
        let path = loading::locate(name, beside).ok().filter(|path| is_allowed(path));
        let path =
            path.ok_or("there is no such file under the current folder, or beside the files given to connect")?;
        let file = loading::read(&path, warn)?;
        match first_unsendable(file.text.as_bytes()) {
            Some((line, byte)) => Err(unsendable(&file.name, line, byte)),
            None => Ok(file),
        }
    })
}

fn unsendable(name: &str, line: usize, byte: u8) -> String {
    format!("{name}:{line}: the serial line cannot carry the byte {byte:#04x}")
}

pub(super) fn connect(port: &str, baud: u32, files: Vec<Text>, syntax: Syntax) -> Outcome {
    let server = FileServer::new(finder(&files));
    let mut programs = VecDeque::new();
    for file in files.into_iter().map(|file| for_reader(syntax, file)) {
        let bytes = lines_for_chip(&file.text);
        if let Some((line, byte)) = first_unsendable(&bytes) {
            return Err(Error::options(unsendable(&file.name, line, byte)));
        }
        programs.push_back((file.path, bytes));
    }
    let mut line = Line::open(port, baud, server)?;
    let status = converse(&mut line, programs, syntax)?;
    line.take_leave().map(|()| status)
}

/// Sends each program, with the file that it is from, and then what the user types.
fn converse(line: &mut Line, mut programs: VecDeque<(Option<PathBuf>, Vec<u8>)>, syntax: Syntax) -> Outcome {
    let mut console = Console::open(syntax, CtrlD::Leaves)?;
    // The lines of a form that are still to go. Each waits for the last, so that its echo can be told from output.
    let mut held = VecDeque::new();
    let mut has_ended = false;
    loop {
        let heard = line.exchange()?;
        console.show(&heard).and_then(|()| console.flush())?;
        match line.files.notice.take() {
            Some(Notice::Exit(status)) => return Ok(Status(status)),
            Some(Notice::Abandoned(places)) => {
                let notes = shortened(places.iter().map(|place| format!("The load stopped at {place}.\r")).collect());
                notes.iter().for_each(|note| complain(note));
            }
            None => {}
        }
        status::update(|| match line.unsent_bytes() {
            0 => "waiting for the chip".into(),
            count => format!("{} to send", HumanBytes(count as u64)),
        });

        let is_sending = !programs.is_empty() || line.files.typed_file.is_some();
        let wants_chips_turn = is_sending || has_ended || console.has_editor() || !held.is_empty();
        let is_idle = wants_chips_turn && line.has_dealt_with_all()?;
        if is_idle && is_sending {
            // Each waits for the one before, so that a load looks beside the right file.
            let (file, bytes) = programs.pop_front().unwrap_or_default();
            line.files.typed_file = file;
            line.queue(bytes, Echo::Shown);
            continue;
        }
        let typed = match held.pop_front_if(|_| is_idle) {
            Some(next) => {
                line.queue(next, Echo::Hidden);
                None
            }
            None if is_idle && has_ended => return Ok(Status::SUCCESS),
            None if is_idle && console.has_editor() => Some(console.wait(true)?),
            None => console.poll(!is_sending && !has_ended && held.is_empty() && line.unsent_bytes() == 0)?,
        };
        if !wants_chips_turn && line.unsent_bytes() == 0 {
            status::rest();
        }
        match typed {
            Some(Typed::Keys(bytes)) if is_sending => programs.push_back((None, bytes)),
            Some(Typed::Keys(bytes)) => line.queue(bytes, Echo::Shown),
            Some(Typed::Lines(bytes)) => match first_unsendable(&bytes) {
                Some((_, byte)) => complain(&format!("error: the serial line cannot carry the byte {byte:#04x}")),
                None => held.extend(bytes.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec)),
            },
            Some(Typed::Interrupt) => {
                held.clear();
                // The files are not what the user is stopping while the chip has yet to ask for them.
                if line.has_found_chip() {
                    programs.clear();
                }
                line.interrupt()?;
            }
            Some(Typed::End) if console.is_terminal() => return Ok(Status::SUCCESS),
            Some(Typed::End) => {
                has_ended = true;
                line.end_last_line();
            }
            None => {}
        }
    }
}
