//! The control characters of the serial line, as console.scm and the flow-control unit take them.

pub const CTRL_C: u8 = 0x03;
pub const END_OF_INPUT: u8 = 0x04;
pub const BACKSPACE: u8 = 0x08;
pub const XON: u8 = 0x11;
pub const XOFF: u8 = 0x13;
/// Makes the chip's line editor take the next byte as it is.
pub const LITERAL_NEXT: u8 = 0x16;
pub const DELETE: u8 = 0x7f;

/// What to type so that the line editor passes `byte` on to the reader.
pub fn literally(byte: u8) -> impl Iterator<Item = u8> {
    let is_editing_key = [END_OF_INPUT, BACKSPACE, LITERAL_NEXT, DELETE].contains(&byte);
    is_editing_key.then_some(LITERAL_NEXT).into_iter().chain([byte])
}
