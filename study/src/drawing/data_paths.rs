//! The data paths in the book's signs: boxes for registers, a triangle for constants, trapezoids for operations,
//! round shapes for tests, and a crossed button on each way into a register.
//!
//! Registers stand in a column to the left of the two buses and units to the right, so no machine's wires can run
//! through a box. Bus A returns over the top to the registers, and the result bus under the bottom.

use std::collections::{BTreeMap, BTreeSet};

use eceval_datapath::unit::Units;
use eceval_datapath::{Bus, CoreWire, Design, Function, Microword, RegisterId, Role, Source, symbol_literal};

use super::dot::Dot;
use super::svg::{Drawing, Figure, text_width};
use crate::Error;
use crate::brief::shortened;
use crate::wiring::{self, Link, Part, Wire, wire_id};

const LONGEST_NAME: usize = 16;
/// Room in a register's box for the page to write its value.
const VALUE_WIDTH: i32 = 120;
const UNIT_WIDTH: i32 = 190;
/// Parts sit on a grid of half rows, so that a wire to bus B never runs along one from bus A.
const ROW: i32 = 28;
const GAP: i32 = 6;
const FEWEST_ROWS: i32 = 11;
/// How far above and below a part's middle its two wires run.
const PORT: i32 = 5;

const COPY_X: i32 = 10;
const RESULT_X: i32 = 26;
const REGISTERS_X: i32 = 62;
const BUS_TOP: i32 = 22;
const PARTS_TOP: i32 = 34;

pub struct DataPaths<'a> {
    design: &'a Design,
    wires: BTreeSet<Wire>,
    parts: BTreeSet<Part>,
}

struct Layout {
    /// The height of each part's middle.
    rows: BTreeMap<Part, i32>,
    registers_end: i32,
    bottom: i32,
}

fn is_register(part: &Part) -> bool {
    matches!(part, Part::Register(_))
}

impl<'a> DataPaths<'a> {
    pub fn new(design: &'a Design) -> Self {
        let wires = design.words.iter().flat_map(|word| wiring::wires(&design.catalogue, word)).collect();
        let named = (0..).zip(design.machine_registers()).map(|(index, _)| Part::Register(RegisterId(index)));
        let parts = wiring::parts(&wires).into_iter().chain(named).chain([Part::Sequencer]).collect();
        Self { design, wires, parts }
    }

    /// The identifiers of the figures that a word uses.
    pub fn lit_by(design: &Design, word: &Microword) -> Vec<String> {
        let units = &design.catalogue;
        let wires = wiring::wires(units, word);
        let buses = wires.iter().filter_map(|&(part, link)| match link {
            Link::To(Bus::A) => Some("bus-a"),
            Link::To(Bus::B) => Some("bus-b"),
            Link::From(_) if is_register(&part) => Some("bus-copy"),
            Link::FromResult => Some("bus-result"),
            _ => None,
        });
        let parts = wiring::parts(&wires).into_iter().map(|part| part.id(units));
        buses.map(str::to_owned).chain(parts).chain(wires.iter().map(|&wire| wire_id(units, wire))).collect()
    }

    pub fn dot(&self) -> String {
        let mut dot = Dot::new(&self.design.name, "rankdir=LR; node [fontname=monospace];");
        for &part in &self.parts {
            let shape = match part {
                Part::Constants => "shape=triangle",
                Part::Operator(_) => "shape=invtrapezium",
                Part::Test(_) => "shape=circle",
                _ => "shape=box",
            };
            let lines: Vec<_> = [part.name(self.design)].into_iter().chain(self.note(part)).collect();
            dot.node(&self.id(part), &lines, shape);
        }
        for bus in ["bus A", "bus B", "result"] {
            dot.node(bus, &[bus.to_owned()], "shape=box, style=\"filled,rounded\"");
        }
        for &(part, link) in &self.wires {
            let (id, bus) = (self.id(part), |bus: Bus| format!("bus {bus:?}"));
            let button = if is_register(&part) { "label=\"⊗\"" } else { "" };
            match link {
                Link::From(from) => dot.edge(&bus(from), &id, button),
                Link::To(to) => dot.edge(&id, &bus(to), ""),
                Link::FromResult => dot.edge("result", &id, button),
                Link::ToResult => dot.edge(&id, "result", ""),
                Link::Feeds(other) => dot.edge(&id, &self.id(other), ""),
            }
        }
        dot.finish()
    }

    pub fn svg(&self) -> Result<String, Error> {
        let layout = self.layout();
        let parts = self.parts.iter().map(|&part| self.part(&layout, part));
        let wires = self.wires.iter().map(|&wire| layout.wire(&self.design.catalogue, wire));
        let drawing = Drawing {
            title: format!("The data paths of {}", symbol_literal(&self.design.name)),
            width: layout.result_x() + 10,
            height: layout.bottom + 24,
            figures: self.buses(&layout).into_iter().chain(parts).chain(wires).collect(),
        };
        drawing.svg()
    }

