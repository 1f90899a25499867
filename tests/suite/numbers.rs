//! The chip's arithmetic against Rust's, on seeded random operands.

use eceval::{Chip, Simulation};
use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::support::{answers, check, power_up};

pub(crate) fn chip() -> Simulation {
    power_up(Chip::builder().heap(20_000))
}

/// Runs of ones and of zeros find the carries and the ties that uniform bits miss.
fn bits(random: &mut Rng) -> u64 {
    let run = |random: &mut Rng| u64::MAX << random.u32(..64);
    match random.u8(..4) {
        0 => run(random) ^ run(random),
        1 => random.u64(..) & run(random),
        _ => random.u64(..),
    }
}

pub(crate) fn float(random: &mut Rng) -> f64 {
    let exponent = match random.u8(..8) {
        0 => random.u64(..3),
        1 => random.u64(2044..2047),
        2 => random.u64(..2047),
        _ => random.u64(990..1060),
    };
    f64::from_bits(u64::from(random.bool()) << 63 | exponent << 52 | bits(random) >> 12)
}

pub(crate) fn integer(random: &mut Rng) -> BigInt {
    let magnitude = (0..random.u8(1..5)).fold(BigInt::ZERO, |high, _| (high << 64) + bits(random)) >> random.u8(..64);
    if random.bool() { -magnitude } else { magnitude }
}

fn value(chip: &mut Simulation, text: &str) -> String {
    answers(chip, text).remove(0)
}

pub(crate) fn float_value(chip: &mut Simulation, text: &str) -> f64 {
    let printed = value(chip, text);
    printed.replace("inf.0", "inf").replace("nan.0", "nan").parse().unwrap_or_else(|_| panic!("{text}: {printed}"))
}

#[test]
fn floats_are_rounded_correctly() {
    let (chip, random) = (&mut chip(), &mut Rng::with_seed(1));
    for _ in 0..150 {
        let (a, b) = (float(random), float(random));
        let table = [("+", a + b), ("-", a - b), ("*", a * b), ("/", a / b)];
        let table = table.map(|(operator, result)| (format!("({operator} {a:e} {b:e})"), result));
        for (text, expected) in table.into_iter().chain([(format!("(sqrt {:e})", a.abs()), a.abs().sqrt())]) {
            let got = float_value(chip, &text);
            assert!(got.to_bits() == expected.to_bits() || got.is_nan() && expected.is_nan(), "{text}: {got:e}");
        }
    }
}

#[test]
fn the_root_of_an_exact_number_is_rounded_correctly() {
    let chip = &mut chip();
    // Each root lies a hair from halfway between two floats.
    for n in [(1u64 << 52) + 1, (1 << 52) + 3, (1 << 54) - 2, (1 << 54) - 6] {
        assert_eq!(float_value(chip, &format!("(sqrt {n})")), (n as f64).sqrt(), "{n}");
        assert_eq!(float_value(chip, &format!("(sqrt {n}/1024)")), (n as f64 / 1024.0).sqrt(), "{n}");
    }
}

#[test]
fn floats_print_in_their_shortest_form() {
    let (chip, random) = (&mut chip(), &mut Rng::with_seed(2));
    let digits = |text: &str| text.split('e').next().unwrap().replace(['-', '.'], "").trim_matches('0').len();
    for _ in 0..200 {
        let x = float(random);
        let printed = value(chip, &format!("{x:.30e}"));
        assert_eq!((printed.parse(), digits(&printed)), (Ok(x), digits(&format!("{x:e}"))), "{x:e}");
    }
}

#[test]
fn integers_and_ratios_are_exact() {
    let (chip, random) = (&mut chip(), &mut Rng::with_seed(3));
    for _ in 0..100 {
        let (a, b) = (integer(random), integer(random));
        let mut table = vec![("+", &a + &b), ("-", &a - &b), ("*", &a * &b), ("max", (&a).max(&b).clone())];
        if b != BigInt::ZERO {
            table.extend([("quotient", &a / &b), ("remainder", &a % &b), ("modulo", (&a % &b + &b) % &b)]);
            let sum = BigRational::new(a.clone(), b.clone()) + BigRational::new(1.into(), 6.into());
            check(chip, &[(&format!("(+ (/ {a} {b}) 1/6)"), &sum.to_string())]);
        }
        for (operator, expected) in table {
            check(chip, &[(&format!("({operator} {a} {b})"), &expected.to_string())]);
        }
    }
}

#[test]
fn conversions_are_exact_one_way_and_rounded_the_other() {
    let (chip, random) = (&mut chip(), &mut Rng::with_seed(4));
    for _ in 0..100 {
        let (x, n) = (float(random), integer(random));
        check(chip, &[(&format!("(exact {x:e})"), &BigRational::from_float(x).unwrap().to_string())]);
        assert_eq!(Ok(float_value(chip, &format!("(inexact {n})"))), n.to_string().parse());
    }
}

#[test]
fn a_size_beyond_the_heap_fails_at_once() {
    let chip = &mut chip();
    chip.limit_cycles(Some(5000));
    for text in ["(make-vector 1000000000)", "(make-string 1000000000 #\\a)", "(expt 10 (expt 10 12))"] {
        check(chip, &[(text, "out of memory")]);
    }
}

#[test]
fn big_results_cost_no_more_pushes() {
    let record = chip().run(&format!("{} (factorial 30)", crate::support::FACTORIAL)).unwrap().remove(1);
    assert_eq!(record.value.as_deref(), Some("265252859812191058636308480000000"));
    assert_eq!((record.counters.pushes, record.counters.max_depth), (944, 153));
}
