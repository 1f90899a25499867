//! The commands that look inside a machine.

mod browser;
mod drawings;
mod explain;
mod page;
mod profile;
mod trace;
mod waves;

use serde_json::Value;

use crate::support::eceval;

/// A machine whose names would be markup, formulas or DOT if they were not kept as text.
const ODD_NAMES: &str = r#"(controller
  <b>&amp
  (assign |</svg>"\\| (const "</script><img src=x>"))
  (assign =x (const =1+1))
  |a" -> "b|)"#;

/// What a command that must succeed prints.
#[track_caller]
fn printed(arguments: &[&str]) -> String {
    let finished = eceval(arguments);
    assert_eq!(finished.status, 0, "{arguments:?}: {}", finished.stderr);
    finished.stdout
}

/// What `command --json` prints, a value a line.
#[track_caller]
fn json_lines(command: &[&str], arguments: &[&str]) -> Vec<Value> {
    let text = printed(&[command, &["--json"], arguments].concat());
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn file_with(text: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}
