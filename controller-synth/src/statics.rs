//! The cells of the start-up image, before they have addresses.

use std::sync::Arc;

use eceval_datapath::{Tag, Word, string_literal, symbol_literal, text};
use rustc_hash::FxHashMap;

use crate::ir::Constant;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CellId(pub(crate) usize);

/// The parts of the image, in order of address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Region {
    /// Interned symbols, side by side so that the reader can search them.
    Symbols,
    /// Other cells that may change. With the symbols, they are roots for the collector.
    Mutable,
    /// Never written, so never scanned, and shared where equal.
    Fixed,
}

/// One cell, or a run of them.
#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub(crate) words: Vec<Constant>,
    pub(crate) region: Region,
    /// Whether the program can reach it.
    pub(crate) needed: bool,
}

#[derive(Default)]
pub(crate) struct Statics {
    pub(crate) objects: Vec<Object>,
    pub(crate) layout_names: Vec<Arc<str>>,
    symbols: FxHashMap<Arc<str>, CellId>,
    shared: FxHashMap<[Constant; 2], CellId>,
}

impl Statics {
    pub(crate) fn object(&mut self, region: Region, words: Vec<Constant>) -> CellId {
        self.objects.push(Object { words, region, needed: false });
        CellId(self.objects.len() - 1)
    }

    pub(crate) fn cell(&mut self, region: Region, tag: Tag, halves: [Constant; 2]) -> Constant {
        let id = match self.shared.get(&halves) {
            Some(&id) if region == Region::Fixed => id,
            _ => self.object(region, halves.to_vec()),
        };
        if region == Region::Fixed {
            self.shared.insert(halves, id);
        }
        Constant::Cell(tag, id)
    }

    pub(crate) fn list(&mut self, region: Region, items: &[Constant], tail: Constant) -> Constant {
        items.iter().rev().fold(tail, |rest, &item| self.cell(region, Tag::PAIR, [item, rest]))
    }

    /// A list of packed characters.
    pub(crate) fn text(&mut self, text: &str) -> Constant {
        let words: Vec<_> = text::pack(text).into_iter().map(Constant::Word).collect();
        self.list(Region::Fixed, &words, Constant::Word(Word::NULL))
    }

    pub(crate) fn symbol(&mut self, name: &str) -> CellId {
        if let Some(&id) = self.symbols.get(name) {
            return id;
        }
        let text = self.text(name);
        let id = self.object(Region::Symbols, vec![Constant::Word(Word::UNBOUND), text]);
        self.symbols.insert(name.into(), id);
        id
    }

    /// A symbol or a string as Scheme writes it.
    pub(crate) fn literal(&self, tag: Tag, cell: CellId) -> Option<String> {
        let object = self.objects.get(cell.0)?;
        match object.words[..] {
            [_, name] if object.region == Region::Symbols => Some(format!("'{}", symbol_literal(&self.unpack(name)))),
            [text, _] if tag == Tag::TEXT => Some(string_literal(&self.unpack(text))),
            _ => None,
        }
    }

    /// The inverse of [`Statics::text`].
    fn unpack(&self, mut list: Constant) -> String {
        text::unpack(std::iter::from_fn(|| {
            let Constant::Cell(_, cell) = list else { return None };
            let [Constant::Word(characters), rest] = self.objects[cell.0].words[..] else { return None };
            list = rest;
            Some(characters)
        }))
    }

    pub(crate) fn layout(&mut self, name: &str) -> Constant {
        let known = self.layout_names.iter().position(|known| &**known == name);
        Constant::Layout(known.unwrap_or_else(|| {
            self.layout_names.push(name.into());
            self.layout_names.len() - 1
        }))
    }

    /// Marks all that `root` leads to as needed, and reports each constant on the way that is no cell.
    pub(crate) fn need(&mut self, root: Constant, mut report: impl FnMut(Constant)) {
        let mut work = vec![root];
        while let Some(constant) = work.pop() {
            match constant {
                Constant::Cell(_, CellId(index)) => {
                    let object = &mut self.objects[index];
                    if !std::mem::replace(&mut object.needed, true) {
                        work.extend(&object.words);
                    }
                }
                _ => report(constant),
            }
        }
    }
}
