//! The stop-and-copy collector of section 5.3.2. Its first and last blocks join it to the chip, and the others are the
//! book's. runtime/book-collector.scm has its operations.

use eceval_controller_synth::machine::build::{self, *};
use eceval_controller_synth::machine::{Block, Call, Collector, Instruction, Operand, WiredRegister};
use eceval_datapath::units::allocator;

#[rustfmt::skip]
const REGISTERS: [&str; 12] = [
    "root", "free", "scan", "old", "new", "oldcr", "relocate-continue",
    "the-cars", "the-cdrs", "new-cars", "new-cdrs", "temp",
];

const OPERATIONS: &[(&str, &str)] = &[
    ("vector-ref", "memory-ref"),
    ("vector-set!", "memory-set!"),
    ("=", "same-place?"),
    ("+", "advanced"),
    ("pointer-to-pair?", "in-heap?"),
    ("broken-heart?", "broken-heart?"),
    ("display", "display-word"),
    ("print", "print-word"),
    ("working-cars", "working-cars"),
    ("spare-cars", "spare-cars"),
    ("cdrs-beside", "negated"),
    ("take-root", "take-root"),
    ("resume-with", "resume-with"),
];

/// As in the book, the collector and `cons` have one `free` between them.
const FREE: WiredRegister = WiredRegister { name: allocator::FREE, read: "free-pointer", write: "set-free-pointer!" };

pub(crate) fn collector() -> Collector {
    let blocks = [vec![entry()], scanning(), relocation(), flip()].concat();
    Collector {
        controller: build::machine("the collector", &REGISTERS, blocks),
        operations: OPERATIONS,
        wired_registers: &[FREE],
    }
}

fn vector_ref(vector: &str, index: &str) -> Call {
    op("vector-ref", [reg(vector), reg(index)])
}

fn vector_set(vector: &str, index: &str, value: Operand) -> Instruction {
    perform(op("vector-set!", [reg(vector), reg(index), value]))
}

#[rustfmt::skip]
fn entry() -> Block {
    block("prepare-garbage-collection", [
        assign("the-cars", op("working-cars", [])),
        assign("the-cdrs", op("cdrs-beside", [reg("the-cars")])),
        assign("new-cars", op("spare-cars", [])),
        assign("new-cdrs", op("cdrs-beside", [reg("new-cars")])),
        assign("root", op("take-root", [])),
    ])
}

#[rustfmt::skip]
fn scanning() -> Vec<Block> {
    vec![
        block("begin-garbage-collection", [
            assign("free", number(0)),
            assign("scan", number(0)),
            assign("old", reg("root")),
            assign("relocate-continue", label("reassign-root")),
            goto(label("relocate-old-result-in-new")),
        ]),
        block("reassign-root", [
            assign("root", reg("new")),
            goto(label("gc-loop")),
        ]),
        block("gc-loop", [
            test(op("=", [reg("scan"), reg("free")])),
            branch("gc-flip"),
            assign("old", vector_ref("new-cars", "scan")),
            assign("relocate-continue", label("update-car")),
            goto(label("relocate-old-result-in-new")),
        ]),
        block("update-car", [
            vector_set("new-cars", "scan", reg("new")),
            assign("old", vector_ref("new-cdrs", "scan")),
            assign("relocate-continue", label("update-cdr")),
            goto(label("relocate-old-result-in-new")),
        ]),
        block("update-cdr", [
            vector_set("new-cdrs", "scan", reg("new")),
            assign("scan", op("+", [reg("scan"), number(1)])),
            goto(label("gc-loop")),
        ]),
    ]
}

#[rustfmt::skip]
fn relocation() -> Vec<Block> {
    vec![
        block("relocate-old-result-in-new", [
            test(op("pointer-to-pair?", [reg("old")])),
            branch("pair"),
            assign("new", reg("old")),
            goto(reg("relocate-continue")),
        ]),
        block("pair", [
            assign("oldcr", vector_ref("the-cars", "old")),
            test(op("broken-heart?", [reg("oldcr")])),
            branch("already-moved"),
            assign("new", reg("free")),
            assign("free", op("+", [reg("free"), number(1)])),
            vector_set("new-cars", "new", reg("oldcr")),
            assign("oldcr", vector_ref("the-cdrs", "old")),
            vector_set("new-cdrs", "new", reg("oldcr")),
            vector_set("the-cars", "old", symbol("broken-heart")),
            vector_set("the-cdrs", "old", reg("new")),
            goto(reg("relocate-continue")),
        ]),
        block("already-moved", [
            assign("new", vector_ref("the-cdrs", "old")),
            goto(reg("relocate-continue")),
        ]),
    ]
}

#[rustfmt::skip]
fn flip() -> Vec<Block> {
    vec![
        block("gc-flip", [
            assign("temp", reg("the-cdrs")),
            assign("the-cdrs", reg("new-cdrs")),
            assign("new-cdrs", reg("temp")),
            assign("temp", reg("the-cars")),
            assign("the-cars", reg("new-cars")),
            assign("new-cars", reg("temp")),
        ]),
        block("end-garbage-collection", [
            perform(op("resume-with", [reg("root"), reg("the-cars")])),
        ]),
    ]
}
