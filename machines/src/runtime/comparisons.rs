//! `(define-comparisons kind order)` makes the five primitives `kind=?`, `kind<?` and so on, from a procedure that
//! gives a negative, zero or positive fixnum. Each is a chain of a procedure of two operands, such as `kind-less?`.

use eceval_controller_synth::source::Datum;

/// The forms that `form` stands for: itself, unless it is a `define-comparisons`.
pub(super) fn expand(form: Datum) -> Vec<Datum> {
    let Some(("define-comparisons", [kind, order])) = form.as_form() else { return vec![form] };
    let with_operands = |head: &Datum| Datum::list([head.clone(), Datum::symbol("a"), Datum::symbol("b")]);
    let below = |bound| Datum::form("%<", [with_operands(order), Datum::integer(bound)]);
    let above = |bound| Datum::form("%<", [Datum::integer(bound), with_operands(order)]);
    let comparisons = [
        ("=", "same", Datum::form("%eq?", [with_operands(order), Datum::integer(0)])),
        ("<", "less", below(0)),
        (">", "greater", above(0)),
        ("<=", "at-most", below(1)),
        (">=", "at-least", above(-1)),
    ];
    let forms = comparisons.into_iter().flat_map(|(sign, name, test)| {
        let [public, own] = [format!("{kind}{sign}?"), format!("{kind}-{name}?")].map(|name| Datum::symbol(&name));
        [
            Datum::form("define", [with_operands(&own), test]),
            Datum::form("define-chain", [public.clone(), own]),
            Datum::form("primitives", [public]),
        ]
    });
    forms.map(|made| made.at(&form.span)).collect()
}
