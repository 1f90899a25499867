//! Lowers the syntax tree of one procedure.

use eceval_datapath::{Role, Word};

use super::Origin;
use super::builder::{Builder, Continuation, Lowered};
use super::constants::Place;
use crate::check::unknown_name;
use crate::ir::{BlockId, Exit, Op, Value, Var};
use crate::operations::{Arity, Body, DefinitionId, Expr, GlobalName, HelperId, Layer, Procedure, Target, VariableId};
use crate::source::{Diagnostic, Span};

/// Helpers are expanded at each call, so a small text could otherwise ask for a vast routine.
const MOST_BLOCKS: usize = 1_000_000;

/// One expansion of a top-level procedure.
pub(super) struct Frame<'t> {
    pub(super) definition: DefinitionId,
    pub(super) tree: &'t Procedure,
    /// The value of each variable, or the cell that holds it.
    pub(super) bindings: Vec<Value>,
    instances: Vec<Instance>,
}

/// A helper that has been expanded. Another call with the same continuation is a jump to it.
struct Instance {
    helper: HelperId,
    continuation: Continuation,
    block: BlockId,
    parameters: Vec<Var>,
}

impl<'t> Frame<'t> {
    pub(super) fn new(definition: DefinitionId, tree: &'t Procedure) -> Self {
        Self { definition, tree, bindings: vec![Word::UNASSIGNED.into(); tree.variables.len()], instances: Vec::new() }
    }
}

