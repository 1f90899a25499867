//! A whole chip as a plain value: data paths, microprogram and start-up image.

use std::collections::{BTreeMap, BTreeSet};

use crate::unit::{Direction, PinField, PlacedPin, Unit, UnitId, Units, placed};
use crate::units::{flash, pager, sdram, streams};
use crate::{
    Access, Action, Address, Cell, Encoding, Function, Line, Microword, Port, Source, Tag, TagPattern, TagSet, Word,
    bits_for,
};

/// What the Verilog writer and the model both implement.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    pub name: String,
    pub kind: Kind,
    pub control: Control,
    pub gates: Gates,
    pub clock_hz: u32,
    /// The units that the microprogram could have used. [`Design::units`] gives those that the chip has.
    pub catalogue: Units,
    pub registers: Vec<Register>,
    pub words: Vec<Microword>,
    /// One for each word. They describe the hardware and are no part of it.
    pub notes: Vec<Notes>,
    pub encoding: Encoding,
    pub tables: Vec<DispatchTable>,
    /// The first word after reset.
    pub reset: Address,
    pub traps: BTreeMap<Trap, Address>,
    /// Entries of the micro-subroutine return stack.
    pub call_depth: u32,
    pub memory: Memory,
    pub image: Image,
    /// The labels and instructions of the machine's controller, in order, and then those of the collector's.
    pub sites: Vec<Site>,
    /// The labels that a register can hold.
    pub labels: BTreeMap<Address, String>,
    pub tag_names: BTreeMap<Tag, String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Runs from reset for ever, one form after another.
    Evaluator,
    /// Waits for `start`, which loads the machine's registers and goes to that address.
    Halting { start: Address, first_values: Vec<Word> },
}

/// Where the microprogram is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Rom,
    Logic,
    /// In the flash that has the image. The control store has twice `resident` words, a power of two: its lower half
    /// keeps the first words for good, and its upper half is a cache for the others.
    Paged {
        resident: u32,
        /// A word can have this many bits at no cost.
        room: u32,
    },
}

impl Control {
    /// How many of the first microwords are always in the control store, if the others are not.
    pub fn resident_words(self) -> Option<u32> {
        if let Control::Paged { resident, .. } = self { Some(resident) } else { None }
    }
}

/// Why no word runs in a cycle. If both hold, it counts as the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stall {
    /// The pager is reading the flash.
    Flash,
    /// List memory has not finished the last access.
    Memory,
}

impl Stall {
    pub const ALL: [Stall; 2] = [Stall::Flash, Stall::Memory];

    /// What the chip waits for.
    pub fn cause(self) -> &'static str {
        match self {
            Stall::Flash => "the flash",
            Stall::Memory => "list memory",
        }
    }
}

/// How the Verilog spells the slowest paths. Both forms do the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gates {
    /// As a person would, leaving the gates to synthesis.
    Plain,
    /// Gate by gate, for an FPGA's four-input tables.
    Shaped,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Register {
    pub name: String,
    pub role: Role,
}

/// Registers are listed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Named by the controller. Unassigned after reset; the others are zero.
    Machine,
    /// Named by a collector that is written as a controller.
    Collector,
    /// Kept by the operations from one instruction to the next.
    Hidden,
    Temporary,
}

impl Role {
    /// Whether a collection must keep what such a register points to.
    pub fn is_root(self) -> bool {
        self != Role::Collector
    }
}

/// An event that takes the place of the next word, most urgent first. None is taken while the shield is up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Trap {
    StackOverflow,
    StackUnderflow,
    /// A cell was allocated at or past the limit. This trap alone is a call: it returns.
    HeapExhausted,
    /// Like the next, it waits until the chip has booted.
    Interrupt,
    Timeout,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DispatchTable {
    pub arms: Vec<(TagSet, Address)>,
}

/// The map of the one RAM: the stack from address zero, then the image, then the heap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Memory {
    /// Zero if the machine has no RAM.
    pub cells: u32,
    /// The stack pointer at which a push overflows.
    pub stack_words: u32,
    /// The first address that the collector manages.
    pub heap_start: u32,
    /// The live cells that programs can have.
    pub heap_cells: u32,
    pub backing: Backing,
}

/// What holds the cells of list memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Backing {
    /// RAM on the chip, which never waits.
    #[default]
    Ram,
    /// Behind a cache of this many cells, a power of two.
    Sdram { part: sdram::Part, cache_cells: u32 },
    /// Whatever is joined to the memory port.
    External,
}

/// The data that the chip starts with.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub start: u32,
    pub cells: Vec<Cell>,
    /// How many of the first cells are symbols.
    pub symbols: u32,
    pub boot: Boot,
}

/// How the image gets into RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boot {
    /// Microcode copies it from a ROM.
    Rom,
    /// The FPGA's configuration puts it there.
    Preload,
    /// Microcode reads it from this byte address of an SPI flash, through the pager if there is one.
    Flash(u32),
}

impl Image {
    pub fn cell(&self, address: u32) -> Option<Cell> {
        self.cells.get(address.checked_sub(self.start)? as usize).copied()
    }
}

/// A label or an instruction of a controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// In the book's notation.
    pub text: String,
    pub is_label: bool,
    /// Whether that is the collector's controller rather than the machine's.
    pub in_collector: bool,
    /// The label that it stands under.
    pub block: String,
    pub operation: Option<String>,
}

