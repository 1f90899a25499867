//! Waveforms: a VCD file of the model, and a GTKWave layout for any engine's.

mod dump;
mod layout;

use std::io;
use std::path::{Path, PathBuf};

use eceval_datapath::unit::{Direction, PinField};
use eceval_datapath::{Design, Word};
use eceval_rtl_out::Names;

pub use dump::Dumped;
pub use layout::{Companion, companions};

/// Where Verilator puts the probe. The model's file has the same scopes, so one layout serves both.
const PROBE: &str = "TOP.probe";

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: io::Error,
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> Error {
    |cause| Error { path: path.to_owned(), cause }
}

/// A signal that the model and the Verilog both have.
struct Signal {
    /// Within the probe, with dots between scopes.
    path: String,
    bits: u32,
    meaning: Meaning,
}

#[derive(Clone, Copy)]
enum Meaning {
    Clock,
    Phase,
    Collecting,
    StackPointer,
    Free,
    State,
    /// A bit for each cause of a stall, in the cycle that has just ended.
    Stall,
    Register(usize),
    Pin(Direction, PinField),
}

/// Signals of one scope are listed together.
fn signals(design: &Design) -> Vec<Signal> {
    let signal = |path: &str, bits, meaning| Signal { path: format!("core.{path}"), bits, meaning };
    let mut signals = vec![
        signal("clk_i", 1, Meaning::Clock),
        signal("phase_o", 3, Meaning::Phase),
        signal("collecting_o", 1, Meaning::Collecting),
        signal("stack_pointer", Word::DATUM_BITS, Meaning::StackPointer),
        signal("free", Word::DATUM_BITS, Meaning::Free),
    ];
    let pins = design.pins().map(|it| signal(&it.pin.port(), it.bits(), Meaning::Pin(it.direction(), it.field)));
    signals.extend(pins);
    signals.push(signal("u_sequencer.state_q", design.microaddress_bits(), Meaning::State));
    for (index, name) in Names::new(design).registers().iter().enumerate() {
        signals.push(signal(&format!("u_registers.{name}_q"), design.word_bits(), Meaning::Register(index)));
    }
    signals.extend(design.can_stall().then(|| Signal { path: "stall_q".into(), bits: 2, meaning: Meaning::Stall }));
    signals
}
