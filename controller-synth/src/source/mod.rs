//! Scheme text as the host reads it: machine files, operations and constants. Programs are read by the chip.

mod datum;
mod diagnostic;
mod number;
mod reader;

pub use datum::{Datum, Form};
pub(crate) use diagnostic::closest;
pub use diagnostic::{Diagnostic, Diagnostics, SourceFile, Span};
pub use number::Number;
pub use reader::{read, read_one};
