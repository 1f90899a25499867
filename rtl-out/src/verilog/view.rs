//! A design as the templates see it.

mod buses;
mod dispatch;
mod stall;
mod tree;
mod units;

use std::collections::BTreeSet;

use eceval_datapath::{
    Action, Boot, Command, Control, CoreWire, Design, Field, Gates, Kind, Line, Port, Raised, RegisterId, Role, Trap,
    Word,
};

use super::microcode::{FieldView, Microcode, action_name, sequencing_name};
use super::names::{Names, comment};
use super::ports::{Carries, ChipPort, Wire, core_ports, inner_ports, shared_ports, top_ports};
use crate::board::clocks_per_bit;

/// With fewer, the receiver cannot find the middle of a bit.
const FEWEST_CLOCKS_PER_BIT: u32 = 8;
const FAULTS: [(Trap, &str); 3] =
    [(Trap::StackOverflow, "overflow"), (Trap::StackUnderflow, "underflow"), (Trap::HeapExhausted, "exhausted")];
const REQUESTS: [(Trap, &str); 2] = [(Trap::Interrupt, "interrupted"), (Trap::Timeout, "timed_out")];

pub(super) struct View<'a> {
    pub(super) design: &'a Design,
    pub(super) names: Names,
    pub(super) microcode: Microcode,
    /// The control lines that some word raises.
    lines: BTreeSet<Line>,
    pub(super) word_bits: u32,
    pub(super) state_bits: u32,
    pub(super) address_bits: u32,
}

/// One case of a `case` statement.
pub(super) struct Case {
    pub(super) code: usize,
    pub(super) value: String,
    pub(super) meaning: String,
}

/// A field that is decoded into control signals.
pub(super) struct Decoder {
    pub(super) name: &'static str,
    pub(super) field: Field,
    pub(super) signals: Vec<Wire>,
    pub(super) cases: Vec<Case>,
}

impl Decoder {
    /// From the lines that each code raises, and what it means.
    fn new(name: &'static str, field: Field, codes: Vec<(Raised, String)>) -> Self {
        let lines: BTreeSet<_> = codes.iter().flat_map(|(raised, _)| raised).map(|&(line, _)| line).collect();
        let cases = codes.iter().enumerate().map(|(code, (raised, meaning))| {
            let assignments = raised.iter().map(|&(line, value)| match line.bits() {
                1 => format!("{}_o = 1'b1; ", line.name()),
                bits => format!("{}_o = {bits}'h{value:x}; ", line.name()),
            });
            Case { code, value: assignments.collect(), meaning: comment(meaning) }
        });
        let signals = lines.iter().map(|line| Wire::new(line.name(), line.bits())).collect();
        Self { name, field, signals, cases: cases.collect() }
    }
}

pub(super) struct RegisterView {
    pub(super) name: String,
    pub(super) meaning: String,
    pub(super) is_machine: bool,
    pub(super) is_temporary: bool,
    pub(super) copy: Option<usize>,
    pub(super) result: Option<usize>,
}

/// A block of the control store. Block RAMs come in powers of two.
pub(super) struct Bank {
    pub(super) start: u32,
    pub(super) bits: u32,
}

/// One bank, or two where that saves block RAM.
pub(super) fn banks(design: &Design) -> Vec<Bank> {
    const SMALLEST_BITS: u32 = 8;
    let state_bits = design.microaddress_bits();
    let half = 1 << (state_bits - 1);
    let rest = eceval_datapath::bits_for(design.words.len().saturating_sub(half)).max(SMALLEST_BITS);
    if rest + 1 >= state_bits || half < 1024 {
        return vec![Bank { start: 0, bits: state_bits }];
    }
    vec![Bank { start: 0, bits: state_bits - 1 }, Bank { start: half as u32, bits: rest }]
}

impl<'a> View<'a> {
    pub(super) fn new(design: &'a Design) -> Self {
        let names = Names::new(design);
        Self {
            microcode: Microcode::new(design, &names),
            names,
            lines: design.lines(),
            word_bits: design.word_bits(),
            state_bits: design.microaddress_bits(),
            address_bits: design.address_bits(),
            design,
        }
    }

    pub(super) fn title(&self) -> String {
        comment(&self.design.name)
    }

    pub(super) fn has(&self, line: Line) -> bool {
        self.lines.contains(&line)
    }

    /// A control line, or zero if this machine never raises it.
    pub(super) fn line(&self, line: Line) -> String {
        if self.has(line) { line.name() } else { format!("{}'d0", line.bits()) }
    }

