//! Finds out over the serial line alone when a chip has dealt with all that it was sent.
//!
//! The chip echoes a byte only when it needs one. So the host types a character and rubs it out: the program sees
//! nothing, and the echo is the receipt.

use eceval_datapath::keys::DELETE;

const MARK: u8 = 0x1f;
const RUBBED_OUT: &[u8] = b"\x08 \x08";

/// Takes receipts out of what a chip sends.
#[derive(Default)]
pub struct Receipt {
    /// What is still to come of a receipt that has begun.
    rest: &'static [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heard {
    Byte(u8),
    PartOfReceipt,
    Receipt,
}

impl Receipt {
    /// Not to be sent inside a UTF-8 sequence, or after Ctrl-V.
    pub const REQUEST: [u8; 2] = [MARK, DELETE];

    /// The length of a receipt.
    pub(crate) const BYTES: usize = 1 + RUBBED_OUT.len();

    pub fn hear(&mut self, byte: u8) -> Heard {
        match self.rest.strip_prefix(&[byte]) {
            Some(rest) => self.rest = rest,
            None if byte == MARK => self.rest = RUBBED_OUT,
            None => return Heard::Byte(byte),
        }
        if self.rest.is_empty() { Heard::Receipt } else { Heard::PartOfReceipt }
    }
}
