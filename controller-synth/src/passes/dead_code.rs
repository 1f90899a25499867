//! Drops operations whose results nothing reads.
//!
//! ```text
//! v0, v1 <- load exp
//! v2 <- v0 + 1           =>     val <- exp
//! val <- exp
//! ```

use super::Liveness;
use crate::ir::{Op, Routine};

pub(super) fn dead_code(routine: &mut Routine) {
    let liveness = Liveness::new(routine);
    for id in 0..routine.blocks.len() {
        let mut live = liveness.after_ops(routine, id);
        let ops = &mut routine.blocks[id].ops;
        ops.reverse();
        ops.retain_mut(|op| {
            if let Op::Call { to, .. } = op {
                *to = to.filter(|&to| live.contains(to));
            }
            let needed = !live.ignores(op);
            live.step_back(op);
            needed
        });
        ops.reverse();
    }
}
