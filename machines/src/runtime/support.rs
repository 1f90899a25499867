//! Fits the built-in support code to a reader's own. `runtime/support.scm` has the procedures.

use eceval_controller_synth::Machine;

use crate::Dialect;
use crate::pasted::interprets;

const SELECTORS: [&str; 4] = ["compound-procedure?", "procedure-parameters", "procedure-body", "procedure-environment"];

/// Which parts of the book's support code a machine brings for itself.
pub(super) struct Support {
    table_of_primitives: bool,
    setup: bool,
    global_environment: bool,
    /// Its primitives may be the book's tagged lists.
    primitives: bool,
    procedures: bool,
    extension: bool,
    interprets: bool,
}

impl Support {
    pub(super) fn of(machine: &Machine, dialect: &Dialect) -> Self {
        let defines = |name: &str| dialect.has_books_frames && machine.defines(name);
        let in_use = machine.definitions_used_with(|name| dialect.conventions.heeds(name));
        let tags_primitives = in_use.iter().any(|text| text.any(&mut |part| part.as_symbol() == Some("primitive")));
        // Another machine may give these names to anything.
        let interprets = dialect.has_books_frames && interprets(machine);
        Self {
            table_of_primitives: defines("primitive-procedures"),
            setup: defines("setup-environment"),
            global_environment: defines("the-global-environment"),
            primitives: interprets
                && (tags_primitives || defines("primitive-procedure?") || defines("apply-primitive-procedure")),
            procedures: interprets && (defines("make-procedure") || SELECTORS.into_iter().any(defines)),
            extension: interprets && defines("extend-environment"),
            interprets,
        }
    }

    /// Whether the built-in globals, and so the macros, are out of its programs' reach.
    pub(super) fn has_own_globals(&self) -> bool {
        self.setup
    }

    pub(super) fn flags(&self) -> [(&'static str, bool); 4] {
        [
            ("own-primitives?", self.table_of_primitives),
            ("own-global-environment?", self.global_environment),
            ("own-representation?", self.primitives || self.procedures),
            ("installs-primitives?", self.interprets && self.table_of_primitives && !self.setup),
        ]
    }

    /// The library's forms that put the book's representations, and the adapters, in place.
    pub(super) fn forms(&self) -> Vec<String> {
        let (mut forms, mut adapted) = (Vec::new(), Vec::new());
        if self.primitives {
            forms.push(
                "(export (primitive-procedure? book-primitive?) (apply-primitive-procedure apply-book-primitive))"
                    .into(),
            );
            adapted.extend(["primitive-procedure?", "apply-primitive-procedure"]);
        }
        if self.procedures {
            let names = SELECTORS.into_iter().chain(["make-procedure"]);
            forms.extend(names.map(|name| format!("(export ({name} book-{name}))")));
            adapted.extend(SELECTORS);
        }
        adapted.extend(self.extension.then_some("extend-environment"));
        forms.extend(adapted.into_iter().map(|name| format!("(define-adapter {name} adapted-{name})")));
        forms
    }
}
