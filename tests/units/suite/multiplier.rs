use fastrand::Rng;

use crate::bench::Bench;
use crate::values::pairs;

fn idle_multiplier(seed: u16) -> Bench {
    let mut multiplier = Bench::new("multiplier", seed);
    multiplier.reset(&["start_i"]);
    multiplier
}

#[test]
fn is_idle_after_reset() {
    assert!((0..16).all(|seed| !idle_multiplier(seed).is_high("busy_o")));
}

#[test]
fn multiplies_in_four_cycles_whatever_it_was_doing() {
    let mut multiplier = idle_multiplier(0);
    let mut random = Rng::with_seed(1);
    for (a, b) in pairs(28, 3000) {
        multiplier.pulse("start_i");
        (0..random.u8(..6)).for_each(|_| multiplier.tick());
        multiplier.set(&[("a_i", a), ("b_i", b)]);
        multiplier.pulse("start_i");
        assert_eq!(multiplier.cycles_busy(&mut random), 4);
        for _ in 0..2 {
            assert_eq!(multiplier.get("high_o") << 28 | multiplier.get("low_o"), a * b, "{a} * {b}");
            multiplier.tick();
        }
    }
}
