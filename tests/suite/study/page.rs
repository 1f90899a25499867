//! `eceval view`, and its page in a browser.

use std::path::PathBuf;

use eceval::{Chip, Collector};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::browser::{Browser, DOWN, END, LEFT, PAGE_DOWN, PAGE_UP, RIGHT, UP};
use super::{ODD_NAMES, file_with, json_lines};
use crate::support::{FACTORIAL, eceval, power_up};

const SPIN: &str = "(define (spin n) (if (= n 0) n (spin (- n 1)))) (spin 2000)";

struct Page {
    path: PathBuf,
    stderr: String,
    _folder: TempDir,
}

fn view(arguments: &[&str]) -> Page {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    let finished = eceval(&[&["view", "-o", path.to_str().unwrap()], arguments].concat());
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    Page { path, stderr: finished.stderr, _folder: folder }
}

fn cycle(browser: &Browser) -> u64 {
    browser.texts("#clock")[0].split(' ').nth(1).unwrap().parse().unwrap()
}

/// `line` is the field of the trace's row that the controller's current line must equal.
#[track_caller]
fn assert_shows(browser: &Browser, row: &Value, line: &str) {
    let registers: Vec<_> = row["registers"].as_object().unwrap().values().collect();
    let stack: Vec<_> = row["stack"].as_array().unwrap().iter().rev().collect();
    let shown = browser.evaluate(
        "const texts = selector => [...document.querySelectorAll(selector)].map(found => found.textContent);
         return [+texts('#clock')[0].split(' ')[1], texts('.current')[0], texts('#registers td:last-child'),
                 texts('#stack li').slice(0, 8)]",
    );
    assert_eq!(shown, json!([row["cycle"], row[line], registers, stack]));
}

#[test]
fn it_steps_both_ways_through_what_a_trace_shows() {
    let data = r#"'(1.5 -2/3 12345678901234567890 "a\"b" #\space #(1 x) |a b| . end)"#;
    let program = ["-e", data, "-e", FACTORIAL, "-e", "(factorial 1)"];
    let (page, browser) = (view(&program), Browser::start());
    let rows = json_lines(&["trace"], &program);
    browser.open(&page.path, "");
    for row in &rows {
        assert_shows(&browser, row, "label");
        browser.press(&[PAGE_DOWN]);
    }
    for row in rows.iter().rev() {
        assert_shows(&browser, row, "label");
        browser.press(&[PAGE_UP]);
    }

    let rows = json_lines(&["trace", "--each", "instruction"], &program);
    let rows: Vec<_> = rows.iter().skip_while(|row| row["label"] != "eval-dispatch").take(12).collect();
    for row in &rows {
        browser.press(&[DOWN]);
        assert_shows(&browser, row, "instruction");
    }
    browser.press(&[UP]);
    assert_shows(&browser, rows[10], "instruction");

    browser.wait_until(&format!("location.hash.startsWith('#cycle={}&at=')", rows[10]["cycle"]));
    browser.open(&page.path, browser.evaluate("return location.hash").as_str().unwrap());
    assert_shows(&browser, rows[10], "instruction");
    browser.assert_console_is_empty();
}

