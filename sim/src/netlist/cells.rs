//! Models of the cells that Yosys has only as black boxes, or models wrongly.

use askama::Template;
use eceval_rtl_out::board::Family;
use eceval_rtl_out::project::{ECP5_STAND_INS, PLL_STAND_IN};
use eceval_rtl_out::{Error, File};

#[derive(Template)]
#[template(path = "cells/ecp5.v", escape = "none")]
struct Ecp5;

#[derive(Template)]
#[template(path = "cells/gowin.v", escape = "none")]
struct Gowin;

const TRISTATE: &str = include_str!("../../templates/cells/tristate.v");

/// A block RAM's first contents come in this many parameters.
const INIT_ROWS: u32 = 64;

pub(super) fn models(family: Family) -> Result<File, Error> {
    const PATH: &str = "cells.v";
    match family {
        Family::Ice40 => Ok(File::new(PATH, [PLL_STAND_IN, TRISTATE].join("\n"))),
        Family::Ecp5 => Ok(File::new(PATH, [&Ecp5.render()?, ECP5_STAND_INS, TRISTATE].join("\n"))),
        Family::Gowin => File::render(PATH, &Gowin),
    }
}

/// `NAME2, NAME1, NAME0`: the ECP5's cells have a port for each bit.
fn bits(name: &str, count: u32) -> String {
    (0..count).rev().map(|bit| format!("{name}{bit}")).collect::<Vec<_>>().join(", ")
}

/// The parameters that hold a block RAM's first contents, the last first, each followed by `suffix`.
fn rows(prefix: &str, suffix: &str) -> String {
    (0..INIT_ROWS).rev().map(|row| format!("{prefix}{row:02X}{suffix}")).collect::<Vec<_>>().join(", ")
}
