//! Procedures as values. A call of a known procedure needs none of this.
//!
//! Such a value is a primitive, as primitives.scm describes them, so an evaluator can apply it too. It points to
//! `(entry name 0 . captured values)`, which says that its entry takes a list of any number of arguments.

use eceval_datapath::{Tag, Word};

use super::builder::{Builder, Continuation, Lowered};
use super::constants::{NULL, Place};
use super::expression::Frame;
use super::{Lowering, Origin};
use crate::check::unknown_name;
use crate::ir::{Constant, Op, Value};
use crate::operations::{CALL_PROCEDURE, DefinitionId, GlobalName, HelperId, Layer, Target};
use crate::source::{Diagnostic, Span};
use crate::statics::Region;

const NO_FIXED_OPERANDS: Constant = Constant::Word(Word(0));

impl Lowering<'_> {
    /// Where the value of a top-level name is, whether that is a procedure or not.
    pub(super) fn named(&mut self, name: &GlobalName) -> Lowered<Place> {
        let library = self.library;
        let unknown = || unknown_name(library, &name.text, &name.span, "name");
        let Some(target) = library.lookup(&name.text, name.layer) else {
            // An operation cannot call `eval` and its like, but can hand them to an evaluator.
            let global = library.globals.get(&name.text).filter(|_| library.symbol_tag(&name.text) != Tag::KEYWORD);
            return self.constant(global.ok_or_else(unknown)?).map(Place::Constant);
        };
        let id = match target {
            Target::Intrinsic(intrinsic) => self.definition(&format!("{intrinsic}/procedure"))?,
            Target::Definition { id, .. } if library.arity(target).is_none() => return self.place(id),
            Target::Definition { id, blame } => {
                match blame.and_then(|primitive| library.lookup(&format!("{primitive}/object"), Layer::Library)) {
                    Some(Target::Definition { id: object, .. }) => return self.place(object),
                    _ => id,
                }
            }
        };
        let name = library.definition(id).name.split('/').next().unwrap_or_default();
        Ok(Place::Constant(self.procedure_constant(id, 0, name)))
    }

    fn entry_of(&mut self, id: DefinitionId, helper: HelperId) -> Constant {
        Constant::Entry(Tag::LABEL, self.routine(Origin::Entry(id, helper)))
    }

    fn procedure_constant(&mut self, id: DefinitionId, helper: HelperId, name: &str) -> Constant {
        if let Some(&known) = self.known.procedures.get(&(id, helper)) {
            return known;
        }
        let (entry, name) = (self.entry_of(id, helper), self.symbol(name));
        let about = self.statics.list(Region::Fixed, &[name, NO_FIXED_OPERANDS], NULL);
        let procedure = self.statics.cell(Region::Fixed, Tag::GENERAL_PRIMITIVE, [entry, about]);
        self.known.procedures.insert((id, helper), procedure);
        procedure
    }
}

impl Builder<'_, '_> {
    pub(super) fn closure(&mut self, frame: &Frame, id: HelperId) -> Value {
        let helper = &frame.tree.helpers[id];
        if helper.captured.is_empty() {
            return Value::Constant(self.program.procedure_constant(frame.definition, id, &helper.name));
        }
        let (entry, name) = (self.program.entry_of(frame.definition, id), self.program.symbol(&helper.name));
        let captured = helper.captured.iter().map(|&variable| frame.bindings[variable]);
        let mut about: Vec<_> = [name, NO_FIXED_OPERANDS].map(Value::Constant).into_iter().chain(captured).collect();
        self.gather_rest(&mut about, 0);
        let to = self.routine.new_local();
        self.emit(Op::Cons { to, tag: Tag::GENERAL_PRIMITIVE, car: Value::Constant(entry), cdr: about[0] });
        to.into()
    }

    /// Spreads the arguments and the captured values, and jumps to the procedure itself.
    pub(super) fn entry(&mut self, id: DefinitionId, helper_id: HelperId) -> Lowered {
        let span = &self.program.library.definition(id).span;
        self.routine.span = span.clone();
        let tree = self.program.tree(id)?;
        let helper = &tree.helpers[helper_id];
        let fixed = helper.parameters.len() - usize::from(helper.has_rest);
        let arguments = self.routine.new_local();
        self.routine.parameters = vec![arguments];

        let counts = vec![arguments.into(), Word(fixed as u32).into(), Word::boolean(helper.has_rest).into()];
        let captured = self.value_of(|this, next| this.call_library("enter-procedure", counts, span, next))?;
        let mut operands = Vec::new();
        let rest = self.spread(arguments.into(), fixed, &mut operands);
        operands.extend(helper.has_rest.then_some(rest));
        self.spread(captured, helper.captured.len(), &mut operands);
        let routine = self.program.routine(Origin::Helper(id, helper_id));
        self.call_routine(routine, operands, Continuation::Return);
        Ok(())
    }

    /// Adds the first `count` items of `list` to `items`, and gives the rest.
    fn spread(&mut self, list: Value, count: usize, items: &mut Vec<Value>) -> Value {
        (0..count).fold(list, |list, _| {
            let [first, rest] = self.load(list);
            items.push(first);
            rest
        })
    }

    /// Calls a top-level name whose procedure is not known until the chip runs.
    pub(super) fn call_value(
        &mut self,
        target: Target,
        name: &str,
        mut operands: Vec<Value>,
        span: &Span,
        continuation: Continuation,
    ) -> Lowered {
        let place = match target {
            Target::Definition { id, .. } => Some(self.program.place(id)?),
            Target::Intrinsic(_) => None,
        };
        let Some(place @ Place::Cell(_)) = place else {
            return Err(Diagnostic::error(span, format!("`{name}` is called, but is not a procedure")));
        };
        operands.insert(0, self.fetch(place));
        self.call_library(CALL_PROCEDURE, operands, span, continuation)
    }
}
