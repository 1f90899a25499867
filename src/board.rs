//! Finds the board that `--board` names, and makes a chip for it.

use std::path::Path;

use eceval_controller_synth::Microprogram;
use eceval_datapath::unit::Units;
use eceval_datapath::{Design, Gates};
use eceval_machines::{Config, Heap, Sizes, link};
use eceval_rtl_out::board::{Board, Sdram, board_names};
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

/// The SDRAM that `--memory sdram` means.
pub(crate) fn sdram_of(board: Option<&Board>) -> Result<Sdram, Error> {
    board.and_then(|board| board.sdram).ok_or_else(|| {
        let has_one = |name: &&str| find(name.as_ref(), &Units::default()).is_ok_and(|board| board.sdram.is_some());
        let names: Vec<_> = board_names().into_iter().filter(has_one).collect();
        let lack =
            board.map_or("needs --board".into(), |board| format!("needs an SDRAM, and `{}` has none", board.name));
        Error::options(format!("--memory sdram {lack}; use {}, or a board file with `[sdram]`", names.join(", ")))
    })
}

/// Keeps the chip in the best of the board's ways that has room for it, and leaves `config` saying which.
/// Gives the design, and the board with the clock that this design can meet.
pub(crate) fn fit(
    board: Board,
    sdram: Option<Sdram>,
    config: &mut Config,
    compile: impl Fn(&mut Config) -> Result<Microprogram, Error>,
) -> Result<(Design, Board), Error> {
    let (chosen_control, mut refusal) = (config.control, None);
    // Compiling takes time, so the first design shows which of the other ways are worth it.
    let mut first: Option<Design> = None;
    for storage in board.storages(sdram) {
        let has_room = |design| storage.sketch(design).is_some_and(|sketch| board.ram_budget(&sketch).is_ok());
        if first.as_ref().is_some_and(|first| !has_room(first)) {
            continue;
        }
        (config.backing, config.boot, config.control) =
            (storage.backing, storage.boot, storage.paging.or(chosen_control));
        let microprogram = compile(config)?;
        // The control store's width is known only after linking.
        let sizes = Sizes { heap: Heap::Cells(1000), stack_words: 1000, ram_cells: None };
        let trial = link(&microprogram, &Config { sizes, ..config.clone() }).map_err(Error::new)?;
        match filling(&board, &microprogram, config, &trial) {
            Ok(design) if storage.sketch(&design).is_some() => return finished(board, design),
            Ok(_) => {}
            Err(error) => _ = refusal.get_or_insert(error),
        }
        // Sizes that the user gave are refused, rather than met by writing the flash.
        if matches!(config.sizes.heap, Heap::Cells(_)) && first.is_none() && has_room(&trial) {
            break;
        }
        first.get_or_insert(trial);
    }
    Err(refusal.unwrap_or_else(|| Error::options(format!("`{}` has no way to keep this design", board.name))))
}

/// Links with all the RAM that the rest of the design leaves.
fn filling(board: &Board, microprogram: &Microprogram, config: &Config, trial: &Design) -> Result<Design, Error> {
    let cells_left = |design: &Design| board.ram_budget(design).map(|budget| budget.cells).map_err(Error::new);
    let mut cells = cells_left(trial)?;
    loop {
        let sizes = Sizes { ram_cells: Some(cells), ..config.sizes };
        let design = link(microprogram, &Config { sizes, ..config.clone() }).map_err(Error::new)?;
        // Other addresses are other constants, which can widen a field.
        cells = cells_left(&design)?;
        if design.memory.cells <= cells {
            return Ok(design);
        }
    }
}

fn finished(board: Board, design: Design) -> Result<(Design, Board), Error> {
    let board = Board { clock: board.clock.for_design(&design), ..board };
    let design = Design { clock_hz: board.clock.hz(), gates: gates_for(&design), ..design };
    board.suits(&design).map_err(Error::new)?;
    Ok((design, board))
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
