//! Internal to eceval: runs a Scheme file on a simulated chip, and takes the machine that it makes out of the heap.
//!
//! ```text
//! written     sets apart the labels and instructions that stand bare
//! run         has the chip evaluate the other forms, with recorder.scm for a simulator
//! findings    reads what was recorded
//! choice      picks one of the machines
//! survey      finds what its values share, and which variables are assigned
//! reify       writes those values as definitions for the operation compiler
//! ```

mod chip;
mod choice;
mod code;
mod effects;
mod findings;
mod heap;
mod machine;
mod numeric_names;
mod operations;
mod patch;
mod reify;
mod run;
mod simulator;
mod survey;
mod unfolding;
mod written;

use std::cell::Cell;
use std::sync::Arc;

use eceval_controller_synth::source::SourceFile;

/// Given the name in a `load` and the name of the file that has it, gives the file, or why it cannot be read. `None`
/// if there is no such file.
pub type Finder<'a> = &'a dyn Fn(&str, &str) -> Option<Result<Arc<SourceFile>, String>>;

/// Reads the files of one chip. It recurses on their data, and so needs a deep stack.
pub struct Elaborator<'a> {
    find: Finder<'a>,
    namer: Namer,
}

impl<'a> Elaborator<'a> {
    pub fn new(find: Finder<'a>) -> Self {
        Self { find, namer: Namer::default() }
    }
}

/// Makes names for what has none at the top level, such as `k/1` for a variable `k` that a closure holds.
#[derive(Default)]
struct Namer(Cell<usize>);

impl Namer {
    /// A file that eceval has printed has such names already.
    fn fresh(&self, stem: &str, is_taken: impl Fn(&str) -> bool) -> Arc<str> {
        loop {
            self.0.set(self.0.get() + 1);
            let name = format!("{stem}/{}", self.0.get());
            if !is_taken(&name) {
                return name.into();
            }
        }
    }
}
