//! `load`, and what else asks the host for something: `require`, `include` and `exit`.

use std::fs;

use eceval::Chip;
use tempfile::TempDir;

use crate::cases::check_cases;
use crate::support::{ECEVAL, Finished, answers, portable, power_up, run};

/// A folder with these files in it.
pub(crate) fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn run_in(folder: &TempDir, arguments: &[&str]) -> Finished {
    run(ECEVAL, folder.path(), &[&["run"], arguments].concat(), b"")
}

fn load_of(folder: &TempDir, name: &str) -> String {
    format!("(load {:?})", folder.path().join(name))
}

#[test]
fn every_scheme_evaluator_loads() {
    check_cases(&["load"], &[]);
    check_cases(&["load"], &["--machine", "fast"]);
    for machine in ["cond", "lazy", "non-tail"] {
        check_cases(&["load/sibling"], &["--machine", machine]);
    }
    check_cases(&["load/sibling"], &["--engine", "lockstep", "--heap", "4096", "--stack", "2048"]);
    check_cases(&["load/sibling"], &["--board", "tangnano9k", "--gc-stress"]);
}

#[test]
fn the_text_around_a_load_goes_on_where_it_left_off() {
    let long = format!("\"{}\"", "é€".repeat(120));
    let folder = folder_with(&[
        ("a.scm", &format!("(display 1) (load \"b\") (display {long}) (display (read)) (display \"x\x08\ny\")")),
        ("b.scm", "(display 2) ; no line end follows"),
    ]);
    let rest = format!("{} (display {long}) 'last", " ".repeat(100));
    for language in ["core", "r7rs"] {
        let finished = run_in(&folder, &["--language", language, "-e", &format!("(load \"a\") typed {rest}")]);
        let long = long.trim_matches('"');
        assert_eq!((finished.stdout, finished.stderr), (format!("12{long}typedx\x08\ny{long}\nlast\n"), String::new()));
    }
}

#[test]
fn a_file_is_decoded_as_any_other_is() {
    let folder = folder_with(&[]);
    let wide: Vec<_> = "\u{feff}(display \"é\")\r\n\r\n(car 1)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path().join("wide.scm"), wide).unwrap();
    fs::write(folder.path().join("old.scm"), b"(display \"\xe9\")\r").unwrap();
    let finished = run_in(&folder, &["-e", "(load \"wide\") (load \"old\")"]);
    assert_eq!(finished.stdout, "éé");
    assert!(finished.stderr.starts_with("wide.scm:3: error: wrong type in car: 1\n  loaded from -e:1\n"));
    assert!(finished.stderr.contains("warning: old.scm:1: this is not UTF-8"), "{}", finished.stderr);
}

#[test]
fn whatever_ends_a_load_the_next_form_runs_and_the_place_is_known() {
    let folder = folder_with(&[
        ("open.scm", "1\n#| (a) |#\n(list 1\n2"),
        ("closed.scm", "1\n2 ) (display 'no)\n(display 'no)"),
        ("deep.scm", "(define (deep) (+ 1 (deep)))\n(deep) (display 'no)"),
        ("wide.scm", &format!("\n'({})\n(display 'no)", "1 ".repeat(9000))),
        ("outer.scm", "\n\n(load \"deep\")"),
        ("folder/file", ""),
    ]);
    for builder in [portable(), Chip::builder().machine("fast").heap(4096).stack(2048)] {
        let chip = &mut power_up(builder);
        for (name, error, lines) in [
            ("open", "read error: the input ends", &[3][..]),
            ("closed", "read error: unexpected", &[2]),
            ("outer", "stack overflow", &[2, 3]),
            ("wide", "out of memory", &[2]),
            ("folder", "cannot load", &[]),
        ] {
            let records = chip.run(&format!("{} 'next", load_of(&folder, name))).unwrap();
            let [failed, next] = &records[..] else { panic!("{records:?}") };
            assert!(failed.error.as_ref().unwrap().starts_with(error), "{failed:?}");
            assert_eq!(failed.loading.iter().map(|&(_, line)| line).collect::<Vec<_>>(), lines, "{name}");
            assert_eq!((failed.output.as_str(), next.value.as_deref()), ("", Some("next")));
        }
        assert_eq!(answers(chip, "(load 'name)"), ["wrong type in load: name"]);
    }
}

#[test]
fn a_timeout_or_an_interrupt_can_come_at_any_point_of_a_load() {
    let folder = folder_with(&[("a.scm", "(define n 1) (load \"b\")\n(list n)"), ("b.scm", "(set! n 2) n")]);
    let (load, chip) = (load_of(&folder, "a"), &mut power_up(portable()));
    let cycles = chip.run(&load).unwrap()[0].counters.cycles;
    for moment in (1..cycles - 2000).step_by(23) {
        chip.limit_cycles(Some(moment.max(200)));
        assert_eq!(answers(chip, &format!("{load} 'next")), ["cycle limit reached", "next"], "{moment}");

        chip.limit_cycles(None);
        chip.submit(&format!("{load} 'dropped"));
        while chip.counters().cycles < moment {
            chip.step().unwrap();
        }
        chip.interrupt();
        assert_eq!(answers(chip, "'next"), ["interrupted", "next"], "{moment}");
    }
}

