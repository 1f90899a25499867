//! Finds the board that `--board` names, and makes a chip for it.

use std::path::Path;

use eceval_controller_synth::Microprogram;
use eceval_datapath::unit::Units;
use eceval_datapath::{Design, Gates};
use eceval_machines::{Config, Heap, Sizes, link};
use eceval_rtl_out::board::{Board, Sdram, Storage, board_names};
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

/// Keeps the chip in the best of the board's ways that has room for it. Compiling may raise the language in `config`.
/// Gives the design, and the board with the clock that this design can meet.
pub(crate) fn fit(
    board: Board,
    sdram: Option<Sdram>,
    config: &mut Config,
    compile: impl Fn(&mut Config) -> Result<Microprogram, Error>,
) -> Result<(Design, Board), Error> {
    let chosen_control = config.control;
    let mut keep = |storage: Storage| -> Result<_, Error> {
        (config.backing, config.boot) = (storage.backing, storage.boot);
        config.control = storage.paging.or(chosen_control);
        Attempt::new(compile(config)?, config)
    };
    let (best, others) = board.storages(sdram);
    let first = keep(best)?;
    let mut outcome = first.filling(&board);
    // Compiling takes time, so the first design shows which of the other ways are worth it.
    let is_worth_trying = |storage: &Storage| {
        let has_room = storage.sketch(&first.trial).is_some_and(|sketch| board.ram_budget(&sketch).is_ok());
        has_room && (storage.paging.is_none() || chosen_control.is_none())
    };
    for storage in others.into_iter().filter(is_worth_trying) {
        match outcome {
            Err(Shortage::BlockRams(_)) => outcome = keep(storage)?.filling(&board),
            // The flash can make room for a heap. It is not written to meet a size that the user chose.
            Err(Shortage::Cells(_)) if matches!(first.config.sizes.heap, Heap::Rest) && sdram.is_none() => {
                outcome = keep(storage)?.filling(&board).or(outcome);
            }
            Err(Shortage::Cells(_)) | Ok(_) => break,
        }
    }
    let design = outcome.map_err(|(Shortage::BlockRams(error) | Shortage::Cells(error))| error)?;
    let board = Board { clock: board.clock.for_design(&design), ..board };
    let design = Design { clock_hz: board.clock.hz(), gates: gates_for(&design), ..design };
    board.suits(&design).map_err(Error::new)?;
    Ok((design, board))
}

/// What a board lacks for a design.
enum Shortage {
    BlockRams(Error),
    Cells(Error),
}

/// A chip that is compiled for one way of keeping it.
struct Attempt {
    microprogram: Microprogram,
    config: Config,
    /// Linked with small memories, since the control store's width is known only after linking.
    trial: Design,
}

impl Attempt {
    fn new(microprogram: Microprogram, config: &Config) -> Result<Self, Error> {
        let sizes = Sizes { heap: Heap::Cells(1000), stack_words: 1000, ram_cells: None };
        let trial = link(&microprogram, &Config { sizes, ..config.clone() }).map_err(Error::new)?;
        Ok(Self { microprogram, config: config.clone(), trial })
    }

    /// Links with all the RAM that the rest of the design leaves.
    fn filling(&self, board: &Board) -> Result<Design, Shortage> {
        let cells_left = |design: &Design| {
            board.ram_budget(design).map(|budget| budget.cells).map_err(|error| Shortage::BlockRams(Error::new(error)))
        };
        let mut cells = cells_left(&self.trial)?;
        loop {
            let config = Config { sizes: Sizes { ram_cells: Some(cells), ..self.config.sizes }, ..self.config.clone() };
            let design = link(&self.microprogram, &config).map_err(|error| Shortage::Cells(Error::new(error)))?;
            // Other addresses are other constants, which can widen a field.
            cells = cells_left(&design)?;
            if design.memory.cells <= cells {
                return Ok(design);
            }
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
