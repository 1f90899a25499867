//! The modules of `rtl/`: one for each box of the data-path diagram.

mod bench;
mod microcode;
mod names;
mod ports;
mod signals;
mod view;

use askama::Template;
use eceval_datapath::Design;
use eceval_datapath::units::Unit;

use crate::{Error, File};
pub use bench::test_bench;
pub use names::Names;
pub(crate) use ports::top_ports;
pub use ports::{Wire, core_ports};
use view::View;

macro_rules! modules {
    ($($kind:ident = $path:literal),* $(,)?) => {$(
        #[derive(Template)]
        #[template(path = $path, escape = "none")]
        struct $kind<'a> {
            v: &'a View<'a>,
        }
    )*};
}

modules! {
    Top = "top.v",
    Core = "core.v",
    ControlStore = "microcode.v",
    Decoder = "decoder.v",
    Sequencer = "sequencer.v",
    Registers = "registers.v",
    Status = "status.v",
    Memory = "memory.v",
    ImageRom = "image.v",
}

fn path(module: &str) -> String {
    format!("rtl/{module}.v")
}

/// The words in each bank of the control store.
pub(crate) fn control_store_depths(design: &Design) -> Vec<u32> {
    view::banks(design).iter().map(|bank| 1 << bank.bits).collect()
}

/// The design's Verilog. The same design always gives the same bytes.
pub fn rtl(design: &Design) -> Result<Vec<File>, Error> {
    let v = &View::new(design);
    let mut files = vec![
        File::render(path("eceval_top"), &Top { v })?,
        File::render(path("eceval_core"), &Core { v })?,
        File::render(path("eceval_microcode"), &ControlStore { v })?,
        File::render(path("eceval_decoder"), &Decoder { v })?,
        File::render(path("eceval_sequencer"), &Sequencer { v })?,
        File::render(path("eceval_registers"), &Registers { v })?,
        File::render(path("eceval_status"), &Status { v })?,
    ];
    if v.has_memory() {
        files.push(File::render(path("eceval_memory"), &Memory { v })?);
    }
    if v.has("take_image") {
        files.push(File::render(path("eceval_image"), &ImageRom { v })?);
    }
    if design.has_streams() {
        files.push(File::new(path("eceval_console"), include_str!("../../templates/console.v")));
        files.push(File::new(path("eceval_fifo_ram"), include_str!("../../templates/fifo_ram.v")));
    }
    let needed = |unit: &Unit| match unit {
        Unit::Alu => true,
        Unit::TagTest => v.tests_tags(),
        Unit::Stack => v.has_stack(),
        Unit::Allocator => v.has_allocator(),
        Unit::Divider => v.has("divide"),
        Unit::Multiplier => v.has("multiply"),
        Unit::UartRx | Unit::UartTx | Unit::Fifo | Unit::FlowControl => design.has_streams(),
    };
    files.extend(Unit::ALL.into_iter().filter(needed).map(|unit| File::new(path(unit.module_name()), unit.verilog())));
    Ok(files)
}
