//! The definitions that operations are looked up in: the run-time library, and above it a machine's own.
//!
//! Besides `define`, the library has these forms:
//!
//! | Form | Meaning |
//! |---|---|
//! | `(define-inline (f x) ...)` | Expanded at each call |
//! | `(define-hot (f x) ...)` | A micro-subroutine scheduled for speed |
//! | `(define-failure (f x) ...)` | Never returns, so a call is a jump |
//! | `(define-variable x value)` | Lives in a cell of the image; `set!` changes it |
//! | `(define-register x)` | Lives in a hidden register |
//! | `(define-blame-register x)` | The same, and it is set to the name of each primitive that a machine uses |
//! | `(define-fold f combine unit least)` | `f` takes `least` or more operands; a unit of `#f` is the operand itself |
//! | `(define-chain f compare)` | `f` compares neighbouring operands |
//! | `(define-tags kind name ...)` | New tags, of kind `immediate`, `pointer` or `symbol` |
//! | `(define-keywords name ...)` | Symbols that have the tag `keyword` |
//! | `(define-global symbol value)` | The symbol's first value in the global environment |
//! | `(define-adapter name own)` | Instructions that use the operation `name` get the library's `own` |
//! | `(used when)` | The [`Usage`] of the definitions that follow |
//! | `(used when name ...)` | That of these earlier ones, instead |
//! | `(export name ...)` | Lets machines and their operations use the names; `(public own)` renames one |
//! | `(export-primitive name ...)` | The same, for a name that an error is to blame |
//!
//! In the library's code, `user:f` is what `f` means to a user's code, `operation:f` is what it would mean to an
//! instruction but for an adapter, and `built-in:f` is what the library exports as `f`.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use eceval_datapath::Tag;
use eceval_datapath::unit::Units;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expand;
use crate::Machine;
use crate::source::{Datum, Diagnostic, Span};

pub(crate) type DefinitionId = usize;

/// Whose code this is. The library sees a user's `f` only if it asks to, so redefining one breaks nothing in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    Library,
    User,
}

/// How soon a routine is likely to be needed again. In a paged control store, the first keep their places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Usage {
    /// It copies the image through the pager, or reports that the flash has failed, so it must never be paged.
    AtStartUp,
    /// In the inner loops of most programs. So are a machine's controller and its own operations.
    #[default]
    Always,
    /// To get a form ready to run, which counts among its cycles.
    ToPrepare,
    /// To read a form and to print its value.
    ForEachForm,
    /// By many programs.
    Often,
    /// In the inner loops of some programs.
    Sometimes,
    Seldom,
}

impl Usage {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "at-start-up" => Self::AtStartUp,
            "always" => Self::Always,
            "to-prepare" => Self::ToPrepare,
            "often" => Self::Often,
            "for-each-form" => Self::ForEachForm,
            "sometimes" => Self::Sometimes,
            "seldom" => Self::Seldom,
            _ => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: Arc<str>,
    pub(crate) span: Span,
    pub(crate) layer: Layer,
    pub(crate) usage: Usage,
    pub(crate) body: Body,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Procedure {
        parameters: Datum,
        forms: Vec<Datum>,
        inline: bool,
        hot: bool,
        never_returns: bool,
    },
    /// A constant, or another name for a procedure.
    Value(Datum),
    Variable(Datum),
    Register,
    /// Its file gave it no value that hardware can have.
    Unusable(Diagnostic),
    Fold {
        combine: Arc<str>,
        unit: Datum,
        least: usize,
    },
    Chain {
        compare: Arc<str>,
    },
}

