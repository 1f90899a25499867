//! The parts of a patch that have no effect, and the blocks that it cuts off.

use rustc_hash::{FxHashMap, FxHashSet};

use super::reach::{Reach, after_goto};
use crate::Conventions;
use crate::machine::{Block, Instruction, Machine, Name, Patch};
use crate::source::{Datum, Diagnostic, Span, closest};

const MOST_NAMED: usize = 6;

/// `patched` is `original` with all of `patches` applied. A later patch may mend what an earlier one left undone.
pub fn patch_warnings(
    original: &Machine,
    patches: &[Patch],
    patched: &Machine,
    conventions: &Conventions,
) -> Vec<Diagnostic> {
    let mut warnings: Vec<_> = patches.iter().filter_map(emptiness).collect();
    let shares: Vec<_> = patches.iter().map(|patch| patch.blocks_for(patched)).collect();
    for (controller, (original, patched)) in original.controllers().zip(patched.controllers()).enumerate() {
        let [before, after] = [original, patched].map(|machine| Reach::new(machine, conventions.entry_labels));
        let patches: Vec<_> = shares.iter().map(|share| &share[controller][..]).collect();
        let review = Review { original, patches: &patches, patched, before, after };
        let mut standing: FxHashMap<_, _> = original.blocks.iter().map(|block| (block.label_text(), block)).collect();
        for (index, blocks) in patches.iter().enumerate() {
            warnings.extend(review.idle_blocks(blocks, &standing, &patches[index + 1..]));
            standing.extend(blocks.iter().map(|block| (block.label_text(), block)));
        }
        warnings.extend(review.blocks_cut_off().into_iter().chain(review.unread_register()));
    }
    warnings.extend(patches.iter().filter_map(|patch| idle_operations(patch, patched, conventions)));
    warnings
}

/// What the patches have done to the blocks of one controller.
struct Review<'a> {
    original: &'a Machine,
    patches: &'a [&'a [Block]],
    patched: &'a Machine,
    before: Reach<'a>,
    after: Reach<'a>,
}

fn labels(blocks: &[Block]) -> impl Iterator<Item = &Name> {
    blocks.iter().filter_map(|block| block.label.as_ref())
}

/// `a`, `b` and 3 more.
fn listed(names: &[&str]) -> String {
    let mut parts: Vec<_> = names.iter().take(MOST_NAMED).map(|name| format!("`{name}`")).collect();
    parts.extend((names.len() > MOST_NAMED).then(|| format!("{} more", names.len() - MOST_NAMED)));
    match parts.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => parts.concat(),
    }
}

/// One warning for several names, at the first of them.
fn about(places: &[(&str, &Span)], message: impl FnOnce(String) -> String) -> Option<Diagnostic> {
    let names: Vec<_> = places.iter().map(|&(name, _)| name).collect();
    places.first().map(|(_, span)| Diagnostic::warning(span, message(listed(&names))))
}

fn emptiness(patch: &Patch) -> Option<Diagnostic> {
    let advice = "a patch holds labels with their instructions, and `define`s of operations";
    if patch.blocks.is_empty() && patch.clauses.is_empty() && patch.definitions.is_empty() && patch.table.is_empty() {
        return Some(Diagnostic::warning(&patch.span, "this patch is empty, so it has no effect").with_help(advice));
    }
    let skipped: Vec<_> = patch.skipped.iter().map(|form| (form.brief(), form)).collect();
    let places: Vec<_> = skipped.iter().map(|(text, form)| (text.as_str(), &form.span)).collect();
    about(&places, |forms| format!("{forms} can have no effect in a patch")).map(|warning| warning.with_help(advice))
}

fn idle_operations(patch: &Patch, patched: &Machine, conventions: &Conventions) -> Option<Diagnostic> {
    let in_use = patched.definitions_used_with(|name| conventions.heeds(name));
    let is_used = |text: &Datum| in_use.iter().any(|used| text.span.covers(&used.span));
    // An entry that gives a name its own meaning stands or falls with the definition of that name.
    let entries = patch.table.iter().filter(|(name, value)| value.as_symbol() != Some(&name.text));
    let entries = entries.map(|(name, value)| (&*name.text, &name.span, value));
    // A file that the patch loads may hold far more than the patch needs.
    let forms = patch.definitions.iter().filter(|form| patch.span.covers(&form.span));
    let defined = forms.filter_map(|form| Some((form.defined_name()?, &form.span, form)));
    let idle: Vec<_> = defined
        .chain(entries.filter(|(_, span, _)| patch.span.covers(span)))
        .filter(|(.., text)| !is_used(text))
        .map(|(name, span, _)| (name, span))
        .collect();

    let &(first, _) = idle.first()?;
    let warning = about(&idle, |names| format!("defining {names} has no effect"))?;
    let operations = || patched.instructions().filter_map(Instruction::call).map(|call| &*call.operation.text);
    let is_superseded =
        operations().any(|name| name == first) || in_use.iter().any(|used| used.defined_name() == Some(first));
    if patched.collector.as_ref().is_some_and(|collector| collector.has_operation(first)) {
        return Some(
            warning.with_help(format!("the collector's `{first}` is part of the chip; give yours another name")),
        );
    }
    Some(match is_superseded {
        true => warning.with_help(format!("a later definition of `{first}` replaces it")),
        false => warning
            .with_help(format!("no instruction uses `{first}`, and built-in operations never call a patch's"))
            .suggesting(first, operations()),
    })
}