#[test]
fn an_exception_that_leaves_a_load_leaves_its_folder_too() {
    let folder = folder_with(&[
        (
            "main.scm",
            "(do ((n 0 (+ n 1))) ((= n 70) (load \"here\"))\n  (guard (e ((read-error? e) n)) (load \"sub/bad\")))",
        ),
        (
            "here.scm",
            "(display (guard (e ((file-error? e) 'missing)) (load \"bad\")))\n(guard (e (#f 0)) (load \"sub/bad\"))",
        ),
        ("sub/bad.scm", "1\n#what (display 'no)"),
        ("sub/here.scm", "(display 'no)"),
    ]);
    let finished = run_in(&folder, &["-e", "(load \"main\")"]);
    assert_eq!(finished.stdout, "missing");
    assert!(finished.stderr.starts_with("sub/bad.scm:2: error: read error"), "{}", finished.stderr);
    assert!(finished.stderr.contains("from here.scm:2\n  loaded from main.scm:1\n"), "{}", finished.stderr);
}

#[test]
fn files_that_require_each_other_load_once_and_an_included_one_is_spliced_in() {
    let folder = folder_with(&[
        ("a.rkt", "(require \"./b.rkt\") (display 'a)"),
        ("b.rkt", "(require (only-in \"a.rkt\" f) racket/list) (display 'b)"),
        ("part.scm", "(define y (* x 2))\n(define z 1)"),
    ]);
    let program = "(require \"a.rkt\" \"b.rkt\") (let ((x 4)) (include \"part.scm\") (+ y z))
                   (define-library (mine) (export z) (import (scheme base)) (begin (define x 0)) (include \"part\"))
                   (import (mine)) z";
    let finished = run_in(&folder, &["-e", program]);
    assert_eq!((finished.stdout.as_str(), finished.stderr.as_str()), ("ba\n9\n1\n", ""));
}

#[test]
fn exit_ends_the_run_with_its_status() {
    let folder = folder_with(&[("a.scm", "(dynamic-wind list (lambda () (exit 3)) (lambda () (display 'after))) 'no")]);
    let finished = run_in(&folder, &["-e", "(load \"a\") 'no", "-e", "'no"]);
    assert_eq!((finished.status, finished.stdout.as_str()), (3, "after"));
    for (program, status) in [("(exit) (car 1)", 0), ("(exit #f)", 1), ("(car 1) (exit 0)", 1)] {
        assert_eq!(run_in(&folder, &["-e", program]).status, status, "{program}");
    }
    assert_eq!(run(ECEVAL, folder.path(), &["repl"], b"(exit 4)\n(exit 5)\n").status, 4);
    assert_eq!(run(ECEVAL, folder.path(), &["repl", "a.scm"], b"(exit 5)\n").status, 3);

    let chip = &mut power_up(Chip::builder());
    assert_eq!(answers(chip, "1 (exit) 2\n3"), ["1", ""]);
    assert_eq!(answers(chip, "4"), ["4"]);
}

#[test]
fn the_prompt_shows_neither_the_file_nor_its_own_line_again() {
    let folder = folder_with(&[("a.scm", "(define (f x) (car x) 1)\n(display 'hello)\n(f 2)")]);
    let screen = run(ECEVAL, folder.path(), &["repl", "--language", "core"], b"(load \"a\") (sqrt 4)\r\n").stdout;
    let expected = "\n\n;;; EC-Eval input:\n(load \"a\") (sqrt 4)\nhello\n;;; EC-Eval error:\nwrong type in car: 2\n  \
                    in f (a.scm:1)\n  while loading a.scm:3\n\n;;; EC-Eval input:\n\n;;; EC-Eval error:\n\
                    unbound variable: sqrt\n  help: `--language full` has `sqrt`\n\n;;; EC-Eval input:\n";
    assert_eq!(screen, expected);
}

#[test]
fn a_boot_program_has_nobody_to_serve_it() {
    let folder = folder_with(&[("boot.scm", "(load \"a\")"), ("a.scm", "(display 'served)")]);
    let finished = run_in(&folder, &["--boot", "boot.scm", "--language", "core", "-e", "(load \"a\")"]);
    assert!(finished.stdout == "served" && finished.stderr.contains("error: cannot load"), "{}", finished.stderr);
}

#[test]
fn case_is_folded_for_the_rest_of_one_file_or_port() {
    let folder = folder_with(&[
        ("old.scm", "#!fold-case\n(DISPLAY '(A |B|)) (LOAD \"new\") (DISPLAY 'D) #!no-fold-case (display 'E)"),
        ("new.scm", "(display 'C)"),
    ]);
    let program = "(load \"old\" (interaction-environment)) (include-ci \"new\") (define p (open-input-string \"#!fold-case F G\"))
                   (list (read p) (read (open-input-string \"H\")) (read p) 'I)";
    let finished = run_in(&folder, &["-e", program]);
    assert_eq!((finished.stdout.as_str(), finished.stderr.as_str()), ("(a B)CdEc\n(f H g I)\n", ""));
}
