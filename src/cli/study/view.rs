//! `eceval view`.

use std::path::PathBuf;

use clap::Args;

use super::stepping::with_stepper;
use crate::Error;
use crate::cli::arguments::Program;
use crate::cli::output::{Outcome, Status, complain, print};
use crate::cli::status;
use eceval_study::page::Page;

#[derive(Args)]
pub(in crate::cli) struct Options {
    /// The page to write
    #[arg(short, long, value_name = "FILE", default_value = "view.html")]
    output: PathBuf,
    /// The first cycle to show, as `trace` numbers them
    #[arg(long, value_name = "CYCLE", default_value = "0")]
    from: u64,
    /// The most cycles to show
    #[arg(long, value_name = "N", default_value = "100000", value_parser = clap::value_parser!(u64).range(1..=2_000_000))]
    cycles: u64,
    #[command(flatten)]
    program: Program,
}

pub(super) fn view(options: &Options) -> Outcome {
    let mut summary = String::new();
    let outcome = with_stepper(&options.program, Some(&options.output), |stepper, drafts| {
        let mut outcome = Status::SUCCESS;
        let window = options.from..options.from.saturating_add(options.cycles);
        let page = Page::record(stepper, window, |record| outcome.report(record)).map_err(Error::study)?;
        status::say("making the page");
        let html = page.html().map_err(Error::study)?;
        drafts.write(&options.output, &html).map_err(Error::new)?;
        page.window_notice().iter().for_each(|notice| complain(&format!("note: {notice}")));
        summary = format!("{} cycles, {} kB", page.cycles(), html.len().div_ceil(1000));
        Ok(outcome)
    })?;
    print(&format!("wrote {}: {summary}\n", options.output.display()))?;
    Ok(outcome)
}
