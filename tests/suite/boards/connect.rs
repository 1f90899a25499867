//! `connect`, with a pseudo-terminal for the board's serial port.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::pty::{Terminal, serial_line};
use crate::support::{ECEVAL, FACTORIAL, Finished, run};

fn connect(port: &str, file: &str, typed: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("program.scm"), file).unwrap();
    run("timeout", folder.path(), &["60", ECEVAL, "connect", port, "program.scm"], typed.as_bytes())
}

/// The model at the far end of a serial line.
struct Board {
    model: Child,
    port: String,
    _held: File,
}

impl Board {
    fn new(options: &[&str]) -> Self {
        let (board, port, _held) = serial_line();
        let mut model = Command::new(ECEVAL);
        model.args(["repl", "--board", "tangnano9k"]).args(options);
        let model = model.stdin(board.try_clone().unwrap()).stdout(Stdio::from(board)).spawn().unwrap();
        Self { model, port, _held }
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.model.kill().and_then(|()| self.model.wait()).unwrap();
    }
}

fn connect_to_model(options: &[&str], file: &str, typed: &str) -> Finished {
    connect(&Board::new(options).port, file, typed)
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

#[test]
fn noise_is_not_taken_for_a_chip() {
    let (mut board, port, _held) = serial_line();
    let sender = std::thread::spawn(move || connect(&port, "(+ 1 2)", ""));
    board.read_exact(&mut [0; 2]).unwrap();
    board.write_all(b"\xf8").unwrap();
    let finished = sender.join().unwrap();
    assert!(finished.status == 2 && !finished.stderr.contains("Connected"), "{}", finished.stderr);
    assert!(finished.stderr.contains("noise") && finished.stderr.contains("--baud 460800"), "{}", finished.stderr);
}

#[test]
fn the_port_is_set_to_the_rate_that_is_asked_for() {
    let (mut board, port, held) = serial_line();
    let sender = std::thread::spawn(move || run(ECEVAL, Path::new("."), &["connect", &port, "--baud", "460800"], b""));
    board.read_exact(&mut [0; 2]).unwrap();
    assert_eq!(rustix::termios::tcgetattr(&held).unwrap().output_speed(), 460_800);
    board.write_all(b"\x1f\x08 \x08").unwrap();
    assert_eq!(sender.join().unwrap().status, 0);
}

#[test]
fn a_program_that_prints_is_left_to_run_and_a_reset_does_not_stall_the_line() {
    let (mut board, port, _held) = serial_line();
    let sender = std::thread::spawn(move || connect(&port, "1", ""));
    let mut heard = [0; 4];
    board.read_exact(&mut heard[..2]).unwrap();
    for _ in 0..10 {
        board.write_all(b"tick\r\n").unwrap();
        std::thread::sleep(std::time::Duration::from_millis(300));
    }
    board.write_all(b"\x1f\x08 \x08").unwrap();
    board.read_exact(&mut heard).unwrap();
    assert_eq!(&heard, b"1\n\x1f\x7f", "no Ctrl-C came first");

    board.write_all(b"\x11").unwrap();
    board.read_exact(&mut heard[..2]).unwrap();
    board.write_all(b"\x1f\x08 \x08").unwrap();
    let finished = sender.join().unwrap();
    assert_eq!((finished.status, finished.stdout), (0, "tick\r\n".repeat(10)));
}

#[test]
fn a_terminal_gets_the_line_editor() {
    let (board, home) = (Board::new(&[]), tempfile::tempdir().unwrap());
    fs::write(home.path().join("program.scm"), FACTORIAL).unwrap();
    let mut terminal = Terminal::open(home.path(), &["connect", &board.port, "program.scm"]);
    terminal.wait_for_editor();
    assert_eq!(terminal.enter("(factorial\r5)\x1b[D\x7f4\x05\r"), "24");
    assert_eq!(terminal.enter("\x1b[A\r"), "24");
    assert_eq!(terminal.enter("\x03"), "interrupted");

    terminal.press("\x1b[200~'first\n\n;;; EC\n'second\x1b[201~\r");
    let answers =
        "\n\n;;; EC-Eval value:\nfirst\n\n;;; EC-Eval input:\n\n;;; EC-Eval value:\nsecond\n\n;;; EC-Eval input:\n";
    let screen = terminal.wait_for_editor().replace("\x1b[?2004l", "");
    assert!(screen.ends_with(answers), "no echo is shown: {screen:?}");

    terminal.press("(define (spin) (spin)) (display 'spinning) (spin)\r");
    terminal.wait_for("spinning\n");
    assert_eq!(terminal.enter("\x03"), "interrupted");
    terminal.press("\x04");
    assert_eq!(terminal.finish().0, 0);
}

#[test]
fn ctrl_d_leaves_a_busy_board_to_run() {
    let (board, home) = (Board::new(&[]), tempfile::tempdir().unwrap());
    let mut terminal = Terminal::open(home.path(), &["connect", &board.port]);
    terminal.wait_for_editor();
    terminal.press("(define (spin) (spin)) (display 'spinning) (spin)\r");
    terminal.wait_for("spinning\n");
    terminal.press("\x04");
    let (status, rest) = terminal.finish();
    assert!(status == 0 && !rest.contains("interrupted"), "{rest:?}");
}
