//! Lowers a controller's instructions, with their operations expanded in place or called.

use std::sync::Arc;

use eceval_datapath::{Access, Role, Site, Stop};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::{Builder, Continuation, Lowered};
use crate::ir::{BlockId, Constant, Entrance, EntranceId, Exit, Op, Routine, RoutineId, START, Value, Var};
use crate::machine::{Call, Collector, Expression, Instruction, Kind, Machine, Name, Operand};
use crate::operations::Layer;
use crate::source::{Datum, Diagnostic};

/// Lowers the controller of `machine` as routine `id`. With `collector`, it is that one's, and returns at its end.
pub(super) fn lower(
    program: &mut Lowering,
    id: RoutineId,
    machine: &Machine,
    collector: Option<&Collector>,
) -> Routine {
    let taken = machine.instructions().flat_map(Instruction::labels_taken).map(|name| name.text.clone());
    let resumed = program.options.conventions.entry_labels.iter().filter(|label| machine.has_label(label));
    let mut entered = Vec::new();
    let mut entrances = FxHashMap::default();
    for label in taken.chain(resumed.map(|&label| label.into())) {
        entrances.entry(label.clone()).or_insert_with(|| {
            entered.push(label.clone());
            program.entrances.push(Entrance { label: Some(label), routine: id, entry: entered.len() });
            program.entrances.len() - 1
        });
    }

    let watches = |name: &&str| machine.uses_operation(name) && !machine.defines(name);
    let is_watched = collector.is_none() && program.options.conventions.watching_operations.iter().any(watches);
    let flag = (is_watched || needs_flag(machine)).then(|| program.register("flag", Role::Hidden));
    let in_text = machine.instructions().map(|instruction| &instruction.span).find(|span| span.file().is_some());
    let (span, never_returns) = (in_text.cloned().unwrap_or_default(), collector.is_none());
    let routine = Routine { span, is_controller: true, hot: true, never_returns, ..Routine::default() };
    let mut builder = Builder::new(program, routine);
    let labels = machine.blocks.iter().filter_map(|block| block.label.as_ref());
    let blocks = labels.map(|label| (label.text.clone(), builder.new_block())).collect();
    let mut controller = Controller { builder, collector, blocks, entrances, flag, is_watched, block: "start".into() };
    controller.lower(machine);
    for label in entered {
        controller.builder.new_entry();
        controller.builder.exit(Exit::Goto(controller.blocks[&label]));
    }
    controller.builder.routine
}

/// The book's `flag` is a register only if some branch is apart from its test.
fn needs_flag(machine: &Machine) -> bool {
    machine.blocks.iter().any(|block| {
        let kinds = || block.instructions.iter().map(|instruction| &instruction.kind);
        let previous = std::iter::once(None).chain(kinds().map(Some));
        kinds().zip(previous).any(|pair| matches!(pair.0, Kind::Branch(_)) && !matches!(pair.1, Some(Kind::Test(_))))
    })
}

struct Controller<'a, 'b> {
    builder: Builder<'a, 'b>,
    collector: Option<&'a Collector>,
    blocks: FxHashMap<Arc<str>, BlockId>,
    entrances: FxHashMap<Arc<str>, EntranceId>,
    flag: Option<Var>,
    /// Whether the library is told of each label and instruction.
    is_watched: bool,
    /// The label that the present instruction stands under.
    block: Arc<str>,
}

impl Controller<'_, '_> {
    fn lower(&mut self, machine: &Machine) {
        if let Some(flag) = self.flag {
            self.builder.emit(Op::Move { to: flag, from: eceval_datapath::Word::FALSE.into() });
        }
        for block in &machine.blocks {
            if let Some(label) = &block.label {
                self.builder.exit(Exit::Goto(self.blocks[&label.text]));
                self.block = label.text.clone();
                self.builder.site = self.builder.program.sites.len() as u32;
                self.builder.enter(self.blocks[&label.text]);
                self.mark(label.to_string(), None);
            }
            let mut instructions = block.instructions.iter().peekable();
            while let Some(instruction) = instructions.next() {
                self.mark(instruction.to_string(), Some(instruction));
                let fuses = self.flag.is_none() && matches!(instruction.kind, Kind::Test(_));
                let branch = instructions.next_if(|next| fuses && matches!(next.kind, Kind::Branch(_)));
                if let Err(error) = self.instruction(instruction, branch) {
                    self.builder.program.errors.push(error);
                    self.builder.inlining.clear();
                }
            }
        }
        self.builder.exit(match (self.collector, &machine.evaluator) {
            (Some(_), _) => Exit::Return(None),
            (None, Some(_)) => Exit::Resume(START),
            (None, None) => Exit::Halt { stop: Stop::Done, report: Vec::new() },
        });
    }

    fn site(&mut self, text: String, instruction: Option<&Instruction>) -> Op {
        let operation = instruction.and_then(Instruction::call).map(|call| call.operation.text.to_string());
        self.builder.site = self.builder.program.sites.len() as u32;
        let (is_label, in_collector) = (instruction.is_none(), self.collector.is_some());
        self.builder.program.sites.push(Site {
            text,
            is_label,
            in_collector,
            block: self.block.to_string(),
            operation,
        });
        Op::Site(self.builder.site)
    }