/// What a name stands for, with other names for it seen through.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target<'a> {
    Definition {
        id: DefinitionId,
        /// The name to blame for a wrong operand, when a user's code calls a primitive.
        blame: Option<&'a str>,
    },
    Intrinsic(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arity {
    pub(crate) least: usize,
    pub(crate) more: bool,
}

impl Arity {
    pub(crate) fn check(self, name: &str, given: usize, span: &Span) -> Result<(), Diagnostic> {
        if given == self.least || self.more && given > self.least {
            return Ok(());
        }
        Err(Diagnostic::error(span, format!("`{name}` takes {self}, but is given {given}")))
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let plural = if self.least == 1 { "" } else { "s" };
        write!(out, "{}{} operand{plural}", if self.more { "at least " } else { "" }, self.least)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Library {
    definitions: Vec<Definition>,
    pub(super) own: FxHashMap<Arc<str>, DefinitionId>,
    user: FxHashMap<Arc<str>, DefinitionId>,
    table: FxHashMap<Arc<str>, DefinitionId>,
    adapters: FxHashMap<Arc<str>, DefinitionId>,
    collector_table: FxHashMap<Arc<str>, DefinitionId>,
    pub(crate) blame_register: Option<Arc<str>>,
    /// For each exported name, the library's own name for it, and whether it is a primitive.
    exports: FxHashMap<Arc<str>, (Arc<str>, bool)>,
    tags: Vec<(Arc<str>, Tag)>,
    symbol_tags: FxHashMap<Arc<str>, Tag>,
    pub(crate) globals: BTreeMap<Arc<str>, Datum>,
    /// That of the library's next definition.
    usage: Usage,
    /// Those whose ports and commands `%in` and `%do` can name.
    pub units: Units,
}

fn malformed(form: &Datum) -> Diagnostic {
    Diagnostic::error(&form.span, format!("malformed definition: {}", form.brief()))
}

impl Library {
    /// Adds a top-level form of the run-time library. A later definition replaces an earlier one.
    pub fn add(&mut self, form: &Datum) -> Result<(), Diagnostic> {
        let name = |datum: &Datum| datum.as_symbol().map(Arc::<str>::from).ok_or_else(|| malformed(form));
        let (defined, body) = match form.as_form().ok_or_else(|| malformed(form))? {
            ("define" | "define-inline" | "define-hot" | "define-failure", _) => definition(form)?,
            ("define-variable", [variable, value]) => (name(variable)?, Body::Variable(value.clone())),
            ("define-register", [register]) => (name(register)?, Body::Register),
            ("define-blame-register", [register]) => {
                self.blame_register = Some(name(register)?);
                (name(register)?, Body::Register)
            }
            ("define-chain", [chain, compare]) => (name(chain)?, Body::Chain { compare: name(compare)? }),
            ("define-fold", [fold, combine, unit, least]) => {
                let least = least.to_string().parse().map_err(|_| malformed(form))?;
                (name(fold)?, Body::Fold { combine: name(combine)?, unit: unit.clone(), least })
            }
            ("define-global", [symbol, value]) => {
                self.globals.insert(name(symbol)?, value.clone());
                return Ok(());
            }
            ("used", [when, names @ ..]) => {
                let usage = Usage::named(&name(when)?).ok_or_else(|| malformed(form))?;
                self.usage = if names.is_empty() { usage } else { self.usage };
                for named in names {
                    let id = *self.own.get(&name(named)?).ok_or_else(|| malformed(form))?;
                    self.definitions[id].usage = usage;
                }
                return Ok(());
            }
            ("define-adapter", [operation, own]) => {
                let id = self.push(name(operation)?, &form.span, Layer::Library, Body::Value(own.clone()));
                self.adapters.insert(name(operation)?, id);
                return Ok(());
            }
            ("define-tags", [kind, names @ ..]) => {
                return names.iter().try_for_each(|tag| self.add_tag(&name(kind)?, name(tag)?, form));
            }
            (head @ ("define-keywords" | "export" | "export-primitive"), names) => {
                for named in names {
                    match head {
                        "define-keywords" => drop(self.symbol_tags.insert(name(named)?, Tag::KEYWORD)),
                        _ => {
                            let (public, own) =
                                if let [public, own] = named.parts() { (public, own) } else { (named, named) };
                            self.exports.insert(name(public)?, (name(own)?, head == "export-primitive"));
                        }
                    }
                }
                return Ok(());
            }
            _ => return Err(malformed(form)),
        };
        let id = self.push(defined.clone(), &form.span, Layer::Library, body);
        self.own.insert(defined, id);
        Ok(())
    }

    fn add_tag(&mut self, kind: &str, name: Arc<str>, form: &Datum) -> Result<(), Diagnostic> {
        let codes = match kind {
            "immediate" => &[Tag::OWN_IMMEDIATES][..],
            "symbol" => &[Tag::OWN_SYMBOLS],
            _ => &Tag::OWN_POINTERS,
        };
        let free = codes.iter().cloned().flatten().map(Tag).find(|tag| self.tags.iter().all(|(_, taken)| taken != tag));
        let tag = free.ok_or_else(|| Diagnostic::error(&form.span, format!("no {kind} tag is left for `{name}`")))?;
        if kind == "symbol" {
            self.symbol_tags.insert(name.clone(), tag);
        }
        self.tags.push((name, tag));
        Ok(())
    }

    fn push(&mut self, name: Arc<str>, span: &Span, layer: Layer, body: Body) -> DefinitionId {
        let usage = if layer == Layer::User { Usage::Always } else { self.usage };
        self.definitions.push(Definition { name, span: span.clone(), layer, usage, body });
        self.definitions.len() - 1
    }

    /// This library under a machine's own definitions and table.
    pub(crate) fn with_machine(&self, machine: &Machine) -> Library {
        let mut library = self.clone();
        let assigned = assigned_names(machine);
        for (name, reason) in &machine.unusable {
            let id = library.push(name.clone(), &reason.span, Layer::User, Body::Unusable(reason.clone()));
            library.user.insert(name.clone(), id);
        }
        for form in &machine.definitions {
            let (name, body) = match definition(form) {
                Ok((name, Body::Value(value))) if assigned.contains(&name) => (name, Body::Variable(value)),
                Ok((name, Body::Procedure { parameters, forms, .. })) if assigned.contains(&name) => {
                    (name, Body::Variable(Datum::form("lambda", [parameters].into_iter().chain(forms)).at(&form.span)))
                }
                Ok(other) => other,
                // A definition that cannot be compiled is refused only where it is used.
                Err(_) => match std::iter::successors(form.parts().get(1), |target| target.parts().first()).last() {
                    Some(name) => (name.to_string().into(), Body::Value(form.clone())),
                    None => continue,
                },
            };
            let id = library.push(name.clone(), &form.span, Layer::User, body);
            library.user.insert(name, id);
        }
        // The book's simulator takes the first entry of a name.
        for (name, value) in machine.table.iter().rev() {
            let id = library.push(name.text.clone(), &value.span, Layer::User, value_body(value));
            library.table.insert(name.text.clone(), id);
        }
        for &(name, own) in machine.collector.iter().flat_map(|collector| collector.operations) {
            let id = library.push(name.into(), &Span::default(), Layer::Library, Body::Value(Datum::symbol(own)));
            library.collector_table.insert(name.into(), id);
        }
        library
    }

    pub(crate) fn definition(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id]
    }

    /// What `(op name)` means, in the machine's controller or in its collector's.
    pub(crate) fn operation(&self, name: &str, in_collector: bool) -> Option<Target<'_>> {
        match self.collector_table.get(name).filter(|_| in_collector).or_else(|| self.adapters.get(name)) {
            Some(&id) => self.follow(id, None, 0),
            None => self.unadapted_operation(name),
        }
    }

    pub(crate) fn unadapted_operation(&self, name: &str) -> Option<Target<'_>> {
        match self.table.get(name) {
            Some(&id) => self.follow(id, None, 0),
            None => self.lookup(name, Layer::User),
        }
    }

    /// What `name` means in the code of `layer`.
    pub(crate) fn lookup(&self, name: &str, layer: Layer) -> Option<Target<'_>> {
        self.lookup_within(name, layer, None, 0)
    }

    fn lookup_within<'a>(
        &'a self,
        name: &str,
        layer: Layer,
        blame: Option<&'a str>,
        depth: usize,
    ) -> Option<Target<'a>> {
        // Past this many renamings, the user's names go round in a circle.
        const LONGEST_RENAMING: usize = 32;
        match (layer, self.user.get(name)) {
            (Layer::Library, _) => match name.split_once(':') {
                Some(("user", name)) => self.lookup_within(name, Layer::User, blame, depth),
                Some(("operation", name)) => self.unadapted_operation(name),
                Some(("built-in", name)) => self.exported(name, depth),
                _ => self.follow(*self.own.get(name)?, blame, depth),
            },
            (Layer::User, Some(&id)) if depth < LONGEST_RENAMING => self.follow(id, blame, depth),
            (Layer::User, _) => self.exported(name, depth),
        }
    }

    fn exported(&self, name: &str, depth: usize) -> Option<Target<'_>> {
        let (name, (own, primitive)) = self.exports.get_key_value(name)?;
        self.follow(*self.own.get(own)?, primitive.then_some(name), depth)
    }

    fn follow<'a>(&'a self, id: DefinitionId, blame: Option<&'a str>, depth: usize) -> Option<Target<'a>> {
        let definition = &self.definitions[id];
        let Body::Value(value) = &definition.body else { return Some(Target::Definition { id, blame }) };
        match value.as_symbol() {
            Some(other) if definition.layer == Layer::Library && other.starts_with('%') => {
                Some(Target::Intrinsic(other))
            }
            Some(other) => self.lookup_within(other, definition.layer, blame, depth + 1),
            None => Some(Target::Definition { id, blame }),
        }
    }

    /// `None` if the target is no procedure.
    pub(crate) fn arity(&self, target: Target) -> Option<Arity> {
        let Target::Definition { id, .. } = target else { return Some(Arity { least: 0, more: true }) };
        match &self.definitions[id].body {
            Body::Procedure { parameters, .. } => {
                let (fixed, rest) = parameters.split_tail();
                Some(Arity { least: fixed.len(), more: rest.is_some() })
            }
            Body::Fold { least, .. } => Some(Arity { least: *least, more: true }),
            Body::Chain { .. } => Some(Arity { least: 1, more: true }),
            Body::Value(_) | Body::Variable(_) | Body::Register | Body::Unusable(_) => None,
        }
    }

    pub fn offers(&self, operation: &str) -> bool {
        self.exports.contains_key(operation)
    }

    /// Whether the global environment has the name at start-up.
    pub fn binds(&self, name: &str) -> bool {
        self.globals.contains_key(name)
    }

    /// Every name that a user's code can mention.
    pub(crate) fn user_names(&self) -> impl Iterator<Item = &str> {
        self.user.keys().chain(self.table.keys()).chain(self.exports.keys()).map(|name| &**name)
    }

    /// Whether the language has a procedure of this name that only an evaluator can run.
    pub(crate) fn is_interpreted(&self, name: &str) -> bool {
        self.globals.contains_key(name) && !self.exports.contains_key(name)
    }

    /// The expression that a table entry or a renaming gives for `name`.
    pub(crate) fn renaming(&self, name: &str) -> Option<&Datum> {
        let id = self.table.get(name).or_else(|| self.user.get(name))?;
        if let Body::Value(value) = &self.definitions[*id].body { Some(value) } else { None }
    }

    pub(crate) fn tag(&self, name: &str) -> Option<Tag> {
        self.tag_names().find(|(_, known)| *known == name).map(|(tag, _)| tag)
    }

    pub(crate) fn tag_names(&self) -> impl Iterator<Item = (Tag, &str)> {
        Tag::NAMED.iter().copied().chain(self.tags.iter().map(|(name, tag)| (*tag, &**name)))
    }

    pub(crate) fn symbol_tag(&self, name: &str) -> Tag {
        self.symbol_tags.get(name).copied().unwrap_or(Tag::SYMBOL)
    }
}

