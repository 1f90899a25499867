//! The eight-register machine of lispBM's `ec_eval`. Its author's C loses the environment after a call within
//! `if`, `and` and `or`; here `env` is saved there, as his description asks.

use eceval_controller_synth::machine::build::{self, *};
use eceval_controller_synth::machine::{Block, Instruction};
use eceval_controller_synth::{Conventions, Machine};

use super::book;
use crate::runtime::files;
use crate::{Collector, Dialect};

pub(super) const DIALECT: Dialect = Dialect {
    name: "lispbm",
    files: files!["lispbm.scm", "lispbm-reader.scm", "lispbm-prelude.scm"],
    makes_runs: false,
    is_scheme: false,
    collector: Collector::MarkSweep,
    // Each becomes a primitive: an extension, in lispBM's terms.
    conventions: Conventions { heeds_every_definition: true, ..Dialect::BASE.conventions },
    ..Dialect::BASE
};

/// The book's registers, labels and operations, and this machine's names for them.
const NAMES: &[(&str, &str)] = &[
    ("continue", "cont"),
    ("ev-self-eval", "eval-self-evaluating"),
    ("ev-variable", "eval-variable"),
    ("ev-quoted", "eval-quoted"),
    ("ev-sequence-last-exp", "eval-in-tail"),
    ("ev-appl-operand-loop", "eval-arg-loop"),
    ("ev-appl-accumulate-arg", "cont-accumulate-arg"),
    ("ev-appl-last-arg", "eval-last-arg"),
    ("lookup-variable-value", "lookup"),
    ("adjoin-arg", "cons"),
];

fn as_in_book(labels: &[&str]) -> Vec<Block> {
    book::blocks(labels, NAMES)
}

pub(super) fn machine() -> Machine {
    let blocks = [
        driver_loop(),
        as_in_book(&["signal-error"]),
        dispatch(),
        as_in_book(&["ev-self-eval", "ev-variable", "ev-quoted"]),
        definitions_and_sequences(),
        as_in_book(&["ev-sequence-last-exp"]),
        conditionals_and_lets(),
        connective("and"),
        connective("or"),
        operators(),
        as_in_book(&["ev-appl-operand-loop", "ev-appl-accumulate-arg"]),
        applications(),
    ];
    let registers = ["cont", "env", "unev", "prg", "exp", "argl", "val", "fun"];
    DIALECT.spoken_by(build::machine(DIALECT.name, &registers, blocks.concat()))
}

/// Evaluates `exp`, and comes back to `place`.
fn evaluate(place: &str) -> [Instruction; 2] {
    [assign("cont", label(place)), goto(label("eval-dispatch"))]
}

#[rustfmt::skip]
fn driver_loop() -> Vec<Block> {
    vec![
        block("read-eval-print-loop", [
            perform(op("initialize-stack", [])),
            perform(op("prompt-for-input", [string(";;; EC-Eval input:")])),
            assign("exp", op("read", [])),
            assign("prg", op("list", [reg("exp")])),
        ]),
        block("next-in-program", [
            assign("exp", op("first-exp", [reg("prg")])),
            assign("prg", op("rest-exps", [reg("prg")])),
            assign("env", empty_list()),
        ].into_iter().chain(evaluate("cont-done"))),
        block("cont-done", [
            test(op("pair?", [reg("prg")])),
            branch("next-in-program"),
            perform(op("announce-output", [string(";;; EC-Eval value:")])),
            perform(op("user-print", [reg("val")])),
            goto(label("read-eval-print-loop")),
        ]),
    ]
}

#[rustfmt::skip]
fn dispatch() -> Vec<Block> {
    vec![
        block("eval-dispatch", [
            test(op("constant?", [reg("exp")])),     branch("eval-self-evaluating"),
            test(op("variable?", [reg("exp")])),     branch("eval-variable"),
            test(op("quoted?", [reg("exp")])),       branch("eval-quoted"),
            test(op("definition?", [reg("exp")])),   branch("eval-define"),
            test(op("lambda?", [reg("exp")])),       branch("eval-lambda"),
            test(op("if?", [reg("exp")])),           branch("eval-if"),
            test(op("progn?", [reg("exp")])),        branch("eval-progn"),
            test(op("let?", [reg("exp")])),          branch("eval-let"),
            test(op("and?", [reg("exp")])),          branch("eval-and"),
            test(op("or?", [reg("exp")])),           branch("eval-or"),
            test(op("no-arguments?", [reg("exp")])), branch("eval-no-args"),
            goto(label("eval-application")),
        ]),
    ]
}

#[rustfmt::skip]
fn definitions_and_sequences() -> Vec<Block> {
    vec![
        block("eval-lambda", [assign("val", op("make-closure", [reg("exp"), reg("env")])), goto(reg("cont"))]),
        block("eval-define", [
            assign("unev", op("defined-name", [reg("exp")])),
            assign("exp", op("defined-value", [reg("exp")])),
            save("unev"),
            save("cont"),
        ].into_iter().chain(evaluate("cont-define"))),
        block("cont-define", [
            restore("cont"),
            restore("unev"),
            perform(op("set-global!", [reg("unev"), reg("val")])),
            assign("val", reg("unev")),
            goto(reg("cont")),
        ]),
        block("eval-progn", [
            assign("unev", op("operands", [reg("exp")])),
            assign("val", empty_list()),
            save("cont"),
            test(op("null?", [reg("unev")])),
            branch("give-val"),
        ]),
        block("eval-sequence", [
            assign("exp", op("first-exp", [reg("unev")])),
            test(op("last-exp?", [reg("unev")])),
            branch("eval-in-tail"),
            save("env"),
            save("unev"),
        ].into_iter().chain(evaluate("cont-sequence"))),
        block("cont-sequence", [
            restore("unev"),
            restore("env"),
            assign("unev", op("rest-exps", [reg("unev")])),
            goto(label("eval-sequence")),
        ]),
    ]
}

