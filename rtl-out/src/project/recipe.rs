//! The commands from Verilog to a board. Both `eceval build` and the Makefile follow them.

use eceval_datapath::Design;

use crate::board::{Board, Family};
use crate::output::ledger;
use crate::tools::{BoardNeeds, Need};

/// What synthesis and routing measure.
pub(crate) const CELL_COUNTS: &str = "cells.txt";
pub(crate) const TIMING: &str = "timing.json";
/// What `eceval build` adds to the files that `make` would give.
pub(crate) const DELAYS: &str = "eceval.sdf";
pub const REPORT: &str = "report.json";
pub(super) const FLASH_FILE: &str = "image.bin";

/// One run of a tool, in the project's folder.
pub(crate) struct Step {
    pub(crate) need: Need,
    pub(crate) arguments: Vec<String>,
    pub(crate) product: &'static str,
    pub(crate) log: &'static str,
}

impl Step {
    /// No argument holds a space: the board's rules see to that.
    fn new(need: Need, arguments: &str, product: &'static str, log: &'static str) -> Self {
        Self { need, arguments: arguments.split_whitespace().map(str::to_owned).collect(), product, log }
    }

    pub(super) fn make_command(&self) -> String {
        format!("$({}) {}", self.need.tool.variable, self.arguments.join(" "))
    }
}

/// How the image and any microcode get into the flash.
pub(crate) enum FlashData {
    None,
    /// An iCE40 loads itself from the flash, so one file has the bitstream, and the data at this address.
    InBitstream(u32),
    /// The loader writes them first, and leaves the rest of the flash as it is.
    Apart(Step),
}

pub(crate) struct Recipe {
    pub(crate) constraints: &'static str,
    pub(crate) bitstream: &'static str,
    pub(crate) flash_data: FlashData,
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
                format!("-d {device} {} -o", design.flash_address().map_or("", |_| "--mspi_as_gpio")),
            ),
        };
        let (first, second) =
            if board.fpga.family == Family::Gowin { (bitstream, routed) } else { (routed, bitstream) };
        let (mhz, options) = (board.clock.run_mhz, board.tools.place_and_route.join(" "));
        let route = format!("--json eceval.json {target} {routed} --freq {mhz} --report {TIMING} {options}");
        let (loader, needs) = (board.tools.loader.join(" "), BoardNeeds::new(board));
        let load = format!("{loader} {bitstream}");
        let flash_data = match (design.flash_address(), board.fpga.family) {
            (None, _) => FlashData::None,
            (Some(address), Family::Ice40) => FlashData::InBitstream(address),
            (Some(address), family) => {
                // An ECP5 that was restarted would fail if the flash had no bitstream.
                let which = if family == Family::Gowin { "--external-flash" } else { "--skip-reset" };
                let write = format!("{loader} --write-flash {which} --file-type bin --offset {address} {FLASH_FILE}");
                FlashData::Apart(Step::new(needs.loading, &write, FLASH_FILE, "flash.log"))
            }
        };
        Self {
            constraints,
            bitstream,
            flash_data,
            // Once it has run ABC, YoWASP's Yosys prints nothing more, not even an error. Only its log has that.
            synthesis: Step::new(needs.synthesis, "-q -l synthesis.log -s synth.ys", "eceval.json", "synthesis.log"),
            routing: Step::new(needs.routing, &route, routed, "route.log"),
            packing: Step::new(needs.packing, &format!("{pack} {first} {second}"), bitstream, "pack.log"),
            loading: Step::new(needs.loading, &load, bitstream, "load.log"),
        }
    }

    pub(crate) fn steps(&self) -> [&Step; 4] {
        [&self.synthesis, &self.routing, &self.packing, &self.loading]
    }

    /// The runs of the loader, in order.
    pub(crate) fn loads(&self) -> impl Iterator<Item = &Step> {
        let writing = if let FlashData::Apart(step) = &self.flash_data { Some(step) } else { None };
        writing.into_iter().chain([&self.loading])
    }

    /// The files that `make` has the tools write.
    pub(super) fn made(&self) -> [&'static str; 6] {
        [self.synthesis.product, self.synthesis.log, self.routing.product, self.bitstream, CELL_COUNTS, TIMING]
    }

    /// Those, and the files that `eceval build` adds.
    pub(crate) fn products(&self) -> Vec<&'static str> {
        let steps = [&self.synthesis, &self.routing, &self.packing].into_iter().chain(self.loads());
        let logs = steps.map(|step| step.log).filter(|log| !self.made().contains(log));
        self.made().into_iter().chain(logs).chain([DELAYS, REPORT]).collect()
    }

    /// A command by which `make` tells eceval that the tools may have changed those files.
    pub(super) fn ledger_command(&self) -> String {
        format!("echo {} {} >> {}", ledger::TOOLS, self.made().join(" "), ledger::NAME)
    }
}
