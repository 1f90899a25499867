//! Gives a design's modules and their files another first word, so that two designs can stand in one project.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::LazyLock;

use regex::bytes::{Captures, Regex};

use crate::File;
use crate::verilog::within_columns;

const USUAL: &str = "eceval";

static DECLARATION: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^module (eceval_\w+)"));
static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"\beceval_\w+|\bname: ::eceval:"));

fn pattern(text: &str) -> Regex {
    Regex::new(&format!("(?-u){text}")).expect("the patterns are constants")
}

/// The start of a Verilog identifier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prefix(String);

#[derive(Debug, thiserror::Error)]
#[error("the prefix {0:?} must be a letter, and then at most 63 letters, digits and underscores")]
pub struct BadPrefix(String);

impl FromStr for Prefix {
    type Err = BadPrefix;

    fn from_str(text: &str) -> Result<Self, BadPrefix> {
        let is_identifier = text.starts_with(|first: char| first.is_ascii_alphabetic())
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if is_identifier && text.len() <= 64 { Ok(Self(text.into())) } else { Err(BadPrefix(text.into())) }
    }
}

impl Default for Prefix {
    fn default() -> Self {
        Self(USUAL.into())
    }
}

impl Prefix {
    /// Renames each module that `files` declare, wherever they mention it, and the FuseSoC core. A register's name is left as it is.
    pub fn apply(&self, files: Vec<File>) -> Vec<File> {
        let declarations = files.iter().flat_map(|file| DECLARATION.captures_iter(&file.contents));
        let modules: BTreeSet<_> = declarations.map(|found| found[1].to_vec()).collect();
        let renamed = |text: &[u8]| {
            let replacement = |found: &Captures| match &found[0] {
                b"name: ::eceval:" => format!("name: ::{}:", self.0).into_bytes(),
                module if modules.contains(module) => [self.0.as_bytes(), &module[USUAL.len()..]].concat(),
                other => other.to_vec(),
            };
            NAME.replace_all(text, replacement).into_owned()
        };
        let file =
            |file: &File| File::new(String::from_utf8_lossy(&renamed(file.path.as_bytes())), renamed(&file.contents));
        files.iter().map(file).map(within_columns).collect()
    }
}
