//! Runs the outside tools on a board's project.

mod error;
mod figures;
pub mod tools;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use eceval_datapath::Design;

use crate::board::{Board, Family};
use crate::project::{self, RamCount, Recipe, Step};
use crate::{File, write_files};
pub use error::Error;
use figures::Routed;
pub use figures::Usage;

/// Placements differ by a few percent, so one that comes this close to the clock is worth another try.
const NEAR_MISS: f64 = 0.9;
const SEEDS: u32 = 4;

/// What a build measured.
#[derive(Debug)]
pub struct Built {
    /// Relative to the folder.
    pub bitstream: &'static str,
    pub logic_cells: Usage,
    pub block_rams: u64,
    pub single_port_rams: u64,
    pub fmax_mhz: f64,
    pub seed: u32,
}

/// A design on its way to a board.
pub struct Flow<'a> {
    design: &'a Design,
    board: &'a Board,
    folder: &'a Path,
    recipe: Recipe,
}

impl<'a> Flow<'a> {
    pub fn new(design: &'a Design, board: &'a Board, folder: &'a Path) -> Self {
        Self { design, board, folder, recipe: Recipe::new(design, board) }
    }

    /// Finds out now, rather than minutes into a build, that a tool is missing.
    pub fn find_tools(&self, with_loader: bool) -> Result<(), Error> {
        let steps = self.recipe.steps().into_iter().take(if with_loader { 4 } else { 3 });
        steps.map(|step| step.tool).try_for_each(|tool| tool.find().map(drop))
    }

    /// `announce` is told each stage as it begins. A build that fails leaves no bitstream, not even an earlier one.
    pub fn build(&self, announce: &mut dyn FnMut(String)) -> Result<Built, Error> {
        ["report.json", self.recipe.bitstream, self.recipe.routing.product]
            .into_iter()
            .try_for_each(|file| self.remove(file))?;
        announce("synthesis".into());
        let rams = self.synthesize()?;
        let (logic_cells, fmax_mhz, seed) = self.route(announce)?;
        announce("packing".into());
        self.pack().or_else(|error| self.remove(self.recipe.bitstream).and(Err(error)))?;
        let [block_rams, single_port_rams] = [0, 1].map(|kind| rams.get(kind).copied().unwrap_or(0));
        Ok(Built { bitstream: self.recipe.bitstream, logic_cells, block_rams, single_port_rams, fmax_mhz, seed })
    }

    pub fn load(&self) -> Result<(), Error> {
        self.run(&self.recipe.loading, &[], "load.log")
    }

    /// The netlist that place and route would be given, as Verilog, and the models of its cells.
    pub fn netlist(&self) -> Result<Vec<File>, Error> {
        if self.board.fpga.family != Family::Ice40 {
            return Err(Error::NoNetlist(self.board.name.clone()));
        }
        self.synthesize()?;
        // Verilator would take a bus whose bits depend on each other for a loop, and run far more slowly.
        let script = "read_json eceval.json; hierarchy -top eceval_board; setattr -mod -unset keep_hierarchy; \
                      setattr -unset keep_hierarchy; flatten; splitnets; opt_clean -purge; \
                      write_verilog -noattr netlist.v; write_file cells.v +/ice40/cells_sim.v";
        self.run(&Step::new(&tools::YOSYS, "-p", "netlist.v"), &[script], "netlist.log")?;
        ["netlist.v", "cells.v"].into_iter().map(|name| Ok(File::new(name, self.read(name)?))).collect()
    }

