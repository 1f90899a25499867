//! Scheme text to a syntax tree: resolves names and rewrites derived forms.

use std::sync::Arc;

use super::analyse::analyse;
use super::quasiquote::quasiquote;
use super::tree::{Helper, Variable};
use super::{Expr, GlobalName, HelperId, Layer, Procedure, VariableId};
use crate::source::{Datum, Diagnostic, Form};

/// The library's forms that build start-up data.
pub(crate) const CONSTANT_FORMS: [&str; 8] =
    ["%labels", "%mutable", "%static", "%cells", "%word", "%entry", "%layout", "%text"];

/// Forms nest once for each clause or operand, and later stages recurse on them.
const LONGEST_FORM: usize = 1000;

pub(super) fn check_length(form: &Datum) -> Result<(), Diagnostic> {
    let too_long = || Diagnostic::error(&form.span, format!("a form may have at most {LONGEST_FORM} parts"));
    if form.parts().len() > LONGEST_FORM { Err(too_long()) } else { Ok(()) }
}

type Expanded = Result<Expr, Diagnostic>;

/// `own_name` is how the procedure can call itself.
pub(crate) fn expand(
    own_name: Option<&str>,
    parameters: &Datum,
    forms: &[Datum],
    layer: Layer,
) -> Result<Procedure, Diagnostic> {
    let mut expander =
        Expander { procedure: Procedure::default(), scope: Vec::new(), named: Vec::new(), owner: 0, layer };
    let id = expander.declare_helper(own_name.unwrap_or_default());
    expander.scope.truncate(usize::from(own_name.is_some()));
    expander.define_helper(id, parameters, |expander| expander.body(forms, parameters))?;
    analyse(&mut expander.procedure);
    Ok(expander.procedure)
}

#[derive(Clone, Copy)]
enum Local {
    Variable(VariableId),
    Helper(HelperId),
}

struct Expander {
    procedure: Procedure,
    scope: Vec<(Arc<str>, Local)>,
    /// For each helper: the one that it is defined in, and the variable that holds it if it is used as a value.
    named: Vec<(HelperId, Option<VariableId>)>,
    owner: HelperId,
    layer: Layer,
}

fn bad_syntax(form: &Datum) -> Diagnostic {
    Diagnostic::error(&form.span, format!("bad syntax: {}", form.brief()))
}

/// Whether any of `forms` may assign the name.
fn may_assign(forms: &[Datum], name: &Datum) -> bool {
    let mut assigns =
        |part: &Datum| matches!(part.as_form(), Some(("set!", [it, _])) if it.as_symbol() == name.as_symbol());
    forms.iter().any(|form| form.any(&mut assigns))
}

fn name_of(datum: &Datum) -> Result<&str, Diagnostic> {
    datum.as_symbol().ok_or_else(|| Diagnostic::error(&datum.span, format!("expected a name, found {}", datum.brief())))
}

/// The names and expressions of a `let`.
fn bindings(list: &Datum) -> Result<Vec<(&Datum, &Datum)>, Diagnostic> {
    let items = list.as_list().ok_or_else(|| bad_syntax(list))?;
    items
        .iter()
        .map(|item| if let Some([name, value]) = item.as_list() { Ok((name, value)) } else { Err(bad_syntax(item)) })
        .collect()
}

impl Expander {
    fn lookup(&self, name: &str) -> Option<Local> {
        self.scope.iter().rev().find(|(known, _)| &**known == name).map(|&(_, local)| local)
    }

    fn temporary(&mut self) -> VariableId {
        self.procedure.variables.push(Variable { owner: self.owner, ..Variable::default() });
        self.procedure.variables.len() - 1
    }

    fn declare_variable(&mut self, name: &Datum) -> Result<VariableId, Diagnostic> {
        let variable = self.temporary();
        self.scope.push((name_of(name)?.into(), Local::Variable(variable)));
        Ok(variable)
    }

    fn declare_helper(&mut self, name: &str) -> HelperId {
        let id = self.procedure.helpers.len();
        self.procedure.helpers.push(Helper { name: name.into(), ..Helper::default() });
        self.scope.push((name.into(), Local::Helper(id)));
        self.named.push((self.owner, None));
        id
    }

