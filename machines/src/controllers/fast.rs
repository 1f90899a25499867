//! An evaluator in the manner of the Scheme-79 chip: it analyses each form once, into typed-pointer code.
//!
//! `code` points to the current instruction, `val` holds the latest value, and `right` the last operand.

use eceval_controller_synth::machine::build::{self, *};
use eceval_controller_synth::machine::{Block, Call, Instruction};
use eceval_controller_synth::{Conventions, Machine};

use super::book;
use crate::Dialect;
use crate::dialect::Code;
use crate::runtime::files;

const MAIN_LOOP: &str = "execute";

pub(super) const DIALECT: Dialect = Dialect {
    name: "fast",
    files: files!["fast-instructions.scm", "fast-analyser.scm"],
    full_files: files!["full/fast-letrec.scm"],
    code: Code::Analysed,
    conventions: Conventions { main_loop: Some(MAIN_LOOP), ..Dialect::BASE.conventions },
    ..Dialect::BASE
};

pub(super) fn machine() -> Machine {
    let instructions = [values(), control(), calls(), primitives()].concat();
    let blocks = [
        driver_loop(),
        book::blocks(&["print-result", "signal-error"], &[]),
        vec![execute(&instructions)],
        instructions,
        applications(),
    ];
    let registers = ["code", "env", "val", "right", "proc"];
    DIALECT.spoken_by(build::machine(DIALECT.name, &registers, blocks.concat()))
}

/// The chain of tests becomes one dispatch on the tag, in the cycle that reads the instruction.
fn execute(instructions: &[Block]) -> Block {
    let kinds = instructions.iter().filter_map(|block| block.label_text()?.strip_prefix("do-"));
    let tests =
        kinds.flat_map(|kind| [test(op(&format!("{kind}-code?"), [reg("code")])), branch(&format!("do-{kind}"))]);
    let fetch = perform(op("fetch", [reg("code")]));
    block(MAIN_LOOP, [fetch].into_iter().chain(tests).chain([goto(label("print-result"))]))
}

fn take_field(register: &str) -> Instruction {
    assign(register, op("field", [reg("code")]))
}

fn advance() -> Instruction {
    assign("code", op("next", [reg("code")]))
}

fn go_on() -> Instruction {
    goto(label(MAIN_LOOP))
}

fn on_operands(name: &str) -> Call {
    op(name, [reg("val"), reg("right")])
}

#[rustfmt::skip]
fn driver_loop() -> Vec<Block> {
    vec![
        block("read-eval-print-loop", [
            perform(op("initialize-stack", [])),
            assign("env", empty_list()),
            assign("right", empty_list()),
            perform(op("prompt-for-input", [string(";;; EC-Eval input:")])),
            assign("val", op("read", [])),
            assign("code", op("finishing-code", [])),
            perform(op("push-frame", [reg("code"), reg("env")])),
            assign("code", op("input-code", [reg("val")])),
            go_on(),
        ]),
    ]
}

#[rustfmt::skip]
fn values() -> Vec<Block> {
    let local = |name: &str, register, place: &str| block(name, [advance(), assign(register, op(place, [reg("env")])), go_on()]);
    vec![
        block("do-constant", [take_field("val"), advance(), go_on()]),
        block("do-right-constant", [take_field("right"), advance(), go_on()]),
        local("do-local-0", "val", "local-0"),
        local("do-local-1", "val", "local-1"),
        local("do-local-2", "val", "local-2"),
        local("do-local-3", "val", "local-3"),
        local("do-right-0", "right", "local-0"),
        local("do-right-1", "right", "local-1"),
        local("do-right-2", "right", "local-2"),
        block("do-local-n", [take_field("val"), advance(), assign("val", op("local-n", [reg("val"), reg("env")])), go_on()]),
        block("do-global", [take_field("val"), advance(), assign("val", op("global-value", [reg("val")])), go_on()]),
        block("do-check", [perform(op("check-assigned", [reg("val")])), advance(), go_on()]),
        block("do-closure-maker", [
            take_field("val"),
            advance(),
            assign("val", op("make-closure", [reg("val"), reg("env")])),
            go_on(),
        ]),
        block("do-set-local", [
            take_field("proc"),
            perform(op("set-local!", [reg("proc"), reg("val"), reg("env")])),
            goto(label("assigned")),
        ]),
        block("do-set-global", [
            take_field("proc"),
            perform(op("set-global!", [reg("proc"), reg("val")])),
        ]),
        block("assigned", [assign("val", symbol("ok")), advance(), go_on()]),
    ]
}

#[rustfmt::skip]
fn control() -> Vec<Block> {
    vec![
        block("do-branch", [test(op("false?", [reg("val")])), branch("alternative"), take_field("code"), go_on()]),
        block("alternative", [advance(), go_on()]),
        block("do-to-right", [assign("right", reg("val")), advance(), go_on()]),
        block("do-push", [advance(), perform(op("push-operand", [reg("val")])), go_on()]),
        block("do-unstack", [advance(), assign("right", reg("val")), assign("val", op("pop-operand", [])), go_on()]),
        block("do-bind", [
            take_field("val"),
            advance(),
            assign("env", op("gather", [reg("val"), reg("right"), reg("env")])),
            go_on(),
        ]),
        block("do-unbind", [
            take_field("proc"),
            advance(),
            assign("env", op("outer-environment", [reg("env"), reg("proc")])),
            go_on(),
        ]),
        block("do-return", [
            assign("code", op("pop-frame-code", [])),
            assign("env", op("popped-environment", [])),
            go_on(),
        ]),
        block("do-unanalysed", [assign("code", op("analysed", [reg("code")])), go_on()]),
    ]
}

