//! The functions of floats against astro-float, over the whole range of their operands.

use std::f64::consts::FRAC_PI_2;

use astro_float::{BigFloat, Consts, Radix, RoundingMode};
use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::numbers::{chip, float, float_value, integer};
use crate::support::check;

/// Enough to hold the largest exact operand here, and to tell a ratio near one from one.
const BITS: usize = 1536;
const ANY: RoundingMode = RoundingMode::None;
const MOST_ULPS: f64 = 0.51;

/// How an operand is written, and what it is worth.
#[derive(Clone)]
struct Operand(String, BigRational);

fn inexact(x: f64) -> Operand {
    Operand(format!("{x:e}"), BigRational::from_float(x).unwrap())
}

fn exact(x: BigRational) -> Operand {
    Operand(x.to_string(), x)
}

fn with_any_sign(random: &mut Rng, Operand(text, value): Operand) -> Operand {
    if random.bool() { Operand(format!("-{text}"), -value) } else { Operand(text, value) }
}

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + random.f64() * (high - low)
}

/// A float from the very next one to a thousandth away.
fn near(random: &mut Rng, x: f64) -> f64 {
    let steps = between(random, 0.0, 42.0).exp2() as i64;
    f64::from_bits(x.to_bits().wrapping_add_signed(if random.bool() { steps } else { -steps }))
}

fn natural(random: &mut Rng) -> BigInt {
    BigInt::from(integer(random).magnitude().clone()) + 2
}

fn ratio_near_one(random: &mut Rng) -> BigRational {
    let (below, above) = (natural(random), if random.bool() { 1 } else { -1 });
    BigRational::new(&below + above, below)
}

fn positive(random: &mut Rng) -> Operand {
    match random.u8(..8) {
        0 => inexact(near(random, 1.0)),
        1 => inexact(between(random, 0.25, 4.0)),
        2 => exact(ratio_near_one(random)),
        3 => exact(natural(random).into()),
        4 => exact(BigRational::new(natural(random) << random.u32(..1200), natural(random) << random.u32(..1200))),
        _ => inexact(float(random).abs().max(5e-324)),
    }
}

fn real(random: &mut Rng) -> Operand {
    let size = positive(random);
    with_any_sign(random, size)
}

fn angle(random: &mut Rng) -> Operand {
    let size = match random.u8(..8) {
        0 | 1 => inexact(between(random, 0.0, 40.0).exp2().round() * FRAC_PI_2),
        2 => inexact(between(random, 0.0, 10.0)),
        3 => exact(BigRational::new(natural(random), natural(random))),
        4 => exact((natural(random) << random.u32(..760)).into()),
        _ => inexact(float(random).abs().max(5e-324)),
    };
    with_any_sign(random, size)
}

fn sine(random: &mut Rng) -> Operand {
    loop {
        let size = if random.bool() { positive(random) } else { inexact(random.f64()) };
        if size.1.numer() < size.1.denom() {
            return with_any_sign(random, size);
        }
    }
}

/// A logarithm of a float, often near where floats overflow, lose bits or vanish.
fn logarithm(random: &mut Rng) -> f64 {
    let (low, high) = random.choice([(-750.0, 712.0), (-746.0, -707.0), (708.0, 710.0), (-2.0, 2.0)]).unwrap();
    between(random, low, high)
}

struct Reference(Consts);

impl Reference {
    fn new() -> Self {
        Self(Consts::new().unwrap())
    }

    fn long(&mut self, x: &BigRational) -> BigFloat {
        let mut whole = |n: &BigInt| BigFloat::parse(&n.to_string(), Radix::Dec, BITS, ANY, &mut self.0);
        whole(x.numer()).div(&whole(x.denom()), BITS, ANY)
    }

    fn nearest(&mut self, x: &BigFloat) -> f64 {
        x.format(Radix::Dec, ANY, &mut self.0).unwrap().parse().unwrap()
    }

    fn apply(&mut self, name: &str, operands: &[Operand]) -> BigFloat {
        let operands: Vec<_> = operands.iter().map(|operand| self.long(&operand.1)).collect();
        let (constants, bits) = (&mut self.0, 192);
        match (name, &operands[..]) {
            ("sqrt", [x]) => x.sqrt(bits, ANY),
            ("exp", [x]) => x.exp(bits, ANY, constants),
            ("log", [x]) => x.ln(bits, ANY, constants),
            ("sin", [x]) => x.sin(bits, ANY, constants),
            ("cos", [x]) => x.cos(bits, ANY, constants),
            ("tan", [x]) => x.tan(bits, ANY, constants),
            ("asin", [x]) => x.asin(bits, ANY, constants),
            ("acos", [x]) => x.acos(bits, ANY, constants),
            ("atan", [x]) => x.atan(bits, ANY, constants),
            ("atan", [y, x]) => {
                let (angle, pi) = (y.div(x, BITS, ANY).atan(bits, ANY, constants), constants.pi(bits, ANY));
                if x.is_positive() { angle } else { angle.add(&if y.is_positive() { pi } else { -pi }, bits, ANY) }
            }
            ("expt", [x, y]) => x.ln(bits, ANY, constants).mul(y, bits, ANY).exp(bits, ANY, constants),
            _ => panic!("no reference for {name}"),
        }
    }

    /// In units of the last place of the true value.
    fn error(&mut self, got: f64, truth: &BigFloat) -> f64 {
        let nearest = self.nearest(truth);
        if !got.is_finite() || !nearest.is_finite() {
            return if got == nearest { 0.0 } else { f64::INFINITY };
        }
        let place = (truth.exponent().unwrap() - 53).max(-1074);
        let difference = self.long(&inexact(got).1).sub(truth, BITS, ANY).abs();
        let ulp = self.long(&BigRational::from_integer(2.into()).pow(place));
        self.nearest(&difference.div(&ulp, 64, ANY))
    }
}

