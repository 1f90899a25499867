//! `eceval connect`: a terminal for a real board.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::TryRecvError;
use std::time::{Duration, Instant};

use eceval_controller_synth::Machine;
use eceval_datapath::keys::{CTRL_C, END_OF_INPUT, LITERAL_NEXT, XOFF, XON, literally};
use eceval_rtl_out::board::BAUD;
use eceval_sim::{Heard, Receipt};
use serialport::SerialPort;

use crate::Error;
use crate::cli::terminal::Keyboard;
use crate::cli::typist::Typist;
use crate::cli::{complain, write_failed};
use crate::javascript::{for_reader, speaks_javascript};
use crate::text_file::Text;

/// The bytes sent before waiting for a receipt. The chip's queue holds 512, so no delay in a USB bridge, which can
/// make XOFF come too late, can overrun it.
const WINDOW: usize = 200;
const PATIENCE: Duration = Duration::from_secs(2);
/// Short enough that typing feels immediate.
const READ_TIMEOUT: Duration = Duration::from_millis(10);
const FLOW_CONTROL: [u8; 2] = [XON, XOFF];

fn bytes_for_chip(file: &Text) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    for (number, line) in (1..).zip(file.text.lines()) {
        for byte in line.bytes() {
            if byte == CTRL_C || FLOW_CONTROL.contains(&byte) {
                let name = &file.name;
                return Err(Error::options(format!(
                    "{name}:{number}: the serial line cannot carry the byte {byte:#04x}"
                )));
            }
            bytes.extend(literally(byte));
        }
        bytes.push(b'\n');
    }
    Ok(bytes)
}

pub(super) fn connect(port: &str, files: &[PathBuf], machine: &Machine) -> Result<(), Error> {
    let mut unsent = VecDeque::new();
    for path in files {
        let file = Text::read(path)?;
        file.warning.iter().for_each(|warning| complain(&format!("warning: {warning}")));
        unsent.extend(bytes_for_chip(&for_reader(machine, file))?);
    }
    let mut line = Line::open(port)?;
    line.greet()?;
    complain(&format!("Connected to {port}. Ctrl-C interrupts the chip and Ctrl-D leaves."));

    let keyboard = Keyboard::open()?;
    let mut typist = Typist::new(speaks_javascript(machine));
    let mut has_ended = false;
    loop {
        // A pipe is read no faster than the chip takes it.
        if !has_ended && (keyboard.is_terminal || unsent.is_empty()) {
            match keyboard.keys.try_recv() {
                Ok(keys) if keyboard.is_terminal && keys.contains(&END_OF_INPUT) => return Ok(()),
                Ok(keys) if keys.contains(&CTRL_C) => {
                    unsent.clear();
                    typist.discard();
                    line.interrupt()?;
                }
                Ok(keys) => unsent.extend(typist.keys(&keys)?),
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => {
                    has_ended = true;
                    unsent.extend(typist.keys(&[END_OF_INPUT])?.into_iter().filter(|&byte| byte != END_OF_INPUT));
                    unsent.extend((line.last_sent != b'\n').then_some(b'\n'));
                }
            }
        }
        line.send(&mut unsent)?;
        if has_ended && unsent.is_empty() && !line.awaits_receipt {
            if line.unconfirmed == 0 {
                return Ok(());
            }
            line.ask_for_receipt()?;
        }
        line.listen()?;
    }
}

struct Line<'a> {
    name: &'a str,
    port: Box<dyn SerialPort>,
    receipt: Receipt,
    awaits_receipt: bool,
    /// Bytes sent since the last request for a receipt.
    unconfirmed: usize,
    last_sent: u8,
}

