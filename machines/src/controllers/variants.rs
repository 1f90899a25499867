//! The book's evaluator as three of its exercises change it. Each is the book's machine with some blocks replaced.

use eceval_controller_synth::Machine;
use eceval_controller_synth::machine::Block;
use eceval_controller_synth::machine::build::*;

use super::book;
use crate::Dialect;
use crate::runtime::files;

pub(super) const COND: Dialect = Dialect { name: "cond", files: files!["cond.scm"], ..book::DIALECT };
pub(super) const LAZY: Dialect = Dialect { name: "lazy", files: files!["lazy.scm"], ..book::DIALECT };

fn patched(dialect: Dialect, blocks: impl IntoIterator<Item = Block>) -> Machine {
    let mut machine = dialect.spoken_by(book::machine());
    machine.patch(blocks);
    machine
}

/// Exercise 5.24: `cond` has a loop of its own. `continue` waits on the stack, as `ev-sequence` expects.
#[rustfmt::skip]
pub(super) fn cond() -> Machine {
    patched(COND, [
        block("ev-derived-form", [
            test(op("cond-form?", [reg("exp"), reg("env")])),
            branch("ev-cond"),
            assign("exp", op("expand-derived-form", [reg("exp"), reg("env")])),
            goto(label("eval-dispatch")),
        ]),
        block("ev-cond", [
            assign("unev", op("cond-clauses", [reg("exp")])),
            save("continue"),
        ]),
        block("ev-cond-loop", [
            test(op("no-clauses?", [reg("unev")])),      branch("ev-cond-none"),
            test(op("else-comes-next?", [reg("unev")])), branch("ev-cond-else"),
            save("unev"),
            save("env"),
            assign("exp", op("first-predicate", [reg("unev")])),
            assign("continue", label("ev-cond-decide")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-cond-decide", [
            restore("env"),
            restore("unev"),
            test(op("true?", [reg("val")])),
            branch("ev-cond-actions"),
            assign("unev", op("rest-clauses", [reg("unev")])),
            goto(label("ev-cond-loop")),
        ]),
        block("ev-cond-else", [
            assign("unev", op("first-actions", [reg("unev")])),
            goto(label("ev-sequence")),
        ]),
        block("ev-cond-actions", [
            assign("unev", op("first-actions", [reg("unev")])),
            test(op("no-more-exps?", [reg("unev")])),     branch("ev-cond-done"),
            test(op("receiver-follows?", [reg("unev")])), branch("ev-cond-receiver"),
            goto(label("ev-sequence")),
        ]),
        block("ev-cond-receiver", [
            save("val"),
            assign("exp", op("receiver", [reg("unev")])),
            assign("continue", label("ev-cond-apply")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-cond-apply", [
            assign("proc", reg("val")),
            restore("val"),
            assign("argl", op("list", [reg("val")])),
            goto(label("apply-dispatch")),
        ]),
        block("ev-cond-none", [
            assign("val", op("no-value-at-all", [])),
        ]),
        block("ev-cond-done", [
            restore("continue"),
            goto(reg("continue")),
        ]),
    ])
}

/// Exercise 5.25: normal order. Wherever a value is needed, `actual-value` stands in for `eval-dispatch`.
#[rustfmt::skip]
pub(super) fn lazy() -> Machine {
    let mut machine = patched(LAZY, [
        block("actual-value", [
            save("continue"),
            assign("continue", label("force-it")),
            goto(label("eval-dispatch")),
        ]),
        block("force-it", [
            test(op("thunk?", [reg("val")])),
            branch("force-thunk"),
        ]),
        block("forced", [
            restore("continue"),
            goto(reg("continue")),
        ]),
        block("force-thunk", [
            test(op("evaluated-thunk?", [reg("val")])),
            branch("recall-thunk"),
            save("val"),
            assign("exp", op("thunk-exp", [reg("val")])),
            assign("env", op("thunk-env", [reg("val")])),
            assign("continue", label("memoise-thunk")),
            goto(label("actual-value")),
        ]),
        block("memoise-thunk", [
            restore("unev"),
            perform(op("memoise!", [reg("unev"), reg("val")])),
            goto(label("forced")),
        ]),
        block("recall-thunk", [
            assign("val", op("thunk-value", [reg("val")])),
            goto(label("forced")),
        ]),
        block("ev-appl-did-operator", [
            restore("unev"),
            restore("env"),
            assign("proc", reg("val")),
            assign("argl", op("delayed-operands", [reg("proc"), reg("unev"), reg("env")])),
            assign("unev", op("strict-operands", [reg("unev"), reg("argl")])),
            test(op("no-operands?", [reg("unev")])),
            branch("apply-dispatch"),
            save("proc"),
        ]),
    ]);
    let strict = ["read-eval-print-loop", "ev-application", "ev-appl-operand-loop", "ev-appl-last-arg", "ev-if"];
    machine.redirect(&strict, "eval-dispatch", "actual-value");
    machine
}

/// Exercise 5.28: every expression of a sequence comes back to it, the last one too.
#[rustfmt::skip]
pub(super) fn non_tail() -> Machine {
    let mut machine = patched(book::DIALECT, [
        block("ev-sequence", [
            test(op("no-more-exps?", [reg("unev")])),
            branch("ev-sequence-end"),
            assign("exp", op("first-exp", [reg("unev")])),
            save("unev"),
            save("env"),
            assign("continue", label("ev-sequence-continue")),
            goto(label("eval-dispatch")),
        ]),
        block("ev-sequence-end", [
            restore("continue"),
            goto(reg("continue")),
        ]),
    ]);
    machine.remove(&["ev-sequence-last-exp"]);
    machine
}
