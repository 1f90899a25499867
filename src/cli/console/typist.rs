//! What becomes of keys that no line editor has seen. A Scheme chip edits them itself, and JavaScript is edited and
//! parsed here.

use eceval_datapath::keys::{BACKSPACE, DELETE, END_OF_INPUT, Escapes, LITERAL_NEXT};

use crate::javascript;
use crate::text_file::Text;

pub(super) struct Typist {
    /// For JavaScript, the lines typed since the last whole program.
    pending: Option<Vec<u8>>,
    last_key: u8,
    escapes: Escapes,
}

impl Typist {
    pub(super) fn new(is_javascript: bool) -> Self {
        Self { pending: is_javascript.then(Vec::new), last_key: 0, escapes: Escapes::default() }
    }

    /// Forgets what has been typed, as Ctrl-C does.
    pub(super) fn discard(&mut self) {
        self.pending.iter_mut().for_each(Vec::clear);
        self.escapes = Escapes::default();
    }

    /// The chip takes a carriage return for the sign of a plain terminal, which serves no files.
    fn with_line_feeds(&mut self, keys: &[u8]) -> Vec<u8> {
        let translated = keys.iter().filter_map(|&key| match (std::mem::replace(&mut self.last_key, key), key) {
            (LITERAL_NEXT, _) => {
                self.last_key = 0;
                Some(key)
            }
            (b'\r', b'\n') => None,
            (_, b'\r') => Some(b'\n'),
            _ => Some(key),
        });
        translated.collect()
    }

    /// Gives the bytes for the chip, and adds to `echo` what the chip will not echo itself.
    pub(super) fn keys(&mut self, keys: &[u8], echo: &mut Vec<u8>) -> Vec<u8> {
        let keys = self.with_line_feeds(keys);
        let Some(pending) = &mut self.pending else { return keys };
        let mut bytes = Vec::new();
        for &key in keys.iter().filter(|&&key| !self.escapes.skips(key)) {
            match key {
                BACKSPACE | DELETE => {
                    if let Some(last) =
                        pending.iter().rposition(|byte| byte & 0xc0 != 0x80).filter(|&last| pending[last] != b'\n')
                    {
                        pending.truncate(last);
                        echo.extend(b"\x08 \x08");
                    }
                }
                b'\n' | END_OF_INPUT => {
                    echo.extend(b"\r\n");
                    pending.push(b'\n');
                    let text = String::from_utf8_lossy(pending).into_owned();
                    if key == END_OF_INPUT || !javascript::is_unfinished(&text) {
                        pending.clear();
                        if !text.trim().is_empty() {
                            bytes.extend(javascript::translate(&Text::new("input", &text)).text.bytes().chain([b'\n']));
                        }
                    }
                    bytes.extend((key == END_OF_INPUT).then_some(key));
                }
                _ => {
                    pending.push(key);
                    echo.push(key);
                }
            }
        }
        bytes
    }
}
