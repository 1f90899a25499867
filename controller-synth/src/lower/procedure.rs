//! Calls of top-level procedures: expanded in place when small, and else micro-subroutines.

use std::rc::Rc;

use eceval_datapath::{Role, Word};

use super::builder::{Builder, Continuation, Lowered};
use super::constants::Place;
use super::expression::Frame;
use super::{Lowering, Origin};
use crate::ir::{Callee, Exit, Op, Routine, RoutineId, Value};
use crate::operations::{Body, DefinitionId, Layer, Procedure, Target, expand};
use crate::source::{Datum, Diagnostic, Form, Span};

/// A user's procedure with no more nodes than this is expanded in place. The library says so itself.
const SMALL: usize = 16;
/// How deep users' procedures are expanded within each other; deeper ones are called.
const DEEPEST_INLINING: usize = 4;

/// Lowers a micro-subroutine. An error is recorded, and leaves a routine that halts.
pub(super) fn lower(program: &mut Lowering, origin: Origin) -> Routine {
    let mut builder = Builder::new(program, Routine::default());
    if let Err(error) = builder.subroutine(origin) {
        builder.program.errors.push(error);
    }
    builder.routine
}

impl Lowering<'_> {
    pub(super) fn tree(&mut self, id: DefinitionId) -> Lowered<Rc<Procedure>> {
        if let Some(tree) = self.trees.get(&id) {
            return Ok(tree.clone());
        }
        let definition = self.library.definition(id);
        let named = self.library.lookup(&definition.name, definition.layer);
        let own_name =
            matches!(named, Some(Target::Definition { id: found, .. }) if found == id).then_some(&*definition.name);
        let tree = Rc::new(match &definition.body {
            Body::Procedure { parameters, forms, .. } => expand(own_name, parameters, forms, definition.layer)?,
            Body::Value(value) | Body::Variable(value) => {
                expand(None, &Datum::list([]), std::slice::from_ref(value), definition.layer)?
            }
            Body::Unusable(reason) => return Err(reason.clone()),
            _ => return Err(Diagnostic::error(&definition.span, format!("`{}` has no code", definition.name))),
        });
        self.trees.insert(id, tree.clone());
        Ok(tree)
    }
}

impl Builder<'_, '_> {
    fn subroutine(&mut self, origin: Origin) -> Lowered {
        let (id, helper) = match origin {
            Origin::Helper(id, helper) => (id, helper),
            Origin::Initializer(id) => (id, 0),
            Origin::Entry(id, helper) => return self.entry(id, helper),
            Origin::Controller | Origin::Collector => {
                return Err(Diagnostic::internal("the run-time library calls a controller that the machine lacks"));
            }
        };
        let definition = self.program.library.definition(id);
        self.routine.span = definition.span.clone();
        if let Body::Procedure { hot, never_returns, inline, .. } = definition.body {
            self.routine.hot = hot || inline || definition.layer == Layer::User;
            self.routine.never_returns = never_returns && helper == 0;
        }
        let tree = self.program.tree(id)?;
        self.inlining.push(id);
        let mut frame = Frame::new(id, &tree);
        if origin != Origin::Initializer(id) {
            return self.subroutine_body(&mut frame, helper);
        }
        let value = self.value_of(|this, next| this.expand_helper(&mut frame, 0, Vec::new(), next))?;
        let (Place::Cell(cell) | Place::Constant(cell)) = self.program.place(id)?;
        self.perform(Op::WriteCar { cell: Value::Constant(cell), value }, Continuation::Return);
        Ok(())
    }

    pub(super) fn call_library(
        &mut self,
        name: &str,
        operands: Vec<Value>,
        span: &Span,
        continuation: Continuation,
    ) -> Lowered {
        let id = self.program.definition(name)?;
        self.call(Target::Definition { id, blame: None }, name, operands, span, continuation)
    }

