//! The folder of a design: its Verilog, and for a board its scripts and what the tools make of them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::changes::Changes;
use super::ledger::{self, Entry, Ledger};
use super::{Error, Overwrite, checksum, checksum_of_file, date, is_in_the_way, released};
use crate::File;

/// The names of the files that outside tools make of a design.
#[derive(Clone, Copy)]
pub enum Products<'a> {
    /// Those that are there stay, unless the design has changed.
    Keep(&'a [&'a str]),
    /// The tools are about to run, so those that are there go.
    Remake(&'a [&'a str]),
}

/// A folder that holds one design, and nothing of an earlier one.
pub struct Folder {
    root: PathBuf,
    ledger: Ledger,
}

impl Folder {
    /// Writes `files`, and removes those of eceval's own that are not among them. If it fails, nothing has changed.
    pub fn write(root: &Path, files: &[File], products: Products, overwrite: Overwrite) -> Result<Self, Error> {
        let stored = fs::read_to_string(root.join(ledger::NAME)).ok().and_then(|text| Ledger::parse(&text));
        let has_ledger = stored.is_some();
        let mut old = stored.unwrap_or_else(|| released::ledger(root));
        old.settle(root, |path| date(path) <= date(&root.join(ledger::NAME)));

        let (mut new, mut changed) = (Ledger::default(), Vec::new());
        for file in files {
            let path = root.join(&file.path);
            let sum = checksum(file.contents.as_slice()).map_err(Error::writing(&path))?;
            // A file that is right already keeps its date, so that `make` does no needless work.
            if !path.is_file() || checksum_of_file(&path).as_ref() != Some(&sum) {
                changed.push(file);
            }
            new.0.insert(file.path.clone(), Entry::Checksum(sum));
        }
        let remade = match products {
            Products::Remake(names) => names,
            Products::Keep(names) => {
                let current = old.0.iter().filter(|(path, _)| changed.is_empty() && names.contains(&path.as_str()));
                new.0.extend(current.map(|(path, entry)| (path.clone(), entry.clone())));
                &[]
            }
        };
        let stale = old.0.keys().filter(|path| !new.0.contains_key(*path)).map(String::as_str);
        let mut removed: BTreeSet<_> = stale.chain(remade.iter().copied()).collect();
        removed.retain(|path| root.join(path).symlink_metadata().is_ok());
        new.0.extend(remade.iter().map(|&name| (name.to_owned(), Entry::Tools)));

        let mut in_the_way = Vec::new();
        for path in changed.iter().map(|file| file.path.as_str()).chain(removed.iter().copied()).chain([ledger::NAME]) {
            let is_own = || if path == ledger::NAME { has_ledger } else { old.vouches_for(root, path) };
            if is_in_the_way(&root.join(path), is_own)? {
                in_the_way.push(root.join(path));
            }
        }
        overwrite.allow(in_the_way)?;

        let folder = Self { root: root.to_owned(), ledger: new };
        folder.commit(&changed, &removed).map(|()| folder)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Notes what the tools have written, so that an edit to it is seen from now on.
    pub fn record_products(&mut self) -> Result<(), Error> {
        self.ledger.settle(&self.root, |_| true);
        self.commit(&[], &BTreeSet::new())
    }

    fn commit(&self, changed: &[&File], removed: &BTreeSet<&str>) -> Result<(), Error> {
        let mut changes = Changes::default();
        for path in removed {
            changes.change(&self.root.join(path))?;
        }
        let ledger = File::new(ledger::NAME, self.ledger.to_string());
        for file in changed.iter().copied().chain([&ledger]) {
            let path = self.root.join(&file.path);
            changes.make_folder(path.parent().unwrap_or(&self.root))?;
            fs::write(changes.change(&path)?, &file.contents).map_err(Error::writing(&path))?;
        }
        changes.commit()?;
        for (folder, _) in removed.iter().filter_map(|path| path.rsplit_once('/')) {
            // This fails unless the folder is now empty.
            let _ = fs::remove_dir(self.root.join(folder));
        }
        Ok(())
    }
}
