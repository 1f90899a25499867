//! Places in a program at which a word can start, and the ways from one to the next.

use crate::ir::{Block, BlockId, EntranceId, Exit, Op, Program, Routine, RoutineId};
use crate::passes::Liveness;

/// How many unfinished operations a word looks past.
pub(super) const WINDOW: usize = 8;

/// How much of a block has been carried out. Words take operations out of order, so there may be gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Done {
    /// All before this index.
    pub(super) first_open: usize,
    /// Bit `n` is set if the operation at `first_open + n` is done as well.
    beyond: u64,
}

impl Done {
    pub(super) fn add(&mut self, index: usize) {
        self.beyond |= 1 << (index - self.first_open);
        let run = self.beyond.trailing_ones();
        self.first_open += run as usize;
        self.beyond = self.beyond.checked_shr(run).unwrap_or(0);
    }

    /// The first unfinished operation at or after `from`, if it is within reach.
    pub(super) fn next_open(self, from: usize, block: &Block) -> Option<(usize, &Op)> {
        let reach = from.max(self.first_open)..block.ops.len().min(self.first_open + u64::BITS as usize);
        let mut open = reach.filter(|index| self.beyond >> (index - self.first_open) & 1 == 0);
        open.next().map(|index| (index, &block.ops[index]))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) routine: RoutineId,
    pub(super) block: BlockId,
    pub(super) done: Done,
    /// What is done of the next block, if this one only jumps to it.
    pub(super) done_ahead: Done,
}

impl Point {
    pub(super) fn start(routine: RoutineId, block: BlockId) -> Self {
        Self { routine, block, done: Done::default(), done_ahead: Done::default() }
    }
}

/// A program, with what the scheduler asks about it again and again.
pub(super) struct Map<'a> {
    pub(super) program: &'a Program,
    liveness: Vec<Liveness>,
    predecessors: Vec<Vec<usize>>,
}

impl<'a> Map<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let liveness = program.routines.iter().map(Liveness::new).collect();
        let predecessors = program.routines.iter().map(Routine::predecessor_counts).collect();
        Self { program, liveness, predecessors }
    }

    pub(super) fn routine(&self, point: Point) -> &'a Routine {
        &self.program.routines[point.routine]
    }

    pub(super) fn block(&self, point: Point) -> &'a Block {
        &self.routine(point).blocks[point.block]
    }

    pub(super) fn liveness(&self, point: Point) -> &Liveness {
        &self.liveness[point.routine]
    }

    /// Whether more than one edge leads to its block.
    pub(super) fn is_join(&self, point: Point) -> bool {
        self.predecessors[point.routine][point.block] > 1
    }

    pub(super) fn is_at_exit(&self, point: Point) -> bool {
        point.done.first_open == self.block(point).ops.len()
    }

    pub(super) fn entry(&self, routine: RoutineId) -> Point {
        Point::start(routine, self.program.routines[routine].entries[0])
    }

    pub(super) fn entrance(&self, id: EntranceId) -> Point {
        let entrance = &self.program.entrances[id];
        Point::start(entrance.routine, self.program.routines[entrance.routine].entries[entrance.entry])
    }

    /// Where the exit of its block leads, if that is always the same place.
    pub(super) fn jump_target(&self, point: Point) -> Option<Point> {
        match self.block(point).exit {
            Exit::Goto(next) => Some(Point { done: point.done_ahead, ..Point::start(point.routine, next) }),
            Exit::TailCall { routine, .. } => Some(self.entry(routine)),
            Exit::Resume(entrance) => Some(self.entrance(entrance)),
            Exit::Branch { .. } | Exit::Dispatch { .. } | Exit::JumpTo { .. } | Exit::Call { .. } => None,
            Exit::Return(_) | Exit::Halt { .. } => None,
        }
    }

    /// The first point from here on at which there is more to do than to jump.
    pub(super) fn past_jumps(&self, mut point: Point) -> Point {
        let mut seen = Vec::new();
        while self.is_at_exit(point)
            && !seen.contains(&point)
            && let Some(next) = self.jump_target(point)
        {
            seen.push(point);
            point = next;
        }
        point
    }
}
