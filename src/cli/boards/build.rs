//! `eceval build`.

use std::path::Path;
use std::time::{Duration, Instant};

use eceval_rtl_out::board::{Board, board_names};
use eceval_rtl_out::flow::{Built, Flow};
use indicatif::ProgressBar;
use serde_json::json;

use crate::cli::{complain, print};
use crate::{Chip, Error};

pub(super) fn build(chip: &Chip, folder: &Path, load: bool) -> Result<(), Error> {
    let no_board =
        || Error::options(format!("`build` needs --board: a board file or one of {}", board_names().join(", ")));
    let board = chip.board.as_deref().ok_or_else(no_board)?;
    let flow = Flow::new(&chip.design, board, folder);
    flow.find_tools(load).map_err(Error::new)?;

    let mut stage = None;
    let built = flow.build(&mut |name| {
        drop(stage.take());
        stage = Some(Stage::begin(name));
    });
    drop(stage);
    let built = built.map_err(Error::new)?;

    let path = folder.join("report.json");
    std::fs::write(&path, report(chip, board, &built)).map_err(Error::io(format!("write {}", path.display())))?;
    print(&table(chip, board, &built, folder))?;
    if load {
        complain(if board.tools.loader_writes_flash {
            "Loading writes the board's flash, in place of what it holds."
        } else {
            "Loading configures the FPGA until its power is cut, and leaves the flash as it is."
        });
        let _stage = Stage::begin("loading".into());
        flow.load().map_err(Error::new)?;
    }
    Ok(())
}

/// A spinner on a terminal, and otherwise a line, for as long as this lives.
struct Stage {
    spinner: ProgressBar,
    began: Instant,
}

impl Stage {
    fn begin(name: String) -> Self {
        let style = indicatif::ProgressStyle::with_template("{spinner} {msg} {elapsed}");
        let spinner = ProgressBar::new_spinner().with_message(name.clone());
        style.into_iter().for_each(|style| spinner.set_style(style));
        if spinner.is_hidden() {
            complain(&format!("{name} ..."));
        }
        spinner.enable_steady_tick(Duration::from_millis(200));
        Self { spinner, began: Instant::now() }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        self.spinner.finish_and_clear();
        complain(&format!("{}: {} s", self.spinner.message(), self.began.elapsed().as_secs()));
    }
}

fn report(chip: &Chip, board: &Board, built: &Built) -> String {
    let report = json!({
        "board": board.name,
        "machine": chip.design.name,
        "language": chip.language.to_string(),
        "bitstream": built.bitstream,
        "logic_cells": built.logic_cells.used,
        "block_rams": built.block_rams,
        "single_port_rams": built.single_port_rams,
        "fmax_mhz": (built.fmax_mhz * 100.0).round() / 100.0,
        "clock_mhz": board.clock.run_mhz,
        "seed": built.seed,
        "heap_cells": chip.design.memory.heap_cells,
        "stack_words": chip.design.memory.stack_words,
    });
    format!("{report:#}\n")
}

fn table(chip: &Chip, board: &Board, built: &Built, folder: &Path) -> String {
    let (memory, fpga) = (&chip.design.memory, &board.fpga);
    let rows = [
        ("chip", format!("{} ({}) on {}", chip.design.name, chip.language, board.name)),
        ("logic cells", format!("{} of {}", built.logic_cells.used, built.logic_cells.available)),
        ("block RAMs", format!("{} of {}", built.block_rams, fpga.block_rams)),
        ("single-port RAMs", format!("{} of {}", built.single_port_rams, fpga.single_port_rams)),
        ("clock", format!("{} MHz, routed for {:.2}", board.clock.run_mhz, built.fmax_mhz)),
        ("heap", format!("{} free cells", memory.heap_cells)),
        ("stack", format!("{} words", memory.stack_words)),
        ("bitstream", folder.join(built.bitstream).display().to_string()),
    ];
    let present = rows.iter().filter(|(_, figure)| figure != "0 of 0");
    present.map(|(name, figure)| format!("{name:<18}{figure}\n")).collect()
}
