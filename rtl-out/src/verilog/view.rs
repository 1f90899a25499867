//! A design as the templates see it.

mod buses;
mod dispatch;
mod tree;

use eceval_datapath::{Boot, Control, Design, Kind, Latch, Port, RegisterId, Role, Trap, Word};

use super::microcode::{Microcode, action_name, sequencing_name};
use super::names::{Names, comment};
use super::ports::{Wire, core_ports, inner_ports, shared_ports, top_ports};
use super::signals::{self, Raised, Signals, identifier};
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
    signals: Signals,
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
    pub(super) field: &'static str,
    pub(super) signals: Vec<Wire>,
    pub(super) cases: Vec<Case>,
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

/// What can drive the result bus besides the ALU: the signal that selects it, and its value in 32 bits.
pub(super) struct Tap {
    pub(super) select: String,
    pub(super) value: String,
}

impl<'a> View<'a> {
    pub(super) fn new(design: &'a Design) -> Self {
        let names = Names::new(design);
        Self {
            microcode: Microcode::new(design, &names),
            names,
            signals: Signals::new(design),
            word_bits: design.word_bits(),
            state_bits: design.microaddress_bits(),
            address_bits: design.address_bits(),
            design,
        }
    }

    pub(super) fn title(&self) -> String {
        comment(&self.design.name)
    }

    pub(super) fn has(&self, signal: &str) -> bool {
        self.signals.has(signal)
    }

    /// A control signal, or zero if this machine never raises it.
    pub(super) fn signal(&self, name: &str) -> String {
        if self.has(name) { name.to_owned() } else { format!("{}'d0", signals::width(name)) }
    }

    /// The same inside a module that has it as an input.
    pub(super) fn input(&self, name: &str) -> String {
        self.signal(name) + if self.has(name) { "_i" } else { "" }
    }

    pub(super) fn field_bits(&self, name: &str) -> u32 {
        self.microcode.fields.iter().find(|field| field.name == name).map_or(0, |field| field.bits)
    }

    /// A field's bits of the microword. One with a single code has none, and reads as zero.
    pub(super) fn field_slice(&self, name: &str) -> String {
        let field = self.microcode.fields.iter().find(|field| field.name == name);
        field.map_or("word_i[0] & 1'b0".into(), |field| format!("word_i[{}:{}]", field.low + field.bits - 1, field.low))
    }

    /// The fields that go to the registers.
    pub(super) fn register_fields(&self) -> Vec<Wire> {
        let fields = ["select_a", "variable_b", "select_b", "copy_to", "result_to"]
            .map(|name| Wire::new(name, self.field_bits(name)));
        fields.into_iter().filter(|field| field.bits > 0).collect()
    }

    /// Everything that the decoder puts out.
    pub(super) fn control_wires(&self) -> Vec<Wire> {
        let decoded = |name: &str| matches!(name, "action" | "sequencing");
        let fields = self
            .microcode
            .fields
            .iter()
            .filter(|field| !decoded(field.name))
            .map(|field| Wire::new(field.name, field.bits));
        fields.chain(self.decoders().into_iter().flat_map(|decoder| decoder.signals)).collect()
    }

    pub(super) fn decoders(&self) -> [Decoder; 2] {
        let case = |(code, (raised, meaning)): (usize, (Raised, String))| {
            let assignments = raised.iter().map(|(name, value)| match signals::width(name) {
                1 => format!("{name}_o = 1'b1; "),
                bits => format!("{name}_o = {bits}'h{value:x}; "),
            });
            Case { code, value: assignments.collect(), meaning: comment(&meaning) }
        };
        let wires = |signals: &std::collections::BTreeMap<String, u32>| {
            signals.iter().map(|(name, &bits)| Wire::new(name, bits)).collect()
        };
        let actions =
            self.design.actions().map(|action| (signals::of_action(action), action_name(self.design, action)));
        let sequencings = self.design.encoding.sequencings.iter();
        let sequencings = sequencings.map(|&how| (signals::of_sequencing(how), sequencing_name(self.design, how)));
        [
            Decoder {
                field: "action",
                signals: wires(&self.signals.action),
                cases: actions.enumerate().map(case).collect(),
            },
            Decoder {
                field: "sequencing",
                signals: wires(&self.signals.sequencing),
                cases: sequencings.enumerate().map(case).collect(),
            },
        ]
    }

