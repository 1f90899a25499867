//! The test bench of a machine that halts.

use askama::Template;
use eceval_datapath::{Backing, Design, Kind};

use super::view::View;
use crate::{Error, File};

#[derive(Template)]
#[template(path = "bench.v", escape = "none")]
struct Bench<'a> {
    v: &'a View<'a>,
    first_values: Vec<(&'a str, u32)>,
    tags: Vec<(u8, String)>,
}

/// An evaluator has none: a terminal is its test bench. Nor has a machine that needs a part of its board.
pub fn test_bench(design: &Design) -> Result<Option<File>, Error> {
    let Kind::Halting { first_values, .. } = &design.kind else { return Ok(None) };
    if design.flash_address().is_some() || matches!(design.memory.backing, Backing::Sdram { .. }) {
        return Ok(None);
    }
    let v = &View::new(design);
    let first_values = v.exposed().iter().zip(first_values).map(|(name, word)| (name.as_str(), word.0)).collect();
    let tags = design.tag_names.iter().map(|(tag, name)| (tag.0, name.replace('-', "_"))).collect();
    let file = File::render("tb/eceval_tb.v", &Bench { v, first_values, tags })?;
    Ok(Some(File::new(file.path, super::layout::finished(&String::from_utf8_lossy(&file.contents)))))
}
