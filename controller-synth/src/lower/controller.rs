//! Lowers the controller's instructions, with their operations expanded in place or called.

use std::sync::Arc;

use eceval_datapath::{Access, Role, Site, Stop};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::{Builder, Continuation, Lowered};
use crate::ir::{BlockId, Constant, Exit, Op, Routine, Value, Var};
use crate::machine::{Call, Expression, Instruction, Kind, Machine, Name, Operand};
use crate::operations::Layer;
use crate::source::Diagnostic;

pub(super) fn lower(program: &mut Lowering, machine: &Machine) -> (Routine, Vec<Site>) {
    let taken = machine.instructions().flat_map(Instruction::labels_taken).map(|name| name.text.clone());
    let resumed = program.options.entry_labels.iter().filter(|label| machine.has_label(label));
    let mut entries = FxHashMap::default();
    for label in taken.chain(resumed.map(|label| label.as_str().into())) {
        entries.entry(label.clone()).or_insert_with(|| {
            program.entry_labels.push(label);
            program.entry_labels.len()
        });
    }
    let flag = needs_flag(machine).then(|| program.register("flag", Role::Hidden));
    let routine = Routine { name: "controller".into(), hot: true, never_returns: true, ..Routine::default() };
    let mut builder = Builder::new(program, routine);
    let labels = machine.blocks.iter().filter_map(|block| block.label.as_ref());
    let blocks = labels.map(|label| (label.text.clone(), builder.new_block())).collect();
    let mut controller = Controller { builder, blocks, entries, flag, sites: Vec::new(), block: "start".into() };
    controller.lower(machine);
    (controller.builder.routine, controller.sites)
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
    blocks: FxHashMap<Arc<str>, BlockId>,
    entries: FxHashMap<Arc<str>, usize>,
    flag: Option<Var>,
    sites: Vec<Site>,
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
                self.builder.site = self.sites.len() as u32;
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
        let end = if machine.evaluator.is_some() {
            Exit::Resume(0)
        } else {
            Exit::Halt { stop: Stop::Done, report: Vec::new() }
        };
        self.builder.exit(end);
        for label in self.builder.program.entry_labels.clone() {
            self.builder.new_entry();
            self.builder.exit(Exit::Goto(self.blocks[&label]));
        }
    }

    fn site(&mut self, text: String, instruction: Option<&Instruction>) -> Op {
        let operation = instruction.and_then(Instruction::call).map(|call| call.operation.text.to_string());
        self.builder.site = self.sites.len() as u32;
        self.sites.push(Site { text, is_label: instruction.is_none(), block: self.block.to_string(), operation });
        Op::Site(self.builder.site)
    }

    fn mark(&mut self, text: String, instruction: Option<&Instruction>) {
        let site = self.site(text, instruction);
        self.builder.emit(site);
    }

    fn register(&mut self, name: &Name) -> Var {
        self.builder.program.register(&name.text, Role::Machine)
    }

    fn operand(&mut self, operand: &Operand) -> Lowered<Value> {
        Ok(match operand {
            Operand::Register(name) => self.register(name).into(),
            Operand::Constant(datum) => Value::Constant(self.builder.program.literal(datum, Layer::User)?),
            Operand::Label(name) => Value::Constant(Constant::Label(self.entries[&name.text])),
        })
    }

    fn call(&mut self, call: &Call, continuation: Continuation) -> Lowered {
        let Name { text, span } = &call.operation;
        let operands = call.operands.iter().map(|operand| self.operand(operand)).collect::<Lowered<_>>()?;
        let target = self.builder.program.library.operation(text);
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
            (Kind::Assign(register, value), _) => {
                let continuation = into(Some(self.register(register)));
                match value {
                    Expression::Call(call) => self.call(call, continuation)?,
                    Expression::Operand(operand) => {
                        let value = self.operand(operand)?;
                        self.builder.deliver(value, continuation);
                    }
                }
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
