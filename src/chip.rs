//! A chip's finished design.

use std::path::Path;
use std::sync::Arc;

use eceval_controller_synth::Machine;
use eceval_datapath::Design;
use eceval_rtl_out::board::Board;
use eceval_rtl_out::{project, rtl, test_bench, write_files};

use crate::{ChipBuilder, Engine, Error, Language, Simulation};

/// A finished design: data paths, microprogram and start-up image. Cheap to clone.
#[derive(Clone)]
pub struct Chip {
    pub(crate) design: Arc<Design>,
    pub(crate) machine: Arc<Machine>,
    pub(crate) board: Option<Arc<Board>>,
    pub(crate) language: Language,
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
        Simulation::new(self, engine, None)
    }

    /// Writes the Verilog into `folder/rtl`, and a halting machine's test bench into `folder/tb`. For a board, `folder`
    /// also gets constraints, a Makefile and a FuseSoC core.
    pub fn write_verilog(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let files = self.board.as_ref().map_or_else(|| rtl(&self.design), |board| project::files(&self.design, board));
        let mut files = files.map_err(Error::new)?;
        files.extend(test_bench(&self.design).map_err(Error::new)?);
        write_files(folder.as_ref(), &files).map_err(Error::new)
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
