//! Files from elsewhere in the repository.

use std::fs;
use std::path::{Path, PathBuf};

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// In order, so that a seed means the same everywhere.
pub(crate) fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    assert!(!paths.is_empty(), "{} has no .{extension} file", folder.display());
    paths.sort();
    paths
}

pub(crate) fn cases(groups: &[&str], extension: &str) -> Vec<PathBuf> {
    groups.iter().flat_map(|group| files(&root().join("tests/cases").join(group), extension)).collect()
}
