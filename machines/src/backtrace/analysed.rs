//! The calls in an evaluator with the code of fast-instructions.scm. Each frame on its stack points to the rest of a
//! chain of instructions, and the return that ends the chain points to the procedure's name.

use std::collections::HashMap;

use eceval_datapath::{Call, Halted, Tag, Word};

use super::{Procedure, global_procedures, in_heap, named};

/// The instructions that the walk must tell from the others.
struct Tags {
    ends: Tag,
    branches: Tag,
    makes_closure: Tag,
}

pub(super) fn calls(chip: &Halted) -> Vec<Call> {
    let tag = |wanted| chip.design.tag_names.iter().find(|(_, name)| *name == wanted).map(|(&tag, _)| tag);
    let (Some(ends), Some(branches), Some(makes_closure)) = (tag("return"), tag("branch"), tag("closure-maker")) else {
        return Vec::new();
    };
    let tags = Tags { ends, branches, makes_closure };
    let globals = globals_by_code(chip, &tags);
    let procedure = |code: Word| {
        let name = tags.name_at_end(chip, code)?;
        let global = globals.get(&code).or(globals.get(&name));
        let [value, _] = chip.cell(name);
        let is_librarys = global.is_none() && value.tag() == Tag::CLOSURE && !in_heap(chip, value);
        (!is_librarys).then(|| Procedure { name, global: global.copied().unwrap_or(name) })
    };
    let mut last = None;
    let frames = chip.register("code").into_iter().chain(chip.stack()).filter(|&code| is_code(code));
    named(chip, frames.filter(|&code| last.replace(code) != Some(code)).filter_map(procedure))
}

fn is_code(word: Word) -> bool {
    Tag::OWN_POINTERS.iter().any(|tags| tags.contains(&word.tag().0))
}

impl Tags {
    fn name_at_end(&self, chip: &Halted, code: Word) -> Option<Word> {
        let chain = std::iter::successors(Some(code), |&code| is_code(code).then(|| chip.cell(code)[1]));
        let end = chain.take(chip.design.memory.cells as usize).find(|code| code.tag() == self.ends);
        end.filter(|end| end.datum() != 0)
    }
}

/// For each instruction, the global procedure that it lies in, perhaps within inner ones.
fn globals_by_code(chip: &Halted, tags: &Tags) -> HashMap<Word, Word> {
    let code_of_template = |template| chip.cell(template)[1];
    let mut closures = global_procedures(chip);
    // A closure with an environment was made within another procedure, whose walk will come to its code.
    closures.retain(|&(_, closure)| chip.cell(closure)[1] == Word::NULL);
    let mut globals = HashMap::new();
    for (symbol, closure) in closures {
        let first = code_of_template(chip.cell(closure)[0]);
        let global = tags.name_at_end(chip, first).unwrap_or(symbol);
        let mut waiting = vec![first];
        while let Some(code) = waiting.pop() {
            if !is_code(code) || globals.contains_key(&code) {
                continue;
            }
            globals.insert(code, global);
            if code.tag() != tags.ends {
                let [field, next] = chip.cell(code);
                waiting.push(next);
                waiting.extend((code.tag() == tags.branches).then_some(field));
                waiting.extend((code.tag() == tags.makes_closure).then(|| code_of_template(field)));
            }
        }
    }
    globals
}
