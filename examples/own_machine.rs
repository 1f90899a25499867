//! Two controllers written in Rust, each run in the model and in the Verilog at once: a machine of our own, and the
//! book's evaluator with a new special form.

use eceval::machine::{Machine, assign, block, branch, goto, label, number, op, reg, restore, save, test};
use eceval::{Chip, Engine, Error};

/// Counts the steps that take `n` to 1, when an even number is halved and an odd one tripled and raised by one.
#[rustfmt::skip]
fn collatz() -> Machine {
    Machine::new("collatz", [
        block("start", [
            assign("steps", number(0)),
        ]),
        block("test-n", [
            test(op("=", [reg("n"), number(1)])),
            branch("done"),
            assign("n", op("successor", [reg("n")])),
            assign("steps", op("+", [reg("steps"), number(1)])),
            goto(label("test-n")),
        ]),
        block("done", []),
    ])
    .operations("(define (successor n) (if (even? n) (quotient n 2) (+ (* 3 n) 1)))")
}

/// `(begin0 a b)` evaluates both, and has the value of the first.
#[rustfmt::skip]
fn with_begin0() -> Machine {
    Machine::built_in("book")
        .named("begin0")
        .replace(block("ev-application", [
            test(op("begin0?", [reg("exp")])),
            branch("ev-begin0"),
            save("continue"),
            save("env"),
            assign("unev", op("operands", [reg("exp")])),
            save("unev"),
            assign("exp", op("operator", [reg("exp")])),
            assign("continue", label("ev-appl-did-operator")),
            goto(label("eval-dispatch")),
        ]))
        .add_after("ev-application", block("ev-begin0", [
            save("continue"),
            save("exp"),
            save("env"),
            assign("exp", op("cadr", [reg("exp")])),
            assign("continue", label("ev-begin0-second")),
            goto(label("eval-dispatch")),
        ]))
        .add_after("ev-begin0", block("ev-begin0-second", [
            restore("env"),
            restore("exp"),
            save("val"),
            assign("exp", op("caddr", [reg("exp")])),
            assign("continue", label("ev-begin0-done")),
            goto(label("eval-dispatch")),
        ]))
        .add_after("ev-begin0-second", block("ev-begin0-done", [
            restore("val"),
            restore("continue"),
            goto(reg("continue")),
        ]))
        .operations("(define (begin0? exp) (eq? (car exp) 'begin0))")
}

pub(crate) fn demonstration() -> Result<Vec<String>, Error> {
    let mut lines = Vec::new();

    let mut chip = Chip::builder().controller(collatz()).set("n", 27).build()?.simulate_with(Engine::Lockstep)?;
    chip.run_until_changed("steps")?;
    chip.run_until_changed("n")?;
    lines.extend(chip.register("n").map(|n| format!("after 27 comes {}", chip.show(n))));
    chip.run("")?;
    lines.extend(chip.register("steps").map(|steps| format!("27 reaches 1 in {} steps", chip.show(steps))));

    let mut chip = Chip::builder().controller(with_begin0()).portable().build()?.simulate_with(Engine::Lockstep)?;
    chip.run("(define x 1)")?;
    chip.submit("(begin0 x (set! x 2))");
    chip.run_to_label("ev-begin0-second")?;
    lines.extend(chip.register("val").map(|val| format!("at ev-begin0-second, val is {}", chip.show(val))));
    let values: Vec<_> = chip.run("x")?.into_iter().filter_map(|record| record.value).collect();
    lines.push(format!("the form and then x are {}", values.join(" and ")));
    Ok(lines)
}

fn main() -> Result<(), Error> {
    demonstration().map(|lines| println!("{}", lines.join("\n")))
}
