//! Lowering: from a controller and the operations that it reaches to control-flow graphs.
//!
//! ```text
//! (assign val (op car) (reg exp))     =>     b0: if exp is pair goto b1 else b2
//!                                            b1: v0, v1 <- load exp; val <- v0
//!                                            b2: jump to wrong-type(exp)
//! ```
//!
//! Routines are lowered on demand and simplified at once, so what a machine does not use is never compiled. The
//! library's hooks (`start-memory`, `on-heap-exhausted` and so on) join in when the code so far needs them.

mod builder;
mod closures;
mod constants;
mod controller;
mod expression;
mod intrinsics;
mod procedure;
mod user_data;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use eceval_datapath::{Register, Role, Site, Tag, Trap, Word};
use rustc_hash::FxHashMap;

use self::constants::Place;
use crate::ir::{
    CONTROLLER, Callee, Constant, Entrance, EntranceId, Exit, Op, Program, Rank, Routine, RoutineId, START, Value, Var,
};
use crate::operations::{DefinitionId, HelperId, Layer, Library, Procedure, Target, Usage};
use crate::source::{Diagnostic, Diagnostics, Span};
use crate::statics::Statics;
use crate::{Machine, Options, passes};

/// What a routine is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Origin {
    Controller,
    /// The machine's collector, if that is a controller too.
    Collector,
    Helper(DefinitionId, HelperId),
    /// Where a procedure that is a value is entered, with a list of arguments.
    Entry(DefinitionId, HelperId),
    /// Computes the first value of a user's variable.
    Initializer(DefinitionId),
}

/// What the code lowered so far does, and so which hooks it needs.
#[derive(Default)]
struct Needs {
    stack: bool,
    memory: bool,
    allocation: bool,
    globals: bool,
}

struct Lowering<'a> {
    machine: &'a Machine,
    library: &'a Library,
    options: &'a Options,
    routines: Vec<Routine>,
    origins: Vec<Origin>,
    routine_ids: FxHashMap<Origin, RoutineId>,
    wanted: Vec<RoutineId>,
    trees: FxHashMap<DefinitionId, Rc<Procedure>>,
    statics: Statics,
    known: constants::Known,
    registers: Vec<Register>,
    sites: Vec<Site>,
    entrances: Vec<Entrance>,
    /// Each routine as it was before it was simplified, if that is wanted.
    originals: Option<Vec<(RoutineId, Routine)>>,
    initializers: BTreeMap<DefinitionId, RoutineId>,
    /// The first values that no port can give, and the reset routine must.
    late_values: Vec<(Var, Place)>,
    needs: Needs,
    errors: Vec<Diagnostic>,
}

pub(crate) fn program(machine: &Machine, library: &Library, options: &Options) -> Result<Program, Diagnostics> {
    Lowering::new(machine, library, options).run()
}

/// For people to read. It has only the routines that are still called once their callers are simplified.
pub(crate) fn unsimplified(machine: &Machine, library: &Library, options: &Options) -> Result<Program, Diagnostics> {
    Lowering { originals: Some(Vec::new()), ..Lowering::new(machine, library, options) }.run()
}

impl<'a> Lowering<'a> {
    fn new(machine: &'a Machine, library: &'a Library, options: &'a Options) -> Self {
        let registers = |machine: &Machine, role| {
            machine.register_names().into_iter().map(move |name| Register { name: name.to_string(), role })
        };
        let collectors = machine.collector.iter().flat_map(|it| registers(&it.controller, Role::Collector));
        Self {
            machine,
            library,
            options,
            routines: vec![Routine::default()],
            origins: vec![Origin::Controller],
            routine_ids: FxHashMap::default(),
            wanted: Vec::new(),
            trees: FxHashMap::default(),
            statics: Statics::default(),
            known: constants::Known::default(),
            registers: registers(machine, Role::Machine).chain(collectors).collect(),
            sites: Vec::new(),
            entrances: vec![Entrance { label: None, routine: CONTROLLER, entry: 0 }],
            originals: None,
            initializers: BTreeMap::new(),
            late_values: Vec::new(),
            needs: Needs { globals: machine.evaluator.is_some(), ..Needs::default() },
            errors: Vec::new(),
        }
    }

