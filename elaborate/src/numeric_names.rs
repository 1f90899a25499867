//! Names such as `1d2` and `+INF.0`, which Scheme reads as numbers.
//!
//! A machine file may use one as a label, a register, an operation or a variable. It is then a name throughout that
//! file. The usual spellings of numbers, such as `1e2`, are never names.

use eceval_controller_synth::machine::parse::is_instruction;
use eceval_controller_synth::source::{Datum, Form};
use rustc_hash::FxHashSet;

pub(crate) fn keep_numeric_names(data: Vec<Datum>) -> Vec<Datum> {
    let file = Datum::list(data);
    let mut names: FxHashSet<String> = file.parts().iter().filter_map(rare_numeral).map(str::to_owned).collect();
    file.any(&mut |form| {
        names.extend(names_in(form).into_iter().filter_map(rare_numeral).map(str::to_owned));
        false
    });
    file.parts().iter().map(|datum| if names.is_empty() { datum.clone() } else { with_names(datum, &names) }).collect()
}

fn rare_numeral(datum: &Datum) -> Option<&str> {
    let is_usual = |text: &&str| {
        text.starts_with('#')
            || matches!(*text, "+inf.0" | "-inf.0" | "+nan.0")
            || !text.contains(|letter: char| letter.is_alphabetic() && !matches!(letter, 'e' | 'E'))
    };
    datum.span.text().filter(|text| matches!(datum.form, Form::Number(_)) && !is_usual(text))
}

/// The parts of `form` that must be names.
fn names_in(form: &Datum) -> Vec<&Datum> {
    fn one_or_each(names: &Datum) -> impl Iterator<Item = &Datum> {
        names.parts().iter().chain([names])
    }
    fn bound(bindings: &Datum) -> impl Iterator<Item = &Datum> {
        bindings.parts().iter().filter_map(|binding| binding.parts().first())
    }
    match form.as_form() {
        Some(("reg" | "label" | "op" | "assign" | "save" | "restore" | "set!", [name, ..])) => vec![name],
        Some(("define" | "lambda" | "λ", [names, ..])) => one_or_each(names).collect(),
        Some(("let", [name, bindings, ..])) if name.as_list().is_none() => bound(bindings).chain([name]).collect(),
        Some(("let" | "let*" | "letrec" | "letrec*" | "do", [bindings, ..])) => bound(bindings).collect(),
        Some(("make-machine", [registers, _, _, ..])) => {
            registers.unquoted().into_iter().flat_map(Datum::parts).collect()
        }
        _ if form.parts().iter().any(is_instruction) => form.parts().iter().collect(),
        _ => Vec::new(),
    }
}

fn with_names(datum: &Datum, names: &FxHashSet<String>) -> Datum {
    let parts = || datum.parts().iter().map(|part| with_names(part, names)).collect();
    let form = match (&datum.form, rare_numeral(datum)) {
        (_, Some(text)) if names.contains(text) => Form::Symbol(text.into()),
        (Form::List(_), _) => Form::List(parts()),
        (Form::Dotted(_), _) => Form::Dotted(parts()),
        (Form::Vector(_), _) => Form::Vector(parts()),
        (atom, _) => atom.clone(),
    };
    Datum { form, span: datum.span.clone() }
}
