//! The table `[sdram]` of a board file.

use eceval_datapath::units::sdram::Part;
use serde::Deserialize;

use super::BoardLanguage;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sdram {
    /// The defaults with `--memory sdram`.
    pub language: BoardLanguage,
    pub stack_words: u32,
    pub(crate) cache_cells: u32,
    data_bits: u32,
    rows: u32,
    columns: u32,
    refreshes: u32,
    trp_ns: u16,
    trcd_ns: u16,
    twr_ns: u16,
    tras_ns: u16,
    trc_ns: u16,
    trfc_ns: u16,
}

impl Sdram {
    pub fn part(self) -> Part {
        let Self { data_bits, rows, columns, refreshes, .. } = self;
        let [trp, trcd, twr, tras, trc, trfc] =
            [self.trp_ns, self.trcd_ns, self.twr_ns, self.tras_ns, self.trc_ns, self.trfc_ns].map(u32::from);
        Part { data_bits, rows, columns, refreshes, trp, trcd, twr, tras, trc, trfc }
    }
}