    fn run(mut self) -> Result<Program, Diagnostics> {
        let first_values = self.first_values()?;
        // The controller comes first, because others need its labels.
        let machine = self.machine;
        let controller = controller::lower(&mut self, CONTROLLER, machine, None);
        self.accept(CONTROLLER, controller);
        let traps = self.close()?;
        let reset = self.reset_routine()?;
        for (id, original) in self.originals.take().into_iter().flatten() {
            self.routines[id] = original;
        }
        Diagnostics::gate(self.errors)?;
        Ok(Program {
            routines: self.routines,
            reset,
            traps,
            registers: self.registers,
            first_values,
            sites: self.sites,
            entrances: self.entrances,
            main_loop: self.options.conventions.main_loop,
            statics: self.statics,
            tag_names: self.library.tag_names().map(|(tag, name)| (tag, name.to_owned())).collect(),
            ..Program::default()
        })
    }

    /// One for each of the machine's registers.
    fn first_values(&mut self) -> Result<Vec<Constant>, Diagnostic> {
        let registers = self.machine.register_names();
        let mut values = vec![Constant::Word(Word::UNASSIGNED); registers.len()];
        for (name, expression) in &self.machine.first_values {
            let Some(index) = registers.iter().position(|own| *own == name.text) else { continue };
            let place = self.user_place(expression)?;
            let (Place::Constant(constant) | Place::Cell(constant)) = place;
            self.need(constant);
            match place {
                Place::Constant(value) if self.machine.evaluator.is_none() => values[index] = value,
                _ => self.late_values.push((Var::Register(index as u16), place)),
            }
            self.needs.memory |= matches!(place, Place::Cell(_));
        }
        Ok(values)
    }

    /// The labels of the machine's own controller that a register can hold, or that an operation can go to.
    fn labels(&self) -> impl Iterator<Item = (EntranceId, &str)> {
        let own = self.entrances.iter().enumerate().filter(|(_, entrance)| entrance.routine == CONTROLLER);
        own.filter_map(|(id, entrance)| Some((id, entrance.label.as_deref()?)))
    }

    /// The routine for `origin`, which is lowered only if it is then wanted.
    fn routine(&mut self, origin: Origin) -> RoutineId {
        if let Some(&id) = self.routine_ids.get(&origin) {
            return id;
        }
        self.routines.push(Routine { name: self.name_of(origin), ..Routine::default() });
        self.origins.push(origin);
        self.routine_ids.insert(origin, self.routines.len() - 1);
        self.routines.len() - 1
    }

    fn name_of(&self, origin: Origin) -> Arc<str> {
        match origin {
            Origin::Controller => "controller".into(),
            Origin::Collector => "collector".into(),
            Origin::Helper(id, 0) | Origin::Initializer(id) => self.library.definition(id).name.clone(),
            Origin::Entry(id, helper) => format!("{}/entry", self.name_of(Origin::Helper(id, helper))).into(),
            // A helper is met only within its procedure, which has therefore been expanded.
            Origin::Helper(id, helper) => {
                format!("{}/{}", self.library.definition(id).name, self.trees[&id].helpers[helper].name).into()
            }
        }
    }

    fn definition(&self, name: &str) -> Result<DefinitionId, Diagnostic> {
        match self.library.lookup(name, Layer::Library) {
            Some(Target::Definition { id, .. }) => Ok(id),
            _ => Err(Diagnostic::error(&Span::default(), format!("the run-time library lacks `{name}`"))),
        }
    }

    fn hook(&mut self, name: &str) -> Result<RoutineId, Diagnostic> {
        let id = self.routine(Origin::Helper(self.definition(name)?, 0));
        self.wanted.push(id);
        Ok(id)
    }

    /// The register of this name and role; a hidden one is made on first use.
    fn register(&mut self, name: &str, role: Role) -> Var {
        let known = self.registers.iter().position(|register| register.name == name && register.role == role);
        Var::Register(known.unwrap_or_else(|| {
            self.registers.push(Register { name: name.to_owned(), role });
            self.registers.len() - 1
        }) as u16)
    }

    fn need(&mut self, constant: Constant) {
        self.statics.need(constant, |leaf| match leaf {
            Constant::Entry(_, id) => {
                self.routines[id].called_indirectly = true;
                self.wanted.push(id);
            }
            _ => self.needs.globals |= leaf.tag() == Tag::GLOBAL_ENVIRONMENT,
        });
    }

