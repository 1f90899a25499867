//! A user's own test of the chip. `scripts/test-install` also runs this file in a crate that depends on the packages.

use eceval::Chip;

#[test]
fn a_test_can_follow_the_chip_cycle_by_cycle() -> Result<(), eceval::Error> {
    let mut chip = Chip::builder().portable().build()?.simulate()?;
    chip.run("(define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n)))")?;
    chip.submit("(factorial 5)");
    let (mut counted_cycles, mut applications, mut deepest) = (0, 0, 0);
    let record = loop {
        let before = chip.counters().cycles;
        if let Some(record) = chip.step()? {
            break record;
        }
        counted_cycles += u64::from(chip.counters().cycles == before + 1);
        applications += u32::from(chip.label() == "compound-apply");
        deepest = deepest.max(chip.stack().len());
    };
    assert_eq!(record.value.as_deref(), Some("120"));
    assert_eq!((record.counters.pushes, deepest), (144, 28));
    assert_eq!(record.counters.cycles, counted_cycles);
    assert!(applications >= 5);
    Ok(())
}
