//! How big integers and floats lie in list memory: see naturals.scm and floats.scm in the run-time library.

use num_bigint::BigUint;

use crate::Word;

const LIMB_BITS: u32 = 27;
const LIMB_MASK: u32 = (1 << LIMB_BITS) - 1;
const SIGN: u32 = 1 << 26;
const ZERO_EXPONENT: i32 = -5000;
const INFINITE_EXPONENT: i32 = 5000;
const NAN_EXPONENT: i32 = 6000;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const LEAST_EXPONENT: i32 = -1074;

/// The elements of the list for a natural number.
pub fn limbs(natural: &BigUint) -> Vec<Word> {
    let limb = |index: u64| {
        (0..u64::from(LIMB_BITS))
            .fold(0, |limb, bit| limb | u32::from(natural.bit(index * u64::from(LIMB_BITS) + bit)) << bit)
    };
    (0..natural.bits().div_ceil(LIMB_BITS.into())).map(limb).map(Word).collect()
}

pub(crate) fn natural(limbs: &[Word]) -> BigUint {
    limbs.iter().rev().fold(BigUint::default(), |high, limb| (high << LIMB_BITS) + (limb.0 & LIMB_MASK))
}

/// A float's exponent, high limb and low limb.
pub fn float_words(value: f64) -> [Word; 3] {
    let (field, fraction) =
        ((value.abs().to_bits() >> FRACTION_BITS) as i32, value.to_bits() & ((1 << FRACTION_BITS) - 1));
    let (exponent, significand) = match field {
        _ if value.is_nan() => (NAN_EXPONENT, 1 << FRACTION_BITS),
        _ if value.is_infinite() => (INFINITE_EXPONENT, 1 << FRACTION_BITS),
        0 if fraction == 0 => (ZERO_EXPONENT, 0),
        0 => {
            let shift = fraction.leading_zeros() - (63 - FRACTION_BITS);
            (LEAST_EXPONENT - shift as i32, fraction << shift)
        }
        _ => (LEAST_EXPONENT + field - 1, fraction | 1 << FRACTION_BITS),
    };
    let sign = if value.is_sign_negative() && !value.is_nan() { SIGN } else { 0 };
    [exponent as u32 & Word::FIXNUM_MASK, sign | (significand >> LIMB_BITS) as u32, significand as u32 & LIMB_MASK]
        .map(Word)
}

pub(crate) fn float([exponent, high, low]: [Word; 3]) -> f64 {
    let significand = u64::from(high.0 & (SIGN - 1)) << LIMB_BITS | u64::from(low.0 & LIMB_MASK);
    let size = match exponent.signed() {
        NAN_EXPONENT.. => f64::NAN,
        972.. => f64::INFINITY,
        // The leading one adds one to the exponent's field.
        normal @ LEAST_EXPONENT.. => {
            f64::from_bits((((normal - LEAST_EXPONENT) as u64) << FRACTION_BITS) + significand)
        }
        below => f64::from_bits(significand.checked_shr(LEAST_EXPONENT.abs_diff(below)).unwrap_or(0)),
    };
    if high.0 & SIGN == 0 { size } else { -size }
}

/// A float as the chip prints it.
pub fn float_literal(value: f64) -> String {
    match value.abs() {
        _ if value.is_nan() => "+nan.0".into(),
        f64::INFINITY => if value > 0.0 { "+inf.0" } else { "-inf.0" }.into(),
        size if size != 0.0 && !(1e-6..1e21).contains(&size) => format!("{value:e}"),
        size => format!("{value}{}", if size.fract() == 0.0 { ".0" } else { "" }),
    }
}

/// The letters that may stand before an exponent, in either case.
pub const EXPONENT_MARKERS: [char; 5] = ['e', 's', 'f', 'd', 'l'];

/// A decimal, an infinity or NaN, as the chip reads it.
pub fn read_float(text: &str) -> Option<f64> {
    match text.to_ascii_lowercase().as_str() {
        "+inf.0" => Some(f64::INFINITY),
        "-inf.0" => Some(f64::NEG_INFINITY),
        "+nan.0" | "-nan.0" => Some(f64::NAN),
        // Rust would take these as words for the same.
        word if word.contains('n') => None,
        decimal => decimal.replace(EXPONENT_MARKERS, "e").parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_survive_their_words() {
        for value in [0.0, -0.0, 1.0, -0.1, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1e-310, f64::NEG_INFINITY] {
            assert_eq!(float(float_words(value)).to_bits(), value.to_bits());
        }
    }

    #[test]
    fn naturals_survive_their_limbs() {
        let value = BigUint::from(7u8).pow(100);
        assert_eq!(natural(&limbs(&value)), value);
    }
}
