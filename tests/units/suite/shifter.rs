use crate::bench::Bench;
use crate::values::pairs;

#[test]
fn shifts_either_way_by_any_count_and_holds_the_result() {
    let mut shifter = Bench::new("shifter", 0);
    for (value, noise) in pairs(28, 200) {
        for (places, left) in (0..64).map(|both| (both / 2, both % 2)) {
            shifter.set(&[("value_i", value), ("places_i", places), ("left_i", left)]);
            shifter.pulse("start_i");
            shifter.set(&[("value_i", noise), ("places_i", noise % 32), ("left_i", 1 - left)]);
            shifter.tick();
            let expected = if left == 1 { value << places } else { value >> places } & 0xfff_ffff;
            assert_eq!(shifter.get("shifted_o"), expected, "{value:#x} by {places}, left={left}");
        }
    }
}
