use fastrand::Rng;

use crate::bench::Bench;
use crate::values::near;

#[test]
fn follows_random_allocations_and_loads() {
    for (seed, mask) in [(0, 7), (1, 0x3fff), (2, 0xff_ffff)] {
        let mut random = Rng::with_seed(seed.into());
        let mut allocator = Bench::new("allocator", seed);
        allocator.set(&[("mask_i", mask)]);
        allocator.reset(&[]);
        let (mut free, mut limit) = (0, 0);
        for cycle in 0..10_000 {
            let (allocate, load_free, load_limit) = (random.bool(), random.u8(..8) == 0, random.u8(..8) == 0);
            let value = near(&mut random, &[0, free, limit, mask / 2]);
            allocator.set(&[
                ("allocate_i", allocate.into()),
                ("load_free_i", load_free.into()),
                ("load_limit_i", load_limit.into()),
                ("value_i", value),
            ]);
            let outputs = ["free_o", "limit_o", "exhausted_o"].map(|port| allocator.get(port));
            assert_eq!(outputs, [free, limit, (allocate && free >= limit).into()], "mask {mask:#x}, cycle {cycle}");

            allocator.tick();
            free = mask & if load_free { value } else { free + u64::from(allocate) };
            limit = mask & if load_limit { value } else { limit };
        }
    }
}
