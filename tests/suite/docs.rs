//! The manual's examples are run, and its generated tables are current.

use std::fs;
use std::path::Path;

use regex::Regex;

use crate::support::{ECEVAL, run};

#[allow(dead_code)]
#[path = "../../examples/compare.rs"]
mod compare;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// In a `console` block, a line that begins with `$` is a command, and `...` in its output stands for any text.
fn run_examples(page: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), folder.path().join("examples")).unwrap();
    let text = fs::read_to_string(page).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for example in &examples {
        let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
        let script = format!("eceval() {{ '{ECEVAL}' \"$@\"; }}; exec 2>&1; {command}");
        let printed = run("sh", folder.path(), &["-c", &script], b"").stdout;
        let trimmed = |text: &str| text.trim().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
        let pattern = regex::escape(&trimmed(expected)).replace(r"\.\.\.", "(?s:.*)");
        let is_as_shown = Regex::new(&format!("^{pattern}$")).unwrap().is_match(&trimmed(&printed));
        assert!(is_as_shown, "{}: {command}\n{printed}", page.display());
    }
    examples.len()
}

#[test]
fn the_examples_print_what_the_pages_show() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension() == Some("md".as_ref())).chain([root().join("README.md")]);
    assert!(pages.map(|page| run_examples(&page)).sum::<usize>() >= 10);
}

#[test]
fn the_comparison_of_the_variants_is_current() {
    let page = fs::read_to_string(root().join("docs/variants.md")).unwrap();
    for table in compare::tables().unwrap() {
        assert!(page.contains(&table), "docs/variants.md should have\n{table}");
    }
}

#[test]
fn the_readmes_dialogue_is_the_chips() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let dialogue = readme.split("```scheme\n").nth(1).unwrap().split("```").next().unwrap();
    let typed = dialogue.split("input:\n").skip(1).map(|rest| rest.split_inclusive('\n').next().unwrap());
    let screen = run(ECEVAL, root(), &["repl", "--stats"], typed.collect::<String>().as_bytes()).stdout;
    assert!(screen.replace('\r', "").contains(dialogue), "{screen}");
}
