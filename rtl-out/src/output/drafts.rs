//! Files that stand alone, such as a page or waveforms, and that may take a whole run to write.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::changes::Changes;
use super::seal::{self, Format};
use super::{Error, Overwrite, is_in_the_way, released};

/// Files on their way. Each is written in a place of its own, and [`Drafts::finish`] puts them all where they belong.
pub struct Drafts {
    drafts: Vec<Draft>,
    changes: Changes,
    overwrite: Overwrite,
}

struct Draft {
    /// As the user gave it.
    name: PathBuf,
    /// With links followed.
    target: PathBuf,
    format: Format,
    place: PathBuf,
    stamp: Option<(u64, SystemTime)>,
}

/// Whether `path` is a pipe, a device or a file that is open already. It is then written to, and not replaced.
pub fn is_stream(path: &Path) -> bool {
    const OPEN_FILES: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    OPEN_FILES.iter().any(|start| path.starts_with(start))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
    let found = fs::symlink_metadata(path).ok()?;
    Some((found.len(), found.modified().ok()?))
}

/// The file that `name` leads to, whether or not it exists yet.
fn resolve(name: &Path) -> std::io::Result<PathBuf> {
    fs::canonicalize(name).or_else(|error| {
        let whole = std::path::absolute(name)?;
        let (folder, file) = whole.parent().zip(whole.file_name()).ok_or(error)?;
        Ok(fs::canonicalize(folder)?.join(file))
    })
}

impl Drafts {
    /// Fails, having changed nothing, if any of the files may not be replaced.
    pub fn begin(wanted: &[(PathBuf, Format)], overwrite: Overwrite) -> Result<Self, Error> {
        let (mut drafts, mut changes, mut in_the_way) = (Vec::<Draft>::new(), Changes::default(), Vec::new());
        for &(ref name, format) in wanted.iter().filter(|(name, _)| !is_stream(name)) {
            let target = resolve(name).map_err(Error::writing(name))?;
            if drafts.iter().any(|other| other.target == target) {
                return Err(Error::Twice(name.clone()));
            }
            if is_in_the_way(&target, || seal::is_intact(&target, format) || released::wrote(&target, format))? {
                in_the_way.push(name.clone());
            }
            let (place, stamp) = (changes.change(&target)?, stamp(&target));
            drafts.push(Draft { name: name.clone(), target, format, place, stamp });
        }
        overwrite.allow(in_the_way)?;
        Ok(Self { drafts, changes, overwrite })
    }

    /// Where to write the file that is to be `name`.
    pub fn place<'a>(&'a self, name: &'a Path) -> &'a Path {
        self.drafts.iter().find(|draft| draft.name == name).map_or(name, |draft| &draft.place)
    }

    pub fn write(&self, name: &Path, text: &str) -> Result<(), Error> {
        fs::write(self.place(name), text).map_err(Error::writing(name))
    }

    /// Whatever is writing a draft must have closed it. A file with no draft stays as it is.
    pub fn finish(mut self) -> Result<(), Error> {
        self.drafts.retain(|draft| draft.place.exists());
        for draft in &self.drafts {
            seal::add(&draft.place, draft.format).map_err(Error::writing(&draft.name))?;
        }
        // A run can be long enough for someone to save a file meanwhile.
        let changed = |draft: &&Draft| stamp(&draft.target).is_some_and(|now| Some(now) != draft.stamp);
        let edited = self.drafts.iter().filter(changed).filter(|draft| !seal::is_intact(&draft.target, draft.format));
        self.overwrite.allow(edited.map(|draft| draft.name.clone()).collect())?;
        self.changes.forget_unwritten();
        self.changes.commit()
    }
}
