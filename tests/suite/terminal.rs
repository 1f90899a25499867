//! The program as someone at a terminal meets it: the line editor, Ctrl-C, and progress.

use std::fs;

use tempfile::TempDir;

use crate::pty::Terminal;
use crate::support::{ECEVAL, FACTORIAL, run};

const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const SPIN: &str = "(define (spin) (spin)) (begin (display 'spinning) (newline) (spin))";

fn repl(options: &[&str]) -> (Terminal, TempDir) {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &[&["repl", "--language", "core"], options].concat());
    terminal.wait_for_editor();
    (terminal, home)
}

#[test]
fn ctrl_c_at_the_idle_prompt_answers_at_once_and_loses_no_key() {
    let (mut terminal, home) = repl(&[]);
    assert_eq!(terminal.enter("(half a form\x03"), "interrupted");
    assert_eq!(terminal.enter("123\r"), "123");
    // Over a slow link, the next key can come in one piece with the Ctrl-C.
    assert_eq!(terminal.enter("\x031"), "interrupted");
    assert_eq!(terminal.enter("23\r"), "123");

    // With no editor, the keys go to the chip one by one.
    let mut plain = Terminal::of_kind("dumb", home.path(), &["repl", "--language", "core"]);
    plain.wait_for("input:\n");
    plain.press("\x03");
    plain.wait_for("interrupted");
    plain.press(&format!("12{UP}3\r"));
    plain.wait_for("value:\n123\n");
    plain.press("\x03456\r\x04");
    let (status, rest) = plain.finish();
    assert!(status == 0 && rest.contains("value:\n456\n"), "{rest:?}");
}

#[test]
fn ctrl_c_stops_a_form_and_keys_typed_meanwhile_wait_their_turn() {
    let (mut terminal, _home) = repl(&[]);
    terminal.press(&format!("(define n 1) {SPIN}\r(set! n 2)\r"));
    terminal.wait_for("spinning\n");
    assert_eq!(terminal.enter("\x03"), "interrupted");
    assert_eq!(terminal.enter("n\r"), "1", "what was typed ahead is dropped");

    terminal.press("(define (count n) (if (= n 0) 'done (count (- n 1)))) (display 'counting) (count 200000)\r");
    terminal.wait_for("counting\n");
    assert_eq!(terminal.enter("(+ 1 2)\r"), "done");
    assert_eq!(terminal.enter(""), "3");
    terminal.press("\x04");
    assert_eq!(terminal.finish().0, 0);
}

#[test]
fn a_form_is_edited_across_its_lines_and_shown_once() {
    let (mut terminal, _home) = repl(&[]);
    assert_eq!(terminal.enter(&format!("(+ 1 3){LEFT}{LEFT}2\x05\r")), "24");
    // Up goes to the form's first line, whose end then gains an operand.
    let keys = format!("(list 1\r#\\) ; (\r\")\"){UP}{UP}\x05 2\x1b[B\x1b[B\x05\r");
    assert_eq!(terminal.enter(&keys), "(1 2 #\\) \")\")");
    terminal.press("'once\r");
    assert_eq!(terminal.wait_for("value:").matches("'once").count(), 1);
}

#[test]
fn history_is_kept_between_runs() {
    let (mut terminal, home) = repl(&[]);
    assert_eq!(terminal.enter("(* 6\r7)\r"), "42");
    terminal.press("\x04");
    terminal.finish();

    let mut terminal = Terminal::open(home.path(), &["repl", "--language", "core"]);
    terminal.wait_for_editor();
    assert_eq!(terminal.enter(&format!("{UP}\r")), "42");
}

#[test]
fn a_closing_bracket_shows_its_partner() {
    let (mut terminal, _home) = repl(&[]);
    terminal.press("(f (g \")\")");
    terminal.wait_for("(f \x1b[7m(\x1b[0mg \")\")");
}

#[test]
fn a_paste_runs_whole_with_or_without_its_markers() {
    let (mut terminal, _home) = repl(&[]);
    let paste = format!("(define\tn 0)\r{}n\r", "(set! n\r  (+ n 1))\r".repeat(100));
    assert_eq!(terminal.enter(&format!("\x1b[200~{paste}\x1b[201~\r")), "100");
    terminal.press(&format!("{paste}(list n)\r"));
    assert!(!terminal.wait_for("value:\n(100)").contains("error"));
}

