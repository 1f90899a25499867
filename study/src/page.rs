//! The web page: a window of a run, with the machine and the script that replays it, in one file.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use askama::Template;
use base64::prelude::{BASE64_STANDARD, Engine};
use eceval_datapath::{Address, Design};
use serde::Serialize;

use super::drawing::DataPaths;
use super::machine_data::MachineData;
use super::recording::Recording;
use super::stepper::{Happening, Stepper};
use crate::Error;
use crate::brief::shortened;
use eceval_sim::session::Progress;
use eceval_sim::session::Record;

/// The run goes on for this many cycles past the window, to learn its length. It may never end.
const CYCLES_BEYOND: u64 = 50_000_000;
const LONGEST_OUTCOME: usize = 200;

macro_rules! scripts {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../templates/page/", $name, ".js"))),*) };
}
const SCRIPT: &str = scripts!("dom", "replay", "scheme", "moves", "machine", "boxes", "memory", "timeline", "main");
const STYLE: &str = include_str!("../templates/page/page.css");

#[derive(Template)]
#[template(path = "page/page.html")]
struct Html<'a> {
    name: &'a str,
    notice: Option<String>,
    drawing: String,
    data: String,
}

/// Cycles here count from the start of the window.
#[derive(Serialize)]
struct Form {
    start: u64,
    text: String,
    /// Its value or its error, if it ends within the window.
    outcome: Option<String>,
}

pub struct Page {
    design: Arc<Design>,
    from: u64,
    recording: Recording,
    addresses: BTreeSet<Address>,
    forms: Vec<Form>,
    /// Each byte that the program printed, after the number of cycles that it took.
    output: Vec<(u64, u8)>,
    /// Each stalled cycle, with the index of its cause.
    stalls: BTreeMap<u64, usize>,
    /// The cycles of the whole run, if it was seen to end.
    total: Option<u64>,
}

impl Page {
    /// Runs the program. `finished` hears of each form that ends.
    pub fn record(mut stepper: Stepper, window: Range<u64>, mut finished: impl FnMut(&Record)) -> Result<Self, Error> {
        let mut page = Self {
            design: stepper.design.clone(),
            from: window.start,
            recording: Recording::default(),
            addresses: BTreeSet::new(),
            forms: Vec::new(),
            output: Vec::new(),
            stalls: BTreeMap::new(),
            total: Some(0),
        };
        let mut ended_forms = 0;
        while let Some(happening) = stepper.advance()? {
            let cycles = page.cycles();
            match happening {
                Happening::Began(text) => {
                    page.forms.retain(|_| cycles > 0);
                    page.forms.push(Form { start: cycles, text, outcome: None });
                }
                Happening::Cycle if stepper.cycle.number >= window.end => {
                    page.forms.retain(|form| form.start < cycles);
                    page.total = run_on(stepper, &mut finished)?.map(|rest| ended_forms + rest);
                    break;
                }
                Happening::Cycle => {
                    page.total = Some(stepper.cycle.number + 1);
                    if window.contains(&stepper.cycle.number) {
                        page.stalls.extend(stepper.cycle.stall.map(|stall| (cycles, stall as usize)));
                        page.recording.add(&stepper);
                        page.addresses.insert(stepper.cycle.address);
                    }
                }
                Happening::Output(byte) => page.output.extend((cycles > 0).then_some((cycles, byte))),
                Happening::Finished(record) => {
                    finished(&record);
                    ended_forms = page.total.unwrap_or(0);
                    // A form that could not be read has a record, but was never begun.
                    let form = page.forms.last_mut().filter(|form| form.outcome.is_none());
                    form.into_iter().for_each(|form| form.outcome = Some(outcome(&record)));
                }
            }
        }
        page.recording.close_frame();
        match (page.cycles(), page.total.unwrap_or(0)) {
            (0, 0) => Err(Error::request("nothing was evaluated, so there is nothing to show")),
            (0, total) => Err(Error::request(format!("--from {} is past the run's {total} cycles", window.start))),
            _ => Ok(page),
        }
    }

    pub fn cycles(&self) -> u64 {
        self.recording.cycles
    }

    /// Says which part of the run this is, unless it is all of it.
    pub fn window_notice(&self) -> Option<String> {
        let (first, last) = (self.from, self.from + self.cycles() - 1);
        let run = self.total.map_or("a longer run".into(), |total| format!("the run's {total}"));
        (self.total != Some(self.cycles())).then(|| {
            format!("the page has cycles {first} to {last} of {run}; choose others with --from CYCLE and --cycles N")
        })
    }

    pub fn html(&self) -> Result<String, Error> {
        let data = serde_json::json!({
            "machine": MachineData::new(&self.design, &self.addresses),
            "from": self.from,
            "cycles": self.cycles(),
            "forms": self.forms,
            "output": self.output,
            "stalls": self.stalls,
            "first": BASE64_STANDARD.encode(&self.recording.first),
            "frames": BASE64_STANDARD.encode(&self.recording.frames),
        });
        let html = Html {
            name: &self.design.name,
            notice: self.window_notice(),
            drawing: DataPaths::new(&self.design).svg()?,
            // With no `<` in it, nothing that a program says can end the element that holds it.
            data: data.to_string().replace('<', "\\u003c"),
        };
        Ok(html.render()? + "\n")
    }
}

fn outcome(record: &Record) -> String {
    let text = match (&record.error, &record.value) {
        (Some(error), _) => format!("error: {error}"),
        (_, Some(value)) => value.clone(),
        _ if record.halted => "halted".into(),
        _ => "no value".into(),
    };
    shortened(&text, LONGEST_OUTCOME)
}

/// Runs at full speed. Gives the cycles of the present form and of all that follow, if they end soon enough.
fn run_on(stepper: Stepper, finished: &mut impl FnMut(&Record)) -> Result<Option<u64>, Error> {
    let (mut session, untold) = stepper.into_session();
    untold.iter().for_each(&mut *finished);
    let (end, mut cycles) = (session.host.cycle() + CYCLES_BEYOND, untold.map_or(0, |record| record.counters.cycles));
    while session.host.cycle() < end {
        match session.pump(end - session.host.cycle())? {
            Progress::Idle => return Ok((!session.was_cut_short).then_some(cycles)),
            Progress::Finished(record) => {
                finished(&record);
                cycles += record.counters.cycles;
            }
            Progress::Working | Progress::Output(_) => {}
        }
    }
    Ok(None)
}
