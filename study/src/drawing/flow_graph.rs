//! The controller's flow graph: a node for each label, and one for the jumps through a register.
//!
//! The SVG keeps the order of the listing. Jumps forward run down lanes on the right, and jumps back up the left.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use eceval_controller_synth::Machine;
use eceval_controller_synth::machine::{Instruction, Kind, Operand};
use eceval_datapath::symbol_literal;

use super::dot::Dot;
use super::svg::{Drawing, Figure, text_width};
use crate::Error;
use crate::brief::shortened;

/// A controller with more instructions than this is drawn by its labels alone, to fit a screen.
const MOST_INSTRUCTIONS_SHOWN: usize = 36;
const LONGEST_LINE: usize = 72;
const LINE_HEIGHT: i32 = 16;
const GAP: i32 = 11;
const LANE_WIDTH: i32 = 16;
const MARGIN: i32 = 12;
const LEGEND: [(&str, &str); 3] =
    [("forward", "jump forward, or fall through"), ("backward", "jump back"), ("indirect", "jump through a register")];

pub struct FlowGraph {
    name: String,
    /// The label of each, and then its instructions.
    nodes: Vec<Vec<String>>,
    edges: BTreeSet<(usize, usize)>,
    /// The nodes that stand for the jumps through a register. Each is the last of its controller.
    hubs: Vec<usize>,
}

/// Edges that share a lane, because they have an end in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bundle {
    From(usize),
    To(usize),
}

impl FlowGraph {
    pub fn new(machine: &Machine) -> Self {
        let mut graph =
            Self { name: symbol_literal(&machine.name), nodes: Vec::new(), edges: BTreeSet::new(), hubs: Vec::new() };
        machine.controllers().for_each(|controller| graph.add(controller));
        graph
    }

    fn add(&mut self, controller: &Machine) {
        let Self { nodes, edges, hubs, .. } = self;
        let (blocks, end) = (controller.blocks.iter().zip(nodes.len()..), nodes.len() + controller.blocks.len());
        let numbers: HashMap<_, _> =
            blocks.clone().filter_map(|(block, number)| Some((block.label_text()?, number))).collect();
        let mut through = BTreeSet::new();
        for (block, number) in blocks {
            let title = block.label.as_ref().map_or("(start)".into(), ToString::to_string);
            nodes.push([title].into_iter().chain(block.instructions.iter().map(ToString::to_string)).collect());
            let goto = block.instructions.iter().position(|instruction| matches!(instruction.kind, Kind::Goto(_)));
            for instruction in block.instructions.iter().take(goto.map_or(usize::MAX, |last| last + 1)) {
                edges.extend(instruction.target().and_then(|label| numbers.get(&*label.text)).map(|&to| (number, to)));
                if let Kind::Goto(register @ Operand::Register(_)) = &instruction.kind {
                    through.insert(register.to_string());
                    edges.insert((number, end));
                }
            }
            edges.extend((goto.is_none() && number + 1 < end).then_some((number, number + 1)));
        }
        if !through.is_empty() {
            hubs.push(end);
            nodes.push(vec![Vec::from_iter(through).join(" ")]);
            let taken = controller.instructions().flat_map(Instruction::labels_taken);
            edges.extend(taken.filter_map(|label| numbers.get(&*label.text)).map(|&to| (end, to)));
        }
    }

    fn is_indirect(&self, (from, to): (usize, usize)) -> bool {
        self.hubs.contains(&from) || self.hubs.contains(&to)
    }

    pub fn dot(&self) -> String {
        let mut dot = Dot::new(&self.name, "node [fontname=monospace];");
        for (number, lines) in self.nodes.iter().enumerate() {
            dot.node(&number.to_string(), lines, if self.hubs.contains(&number) { "shape=oval" } else { "shape=box" });
        }
        for &(from, to) in &self.edges {
            dot.edge(
                &from.to_string(),
                &to.to_string(),
                if self.is_indirect((from, to)) { "style=dashed" } else { "" },
            );
        }
        dot.finish()
    }

