//! Quasiquotation, as calls of `cons` and `append`.

use super::expand::check_length;
use super::{Expr, Layer};
use crate::source::{Datum, Diagnostic};

pub(super) fn quasiquote(
    template: &Datum,
    layer: Layer,
    expand: &mut impl FnMut(&Datum) -> Result<Expr, Diagnostic>,
) -> Result<Expr, Diagnostic> {
    let unquotes = |part: &Datum| matches!(part.as_symbol(), Some("unquote" | "unquote-splicing"));
    if !template.any(&mut |part| unquotes(part)) {
        return Ok(Expr::Literal(template.clone(), layer));
    }
    check_length(template)?;
    let (items, mut rest) = match (template.as_form(), template.split_tail()) {
        (Some(("unquote", [value])), _) => return expand(value),
        (Some(("quasiquote", _)), _) | (_, ([], _)) => {
            return Err(Diagnostic::error(&template.span, "an operation can unquote only within one level of lists"));
        }
        // `(a . ,b)` reads as `(a unquote b)`.
        (_, ([items @ .., keyword, value], None)) if unquotes(keyword) => (items, expand(value)?),
        (_, (items, tail)) => (items, Expr::Literal(tail.cloned().unwrap_or_else(|| Datum::list([])), layer)),
    };
    for item in items.iter().rev() {
        let (combine, first) = match item.as_form() {
            Some(("unquote-splicing", [value])) => ("append-two", expand(value)?),
            _ => ("%cons", quasiquote(item, layer, expand)?),
        };
        rest = Expr::library_call(combine, vec![first, rest], &template.span);
    }
    Ok(rest)
}