impl<'a> Line<'a> {
    fn open(name: &'a str) -> Result<Self, Error> {
        let port = serialport::new(name, BAUD).timeout(READ_TIMEOUT).open().map_err(|error| {
            let advice = match error.kind() {
                serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => "on Linux, join the `dialout` group",
                _ => "a board's port is named like /dev/ttyUSB1 or COM4, and no other program may have it open",
            };
            Error::io(format!("open {name}"))(io::Error::other(format!("{error}; {advice}")))
        })?;
        Ok(Self { name, port, receipt: Receipt::default(), awaits_receipt: false, unconfirmed: 0, last_sent: b'\n' })
    }

    /// Waits for any sign of a chip.
    fn greet(&mut self) -> Result<(), Error> {
        self.ask_for_receipt()?;
        if self.hears_anything()? {
            return Ok(());
        }
        complain("No answer yet; sending Ctrl-C, in case a program is running.");
        self.interrupt()?;
        self.ask_for_receipt()?;
        if self.hears_anything()? {
            return Ok(());
        }
        Err(Error::io(format!("reach a chip on {}", self.name))(io::Error::other(
            "the port is silent\n\
             - Many boards have two serial ports, and the console is often the second.\n\
             - Load the bitstream with `eceval build --board BOARD --load`; most boards forget it without power.\n\
             - Close any other program that has the port open.",
        )))
    }

    fn hears_anything(&mut self) -> Result<bool, Error> {
        let began = Instant::now();
        while began.elapsed() < PATIENCE {
            if self.listen()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Sends as much as the window allows.
    fn send(&mut self, unsent: &mut VecDeque<u8>) -> Result<(), Error> {
        let mut bytes = Vec::new();
        while let Some(&byte) = unsent.front().filter(|_| !self.awaits_receipt) {
            let belongs_to_last =
                byte & 0xc0 == 0x80 || self.last_sent == LITERAL_NEXT || [self.last_sent, byte] == *b"\r\n";
            if self.unconfirmed >= WINDOW + if belongs_to_last { 8 } else { 0 } {
                self.write(&bytes)?;
                return self.ask_for_receipt();
            }
            bytes.extend(unsent.pop_front());
            (self.unconfirmed, self.last_sent) = (self.unconfirmed + 1, byte);
        }
        self.write(&bytes)
    }

    fn ask_for_receipt(&mut self) -> Result<(), Error> {
        (self.awaits_receipt, self.unconfirmed) = (true, 0);
        self.write(&Receipt::REQUEST)
    }

    /// The chip empties its queue, and with it any request for a receipt.
    fn interrupt(&mut self) -> Result<(), Error> {
        (self.awaits_receipt, self.unconfirmed) = (false, 1);
        self.write(&[CTRL_C])
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let written =
            self.port.set_timeout(PATIENCE).map_err(io::Error::from).and_then(|()| self.port.write_all(bytes));
        let restored = self.port.set_timeout(READ_TIMEOUT).map_err(io::Error::from);
        written.and(restored).map_err(self.lost())
    }

    /// Shows what the chip has sent, and says whether there was anything.
    fn listen(&mut self) -> Result<bool, Error> {
        let mut buffer = [0; 1024];
        let count = match self.port.read(&mut buffer) {
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => return Ok(false),
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            other => other,
        };
        let mut shown = Vec::new();
        for &byte in buffer[..count.map_err(self.lost())?].iter().filter(|byte| !FLOW_CONTROL.contains(byte)) {
            match self.receipt.hear(byte) {
                Heard::Byte(byte) => shown.push(byte),
                Heard::PartOfReceipt => {}
                Heard::Receipt => self.awaits_receipt = false,
            }
        }
        let mut out = io::stdout();
        out.write_all(&shown).and_then(|()| out.flush()).map_err(write_failed)?;
        Ok(true)
    }

    /// An unplugged board reads as a broken pipe, which must not pass for the quiet end of a pipeline.
    fn lost(&self) -> impl FnOnce(io::Error) -> Error + use<'a> {
        let name = self.name;
        move |cause| Error::io(format!("keep talking to {name}"))(io::Error::other(cause))
    }
}