    /// Gives the number of each kind of RAM.
    fn synthesize(&self) -> Result<Vec<u64>, Error> {
        write_files(self.folder, &project::files(self.design, self.board)?)?;
        self.remove("cells.txt")?;
        let outcome = self.run(&self.recipe.synthesis, &[], "synthesis.log");
        // The script asserts the same counts, but says less about them.
        let statistics = match self.read("cells.txt") {
            Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(unread) => return outcome.and(Err(unread)),
        };
        let check = |count: &RamCount| match (figures::count_cells(&statistics, count), count) {
            (found, &RamCount { kind, least, .. }) if found < least => {
                Err(Error::RamBecameLogic { kind, found, least })
            }
            (found, &RamCount { kind, most, .. }) if found > most => Err(Error::TooManyRams { kind, found, most }),
            (found, _) => Ok(found),
        };
        let counts = project::ram_counts(self.design, self.board).iter().map(check).collect::<Result<_, _>>()?;
        outcome.map(|()| counts)
    }

    fn route(&self, announce: &mut dyn FnMut(String)) -> Result<(Usage, f64, u32), Error> {
        let (clock, log) = (self.board.clock.run_mhz, "route.log");
        let mut reached = 0.0;
        for seed in 1..=SEEDS {
            announce(match seed {
                1 => "place and route".into(),
                _ => format!("place and route with seed {seed}, after {reached:.2} of {clock} MHz"),
            });
            self.run(&self.recipe.routing, &["--timing-allow-fail", "--seed", &seed.to_string()], log)?;
            let report: Option<Routed> = serde_json::from_slice(&self.read("timing.json")?).ok();
            let figures = report.and_then(|report| report.logic_cells().zip(report.fmax_mhz()));
            let unreadable = Error::io("find a clock and a cell count in", &self.folder.join("timing.json"));
            let (cells, fmax) = figures.ok_or_else(|| unreadable(std::io::ErrorKind::InvalidData.into()))?;
            if fmax >= clock {
                return Ok((cells, fmax, seed));
            }
            // Or `make` would pack it.
            self.remove(self.recipe.routing.product)?;
            reached = fmax.max(reached);
            if reached < NEAR_MISS * clock {
                break;
            }
        }
        Err(Error::MissedTiming { reached, clock, log: self.folder.join(log) })
    }

    fn pack(&self) -> Result<(), Error> {
        self.run(&self.recipe.packing, &[], "pack.log")?;
        let mut bytes = self.read(self.recipe.bitstream)?;
        let Some(address) = self.recipe.image_address else { return Ok(()) };
        if bytes.len() > address as usize {
            return Err(Error::ImageOverlaps { bytes: bytes.len(), address });
        }
        bytes.resize(address as usize, 0);
        bytes.extend(self.design.image.bytes());
        let path = self.folder.join(self.recipe.bitstream);
        fs::write(&path, bytes).map_err(Error::io("write", &path))
    }

    fn run(&self, step: &Step, more_arguments: &[&str], log_name: &str) -> Result<(), Error> {
        let (program, log) = (step.tool.find()?, self.folder.join(log_name));
        let streams = fs::File::create(&log).and_then(|file| Ok((file.try_clone()?, file)));
        let (out, errors) = streams.map_err(Error::io("write", &log))?;
        let mut command = Command::new(&program);
        command.args(&step.arguments).args(more_arguments).current_dir(self.folder);
        let status = command.stdin(Stdio::null()).stdout(out).stderr(errors).status();
        if status.map_err(Error::io("run", &program))?.success() {
            return Ok(());
        }
        Err(Error::Failed { tool: step.tool.name(), excerpt: excerpt(&self.read(log_name)?), log })
    }

    fn read(&self, name: &str) -> Result<Vec<u8>, Error> {
        let path = self.folder.join(name);
        fs::read(&path).map_err(Error::io("read", &path))
    }

    fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        if path.exists() { fs::remove_file(&path).map_err(Error::io("remove", &path)) } else { Ok(()) }
    }
}

/// A log's errors, or else its last lines.
fn excerpt(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(log);
    let errors: Vec<_> = log.lines().filter(|line| line.contains("ERROR")).collect();
    let lines = if errors.is_empty() { log.lines().collect() } else { errors };
    lines[lines.len().saturating_sub(8)..].join("\n")
}
