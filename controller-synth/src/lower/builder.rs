//! Builds one routine, a block at a time.

use eceval_datapath::{Stop, Tag, TagPattern, Word};

use super::Lowering;
use crate::ir::{BlockId, Exit, Op, Routine, Test, Value, Var};
use crate::operations::DefinitionId;
use crate::source::Diagnostic;

pub(super) type Lowered<T = ()> = Result<T, Diagnostic>;

/// What happens to the value of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Continuation {
    /// It is put in `to`, if that is given, as the last thing before going to `next`.
    Value {
        to: Option<Var>,
        next: BlockId,
    },
    Test {
        then: BlockId,
        otherwise: BlockId,
    },
    Return,
}

pub(super) struct Builder<'a, 'b> {
    pub(super) program: &'a mut Lowering<'b>,
    pub(super) routine: Routine,
    /// The procedures being expanded in place, outermost first.
    pub(super) inlining: Vec<DefinitionId>,
    pub(super) site: u32,
    current: BlockId,
    reached: Vec<bool>,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub(super) fn new(program: &'a mut Lowering<'b>, routine: Routine) -> Self {
        let mut builder = Self { program, routine, inlining: Vec::new(), site: 0, current: 0, reached: Vec::new() };
        builder.new_entry();
        builder
    }

    pub(super) fn new_block(&mut self) -> BlockId {
        self.reached.push(false);
        self.routine.add_block(Vec::new(), Exit::Halt { stop: Stop::Error, report: Vec::new() }, self.site)
    }

    /// Begins a block that control can reach from outside.
    pub(super) fn new_entry(&mut self) {
        let block = self.new_block();
        self.routine.entries.push(block);
        self.enter(block);
    }

    /// Goes on in `block`, and says whether anything so far leads to it.
    pub(super) fn enter(&mut self, block: BlockId) -> bool {
        self.current = block;
        self.routine.blocks[block].site = self.site;
        self.reached[block]
    }

    pub(super) fn emit(&mut self, op: Op) {
        self.routine.blocks[self.current].ops.push(op);
    }

    pub(super) fn exit(&mut self, mut exit: Exit) {
        exit.each_successor(|block| self.reached[*block] = true);
        self.routine.blocks[self.current].exit = exit;
    }

    /// A new variable that holds `value` as it is now.
    pub(super) fn copy(&mut self, value: Value) -> Var {
        let to = self.routine.new_local();
        self.emit(Op::Move { to, from: value });
        to
    }

    /// Runs `lower` with a continuation that leads to a new block, and goes on there.
    pub(super) fn then(&mut self, to: Option<Var>, lower: impl FnOnce(&mut Self, Continuation) -> Lowered) -> Lowered {
        let next = self.new_block();
        lower(self, Continuation::Value { to, next })?;
        self.enter(next);
        Ok(())
    }

    pub(super) fn value_of(&mut self, lower: impl FnOnce(&mut Self, Continuation) -> Lowered) -> Lowered<Value> {
        let to = self.routine.new_local();
        self.then(Some(to), lower)?;
        Ok(to.into())
    }

    pub(super) fn deliver(&mut self, value: Value, continuation: Continuation) {
        match continuation {
            Continuation::Value { to, next } => {
                to.into_iter().for_each(|to| self.emit(Op::Move { to, from: value }));
                self.exit(Exit::Goto(next));
            }
            Continuation::Test { then, otherwise } => self.exit(match value {
                Value::Constant(constant) => Exit::Goto(if constant.tag() == Tag::FALSE { otherwise } else { then }),
                _ => Exit::Branch {
                    test: Test::Tag(value, TagPattern::exactly(Tag::FALSE)),
                    then: otherwise,
                    otherwise: then,
                },
            }),
            Continuation::Return => self.exit(Exit::Return(Some(value))),
        }
    }

    /// Emits an operation that has a result, straight into the variable that wants it.
    pub(super) fn produce(&mut self, continuation: Continuation, op: impl FnOnce(Var) -> Op) {
        if let Continuation::Value { to: Some(to), next } = continuation {
            self.emit(op(to));
            return self.exit(Exit::Goto(next));
        }
        let to = self.routine.new_local();
        self.emit(op(to));
        self.deliver(to.into(), continuation);
    }

    pub(super) fn perform(&mut self, op: Op, continuation: Continuation) {
        self.emit(op);
        self.deliver(Word::UNSPECIFIED.into(), continuation);
    }

    /// The blocks that deliver true and false.
    pub(super) fn outcomes(&mut self, continuation: Continuation) -> (BlockId, BlockId) {
        if let Continuation::Test { then, otherwise } = continuation {
            return (then, otherwise);
        }
        let current = self.current;
        let [then, otherwise] = [Word::TRUE, Word::FALSE].map(|value| {
            let block = self.new_block();
            self.enter(block);
            self.deliver(value.into(), continuation);
            block
        });
        self.current = current;
        (then, otherwise)
    }

    pub(super) fn decide(&mut self, test: Test, continuation: Continuation) {
        let (then, otherwise) = self.outcomes(continuation);
        self.exit(Exit::Branch { test, then, otherwise });
    }

    /// The car and the cdr of `cell`.
    pub(super) fn load(&mut self, cell: Value) -> [Value; 2] {
        let (car, cdr) = (self.routine.new_local(), self.routine.new_local());
        self.emit(Op::Load { car, cdr, cell });
        [car.into(), cdr.into()]
    }

    pub(super) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        let to = self.routine.new_local();
        self.emit(Op::Cons { to, tag: Tag::PAIR, car, cdr });
        to.into()
    }
}
