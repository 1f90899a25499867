//! Finds the board that `--board` names, and makes a chip for it.

use std::path::Path;

use eceval_controller_synth::Microprogram;
use eceval_datapath::unit::Units;
use eceval_datapath::{Design, Gates};
use eceval_machines::{Config, Heap, Sizes, link};
use eceval_rtl_out::board::{Board, board_names};
use eceval_sim::Netlist;

use crate::text_file::Text;
use crate::{Chip, Error};

/// A built-in board, or else a board file.
pub(crate) fn find(name: &Path, units: &Units) -> Result<Board, Error> {
    let board = match name.to_str().and_then(|name| Board::built_in(name, units)) {
        Some(board) => board,
        None if name.extension().is_none() && !name.is_file() => {
            return Err(Error::options(format!(
                "there is no board `{}`; give a board file or one of {}",
                name.display(),
                board_names().join(", ")
            )));
        }
        None => Text::read(name).map(|file| Board::parse(&file.name, &file.text, units))?,
    };
    board.map_err(Error::new)
}

/// The control store's width is known only after linking, so a trial link shows how much RAM it leaves.
/// Gives the design, and the board with the clock that this design can meet.
pub(crate) fn fit(board: Board, microprogram: &Microprogram, config: &Config) -> Result<(Design, Board), Error> {
    let linked = |sizes| link(microprogram, &Config { sizes, ..config.clone() }).map_err(Error::new);
    let cells_left = |design: &Design| board.ram_budget(design).map(|budget| budget.cells).map_err(Error::new);
    let mut cells = cells_left(&linked(Sizes { heap: Heap::Cells(1000), stack_words: 1000, ram_cells: None })?)?;
    loop {
        let design = linked(Sizes { ram_cells: Some(cells), ..config.sizes })?;
        // Other addresses are other constants, which can widen a field.
        cells = cells_left(&design)?;
        if design.memory.cells <= cells {
            let clock = board.clock.for_design(&design);
            return Ok((
                Design { clock_hz: clock.hz(), gates: gates_for(&design), ..design },
                Board { clock, ..board },
            ));
        }
    }
}

/// A machine whose buses have few sources is fast enough as it is, and smaller.
fn gates_for(design: &Design) -> Gates {
    if design.encoding.a.len() > 8 || design.encoding.b.len() > 32 { Gates::Shaped } else { Gates::Plain }
}

pub(crate) fn netlist(chip: &Chip, waves: Option<&Path>) -> Result<Netlist, Error> {
    let board = chip
        .board
        .as_ref()
        .ok_or_else(|| Error::options("--engine netlist runs the gates of a board, so it needs --board"))?;
    Netlist::new(&chip.design, board, waves).map_err(|error| Error::new(eceval_sim::Error::from(error)))
}
