//! Finds the microwords that carry out one instruction or one micro-subroutine.

use std::collections::{BTreeMap, VecDeque};

use eceval_datapath::{Address, Design, Next, Notes, Step};

#[derive(Default)]
pub(super) struct Walk {
    /// Each word with the earliest cycle in which it can run, counted from 1, in that order.
    pub(super) words: Vec<(u32, Address)>,
    /// The first words of the micro-subroutines that it calls or jumps to.
    pub(super) callees: Vec<Address>,
}

pub(super) fn subroutine(design: &Design, entry: Address) -> Walk {
    walk(design, entry, true)
}

/// `None` if the site has no work in any word, as when a dispatch has made its test already.
pub(super) fn instruction(design: &Design, site: u32) -> Option<Walk> {
    (0..).zip(&design.notes).find_map(|(address, notes)| {
        let later = &notes.steps[notes.steps.iter().position(|&step| step == Step::Site(site))? + 1..];
        (!later.first().is_some_and(is_site)).then(|| walk(design, address, !later.iter().any(is_site)))
    })
}

fn is_site(step: &Step) -> bool {
    matches!(step, Step::Site(_))
}

/// With `goes_on`, the work is not finished within the first word.
fn walk(design: &Design, start: Address, goes_on: bool) -> Walk {
    let notes = |address: Address| design.notes.get(address as usize);
    let in_controller = notes(start).is_some_and(|notes| notes.in_controller);
    // Routines share such a word, whichever of them it is named after.
    let only_returns =
        |address: Address| design.words.get(address as usize).is_some_and(|word| word.next == Next::Return);
    let mut walk = Walk::default();
    let mut cycles = BTreeMap::from([(start, 1)]);
    let mut queue = VecDeque::from([(start, goes_on)]);
    while let Some((address, goes_on)) = queue.pop_front() {
        let cycle = cycles[&address];
        walk.words.push((cycle, address));
        let Some(word) = design.words.get(address as usize).filter(|_| goes_on) else { continue };
        if let Next::Call(callee) = word.next {
            walk.note_callee(callee);
        }
        for next in successors(design, address, word.next) {
            match notes(next).filter(|_| !cycles.contains_key(&next)) {
                Some(Notes { is_entry: true, in_controller: false, .. }) if !only_returns(next) => {
                    walk.note_callee(next)
                }
                Some(notes) if !notes.steps.first().is_some_and(is_site) && (in_controller || !notes.in_controller) => {
                    cycles.insert(next, cycle + 1);
                    queue.push_back((next, !notes.steps.iter().any(is_site)));
                }
                _ => {}
            }
        }
    }
    walk
}

impl Walk {
    fn note_callee(&mut self, entry: Address) {
        if !self.callees.contains(&entry) {
            self.callees.push(entry);
        }
    }
}

fn successors(design: &Design, address: Address, next: Next) -> Vec<Address> {
    match next {
        Next::Jump(target) => vec![target],
        Next::Branch { target, .. } => vec![address + 1, target],
        Next::Call(_) | Next::CallA => vec![address + 1],
        Next::Dispatch { table, otherwise, .. } => {
            let arms = design.tables.get(usize::from(table)).into_iter().flat_map(|table| &table.arms);
            arms.map(|&(_, target)| target).chain([otherwise]).collect()
        }
        Next::Return | Next::JumpToA { .. } | Next::Halt(_) => Vec::new(),
    }
}
