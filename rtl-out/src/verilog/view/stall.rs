//! What a design that can stall adds to the core: the wires of its slow units, and the lines that a stall holds low.

use eceval_datapath::{Address, Backing, CoreWire, Line};

use super::{View, Wire};

const OF_PAGER: [CoreWire; 2] = [CoreWire::State, CoreWire::Missing];
const OF_SLOW_MEMORY: [CoreWire; 6] = [
    CoreWire::SlowAddress,
    CoreWire::SlowRead,
    CoreWire::SlowWriteCar,
    CoreWire::SlowWriteCdr,
    CoreWire::SlowCar,
    CoreWire::SlowCdr,
];

impl View<'_> {
    pub(in crate::verilog) fn is_paged(&self) -> bool {
        self.design.resident_words().is_some()
    }

    fn has_slow_memory(&self) -> bool {
        self.design.memory.backing != Backing::Ram
    }

    pub(in crate::verilog) fn stall_wires(&self) -> Vec<Wire> {
        let flags = [("stalled", self.design.can_stall()), ("memory_busy", self.has_slow_memory())];
        let flags = flags.into_iter().filter(|&(_, is_there)| is_there).map(|(name, _)| Wire::new(name, 1));
        let to_pager = OF_PAGER.iter().filter(|_| self.is_paged());
        let to_memory = OF_SLOW_MEMORY.iter().filter(|_| self.has_slow_memory());
        let driven = CoreWire::FROM_SLOW_UNITS.iter().filter(|&&wire| self.is_driven(wire));
        flags.chain(to_pager.chain(to_memory).chain(driven).map(|wire| Wire::new(wire.name(), wire.bits()))).collect()
    }

    pub(in crate::verilog) fn stall_causes(&self) -> String {
        let causes = [("missing || paging", self.is_paged()), ("memory_busy", self.has_slow_memory())];
        causes.into_iter().filter_map(|(cause, is_there)| is_there.then_some(cause)).collect::<Vec<_>>().join(" || ")
    }

    /// The end of a condition, in a module that has `stalled_i` if the design can stall.
    pub(in crate::verilog) fn unless_stalled(&self) -> &'static str {
        if self.design.can_stall() { " && !stalled_i" } else { "" }
    }

    pub(in crate::verilog) fn stalled_lines(&self) -> Vec<Wire> {
        let lines = self.lines.iter().filter(|line| self.design.can_stall() && line.has_effect());
        lines.map(|line| Wire::new(line.name(), line.bits())).collect()
    }

    /// A line as the word has it, stalled or not. That is known a gate sooner.
    pub(super) fn wanted(&self, line: Line) -> String {
        self.decoded(&Wire::new(line.name(), line.bits()))
    }

    /// The wire that one of the decoder's outputs drives.
    pub(in crate::verilog) fn decoded(&self, output: &Wire) -> String {
        let is_held = self.stalled_lines().iter().any(|line| line.name == output.name);
        format!("{}{}", if is_held { "wants_" } else { "" }, output.name)
    }

    /// The width of the address of the next word. In a paged design a further bit chooses the half of the control
    /// store. It is worked out for each candidate, since the choice among them comes too late for another gate.
    pub(in crate::verilog) fn next_bits(&self) -> u32 {
        self.state_bits + u32::from(self.is_paged())
    }

    /// The address in the low bits of `wire`, in that form.
    pub(in crate::verilog) fn placed(&self, wire: &str) -> String {
        let top = self.state_bits - 1;
        match self.design.resident_words() {
            Some(resident) => format!("{{|{wire}[{top}:{}], {wire}[{top}:0]}}", resident.ilog2()),
            None => format!("{wire}[{top}:0]"),
        }
    }

    pub(in crate::verilog) fn placed_address(&self, address: Address) -> u32 {
        let is_paged = self.design.resident_words().is_some_and(|resident| address >= resident);
        u32::from(is_paged) << self.state_bits | address
    }
}
