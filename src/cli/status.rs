//! The line that shows progress on a terminal, and the way to write anything else without disturbing it.
//!
//! The line is drawn where the cursor stands, and the cursor goes back there. So it can follow a line that the
//! program has not finished, and it leaves nothing behind.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossterm::cursor::{RestorePosition, SavePosition};
use crossterm::style::Print;
use crossterm::terminal::{Clear, ClearType, DisableLineWrap, EnableLineWrap};

/// Shorter work needs no explaining.
const PATIENCE: Duration = Duration::from_secs(2);
/// Output that keeps coming is progress enough.
const QUIET: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Status {
    text: String,
    /// `None` while the program is waiting for the user.
    busy_since: Option<Instant>,
    last_output: Option<Instant>,
    is_drawn: bool,
}

/// Whether the text has been looked at since it was last given.
static IS_STALE: AtomicBool = AtomicBool::new(true);

pub(super) fn is_shown() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The terminal then belongs to whatever the user is typing at the shell.
fn is_in_the_background() -> bool {
    #[cfg(unix)]
    return rustix::termios::tcgetpgrp(io::stderr()).is_ok_and(|front| front != rustix::process::getpgrp());
    #[cfg(not(unix))]
    false
}

fn status() -> MutexGuard<'static, Status> {
    static STATUS: LazyLock<Mutex<Status>> = LazyLock::new(|| {
        if is_shown() {
            std::thread::spawn(keep_drawing);
        }
        Mutex::default()
    });
    STATUS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_drawing() {
    loop {
        std::thread::sleep(TICK);
        status().draw();
        IS_STALE.store(true, Ordering::Relaxed);
    }
}

// With standard error gone there is nobody to show anything to, so failures to write are let pass.
impl Status {
    fn draw(&mut self) {
        let Some(busy) = self.busy_since.map(|since| since.elapsed()) else { return };
        if busy < PATIENCE || self.last_output.is_some_and(|when| when.elapsed() < QUIET) || is_in_the_background() {
            return;
        }
        let line = format!(" [{} s] {}", busy.as_secs(), self.text.replace(char::is_control, "?"));
        let (mut bytes, rest) = (Vec::new(), Clear(ClearType::UntilNewLine));
        let _ =
            crossterm::queue!(bytes, SavePosition, rest, DisableLineWrap, Print(line), EnableLineWrap, RestorePosition);
        self.is_drawn = io::stderr().write_all(&bytes).is_ok();
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            let _ = crossterm::execute!(io::stderr(), Clear(ClearType::UntilNewLine));
        }
    }
}

/// Says what the program is now doing.
pub(super) fn say(text: impl Into<String>) {
    let mut status = status();
    status.text = text.into();
    status.busy_since.get_or_insert_with(Instant::now);
}

/// Like [`say`], for a loop: the text is made only as often as it can be drawn.
pub(super) fn update(text: impl FnOnce() -> String) {
    if IS_STALE.swap(false, Ordering::Relaxed) {
        say(text());
    }
}

/// The work is over, or the program is waiting for the user.
pub(super) fn rest() {
    let mut status = status();
    status.erase();
    status.busy_since = None;
}

/// Writes to `stream` with the line out of the way.
fn write_past(mut stream: impl Write, is_terminal: bool, bytes: &[u8]) -> io::Result<usize> {
    let mut status = status();
    status.erase();
    if is_terminal {
        status.last_output = Some(Instant::now());
    }
    stream.write_all(bytes).and_then(|()| stream.flush()).map(|()| bytes.len())
}

/// Standard output, with no buffer.
pub(super) struct Stdout;

/// Standard error, with no buffer.
pub(super) struct Stderr;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
        write_past(io::stdout(), *IS_TERMINAL, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_past(io::stderr(), true, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
