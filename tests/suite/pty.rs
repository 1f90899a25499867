//! Pseudo-terminals: one for a user to sit at, and one for a board's serial port.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize};

use crate::support::ECEVAL;

/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
/// The line editor asks for bracketed pasting each time that it begins to read.
const EDITOR_IS_READY: &str = "\x1b[?2004h";

/// The far end, the name of the near end, and the near end.
fn pair() -> (File, String, File) {
    let far = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&far).and_then(|()| unlockpt(&far)).unwrap();
    let name = ptsname(&far, Vec::new()).unwrap().into_string().unwrap();
    let near = rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    (far.into(), name, near.into())
}

/// The board's end, the name of the other, and a handle that keeps the line up meanwhile.
pub(crate) fn serial_line() -> (File, String, File) {
    let (board, name, held) = pair();
    let mut settings = tcgetattr(&held).unwrap();
    settings.make_raw();
    tcsetattr(&held, OptionalActions::Now, &settings).unwrap();
    (board, name, held)
}

/// `eceval` on a terminal of its own, with `home` as its folder and the home of its history.
pub(crate) struct Terminal {
    keys: File,
    program: Child,
    screen: Receiver<Vec<u8>>,
    /// What has come since the last thing that was waited for.
    unread: String,
}

impl Terminal {
    pub(crate) fn open(home: &Path, arguments: &[&str]) -> Self {
        Self::of_kind("xterm", home, arguments)
    }

    pub(crate) fn of_kind(kind: &str, home: &Path, arguments: &[&str]) -> Self {
        let (keys, _, near) = pair();
        tcsetwinsize(&keys, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let mut command = Command::new("setsid");
        command.args(["--ctty", ECEVAL]).args(arguments).current_dir(home);
        command.env("TERM", kind).env("XDG_STATE_HOME", home).env_remove("NO_COLOR");
        command.stdin(near.try_clone().unwrap()).stdout(near.try_clone().unwrap()).stderr(near);
        let (program, (sender, screen), mut far) = (command.spawn().unwrap(), channel(), keys.try_clone().unwrap());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = far.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self { keys, program, screen, unread: String::new() }
    }

    pub(crate) fn press(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
    }

    pub(crate) fn hang_up(&mut self) {
        kill_process(Pid::from_child(&self.program), Signal::HUP).unwrap();
    }

    /// Gives what came before `text`. Carriage returns are left out.
    #[track_caller]
    pub(crate) fn wait_for(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.to_owned();
                self.unread = after.to_owned();
                return before;
            }
            let bytes = self.screen.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let Ok(bytes) = bytes else { panic!("no {text:?} in {:?}", self.unread) };
            self.take_in(&bytes);
        }
    }

    fn take_in(&mut self, bytes: &[u8]) {
        self.unread += &String::from_utf8_lossy(bytes).replace('\r', "");
    }

    /// Gives what came before the editor was ready.
    #[track_caller]
    pub(crate) fn wait_for_editor(&mut self) -> String {
        self.wait_for(EDITOR_IS_READY)
    }

    /// Types at the line editor, and gives the last value or error before it is ready again.
    #[track_caller]
    pub(crate) fn enter(&mut self, keys: &str) -> String {
        self.press(keys);
        let screen = self.wait_for_editor();
        let answer = screen.rsplit(";;; ").nth(1).and_then(|answer| answer.split_once('\n'));
        answer.unwrap_or_else(|| panic!("no answer in {screen:?}")).1.trim().to_owned()
    }

    /// Waits for the program to end, which must leave the terminal as it found it. Gives its status and its last words.
    #[track_caller]
    pub(crate) fn finish(&mut self) -> (i32, String) {
        loop {
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.take_in(&bytes),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => panic!("it did not end, after {:?}", self.unread),
            }
        }
        assert!(tcgetattr(&self.keys).unwrap().local_modes.contains(LocalModes::ECHO | LocalModes::ICANON));
        (self.program.wait().unwrap().code().expect("killed by a signal"), std::mem::take(&mut self.unread))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.program.kill().and_then(|()| self.program.wait());
    }
}
