//! The evaluator of the JavaScript edition's section 5.4, with stack markers for `return`.

use eceval_controller_synth::machine::build::{self, *};
use eceval_controller_synth::machine::{Block, Instruction};
use eceval_controller_synth::{Conventions, Machine};

use super::book;
use crate::dialect::Code;
use crate::runtime::files;
use crate::{Dialect, Syntax};

const REVERT_STACK: &str = "revert-stack-to-marker";
const REVERT_TO_LOOP: &str = "revert-stack-to-loop";

pub(super) const DIALECT: Dialect = Dialect {
    name: "js",
    files: files!["js.scm"],
    full_files: files!["full/js.scm", "full/js-library.scm"],
    code: Code::Components,
    procedure_register: "fun",
    is_scheme: false,
    syntax: Syntax::JavaScript,
    conventions: Conventions {
        unwinding_operations: &["initialize-stack", REVERT_STACK, REVERT_TO_LOOP],
        ..Dialect::BASE.conventions
    },
    ..Dialect::BASE
};

/// The Scheme edition's registers, labels and operations, and this edition's names for them.
const NAMES: &[(&str, &str)] = &[
    ("exp", "comp"),
    ("proc", "fun"),
    ("read-eval-print-loop", "read-evaluate-print-loop"),
    ("ev-quoted", "ev-literal"),
    ("ev-if", "ev-conditional"),
    ("ev-if-decide", "ev-conditional-decide"),
    ("ev-if-consequent", "ev-conditional-consequent"),
    ("ev-sequence", "ev-sequence-next"),
    ("ev-sequence-last-exp", "ev-sequence-last-statement"),
    ("ev-definition", "ev-declaration"),
    ("ev-definition-1", "ev-declaration-install"),
    ("ev-assignment-1", "ev-assignment-install"),
    ("ev-appl-did-operator", "ev-appl-did-function-expression"),
    ("ev-appl-operand-loop", "ev-appl-argument-expression-loop"),
    ("true?", "is-truthy?"),
    ("text-of-quotation", "first-part"),
    ("lambda-parameters", "first-part"),
    ("lambda-body", "second-part"),
    ("if-predicate", "first-part"),
    ("if-consequent", "second-part"),
    ("if-alternative", "third-part"),
    ("definition-variable", "first-part"),
    ("definition-value", "second-part"),
    ("assignment-variable", "first-part"),
    ("assignment-value", "second-part"),
    ("operator", "first-part"),
    ("operands", "second-part"),
];

/// Blocks in which the editions differ only by their names.
fn as_in_scheme(labels: &[&str]) -> Vec<Block> {
    book::blocks(labels, NAMES)
}

pub(super) fn machine() -> Machine {
    let blocks = [
        driver_loop(),
        as_in_scheme(&["print-result", "signal-error"]),
        dispatch(),
        as_in_scheme(&["ev-quoted"]),
        name(),
        as_in_scheme(&["ev-lambda"]),
        conditionals(),
        sequences(),
        statements(),
        as_in_scheme(&["ev-definition"]),
        install("ev-declaration-install", goto(label("ev-undefined"))),
        as_in_scheme(&["ev-assignment"]),
        install("ev-assignment-install", goto(reg("continue"))),
        operands(),
        applications(),
        beyond_the_book(),
    ];
    let registers = ["comp", "env", "val", "continue", "fun", "argl", "unev"];
    DIALECT.spoken_by(build::machine(DIALECT.name, &registers, blocks.concat()))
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
            test(op("logical-composition?", [reg("comp")])),  branch("ev-logical-composition"),
            test(op("while-loop?", [reg("comp")])),           branch("ev-while"),
            test(op("break?", [reg("comp")])),                branch("ev-break"),
            test(op("continue?", [reg("comp")])),             branch("ev-continue"),
            assign("val", op("unknown-component", [reg("comp")])),
            goto(label("signal-error")),
        ]),
    ]
}

#[rustfmt::skip]
fn name() -> Vec<Block> {
    vec![
        block("ev-name", [
            take("val", "first"),
            assign("val", op("lookup-variable-value", [reg("val"), reg("env")])),
            goto(reg("continue")),
        ]),
    ]
}

/// Here the alternative has no label of its own.
fn conditionals() -> Vec<Block> {
    let mut decision = as_in_scheme(&["ev-if", "ev-if-decide"]);
    let alternative = as_in_scheme(&["ev-if-alternative"]).into_iter().flat_map(|block| block.instructions);
    if let Some(decide) = decision.last_mut() {
        decide.instructions.extend(alternative);
    }
    [decision, as_in_scheme(&["ev-if-consequent"])].concat()
}

/// Stores the value of an assignment or a declaration. A declared name is in its frame already.
#[rustfmt::skip]
fn install(name: &str, leave: Instruction) -> Vec<Block> {
    vec![
        block(name, [
            restore("continue"),
            restore("env"),
            restore("unev"),
            perform(op("set-variable-value!", [reg("unev"), reg("val"), reg("env")])),
            leave,
        ]),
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
    vec![
        block("ev-block", [vec![take("comp", "first")], open_scope(), vec![goto(label("eval-dispatch"))]].concat()),
        block("ev-return", [
            perform(op(REVERT_STACK, [])),
            restore("continue"),
            take("comp", "first"),
            goto(label("eval-dispatch")),
        ]),
        block("return-undefined", [perform(op(REVERT_STACK, [])), restore("continue")]),
        block("ev-undefined", [assign("val", op("undefined-value", [])), goto(reg("continue"))]),
        block("ev-function-declaration", [assign("comp", op("function->declaration", [reg("comp")]))]),
    ]
}

#[rustfmt::skip]
fn operands() -> Vec<Block> {
    let start = block("ev-operator-combination", [
        assign("comp", op("operator-combination->application", [reg("comp")])),
    ]);
    let operand_loop = as_in_scheme(&[
        "ev-application", "ev-appl-did-operator", "ev-appl-operand-loop", "ev-appl-accumulate-arg",
        "ev-appl-last-arg", "ev-appl-accum-last-arg",
    ]);
    [vec![start], operand_loop].concat()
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

/// What that edition leaves to its exercises: `&&`, `||` and `while`.
#[rustfmt::skip]
fn beyond_the_book() -> Vec<Block> {
    let evaluate = |part, next| [
        save("comp"),
        save("env"),
        save("continue"),
        assign("continue", label(next)),
        take("comp", part),
        goto(label("eval-dispatch")),
    ];
    let restored = || [restore("continue"), restore("env"), restore("comp")].into_iter();
    vec![
        block("ev-logical-composition", [
            assign("comp", op("logical->conditional", [reg("comp")])),
            goto(label("ev-conditional")),
        ]),
        block("ev-while", [assign("env", op("with-loop", [reg("env")]))]),
        block("ev-while-predicate", evaluate("first", "ev-while-decide")),
        block("ev-while-decide", restored().chain([
            test(op("is-truthy?", [reg("val")])),
            branch("ev-while-body"),
            goto(label("ev-undefined")),
        ])),
        block("ev-while-body", evaluate("second", "ev-while-again")),
        block("ev-continue", [perform(op(REVERT_TO_LOOP, [reg("env")]))]),
        block("ev-while-again", restored().chain([goto(label("ev-while-predicate"))])),
        block("ev-break", [perform(op(REVERT_TO_LOOP, [reg("env")]))].into_iter().chain(restored()).chain([
            goto(label("ev-undefined")),
        ])),
    ]
}
