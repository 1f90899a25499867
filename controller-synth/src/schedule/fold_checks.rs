//! Lets the word that makes a test also do harmless work from beyond it. Above all, a cell is read in the cycle that
//! checks the tag of its pointer.
//!
//! ```text
//! unless exp is pair goto fail          read exp; unless exp is pair goto fail
//! read exp                       =>     val <- mem.car
//! val <- mem.car
//! ```
//!
//! If the test goes the other way, the work was done for nothing. So it must not be seen, nor change what that way
//! needs.

use eceval_datapath::Function;

use super::point::{Map, Point, WINDOW};
use super::word::{Open, may_pass};
use crate::ir::{BlockId, Exit, Op, Var};

/// Adds to `word` from the blocks that its test leads to, and notes in `ways` what is then done of each.
pub(super) fn fold_checks(map: &Map, word: &mut Open, ways: &mut [Point]) {
    // A read saves a cycle for sure, so reads have first claim on the buses.
    take_from_each(map, word, ways, is_read);
    // A dispatch takes nothing else, since each set of words that it can lead to needs a table of its own.
    if ways.len() <= 2 {
        take_from_each(map, word, ways, is_harmless);
    }
}

fn is_read(op: &Op) -> bool {
    matches!(op, Op::Read(_))
}

/// Whatever their operands, these give valid words.
fn is_harmless(op: &Op) -> bool {
    is_read(op)
        || matches!(op, Op::Move { to: Var::Local(_), .. })
        || matches!(op, Op::Compute { to: Var::Local(_), function: Function::Add | Function::Subtract, .. })
}

fn take_from_each(map: &Map, word: &mut Open, ways: &mut [Point], is_wanted: fn(&Op) -> bool) {
    let blocks: Vec<_> = ways.iter().map(|way| way.block).collect();
    for way in ways {
        let others: Vec<_> = blocks.iter().copied().filter(|&other| other != way.block).collect();
        // The way often leads through a block that only notes the branch instruction.
        let only_notes = map.block(*way).is_idle() && matches!(map.block(*way).exit, Exit::Goto(_));
        match map.jump_target(*way).filter(|_| only_notes) {
            Some(mut beyond) => {
                take(map, word, &mut beyond, &others, is_wanted);
                way.done_ahead = beyond.done;
            }
            None => take(map, word, way, &others, is_wanted),
        }
    }
}

fn take(map: &Map, word: &mut Open, way: &mut Point, other_ways: &[BlockId], is_wanted: fn(&Op) -> bool) {
    let block = map.block(*way);
    let fails = matches!(block.exit, Exit::TailCall { routine, .. } if map.program.routines[routine].never_returns);
    // To start a join part-way takes words of its own, which cold code is not worth.
    if fails || map.is_join(*way) && !map.routine(*way).hot {
        return;
    }
    let liveness = map.liveness(*way);
    let is_spare = |var| other_ways.iter().all(|&other| !liveness.at_start(other).contains(var));

    let (before, mut from) = (way.done, 0);
    let mut passed: Vec<&Op> = Vec::new();
    while passed.iter().filter(|op| !op.is_site()).count() < WINDOW
        && let Some((index, op)) = before.next_open(from, block)
    {
        from = index + 1;
        let is_safe = is_wanted(op) && op.writes().into_iter().all(is_spare);
        if is_safe && passed.iter().all(|earlier| may_pass(op, earlier)) && word.add(op) {
            way.done.add(index);
        } else {
            passed.push(op);
        }
    }
}
