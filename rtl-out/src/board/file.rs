//! Reads a board file, on top of the built-in board that it is based on.

use std::ops::Range;

use eceval_datapath::unit::Units;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Board, Role, rules};

const FORMAT: &str = "1";

const BUILT_IN: [(&str, &str); 5] = [
    ("icebreaker", include_str!("../../boards/icebreaker.toml")),
    ("ulx3s-25f", include_str!("../../boards/ulx3s-25f.toml")),
    ("ulx3s-85f", include_str!("../../boards/ulx3s-85f.toml")),
    ("tangnano9k", include_str!("../../boards/tangnano9k.toml")),
    ("tangnano20k", include_str!("../../boards/tangnano20k.toml")),
];

#[derive(Debug, thiserror::Error)]
#[error("{file}:{line}: {message}")]
pub struct BoardFileError {
    file: String,
    line: usize,
    message: String,
}

/// A message, and the bytes of the file that it is about.
struct Mistake(Option<Range<usize>>, String);

impl From<toml::de::Error> for Mistake {
    fn from(error: toml::de::Error) -> Self {
        Self(error.span(), error.message().replace("unknown variant", "unknown name").replace(" field ", " key "))
    }
}

pub fn board_names() -> [&'static str; 5] {
    BUILT_IN.map(|(name, _)| name)
}

fn built_in_text(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(known, _)| *known == name).map(|&(_, text)| text)
}

impl Board {
    pub fn built_in(name: &str, units: &Units) -> Option<Result<Self, BoardFileError>> {
        built_in_text(name).map(|text| Self::parse(name, text, units))
    }

    /// The board is named after `file`. It can place the pins of `units`.
    pub fn parse(file: &str, text: &str, units: &Units) -> Result<Self, BoardFileError> {
        let stem = std::path::Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        read(text, units).map(|board| Self { name: stem.into_owned(), ..board }).map_err(|Mistake(span, message)| {
            let before = text.bytes().take(span.map_or(0, |span| span.start));
            BoardFileError { file: file.to_owned(), line: 1 + before.filter(|&byte| byte == b'\n').count(), message }
        })
    }
}

fn read(text: &str, units: &Units) -> Result<Board, Mistake> {
    let board = Board::deserialize(toml::Deserializer::from(Spanned::new(0..0, with_base(text)?)))?;
    let board = Board { roles: Role::all(units), ..board };
    let Err(broken) = rules::check(&board) else { return Ok(board) };
    let own = DeTable::parse(text)?.into_inner();
    let span = broken.keys.iter().find_map(|(table, key)| Some(own.get(*table)?.get_ref().get(key.as_str())?.span()));
    Err(Mistake(span, broken.message))
}

/// The file's keys, and those of its base that it does not set itself.
fn with_base(text: &str) -> Result<DeTable<'_>, Mistake> {
    let mut own = DeTable::parse(text)?.into_inner();
    let format = own.remove("format").ok_or(Mistake(None, format!("a board file begins with `format = {FORMAT}`")))?;
    if format.get_ref().as_integer().is_none_or(|number| number.as_str() != FORMAT) {
        return Err(Mistake(Some(format.span()), format!("this version of eceval reads only `format = {FORMAT}`")));
    }
    let Some(base) = own.remove("based_on") else { return Ok(own) };
    let unknown = || Mistake(Some(base.span()), format!("`based_on` must be one of {}", board_names().join(", ")));
    for (name, inherited) in with_base(base.get_ref().as_str().and_then(built_in_text).ok_or_else(unknown)?)? {
        match (own.get_mut(name.get_ref().as_ref()).map(Spanned::get_mut), inherited.get_ref()) {
            (Some(DeValue::Table(table)), DeValue::Table(keys)) => {
                for (key, value) in keys {
                    table.entry(key.clone()).or_insert_with(|| value.clone());
                }
            }
            (Some(_), _) => {}
            (None, _) => drop(own.insert(name, inherited)),
        }
    }
    Ok(own)
}
