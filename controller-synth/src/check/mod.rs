//! Checks of a machine, made before anything is compiled.

mod contracts;
mod errors;
mod flow;
mod patches;
mod reach;
mod warnings;

pub use contracts::contracts;
pub(crate) use errors::{duplicate_labels, errors, unknown_name};
pub use patches::patch_warnings;
pub use warnings::warnings;