    /// The same inside a module that has it as an input.
    pub(super) fn input(&self, line: Line) -> String {
        self.line(line) + if self.has(line) { "_i" } else { "" }
    }

    /// The lines that read ports. A word can read one for its effect, and then nothing takes the line.
    pub(super) fn port_lines(&self) -> Vec<String> {
        self.lines.iter().filter(|line| matches!(line, Line::In(_))).map(|line| line.name()).collect()
    }

    fn field(&self, field: Field) -> Option<&FieldView> {
        self.microcode.fields.iter().find(|view| view.field == field)
    }

    pub(super) fn field_bits(&self, field: Field) -> u32 {
        self.design.encoding.field_bits(field)
    }

    /// A field's bits of the microword. One with a single code has none, and reads as zero.
    pub(super) fn field_slice(&self, field: Field) -> String {
        let slice = |view: &FieldView| format!("word_i[{}:{}]", view.low + view.bits - 1, view.low);
        self.field(field).map_or("word_i[0] & 1'b0".into(), slice)
    }

    /// Those of `fields` that have any bits.
    fn field_wires(&self, fields: &[Field]) -> Vec<Wire> {
        fields.iter().filter_map(|&field| self.field(field)).map(|view| Wire::new(view.name, view.bits)).collect()
    }

    /// The fields that go to the registers.
    pub(super) fn register_fields(&self) -> Vec<Wire> {
        self.field_wires(&[Field::A, Field::ConstantB, Field::B, Field::Offset, Field::Copy, Field::Result])
    }

    /// The fields that leave the decoder as they came.
    pub(super) fn plain_fields(&self) -> impl Iterator<Item = &FieldView> {
        self.microcode.fields.iter().filter(|view| !matches!(view.field, Field::Action | Field::Sequencing))
    }

    /// Everything that the decoder puts out.
    pub(super) fn control_wires(&self) -> Vec<Wire> {
        let fields = self.plain_fields().map(|view| Wire::new(view.name, view.bits));
        fields.chain(self.decoders().into_iter().flat_map(|decoder| decoder.signals)).collect()
    }

    pub(super) fn decoders(&self) -> [Decoder; 2] {
        let design = self.design;
        let actions = design.actions().map(|action| (Action::lines(action), action_name(design, action)));
        let sequencings = design.encoding.sequencings.iter().map(|&how| (how.lines(), sequencing_name(design, how)));
        [
            Decoder::new("action", Field::Action, actions.collect()),
            Decoder::new("sequencing", Field::Sequencing, sequencings.collect()),
        ]
    }

    /// The control lines that the sequencer takes.
    pub(super) fn sequencer_lines(&self) -> Vec<Wire> {
        use Line::{Call, Dispatch, Do, IfEqual, IfTag, IfWaiting, In, Stop, ToA, ToLabel, ToLink, WhenTrue};
        let steers = |line: &&Line| {
            matches!(line, IfTag | IfEqual | IfWaiting | WhenTrue | Call | ToA | ToLink | ToLabel | Stop | Dispatch(_))
                || matches!(line, In(Port::Link) | Do(Command::PushLink))
        };
        self.lines.iter().filter(steers).map(|line| Wire::new(line.name(), line.bits())).collect()
    }

    pub(super) fn word(&self, word: Word) -> String {
        format!("{}'h{:08x}", self.word_bits, word.0)
    }

    pub(super) fn unassigned(&self) -> String {
        self.word(Word::UNASSIGNED)
    }

    /// `value`, which has `bits` bits, with zeros on its left to make `total`.
    pub(super) fn widened(&self, value: &str, bits: u32, total: u32) -> String {
        if bits < total { format!("{{{}'d0, {value}}}", total - bits) } else { value.to_owned() }
    }

    pub(super) fn is_shaped(&self) -> bool {
        self.design.gates == Gates::Shaped
    }