fn measure(name: &str, cases: impl IntoIterator<Item = Vec<Operand>>) {
    let (chip, mut reference, mut worst) = (&mut chip(), Reference::new(), 0.0f64);
    for operands in cases {
        let texts: Vec<_> = operands.iter().map(|operand| operand.0.as_str()).collect();
        let text = format!("(inexact ({name} {}))", texts.join(" "));
        let (got, truth) = (float_value(chip, &text), reference.apply(name, &operands));
        let error = reference.error(got, &truth);
        assert!(error < MOST_ULPS, "{text} is {got:e}, off by {error} ulps");
        worst = worst.max(error);
    }
    println!("{name}: at most {worst:.5} ulps");
}

fn sample(name: &str, mut operands: impl FnMut(&mut Rng) -> Vec<Operand>) {
    let count = if std::env::var_os("ECEVAL_LONG").is_some() { 10_000 } else { 200 };
    let random = &mut Rng::with_seed(5);
    measure(name, (0..count).map(|_| operands(random)));
}

#[test]
fn roots_logarithms_and_exponentials_are_within_half_an_ulp() {
    sample("sqrt", |random| vec![positive(random)]);
    sample("log", |random| vec![positive(random)]);
    sample("exp", |random| vec![if random.bool() { inexact(logarithm(random)) } else { sine(random) }]);
}

#[test]
fn powers_are_within_half_an_ulp() {
    let mut reference = Reference::new();
    sample("expt", |random| {
        let base = positive(random);
        let log = reference.apply("log", std::slice::from_ref(&base));
        let power = (logarithm(random) / reference.nearest(&log)).clamp(f64::MIN, f64::MAX);
        let power = match random.u8(..4) {
            0 => inexact(power.round()),
            1 if base.0.contains('e') => exact(inexact(power.round()).1),
            2 => exact(inexact(power.round()).1 + BigRational::new(1.into(), 7.into())),
            _ => inexact(power),
        };
        vec![base, power]
    });
}

#[test]
fn trigonometry_is_within_half_an_ulp() {
    // The floats closest to a multiple of a right angle, below a million and of all; and ratios that are closer.
    let floats = [29.0 * FRAC_PI_2, 6381956970095103.0 * 2f64.powi(797), f64::MAX].map(inexact);
    let ratios = ["355/226", "245850922/78256779", "430010946591069243/54750694186874936"];
    let hardest = floats.into_iter().chain(ratios.map(|ratio| exact(ratio.parse().unwrap())));
    for name in ["sin", "cos", "tan"] {
        measure(name, hardest.clone().map(|operand| vec![operand]));
        sample(name, |random| vec![angle(random)]);
    }
}

#[test]
fn inverse_trigonometry_is_within_half_an_ulp() {
    sample("asin", |random| vec![sine(random)]);
    sample("acos", |random| vec![sine(random)]);
    sample("atan", |random| vec![real(random)]);
    sample("atan", |random| vec![real(random), real(random)]);
}

#[test]
fn a_power_that_a_float_can_hold_is_exact() {
    let chip = &mut chip();
    for root in [2u64, 3, 5, 7, 10, 31, 97] {
        for (degree, times) in [(2, 3), (3, 2), (4, 1), (4, 5), (8, 7), (1, 8)] {
            let (base, expected) = (root.pow(degree), root.pow(times) as f64);
            assert_eq!(float_value(chip, &format!("(expt {base}. {times}/{degree})")), expected, "{base} {times}");
        }
    }
    for power in (-1074..1024).step_by(9) {
        let table =
            [format!("(expt 2. {power})"), format!("(expt 4 (/ {power} 2.))"), format!("(expt .5 (- {power}.))")];
        table.iter().for_each(|text| check(chip, &[(&format!("(= {text} (expt 2 {power}))"), "#t")]));
    }
    check(chip, &[("(expt 7 0.)", "1.0"), ("(expt 7. 0)", "1"), ("(expt 10. 23)", "1e23"), ("(expt -2 3.)", "-8.0")]);
}

#[test]
fn zeros_infinities_and_nan_give_what_ieee_754_says() {
    let chip = &mut chip();
    let special = [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let written = |x: f64| format!("{x:+e}").replace("inf", "inf.0").replace("NaN", "+nan.0");
    let mut agrees = |name: &str, operands: &[f64], expected: f64| {
        let text = format!("({name} {})", operands.iter().map(|&x| written(x)).collect::<Vec<_>>().join(" "));
        let got = float_value(chip, &text);
        assert!(got.to_bits() == expected.to_bits() || got.is_nan() && expected.is_nan(), "{text}: {got}");
    };
    for x in special {
        for (name, expected) in [("exp", x.exp()), ("sin", x.sin()), ("cos", x.cos()), ("tan", x.tan())] {
            agrees(name, &[x], expected);
        }
        agrees("atan", &[x], x.atan());
        // An operand whose result would be complex is an error.
        if x != f64::NEG_INFINITY {
            agrees("log", &[x], x.ln());
            agrees("sqrt", &[x], x.sqrt());
        }
        if !x.is_infinite() {
            agrees("asin", &[x], x.asin());
            agrees("acos", &[x], x.acos());
        }
        for y in special.into_iter().chain([1.0, -1.0, 0.5, -0.5, 2.0, -2.0, 3.0, -3.0, 1e300]) {
            for (a, b) in [(x, y), (y, x)] {
                agrees("atan", &[a, b], a.atan2(b));
                if !(a < 0.0 && b.abs() == 0.5) {
                    agrees("expt", &[a, b], a.powf(b));
                }
            }
        }
    }
}
