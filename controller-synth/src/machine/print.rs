//! A machine in the book's notation. The text reads back to the same machine.

use std::fmt::{self, Display, Formatter};

use super::{Block, Call, Expression, Instruction, Kind, Machine, Name, Operand};
use crate::source::Datum;

impl Display for Name {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Datum::symbol(&self.text).fmt(out)
    }
}

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Operand::Register(name) => write!(out, "(reg {name})"),
            Operand::Constant(datum) => write!(out, "(const {datum})"),
            Operand::Label(name) => write!(out, "(label {name})"),
        }
    }
}

impl Display for Call {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "(op {})", self.operation)?;
        self.operands.iter().try_for_each(|operand| write!(out, " {operand}"))
    }
}

impl Display for Instruction {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.kind {
            Kind::Assign(register, Expression::Operand(operand)) => write!(out, "(assign {register} {operand})"),
            Kind::Assign(register, Expression::Call(call)) => write!(out, "(assign {register} {call})"),
            Kind::Test(call) => write!(out, "(test {call})"),
            Kind::Branch(label) => write!(out, "(branch (label {label}))"),
            Kind::Goto(place) => write!(out, "(goto {place})"),
            Kind::Save(register) => write!(out, "(save {register})"),
            Kind::Restore(register) => write!(out, "(restore {register})"),
            Kind::Perform(call) => write!(out, "(perform {call})"),
        }
    }
}

impl Display for Machine {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let is_pasted = self.is_pasted_evaluator();
        match self.evaluator.as_ref().filter(|_| !is_pasted).map(|evaluator| &evaluator.library) {
            Some(None) => writeln!(out, "(evaluator)")?,
            Some(Some(library)) => writeln!(out, "(evaluator {library})")?,
            None => {}
        }
        self.definitions.iter().try_for_each(|definition| writeln!(out, "{definition}"))?;
        let registers = Datum::list(self.register_names().iter().map(|name| Datum::symbol(name)));
        write!(out, "(define the-machine\n  (make-machine\n   '{registers}\n   (list")?;
        self.table.iter().try_for_each(|(name, value)| write!(out, "\n    (list '{name} {value})"))?;
        write!(out, ")\n   '(")?;
        self.blocks.iter().try_for_each(|block| block.fmt(out))?;
        writeln!(out, ")))")?;
        for (name, value) in &self.first_values {
            writeln!(out, "(set-register-contents! the-machine '{name} {value})")?;
        }
        if is_pasted {
            writeln!(out, "(start the-machine)")?;
        }
        // A machine file has no way to give a collector, so this is a comment.
        if let Some(collector) = &self.collector {
            write!(out, "\n#| The collector. A patch can replace its blocks.\n")?;
            collector.controller.blocks.iter().try_for_each(|block| block.fmt(out))?;
            writeln!(out, "\n|#")?;
        }
        Ok(())
    }
}

/// Each line has its line break before it.
impl Display for Block {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.label.iter().try_for_each(|label| write!(out, "\n{label}"))?;
        self.instructions.iter().try_for_each(|instruction| write!(out, "\n  {instruction}"))
    }
}
