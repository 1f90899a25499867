//! How one operation maps to hardware: its definition, its microwords, its units and the words that it handles.

use std::collections::BTreeSet;

use askama::Template;
use eceval_controller_synth::{Library, Machine};
use eceval_datapath::{
    Address, Condition, Design, Function, Microword, Next, Notation, Notes, Site, Tag, TagPattern, Trap, Word,
    symbol_literal,
};

use super::walk::{self, Walk};
use super::wiring::{self, Part};
use crate::Error;

const COLLECTOR_NAMES: [&str; 3] = ["collector", "gc", "garbage-collector"];
/// The procedure of the run-time library that the allocator calls.
const COLLECTOR_ENTRY: &str = "on-heap-exhausted";
const MOST_DEFINITIONS: usize = 8;

const INSTRUCTIONS: [(&str, &str); 7] = [
    ("assign", "loads a register, from bus A or from the result bus"),
    ("test", "computes a condition for the branch that follows"),
    ("branch", "goes to a label if the last test held; the test's own word makes the choice"),
    ("goto", "goes to a label, or to the microcode address that a register holds"),
    ("save", "writes a register to the memory at the stack pointer, and advances the pointer"),
    ("restore", "moves the stack pointer back and reads the memory; the word arrives in the next cycle"),
    ("perform", "carries out an operation for its effect"),
];

#[derive(Template)]
#[template(path = "explanation.txt")]
struct Explanation<'a> {
    name: &'a str,
    design: &'a Design,
    /// What an instruction of the book's notation does.
    meaning: Option<&'a str>,
    /// The labels and instructions of a collector that is a controller.
    controller: Vec<&'a Site>,
    /// The place and the text of each.
    definitions: Vec<(String, String)>,
    listings: Vec<Listing>,
    /// Whether the controller names it, though no word need work for it.
    is_used: bool,
    units: String,
    registers: String,
    /// The bits and the name of each tag that it tests for or gives.
    tags: BTreeSet<(String, String)>,
}

struct Listing {
    heading: String,
    lines: Vec<String>,
    tables: Vec<String>,
    callees: String,
}

pub fn explain(machine: &Machine, design: &Design, library: &Library, name: &str) -> Result<String, Error> {
    let own_sources = library.sources(machine, name);
    let is_collector = COLLECTOR_NAMES.contains(&name) && own_sources.is_empty();
    let sources = if is_collector { library.sources(machine, COLLECTOR_ENTRY) } else { own_sources };
    let meaning = INSTRUCTIONS.iter().find(|(keyword, _)| *keyword == name).map(|(_, meaning)| *meaning);
    let is_use = |site: &Site| {
        site.operation.as_deref() == Some(name) || meaning.is_some() && site.text.starts_with(&format!("({name} "))
    };
    let uses: Vec<_> = (0..).zip(&design.sites).filter(|(_, site)| is_use(site)).collect();
    let walks = if is_collector { collector_walks(design) } else { operation_walks(design, name, &uses) };
    if sources.is_empty() && meaning.is_none() && walks.is_empty() {
        return Err(Error::request(format!(
            "`{}` has no operation `{name}`; give one from `eceval show controller`, a primitive such as `car`, an \
             instruction such as `save`, or `collector`. Procedures such as `map` are Scheme that the chip \
             interprets; `eceval trace` follows those",
            design.name
        )));
    }

    let addresses = walks.iter().flat_map(|(_, walk)| &walk.words);
    let words: Vec<_> = addresses.filter_map(|&(_, address)| design.words.get(address as usize)).collect();
    let parts = wiring::parts(&words.iter().flat_map(|word| wiring::wires(&design.catalogue, word)).collect());
    let names = |registers: bool| {
        let chosen = parts.iter().filter(|part| matches!(part, Part::Register(_)) == registers);
        chosen.map(|part| part.name(design)).collect::<Vec<_>>().join(", ")
    };
    let definitions = sources
        .iter()
        .filter_map(|span| Some((format!("{}:{}", span.file()?, span.line()?), span.text()?.replace('\n', "\n  "))));
    let explanation = Explanation {
        name,
        design,
        meaning,
        controller: design.sites.iter().filter(|site| is_collector && site.in_collector).collect(),
        definitions: definitions.take(MOST_DEFINITIONS).collect(),
        listings: walks.iter().map(|(heading, walk)| listing(design, heading, walk)).collect(),
        is_used: !uses.is_empty(),
        units: names(false),
        registers: names(true),
        tags: words.iter().flat_map(|word| tags(design, word)).collect(),
    };
    Ok(explanation.render()? + "\n")
}

