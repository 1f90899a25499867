//! Finds where a reader's own simulator gives an instruction another meaning, as in exercise 5.11.

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::source::Datum;

use crate::code::defined_name;
use crate::run::Run;

const PROBE_CYCLES: u64 = 20_000_000;

/// The book's procedures that give the instructions their meanings are `make-` and one of these.
const INSTRUCTIONS: [&str; 7] = ["restore", "save", "assign", "test", "branch", "goto", "perform"];

/// A controller, and what the book's simulator leaves in `a` and `b`, which begin as 1 and 2.
type Probe = (&'static str, &'static str);

const WORKS_AT_ALL: Probe = ("((assign a (reg b)))", "(2 2)");
const PROBES: [(&str, Probe); 3] = [
    ("restore", ("((save a) (save b) (restore a) (restore b))", "(2 1)")),
    ("save", ("((save a) (save b) (assign a (const 0)) (assign b (const 0)) (restore b) (restore a))", "(1 2)")),
    ("goto", ("((assign a (label end)) (goto (reg a)) (assign b (const 0)) end (assign a (const 3)))", "(3 2)")),
];

fn warning(form: &Datum, what: String) -> Diagnostic {
    Diagnostic::warning(&form.span, format!("{what}, and the hardware does not follow it"))
        .with_help("its instructions mean what they do in section 5.1: there is one stack, and any register can pop it")
}

fn maker<'a>(instruction: &str, definitions: &'a [Datum]) -> Option<&'a Datum> {
    definitions.iter().rfind(|form| defined_name(form).and_then(|name| name.strip_prefix("make-")) == Some(instruction))
}

/// For a simulator of which there is not enough to run.
pub(crate) fn by_names(definitions: &[Datum]) -> Option<Diagnostic> {
    // The book's take an instruction, a machine and more; a program's own `make-branch` may make a part of a tree.
    let is_simulators = |form: &&Datum| crate::code::parameters(form).is_some_and(|it| it.parts().len() > 3);
    let (instruction, form) =
        INSTRUCTIONS.iter().find_map(|it| Some((it, maker(it, definitions).filter(is_simulators)?)))?;
    Some(warning(form, format!("this may change what `{instruction}` means")))
}

/// Runs small machines on the file's own simulator.
pub(crate) fn by_probing(run: &mut Run) -> Option<Diagnostic> {
    let definitions: Vec<_> = run.steps.iter().map(|step| step.form.clone()).collect();
    let Some(simulator) = maker("machine", &definitions) else { return by_names(&definitions) };
    let mut holds = |(text, result): Probe| {
        run.chip.evaluate(format!("(%probe '{text})"), Some(PROBE_CYCLES)).is_ok_and(|it| it == result)
    };
    if !holds(WORKS_AT_ALL) {
        return by_names(&definitions);
    }
    let (instruction, _) = PROBES.into_iter().find(|&(_, probe)| !holds(probe))?;
    let form = maker(instruction, &definitions).unwrap_or(simulator);
    Some(warning(form, format!("this simulator changes what `{instruction}` means")))
}
