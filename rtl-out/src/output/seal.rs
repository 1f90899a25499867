//! A file's last line, which holds the checksum of all before it.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::checksum;

pub(super) const PHRASE: &str = "eceval wrote this file, with the checksum";

/// The kinds of file that are sealed. In each, the seal is a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Page,
    Waves,
    /// A save file of GTKWave.
    Layout,
    /// A file of GTKWave that gives numbers names.
    Table,
    /// Machine code. Linkers ignore what follows it.
    Object,
}

impl Format {
    fn seal(self, checksum: &str) -> String {
        let (open, close) = match self {
            Self::Page => ("<!--", " -->"),
            Self::Waves => ("$comment", " $end"),
            Self::Layout => ("[*]", ""),
            Self::Table | Self::Object => ("#", ""),
        };
        format!("{open} {PHRASE} {checksum}{close}\n")
    }
}

/// Seals a file. One of text must end in a line feed.
pub fn add(path: &Path, format: Format) -> io::Result<()> {
    let mut file = OpenOptions::new().read(true).append(true).open(path)?;
    let seal = format.seal(&checksum(&file)?);
    file.write_all(seal.as_bytes())
}

/// Whether the file has a seal, and is as it was when that was added.
pub fn is_intact(path: &Path, format: Format) -> bool {
    let compare = || -> io::Result<bool> {
        let mut file = File::open(path)?;
        let seal_bytes = format.seal(&checksum(io::empty())?).len();
        let body_bytes = file.seek(io::SeekFrom::End(-(seal_bytes as i64)))?;
        let found = io::read_to_string(&file)?;
        file.rewind()?;
        // A large file of someone else's need not be read.
        Ok(found.contains(PHRASE) && found == format.seal(&checksum(file.take(body_bytes))?))
    };
    compare().unwrap_or(false)
}
