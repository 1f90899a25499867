//! Finds the text of an operation, for people who want to read it.

use super::{Body, Layer, Library, Target};
use crate::Machine;
use crate::source::Span;

impl Library {
    /// Where the operation or library procedure `name` is defined, and then the procedures of the same file that
    /// it relies on, nearest first.
    pub fn sources(&self, machine: &Machine, name: &str) -> Vec<Span> {
        let library = self.with_machine(machine);
        let target = library.unadapted_operation(name).or_else(|| library.operation(name, true));
        let target = target.or_else(|| library.lookup(name, Layer::Library));
        let mut found = Vec::new();
        match target {
            Some(Target::Definition { id, .. }) => found.push(id),
            _ => found.extend(library.own.get(name)),
        }
        let mut searched = 0;
        while let Some(user) = found.get(searched).map(|&id| library.definition(id)) {
            searched += 1;
            let mut note = |name: &str| {
                let Some(Target::Definition { id, .. }) = library.lookup(name, user.layer) else { return };
                let used = library.definition(id);
                let is_procedure = matches!(used.body, Body::Procedure { .. });
                if is_procedure && used.span.file() == user.span.file() && !found.contains(&id) {
                    found.push(id);
                }
            };
            match &user.body {
                Body::Fold { combine: step, .. } | Body::Chain { compare: step } => note(step),
                Body::Procedure { forms, .. } => {
                    for form in forms {
                        form.any(&mut |part| {
                            part.as_form().into_iter().for_each(|(head, _)| note(head));
                            false
                        });
                    }
                }
                Body::Value(_) | Body::Variable(_) | Body::Register | Body::Unusable(_) => {}
            }
        }
        let mut spans: Vec<_> = found.into_iter().map(|id| library.definition(id).span.clone()).collect();
        // One form can make several definitions.
        spans.dedup_by(|a, b| a.text() == b.text());
        spans
    }
}
