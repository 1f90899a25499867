//! Text as editors save it. Every file that eceval reads comes through here.

use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Cause, Error};

/// No program or machine comes near this; a device that never ends would otherwise fill memory.
const LARGEST_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) name: String,
    /// With `\n` for every line end.
    pub(crate) text: String,
    pub(crate) path: Option<PathBuf>,
    /// Set if the encoding had to be guessed and the guess could matter.
    pub(crate) warning: Option<String>,
}

impl Text {
    pub(crate) fn new(name: impl Into<String>, text: &str) -> Self {
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n"), path: None, warning: None }
    }

    /// `-` is standard input.
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let failed = |cause| Error::new(Cause::Read { path: path.to_owned(), cause });
        let (name, source): (_, Box<dyn Read>) = match path.to_str() {
            Some("-") => ("<stdin>".into(), Box::new(std::io::stdin())),
            _ => (path.to_string_lossy(), Box::new(std::fs::File::open(path).map_err(failed)?)),
        };
        let mut bytes = Vec::new();
        if source.take(LARGEST_BYTES + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > LARGEST_BYTES {
            return Err(failed(std::io::Error::other(format!("it is larger than {} MiB", LARGEST_BYTES >> 20))));
        }
        Ok(Self { path: (path != "-").then(|| path.to_owned()), ..Self::decode(&name, &bytes) })
    }

    fn decode(name: &str, bytes: &[u8]) -> Self {
        if let Some(text) = utf32(bytes) {
            return Self::new(name, &text);
        }
        let encoding = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes));
        let (text, _, damaged) = encoding.unwrap_or(UTF_8).decode(bytes);
        if !damaged || encoding.is_some_and(|encoding| encoding != UTF_8) {
            return Self::new(name, &text);
        }
        // Files get pasted together, so only the bytes that are not UTF-8 are taken for the code page.
        let (mut text, mut doubtful, mut place) = (String::new(), None, Place::Code);
        for chunk in bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).utf8_chunks() {
            text += chunk.valid();
            place = chunk.valid().bytes().fold(place, Place::after);
            if doubtful.is_none() && !chunk.invalid().is_empty() && place != Place::Comment {
                doubtful = Some(1 + Self::new(name, &text).text.matches('\n').count());
            }
            text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        }
        let warning = doubtful.map(|line| {
            format!("{name}:{line}: this is not UTF-8, and is read as Windows-1252; save the file as UTF-8")
        });
        Self { warning, ..Self::new(name, &text) }
    }
}

/// What a line has opened so far.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Code,
    String,
    Comment,
}

impl Place {
    fn after(self, byte: u8) -> Self {
        match (self, byte) {
            (_, b'\n' | b'\r') | (Self::String, b'"') => Self::Code,
            (Self::Code, b'"') => Self::String,
            (Self::Code, b';') => Self::Comment,
            _ => self,
        }
    }
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let (units, _) = bytes.as_chunks::<4>();
    let code = match units.first()? {
        [0xff, 0xfe, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff] => u32::from_be_bytes,
        _ => return None,
    };
    Some(units[1..].iter().map(|&unit| char::from_u32(code(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

/// Scheme is mostly ASCII, so in UTF-16 most of its bytes on one side are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero =
        |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len();
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(side, _)| mostly_zero(side)).map(|(_, encoding)| encoding)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROGRAM: &str = "(f \"é\")\r\n";

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{PROGRAM}");
        let encodings: [Vec<u8>; 7] = [
            PROGRAM.into(),
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            PROGRAM.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            PROGRAM.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|character| (character as u32).to_le_bytes()).collect(),
        ];
        for bytes in encodings {
            let text = Text::decode("f", &bytes);
            assert_eq!((text.text.as_str(), text.warning), ("(f \"é\")\n", None));
        }
    }

    #[test]
    fn a_code_page_is_reported_only_where_it_matters() {
        assert_eq!(Text::decode("f", b"1 ; caf\xe9\n").warning, None);
        let text = Text::decode("f", b"1\n\"; caf\xe9\"");
        assert_eq!(text.text, "1\n\"; café\"");
        assert!(text.warning.unwrap().starts_with("f:2: this is not UTF-8"));
        assert!(Text::decode("f", b"; c\r1\r\"caf\xe9\"\r").warning.unwrap().starts_with("f:3: "));
    }
}
