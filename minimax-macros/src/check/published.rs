//! `pub let`. Those are checked in a pass of their own, in which any kink may stand anywhere, so a solve pays nothing for them.

use super::Checker;
use super::form::{Field, Shape};
use super::scope::spelling;
use super::tree::{Statement, Ty};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::{Declaration, Domain, Expr, Let, Model, Unknown};
use std::collections::BTreeSet;

fn lets(model: &Model) -> impl DoubleEndedIterator<Item = &Let> {
    model.declarations.iter().filter_map(|one| {
        if let Declaration::Let(definition) = one { Some(&**definition) } else { None }
    })
}

pub(super) fn fields(model: &Model) -> Vec<Unknown> {
    lets(model).filter_map(|definition| definition.published.clone()).collect()
}

/// The name that an expression is, or that it calls.
pub(super) fn name_in(expr: &Expr) -> Option<String> {
    expr.as_name().or(expr.as_call().map(|call| call.0)).map(spelling)
}

/// Adds what the `let`s among these names use, and so on. Each uses only those above it.
fn with_their_uses(model: &Model, mut names: BTreeSet<String>) -> BTreeSet<String> {
    for definition in lets(model).rev() {
        if names.contains(&spelling(&definition.name)) {
            definition.value.walk(&mut |expr| names.extend(name_in(expr)));
        }
    }
    names
}

/// The `let`s that the pass over the `pub let`s does not need, or else those that only it needs.
pub(super) fn left_out(model: &Model, is_reading: bool) -> BTreeSet<String> {
    let mut read: BTreeSet<String> =
        fields(model).iter().map(|field| spelling(&field.name)).collect();
    if read.is_empty() {
        return read;
    }
    for declaration in model.declarations.iter().filter(|_| is_reading) {
        if let Declaration::Var(var) = declaration {
            var.walk(&mut |expr| read.extend(name_in(expr)));
        }
    }
    let (read, all) =
        (with_their_uses(model, read), || lets(model).map(|definition| spelling(&definition.name)));
    let mut solved: BTreeSet<String> = all().filter(|name| !read.contains(name)).collect();
    if is_reading {
        return solved;
    }
    model.walk_with(&mut |expr: &Expr| solved.extend(name_in(expr)), false);
    let solved = with_their_uses(model, solved);
    all().filter(|name| !solved.contains(name)).collect()
}

impl Checker<'_> {
    pub(super) fn publish_all(&mut self, model: &Model) -> Result<()> {
        for field in fields(model) {
            let (node, name) = (self.name(&field.name)?, &field.name);
            if matches!(node.ty, Ty::Condition | Ty::Tuple(_)) {
                refuse!(
                    name,
                    "a `pub let` is a number, a vector or a matrix; publish each number under a name of its own"
                );
            }
            let form = self.form(&node);
            let is_complex = form.field == Field::Complex;
            let rank = match (&node.ty, form.shape) {
                (Ty::Number(_) | Ty::Formula(_), _) => field.rank,
                (_, Shape::Matrix(..)) => 2,
                (Ty::List(..), _) | (_, Shape::Vector(_)) => field.rank.max(1),
                _ => field.rank,
            };
            if rank != field.rank || (is_complex && field.domain == Domain::Real) {
                let number = if is_complex { "Complex<f64>" } else { "f64" };
                let fitting = (0..rank).fold(number.to_string(), |item, _| format!("Vec<{item}>"));
                refuse!(
                    name,
                    "a `pub let` is one real number unless its type says otherwise; write `pub let {name}: {fitting} = ...`"
                );
            }
            self.statements.push(Statement::Publish(field, node));
        }
        Ok(())
    }
}
