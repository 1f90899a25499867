//! Makes random text from a grammar that knows about scope.
//!
//! Under a heading such as `[int list: leaf full]`, each line is a template for those kinds. A `leaf` may be used at
//! any depth, and `full` or `r7rs` needs that level of the language. In a template:
//!
//! - `{int}` is a random `int`, and `{same}` one more of the kind that is being made;
//! - `{int x:list}` also has `?x` in scope, as a `list`;
//! - `{=int}` is a variable that may be assigned;
//! - `?x`, `?y` and `?z` are names from a small pool, so they often shadow; `?k`, `?m` and `?n` are new, and are
//!   never assigned.

use std::collections::HashMap;

use eceval_machines::Language;

use super::choices::Choices;

/// With a keyword, a built-in procedure, and names that the chip's own expansions use.
const POOL: [&str; 7] = ["a", "b", "c", "value", "operator", "letrec*", "random"];

#[derive(Default)]
struct Templates {
    leaves: Vec<&'static str>,
    branches: Vec<&'static str>,
}

pub(crate) struct Grammar(HashMap<&'static str, Templates>);

fn level_of(flags: &str) -> Language {
    let levels = [("r7rs", Language::R7rs), ("full", Language::Full)];
    levels.into_iter().find(|(flag, _)| flags.contains(flag)).map_or(Language::Core, |(_, level)| level)
}

impl Grammar {
    pub(crate) fn new(text: &'static str, language: Language) -> Self {
        let mut grammar: HashMap<_, Templates> = HashMap::new();
        let (mut kinds, mut flags) = ("", "");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
            if let Some(heading) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                (kinds, flags) = heading.split_once(':').unwrap_or((heading, ""));
            } else if language >= level_of(flags) {
                for kind in kinds.split(' ') {
                    let Templates { leaves, branches } = grammar.entry(kind).or_default();
                    if flags.contains("leaf") { leaves } else { branches }.push(line);
                }
            }
        }
        Self(grammar)
    }

    /// A random `start`.
    pub(crate) fn generate(&self, choices: &mut Choices, depth: u32) -> String {
        let mut writer = Writer { grammar: self, choices, scope: Vec::new(), new_names: 0, text: String::new() };
        writer.write("start", depth);
        writer.text
    }
}

struct Variable {
    name: String,
    kind: &'static str,
}

struct Writer<'a> {
    grammar: &'a Grammar,
    choices: &'a mut Choices,
    scope: Vec<Variable>,
    new_names: usize,
    text: String,
}

impl Writer<'_> {
    fn visible(&self, kind: &str) -> Vec<String> {
        let is_shadowed = |index: usize| self.scope[index + 1..].iter().any(|it| it.name == self.scope[index].name);
        let places = (0..self.scope.len()).filter(|&index| self.scope[index].kind == kind && !is_shadowed(index));
        places.map(|index| self.scope[index].name.clone()).collect()
    }

    fn write(&mut self, kind: &'static str, depth: u32) {
        let Templates { leaves, branches } = &self.grammar.0[kind];
        if depth > 0 && !branches.is_empty() && self.choices.below(5) != 0 {
            let template = self.choices.among(branches);
            return self.fill(template, kind, depth - 1);
        }
        let variables = self.visible(kind);
        if !variables.is_empty() && self.choices.below(3) != 0 {
            self.text += self.choices.among(&variables).as_str();
        } else {
            let template = self.choices.among(leaves);
            self.fill(template, kind, depth);
        }
    }

    fn write_assignable(&mut self, kind: &str) {
        let mut variables = self.visible(kind);
        variables.retain(|name| POOL.contains(&name.as_str()));
        variables.push(format!("global-{kind}"));
        self.text += self.choices.among(&variables).as_str();
    }

    fn fill(&mut self, template: &'static str, kind: &'static str, depth: u32) {
        let first = if template.contains("?x") { self.choices.below(POOL.len()) } else { 0 };
        self.new_names += 1;
        let number = self.new_names;
        let name = |letter: &str| match "xyz".find(letter) {
            Some(offset) => POOL[(first + offset) % POOL.len()].to_owned(),
            None => format!("{letter}{number}"),
        };
        let literal = |text: &str| {
            ["x", "y", "z", "k", "m", "n"]
                .iter()
                .fold(text.to_owned(), |text, letter| text.replace(&format!("?{letter}"), &name(letter)))
        };
        let mut rest = template;
        while let Some((before, hole)) = rest.split_once('{') {
            let (hole, after) = hole.split_once('}').unwrap();
            self.text += &literal(before);
            let (wanted, bindings) = hole.split_once(' ').unwrap_or((hole, ""));
            let outer = self.scope.len();
            let bindings = bindings.split(' ').filter_map(|binding| binding.split_once(':'));
            self.scope.extend(bindings.map(|(letter, kind)| Variable { name: name(letter), kind }));
            match wanted.strip_prefix('=') {
                Some(kind) => self.write_assignable(kind),
                None => self.write(if wanted == "same" { kind } else { wanted }, depth),
            }
            self.scope.truncate(outer);
            rest = after;
        }
        self.text += &literal(rest);
    }
}