#[rustfmt::skip]
fn conditionals_and_lets() -> Vec<Block> {
    vec![
        block("give-val", [restore("cont"), goto(reg("cont"))]),
        block("eval-if", [
            assign("unev", op("if-branches", [reg("exp")])),
            assign("exp", op("if-predicate", [reg("exp")])),
            save("cont"),
            save("env"),
            save("unev"),
        ].into_iter().chain(evaluate("cont-branch"))),
        block("cont-branch", [
            restore("unev"),
            restore("env"),
            test(op("null?", [reg("val")])),
            branch("branch-else"),
            assign("exp", op("then-branch", [reg("unev")])),
            goto(label("eval-in-tail")),
        ]),
        block("branch-else", [assign("exp", op("else-branch", [reg("unev")])), goto(label("eval-in-tail"))]),
        block("eval-let", [
            assign("unev", op("let-body", [reg("exp")])),
            save("cont"),
            save("unev"),
            assign("unev", op("let-bindings", [reg("exp")])),
            assign("env", op("with-ghost-bindings", [reg("unev"), reg("env")])),
        ]),
        block("eval-let-loop", [
            test(op("null?", [reg("unev")])),
            branch("eval-let-body"),
            assign("exp", op("first-bound-value", [reg("unev")])),
            save("env"),
            save("unev"),
        ].into_iter().chain(evaluate("cont-bind-var"))),
        block("cont-bind-var", [
            restore("unev"),
            restore("env"),
            perform(op("bind-first!", [reg("unev"), reg("val"), reg("env")])),
            assign("unev", op("rest-exps", [reg("unev")])),
            goto(label("eval-let-loop")),
        ]),
        block("eval-let-body", [restore("exp"), goto(label("eval-in-tail"))]),
    ]
}

/// `and` goes on until a value is nil, and `or` until one is not.
#[rustfmt::skip]
fn connective(name: &str) -> Vec<Block> {
    let (next, resume) = (format!("eval-{name}-operand"), format!("cont-{name}"));
    let (if_none, if_nil, otherwise) = match name {
        "and" => (symbol("t"), "give-val", next.as_str()),
        _ => (empty_list(), next.as_str(), "give-val"),
    };
    vec![
        block(&format!("eval-{name}"), [
            assign("unev", op("operands", [reg("exp")])),
            assign("val", if_none),
            save("cont"),
        ]),
        block(&next, [
            test(op("null?", [reg("unev")])),
            branch("give-val"),
            assign("exp", op("first-exp", [reg("unev")])),
            assign("unev", op("rest-exps", [reg("unev")])),
            save("env"),
            save("unev"),
        ].into_iter().chain(evaluate(&resume))),
        block(&resume, [
            restore("unev"),
            restore("env"),
            test(op("null?", [reg("val")])),
            branch(if_nil),
            goto(label(otherwise)),
        ]),
    ]
}

#[rustfmt::skip]
fn operators() -> Vec<Block> {
    vec![
        block("eval-no-args", [
            assign("exp", op("operator", [reg("exp")])),
            save("cont"),
        ].into_iter().chain(evaluate("cont-setup-no-arg-apply"))),
        block("cont-setup-no-arg-apply", [
            assign("fun", reg("val")),
            assign("argl", empty_list()),
            goto(label("apply-dispatch")),
        ]),
        block("eval-application", [
            assign("unev", op("operands", [reg("exp")])),
            assign("exp", op("operator", [reg("exp")])),
            save("cont"),
            save("env"),
            save("unev"),
        ].into_iter().chain(evaluate("cont-eval-args"))),
        block("cont-eval-args", [
            restore("unev"),
            restore("env"),
            assign("fun", reg("val")),
            save("fun"),
            assign("argl", empty_list()),
        ]),
    ]
}

#[rustfmt::skip]
fn applications() -> Vec<Block> {
    vec![
        block("eval-last-arg", [save("env")].into_iter().chain(evaluate("cont-accumulate-last-arg"))),
        block("cont-accumulate-last-arg", [
            restore("env"),
            restore("argl"),
            assign("argl", op("cons", [reg("val"), reg("argl")])),
            assign("argl", op("reverse", [reg("argl")])),
            restore("fun"),
        ]),
        block("apply-dispatch", [
            test(op("compound-procedure?", [reg("fun")])), branch("apply-closure"),
            test(op("eval?", [reg("fun")])),               branch("apply-eval"),
            test(op("fundamental?", [reg("fun")])),        branch("apply-fundamental"),
            assign("val", op("not-a-procedure", [reg("fun")])),
            goto(label("signal-error")),
        ]),
        block("apply-closure", [
            assign("env", op("closure-environment", [reg("fun"), reg("argl")])),
            assign("exp", op("procedure-body", [reg("fun")])),
            goto(label("eval-in-tail")),
        ]),
        block("apply-eval", [assign("exp", op("eval-argument", [reg("argl")])), goto(label("eval-in-tail"))]),
        block("apply-fundamental", [
            assign("val", op("apply-fundamental", [reg("fun"), reg("argl")])),
            goto(label("give-val")),
        ]),
    ]
}
