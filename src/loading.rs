//! Finds the files that programs ask for with `load`.

use std::path::{Path, PathBuf};

use eceval_sim::files::Finder;

use crate::syntax::{Syntax, for_reader};
use crate::text_file::Text;

const SUFFIXES: [&str; 2] = ["", ".scm"];

/// Serves any file. `warn` is told of each doubt about an encoding.
pub(crate) fn finder(warn: fn(&str)) -> Finder {
    Box::new(move |name, beside| read(&locate(name, beside)?, warn))
}

/// Looks beside the file that is being read, and then in the current folder.
pub(crate) fn locate(name: &str, beside: Option<&Path>) -> Result<PathBuf, String> {
    let folders = beside.and_then(Path::parent).into_iter().chain([Path::new("")]);
    let mut paths = folders.flat_map(|folder| SUFFIXES.map(|suffix| folder.join(format!("{name}{suffix}"))));
    // Alone, `-` would be standard input.
    let found =
        paths.find(|path| path.is_file()).map(|path| if path == *"-" { Path::new(".").join(path) } else { path });
    found.ok_or_else(|| "there is no such file".into())
}

pub(crate) fn read(path: &Path, warn: fn(&str)) -> Result<eceval_sim::source::Text, String> {
    let text = Text::read(path).map_err(|error| error.to_string())?;
    text.warning.as_deref().into_iter().for_each(warn);
    Ok(for_reader(Syntax::Scheme, text))
}
