//! The evaluator of the JavaScript edition's section 5.4, with stack markers for `return`.

use eceval_controller_synth::Machine;
use eceval_controller_synth::machine::build::{self, *};
use eceval_controller_synth::machine::{Block, Instruction};

use super::book;

/// The Scheme edition's registers and labels, and this edition's names for them.
const NAMES: &[(&str, &str)] = &[
    ("exp", "comp"),
    ("proc", "fun"),
    ("read-eval-print-loop", "read-evaluate-print-loop"),
    ("ev-sequence", "ev-sequence-next"),
    ("ev-sequence-last-exp", "ev-sequence-last-statement"),
    ("ev-appl-did-operator", "ev-appl-did-function-expression"),
    ("ev-appl-operand-loop", "ev-appl-argument-expression-loop"),
];

/// Blocks in which the editions differ only by their names.
fn as_in_scheme(labels: &[&str]) -> Vec<Block> {
    book::blocks(labels).into_iter().map(|block| block.renamed(NAMES)).collect()
}

pub(super) fn machine() -> Machine {
    let printing = as_in_scheme(&["print-result", "signal-error"]);
    let blocks = [driver_loop(), printing, dispatch(), sequences(), statements(), operands(), applications()];
    let registers = ["comp", "env", "val", "continue", "fun", "argl", "unev"];
    Machine { evaluator: Some("js".into()), ..build::machine("js", &registers, blocks.concat()) }
}

/// Extends `env` with the names that `comp` declares.
fn open_scope() -> Vec<Instruction> {
    vec![
        assign("val", op("scan-out-declarations", [reg("comp")])),
        save("comp"),
        assign("comp", op("list-of-unassigned", [reg("val")])),
        assign("env", op("with-frame", [reg("val"), reg("comp"), reg("env")])),
        restore("comp"),
    ]
}

fn take(register: &str, part: &str) -> Instruction {
    assign(register, op(&format!("{part}-part"), [reg("comp")]))
}

#[rustfmt::skip]
fn driver_loop() -> Vec<Block> {
    vec![
        block("read-evaluate-print-loop", [vec![
            perform(op("initialize-stack", [])),
            perform(op("prompt-for-input", [string(";;; EC-Eval input:")])),
            assign("comp", op("read", [])),
            assign("env", op("get-current-environment", [])),
        ], open_scope(), vec![
            perform(op("set-current-environment!", [reg("env")])),
            assign("continue", label("print-result")),
            goto(label("eval-dispatch")),
        ]].concat()),
    ]
}

#[rustfmt::skip]
fn dispatch() -> Vec<Block> {
    vec![
        block("eval-dispatch", [
            test(op("name?", [reg("comp")])),                 branch("ev-name"),
            test(op("literal?", [reg("comp")])),              branch("ev-literal"),
            test(op("operator-combination?", [reg("comp")])), branch("ev-operator-combination"),
            test(op("call?", [reg("comp")])),                 branch("ev-application"),
            test(op("conditional?", [reg("comp")])),          branch("ev-conditional"),
            test(op("return?", [reg("comp")])),               branch("ev-return"),
            test(op("lambda?", [reg("comp")])),               branch("ev-lambda"),
            test(op("sequence?", [reg("comp")])),             branch("ev-sequence"),
            test(op("block?", [reg("comp")])),                branch("ev-block"),
            test(op("function-declaration?", [reg("comp")])), branch("ev-function-declaration"),
            test(op("declaration?", [reg("comp")])),          branch("ev-declaration"),
            test(op("name-assignment?", [reg("comp")])),      branch("ev-assignment"),
            assign("val", op("unknown-component", [reg("comp")])),
            goto(label("signal-error")),
        ]),
        block("ev-literal", [take("val", "first"), goto(reg("continue"))]),
        block("ev-name", [
            take("val", "first"),
            assign("val", op("lookup-variable-value", [reg("val"), reg("env")])),
            goto(reg("continue")),
        ]),
        block("ev-lambda", [
            take("unev", "first"),
            take("comp", "second"),
            assign("val", op("make-procedure", [reg("unev"), reg("comp"), reg("env")])),
            goto(reg("continue")),
        ]),
        block("ev-conditional", [
            save("comp"),
            save("env"),
            save("continue"),
            assign("continue", label("ev-conditional-decide")),
            take("comp", "first"),
            goto(label("eval-dispatch")),
        ]),
        block("ev-conditional-decide", [
            restore("continue"),
            restore("env"),
            restore("comp"),
            test(op("is-truthy?", [reg("val")])),
            branch("ev-conditional-consequent"),
            take("comp", "third"),
            goto(label("eval-dispatch")),
        ]),
        block("ev-conditional-consequent", [take("comp", "second"), goto(label("eval-dispatch"))]),
    ]
}

