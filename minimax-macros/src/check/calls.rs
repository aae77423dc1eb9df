//! Calls of the language's functions and of Rust's.

use super::Checker;
use super::builtin::{self, Builtin, Fold, Function};
use super::expr::{Need, depends_on_unknowns, power};
use super::kinks::Kinks;
use super::scope::{Global, spelling};
use super::tree::{Argument, Node, Op, Term, Tokens, Ty, Whole};
use crate::mistake::{At, Result, count, nearest, refuse};
use crate::parse::syntax::{self, Expr, Kind};
use crate::parse::text::brief;
use proc_macro2::Ident;
use quote::{ToTokens, quote};

/// The arguments of a function that takes exactly `wanted`, with no clauses.
pub(super) fn plain<'e>(
    name: &Ident,
    arguments: &'e [syntax::Term],
    wanted: usize,
) -> Result<Vec<&'e Expr>> {
    let values = without_clauses(name, arguments)?;
    if values.len() != wanted {
        refuse!(
            name,
            "`{name}` takes {}, and {} given",
            count(wanted, "argument", "arguments"),
            count(values.len(), "is", "are")
        );
    }
    Ok(values)
}

fn without_clauses<'e>(
    name: &dyn std::fmt::Display,
    arguments: &'e [syntax::Term],
) -> Result<Vec<&'e Expr>> {
    let value = |term: &'e syntax::Term| match (&term.label, term.clauses.first()) {
        (Some(label), _) => {
            refuse!(label, "the arguments of `{name}` have no labels; remove `{label}:`")
        }
        (_, Some(clause)) => {
            let at = term.value.at.to(clause.expr().at);
            match nearest(&name.to_string(), ["sum", "prod", "max", "min"]) {
                Some(near) => refuse!(at, "`{name}` takes no `for` clause; did you mean `{near}`?"),
                None => refuse!(
                    at,
                    "`{name}` takes no `for` clause; only `sum`, `prod`, `max`, `min` and lists do"
                ),
            }
        }
        _ => Ok(&term.value),
    };
    arguments.iter().map(value).collect()
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        expr: &Expr,
        callee: &Expr,
        arguments: &[syntax::Term],
        need: Need,
    ) -> Result<Node> {
        let Some(name) = callee.as_name() else {
            let Op::External(path) = self.any(callee, Need::Real)?.op else {
                refuse!(callee.at, "this is not a function")
            };
            return self.rust_call(path, None, &without_clauses(callee, arguments)?, expr.at);
        };
        let global = self.global(name).map(|found| {
            found.map(|(position, global)| match global {
                Global::Function { .. } => Ok(position),
                other => Err(matches!(other, Global::Field)),
            })
        });
        if let Ok(Some(Ok(position))) = global {
            return self.apply(position, name, arguments, expr.at);
        }
        // An unknown called `min` does not hide the function.
        if let Some(builtin) = builtin::find(builtin::functions(), &spelling(name)) {
            return self.builtin(builtin, name, arguments, need, expr);
        }
        let path = match (self.local(name).cloned(), global?) {
            (Some(Node { ty: Ty::Rust { .. }, .. }), _) => refuse!(
                name,
                "a model cannot call the loop variable `{name}`; call a Rust function that takes it"
            ),
            (None, Some(Err(true))) => {
                let Tokens(field) = self.field(name);
                quote!((#field))
            }
            (None, None) => {
                self.note_outside_function(name);
                name.to_token_stream()
            }
            _ => refuse!(
                name,
                "`{name}` is not a function; to multiply write `{name} * (...)`, and to index write `{name}[...]`"
            ),
        };
        self.rust_call(Tokens(path), None, &without_clauses(name, arguments)?, expr.at)
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        name: &Ident,
        arguments: &[syntax::Term],
        need: Need,
        expr: &Expr,
    ) -> Result<Node> {
        match builtin {
            Builtin::Source(_) => refuse!(
                expr.at,
                "`{name}` stands only after `in`; write `for t in {}`",
                brief(expr)
            ),
            Builtin::Fold(fold) => {
                let terms = arguments
                    .iter()
                    .map(|term| self.term(term, |checker, value| checker.number(value, need)))
                    .collect::<Result<_>>()?;
                self.folded(fold, terms, name, expr)
            }
            _ => {
                let written = plain(name, arguments, builtin.arity())?;
                let values = written
                    .iter()
                    .map(|value| self.number(value, operand_need(builtin, need)))
                    .collect::<Result<_>>()?;
                self.applied(builtin, values, name, written[0], expr)
            }
        }
    }

    pub(super) fn method(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        let Kind::Method { receiver, name, generics, arguments } = &expr.kind else {
            refuse!(expr.at, "this is not a method")
        };
        let builtin = builtin::find(builtin::methods(), &spelling(name));
        let need = builtin.map_or(Need::Real, |builtin| operand_need(builtin, need));
        let value = self.any(receiver, need)?;
        // Rust data may have a method of the same name, such as a vector's `max()`.
        let is_ours = |builtin: &Builtin| {
            builtin.arity() == arguments.len() + 1 || !matches!(value.ty, Ty::Rust { .. })
        };
        if let Some(builtin) = builtin.filter(is_ours) {
            let mut values = vec![self.as_number(value, receiver, need)?];
            for argument in plain(name, arguments, builtin.arity() - 1)? {
                values.push(self.number(argument, need)?);
            }
            return self.applied(builtin, values, name, receiver, expr);
        }
        if let Some(length) = self.length(&value).filter(|_| name == "len" && arguments.is_empty())
        {
            return Ok(length);
        }
        if value.ty.has_unknowns() && !(name == "len" && matches!(value.ty, Ty::List(..))) {
            match nearest(&spelling(name), builtin::methods().map(|method| method.0)) {
                Some(near) => {
                    refuse!(name, "unknowns have no method `{name}`; did you mean `{near}`?")
                }
                None => refuse!(
                    name,
                    "unknowns have no method `{name}`; use the language's functions, or a Rust function over `minimax::Real`"
                ),
            }
        }
        let receiver =
            Argument { value, borrowed: true, text: brief(receiver), is_position: false };
        self.rust_call(
            Tokens(quote!(#name #generics)),
            Some(receiver),
            &without_clauses(name, arguments)?,
            expr.at,
        )
    }

    fn rust_call(
        &mut self,
        callee: Tokens,
        receiver: Option<Argument>,
        written: &[&Expr],
        at: At,
    ) -> Result<Node> {
        let (is_method, mut arguments) = (receiver.is_some(), Vec::from_iter(receiver));
        let mut differentiated = false;
        for expr in written {
            let value = self.any(expr, Need::Real)?;
            let item = if let Ty::List(item, _) = &value.ty { item } else { &value.ty };
            match item {
                Ty::Formula(kinks) => kinks.expect_smooth("in an argument of a Rust function")?,
                Ty::List(..) | Ty::Tuple(_) if item.has_unknowns() => {
                    refuse!(
                        expr.at,
                        "a Rust function takes unknowns one by one or as a flat list; write `[a, b]` for a `&[D]`"
                    )
                }
                _ => {}
            }
            differentiated |= value.ty.has_unknowns();
            let borrowed = matches!(expr.kind, Kind::Borrow(_));
            let is_position = self.is_position(expr, &value, borrowed)?;
            arguments.push(Argument { value, borrowed, text: brief(expr), is_position });
        }
        // Only a function can be asked whether it takes symbols. A method cannot.
        let has_unknowns =
            |argument: &Argument| argument.value.ty.has_unknowns() && !argument.is_position;
        if differentiated && is_method && !arguments.iter().any(has_unknowns) {
            refuse!(at, "{}", super::tracing::UNTRACEABLE);
        }
        let ty = if differentiated { Ty::smooth() } else { Ty::Rust { temporary: true } };
        Ok(Node { op: Op::Rust { callee, is_method, arguments }, ty, at })
    }
}

/// Whole arithmetic goes on inside the functions that keep a number whole.
fn operand_need(builtin: Builtin, need: Need) -> Need {
    if matches!(builtin, Builtin::Power | Builtin::Fold(_) | Builtin::Function(Function::Abs, _)) {
        need
    } else {
        Need::Real
    }
}

impl Checker<'_> {
    fn applied(
        &self,
        builtin: Builtin,
        mut values: Vec<Node>,
        name: &Ident,
        first: &Expr,
        expr: &Expr,
    ) -> Result<Node> {
        let (at, has_unknowns) = (expr.at, values.iter().any(Node::is_formula));
        let function = match builtin {
            Builtin::Function(function, _) => function,
            Builtin::Fold(fold) => {
                return self.folded(
                    fold,
                    values.into_iter().map(|value| Term { value, clauses: Vec::new() }).collect(),
                    name,
                    expr,
                );
            }
            _ => return power(values.remove(0), values.remove(0), at),
        };
        let ty = match (function, has_unknowns) {
            // A record takes kinks and steps as they are.
            (_, true) if self.is_tracing => Ty::smooth(),
            (Function::Rounding(_), true) => {
                return Err(depends_on_unknowns(first, "a number that is rounded"));
            }
            (Function::Rounding(rounding), false) => match (rounding, values[0].as_constant()) {
                ("floor", Some(value)) => return Ok(Node::constant(value.floor(), Whole::Yes, at)),
                _ => Ty::number(Whole::Yes),
            },
            (Function::Abs, true) => Ty::Formula(Kinks::of_call("abs", at, [values[0].kinks()])?),
            (Function::Abs, false) => Ty::number(values[0].facts().whole),
            (Function::Smooth(_), true) => {
                values.iter().try_for_each(|value| {
                    value.kinks().expect_smooth(&format!("inside `{name}`"))
                })?;
                Ty::smooth()
            }
            (Function::Smooth(_), false) => Ty::number(Whole::No),
        };
        Ok(Node { op: Op::Function(function, values), ty, at })
    }

    fn folded(&self, fold: Fold, terms: Vec<Term>, name: &Ident, expr: &Expr) -> Result<Node> {
        let (at, kinks) = (expr.at, terms.iter().map(|term| term.value.kinks()));
        if terms.is_empty() && matches!(fold, Fold::Max | Fold::Min) {
            refuse!(at, "`{name}` has no terms; give it at least one");
        }
        let ty = match fold {
            _ if !terms.iter().any(|term| term.value.is_formula()) => Ty::number(
                terms.iter().map(|term| term.value.facts().whole).max().unwrap_or(Whole::Yes),
            ),
            _ if self.is_tracing => Ty::smooth(),
            Fold::Sum => Ty::Formula(Kinks::sum(kinks, at)?),
            Fold::Prod => kinks
                .into_iter()
                .try_for_each(|kinks| kinks.expect_smooth("inside `prod`"))
                .map(|()| Ty::smooth())?,
            // One term alone is no choice.
            _ if terms.len() == 1 && terms[0].clauses.is_empty() => {
                return Ok(terms[0].value.clone());
            }
            Fold::Max => Ty::Formula(Kinks::of_call("max", at, kinks)?),
            Fold::Min => Ty::Formula(Kinks::of_call("min", at, kinks)?),
        };
        Ok(Node { op: Op::Fold { fold, terms, text: brief(expr) }, ty, at })
    }
}
