//! `eceval trace`.

use clap::Args;

use super::sheet::{Format, Sheet};
use super::stepping::with_stepper;
use crate::Error;
use crate::cli::arguments::{Program, choice};
use crate::cli::output::{Outcome, Status, write_failed};
use eceval_study::stepper::{Happening, Stepper};
use eceval_study::trace::{Grain, Tracer};

/// Rows that a filter lets through only now and then wait no longer than this to be seen.
const CYCLES_BETWEEN_FLUSHES: u64 = 1 << 16;
const GRAINS: &[(&str, Grain)] =
    &[("label", Grain::Label), ("instruction", Grain::Instruction), ("cycle", Grain::Cycle)];
const TABLE_WIDTH: u16 = 14;
const DATA_WIDTH: u16 = 200;

#[derive(Args)]
pub(in crate::cli) struct Options {
    /// What gets a row
    #[arg(long, default_value = "label", value_parser = choice(GRAINS))]
    each: Grain,
    /// Keep only the rows under this label; may be repeated
    #[arg(long, value_name = "NAME")]
    label: Vec<String>,
    /// Cut each datum to this many characters [default: 14 in a table, else 200]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=10_000))]
    width: Option<u16>,
    /// Show this many slots from the top of the stack
    #[arg(long, value_name = "N", default_value = "8")]
    top: u32,
    /// Print comma-separated values
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print one JSON object a row
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
}

pub(super) fn trace(options: &Options) -> Outcome {
    with_stepper(&options.program, None, |stepper, _| print_rows(options, stepper))
}

fn print_rows(options: &Options, mut stepper: Stepper) -> Outcome {
    let (format, usual_width) = match options {
        Options { csv: true, .. } => (Format::Csv, DATA_WIDTH),
        Options { json: true, .. } => (Format::Json, DATA_WIDTH),
        _ => (Format::Table, TABLE_WIDTH),
    };
    let width = options.width.unwrap_or(usual_width).into();
    let (grain, labels, top) = (options.each, options.label.clone(), options.top);
    let mut tracer = Tracer { grain, labels, width, top, tables_given: Default::default() };
    tracer.check(&stepper.design).map_err(Error::study)?;
    let mut sheet = Sheet::new(format, &tracer, &stepper.design).map_err(write_failed)?;
    let mut outcome = Status::SUCCESS;
    while let Some(happening) = stepper.advance().map_err(Error::study)? {
        let written = match happening {
            Happening::Began(text) => sheet.begin(&text),
            Happening::Cycle => tracer.rows(&stepper).into_iter().try_for_each(|row| sheet.row(row)).and_then(|()| {
                if stepper.cycle.number.is_multiple_of(CYCLES_BETWEEN_FLUSHES) { sheet.flush() } else { Ok(()) }
            }),
            Happening::Output(byte) => sheet.output(byte),
            Happening::Finished(record) => sheet.finish(&record).map(|()| outcome.report(&record)),
        };
        written.map_err(write_failed)?;
    }
    sheet.close().map_err(write_failed)?;
    Ok(outcome)
}
