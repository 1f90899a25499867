//! The `%` procedures in which the library bottoms out. Each is one micro-operation and checks nothing.

use eceval_datapath::{Access, Function, Role, Stop, Tag, TagPattern, Word};

use super::Origin;
use super::builder::{Builder, Continuation, Lowered};
use crate::ir::{Callee, Exit, Op, START, Test, Value, Var};
use crate::source::{Diagnostic, Span};

fn test(name: &str, a: Value, b: Value) -> Option<Test> {
    Some(match name {
        "%eq?" => Test::Equal(a, b),
        "%<" => Test::Less(a, b),
        "%fixnums?" => Test::Fixnums(a, b),
        "%sum-fits?" => Test::Fits(Function::Add, a, b),
        "%difference-fits?" => Test::Fits(Function::Subtract, a, b),
        _ => return None,
    })
}

impl Builder<'_, '_> {
    /// Whether the first operand is a quoted name: of a tag, a port, a command, a register or a label.
    pub(super) fn takes_name(intrinsic: &str) -> bool {
        matches!(intrinsic, "%is?" | "%make" | "%as" | "%in" | "%do" | "%register" | "%set-register!" | "%goto")
    }

    pub(super) fn intrinsic(
        &mut self,
        name: &str,
        which: &str,
        operands: Vec<Value>,
        span: &Span,
        next: Continuation,
    ) -> Lowered {
        let done = match Self::takes_name(name) {
            true => self.named_intrinsic(name, which, &operands, next),
            false => self.plain_intrinsic(name, &operands, next),
        };
        done.ok_or_else(|| {
            Diagnostic::error(span, format!("cannot compile `{name} {which}` with {} operands", operands.len()))
        })
    }

    fn plain_intrinsic(&mut self, name: &str, operands: &[Value], next: Continuation) -> Option<()> {
        match (name, operands) {
            ("%car" | "%cdr", &[cell]) => {
                let half = self.load(cell)[usize::from(name == "%cdr")];
                self.deliver(half, next);
            }
            ("%prefetch", &[cell]) => self.perform(Op::Prefetch(cell), next),
            ("%set-car!", &[cell, value]) => self.perform(Op::WriteCar { cell, value }, next),
            ("%set-cdr!", &[cell, value]) => self.perform(Op::WriteCdr { cell, value }, next),
            ("%cons", &[car, cdr]) => self.produce(next, |to| Op::Cons { to, tag: Tag::PAIR, car, cdr }),
            ("%not", &[value]) => self.decide(Test::Tag(value, TagPattern::exactly(Tag::FALSE)), next),
            ("%flip-mark", &[a]) => {
                self.produce(next, |to| Op::Compute { to, function: Function::Xor, a, b: Word::MARK.into() })
            }
            ("%push", &[a]) => self.perform(Op::Push { access: Access::Push, a, b: None }, next),
            ("%push", &[a, b]) => self.perform(Op::Push { access: Access::PushBoth, a, b: Some(b) }, next),
            ("%pop", []) => {
                self.emit(Op::Pop);
                let car = self.copy(Var::Car.into());
                self.deliver(car.into(), next);
            }
            // Meaningful only straight after `%pop`.
            ("%popped-cdr", []) => {
                let cdr = self.copy(Var::Cdr.into());
                self.deliver(cdr.into(), next);
            }
            ("%push-registers", []) => self.perform(Op::PushRegisters, next),
            ("%pop-registers", []) => self.perform(Op::PopRegisters, next),
            ("%clear-registers", []) => {
                let machine = self.program.registers.iter().filter(|register| register.role == Role::Machine).count();
                (0..machine).for_each(|index| {
                    self.emit(Op::Move { to: Var::Register(index as u16), from: Word::UNASSIGNED.into() })
                });
                self.deliver(Word::UNSPECIFIED.into(), next);
            }
            ("%call", &[address, ref arguments @ ..]) => {
                self.produce(next, |to| Op::Call {
                    callee: Callee::Indirect(address),
                    arguments: arguments.to_vec(),
                    to: Some(to),
                });
            }
            ("%restart", []) => self.exit(Exit::Resume(START)),
            ("%run-collector", []) => {
                let collector = self.program.routine(Origin::Collector);
                self.call_routine(collector, Vec::new(), next);
            }
            ("%halt", []) => self.exit(Exit::Halt { stop: Stop::Done, report: Vec::new() }),
            ("%fault", report) => self.exit(Exit::Halt { stop: Stop::Error, report: report.to_vec() }),
            (_, &[a, b]) => match Function::of_intrinsic(name) {
                Some(function) => self.produce(next, |to| Op::Compute { to, function, a, b }),
                None => self.decide(test(name, a, b)?, next),
            },
            _ => return None,
        }
        Some(())
    }

    fn named_intrinsic(&mut self, name: &str, which: &str, operands: &[Value], next: Continuation) -> Option<()> {
        let tag = self.program.library.tag(which);
        match (name, operands) {
            ("%is?", &[value]) => {
                let family = TagPattern::NAMED.iter().find(|(_, known)| *known == which).map(|(pattern, _)| *pattern);
                self.decide(Test::Tag(value, family.or(tag.map(TagPattern::exactly))?), next);
            }
            ("%make", &[car, cdr]) => {
                let tag = tag?;
                self.produce(next, |to| Op::Cons { to, tag, car, cdr });
            }
            ("%as", &[a]) => {
                let b = Word::new(tag?, 0).into();
                self.produce(next, |to| Op::Compute { to, function: Function::Retag, a, b });
            }
            ("%in", []) => {
                let port = self.program.library.units.port(which)?;
                self.produce(next, |to| Op::Input { to, port });
            }
            ("%do", _) => {
                let command = self.program.library.units.command(which)?;
                let mut operands = operands.iter().copied();
                let a = if command.reads_a() { Some(operands.next()?) } else { None };
                let b = if command.reads_b() { Some(operands.next()?) } else { None };
                self.perform(Op::Command { command, a, b }, next);
            }
            ("%register", []) => {
                let register = self.program.register(which, Role::Machine);
                let value = self.copy(register.into());
                self.deliver(value.into(), next);
            }
            ("%set-register!", &[from]) => {
                let to = self.program.register(which, Role::Machine);
                self.perform(Op::Move { to, from }, next);
            }
            ("%goto", []) => {
                let (entrance, _) = self.program.labels().find(|&(_, label)| label == which)?;
                self.exit(Exit::Resume(entrance));
            }
            _ => return None,
        }
        Some(())
    }
}
