//! Runs the outside tools on a board's project.

mod error;
mod figures;
mod loader;
mod multiplier;
mod routing;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use eceval_datapath::Design;

use crate::File;
use crate::Prefix;
use crate::board::{Board, Family};
use crate::output::{Folder, Overwrite, Products};
use crate::project::{self, CARRY_CHECK, CELL_COUNTS, FlashData, RamCount, Recipe, Step};
pub use error::Error;
pub use figures::Usage;
pub use routing::Placement;

/// Between two looks at a tool that is running.
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// What a build measured.
#[derive(Debug)]
pub struct Built {
    /// Relative to the folder.
    pub bitstream: &'static str,
    pub block_rams: u64,
    pub single_port_rams: u64,
    pub placement: Placement,
}

/// How far a flow is to go.
#[derive(Clone, Copy)]
pub enum Goal {
    Netlist,
    Bitstream,
    Board,
}

/// A design on its way to a board.
pub struct Flow<'a> {
    design: &'a Design,
    board: &'a Board,
    folder: Folder,
    recipe: Recipe,
    /// For each step as far as the goal, the name of its tool and its program.
    programs: Vec<(&'static str, PathBuf)>,
}

impl<'a> Flow<'a> {
    /// Finds the tools, and then writes the project. What an earlier build made is removed, so a build that fails
    /// leaves no bitstream.
    pub fn begin(
        design: &'a Design,
        board: &'a Board,
        goal: Goal,
        root: &Path,
        prefix: &Prefix,
        overwrite: Overwrite,
    ) -> Result<Self, Error> {
        let recipe = Recipe::new(design, board);
        let count = match goal {
            Goal::Netlist => 1,
            Goal::Bitstream => 3,
            Goal::Board => 4,
        };
        let programs =
            recipe.steps().into_iter().take(count).map(|step| Ok((step.need.tool.name(), step.need.find()?)));
        let programs = programs.collect::<Result<_, Error>>()?;
        let folder = Folder::write(
            root,
            &prefix.apply(project::files(design, board)?),
            Products::Remake(&recipe.products()),
            overwrite,
        )?;
        Ok(Self { design, board, folder, recipe, programs })
    }

    /// `announce` is told each stage as it begins.
    pub fn build(&self, announce: &mut dyn FnMut(String)) -> Result<Built, Error> {
        announce("synthesis".into());
        let rams = self.synthesize()?;
        let placement = self.route(announce)?;
        announce("packing".into());
        self.pack().or_else(|error| self.remove(self.recipe.bitstream).and(Err(error)))?;
        let [block_rams, single_port_rams] = [0, 1].map(|kind| rams.get(kind).copied().unwrap_or(0));
        Ok(Built { bitstream: self.recipe.bitstream, block_rams, single_port_rams, placement })
    }

    /// The netlist that place and route would be given, as Verilog, with Yosys's models of the cells that have one.
    pub fn netlist(&self) -> Result<Vec<File>, Error> {
        const NETLIST: &str = "netlist.v";
        const MODELS: &str = "models.v";
        self.synthesize()?;
        let (family, step) = (self.board.fpga.family, &self.recipe.synthesis);
        let library = format!("+/{}/cells_sim.v", family.name());
        let read_library = format!("delete =A:blackbox =A:whitebox; read_verilog -nowb {library}");
        let (take_models, files) = match family {
            // Yosys would make its model of the single-port RAM into a flip-flop for each bit.
            Family::Ice40 => (format!("write_file {MODELS} {library}"), &[NETLIST, MODELS][..]),
            // These go into the netlist, since which further files they include differs from one Yosys to the next.
            Family::Ecp5 => (read_library, &[NETLIST][..]),
            // Yosys 0.71's model of a two-way pin drives its own input, and leaves its output alone.
            Family::Gowin => (read_library + "; blackbox IOBUF", &[NETLIST][..]),
        };
        // Verilator would take a bus whose bits depend on each other for a loop, and run far more slowly.
        let script = format!(
            "read_json {}; {take_models}; hierarchy -top eceval_board; proc; setattr -mod -unset keep_hierarchy; \
             setattr -unset keep_hierarchy; flatten; opt_expr; splitnets; opt_clean -purge; rename -hide w:*.*; \
             write_verilog -noattr {NETLIST}",
            step.product
        );
        self.run(step, self.command(step)?.args(["-p", &script]))?;
        files.iter().map(|&name| Ok(File::new(name, self.read(name)?))).collect()
    }

