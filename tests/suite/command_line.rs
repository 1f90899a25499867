//! What the program prints, and its exit status.

use std::path::Path;

use crate::support::{ECEVAL, FACTORIAL, eceval, run};

#[test]
fn run_prints_output_and_the_values_of_expressions() {
    let text = "(define x 1) (set! x 2) (display \"a\") x 'ok (if #f #f)\n(car x)\n-5";
    let finished = eceval(&["run", "-e", text, "-e", "-1"]);
    assert_eq!(finished.stdout, "a\n2\nok\n-5\n-1\n");
    assert_eq!((finished.stderr.as_str(), finished.status), ("-e:2: error: wrong type in car: 2\n", 1));
}

#[test]
fn a_record_has_the_documented_fields() {
    let line = eceval(&["run", "--json", "-e", "(begin (display 1) (newline) 2)"]).stdout;
    let pattern = r#"^\{"value":"2","output":"1\\n","error":null,"pushes":13,"max_depth":6,"cycles":\d+,"conses":1,"collections":0\}\n$"#;
    assert!(regex::Regex::new(pattern).unwrap().is_match(&line), "{line}");
}

#[test]
fn stats_come_before_the_value() {
    let finished = eceval(&["run", "--stats", "-e", FACTORIAL, "-e", "(factorial 5)"]);
    assert!(finished.stdout.ends_with("(total-pushes = 144 maximum-depth = 28)\n120\n"), "{}", finished.stdout);
}

#[test]
fn statistics_beyond_a_word_print_in_full() {
    let spin = "(define (spin n) (if (= n 0) n (spin (- n 1)))) (spin 800000)";
    assert!(eceval(&["run", "--stats", "-e", spin]).stdout.contains("(total-pushes = 19200016 maximum-depth = 8)"));
}

#[test]
fn editing_keys_in_a_file_are_plain_characters() {
    let finished = run(ECEVAL, Path::new("."), &["run", "-"], b"(display \"a\x7f\x08\x04\x16\x1b[1mb\\r\")");
    assert_eq!(finished.stdout, "a\x7f\x08\x04\x16\x1b[1mb\r");
}

#[test]
fn an_unclosed_form_does_not_swallow_the_next_text() {
    let finished = eceval(&["run", "-e", "(+ 1", "-e", "2"]);
    assert_eq!((finished.stdout.as_str(), finished.status), ("2\n", 1));
}

#[test]
fn a_bad_command_line_is_status_two() {
    for arguments in
        [&["run"][..], &["run", "--machine", "nonesuch"], &["run", "--heap", "-1"], &["repl", "--machine", "gcd"]]
    {
        let finished = eceval(arguments);
        assert_eq!(finished.status, 2, "{arguments:?}");
        assert!(finished.stderr.starts_with("error: "), "{}", finished.stderr);
    }
}

#[test]
fn show_and_list_name_the_books_things() {
    assert!(eceval(&["list"]).stdout.contains("book"));
    assert!(eceval(&["show", "controller"]).stdout.contains("ev-if-decide\n  (restore continue)\n"));
    assert!(eceval(&["show", "microcode"]).stdout.contains("; (save continue)\n"));
}

#[test]
fn a_machine_that_halts_heeds_stats_and_warns_of_unused_input() {
    let finished = eceval(&["run", "--machine", "factorial", "--set", "n=5", "--stats", "-e", "1"]);
    assert!(finished.stdout.starts_with("(total-pushes = 8 maximum-depth = 8)\nn = 5\n"), "{}", finished.stdout);
    assert!(finished.status == 0 && finished.stderr.contains("reads nothing"), "{}", finished.stderr);
}

#[test]
fn each_shell_gets_completions_for_commands_and_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = eceval(&["completions", shell]).stdout;
        assert!(script.contains("verilog") && script.contains("lockstep"), "{shell}");
    }
}
