//! A GTKWave save file, with the tables that make states read as labels and tags as names.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use eceval_datapath::{Design, Phase, Tag, Word, symbol_literal};
use eceval_rtl_out::board::Board;
use eceval_rtl_out::project::board_ports;

use super::{Error, Meaning, PROBE, failed, signals};

/// How GTKWave is to show the signals that follow.
const BINARY: &str = "@28";
const DECIMAL: &str = "@24";
const TRANSLATED: &str = "@2024";

/// Makes sure that `vcd` can be written, and writes its layout. A netlist shows only the pins of its board.
pub fn prepare(design: &Design, pins_of: Option<&Board>, vcd: &Path) -> Result<(), Error> {
    fs::File::create(vcd).map_err(failed(vcd))?;
    // A pipe or a device has no folder of its own to put a layout in.
    if !vcd.is_file() {
        return Ok(());
    }
    let vcd = std::path::absolute(vcd).map_err(failed(vcd))?;
    let mut lines = vec![format!("[dumpfile] \"{}\"", vcd.display()), "[timestart] 0".into()];
    match pins_of {
        Some(board) => {
            let ports = board_ports(design, board);
            lines.push(BINARY.into());
            lines.extend(ports.iter().map(|port| full_name(&port.wire.name, port.wire.bits)));
        }
        None => lines.extend(core_traces(design, &vcd)?),
    }
    write(&vcd, "gtkw", lines).map(drop)
}

fn core_traces(design: &Design, vcd: &Path) -> Result<Vec<String>, Error> {
    let states = design.notes.iter().map(|notes| symbol_literal(&notes.routine));
    let states = write(vcd, "states", numbered(states))?;
    let tags = write(vcd, "tags", numbered((0..0x80).map(|code| design.tag_name(Tag(code)))))?;
    let phases = write(vcd, "phases", numbered(Phase::ALL.iter().map(|phase| phase.name().to_owned())))?;
    let translated = |number: u8, table: &Path| format!("{TRANSLATED}\n^{number} {}", table.display());

    let traces = signals(design).into_iter().map(|signal| {
        let name = full_name(&signal.path, signal.bits);
        // GTKWave numbers the bits of a vector from its top.
        let slice = |title: &str, bits: Range<u32>| {
            let short = signal.path.rsplit('.').next().unwrap_or_default();
            let bits: String = bits.rev().map(|bit| format!(" ({}){name}", signal.bits - 1 - bit)).collect();
            format!("#{{{short}_{title}}}{bits}")
        };
        match signal.meaning {
            Meaning::Clock | Meaning::Collecting => format!("{BINARY}\n{name}"),
            Meaning::StackPointer | Meaning::Free => format!("{DECIMAL}\n{name}"),
            Meaning::State => format!("{}\n{name}", translated(1, &states)),
            Meaning::Phase => format!("{}\n{name}", translated(2, &phases)),
            Meaning::Register(_) => {
                let (tag, datum) = (slice("tag", Word::DATUM_BITS..31), slice("datum", 0..Word::DATUM_BITS));
                format!("{}\n{tag}\n{DECIMAL}\n{datum}", translated(3, &tags))
            }
        }
    });
    Ok(traces.collect())
}

fn full_name(path: &str, bits: u32) -> String {
    if bits > 1 { format!("{PROBE}.{path}[{}:0]", bits - 1) } else { format!("{PROBE}.{path}") }
}

fn numbered(names: impl Iterator<Item = String>) -> Vec<String> {
    names.enumerate().map(|(number, name)| format!("{number} {name}")).collect()
}

/// Writes a file beside `vcd`, and gives its path.
fn write(vcd: &Path, extension: &str, lines: Vec<String>) -> Result<PathBuf, Error> {
    let is_usual = vcd.extension().is_some_and(|old| old == "vcd");
    let path = if is_usual { vcd.with_extension(extension) } else { vcd.with_added_extension(extension) };
    fs::write(&path, lines.join("\n") + "\n").map_err(failed(&path))?;
    Ok(path)
}
