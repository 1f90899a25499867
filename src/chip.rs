//! A chip's finished design.

use std::path::Path;
use std::sync::Arc;

use eceval_controller_synth::Machine;
use eceval_datapath::Design;
use eceval_rtl_out::board::Board;
use eceval_rtl_out::output::{Folder, Overwrite, Products};
use eceval_rtl_out::{Prefix, project, rtl, test_bench};

use crate::syntax::Syntax;
use crate::{ChipBuilder, Engine, Error, Simulation};

/// A finished design: data paths, microprogram and start-up image. Cheap to clone.
#[derive(Clone)]
pub struct Chip {
    pub(crate) design: Arc<Design>,
    pub(crate) machine: Arc<Machine>,
    pub(crate) board: Option<Arc<Board>>,
    #[cfg(feature = "cli")]
    pub(crate) config: Arc<eceval_machines::Config>,
    pub(crate) syntax: Syntax,
    pub(crate) prefix: Prefix,
}

impl Chip {
    /// Starts to describe a chip.
    pub fn builder() -> ChipBuilder {
        ChipBuilder::default()
    }

    /// Powers the chip up in the cycle-accurate model.
    pub fn simulate(&self) -> Result<Simulation, Error> {
        self.simulate_with(Engine::Model)
    }

    /// Powers the chip up in the engine of your choice.
    pub fn simulate_with(&self, engine: Engine) -> Result<Simulation, Error> {
        Simulation::new(self, engine, None, |_| {})
    }

    /// Like [`simulate_with`](Self::simulate_with), and writes waveforms to a VCD file, with a layout for GTKWave
    /// beside it. The files appear when the simulation is [finished](Simulation::finish) or dropped. It fails at once
    /// if a file is in the way that eceval did not write.
    pub fn simulate_with_waves(&self, engine: Engine, vcd: impl AsRef<Path>) -> Result<Simulation, Error> {
        let vcd = vcd.as_ref();
        let drafts = crate::waves::drafts(self, engine, [Some(vcd), None], Overwrite::Own)?;
        let mut simulation = Simulation::new(self, engine, Some(drafts.place(vcd)), |_| {})?;
        simulation.waves.0 = Some(drafts);
        Ok(simulation)
    }

    /// Writes the Verilog into `folder/rtl`, and a halting machine's test bench into `folder/tb`. For a board, `folder`
    /// also gets constraints, a Makefile and a FuseSoC core.
    ///
    /// What eceval wrote there for an earlier design is replaced or removed. If a file is in the way that eceval did
    /// not write, or that has been edited since, nothing is written, and the error is of the kind
    /// [`InTheWay`](crate::ErrorKind::InTheWay). After any other failure too, the folder is as it was.
    pub fn write_verilog(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.write_folder(folder.as_ref(), Overwrite::Own)
    }

    /// Like [`write_verilog`](Self::write_verilog), but the files that are in the way are replaced, as with `--force`.
    pub fn force_write_verilog(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.write_folder(folder.as_ref(), Overwrite::Any)
    }

    pub(crate) fn write_folder(&self, folder: &Path, overwrite: Overwrite) -> Result<(), Error> {
        let design = &self.design;
        let (files, products) = match &self.board {
            Some(board) => (project::files(design, board).map_err(Error::new)?, project::products(design, board)),
            None => {
                let bench = test_bench(design).map_err(Error::new)?;
                (rtl(design).map_err(Error::new)?.into_iter().chain(bench).collect(), Vec::new())
            }
        };
        Folder::write(folder, &self.prefix.apply(files), Products::Keep(&products), overwrite)
            .map(drop)
            .map_err(Error::new)
    }

    /// The controller in the book's notation.
    pub fn controller(&self) -> String {
        self.machine.to_string()
    }

    /// The number of words in the microprogram, and the bits in each.
    pub fn microcode_size(&self) -> (usize, u32) {
        (self.design.words.len(), self.design.encoding.width())
    }

    /// A listing of the microprogram, for people to read. Its layout may change.
    pub fn microcode(&self) -> String {
        self.design.listing()
    }
}

impl std::fmt::Debug for Chip {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Chip").field("machine", &self.design.name).finish_non_exhaustive()
    }
}
