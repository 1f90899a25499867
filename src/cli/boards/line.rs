//! The serial line to a board: it finds the chip, and never sends more than the chip has room for.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use eceval_datapath::keys::{CTRL_C, Escapes, LITERAL_NEXT, XOFF, XON, echo_of};
use eceval_rtl_out::board::BAUD;
use eceval_sim::files::FileServer;
use eceval_sim::{Heard, Receipt};
use serialport::SerialPort;

use crate::Error;
use crate::cli::output::complain;

/// The bytes sent before waiting for a receipt. The chip's queue holds 512, so no delay in a USB bridge, which can
/// make XOFF come too late, can overrun it. With [`OVERRUN`] it stays below the 256 at which XOFF is sent at all.
const WINDOW: usize = 200;
/// How much more may go, so that no request for a receipt falls inside a character or an escape sequence.
const OVERRUN: usize = 32;
const PATIENCE: Duration = Duration::from_secs(2);
/// Short enough that typing feels immediate.
const READ_TIMEOUT: Duration = Duration::from_millis(10);

/// What a chip answers when a test has failed at power-up, and what that means.
const FAILED_TESTS: [(&str, &str); 2] = [
    ("memory test failed\r\n", "its memory test failed; check the SDRAM's pins, sizes and times in the board file"),
    ("flash test failed\r\n", "the flash does not hold this design's data; load both with `eceval build --load`"),
];

/// What becomes of the chip's echo.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Echo {
    Shown,
    /// For one line, sent when the chip has dealt with all before it.
    Hidden,
}

pub(super) struct Line<'a> {
    name: &'a str,
    port: Box<dyn SerialPort>,
    pub(super) files: FileServer,
    /// `None` once a receipt has shown that a chip is there.
    search: Option<Search>,
    receipt: Receipt,
    awaits_receipt: bool,
    unsent: VecDeque<u8>,
    /// Bytes sent since the last request for a receipt.
    unconfirmed: usize,
    last_sent: u8,
    escapes: Escapes,
    hidden_echo: VecDeque<u8>,
}

/// The wait for a first receipt, in stretches of [`PATIENCE`].
struct Search {
    stretch_began: Instant,
    /// In this stretch.
    heard: Vec<u8>,
    has_heard_noise: bool,
    has_interrupted: bool,
}

/// Whether these bytes could be a program's output, rather than noise or speech at another rate.
fn is_text(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let is_odd =
        |&character: &char| character == '\u{fffd}' || character.is_control() && !"\r\n\t\x1b".contains(character);
    10 * text.chars().filter(is_odd).count() < text.chars().count()
}

impl<'a> Line<'a> {
    pub(super) fn open(name: &'a str, baud: u32, files: FileServer) -> Result<Self, Error> {
        let port = serialport::new(name, baud).timeout(READ_TIMEOUT).open().map_err(|error| {
            let advice = match error.kind() {
                serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => "on Linux, join the `dialout` group",
                _ => "a board's port is named like /dev/ttyUSB1 or COM4, and no other program may have it open",
            };
            Error::io(format!("open {name}"))(io::Error::other(format!("{error}; {advice}")))
        })?;
        let search =
            Search { stretch_began: Instant::now(), heard: Vec::new(), has_heard_noise: false, has_interrupted: false };
        let mut line = Self {
            name,
            port,
            files,
            search: Some(search),
            receipt: Receipt::default(),
            awaits_receipt: false,
            unsent: VecDeque::new(),
            unconfirmed: 0,
            last_sent: b'\n',
            escapes: Escapes::default(),
            hidden_echo: VecDeque::new(),
        };
        line.ask_for_receipt().map(|()| line)
    }

    pub(super) fn queue(&mut self, bytes: Vec<u8>, echo: Echo) {
        if echo == Echo::Hidden {
            self.hidden_echo = echo_of(&bytes).into();
        }
        self.unsent.extend(bytes);
    }

    /// The chip reads a line only when it has ended.
    pub(super) fn end_last_line(&mut self) {
        self.unsent.extend((*self.unsent.back().unwrap_or(&self.last_sent) != b'\n').then_some(b'\n'));
    }

    pub(super) fn unsent_bytes(&self) -> usize {
        self.unsent.len()
    }

    /// Whether the chip is known to be waiting for more. If that is not known, this begins to find out.
    pub(super) fn has_dealt_with_all(&mut self) -> Result<bool, Error> {
        Ok(self.unsent.is_empty() && self.wants_input()? && !self.files.has_input())
    }

    /// Whether the chip is known to have taken all that was sent. If that is not known, this begins to find out.
    fn wants_input(&mut self) -> Result<bool, Error> {
        if !self.awaits_receipt && self.unconfirmed > 0 {
            self.ask_for_receipt()?;
        }
        Ok(!self.awaits_receipt)
    }

    pub(super) fn has_found_chip(&self) -> bool {
        self.search.is_none()
    }

    /// Tells the chip that nobody serves it files any more.
    pub(super) fn take_leave(&mut self) -> Result<(), Error> {
        self.write(b"\r")
    }

    /// Drops what is unsent, as the chip drops what is in its queue.
    pub(super) fn interrupt(&mut self) -> Result<(), Error> {
        // What was typed while the chip was being looked for is still to be sent.
        if self.search.is_none() {
            self.unsent.clear();
        }
        (self.hidden_echo, self.escapes, self.last_sent) = (VecDeque::new(), Escapes::default(), b'\n');
        self.files.interrupt();
        self.write(&[CTRL_C])?;
        self.ask_for_receipt()
    }