    /// The attribute that makes synthesis map an instance on its own, as shallow as it can.
    pub(super) fn apart(&self) -> &'static str {
        if self.is_shaped() { "(* keep_hierarchy *) " } else { "" }
    }

    pub(super) fn registers(&self) -> Vec<RegisterView> {
        let encoding = &self.design.encoding;
        let views = (0..).map(RegisterId).zip(&self.design.registers).map(|(id, register)| RegisterView {
            name: self.names.register(id).to_owned(),
            meaning: comment(&register.name),
            is_machine: register.role == Role::Machine,
            is_temporary: register.role == Role::Temporary,
            copy: encoding.copies.iter().position(|&target| target == Some(id)),
            result: encoding.results.iter().position(|&target| target == Some(id)),
        });
        views.collect()
    }

    /// The registers that are ports of a machine that halts.
    pub(super) fn exposed(&self) -> &[String] {
        &self.names.registers()[..if self.halts() { self.design.machine_registers().count() } else { 0 }]
    }

    pub(super) fn state(&self, address: u32) -> String {
        format!("{}'d{address}", self.state_bits)
    }

    pub(super) fn state_name(&self, address: u32) -> &str {
        self.names.state(address)
    }

    /// The signal and handler of each fault of a word, or of each request from outside: the most urgent first.
    pub(super) fn traps(&self, faults: bool) -> Vec<(&'static str, u32)> {
        let all = if faults { FAULTS.as_slice() } else { &REQUESTS };
        all.iter().filter_map(|(trap, signal)| Some((*signal, *self.design.traps.get(trap)?))).collect()
    }

    pub(super) fn unhandled_faults(&self) -> Vec<&'static str> {
        FAULTS.iter().filter(|(trap, _)| !self.design.traps.contains_key(trap)).map(|(_, signal)| *signal).collect()
    }

    /// A binary digit for each fault.
    pub(super) fn handled_faults(&self) -> String {
        FAULTS.iter().map(|(trap, _)| if self.design.traps.contains_key(trap) { '1' } else { '0' }).collect()
    }

    pub(super) fn interruptible(&self) -> bool {
        self.design.traps.contains_key(&Trap::Interrupt)
    }

    pub(super) fn start(&self) -> Option<u32> {
        if let Kind::Halting { start, .. } = self.design.kind { Some(start) } else { None }
    }

    pub(super) fn halts(&self) -> bool {
        self.start().is_some()
    }

    pub(super) fn hard_wired(&self) -> bool {
        self.design.control == Control::Logic
    }

    pub(super) fn banks(&self) -> Vec<Bank> {
        banks(self.design)
    }

    pub(super) fn has_memory(&self) -> bool {
        self.design.memory.cells > 0
    }

    pub(super) fn has_image(&self) -> bool {
        self.has(Line::In(Port::Image)) && !self.is_paged()
    }

    pub(super) fn bank_of(&self, address: u32) -> usize {
        self.banks().iter().rposition(|bank| bank.start <= address).unwrap_or(0)
    }

    /// Whether the machine reads the time.
    pub(super) fn has_clock(&self) -> bool {
        self.is_read(CoreWire::LastTick)
    }

    /// Each with its default. An instance may give them by position, so a new one goes last.
    pub(super) fn top_parameters(&self) -> Vec<(&'static str, u32)> {
        let hz = self.design.clock_hz;
        let serial = self.design.has_streams().then(|| ("CLKS_PER_BIT", clocks_per_bit(hz).max(FEWEST_CLOCKS_PER_BIT)));
        serial.into_iter().chain(self.has_clock().then_some(("CLOCK_HZ", hz))).collect()
    }

    /// The cells that the FPGA's configuration loads.
    pub(super) fn preloaded(&self) -> Vec<(u32, String, String)> {
        let image = &self.design.image;
        let cells = (image.start..self.design.memory.cells).zip(&image.cells).filter(|_| image.boot == Boot::Preload);
        cells.map(|(address, &[car, cdr])| (address, self.word(car), self.word(cdr))).collect()
    }

    pub(super) fn image_words(&self) -> Vec<String> {
        self.design.image.cells.iter().flatten().map(|&word| self.word(word)).collect()
    }

    pub(super) fn image_index_bits(&self) -> u32 {
        eceval_datapath::bits_for(2 * self.design.image.cells.len()).max(1)
    }

    pub(super) fn core_ports(&self) -> Vec<ChipPort<'a>> {
        core_ports(self.design, &self.names)
    }

    /// The core's outputs that just show one of its wires, each with that wire.
    pub(super) fn shown_wires(&self) -> Vec<(String, &'static str)> {
        let shown = |port: ChipPort| match port.carries {
            Carries::Wire(wire) => Some((port.wire.name, wire.name())),
            Carries::In(_) | Carries::Out | Carries::Pin(_) | Carries::PartPin(_) => None,
        };
        self.core_ports().into_iter().filter_map(shown).collect()
    }

    pub(super) fn top_ports(&self) -> Vec<ChipPort<'a>> {
        top_ports(self.design, &self.names)
    }

    pub(super) fn shared_ports(&self) -> Vec<ChipPort<'a>> {
        shared_ports(self.design, &self.names)
    }

    pub(super) fn inner_ports(&self) -> Vec<ChipPort<'a>> {
        inner_ports(self.design)
    }
}
