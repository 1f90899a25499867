//! Labels and instructions in the book's notation.

use super::{Block, Call, Expression, Instruction, Kind, Name, Operand};
use crate::source::{Datum, Diagnostic, Form};

/// Each instruction, and the shape that it must have.
const SHAPES: [(&str, &str); 7] = [
    ("assign", "(assign REGISTER (reg R)), or with (const C), (label L) or (op NAME) OPERAND ..."),
    ("test", "(test (op NAME) OPERAND ...)"),
    ("branch", "(branch (label L))"),
    ("goto", "(goto (label L)) or (goto (reg R))"),
    ("save", "(save REGISTER)"),
    ("restore", "(restore REGISTER)"),
    ("perform", "(perform (op NAME) OPERAND ...)"),
];
const OPERAND_KINDS: [&str; 4] = ["reg", "const", "label", "op"];

type Parsed<T> = Result<T, Diagnostic>;

pub fn is_instruction(datum: &Datum) -> bool {
    datum.as_form().is_some_and(|(head, _)| SHAPES.iter().any(|(known, _)| head == *known))
}

/// Whether it has the operands of an instruction, whatever its head.
pub fn resembles_instruction(datum: &Datum) -> bool {
    is_instruction(datum) || has_operand(datum)
}

/// Whether a part of it is `(reg ...)`, `(op ...)` or the like.
pub fn has_operand(datum: &Datum) -> bool {
    datum.parts().iter().any(|part| part.as_form().is_some_and(|(kind, _)| OPERAND_KINDS.contains(&kind)))
}

/// A statement that is wrong is left out, with its complaint in `errors`.
pub fn blocks(statements: &[Datum], errors: &mut Vec<Diagnostic>) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut block = Block::default();
    for statement in statements {
        let parsed = match statement.as_symbol() {
            Some(_) => name(statement, "a label").map(|label| {
                blocks.push(std::mem::replace(&mut block, Block { label: Some(label), instructions: Vec::new() }));
            }),
            None => instruction(statement)
                .map(|kind| block.instructions.push(Instruction { kind, span: statement.span.clone() })),
        };
        errors.extend(parsed.err());
    }
    blocks.push(block);
    blocks.retain(|block| block.label.is_some() || !block.instructions.is_empty());
    blocks
}

/// Whether it stands for text that has been left out.
pub fn is_gap(datum: &Datum) -> bool {
    datum.as_symbol().is_some_and(|text| matches!(text, "..." | "…") || text.starts_with('⟨'))
}

fn no_gap(datum: &Datum) -> Parsed<()> {
    match datum.as_symbol() {
        Some(gap) if is_gap(datum) => {
            Err(Diagnostic::error(&datum.span, format!("`{gap}` stands for text that has been left out"))
                .with_help("fill it in; to change only some blocks of an evaluator, give just those with --patch"))
        }
        _ => Ok(()),
    }
}

fn name(datum: &Datum, what: &str) -> Parsed<Name> {
    no_gap(datum)?;
    match &datum.form {
        Form::Symbol(text) => Ok(Name { text: text.clone(), span: datum.span.clone() }),
        _ => {
            let error = Diagnostic::error(&datum.span, format!("expected the name of {what}, found {}", datum.brief()));
            Err(match datum.as_form() {
                Some(("reg" | "quote", [inner])) => error.with_help(format!("did you mean `{}`?", inner.brief())),
                _ => error,
            })
        }
    }
}

pub fn register(datum: &Datum) -> Parsed<Name> {
    name(datum, "a register")
}

fn instruction(datum: &Datum) -> Parsed<Kind> {
    let Some((head, parts)) = datum.as_form() else {
        return Err(Diagnostic::error(
            &datum.span,
            format!("expected a label or an instruction, found {}", datum.brief()),
        ));
    };
    let Some((_, shape)) = SHAPES.iter().find(|(known, _)| *known == head) else {
        let error = Diagnostic::error(&datum.parts()[0].span, format!("unknown instruction `{head}`"));
        let all = error.with_help("the instructions are assign, test, branch, goto, save, restore and perform");
        return Err(all.suggesting(head, SHAPES.map(|(known, _)| known)));
    };
    parts.iter().try_for_each(no_gap)?;
    let is_call = |first: &Datum| matches!(first.as_form(), Some(("op", _)));
    let misshapen = || {
        Diagnostic::error(&datum.span, format!("malformed `{head}`: {}", datum.brief()))
            .with_help(format!("write {shape}"))
    };
    Ok(match (head, parts) {
        ("assign", [target, first, rest @ ..]) if is_call(first) => {
            Kind::Assign(register(target)?, Expression::Call(call(first, rest)?))
        }
        ("assign", [target, value]) => Kind::Assign(register(target)?, Expression::Operand(operand(value)?)),
        ("assign", [_, first, ..]) => return Err(operand(first).err().unwrap_or_else(misshapen)),
        ("test", [first, rest @ ..]) if is_call(first) => Kind::Test(call(first, rest)?),
        ("perform", [first, rest @ ..]) if is_call(first) => Kind::Perform(call(first, rest)?),
        ("branch" | "goto", [place]) if place.as_symbol().is_some() => {
            return Err(misshapen().with_help(format!("did you mean `(label {place})`?")));
        }
        ("branch", [place]) => match operand(place)? {
            Operand::Label(label) => Kind::Branch(label),
            _ => return Err(misshapen()),
        },
        ("goto", [place]) => Kind::Goto(operand(place)?),
        ("save", [saved]) => Kind::Save(register(saved)?),
        ("restore", [restored]) => Kind::Restore(register(restored)?),
        _ => return Err(misshapen()),
    })
}

fn call(operation: &Datum, operands: &[Datum]) -> Parsed<Call> {
    let [_, operation] = operation.parts() else {
        let error = Diagnostic::error(&operation.span, format!("malformed `op`: {}", operation.brief()));
        return Err(error.with_help("the operands follow `(op NAME)`, outside its parentheses"));
    };
    Ok(Call {
        operation: name(operation, "an operation")?,
        operands: operands.iter().map(operand).collect::<Parsed<_>>()?,
    })
}

fn operand(datum: &Datum) -> Parsed<Operand> {
    let error = |message: &str| Diagnostic::error(&datum.span, format!("{message}: {}", datum.brief()));
    match datum.as_form() {
        Some(("reg", [register])) => Ok(Operand::Register(name(register, "a register")?)),
        Some(("label", [label])) => Ok(Operand::Label(name(label, "a label")?)),
        Some(("const", [value])) => Ok(Operand::Constant(value.clone())),
        Some(("op", _)) => {
            Err(error("an operation cannot be an operand").with_help("assign its result to a register first"))
        }
        Some((kind, _)) if OPERAND_KINDS.contains(&kind) => Err(error(&format!("`{kind}` takes one thing"))),
        Some((kind, _)) if kind != "quote" => {
            Err(error("expected (reg ...), (const ...) or (label ...)").suggesting(kind, OPERAND_KINDS))
        }
        _ => {
            let wrapper = if datum.as_symbol().is_some() { "reg" } else { "const" };
            let meant = datum.unquoted().unwrap_or(datum).brief();
            Err(error("an operand must say what it is").with_help(format!("did you mean `({wrapper} {meant})`?")))
        }
    }
}
