//! How much each check does: little by default, and its long form with `ECEVAL_LONG` set.

use std::env;
use std::ops::Range;

pub(crate) fn size<T>(quick: T, long: T) -> T {
    if env::var_os("ECEVAL_LONG").is_some() { long } else { quick }
}

/// The seeds of a random check. `ECEVAL_SEEDS=100..200` chooses others.
pub(crate) fn seeds(quick: u64, long: u64) -> Range<u64> {
    let Ok(chosen) = env::var("ECEVAL_SEEDS") else { return 0..size(quick, long) };
    let range = chosen.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    range.filter(|range| !range.is_empty()).expect("ECEVAL_SEEDS should look like 100..200")
}
