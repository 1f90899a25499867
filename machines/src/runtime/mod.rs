//! Assembles the run-time library for one chip from the Scheme files in `runtime/`.

mod closures;
mod comparisons;
mod compiled;
mod extensions;
mod globals;
mod macros;
mod support;
mod units;

use eceval_controller_synth::source::{Datum, Form, SourceFile, read};
use eceval_controller_synth::{Diagnostic, Library, Machine};
use eceval_datapath::units::flash;
use eceval_datapath::{Backing, Boot, Word};

use self::support::Support;
use crate::dialect::{COUNTING_OPERATIONS, TRACING_OPERATION};
use crate::driver::handles_conditions;
use crate::pasted::has_prompt;
use crate::{Collector, Config, Dialect, Heap, Language};

/// Where a failing operation sends an evaluator, with the condition in `val`.
pub(crate) const ERROR_LABEL: &str = "signal-error";
pub(crate) const ERROR_REGISTER: &str = "val";

/// What the machine does with its byte streams.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Console {
    pub(crate) reads: bool,
    pub(crate) prints: bool,
}

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../runtime/", $name)))),*] };
}
pub(crate) use files;

/// The name and the text of each.
pub type Files = &'static [(&'static str, &'static str)];

const COMMON: Files = files![
    "base.scm",
    "errors.scm",
    "report.scm",
    "boot.scm",
    "self-test.scm",
    "board.scm",
    "heap.scm",
    "lists.scm",
    "equality.scm",
    "numbers.scm",
    "core-numbers.scm",
    "console.scm",
    "symbols.scm",
    "reader.scm",
    "printer.scm",
    "prompt.scm",
    "syntax.scm",
    "derived.scm",
    "environments.scm",
    "primitives.scm",
    "library.scm",
    "procedures.scm",
    "support.scm",
    "watching.scm",
];

const FULL: Files = files![
    "full/floats.scm",
    "full/tower.scm",
    "full/exact.scm",
    "full/naturals.scm",
    "full/fractions.scm",
    "full/wide.scm",
    "full/powers.scm",
    "full/trigonometry.scm",
    "full/numerals.scm",
    "full/vectors.scm",
    "full/strings.scm",
    "full/io.scm",
    "full/forms.scm",
    "full/letrec.scm",
    "full/library.scm",
];

const R7RS: Files = files![
    "r7rs/objects.scm",
    "r7rs/identifiers.scm",
    "r7rs/syntax-rules.scm",
    "r7rs/expander.scm",
    "r7rs/redefinition.scm",
    "r7rs/libraries.scm",
    "r7rs/control.scm",
    "r7rs/promises.scm",
    "r7rs/sequences.scm",
    "r7rs/numbers.scm",
    "r7rs/ports.scm",
    "r7rs/reader.scm",
    "r7rs/tables.scm",
    "r7rs/mit.scm",
    "r7rs/racket.scm",
];

/// A later file's definitions replace an earlier one's.
pub(crate) fn library(machine: &Machine, config: &Config, console: Console) -> Result<Library, Diagnostic> {
    let mut files = COMMON.to_vec();
    files.extend::<Files>(match config.collector {
        Collector::Copying => files!["copying.scm"],
        Collector::Book => files!["copying.scm", "book-collector.scm"],
        Collector::MarkSweep => files!["mark-sweep.scm"],
    });
    if config.language >= Language::Full {
        files.extend(FULL);
    }
    let dialect = Dialect::of(machine)?;
    if machine.evaluator.is_some() && dialect.is_scheme {
        files.extend(files!["load.scm"]);
    }
    if config.language == Language::R7rs {
        if !dialect.is_scheme {
            let message = format!("the language `r7rs` is Scheme, and `{}` runs another language", machine.name);
            return Err(Diagnostic::error(&Default::default(), message).with_help("use `--language full`"));
        }
        files.extend(R7RS);
        if machine.evaluator.is_some() {
            files.extend(files!["r7rs/files.scm"]);
        }
    }
    files.extend(dialect.files);
    if config.language >= Language::Full {
        files.extend(dialect.full_files);
    }
    if dialect.has_books_frames && searches_frames(machine) {
        files.extend(files!["global-frame.scm"]);
    }
    if config.boot_program.is_some() {
        files.extend(files!["boot-program.scm"]);
    }
    if !console.prints {
        files.extend(files!["fault.scm"]);
    }
    files.extend(config.more_runtime);
    let settings = settings(machine, dialect, config, console);
    let mut forms = Vec::new();
    for (name, text) in files.into_iter().chain([("settings", settings.as_str())]) {
        let file = read(&SourceFile::new(format!("runtime/{name}"), text))?;
        forms.push(Datum::form("used", [Datum::symbol("seldom")]));
        forms.extend(file.into_iter().map(spelt_out).flat_map(comparisons::expand));
    }
    if dialect.conventions.heeds_every_definition {
        forms.extend(extensions::extensions(machine));
    }
    let mut forms = units::with_procedures(forms, &config.units)?;
    if !console.prints {
        forms.iter_mut().for_each(inline_failure);
    }
    let mut library = Library::default();
    library.units = config.units.clone();
    globals::desugar(&forms, dialect.code)?.iter().try_for_each(|form| library.add(form))?;
    Ok(library)
}

