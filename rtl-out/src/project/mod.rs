//! The folder for a design on a board, which builds with `make` alone.

mod constraints;
mod recipe;
mod synthesis;
mod top;

use askama::Template;
use eceval_datapath::{Boot, Design};

use crate::board::{Board, ClockSource, LOW_BITS};
use crate::verilog::module_file;
use crate::{Error, File, rtl, test_bench};
pub use recipe::REPORT;
pub(crate) use recipe::{CELL_COUNTS, DELAYS, Recipe, Step, TIMING};
pub(crate) use synthesis::{CARRY_CHECK, RamCount, ram_counts};
pub use top::{BoardPort, board_ports};

/// A pattern for the lines in which openFPGALoader reports a failure.
pub(crate) const LOADER_FAILURE: &str = "Fail|FAIL| failed";

/// A model of the iCE40's PLL, which Yosys has only as a black box.
pub const PLL_STAND_IN: &str = include_str!("../../templates/board/pll.v");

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
    has_pll: bool,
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

/// `rtl/` with the board's top level, the constraints, the scripts, and the image if it goes in flash.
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
    let has_pll = matches!(board.clock_source(), ClockSource::Pll { .. });
    files.extend([
        File::new(constraints, constraints::text(board.fpga.family, &board_ports(design, board))),
        File::render("synth.ys", &synthesis::Script::new(design, board, sources))?,
        File::render("Makefile", &Makefile { recipe, writes_flash: board.tools.loader_writes_flash })?,
        File::render("eceval.core", &FuseSocCore { sources, constraints, constraints_type, has_pll })?,
    ]);
    files.extend(synthesis::maps(board));
    files.extend(test_bench(design)?);
    files.extend(has_pll.then(|| File::new("sim/pll.v", PLL_STAND_IN)));
    files.extend(recipe.image_address.map(|_| File::new("image.bin", design.image.bytes())));
    Ok(files)
}

/// The names of the files that the tools make of those.
pub fn products(design: &Design, board: &Board) -> Vec<&'static str> {
    Recipe::new(design, board).products()
}
