//! The form between lowering and scheduling: control-flow graphs of micro-operations on variables.

mod print;
mod verify;

use std::collections::BTreeMap;
use std::sync::Arc;

use eceval_datapath::{Access, Command, Function, Port, Register, Site, Stop, Tag, TagPattern, TagSet, Trap, Word};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::operations::{DefinitionId, Usage};
use crate::source::Span;
use crate::statics::{CellId, Statics};
pub(crate) use verify::{verify, verify_routine};

pub(crate) type BlockId = usize;
pub(crate) type RoutineId = usize;

/// The machine's controller is always the first routine.
pub(crate) const CONTROLLER: RoutineId = 0;

/// An index into [`Program::entrances`].
pub(crate) type EntranceId = usize;

/// The first instruction of the machine's controller.
pub(crate) const START: EntranceId = 0;

/// A place in a controller that a register can name, or that an operation can go to.
#[derive(Clone, Debug)]
pub(crate) struct Entrance {
    /// Only [`START`] has none.
    pub(crate) label: Option<Arc<str>>,
    pub(crate) routine: RoutineId,
    /// An index into that routine's entries.
    pub(crate) entry: usize,
}

/// How near a program is to the hardware. Each level allows less than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    #[default]
    Lowered,
    /// Loads have become reads, and no constant is wanted on bus A.
    Legal,
    /// Locals are temporary registers, and calls end their blocks.
    Allocated,
}

/// A word whose bits may not be known until linking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Constant {
    Word(Word),
    Cell(Tag, CellId),
    Label(EntranceId),
    /// The address of a routine.
    Entry(Tag, RoutineId),
    /// A fixnum of the memory map, by its index in [`Statics::layout_names`].
    Layout(usize),
}

