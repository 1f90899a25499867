//! `eceval build`.

use std::path::Path;
use std::time::Instant;

use eceval_datapath::{Backing, Design};
use eceval_rtl_out::board::{Board, board_names};
use eceval_rtl_out::flow::{Built, Flow, Goal};
use eceval_rtl_out::output::Overwrite;
use eceval_rtl_out::project::REPORT;
use serde_json::json;

use crate::cli::output::{complain, print};
use crate::cli::{signals, status};
use crate::{Chip, Error, Language};

pub(super) fn build(chip: &Chip, folder: &Path, load: bool, overwrite: Overwrite) -> Result<(), Error> {
    let no_board =
        || Error::options(format!("`build` needs --board: a board file or one of {}", board_names().join(", ")));
    let board = chip.board.as_deref().ok_or_else(no_board)?;
    status::say("finding the tools");
    let goal = if load { Goal::Board } else { Goal::Bitstream };
    // Ctrl-C ends the tool that is running, and what it has written so far must still be noted as its own.
    signals::defer_ending()?;
    let flow = Flow::begin(&chip.design, board, goal, folder, &chip.prefix, overwrite).map_err(Error::new)?;

    let mut stage = None;
    let built = flow.build(&mut |name| {
        drop(stage.take());
        stage = Some(Stage::begin(name));
    });
    drop(stage);
    let built = built.map_err(Error::new)?;

    let path = folder.join(REPORT);
    std::fs::write(&path, report(chip, board, &built)).map_err(Error::io(format!("write {}", path.display())))?;
    print(&table(chip, board, &built, folder))?;
    if let Some(log) = &built.placement.hold_violations {
        complain(&format!(
            "warning: nextpnr reports hold violations, which no lower clock mends; {} lists them. \
             At the inputs of a Gowin's block RAM, some are known to be false",
            log.display()
        ));
    }
    if load {
        complain(&match chip.design.flash_address() {
            _ if board.tools.loader_writes_flash => {
                "Loading writes the board's flash, in place of what it holds.".into()
            }
            Some(address) => format!(
                "Loading writes the board's flash from {address:#x} on, and configures the FPGA until its power is cut."
            ),
            None => "Loading configures the FPGA until its power is cut, and leaves the flash as it is.".into(),
        });
        status::say("loading");
        flow.load(&mut status::Stderr).map_err(Error::new)?;
    }
    Ok(())
}

/// A terminal shows this for as long as it lives, and then keeps a line with the time that it took.
struct Stage {
    name: String,
    began: Instant,
}

impl Stage {
    fn begin(name: String) -> Self {
        status::say(&name);
        Self { name, began: Instant::now() }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        if status::is_shown() {
            complain(&format!("{}: {} s", self.name, self.began.elapsed().as_secs()));
        }
    }
}

fn report(chip: &Chip, board: &Board, built: &Built) -> String {
    let placement = &built.placement;
    let report = json!({
        "board": board.name,
        "machine": chip.design.name,
        "language": language(chip).to_string(),
        "bitstream": built.bitstream,
        "logic_cells": placement.logic_cells.used,
        "block_rams": built.block_rams,
        "single_port_rams": built.single_port_rams,
        "fmax_mhz": (placement.fmax_mhz * 100.0).round() / 100.0,
        "clock_mhz": board.clock.run_mhz,
        "seed": placement.seed,
        "heap_cells": chip.design.memory.heap_cells,
        "stack_words": chip.design.memory.stack_words,
    });
    format!("{report:#}\n")
}

fn language(chip: &Chip) -> Language {
    match chip.config.language {
        eceval_machines::Language::Core => Language::Core,
        eceval_machines::Language::Full => Language::Full,
        eceval_machines::Language::R7rs => Language::R7rs,
    }
}

fn table(chip: &Chip, board: &Board, built: &Built, folder: &Path) -> String {
    let (memory, fpga, placement) = (&chip.design.memory, &board.fpga, &built.placement);
    let period = 1000.0 / board.clock.run_mhz;
    let cache = match memory.backing {
        Backing::Sdram { cache_cells, .. } => Some(format!("{cache_cells} cells, in front of the SDRAM")),
        Backing::Ram | Backing::External => None,
    };
    let rows = [
        ("chip", format!("{} ({}) on {}", chip.design.name, language(chip), board.name)),
        ("logic cells", format!("{} of {}", placement.logic_cells.used, placement.logic_cells.available)),
        ("block RAMs", format!("{} of {}", built.block_rams, fpga.block_rams)),
        ("single-port RAMs", format!("{} of {}", built.single_port_rams, fpga.single_port_rams)),
        ("clock", format!("{} MHz, routed for {:.2}", board.clock.run_mhz, placement.fmax_mhz)),
        ("multiplier", placement.multiplier_ns.map(|ns| format!("{ns:.1} ns of {period:.1}")).unwrap_or_default()),
        ("heap", format!("{} free cells", memory.heap_cells)),
        ("stack", format!("{} words", memory.stack_words)),
        ("cache", cache.unwrap_or_default()),
        ("flash", in_flash(&chip.design).unwrap_or_default()),
        ("bitstream", folder.join(built.bitstream).display().to_string()),
    ];
    let present = rows.iter().filter(|(_, figure)| !["", "0 of 0"].contains(&figure.as_str()));
    present.map(|(name, figure)| format!("{name:<18}{figure}\n")).collect()
}

fn in_flash(design: &Design) -> Option<String> {
    let paged = |resident| format!(" and all but {resident} of the {} microwords", design.words.len());
    Some(format!(
        "the image{}, at {:#x}",
        design.resident_words().map(paged).unwrap_or_default(),
        design.flash_address()?
    ))
}
