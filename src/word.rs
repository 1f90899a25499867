//! A tagged word, as found in a register, on the stack or in the heap.

/// A tagged word. [`Simulation::show`](crate::Simulation::show) writes it as Scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word(pub(crate) eceval_datapath::Word);

impl Word {
    /// The bits as the hardware holds them.
    pub fn bits(self) -> u32 {
        self.0.0
    }

    /// The value, if the word is a small integer.
    pub fn integer(self) -> Option<i64> {
        self.0.is_fixnum().then(|| self.0.signed().into())
    }

    /// The cell that the word points to, if it is a pointer.
    pub fn address(self) -> Option<u32> {
        self.0.is_pointer().then(|| self.0.datum())
    }
}
