//! `diff` and `integral`.
//!
//! The formula of a `diff` is checked as in the tracing pass, with its variable as a formula, so that it can be recorded.

use super::Checker;
use super::expr::Need;
use super::form::Form;
use super::kinks::Kinks;
use super::scope::spelling;
use super::tree::{Integral, Node, Op, Slope, Tokens, Ty, Whole};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Clause, Expr};
use crate::parse::text::brief;
use proc_macro2::Ident;
use quote::ToTokens;

fn smoothed(ty: &Ty) -> Ty {
    match ty {
        Ty::Formula(_) => Ty::smooth(),
        Ty::Value(form) => Ty::Value(Form { kinks: form.kinks.map(|_| Kinks::default()), ..*form }),
        Ty::List(item, length) => Ty::List(Box::new(smoothed(item)), *length),
        Ty::Tuple(parts) => Ty::Tuple(parts.iter().map(smoothed).collect()),
        _ => ty.clone(),
    }
}

/// A name from around a `diff`, as its record takes it. Unknowns have symbols of their own.
pub(super) fn imported(node: Node) -> Node {
    if !node.ty.has_unknowns() || matches!(node.op, Op::Unknown { .. }) {
        return node;
    }
    Node { ty: smoothed(&node.ty), at: node.at, op: Op::Imported(Box::new(node)) }
}

/// The value of a formula inside a `diff`, where the same text had data outside it.
pub(super) fn frozen(node: Node, expr: &Expr) -> Node {
    Node { op: Op::Frozen(Box::new(node), brief(expr)), ty: Ty::number(Whole::Yes), at: expr.at }
}

