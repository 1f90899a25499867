//! The IR as text, for `show ir` and for the compiler's own complaints. docs/compiler.md describes the notation.

use std::fmt::{self, Display, Formatter};

use eceval_datapath::{Access, Function, Stop, Tag, TagPattern, TagSet, Word, character_literal, symbol_literal};

use super::{Callee, Constant, EntranceId, Exit, Level, Op, Program, RoutineId, Test, Value, Var};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (place, id) in self.present().enumerate() {
            let routine = &self.routines[id];
            let parameters: Vec<_> = match self.level {
                Level::Allocated => (0..).take(routine.parameters.len()).map(Var::Local).collect(),
                Level::Lowered | Level::Legal => routine.parameters.clone(),
            };
            let parameters = self.values_text(parameters.into_iter().map(Value::Var));
            writeln!(out, "{}routine {}({parameters})", if place == 0 { "" } else { "\n" }, self.routine_text(id))?;
            for number in routine.reverse_postorder() {
                let block = &routine.blocks[number];
                writeln!(out, "  b{number}:{}", if routine.entries.contains(&number) { "  ; entry" } else { "" })?;
                block.ops.iter().try_for_each(|op| writeln!(out, "    {}", self.op_text(op)))?;
                writeln!(out, "    {}", self.exit_text(&block.exit))?;
            }
        }
        Ok(())
    }
}

impl Program {
    pub(crate) fn op_text(&self, op: &Op) -> String {
        let (var, value) = (|var: Var| self.value_text(var.into()), |value: Value| self.value_text(value));
        let operands = || self.values_text(op.uses());
        match *op {
            Op::Site(site) => format!("; {}", self.sites.get(site as usize).map_or("?", |site| &site.text)),
            Op::Move { to, from } => format!("{} <- {}", var(to), value(from)),
            Op::Compute { to, function, a, b } => format!("{} <- {}", var(to), self.function_text(function, a, b)),
            Op::Load { car, cdr, cell } => format!("{}, {} <- load {}", var(car), var(cdr), value(cell)),
            Op::Read(cell) => format!("read {}", value(cell)),
            Op::Prefetch(cell) => format!("prefetch {}", value(cell)),
            Op::WriteCar { cell, value: new } => format!("car[{}] <- {}", value(cell), value(new)),
            Op::WriteCdr { cell, value: new } => format!("cdr[{}] <- {}", value(cell), value(new)),
            Op::Cons { to, tag, .. } => format!("{} <- new {} {}", var(to), self.tag_text(tag), operands()),
            Op::Push { access: Access::Save, .. } => format!("save {}", operands()),
            Op::Push { .. } => format!("push {}", operands()),
            Op::Pop => "pop".into(),
            Op::Input { to, port } => format!("{} <- port {}", var(to), port.name()),
            Op::Command { command, .. } => format!("{} {}", command.name(), operands()).trim_end().to_owned(),
            Op::Call { callee, ref arguments, to } => {
                let result = to.map(|to| format!("{} <- ", var(to))).unwrap_or_default();
                format!("{result}call {}", self.call_text(callee, arguments))
            }
            Op::PushRegisters => "push the registers".into(),
            Op::PopRegisters => "pop the registers".into(),
        }
    }

    pub(crate) fn exit_text(&self, exit: &Exit) -> String {
        match *exit {
            Exit::Goto(next) => format!("goto b{next}"),
            Exit::Branch { test, then, otherwise } => {
                format!("if {} goto b{then} else b{otherwise}", self.test_text(test))
            }
            Exit::Dispatch { on, ref arms, otherwise } => {
                let arms = arms.iter().map(|&(tags, next)| format!("\n      {} -> b{next}", self.tags_text(tags)));
                format!("dispatch on {}{}\n      else -> b{otherwise}", self.value_text(on), arms.collect::<String>())
            }
            Exit::JumpTo { label, otherwise } => format!("goto [{}] else b{otherwise}", self.value_text(label)),
            Exit::Call { callee, ref arguments, then } => {
                format!("call {} then b{then}", self.call_text(callee, arguments))
            }
            Exit::TailCall { routine, ref arguments } => {
                format!("jump to {}", self.call_text(Callee::Direct(routine), arguments))
            }
            Exit::Return(None) => "return".into(),
            Exit::Return(Some(value)) => format!("return {}", self.value_text(value)),
            Exit::Resume(entrance) => format!("resume at {}", self.entrance_text(entrance)),
            Exit::Halt { stop: Stop::Error, .. } => format!("fail {}", self.values_text(exit.uses())).trim_end().into(),
            Exit::Halt { stop: Stop::Done | Stop::Idle, .. } => "halt".into(),
        }
    }

