//! The modules of `rtl/`: one for each box of the data-path diagram.

mod bench;
mod layout;
mod microcode;
mod names;
mod order;
mod ports;
mod view;

use askama::Template;
use eceval_datapath::{Backing, Command, CoreWire, Design, Field, Line, Port, cache, console};

use crate::{Error, File};
pub use bench::test_bench;
pub(crate) use layout::within_columns;
pub use names::Names;
pub use ports::{Carries, ChipPort, Input, Wire, core_ports, pins_of};
pub(crate) use ports::{slice, top_ports};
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
    Memory = "memory.v",
    ImageRom = "image.v",
}

#[derive(Template)]
#[template(path = "cached_memory.v", escape = "none")]
struct CachedMemory<'a> {
    v: &'a View<'a>,
    cache_cells: u32,
}

/// The words in each bank of the control store.
pub(crate) fn control_store_depths(design: &Design) -> Vec<u32> {
    view::banks(design).iter().map(|bank| 1 << bank.bits).collect()
}

pub(crate) fn module_file(module: &str, text: &str) -> File {
    File::new(format!("rtl/{module}.v"), layout::finished(text.trim_end()))
}

/// The design's Verilog. The same design always gives the same bytes.
pub fn rtl(design: &Design) -> Result<Vec<File>, Error> {
    let v = &View::new(design);
    let mut files = Vec::new();
    let mut add = |module: &str, text: String| files.push(module_file(module, &text));
    add("eceval_top", Top { v }.render()?);
    add("eceval_core", Core { v }.render()?);
    add("eceval_microcode", ControlStore { v }.render()?);
    add("eceval_decoder", Decoder { v }.render()?);
    add("eceval_sequencer", Sequencer { v }.render()?);
    add("eceval_registers", Registers { v }.render()?);
    let mut circuits: Vec<_> = design.units().map(|(_, unit)| unit.circuit.clone()).collect();
    match design.memory.backing {
        Backing::Ram if v.has_memory() => add("eceval_memory", Memory { v }.render()?),
        Backing::Sdram { cache_cells, .. } => {
            add("eceval_memory", CachedMemory { v, cache_cells }.render()?);
            circuits.push(cache::circuit());
        }
        Backing::Ram | Backing::External => {}
    }
    if v.has_image() {
        add("eceval_image", ImageRom { v }.render()?);
    }
    if v.is_shaped() {
        add("eceval_cut", include_str!("../../templates/shaped/cut.v").into());
    }
    if design.has_streams() {
        add("eceval_console", include_str!("../../templates/console.v").into());
        add("eceval_fifo_ram", include_str!("../../templates/fifo_ram.v").into());
        circuits.extend(console::circuits());
    }
    circuits.iter().for_each(|circuit| add(&circuit.module, circuit.verilog()));
    Ok(files)
}