impl Checker<'_> {
    /// `diff(formula, variable)` as the language means it. It leaves the scope as it was, since a mistake is none if
    /// the name is the user's own.
    pub(super) fn slope(&mut self, written: &[&Expr]) -> Result<Slope> {
        let &[formula, variable] = written else {
            refuse!(
                written[2].at,
                "`diff` takes no order; for a second derivative write `diff(diff(e, t), t)`"
            )
        };
        let name = variable.as_name().map(spelling);
        let Some(place) = self.locals.iter().rposition(|local| Some(&local.0) == name.as_ref())
        else {
            refuse!(
                variable.at,
                "`diff` differentiates in a parameter of its `let` or the variable of a `for`, and `{}` is neither; write `let slope(t) = diff(f(t), t);` and then `slope({0})`",
                brief(variable)
            )
        };
        let mut at = self.any(variable, Need::Real)?;
        if !matches!(at.ty, Ty::Rust { .. }) {
            at = self.as_number(at, variable, Need::Real)?;
        }
        let (id, key, around) =
            (self.new_id(), self.deciding(formula, place), (self.is_tracing, self.slope));
        let (scope, uses) = (self.scope(), self.uses.clone());
        if !self.is_tracing {
            self.locals.iter_mut().for_each(|local| local.1 = imported(local.1.clone()));
        }
        (self.locals[place].1, self.locals[place].2) =
            (Node::local(id, Ty::smooth(), variable.at), true);
        (self.slope, self.is_tracing, self.has_calculus) =
            (self.slope.or(Some(!self.is_tracing)), true, true);
        // The result moves only as the variable's own value does, and as the other names in it do.
        let moves = self.moves || self.used_locals(formula).any(|k| k != place && self.locals[k].2);
        let formula = self.any(formula, Need::Real).and_then(|node| match node.ty {
            Ty::Rust { .. } => Ok(node),
            _ => self.as_operand(node, formula, Need::Real),
        });
        let chain = self.chain;
        self.restore(scope);
        ((self.is_tracing, self.slope), self.moves, self.chain) =
            (around, moves, self.chain.max(chain));
        self.uses.extend(uses);
        Ok(Slope { variable: id, at, formula: formula?, key })
    }

    fn used_locals(&self, formula: &Expr) -> impl Iterator<Item = usize> {
        let mut names = std::collections::BTreeSet::new();
        formula.walk(&mut |inner| names.extend(super::published::name_in(inner)));
        names.into_iter().filter_map(|name| self.locals.iter().rposition(|local| local.0 == name))
    }

    /// See [`Slope::key`].
    fn deciding(
        &self,
        formula: &Expr,
        variable: usize,
    ) -> Option<(Vec<Node>, Vec<super::steady::Turn>)> {
        let (mut numbers, mut turns) = (Vec::new(), Vec::new());
        for (_, node, moves) in
            self.used_locals(formula).filter(|&k| k != variable).map(|k| &self.locals[k])
        {
            match &node.op {
                Op::Constant(_) | Op::External(_) => {}
                Op::Unknown { indices, .. } if indices.is_empty() => {}
                Op::Local { .. } if super::functions::is_passed(node) => numbers.push(node.clone()),
                _ if *moves => return None,
                _ => turns.clone_from(&self.turns),
            }
        }
        Some((numbers, turns))
    }

    /// A `diff` inside another, which can only be the language's.
    pub(super) fn inner_slope(&mut self, written: &[&Expr], expr: &Expr) -> Result<Node> {
        let slope = self.slope(written)?;
        let Form { shape, field, .. } = self.form(&slope.formula);
        self.on_values(Op::Slope(Box::new(slope)), Ty::smooth(), (shape, field), expr.at)
    }

    /// `integral(e for t in interval(lo, hi))`.
    pub(super) fn integral(
        &mut self,
        name: &Ident,
        terms: &[syntax::Term],
        expr: &Expr,
    ) -> Result<Node> {
        let [syntax::Term { label: None, value, clauses }] = terms else {
            refuse!(
                expr.at,
                "`integral` takes one formula; write `integral(f(t) for t in interval(lo, hi))`"
            )
        };
        self.has_calculus = true;
        self.over_intervals(name, value, clauses, self.locals.len(), expr)
    }

    /// The first interval is the outermost, so the ends of the others may depend on its variable.
    fn over_intervals(
        &mut self,
        name: &Ident,
        value: &Expr,
        clauses: &[Clause],
        outer: usize,
        expr: &Expr,
    ) -> Result<Node> {
        let Some((clause, inner)) = clauses.split_first() else {
            return self.operand(value, Need::Real);
        };
        let source = self.as_source(clause.expr()).filter(|source| source.0 == "interval");
        let (Clause::For(pattern, _), Some((interval, ends))) = (clause, source) else {
            refuse!(
                clause.expr().at,
                "an `integral` runs over `interval(lo, hi)` alone; put other loops in a `sum`, and a condition in `if c {{ a }} else {{ 0 }}`"
            )
        };
        if let syntax::Pattern::Vector(_, size) = pattern {
            refuse!(
                size.at,
                "an `integral` has one number for each interval; write one `for` for each"
            );
        }
        let ends = super::calls::plain(interval, ends, 2)?;
        let ends = [self.number(ends[0], Need::Real)?, self.number(ends[1], Need::Real)?];
        let is_moving = ends.iter().any(Node::is_formula);
        let ty = if is_moving { Ty::smooth() } else { Ty::number(Whole::No) };
        let (variable, place) = (Node::local(self.new_id(), ty, expr.at), self.locals.len());
        self.name_loop_variable(pattern, variable.clone(), outer)?;
        self.locals[place].2 = true;
        let integrand = self.over_intervals(name, value, inner, outer, expr)?;
        self.locals.truncate(place);
        for part in ends.iter().chain([&integrand]) {
            part.kinks().expect_no_worst_case("inside `integral`")?;
        }
        let Form { shape, field, kinks } = self.form(&integrand);
        let plain = match kinks.or(is_moving.then(Kinks::default)) {
            Some(kinks) => Ty::Formula(Kinks::sum([kinks], expr.at)?),
            None => Ty::number(Whole::No),
        };
        let key = ([self.site(expr), inner.len()], self.turns.clone());
        let integral = Integral {
            name: Tokens(name.to_token_stream()),
            key,
            variable,
            ends,
            integrand,
            text: brief(expr),
        };
        self.on_values(Op::Integral(Box::new(integral)), plain, (shape, field), expr.at)
    }
}
