//! The syntax tree of one top-level procedure, with every local name resolved.

use std::sync::Arc;

use super::Layer;
use crate::source::{Datum, Span};

pub(crate) type VariableId = usize;
pub(crate) type HelperId = usize;

/// The library's procedure that calls its first operand with the others.
pub(crate) const CALL_PROCEDURE: &str = "call-procedure";

#[derive(Debug, Default)]
pub(crate) struct Procedure {
    pub(crate) variables: Vec<Variable>,
    /// The procedure itself, then those defined within it.
    pub(crate) helpers: Vec<Helper>,
    /// Nodes in all the trees.
    pub(crate) size: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Variable {
    pub(crate) owner: HelperId,
    pub(crate) assigned: bool,
    /// Made by an internal `define`.
    pub(crate) defined: bool,
    /// Assigned and shared with a micro-subroutine, or hoisted, so it lives in a cell.
    pub(crate) boxed: bool,
    /// A closure may capture it before its definition has run, so its cell is made on entry to the body.
    pub(crate) hoisted: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Helper {
    pub(crate) name: Arc<str>,
    pub(crate) parameters: Vec<VariableId>,
    /// Whether the last parameter takes the remaining operands as a list.
    pub(crate) has_rest: bool,
    pub(crate) body: Expr,
    /// Truly recursive or used as a value, so it needs a micro-subroutine. Other helpers become loops and jumps.
    pub(crate) is_subroutine: bool,
    /// Whether control reaches it from more than one call.
    pub(crate) reentered: bool,
    /// The outer variables that a micro-subroutine is passed after its operands.
    pub(crate) captured: Vec<VariableId>,
}

#[derive(Clone, Debug)]
pub(crate) struct GlobalName {
    pub(crate) text: Arc<str>,
    pub(crate) layer: Layer,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) enum Expr {
    #[default]
    Unspecified,
    Literal(Datum, Layer),
    /// One of the library's forms that build start-up data.
    Static(Datum),
    Variable(VariableId),
    Global(GlobalName),
    /// A helper as a value.
    Closure(HelperId),
    /// The scope of a variable begins, and its definition comes later.
    Declare(VariableId),
    Bind(VariableId, Box<Expr>),
    Set(VariableId, Box<Expr>),
    SetGlobal(GlobalName, Box<Expr>),
    If(Box<[Expr; 3]>),
    Or(Box<[Expr; 2]>),
    Sequence(Vec<Expr>),
    CallHelper(HelperId, Vec<Expr>, Span),
    Call(GlobalName, Vec<Expr>),
}

impl Expr {
    pub(crate) fn branch(test: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::If(Box::new([test, then, otherwise]))
    }

    /// A call of one of the library's procedures, whatever the user has defined.
    pub(crate) fn library_call(name: &str, operands: Vec<Expr>, span: &Span) -> Expr {
        Expr::Call(GlobalName { text: name.into(), layer: Layer::Library, span: span.clone() }, operands)
    }

    /// A call of whatever `operator` gives.
    pub(crate) fn call_of_value(operator: Expr, operands: Vec<Expr>, span: &Span) -> Expr {
        Expr::library_call(CALL_PROCEDURE, std::iter::once(operator).chain(operands).collect(), span)
    }

    /// Adds the top-level names that it assigns.
    pub(crate) fn assigned_globals(&self, names: &mut impl Extend<Arc<str>>) {
        if let Expr::SetGlobal(name, _) = self {
            names.extend([name.text.clone()]);
        }
        self.children().0.iter().for_each(|child| child.assigned_globals(names));
    }

    /// The subexpressions, and how many of the last of them are in tail position.
    pub(crate) fn children(&self) -> (&[Expr], usize) {
        match self {
            Expr::Bind(_, value) | Expr::Set(_, value) | Expr::SetGlobal(_, value) => (std::slice::from_ref(value), 0),
            Expr::If(parts) => (&parts[..], 2),
            Expr::Or(parts) => (&parts[..], 1),
            Expr::Sequence(parts) => (parts, 1),
            Expr::CallHelper(_, operands, _) | Expr::Call(_, operands) => (operands, 0),
            _ => (&[], 0),
        }
    }
}
