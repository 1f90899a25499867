//! Places in source files, and complaints about them.

use std::fmt;
use std::ops::Range;
use std::panic::Location;
use std::sync::Arc;

use codespan_reporting::diagnostic as report;
use codespan_reporting::{files::SimpleFile, term};

#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The place in a user's Rust at which the text was given.
    rust: Option<&'static Location<'static>>,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), rust: None })
    }

    pub fn in_rust(place: &'static Location<'static>, name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), rust: Some(place) })
    }
}

/// A range of bytes in a file, or a place in a user's Rust. The built-in machines have neither.
#[derive(Clone, Default)]
pub struct Span {
    text: Option<(Arc<SourceFile>, Range<usize>)>,
    rust: Option<&'static Location<'static>>,
}

impl From<&'static Location<'static>> for Span {
    fn from(place: &'static Location<'static>) -> Self {
        Self { text: None, rust: Some(place) }
    }
}

impl Span {
    pub(crate) fn new(file: &Arc<SourceFile>, range: Range<usize>) -> Self {
        Self { text: Some((file.clone(), range)), rust: None }
    }

    pub fn whole(file: &Arc<SourceFile>) -> Self {
        Self::new(file, 0..file.text.len())
    }

    pub fn file(&self) -> Option<&str> {
        self.text.as_ref().map(|(file, _)| file.name.as_str()).or(self.rust.map(Location::file))
    }

    pub fn text(&self) -> Option<&str> {
        self.text.as_ref().and_then(|(file, range)| file.text.get(range.clone()))
    }

    /// In bytes.
    pub(crate) fn start(&self) -> Option<usize> {
        self.text.as_ref().map(|(_, range)| range.start)
    }

    /// Whether `inner` is this place, or lies within it.
    pub fn covers(&self, inner: &Span) -> bool {
        let (Some((file, range)), Some((inner_file, inner))) = (&self.text, &inner.text) else { return false };
        Arc::ptr_eq(file, inner_file) && range.start <= inner.start && inner.end <= range.end
    }

    /// A file and a line that an editor can open.
    pub fn location(&self) -> Option<(&str, usize)> {
        let rust = self.text.as_ref().and_then(|(file, _)| file.rust);
        rust.map(|place| (place.file(), place.line() as usize)).or_else(|| self.file().zip(self.line()))
    }

    /// Counted from 1.
    pub fn line(&self) -> Option<usize> {
        let in_text = self.text.as_ref().map(|(file, range)| 1 + file.text[..range.start].matches('\n').count());
        in_text.or(self.rust.map(|place| place.line() as usize))
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file().unwrap_or("?"), self.line().unwrap_or(0))
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub is_error: bool,
    pub message: String,
    pub span: Span,
    pub(crate) help: Option<String>,
    /// The name, if the complaint is that nothing defines it.
    pub unknown: Option<Box<str>>,
}

impl Diagnostic {
    pub fn error(span: &Span, message: impl Into<String>) -> Self {
        Self { is_error: true, message: message.into(), span: span.clone(), help: None, unknown: None }
    }

    pub fn warning(span: &Span, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(span, message) }
    }

    /// For what no machine should be able to cause.
    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::error(&Span::default(), message).with_help("this is a fault in eceval's compiler, not in the machine")
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds "did you mean", if one of `known` is near `name`.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(near) => self.with_help(format!("did you mean `{near}`?")),
            None => self,
        }
    }
}

pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.chars().count() / 3).clamp(1, 8);
    let plausible = known.into_iter().filter(|other| other.len().abs_diff(name.len()) <= allowed && name.len() < 100);
    let distances = plausible.map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    let near = distances.filter(|&(distance, other)| distance <= allowed && other != name);
    near.min_by_key(|&(distance, other)| (distance, other.len(), other)).map(|(_, other)| other)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let base = if self.is_error { report::Diagnostic::error() } else { report::Diagnostic::warning() };
        // Rust's source is not at hand to quote, so it gets just the line that would stand above a quotation.
        let place = self.span.rust.map(|place| format!("\n  --> {place}")).unwrap_or_default();
        let mut report =
            base.with_message(format!("{}{place}", self.message)).with_notes(self.help.iter().cloned().collect());
        let mut file = SimpleFile::new("", "");
        if let Some((source, range)) = &self.span.text {
            file = SimpleFile::new(source.name.as_str(), source.text.as_str());
            // The first line of a long form says enough.
            let first_line = source.text[range.clone()].lines().next().unwrap_or_default();
            report.labels.push(report::Label::primary((), range.start..range.start + first_line.len()));
        }
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let text = term::emit_into_string(&config, &file, &report).unwrap_or_else(|_| self.message.clone());
        out.write_str(text.trim_end())
    }
}

/// One or more complaints, in the order of the text.
#[derive(Clone, Debug)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// Past this many, the rest are only counted.
    const SHOWN: usize = 20;

    /// Fails if there is anything to complain of.
    pub(crate) fn gate(mut list: Vec<Diagnostic>) -> Result<(), Diagnostics> {
        let place = |item: &Diagnostic| (item.span.file().map(str::to_owned), item.span.start(), item.span.rust);
        list.sort_by_cached_key(place);
        list.dedup_by(|a, b| a.message == b.message && place(a) == place(b));
        if list.is_empty() { Ok(()) } else { Err(Diagnostics(list)) }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut parts: Vec<_> = self.0.iter().take(Self::SHOWN).map(Diagnostic::to_string).collect();
        if self.0.len() > Self::SHOWN {
            parts.push(format!("and {} more", self.0.len() - Self::SHOWN));
        }
        out.write_str(&parts.join("\n\n"))
    }
}

impl std::error::Error for Diagnostics {}
