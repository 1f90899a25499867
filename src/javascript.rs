//! The `parse` that the JavaScript edition takes as given: JavaScript to the components that js.scm describes.
//! It is the one place where the host does part of a chip's reading.

use eceval_controller_synth::source::{Datum, Form, Number};
use tree_sitter::{Node, Parser, Tree};

use crate::text_file::Text;

const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "%", "===", "!==", "<", "<=", ">", ">="];
/// The translation recurses on the program.
const DEEPEST: usize = 200;

struct Refusal {
    /// Counted from 0.
    row: usize,
    reason: String,
}

type Translated<T = Datum> = Result<T, Refusal>;

fn parse(text: &str) -> Option<Tree> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_javascript::LANGUAGE.into()).ok()?;
    parser.parse(text, None)
}

/// The program as one form for the chip. A refusal is a form too, on the line that it is about.
pub(crate) fn translate(program: &Text) -> Text {
    let translator = Translator { text: &program.text, depth: 0, in_function: false, in_loop: false };
    let refused = || Refusal { row: 0, reason: "the parser gave up".into() };
    let text = match parse(&program.text).ok_or_else(refused).and_then(|tree| translator.program(tree.root_node())) {
        Ok(component) => component.to_string(),
        Err(Refusal { row, reason }) => {
            let message = Datum::string(&format!("bad syntax on line {}: {reason}", row + 1));
            format!("{}{}", "\n".repeat(row), Datum::form("refused", [message]))
        }
    };
    Text { text, ..program.clone() }
}

/// Whether more lines are needed to close what `text` has opened.
#[cfg(feature = "cli")]
pub(crate) fn is_unfinished(text: &str) -> bool {
    let balance = |(open, close)| text.matches(open).count() > text.matches(close).count();
    let ends_open =
        [("(", ")"), ("{", "}"), ("/*", "*/")].into_iter().any(balance) || !text.trim_end().ends_with([';', '}']);
    ends_open && parse(text).is_some_and(|tree| tree.root_node().has_error())
}

/// The kind and the place of each token.
#[cfg(feature = "cli")]
pub(crate) fn tokens(text: &str) -> Vec<(&'static str, usize)> {
    let Some(tree) = parse(text) else { return Vec::new() };
    let (mut tokens, mut pending) = (Vec::new(), vec![tree.root_node()]);
    while let Some(node) = pending.pop() {
        tokens.extend((node.child_count() == 0 && !node.is_missing()).then(|| (node.kind(), node.start_byte())));
        pending.extend(node.children(&mut node.walk()).collect::<Vec<_>>().into_iter().rev());
    }
    tokens
}

#[derive(Clone, Copy)]
struct Translator<'a> {
    text: &'a str,
    depth: usize,
    in_function: bool,
    in_loop: bool,
}

fn parts(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|part| !part.is_extra()).collect()
}