/// The first use in the controller that has work to do, and the micro-subroutines that carry the operation out.
fn operation_walks(design: &Design, name: &str, uses: &[(u32, &Site)]) -> Vec<(String, Walk)> {
    let in_place = uses.iter().find_map(|&(index, site)| {
        Some((format!("{}, under {}", site.text, symbol_literal(&site.block)), walk::instruction(design, index)?))
    });
    let entry = |routine: &str| {
        let is_entry = |notes: &Notes| notes.is_entry && !notes.in_controller && notes.routine == routine;
        design.notes.iter().position(is_entry).map(|address| address as Address)
    };
    let called = entry(name).or_else(|| primitive_entry(design, name));
    in_place.into_iter().chain(called.map(|entry| subroutine(design, entry))).collect()
}

/// Where the microcode of the primitive of this name begins: a primitive points to (entry . (name . shape)).
fn primitive_entry(design: &Design, name: &str) -> Option<Address> {
    let cell = |word: Word| design.image.cell(word.datum());
    let is_primitive = |word: &&Word| (Tag::UNARY_PRIMITIVE..=Tag::GENERAL_PRIMITIVE).contains(&word.tag());
    design.image.cells.iter().flatten().filter(is_primitive).find_map(|&primitive| {
        let [entry, about] = cell(primitive)?;
        let memory = |address| design.image.cell(address).unwrap_or_default();
        (Notation::new(design, &memory).limited(100).write(cell(about)?[0]) == name).then(|| entry.datum())
    })
}

/// The allocator's trap handler, and all that it calls.
fn collector_walks(design: &Design) -> Vec<(String, Walk)> {
    let mut entries = Vec::from_iter(design.traps.get(&Trap::HeapExhausted).copied());
    let mut walks = Vec::new();
    while let Some(&entry) = entries.get(walks.len()) {
        let (heading, walk) = subroutine(design, entry);
        // What it only jumps to reports a failure.
        let calls = |callee| walk.words.iter().any(|&(_, at)| design.words[at as usize].next == Next::Call(callee));
        let new: Vec<_> = walk.callees.iter().copied().filter(|&to| calls(to) && !entries.contains(&to)).collect();
        entries.extend(new);
        walks.push((heading, walk));
    }
    walks
}

fn routine_name(design: &Design, address: Address) -> String {
    design.notes.get(address as usize).map(|notes| symbol_literal(&notes.routine)).unwrap_or_default()
}

fn subroutine(design: &Design, entry: Address) -> (String, Walk) {
    (format!("the micro-subroutine {}", routine_name(design, entry)), walk::subroutine(design, entry))
}

fn listing(design: &Design, heading: &str, walk: &Walk) -> Listing {
    let line = |&(cycle, address): &(u32, Address)| {
        format!("{cycle:>5} {address:>5}  {}", design.micro_operations(address).join("; "))
    };
    let callees: Vec<_> = walk.callees.iter().map(|&entry| routine_name(design, entry)).collect();
    let tables: BTreeSet<_> = walk.words.iter().filter_map(|&(_, address)| design.table_at(address)).collect();
    let tables = tables.into_iter().map(|table| design.table_text(table)).collect();
    Listing {
        heading: heading.to_owned(),
        lines: walk.words.iter().map(line).collect(),
        tables,
        callees: callees.join(", "),
    }
}

fn tags(design: &Design, word: &Microword) -> Vec<(String, String)> {
    let mut patterns = Vec::new();
    if let Function::NewCell(tag) = word.action.function {
        patterns.push(TagPattern::exactly(tag));
    }
    if let Next::Branch { condition: Condition::Tag(pattern), .. } = word.next {
        patterns.extend((pattern.care < 0x80).then_some(pattern));
    }
    let described = patterns.into_iter().map(|pattern| {
        let bit = |place: u8| match (pattern.care >> place & 1, pattern.want >> place & 1) {
            (0, _) => 'x',
            (_, 0) => '0',
            _ => '1',
        };
        ((0..7).rev().map(bit).collect(), design.pattern_name(pattern))
    });
    described.collect()
}