/// What a word means.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    /// The label or micro-subroutine that it belongs to.
    pub routine: String,
    /// Whether it belongs to a controller rather than to a micro-subroutine.
    pub in_controller: bool,
    /// Whether it is the first word of its routine.
    pub is_entry: bool,
    /// Its effects in the order of the program, so that a trace can show the state between two instructions
    /// that share a cycle.
    pub steps: Vec<Step>,
    /// For a machine with no printer that stops here: the message, then the culprits.
    pub fault: Vec<Source>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The site with this index is reached.
    Site(u32),
    Copy,
    Result,
    Access,
}

impl Design {
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.encoding.actions.iter().copied()
    }

    pub fn uses_function(&self, function: Function) -> bool {
        self.actions().any(|action| action.function == function)
    }

    pub fn uses_port(&self, port: Port) -> bool {
        self.uses_function(Function::Input(port))
    }

    /// The control lines that some word raises.
    pub fn lines(&self) -> BTreeSet<Line> {
        let of_sequencing = self.encoding.sequencings.iter().flat_map(|sequencing| sequencing.lines());
        self.actions().flat_map(Action::lines).chain(of_sequencing).map(|(line, _)| line).collect()
    }

    pub fn units(&self) -> impl Iterator<Item = (UnitId, &Unit)> {
        let raised = self.lines();
        self.catalogue.iter().filter(move |&(id, _)| self.catalogue.is_needed(id, self, &raised))
    }

    /// The pins of its units that work no part, in the order of the Verilog's ports.
    pub fn pins(&self) -> impl Iterator<Item = PlacedPin<'_>> {
        let present: Vec<_> = self.units().map(|(id, _)| id).collect();
        self.catalogue.pins().filter(move |pin| present.contains(&pin.unit))
    }

    pub fn pin(&self, name: &str, direction: Direction) -> Option<PinField> {
        self.pins().find(|placed| placed.pin.name == name && placed.direction() == direction).map(|placed| placed.field)
    }

    /// The pins that lead to parts. Their levels are kept apart from the others'.
    pub fn part_pins(&self) -> impl Iterator<Item = PlacedPin<'_>> {
        placed(self.units().filter(|(_, unit)| unit.works_a_part))
    }

    pub fn resident_words(&self) -> Option<u32> {
        self.control.resident_words()
    }

    pub fn can_stall(&self) -> bool {
        self.resident_words().is_some() || self.memory.backing != Backing::Ram
    }

    /// Where the chip's data begin in a flash, if it reads one.
    pub fn flash_address(&self) -> Option<u32> {
        let Boot::Flash(address) = self.image.boot else { return None };
        (self.resident_words().is_some() || self.pin(flash::PINS, Direction::Out).is_some()).then_some(address)
    }

    /// Those data: each word of the image in four bytes, the most significant first, and then any microcode.
    pub fn flash_bytes(&self) -> Vec<u8> {
        let image = self.image.cells.iter().flatten().flat_map(|word| word.0.to_be_bytes());
        image.chain(self.resident_words().into_iter().flat_map(|_| pager::microcode_bytes(self))).collect()
    }

    pub fn uses_access(&self, wanted: impl Fn(Access) -> bool) -> bool {
        self.actions().any(|action| action.access.is_some_and(&wanted))
    }

    /// Whether the chip has byte streams, and so serial pins.
    pub fn has_streams(&self) -> bool {
        self.actions().any(|action| streams::receives(action) || streams::sends(action))
    }

    /// The machine's own registers, which come first.
    pub fn machine_registers(&self) -> impl Iterator<Item = &Register> {
        self.registers.iter().filter(|register| register.role == Role::Machine)
    }

    /// Those of a collector that is a controller, each with its index. Its `free` is the allocator's, and not among them.
    pub fn collector_registers(&self) -> impl Iterator<Item = (usize, &Register)> {
        self.registers.iter().enumerate().filter(|(_, register)| register.role == Role::Collector)
    }

    /// The width of registers and memory: the mark is left out unless something tests it.
    pub fn word_bits(&self) -> u32 {
        if self.encoding.tests_pattern(TagPattern::MARKED) { 32 } else { 31 }
    }

    pub fn microaddress_bits(&self) -> u32 {
        bits_for(self.words.len()).max(1)
    }

    /// The width of memory addresses, the stack pointer and the allocator's pointers.
    pub fn address_bits(&self) -> u32 {
        bits_for(self.memory.cells as usize).max(1)
    }

    pub fn address_mask(&self) -> u32 {
        (1 << self.address_bits()) - 1
    }

    /// The stack lies below the image, so its pointer can be narrower than an address.
    pub fn stack_mask(&self) -> u32 {
        (self.image.start + 1).next_power_of_two() - 1
    }

    pub fn cycles_per_millisecond(&self) -> u32 {
        (self.clock_hz / 1000).max(1)
    }

    pub fn microcode_bits(&self) -> u64 {
        self.words.len() as u64 * u64::from(self.encoding.width())
    }

    pub(crate) fn image_bits(&self) -> u64 {
        self.image.cells.len() as u64 * 2 * u64::from(self.word_bits())
    }

    pub fn tag_name(&self, tag: Tag) -> String {
        let tag = if TagSet::FIXNUM.contains(tag) { Tag::FIXNUM } else { tag };
        self.tag_names.get(&tag).cloned().unwrap_or_else(|| format!("tag-{:02x}", tag.0))
    }
}
