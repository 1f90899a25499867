//! What a machine defines for itself, as far as its text shows.

use rustc_hash::FxHashMap;

use super::{Instruction, Machine};
use crate::source::Datum;

impl Machine {
    /// Each name with the text that defines it. Of two for one name, the later counts.
    fn own_definitions(&self) -> impl Iterator<Item = (&str, &Datum)> {
        let defined = self.definitions.iter().filter_map(|form| Some((form.defined_name()?, form)));
        let entries = self.table.iter().rev().map(|(name, value)| (&*name.text, value));
        defined.chain(entries.filter(|&(name, value)| value.as_symbol() != Some(name)))
    }

    /// Whether it has something of its own by this name, rather than what is built in.
    pub fn defines(&self, name: &str) -> bool {
        self.own_definitions().any(|(own, _)| own == name) || self.unusable.iter().any(|(own, _)| &**own == name)
    }

    /// Its own definitions that an instruction names, or that one of those does, and so on.
    pub fn definitions_in_use(&self) -> Vec<&Datum> {
        self.definitions_used_with(|_| false)
    }

    /// The same, given that something else uses those whose names are `wanted`.
    pub fn definitions_used_with(&self, wanted: impl Fn(&str) -> bool) -> Vec<&Datum> {
        let mut unseen: FxHashMap<_, _> = self.own_definitions().collect();
        let borrowed_by_collector = self.collector.iter().flat_map(|collector| {
            let calls = collector.controller.instructions().filter_map(Instruction::call);
            calls.filter(|call| !collector.has_operation(&call.operation.text))
        });
        let operations = self.instructions().filter_map(Instruction::call).chain(borrowed_by_collector);
        let mut used: Vec<_> = operations.filter_map(|call| unseen.remove(&*call.operation.text)).collect();
        used.extend(unseen.extract_if(|name, _| wanted(name)).map(|(_, text)| text));
        let mut searched = 0;
        while let Some(&text) = used.get(searched) {
            searched += 1;
            text.any(&mut |part| {
                used.extend(part.as_symbol().and_then(|name| unseen.remove(name)));
                false
            });
        }
        used
    }
}
