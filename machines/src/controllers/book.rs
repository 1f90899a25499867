//! The explicit-control evaluator of section 5.4, with the derived forms of exercise 5.23.

use eceval_controller_synth::machine::Block;
use eceval_controller_synth::machine::build::{self, *};
use eceval_controller_synth::{Conventions, Machine};

use crate::Dialect;

pub(crate) const DIALECT: Dialect = Dialect {
    name: "book",
    has_books_frames: true,
    conventions: Conventions {
        heeded_definitions: &[
            "the-empty-environment",
            "the-global-environment",
            "setup-environment",
            "primitive-procedures",
        ],
        ..Dialect::BASE.conventions
    },
    ..Dialect::BASE
};

pub(super) fn machine() -> Machine {
    let blocks = [driver_loop(), dispatch(), applications(), sequences(), conditionals(), assignments(), errors()];
    let registers = ["exp", "env", "val", "continue", "proc", "argl", "unev"];
    DIALECT.spoken_by(build::machine(DIALECT.name, &registers, blocks.concat()))
}

/// The blocks with these labels, for another evaluator that has them too. `names` gives its own name for each register,
/// label or operation that it calls something else.
pub(super) fn blocks(labels: &[&str], names: &[(&str, &str)]) -> Vec<Block> {
    let is_wanted = |block: &Block| block.label_text().is_some_and(|label| labels.contains(&label));
    machine().blocks.into_iter().filter(is_wanted).map(|block| block.renamed(names)).collect()
}

#[rustfmt::skip]
fn driver_loop() -> Vec<Block> {
    vec![
        block("read-eval-print-loop", [
            perform(op("initialize-stack", [])),
            perform(op("prompt-for-input", [string(";;; EC-Eval input:")])),
            assign("exp", op("read", [])),
            assign("env", op("get-global-environment", [])),
            assign("continue", label("print-result")),
            goto(label("eval-dispatch")),
        ]),
        block("print-result", [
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
            test(op("self-evaluating?", [reg("exp")])), branch("ev-self-eval"),
            test(op("variable?", [reg("exp")])),        branch("ev-variable"),
            test(op("quoted?", [reg("exp")])),          branch("ev-quoted"),
            test(op("assignment?", [reg("exp")])),      branch("ev-assignment"),
            test(op("definition?", [reg("exp")])),      branch("ev-definition"),
            test(op("if?", [reg("exp")])),              branch("ev-if"),
            test(op("lambda?", [reg("exp")])),          branch("ev-lambda"),
            test(op("begin?", [reg("exp")])),           branch("ev-begin"),
            test(op("derived-form?", [reg("exp")])),    branch("ev-derived-form"),
            test(op("application?", [reg("exp")])),     branch("ev-application"),
            goto(label("unknown-expression-type")),
        ]),
        block("ev-self-eval", [
            assign("val", reg("exp")),
            goto(reg("continue")),
        ]),
        block("ev-variable", [
            assign("val", op("lookup-variable-value", [reg("exp"), reg("env")])),
            goto(reg("continue")),
        ]),
        block("ev-quoted", [
            assign("val", op("text-of-quotation", [reg("exp")])),
            goto(reg("continue")),
        ]),
        block("ev-lambda", [
            assign("unev", op("lambda-parameters", [reg("exp")])),
            assign("exp", op("lambda-body", [reg("exp")])),
            assign("val", op("make-procedure", [reg("unev"), reg("exp"), reg("env")])),
            goto(reg("continue")),
        ]),
        block("ev-derived-form", [
            assign("exp", op("expand-derived-form", [reg("exp"), reg("env")])),
            goto(label("eval-dispatch")),
        ]),
    ]
}

