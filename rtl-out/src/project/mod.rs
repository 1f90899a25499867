//! The folder for a design on a board, which builds with `make` alone.

mod constraints;
mod ports;
mod recipe;
mod synthesis;
mod top;

use askama::Template;
use eceval_datapath::{Boot, Design};

use crate::board::{Board, ClockSource, Family, LOW_BITS, Purpose};
use crate::verilog::module_file;
use crate::{Error, File, rtl, test_bench};
pub use ports::{BoardPort, Way, board_ports};
pub use recipe::REPORT;
pub(crate) use recipe::{CELL_COUNTS, DELAYS, FlashData, Recipe, Step, TIMING};
pub(crate) use synthesis::{CARRY_CHECK, RamCount, ram_counts};

/// A pattern for the lines in which openFPGALoader reports a failure.
pub(crate) const LOADER_FAILURE: &str = "Fail|FAIL| failed";

/// Models of the primitives that a top level may have, which Yosys has only as black boxes.
pub const PLL_STAND_IN: &str = include_str!("../../templates/board/pll.v");
pub const ECP5_STAND_INS: &str = include_str!("../../templates/board/ecp5_pins.v");

#[derive(Template)]
#[template(path = "board/Makefile", escape = "none")]
struct Makefile<'a> {
    recipe: &'a Recipe,
    writes_flash: bool,
}

#[derive(Template)]
#[template(path = "board/eceval.core", escape = "none")]
struct FuseSocCore<'a> {
    sources: &'a [String],
    constraints: &'a str,
    constraints_type: String,
    stand_ins: Option<&'a str>,
}

#[derive(Template)]
#[template(path = "board/sliced_memory.v", escape = "none")]
struct SlicedMemory<'a> {
    design: &'a Design,
}

impl SlicedMemory<'_> {
    /// Each slice's name, and its highest and lowest bit.
    fn slices(&self) -> [(&'static str, u32, u32); 2] {
        [("high", self.design.word_bits() - 1, LOW_BITS), ("low", LOW_BITS - 1, 0)]
    }

    fn preloaded(&self) -> Vec<(&'static str, u32, u32)> {
        let image = &self.design.image;
        let cells = (image.start..self.design.memory.cells).zip(&image.cells).filter(|_| image.boot == Boot::Preload);
        cells.flat_map(|(address, [car, cdr])| [("car", address, car.0), ("cdr", address, cdr.0)]).collect()
    }
}

/// `rtl/` with the board's top level, the constraints, the scripts, and what goes in flash.
pub fn files(design: &Design, board: &Board) -> Result<Vec<File>, Error> {
    let mut files = rtl(design)?;
    let budget = board.ram_budget(design)?;
    if let Some(memory) = files.iter_mut().find(|file| budget.is_sliced && file.path == "rtl/eceval_memory.v") {
        *memory = module_file("eceval_memory", &SlicedMemory { design }.render()?);
    }
    files.push(module_file("eceval_board", &top::Top::new(design, board).render()?));

    let sources = &files.iter().map(|file| file.path.clone()).collect::<Vec<_>>();
    let recipe = &Recipe::new(design, board);
    let constraints = recipe.constraints;
    let constraints_type = constraints.rsplit('.').next().unwrap_or_default().to_uppercase();
    let ports = board_ports(design, board);
    let has_primitive = |port: &BoardPort| port.is_inside() || port.role.purpose == Purpose::SdramClock;
    let stand_ins = match board.clock_source() {
        ClockSource::Pll { .. } => Some(("sim/pll.v", PLL_STAND_IN)),
        _ if board.fpga.family == Family::Ecp5 && ports.iter().any(has_primitive) => {
            Some(("sim/pins.v", ECP5_STAND_INS))
        }
        ClockSource::Oscillator { .. } => None,
    };
    let core = FuseSocCore { sources, constraints, constraints_type, stand_ins: stand_ins.map(|(path, _)| path) };
    files.extend([
        File::new(constraints, constraints::text(board.fpga.family, &ports)),
        File::render("synth.ys", &synthesis::Script::new(design, board, sources))?,
        File::render("Makefile", &Makefile { recipe, writes_flash: board.tools.loader_writes_flash })?,
        File::render("eceval.core", &core)?,
    ]);
    files.extend(synthesis::maps(board));
    files.extend(test_bench(design)?);
    files.extend(stand_ins.map(|(path, text)| File::new(path, text)));
    files.extend(design.flash_address().map(|_| File::new(recipe::FLASH_FILE, design.flash_bytes())));
    Ok(files)
}

/// The names of the files that the tools make of those.
pub fn products(design: &Design, board: &Board) -> Vec<&'static str> {
    Recipe::new(design, board).products()
}
