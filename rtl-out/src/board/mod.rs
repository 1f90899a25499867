//! A board as data: its FPGA, clock, memory and pins. `docs/boards.md` describes the keys.

mod clock;
mod file;
mod memory;
mod pins;
mod rules;
mod sdram;
mod storage;

use serde::Deserialize;

pub(crate) use clock::clocks_per_bit;
pub use clock::{BAUD, Clock, ClockSource};
pub use file::{BoardFileError, board_names};
pub(crate) use memory::LOW_BITS;
pub use memory::{RamBudget, TooFewBlockRams};
pub(crate) use pins::Pull;
pub use pins::{CONFIGURATION_CLOCK, PinGroup, Purpose, Role, SDRAM_CLOCK};
pub use rules::Unsuitable;
pub use sdram::Sdram;
pub use storage::Storage;

/// A board that has passed the checks of `rules.rs`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub summary: String,
    pub language: BoardLanguage,
    pub fpga: Fpga,
    pub clock: Clock,
    pub memory: Memory,
    pub sdram: Option<Sdram>,
    pub pins: std::collections::BTreeMap<String, PinGroup>,
    /// The keys that `pins` may have.
    #[serde(skip)]
    pub roles: Vec<Role>,
    #[serde(default)]
    pub tools: ToolOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BoardLanguage {
    Core,
    Full,
    R7rs,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fpga {
    pub family: Family,
    pub(crate) device: String,
    pub(crate) package: String,
    pub block_rams: u16,
    /// The UltraPlus's 16K x 16 RAMs.
    #[serde(default)]
    pub single_port_rams: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Ice40,
    Ecp5,
    Gowin,
}

impl Family {
    /// As board files and Yosys have it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ice40 => "ice40",
            Self::Ecp5 => "ecp5",
            Self::Gowin => "gowin",
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    pub stack_words: u32,
    pub(crate) image: ImageSource,
    pub(crate) flash_address: Option<u32>,
    pub(crate) flash_bytes: Option<u32>,
    /// Leaves the rest of the block RAM unused.
    pub(crate) most_cells: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ImageSource {
    Rom,
    Preload,
    Flash,
}

/// Further arguments for the outside tools.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ToolOptions {
    pub(crate) synthesis: Vec<String>,
    pub(crate) place_and_route: Vec<String>,
    pub(crate) loader: Vec<String>,
    pub loader_writes_flash: bool,
}

impl Board {
    /// The pins that have a role, unless there are none.
    pub fn group(&self, key: &str) -> Option<&PinGroup> {
        self.pins.get(key).filter(|group| !group.pins.is_empty())
    }
}
