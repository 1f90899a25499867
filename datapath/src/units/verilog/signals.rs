//! Lists the ports, local signals and registers of a unit.

use rust_hdl::prelude::{Atom, AtomKind, Block, Probe};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Input,
    Output,
    Local,
    Register,
}

pub(super) struct Signal {
    pub(super) name: String,
    pub(super) width: usize,
    pub(super) role: Role,
}

impl Signal {
    /// The range in a declaration, padded so that names line up.
    pub(super) fn range(&self) -> String {
        let range = if self.width > 1 { format!("[{}:0]", self.width - 1) } else { String::new() };
        format!("{range:6}")
    }
}

/// The signals of `circuit` in the order of its fields. Its only children must be `DFF`s on `clk_i`.
pub(super) fn of(circuit: &dyn Block) -> Vec<Signal> {
    let mut collector = Collector::default();
    circuit.accept("unit", &mut collector);
    collector.signals
}

#[derive(Default)]
struct Collector {
    scopes: Vec<String>,
    signals: Vec<Signal>,
}

impl Probe for Collector {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        self.scopes.push(name.to_owned());
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.scopes.pop();
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let (name, role) = match (self.scopes.as_slice(), atom.kind()) {
            ([_], AtomKind::InputParameter) => (name, Role::Input),
            ([_], AtomKind::OutputParameter) => (name, Role::Output),
            ([_], AtomKind::LocalSignal) => (name, Role::Local),
            ([_, register], AtomKind::OutputParameter) => (register.as_str(), Role::Register),
            _ => return,
        };
        self.signals.push(Signal { name: name.to_owned(), width: atom.bits(), role });
    }
}
