//! Clauses that a patch adds to a dispatch, such as `eval-dispatch`, without copying it.
//!
//! A clause is a `test` and its `branch`. A dispatch is a block of two or more clauses and then a `goto`.

use super::{Block, Call, Instruction, Kind, Machine, Name};
use crate::source::Diagnostic;

/// Clauses, with the label of their dispatch if the patch gives it.
#[derive(Clone)]
pub(crate) struct Clauses {
    pub(super) label: Option<Name>,
    pub(super) instructions: Vec<Instruction>,
}

/// The test of each, if `instructions` are clauses and nothing else.
pub(super) fn tests_of(instructions: &[Instruction]) -> Option<Vec<&Call>> {
    let tests = instructions.chunks(2).map(|clause| match clause {
        [Instruction { kind: Kind::Test(call), .. }, Instruction { kind: Kind::Branch(_), .. }] => Some(call),
        _ => None,
    });
    tests.collect::<Option<Vec<_>>>().filter(|tests| !tests.is_empty())
}

/// The tests of a block that is a dispatch.
pub(super) fn dispatch_tests(block: &Block) -> Option<Vec<&Call>> {
    let (last, clauses) = block.instructions.split_last()?;
    tests_of(clauses).filter(|tests| tests.len() > 1 && matches!(last.kind, Kind::Goto(_)))
}

fn subject(test: &Call) -> Option<String> {
    test.operands.first().map(ToString::to_string)
}

impl Machine {
    /// A clause whose test is there already replaces it. Any other goes before the next such clause, or else before the
    /// first whose operation is one of `last_resorts`.
    pub(super) fn add_clauses(&mut self, clauses: &Clauses, last_resorts: &[&str]) {
        let tests = tests_of(&clauses.instructions).unwrap_or_default();
        let is_meant = |block: &&mut Block| match (dispatch_tests(block), &clauses.label) {
            (None, _) => false,
            (Some(_), Some(label)) => block.label_text() == Some(&label.text),
            (Some(old), None) => tests.first().is_some_and(|&new| old.iter().all(|&old| subject(old) == subject(new))),
        };
        let Some(Block { instructions, .. }) = self.blocks.iter_mut().find(is_meant) else {
            let message = "there is no dispatch to add this clause to";
            let errors = clauses.instructions.iter().take(1).map(|first| Diagnostic::error(&first.span, message));
            return self.complaints.extend(errors.map(|it| it.with_help("give the whole block, under its label")));
        };
        let is_last_resort = |it: &Instruction| it.call().is_some_and(|it| last_resorts.contains(&&*it.operation.text));
        let mut next = instructions.iter().position(is_last_resort).unwrap_or(instructions.len() - 1);
        for clause in clauses.instructions.chunks(2).rev() {
            let same = instructions.iter().position(|old| old.to_string() == clause[0].to_string());
            next = same.unwrap_or(next);
            instructions.splice(next..next + if same.is_some() { 2 } else { 0 }, clause.iter().cloned());
        }
    }
}
