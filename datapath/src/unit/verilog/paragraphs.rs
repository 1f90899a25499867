//! Splits a unit's logic into groups of statements that drive different signals.
//!
//! Besides reading better, this keeps a simulator from seeing a loop wherever an output of a unit leads to an input.

use std::collections::BTreeSet;

use rust_hdl::core::ast::{VerilogExpression, VerilogStatement};
use rust_hdl::core::verilog_gen::verilog_combinatorial;
use rust_hdl::prelude::VerilogVisitor;

/// The statements that drive some signals, with the comments ahead of them.
#[derive(Default)]
pub(super) struct Paragraph {
    targets: BTreeSet<String>,
    statements: Vec<VerilogStatement>,
}

/// The paragraphs, in the order of their last statements.
pub(super) fn split(statements: Vec<VerilogStatement>) -> Vec<Paragraph> {
    let mut paragraphs: Vec<Paragraph> = Vec::new();
    let mut pending = Vec::new();
    for statement in statements.into_iter().flat_map(expand_macro) {
        let mut latest = Paragraph::default();
        latest.visit_statement(&statement);
        // Registers are clocked in a block of their own.
        if latest.targets.iter().any(|target| target.ends_with("$clock")) {
            continue;
        }
        pending.push(statement);
        if latest.targets.is_empty() {
            continue;
        }
        let related: Vec<_> = paragraphs.extract_if(.., |other| !other.targets.is_disjoint(&latest.targets)).collect();
        for earlier in related {
            latest.targets.extend(earlier.targets);
            latest.statements.extend(earlier.statements);
        }
        latest.statements.append(&mut pending);
        paragraphs.push(latest);
    }
    paragraphs
}

/// `dff_setup!` becomes its assignments. `comment!` becomes its text, which rust-hdl leaves in the macro's syntax.
fn expand_macro(statement: VerilogStatement) -> Vec<VerilogStatement> {
    match statement {
        VerilogStatement::Macro(statements) => statements,
        VerilogStatement::Comment(call) => {
            vec![VerilogStatement::Comment(call.split('"').nth(1).unwrap_or(&call).to_owned())]
        }
        statement => vec![statement],
    }
}

impl Paragraph {
    /// The signal that the paragraph drives, if one continuous assignment can do it.
    pub(super) fn wire(&self) -> Option<&String> {
        let mut code = self.statements.iter().filter(|statement| !matches!(statement, VerilogStatement::Comment(_)));
        let lone_assignment = matches!((code.next(), code.next()), (Some(VerilogStatement::Assignment(..)), None));
        self.targets.first().filter(|target| lone_assignment && !target.ends_with("$d"))
    }

    /// The paragraph as rust-hdl prints it, without the `always` around a continuous assignment.
    pub(super) fn verilog(&self) -> String {
        let block = verilog_combinatorial(&self.statements);
        if self.wire().is_none() {
            return block;
        }
        let inner = block.lines().filter(|line| line.starts_with(' ')).map(str::trim);
        inner
            .map(|line| if line.starts_with("//") { format!("{line}\n") } else { format!("assign {line}\n") })
            .collect()
    }
}

impl VerilogVisitor for Paragraph {
    fn visit_assignment(&mut self, target: &VerilogExpression, _: &VerilogExpression) {
        if let VerilogExpression::Signal(name) = target {
            self.targets.insert(name.trim_end_matches("$next").to_owned());
        }
    }
}
