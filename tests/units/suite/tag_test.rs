use crate::bench::Bench;

#[test]
fn only_the_bits_cared_for_must_agree() {
    let mut unit = Bench::new("tag_test", 0);
    let mut random = fastrand::Rng::with_seed(1);
    for (tag, care) in (0..1 << 16).map(|both| (both >> 8, both & 0xff)) {
        let want = tag ^ (random.u64(..256) & random.u64(..256));
        unit.set(&[("tag_i", tag), ("want_i", want), ("care_i", care)]);
        assert_eq!(unit.is_high("match_o"), tag & care == want & care, "{tag:#x} {want:#x} {care:#x}");
    }
}
