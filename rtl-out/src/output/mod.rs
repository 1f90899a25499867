//! Puts files on disk without losing any.
//!
//! A file is replaced or removed only if eceval wrote it and it is still as it was written. A design's [`Folder`]
//! knows that from its ledger. A file that stands alone knows it from a seal on its last line: see [`Drafts`].

mod changes;
mod drafts;
mod folder;
pub(crate) mod ledger;
mod released;
pub mod seal;

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

pub use drafts::{Drafts, is_stream};
pub use folder::{Folder, Products};

/// Which files may be replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    /// Only those that eceval wrote, and that nobody has edited since.
    Own,
    Any,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "nothing was written, because eceval did not write these files, or they have been edited since:\n{}\
         move them, write somewhere else, or give --force to replace them",
        .0.iter().map(|path| format!("  {}\n", path.display())).collect::<String>()
    )]
    InTheWay(Vec<PathBuf>),
    #[error("cannot write two things to {}", .0.display())]
    Twice(PathBuf),
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

impl Error {
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self + use<> {
        let path = path.to_owned();
        move |cause| Self::Write { path, cause }
    }
}

impl Overwrite {
    fn allow(self, in_the_way: Vec<PathBuf>) -> Result<(), Error> {
        if in_the_way.is_empty() || self == Self::Any { Ok(()) } else { Err(Error::InTheWay(in_the_way)) }
    }
}

/// Whether replacing what is at `path` would lose something. `is_own` is asked only about a plain file.
fn is_in_the_way(path: &Path, is_own: impl FnOnce() -> bool) -> Result<bool, Error> {
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(Error::writing(path)(error)),
        Ok(found) if found.is_dir() => Err(Error::writing(path)(io::ErrorKind::IsADirectory.into())),
        // An empty file, such as `mktemp` makes for a program to fill, holds nothing to lose.
        Ok(found) => Ok(!(found.is_file() && (found.len() == 0 || is_own()))),
    }
}

/// Of all that `source` gives.
fn checksum(source: impl io::Read) -> io::Result<String> {
    const DIGITS: usize = 32;
    Ok(blake3::Hasher::new().update_reader(source)?.finalize().to_hex()[..DIGITS].to_owned())
}

/// `None` if the file cannot be read.
fn checksum_of_file(path: &Path) -> Option<String> {
    fs::File::open(path).and_then(checksum).ok()
}

/// When the file was last written, if it is there.
fn date(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|found| found.modified()).ok()
}
