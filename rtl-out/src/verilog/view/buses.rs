//! The multiplexers of bus A and bus B, as three levels of four-input gates.

use eceval_datapath::{Source, Word, bits_for};

use super::tree::{Gate, Tree};
use super::{Case, View, Wire, comment};

/// A gate has four inputs, so that many bits of a code choose within a row of constants.
const ROW_BITS: u32 = 4;

/// The constants whose codes differ only in their low bits.
pub(in crate::verilog) struct Row {
    pub(in crate::verilog) number: usize,
    pub(in crate::verilog) cases: Vec<Case>,
    /// The bits that are set in any of them.
    ones: u32,
}

/// The test that bits `low..high` of a field are `value`. Without any bits it holds.
fn field_is(field: &str, low: u32, high: u32, value: usize) -> String {
    if high > low { format!("{field}_i[{}:{low}] == {}'d{value}", high - 1, high - low) } else { "1'b1".into() }
}

impl View<'_> {
    pub(in crate::verilog) fn buses(&self) -> [Tree; 2] {
        let a = self.variables_on("a", &self.design.encoding.a);
        let mut b = self.variables_on("b", &self.design.encoding.b);
        self.add_constants(&mut b);
        [a, b]
    }

    /// The fields that steer the buses.
    pub(in crate::verilog) fn select_fields(&self) -> Vec<Wire> {
        self.register_fields().into_iter().filter(|field| !field.name.ends_with("_to")).collect()
    }

    /// How many bits of a code choose within a row of constants.
    pub(in crate::verilog) fn column_bits(&self) -> u32 {
        self.field_bits("select_b").min(ROW_BITS)
    }

    pub(in crate::verilog) fn constant_rows(&self) -> Vec<Row> {
        let rows = self.design.encoding.b.chunks(1 << ROW_BITS).enumerate().map(|(number, sources)| {
            let mut row = Row { number, cases: Vec::new(), ones: 0 };
            for (code, source) in sources.iter().enumerate() {
                if let Source::Constant(word) = *source {
                    let meaning = comment(&self.design.constant_text(word));
                    row.cases.push(Case { code, value: self.word(word), meaning });
                    row.ones |= word.0;
                }
            }
            row
        });
        rows.filter(|row| !row.cases.is_empty()).collect()
    }

    /// Bus "a" or "b" with its registers and memory outputs, which have the first codes.
    fn variables_on(&self, letter: &str, sources: &[Source]) -> Tree {
        let variables = sources.iter().filter_map(|source| match source {
            Source::Register(register) => Some(format!("{}_q", self.names.register(*register))),
            Source::Car => Some("mem_car_i".into()),
            Source::Cdr => Some("mem_cdr_i".into()),
            Source::Constant(_) => None,
        });
        let variables: Vec<_> = variables.collect();
        let field = format!("select_{letter}");
        let (guard, bits) = match self.field_bits(&format!("variable_{letter}")) {
            0 => (String::new(), self.field_bits(&field)),
            _ => (format!("variable_{letter}_i && "), bits_for(variables.len())),
        };
        let mut bus = Tree::new(format!("bus_{letter}"), self.word_bits);
        let mut terms = Vec::new();
        for (index, pair) in variables.chunks(2).enumerate() {
            let name = format!("{letter}_pair{index}");
            let value = match pair {
                [even, odd] => format!("{field}_i[0] ? {odd} : {even}"),
                // The odd code is then the first constant's.
                [even] if guard.is_empty() && sources.len() > variables.len() => {
                    format!("{field}_i[0] ? {} : {even}", self.word(Word(0)))
                }
                _ => pair.concat(),
            };
            terms.push(bus.term(&name, bus.all_ones(), guard.clone() + &field_is(&field, 1, bits, index)));
            bus.gates.push(Gate { name, value });
        }
        let parts = bus.collect([&format!("{letter}_four"), &format!("{letter}_variable")], &terms);
        bus.parts.extend(parts.into_iter().map(|part| part.value));
        bus
    }

    fn add_constants(&self, bus: &mut Tree) {
        let terms = self.constant_rows().into_iter().map(|Row { number, ones, .. }| {
            let test = field_is("select_b", ROW_BITS, self.field_bits("select_b"), number);
            bus.term(&format!("row{number}"), ones, test)
        });
        let terms: Vec<_> = terms.collect();
        let parts = bus.collect(["b_rows", "b_constant"], &terms);
        bus.parts.extend(parts.into_iter().map(|part| part.value));
    }
}
