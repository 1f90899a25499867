//! Generated files, and putting them in a folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Relative to the output folder.
    pub path: String,
    pub contents: Vec<u8>,
}

impl File {
    pub fn new(path: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), contents: contents.into() }
    }

    /// A template, which ends in one newline however its text does.
    pub fn render(path: impl Into<String>, template: &impl askama::Template) -> Result<Self, Error> {
        Ok(Self::new(path, template.render()?.trim_end().to_owned() + "\n"))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot fill in a template: {0}")]
    Template(#[from] askama::Error),
    #[error("{0}")]
    BlockRams(#[from] crate::board::TooFewBlockRams),
}

/// Writes `files` under `folder`. Modules that an earlier design left in `rtl/` are removed, so that the folder
/// holds this design and nothing else of ours.
pub fn write_files(folder: &Path, files: &[File]) -> Result<(), Error> {
    let failed = |path: &Path| {
        let path = path.to_owned();
        move |cause| Error::Write { path, cause }
    };
    for entry in fs::read_dir(folder.join("rtl")).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with("eceval_") && name.ends_with(".v") {
            fs::remove_file(entry.path()).map_err(failed(&entry.path()))?;
        }
    }
    for file in files {
        let path = folder.join(&file.path);
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(failed(parent))?;
        fs::write(&path, &file.contents).map_err(failed(&path))?;
    }
    Ok(())
}
