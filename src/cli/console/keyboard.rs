//! Standard input, a key at a time.

use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{Receiver, sync_channel};

use crate::Error;

/// While this lives, a terminal is raw: the chip does the echo and the editing. The channel closes with the input.
pub(super) struct Keyboard {
    pub(super) keys: Receiver<Vec<u8>>,
    pub(super) is_terminal: bool,
}

impl Keyboard {
    pub(super) fn open() -> Result<Self, Error> {
        let is_terminal = io::stdin().is_terminal();
        if is_terminal {
            crossterm::terminal::enable_raw_mode().map_err(Error::io("set up the terminal"))?;
        }
        let (sender, keys) = sync_channel(16);
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = io::stdin().read(&mut buffer) {
                if sender.send(buffer[..count].to_vec()).is_err() {
                    break;
                }
            }
        });
        Ok(Self { keys, is_terminal })
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if self.is_terminal {
            // A terminal that has gone away needs no restoring.
            let _ = crossterm::terminal::disable_raw_mode();
        }
    }
}
