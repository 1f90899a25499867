//! The programs in `tests/cases`, whose expected results come from other implementations.

use std::fs;
use std::path::Path;

use regex::RegexBuilder;
use serde_json::Value;

use crate::support::{ECEVAL, run};

fn finds(pattern: &Value, text: &str) -> bool {
    RegexBuilder::new(pattern.as_str().unwrap()).case_insensitive(true).build().unwrap().is_match(text)
}

fn holds(key: &str, wanted: &Value, record: &Value) -> bool {
    let number = |value: &Value| value.as_u64().unwrap();
    match (key, key.split_once('_')) {
        ("error", _) => record[key].as_str().is_some_and(|error| finds(wanted, error)),
        ("registers", _) => wanted.as_object().unwrap().iter().all(|(name, value)| record[key][name] == *value),
        ("max_depth", _) => record[key] == *wanted,
        (_, Some(("min", counter))) => number(&record[counter]) >= number(wanted),
        (_, Some(("max", counter))) => number(&record[counter]) <= number(wanted),
        _ => record.get(key) == Some(wanted),
    }
}

fn check_case(case: &Path, extra: &[&str]) {
    let spec: Value = serde_json::from_slice(&fs::read(case).unwrap()).unwrap();
    let list = |key: &str| spec[key].as_array().into_iter().flatten();
    let program = case.with_extension("scm");
    let mut arguments = vec!["run", "--json"];
    arguments.extend(list("args").map(|argument| argument.as_str().unwrap()).chain(extra.iter().copied()));
    arguments.extend(program.exists().then(|| program.file_name().unwrap().to_str().unwrap()));
    let finished = run(ECEVAL, case.parent().unwrap(), &arguments, b"");
    let place = format!("{} {extra:?}\n{}", case.display(), finished.stderr);

    let records: Vec<Value> = finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        spec["records"].is_null() || list("records").count() == records.len(),
        "{} records: {place}",
        records.len()
    );
    for (index, record) in records.iter().enumerate() {
        let wanted = &spec["records"][index];
        assert_eq!(wanted["error"].is_null(), record["error"].is_null(), "{record}: {place}");
        for (key, value) in wanted.as_object().into_iter().flatten() {
            assert!(holds(key, value, record), "{key} should be {value} in {record}: {place}");
        }
    }
    if let Ok(expected) = fs::read_to_string(case.with_extension("out")) {
        assert_eq!(
            records.iter().map(|record| record["output"].as_str().unwrap()).collect::<String>(),
            expected,
            "{place}"
        );
    }
    let fails = list("records").any(|record| !record["error"].is_null());
    assert_eq!(i64::from(finished.status), spec["exit"].as_i64().unwrap_or(fails.into()), "{place}");
    list("stderr").for_each(|pattern| assert!(finds(pattern, &finished.stderr), "no {pattern}: {place}"));
}

/// Each name is a group, or `group/case`.
pub(crate) fn check_cases(names: &[&str], extra: &[&str]) {
    for name in names {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name);
        let cases: Vec<_> = match fs::read_dir(&path) {
            Ok(folder) => folder
                .map(|entry| entry.unwrap().path())
                .filter(|path| path.extension() == Some("json".as_ref()))
                .collect(),
            Err(_) => vec![path.with_extension("json")],
        };
        assert!(!cases.is_empty(), "{name} has no cases");
        cases.iter().for_each(|case| check_case(case, extra));
    }
}

#[test]
fn book_makes_exactly_the_books_pushes() {
    check_cases(&["stack"], &[]);
}

#[test]
fn book_runs_the_core_language() {
    check_cases(&["core", "errors", "memory", "input"], &[]);
}

#[test]
fn the_model_and_the_verilog_agree() {
    let cases = [
        "stack",
        "core/metacircular",
        "core/strings-and-chars",
        "core/survives-garbage",
        "errors/types",
        "errors/endless",
    ];
    check_cases(&cases, &["--engine", "lockstep", "--language", "core", "--heap", "4096", "--stack", "2048"]);
}

#[test]
fn both_evaluators_run_the_full_language() {
    check_cases(&["full", "corners", "machines-full"], &[]);
    check_cases(&["full", "corners"], &["--machine", "fast"]);
}

#[test]
fn the_full_language_agrees_with_its_verilog() {
    let cases = ["full/ratios", "full/continuations", "full/float-printing", "full/vectors"];
    check_cases(&cases, &["--engine", "lockstep", "--board", "ulx3s-85f"]);
}
