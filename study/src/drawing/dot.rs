//! A directed graph in Graphviz's language.

pub(super) struct Dot {
    lines: Vec<String>,
}

/// `text` as it must stand between double quotes. Graphviz reads entities even there.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}

impl Dot {
    pub(super) fn new(name: &str, settings: &str) -> Self {
        Self { lines: vec![format!("digraph \"{}\" {{", escaped(name)), format!("  {settings}")] }
    }

    /// Several lines are set flush left.
    pub(super) fn node(&mut self, id: &str, lines: &[String], attributes: &str) {
        let end = if lines.len() > 1 { "\\l" } else { "" };
        let label: String = lines.iter().map(|line| escaped(line) + end).collect();
        self.lines.push(format!("  \"{id}\" [label=\"{label}\", {attributes}];"));
    }

    pub(super) fn edge(&mut self, from: &str, to: &str, attributes: &str) {
        self.lines.push(format!("  \"{from}\" -> \"{to}\" [{attributes}];"));
    }

    pub(super) fn finish(self) -> String {
        self.lines.join("\n") + "\n}\n"
    }
}
