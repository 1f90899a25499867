//! The ways in which a board can keep a chip's microcode, its image and its list memory.

use eceval_datapath::units::{flash, pager};
use eceval_datapath::{Backing, Boot, Control, Design};

use super::{Board, ImageSource, Sdram};

/// What a paged control store may keep resident, the most first. Twice the first is as deep as a small block RAM goes.
const RESIDENT_WORDS: [u32; 2] = [1024, 512];
/// A cache is shrunk to make room, but no further than this.
const SMALLEST_CACHE: u32 = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Storage {
    pub backing: Backing,
    pub boot: Boot,
    /// `None` if the control store has the whole microprogram.
    pub paging: Option<Control>,
}

impl Storage {
    /// The design as it would be, as far as its use of block RAM goes, or `None` if it cannot be kept in this way.
    pub fn sketch(self, design: &Design) -> Option<Design> {
        let mut sketch = design.clone();
        if let Some(paged @ Control::Paged { resident, .. }) = self.paging {
            // Laid out for paging, the microprogram may have a few more words, and so wider ones.
            let is_pageable = design.encoding.width() < pager::WIDEST_WORD;
            let is_worth_it = (2 * resident as usize + 1..pager::MOST_WORDS / 2).contains(&design.words.len());
            sketch.control = (is_pageable && is_worth_it).then_some(paged)?;
        }
        (sketch.memory.backing, sketch.image.boot) = (self.backing, self.boot);
        Some(sketch)
    }
}

impl Board {
    fn paging(&self, resident: u32) -> Control {
        Control::Paged { resident, room: self.spare_width(2 * resident).min(pager::WIDEST_WORD) }
    }

    /// The ways for list memory in block RAM, or in the SDRAM that is given: the best, and the others in order.
    pub fn storages(&self, sdram: Option<Sdram>) -> (Storage, Vec<Storage>) {
        let has_pins = flash::KEYS.iter().all(|key| self.group(key).is_some());
        let flash = self.memory.flash_address.filter(|_| has_pins).map(Boot::Flash);
        let usual = match (self.memory.image, flash) {
            (ImageSource::Flash, Some(flash)) => flash,
            (ImageSource::Preload, _) if sdram.is_none() => Boot::Preload,
            _ => Boot::Rom,
        };
        let whole = [usual].into_iter().chain(flash.filter(|&flash| flash != usual)).map(|boot| (boot, None));
        let paged = RESIDENT_WORDS.into_iter().filter_map(|resident| Some((flash?, Some(self.paging(resident)))));
        let ways: Vec<_> = whole.chain(paged).collect();
        let backings = sdram.map_or(vec![Backing::Ram], |sdram| {
            let halved = |&cells: &u32| (cells > SMALLEST_CACHE).then_some(cells / 2);
            let sizes = std::iter::successors(Some(sdram.cache_cells), halved);
            sizes.map(|cache_cells| Backing::Sdram { part: sdram.part(), cache_cells }).collect()
        });
        let with = |backing| ways.iter().map(move |&(boot, paging)| Storage { backing, boot, paging });
        let mut all: Vec<_> = backings.into_iter().flat_map(with).collect();
        (all.remove(0), all)
    }
}
