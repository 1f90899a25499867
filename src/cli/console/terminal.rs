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

/// Whether Ctrl-D is the only key that waits: the terminal then has something to read, and it is no bytes long.
pub(super) fn is_at_end() -> bool {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let keys = io::stdin();
        let is_ready = poll(&mut [PollFd::new(&keys, PollFlags::IN)], Some(&Timespec::default())) == Ok(1);
        is_ready && rustix::io::ioctl_fionread(&keys) == Ok(0) && rustix::io::read(&keys, &mut [0]) == Ok(0)
    }
    #[cfg(not(unix))]
    false
}

/// What Ctrl-D does while the chip is busy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) enum CtrlD {
    /// It waits for the editor, like any other key.
    Waits,
    /// It ends the program, and the chip, which is a real one, runs on.
    Leaves,
}

/// While this lives, keys that are typed as the chip works wait for the editor, unseen and unchanged. Ctrl-C is a signal.
pub(super) struct Quiet {
    #[cfg(unix)]
    before: Termios,
}

impl Quiet {
    #[cfg(unix)]
    pub(super) fn begin(ctrl_d: CtrlD) -> io::Result<Self> {
        let before = termios::tcgetattr(io::stdin())?;
        let mut quiet = before.clone();
        quiet.local_modes = (quiet.local_modes | LocalModes::ISIG) - LocalModes::ECHO;
        // Only a terminal that gathers lines shows Ctrl-D without giving up the keys before it.
        quiet.local_modes.set(LocalModes::ICANON, ctrl_d == CtrlD::Leaves);
        if ctrl_d == CtrlD::Waits {
            quiet.special_codes[SpecialCodeIndex::VMIN] = 1;
        }
        termios::tcsetattr(io::stdin(), OptionalActions::Drain, &quiet)?;
        Ok(Self { before })
    }

    #[cfg(not(unix))]
    pub(super) fn begin(_: CtrlD) -> io::Result<Self> {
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
