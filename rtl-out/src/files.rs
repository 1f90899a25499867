//! Generated files.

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
    #[error("cannot fill in a template: {0}")]
    Template(#[from] askama::Error),
    #[error("{0}")]
    BlockRams(#[from] crate::board::TooFewBlockRams),
}
