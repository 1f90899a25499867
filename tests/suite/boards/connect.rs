//! `connect`, with a pseudo-terminal for the board's serial port.

use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use eceval_machines::{Config, build, built_in};
use eceval_sim::{Event, Host, Model};

use crate::load::folder_with;
use crate::pty::{Terminal, serial_line};
use crate::support::{ECEVAL, FACTORIAL, Finished, run};

fn connect(port: &str, file: &str, typed: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("program.scm"), file).unwrap();
    run("timeout", folder.path(), &["60", ECEVAL, "connect", port, "program.scm"], typed.as_bytes())
}

/// The model at the far end of a serial line, with no host of its own.
struct Board {
    port: String,
    is_on: Arc<AtomicBool>,
    _held: File,
}

impl Board {
    fn new(boot_program: Option<&str>) -> Self {
        let (mut line, port, _held) = serial_line();
        let boot_program = boot_program.map(|path| fs::read_to_string(path).unwrap());
        let design = build(&built_in("book").unwrap(), &Config { boot_program, ..Config::portable() }).unwrap();
        let design = Arc::new(design);
        let mut chip = Host::new(design.clone(), Box::new(Model::new(design))).unwrap();

        let (receiver, (sender, typed)) = (line.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            BufReader::new(receiver).bytes().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        let board = Self { port, is_on: Arc::new(true.into()), _held };
        let is_on = board.is_on.clone();
        thread::spawn(move || {
            while is_on.load(Ordering::Relaxed) {
                typed.try_iter().for_each(|byte| if byte == 3 { chip.interrupt() } else { chip.queue([byte]) });
                match chip.advance(10_000).unwrap() {
                    Event::Sent { byte, .. } => drop(line.write_all(&[byte])),
                    Event::Starved => thread::sleep(Duration::from_millis(1)),
                    _ => {}
                }
            }
        });
        board
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.is_on.store(false, Ordering::Relaxed);
    }
}

fn connect_to_model(boot_program: Option<&str>, file: &str, typed: &str) -> Finished {
    connect(&Board::new(boot_program).port, file, typed)
}

#[test]
fn files_go_first_and_then_what_is_typed() {
    let long_line = format!("(define text \"{}\")", "é".repeat(150));
    let file = format!("{FACTORIAL}\r\n(define n 0)\n{long_line}\n{}", "(set! n (+ n 1))\n".repeat(100));
    let finished = connect_to_model(None, &file, "(list n (factorial 5) text)");
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    assert!(finished.stdout.contains(&format!("value:\r\n(100 120 \"{}\")", "é".repeat(150))), "{}", finished.stdout);
    assert!(!finished.stdout.contains(['\x1f', '\x08']), "receipts are not shown");
}

#[test]
fn a_chip_that_is_silently_busy_is_interrupted() {
    let finished = connect_to_model(Some("examples/blink.scm"), "(+ 20 22)", "");
    assert!(finished.stdout.contains("interrupted") && finished.stdout.contains("value:\r\n42"), "{}", finished.stdout);
}

#[test]
fn a_chip_that_stops_reading_is_not_overrun() {
    let (mut board, port, held) = serial_line();
    let sender = thread::spawn(move || connect(&port, &"(display 1)\n".repeat(500), ""));
    let mut buffer = [0; 8192];
    board.read_exact(&mut buffer[..2]).unwrap();
    board.write_all(b"\x1f\x08 \x08").unwrap();
    thread::sleep(Duration::from_secs(1));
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
    let sender = thread::spawn(arguments);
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
    let sender = thread::spawn(move || connect(&port, "(+ 1 2)", ""));
    board.read_exact(&mut [0; 2]).unwrap();
    board.write_all(b"\xf8").unwrap();
    let finished = sender.join().unwrap();
    assert!(finished.status == 2 && !finished.stderr.contains("Connected"), "{}", finished.stderr);
    assert!(finished.stderr.contains("noise") && finished.stderr.contains("--baud 460800"), "{}", finished.stderr);
}

#[test]
fn the_port_is_set_to_the_rate_that_is_asked_for() {
    let (mut board, port, held) = serial_line();
    let sender = thread::spawn(move || run(ECEVAL, Path::new("."), &["connect", &port, "--baud", "460800"], b""));
    board.read_exact(&mut [0; 2]).unwrap();
    assert_eq!(rustix::termios::tcgetattr(&held).unwrap().output_speed(), 460_800);
    board.write_all(b"\x1f\x08 \x08").unwrap();
    assert_eq!(sender.join().unwrap().status, 0);
}

#[test]
fn a_program_that_prints_is_left_to_run_and_a_reset_does_not_stall_the_line() {
    let (mut board, port, _held) = serial_line();
    let sender = thread::spawn(move || connect(&port, "1", ""));
    let mut heard = [0; 4];
    board.read_exact(&mut heard[..2]).unwrap();
    for _ in 0..10 {
        board.write_all(b"tick\r\n").unwrap();
        thread::sleep(Duration::from_millis(300));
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
    let (board, home) = (Board::new(None), tempfile::tempdir().unwrap());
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
    let (board, home) = (Board::new(None), tempfile::tempdir().unwrap());
    let mut terminal = Terminal::open(home.path(), &["connect", &board.port]);
    terminal.wait_for_editor();
    terminal.press("(define (spin) (spin)) (display 'spinning) (spin)\r");
    terminal.wait_for("spinning\n");
    terminal.press("\x04");
    let (status, rest) = terminal.finish();
    assert!(status == 0 && !rest.contains("interrupted"), "{rest:?}");
}

#[test]
fn files_are_served_only_from_the_current_folder_and_beside_those_given() {
    let counts = "(set! n (+ n 1)) ; é\n".repeat(30);
    let folder = folder_with(&[
        ("here/near.scm", "(display 'near)\n(car 1)"),
        ("given/main.scm", &format!("(define n 0) (load \"lib/part\") (display n)\n{counts}(display (list n))")),
        ("given/lib/part.scm", &format!("(set! n 100) (display \"{}\")", "é".repeat(300))),
        ("secret.scm", "(display 'leaked)"),
    ]);
    std::os::unix::fs::symlink("../secret.scm", folder.path().join("here/link.scm")).unwrap();
    let board = Board::new(None);
    let arguments = ["60", ECEVAL, "connect", &board.port, "../given/main.scm"];
    let typed = b"(load \"near\")\r\n(load \"../secret\") (load \"link\") 'last\r\n";
    let Finished { status, stdout, stderr } = run("timeout", &folder.path().join("here"), &arguments, typed);
    assert_eq!(status, 0, "{stderr}");
    for expected in [&"é".repeat(300), "\n100\r\n", "\n(130)\r\n", "near\r\n;;; EC-Eval error:", "value:\r\nlast"] {
        assert!(stdout.contains(expected), "no {expected:?} in {stdout}");
    }
    assert_eq!([stdout.matches("no such file under").count(), stdout.matches("; é").count()], [2, 30], "{stdout}");
    assert!(!stdout.contains("leaked") && !stdout.contains("(car 1)") && !stdout.contains('\u{fffd}'), "{stdout}");
    assert!(stderr.contains("The load stopped at near.scm:2."), "{stderr}");
}

#[test]
fn a_load_is_interrupted_like_any_form() {
    let (board, home) =
        (Board::new(None), folder_with(&[("spin.scm", "(display \"spinning\n\")\n(let spin () (spin))")]));
    let mut terminal = Terminal::open(home.path(), &["connect", &board.port]);
    terminal.wait_for_editor();
    terminal.press("(load \"spin\") 'dropped\r");
    terminal.wait_for("spinning\n");
    terminal.press("\x03");
    assert!(terminal.wait_for_editor().contains("interrupted"));
    assert_eq!(terminal.enter("(+ 1 2)\r"), "3");
}

#[test]
fn a_chip_that_has_failed_its_test_is_not_taken_for_a_silent_port() {
    let (mut line, port, _held) = serial_line();
    let _chip = thread::spawn(move || {
        line.read_exact(&mut [0]).and_then(|()| line.write_all(b"flash test failed\r\n")).map(|()| line)
    });
    let finished = connect(&port, "", "");
    assert!(finished.status == 2 && finished.stderr.contains("the flash does not hold"), "{}", finished.stderr);
}
