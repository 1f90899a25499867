//! Drawings of a machine, as DOT and as SVG. The SVG is laid out here, so it needs no outside tool.

mod data_paths;
mod dot;
mod flow_graph;
mod svg;

pub use data_paths::DataPaths;
pub use flow_graph::FlowGraph;
