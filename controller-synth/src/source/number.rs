//! Number literals.

use std::fmt;
use std::sync::Arc;

use eceval_datapath::Word;
use eceval_datapath::numbers::float_literal;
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
        let radix = match text.get(..2) {
            _ if text.len() > Self::LONGEST => return None,
            Some("#x" | "#X") => 16,
            Some("#o" | "#O") => 8,
            Some("#b" | "#B") => 2,
            Some("#d" | "#D") => 10,
            _ => return Self::rational(text, 10).or_else(|| Self::decimal(text)),
        };
        Self::rational(&text[2..], radix)
    }

    fn rational(text: &str, radix: u32) -> Option<Self> {
        let natural = |digits: &str| {
            let valid = digits.chars().all(|digit| digit.is_digit(radix));
            valid.then(|| BigInt::from_str_radix(digits, radix).ok()).flatten()
        };
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let value = match unsigned.split_once('/') {
            Some((above, below)) => BigRational::new(natural(above)?, natural(below).filter(|n| !n.is_zero())?),
            None => natural(unsigned)?.into(),
        };
        Some(Self::exact(if text.starts_with('-') { -value } else { value }))
    }

    fn decimal(text: &str) -> Option<Self> {
        let plain = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
        Some(Self::Float(match text {
            "+inf.0" => f64::INFINITY,
            "-inf.0" => f64::NEG_INFINITY,
            "+nan.0" => f64::NAN,
            _ => plain.then(|| text.parse().ok())??,
        }))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exact(value) => value.fmt(out),
            Self::Float(value) => out.write_str(&float_literal(*value)),
        }
    }
}
