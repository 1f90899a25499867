//! Makes a user's operations into primitives, which is how the `lispbm` machine gets its extensions.

use eceval_controller_synth::Machine;
use eceval_controller_synth::source::Datum;

/// A primitive's entry takes this many values at most.
const MOST_OPERANDS: usize = 3;

/// Library forms for each procedure that the machine's files define. To the library, `user:f` is the user's `f`.
pub(super) fn extensions(machine: &Machine) -> Vec<Datum> {
    let mut forms = Vec::new();
    for definition in &machine.definitions {
        let Some((name, fixed, rest)) = signature(definition) else { continue };
        let (user, own) = (Datum::symbol(&format!("user:{name}")), Datum::symbol(&format!("extension:{name}")));
        let operands = || Datum::symbol("operands");
        if fixed + usize::from(rest) <= MOST_OPERANDS {
            let parameters = (0..fixed).map(|_| operands()).collect::<Vec<_>>();
            let target = Datum::dotted(
                [vec![user.clone()], parameters].concat(),
                if rest { operands() } else { Datum::list([]) },
            );
            forms.extend([
                Datum::form("declare", [target]),
                Datum::form("define-fundamentals", [Datum::list([Datum::symbol(name), user])]),
            ]);
            continue;
        }
        let count = Datum::integer(fixed as i64);
        let counted = Datum::form("%eq?", [Datum::form("length", [operands()]), count]);
        let spread = (0..fixed).map(|index| Datum::form("list-ref", [operands(), Datum::integer(index as i64)]));
        let body = Datum::form(
            "if",
            [
                counted,
                Datum::list(std::iter::once(user).chain(spread)),
                Datum::form("wrong-operand-count", [operands()]),
            ],
        );
        forms.push(Datum::form("define", [Datum::dotted(vec![own.clone()], operands()), body]));
        forms.push(Datum::form("define-fundamentals", [Datum::list([Datum::symbol(name), own])]));
    }
    forms
}

/// A procedure's name, its number of fixed parameters, and whether it takes more.
fn signature(definition: &Datum) -> Option<(&str, usize, bool)> {
    let (name, parameters) = match definition.parts() {
        [_, name, value] if name.as_symbol().is_some() => (name, value.as_lambda()?.0.clone()),
        parts => parts.get(1)?.as_signature()?,
    };
    let (fixed, rest) = parameters.split_tail();
    Some((name.as_symbol()?, fixed.len(), rest.is_some()))
}