/// Evaluates the value of an assignment or a declaration and stores it; then come the instructions `after`.
#[rustfmt::skip]
fn store(name: &str, after: impl IntoIterator<Item = Instruction>) -> Vec<Block> {
    let install = format!("{name}-install");
    vec![
        block(name, [
            take("unev", "first"),
            save("unev"),
            take("comp", "second"),
            save("env"),
            save("continue"),
            assign("continue", label(&install)),
            goto(label("eval-dispatch")),
        ]),
        block(&install, [
            restore("continue"),
            restore("env"),
            restore("unev"),
            perform(op("set-variable-value!", [reg("unev"), reg("val"), reg("env")])),
        ].into_iter().chain(after)),
    ]
}

#[rustfmt::skip]
fn sequences() -> Vec<Block> {
    let start = block("ev-sequence", [
        take("unev", "first"),
        test(op("no-more-exps?", [reg("unev")])),
        branch("ev-undefined"),
        save("continue"),
    ]);
    [vec![start], as_in_scheme(&["ev-sequence", "ev-sequence-continue", "ev-sequence-last-exp"])].concat()
}

#[rustfmt::skip]
fn statements() -> Vec<Block> {
    let blocks = vec![
        block("ev-block", [vec![take("comp", "first")], open_scope(), vec![goto(label("eval-dispatch"))]].concat()),
        block("ev-return", [
            perform(op("revert-stack-to-marker", [])),
            restore("continue"),
            take("comp", "first"),
            goto(label("eval-dispatch")),
        ]),
        block("return-undefined", [perform(op("revert-stack-to-marker", [])), restore("continue")]),
        block("ev-undefined", [assign("val", op("undefined-value", [])), goto(reg("continue"))]),
        block("ev-function-declaration", [assign("comp", op("function->declaration", [reg("comp")]))]),
    ];
    [blocks, store("ev-declaration", [goto(label("ev-undefined"))]), store("ev-assignment", [goto(reg("continue"))])].concat()
}

#[rustfmt::skip]
fn operands() -> Vec<Block> {
    let start = vec![
        block("ev-operator-combination", [assign("comp", op("operator-combination->application", [reg("comp")]))]),
        block("ev-application", [
            save("continue"),
            save("env"),
            take("unev", "second"),
            save("unev"),
            take("comp", "first"),
            assign("continue", label("ev-appl-did-function-expression")),
            goto(label("eval-dispatch")),
        ]),
    ];
    let operand_loop = as_in_scheme(&[
        "ev-appl-did-operator", "ev-appl-operand-loop", "ev-appl-accumulate-arg", "ev-appl-last-arg",
        "ev-appl-accum-last-arg",
    ]);
    [start, operand_loop].concat()
}

#[rustfmt::skip]
fn applications() -> Vec<Block> {
    vec![
        block("apply-dispatch", [
            test(op("compound-procedure?", [reg("fun")])),
            branch("compound-apply"),
            assign("val", op("apply-primitive-procedure", [reg("fun"), reg("argl")])),
            restore("continue"),
            goto(reg("continue")),
        ]),
        block("compound-apply", [
            assign("unev", op("procedure-parameters", [reg("fun")])),
            assign("env", op("procedure-environment", [reg("fun")])),
            assign("env", op("extend-environment", [reg("unev"), reg("argl"), reg("env")])),
            assign("comp", op("procedure-body", [reg("fun")])),
            perform(op("push-marker-to-stack", [])),
            assign("continue", label("return-undefined")),
            goto(label("eval-dispatch")),
        ]),
    ]
}
