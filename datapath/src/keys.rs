//! The control characters of the serial line, as console.scm and the flow-control unit take them.

pub const CTRL_C: u8 = 0x03;
pub const END_OF_INPUT: u8 = 0x04;
pub const BACKSPACE: u8 = 0x08;
pub const XON: u8 = 0x11;
pub const XOFF: u8 = 0x13;
/// Makes the chip's line editor take the next byte as it is.
pub const LITERAL_NEXT: u8 = 0x16;
/// Begins a sequence that the chip's line editor drops.
pub const ESCAPE: u8 = 0x1b;
pub const DELETE: u8 = 0x7f;

/// What to type so that the line editor passes `byte` on to the reader.
pub fn literally(byte: u8) -> impl Iterator<Item = u8> {
    let is_editing_key = [END_OF_INPUT, BACKSPACE, LITERAL_NEXT, ESCAPE, DELETE].contains(&byte);
    is_editing_key.then_some(LITERAL_NEXT).into_iter().chain([byte])
}

/// What the chip echoes of these keys, but for its rubbing out.
pub fn echo_of(keys: &[u8]) -> Vec<u8> {
    let (mut keys, mut escapes, mut echo) = (keys.iter().copied(), Escapes::default(), Vec::new());
    while let Some(key) = keys.next() {
        match key {
            _ if escapes.skips(key) => {}
            LITERAL_NEXT => echo.extend(keys.next()),
            b'\r' | b'\n' => echo.extend(b"\r\n"),
            END_OF_INPUT | BACKSPACE | DELETE => {}
            _ => echo.push(key),
        }
    }
    echo
}

/// Follows a terminal's escape sequences as the chip's line editor does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Escapes {
    #[default]
    Outside,
    Begun,
    InSequence,
    InString,
}

impl Escapes {
    /// Takes the next key, and says whether it is part of a sequence.
    pub fn skips(&mut self, key: u8) -> bool {
        const BELL: u8 = 0x07;
        let is_part;
        (*self, is_part) = match (*self, key) {
            (_, ESCAPE) => (Self::Begun, true),
            (Self::Begun, b'[' | b'O') | (Self::InSequence, b' '..=b'?' | b'[') => (Self::InSequence, true),
            (Self::Begun, b']' | b'P') | (Self::InString, b' '..=b'~') => (Self::InString, true),
            (Self::Begun | Self::InSequence, b'@'..=b'~') | (Self::InString, BELL) => (Self::Outside, true),
            _ => (Self::Outside, false),
        };
        is_part
    }
}