impl Translator<'_> {
    fn source(&self, node: Node) -> &str {
        self.text.get(node.byte_range()).unwrap_or_default()
    }

    fn refuse(&self, node: Node, reason: &str) -> Refusal {
        let excerpt: String = self.source(node).lines().next().unwrap_or_default().chars().take(40).collect();
        Refusal { row: node.start_position().row, reason: format!("{reason}: {excerpt}") }
    }

    fn unsupported(&self, node: Node) -> Refusal {
        self.refuse(node, &format!("this {} is not supported", node.kind().replace('_', " ")))
    }

    fn field<'t>(&self, node: Node<'t>, name: &str) -> Translated<Node<'t>> {
        node.child_by_field_name(name).ok_or_else(|| self.unsupported(node))
    }

    fn only_part<'t>(&self, node: Node<'t>) -> Translated<Node<'t>> {
        if let [part] = parts(node)[..] { Ok(part) } else { Err(self.unsupported(node)) }
    }

    fn program(&self, root: Node) -> Translated {
        let faulty =
            std::iter::successors(Some(root), |node| node.children(&mut node.walk()).find(|part| part.has_error()));
        match faulty.last().filter(|node| node.has_error()) {
            Some(node) if node.is_missing() => {
                Err(Refusal { row: node.start_position().row, reason: format!("expected {}", node.kind()) })
            }
            Some(node) => Err(self.refuse(node, "this is not JavaScript")),
            None => self.statements(root),
        }
    }

    fn statements(&self, node: Node) -> Translated {
        let statements = parts(node).into_iter().filter(|part| part.kind() != "hash_bang_line");
        let mut components = statements.map(|statement| self.component(statement)).collect::<Translated<Vec<_>>>()?;
        Ok(if components.len() == 1 {
            components.remove(0)
        } else {
            Datum::form("sequence", [Datum::list(components)])
        })
    }

    /// Braces make a block only if one of their own statements declares a name.
    fn braces(&self, node: Node) -> Translated {
        if node.kind() != "statement_block" {
            return Err(self.refuse(node, "this needs braces round it"));
        }
        let declares =
            parts(node).iter().any(|part| matches!(part.kind(), "lexical_declaration" | "function_declaration"));
        let body = self.statements(node)?;
        Ok(if declares { Datum::form("block", [body]) } else { body })
    }

    fn name(&self, node: Node) -> Translated {
        if node.kind() == "identifier" { Ok(Datum::symbol(self.source(node))) } else { Err(self.unsupported(node)) }
    }

    /// The parameters and the body.
    fn function(&self, node: Node) -> Translated<[Datum; 2]> {
        if node.child(0).is_some_and(|first| first.kind() == "async") {
            return Err(self.refuse(node, "an async function is not supported"));
        }
        let parameters = node
            .child_by_field_name("parameter")
            .map_or_else(|| self.field(node, "parameters").map(parts), |only| Ok(vec![only]))?;
        let names = parameters.into_iter().map(|parameter| self.name(parameter)).collect::<Translated<Vec<_>>>()?;
        let (inside, body) = (Self { in_function: true, in_loop: false, ..*self }, self.field(node, "body")?);
        let code = inside.component(body)?;
        Ok([Datum::list(names), if body.kind() == "statement_block" { code } else { Datum::form("return", [code]) }])
    }

    fn component(&self, node: Node) -> Translated {
        if self.depth > DEEPEST {
            return Err(self.refuse(node, &format!("this is nested more than {DEEPEST} deep")));
        }
        let inner = Self { depth: self.depth + 1, ..*self };
        let of = |name| inner.component(self.field(node, name)?);
        let literal = |value: Datum| Datum::form("literal", [value]);
        let operator = || self.field(node, "operator").map(|operator| operator.kind());
        let combination =
            |name, operands: Vec<Datum>| Datum::form("operator", [Datum::symbol(name), Datum::list(operands)]);
        Ok(match node.kind() {
            "number" => literal(number(self.source(node)).ok_or_else(|| self.unsupported(node))?),
            "string" | "template_string" => literal(Datum::string(&self.string(node)?)),
            "true" | "false" => literal(Form::Boolean(node.kind() == "true").into()),
            "null" => literal(Datum::list([])),
            "identifier" | "undefined" => Datum::form("name", [Datum::symbol(self.source(node))]),
            "expression_statement" | "parenthesized_expression" => inner.component(self.only_part(node)?)?,
            "call_expression" if self.field(node, "arguments")?.kind() == "arguments" && node.child_count() == 2 => {
                let arguments =
                    parts(self.field(node, "arguments")?).into_iter().map(|argument| inner.component(argument));
                Datum::form("application", [of("function")?, Datum::list(arguments.collect::<Translated<Vec<_>>>()?)])
            }
            "binary_expression" if OPERATORS.contains(&operator()?) => {
                combination(operator()?, vec![of("left")?, of("right")?])
            }
            "binary_expression" if matches!(operator()?, "&&" | "||") => {
                Datum::form("logical", [Datum::symbol(operator()?), of("left")?, of("right")?])
            }
            "unary_expression" if operator()? == "!" => combination("!", vec![of("argument")?]),
            "unary_expression" if operator()? == "-" => combination("-unary", vec![of("argument")?]),
            "binary_expression" | "unary_expression" => {
                return Err(self.refuse(node, &format!("the operator {} is not supported", operator()?)));
            }
            "ternary_expression" => {
                Datum::form("conditional", [of("condition")?, of("consequence")?, of("alternative")?])
            }
            "if_statement" => {
                let alternative =
                    match node.child_by_field_name("alternative").map(|clause| self.only_part(clause)).transpose()? {
                        Some(chained) if chained.kind() == "if_statement" => inner.component(chained)?,
                        Some(block) => inner.braces(block)?,
                        None => Datum::form("sequence", [Datum::list([])]),
                    };
                Datum::form(
                    "conditional",
                    [of("condition")?, inner.braces(self.field(node, "consequence")?)?, alternative],
                )
            }
            "while_statement" => {
                let body = Self { in_loop: true, ..inner }.braces(self.field(node, "body")?)?;
                Datum::form("while", [of("condition")?, body])
            }
            "break_statement" | "continue_statement" if !self.in_loop => {
                return Err(self.refuse(node, "this is outside any loop"));
            }
            "break_statement" if parts(node).is_empty() => Datum::form("break", []),
            "continue_statement" if parts(node).is_empty() => Datum::form("continue", []),
            "statement_block" => inner.braces(node)?,
            "arrow_function" => Datum::form("lambda", inner.function(node)?),
            "function_declaration" => Datum::form(
                "function",
                std::iter::once(self.name(self.field(node, "name")?)?).chain(inner.function(node)?),
            ),
            "lexical_declaration" => {
                let declarator = self.only_part(node)?;
                let value = declarator
                    .child_by_field_name("value")
                    .ok_or_else(|| self.refuse(node, "a declaration needs a value"))?;
                Datum::form("declaration", [self.name(self.field(declarator, "name")?)?, inner.component(value)?])
            }
            "assignment_expression" => Datum::form("assignment", [self.name(self.field(node, "left")?)?, of("right")?]),
            "return_statement" if !self.in_function => return Err(self.refuse(node, "this is outside any function")),
            "return_statement" => Datum::form("return", [inner.component(self.only_part(node)?)?]),
            _ => return Err(self.unsupported(node)),
        })
    }

    fn string(&self, node: Node) -> Translated<String> {
        let piece = |part: Node| match (part.kind(), self.source(part)) {
            ("string_fragment", text) => Some(text.to_owned()),
            ("escape_sequence", text) => escape(text.get(1..)?).map(String::from_iter),
            _ => None,
        };
        parts(node).into_iter().map(|part| piece(part).ok_or_else(|| self.unsupported(part))).collect()
    }
}

/// What follows a backslash: a character, or none for a line that goes on.
fn escape(text: &str) -> Option<Option<char>> {
    let mut characters = text.chars();
    Some(Some(match characters.next()? {
        '\n' => return Some(None),
        'x' | 'u' => char::from_u32(u32::from_str_radix(characters.as_str().trim_matches(['{', '}']), 16).ok()?)?,
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'b' => '\x08',
        'f' => '\x0c',
        'v' => '\x0b',
        '0' => '\0',
        other => other,
    }))
}

fn number(text: &str) -> Option<Datum> {
    let digits = text.replace('_', "").to_lowercase();
    let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)));
    let value: f64 = match radix {
        Some((digits, radix)) => u128::from_str_radix(digits, radix).ok()? as f64,
        None => digits.parse().ok()?,
    };
    let small = eceval_datapath::Word::fixnum(value as i64).filter(|_| value.fract() == 0.0);
    Some(small.map_or(Form::Number(Number::Float(value)).into(), |_| Datum::integer(value as i64)))
}
