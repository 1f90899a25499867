//! A plain interpreter of register machines, an instruction at a time, as in section 5.2 of the book.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::rc::Rc;

use eceval_controller_synth::source::{Datum, Form, SourceFile, read};

const MOST_INSTRUCTIONS: u64 = 3000;
const ENDLESS: &str = "endless";
const WRONG_TYPE: &str = "wrong type";

/// What a machine came to. After an error, only the error's first words and the output count.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Ending {
    pub(crate) error: Option<String>,
    pub(crate) output: String,
    pub(crate) registers: BTreeMap<String, String>,
    pub(crate) instructions: u64,
    pub(crate) pushes: u64,
    pub(crate) max_depth: u64,
}

#[derive(Clone)]
enum Value {
    Integer(i64),
    /// Anything else that is known by how it prints.
    Atom(String),
    Label(String),
    Pair(Rc<RefCell<[Value; 2]>>),
    /// Parameters, body, and the scope around them.
    Procedure(Rc<(Vec<String>, Vec<Datum>, Scope)>),
}

type Scope = HashMap<String, Value>;
type Outcome<T = Value> = Result<T, &'static str>;

impl Value {
    fn boolean(holds: bool) -> Self {
        Self::Atom(if holds { "#t" } else { "#f" }.into())
    }

    fn cons(car: Self, cdr: Self) -> Self {
        Self::Pair(Rc::new(RefCell::new([car, cdr])))
    }

    fn constant(datum: &Datum) -> Self {
        let text = datum.to_string();
        text.parse().map_or(Self::Atom(text), Self::Integer)
    }

    fn is(&self, atom: &str) -> bool {
        matches!(self, Self::Atom(own) if own == atom)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(out, "{value}"),
            Self::Atom(text) => out.write_str(text),
            Self::Label(name) => write!(out, "#<label {name}>"),
            Self::Procedure(_) => out.write_str("#<procedure>"),
            Self::Pair(pair) => match &*pair.borrow() {
                [car, cdr] if cdr.is("()") => write!(out, "({car})"),
                [car, cdr @ Self::Pair(_)] => write!(out, "({car} {}", &cdr.to_string()[1..]),
                [car, cdr] => write!(out, "({car} . {cdr})"),
            },
        }
    }
}

fn arithmetic(name: &str, a: i64, b: i64) -> Outcome {
    let result = match name {
        "=" => return Ok(Value::boolean(a == b)),
        "<" => return Ok(Value::boolean(a < b)),
        ">" => return Ok(Value::boolean(a > b)),
        "<=" => return Ok(Value::boolean(a <= b)),
        ">=" => return Ok(Value::boolean(a >= b)),
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "max" => a.max(b),
        "quotient" => a.checked_div(b).ok_or("division by zero")?,
        "remainder" => a.checked_rem(b).ok_or("division by zero")?,
        _ => return Err(WRONG_TYPE),
    };
    (-(1 << 27)..1 << 27).contains(&result).then_some(Value::Integer(result)).ok_or("integer overflow")
}

fn primitive(name: &str, operands: &[Value]) -> Outcome {
    use Value::{Atom, Integer, Pair};
    Ok(match (name, operands) {
        ("list", _) => operands.iter().rfold(Atom("()".into()), |rest, item| Value::cons(item.clone(), rest)),
        ("reverse", [list @ Pair(pair)]) if pair.borrow()[1].is("()") => list.clone(),
        ("cons", [car, cdr]) => Value::cons(car.clone(), cdr.clone()),
        ("car" | "cdr", [Pair(pair)]) => pair.borrow()[usize::from(name == "cdr")].clone(),
        ("set-car!" | "set-cdr!", [Pair(pair), value]) => {
            std::mem::replace(&mut pair.borrow_mut()[usize::from(name == "set-cdr!")], value.clone())
        }
        ("eq?", [Pair(a), Pair(b)]) => Value::boolean(Rc::ptr_eq(a, b)),
        ("eq?", [a, b]) => Value::boolean(a.to_string() == b.to_string()),
        ("pair?", [x]) => Value::boolean(matches!(x, Pair(_))),
        ("number?", [x]) => Value::boolean(matches!(x, Integer(_))),
        ("symbol?", [x]) => Value::boolean(matches!(x, Atom(text) if text.starts_with(char::is_alphabetic))),
        ("boolean?", [x]) => Value::boolean(x.is("#t") || x.is("#f")),
        ("null?", [x]) => Value::boolean(x.is("()")),
        ("not", [x]) => Value::boolean(x.is("#f")),
        (_, [Integer(a), Integer(b)]) => arithmetic(name, *a, *b)?,
        _ => return Err(WRONG_TYPE),
    })
}

fn apply(name: &str, operands: Vec<Value>, scope: &Scope) -> Outcome {
    let Some(itself @ Value::Procedure(procedure)) = scope.get(name) else { return primitive(name, &operands) };
    let (parameters, body, mut inner) = (&procedure.0, &procedure.1, procedure.2.clone());
    inner.insert(name.to_owned(), itself.clone());
    inner.extend(parameters.iter().cloned().zip(operands));
    Ok(evaluate_all(body, &inner)?.pop().unwrap())
}