    fn id(&self, part: Part) -> String {
        part.id(&self.design.catalogue)
    }

    /// A part with a note under its name takes two.
    fn rows_taken(&self, part: Part) -> i32 {
        if part != Part::Constants && self.note(part).is_some() { 2 } else { 1 }
    }

    fn short_name(&self, part: Part) -> String {
        shortened(&part.name(self.design), LONGEST_NAME)
    }

    fn layout(&self) -> Layout {
        let (registers, units): (Vec<_>, Vec<_>) = self.parts.iter().copied().partition(is_register);
        let extent = |column: &[Part]| column.iter().map(|&part| self.rows_taken(part)).sum::<i32>();
        let tallest = extent(&registers).max(extent(&units)).max(FEWEST_ROWS);
        let mut rows = BTreeMap::new();
        for column in [&registers, &units] {
            let (spare_halves, count) = (2 * (tallest - extent(column)), column.len() as i32);
            let margin = (spare_halves - spare_halves / count.max(1) * (count - 1)) / 2;
            let mut rows_above = 0;
            for (index, &part) in (0..).zip(column) {
                let halves = 2 * rows_above + self.rows_taken(part) + spare_halves / count * index + margin;
                rows.insert(part, PARTS_TOP + halves * ROW / 2);
                rows_above += self.rows_taken(part);
            }
        }
        let widest = registers.iter().map(|&part| text_width(&self.short_name(part))).max().unwrap_or(0);
        Layout { rows, registers_end: REGISTERS_X + widest + VALUE_WIDTH + 16, bottom: PARTS_TOP + tallest * ROW + GAP }
    }

    /// Each bus runs only as far as its last wire.
    fn buses(&self, layout: &Layout) -> Vec<Figure> {
        let heights = |wanted: &dyn Fn(Wire) -> bool| -> BTreeSet<i32> {
            self.wires.iter().filter(|&&wire| wanted(wire)).map(|&wire| layout.port(wire)).collect()
        };
        let is_copy = |(part, link): Wire| is_register(&part) && link == Link::From(Bus::A);
        let mut figures = Vec::new();
        for (bus, id, name) in [(Bus::A, "bus-a", "A"), (Bus::B, "bus-b", "B")] {
            let taps = heights(&|wire| !is_copy(wire) && [Link::From(bus), Link::To(bus)].contains(&wire.1));
            let x = layout.bus_x(bus);
            figures.extend(taps.last().map(|&last| {
                Figure::new(id, "bus").line(&[(x, BUS_TOP), (x, last)]).text("name middle", (x, BUS_TOP - 11), name)
            }));
        }
        figures.extend(heights(&is_copy).last().map(|&last| {
            Figure::new("bus-copy", "bus").line(&[(layout.bus_x(Bus::A), BUS_TOP), (COPY_X, BUS_TOP), (COPY_X, last)])
        }));
        let [sources, sinks] = [Link::ToResult, Link::FromResult].map(|link| heights(&|wire| wire.1 == link));
        figures.extend(sources.first().zip(sinks.first()).map(|(&source, &sink)| {
            let (x, bottom) = (layout.result_x(), layout.bottom);
            let bus = Figure::new("bus-result", "bus").line(&[
                (x, source),
                (x, bottom),
                (RESULT_X, bottom),
                (RESULT_X, sink),
            ]);
            bus.text("name middle", (layout.bus_x(Bus::A) + 9, bottom + 12), "result")
        }));
        figures
    }

    /// What this machine's copy of a part has in it.
    fn note(&self, part: Part) -> Option<String> {
        let design = self.design;
        match part {
            Part::Operator(_) => {
                let operations = Function::OPERATIONS.iter().filter(|&&(function, operation)| {
                    design.uses_function(function) && Part::performing(&design.catalogue, operation) == part
                });
                let signs: Vec<_> = operations.map(|(_, operation)| operation.sign).collect();
                (!signs.is_empty()).then(|| signs.join(" "))
            }
            Part::Constants => {
                let constant = |source| if let Some(Source::Constant(word)) = source { Some(word) } else { None };
                let words: BTreeSet<_> = design.words.iter().filter_map(|word| constant(word.b)).collect();
                let listed = words.iter().map(|&word| design.constant_text(word)).collect::<Vec<_>>().join(" ");
                Some(if listed.len() > 12 { format!("{} words", words.len()) } else { listed })
            }
            Part::Memory => Some(format!("{} cells", design.memory.cells)),
            Part::Sequencer => Some(format!("{} words of {} bits", design.words.len(), design.encoding.width())),
            _ => None,
        }
    }