/// Goes into the closure in `proc`. A call that is followed by a return leaves no frame.
#[rustfmt::skip]
fn enter(name: &str, before: Vec<Instruction>, environment: Instruction) -> Vec<Block> {
    let tail = format!("{name}-tail");
    vec![
        block(name, before.into_iter().chain([
            test(op("return-code?", [reg("code")])),
            branch(&tail),
            perform(op("push-frame", [reg("code"), reg("env")])),
        ])),
        block(&tail, [
            environment,
            assign("code", op("closure-code", [reg("proc")])),
            go_on(),
        ]),
    ]
}

#[rustfmt::skip]
fn calls() -> Vec<Block> {
    let gather = assign("right", op("gather-onto-closure", [reg("val"), reg("right"), reg("proc")]));
    [
        vec![block("do-call-1", [
            assign("proc", op("callee", [reg("code")])),
            advance(),
            test(op("takes?", [reg("proc"), number(1)])),     branch("enter-1"),
            test(op("unary-primitive?", [reg("proc")])),      branch("apply-unary"),
            assign("right", empty_list()),
            goto(label("list-operands")),
        ])],
        enter("enter-1", vec![], assign("env", op("extend-1", [reg("proc"), reg("val")]))),
        vec![block("do-call-2", [
            assign("proc", op("callee", [reg("code")])),
            advance(),
            test(op("takes?", [reg("proc"), number(2)])),     branch("enter-2"),
            test(op("binary-primitive?", [reg("proc")])),     branch("apply-binary"),
            assign("right", op("gather-list", [number(1), reg("right")])),
            goto(label("list-operands")),
        ])],
        enter("enter-2", vec![], assign("env", op("extend-2", [reg("proc"), reg("val"), reg("right")]))),
        vec![block("do-call", [
            assign("proc", reg("val")),
            take_field("val"),
            advance(),
            test(op("takes?", [reg("proc"), reg("val")])),    branch("enter-n"),
            assign("right", op("gather-list", [reg("val"), reg("right")])),
            goto(label("apply-dispatch")),
        ])],
        enter("enter-n", vec![gather], assign("env", reg("right"))),
    ]
    .concat()
}

/// Primitives applied in place. Anything but small integers is left to the primitive itself, through a call.
#[rustfmt::skip]
fn primitives() -> Vec<Block> {
    let result = |name: &str, value| block(name, [assign("val", value), advance(), go_on()]);
    let guarded = |kind: &str, guard, value| [
        block(&format!("do-{kind}"), [test(on_operands(guard)), branch(kind), goto(label("call-with-two"))]),
        result(kind, value),
    ];
    let swapped = |name| op(name, [reg("right"), reg("val")]);
    let selector = |name: &str, operation| block(name, [advance(), assign("val", op(operation, [reg("val")])), go_on()]);
    let mut blocks = [
        guarded("add", "sum-fits?", on_operands("fixnum+")),
        guarded("subtract", "difference-fits?", on_operands("fixnum-")),
        guarded("less", "fixnums?", on_operands("fixnum<?")),
        guarded("greater", "fixnums?", swapped("fixnum<?")),
        guarded("at-least", "fixnums?", on_operands("fixnum>=?")),
        guarded("at-most", "fixnums?", swapped("fixnum>=?")),
        guarded("same-value", "fixnums?", on_operands("same-word?")),
    ]
    .concat();
    blocks.extend([
        result("do-eq", on_operands("same-word?")),
        result("do-null-test", op("is-null?", [reg("val")])),
        result("do-pair-test", op("is-pair?", [reg("val")])),
        result("do-not", op("false?", [reg("val")])),
        block("do-cons", [advance(), assign("val", on_operands("make-pair")), go_on()]),
        selector("do-car", "pair-car"),
        selector("do-cdr", "pair-cdr"),
    ]);
    blocks
}

/// Calls of primitives, and those calls of closures that need a list of their operands in `right`.
#[rustfmt::skip]
fn applications() -> Vec<Block> {
    let extend = assign("right", op("extend-with-list", [reg("proc"), reg("right")]));
    let blocks = vec![
        block("apply-unary", [assign("val", op("apply-unary", [reg("proc"), reg("val")])), go_on()]),
        block("call-with-two", [assign("proc", op("callee", [reg("code")])), advance()]),
        block("apply-binary", [assign("val", op("apply-binary", [reg("proc"), reg("val"), reg("right")])), go_on()]),
        block("list-operands", [assign("right", on_operands("make-pair"))]),
        block("apply-dispatch", [
            test(op("compound-procedure?", [reg("proc")])),   branch("enter-with-list"),
            test(op("primitive-procedure?", [reg("proc")])),  branch("primitive-apply"),
            assign("val", op("not-callable", [reg("proc")])),
            goto(label("signal-error")),
        ]),
        block("primitive-apply", [assign("val", op("apply-primitive-procedure", [reg("proc"), reg("right")])), go_on()]),
    ];
    [blocks, enter("enter-with-list", vec![extend], assign("env", reg("right")))].concat()
}