#[rustfmt::skip]
fn applications() -> Vec<Block> {
    vec![
        block("ev-application", [
            save("continue"),
            save("env"),
            assign("unev", op("operands", [reg("exp")])),
            save("unev"),
            assign("exp", op("operator", [reg("exp")])),
            assign("continue", label("ev-appl-did-operator")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-appl-did-operator", [
            restore("unev"),
            restore("env"),
            assign("argl", op("empty-arglist", [])),
            assign("proc", reg("val")),
            test(op("no-operands?", [reg("unev")])),
            branch("apply-dispatch"),
            save("proc"),
        ]),
        block("ev-appl-operand-loop", [
            save("argl"),
            assign("exp", op("first-operand", [reg("unev")])),
            test(op("last-operand?", [reg("unev")])),
            branch("ev-appl-last-arg"),
            save("env"),
            save("unev"),
            assign("continue", label("ev-appl-accumulate-arg")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-appl-accumulate-arg", [
            restore("unev"),
            restore("env"),
            restore("argl"),
            assign("argl", op("adjoin-arg", [reg("val"), reg("argl")])),
            assign("unev", op("rest-operands", [reg("unev")])),
            goto(label("ev-appl-operand-loop")),
        ]),
        block("ev-appl-last-arg", [
            assign("continue", label("ev-appl-accum-last-arg")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-appl-accum-last-arg", [
            restore("argl"),
            assign("argl", op("adjoin-arg", [reg("val"), reg("argl")])),
            restore("proc"),
            goto(label("apply-dispatch")),
        ]),
        block("apply-dispatch", [
            test(op("primitive-procedure?", [reg("proc")])), branch("primitive-apply"),
            test(op("compound-procedure?", [reg("proc")])),  branch("compound-apply"),
            goto(label("unknown-procedure-type")),
        ]),
        block("primitive-apply", [
            assign("val", op("apply-primitive-procedure", [reg("proc"), reg("argl")])),
            restore("continue"),
            goto(reg("continue")),
        ]),
        block("compound-apply", [
            assign("unev", op("procedure-parameters", [reg("proc")])),
            assign("env", op("procedure-environment", [reg("proc")])),
            assign("env", op("extend-environment", [reg("unev"), reg("argl"), reg("env")])),
            assign("unev", op("procedure-body", [reg("proc")])),
            goto(label("ev-sequence")),
        ]),
    ]
}

#[rustfmt::skip]
fn sequences() -> Vec<Block> {
    vec![
        block("ev-begin", [
            assign("unev", op("begin-actions", [reg("exp")])),
            save("continue"),
            goto(label("ev-sequence")),
        ]),
        block("ev-sequence", [
            assign("exp", op("first-exp", [reg("unev")])),
            test(op("last-exp?", [reg("unev")])),
            branch("ev-sequence-last-exp"),
            save("unev"),
            save("env"),
            assign("continue", label("ev-sequence-continue")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-sequence-continue", [
            restore("env"),
            restore("unev"),
            assign("unev", op("rest-exps", [reg("unev")])),
            goto(label("ev-sequence")),
        ]),
        block("ev-sequence-last-exp", [
            restore("continue"),
            goto(label("eval-dispatch")),
        ]),
    ]
}

#[rustfmt::skip]
fn conditionals() -> Vec<Block> {
    vec![
        block("ev-if", [
            save("exp"),
            save("env"),
            save("continue"),
            assign("continue", label("ev-if-decide")),
            assign("exp", op("if-predicate", [reg("exp")])),
            goto(label("eval-dispatch")),
        ]),
        block("ev-if-decide", [
            restore("continue"),
            restore("env"),
            restore("exp"),
            test(op("true?", [reg("val")])),
            branch("ev-if-consequent"),
        ]),
        block("ev-if-alternative", [
            assign("exp", op("if-alternative", [reg("exp")])),
            goto(label("eval-dispatch")),
        ]),
        block("ev-if-consequent", [
            assign("exp", op("if-consequent", [reg("exp")])),
            goto(label("eval-dispatch")),
        ]),
    ]
}

#[rustfmt::skip]
fn assignments() -> Vec<Block> {
    vec![
        block("ev-assignment", [
            assign("unev", op("assignment-variable", [reg("exp")])),
            save("unev"),
            assign("exp", op("assignment-value", [reg("exp")])),
            save("env"),
            save("continue"),
            assign("continue", label("ev-assignment-1")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-assignment-1", [
            restore("continue"),
            restore("env"),
            restore("unev"),
            perform(op("set-variable-value!", [reg("unev"), reg("val"), reg("env")])),
            assign("val", symbol("ok")),
            goto(reg("continue")),
        ]),
        block("ev-definition", [
            assign("unev", op("definition-variable", [reg("exp")])),
            save("unev"),
            assign("exp", op("definition-value", [reg("exp")])),
            save("env"),
            save("continue"),
            assign("continue", label("ev-definition-1")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-definition-1", [
            restore("continue"),
            restore("env"),
            restore("unev"),
            perform(op("define-variable!", [reg("unev"), reg("val"), reg("env")])),
            assign("val", symbol("ok")),
            goto(reg("continue")),
        ]),
    ]
}

/// An operation that fails goes to `signal-error` with a condition in `val`; the first two here always do.
#[rustfmt::skip]
fn errors() -> Vec<Block> {
    vec![
        block("unknown-expression-type", [
            assign("val", op("bad-syntax", [reg("exp")])),
            goto(label("signal-error")),
        ]),
        block("unknown-procedure-type", [
            restore("continue"),
            assign("val", op("not-a-procedure", [reg("proc")])),
            goto(label("signal-error")),
        ]),
        block("signal-error", [
            perform(op("print-error", [reg("val")])),
            goto(label("read-eval-print-loop")),
        ]),
    ]
}
