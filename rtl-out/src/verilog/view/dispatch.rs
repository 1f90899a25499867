//! The dispatch tables: as `case` statements, and as four levels of four-input gates.

use eceval_datapath::{Address, DispatchTable, Tag, TagSet};

use super::tree::{Gate, Tree};
use super::{View, comment};

const ROW_TAGS: u8 = 16;

/// The arms of one table for the tags that share their high bits.
pub(in crate::verilog) struct Row {
    pub(in crate::verilog) name: String,
    /// The low bits of a tag, as a pattern of `casez`.
    pub(in crate::verilog) arms: Vec<(String, Address)>,
    pub(in crate::verilog) is_full: bool,
}

impl Row {
    fn new(name: String, table: &DispatchTable, high: u8) -> Self {
        let target = |low: u8| {
            let arm = table.arms.iter().find(|(tags, _)| tags.contains(Tag(high * ROW_TAGS + low)));
            arm.map(|&(_, target)| target)
        };
        match target(0).filter(|&first| (1..ROW_TAGS).all(|low| target(low) == Some(first))) {
            Some(only) => Self { name, arms: vec![("????".into(), only)], is_full: true },
            None => {
                let arms = (0..ROW_TAGS).filter_map(|low| Some((format!("{low:04b}"), target(low)?))).collect();
                Self { name, arms, is_full: false }
            }
        }
    }
}

/// The tags of one table that go to one place.
pub(in crate::verilog) struct Arm {
    pub(in crate::verilog) patterns: String,
    pub(in crate::verilog) names: String,
    pub(in crate::verilog) target: Address,
}

impl View<'_> {
    /// The arms of each table. The fixnums' row of tags is one pattern of `casez`.
    pub(in crate::verilog) fn plain_tables(&self) -> Vec<Vec<Arm>> {
        let arm = |tags: TagSet, target| {
            let has_fixnums = TagSet::FIXNUM.is_within(tags);
            let is_listed = |tag: &Tag| !has_fixnums || !TagSet::FIXNUM.contains(*tag);
            let listed = tags.iter().filter(is_listed).map(|tag| format!("7'h{:02x}", tag.0));
            let patterns: Vec<_> = has_fixnums.then(|| "7'h0?".to_owned()).into_iter().chain(listed).collect();
            let names: Vec<_> = tags.iter().filter_map(|tag| self.design.tag_names.get(&tag).cloned()).collect();
            Arm { patterns: patterns.join(", "), names: comment(&names.join(", ")), target }
        };
        let arms = |table: &DispatchTable| table.arms.iter().map(|&(tags, target)| arm(tags, target)).collect();
        self.design.tables.iter().map(arms).collect()
    }

    /// The rows that have any arm, and the gates that choose among them.
    pub(in crate::verilog) fn dispatch(&self) -> (Vec<Row>, Tree) {
        let mut tree = Tree::new("arm".into(), self.next_bits() + 1);
        let (mut rows, mut terms) = (Vec::new(), Vec::new());
        for (index, table) in self.design.tables.iter().enumerate() {
            for high in 0..128 / ROW_TAGS {
                let name = format!("table{index}_row{high}");
                let row = Row::new(format!("in_{name}"), table, high);
                if row.arms.is_empty() {
                    continue;
                }
                let targets = row.arms.iter().map(|&(_, target)| self.placed_address(target));
                let ones = targets.fold(1 << self.next_bits(), |ones, target| ones | target);
                terms.push(tree.term(&name, ones, format!("tables_i[{index}] && tag_i[6:4] == 3'd{high}")));
                tree.gates.push(Gate { name, value: row.name.clone() });
                rows.push(row);
            }
        }
        tree.parts = tree.collect(["two_rows", "eight_rows"], &terms).into_iter().map(|part| part.value).collect();
        (rows, tree)
    }
}
