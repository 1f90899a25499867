//! Places and routes a design until it meets its clock.

use std::io::ErrorKind;
use std::path::PathBuf;

use super::figures::{Routed, Usage, tells_of_hold_violations};
use super::{Error, Flow, multiplier};
use crate::board::Family;
use crate::project::{DELAYS, TIMING};

/// Placements differ by a few percent, so one that comes this close to the clock is worth another try.
const NEAR_MISS: f64 = 0.9;
const SEEDS: u32 = 4;

/// What a run of the router came to.
#[derive(Debug)]
pub struct Placement {
    pub logic_cells: Usage,
    pub fmax_mhz: f64,
    /// The longest that a path through a multiplier block can take, where the router does not time those itself.
    pub multiplier_ns: Option<f64>,
    /// The router's log, if it tells of hold violations.
    pub hold_violations: Option<PathBuf>,
    pub seed: u32,
}

impl Flow<'_> {
    pub(super) fn route(&self, announce: &mut dyn FnMut(String)) -> Result<Placement, Error> {
        let clock = self.board.clock.run_mhz;
        let (mut reached, mut last_try) = (None, String::new());
        for seed in 1..=SEEDS {
            announce(match seed {
                1 => "place and route".into(),
                _ => format!("place and route with seed {seed}, after {last_try}"),
            });
            let placement = self.place(seed);
            if placement.as_ref().is_ok_and(|placement| placement.fmax_mhz >= clock) {
                return placement;
            }
            // Or `make` would pack it.
            self.remove(self.recipe.routing.product)?;
            if let Err(Error::RouterStuck { .. }) = placement {
                last_try = "a placement that the router could not finish".into();
                continue;
            }
            let best = placement?.fmax_mhz.max(reached.unwrap_or(0.0));
            (reached, last_try) = (Some(best), format!("{best:.2} of {clock} MHz"));
            if best < NEAR_MISS * clock {
                break;
            }
        }
        let log = self.path(self.recipe.routing.log);
        Err(match reached {
            Some(reached) => Error::MissedTiming { reached, clock, log },
            None => Error::RouterStuck { log },
        })
    }

    fn place(&self, seed: u32) -> Result<Placement, Error> {
        let step = &self.recipe.routing;
        let delays: &[&str] = if self.board.fpga.family == Family::Ice40 { &["--sdf", DELAYS] } else { &[] };
        // This flag also makes hold violations into warnings, so the log is searched for those.
        self.follow(step, &[delays, &["--timing-allow-fail", "--seed", &seed.to_string()]].concat())?;
        let hold_violations = tells_of_hold_violations(&self.read_text(step.log)?).then(|| self.path(step.log));

        let unreadable = || self.lacking("find a clock and a cell count in", TIMING);
        let report: Routed = serde_json::from_slice(&self.read(TIMING)?).map_err(|_| unreadable())?;
        let (logic_cells, routed_mhz) = report.logic_cells().zip(report.fmax_mhz()).ok_or_else(unreadable)?;
        let multiplier_ns = report.has_untimed_multipliers().then(|| self.time_multipliers()).transpose()?;
        self.remove(DELAYS)?;
        let fmax_mhz = multiplier_ns.map_or(routed_mhz, |ns| routed_mhz.min(1000.0 / ns));
        Ok(Placement { logic_cells, fmax_mhz, multiplier_ns, hold_violations, seed })
    }

    fn time_multipliers(&self) -> Result<f64, Error> {
        let name = self.recipe.synthesis.product;
        let netlist = serde_json::from_slice(&self.read(name)?).map_err(|_| self.lacking("find a netlist in", name))?;
        let longest = multiplier::longest_path_ns(&self.read_text(DELAYS)?, &netlist);
        longest.ok_or_else(|| self.lacking("find the multiplier's paths in", DELAYS))
    }

    fn lacking(&self, action: &'static str, name: &str) -> Error {
        Error::io(action, &self.path(name))(ErrorKind::InvalidData.into())
    }
}