impl Constant {
    pub(crate) fn tag(self) -> Tag {
        match self {
            Constant::Word(word) => word.tag(),
            Constant::Cell(tag, _) | Constant::Entry(tag, _) => tag,
            Constant::Label(_) => Tag::LABEL,
            Constant::Layout(_) => Tag::FIXNUM,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Var {
    /// A register of the machine, or a hidden one.
    Register(u16),
    /// The memory's output.
    Car,
    Cdr,
    /// A routine's own variable; after allocation, a temporary register.
    Local(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    Var(Var),
    Constant(Constant),
}

impl Value {
    pub(crate) fn var(self) -> Option<Var> {
        if let Value::Var(var) = self { Some(var) } else { None }
    }

    pub(crate) fn word(self) -> Option<Word> {
        if let Value::Constant(Constant::Word(word)) = self { Some(word) } else { None }
    }
}

impl From<Word> for Value {
    fn from(word: Word) -> Self {
        Value::Constant(Constant::Word(word))
    }
}

impl From<Var> for Value {
    fn from(var: Var) -> Self {
        Value::Var(var)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Callee {
    Direct(RoutineId),
    Indirect(Value),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    /// A label or an instruction of a controller begins. It costs nothing.
    Site(u32),
    Move {
        to: Var,
        from: Value,
    },
    Compute {
        to: Var,
        function: Function,
        a: Value,
        b: Value,
    },
    /// Both halves of a cell, so that a later load of the same cell can be dropped. Becomes a `Read` and moves.
    Load {
        car: Var,
        cdr: Var,
        cell: Value,
    },
    Read(Value),
    /// A `Read` for the sake of later loads, which is kept until loads have become reads.
    Prefetch(Value),
    WriteCar {
        cell: Value,
        value: Value,
    },
    WriteCdr {
        cell: Value,
        value: Value,
    },
    Cons {
        to: Var,
        tag: Tag,
        car: Value,
        cdr: Value,
    },
    Push {
        access: Access,
        a: Value,
        b: Option<Value>,
    },
    Pop,
    Input {
        to: Var,
        port: Port,
    },
    Command {
        command: Command,
        a: Option<Value>,
        b: Option<Value>,
    },
    Call {
        callee: Callee,
        arguments: Vec<Value>,
        to: Option<Var>,
    },
    /// Pushes every register, once their number is known.
    PushRegisters,
    PopRegisters,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Test {
    Tag(Value, TagPattern),
    Equal(Value, Value),
    Less(Value, Value),
    Fixnums(Value, Value),
    /// Adding or subtracting gives a fixnum.
    Fits(Function, Value, Value),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Exit {
    Goto(BlockId),
    Branch {
        test: Test,
        then: BlockId,
        otherwise: BlockId,
    },
    Dispatch {
        on: Value,
        arms: Vec<(TagSet, BlockId)>,
        otherwise: BlockId,
    },
    /// `(goto (reg ...))`.
    JumpTo {
        label: Value,
        otherwise: BlockId,
    },
    /// What an [`Op::Call`] becomes once its arguments are in place.
    Call {
        callee: Callee,
        arguments: Vec<Value>,
        then: BlockId,
    },
    TailCall {
        routine: RoutineId,
        arguments: Vec<Value>,
    },
    Return(Option<Value>),
    /// Abandons all calls and goes into the machine's controller.
    Resume(EntranceId),
    Halt {
        stop: Stop,
        report: Vec<Value>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) ops: Vec<Op>,
    pub(crate) exit: Exit,
    /// In a controller, the site in force when the block begins.
    pub(crate) site: u32,
}

/// A controller, or a micro-subroutine.
#[derive(Clone, Debug, Default)]
pub(crate) struct Routine {
    pub(crate) name: Arc<str>,
    pub(crate) span: Span,
    pub(crate) blocks: Vec<Block>,
    /// Where control can come in. Only a controller has more than one.
    pub(crate) entries: Vec<BlockId>,
    /// Whether it is made of the book's instructions, and so has sites.
    pub(crate) is_controller: bool,
    pub(crate) parameters: Vec<Var>,
    pub(crate) locals: u32,
    /// Scheduled for speed rather than for size.
    pub(crate) hot: bool,
    pub(crate) rank: Rank,
    pub(crate) never_returns: bool,
    /// Its address is a constant somewhere.
    pub(crate) called_indirectly: bool,
    /// How many temporaries it must return as it found them: all, for the handler of a trap that returns.
    pub(crate) preserved: u32,
}

/// Where a routine's words go in a paged control store. Neighbours in the library tend to run together, and neighbours
/// in the store never take each other's places in its cache.
pub(crate) type Rank = (Usage, DefinitionId);

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) level: Level,
    /// A routine that turned out not to be needed has no blocks.
    pub(crate) routines: Vec<Routine>,
    pub(crate) reset: RoutineId,
    pub(crate) traps: BTreeMap<Trap, RoutineId>,
    /// The machine's registers, then the hidden ones.
    pub(crate) registers: Vec<Register>,
    pub(crate) first_values: Vec<Constant>,
    pub(crate) sites: Vec<Site>,
    pub(crate) entrances: Vec<Entrance>,
    /// The label at which the machine's controller chooses what to evaluate next.
    pub(crate) main_loop: Option<&'static str>,
    pub(crate) statics: Statics,
    pub(crate) tag_names: BTreeMap<Tag, String>,
    /// The registers that hold locals. Like the next, it is zero until they are allocated.
    pub(crate) temporaries: u32,
    /// The return addresses that the hardware must be able to hold.
    pub(crate) call_depth: u32,
}

impl Program {
    /// The routines that turned out to be needed.
    pub(crate) fn present(&self) -> impl Iterator<Item = RoutineId> {
        (0..self.routines.len()).filter(|&id| !self.routines[id].blocks.is_empty())
    }

    pub(crate) fn routines_mut(&mut self) -> impl Iterator<Item = &mut Routine> {
        self.routines.iter_mut().filter(|routine| !routine.blocks.is_empty())
    }
}

impl Op {
    pub(crate) fn each_use(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Op::Site(_) | Op::Pop | Op::Input { .. } | Op::PushRegisters | Op::PopRegisters => {}
            Op::Move { from: value, .. } | Op::Load { cell: value, .. } | Op::Read(value) | Op::Prefetch(value) => {
                visit(value)
            }
            Op::Compute { a, b, .. }
            | Op::WriteCar { cell: a, value: b }
            | Op::WriteCdr { cell: a, value: b }
            | Op::Cons { car: a, cdr: b, .. } => [a, b].into_iter().for_each(visit),
            Op::Push { a, b, .. } => std::iter::once(a).chain(b).for_each(visit),
            Op::Command { a, b, .. } => a.iter_mut().chain(b).for_each(visit),
            Op::Call { callee, arguments, .. } => callee.address_mut().into_iter().chain(arguments).for_each(visit),
        }
    }

    pub(crate) fn each_result(&mut self, mut visit: impl FnMut(&mut Var)) {
        match self {
            Op::Move { to, .. } | Op::Compute { to, .. } | Op::Cons { to, .. } | Op::Input { to, .. } => visit(to),
            Op::Load { car, cdr, .. } => [car, cdr].into_iter().for_each(visit),
            Op::Call { to, .. } => to.iter_mut().for_each(visit),
            Op::Site(_) | Op::Read(_) | Op::Prefetch(_) | Op::WriteCar { .. } | Op::WriteCdr { .. } => {}
            Op::Push { .. } | Op::Pop | Op::Command { .. } | Op::PushRegisters | Op::PopRegisters => {}
        }
    }

    pub(crate) fn uses(&self) -> Values {
        let mut values = Values::new();
        self.clone().each_use(|value| values.push(*value));
        values
    }

    /// Every variable that this changes, the memory's output included.
    pub(crate) fn writes(&self) -> Vars {
        let mut vars = Vars::new();
        self.clone().each_result(|var| vars.push(*var));
        if self.touches_memory() {
            vars.extend([Var::Car, Var::Cdr]);
        }
        vars
    }

    pub(crate) fn is_site(&self) -> bool {
        matches!(self, Op::Site(_))
    }

    pub(crate) fn touches_memory(&self) -> bool {
        !matches!(self, Op::Site(_) | Op::Move { .. } | Op::Compute { .. } | Op::Input { .. } | Op::Command { .. })
    }
}

pub(crate) type Values = smallvec::SmallVec<[Value; 4]>;
pub(crate) type Vars = smallvec::SmallVec<[Var; 4]>;

impl Callee {
    fn address_mut(&mut self) -> Option<&mut Value> {
        if let Callee::Indirect(address) = self { Some(address) } else { None }
    }
}

impl Test {
    pub(crate) fn each_use(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Test::Tag(value, _) => visit(value),
            Test::Equal(a, b) | Test::Less(a, b) | Test::Fixnums(a, b) | Test::Fits(_, a, b) => {
                [a, b].into_iter().for_each(visit);
            }
        }
    }
}

impl Exit {
    pub(crate) fn each_use(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Exit::Goto(_) | Exit::Resume(_) => {}
            Exit::Branch { test, .. } => test.each_use(visit),
            Exit::Dispatch { on: value, .. } | Exit::JumpTo { label: value, .. } => visit(value),
            Exit::Call { callee, arguments, .. } => callee.address_mut().into_iter().chain(arguments).for_each(visit),
            Exit::TailCall { arguments: values, .. } | Exit::Halt { report: values, .. } => {
                values.iter_mut().for_each(visit);
            }
            Exit::Return(value) => value.iter_mut().for_each(visit),
        }
    }

    pub(crate) fn uses(&self) -> Values {
        let mut values = Values::new();
        self.clone().each_use(|value| values.push(*value));
        values
    }

    pub(crate) fn each_successor(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Exit::Goto(next) | Exit::Call { then: next, .. } | Exit::JumpTo { otherwise: next, .. } => visit(next),
            Exit::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(visit),
            Exit::Dispatch { arms, otherwise, .. } => {
                arms.iter_mut().map(|(_, block)| block).chain([otherwise]).for_each(visit);
            }
            Exit::TailCall { .. } | Exit::Return(_) | Exit::Resume(_) | Exit::Halt { .. } => {}
        }
    }

    pub(crate) fn successors(&self) -> smallvec::SmallVec<[BlockId; 2]> {
        let mut blocks = smallvec::SmallVec::new();
        self.clone().each_successor(|block| blocks.push(*block));
        blocks
    }
}

impl Block {
    /// The site in force at the operation with this index.
    pub(crate) fn site_before(&self, index: usize) -> u32 {
        let mut sites =
            self.ops[..index].iter().filter_map(|op| if let Op::Site(site) = op { Some(*site) } else { None });
        sites.next_back().unwrap_or(self.site)
    }

    /// Whether it does nothing before its exit.
    pub(crate) fn is_idle(&self) -> bool {
        self.ops.iter().all(Op::is_site)
    }
}

impl Routine {
    /// Whether it runs with a return address of its own.
    pub(crate) fn has_link(&self) -> bool {
        !self.never_returns && !self.is_controller
    }

    pub(crate) fn new_local(&mut self) -> Var {
        self.locals += 1;
        Var::Local(self.locals - 1)
    }

    pub(crate) fn add_block(&mut self, ops: Vec<Op>, exit: Exit, site: u32) -> BlockId {
        self.blocks.push(Block { ops, exit, site });
        self.blocks.len() - 1
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks.iter().flat_map(|block| &block.ops)
    }

    /// Applies `rename` to every variable that is read or written.
    pub(crate) fn rename_vars(&mut self, rename: impl Fn(&mut Var)) {
        let rename_value = |value: &mut Value| {
            if let Value::Var(var) = value {
                rename(var);
            }
        };
        for block in &mut self.blocks {
            for op in &mut block.ops {
                op.each_use(rename_value);
                op.each_result(&rename);
            }
            block.exit.each_use(rename_value);
        }
    }

    /// Every value that an operation or an exit uses.
    pub(crate) fn values(&self) -> impl Iterator<Item = Value> {
        self.ops().flat_map(Op::uses).chain(self.blocks.iter().flat_map(|block| block.exit.uses()))
    }

    /// The reachable blocks, each before its successors except along loops.
    pub(crate) fn reverse_postorder(&self) -> Vec<BlockId> {
        if self.entries.is_empty() {
            return Vec::new();
        }
        let root = self.blocks.len();
        let edges = self
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(from, block)| block.exit.successors().into_iter().map(move |to| (from as u32, to as u32)));
        let mut graph = DiGraph::<(), ()>::from_edges(self.entries.iter().map(|&entry| (root as u32, entry as u32)));
        graph.extend_with_edges(edges);
        let mut search = DfsPostOrder::new(&graph, NodeIndex::new(root));
        let mut order: Vec<_> = std::iter::from_fn(|| search.next(&graph)).map(NodeIndex::index).collect();
        order.pop();
        order.reverse();
        order
    }

    /// How many edges lead to each block. An entry counts as one.
    pub(crate) fn predecessor_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.blocks.len()];
        let targets = self.blocks.iter().flat_map(|block| block.exit.successors());
        targets.chain(self.entries.iter().copied()).for_each(|block| counts[block] += 1);
        counts
    }
}