    /// `name` is what the caller wrote.
    pub(super) fn call(
        &mut self,
        target: Target,
        name: &str,
        mut operands: Vec<Value>,
        span: &Span,
        continuation: Continuation,
    ) -> Lowered {
        let library = self.program.library;
        let Some(arity) = library.arity(target) else {
            return self.call_value(target, name, operands, span, continuation);
        };
        arity.check(name, operands.len(), span)?;
        let (id, blame) = match target {
            Target::Intrinsic(intrinsic) => return self.intrinsic(intrinsic, "", operands, span, continuation),
            Target::Definition { id, blame } => (id, blame),
        };
        if let Some((blame, register)) = blame.zip(library.blame_register.as_deref()) {
            let (to, symbol) = (self.program.register(register, Role::Hidden), self.program.symbol(blame));
            self.emit(Op::Move { to, from: Value::Constant(symbol) });
        }
        let definition = library.definition(id);
        let (inline, never_returns) = match &definition.body {
            Body::Fold { combine, unit, .. } => return self.fold(combine, unit, operands, span, continuation),
            Body::Chain { compare } => return self.chain(compare, operands, span, continuation),
            Body::Procedure { inline, never_returns, .. } => (*inline, *never_returns),
            _ => (false, false),
        };
        if arity.more {
            self.gather_rest(&mut operands, arity.least);
        }
        let tree = self.program.tree(id)?;
        let small = definition.layer == Layer::User && tree.size <= SMALL && self.inlining.len() < DEEPEST_INLINING;
        if (inline || small) && !tree.helpers[0].is_subroutine && !self.inlining.contains(&id) {
            self.inlining.push(id);
            self.expand_helper(&mut Frame::new(id, &tree), 0, operands, continuation)?;
            self.inlining.pop();
            return Ok(());
        }
        let routine = self.program.routine(Origin::Helper(id, 0));
        self.call_routine(routine, operands, if never_returns { Continuation::Return } else { continuation });
        Ok(())
    }

    pub(super) fn call_routine(&mut self, routine: RoutineId, arguments: Vec<Value>, continuation: Continuation) {
        match continuation {
            Continuation::Return => self.exit(Exit::TailCall { routine, arguments }),
            _ => self.produce(continuation, |to| Op::Call { callee: Callee::Direct(routine), arguments, to: Some(to) }),
        }
    }

    /// Replaces all but the first `fixed` operands with a list of them.
    pub(super) fn gather_rest(&mut self, operands: &mut Vec<Value>, fixed: usize) {
        let rest =
            operands.split_off(fixed).into_iter().rev().fold(Word::NULL.into(), |rest, item| self.cons(item, rest));
        operands.push(rest);
    }

    fn fold(
        &mut self,
        combine: &str,
        unit: &Datum,
        mut operands: Vec<Value>,
        span: &Span,
        continuation: Continuation,
    ) -> Lowered {
        if operands.len() < 2 {
            let unit = match (&unit.form, operands.first()) {
                (Form::Boolean(false), Some(&only)) => only,
                _ => Value::Constant(self.program.constant(unit)?),
            };
            operands.insert(0, unit);
        }
        let [mut total, ref middle @ .., last] = operands[..] else {
            self.deliver(operands[0], continuation);
            return Ok(());
        };
        for &operand in middle {
            total = self.value_of(|this, next| this.call_library(combine, vec![total, operand], span, next))?;
        }
        self.call_library(combine, vec![total, last], span, continuation)
    }

    fn chain(&mut self, compare: &str, operands: Vec<Value>, span: &Span, continuation: Continuation) -> Lowered {
        if let [only] = operands[..] {
            self.then(None, |this, next| this.call_library(compare, vec![only, only], span, next))?;
            self.deliver(Word::TRUE.into(), continuation);
            return Ok(());
        }
        let (holds, otherwise) = self.outcomes(continuation);
        for pair in operands.windows(2) {
            let then = self.new_block();
            self.call_library(compare, pair.to_vec(), span, Continuation::Test { then, otherwise })?;
            self.enter(then);
        }
        self.exit(Exit::Goto(holds));
        Ok(())
    }
}
