//! Makes procedures of the commands and ports of the public units.
//!
//! | Form | Meaning |
//! |---|---|
//! | `(define-unit-procedures)` | Defines them all |
//! | `(for-unit-procedures keyword)` | Stands for `(keyword name ...)`, with all their names |

use std::collections::BTreeSet;
use std::panic::Location;

use eceval_controller_synth::Diagnostic;
use eceval_controller_synth::source::{Datum, Span};
use eceval_datapath::Word;
use eceval_datapath::unit::{CommandWiring, PortWiring, Units};

use super::globals::defined_name;

struct Procedure {
    name: &'static str,
    parameters: Vec<Datum>,
    body: Datum,
    place: &'static Location<'static>,
}

fn quoted(name: &str) -> Datum {
    Datum::form("quote", [Datum::symbol(name)])
}

impl Procedure {
    fn of_command(&CommandWiring { name, ref operands, place, .. }: &CommandWiring) -> Self {
        let parameters: Vec<_> = ["a", "b"].into_iter().take(operands.len()).map(Datum::symbol).collect();
        let checked = parameters.iter().zip(operands).map(|(parameter, &(_, bits))| {
            let mask = Datum::integer(Word((1 << bits) - 1).signed().into());
            Datum::form("unit-operand", [parameter.clone(), mask])
        });
        let body = Datum::form("%do", [quoted(name)].into_iter().chain(checked));
        Self { name, parameters, body, place }
    }

    fn of_port(&PortWiring { name, ref bits, place, .. }: &PortWiring) -> Self {
        let value = Datum::form("%in", [quoted(name)]);
        let body = if bits.len() == 1 { Datum::form("%eq?", [value, Datum::integer(1)]) } else { value };
        Self { name, parameters: Vec::new(), body, place }
    }

    fn definition(&self) -> Datum {
        let target = Datum::form(self.name, self.parameters.iter().cloned());
        Datum::form("define", [target, self.body.clone()]).at(&Span::from(self.place))
    }
}

pub(super) fn with_procedures(forms: Vec<Datum>, units: &Units) -> Result<Vec<Datum>, Diagnostic> {
    let public = units.iter().map(|(_, unit)| unit).filter(|unit| unit.is_public);
    let procedures = public.flat_map(|unit| {
        unit.commands.iter().map(Procedure::of_command).chain(unit.ports.iter().map(Procedure::of_port))
    });
    let procedures: Vec<_> = procedures.collect();

    let mut taken = names_in_use(&forms);
    if let Some(Procedure { name, place, .. }) = procedures.iter().find(|procedure| !taken.insert(procedure.name)) {
        let message = format!("the chip already has something named `{name}`; give the unit's procedure another name");
        return Err(Diagnostic::error(&Span::from(*place), message));
    }

    let expanded = forms.into_iter().flat_map(|form| match form.as_form() {
        Some(("define-unit-procedures", [])) => procedures.iter().map(Procedure::definition).collect(),
        Some(("for-unit-procedures", [keyword])) => {
            let names = procedures.iter().map(|procedure| Datum::symbol(procedure.name));
            vec![Datum::list([keyword.clone()].into_iter().chain(names)).at(&form.span)]
        }
        _ => vec![form],
    });
    Ok(expanded.collect())
}

/// What the library defines, makes a keyword or gives to programs.
fn names_in_use(forms: &[Datum]) -> BTreeSet<&str> {
    let mut names: BTreeSet<_> = forms.iter().filter_map(defined_name).collect();
    for (keyword, parts) in forms.iter().filter_map(Datum::as_form) {
        let named = match keyword {
            "primitives" | "export" | "define-fundamentals" | "define-keywords" => parts,
            "define-tags" if parts.first().and_then(Datum::as_symbol) == Some("symbol") => &parts[1..],
            "define-global" | "define-derived" => parts.get(..1).unwrap_or_default(),
            _ => continue,
        };
        names.extend(named.iter().filter_map(|name| name.parts().first().unwrap_or(name).as_symbol()));
    }
    names
}
