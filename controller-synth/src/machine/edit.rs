//! Makes one machine out of another.

use super::{Block, Call, Expression, Kind, Machine, Name, Operand};
use crate::source::Span;

impl Machine {
    /// Replaces the blocks that `blocks` name. A new block goes after the one before it in `blocks`, or at the end.
    pub fn patch(&mut self, blocks: impl IntoIterator<Item = Block>) {
        let mut next = self.blocks.len();
        for block in blocks {
            match self.blocks.iter().position(|old| old.label_text() == block.label_text()) {
                Some(index) => {
                    self.blocks[index] = block;
                    next = index + 1;
                }
                None => {
                    self.blocks.insert(next, block);
                    next += 1;
                }
            }
        }
    }

    /// In the blocks with these labels, makes each `goto` to `old` go to `new`.
    pub fn redirect(&mut self, labels: &[&str], old: &str, new: &str) {
        let blocks =
            self.blocks.iter_mut().filter(|block| block.label_text().is_some_and(|label| labels.contains(&label)));
        for instruction in blocks.flat_map(|block| &mut block.instructions) {
            if let Kind::Goto(Operand::Label(target)) = &mut instruction.kind
                && &*target.text == old
            {
                *target = new.into();
            }
        }
    }

    /// Has a complaint about `label` point at `place`, wherever the instruction that names it has no place of its own.
    pub fn blame_uses_of(&mut self, label: &str, place: &Span) {
        let instructions = self.blocks.iter_mut().flat_map(|block| &mut block.instructions);
        let uses =
            instructions.flat_map(|instruction| names(&mut instruction.kind)).filter(|name| &*name.text == label);
        uses.filter(|name| name.span.file().is_none()).for_each(|name| name.span = place.clone());
    }

    /// Takes out blocks that a patch has left with no use.
    pub fn remove(&mut self, labels: &[&str]) {
        self.blocks.retain(|block| !block.label_text().is_some_and(|label| labels.contains(&label)));
    }
}

impl Block {
    /// With each register, label or operation that is the first of a pair changed to the second.
    pub fn renamed(mut self, pairs: &[(&str, &str)]) -> Self {
        let instructions = self.instructions.iter_mut().flat_map(|instruction| names(&mut instruction.kind));
        for name in self.label.iter_mut().chain(instructions) {
            if let Some(&(_, new)) = pairs.iter().find(|(old, _)| *old == &*name.text) {
                name.text = new.into();
            }
        }
        self
    }
}

/// The registers, the labels and the operation of an instruction.
fn names(kind: &mut Kind) -> impl Iterator<Item = &mut Name> {
    let (own, operation, operands): (_, _, &mut [Operand]) = match kind {
        Kind::Assign(name, Expression::Operand(operand)) => (Some(name), None, std::slice::from_mut(operand)),
        Kind::Assign(name, Expression::Call(Call { operation, operands })) => (Some(name), Some(operation), operands),
        Kind::Test(Call { operation, operands }) | Kind::Perform(Call { operation, operands }) => {
            (None, Some(operation), operands)
        }
        Kind::Goto(operand) => (None, None, std::slice::from_mut(operand)),
        Kind::Branch(name) | Kind::Save(name) | Kind::Restore(name) => (Some(name), None, &mut []),
    };
    own.into_iter().chain(operation).chain(operands.iter_mut().filter_map(|operand| match operand {
        Operand::Register(name) | Operand::Label(name) => Some(name),
        Operand::Constant(_) => None,
    }))
}
