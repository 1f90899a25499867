use crate::bench::Bench;
use crate::values::pairs;

fn integer(word: u64) -> i64 {
    (word as i64) << 36 >> 36
}

#[test]
fn adds_subtracts_and_compares_28_bit_integers() {
    // A thread has one bench at a time, so the number test's outputs are taken first, and then given to the ALU.
    let (mut number_test, mut cases) = (Bench::new("number_test", 0), Vec::new());
    for (a, b) in pairs(32, 5_000).into_iter().chain(pairs(28, 5_000)) {
        for (subtract, exact) in [(0, integer(a) + integer(b)), (1, integer(a) - integer(b))] {
            let addend = if subtract == 1 { !b } else { b } & 0xfff_ffff;
            let operands = [("a_i", a), ("b_i", b), ("addend_i", addend)];
            number_test.set(&operands);
            let fixnums = (a | b) & 0x7000_0000 == 0;
            let fits = fixnums && (-(1 << 27)..1 << 27).contains(&exact);
            for (test, expected) in
                [("none", false), ("if_less_i", exact < 0), ("if_fixnums_i", fixnums), ("if_fits_i", fits)]
            {
                number_test.set(&["if_less_i", "if_fixnums_i", "if_fits_i"].map(|pin| (pin, u64::from(pin == test))));
                let controls = [("subtract_i", subtract), ("carry_matters_i", number_test.get("carry_matters_o"))];
                let must_reverse = number_test.is_high("holds_o") != expected;
                cases.push(([&operands[..], &controls].concat(), test, exact as u64 & 0xfff_ffff, must_reverse));
            }
        }
    }
    drop(number_test);
    let mut alu = Bench::new("alu", 0);
    for (inputs, test, sum, must_reverse) in cases {
        alu.set(&inputs);
        assert_eq!((alu.get("sum_o"), alu.is_high("reverses_o")), (sum, must_reverse), "{inputs:x?} {test}");
    }
}

#[test]
fn only_words_that_agree_in_every_bit_are_equal() {
    let mut comparator = Bench::new("comparator", 0);
    for other in (0..=32).map(|bit| 0x5a5a_a5a5 ^ (1 << bit) & 0xffff_ffff) {
        comparator.set(&[("a_i", 0x5a5a_a5a5), ("b_i", other)]);
        assert_eq!(comparator.is_high("equal_o"), other == 0x5a5a_a5a5, "{other:#x}");
    }
}

#[test]
fn tag_and_datum_have_their_own_logic() {
    let mut alu = Bench::new("alu", 0);
    for (a, b) in pairs(32, 500) {
        let results = [b, a, a & b, a ^ b];
        for (tag, datum) in (0..16).map(|both| (both / 4, both % 4)) {
            alu.set(&[("a_i", a), ("b_i", b), ("tag_logic_i", tag), ("datum_logic_i", datum)]);
            let expected = results[tag as usize] & 0xff00_0000 | results[datum as usize] & 0xff_ffff;
            assert_eq!(alu.get("logic_o"), expected, "{a:#x} {b:#x} tag={tag} datum={datum}");
        }
    }
}