    fn test_text(&self, test: Test) -> String {
        let value = |value| self.value_text(value);
        match test {
            Test::Tag(tested, pattern) => {
                let family = TagPattern::NAMED.iter().find(|(known, _)| *known == pattern);
                let name = family.map_or_else(|| self.tag_text(Tag(pattern.want)), |(_, name)| (*name).to_owned());
                format!("{} is {name}", value(tested))
            }
            Test::Equal(a, b) => format!("{} = {}", value(a), value(b)),
            Test::Less(a, b) => format!("{} < {}", value(a), value(b)),
            Test::Fixnums(a, b) => format!("{}, {} are fixnums", value(a), value(b)),
            Test::Fits(function, a, b) => format!("{} fits", self.function_text(function, a, b)),
        }
    }

    fn function_text(&self, function: Function, a: Value, b: Value) -> String {
        let sign = function.operation().map_or("?", |operation| operation.sign);
        format!("{} {sign} {}", self.value_text(a), self.value_text(b))
    }

    fn call_text(&self, callee: Callee, arguments: &[Value]) -> String {
        let callee = match callee {
            Callee::Direct(routine) => self.routine_text(routine),
            Callee::Indirect(address) => format!("[{}]", self.value_text(address)),
        };
        format!("{callee}({})", self.values_text(arguments.iter().copied()))
    }

    fn values_text(&self, values: impl IntoIterator<Item = Value>) -> String {
        values.into_iter().map(|value| self.value_text(value)).collect::<Vec<_>>().join(", ")
    }

    fn value_text(&self, value: Value) -> String {
        match value {
            Value::Var(Var::Register(index)) => {
                self.registers.get(usize::from(index)).map_or("?".into(), |register| symbol_literal(&register.name))
            }
            Value::Var(Var::Car) => "mem.car".into(),
            Value::Var(Var::Cdr) => "mem.cdr".into(),
            Value::Var(Var::Local(index)) if self.level == Level::Allocated => format!("t{index}"),
            Value::Var(Var::Local(index)) => format!("v{index}"),
            Value::Constant(Constant::Word(word)) => self.word_text(word),
            Value::Constant(Constant::Cell(tag, cell)) => {
                self.statics.literal(tag, cell).unwrap_or_else(|| format!("#<{} {}>", self.tag_text(tag), cell.0))
            }
            Value::Constant(Constant::Label(entrance)) => format!("#<label {}>", self.entrance_text(entrance)),
            Value::Constant(Constant::Entry(_, routine)) => format!("#<routine {}>", self.routine_text(routine)),
            Value::Constant(Constant::Layout(index)) => {
                format!("#<{}>", self.statics.layout_names.get(index).map_or("?", |name| name))
            }
        }
    }

    fn word_text(&self, word: Word) -> String {
        match word.tag() {
            _ if word == Word::MARK => "mark".into(),
            _ if word.is_fixnum() => word.signed().to_string(),
            Tag::NULL => "()".into(),
            Tag::FALSE => "#f".into(),
            Tag::TRUE => "#t".into(),
            Tag::CHAR if let Some(character) = char::from_u32(word.datum()) => character_literal(character),
            tag if word.datum() == 0 => format!("#<{}>", self.tag_text(tag)),
            tag => format!("#<{} {}>", self.tag_text(tag), word.datum()),
        }
    }

    fn tags_text(&self, tags: TagSet) -> String {
        tags.iter().filter_map(|tag| self.tag_names.get(&tag).cloned()).collect::<Vec<_>>().join(" ")
    }

    fn tag_text(&self, tag: Tag) -> String {
        self.tag_names.get(&tag).cloned().unwrap_or_else(|| format!("tag-{:02x}", tag.0))
    }

    fn routine_text(&self, routine: RoutineId) -> String {
        self.routines.get(routine).map_or("?".into(), |routine| symbol_literal(&routine.name))
    }

    fn entrance_text(&self, entrance: EntranceId) -> String {
        let label = self.entrances.get(entrance).map(|entrance| entrance.label.as_deref());
        label.map_or("?".into(), |label| label.map_or("the start".into(), symbol_literal))
    }
}
