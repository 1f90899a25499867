//! The order in which a reader wants the microprogram, which is not that of its addresses.

use std::collections::HashMap;

use eceval_datapath::{Address, Design, Next};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

/// Label by label as the controller has them, and then the routines. Within each, a word stands before those that it
/// leads to, except round a loop.
pub(super) fn reading_order(design: &Design) -> Vec<Address> {
    let notes = |address: Address| &design.notes[address as usize];
    let owner = |address| (notes(address).in_controller, notes(address).routine.as_str());
    let addresses = 0..design.words.len() as Address;

    let mut graph = DiGraphMap::<Address, ()>::new();
    for address in addresses.clone() {
        graph.add_node(address);
        let stays =
            |&next: &Address| addresses.contains(&next) && owner(next) == owner(address) && !notes(next).is_entry;
        graph.extend(successors(design, address).into_iter().filter(stays).map(|next| (address, next)));
    }

    // A search finishes a word after all that it leads to, so each search's finds are taken backwards.
    let (mut search, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
    let (entries, others): (Vec<_>, Vec<_>) = addresses.clone().partition(|&address| notes(address).is_entry);
    for root in entries.into_iter().chain(others) {
        search.move_to(root);
        let finished: Vec<_> = std::iter::from_fn(|| search.next(&graph)).collect();
        order.extend(finished.into_iter().rev());
    }

    let mut ranks = HashMap::new();
    for owner in design.sites.iter().map(|site| (true, site.block.as_str())).chain(addresses.map(owner)) {
        let rank = ranks.len();
        ranks.entry(owner).or_insert(rank);
    }
    order.sort_by_key(|&address| ranks[&owner(address)]);
    order
}

/// The words that can run next in the same routine.
fn successors(design: &Design, address: Address) -> Vec<Address> {
    match design.words[address as usize].next {
        Next::Jump(target) | Next::JumpToA { otherwise: target } => vec![target],
        Next::Branch { target, .. } => vec![address + 1, target],
        Next::Call(_) | Next::CallA => vec![address + 1],
        Next::Dispatch { table, otherwise, .. } => {
            design.tables[usize::from(table)].arms.iter().map(|&(_, target)| target).chain([otherwise]).collect()
        }
        Next::Return | Next::Halt(_) => Vec::new(),
    }
}