impl Review<'_> {
    /// `standing` has the blocks as they were before this patch.
    fn idle_blocks(
        &self,
        blocks: &[Block],
        standing: &FxHashMap<Option<&str>, &Block>,
        later: &[&[Block]],
    ) -> Vec<Diagnostic> {
        let replaced_later: FxHashSet<_> =
            later.iter().flat_map(|blocks| labels(blocks)).map(|label| &label.text).collect();
        let is_new = |block: &Block| !standing.contains_key(&block.label_text());
        let (mut warnings, mut repeated) = (Vec::new(), Vec::new());
        for (index, block) in blocks.iter().enumerate() {
            let Some(label) = &block.label else { continue };
            let warning = |reason: &str| Diagnostic::warning(&label.span, format!("the block `{label}` {reason}"));
            // A block may be given again only to say where the new one after it is to go.
            let is_anchor = blocks.get(index + 1).is_some_and(is_new);
            let known_labels = || standing.keys().flatten().copied();
            match standing.get(&block.label_text()) {
                _ if replaced_later.contains(&label.text) => {
                    warnings.push(warning("has no effect: a later patch replaces it"))
                }
                Some(old) if is_same(old, block) => {
                    repeated.extend((!is_anchor).then_some((&*label.text, &label.span)))
                }
                Some(_) if !self.after.reaches(&label.text) => {
                    warnings.push(warning("has no effect: it is unreachable"))
                }
                None if !self.after.reaches(&label.text) => {
                    let reason = "has no effect: it replaces no block, and is unreachable";
                    let clause = format!("a clause can lead to it: (test (op ...) (reg ...)) (branch (label {label}))");
                    warnings.push(warning(reason).with_help(clause).suggesting(&label.text, known_labels()));
                }
                // It went to the end, where a machine that halts falls into it.
                None if index == 0 && !self.is_named(label) && closest(&label.text, known_labels()).is_some() => {
                    let reason = "replaces no block, and is added at the end";
                    warnings.push(warning(reason).suggesting(&label.text, known_labels()));
                }
                _ => warnings.extend(after_goto(block)),
            }
        }
        warnings.extend(about(&repeated, |names| {
            format!("giving {names} has no effect: the machine has the same already")
        }));
        warnings
    }

    fn is_named(&self, label: &Name) -> bool {
        self.patched.instructions().flat_map(Instruction::labels).any(|named| named.text == label.text)
    }

    /// In a machine that halts, such a register may be a result.
    fn unread_register(&self) -> Option<Diagnostic> {
        let old = self.original.evaluator.as_ref().map(|_| self.original.register_names())?;
        let is_read =
            |name: &Name| self.patched.instructions().flat_map(Instruction::reads).any(|it| it.text == name.text);
        let mut written = self.patched.instructions().filter_map(Instruction::writes);
        let name = written.find(|name| !old.contains(&name.text) && !is_read(name))?;
        let warning =
            Diagnostic::warning(&name.span, format!("the patch brings a register `{name}` that nothing reads"));
        Some(warning.suggesting(&name.text, old.iter().map(|it| &**it)))
    }

    /// At the block of a patch that used to lead to them.
    fn blocks_cut_off(&self) -> Option<Diagnostic> {
        let is_lost = |label: &&str| self.before.reaches(label) && !self.after.reaches(label);
        let lost: Vec<_> = labels(&self.original.blocks).map(|label| &*label.text).filter(is_lost).collect();
        let led_there =
            |label: &&Name| self.after.reaches(&label.text) && lost.iter().any(|to| self.before.leads(&label.text, to));
        let patched_labels = || self.patches.iter().flat_map(|blocks| labels(blocks));
        let cause =
            patched_labels().find(led_there).or_else(|| patched_labels().next()).filter(|_| !lost.is_empty())?;
        let count = if lost.len() == 1 { "a block".into() } else { format!("{} blocks", lost.len()) };
        let warning =
            Diagnostic::warning(&cause.span, format!("the patch leaves {count} unreachable: {}", listed(&lost)));
        Some(warning.with_help(
            "a block replaces the whole of the old one, up to the next label; `eceval show controller` prints that",
        ))
    }
}

fn is_same(old: &Block, new: &Block) -> bool {
    old.instructions.iter().map(Instruction::to_string).eq(new.instructions.iter().map(Instruction::to_string))
}
