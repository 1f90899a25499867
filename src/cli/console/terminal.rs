//! The terminal under the line editor.

use std::io::{self, IsTerminal};

#[cfg(unix)]
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

/// Whether the user sits at a terminal that a line editor can draw on, and whose Ctrl-C reaches this program.
pub(super) fn can_edit() -> bool {
    #[cfg(unix)]
    if termios::tcgetpgrp(io::stdin()) != Ok(rustix::process::getpgrp()) {
        return false;
    }
    let is_plain = std::env::var("TERM").is_ok_and(|name| ["dumb", "emacs", "cons25"].contains(&name.as_str()));
    io::stdin().is_terminal() && io::stdout().is_terminal() && !is_plain
}

/// While this lives, keys that are typed as the chip works wait for the editor, unseen and unchanged. Ctrl-C is a signal.
pub(super) struct Quiet {
    #[cfg(unix)]
    before: Termios,
}

impl Quiet {
    #[cfg(unix)]
    pub(super) fn begin() -> io::Result<Self> {
        let before = termios::tcgetattr(io::stdin())?;
        let mut quiet = before.clone();
        quiet.local_modes = (quiet.local_modes | LocalModes::ISIG) - LocalModes::ICANON - LocalModes::ECHO;
        quiet.special_codes[SpecialCodeIndex::VMIN] = 1;
        termios::tcsetattr(io::stdin(), OptionalActions::Drain, &quiet)?;
        Ok(Self { before })
    }

    #[cfg(not(unix))]
    pub(super) fn begin() -> io::Result<Self> {
        Ok(Self {})
    }
}

#[cfg(unix)]
impl Drop for Quiet {
    fn drop(&mut self) {
        // A terminal that has gone away needs no restoring.
        let _ = termios::tcsetattr(io::stdin(), OptionalActions::Drain, &self.before);
    }
}
