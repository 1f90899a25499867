//! A generator for a Scheme chip: the explicit-control evaluator of SICP 5.4, as Verilog and as a cycle-accurate
//! model.
//!
//! Describe a [`Chip`], then simulate it or write its Verilog:
//!
//! ```
//! let mut chip = eceval::Chip::builder().heap(2000).build()?.simulate()?;
//! chip.run("(define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n)))")?;
//! let record = &chip.run("(factorial 5)")?[0];
//! assert_eq!(record.value.as_deref(), Some("120"));
//! assert_eq!((record.counters.pushes, record.counters.max_depth), (144, 28));
//! # Ok::<(), eceval::Error>(())
//! ```
//!
//! Or go a cycle at a time and look inside:
//!
//! ```
//! let mut chip = eceval::Chip::builder().build()?.simulate()?;
//! chip.submit("(cons 1 2)");
//! while chip.label() != "primitive-apply" {
//!     chip.step()?;
//! }
//! let arguments = chip.register("argl").unwrap();
//! assert_eq!(chip.show(arguments), "(1 2)");
//! assert_eq!(chip.cell(arguments.address().unwrap()).0.integer(), Some(1));
//! assert_eq!(chip.counters().pushes, 8);
//! # Ok::<(), eceval::Error>(())
//! ```
//!
//! A controller of your own is a [`machine::Machine`], and hardware of your own is a [`Unit`].
//!
//! # Features
//!
//! Both are on by default. `cli` is the `eceval` program, with its terminal and serial port. `javascript` is the
//! parser that the machine `js` needs.
#![warn(missing_docs)]

mod board;
mod builder;
mod chip;
#[cfg(feature = "cli")]
mod cli;
mod error;
#[cfg(feature = "javascript")]
mod javascript;
mod loading;
pub mod machine;
mod machine_source;
mod options;
mod record;
mod simulation;
mod syntax;
mod text_file;
mod waves;
mod word;

pub use builder::ChipBuilder;
pub use chip::Chip;
pub use eceval_datapath::rust_hdl;
pub use eceval_datapath::unit::Description as Unit;
pub use error::{Error, ErrorKind};
pub use options::{Collector, Control, Engine, Language, Memory, Pass};
pub use record::{Counters, Record};
pub use simulation::{Pause, Simulation};
pub use word::Word;

/// The `eceval` program. Not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_program;
