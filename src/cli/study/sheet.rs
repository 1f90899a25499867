//! Writes the rows of a trace as they come: as a table, as CSV or as JSON.

use std::io::{self, BufWriter, Write};

use eceval_datapath::{Design, string_literal, symbol_literal};
use serde_json::{Map, Value, json};

use crate::cli::status::Stdout;
use eceval_sim::session::Record;
use eceval_study::trace::{Detail, Grain, Row, Tracer, collector_register_names};

const UNASSIGNED: &str = "*unassigned*";
/// A longer label or instruction pushes its own row out of line, rather than widening every row.
const WIDEST_COLUMN: usize = 68;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Table,
    Csv,
    Json,
}

/// A heading and a width.
type Column = (String, usize);

pub(super) struct Sheet {
    format: Format,
    out: BufWriter<Stdout>,
    registers: Vec<String>,
    collector_registers: Vec<String>,
    /// For the rows of the machine's controller, and for those of the collector's.
    columns: [Vec<Column>; 2],
    /// Whether a table's latest headings are the collector's.
    heads_collector: bool,
    /// Counted from 1.
    form: u64,
    /// What the program has printed on its present line.
    printed: Vec<u8>,
}

impl Sheet {
    pub(super) fn new(format: Format, tracer: &Tracer, design: &Design) -> io::Result<Self> {
        let widest = |labels: bool| {
            let sites = design.sites.iter().filter(|site| site.is_label == labels);
            sites.map(|site| site.text.chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN)
        };
        let datum = tracer.width;
        let details = match tracer.grain {
            Grain::Label => vec![],
            Grain::Instruction => vec![("instruction", widest(false))],
            Grain::Cycle => {
                vec![("routine", 20), ("word", 4), ("operations", WIDEST_COLUMN), ("bus_a", datum), ("bus_b", datum)]
            }
        };
        let registers: Vec<_> = design.machine_registers().map(|register| register.name.clone()).collect();
        let holds_labels = |name: &str| {
            let assignment = format!("(assign {} (label ", symbol_literal(name));
            design.sites.iter().any(|site| site.text.starts_with(&assignment))
        };
        let fixed = |(heading, width): (&str, usize)| (heading.to_owned(), width);
        let register =
            |name: &String| (symbol_literal(name), if holds_labels(name) { widest(true).max(datum) } else { datum });
        let collector_registers = collector_register_names(design);
        let columns = [&registers, &collector_registers].map(|names| {
            let before = [("cycle", 6), ("label", widest(true))].into_iter().chain(details.iter().copied()).map(fixed);
            before.chain(names.iter().map(register)).chain([("depth", 0), ("stack", 0)].map(fixed)).collect()
        });
        let (out, printed) = (BufWriter::new(Stdout), Vec::new());
        let mut sheet =
            Self { format, out, registers, collector_registers, columns, heads_collector: false, form: 0, printed };
        if format == Format::Csv {
            let collectors = sheet.collector_registers.iter().map(|name| format!("collector {name}"));
            sheet.csv_line("form".into(), sheet.headings().into_iter().chain(collectors).collect())?;
        }
        Ok(sheet)
    }

    fn headings(&self) -> Vec<String> {
        self.columns[usize::from(self.heads_collector)].iter().map(|(heading, _)| heading.clone()).collect()
    }

    pub(super) fn begin(&mut self, text: &str) -> io::Result<()> {
        self.form += 1;
        if self.format != Format::Table {
            return Ok(());
        }
        if self.form > 1 {
            writeln!(self.out)?;
        }
        if !text.is_empty() {
            writeln!(self.out, "; {text}")?;
        }
        self.heads_collector = false;
        self.table_line(self.headings())
    }

