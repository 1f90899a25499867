//! Operands that are likely to find a fault.

use fastrand::Rng;

/// The values of `bits` bits that lie next to zero, the sign bit, and the joints inside the units.
pub(crate) fn edges(bits: u32) -> Vec<u64> {
    let powers = [1, 7, 14, 24, 27, 28, bits - 1, bits].map(|exponent| 1u64 << exponent);
    let mut edges: Vec<_> = powers.iter().flat_map(|power| [power - 2, power - 1, *power, power + 1]).collect();
    edges.retain(|value| value >> bits == 0);
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Every pair of edges, then `count` random pairs, half of whose values are of random length.
pub(crate) fn pairs(bits: u32, count: usize) -> Vec<(u64, u64)> {
    let mut random = Rng::with_seed(79);
    let mut value = || random.u64(..1 << bits) >> if random.bool() { random.u32(..bits) } else { 0 };
    let edges = edges(bits);
    let corners = edges.iter().flat_map(|&a| edges.iter().map(move |&b| (a, b)));
    corners.chain((0..count).map(|_| (value(), value()))).collect()
}

/// A 24-bit value within three of one of the `landmarks`, or now and then anywhere.
pub(crate) fn near(random: &mut Rng, landmarks: &[u64]) -> u64 {
    let landmark = landmarks.get(random.usize(..=landmarks.len())).copied().unwrap_or_else(|| random.u64(..));
    landmark.wrapping_add_signed(random.i64(-3..=3)) & 0xff_ffff
}
