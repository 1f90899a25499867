//! The front of the operation compiler: definitions in Scheme, and their syntax trees.

mod analyse;
mod expand;
mod library;
mod quasiquote;
mod sources;
mod tree;

pub(crate) use expand::{CONSTANT_FORMS, expand};
pub use library::Library;
pub(crate) use library::{Arity, Body, DefinitionId, Layer, Target, Usage};
pub(crate) use tree::{CALL_PROCEDURE, Expr, GlobalName, HelperId, Procedure, VariableId};
