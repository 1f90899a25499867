//! Reads what the tools measured.

use std::collections::HashMap;

use serde::Deserialize;

use crate::project::RamCount;

/// nextpnr's `--report`.
#[derive(Deserialize)]
pub(super) struct Routed {
    fmax: HashMap<String, Frequency>,
    utilization: HashMap<String, Usage>,
}

#[derive(Deserialize)]
struct Frequency {
    achieved: f64,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Usage {
    pub used: u64,
    pub available: u64,
}

impl Routed {
    pub(super) fn fmax_mhz(&self) -> Option<f64> {
        self.fmax.values().map(|clock| clock.achieved).min_by(f64::total_cmp)
    }

    pub(super) fn has_untimed_multipliers(&self) -> bool {
        self.utilization.get("ICESTORM_DSP").is_some_and(|blocks| blocks.used > 0)
    }

    pub(super) fn logic_cells(&self) -> Option<Usage> {
        ["ICESTORM_LC", "TRELLIS_COMB", "LUT4"].iter().find_map(|kind| self.utilization.get(*kind).copied())
    }
}

/// Counts cells in the output of Yosys's `stat`, whose versions differ on whether a name or its count comes first.
pub(super) fn count_cells(statistics: &str, wanted: &RamCount) -> u64 {
    let is_wanted = |name: &str| {
        wanted.cells.iter().any(|cell| cell.strip_suffix('*').map_or(name == *cell, |stem| name.starts_with(stem)))
    };
    let last_table = statistics.rsplit("===").next().unwrap_or_default();
    let rows = last_table.lines().filter(|row| row.split_whitespace().any(is_wanted));
    rows.filter_map(|row| row.split_whitespace().find_map(|word| word.parse::<u64>().ok())).sum()
}

pub(super) fn tells_of_hold_violations(log: &str) -> bool {
    log.lines().map(str::to_lowercase).any(|line| line.contains("hold") && line.contains("violation"))
}

/// With some placements nextpnr rips up the same few wires for ever. Every thousand steps it logs a row, whose fourth
/// column is the number of arcs that remain.
pub(super) fn is_stuck(router_log: &str) -> bool {
    const ROWS: usize = 10;
    let remaining = |row: &str| row.split('|').nth(3)?.trim().parse::<u64>().ok();
    let latest: Vec<_> = router_log.lines().rev().map_while(remaining).take(ROWS).collect();
    latest.len() == ROWS && latest.iter().all(|&arcs| arcs == latest[0])
}
