//! `eceval doctor`.

use std::path::Path;

use eceval_rtl_out::board::{Board, board_names};
use eceval_rtl_out::tools::{self, BoardNeeds, Need, SIMULATOR};

use crate::Error;
use crate::cli::output::print;
use crate::cli::status;

/// What Verilator itself calls. Each is also the name of its Debian package.
const COMPILERS: [&str; 2] = ["g++", "make"];

pub(super) fn doctor(only: Option<&Path>) -> Result<(), Error> {
    let names = only.map_or_else(|| board_names().map(Path::new).into(), |board| vec![board]);
    let boards: Vec<Board> =
        names.into_iter().map(|name| crate::board::find(name, &Default::default())).collect::<Result<_, _>>()?;

    row(SIMULATOR.tool.name(), SIMULATOR.tool.purpose, &state(SIMULATOR))?;
    for name in COMPILERS {
        let missing = |_| format!("missing; install it with: sudo apt-get install {name}");
        row(name, SIMULATOR.tool.purpose, &which::which(name).map_or_else(missing, |path| path.display().to_string()))?;
    }
    for tool in tools::FOR_BOARDS {
        // One tool can be good enough for some boards and too old for others.
        let mut states: Vec<(String, Vec<&str>)> = Vec::new();
        for board in &boards {
            let Some(need) = BoardNeeds::new(board).all().into_iter().find(|need| std::ptr::eq(need.tool, tool)) else {
                continue;
            };
            let state = state(need);
            match states.iter_mut().find(|(known, _)| *known == state) {
                Some((_, names)) => names.push(&board.name),
                None => states.push((state, vec![&board.name])),
            }
        }
        for (state, names) in &states {
            let scope = if states.len() > 1 { format!("for {}: ", names.join(", ")) } else { String::new() };
            row(tool.name(), tool.purpose, &format!("{scope}{state}"))?;
        }
    }
    print("\nThe model and `eceval verilog` need none of these.\n")
}

fn row(name: &str, purpose: &str, state: &str) -> Result<(), Error> {
    print(&format!("{name:<26}{purpose:<30}{state}\n"))
}

fn state(need: Need) -> String {
    status::say(format!("looking for {}", need.tool.name()));
    match need.find() {
        Ok(program) => match need.tool.version_of(&program) {
            Some(version) => format!("{version} at {}", program.display()),
            None => format!("unknown version at {}", program.display()),
        },
        Err(tools::Error::Missing(tool)) => format!("missing; {}", tool.install()),
        Err(error @ tools::Error::TooOld { .. }) => format!("too old: {error}"),
        Err(error @ tools::Error::Misnamed { .. }) => error.to_string(),
    }
}
