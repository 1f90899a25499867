//! The files that a form at the prompt has opened.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Finder;
use super::message::Handle;
use crate::source::{Line, Place, Text};

/// No program's files lie this deep, unless one loads itself.
const DEEPEST: usize = 64;

pub(super) struct OpenFile {
    /// The last that has been begun.
    pub(super) line: Line,
    /// What the chip has yet to be given of that.
    pub(super) unsent: String,
    /// Where the latest form began.
    pub(super) form: Place,
    identity: Option<PathBuf>,
    parent: Option<Handle>,
}

#[derive(Default)]
pub(super) struct OpenFiles {
    files: HashMap<Handle, OpenFile>,
    last_handle: Handle,
    /// The one whose form is being read or evaluated.
    pub(super) current: Option<Handle>,
    /// All that have been read to their end since power-up.
    loaded: HashSet<PathBuf>,
}

impl OpenFiles {
    /// `typed` is the file that the form at the prompt came from.
    pub(super) fn open(
        &mut self,
        name: &str,
        only_once: bool,
        typed: Option<&Path>,
        find: &mut Finder,
    ) -> Result<Handle, String> {
        if self.nest().count() >= DEEPEST {
            return Err(format!("loads are nested {DEEPEST} deep; does a file load itself?"));
        }
        let beside = self.nest().next().map_or(typed, |file| file.line.text.path.as_deref());
        let mut text = find(name, beside)?;
        let mut identity = text.path.as_deref().and_then(|path| path.canonicalize().ok());
        let is_known =
            |path: &PathBuf| self.loaded.contains(path) || self.nest().any(|file| file.identity.as_ref() == Some(path));
        if only_once && identity.as_ref().is_some_and(is_known) {
            (text, identity) = (Text { text: String::new(), ..text }, None);
        }
        let line = Line::before_first(text);
        // A handle must be a small integer of the chip's.
        self.last_handle = (self.last_handle + 1) % (1 << 24);
        let file = OpenFile { form: line.place(), line, unsent: String::new(), identity, parent: self.current };
        self.files.insert(self.last_handle, file);
        Ok(self.last_handle)
    }

    pub(super) fn get(&mut self, handle: Handle) -> Option<&mut OpenFile> {
        self.files.get_mut(&handle)
    }

    /// Those that are being loaded, innermost first.
    pub(super) fn nest(&self) -> impl Iterator<Item = &OpenFile> {
        let file = |handle: Option<Handle>| self.files.get(&handle?);
        std::iter::successors(file(self.current), move |inner| file(inner.parent)).take(DEEPEST)
    }

    pub(super) fn leave(&mut self, handle: Handle) {
        if let Some(file) = self.files.get(&handle) {
            self.current = file.parent;
        }
    }

    pub(super) fn finish(&mut self, handle: Handle) {
        self.leave(handle);
        self.loaded.extend(self.files.remove(&handle).and_then(|file| file.identity));
    }

    pub(super) fn close_all(&mut self) {
        self.files.clear();
        self.current = None;
    }
}
