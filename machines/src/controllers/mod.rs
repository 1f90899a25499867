//! The built-in machines.

mod book;
mod collector;
mod fast;
mod js;
mod lispbm;
mod small;
mod variants;

use eceval_controller_synth::Machine;

use crate::Dialect;
pub(crate) use book::DIALECT as STANDARD_DIALECT;
pub(crate) use collector::collector;

pub(crate) const DIALECTS: &[Dialect] =
    &[book::DIALECT, fast::DIALECT, variants::COND, variants::LAZY, lispbm::DIALECT, js::DIALECT];

/// The machine that a chip has if none is chosen.
pub const DEFAULT_MACHINE: &str = BUILT_IN[0].name;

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
    BuiltIn { name: "cond", summary: "Exercise 5.24: cond as a basic form", make: variants::cond },
    BuiltIn { name: "lazy", summary: "Exercise 5.25: normal order, with memoised thunks", make: variants::lazy },
    BuiltIn { name: "non-tail", summary: "Exercise 5.28: no tail recursion", make: variants::non_tail },
    BuiltIn { name: "lispbm", summary: "The eight-register machine of lispBM, and its dialect", make: lispbm::machine },
    BuiltIn { name: "js", summary: "The evaluator of the JavaScript edition", make: js::machine },
    BuiltIn { name: "gcd", summary: "Euclid's algorithm on a and b (5.1)", make: small::gcd },
    BuiltIn { name: "factorial", summary: "The recursive factorial of n, into val (5.1.4)", make: small::factorial },
    BuiltIn { name: "fib", summary: "The tree-recursive Fibonacci number of n, into val (5.1.4)", make: small::fib },
];

pub fn built_in(name: &str) -> Option<Machine> {
    let found = BUILT_IN.iter().find(|machine| machine.name == name)?;
    Some(Machine { name: name.to_owned(), ..(found.make)() })
}