impl<'b> Builder<'_, 'b> {
    /// Lowers `helper` as the whole of the routine.
    pub(super) fn subroutine_body(&mut self, frame: &mut Frame, helper: HelperId) -> Lowered {
        let own = &frame.tree.helpers[helper];
        let operands = own.parameters.iter().map(|_| self.routine.new_local()).collect::<Vec<_>>();
        self.routine.parameters.clone_from(&operands);
        for &variable in &own.captured {
            let parameter = self.routine.new_local();
            self.routine.parameters.push(parameter);
            frame.bindings[variable] = parameter.into();
        }
        self.expand_helper(frame, helper, operands.into_iter().map(Value::Var).collect(), Continuation::Return)
    }

    pub(super) fn expand_helper(
        &mut self,
        frame: &mut Frame,
        id: HelperId,
        mut operands: Vec<Value>,
        continuation: Continuation,
    ) -> Lowered {
        let helper = &frame.tree.helpers[id];
        if self.routine.blocks.len() > MOST_BLOCKS {
            let span = &self.program.library.definition(frame.definition).span;
            return Err(Diagnostic::error(span, "this operation is too large once its helpers are expanded"));
        }
        if helper.reentered {
            let parameters: Vec<_> = operands.iter().map(|&operand| self.copy(operand)).collect();
            let block = self.new_block();
            self.exit(Exit::Goto(block));
            self.enter(block);
            operands = parameters.iter().copied().map(Value::Var).collect();
            frame.instances.push(Instance { helper: id, continuation, block, parameters });
        }
        for (&variable, operand) in helper.parameters.iter().zip(operands) {
            self.bind(frame, variable, operand);
        }
        self.lower(frame, &helper.body, continuation)
    }

    fn bind(&mut self, frame: &mut Frame, id: VariableId, value: Value) {
        let variable = &frame.tree.variables[id];
        frame.bindings[id] = match (variable.boxed, variable.assigned) {
            (true, _) => self.cons(value, Word::NULL.into()),
            (false, true) => self.copy(value).into(),
            (false, false) => value,
        };
    }

    fn value(&mut self, frame: &mut Frame, expr: &Expr) -> Lowered<Value> {
        Ok(match expr {
            Expr::Unspecified => Word::UNSPECIFIED.into(),
            Expr::Literal(datum, layer) => Value::Constant(self.program.literal(datum, *layer)?),
            Expr::Static(form) => Value::Constant(self.program.constant(form)?),
            Expr::Variable(id) => match (&frame.tree.variables[*id], frame.bindings[*id]) {
                (variable, cell) if variable.boxed => self.load(cell)[0],
                (variable, value) if variable.assigned => self.copy(value).into(),
                (_, value) => value,
            },
            Expr::Global(name) => match self.global(name)? {
                Global::Register(register) => self.copy(register.into()).into(),
                Global::Place(place) => self.fetch(place),
            },
            Expr::Closure(helper) => self.closure(frame, *helper),
            _ => return self.value_of(|this, next| this.lower(frame, expr, next)),
        })
    }

    pub(super) fn fetch(&mut self, place: Place) -> Value {
        match place {
            Place::Constant(constant) => Value::Constant(constant),
            Place::Cell(cell) => self.load(Value::Constant(cell))[0],
        }
    }

    fn values(&mut self, frame: &mut Frame, exprs: &[Expr]) -> Lowered<Vec<Value>> {
        exprs.iter().map(|expr| self.value(frame, expr)).collect()
    }

    fn lower(&mut self, frame: &mut Frame, expr: &Expr, continuation: Continuation) -> Lowered {
        match expr {
            Expr::Unspecified
            | Expr::Literal(..)
            | Expr::Static(_)
            | Expr::Variable(_)
            | Expr::Global(_)
            | Expr::Closure(_) => {
                let value = self.value(frame, expr)?;
                self.deliver(value, continuation);
            }
            Expr::Declare(variable) => {
                if frame.tree.variables[*variable].hoisted {
                    self.bind(frame, *variable, Word::UNASSIGNED.into());
                }
                self.deliver(Word::UNSPECIFIED.into(), continuation);
            }
            Expr::Bind(variable, value) if !frame.tree.variables[*variable].hoisted => {
                let value = self.value(frame, value)?;
                self.bind(frame, *variable, value);
                self.deliver(Word::UNSPECIFIED.into(), continuation);
            }
            Expr::Bind(variable, value) | Expr::Set(variable, value) => {
                let value = self.value(frame, value)?;
                match frame.bindings[*variable] {
                    cell if frame.tree.variables[*variable].boxed => {
                        self.perform(Op::WriteCar { cell, value }, continuation)
                    }
                    Value::Var(to) => self.perform(Op::Move { to, from: value }, continuation),
                    Value::Constant(_) => self.deliver(Word::UNSPECIFIED.into(), continuation),
                }
            }
            Expr::SetGlobal(name, value) => {
                let value = self.value(frame, value)?;
                let op = match self.global(name)? {
                    Global::Register(to) => Op::Move { to, from: value },
                    Global::Place(Place::Cell(cell)) => Op::WriteCar { cell: Value::Constant(cell), value },
                    Global::Place(Place::Constant(_)) => {
                        return Err(Diagnostic::error(
                            &name.span,
                            format!("`{}` is built in and cannot be assigned", name.text),
                        ));
                    }
                };
                self.perform(op, continuation);
            }
            Expr::If(parts) => {
                let (then, otherwise) = (self.new_block(), self.new_block());
                self.lower(frame, &parts[0], Continuation::Test { then, otherwise })?;
                self.lower_in(then, frame, &parts[1], continuation)?;
                self.lower_in(otherwise, frame, &parts[2], continuation)?;
            }
            Expr::Or(parts) => {
                let otherwise = self.new_block();
                if let Continuation::Test { then, .. } = continuation {
                    self.lower(frame, &parts[0], Continuation::Test { then, otherwise })?;
                } else {
                    let (value, then) = (self.value(frame, &parts[0])?, self.new_block());
                    self.deliver(value, Continuation::Test { then, otherwise });
                    self.enter(then);
                    self.deliver(value, continuation);
                }
                self.lower_in(otherwise, frame, &parts[1], continuation)?;
            }
            Expr::Sequence(steps) => {
                let (last, before) = steps.split_last().unwrap_or((&Expr::Unspecified, &[]));
                before.iter().try_for_each(|step| self.then(None, |this, next| this.lower(frame, step, next)))?;
                self.lower(frame, last, continuation)?;
            }
            Expr::CallHelper(helper, operands, span) => {
                let operands = self.values(frame, operands)?;
                self.call_helper(frame, *helper, operands, span, continuation)?;
            }
            Expr::Call(name, operands) => self.call_global(frame, name, operands, continuation)?,
        }
        Ok(())
    }

    /// Leaves out code that a constant test has ruled out: it may name what this library lacks.
    fn lower_in(&mut self, block: BlockId, frame: &mut Frame, expr: &Expr, continuation: Continuation) -> Lowered {
        if self.enter(block) { self.lower(frame, expr, continuation) } else { Ok(()) }
    }

    fn call_helper(
        &mut self,
        frame: &mut Frame,
        id: HelperId,
        mut operands: Vec<Value>,
        span: &Span,
        continuation: Continuation,
    ) -> Lowered {
        let helper = &frame.tree.helpers[id];
        let arity = Arity { least: helper.parameters.len() - usize::from(helper.has_rest), more: helper.has_rest };
        arity.check(&helper.name, operands.len(), span)?;
        if helper.has_rest {
            self.gather_rest(&mut operands, arity.least);
        }
        if let Some(instance) =
            frame.instances.iter().find(|known| known.helper == id && known.continuation == continuation)
        {
            // An operand may be one of the parameters, so all are read before any is written.
            let copies: Vec<_> = operands.into_iter().map(|operand| self.copy(operand)).collect();
            instance
                .parameters
                .iter()
                .zip(copies)
                .for_each(|(&to, from)| self.emit(Op::Move { to, from: from.into() }));
            self.exit(Exit::Goto(instance.block));
        } else if helper.is_subroutine {
            operands.extend(helper.captured.iter().map(|&variable| frame.bindings[variable]));
            let routine = self.program.routine(Origin::Helper(frame.definition, id));
            self.call_routine(routine, operands, continuation);
        } else {
            self.expand_helper(frame, id, operands, continuation)?;
        }
        Ok(())
    }

    fn call_global(
        &mut self,
        frame: &mut Frame,
        name: &GlobalName,
        operands: &[Expr],
        continuation: Continuation,
    ) -> Lowered {
        match (self.target(name)?, operands) {
            (Target::Intrinsic("%not"), [operand]) => {
                let (then, otherwise) = self.outcomes(continuation);
                self.lower(frame, operand, Continuation::Test { then: otherwise, otherwise: then })
            }
            (Target::Intrinsic(intrinsic), [Expr::Literal(which, _), rest @ ..]) if Self::takes_name(intrinsic) => {
                let rest = self.values(frame, rest)?;
                self.intrinsic(intrinsic, which.as_symbol().unwrap_or_default(), rest, &name.span, continuation)
            }
            (target, _) => {
                let operands = self.values(frame, operands)?;
                self.call(target, &name.text, operands, &name.span, continuation)
            }
        }
    }

    fn target<'n>(&self, name: &'n GlobalName) -> Lowered<Target<'n>>
    where
        'b: 'n,
    {
        let library = self.program.library;
        if name.layer == Layer::Library && name.text.starts_with('%') {
            return Ok(Target::Intrinsic(&name.text));
        }
        library.lookup(&name.text, name.layer).ok_or_else(|| unknown_name(library, &name.text, &name.span, "name"))
    }

    fn global(&mut self, name: &GlobalName) -> Lowered<Global> {
        let library = self.program.library;
        match library.lookup(&name.text, name.layer) {
            Some(Target::Definition { id, .. }) if matches!(library.definition(id).body, Body::Register) => {
                Ok(Global::Register(self.program.register(&name.text, Role::Hidden)))
            }
            _ => self.program.named(name).map(Global::Place),
        }
    }
}

enum Global {
    Register(Var),
    Place(Place),
}
