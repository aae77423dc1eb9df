//! `let` functions.
//!
//! A function of numbers becomes one closure for each choice of which arguments depend on unknowns,
//! so the code grows with the text and not with the calls. A function that takes a vector or a
//! struct is written out at each call, since a closure cannot be generic. Deep in a chain of those, a
//! vector that has a name at the top of the model is built into a closure instead.

use super::Checker;
use super::expr::Need;
use super::form::Form;
use super::opening::Reach;
use super::scope::{Global, spelling};
use super::steady::Context;
use super::tree::{Id, Node, Op, Statement, Ty};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::{Clause, Expr, Kind, Let, Relation, Term};
use minimax_functions::{Function, Spelling};
use proc_macro2::{Ident, TokenTree};
use std::collections::BTreeSet;

/// The longest chain of functions that call one another.
const LONGEST_CHAIN: usize = 100;
/// Each level that is written out can double the code.
const MOST_WRITTEN_OUT: usize = 2;

/// An argument, and whether it may move with an interval's variable.
type Given = (Node, bool);

/// What a closure is made for.
#[derive(PartialEq)]
enum Parameter {
    /// Its type, the least reach that opens it, and whether it moves.
    Passed(Ty, Option<Reach>, bool),
    /// The same for a Rust function's result whose fields are read, with its projection.
    Struct(Ty, Option<Reach>, usize),
    /// A name from the top of the model.
    Fixed(String),
}

/// A function checked for one list of argument types.
pub(super) struct Instance {
    /// Its position, and whether it is inside a `diff`.
    function: (usize, bool),
    signature: Vec<Parameter>,
    id: Id,
    result: Ty,
    uses: BTreeSet<usize>,
    chain: usize,
}