    /// A helper's closure is made once, where the helper is defined, so that it is `eq?` to itself.
    fn variable_for(&mut self, id: HelperId) -> VariableId {
        let (owner, variable) = &mut self.named[id];
        *variable.get_or_insert_with(|| {
            self.procedure.variables.push(Variable { owner: *owner, defined: true, ..Variable::default() });
            self.procedure.variables.len() - 1
        })
    }

    /// The steps that make the closures of those of `helpers` that have been used as values.
    fn closures(&self, helpers: impl Iterator<Item = HelperId>) -> Vec<Expr> {
        let used: Vec<_> = helpers.filter_map(|id| Some((id, self.named[id].1?))).collect();
        let bindings = used.iter().map(|&(id, variable)| Expr::Bind(variable, Box::new(Expr::Closure(id))));
        used.iter().map(|&(_, variable)| Expr::Declare(variable)).chain(bindings).collect()
    }

    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.scope.len();
        let result = inner(self);
        self.scope.truncate(depth);
        result
    }

    fn define_helper(
        &mut self,
        id: HelperId,
        parameters: &Datum,
        body: impl FnOnce(&mut Self) -> Expanded,
    ) -> Result<(), Diagnostic> {
        let outer = std::mem::replace(&mut self.owner, id);
        let (fixed, rest) = parameters.split_tail();
        let (variables, body) = self.scoped(|this| {
            let variables: Result<Vec<_>, _> =
                fixed.iter().chain(rest).map(|name| this.declare_variable(name)).collect();
            Ok::<_, Diagnostic>((variables?, body(this)?))
        })?;
        let helper = &mut self.procedure.helpers[id];
        (helper.parameters, helper.has_rest, helper.body) = (variables, rest.is_some(), body);
        self.owner = outer;
        Ok(())
    }

    fn global(&self, name: &str, place: &Datum) -> GlobalName {
        GlobalName { text: name.into(), layer: self.layer, span: place.span.clone() }
    }

    fn boolean(&self, value: bool) -> Expr {
        Expr::Literal(Form::Boolean(value).into(), self.layer)
    }

    fn all(&mut self, forms: &[Datum]) -> Result<Vec<Expr>, Diagnostic> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn sequence(&mut self, forms: &[Datum]) -> Expanded {
        Ok(Expr::Sequence(self.all(forms)?))
    }

    /// The forms of a procedure or a `let`, among which there may be definitions.
    fn body(&mut self, forms: &[Datum], place: &Datum) -> Expanded {
        if forms.is_empty() {
            return Err(Diagnostic::error(&place.span, "bad syntax: the body is empty"));
        }
        self.scoped(|this| {
            let declared: Result<Vec<_>, _> = forms.iter().map(|form| this.declare(form, forms)).collect();
            let declared = declared?;
            let variables = declared.iter().flatten().filter_map(|&(local, _)| match local {
                Local::Variable(variable) => Some(Expr::Declare(variable)),
                Local::Helper(_) => None,
            });
            let (mut steps, mut helpers): (Vec<_>, _) = (variables.collect(), Vec::new());
            let declarations = steps.len();
            for (form, declared) in forms.iter().zip(declared) {
                match declared {
                    None => steps.push(this.expression(form)?),
                    Some((Local::Variable(variable), value)) => {
                        this.procedure.variables[variable].defined = true;
                        steps.push(Expr::Bind(variable, Box::new(this.expression(&value)?)));
                    }
                    Some((Local::Helper(id), lambda)) => {
                        let [_, parameters, forms @ ..] = lambda.parts() else { return Err(bad_syntax(form)) };
                        this.define_helper(id, parameters, |this| this.body(forms, form))?;
                        helpers.push(id);
                    }
                }
            }
            steps.splice(declarations..declarations, this.closures(helpers.into_iter()));
            Ok(Expr::Sequence(steps))
        })
    }

    /// Brings the name of an internal definition into scope, and gives its expression.
    fn declare(&mut self, form: &Datum, body: &[Datum]) -> Result<Option<(Local, Datum)>, Diagnostic> {
        let Some(("define", operands)) = form.as_form() else { return Ok(None) };
        let [target, forms @ ..] = operands else { return Err(bad_syntax(form)) };
        let (name, value) = match (target.as_signature(), forms) {
            (None, [value]) => (target, value.clone()),
            (Some((name, parameters)), _) => {
                (name, Datum::form("lambda", std::iter::once(parameters).chain(forms.iter().cloned())))
            }
            _ => return Err(bad_syntax(form)),
        };
        let local = match value.as_form() {
            Some(("lambda" | "λ", _)) if !may_assign(body, name) => Local::Helper(self.declare_helper(name_of(name)?)),
            _ => Local::Variable(self.declare_variable(name)?),
        };
        Ok(Some((local, value)))
    }

    fn expression(&mut self, form: &Datum) -> Expanded {
        match &form.form {
            Form::Symbol(name) => match self.lookup(name) {
                Some(Local::Variable(variable)) => Ok(Expr::Variable(variable)),
                // The first helper is the top-level procedure itself.
                None | Some(Local::Helper(0)) => Ok(Expr::Global(self.global(name, form))),
                Some(Local::Helper(id)) => Ok(Expr::Variable(self.variable_for(id))),
            },
            Form::Dotted(_) => Err(bad_syntax(form)),
            Form::List(items) => {
                check_length(form)?;
                let [head, operands @ ..] = &items[..] else { return Err(bad_syntax(form)) };
                match head.as_symbol().filter(|name| self.lookup(name).is_none()) {
                    Some(keyword) => self.special_form(keyword, operands, form),
                    None => {
                        let operands = self.all(operands)?;
                        self.call(head, operands)
                    }
                }
            }
            _ => Ok(Expr::Literal(form.clone(), self.layer)),
        }
    }

    fn lambda(&mut self, parameters: &Datum, forms: &[Datum], place: &Datum) -> Result<HelperId, Diagnostic> {
        let id = self.scoped(|this| this.declare_helper("lambda"));
        self.define_helper(id, parameters, |this| this.body(forms, place))?;
        Ok(id)
    }

    fn promise(&mut self, forms: &[Datum], place: &Datum) -> Expanded {
        let thunk = Expr::Closure(self.lambda(&Datum::list([]), forms, place)?);
        Ok(Expr::library_call("make-promise", vec![thunk], &place.span))
    }

    fn call(&mut self, operator: &Datum, operands: Vec<Expr>) -> Expanded {
        let span = operator.span.clone();
        if let Some((parameters, forms)) = operator.as_lambda() {
            return Ok(Expr::CallHelper(self.lambda(parameters, forms, operator)?, operands, span));
        }
        Ok(match operator.as_symbol().map(|name| (name, self.lookup(name))) {
            Some((_, Some(Local::Helper(id)))) => Expr::CallHelper(id, operands, span),
            Some((name, None)) => Expr::Call(self.global(name, operator), operands),
            Some((_, Some(Local::Variable(_)))) | None => {
                Expr::call_of_value(self.expression(operator)?, operands, &span)
            }
        })
    }

    fn special_form(&mut self, keyword: &str, operands: &[Datum], form: &Datum) -> Expanded {
        Ok(match (keyword, operands) {
            ("quote", [datum]) => Expr::Literal(datum.clone(), self.layer),
            ("quasiquote", [template]) => quasiquote(template, self.layer, &mut |part| self.expression(part))?,
            ("if", [test, then, otherwise @ ..]) if otherwise.len() < 2 => {
                Expr::branch(self.expression(test)?, self.expression(then)?, self.sequence(otherwise)?)
            }
            ("when", [test, forms @ ..]) => {
                Expr::branch(self.expression(test)?, self.sequence(forms)?, Expr::Unspecified)
            }
            ("unless", [test, forms @ ..]) => {
                Expr::branch(self.expression(test)?, Expr::Unspecified, self.sequence(forms)?)
            }
            ("begin", forms) => self.sequence(forms)?,
            ("and", forms) => {
                let nested = self
                    .all(forms)?
                    .into_iter()
                    .rev()
                    .reduce(|rest, first| Expr::branch(first, rest, self.boolean(false)));
                nested.unwrap_or_else(|| self.boolean(true))
            }
            ("or", forms) => {
                let nested = self.all(forms)?.into_iter().rev().reduce(|rest, first| Expr::Or(Box::new([first, rest])));
                nested.unwrap_or_else(|| self.boolean(false))
            }
            ("set!", [name, value]) => self.assignment(name, value)?,
            ("cond", clauses) => self.cond(clauses)?,
            ("case", [key, clauses @ ..]) => self.case(key, clauses)?,
            ("let", [name, list, forms @ ..]) if name.as_symbol().is_some() => {
                self.named_let(name_of(name)?, &bindings(list)?, form, |this, _| this.body(forms, form))?
            }
            ("let" | "let*", [list, forms @ ..]) => self.plain_let(keyword == "let*", list, forms, form)?,
            ("letrec" | "letrec*", [list, forms @ ..]) => {
                let defines = bindings(list)?
                    .into_iter()
                    .map(|(name, value)| Datum::form("define", [name.clone(), value.clone()]));
                let inner = Datum::form("let", std::iter::once(Datum::list([])).chain(forms.iter().cloned()));
                self.body(&defines.chain([inner]).map(|part| part.at(&form.span)).collect::<Vec<_>>(), form)?
            }
            ("do", [variables, exit, forms @ ..]) => self.do_loop(variables, exit, forms, form)?,
            ("lambda" | "λ", [parameters, forms @ ..]) => Expr::Closure(self.lambda(parameters, forms, form)?),
            ("delay", [_]) => self.promise(operands, form)?,
            ("cons-stream", [first, _]) => {
                let halves = vec![self.expression(first)?, self.promise(&operands[1..], form)?];
                Expr::library_call("%cons", halves, &form.span)
            }
            ("define", _) => return Err(Diagnostic::error(&form.span, "a definition must stand directly in a body")),
            (
                "quote" | "quasiquote" | "if" | "when" | "unless" | "set!" | "case" | "let" | "let*" | "letrec"
                | "letrec*" | "do" | "lambda" | "λ" | "delay" | "cons-stream",
                _,
            ) => {
                return Err(bad_syntax(form));
            }
            _ if self.layer == Layer::Library && CONSTANT_FORMS.contains(&keyword) => Expr::Static(form.clone()),
            _ => Expr::Call(self.global(keyword, &form.parts()[0]), self.all(operands)?),
        })
    }

    fn assignment(&mut self, name: &Datum, value: &Datum) -> Expanded {
        let value = Box::new(self.expression(value)?);
        match self.lookup(name_of(name)?) {
            Some(Local::Variable(variable)) => {
                self.procedure.variables[variable].assigned = true;
                Ok(Expr::Set(variable, value))
            }
            Some(Local::Helper(_)) => {
                Err(Diagnostic::error(&name.span, "the name of a named `let` cannot be assigned"))
            }
            None => Ok(Expr::SetGlobal(self.global(name_of(name)?, name), value)),
        }
    }

    fn cond(&mut self, clauses: &[Datum]) -> Expanded {
        let Some((clause, rest)) = clauses.split_first() else { return Ok(Expr::Unspecified) };
        Ok(match clause.as_list().ok_or_else(|| bad_syntax(clause))? {
            [] => return Err(bad_syntax(clause)),
            [test, forms @ ..] if test.as_symbol() == Some("else") => self.sequence(forms)?,
            [test] => Expr::Or(Box::new([self.expression(test)?, self.cond(rest)?])),
            [test, arrow, receiver] if arrow.as_symbol() == Some("=>") => {
                let value = self.temporary();
                let bind = Expr::Bind(value, Box::new(self.expression(test)?));
                let call = self.call(receiver, vec![Expr::Variable(value)])?;
                Expr::Sequence(vec![bind, Expr::branch(Expr::Variable(value), call, self.cond(rest)?)])
            }
            [test, forms @ ..] => Expr::branch(self.expression(test)?, self.sequence(forms)?, self.cond(rest)?),
        })
    }

    fn case(&mut self, key: &Datum, clauses: &[Datum]) -> Expanded {
        let value = self.temporary();
        let bind = Expr::Bind(value, Box::new(self.expression(key)?));
        let mut chain = Expr::Unspecified;
        for clause in clauses.iter().rev() {
            let Some([data, forms @ ..]) = clause.as_list() else { return Err(bad_syntax(clause)) };
            if data.as_symbol() == Some("else") {
                chain = self.sequence(forms)?;
                continue;
            }
            let data = data.as_list().filter(|data| data.len() <= LONGEST_FORM).ok_or_else(|| bad_syntax(clause))?;
            let matches = data.iter().rev().fold(self.boolean(false), |rest, datum| {
                let boxed = matches!(&datum.form, Form::Number(number) if number.fixnum().is_none());
                let operands = vec![Expr::Variable(value), Expr::Literal(datum.clone(), self.layer)];
                Expr::Or(Box::new([
                    Expr::library_call(if boxed { "eqv?" } else { "%eq?" }, operands, &datum.span),
                    rest,
                ]))
            });
            chain = Expr::branch(matches, self.sequence(forms)?, chain);
        }
        Ok(Expr::Sequence(vec![bind, chain]))
    }

    fn plain_let(&mut self, sequential: bool, list: &Datum, forms: &[Datum], form: &Datum) -> Expanded {
        self.scoped(|this| {
            let mut steps = Vec::new();
            let (mut held_back, mut helpers) = (Vec::new(), Vec::new());
            for (name, value) in bindings(list)? {
                if let Some((parameters, forms)) = value.as_lambda().filter(|_| !may_assign(form.parts(), name)) {
                    let id = this.declare_helper(name_of(name)?);
                    held_back.extend(this.scope.pop());
                    this.define_helper(id, parameters, |this| this.body(forms, value))?;
                    helpers.push((steps.len(), id));
                } else {
                    let value = Box::new(this.expression(value)?);
                    steps.push(Expr::Bind(this.declare_variable(name)?, value));
                    held_back.extend(this.scope.pop());
                }
                if sequential {
                    this.scope.append(&mut held_back);
                }
            }
            this.scope.append(&mut held_back);
            steps.push(this.body(forms, form)?);
            for (place, id) in helpers.into_iter().rev() {
                steps.splice(place..place, this.closures([id].into_iter()));
            }
            Ok(Expr::Sequence(steps))
        })
    }

    fn named_let(
        &mut self,
        name: &str,
        bindings: &[(&Datum, &Datum)],
        form: &Datum,
        body: impl FnOnce(&mut Self, HelperId) -> Expanded,
    ) -> Expanded {
        let operands: Result<Vec<_>, _> = bindings.iter().map(|(_, value)| self.expression(value)).collect();
        let parameters = Datum::list(bindings.iter().map(|&(name, _)| name.clone()));
        self.scoped(|this| {
            let id = this.declare_helper(name);
            this.define_helper(id, &parameters, |this| body(this, id))?;
            let (mut steps, call) =
                (this.closures([id].into_iter()), Expr::CallHelper(id, operands?, form.span.clone()));
            if steps.is_empty() {
                return Ok(call);
            }
            steps.push(call);
            Ok(Expr::Sequence(steps))
        })
    }

    fn do_loop(&mut self, variables: &Datum, exit: &Datum, forms: &[Datum], form: &Datum) -> Expanded {
        let Some([test, results @ ..]) = exit.as_list() else { return Err(bad_syntax(form)) };
        let (mut starts, mut steps) = (Vec::new(), Vec::new());
        for variable in variables.as_list().ok_or_else(|| bad_syntax(form))? {
            let Some([name, start, step @ ..]) = variable.as_list() else { return Err(bad_syntax(variable)) };
            starts.push((name, start));
            steps.push(step.first().unwrap_or(name).clone());
        }
        // No symbol that is read has a space in it without bars, so this name hides nothing.
        self.named_let("do loop", &starts, form, |this, id| {
            let again =
                Expr::Sequence(vec![this.sequence(forms)?, Expr::CallHelper(id, this.all(&steps)?, form.span.clone())]);
            Ok(Expr::branch(this.expression(test)?, this.sequence(results)?, again))
        })
    }
}
