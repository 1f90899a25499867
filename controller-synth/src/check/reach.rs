//! Which of a controller's blocks and instructions can ever run.

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::{Block, Instruction, Kind, Machine};
use crate::source::Diagnostic;

/// The instructions up to and including a block's first `goto`, and the rest.
fn split_at_goto(block: &Block) -> (&[Instruction], &[Instruction]) {
    let goto = block.instructions.iter().position(|instruction| matches!(instruction.kind, Kind::Goto(_)));
    block.instructions.split_at(goto.map_or(block.instructions.len(), |index| index + 1))
}

pub(super) fn after_goto(block: &Block) -> Option<Diagnostic> {
    let first = split_at_goto(block).1.first()?;
    Some(Diagnostic::warning(&first.span, "this instruction is unreachable: it follows a `goto`"))
}

/// The ways from block to block. A label that is put in a register counts as gone to.
pub(super) struct Reach<'a> {
    numbers: FxHashMap<&'a str, usize>,
    graph: DiGraphMap<usize, ()>,
    reached: FxHashSet<usize>,
}

impl<'a> Reach<'a> {
    /// `entry_labels` are reached by operations that fail.
    pub(super) fn new(machine: &'a Machine, entry_labels: &[&str]) -> Self {
        let numbers: FxHashMap<_, _> =
            machine.blocks.iter().zip(0..).filter_map(|(block, index)| Some((block.label_text()?, index))).collect();
        let mut graph = DiGraphMap::new();
        graph.add_node(0);
        graph.extend(entry_labels.iter().filter_map(|label| Some((0, *numbers.get(label)?))));
        for (index, block) in machine.blocks.iter().enumerate() {
            let (live, _) = split_at_goto(block);
            let named = live.iter().flat_map(Instruction::labels);
            graph.extend(named.filter_map(|label| Some((index, *numbers.get(&*label.text)?))));
            if !live.last().is_some_and(|last| matches!(last.kind, Kind::Goto(_))) {
                graph.add_edge(index, index + 1, ());
            }
        }
        let reached = Dfs::new(&graph, 0).iter(&graph).collect();
        Self { numbers, graph, reached }
    }

    pub(super) fn reaches(&self, label: &str) -> bool {
        self.numbers.get(label).is_some_and(|number| self.reached.contains(number))
    }

    /// Whether the first block goes, or falls, straight to the second.
    pub(super) fn leads(&self, from: &str, to: &str) -> bool {
        let ends = self.numbers.get(from).zip(self.numbers.get(to));
        ends.is_some_and(|(&from, &to)| self.graph.contains_edge(from, to))
    }
}