impl<'m> Checker<'m> {
    pub(super) fn declare_function(
        &mut self,
        definition: &'m Let,
        parameters: &[Ident],
    ) -> Global<'m> {
        let structured = parameters
            .iter()
            .map(|parameter| self.is_structured(parameter, &definition.value))
            .collect();
        Global::Function { definition, structured }
    }

    /// Checks a function that nothing calls, so that its mistakes are found all the same.
    pub(super) fn check_uncalled(&mut self, position: usize) -> Result<()> {
        let Global::Function { definition, .. } = self.globals[position] else { return Ok(()) };
        if !self.called.contains(&position) {
            let data =
                |name: &Ident| (Node::local(0, Ty::Rust { temporary: false }, name.into()), true);
            let (kept, uses) = (self.statements.len(), self.uses.clone());
            self.body(
                position,
                definition,
                definition.parameters.iter().flatten().map(data).collect(),
            )?;
            self.statements.truncate(kept);
            self.uses = uses;
        }
        Ok(())
    }

    /// Whether the body may need more of a parameter than its value as a number.
    fn is_structured(&self, parameter: &Ident, body: &Expr) -> bool {
        let is_it = |expr: &Expr| {
            matches!(&expr.kind, Kind::Borrow(inner) if inner.as_name() == Some(parameter))
                || expr.as_name() == Some(parameter)
        };
        let in_clauses = |terms: &[Term]| {
            terms.iter().flat_map(|term| &term.clauses).map(Clause::expr).any(is_it)
        };
        let is_rusts = |name: &Ident| !matches!(self.global(name), Ok(Some((_, Global::Value { node, .. }))) if !matches!(node.ty, Ty::Rust { .. }));
        let (mut found, mut uses, mut keys) = (false, 0, 0);
        body.walk(&mut |expr| {
            uses += usize::from(expr.as_name() == Some(parameter));
            keys += usize::from(matches!(&expr.kind, Kind::Index(base, key) if is_it(key) && base.root().is_some_and(is_rusts)));
            found |= match &expr.kind {
                Kind::Index(base, _)
                | Kind::Slice(base, _)
                | Kind::Field(base, _)
                | Kind::Not(base) => is_it(base),
                Kind::Logic { parts, .. } => parts.iter().any(is_it),
                Kind::Compare(left, Relation::Equal | Relation::Unequal, right) => {
                    is_it(left) || is_it(right)
                }
                Kind::If(branches, _) => branches.iter().any(|branch| is_it(&branch.0)),
                Kind::List(terms) => in_clauses(terms),
                Kind::Method { receiver, name, arguments, .. } => {
                    Function::find(&spelling(name), Spelling::Method).is_none()
                        && (is_it(receiver) || arguments.iter().any(|term| is_it(&term.value)))
                }
                Kind::Call(callee, terms) => {
                    let passes_on =
                        |k: usize| match callee.as_name().map(|name| (name, self.global(name))) {
                            Some((_, Ok(Some((_, Global::Function { structured, .. }))))) => {
                                structured.get(k) == Some(&true)
                            }
                            Some((name, _)) => {
                                Function::find(&spelling(name), Spelling::Call).is_none()
                            }
                            None => true,
                        };
                    in_clauses(terms) || is_it(callee) || terms.iter().enumerate()
                            .any(|(k, term)| is_it(&term.value) && passes_on(k))
                }
                _ => false,
            };
        });
        // What only indexes Rust data may be the key of a map.
        found || (keys > 0 && keys == uses)
    }

    /// A call of the function declared at `position`.
    pub(super) fn apply(
        &mut self,
        position: usize,
        name: &Ident,
        arguments: &[Term],
        at: At,
    ) -> Result<Node> {
        let Global::Function { definition, structured } = &self.globals[position] else {
            refuse!(name, "this is not a function")
        };
        let (definition, structured) = (*definition, structured.clone());
        self.called.insert(position);
        let mut values = Vec::new();
        for (written, structured) in
            super::calls::plain(name, arguments, structured.len())?.into_iter().zip(structured)
        {
            let (mut value, moves) = self.watching(|checker| checker.any(written, Need::Real))?;
            if matches!(value.ty, Ty::Rust { .. }) && !structured {
                value = self.as_number(value, written, Need::Real)?;
            }
            values.push((value, moves));
        }
        let parameter = |(given, name): (&Given, &Ident)| {
            let projection = has_fields(name, &definition.value)
                .then(|| self.projections.of(&given.0))
                .flatten();
            Some(match (self.parameter(given)?, projection) {
                (Parameter::Passed(ty, reach, _), Some(projection)) => {
                    Parameter::Struct(ty, reach, projection)
                }
                (other, _) => other,
            })
        };
        let Some(signature) =
            values.iter().zip(definition.parameters.iter().flatten()).map(parameter).collect()
        else {
            return self.write_out(position, definition, values, name, at);
        };
        let instance = self.instance(position, definition, signature, &values, at)?;
        let values: Vec<Node> = values.into_iter().map(|given| given.0).filter(is_passed).collect();
        let Instance { id, result, uses, chain, .. } = &self.instances[instance];
        self.uses.extend(uses);
        self.chain = self.chain.max(*chain);
        let ty =
            match result {
                Ty::Formula(kinks) if !kinks.is_smooth() => Ty::Formula(kinks.deepened(
                    values.iter().map(|value| value.kinks().depth).max().unwrap_or(0),
                    at,
                )?),
                other => other.clone(),
            };
        Ok(Node { op: Op::Apply(*id, values), ty, at })
    }

    /// The body with only its parameters and the names above it in scope.
    fn body(&mut self, position: usize, definition: &Let, arguments: Vec<Given>) -> Result<Node> {
        let caller =
            (std::mem::take(&mut self.locals), std::mem::replace(&mut self.visible, position));
        for (k, (parameter, given)) in
            definition.parameters.iter().flatten().zip(arguments).enumerate()
        {
            self.bind(parameter, given.0, 0)?;
            self.locals[k].2 = given.1;
        }
        let mut body = self.any(&definition.value, Need::Real)?;
        match body.ty {
            Ty::Rust { .. } => body = self.as_number(body, &definition.value, Need::Real)?,
            Ty::Unknowns(_) => body.ty = Ty::Value(self.form(&body)),
            _ => {}
        }
        (self.locals, self.visible) = caller;
        Ok(body)
    }

    /// For a local or a function that gives this value, which `reach` opens.
    pub(super) fn note_holder(&mut self, id: Id, value: &Node, reach: Option<Reach>) {
        let projection = self.projections.of(value);
        self.projections.hold(id, projection);
        self.openable.note(id, reach);
    }

    /// The least reach that opens a node from the other side of a call.
    fn through_function(&self, node: &Node) -> Option<Reach> {
        self.openable.least(node).map(Reach::through_function)
    }

    /// There is none if the call must be written out.
    fn parameter(&self, (value, moves): &Given) -> Option<Parameter> {
        let ty = match value.ty {
            Ty::Formula(kinks) => Ty::Formula(kinks.at_top()),
            Ty::Value(form) => {
                Ty::Value(Form { kinks: form.kinks.map(|kinks| kinks.at_top()), ..form })
            }
            Ty::Number(_) => value.ty.clone(),
            _ if self.context.calls.len() < MOST_WRITTEN_OUT => return None,
            _ => return self.name_at_the_top(value).map(Parameter::Fixed),
        };
        // Only a number of the data can tell one call from another in every binding.
        let moves = *moves || !matches!(ty, Ty::Number(_));
        Some(Parameter::Passed(ty, self.through_function(value), moves))
    }

    fn name_at_the_top(&self, value: &Node) -> Option<String> {
        let is_it =
            |global: &Global| matches!(global, Global::Value { node, .. } if node.op == value.op);
        match &value.op {
            Op::External(tokens) => Some(tokens.0.to_string()),
            _ => self.globals.iter().position(is_it).map(|position| format!("#{position}")),
        }
    }

    fn instance(
        &mut self,
        position: usize,
        definition: &Let,
        signature: Vec<Parameter>,
        values: &[Given],
        at: At,
    ) -> Result<usize> {
        if let Some(known) = self.instances.iter().position(|known| {
            known.function == (position, self.slope.is_some()) && known.signature == signature
        }) {
            return Ok(known);
        }
        let (mut arguments, mut turns, mut context) = (Vec::new(), Vec::new(), Context::default());
        for (parameter, given) in signature.iter().zip(values) {
            match parameter {
                Parameter::Passed(ty, reach, _) | Parameter::Struct(ty, reach, _) => {
                    let (id, moves) =
                        (self.new_id(), !matches!(parameter, Parameter::Passed(.., false)));
                    if let Parameter::Struct(.., projection) = parameter {
                        self.projections.hold(id, Some(*projection));
                    }
                    self.openable.note(id, *reach);
                    arguments.push((Node::local(id, ty.clone(), at), moves));
                    turns.push((!moves).then_some(id));
                    context.fixed.push(None);
                }
                Parameter::Fixed(name) => {
                    arguments.push(given.clone());
                    context.fixed.push(Some(name.clone()));
                }
            }
        }
        let parameters = arguments.iter().map(|given| given.0.clone()).filter(is_passed).collect();
        let (caller_uses, caller_chain) =
            (std::mem::take(&mut self.uses), std::mem::take(&mut self.chain));
        let caller = (
            std::mem::replace(&mut self.turns, turns),
            std::mem::replace(&mut self.context, context),
            self.moves,
        );
        let body = self.body(position, definition, arguments)?;
        (self.turns, self.context, self.moves) = caller;
        let (uses, chain) = (
            std::mem::replace(&mut self.uses, caller_uses),
            std::mem::replace(&mut self.chain, caller_chain) + 1,
        );
        if chain > LONGEST_CHAIN {
            refuse!(
                &definition.name,
                "`let` functions call one another more than {LONGEST_CHAIN} deep here; write the loop as a Rust function over `minimax::Real`"
            );
        }
        // Looking a result up costs more than a plain formula of data does.
        let mut has_loop = false;
        definition.value.walk(&mut |expr| {
            has_loop |= expr
                .as_call()
                .is_some_and(|(_, terms)| terms.iter().any(|term| !term.clauses.is_empty()))
        });
        let remember = body.is_formula()
            || matches!(body.ty, Ty::Value(_))
            || (matches!(body.ty, Ty::Number(_)) && (chain > 1 || has_loop));
        let id = self.new_id();
        self.note_holder(id, &body, self.through_function(&body));
        self.instances.push(Instance {
            function: (position, self.slope.is_some()),
            signature,
            id,
            result: body.ty.clone(),
            uses,
            chain,
        });
        self.statements.push(Statement::Function {
            id,
            parameters,
            body,
            remember,
            chain,
            is_in_slope: self.slope.is_some(),
        });
        Ok(self.instances.len() - 1)
    }

    fn write_out(
        &mut self,
        position: usize,
        definition: &Let,
        values: Vec<Given>,
        name: &Ident,
        at: At,
    ) -> Result<Node> {
        let (values, moves): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        let (lets, arguments) = self.bind_arguments(values);
        self.context.calls.push(std::ptr::from_ref(name).cast());
        let body = self.body(position, definition, arguments.into_iter().zip(moves).collect())?;
        self.context.calls.pop();
        Ok(Node { ty: body.ty.clone(), op: Op::Block(lets, Box::new(body)), at })
    }

    /// Gives a local to each argument that is more than a name or a constant.
    pub(super) fn bind_arguments(&mut self, values: Vec<Node>) -> (Vec<(Id, Node)>, Vec<Node>) {
        let (mut lets, mut arguments) = (Vec::new(), Vec::new());
        for value in values {
            let is_place = matches!(value.ty, Ty::Unknowns(_) | Ty::Rust { temporary: false });
            if is_place && !matches!(value.op, Op::Index { .. })
                || matches!(value.op, Op::Constant(_) | Op::Local { .. })
            {
                arguments.push(value);
            } else {
                let id = self.new_id();
                self.note_holder(id, &value, self.openable.least(&value));
                self.note_lasting(id, &value);
                arguments.push(Node::local(id, value.ty.clone(), value.at));
                lets.push((id, value));
            }
        }
        (lets, arguments)
    }
}

/// Whether a closure can take it.
pub(super) fn is_passed(value: &Node) -> bool {
    matches!(value.ty, Ty::Number(_) | Ty::Formula(_) | Ty::Value(_))
}

/// Whether a body reads a named field of a parameter.
fn has_fields(parameter: &Ident, body: &Expr) -> bool {
    let mut found = false;
    body.walk(&mut |expr| {
        found |= matches!(&expr.kind, Kind::Field(base, TokenTree::Ident(_)) if base.root() == Some(parameter))
    });
    found
}