fn evaluate_all<'a>(expressions: impl IntoIterator<Item = &'a Datum>, scope: &Scope) -> Outcome<Vec<Value>> {
    expressions.into_iter().map(|expression| evaluate(expression, scope)).collect()
}

fn evaluate(expression: &Datum, scope: &Scope) -> Outcome {
    let bind = |name: &str, bindings: &Datum, body: &[Datum]| {
        let names = bindings.parts().iter().map(|binding| binding.parts()[0].to_string()).collect();
        let values = evaluate_all(bindings.parts().iter().map(|binding| &binding.parts()[1]), scope)?;
        let procedure = Value::Procedure(Rc::new((names, body.to_vec(), scope.clone())));
        apply(name, values, &Scope::from([(name.to_owned(), procedure)]))
    };
    match expression.as_form() {
        None => Ok(expression.as_symbol().map_or_else(|| Value::constant(expression), |name| scope[name].clone())),
        Some(("if", [test, yes, no])) => evaluate(if evaluate(test, scope)?.is("#f") { no } else { yes }, scope),
        Some((name @ ("and" | "or"), [first, second])) => {
            let first = evaluate(first, scope)?;
            if first.is("#f") == (name == "and") { Ok(first) } else { evaluate(second, scope) }
        }
        Some(("let", [Datum { form: Form::Symbol(name), .. }, bindings, body @ ..])) => bind(name, bindings, body),
        Some(("let", [bindings, body @ ..])) => bind("let", bindings, body),
        Some((name, operands)) => apply(name, evaluate_all(operands, scope)?, scope),
    }
}

#[derive(Default)]
struct Machine {
    operations: Scope,
    registers: Scope,
    stack: Vec<Value>,
    flag: bool,
    ending: Ending,
}

impl Machine {
    /// The value of `(reg a)`, say, or of `(op +) (reg a) (const 1)`.
    fn value(&mut self, source: &[Datum]) -> Outcome {
        let (kind, parts) = source[0].as_form().unwrap();
        let name = parts[0].to_string();
        let operands = source[1..].chunks(1).map(|operand| self.value(operand)).collect::<Outcome<Vec<_>>>()?;
        match kind {
            "reg" => Ok(self.registers[&name].clone()),
            "const" => Ok(Value::constant(&parts[0])),
            "label" => Ok(Value::Label(name)),
            _ if name == "print" => {
                self.ending.output += &format!("{}\n", operands[0]);
                Ok(Value::boolean(true))
            }
            _ => apply(&name, operands, &self.operations),
        }
    }

    /// Gives the place to jump to, if any.
    fn execute(&mut self, kind: &str, parts: &[Datum]) -> Outcome<Option<Value>> {
        match kind {
            "assign" => {
                let value = self.value(&parts[1..])?;
                self.registers.insert(parts[0].to_string(), value);
            }
            "perform" => drop(self.value(parts)?),
            "test" => self.flag = !self.value(parts)?.is("#f"),
            "branch" if !self.flag => {}
            "branch" | "goto" => return self.value(parts).map(Some),
            "save" => {
                self.stack.push(self.registers[&parts[0].to_string()].clone());
                self.ending.pushes += 1;
                self.ending.max_depth = self.ending.max_depth.max(self.stack.len() as u64);
            }
            "restore" => drop(self.registers.insert(parts[0].to_string(), self.stack.pop().ok_or("stack underflow")?)),
            _ => panic!("`{kind}` is no instruction"),
        }
        Ok(None)
    }

    fn run(&mut self, controller: &[Datum]) -> Outcome<()> {
        let mut next = 0;
        while let Some(item) = controller.get(next) {
            next += 1;
            let Some((kind, parts)) = item.as_form() else { continue };
            self.ending.instructions += 1;
            if self.ending.instructions > MOST_INSTRUCTIONS {
                return Err(ENDLESS);
            }
            if let Some(target) = self.execute(kind, parts)? {
                let Value::Label(name) = target else { return Err(WRONG_TYPE) };
                next = controller.iter().position(|item| item.as_symbol() == Some(&name)).unwrap();
            }
        }
        Ok(())
    }
}

/// Runs definitions followed by a controller. `None` if it does not halt soon.
pub(crate) fn interpret(text: &str) -> Option<Ending> {
    let forms = read(&SourceFile::new("machine", text)).unwrap();
    let (controller, definitions) = forms.split_last().unwrap();
    let mut machine = Machine::default();
    for definition in definitions {
        let (name, parameters) = definition.parts()[1].as_form().unwrap();
        let (parameters, body) = (parameters.iter().map(Datum::to_string).collect(), definition.parts()[2..].to_vec());
        let procedure = Value::Procedure(Rc::new((parameters, body, machine.operations.clone())));
        machine.operations.insert(name.to_owned(), procedure);
    }
    match machine.run(&controller.parts()[1..]) {
        Err(ENDLESS) => None,
        Err(error) => Some(Ending { error: Some(error.into()), output: machine.ending.output, ..Ending::default() }),
        Ok(()) => {
            let registers = machine.registers.iter().map(|(name, value)| (name.clone(), value.to_string())).collect();
            Some(Ending { registers, ..machine.ending })
        }
    }
}
