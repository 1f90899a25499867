//! The commands from Verilog to a board. Both `eceval build` and the Makefile follow them.

use eceval_datapath::{Boot, Design, Latch};

use crate::board::{Board, Family};
use crate::flow::tools::{self, Tool};

/// One run of a tool, in the project's folder.
pub(crate) struct Step {
    pub(crate) tool: &'static Tool,
    pub(crate) arguments: Vec<String>,
    pub(crate) product: &'static str,
}

impl Step {
    /// No argument holds a space: the board's rules see to that.
    pub(crate) fn new(tool: &'static Tool, arguments: &str, product: &'static str) -> Self {
        Self { tool, arguments: arguments.split_whitespace().map(str::to_owned).collect(), product }
    }

    pub(super) fn make_command(&self) -> String {
        format!("$({}) {}", self.tool.variable, self.arguments.join(" "))
    }
}

pub(crate) struct Recipe {
    pub(crate) constraints: &'static str,
    pub(crate) bitstream: &'static str,
    /// Where the image goes in the bitstream's file, so that one load writes both.
    pub(crate) image_address: Option<u32>,
    pub(crate) synthesis: Step,
    pub(crate) routing: Step,
    pub(crate) packing: Step,
    pub(crate) loading: Step,
}

impl Recipe {
    pub(crate) fn new(design: &Design, board: &Board) -> Self {
        let (device, package) = (&board.fpga.device, &board.fpga.package);
        let (constraints, routed, bitstream) = match board.fpga.family {
            Family::Ice40 => ("eceval.pcf", "eceval.asc", "eceval.bin"),
            Family::Ecp5 => ("eceval.lpf", "eceval.config", "eceval.bit"),
            Family::Gowin => ("eceval.cst", "routed.json", "eceval.fs"),
        };
        let (target, pack) = match board.fpga.family {
            Family::Ice40 => (format!("--{device} --package {package} --pcf {constraints} --asc"), String::new()),
            Family::Ecp5 => {
                (format!("--{device} --package {package} --lpf {constraints} --textcfg"), "--compress".into())
            }
            Family::Gowin => (
                format!("--device {package} --vopt family={device} --vopt cst={constraints} --write"),
                format!("-d {device} -o"),
            ),
        };
        let (first, second) =
            if board.fpga.family == Family::Gowin { (bitstream, routed) } else { (routed, bitstream) };
        let (mhz, options) = (board.clock.run_mhz, board.tools.place_and_route.join(" "));
        let route = format!("--json eceval.json {target} {routed} --freq {mhz} --report timing.json {options}");
        let [router, packer] = tools::of_family(board.fpga.family);
        Self {
            constraints,
            bitstream,
            image_address: match design.image.boot {
                Boot::Flash(address) if design.uses_latch(Latch::Flash) => Some(address),
                _ => None,
            },
            synthesis: Step::new(&tools::YOSYS, "-s synth.ys", "eceval.json"),
            routing: Step::new(router, &route, routed),
            packing: Step::new(packer, &format!("{pack} {first} {second}"), bitstream),
            loading: Step::new(&tools::LOADER, &format!("{} {bitstream}", board.tools.loader.join(" ")), bitstream),
        }
    }

    pub(crate) fn steps(&self) -> [&Step; 4] {
        [&self.synthesis, &self.routing, &self.packing, &self.loading]
    }
}