    fn mark(&mut self, text: String, instruction: Option<&Instruction>) {
        let statement = Datum::string(&text);
        let site = self.site(text, instruction);
        self.builder.emit(site);
        if self.is_watched {
            let noted = self.note(&statement, instruction.is_some());
            self.builder.program.errors.extend(noted.err());
        }
    }

    fn note(&mut self, statement: &Datum, is_instruction: bool) -> Lowered {
        let text = Value::Constant(self.builder.program.literal(statement, Layer::Library)?);
        let operands = vec![text, eceval_datapath::Word::boolean(is_instruction).into()];
        self.builder.then(None, |it, next| it.call_library("note-statement", operands, &statement.span, next))
    }

    fn register(&mut self, name: &Name) -> Var {
        self.builder
            .program
            .register(&name.text, if self.collector.is_some() { Role::Collector } else { Role::Machine })
    }

    fn read(&mut self, register: &Name) -> Lowered<Value> {
        match self.collector.and_then(|collector| collector.wired(register)) {
            Some(wired) => self.builder.value_of(|it, next| it.call_library(wired.read, vec![], &register.span, next)),
            None => Ok(self.register(register).into()),
        }
    }

    /// Gives `register` the value that `lower` delivers, and goes on at `next`.
    fn assign(
        &mut self,
        register: &Name,
        next: BlockId,
        lower: impl FnOnce(&mut Self, Continuation) -> Lowered,
    ) -> Lowered {
        let Some(wired) = self.collector.and_then(|collector| collector.wired(register)) else {
            let to = Some(self.register(register));
            return lower(self, Continuation::Value { to, next });
        };
        let (value, write) = (self.builder.routine.new_local(), self.builder.new_block());
        lower(self, Continuation::Value { to: Some(value), next: write })?;
        self.builder.enter(write);
        self.builder.call_library(
            wired.write,
            vec![value.into()],
            &register.span,
            Continuation::Value { to: None, next },
        )
    }

    fn operand(&mut self, operand: &Operand) -> Lowered<Value> {
        Ok(match operand {
            Operand::Register(name) => self.read(name)?,
            Operand::Constant(datum) => Value::Constant(self.builder.program.literal(datum, Layer::User)?),
            Operand::Label(name) => Value::Constant(Constant::Label(self.entrances[&name.text])),
        })
    }

    fn call(&mut self, call: &Call, continuation: Continuation) -> Lowered {
        let Name { text, span } = &call.operation;
        let operands = call.operands.iter().map(|operand| self.operand(operand)).collect::<Lowered<_>>()?;
        let target = self.builder.program.library.operation(text, self.collector.is_some());
        let target = target.ok_or_else(|| Diagnostic::error(span, format!("unknown operation `{text}`")))?;
        self.builder.call(target, text, operands, span, continuation)
    }

    /// `branch` is the instruction that follows a test and is lowered with it.
    fn instruction(&mut self, instruction: &Instruction, branch: Option<&Instruction>) -> Lowered {
        let next = self.builder.new_block();
        let into = |to| Continuation::Value { to, next };
        match (&instruction.kind, branch.zip(branch.and_then(Instruction::target))) {
            (Kind::Test(call), Some((branch, label))) => {
                let (then, otherwise) = (self.builder.new_block(), self.builder.new_block());
                self.call(call, Continuation::Test { then, otherwise })?;
                let site = self.site(branch.to_string(), Some(branch));
                for (outcome, target) in [(then, self.blocks[&label.text]), (otherwise, next)] {
                    self.builder.enter(outcome);
                    self.builder.emit(site.clone());
                    self.builder.exit(Exit::Goto(target));
                }
            }
            (Kind::Test(call), None) => self.call(call, into(self.flag))?,
            (Kind::Branch(label), _) => {
                let flag = self.flag.map_or(eceval_datapath::Word::FALSE.into(), Value::Var);
                self.builder.deliver(flag, Continuation::Test { then: self.blocks[&label.text], otherwise: next });
            }
            (Kind::Perform(call), _) => self.call(call, into(None))?,
            (Kind::Assign(register, Expression::Call(call)), _) => {
                self.assign(register, next, |this, continuation| this.call(call, continuation))?;
            }
            (Kind::Assign(register, Expression::Operand(operand)), _) => {
                self.assign(register, next, |this, continuation| {
                    this.operand(operand).map(|value| this.builder.deliver(value, continuation))
                })?;
            }
            (Kind::Goto(Operand::Label(label)), _) => self.builder.exit(Exit::Goto(self.blocks[&label.text])),
            (Kind::Goto(operand), _) => {
                let (label, otherwise) = (self.operand(operand)?, self.builder.new_block());
                self.builder.exit(Exit::JumpTo { label, otherwise });
                self.builder.enter(otherwise);
                self.builder.call_library("on-bad-label", vec![label], &instruction.span, into(None))?;
            }
            (Kind::Save(register), _) => {
                let a = self.register(register).into();
                self.builder.perform(Op::Push { access: Access::Save, a, b: None }, into(None));
            }
            (Kind::Restore(register), _) => {
                let continuation = into(Some(self.register(register)));
                self.builder.emit(Op::Pop);
                self.builder.deliver(Var::Car.into(), continuation);
            }
        }
        self.builder.enter(next);
        Ok(())
    }
}
