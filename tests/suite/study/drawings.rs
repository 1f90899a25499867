//! `eceval show datapath` and `eceval show graph`.

use std::path::Path;

use serde_json::json;

use super::browser::Browser;
use super::{ODD_NAMES, file_with, printed};
use crate::support::run;

/// Gives the texts that overlap another, or stick out of the drawing.
const MISPLACED_TEXTS: &str = "
    const { width, height } = document.documentElement.viewBox.baseVal;
    const texts = [...document.querySelectorAll('text')].filter(text => text.textContent);
    const boxes = texts.map(text => text.getBBox());
    const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && Math.abs(a.y - b.y) < 0.8 * a.height;
    const isOut = box => box.x < 0 || box.y < 0 || box.x + box.width > width || box.y + box.height > height;
    const isMisplaced = box => isOut(box) || boxes.some(other => other !== box && meet(box, other));
    return texts.filter((_, index) => isMisplaced(boxes[index])).map(text => text.textContent);";

#[test]
fn a_machine_has_only_the_parts_that_it_uses() {
    let [gcd, book] = ["gcd", "book"].map(|machine| printed(&["show", "datapath", "--machine", machine]));
    assert!(gcd.contains("\"u_divider\" -> \"result\"") && !gcd.contains("memory") && !gcd.contains("multiplier"));
    assert!(book.contains("\"u_allocator\" -> \"memory\"") && book.contains("label=\"argl\""));
}

#[test]
fn the_graph_has_jumps_fall_throughs_and_returns() {
    let dot = printed(&["show", "graph", "--machine", "factorial"]);
    let edges = dot.lines().filter(|line| line.contains(" -> "));
    let edges: Vec<String> = edges.map(|line| line.chars().filter(char::is_ascii_digit).collect()).collect();
    // The start, fact-loop, after-fact, base-case, fact-done, and the register `continue`.
    assert_eq!(edges, ["01", "11", "13", "25", "35", "52", "54"]);
}

#[test]
fn graphviz_and_a_browser_take_the_drawings_of_any_machine() {
    let (odd, folder, browser) = (file_with(ODD_NAMES), tempfile::tempdir().unwrap(), Browser::start());
    for (number, machine) in ["book", "fast", "gcd", "fib", odd.path().to_str().unwrap()].into_iter().enumerate() {
        for stage in ["datapath", "graph"] {
            let dot = printed(&["show", stage, "--machine", machine]);
            let laid_out = run("dot", Path::new("."), &["-Tplain"], dot.as_bytes());
            assert_eq!((laid_out.status, laid_out.stderr.as_str()), (0, ""), "{stage} of {machine}");

            let path = folder.path().join(format!("{stage}-{number}.svg"));
            std::fs::write(&path, printed(&["show", stage, "--svg", "--machine", machine])).unwrap();
            browser.open(&path, "");
            assert_eq!(browser.evaluate("return document.querySelectorAll('parsererror').length"), 0);
            assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]), "{stage} of {machine}");
        }
    }
    assert_eq!(browser.texts(".name"), ["<b>&amp", "|a\" -> \"b|"]);
}
