use fastrand::Rng;

use crate::bench::Bench;
use crate::values::near;

const CONTROLS: [&str; 5] = ["push_i", "pop_i", "load_i", "counted_i", "clear_statistics_i"];

#[test]
fn follows_random_pushes_pops_and_loads() {
    for (seed, size, mask) in [(0, 1, 3), (1, 5, 7), (2, 2048, 0xfff), (3, 0xff_fff0, 0xff_ffff)] {
        let mut random = Rng::with_seed(seed.into());
        let mut stack = Bench::new("stack", seed);
        stack.set(&[("size_i", size), ("mask_i", mask)]);
        stack.reset(&CONTROLS);
        let (mut pointer, mut pushes, mut max_depth) = (0u64, 0, 0);
        for cycle in 0..10_000 {
            let choice = random.u8(..10);
            let (push, pop, load) = (choice < 4, (4..8).contains(&choice), choice == 8);
            let (counted, clear, value) = (random.bool(), random.u8(..40) == 0, near(&mut random, &[0, size]));
            let controls = CONTROLS.into_iter().zip([push, pop, load, counted, clear].map(u64::from));
            stack.set(&controls.chain([("value_i", value)]).collect::<Vec<_>>());

            let address = if pop { pointer.wrapping_sub(1) & mask } else { pointer };
            let registers = ["pointer_o", "pushes_o", "max_depth_o", "address_o"].map(|port| stack.get(port));
            assert_eq!(registers, [pointer, pushes, max_depth, address], "size {size}, cycle {cycle}");
            let faults = ["overflow_o", "underflow_o"].map(|port| stack.is_high(port));
            assert_eq!(faults, [push && pointer == size, pop && pointer == 0], "size {size}, cycle {cycle}");

            stack.tick();
            if clear {
                (pushes, max_depth) = (0, 0);
            } else if push && counted {
                (pushes, max_depth) = (pushes + 1, max_depth.max(pointer + 1) & mask);
            }
            pointer = mask & if load { value } else { (pointer + u64::from(push)).saturating_sub(pop.into()) };
        }
    }
}

#[test]
fn the_count_of_pushes_is_not_masked() {
    let mut stack = Bench::new("stack", 0);
    stack.set(&[("size_i", 2), ("mask_i", 3)]);
    stack.reset(&CONTROLS);
    stack.set(&[("push_i", 1), ("counted_i", 1)]);
    (0..70_000).for_each(|_| stack.tick());
    assert_eq!(stack.get("pushes_o"), 70_000);
}
