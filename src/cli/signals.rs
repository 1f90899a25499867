//! Ctrl-C and its kin, as flags that the program looks at when it can stop cleanly.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::Error;

/// The number of the last signal, or zero.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// `timeout` sends its signal twice at once, and that is no sign of impatience.
const GRACE: Duration = Duration::from_secs(1);

fn catch(signal: c_int) -> Result<(), Error> {
    flag::register_usize(signal, CAUGHT.clone(), signal as usize).map(drop).map_err(Error::io("catch Ctrl-C"))
}

/// The signal for a terminal that has gone. `nohup` leaves the program no terminal, and has it ignore that signal.
fn hang_up() -> Option<c_int> {
    #[cfg(unix)]
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        return Some(signal_hook::consts::SIGHUP);
    }
    None
}

/// From now on, a request to end the program waits for [`ending`] to be asked. A second one does not wait.
pub(super) fn defer_ending() -> Result<(), Error> {
    let is_insisted_on = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
        flag::register_conditional_default(signal, is_insisted_on.clone()).map_err(Error::io("catch Ctrl-C"))?;
        catch(signal)?;
    }
    std::thread::spawn(move || {
        while ending().is_none() {
            std::thread::sleep(GRACE / 10);
        }
        std::thread::sleep(GRACE);
        is_insisted_on.store(true, Ordering::Relaxed);
    });
    Ok(())
}

/// If the program has been asked to end, the exit status that a shell expects of it.
pub(super) fn ending() -> Option<u8> {
    let signal = CAUGHT.load(Ordering::Relaxed);
    (signal != 0).then_some(128 + signal as u8)
}

/// From now on Ctrl-C is meant for the chip, and [`take_interrupt`] tells of it.
pub(super) fn catch_interrupts() -> Result<(), Error> {
    catch(SIGINT)
}

pub(super) fn take_interrupt() -> bool {
    ending().is_some() && CAUGHT.swap(0, Ordering::Relaxed) != 0
}
