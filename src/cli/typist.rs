//! What becomes of the user's keys. A Scheme chip takes them as they are; JavaScript is edited and parsed here.

use std::io::{self, Write};

use eceval_datapath::keys::{BACKSPACE, DELETE, END_OF_INPUT};

use super::write_failed;
use crate::text_file::Text;
use crate::{Error, javascript};

pub(super) struct Typist {
    /// For JavaScript, the lines typed since the last whole program.
    pending: Option<Vec<u8>>,
    after_return: bool,
}

impl Typist {
    pub(super) fn new(is_javascript: bool) -> Self {
        Self { pending: is_javascript.then(Vec::new), after_return: false }
    }

    /// Forgets what has been typed, as Ctrl-C does.
    pub(super) fn discard(&mut self) {
        self.pending.iter_mut().for_each(Vec::clear);
    }

    /// The bytes for the chip.
    pub(super) fn keys(&mut self, keys: &[u8]) -> Result<Vec<u8>, Error> {
        let Some(pending) = &mut self.pending else { return Ok(keys.to_vec()) };
        let (mut echo, mut bytes) = (Vec::new(), Vec::new());
        for &key in keys {
            let ends_line_again = std::mem::replace(&mut self.after_return, key == b'\r') && key == b'\n';
            match key {
                _ if ends_line_again => {}
                BACKSPACE | DELETE => {
                    if let Some(last) =
                        pending.iter().rposition(|byte| byte & 0xc0 != 0x80).filter(|&last| pending[last] != b'\n')
                    {
                        pending.truncate(last);
                        echo.extend(b"\x08 \x08");
                    }
                }
                b'\r' | b'\n' | END_OF_INPUT => {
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
        io::stdout().write_all(&echo).and_then(|()| io::stdout().flush()).map_err(write_failed)?;
        Ok(bytes)
    }
}
