//! `eceval show`.

use super::arguments::Stage;
use crate::study::drawing::{DataPaths, FlowGraph};
use crate::{Chip, Error};

pub(super) fn stage(chip: &Chip, stage: Stage, svg: bool) -> Result<String, Error> {
    match (stage, svg) {
        (Stage::Controller, false) => Ok(chip.controller()),
        (Stage::Microcode, false) => Ok(chip.microcode()),
        (Stage::Datapath, false) => Ok(DataPaths::new(&chip.design).dot()),
        (Stage::Datapath, true) => DataPaths::new(&chip.design).svg(),
        (Stage::Graph, false) => Ok(FlowGraph::new(&chip.machine).dot()),
        (Stage::Graph, true) => FlowGraph::new(&chip.machine).svg(),
        (Stage::Controller | Stage::Microcode, true) => {
            Err(Error::options("--svg is for the drawings: `show datapath` and `show graph`"))
        }
    }
}
