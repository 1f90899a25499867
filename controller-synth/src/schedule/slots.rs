//! The resources of one cycle, and the ways in which a micro-operation can use them.

use eceval_datapath::{Access, Bus, Command, Condition, Function, Step};
use smallvec::{SmallVec, smallvec};

use crate::ir::{Op, Test, Value, Var};

/// What a word, or a part of one, asks of the data paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Slots {
    pub(crate) a: Option<Value>,
    pub(crate) b: Option<Value>,
    pub(crate) copy: Option<Var>,
    pub(crate) result: Option<Var>,
    pub(crate) function: Option<Function>,
    pub(crate) access: Option<Access>,
    pub(crate) command: Option<Command>,
}

/// The ways to do one thing, the best first.
pub(super) type Choices = SmallVec<[Slots; 2]>;

impl Slots {
    pub(super) fn on_a(value: Value) -> Self {
        Self { a: Some(value), ..Self::default() }
    }

    fn on_b(value: Value) -> Self {
        Self { b: Some(value), ..Self::default() }
    }

    fn on_both(a: Value, b: Value) -> Self {
        Self { a: Some(a), b: Some(b), ..Self::default() }
    }

    fn either_way(self) -> Choices {
        smallvec![self, Self { a: self.b, b: self.a, ..self }]
    }

    /// Both at once, if they agree wherever they meet.
    fn with(self, other: Self) -> Option<Self> {
        fn agree<T: PartialEq>(own: Option<T>, other: Option<T>) -> Option<Option<T>> {
            (own.is_none() || other.is_none() || own == other).then(|| own.or(other))
        }
        let both = Self {
            a: agree(self.a, other.a)?,
            b: agree(self.b, other.b)?,
            copy: agree(self.copy, other.copy)?,
            result: agree(self.result, other.result)?,
            function: agree(self.function, other.function)?,
            access: agree(self.access, other.access)?,
            command: agree(self.command, other.command)?,
        };
        // A port or a command has the word to itself: units would see each other's old state, and each
        // combination would lengthen the action field.
        let special = [matches!(both.function, Some(Function::Input(_))), both.command.is_some()];
        let plain = both.access.is_some() || both.command.is_some() && both.function.is_some();
        let clash = special.contains(&true) && plain || matches!(both.a, Some(Value::Constant(_)));
        (!clash).then_some(both)
    }

    /// What a trace sees of this part.
    pub(super) fn steps(self) -> impl Iterator<Item = Step> {
        let parts = [
            (self.access.is_some(), Step::Access),
            (self.copy.is_some(), Step::Copy),
            (self.result.is_some(), Step::Result),
        ];
        parts.into_iter().filter(|(present, _)| *present).map(|(_, step)| step)
    }
}

/// A way to do several things in one word.
#[derive(Clone, Default)]
pub(super) struct Fit {
    pub(super) whole: Slots,
    /// The choice that is made for each thing.
    pub(super) parts: Vec<Slots>,
}

/// Tries the choices in order, and goes back on one when a later part has none left.
pub(super) fn fit(parts: &[Choices]) -> Option<Fit> {
    fn search(parts: &[Choices], so_far: Slots) -> Option<Fit> {
        let Some((first, rest)) = parts.split_first() else { return Some(Fit { whole: so_far, parts: Vec::new() }) };
        first.iter().find_map(|&choice| {
            let mut fit = search(rest, so_far.with(choice)?)?;
            fit.parts.insert(0, choice);
            Some(fit)
        })
    }
    search(parts, Slots::default())
}

/// There is no way to do an operation that the passes should have replaced, so the scheduler stops at one.
pub(super) fn op_choices(op: &Op) -> Choices {
    let access = |slots: Slots, access| smallvec![Slots { access: Some(access), ..slots }];
    match *op {
        Op::Move { to, from } => smallvec![
            Slots { copy: Some(to), ..Slots::on_a(from) },
            Slots { result: Some(to), function: Some(Function::PassB), ..Slots::on_b(from) },
        ],
        Op::Compute { to, function, a, b } => {
            let slots = Slots { result: Some(to), function: Some(function), ..Slots::on_both(a, b) };
            if function.commutes() { slots.either_way() } else { smallvec![slots] }
        }
        Op::Read(cell) => smallvec![
            Slots { access: Some(Access::Read(Bus::A)), ..Slots::on_a(cell) },
            Slots { access: Some(Access::Read(Bus::B)), ..Slots::on_b(cell) },
        ],
        Op::WriteCar { cell, value } => access(Slots::on_both(value, cell), Access::WriteCar),
        Op::WriteCdr { cell, value } => access(Slots::on_both(cell, value), Access::WriteCdr),
        Op::Cons { to, tag, car, cdr } => access(
            Slots { result: Some(to), function: Some(Function::NewCell(tag)), ..Slots::on_both(car, cdr) },
            Access::Allocate,
        ),
        Op::Push { access: kind, a, b } => access(Slots { b, ..Slots::on_a(a) }, kind),
        Op::Pop => access(Slots::default(), Access::Pop),
        Op::Input { to, port } => {
            smallvec![Slots { result: Some(to), function: Some(Function::Input(port)), ..Slots::default() }]
        }
        Op::Command { command, a, b } => smallvec![Slots { a, b, command: Some(command), ..Slots::default() }],
        Op::Site(_) => smallvec![Slots::default()],
        Op::Load { .. } | Op::Prefetch(_) | Op::Call { .. } | Op::PushRegisters | Op::PopRegisters => Choices::new(),
    }
}

pub(super) fn test_choices(test: Test) -> (Condition, Choices) {
    let adder = |function, a, b| Slots { function: Some(function), ..Slots::on_both(a, b) };
    match test {
        Test::Tag(value, pattern) => (Condition::Tag(pattern), smallvec![Slots::on_a(value)]),
        Test::Equal(a, b) => (Condition::Equal, Slots::on_both(a, b).either_way()),
        Test::Fixnums(a, b) => (Condition::Fixnums, Slots::on_both(a, b).either_way()),
        Test::Less(a, b) => (Condition::Less, smallvec![adder(Function::Subtract, a, b)]),
        Test::Fits(Function::Add, a, b) => (Condition::Fits, adder(Function::Add, a, b).either_way()),
        Test::Fits(function, a, b) => (Condition::Fits, smallvec![adder(function, a, b)]),
    }
}
