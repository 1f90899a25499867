//! The Verilog as a student meets it, the form that boards get instead, and two designs side by side.

use std::fs;

use eceval::{Chip, ErrorKind};

use crate::support::{portable, tool};
use crate::verilog::{sources, written};

#[test]
fn a_design_with_no_board_is_plain() {
    for machine in ["gcd", "book", "fast"] {
        let files = sources(written(&portable().machine(machine)).path());
        assert!(files["rtl/eceval_registers.v"].contains("case (select_b_i)"));
        for (name, text) in files {
            assert!(!text.contains("eceval_cut") && !text.contains("keep_hierarchy"), "{name}");
            assert!(text.contains("`default_nettype none\n") && text.ends_with("`default_nettype wire\n"), "{name}");
        }
    }
}

#[test]
fn no_line_passes_120_columns() {
    let long = "a".repeat(64);
    for builder in
        [portable(), Chip::builder().board("ulx3s-85f").machine("fast"), portable().machine("fib").prefix(long)]
    {
        let folder = written(&builder);
        let files = crate::support::tree(folder.path());
        for (name, bytes) in files.iter().filter(|(name, _)| name.extension().is_some_and(|kind| kind == "v")) {
            assert_eq!(String::from_utf8_lossy(bytes).lines().find(|line| line.len() > 120), None, "{name:?}");
        }
    }
}

#[test]
fn a_labels_states_stand_together_and_a_failure_has_its_name() {
    let microcode = &sources(written(&portable().machine("factorial")).path())["rtl/eceval_microcode.v"];
    let states = microcode.lines().filter_map(|line| line.trim().strip_prefix("ST_")?.split_once(": word_o"));
    let states: Vec<_> = states.map(|(state, _)| state).collect();
    assert!(states.iter().any(|state| state.starts_with("FAIL_WRONG_TYPE")), "{states:?}");

    let numbered = states.iter().filter(|state| !state.starts_with("FAIL_")).map(|state| {
        let number = state.rsplit_once('_').and_then(|(label, number)| Some((label, number.parse().ok()?)));
        number.unwrap_or((state, 0))
    });
    let numbered: Vec<(&str, usize)> = numbered.collect();
    let groups: Vec<_> = numbered.chunk_by(|one, next| one.0 == next.0).collect();
    assert!(groups.iter().all(|group| group.windows(2).all(|pair| pair[1].1 == pair[0].1 + 1)), "{states:?}");
    let labels = ["FACT_LOOP", "AFTER_FACT", "BASE_CASE", "FACT_DONE", "MULTIPLY"];
    let found: Vec<_> = groups.iter().map(|group| group[0].0).filter(|label| labels.contains(label)).collect();
    assert_eq!(found, labels);
}

#[test]
fn two_machines_share_a_design_under_two_prefixes() {
    let folder = tempfile::tempdir().unwrap();
    for (machine, values) in [("gcd", &[("a", 206), ("b", 40)][..]), ("factorial", &[("n", 5)])] {
        let builder = portable().machine(machine).prefix(machine);
        let builder = values.iter().fold(builder, |builder, (register, value)| builder.set(*register, value));
        builder.build().unwrap().write_verilog(folder.path().join(machine)).unwrap();
    }
    assert!(folder.path().join("gcd/rtl/gcd_top.v").exists());
    let printed = |top: &str| {
        let script = format!("iverilog -g2005 -s {top}_tb -o both */rtl/*.v */tb/*.v && vvp both");
        tool("sh", folder.path(), &["-c", &script])
    };
    assert!(printed("gcd").contains("a = 2\n") && printed("factorial").contains("val = 120\n"));
    assert_eq!(portable().prefix("two words").build().unwrap_err().kind(), ErrorKind::Options);
}

#[test]
fn a_prefix_reaches_a_boards_scripts() {
    let folder = written(&Chip::builder().board("icebreaker").prefix("mine"));
    for (name, bytes) in crate::support::tree(folder.path()) {
        let text = String::from_utf8_lossy(&bytes).replace("tell_eceval", "");
        assert!(!text.contains("eceval_") && !name.to_string_lossy().contains("eceval_"), "{name:?}");
    }
    assert!(fs::read_to_string(folder.path().join("synth.ys")).unwrap().contains("-top mine_board"));
    assert!(fs::read_to_string(folder.path().join("eceval.core")).unwrap().contains("name: ::mine:"));
}
