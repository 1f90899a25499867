//! Lists the ports, local signals and registers of a unit.

use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, TypeKind};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::unit) enum Role {
    Input,
    Output,
    Local,
    Register,
}

pub(in crate::unit) struct Signal {
    pub(in crate::unit) name: String,
    pub(in crate::unit) width: usize,
    pub(in crate::unit) role: Role,
}

impl Signal {
    /// The range in a declaration, padded so that names line up.
    pub(super) fn range(&self) -> String {
        let range = if self.width > 1 { format!("[{}:0]", self.width - 1) } else { String::new() };
        format!("{range:6}")
    }
}

/// The fields of a circuit, in order.
#[derive(Default)]
pub(in crate::unit) struct Survey {
    pub(in crate::unit) signals: Vec<Signal>,
    /// Those that a flat module has no place for: constants, enums, signed numbers, and any block but a `DFF`.
    pub(in crate::unit) unsupported: Vec<String>,
    scopes: Vec<String>,
}

pub(in crate::unit) fn survey(circuit: &dyn Block) -> Survey {
    let mut survey = Survey::default();
    circuit.accept("unit", &mut survey);
    survey
}

impl Probe for Survey {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        self.scopes.push(name.to_owned());
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.scopes.pop();
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let field = self.scopes.get(1).map_or(name, String::as_str).to_owned();
        let role = match (self.scopes.len(), atom.kind(), name) {
            _ if !matches!(atom.descriptor().kind, TypeKind::Bits(_)) => None,
            (1, AtomKind::InputParameter, _) => Some(Role::Input),
            (1, AtomKind::OutputParameter, _) => Some(Role::Output),
            (1, AtomKind::LocalSignal, _) => Some(Role::Local),
            (2, AtomKind::OutputParameter, "q") => Some(Role::Register),
            (2, AtomKind::InputParameter, "d" | "clock") => return,
            _ => None,
        };
        match role {
            Some(role) => self.signals.push(Signal { name: field, width: atom.bits(), role }),
            None => self.unsupported.push(field),
        }
    }
}