    pub fn svg(&self) -> Result<String, Error> {
        let in_full = self.nodes.iter().map(|lines| lines.len() - 1).sum::<usize>() <= MOST_INSTRUCTIONS_SHOWN;
        let shown = |lines: &Vec<String>| -> Vec<String> {
            lines.iter().take(if in_full { usize::MAX } else { 1 }).map(|line| shortened(line, LONGEST_LINE)).collect()
        };
        let boxes: Vec<_> = self.nodes.iter().map(shown).collect();
        let mut spans = Vec::new();
        for lines in &boxes {
            let top = spans.last().map_or(MARGIN, |&(_, bottom)| bottom + GAP);
            spans.push((top, top + LINE_HEIGHT * lines.len() as i32 + 4));
        }
        let [backward, forward] = [false, true].map(|forward| self.lanes(forward));
        let room = |lanes: &BTreeMap<_, i32>| LANE_WIDTH * (lanes.values().max().unwrap_or(&0) + 1);
        let left = MARGIN + room(&backward);
        let right = left + boxes.iter().flatten().map(|line| text_width(line)).max().unwrap_or(0) + 32;

        let mut figures = Vec::new();
        for (number, (lines, &(top, bottom))) in boxes.iter().zip(&spans).enumerate() {
            let outline = match self.hubs.contains(&number) {
                true => Figure::new("", "indirect").oval((left, top), (right, bottom)),
                false => Figure::new("", "block").rectangle((left, top), (right, bottom)),
            };
            let written = (0..).zip(lines).fold(outline, |figure, (row, line)| {
                let (class, indent) = if row == 0 { ("name", 10) } else { ("", 24) };
                figure.text(class, (left + indent, top + 10 + row * LINE_HEIGHT), line)
            });
            figures.push(written.tooltip(self.nodes[number].join("\n  ")));
        }
        for &edge @ (from, to) in &self.edges {
            let class = match from < to {
                _ if self.is_indirect(edge) => "indirect",
                true => "forward",
                false => "backward",
            };
            let (leaves, arrives, middle) = (spans[from].1 - 5, spans[to].0 + 6, (left + right) / 2);
            let round = |side: i32, x: i32| vec![(side, leaves), (x, leaves), (x, arrives), (side, arrives)];
            let points = match (forward.get(&edge), backward.get(&edge)) {
                (Some(lane), _) => round(right, right + LANE_WIDTH * lane),
                (_, Some(lane)) => round(left, left - LANE_WIDTH * lane),
                _ => vec![(middle, spans[from].1), (middle, spans[to].0)],
            };
            figures.push(Figure::new("", class).arrow(&points));
        }
        let legend_x = right + room(&forward) + MARGIN;
        for (row, (class, meaning)) in (0..).zip(LEGEND) {
            let y = MARGIN + 10 + row * LINE_HEIGHT;
            let sample = Figure::new("", class).arrow(&[(legend_x, y), (legend_x + 24, y)]);
            figures.push(sample.text("note", (legend_x + 30, y), meaning));
        }
        let height = spans.last().map_or(0, |&(_, bottom)| bottom).max(4 * LINE_HEIGHT) + MARGIN;
        Drawing { title: format!("The controller of {}", self.name), width: legend_x + 240, height, figures }.svg()
    }

    /// The lane of each edge on one side, counted from 1. Short bundles lie nearest, and share a lane if they can.
    fn lanes(&self, forward: bool) -> BTreeMap<(usize, usize), i32> {
        let mut bundles: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &(from, to) in self.edges.iter().filter(|&&(from, to)| (from < to) == forward && to != from + 1) {
            let fans_out = forward != self.is_indirect((from, to));
            bundles.entry(if fans_out { Bundle::From(from) } else { Bundle::To(to) }).or_default().push((from, to));
        }
        let extent = |edges: &[(usize, usize)]| {
            let ends = || edges.iter().flat_map(|&(from, to)| [from, to]);
            (ends().min().unwrap_or(0), ends().max().unwrap_or(0))
        };
        let mut bundles: Vec<_> = bundles.into_values().map(|edges| (extent(&edges), edges)).collect();
        bundles.sort_by_key(|&((first, last), _)| last - first);
        let mut taken: Vec<(i32, usize, usize)> = Vec::new();
        let mut lanes = BTreeMap::new();
        for ((first, last), edges) in bundles {
            let crossed = taken.iter().filter(|&&(_, top, bottom)| top <= last && first <= bottom);
            let lane = crossed.map(|&(lane, ..)| lane).max().unwrap_or(0) + 1;
            taken.push((lane, first, last));
            lanes.extend(edges.into_iter().map(|edge| (edge, lane)));
        }
        lanes
    }
}
