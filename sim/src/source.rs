//! Texts for the chip to read, and places in them.

use std::fmt;
use std::path::PathBuf;

/// Scheme text for the chip to read.
#[derive(Debug)]
pub struct Text {
    pub name: String,
    /// With `\n` for every line end.
    pub text: String,
    /// The file that it came from.
    pub path: Option<PathBuf>,
}

/// The name of a text, and a line of it, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub source: String,
    pub line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.source, self.line)
    }
}

/// A line of a text.
#[derive(Clone, Debug)]
pub struct Line {
    pub text: std::sync::Arc<Text>,
    /// From 1. Zero stands before the first.
    pub number: usize,
    start: usize,
    /// Where the next begins.
    pub end: usize,
}

impl Line {
    pub fn before_first(text: Text) -> Self {
        Self { text: text.into(), number: 0, start: 0, end: 0 }
    }

    /// Without its line end.
    pub fn as_str(&self) -> &str {
        &self.text.text[self.start..self.end.saturating_sub(1)]
    }

    pub fn next(&self) -> Option<Self> {
        let length = self.text.text.get(self.end..)?.split('\n').next()?.len();
        Some(Self { text: self.text.clone(), number: self.number + 1, start: self.end, end: self.end + length + 1 })
    }

    pub fn place(&self) -> Place {
        Place { source: self.text.name.clone(), line: self.number }
    }
}
