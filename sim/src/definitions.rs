//! Where procedures were defined. The chip says on which line each form begins, so comments are never taken for code.

use std::collections::HashMap;

use eceval_datapath::Call;

use crate::source::{Line, Place};

#[derive(Default)]
pub(crate) struct Definitions {
    /// The first line of the latest definition of each global name.
    globals: HashMap<String, Line>,
}

impl Definitions {
    pub(crate) fn note_form(&mut self, line: &Line) {
        for (name, _) in defined_names(line.as_str()).into_iter().filter(|&(_, depth)| depth == 1) {
            self.globals.insert(name.to_owned(), line.clone());
        }
    }

    pub(crate) fn place(&self, call: &Call) -> Option<Place> {
        let Some(global) = &call.within else { return self.globals.get(&call.name).map(Line::place) };
        let mut lines = std::iter::successors(self.globals.get(global).cloned(), Line::next);
        lines
            .find(|line| defined_names(line.as_str()).iter().any(|&(name, _)| name == call.name))
            .map(|line| line.place())
    }
}

/// The names that a line seems to give to procedures, each with the number of lists that are open around its keyword.
fn defined_names(line: &str) -> Vec<(&str, usize)> {
    let is_bracket = |character| "()[]".contains(character);
    let code = line.split(';').next().unwrap_or_default();
    let (mut words, mut depth) = (Vec::new(), 0usize);
    for piece in code.split_inclusive(is_bracket) {
        words.extend(piece.trim_end_matches(is_bracket).split_whitespace().map(|word| (word, depth)));
        depth = if piece.ends_with(['(', '[']) { depth + 1 } else { depth.saturating_sub(1) };
    }
    let defined = words.array_windows().filter_map(|&[(first, depth), (second, second_depth)]| match (first, second) {
        ("define" | "define-integrable", name) => Some((name, depth)),
        ("let", name) if second_depth == depth => Some((name, depth + 1)),
        (name, "lambda") => Some((name, depth + 1)),
        _ => None,
    });
    defined.collect()
}
