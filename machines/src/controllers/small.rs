//! The machines of section 5.1, which halt.

use eceval_controller_synth::Machine;
use eceval_controller_synth::machine::build::*;

#[rustfmt::skip]
pub(super) fn gcd() -> Machine {
    machine("gcd", &["a", "b", "t"], [
        block("test-b", [
            test(op("=", [reg("b"), number(0)])),
            branch("gcd-done"),
            assign("t", op("rem", [reg("a"), reg("b")])),
            assign("a", reg("b")),
            assign("b", reg("t")),
            goto(label("test-b")),
        ]),
        block("gcd-done", []),
    ])
}

#[rustfmt::skip]
pub(super) fn factorial() -> Machine {
    machine("factorial", &["n", "val", "continue"], [
        start([
            assign("continue", label("fact-done")),
        ]),
        block("fact-loop", [
            test(op("=", [reg("n"), number(1)])),
            branch("base-case"),
            save("continue"),
            save("n"),
            assign("n", op("-", [reg("n"), number(1)])),
            assign("continue", label("after-fact")),
            goto(label("fact-loop")),
        ]),
        block("after-fact", [
            restore("n"),
            restore("continue"),
            assign("val", op("*", [reg("n"), reg("val")])),
            goto(reg("continue")),
        ]),
        block("base-case", [
            assign("val", number(1)),
            goto(reg("continue")),
        ]),
        block("fact-done", []),
    ])
}

#[rustfmt::skip]
pub(super) fn fib() -> Machine {
    machine("fib", &["n", "val", "continue"], [
        start([
            assign("continue", label("fib-done")),
        ]),
        block("fib-loop", [
            test(op("<", [reg("n"), number(2)])),
            branch("immediate-answer"),
            save("continue"),
            assign("continue", label("afterfib-n-1")),
            save("n"),
            assign("n", op("-", [reg("n"), number(1)])),
            goto(label("fib-loop")),
        ]),
        block("afterfib-n-1", [
            restore("n"),
            restore("continue"),
            assign("n", op("-", [reg("n"), number(2)])),
            save("continue"),
            assign("continue", label("afterfib-n-2")),
            save("val"),
            goto(label("fib-loop")),
        ]),
        block("afterfib-n-2", [
            assign("n", reg("val")),
            restore("val"),
            restore("continue"),
            assign("val", op("+", [reg("val"), reg("n")])),
            goto(reg("continue")),
        ]),
        block("immediate-answer", [
            assign("val", reg("n")),
            goto(reg("continue")),
        ]),
        block("fib-done", []),
    ])
}
