//! What single operations cost: the cycles of a procedure with one, less those of a procedure without.

use eceval::{Chip, Simulation};

use crate::tools::Fallible;
use crate::{MACHINES, cycles_of};

/// What is measured, the body that does it, and the body that it is compared with.
const OPERATIONS: [(&str, &str, &str); 9] = [
    ("A local variable, beyond a constant", "pair", "1"),
    ("A global variable, beyond a constant", "global", "1"),
    ("`(car pair)`, beyond `pair`", "(car pair)", "pair"),
    ("`(cons pair pair)`, beyond `pair`", "(cons pair pair)", "pair"),
    ("A tail call with one operand, beyond `pair`", "(same pair)", "pair"),
    ("Float `+`, beyond an integer `+`", "(+ x y)", "(+ i i)"),
    ("Float `*`, beyond an integer `+`", "(* x y)", "(+ i i)"),
    ("Float `/`, beyond an integer `+`", "(/ x y)", "(+ i i)"),
    ("`(factorial 100)`", "(factorial 100)", "1"),
];

const DEFINITIONS: &str = "
    (define global 1) (define (same x) x) (define x 1.2345) (define y 6789.01) (define i 3)
    (define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n)))";

fn body(chip: &mut Simulation, text: &str) -> Fallible<i64> {
    Ok(cycles_of(chip, &format!("(define (probe pair) {text}) (probe '(1))"))? as i64)
}

fn column(machine: &str) -> Fallible<Vec<String>> {
    let chip = &mut Chip::builder().machine(machine).build()?.simulate()?;
    chip.run(DEFINITIONS)?;
    let mut cells = Vec::new();
    for (_, with, without) in OPERATIONS {
        cells.push((body(chip, with)? - body(chip, without)?).to_string());
    }
    let few = cycles_of(chip, "(define live (iota 1000)) (gc-flip)")?;
    let many = cycles_of(chip, "(define live (iota 11000)) (gc-flip)")?;
    cells.push(format!("{:.0}", (many - few) as f64 / 10_000.0));
    Ok(cells)
}

pub(crate) fn print() -> Fallible<()> {
    let [book, fast] = MACHINES.map(column);
    println!("| Cycles | `book` | `fast` |\n|---|--:|--:|");
    let names = OPERATIONS.iter().map(|operation| operation.0).chain(["A live cell of a list, in a collection"]);
    for ((name, book), fast) in names.zip(book?).zip(fast?) {
        println!("| {name} | {book} | {fast} |");
    }
    Ok(())
}