    /// The control signals that the sequencer takes.
    pub(super) fn sequencer_signals(&self) -> Vec<Wire> {
        let for_units = ["scrub", "tag_want", "tag_care", "if_less", "if_fixnums", "if_fits"];
        let own = self.signals.sequencing.iter().filter(|(name, _)| !for_units.contains(&name.as_str()));
        let links = ["take_link", "push_link"].into_iter().filter(|name| self.has(name));
        own.map(|(name, &bits)| Wire::new(name, bits)).chain(links.map(|name| Wire::new(name, 1))).collect()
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

    /// Whether the templates dictate the gates of the slow paths. A small machine is fast enough without, and smaller.
    pub(super) fn is_shaped(&self) -> bool {
        self.design.encoding.b.len() > 32 || self.design.encoding.a.len() > 8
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

    pub(super) fn taps(&self) -> Vec<Tap> {
        let ports = Port::ALL.iter().filter(|&&port| self.design.uses_port(port)).map(|&port| {
            let (value, bits) = match port {
                Port::Receive => ("rx_data_i".to_owned(), 8),
                Port::StackPointer | Port::Free => (identifier(port.name()), 24),
                Port::MaxDepth => ("max_depth_o".into(), 24),
                Port::PushesLow => ("pushes_o[23:0]".into(), 24),
                Port::PushesHigh => ("pushes_o[47:24]".into(), 24),
                Port::Quotient | Port::Remainder | Port::ProductLow | Port::ProductHigh => {
                    (identifier(port.name()), 28)
                }
                Port::Link => (format!("{{TAG_LABEL, {}}}", self.widened("link", self.state_bits, 24)), 31),
                Port::Image => ("image_word".into(), self.word_bits),
                Port::Phase => ("phase_o".into(), 3),
                Port::Runtime => ("milliseconds".into(), 27),
                Port::Gpio => ("gpio_i".into(), 8),
                Port::Button | Port::Flash => (format!("{}_i", port.name()), 1),
            };
            Tap { select: format!("take_{}", identifier(port.name())), value: self.widened(&value, bits, 32) }
        });
        ports.collect()
    }

    /// For each port or stream that can keep a word waiting: the expression that says it does.
    pub(super) fn waits(&self, streams: bool) -> String {
        let all = [
            (true, "take_receive", "!rx_valid_i"),
            (true, "send", "!tx_ready_i"),
            (false, "take_quotient", "dividing"),
            (false, "take_remainder", "dividing"),
            (false, "take_product_low", "multiplying"),
            (false, "take_product_high", "multiplying"),
        ];
        let present = all.iter().filter(|(is_stream, signal, _)| *is_stream == streams && self.has(signal));
        let terms: Vec<_> = present.map(|(_, signal, busy)| format!("{signal} && {busy}")).collect();
        if terms.is_empty() { "1'b0".into() } else { terms.join(" || ") }
    }

    pub(super) fn latches(&self) -> Vec<Wire> {
        Latch::ALL
            .iter()
            .filter(|&&latch| self.design.uses_latch(latch))
            .map(|latch| Wire::new(latch.name(), latch.bits()))
            .collect()
    }

    pub(super) fn drives_pins(&self, latch: &Wire) -> bool {
        [Latch::Leds, Latch::Gpio, Latch::Flash].iter().any(|pins| pins.name() == latch.name)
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

    pub(super) fn has_stack(&self) -> bool {
        ["push", "pop", "set_stack_pointer", "take_stack_pointer", "take_max_depth", "take_pushes_low"]
            .iter()
            .any(|name| self.has(name))
    }

    pub(super) fn has_allocator(&self) -> bool {
        ["allocate", "set_free", "set_limit", "take_free"].iter().any(|name| self.has(name))
    }

    pub(super) fn tests_tags(&self) -> bool {
        self.has("if_tag")
    }

    pub(super) fn bank_of(&self, address: u32) -> usize {
        self.banks().iter().rposition(|bank| bank.start <= address).unwrap_or(0)
    }

    /// Whether the machine reads the time.
    pub(super) fn has_clock(&self) -> bool {
        self.design.uses_port(Port::Runtime)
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

    pub(super) fn core_ports(&self) -> Vec<Wire> {
        core_ports(self.design, &self.names)
    }

    pub(super) fn top_ports(&self) -> Vec<Wire> {
        top_ports(self.design, &self.names)
    }

    pub(super) fn shared_ports(&self) -> Vec<Wire> {
        shared_ports(self.design, &self.names)
    }

    pub(super) fn inner_ports(&self) -> Vec<Wire> {
        inner_ports(self.design)
    }
}
