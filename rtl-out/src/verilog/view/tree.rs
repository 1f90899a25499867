//! A wide multiplexer as levels of four-input gates: an OR of terms, of which at most one is let through.

pub(in crate::verilog) struct Gate {
    pub(in crate::verilog) name: String,
    pub(in crate::verilog) value: String,
}

/// A value, and the bits that can be set in it.
pub(super) struct Term {
    pub(super) value: String,
    pub(super) ones: u32,
}

pub(in crate::verilog) struct Tree {
    pub(in crate::verilog) name: String,
    bits: u32,
    /// One bit each: whether a term is let through.
    pub(in crate::verilog) tests: Vec<Gate>,
    /// A word each.
    pub(in crate::verilog) gates: Vec<Gate>,
    /// The last gates, whose OR is the output.
    pub(in crate::verilog) parts: Vec<String>,
}

impl Tree {
    pub(super) fn new(name: String, bits: u32) -> Self {
        Self { name, bits, tests: Vec::new(), gates: Vec::new(), parts: Vec::new() }
    }

    pub(super) fn all_ones(&self) -> u32 {
        u32::MAX.checked_shr(32u32.saturating_sub(self.bits)).unwrap_or(0)
    }

    /// The word `name`, let through when `test` holds.
    pub(super) fn term(&mut self, name: &str, ones: u32, test: String) -> Term {
        self.tests.push(Gate { name: format!("is_{name}"), value: test });
        Term { value: format!("{{{}{{is_{name}}}}} & {}", self.bits, self.masked(name, ones)), ones }
    }

    /// Adds two levels: the first takes two terms with their tests, the second four of the first.
    pub(super) fn collect(&mut self, prefixes: [&str; 2], terms: &[Term]) -> Vec<Term> {
        let pairs = self.join(prefixes[0], terms, 2);
        self.join(prefixes[1], &pairs, 4)
    }

    fn join(&mut self, prefix: &str, inputs: &[Term], count: usize) -> Vec<Term> {
        let joined = inputs.chunks(count).enumerate().map(|(index, inputs)| {
            let name = format!("{prefix}{index}");
            let ones = inputs.iter().fold(0, |ones, input| ones | input.ones);
            let values: Vec<_> = inputs.iter().map(|input| input.value.as_str()).collect();
            let output = Term { value: self.masked(&name, ones), ones };
            self.gates.push(Gate { name, value: values.join(" | ") });
            output
        });
        joined.collect()
    }

    /// The mask tells synthesis which bits are always zero: it cannot see that through a cut.
    fn masked(&self, name: &str, ones: u32) -> String {
        if ones == self.all_ones() { name.into() } else { format!("{name} & {}'h{ones:x}", self.bits) }
    }
}
