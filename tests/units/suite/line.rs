//! A serial line as its level in each clock cycle.

pub(crate) const CTRL_C: u8 = 0x03;
pub(crate) const XON: u8 = 0x11;
pub(crate) const XOFF: u8 = 0x13;
pub(crate) const GAP: u8 = 0xff;

/// The bits of back-to-back 8N1 frames.
pub(crate) fn frames(bytes: &[u8]) -> Vec<bool> {
    bytes.iter().flat_map(|&byte| (0..10).map(move |bit| (0x200 | u16::from(byte) << 1) >> bit & 1 == 1)).collect()
}

/// What a clock sees of `bits` that last `period` cycles each, if its first edge is `phase` of a cycle late.
pub(crate) fn levels(bits: &[bool], period: f64, phase: f64) -> Vec<bool> {
    (0..).map_while(|cycle| bits.get(((f64::from(cycle) + phase) / period) as usize).copied()).collect()
}

/// The bytes on a line, every bit of which must last exactly `period` cycles. An unfinished frame is left out.
pub(crate) fn decode(mut line: &[bool], period: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some(start) = line.iter().position(|&level| !level) {
        let Some((frame, rest)) = line[start..].split_at_checked(10 * period) else { break };
        let byte = (0..8).map(|bit| u8::from(frame[(bit + 1) * period]) << bit).sum();
        assert!(frame == levels(&frames(&[byte]), period as f64, 0.5), "frame {} is misshapen", bytes.len());
        bytes.push(byte);
        line = rest;
    }
    bytes
}
