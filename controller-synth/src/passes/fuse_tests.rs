//! Turns a chain of tests of one word's tag into a single dispatch: the book's `dispatch-on-type`.
//!
//! ```text
//! if exp is fixnum goto self           dispatch on exp:
//! if exp is symbol goto variable  =>     fixnum: self, symbol: variable,
//! if exp is pair goto form               pair: form, else: unknown
//! goto unknown
//! ```

use eceval_datapath::TagSet;

use super::tidy::tidy;
use crate::ir::{BlockId, Exit, Op, Routine, Test, Value};

/// A table costs logic, so a chain must be this long to get one.
const FEWEST_TESTS: usize = 3;
/// No chain of different tests is longer; a loop of them could be.
const MOST_TESTS: usize = 128;

/// Where some tags end up, and the sites that they pass on the way.
struct Arm {
    tags: TagSet,
    sites: Vec<Op>,
    target: BlockId,
}

pub(super) fn fuse_tests(routine: &mut Routine) {
    for id in routine.reverse_postorder() {
        let Exit::Branch { test: Test::Tag(on @ Value::Var(_), _), .. } = routine.blocks[id].exit else { continue };
        let mut chain = Chain { routine, on, arms: Vec::new(), tests: 0 };
        chain.split(id, TagSet::ALL, Vec::new());
        let Chain { mut arms, tests, .. } = chain;
        if tests < FEWEST_TESTS {
            continue;
        }
        arms.sort_by_key(|arm| arm.tags.iter().count());
        let site = routine.blocks[id].site;
        let edges = arms.into_iter().map(|arm| (arm.tags, routine.add_block(arm.sites, Exit::Goto(arm.target), site)));
        let mut arms: Vec<_> = edges.collect();
        if let Some((_, otherwise)) = arms.pop() {
            routine.blocks[id].exit = Exit::Dispatch { on, arms, otherwise };
        }
    }
    tidy(routine);
}

struct Chain<'a> {
    routine: &'a Routine,
    on: Value,
    arms: Vec<Arm>,
    tests: usize,
}

impl Chain<'_> {
    /// The tags that `block` ends by testing for, and where it then goes.
    fn test(&self, block: BlockId) -> Option<(TagSet, BlockId, BlockId)> {
        match self.routine.blocks[block].exit {
            Exit::Branch { test: Test::Tag(value, pattern), then, otherwise } if value == self.on => {
                Some((pattern.tags()?, then, otherwise))
            }
            _ => None,
        }
    }

    fn split(&mut self, block: BlockId, tags: TagSet, sites: Vec<Op>) {
        if let Some((matching, then, otherwise)) = self.test(block) {
            self.tests += 1;
            self.follow(then, tags & matching, sites.clone());
            self.follow(otherwise, tags & !matching, sites);
        }
    }

    fn follow(&mut self, mut block: BlockId, tags: TagSet, mut sites: Vec<Op>) {
        if tags.is_empty() {
            return;
        }
        // An edge that only notes its branch instruction may stand between two tests.
        if let Exit::Goto(next) = self.routine.blocks[block].exit
            && self.routine.blocks[block].is_idle()
        {
            sites.extend(self.routine.blocks[block].ops.iter().cloned());
            block = next;
        }
        let here = &self.routine.blocks[block];
        if here.is_idle() && self.test(block).is_some() && self.tests < MOST_TESTS {
            sites.extend(here.ops.iter().cloned());
            return self.split(block, tags, sites);
        }
        match self.arms.iter_mut().find(|arm| arm.target == block && arm.sites == sites) {
            Some(arm) => arm.tags = arm.tags | tags,
            None => self.arms.push(Arm { tags, sites, target: block }),
        }
    }
}
