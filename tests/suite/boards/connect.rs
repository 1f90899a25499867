//! `connect`, with a pseudo-terminal for the board's serial port.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use crate::support::{ECEVAL, FACTORIAL, Finished, run};

/// The board's end, the name of the other, and a handle that keeps the line up meanwhile.
fn serial_line() -> (File, String, File) {
    let board = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&board).and_then(|()| unlockpt(&board)).unwrap();
    let name = ptsname(&board, Vec::new()).unwrap().into_string().unwrap();
    let held = rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    let mut settings = tcgetattr(&held).unwrap();
    settings.make_raw();
    tcsetattr(&held, OptionalActions::Now, &settings).unwrap();
    (board.into(), name, held.into())
}

fn connect(port: &str, file: &str, typed: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("program.scm"), file).unwrap();
    run("timeout", folder.path(), &["60", ECEVAL, "connect", port, "program.scm"], typed.as_bytes())
}

/// The model is at the far end, started with `options`.
fn connect_to_model(options: &[&str], file: &str, typed: &str) -> Finished {
    let (board, port, _held) = serial_line();
    let mut model = Command::new(ECEVAL);
    model.args(["repl", "--board", "tangnano9k"]).args(options);
    let mut model = model.stdin(board.try_clone().unwrap()).stdout(Stdio::from(board)).spawn().unwrap();
    let finished = connect(&port, file, typed);
    model.kill().and_then(|()| model.wait()).unwrap();
    finished
}

#[test]
fn files_go_first_and_then_what_is_typed() {
    let long_line = format!("(define text \"{}\")", "é".repeat(150));
    let file = format!("{FACTORIAL}\r\n(define n 0)\n{long_line}\n{}", "(set! n (+ n 1))\n".repeat(100));
    let finished = connect_to_model(&[], &file, "(list n (factorial 5) text)");
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    assert!(finished.stdout.contains(&format!("value:\r\n(100 120 \"{}\")", "é".repeat(150))), "{}", finished.stdout);
    assert!(!finished.stdout.contains(['\x1f', '\x08']), "receipts are not shown");
}

#[test]
fn a_chip_that_is_silently_busy_is_interrupted() {
    let finished = connect_to_model(&["--boot", "examples/blink.scm"], "(+ 20 22)", "");
    assert!(finished.stdout.contains("interrupted") && finished.stdout.contains("value:\r\n42"), "{}", finished.stdout);
}

#[test]
fn a_chip_that_stops_reading_is_not_overrun() {
    let (mut board, port, held) = serial_line();
    let sender = std::thread::spawn(move || connect(&port, &"(display 1)\n".repeat(500), ""));
    let mut buffer = [0; 8192];
    board.read_exact(&mut buffer[..2]).unwrap();
    board.write_all(b"\x1f\x08 \x08").unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    let queued = board.read(&mut buffer).unwrap();
    assert!((100..256).contains(&queued), "{queued} bytes were sent to a chip that took none");

    drop((board, held));
    let unplugged = sender.join().unwrap();
    assert!(unplugged.status == 2 && unplugged.stderr.contains("cannot keep talking to"), "{}", unplugged.stderr);
}

#[test]
fn javascript_is_parsed_before_it_is_sent() {
    let (mut board, port, held) = serial_line();
    let arguments =
        move || run("timeout", Path::new("."), &["60", ECEVAL, "connect", &port, "--machine", "js"], b"f(1);\n");
    let sender = std::thread::spawn(arguments);
    let expected = b"(application (name f) ((literal 1)))\n";
    let mut heard = vec![0; expected.len()];
    board.read_exact(&mut heard[..2]).unwrap();
    board.write_all(b"\x1f\x08 \x08").unwrap();
    board.read_exact(&mut heard).unwrap();
    assert_eq!(heard, expected);
    drop((board, held));
    sender.join().unwrap();
}

#[test]
fn a_silent_or_missing_port_gets_advice() {
    let (_board, port, _held) = serial_line();
    let silent = connect(&port, "", "");
    assert!(silent.status == 2 && silent.stderr.contains("the console is often the second"), "{}", silent.stderr);
    let missing = run(ECEVAL, Path::new("."), &["connect", "no-such-port"], b"");
    assert!(missing.status == 2 && missing.stderr.contains("cannot open no-such-port"), "{}", missing.stderr);
}
