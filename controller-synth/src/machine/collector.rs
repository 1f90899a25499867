//! A garbage collector that is written as a controller.

use super::{Machine, Name};

/// It runs from its first instruction to its last whenever the run-time library says `(%run-collector)`. Its labels and
/// registers are its own, so they may have the same names as the machine's.
#[derive(Clone, Debug)]
pub struct Collector {
    /// Its blocks and registers. Its operations are those below, and then the machine's.
    pub controller: Machine,
    /// What it calls an operation, and what the run-time library does.
    pub operations: &'static [(&'static str, &'static str)],
    pub wired_registers: &'static [WiredRegister],
}

/// A register that is part of a unit, and so is read and written by procedures of the run-time library.
#[derive(Clone, Copy, Debug)]
pub struct WiredRegister {
    pub name: &'static str,
    pub read: &'static str,
    pub write: &'static str,
}

impl Collector {
    pub(crate) fn wired(&self, register: &Name) -> Option<&WiredRegister> {
        self.wired_registers.iter().find(|wired| wired.name == &*register.text)
    }

    pub(crate) fn has_operation(&self, name: &str) -> bool {
        self.operations.iter().any(|&(own, _)| own == name)
    }
}
