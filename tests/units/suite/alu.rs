use crate::bench::Bench;
use crate::values::pairs;

fn integer(word: u64) -> i64 {
    (word as i64) << 36 >> 36
}

#[test]
fn adds_subtracts_and_compares_28_bit_integers() {
    let mut alu = Bench::new("alu", 0);
    for (a, b) in pairs(32, 5_000).into_iter().chain(pairs(28, 5_000)) {
        for (subtract, exact) in [(0, integer(a) + integer(b)), (1, integer(a) - integer(b))] {
            let addend = if subtract == 1 { !b } else { b } & 0xfff_ffff;
            alu.set(&[("a_i", a), ("b_i", b), ("addend_i", addend), ("subtract_i", subtract)]);
            let fixnums = (a | b) & 0x7000_0000 == 0;
            let fits = fixnums && (-(1 << 27)..1 << 27).contains(&exact);
            for (test, expected) in
                [("none", false), ("if_less_i", exact < 0), ("if_fixnums_i", fixnums), ("if_fits_i", fits)]
            {
                alu.set(&["if_less_i", "if_fixnums_i", "if_fits_i"].map(|pin| (pin, u64::from(pin == test))));
                let case = format!("{a:#x} {b:#x} subtract={subtract} {test}");
                assert_eq!(alu.get("sum_o"), exact as u64 & 0xfff_ffff, "{case}");
                assert_eq!(alu.is_high("holds_o") != alu.is_high("reverses_o"), expected, "{case}");
                assert_eq!(alu.is_high("equal_o"), a == b, "{case}");
            }
        }
    }
}

#[test]
fn words_that_differ_in_any_one_bit_are_not_equal() {
    let mut alu = Bench::new("alu", 0);
    for bit in 0..32 {
        alu.set(&[("a_i", 0x5a5a_a5a5), ("b_i", 0x5a5a_a5a5 ^ 1 << bit)]);
        assert!(!alu.is_high("equal_o"), "bit {bit}");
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
