//! Checks of a machine, made before anything is compiled.

mod contracts;
mod errors;
mod flow;
mod warnings;

pub use contracts::contracts;
pub(crate) use errors::{duplicate_labels, errors, unknown_name};
pub use warnings::warnings;