    /// Simplifies a routine, and notes what is left for it to need.
    fn accept(&mut self, id: RoutineId, mut routine: Routine) {
        routine.name = self.name_of(self.origins[id]);
        routine.rank = match self.origins[id] {
            Origin::Controller | Origin::Collector => Rank::default(),
            Origin::Helper(id, _) | Origin::Entry(id, _) => (self.library.definition(id).usage, id),
            Origin::Initializer(id) => (Usage::Seldom, id),
        };
        self.originals.iter_mut().for_each(|originals| originals.push((id, routine.clone())));
        // A routine that a mistake has cut short is not well formed, and the mistake is what matters.
        let fault = passes::simplify(&mut routine, self.options.passes).err();
        self.errors.extend(fault.filter(|_| self.errors.is_empty()));
        for value in routine.values() {
            if let Value::Constant(constant) = value {
                self.need(constant);
            }
        }
        for op in routine.ops() {
            match op {
                Op::Call { callee: Callee::Direct(callee), .. } => self.wanted.push(*callee),
                Op::Push { .. } | Op::Pop | Op::PushRegisters => self.needs.stack = true,
                Op::Cons { .. } => (self.needs.memory, self.needs.allocation) = (true, true),
                Op::Load { .. } | Op::WriteCar { .. } | Op::WriteCdr { .. } => self.needs.memory = true,
                _ => {}
            }
        }
        for block in &routine.blocks {
            if let Exit::TailCall { routine: callee, .. } = block.exit {
                self.wanted.push(callee);
            }
        }
        routine.called_indirectly = self.routines[id].called_indirectly;
        self.routines[id] = routine;
    }

    fn lower_wanted(&mut self) {
        while let Some(id) = self.wanted.pop() {
            if self.routines[id].blocks.is_empty() {
                let routine = match (self.origins[id], self.machine.collector.as_deref()) {
                    (Origin::Collector, Some(it)) => controller::lower(self, id, &it.controller, Some(it)),
                    (origin, _) => procedure::lower(self, origin),
                };
                self.accept(id, routine);
            }
        }
    }

    /// Lowers hooks and whatever they call until nothing more is needed. Gives the handlers of the traps.
    fn close(&mut self) -> Result<BTreeMap<Trap, RoutineId>, Diagnostic> {
        let is_evaluator = self.machine.evaluator.is_some();
        let mut traps = BTreeMap::new();
        let mut globals_bound = false;
        loop {
            self.lower_wanted();
            if self.needs.globals && !std::mem::replace(&mut globals_bound, true) {
                self.bind_globals()?;
            }
            // Calls keep values on the stack, but which ones do is not known until registers are allocated.
            let calls = self.routines.iter().flat_map(Routine::ops).any(|op| matches!(op, Op::Call { .. }));
            self.needs.memory |= self.options.tests_memory && (self.needs.stack || calls);
            // Start-up tests the flash by the image that it copies.
            self.needs.memory |= self.options.resident_words.is_some();
            let handlers = [
                (Trap::StackOverflow, "on-stack-overflow", self.needs.stack || calls),
                (Trap::StackUnderflow, "on-stack-underflow", self.needs.stack),
                (Trap::HeapExhausted, "on-heap-exhausted", self.needs.allocation),
                (Trap::Interrupt, "on-interrupt", is_evaluator),
                (Trap::Timeout, "on-timeout", is_evaluator),
            ];
            for (trap, name, _) in handlers.into_iter().filter(|&(_, _, needed)| needed) {
                traps.insert(trap, self.hook(name)?);
            }
            self.start_hooks()?;
            self.wanted.retain(|&id| self.routines[id].blocks.is_empty());
            if self.wanted.is_empty() {
                return Ok(traps);
            }
        }
    }

    /// What runs between reset and the controller's first instruction.
    fn start_hooks(&mut self) -> Result<Vec<RoutineId>, Diagnostic> {
        let mut hooks = Vec::new();
        for (name, needed) in [("start-memory", self.needs.memory), ("start-collector", self.needs.allocation)] {
            if needed {
                hooks.push(self.hook(name)?);
            }
        }
        hooks.extend(self.initializers.values());
        self.wanted.extend(self.initializers.values());
        if self.needs.memory {
            hooks.push(self.hook("start-machine")?);
        }
        Ok(hooks)
    }

    fn reset_routine(&mut self) -> Result<RoutineId, Diagnostic> {
        let call = |id| Op::Call { callee: Callee::Direct(id), arguments: Vec::new(), to: None };
        let mut ops: Vec<_> = self.start_hooks()?.into_iter().map(call).collect();
        let mut routine = Routine { name: "reset".into(), entries: vec![0], never_returns: true, ..Routine::default() };
        routine.rank = (Usage::AtStartUp, 0);
        for &(to, place) in &self.late_values {
            ops.push(match place {
                Place::Constant(value) => Op::Move { to, from: Value::Constant(value) },
                Place::Cell(cell) => Op::Load { car: to, cdr: routine.new_local(), cell: Value::Constant(cell) },
            });
        }
        routine.add_block(ops, Exit::Resume(START), 0);
        self.routines.push(routine);
        Ok(self.routines.len() - 1)
    }
}
