//! Words written as briefly as a trial simulation on a blackboard has them.

use eceval_datapath::{Cell, Design, Notation, Tag, Word, symbol_literal};

/// A list longer than this is not searched for the global environment at its end.
const MOST_FRAMES: usize = 32;

/// At most `width` characters, the last an ellipsis if some are left out.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    match text.chars().nth(width) {
        Some(_) => text.chars().take(width.saturating_sub(1)).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

pub(super) struct Brief<'a> {
    pub(super) design: &'a Design,
    pub(super) memory: &'a dyn Fn(u32) -> Cell,
    pub(super) width: usize,
}

impl Brief<'_> {
    /// As `write` does, but a label is its name, a procedure `[proc]` or `[car]`, the global environment `GE`, and
    /// any other its frames: `{n=3}`.
    pub(super) fn word(&self, word: Word) -> String {
        let text = self.environment(word).unwrap_or_else(|| self.value(word));
        // Labels tend to differ only at their ends.
        if word.tag() == Tag::LABEL { text } else { shortened(&text, self.width) }
    }

    /// A pointer into the heap as section 5.3 writes it, `p` and its address, and any other word as usual.
    pub(super) fn typed_pointer(&self, word: Word) -> String {
        let is_in_heap = word.is_pointer() && word.datum() >= self.design.memory.heap_start;
        if is_in_heap { format!("p{}", word.datum()) } else { self.word(word) }
    }

    /// A slot holds one word, or two that were pushed together.
    pub(super) fn stack_slot(&self, address: u32, show: impl Fn(Word) -> String) -> String {
        match (self.memory)(address) {
            [only, Word(0)] => show(only),
            [first, second] => format!("{}&{}", show(first), show(second)),
        }
    }

    fn value(&self, word: Word) -> String {
        let written = |word| Notation::new(self.design, self.memory).limited(self.width.saturating_mul(4)).write(word);
        match word.tag() {
            Tag::GLOBAL_ENVIRONMENT => "GE".into(),
            Tag::CLOSURE => "[proc]".into(),
            Tag::UNARY_PRIMITIVE | Tag::BINARY_PRIMITIVE | Tag::GENERAL_PRIMITIVE => {
                format!("[{}]", written(self.cell(self.cell(word)[1])[0]))
            }
            Tag::LABEL => {
                self.design.labels.get(&word.datum()).map_or_else(|| written(word), |name| symbol_literal(name))
            }
            _ => written(word),
        }
    }

    fn environment(&self, word: Word) -> Option<String> {
        let pairs: Vec<_> = self.pairs(word).take(MOST_FRAMES).collect();
        let frame = |&[frame, _]: &Cell| {
            let [names, values] = Some(frame).filter(|frame| frame.tag() == Tag::PAIR).map(|frame| self.cell(frame))?;
            let bindings = self.pairs(names).zip(self.pairs(values)).take(self.width);
            let bindings = bindings.map(|(name, value)| format!("{}={}", self.value(name[0]), self.value(value[0])));
            Some(format!("{{{}}}", bindings.collect::<Vec<_>>().join(" ")))
        };
        (pairs.last()?[1].tag() == Tag::GLOBAL_ENVIRONMENT).then(|| pairs.iter().map(frame).collect())?
    }

    fn cell(&self, pointer: Word) -> Cell {
        (self.memory)(pointer.datum())
    }

    fn pairs(&self, list: Word) -> impl Iterator<Item = Cell> {
        let pair = |word: Word| (word.tag() == Tag::PAIR).then(|| self.cell(word));
        std::iter::successors(pair(list), move |&[_, rest]| pair(rest))
    }
}
