//! Respells rust-hdl's Verilog as a person would write it, without changing its meaning.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::signals::Signal;

type Respelling = fn(&Captures, &[Signal]) -> Option<String>;

/// Applied in order; a respelling that gives `None` leaves the text alone.
const RULES: [(&str, Respelling); 8] = [
    (r"\$", |_, _| Some("_".to_owned())),
    (r"(?m)^ +", |found, _| Some(" ".repeat(found[0].len() / 2))),
    (r"end\s+else", |_, _| Some("end else".to_owned())),
    (r":\s+begin\s+([^;\n]+;)\s+end\n", |found, _| Some(format!(": {}\n", &found[1]))),
    (r"\b32'h([0-9a-f]+)", literal),
    (r"\[\(([0-9]+)\)\+:\(([0-9]+)\)\]", slice),
    (r"\(\(([a-z_]+)(?:\[([0-9]+):([0-9]+)\])?\) & ([0-9]+)'h[137]?f*\)", widening),
    (r"\n\s*\n", |_, _| Some("\n".to_owned())),
];

static PATTERNS: LazyLock<[Regex; RULES.len()]> =
    LazyLock::new(|| RULES.map(|(pattern, _)| Regex::new(pattern).expect("the patterns are constants")));

pub(super) fn expressions(verilog: &str, signals: &[Signal]) -> String {
    PATTERNS.iter().zip(RULES).fold(verilog.to_owned(), |text, (pattern, (_, respell))| {
        let replacement = |found: &Captures| respell(found, signals).unwrap_or_else(|| found[0].to_owned());
        pattern.replace_all(&text, replacement).into_owned()
    })
}

/// `32'h1b` becomes `27`.
fn literal(found: &Captures, _: &[Signal]) -> Option<String> {
    i32::from_str_radix(&found[1], 16).ok().map(|value| value.to_string())
}

/// `[(24)+:(8)]` becomes `[31:24]`.
fn slice(found: &Captures, _: &[Signal]) -> Option<String> {
    let (low, width) = (number(found, 1)?, number(found, 2)?);
    Some(format!("[{}:{low}]", (low + width).checked_sub(1)?))
}

/// `((a) & 29'h1fffffff)` becomes `{1'b0, a}` if `a` has 28 bits. A cast that drops bits keeps its mask.
fn widening(found: &Captures, signals: &[Signal]) -> Option<String> {
    let name = &found[1];
    let (operand, width) = match (number(found, 2), number(found, 3)) {
        (Some(high), Some(low)) => (format!("{name}[{high}:{low}]"), high.checked_sub(low)? + 1),
        _ => {
            let declared = name.strip_suffix("_q").unwrap_or(name);
            (name.to_owned(), signals.iter().find(|signal| signal.name == declared)?.width)
        }
    };
    let zeros = number(found, 4)?.checked_sub(width).filter(|&zeros| zeros > 0)?;
    Some(format!("{{{zeros}'b0, {operand}}}"))
}

fn number(found: &Captures, group: usize) -> Option<usize> {
    found.get(group)?.as_str().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::expressions;

    #[test]
    fn only_a_widening_cast_loses_its_mask() {
        assert_eq!(expressions("((a$q[(32'h18)+:(8)]) & 12'hfff)", &[]), "{4'b0, a_q[31:24]}");
        assert_eq!(expressions("((a$q[(32'h18)+:(8)]) & 5'h1f)", &[]), "((a_q[31:24]) & 5'h1f)");
    }
}
