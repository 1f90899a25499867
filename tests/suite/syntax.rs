//! The spellings that the chip's reader and the reader of machine files must both take, and the empty `begin`.

use eceval::{Chip, Language};

use crate::support::{check, portable, power_up};

const SPELLINGS: [(&str, &str); 5] = [
    ("(#T #F #True #FALSE)", "(#t #f #t #f)"),
    (r"(#\Space #\NEWLINE #\X41 #\Delete #\A #\a #\X)", r"(#\space #\newline #\A #\delete #\A #\a #\X)"),
    ("(#X1F #E1.5 #e-1D2 #I1/2 #X#I-a #D.5 +INF.0 -Inf.0 -NaN.0)", "(31 3/2 -100 0.5 -10.0 0.5 +inf.0 -inf.0 +nan.0)"),
    ("(2.5d2 1D2 1s2 1S+2 1f-2 .1F1 1l2 -1.L2)", "(250.0 100.0 100.0 100.0 0.01 1.0 100.0 -100.0)"),
    ("(|1d2| |+INF.0| |-.5L1| |1d| |3d-point| |d2| |inf| |1g2|)", "(|1d2| |+INF.0| |-.5L1| 1d 3d-point d2 inf 1g2)"),
];

#[test]
fn the_chip_takes_either_case_and_every_exponent_marker() {
    let chip = &mut power_up(Chip::builder());
    for (text, expected) in SPELLINGS {
        check(chip, &[(&format!("'{text}"), expected)]);
    }
    check(
        chip,
        &[(r##"(map string->number '("2.5D2" "+Inf.0" "#X1s2" "1s" "#E+inf.0"))"##, "(250.0 +inf.0 #f #f #f)")],
    );
    check(&mut power_up(portable()), &[(r"'(#T #False #\Space #\A)", r"(#t #f #\space #\A)")]);
}

fn register_x(machine: &str) -> String {
    let chip = Chip::builder().language(Language::Full).machine_text(machine);
    power_up(chip).run("").unwrap()[0].register("x").unwrap().into()
}

#[test]
fn a_machine_file_takes_the_same() {
    for (text, expected) in SPELLINGS {
        assert_eq!(register_x(&format!("(controller (assign x (const {text})))")), expected);
    }
}

#[test]
fn a_machine_may_have_names_that_look_like_numbers() {
    let machine = "(define (1f1 1l1) (let ((2l2 (+ 1l1 1))) (list 2l2 3d0)))
                   (controller (assign 1d2 (const 4)) (goto (label 1s1)) +INF.0 (assign 1d2 (const 0))
                               1s1 (assign x (op 1f1) (reg 1d2)))";
    assert_eq!(register_x(machine), "(5 3.0)");
}

#[test]
fn an_empty_begin_does_nothing() {
    for machine in ["book", "fast", "cond", "lazy", "non-tail"] {
        check(
            &mut power_up(portable().machine(machine)),
            &[
                ("(begin)", ""),
                ("(begin (begin) (define a 1) (begin (begin))) a", "1"),
                ("(define (f) (begin) (define b 2) (begin) b) (f)", "2"),
                ("(begin . 1)", "bad syntax: (begin . 1)"),
            ],
        );
    }
}
