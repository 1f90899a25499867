//! The built-in machines.

mod book;
mod fast;
mod small;

use eceval_controller_synth::Machine;

pub struct BuiltIn {
    pub name: &'static str,
    pub summary: &'static str,
    make: fn() -> Machine,
}

pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn { name: "book", summary: "The explicit-control evaluator of SICP 5.4", make: book::machine },
    BuiltIn {
        name: "fast",
        summary: "Analyses each form once, into typed-pointer code, as Scheme-79 did",
        make: fast::machine,
    },
    BuiltIn { name: "gcd", summary: "Euclid's algorithm on a and b (5.1)", make: small::gcd },
    BuiltIn { name: "factorial", summary: "The recursive factorial of n, into val (5.1.4)", make: small::factorial },
    BuiltIn { name: "fib", summary: "The tree-recursive Fibonacci number of n, into val (5.1.4)", make: small::fib },
];

pub fn built_in(name: &str) -> Option<Machine> {
    let found = BUILT_IN.iter().find(|machine| machine.name == name)?;
    Some(Machine { name: name.to_owned(), ..(found.make)() })
}
