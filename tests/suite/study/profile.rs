//! `eceval profile`.

use serde_json::Value;

use super::{json_lines, printed};
use crate::support::FACTORIAL;

fn sum(items: &[Value], field: &str) -> u64 {
    items.iter().map(|item| item[field].as_u64().unwrap()).sum()
}

#[test]
fn the_parts_add_up_to_the_chips_own_count() {
    let programs: [&[&str]; 4] = [
        &["--heap", "150", "-e", FACTORIAL, "-e", "(factorial 11)"],
        &["--heap", "150", "--gc", "mark-sweep", "-e", FACTORIAL, "-e", "(factorial 11)"],
        &["--machine", "fast", "-e", FACTORIAL, "-e", "(factorial 11) (gc-flip)"],
        &["--machine", "factorial", "--set", "n=5"],
    ];
    for program in programs {
        let (records, profile) = (json_lines(&["run"], program), &json_lines(&["profile"], program)[0]);
        assert_eq!(profile["cycles"], sum(&records, "cycles"), "{program:?}");
        assert_eq!(profile["collections"], sum(&records, "collections"), "{program:?}");
        assert_eq!(profile["collector_cycles"] == 0, program.contains(&"n=5"), "{program:?}");
        for parts in ["labels", "operations"] {
            assert_eq!(profile["cycles"], sum(profile[parts].as_array().unwrap(), "cycles"), "{program:?}");
        }
    }
}

#[test]
fn the_divider_takes_most_of_a_gcd() {
    let text = printed(&["profile", "--machine", "gcd", "--set", "a=206", "--set", "b=40"]);
    let dearest = text.lines().skip_while(|line| !line.ends_with("operation")).nth(1).unwrap();
    assert!(dearest.ends_with(" 4  rem"), "{text}");
}
