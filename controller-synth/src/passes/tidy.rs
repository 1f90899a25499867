//! Skips empty blocks, joins straight runs of blocks, and drops those that cannot be reached.
//!
//! ```text
//! b0: a <- b; goto b1
//! b1: goto b3            =>     b0: a <- b; b <- t; return
//! b2: halt
//! b3: b <- t; return
//! ```

use crate::ir::{Block, BlockId, Exit, Routine};

pub(super) fn tidy(routine: &mut Routine) {
    skip_empty(routine);
    drop_unreachable(routine);
    join_runs(routine);
    drop_unreachable(routine);
}

fn skip_empty(routine: &mut Routine) {
    let mut destination: Vec<BlockId> = (0..routine.blocks.len()).collect();
    let find = |destination: &[BlockId], mut block: BlockId| {
        while destination[block] != block {
            block = destination[block];
        }
        block
    };
    for (id, block) in routine.blocks.iter().enumerate() {
        if let (Exit::Goto(next), true) = (&block.exit, block.ops.is_empty()) {
            destination[id] = find(&destination, *next);
        }
    }
    for block in &mut routine.blocks {
        block.exit.each_successor(|next| *next = find(&destination, *next));
        if let Exit::Branch { then, otherwise, .. } = block.exit
            && then == otherwise
        {
            block.exit = Exit::Goto(then);
        }
    }
}

fn join_runs(routine: &mut Routine) {
    let predecessors = routine.predecessor_counts();
    for id in routine.reverse_postorder() {
        while let Exit::Goto(next) = routine.blocks[id].exit
            && predecessors[next] == 1
            && next != id
        {
            let spent = Block { ops: Vec::new(), exit: Exit::Return(None), site: 0 };
            let Block { ops, exit, .. } = std::mem::replace(&mut routine.blocks[next], spent);
            routine.blocks[id].ops.extend(ops);
            routine.blocks[id].exit = exit;
        }
    }
}

fn drop_unreachable(routine: &mut Routine) {
    let mut reached = vec![false; routine.blocks.len()];
    let mut work = routine.entries.clone();
    while let Some(block) = work.pop() {
        if !std::mem::replace(&mut reached[block], true) {
            routine.blocks[block].exit.each_successor(|next| work.push(*next));
        }
    }
    let numbers = reached.iter().scan(0, |count, &kept| Some(std::mem::replace(count, *count + usize::from(kept))));
    let numbers: Vec<BlockId> = numbers.collect();
    let mut kept = reached.iter();
    routine.blocks.retain(|_| kept.next() == Some(&true));
    routine.blocks.iter_mut().for_each(|block| block.exit.each_successor(|next| *next = numbers[*next]));
    routine.entries.iter_mut().for_each(|entry| *entry = numbers[*entry]);
}