    fn part(&self, layout: &Layout, part: Part) -> Figure {
        let ((left, right), y) = (layout.sides(part), layout.rows[&part]);
        let half_height = (self.rows_taken(part) * ROW - GAP) / 2;
        let (top, bottom, name) = (y - half_height, y + half_height, self.short_name(part));
        let figure = |class| Figure::new(self.id(part), class).tooltip(part.name(self.design));
        let boxed = |class| figure(class).rectangle((left, top), (right, bottom));
        let holder = |class| boxed(class).text("name", (left + 6, y), &name).text("value", (right - 6, y), "");
        let titled = |figure: Figure, x| match self.note(part) {
            Some(note) => figure.text("name middle", (x, y - 7), &name).text("note middle", (x, y + 8), note),
            None => figure.text("name middle", (x, y), &name),
        };
        let middle = (left + right) / 2;
        match part {
            Part::Register(RegisterId(index)) => {
                let role = self.design.registers.get(usize::from(index)).map(|register| register.role);
                holder(if role == Some(Role::Machine) { "register" } else { "helper" })
            }
            Part::Pointer(_) | Part::Car | Part::Cdr => holder("memory"),
            Part::Memory => titled(boxed("memory"), middle),
            Part::Constants => {
                let corners = [(left, y + PORT), (left + 20, y + PORT - 9), (left + 20, y + PORT + 9)];
                let note = self.note(part).unwrap_or_default();
                figure("constant").polygon(&corners).text("name", (left + 26, y + PORT), &name).text(
                    "note value",
                    (right, y + PORT),
                    note,
                )
            }
            Part::Operator(_) => {
                let corners =
                    [(left, top), (right, top + half_height / 3), (right, bottom - half_height / 3), (left, bottom)];
                titled(figure("operation").polygon(&corners), middle)
            }
            Part::Test(_) => titled(figure("test").oval((left, top), (right, bottom)), middle),
            Part::Sequencer | Part::Device(_) | Part::Image => titled(boxed("unit"), middle),
        }
    }
}

impl Layout {
    fn bus_x(&self, bus: Bus) -> i32 {
        self.registers_end + 22 + 18 * bus as i32
    }

    fn units_x(&self) -> i32 {
        self.bus_x(Bus::B) + 22
    }

    fn result_x(&self) -> i32 {
        self.units_x() + UNIT_WIDTH + 40
    }

    fn sides(&self, part: Part) -> (i32, i32) {
        if is_register(&part) {
            (REGISTERS_X, self.registers_end)
        } else {
            (self.units_x(), self.units_x() + UNIT_WIDTH)
        }
    }

    /// The height at which a wire meets its part.
    fn port(&self, (part, link): Wire) -> i32 {
        self.rows[&part]
            + match (part, link) {
                (_, Link::From(Bus::A) | Link::To(Bus::A)) => -PORT,
                (Part::Sequencer, Link::ToResult) => 14,
                (_, Link::ToResult) => -PORT,
                (Part::Memory, Link::Feeds(Part::Car)) => 18,
                _ => PORT,
            }
    }

    fn wire(&self, units: &Units, wire @ (part, link): Wire) -> Figure {
        let ((left, right), y) = (self.sides(part), self.port(wire));
        let figure = Figure::new(wire_id(units, wire), "wire");
        let from_bus = |figure: Figure, x, to| figure.junction((x, y)).arrow(&[(x, y), (to, y)]);
        match link {
            Link::FromResult => from_bus(figure, RESULT_X, left).button((left - 17, y)),
            Link::From(_) if is_register(&part) => from_bus(figure, COPY_X, left).button((left - 17, y)),
            Link::From(bus) => from_bus(figure, self.bus_x(bus), left),
            Link::To(bus) => figure.arrow(&[(if is_register(&part) { right } else { left }, y), (self.bus_x(bus), y)]),
            Link::ToResult => figure.arrow(&[(right, y), (self.result_x(), y)]),
            Link::Feeds(other) => {
                // Of two wires that end at one part, the longer goes round the shorter.
                let is_outer = part == Part::driving(units, CoreWire::Free) || matches!(part, Part::Test(_));
                let is_outer = is_outer || other == Part::Cdr;
                let x = right + if is_outer { 25 } else { 15 };
                let arrival = if matches!(other, Part::Memory | Part::Sequencer) { -18 } else { 0 };
                let to = self.rows[&other] + arrival + if is_outer && arrival != 0 { 10 } else { 0 };
                figure.arrow(&[(right, y), (x, y), (x, to), (right, to)])
            }
        }
    }
}
