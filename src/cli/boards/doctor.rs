//! `eceval doctor`.

use eceval_rtl_out::flow::{self, tools};

use crate::Error;
use crate::cli::print;

/// What the Verilator engines call, and the Debian package of each.
const SIMULATION_TOOLS: [&str; 3] = ["verilator", "g++", "make"];

pub(super) fn doctor() -> Result<(), Error> {
    let missing = |install: &str| format!("missing; install it with: {install}");
    let for_simulation = SIMULATION_TOOLS.map(|name| {
        let found = which::which(name).map_err(|_| missing(&format!("sudo apt-get install {name}")));
        (name, "engines other than the model", found)
    });
    let for_boards = tools::ALL.iter().map(|tool| {
        let found = tool.find().map_err(|error| match error {
            flow::Error::Missing(_) => missing(tool.install),
            other => other.to_string(),
        });
        (tool.name(), tool.purpose, found)
    });
    for (name, purpose, found) in for_simulation.into_iter().chain(for_boards) {
        let state = found.map_or_else(|advice| advice, |path| path.display().to_string());
        print(&format!("{name:<26}{purpose:<30}{state}\n"))?;
    }
    print("\nThe model and `eceval verilog` need none of these.\n")
}
