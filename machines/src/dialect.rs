//! What differs between evaluators, apart from their controllers. Each has its own beside its controller.

use eceval_controller_synth::{Conventions, Diagnostic, Machine};

use crate::Collector;
use crate::controllers::{DIALECTS, STANDARD_DIALECT};
use crate::runtime::{ERROR_LABEL, Files};

pub(crate) const TRACING_OPERATION: &str = "trace-on";
pub(crate) const COUNTING_OPERATIONS: [&str; 2] = ["instruction-count", "print-instruction-count"];

/// A machine file chooses one with `(evaluator name)`.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub(crate) name: &'static str,
    /// Added to the common files of the run-time library.
    pub(crate) files: Files,
    /// Added to those under the full language.
    pub(crate) full_files: Files,
    /// Whether environments are the book's lists of frames, which a machine's own operations can search.
    pub(crate) has_books_frames: bool,
    pub(crate) code: Code,
    /// The register that holds the procedure being applied, if the controller has it.
    pub(crate) procedure_register: &'static str,
    /// Whether its programs are Scheme, so that it can have `load` and all of R7RS.
    pub is_scheme: bool,
    /// Whether the full language gives its programs vectors and strings, which are runs of cells.
    pub makes_runs: bool,
    pub collector: Collector,
    pub syntax: Syntax,
    pub(crate) conventions: Conventions,
}

/// What a closure holds.
#[derive(Clone, Copy)]
pub(crate) enum Code {
    Text,
    /// Its text, until that is analysed at the first call.
    Analysed,
    /// The tagged lists of the JavaScript edition.
    Components,
}

/// What programs are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Scheme,
    /// The host translates it to Scheme data.
    JavaScript,
}

impl Dialect {
    /// What a dialect has unless it says otherwise.
    pub(crate) const BASE: Dialect = Dialect {
        name: "",
        files: &[],
        full_files: &[],
        has_books_frames: false,
        code: Code::Text,
        procedure_register: "proc",
        is_scheme: true,
        makes_runs: true,
        collector: Collector::Copying,
        syntax: Syntax::Scheme,
        conventions: Conventions {
            entry_labels: &[ERROR_LABEL],
            main_loop: None,
            unwinding_operations: &["initialize-stack"],
            last_resorts: &["derived-form?", "application?"],
            watching_operations: &[TRACING_OPERATION, COUNTING_OPERATIONS[0], COUNTING_OPERATIONS[1]],
            heeded_definitions: &["the-empty-environment"],
            heeds_every_definition: false,
        },
    };

    /// A machine that halts has the operations of the standard evaluator.
    pub fn of(machine: &Machine) -> Result<&'static Dialect, Diagnostic> {
        let Some(name) = machine.evaluator.as_ref().and_then(|evaluator| evaluator.library.as_deref()) else {
            return Ok(&STANDARD_DIALECT);
        };
        DIALECTS.iter().find(|dialect| dialect.name == name).ok_or_else(|| {
            let names: Vec<_> = DIALECTS.iter().map(|dialect| dialect.name).collect();
            Diagnostic::error(&Default::default(), format!("`(evaluator {name})` names no library of operations"))
                .with_help(format!("the libraries are {}", names.join(", ")))
        })
    }

    /// Makes an evaluator of `controller`.
    pub(crate) fn spoken_by(&self, controller: Machine) -> Machine {
        let library = (self.name != STANDARD_DIALECT.name).then(|| self.name.to_owned());
        Machine {
            evaluator: Some(eceval_controller_synth::machine::Evaluator { library, is_pasted: false }),
            ..controller
        }
    }
}

pub fn conventions(machine: &Machine) -> Result<Conventions, Diagnostic> {
    let conventions = Dialect::of(machine)?.conventions;
    // In a machine that halts, a failure ends the run.
    Ok(if machine.evaluator.is_some() { conventions } else { Conventions { entry_labels: &[], ..conventions } })
}
