//! Linking: once the memory map is chosen, constants become words and the schedule becomes a [`Design`].

mod encode;
mod image;

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use eceval_datapath::unit::Units;
use eceval_datapath::{
    Access, Action, Address, Boot, Cell, Control, Design, DispatchTable, Function, Gates, Image, Kind, Memory,
    Microword, Next, Notes, Port, Register, RegisterId, Role, Source, Step, Stop, Tag, Word,
};
use rustc_hash::FxBuildHasher;

use crate::Machine;
use crate::ir::{Constant, Program, Value, Var};
use crate::schedule::{Draft, Flow, Schedule};
use crate::source::{Diagnostic, Span};
pub use image::ImageLayout;

/// The `%layout` figures that the linker works out itself, by which a chip knows its own data in a flash.
#[derive(Clone, Copy, Default)]
struct Fingerprints {
    /// Of the microprogram with both figures zero.
    microcode_hash: u32,
    /// Of the image's words, as the ALU would add them.
    image_sum: u32,
}

/// A scheduled machine that still lacks a memory map.
pub struct Microprogram {
    name: String,
    is_evaluator: bool,
    program: Program,
    schedule: Schedule,
    image: image::Plan,
    units: Units,
}

/// Where things go, and in what kind of hardware.
pub struct Placement {
    pub memory: Memory,
    pub image_start: u32,
    pub boot: Boot,
    /// With [`Boot::Preload`], cells to add to the image: a copy of those that change, for reset to restore.
    pub restore_cells: u32,
    /// The value of each `(%layout 'name)`.
    pub values: BTreeMap<&'static str, u32>,
    pub control: Control,
    pub clock_hz: u32,
}

impl Microprogram {
    pub(crate) fn new(machine: &Machine, program: Program, schedule: Schedule, units: Units) -> Self {
        let image = image::Plan::new(&program.statics, &schedule);
        Self { name: machine.name.clone(), is_evaluator: machine.evaluator.is_some(), program, schedule, image, units }
    }

    pub fn image_layout(&self) -> ImageLayout {
        self.image.layout
    }

    pub fn words(&self) -> usize {
        self.schedule.words.len()
    }

    pub fn any_action(&self, wanted: impl Fn(Action) -> bool) -> bool {
        self.schedule.words.iter().any(|word| wanted(action(word)))
    }

    pub fn uses_access(&self, wanted: impl Fn(Access) -> bool) -> bool {
        self.any_action(|action| action.access.is_some_and(&wanted))
    }

    /// Stack slots that the collector needs to put the registers in.
    pub fn register_slots(&self) -> u32 {
        let named = self.program.registers.iter().filter(|register| register.role.is_root()).count();
        (named as u32 + self.program.temporaries).div_ceil(2)
    }

    fn linker(&self, placement: &Placement, fingerprints: Fingerprints) -> Result<Linker<'_>, Diagnostic> {
        let layout = self.program.statics.layout_names.iter().map(|name| {
            let value = match &**name {
                "microcode-hash" => Some(fingerprints.microcode_hash & Word::FIXNUM_MASK),
                "image-sum" => Some(fingerprints.image_sum & Word::FIXNUM_MASK),
                name => placement.values.get(name).copied(),
            };
            value
                .map(Word)
                .ok_or_else(|| Diagnostic::error(&Span::default(), format!("the memory map has no `{name}`")))
        });
        Ok(Linker { whole: self, image_start: placement.image_start, layout: layout.collect::<Result<_, _>>()? })
    }

    /// The image holds the first figure, and the microprogram both.
    fn fingerprints(&self, placement: &Placement) -> Result<Fingerprints, Diagnostic> {
        let mut found = Fingerprints::default();
        if placement.control.resident_words().is_some() {
            found.microcode_hash = FxBuildHasher.hash_one(self.linker(placement, found)?.words(&mut Vec::new())) as u32;
        }
        let cells = self.linker(placement, found)?.cells();
        found.image_sum = cells.iter().flatten().fold(0, |sum, word| sum.wrapping_add(word.0));
        Ok(found)
    }

    pub fn link(&self, placement: Placement) -> Result<Design, Diagnostic> {
        let linker = self.linker(&placement, self.fingerprints(&placement)?)?;
        let mut cells = linker.cells();
        cells.extend_from_within(..placement.restore_cells as usize);

        let mut tables = Vec::new();
        let mut words = linker.words(&mut tables);
        let mut notes: Vec<_> = self.schedule.words.iter().map(|draft| linker.notes(draft)).collect();
        for (&routine, &word) in &self.schedule.entries {
            notes[word].is_entry |= !notes[word].in_controller && self.schedule.words[word].routine == routine;
        }
        let paged = placement.control.resident_words().and_then(|resident| words.get(resident as usize..));
        if paged.into_iter().flatten().any(|word| word.action.function == Function::Input(Port::Image)) {
            // Fetching that word would wipe what the pager has read of the image.
            return Err(Diagnostic::internal("the start-up microcode does not fit among the resident words"));
        }
        let mut reset = self.schedule.reset as Address;
        let mut kind = Kind::Evaluator;
        if !self.is_evaluator {
            let first_values = self.program.first_values.iter().map(|&value| linker.constant(value)).collect();
            kind = Kind::Halting { start: std::mem::replace(&mut reset, words.len() as Address), first_values };
            let next = Next::Halt(Stop::Idle);
            words.push(Microword {
                a: None,
                b: None,
                copy: None,
                result: None,
                action: Action::default(),
                next,
                instructions: 0,
            });
            notes.push(Notes { routine: "idle".into(), is_entry: true, ..Notes::default() });
        }
        let temporaries =
            (0..self.program.temporaries).map(|index| Register { name: format!("t{index}"), role: Role::Temporary });
        let labels = self.schedule.labels.iter().zip(&self.program.entrances);
        Ok(Design {
            name: self.name.clone(),
            kind,
            control: placement.control,
            gates: Gates::Plain,
            catalogue: self.units.clone(),
            clock_hz: placement.clock_hz,
            registers: self.program.registers.iter().cloned().chain(temporaries).collect(),
            encoding: encode::encode(&words, placement.control),
            words,
            notes,
            tables,
            reset,
            traps: self.schedule.traps.iter().map(|(&trap, &word)| (trap, word as Address)).collect(),
            call_depth: self.program.call_depth,
            memory: placement.memory,
            image: Image {
                start: placement.image_start,
                cells,
                symbols: self.image.layout.symbols_end,
                boot: placement.boot,
            },
            sites: self.program.sites.clone(),
            labels: labels.filter_map(|(&word, it)| Some((word as Address, it.label.as_deref()?.to_owned()))).collect(),
            tag_names: self.program.tag_names.clone(),
        })
    }
}

