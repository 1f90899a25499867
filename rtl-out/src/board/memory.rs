//! Shares out a board's RAM: the control store, the input queue and any cache first, then list memory.

use eceval_datapath::{Backing, Boot, Control, Design, Port, Word};

use super::{Board, Family};
use crate::verilog::control_store_depths;

const SINGLE_PORT_CELLS: u32 = 16_384;
/// Three 9-bit lanes: where a sliced memory divides a word.
pub(crate) const LOW_BITS: u32 = 27;

#[derive(Debug, thiserror::Error)]
#[error(
    "{uses} need {needed} block RAMs, {} more than the {available} on {board}; \
     use a smaller machine, --language core, or a larger board",
    needed - available
)]
pub struct TooFewBlockRams {
    uses: String,
    needed: u32,
    available: u32,
    board: String,
}

/// The list memory that a design leaves room for.
#[derive(Clone, Copy, Debug)]
pub struct RamBudget {
    pub cells: u32,
    /// Whether the design's own list memory fits only if its words are divided between two RAMs.
    pub(crate) is_sliced: bool,
}

impl Family {
    /// The depths and widths that a block RAM can have.
    fn shapes(self) -> &'static [(u32, u32)] {
        match self {
            Self::Ice40 => &[(256, 16), (512, 8), (1024, 4), (2048, 2)],
            Self::Ecp5 | Self::Gowin => &[(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16_384, 1)],
        }
    }

    pub(crate) fn block_bits(self) -> u32 {
        self.shapes().iter().map(|(depth, width)| depth * width).max().unwrap_or(1)
    }

    fn blocks(self, depth: u32, width: u32) -> u32 {
        self.shapes().iter().map(|&(deep, wide)| depth.div_ceil(deep) * width.div_ceil(wide)).min().unwrap_or(0)
    }

    /// List memory grows by this many cells at a time. Synthesis rounds a smaller step up, to save multiplexers.
    fn step_cells(self) -> u32 {
        if self == Self::Ice40 { 256 } else { 1024 }
    }
}

impl Board {
    /// How wide a paged control store of this depth can be in block RAMs that nothing else wants.
    pub(super) fn spare_width(&self, depth: u32) -> u32 {
        // The input queue takes one, and so does the record of the store's pages.
        let spare = if self.fpga.single_port_rams > 0 { self.fpga.block_rams.saturating_sub(2) } else { 0 };
        (1..).take_while(|&width| self.fpga.family.blocks(depth, width) <= spare.into()).last().unwrap_or(0)
    }

    pub fn ram_budget(&self, design: &Design) -> Result<RamBudget, TooFewBlockRams> {
        let (family, available) = (self.fpga.family, u32::from(self.fpga.block_rams));
        let (words, width) = (design.words.len(), design.encoding.width());
        let control_blocks = match design.control {
            Control::Logic => 0,
            Control::Rom => control_store_depths(design).into_iter().map(|depth| family.blocks(depth, width)).sum(),
            Control::Paged { resident, .. } => {
                let page_bits = design.microaddress_bits().saturating_sub(resident.ilog2());
                family.blocks(2 * resident, width) + family.blocks(resident, page_bits)
            }
        };
        let is_in_rom = design.image.boot == Boot::Rom && design.uses_port(Port::Image);
        let image_words = if is_in_rom { 2 * design.image.cells.len() as u32 } else { 0 };
        let cache_blocks = match design.memory.backing {
            Backing::Sdram { cache_cells, .. } => {
                let sets = cache_cells / 2;
                let page_bits = design.address_bits().saturating_sub(sets.ilog2());
                2 * family.blocks(sets, 1 + page_bits + 2 * design.word_bits())
            }
            Backing::Ram | Backing::External => 0,
        };
        let uses = [
            (format!("{words} microwords of {width} bits"), control_blocks),
            ("the cache".into(), cache_blocks),
            ("the start-up image".into(), family.blocks(image_words, design.word_bits())),
            ("the input queue".into(), u32::from(design.has_streams())),
        ];
        let fixed_blocks: u32 = uses.iter().map(|(_, blocks)| blocks).sum();
        let Some(left) = available.checked_sub(fixed_blocks) else {
            let uses = uses.iter().filter(|(_, blocks)| *blocks > 0).map(|(what, blocks)| format!("{what} ({blocks})"));
            let uses = uses.collect::<Vec<_>>().join(" and ");
            return Err(TooFewBlockRams { uses, needed: fixed_blocks, available, board: self.name.clone() });
        };
        if let Backing::Sdram { part, .. } = design.memory.backing {
            return Ok(RamBudget { cells: part.cells().min(1 << Word::DATUM_BITS), is_sliced: false });
        }
        let step = family.step_cells();
        let whole = left / (2 * family.blocks(step, design.word_bits())) * step;
        let fits_sliced = |&cells: &u32| {
            2 * (family.blocks(cells, LOW_BITS) + family.blocks(cells, design.word_bits() - LOW_BITS)) <= left
        };
        let sliced = (1..).map(|steps| steps * 2 * step).take_while(fits_sliced).last().unwrap_or(0);
        let (cells, is_sliced) = match self.fpga.single_port_rams {
            0 => (whole.max(sliced), design.memory.cells > whole),
            _ => (SINGLE_PORT_CELLS, false),
        };
        let most = self.memory.most_cells.unwrap_or(u32::MAX).min(1 << Word::DATUM_BITS);
        Ok(RamBudget { cells: cells.min(most), is_sliced })
    }
}
