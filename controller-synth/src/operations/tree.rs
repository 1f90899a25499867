//! The syntax tree of one top-level procedure, with every local name resolved.

use std::sync::Arc;

use super::Layer;
use crate::source::{Datum, Span};

pub(crate) type VariableId = usize;
pub(crate) type HelperId = usize;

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
    /// Assigned and shared with a micro-subroutine, so it lives in a cell.
    pub(crate) boxed: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Helper {
    pub(crate) name: Arc<str>,
    pub(crate) parameters: Vec<VariableId>,
    /// Whether the last parameter takes the remaining operands as a list.
    pub(crate) has_rest: bool,
    pub(crate) body: Expr,
    /// Truly recursive, so it needs a micro-subroutine of its own. Other helpers become loops and jumps.
    pub(crate) recursive: bool,
    /// Whether control reaches it from more than one call.
    pub(crate) reentered: bool,
    /// The outer variables that a recursive helper is passed after its operands.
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