/// The top-level names that a machine's own code assigns.
fn assigned_names(machine: &Machine) -> FxHashSet<Arc<str>> {
    let mut assigned = FxHashSet::default();
    let forms = machine.definitions.iter().chain(machine.table.iter().map(|(_, value)| value));
    for form in forms.filter(|form| form.any(&mut |part| part.as_symbol() == Some("set!"))) {
        let tree = match definition(form).ok().filter(|_| matches!(form.as_form(), Some(("define", _)))) {
            Some((_, Body::Procedure { parameters, forms, .. })) => expand(None, &parameters, &forms, Layer::User),
            Some((_, Body::Value(value))) => expand(None, &Datum::list([]), &[value], Layer::User),
            _ => expand(None, &Datum::list([]), std::slice::from_ref(form), Layer::User),
        };
        // What cannot be expanded is refused if it is ever used.
        let helpers = tree.iter().flat_map(|tree| &tree.helpers);
        helpers.for_each(|helper| helper.body.assigned_globals(&mut assigned));
    }
    assigned
}

fn definition(form: &Datum) -> Result<(Arc<str>, Body), Diagnostic> {
    let Some((keyword, [target, forms @ ..])) = form.as_form() else { return Err(malformed(form)) };
    let (name, body) = match (target.as_signature(), forms) {
        (None, [value]) => (target, value_body(value)),
        (Some((name, parameters)), [_, ..]) => (name, procedure_body(keyword, parameters, forms)),
        _ => return Err(malformed(form)),
    };
    Ok((name.as_symbol().ok_or_else(|| malformed(form))?.into(), body))
}

fn value_body(value: &Datum) -> Body {
    match value.as_lambda() {
        Some((parameters, forms)) => procedure_body("define", parameters.clone(), forms),
        None => Body::Value(value.clone()),
    }
}

fn procedure_body(keyword: &str, parameters: Datum, forms: &[Datum]) -> Body {
    Body::Procedure {
        parameters,
        forms: forms.to_vec(),
        inline: keyword == "define-inline",
        hot: keyword == "define-hot",
        never_returns: keyword == "define-failure",
    }
}
