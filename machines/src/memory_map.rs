//! Shares out the one RAM: stack, image, line buffer, heap.

use std::collections::BTreeMap;

use eceval_controller_synth::{Microprogram, Placement};
use eceval_datapath::units::streams;
use eceval_datapath::{Access, Backing, Boot, Control, Memory, Word};

use crate::{Collector, Config, Language};

#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub stack_words: u32,
    pub heap: Heap,
    /// The cells of RAM that there are, if the target has a limit.
    pub ram_cells: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub enum Heap {
    /// Room for this many live cells.
    Cells(u32),
    /// All that is left of the RAM.
    Rest,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the memories need {needed} cells of RAM, {} more than the {available} that there are; {}; \
     the stack takes {stack_words} cells and --stack shrinks it",
    needed - available,
    self.advice()
)]
pub struct DoesNotFit {
    needed: u64,
    available: u64,
    largest_heap: u64,
    stack_words: u32,
    language: Language,
}

impl DoesNotFit {
    fn advice(&self) -> String {
        match self.largest_heap {
            0 if self.language >= Language::Full => {
                "the start-up data leave no heap, and --language core has less".into()
            }
            0 => "nothing is left for a heap".into(),
            cells => format!("with this stack, --heap {cells} fits"),
        }
    }
}

/// The characters of a line that can be edited; `ring-size` in console.scm.
const LINE_BUFFER: u64 = 128;
/// Stack slots past the limit, for the push that overflows and for the collector's own calls.
const STACK_SLACK: u64 = 12;
/// Cells past the usual room: see heap.scm. The last few take the allocations that start a collection.
const GRACE: u64 = 48;
const READING: u64 = 144;
const RESERVE: u64 = 152;

/// Four times the smallest cache.
const FEWEST_CACHED_CELLS: u64 = 16;

/// The mark-and-sweep collector gives out cells a run at a time, and must always have one more to give.
const RUN_SLACK: u64 = 64;

/// Without room to spare, a nearly full heap would be collected at every allocation. RAM is short on a board.
fn usual_room(heap_cells: u64, sizes: Sizes) -> u64 {
    heap_cells + 16 + heap_cells / if sizes.ram_cells.is_some() || heap_cells <= 8192 { 64 } else { 4 }
}

/// What holds this many cells, and how many it then has. The memory test needs the last quarter of the addresses to
/// be as large as the cache.
fn backed(backing: Backing, cells: u64) -> (Backing, u64) {
    match backing {
        _ if cells == 0 => (Backing::Ram, 0),
        Backing::Sdram { part, cache_cells } => {
            let cells = cells.max(FEWEST_CACHED_CELLS);
            (Backing::Sdram { part, cache_cells: cache_cells.min((cells.next_power_of_two() / 4) as u32) }, cells)
        }
        Backing::Ram | Backing::External => (backing, cells),
    }
}

pub(crate) fn place(program: &Microprogram, config: &Config, control: Control) -> Result<Placement, DoesNotFit> {
    let (sizes, image) = (config.sizes, program.image_layout());
    let allocates = program.uses_access(|access| access == Access::Allocate);
    let has_image = program.uses_access(|access| !access.uses_stack());
    let has_stack = program.uses_access(Access::uses_stack);
    let reads = program.any_action(streams::receives);
    let restore_cells = if config.boot == Boot::Preload { image.roots_end } else { 0 };

    let stack_words = if has_stack { sizes.stack_words } else { 0 };
    let image_start =
        if has_stack { u64::from(stack_words) + u64::from(program.register_slots()) + STACK_SLACK } else { 0 };
    let image_end = image_start + u64::from(image.end);
    let line_buffer = if has_image { image_end + u64::from(restore_cells) } else { image_start };
    let heap_start = line_buffer + if reads { LINE_BUFFER } else { 0 };
    let spaces = match config.collector {
        _ if !allocates => 0,
        Collector::Copying | Collector::Book => 2,
        Collector::MarkSweep => 1,
    };
    let space = |heap_cells| usual_room(heap_cells, sizes) + RESERVE + if spaces == 1 { RUN_SLACK } else { 0 };
    let needed = |heap_cells| heap_start + spaces * space(heap_cells);

    let available = sizes.ram_cells.map_or(1 << Word::DATUM_BITS, u64::from);
    let largest_heap = (0..Word::DATUM_BITS)
        .rev()
        .fold(0, |cells, bit| if needed(cells | 1 << bit) <= available { cells | 1 << bit } else { cells });
    let heap_cells = match sizes.heap {
        _ if !allocates => 0,
        Heap::Cells(cells) => u64::from(cells),
        Heap::Rest => largest_heap.max(1),
    };
    if needed(heap_cells) > available {
        return Err(DoesNotFit {
            needed: needed(heap_cells),
            available,
            largest_heap,
            stack_words,
            language: config.language,
        });
    }

    let room = usual_room(heap_cells, sizes);
    let (backing, cells) = backed(config.backing, needed(heap_cells));
    let sets = if let Backing::Sdram { cache_cells, .. } = backing { u64::from(cache_cells / 2) } else { 0 };
    let values = [
        ("register-slots", program.register_slots().into()),
        ("image-start", image_start),
        ("symbols-end", image_start + u64::from(image.symbols_end)),
        ("roots-end", image_start + u64::from(image.roots_end)),
        ("image-end", image_end),
        ("line-buffer", line_buffer),
        ("heap-start", heap_start),
        ("space-difference", heap_start ^ (heap_start + space(heap_cells))),
        ("space-cells", space(heap_cells)),
        ("memory-cells", needed(heap_cells)),
        ("cache-sets", sets),
        ("set-mask", sets.saturating_sub(1)),
        ("spare-cells", cells.next_power_of_two() - 2 * sets),
        ("heap-cells", heap_cells),
        ("usual-room", room),
        ("grace-room", room + GRACE),
        ("reading-room", room + READING),
    ];
    // All fit in an address, as the check above has shown.
    let narrow = |value: u64| value as u32;
    Ok(Placement {
        memory: Memory {
            cells: narrow(cells),
            stack_words,
            heap_start: narrow(heap_start),
            heap_cells: narrow(heap_cells),
            backing,
        },
        image_start: narrow(image_start),
        boot: config.boot,
        restore_cells,
        values: values.into_iter().map(|(name, value)| (name, narrow(value))).collect::<BTreeMap<_, _>>(),
        control,
        clock_hz: config.clock_hz,
    })
}
