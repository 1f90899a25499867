//! Finds out which version of a tool a program is.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fmt, fs};

use regex::Regex;

use super::{Source, Tool};

/// The first two numbers, which are all that any need depends on, and how the tool writes them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version([u32; 2], String);

impl Version {
    pub(super) fn find_in(text: &str) -> Option<Self> {
        // It stands after a space, a `v` or a hyphen, and not after a slash, where it would be part of a path.
        let found = Regex::new(r"(?m)(?:^|[ (]v?|nextpnr-)((\d+)\.(\d+))").ok()?.captures(text)?;
        Some(Self([found[2].parse().ok()?, found[3].parse().ok()?], found[1].to_owned()))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&self.1)
    }
}

impl Tool {
    /// `None` if the program does not say.
    pub fn version_of(&self, program: &Path) -> Option<Version> {
        // `gowin_pack` has no flag for it, and YoWASP would first spend a minute compiling the tool.
        let from_package = || {
            let Source::PyPi(package) = self.source else { return None };
            let script = format!("import importlib.metadata as m; print(m.version('{package}'))");
            answer(&python_of(program)?, &["-c", &script])
        };
        from_package().or_else(|| answer(program, &[self.version_flag]))
    }

    /// A shell, or the system's loader, gives 126 or 127 for a program that it cannot start.
    pub(super) fn starts(&self, program: &Path) -> bool {
        ask(program, &[self.version_flag]).is_some_and(|output| !matches!(output.status.code(), Some(126 | 127)))
    }
}

/// The interpreter that runs `program`, if it is a Python script.
fn python_of(program: &Path) -> Option<PathBuf> {
    let mut start = Vec::new();
    fs::File::open(program).ok()?.take(1024).read_to_end(&mut start).ok()?;
    // For a path that is long or has a space, pip has the shell start Python, on the second line.
    let first_lines = Regex::new(r#"\A#!(?:\S*/env +|/bin/sh\n'''exec' ["']?)? *([^\n"']*python[\d.]*)\b"#).ok()?;
    Some(first_lines.captures(&String::from_utf8_lossy(&start))?[1].into())
}

fn ask(program: &Path, arguments: &[&str]) -> Option<Output> {
    // A program that does not know the flag might leave files behind.
    let folder = tempfile::tempdir().ok()?;
    Command::new(program).args(arguments).current_dir(&folder).stdin(Stdio::null()).output().ok()
}

fn answer(program: &Path, arguments: &[&str]) -> Option<Version> {
    let output = ask(program, arguments)?;
    let text = [output.stdout, output.stderr].join(&b'\n');
    Version::find_in(&String::from_utf8_lossy(&text)).filter(|_| output.status.success())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tools_way_of_giving_its_version_is_understood() {
        for (text, numbers) in [
            ("Yosys 0.23 (git sha1 7ce5011c24b)", Some([0, 23])),
            ("Yosys 0.9+4081 (git sha1 862e84eb, clang 10.0.0)", Some([0, 9])),
            ("\"nextpnr-ecp5\" -- Next Generation Place and Route (Version 0.4-1+b1)", Some([0, 4])),
            ("nextpnr-himbaechel -- Next Generation Place and Route (Version nextpnr-0.11.1-3-gab)", Some([0, 11])),
            ("nextpnr-himbaechel -- Next Generation Place and Route (Version d5dde5d)", None),
            ("openFPGALoader v0.10.0", Some([0, 10])),
            ("Verilator 5.006 2023-01-22 rev (Debian 5.006-3)", Some([5, 6])),
            ("0.32\n", Some([0, 32])),
        ] {
            assert_eq!(Version::find_in(text).map(|version| version.0), numbers, "{text}");
        }
    }
}
