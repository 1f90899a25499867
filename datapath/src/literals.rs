//! Strings, symbols and characters as `write` prints them.

use crate::numbers::read_float;

pub const CHARACTER_NAMES: [(char, &str); 9] = [
    (' ', "space"),
    ('\n', "newline"),
    ('\t', "tab"),
    ('\r', "return"),
    ('\0', "null"),
    ('\x07', "alarm"),
    ('\x08', "backspace"),
    ('\x1b', "escape"),
    ('\x7f', "delete"),
];

fn quoted(text: &str, quote: char) -> String {
    let mut out = String::from(quote);
    for character in text.chars() {
        match character {
            '\n' => out += "\\n",
            '\t' => out += "\\t",
            '\r' => out += "\\r",
            '\x07' => out += "\\a",
            '\x08' => out += "\\b",
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if character < ' ' => out += &format!("\\x{:x};", character as u32),
            _ => out.push(character),
        }
    }
    out.push(quote);
    out
}

pub fn string_literal(text: &str) -> String {
    quoted(text, '"')
}

fn is_numeral(name: &str) -> bool {
    let is_natural = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = name.strip_prefix(['+', '-']).unwrap_or(name);
    let is_ratio = unsigned
        .split_once('/')
        .is_some_and(|(above, below)| is_natural(above) && is_natural(below.trim_start_matches('0')));
    is_ratio || read_float(name).is_some()
}

/// A symbol's name, between bars if it would not read back bare.
pub fn symbol_literal(name: &str) -> String {
    let delimits = |character: char| character <= ' ' || "()[]\";'`,|".contains(character);
    let odd = name.is_empty() || name == "." || name.starts_with('#') || is_numeral(name) || name.contains(delimits);
    if odd { quoted(name, '|') } else { name.to_owned() }
}

pub fn character_literal(character: char) -> String {
    match CHARACTER_NAMES.iter().find(|(named, _)| *named == character) {
        Some((_, name)) => format!("#\\{name}"),
        _ if character < ' ' => format!("#\\x{:x}", character as u32),
        _ => format!("#\\{character}"),
    }
}