    /// Gives the number of each kind of RAM.
    fn synthesize(&self) -> Result<Vec<u64>, Error> {
        let outcome = self.follow(&self.recipe.synthesis, &[]);
        if let Err(Error::Failed { log, excerpt, .. }) = &outcome
            && excerpt.contains(CARRY_CHECK)
        {
            return Err(Error::CarryFromLogic { log: log.clone() });
        }
        // The script asserts the same counts, but says less about them.
        let statistics = match self.read_text(CELL_COUNTS) {
            Ok(text) => text,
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

    fn pack(&self) -> Result<(), Error> {
        self.follow(&self.recipe.packing, &[])?;
        let mut bytes = self.read(self.recipe.bitstream)?;
        let FlashData::InBitstream(address) = self.recipe.flash_data else { return Ok(()) };
        if bytes.len() > address as usize {
            return Err(Error::ImageOverlaps { bytes: bytes.len(), address });
        }
        bytes.resize(address as usize, 0);
        bytes.extend(self.design.flash_bytes());
        let path = self.path(self.recipe.bitstream);
        fs::write(&path, bytes).map_err(Error::io("write", &path))
    }

    /// The step's program in the project's folder, with no arguments yet.
    fn command(&self, step: &Step) -> Result<Command, Error> {
        let found =
            self.programs.iter().find(|(tool, _)| *tool == step.need.tool.name()).map(|(_, program)| program.clone());
        let mut command = Command::new(found.map_or_else(|| step.need.find(), Ok)?);
        command.current_dir(self.folder.root()).stdin(Stdio::null());
        Ok(command)
    }

    fn follow(&self, step: &Step, more_arguments: &[&str]) -> Result<(), Error> {
        self.run(step, self.command(step)?.args(&step.arguments).args(more_arguments))
    }

    fn run(&self, step: &Step, command: &mut Command) -> Result<(), Error> {
        let log = self.path(step.log);
        // The tool may write that file too, and what it prints must not land on top of that.
        let file = fs::write(&log, "").and_then(|()| fs::File::options().append(true).open(&log));
        let streams = file.and_then(|file| Ok((file.try_clone()?, file)));
        let (out, errors) = streams.map_err(Error::io("write", &log))?;
        let program = PathBuf::from(command.get_program());
        let mut tool = command.stdout(out).stderr(errors).spawn().map_err(Error::io("run", &program))?;
        let mut pause = Duration::from_millis(1);
        loop {
            match tool.try_wait().map_err(Error::io("wait for", &program))? {
                Some(status) if status.success() => return Ok(()),
                Some(_) => return Err(self.failure(step, &self.read_text(step.log)?)),
                None if step.log == self.recipe.routing.log
                    && self.read_text(step.log).is_ok_and(|log| figures::is_stuck(&log)) =>
                {
                    tool.kill().and_then(|()| tool.wait()).map_err(Error::io("stop", &program))?;
                    return Err(Error::RouterStuck { log });
                }
                None => std::thread::sleep(pause),
            }
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    /// Quotes the log's errors, or else its last lines.
    fn failure(&self, step: &Step, log: &str) -> Error {
        let errors: Vec<_> = log.lines().filter(|line| line.contains("ERROR")).collect();
        let lines = if errors.is_empty() { log.lines().collect() } else { errors };
        let excerpt = lines[lines.len().saturating_sub(8)..].join("\n");
        Error::Failed { tool: step.need.tool.name(), log: self.path(step.log), excerpt }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.root().join(name)
    }

    fn read(&self, name: &str) -> Result<Vec<u8>, Error> {
        fs::read(self.path(name)).map_err(Error::io("read", &self.path(name)))
    }

    fn read_text(&self, name: &str) -> Result<String, Error> {
        Ok(String::from_utf8_lossy(&self.read(name)?).into_owned())
    }

    fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.path(name);
        if path.exists() { fs::remove_file(&path).map_err(Error::io("remove", &path)) } else { Ok(()) }
    }
}

impl Drop for Flow<'_> {
    fn drop(&mut self) {
        // If this fails, the products are taken for edited next time, which loses nothing.
        let _ = self.folder.record_products();
    }
}
