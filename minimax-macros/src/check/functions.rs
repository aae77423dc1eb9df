//! `let` functions.
//!
//! A function of numbers becomes one closure for each choice of which arguments depend on unknowns,
//! so the code grows with the text and not with the calls. A function that takes a vector or a
//! struct is written out at each call, since a closure cannot be generic.

use super::Checker;
use super::expr::Need;
use super::form::Form;
use super::opening::Reach;
use super::scope::{Global, spelling};
use super::tree::{Id, Node, Op, Statement, Ty};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::{Clause, Expr, Kind, Let, Relation, Term};
use minimax_functions::{Function, Spelling};
use proc_macro2::Ident;
use std::collections::BTreeSet;

/// The longest chain of functions that call one another.
const LONGEST_CHAIN: usize = 100;

/// A function checked for one list of argument types.
pub(super) struct Instance {
    function: usize,
    signature: Vec<(Ty, Option<Reach>)>,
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
            let data = |name: &Ident| Node::local(0, Ty::Rust { temporary: false }, name.into());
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
        let mut found = false;
        body.walk(&mut |expr| {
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
                    in_clauses(terms)
                        || terms
                            .iter()
                            .enumerate()
                            .any(|(k, term)| is_it(&term.value) && passes_on(k))
                }
                _ => false,
            };
        });
        found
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
            let value = self.any(written, Need::Real)?;
            let is_number = matches!(value.ty, Ty::Rust { .. }) && !structured;
            values.push(if is_number {
                self.as_number(value, written, Need::Real)?
            } else {
                value
            });
        }
        let instance = match values
            .iter()
            .all(|value| matches!(value.ty, Ty::Number(_) | Ty::Formula(_) | Ty::Value(_)))
        {
            true => self.instance(position, definition, &values, at)?,
            false => return self.write_out(position, definition, values, at),
        };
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
    fn body(&mut self, position: usize, definition: &Let, arguments: Vec<Node>) -> Result<Node> {
        let caller =
            (std::mem::take(&mut self.locals), std::mem::replace(&mut self.visible, position));
        for (parameter, argument) in definition.parameters.iter().flatten().zip(arguments) {
            self.bind(parameter, argument, 0)?;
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

    /// The least reach that opens a node from the other side of a call.
    fn through_function(&self, node: &Node) -> Option<Reach> {
        self.openable.least(node).map(Reach::through_function)
    }

    fn instance(
        &mut self,
        position: usize,
        definition: &Let,
        values: &[Node],
        at: At,
    ) -> Result<usize> {
        let shallow = |value: &Node| {
            let ty = match value.ty {
                Ty::Formula(kinks) => Ty::Formula(kinks.at_top()),
                Ty::Value(form) => {
                    Ty::Value(Form { kinks: form.kinks.map(|kinks| kinks.at_top()), ..form })
                }
                _ => value.ty.clone(),
            };
            (ty, self.through_function(value))
        };
        let signature: Vec<_> = values.iter().map(shallow).collect();
        if let Some(known) = self
            .instances
            .iter()
            .position(|known| known.function == position && known.signature == signature)
        {
            return Ok(known);
        }
        let parameter = |(ty, reach): &(Ty, Option<Reach>)| {
            let id = self.new_id();
            self.openable.note(id, *reach);
            Node::local(id, ty.clone(), at)
        };
        let parameters: Vec<Node> = signature.iter().map(parameter).collect();
        let (caller_uses, caller_chain) =
            (std::mem::take(&mut self.uses), std::mem::take(&mut self.chain));
        let body = self.body(position, definition, parameters.clone())?;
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
        self.openable.note(id, self.through_function(&body));
        self.instances.push(Instance {
            function: position,
            signature,
            id,
            result: body.ty.clone(),
            uses,
            chain,
        });
        self.statements.push(Statement::Function { id, parameters, body, remember });
        Ok(self.instances.len() - 1)
    }

    fn write_out(
        &mut self,
        position: usize,
        definition: &Let,
        values: Vec<Node>,
        at: At,
    ) -> Result<Node> {
        let (lets, arguments) = self.bind_arguments(values);
        let body = self.body(position, definition, arguments)?;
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
                self.openable.note(id, self.openable.least(&value));
                arguments.push(Node::local(id, value.ty.clone(), value.at));
                lets.push((id, value));
            }
        }
        (lets, arguments)
    }
}
