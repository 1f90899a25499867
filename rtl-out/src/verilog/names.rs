//! Scheme allows nearly any name. These are the identifiers and comments that stand for them in Verilog.

use std::collections::{HashMap, HashSet};

use eceval_datapath::{Address, Design, Notes, RegisterId, Source, Word};

use super::order::reading_order;

/// Hands out identifiers that differ even when letter case is ignored. They are safe only with a prefix or a
/// suffix, which also keeps them clear of keywords.
#[derive(Default)]
pub(super) struct Namer {
    taken: HashSet<String>,
}

impl Namer {
    const LONGEST: usize = 40;

    pub(super) fn name(&mut self, wanted: &str) -> String {
        let spelled = wanted.replace("->", "_to_").replace('?', "_p").replace('*', "_star_");
        let words = spelled.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut base = words.collect::<Vec<_>>().join("_").to_lowercase();
        base.truncate(Self::LONGEST);
        let base = base.trim_end_matches('_');
        let base = if base.starts_with(|first: char| first.is_ascii_alphabetic()) {
            base.to_owned()
        } else {
            format!("x{base}")
        };
        let mut name = base.clone();
        for copy in 2.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{base}_v{copy}");
        }
        name
    }
}

/// Text that no tool will take for a directive or for the end of a comment, as long as it is not the first word.
pub(super) fn comment(text: &str) -> String {
    let plain =
        |character: char| if matches!(character, ' '..='~') && !"`\\$".contains(character) { character } else { '?' };
    let text = text.replace('…', "...").replace("*/", "* /").replace("/*", "/ *");
    text.chars().take(200).map(plain).collect()
}

/// The identifiers of a design's registers and states.
pub struct Names {
    registers: Vec<String>,
    states: Vec<String>,
    order: Vec<Address>,
}

/// The message of a word at which a machine with no printer stops, as far as it is known beforehand.
fn failure(design: &Design, notes: &Notes) -> Option<String> {
    let constants = notes.fault.iter().map_while(|&source| match source {
        // That word stands for the colon before the culprit.
        Source::Constant(word) => (word != Word::UNBOUND).then(|| design.constant_text(word)),
        Source::Register(_) | Source::Car | Source::Cdr => None,
    });
    let message = constants.collect::<Vec<_>>().join(" ");
    // Advice follows a bracket, and an operator such as `=` leaves nothing in an identifier.
    let cause = message.split('(').next().unwrap_or_default().trim_end_matches(|it: char| !it.is_alphanumeric());
    (!notes.fault.is_empty()).then(|| cause.trim_end_matches(" 'in").to_owned())
}

impl Names {
    pub fn new(design: &Design) -> Self {
        let mut namer = Namer::default();
        let registers = design.registers.iter().map(|register| namer.name(&register.name)).collect();

        // A label's own word is named first, so that it gets the bare name.
        let order = reading_order(design);
        let mut headed = HashSet::new();
        let (entries, others): (Vec<Address>, _) = order.iter().partition(|&&address| {
            let notes = &design.notes[address as usize];
            notes.is_entry && headed.insert(&notes.routine)
        });
        let mut namer = Namer::default();
        let mut states = vec![String::new(); design.notes.len()];
        let mut counts = HashMap::new();
        for address in entries.into_iter().chain(others) {
            let notes = &design.notes[address as usize];
            let stem: String = notes.routine.chars().take(32).collect();
            let wanted = match failure(design, notes) {
                Some(failure) if !notes.is_entry => format!("fail {failure}"),
                _ => match counts.entry(&notes.routine).and_modify(|n| *n += 1).or_insert(u32::from(!notes.is_entry)) {
                    0 => stem,
                    count => format!("{stem} {count}"),
                },
            };
            states[address as usize] = format!("ST_{}", namer.name(&wanted).to_uppercase());
        }
        Self { registers, states, order }
    }

    /// The addresses of the states, as a reader wants them.
    pub(super) fn reading_order(&self) -> &[Address] {
        &self.order
    }

    pub fn register(&self, RegisterId(index): RegisterId) -> &str {
        &self.registers[usize::from(index)]
    }

    pub fn registers(&self) -> &[String] {
        &self.registers
    }

    pub fn state(&self, address: Address) -> &str {
        &self.states[address as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distinct_names_stay_distinct() {
        let mut namer = Namer::default();
        let names = ["n", "N", "n_v2", "a->b", "+", "-", "1st", "世界", "done?"].map(|name| namer.name(name));
        assert_eq!(names, ["n", "n_v2", "n_v2_v2", "a_to_b", "x", "x_v2", "x1st", "x_v3", "done_p"]);
    }

    #[test]
    fn a_comment_cannot_escape() {
        assert_eq!(comment("a\nb */ `define $c( \\"), "a?b * / ?define ?c( ?");
    }
}
