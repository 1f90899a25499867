//! The Yosys script, and the RAMs that it must come to.

use askama::Template;
use eceval_datapath::{Access, Backing, Control, Design};

use crate::File;
use crate::board::{Board, Family};

/// How many cells of one kind the netlist may have.
pub(crate) struct RamCount {
    pub(crate) kind: &'static str,
    /// Names of cells; a `*` at the end stands for anything.
    pub(crate) cells: &'static [&'static str],
    pub(crate) least: u64,
    pub(crate) most: u64,
}

/// A cache needs two ports.
fn uses_single_port_rams(design: &Design, board: &Board) -> bool {
    board.fpga.single_port_rams > 0 && design.memory.backing == Backing::Ram
}

/// Block RAMs, then single-port RAMs if there are any.
pub(crate) fn ram_counts(design: &Design, board: &Board) -> Vec<RamCount> {
    let fpga = &board.fpga;
    // Synthesis drops the cdrs of a memory that is only a stack, and bits that never vary. So these are floors.
    let halves = if design.uses_access(|access| access == Access::Allocate) { 2 } else { 0 };
    let is_single_port = uses_single_port_rams(design, board);
    let cells = match design.memory.backing {
        Backing::Sdram { cache_cells, .. } => cache_cells,
        Backing::Ram | Backing::External => design.memory.cells,
    };
    let list_bits = halves * u64::from(cells) * u64::from(design.word_bits());
    let control_bits = match design.control {
        Control::Rom => design.microcode_bits(),
        Control::Logic => 0,
        Control::Paged { resident, .. } => u64::from(2 * resident * design.encoding.width()),
    };
    let block_bits = control_bits + if is_single_port { 0 } else { list_bits };
    let mut counts = vec![RamCount {
        kind: "block RAMs",
        cells: match fpga.family {
            Family::Ice40 => &["SB_RAM40_4K*"],
            Family::Ecp5 => &["DP16KD", "PDPW16KD"],
            Family::Gowin => &["SP", "SPX9", "DPB", "DPX9B", "SDPB", "SDPX9B", "pROM*"],
        },
        least: block_bits / u64::from(fpga.family.block_bits()),
        most: fpga.block_rams.into(),
    }];
    counts.extend((fpga.single_port_rams > 0).then_some(RamCount {
        kind: "single-port RAMs",
        cells: &["SB_SPRAM256KA"],
        least: if is_single_port { 2 * halves } else { 0 },
        most: fpga.single_port_rams.into(),
    }));
    counts
}

/// The name under which the script selects the carry chains that must not exist.
pub(crate) const CARRY_CHECK: &str = "carry_in_from_logic";

/// The maps that keep a Gowin design clear of two faults of nextpnr.
pub(super) fn maps(board: &Board) -> Vec<File> {
    let maps = [
        File::new("carry_in.v", include_str!("../../templates/board/carry_in.v")),
        File::new("widen_luts.v", include_str!("../../templates/board/widen_luts.v")),
    ];
    if board.fpga.family == Family::Gowin { maps.into() } else { Vec::new() }
}

#[derive(Template)]
#[template(path = "board/synth.ys", escape = "none")]
pub(super) struct Script<'a> {
    sources: &'a [String],
    memory_style: Option<&'static str>,
    command: String,
    ice40_libraries: Option<&'static str>,
    is_gowin: bool,
    counts: Vec<RamCount>,
}

impl<'a> Script<'a> {
    pub(super) fn new(design: &Design, board: &Board, sources: &'a [String]) -> Self {
        let is_ultra_plus = board.fpga.single_port_rams > 0;
        let is_huge = uses_single_port_rams(design, board);
        let command = match board.fpga.family {
            Family::Ice40 if is_ultra_plus => "synth_ice40 -spram -dsp",
            Family::Ice40 => "synth_ice40",
            Family::Ecp5 => "synth_ecp5",
            // Wide multiplexers would double the LUTs that a Gowin needs.
            Family::Gowin if board.fpga.device.starts_with("GW2A") => "synth_gowin -nowidelut -family gw2a",
            Family::Gowin => "synth_gowin -nowidelut",
        };
        Self {
            sources,
            memory_style: (design.memory.cells > 0).then_some(if is_huge { "huge" } else { "block" }),
            command: board.tools.synthesis.iter().fold(command.to_owned(), |line, option| line + " " + option),
            ice40_libraries: (board.fpga.family == Family::Ice40).then_some(if is_ultra_plus {
                "-lib +/ice40/brams.txt -lib +/ice40/spram.txt"
            } else {
                "-lib +/ice40/brams.txt"
            }),
            is_gowin: board.fpga.family == Family::Gowin,
            counts: ram_counts(design, board),
        }
    }
}