    /// A table has the collector's registers in place of the machine's, and the other formats have them as well.
    pub(super) fn row(&mut self, mut row: Row) -> io::Result<()> {
        let collectors = row.collector_registers.take();
        match self.format {
            Format::Table => {
                if std::mem::replace(&mut self.heads_collector, collectors.is_some()) != collectors.is_some() {
                    self.table_line(self.headings())?;
                }
                self.table_line(cells(Row { registers: collectors.unwrap_or(row.registers), ..row }))
            }
            Format::Csv => {
                let collectors = collectors.unwrap_or_else(|| vec![String::new(); self.collector_registers.len()]);
                self.csv_line(self.form.to_string(), [cells(row), collectors].concat())
            }
            Format::Json => {
                let named = |names: &[String], values: Vec<String>| -> Map<_, _> {
                    names.iter().cloned().zip(values.into_iter().map(Value::from)).collect()
                };
                let registers = named(&self.registers, row.registers);
                let groups = [
                    json!({ "form": self.form, "cycle": row.cycle, "label": row.label }),
                    json!(row.detail),
                    json!({ "registers": registers, "depth": row.depth, "stack": row.stack }),
                    json!(collectors.map(|values| json!({ "collector": named(&self.collector_registers, values) }))),
                ];
                let fields: Map<_, _> = groups.iter().filter_map(Value::as_object).flat_map(Map::clone).collect();
                writeln!(self.out, "{}", Value::from(fields))
            }
        }
    }

    /// A table has what the program prints between its rows, a line at a time.
    pub(super) fn output(&mut self, byte: u8) -> io::Result<()> {
        self.printed.extend((self.format == Format::Table).then_some(byte));
        if byte == b'\n' { self.print_output() } else { Ok(()) }
    }

    fn print_output(&mut self) -> io::Result<()> {
        match std::mem::take(&mut self.printed) {
            bytes if bytes.is_empty() => Ok(()),
            bytes => writeln!(self.out, "; output: {}", string_literal(&String::from_utf8_lossy(&bytes))),
        }
    }

    pub(super) fn finish(&mut self, record: &Record) -> io::Result<()> {
        self.print_output()?;
        if let Some(value) = record.value.as_ref().filter(|_| self.format == Format::Table) {
            writeln!(self.out, "; value: {value}")?;
        }
        self.flush()
    }

    /// A run that was cut short may have left output that no record followed.
    pub(super) fn close(mut self) -> io::Result<()> {
        self.print_output().and_then(|()| self.flush())
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn table_line(&mut self, cells: Vec<String>) -> io::Result<()> {
        let padded =
            cells.iter().zip(&self.columns[usize::from(self.heads_collector)]).map(|(cell, (heading, width))| {
                let width = heading.chars().count().max(*width);
                format!("{:width$}  ", if cell == UNASSIGNED { "" } else { cell })
            });
        writeln!(self.out, "{}", padded.collect::<String>().trim_end())
    }

    fn csv_line(&mut self, first: String, cells: Vec<String>) -> io::Result<()> {
        // The line is made apart, since the CSV writer's errors would hide a closed pipe.
        let mut line = csv::Writer::from_writer(Vec::new());
        line.write_record([first].into_iter().chain(cells.into_iter().map(inert)))?;
        self.out.write_all(&line.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }
}

fn cells(row: Row) -> Vec<String> {
    let mut cells = vec![row.cycle.to_string(), row.label];
    match row.detail {
        Detail::Label {} => {}
        Detail::Instruction { instruction } => cells.push(instruction),
        Detail::Cycle { routine, word, operations, bus_a, bus_b } => {
            cells.extend([routine, word.to_string(), operations, bus_a, bus_b]);
        }
    }
    let more = if row.stack.len() < row.depth as usize { "… " } else { "" };
    cells.extend(row.registers);
    cells.extend([row.depth.to_string(), format!("{more}{}", row.stack.join(" "))]);
    cells
}

/// A spreadsheet would take a name such as `+` or `=x` for a formula. A quote mark stops it, as it does in Scheme.
fn inert(cell: String) -> String {
    let is_formula = cell.starts_with(['=', '+', '-', '@']) && !cell.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{cell}") } else { cell }
}