fn action(draft: &Draft) -> Action {
    Action {
        function: draft.slots.function.unwrap_or(Function::PassB),
        access: draft.slots.access,
        command: draft.slots.command,
    }
}

struct Linker<'a> {
    whole: &'a Microprogram,
    image_start: u32,
    layout: Vec<Word>,
}

impl Linker<'_> {
    fn cells(&self) -> Vec<Cell> {
        self.whole.image.cells(&self.whole.program.statics, |constant| self.constant(constant))
    }

    fn words(&self, tables: &mut Vec<DispatchTable>) -> Vec<Microword> {
        (0..).zip(&self.whole.schedule.words).map(|(address, draft)| self.word(address, draft, tables)).collect()
    }

    fn constant(&self, constant: Constant) -> Word {
        let Microprogram { schedule, image, .. } = self.whole;
        match constant {
            Constant::Word(word) => word,
            Constant::Cell(tag, cell) => Word::new(tag, self.image_start + image.offset(cell)),
            Constant::Label(entry) => Word::new(Tag::LABEL, schedule.labels[entry] as u32),
            Constant::Entry(tag, routine) => {
                Word::new(tag, schedule.entries.get(&routine).map_or(0, |&word| word as u32))
            }
            Constant::Layout(index) => self.layout[index],
        }
    }

    fn register(&self, var: Var) -> Option<RegisterId> {
        match var {
            Var::Register(index) => Some(RegisterId(index)),
            Var::Local(index) => Some(RegisterId((self.whole.program.registers.len() + index as usize) as u16)),
            Var::Car | Var::Cdr => None,
        }
    }

    fn source(&self, value: Value) -> Source {
        match value {
            Value::Constant(constant) => Source::Constant(self.constant(constant)),
            Value::Var(Var::Car) => Source::Car,
            Value::Var(var) => self.register(var).map_or(Source::Cdr, Source::Register),
        }
    }

    fn sites(&self, draft: &Draft) -> impl Iterator<Item = &eceval_datapath::Site> {
        draft.steps.iter().filter_map(|step| {
            if let Step::Site(site) = step { self.whole.program.sites.get(*site as usize) } else { None }
        })
    }

    fn word(&self, address: Address, draft: &Draft, tables: &mut Vec<DispatchTable>) -> Microword {
        let at = |word: usize| word as Address;
        let next = match draft.flow {
            Flow::Jump(target) => Next::Jump(at(target)),
            Flow::Branch { condition, then, otherwise } => {
                let when = at(otherwise) == address + 1;
                Next::Branch { condition, when, target: at(if when { then } else { otherwise }) }
            }
            Flow::Call { target, .. } => target.map_or(Next::CallA, |target| Next::Call(at(target))),
            Flow::Return => Next::Return,
            Flow::JumpToA { otherwise } => Next::JumpToA { otherwise: at(otherwise) },
            Flow::Dispatch { ref arms, otherwise, scrubs } => {
                let arms = arms.iter().filter(|&&(_, target)| target != otherwise);
                let table = DispatchTable { arms: arms.map(|&(tags, target)| (tags, at(target))).collect() };
                let index = tables.iter().position(|known| *known == table).unwrap_or(tables.len());
                tables.extend((index == tables.len()).then_some(table));
                Next::Dispatch { table: index as u16, otherwise: at(otherwise), scrubs }
            }
            Flow::Halt { stop, .. } => Next::Halt(stop),
        };
        let slots = draft.slots;
        let instructions = self.sites(draft).filter(|site| !site.is_label && !site.in_collector);
        Microword {
            a: slots.a.map(|value| self.source(value)),
            b: slots.b.map(|value| self.source(value)),
            copy: slots.copy.and_then(|var| self.register(var)),
            result: slots.result.and_then(|var| self.register(var)),
            action: action(draft),
            next,
            instructions: if self.whole.is_evaluator { 0 } else { instructions.count() as u32 },
        }
    }

    fn notes(&self, draft: &Draft) -> Notes {
        let program = &self.whole.program;
        let in_controller = program.routines[draft.routine].is_controller;
        let label = self.sites(draft).filter(|site| site.is_label).last();
        let site = label.or(program.sites.get(draft.site as usize)).filter(|_| in_controller);
        let fault = if let Flow::Halt { report, .. } = &draft.flow { &report[..] } else { &[] };
        Notes {
            routine: site.map_or_else(|| program.routines[draft.routine].name.to_string(), |site| site.block.clone()),
            in_controller,
            is_entry: in_controller && label.is_some(),
            steps: draft.steps.clone(),
            fault: fault.iter().map(|&value| self.source(value)).collect(),
        }
    }
}
