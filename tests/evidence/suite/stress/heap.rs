//! Checks the heap from outside, just after a collection.

use eceval_datapath::{Design, Tag, Word};
use eceval_sim::{Engine, Model, State};

/// A pointer past the end of any RAM here.
const POISON: Word = Word(0x7fff_dead);

/// Every word that can be reached must be sound. Every cell that cannot is then overwritten, so that a pointer which
/// the collector missed leads to nonsense rather than to a good old copy.
pub(crate) fn check_and_poison(design: &Design, model: &mut Model) -> Result<(), String> {
    let mut state = State::default();
    model.observe(&mut state);
    let heap = design.memory.heap_start..design.memory.cells;
    let image = design.image.start..design.image.start + design.image.cells.len() as u32;
    let roots = design.registers.iter().zip(state.registers).filter(|(register, _)| register.role.is_root());
    let mut pending: Vec<_> = roots.map(|(_, word)| word).collect();
    pending.extend((0..state.stack_pointer).chain(image).flat_map(|address| model.cell(address)));
    let mut live = vec![false; heap.end as usize];
    // A copying collector has room for two heaps, and leaves all that is live just below the free pointer.
    let copies = heap.len() as u32 >= 2 * design.memory.heap_cells;
    let half = heap.len() as u32 / 2;
    let allowed = match (copies, state.free < heap.start + half) {
        (true, true) => heap.start..state.free,
        (true, false) => heap.start + half..state.free,
        (false, _) => heap.clone(),
    };
    while let Some(word) = pending.pop() {
        let address = word.datum();
        if word.0 & Word::MARK.0 != 0 || word.tag() == Tag::BROKEN_HEART {
            return Err(format!("the collector left {word:x?} behind"));
        }
        if !word.is_pointer() || address < heap.start {
            continue;
        }
        let is_block = matches!(word.tag(), Tag::STRING | Tag::VECTOR);
        let last = address + if is_block { model.cell(address)[0].datum() / 2 } else { 0 };
        if !allowed.contains(&address) || !allowed.contains(&last) {
            return Err(format!("{word:x?} points outside {allowed:x?}"));
        }
        if !live[address as usize] {
            live[address as usize..=last as usize].fill(true);
            pending.extend((address..=last).flat_map(|address| model.cell(address)));
        }
    }
    for address in heap.clone().filter(|&address| !live[address as usize]) {
        if copies || !may_begin_a_free_run(address, model.cell(address), heap.end) {
            model.overwrite(address, [POISON; 2]);
        }
    }
    Ok(())
}

/// The mark-sweep collector keeps its free list in the freed cells, as (end . next run).
fn may_begin_a_free_run(address: u32, [end, next]: [Word; 2], cells: u32) -> bool {
    (address + 1..=cells).contains(&end.0) && (next == Word::FALSE || (end.0..cells).contains(&next.0))
}
