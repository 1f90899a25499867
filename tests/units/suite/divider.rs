use fastrand::Rng;

use crate::bench::Bench;
use crate::values::pairs;

fn idle_divider(seed: u16) -> Bench {
    let mut divider = Bench::new("divider", seed);
    divider.reset(&["start_i", "signed_i", "resume_i", "load_i"]);
    divider
}

/// The quotient and remainder, which must take 28 cycles and then stay.
fn divide(divider: &mut Bench, command: &'static str, a: u64, b: u64) -> [u64; 2] {
    divider.set(&[("a_i", a), ("b_i", b)]);
    divider.pulse(command);
    assert_eq!(divider.cycles_busy(&mut Rng::with_seed(a ^ b)), 28);
    let results = ["quotient_o", "remainder_o"].map(|port| divider.get(port));
    divider.tick();
    assert_eq!(["quotient_o", "remainder_o"].map(|port| divider.get(port)), results);
    results
}

#[test]
fn is_idle_after_reset() {
    assert!((0..16).all(|seed| !idle_divider(seed).is_high("busy_o")));
}

#[test]
fn divides_and_carries_the_remainder_into_the_next_digit() {
    let mut divider = idle_divider(0);
    for (a, b) in pairs(28, 500).into_iter().filter(|&(_, b)| b != 0) {
        assert_eq!(divide(&mut divider, "start_i", a, b), [a / b, a % b], "{a} / {b}");
        let long = (a % b) << 28 | a;
        assert_eq!(divide(&mut divider, "resume_i", a, b), [long / b, long % b], "{long} / {b}");
    }
}

#[test]
fn divides_a_double_length_dividend_whose_high_half_was_loaded() {
    let mut divider = idle_divider(0);
    for (low, b) in pairs(28, 300).into_iter().filter(|&(_, b)| b != 0) {
        for high in [b - 1, b / 2] {
            divider.set(&[("a_i", high)]);
            divider.pulse("load_i");
            assert_eq!(["remainder_o", "busy_o"].map(|port| divider.get(port)), [high, 0]);
            let long = high << 28 | low;
            assert_eq!(divide(&mut divider, "resume_i", low, b), [long / b, long % b], "{long} / {b}");
        }
    }
}

#[test]
fn a_start_while_busy_restarts() {
    let mut divider = idle_divider(0);
    for delay in 0..30 {
        divider.set(&[("a_i", 0xfff_ffff), ("b_i", 12_345)]);
        divider.pulse("start_i");
        (0..delay).for_each(|_| divider.tick());
        assert_eq!(divide(&mut divider, "start_i", 1000, 7), [142, 6], "after {delay} cycles");
    }
}

#[test]
fn signed_division_rounds_towards_zero() {
    let mut divider = idle_divider(0);
    let signed = |bits: u64| (bits as i64) << 36 >> 36;
    for (a, b) in pairs(28, 500).into_iter().filter(|&(_, b)| b != 0) {
        divider.set(&[("signed_i", 1)]);
        let expected = [signed(a) / signed(b), signed(a) % signed(b)].map(|result| result as u64 & 0xfff_ffff);
        assert_eq!(divide(&mut divider, "start_i", a, b), expected, "{} / {}", signed(a), signed(b));
    }
}
