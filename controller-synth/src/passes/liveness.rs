//! Which variables may still be read. Registers always may; this is about locals and the memory's output.

use smallvec::SmallVec;

use crate::ir::{BlockId, Exit, Op, Routine, Value, Var};

/// Few variables are live at once, so a short list beats a bit set as wide as the routine.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Live(SmallVec<[Var; 8]>);

impl Live {
    pub(crate) fn contains(&self, var: Var) -> bool {
        matches!(var, Var::Register(_)) || self.0.binary_search(&var).is_ok()
    }

    pub(crate) fn locals(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter_map(|var| if let Var::Local(local) = var { Some(*local) } else { None })
    }

    fn add(&mut self, value: Value) {
        if let Value::Var(var @ (Var::Local(_) | Var::Car | Var::Cdr)) = value
            && let Err(place) = self.0.binary_search(&var)
        {
            self.0.insert(place, var);
        }
    }

    /// Whether nothing would miss `op`, given what is live after it.
    pub(crate) fn ignores(&self, op: &Op) -> bool {
        match *op {
            Op::Move { to, from } => from == Value::Var(to) || !self.contains(to),
            Op::Compute { to, .. } => !self.contains(to),
            Op::Load { car, cdr, .. } => !self.contains(car) && !self.contains(cdr),
            Op::Read(_) => !self.contains(Var::Car) && !self.contains(Var::Cdr),
            _ => false,
        }
    }

    /// From what is live after `op` to what is live before it.
    pub(crate) fn step_back(&mut self, op: &Op) {
        if !self.ignores(op) {
            let writes = op.writes();
            self.0.retain(|var| !writes.contains(var));
            op.uses().into_iter().for_each(|value| self.add(value));
        }
    }
}

pub(crate) struct Liveness {
    at_start: Vec<Live>,
}

impl Liveness {
    pub(crate) fn new(routine: &Routine) -> Self {
        let mut liveness = Self { at_start: vec![Live::default(); routine.blocks.len()] };
        let order = routine.reverse_postorder();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in order.iter().rev() {
                let mut live = liveness.after_ops(routine, block);
                routine.blocks[block].ops.iter().rev().for_each(|op| live.step_back(op));
                changed |= live != liveness.at_start[block];
                liveness.at_start[block] = live;
            }
        }
        liveness
    }

    pub(crate) fn at_start(&self, block: BlockId) -> &Live {
        &self.at_start[block]
    }

    /// What is live between a block's last operation and its exit.
    pub(crate) fn after_ops(&self, routine: &Routine, block: BlockId) -> Live {
        let exit = &routine.blocks[block].exit;
        let mut live = Live::default();
        for next in exit.successors() {
            self.at_start[next].0.iter().for_each(|&var| live.add(var.into()));
        }
        if let Exit::Return(_) = exit {
            (0..routine.preserved).for_each(|index| live.add(Var::Local(index).into()));
        }
        exit.uses().into_iter().for_each(|value| live.add(value));
        live
    }
}
