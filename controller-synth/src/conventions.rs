//! What a machine and its run-time library have agreed on. The compiler and the checks know no such names themselves.

#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// The labels that operations go to when they fail.
    pub entry_labels: &'static [&'static str],
    /// The label that every step of an evaluation passes, in a machine that has no `(goto (reg continue))` to scrub
    /// the temporaries.
    pub main_loop: Option<&'static str>,
    /// The operations after which nothing is known of the stack.
    pub unwinding_operations: &'static [&'static str],
    /// The tests of a dispatch that take whatever is left, so that a new clause must go before them.
    pub last_resorts: &'static [&'static str],
    /// A controller that uses one of these has the library's `note-statement` called before each label and instruction.
    pub watching_operations: &'static [&'static str],
    /// The library looks for the machine's definitions of these names, even if no instruction uses them.
    pub heeded_definitions: &'static [&'static str],
    pub heeds_every_definition: bool,
}

impl Conventions {
    pub fn heeds(&self, definition: &str) -> bool {
        self.heeds_every_definition || self.heeded_definitions.contains(&definition)
    }
}
