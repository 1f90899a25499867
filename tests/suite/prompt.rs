//! The chip's own prompt and line editor, byte for byte.

use std::path::Path;

use crate::support::{ECEVAL, run};

fn screen(arguments: &[&str], typed: &[u8]) -> String {
    let finished = run(ECEVAL, Path::new("."), &[&["repl", "--language", "core"], arguments].concat(), typed);
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    finished.stdout
}

#[test]
fn each_form_has_one_prompt_whatever_ends_the_line() {
    let expected = "\n\n;;; EC-Eval input:\n(+ 1\n2)\n\n;;; EC-Eval value:\n3\n\n;;; EC-Eval input:\n\
                    x\n\n;;; EC-Eval error:\nunbound variable: x\n\n;;; EC-Eval input:\n";
    for end in ["\n", "\r", "\r\n"] {
        assert_eq!(screen(&[], format!("(+ 1{end}2){end}x{end}").as_bytes()), expected);
    }
}

#[test]
fn backspace_rubs_out_a_whole_character_and_stops_at_the_line() {
    let shown = screen(&[], "\x7f'(a\n\x08b世\x7fc)\n".as_bytes());
    assert!(shown.contains("'(a\nb世\x08 \x08c)\n\n;;; EC-Eval value:\n(a bc)\n"), "{shown:?}");
}

#[test]
fn the_end_of_a_long_line_can_still_be_edited() {
    let shown = screen(&[], format!("(+ {}9\x7f0)\n", "1 ".repeat(500)).as_bytes());
    assert!(shown.contains("value:\n500\n"), "{shown}");
}

#[test]
fn lost_input_is_an_error_rather_than_another_program() {
    let shown = screen(&[], b"(+ 1\xff2)\n4\n");
    assert!(
        shown.contains("error:\nread error: input was lost on the serial line\n") && shown.contains("value:\n4\n"),
        "{shown}"
    );
}

#[test]
fn a_boot_program_runs_before_the_first_prompt() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("boot.scm");
    std::fs::write(&file, "(define x 5) x (display \"hé世\") ; the end").unwrap();
    let shown = screen(&["--boot", file.to_str().unwrap()], b"x\n");
    assert_eq!(shown, "hé世\n\n;;; EC-Eval input:\nx\n\n;;; EC-Eval value:\n5\n\n;;; EC-Eval input:\n");
}

#[test]
fn escape_sequences_are_no_part_of_a_program() {
    let sequences = [
        "\x1b[A",
        "\x1bOB",
        "\x1b[1;5C",
        "\x1b[3~",
        "\x1b[200~",
        "\x1b[[A",
        "\x1b\x1b[D",
        "\x1bb",
        "\x1b[?1;2c",
        "\x1b]11;rgb:0/0/0\x07",
        "\x1bP>|xterm(390)\x1b\\",
        "\x1b",
    ];
    let plain = screen(&[], b"(+ 12 3)\n");
    for sequence in sequences {
        let typed = format!("{sequence}(+ 1{sequence}2 3){sequence}\n");
        assert_eq!(screen(&[], typed.as_bytes()), plain, "{sequence:?}");
        assert_eq!(
            eceval_datapath::keys::echo_of(typed.as_bytes()),
            b"(+ 12 3)\r\n",
            "the host's account of {sequence:?}"
        );
    }
    assert_eq!(screen(&[], b"(+ 12 3)\x1b[1\n"), plain, "the end of a line ends a broken sequence");
}

#[test]
fn ctrl_v_covers_one_byte() {
    assert!(screen(&[], b"\"\x16\x1b[A\x16\x16\"\n").contains("value:\n\"\x1b[A\x16\"\n"));
    assert!(screen(&[], b"1 \x16\x16\n").contains("value:\n1\n"));
}
