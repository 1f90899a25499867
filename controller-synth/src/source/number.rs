//! Number literals.

use std::fmt;
use std::sync::Arc;

use eceval_datapath::Word;
use eceval_datapath::numbers::{EXPONENT_MARKERS, float_literal, read_float};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Num, ToPrimitive, Zero};

#[derive(Clone, Debug)]
pub enum Number {
    Exact(Arc<BigRational>),
    Float(f64),
}

impl Number {
    /// Longer literals are not numbers; this keeps reading them quick.
    const LONGEST: usize = 20_000;

    pub fn integer(value: i64) -> Self {
        Self::exact(BigInt::from(value).into())
    }

    fn exact(value: BigRational) -> Self {
        Self::Exact(Arc::new(value))
    }

    /// The word for a number that the core language has.
    pub fn fixnum(&self) -> Option<Word> {
        match self {
            Self::Exact(value) if value.is_integer() => Word::fixnum(value.numer().to_i64()?),
            _ => None,
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let may_be_number = text.len() <= Self::LONGEST && !text.starts_with(char::is_alphabetic);
        let text = may_be_number.then(|| text.to_ascii_lowercase())?;
        let (mut rest, mut radix, mut is_exact) = (text.as_str(), 10, None);
        while let Some(prefixed) = rest.strip_prefix('#') {
            let (mark, after) = prefixed.split_at_checked(1)?;
            match mark {
                "x" => radix = 16,
                "d" => radix = 10,
                "o" => radix = 8,
                "b" => radix = 2,
                "e" | "i" if is_exact.is_none() => is_exact = Some(mark == "e"),
                _ => return None,
            }
            rest = after;
        }
        let unsigned = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let size = match ratio(unsigned, radix) {
            Some(size) => size,
            None => {
                let float = read_float(rest).filter(|_| radix == 10 || rest.contains('n'))?;
                if is_exact != Some(true) {
                    return Some(Self::Float(float));
                }
                exact_decimal(unsigned)?
            }
        };
        Some(match (is_exact, rest.starts_with('-')) {
            (Some(false), true) => Self::Float(-size.to_f64()?),
            (Some(false), false) => Self::Float(size.to_f64()?),
            (_, true) => Self::exact(-size),
            (_, false) => Self::exact(size),
        })
    }
}

fn natural(digits: &str, radix: u32) -> Option<BigInt> {
    let valid = digits.chars().all(|digit| digit.is_digit(radix));
    valid.then(|| BigInt::from_str_radix(digits, radix).ok()).flatten()
}

fn ratio(text: &str, radix: u32) -> Option<BigRational> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    Some(BigRational::new(natural(above, radix)?, natural(below, radix).filter(|n| !n.is_zero())?))
}

fn exact_decimal(text: &str) -> Option<BigRational> {
    let (digits, power) = text.split_once(EXPONENT_MARKERS).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    // An exponent of 16 bits keeps the number about as long as the longest literal.
    let power = i32::from(power.parse::<i16>().ok()?) - fraction.len() as i32;
    Some(BigRational::from_integer(10.into()).pow(power) * natural(&format!("{whole}{fraction}"), 10)?)
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exact(value) => value.fmt(out),
            Self::Float(value) => out.write_str(&float_literal(*value)),
        }
    }
}