    /// Sends what may be sent, listens for a moment, and gives what there is to show.
    pub(super) fn exchange(&mut self) -> Result<Vec<u8>, Error> {
        self.send()?;
        let (heard, has_receipt) = self.listen()?;
        let Some(search) = &mut self.search else { return Ok(heard) };
        search.heard.extend(heard);
        if !has_receipt && search.stretch_began.elapsed() < PATIENCE {
            return Ok(Vec::new());
        }
        let heard = std::mem::take(&mut search.heard);
        if let Some(&(_, trouble)) = FAILED_TESTS.iter().find(|(message, _)| heard == message.as_bytes()) {
            return Err(Error::io(format!("use the chip on {}", self.name))(io::Error::other(trouble)));
        }
        let (is_text, has_interrupted) = (is_text(&heard), search.has_interrupted);
        search.stretch_began = Instant::now();
        search.has_heard_noise |= !is_text && !heard.is_empty();
        if has_receipt {
            self.search = None;
            complain(&format!("Connected to {}. Ctrl-C interrupts the chip and Ctrl-D leaves.\r", self.name));
        } else if is_text {
            // A program that prints is left to run.
        } else if has_interrupted {
            let has_heard_noise = search.has_heard_noise;
            return Err(self.no_chip(has_heard_noise));
        } else {
            search.has_interrupted = true;
            complain("No answer yet; sending Ctrl-C, in case a program is running.\r");
            self.interrupt()?;
        }
        Ok(if is_text { heard } else { Vec::new() })
    }

    fn no_chip(&self, has_heard_noise: bool) -> Error {
        let finding = if has_heard_noise { "what comes from the port is noise" } else { "the port is silent" };
        Error::io(format!("reach a chip on {}", self.name))(io::Error::other(format!(
            "{finding}\n\
             - Many boards have two serial ports, and the console is often the second.\n\
             - Load the bitstream with `eceval build --board BOARD --load`; most boards forget it without power.\n\
             - Close any other program that has the port open.\n\
             - The chip runs at {BAUD} baud, but one firmware of the Tang Nano 20K's USB bridge needs --baud {}.",
            4 * BAUD
        )))
    }

    /// Sends as much as the window allows.
    fn send(&mut self) -> Result<(), Error> {
        let mut bytes = Vec::new();
        while let Some(&byte) = self.unsent.front().filter(|_| !self.awaits_receipt) {
            let belongs_to_last = byte & 0xc0 == 0x80
                || self.last_sent == LITERAL_NEXT
                || self.escapes != Escapes::Outside
                || [self.last_sent, byte] == *b"\r\n";
            if self.files.has_input() && !belongs_to_last {
                break;
            }
            if self.unconfirmed >= WINDOW + if belongs_to_last { OVERRUN } else { 0 } {
                self.write(&bytes)?;
                return self.ask_for_receipt();
            }
            bytes.extend(self.unsent.pop_front());
            self.escapes.skips(byte);
            (self.unconfirmed, self.last_sent) = (self.unconfirmed + 1, byte);
        }
        self.write(&bytes)?;
        if self.files.has_input()
            && self.wants_input()?
            && let Some(answer) = self.files.answer()
        {
            self.write(&answer)?;
            self.ask_for_receipt()?;
        }
        Ok(())
    }

    fn ask_for_receipt(&mut self) -> Result<(), Error> {
        (self.awaits_receipt, self.unconfirmed) = (true, 0);
        self.write(&Receipt::REQUEST)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let written =
            self.port.set_timeout(PATIENCE).map_err(io::Error::from).and_then(|()| self.port.write_all(bytes));
        let restored = self.port.set_timeout(READ_TIMEOUT).map_err(io::Error::from);
        written.and(restored).map_err(self.lost())
    }

    /// Gives what the chip has sent for the user, and whether a receipt came too.
    fn listen(&mut self) -> Result<(Vec<u8>, bool), Error> {
        let mut buffer = [0; 1024];
        let count = match self.port.read(&mut buffer) {
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(0),
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            other => other,
        };
        let (mut shown, mut has_receipt) = (Vec::new(), false);
        for &byte in &buffer[..count.map_err(self.lost())?] {
            match self.receipt.hear(byte) {
                // No XOFF was ever due, so the chip has been reset, and a request that it held is gone.
                Heard::Byte(XON) if self.awaits_receipt && self.search.is_none() => {
                    self.files.reset();
                    self.ask_for_receipt()?;
                }
                Heard::Byte(XON | XOFF) | Heard::PartOfReceipt => {}
                Heard::Byte(byte) if !self.files.hear(byte, true) => {}
                Heard::Byte(byte) if self.hidden_echo.pop_front_if(|&mut next| next == byte).is_some() => {}
                Heard::Byte(byte) => {
                    // In a very long line a form can run before the echo is over, and the two cannot be told apart.
                    self.hidden_echo.clear();
                    shown.push(byte);
                }
                Heard::Receipt => (self.awaits_receipt, has_receipt) = (false, true),
            }
        }
        Ok((shown, has_receipt))
    }

    /// An unplugged board reads as a broken pipe, which must not pass for the quiet end of a pipeline.
    fn lost(&self) -> impl FnOnce(io::Error) -> Error + use<'a> {
        let name = self.name;
        move |cause| Error::io(format!("keep talking to {name}"))(io::Error::other(cause))
    }
}
