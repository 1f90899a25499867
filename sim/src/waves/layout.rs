//! A GTKWave save file, with the tables that make states read as labels and tags as names.

use std::ops::Range;
use std::path::{Path, PathBuf};

use eceval_datapath::{Design, Phase, Tag, Word, symbol_literal};
use eceval_rtl_out::board::Board;
use eceval_rtl_out::output::seal::Format;
use eceval_rtl_out::project::board_ports;

use super::{Meaning, PROBE, signals};

/// How GTKWave is to show the signals that follow.
const BINARY: &str = "@28";
const DECIMAL: &str = "@24";
const TRANSLATED: &str = "@2024";

/// A file that goes beside the waveforms.
pub struct Companion {
    pub path: PathBuf,
    pub format: Format,
    pub text: String,
}

impl Companion {
    fn new(vcd: &Path, extension: &str, format: Format, lines: impl IntoIterator<Item = String>) -> Self {
        let is_usual = vcd.extension().is_some_and(|old| old == "vcd");
        let path = if is_usual { vcd.with_extension(extension) } else { vcd.with_added_extension(extension) };
        Self { path, format, text: lines.into_iter().map(|line| line + "\n").collect() }
    }

    fn table(vcd: &Path, extension: &str, names: impl Iterator<Item = String>) -> Self {
        Self::new(vcd, extension, Format::Table, names.enumerate().map(|(number, name)| format!("{number} {name}")))
    }
}

/// The layout for `vcd`, and its tables. A netlist shows only the pins of its board.
pub fn companions(design: &Design, pins_of: Option<&Board>, vcd: &Path) -> Vec<Companion> {
    let mut lines = vec![format!("[dumpfile] \"{}\"", whole_path(vcd)), "[timestart] 0".into()];
    let mut files = Vec::new();
    match pins_of {
        Some(board) => {
            let ports = board_ports(design, board);
            lines.push(BINARY.into());
            lines.extend(ports.iter().map(|port| full_name(&port.wire.name, port.wire.bits)));
        }
        None => {
            let tables = [
                Companion::table(vcd, "states", design.notes.iter().map(|notes| symbol_literal(&notes.routine))),
                Companion::table(vcd, "tags", (0..0x80).map(|code| design.tag_name(Tag(code)))),
                Companion::table(vcd, "phases", Phase::ALL.iter().map(|phase| phase.name())),
            ];
            lines.extend(core_traces(design, &tables));
            files.extend(tables);
        }
    }
    files.push(Companion::new(vcd, "gtkw", Format::Layout, lines));
    files
}

/// GTKWave may be started in any folder.
fn whole_path(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

fn core_traces(design: &Design, [states, tags, phases]: &[Companion; 3]) -> Vec<String> {
    let translated = |number: u8, table: &Companion| format!("{TRANSLATED}\n^{number} {}", whole_path(&table.path));
    let traces = signals(design).into_iter().map(|signal| {
        let name = full_name(&signal.path, signal.bits);
        // GTKWave numbers the bits of a vector from its top.
        let slice = |title: &str, bits: Range<u32>| {
            let short = signal.path.rsplit('.').next().unwrap_or_default();
            let bits: String = bits.rev().map(|bit| format!(" ({}){name}", signal.bits - 1 - bit)).collect();
            format!("#{{{short}_{title}}}{bits}")
        };
        match signal.meaning {
            Meaning::Clock | Meaning::Collecting | Meaning::Stall | Meaning::Pin(..) => format!("{BINARY}\n{name}"),
            Meaning::StackPointer | Meaning::Free => format!("{DECIMAL}\n{name}"),
            Meaning::State => format!("{}\n{name}", translated(1, states)),
            Meaning::Phase => format!("{}\n{name}", translated(2, phases)),
            Meaning::Register(_) => {
                let (tag, datum) = (slice("tag", Word::DATUM_BITS..31), slice("datum", 0..Word::DATUM_BITS));
                format!("{}\n{tag}\n{DECIMAL}\n{datum}", translated(3, tags))
            }
        }
    });
    traces.collect()
}

fn full_name(path: &str, bits: u32) -> String {
    if bits > 1 { format!("{PROBE}.{path}[{}:0]", bits - 1) } else { format!("{PROBE}.{path}") }
}
