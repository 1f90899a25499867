//! The multiplexers of bus A and bus B: as `case` statements, and as three levels of four-input gates.

use eceval_datapath::{Field, Source, Word, bits_for};

use super::tree::{Gate, Term, Tree};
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

/// A bus in the plain form.
pub(in crate::verilog) struct PlainBus {
    pub(in crate::verilog) name: &'static str,
    /// The field that chooses among its sources. A bus with a single source has none.
    pub(in crate::verilog) select: Option<Wire>,
    /// Each source's name as a code of that field, and its value.
    pub(in crate::verilog) sources: Vec<(String, String)>,
}

impl View<'_> {
    pub(in crate::verilog) fn plain_buses(&self) -> [PlainBus; 2] {
        let encoding = &self.design.encoding;
        [("bus_a", Field::A, &encoding.a), ("bus_b", Field::B, &encoding.b)].map(|(name, field, sources)| {
            let view = self.field(field);
            let code_name = |code: usize| view.and_then(|view| view.codes[code].clone()).unwrap_or_default();
            let sources = sources.iter().enumerate().map(|(code, &source)| (code_name(code), self.source(source)));
            PlainBus { name, select: view.map(|view| Wire::new(view.name, view.bits)), sources: sources.collect() }
        })
    }

    fn source(&self, source: Source) -> String {
        match source {
            Source::Register(register) => format!("{}_q", self.names.register(register)),
            Source::Car => "mem_car_i".into(),
            Source::Cdr => "mem_cdr_i".into(),
            Source::Constant(word) => match self.design.encoding.offset_bits {
                0 => self.word(word),
                bits => format!("{{{}'h{:x}, offset_i}}", self.word_bits - bits, word.0 >> bits),
            },
        }
    }

    pub(in crate::verilog) fn buses(&self) -> [Tree; 2] {
        let a = self.variables_on("a", Field::A, &self.design.encoding.a);
        let mut b = self.variables_on("b", Field::B, &self.design.encoding.b);
        self.add_constants(&mut b);
        [a, b]
    }

    /// The fields that steer the buses.
    pub(in crate::verilog) fn select_fields(&self) -> Vec<Wire> {
        self.field_wires(&[Field::A, Field::ConstantB, Field::B])
    }

    /// How many bits of a code choose within a row of constants.
    pub(in crate::verilog) fn column_bits(&self) -> u32 {
        self.field_bits(Field::B).min(ROW_BITS)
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
    fn variables_on(&self, letter: &str, select: Field, sources: &[Source]) -> Tree {
        let variables = sources.iter().filter(|source| !matches!(source, Source::Constant(_)));
        let variables: Vec<_> = variables.map(|&source| self.source(source)).collect();
        let field = format!("select_{letter}");
        let (guard, bits) = match select == Field::B && self.field_bits(Field::ConstantB) > 0 {
            true => ("!constant_b_i && ".to_owned(), bits_for(variables.len())),
            false => (String::new(), self.field_bits(select)),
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
            // The guard goes to whichever gate has an input to spare.
            let (test, value) = match field_is(&field, 1, bits, index) {
                test if bits <= ROW_BITS || guard.is_empty() => (guard.clone() + &test, value),
                test => (test, format!("constant_b_i ? {} : {value}", self.word(Word(0)))),
            };
            terms.push(bus.term(&name, bus.all_ones(), test));
            bus.gates.push(Gate { name, value });
        }
        let parts = bus.collect([&format!("{letter}_four"), &format!("{letter}_variable")], &terms);
        bus.parts.extend(parts.into_iter().map(|part| part.value));
        bus
    }

    fn add_constants(&self, bus: &mut Tree) {
        let terms = self.constant_rows().into_iter().map(|Row { number, ones, .. }| {
            let test = field_is("select_b", ROW_BITS, self.field_bits(Field::B), number);
            bus.term(&format!("row{number}"), ones, test)
        });
        let mut terms: Vec<_> = terms.collect();
        // It is zero in a word that has no constant.
        let bits = self.design.encoding.offset_bits;
        terms.extend(
            (bits > 0).then(|| Term { value: self.widened("offset_i", bits, self.word_bits), ones: (1 << bits) - 1 }),
        );
        let parts = bus.collect(["b_rows", "b_constant"], &terms);
        bus.parts.extend(parts.into_iter().map(|part| part.value));
    }
}
