//! From the board's oscillator to the chip's clock.

use eceval_datapath::Design;
use serde::Deserialize;

use super::{Board, Family};

pub const BAUD: u32 = 115_200;

/// Beyond this the control store has a second bank, and choosing between the two lengthens every cycle.
const ONE_BANK_WORDS: usize = 2048;
/// Beyond this, choosing what drives a bus takes another level of four-input gates.
const QUICK_BUS_SOURCES: usize = 16;
/// The most that have been seen to meet the usual clock of an iCEBreaker, with a paged control store.
const PAGED_BUS_SOURCES: usize = 20;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clock {
    pub(crate) oscillator_mhz: f64,
    pub run_mhz: f64,
    /// A lower clock for a design whose size makes its cycle longer.
    pub(crate) large_design_mhz: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockSource {
    /// The oscillator, halved this many times.
    Oscillator { halvings: u32 },
    /// The iCE40's PLL, by the names of its parameters.
    Pll { divr: u32, divf: u32, divq: u32, filter_range: u32 },
}

/// The length of a bit that comes nearest to [`BAUD`].
pub(crate) fn clocks_per_bit(clock_hz: u32) -> u32 {
    (f64::from(clock_hz) / f64::from(BAUD)).round() as u32
}

impl Clock {
    pub fn for_design(self, design: &Design) -> Self {
        let is_large = match design.resident_words() {
            // It has one bank, and has been compiled to need less logic.
            Some(_) => design.encoding.a.len() > PAGED_BUS_SOURCES,
            None => design.words.len() > ONE_BANK_WORDS || design.encoding.a.len() > QUICK_BUS_SOURCES,
        };
        if is_large { self.for_large_design() } else { self }
    }

    pub(super) fn for_large_design(self) -> Self {
        Self { run_mhz: self.large_design_mhz.map_or(self.run_mhz, |mhz| mhz.min(self.run_mhz)), ..self }
    }

    pub fn hz(self) -> u32 {
        (self.run_mhz * 1e6).round() as u32
    }

    /// The way to the frequency nearest to `run_mhz`, and that frequency.
    pub(super) fn nearest(self, family: Family) -> (ClockSource, f64) {
        let halved = |halvings| (ClockSource::Oscillator { halvings }, self.oscillator_mhz / f64::from(1 << halvings));
        let multiplied = self.pll_settings().filter(|_| family == Family::Ice40);
        let miss = |mhz: f64| (mhz - self.run_mhz).abs();
        let ways = (1..=4).map(halved).chain(multiplied);
        ways.fold(halved(0), |best, way| if miss(way.1) < miss(best.1) { way } else { best })
    }

    /// Every setting that keeps the phase detector, the oscillator and the output within their ranges.
    fn pll_settings(self) -> impl Iterator<Item = (ClockSource, f64)> {
        let dividers =
            (0..16).flat_map(|divr| (0..128).flat_map(move |divf| (1..7).map(move |divq| (divr, divf, divq))));
        dividers.filter_map(move |(divr, divf, divq)| {
            let detector = self.oscillator_mhz / f64::from(divr + 1);
            let oscillator = detector * f64::from(divf + 1);
            let output = oscillator / f64::from(1 << divq);
            let filter_range =
                1 + [17.0, 26.0, 44.0, 66.0, 101.0].iter().filter(|&&mhz| detector >= mhz).count() as u32;
            let in_range = (10.0..=133.0).contains(&detector)
                && (533.0..=1066.0).contains(&oscillator)
                && (16.0..=275.0).contains(&output);
            in_range.then_some((ClockSource::Pll { divr, divf, divq, filter_range }, output))
        })
    }
}

impl Board {
    pub fn clock_source(&self) -> ClockSource {
        self.clock.nearest(self.fpga.family).0
    }
}
