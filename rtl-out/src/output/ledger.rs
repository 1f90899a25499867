//! The list that a design's folder keeps of the files that eceval wrote there.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Component, Path};

use super::checksum_of_file;

/// The Makefile adds lines to it too.
pub(crate) const NAME: &str = ".eceval-files";
const HEADING: &str = "# The files here that eceval may replace, format 1.\n";
pub(crate) const TOOLS: &str = "tools";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    Checksum(String),
    /// An outside tool has been told to write the file. It is that tool's unless it is newer than the ledger.
    Tools,
}

/// By their paths within the folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ledger(pub(super) BTreeMap<String, Entry>);

impl Ledger {
    /// Each line is a checksum or `tools`, and then paths. Of two lines for one path, the later counts.
    pub(super) fn parse(text: &str) -> Option<Self> {
        // A folder may come from anywhere, and its ledger must not lead out of it.
        let stays_inside = |path: &&str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        let mut entries = BTreeMap::new();
        for line in text.strip_prefix(HEADING.trim_end())?.lines() {
            let Some((first, paths)) = line.split_once(' ') else { continue };
            let entry = if first == TOOLS { Entry::Tools } else { Entry::Checksum(first.to_owned()) };
            entries.extend(paths.split_whitespace().filter(stays_inside).map(|path| (path.to_owned(), entry.clone())));
        }
        Some(Self(entries))
    }

    /// Puts a checksum in place of each [`Entry::Tools`] whose file `is_the_tools`, and drops the rest of them.
    pub(super) fn settle(&mut self, root: &Path, is_the_tools: impl Fn(&Path) -> bool) {
        self.0.retain(|path, entry| {
            let path = root.join(path);
            if *entry == Entry::Tools {
                let Some(checksum) = checksum_of_file(&path).filter(|_| is_the_tools(&path)) else { return false };
                *entry = Entry::Checksum(checksum);
            }
            true
        });
    }

    /// Whether the file at `path` under `root` is as the ledger has it.
    pub(super) fn vouches_for(&self, root: &Path, path: &str) -> bool {
        checksum_of_file(&root.join(path)).is_some_and(|found| self.0.get(path) == Some(&Entry::Checksum(found)))
    }
}

impl fmt::Display for Ledger {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(HEADING)?;
        self.0.iter().try_for_each(|(path, entry)| match entry {
            Entry::Checksum(checksum) => writeln!(out, "{checksum} {path}"),
            Entry::Tools => writeln!(out, "{TOOLS} {path}"),
        })
    }
}