#[test]
fn it_reaches_a_collection_with_the_models_registers() {
    let (text, browser) = (format!("(begin {FACTORIAL} (factorial 11))"), Browser::start());
    for (collector, sign) in [
        (Collector::Copying, "#boxes .moved"),
        (Collector::Book, "#boxes .moved"),
        (Collector::MarkSweep, "#cells .marked"),
    ] {
        let page = view(&["--heap", "200", "--gc", &collector.to_string(), "-e", &text]);
        let mut model = power_up(Chip::builder().heap(200).collector(collector));
        model.submit(&text);
        let mut assert_agrees = |browser: &Browser| {
            let cycle = cycle(browser);
            while model.counters().cycles < cycle {
                model.step().unwrap();
            }
            let words = browser.texts("#registers th").into_iter().map(|name| model.register(&name).unwrap());
            let data = words.map(|word| word.integer().unwrap_or((word.bits() & 0xff_ffff).into()).to_string());
            assert_eq!(browser.texts("#registers td:nth-child(3)"), data.collect::<Vec<_>>(), "cycle {cycle}");
            model.counters().collections
        };

        browser.open(&page.path, "");
        browser.press(&[RIGHT, RIGHT, RIGHT, LEFT]);
        assert_eq!((assert_agrees(&browser), browser.texts("#collection").concat().as_str()), (0, ""));
        browser.press(&[']']);
        assert_eq!(
            (assert_agrees(&browser), browser.texts("#collection").concat().as_str()),
            (1, "collecting garbage")
        );
        browser.press(&['.'; 6]);
        assert!(!browser.texts(sign).is_empty(), "{collector}");
        assert_agrees(&browser);
        browser.press(&[']']);
        assert_eq!((assert_agrees(&browser), browser.texts("#collection").concat().as_str()), (1, ""));
        let after = cycle(&browser);
        browser.press(&[END, '[']);
        browser.drag("#timeline", -670);
        assert!(cycle(&browser) < after / 10);
        browser.press(&[']', ']']);
        assert_eq!(cycle(&browser), after);
        assert_agrees(&browser);
        browser.press(&[END]);
        assert_eq!(browser.texts("#outcome"), ["⇒ 39916800"]);
    }
    browser.assert_console_is_empty();
}

#[test]
fn the_cycle_of_a_cons_lights_its_wires_and_playing_moves_on() {
    let (page, browser) = (view(&["-e", "(cons 1 2)"]), Browser::start());
    let rows = json_lines(&["trace", "--each", "cycle"], &["-e", "(cons 1 2)"]);
    let consing = rows.iter().find(|row| row["routine"] == "cons").unwrap();
    browser.open(&page.path, &format!("#cycle={}", consing["cycle"]));
    assert_eq!(browser.texts(".memory.lit .name"), ["free", "memory"]);
    assert_eq!(browser.texts("#buses"), ["A = 1    B = 2"]);
    browser.press(&[RIGHT]);
    assert_eq!(browser.texts("#boxes .changed .atom"), ["1", "2"]);
    assert_eq!(browser.texts("#cells .changed td"), ["n1", "n2"]);
    browser.press(&[' ']);
    browser.wait_until("document.getElementById('outcome').textContent === '⇒ (1 . 2)'");
    browser.assert_console_is_empty();
}

#[test]
fn a_long_run_is_windowed_and_stays_small() {
    let page = view(&["--heap", "500", "-e", SPIN]);
    assert!(std::fs::metadata(&page.path).unwrap().len() < 5_000_000);
    let records = json_lines(&["run"], &["--heap", "500", "-e", SPIN]);
    let total: u64 = records.iter().map(|record| record["cycles"].as_u64().unwrap()).sum();
    assert!(
        page.stderr.contains(&format!("0 to 99999 of the run's {total}; choose others with --from")),
        "{}",
        page.stderr
    );

    let rows = json_lines(&["trace", "--label", "ev-if-decide"], &["-e", SPIN]);
    let page = view(&["--from", &rows[1500]["cycle"].to_string(), "--cycles", "50", "-e", SPIN]);
    let browser = Browser::start();
    browser.open(&page.path, "");
    browser.press(&[PAGE_DOWN]);
    assert_shows(&browser, &rows[1500], "label");
    browser.assert_console_is_empty();

    let refused = eceval(&["view", "--from", "1000", "-e", "1"]);
    assert!(refused.status == 2 && refused.stderr.contains("--from 1000 is past"), "{}", refused.stderr);
}

#[test]
fn names_and_strings_stay_text() {
    let (machine, browser) = (file_with(ODD_NAMES), Browser::start());
    let page = view(&["--machine", machine.path().to_str().unwrap()]);
    browser.open(&page.path, "#cycle=99");
    assert_eq!(browser.texts("#registers td:last-child"), ["\"</script><img src=x>\"", "=1+1"]);
    assert_eq!(browser.texts("#controller .label")[0], "<b>&amp");
    assert!(browser.texts("img, main b").is_empty());

    let page = view(&["-e", "(display \"<!--<script><img>\")"]);
    browser.open(&page.path, "#cycle=99999");
    assert_eq!(browser.texts("#output"), ["<!--<script><img>"]);
    browser.assert_console_is_empty();
}