#[test]
fn a_programs_own_prompt_stays_on_its_line() {
    let (mut terminal, _home) = repl(&[]);
    terminal.press("(begin (display \"Name? \") (list (read)))\r");
    assert!(terminal.wait_for_editor().ends_with("Name? "));
    terminal.wait_for("Name? ");
    assert_eq!(terminal.enter("ben\r"), "(ben)");
}

#[test]
fn javascript_is_edited_too() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &["repl", "--machine", "js"]);
    terminal.wait_for_editor();
    assert_eq!(terminal.enter(&format!("function f(x) {{\rreturn x * 2;\r}} f(1);{LEFT}{LEFT}0\x05\r")), "20");
    let piped = run(ECEVAL, home.path(), &["repl", "--machine", "js"], format!("1 +{UP} 2;\n").as_bytes());
    assert!(piped.stdout.contains("input:\n1 + 2;\n\n;;; EC-Eval value:\n3\n"), "{}", piped.stdout);
}

#[test]
fn files_are_loaded_before_the_prompt() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("first.scm"), format!("{FACTORIAL}\n(car 1)\n(display 'loaded) (oops")).unwrap();
    fs::write(home.path().join("endless.scm"), format!("(define n 5) {SPIN} (define n 6)")).unwrap();
    let piped = run(ECEVAL, home.path(), &["repl", "first.scm"], b"(factorial 4)\n");
    assert_eq!(
        piped.stdout,
        "loaded\n\n;;; EC-Eval input:\n(factorial 4)\n\n;;; EC-Eval value:\n24\n\n;;; EC-Eval input:\n"
    );
    assert!(piped.stderr.starts_with("first.scm:2: error: wrong type in car: 1\nfirst.scm:3: error: read error"));

    let mut terminal = Terminal::open(home.path(), &["repl", "first.scm", "endless.scm"]);
    terminal.wait_for("spinning\n");
    assert_eq!(terminal.enter("\x03"), "interrupted");
    assert_eq!(terminal.enter("(factorial n)\r"), "120");
}

#[test]
fn a_long_run_shows_progress_on_a_terminal_and_keeps_its_waveforms() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &["run", "--language", "core", "-e", SPIN, "--vcd", "run.vcd"]);
    assert!(terminal.wait_for(" of waveforms, at -e:1").contains(" cycles, "));
    terminal.press("\x03");
    let (status, rest) = terminal.finish();
    assert!(status == 130 && rest.ends_with("\x1b[K"), "the line is erased: {rest:?}");
    assert!(fs::metadata(home.path().join("run.vcd")).unwrap().len() > 100_000);
    assert_eq!(fs::read_dir(&home).unwrap().count(), 5);
}

#[test]
fn waveforms_are_kept_when_the_terminal_hangs_up() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &["run", "--language", "core", "-e", SPIN, "--vcd", "run.vcd"]);
    terminal.wait_for("spinning");
    terminal.hang_up();
    assert_eq!(terminal.finish().0, 129);
    assert!(home.path().join("run.vcd").exists() && fs::read_dir(&home).unwrap().count() == 5);
}

#[test]
fn a_pipe_gets_no_progress() {
    let home = tempfile::tempdir().unwrap();
    let finished =
        run("timeout", home.path(), &["-s", "INT", "4", ECEVAL, "run", "--language", "core", "-e", SPIN], b"");
    assert_eq!((finished.stdout.as_str(), finished.stderr.as_str()), ("spinning\n", ""));
}

#[test]
fn ctrl_c_gives_what_a_study_command_has_so_far() {
    let home = tempfile::tempdir().unwrap();
    for (command, expected) in [
        (&["profile"][..], "ev-application"),
        (&["trace", "--label", "print-result"], "; output: \"so far\""),
        (&["view", "--from", "5", "--cycles", "2000000"], "wrote view.html"),
    ] {
        // The error shows that the run has begun.
        let program = ["--language", "core", "-e", "(define (spin) (spin)) oops (begin (display \"so far\") (spin))"];
        let mut terminal = Terminal::open(home.path(), &[command, &program].concat());
        terminal.wait_for("unbound variable");
        std::thread::sleep(std::time::Duration::from_millis(300));
        terminal.press("\x03");
        let (status, rest) = terminal.finish();
        assert!(status == 130 && rest.contains(expected), "{command:?}: {rest}");
    }
    assert!(fs::read_to_string(home.path().join("view.html")).unwrap().contains("</html>"));
}
