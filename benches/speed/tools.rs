//! Running outside programs.

use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The size and the speed of a routed design.
pub(crate) struct Routed {
    pub(crate) logic_cells: u64,
    pub(crate) fmax_mhz: f64,
}

pub(crate) fn scratch(name: &str) -> Fallible<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

pub(crate) fn variable(name: &str) -> Fallible<String> {
    Ok(std::env::var(name).map_err(|_| format!("{name} is not set; scripts/bench sets it"))?)
}

/// Gives the program's standard output.
pub(crate) fn run<'a>(folder: &Path, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> Fallible<String> {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.map_err(|cause| format!("cannot run {program}: {cause}; scripts/bench installs it"))?;
    if !output.status.success() {
        return Err(format!("{program} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub(crate) fn read_json(path: &Path) -> Fallible<serde_json::Value> {
    Ok(serde_json::from_slice(&std::fs::read(path)?)?)
}