/// Whether the machine's own operations search the frames for a variable, until there are none left.
fn searches_frames(machine: &Machine) -> bool {
    let in_use = machine.definitions_in_use();
    let mentions = |wanted: fn(&Datum) -> bool| in_use.iter().any(|text| text.any(&mut |part| wanted(part)));
    let tests_for_end = |part: &Datum| {
        let is_end = |operand: &Datum| operand.as_symbol() == Some("the-empty-environment");
        matches!(part.as_form(), Some(("eq?" | "eqv?" | "equal?", operands)) if operands.iter().any(is_end))
    };
    let reads_names = mentions(|part| part.as_symbol() == Some("frame-variables"));
    mentions(tests_for_end) && (reads_names || machine.defines("lookup-variable-value"))
}

/// `(define-spelling name "text")` sends the text from constants of the microcode, and so needs no memory.
fn spelt_out(form: Datum) -> Datum {
    let Some(("define-spelling", [name, Datum { form: Form::String(text), .. }])) = form.as_form() else { return form };
    let send = |byte: u8| Datum::form("%do", [globals::quote("send"), Datum::integer(byte.into())]);
    Datum::form("define-inline", [Datum::list([name.clone()])].into_iter().chain(text.bytes().map(send))).at(&form.span)
}

/// With no printer, each failure halts where it happens, so no register need carry its name.
fn inline_failure(form: &mut Datum) {
    if let Some(("define-failure", parts)) = form.as_form() {
        *form = Datum::form("define-inline", parts.iter().cloned()).at(&form.span);
    }
}

/// The definitions that differ from chip to chip.
fn settings(machine: &Machine, dialect: &Dialect, config: &Config, console: Console) -> String {
    let support = Support::of(machine, dialect);
    let is_pasted = machine.is_pasted_evaluator();
    let is_declared = machine.evaluator.is_some() && !is_pasted;
    let flags = [
        // A reader's evaluator decides for itself what its language has.
        ("expands?", config.language == Language::R7rs && is_declared && !support.has_own_globals()),
        ("recovers?", machine.evaluator.is_none() && has_prompt(machine)),
        ("traces?", machine.uses_operation(TRACING_OPERATION)),
        ("counts-instructions?", COUNTING_OPERATIONS.iter().any(|name| machine.uses_operation(name))),
        ("evaluator?", machine.evaluator.is_some()),
        ("reads?", console.reads),
        ("full?", config.language >= Language::Full),
        ("r7rs?", config.language == Language::R7rs),
        ("stats?", config.stats),
        ("gc-stress?", config.gc_stress),
        ("tests-memory?", config.backing != Backing::Ram),
        ("cached?", matches!(config.backing, Backing::Sdram { .. })),
        ("paged?", config.resident_words().is_some()),
        ("image-on-port?", config.boot == Boot::Rom || config.resident_words().is_some()),
        ("image-in-flash?", matches!(config.boot, Boot::Flash(_))),
    ];
    let flags = flags.into_iter().chain(support.flags());
    let mut lines: Vec<_> =
        flags.map(|(name, set)| format!("(define {name} {})", if set { "#t" } else { "#f" })).collect();
    lines.extend(support.forms());
    if let Boot::Flash(address) = config.boot {
        // The address stands at the top of a fixnum. A turn of the waiting loop takes a cycle at least.
        lines.push(format!("(define flash-address {})", Word(address << 4).signed()));
        lines.push(format!("(define flash-wake-cycles {})", flash::wake_cycles(config.clock_hz)));
    }
    lines.extend(config.boot_program.iter().map(|text| format!("(define boot-text (%text {}))", Datum::string(text))));
    // A heap that can hold many symbols needs many buckets to find them quickly.
    let heap_cells = match config.sizes.heap {
        Heap::Cells(cells) => cells,
        Heap::Rest => config.sizes.ram_cells.unwrap_or(0) / 2,
    };
    let buckets = (heap_cells / 2048).clamp(1, 1024);
    lines.push(format!("(define bucket-count {})", if buckets < 8 { 1 } else { buckets }));
    let end = if machine.defines("the-empty-environment") { "'()" } else { "the-empty-environment" };
    lines.push(format!("(define end-of-frames {end})"));
    let has = |register| machine.evaluator.is_some() && machine.register_names().iter().any(|name| &**name == register);
    let register = dialect.procedure_register;
    if has(register) {
        lines.push(format!("(define-inline (being-applied) (%register '{register}))"));
        lines.push(format!("(define-inline (note-applied! procedure) (%set-register! '{register} procedure))"));
    }
    if machine.has_label(ERROR_LABEL) && has(ERROR_REGISTER) && (is_declared || handles_conditions(machine)) {
        lines.push(format!(
            "(define-inline (signal condition) (%set-register! '{ERROR_REGISTER} condition) (%goto '{ERROR_LABEL}))"
        ));
    }
    lines.join("\n")
}
