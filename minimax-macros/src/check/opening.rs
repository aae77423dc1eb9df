//! Which plain formulas may turn out to be vectors, or complex.
//!
//! The macro cannot see that `ys` in `slope * ts - ys` is a `Vec`. Such a formula is typed as a number,
//! which gives the quickest code. Where its place shows that more may be meant, it is *opened*: the
//! operations between it and its Rust data are done on values whose shape is found while binding.

use super::form::{Field, Shape};
use super::tree::{Id, Node, Op, Selector, Term, Ty};
use crate::parse::syntax::Factor;
use minimax_functions::{Fold, Function};
use std::collections::BTreeMap;

/// How far a place opens what stands in it. Each takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// To the results of functions of unknowns. Every term and row does.
    Results,
    /// To Rust data, as a term or row without loops does.
    Data,
    /// Through `let` functions, as a vector beside it does.
    Functions,
    /// Into sums and products, as a complex value beside it does.
    Sums,
}

impl Reach {
    /// A `let` function of data is often called in a long loop, where opening it would cost time.
    pub fn through_function(self) -> Self {
        if self == Self::Data { Self::Functions } else { self }
    }

    /// That of a fold. One of a single term without loops is pointless, unless that has many elements.
    pub fn of_fold(terms: &[Term]) -> Self {
        if matches!(terms, [only] if only.clauses.is_empty()) {
            Self::Functions
        } else {
            Self::Results
        }
    }
}

fn keeps_field(op: &Op) -> bool {
    match op {
        Op::Named(call) => matches!(call.function, Function::Dot | Function::Conj | Function::Diff),
        Op::Part(_, selector, _) => !matches!(**selector, Selector::Length),
        _ => matches!(op, Op::Local { .. } | Op::Slope(_) | Op::Integral(_)),
    }
}

/// For each local and `let` function: the least reach that opens something in it.
#[derive(Debug, Default)]
pub(crate) struct Openable(BTreeMap<Id, Reach>);

impl Openable {
    pub fn note(&mut self, id: Id, reach: Option<Reach>) {
        self.0.extend(reach.map(|reach| (id, reach)));
    }

    pub fn opens(&self, node: &Node, reach: Option<Reach>) -> bool {
        reach.is_some() && self.least(node).is_some_and(|least| Some(least) <= reach)
    }

    /// The least reach that opens something in a node.
    pub fn least(&self, node: &Node) -> Option<Reach> {
        let among = |nodes: &mut dyn Iterator<Item = &Node>| {
            nodes.filter_map(|node| self.least(node)).min()
        };
        match &node.op {
            // The elements of a list of lists may be blocks.
            Op::List(rows) if node.ty.is_table() => {
                among(&mut rows.iter().flat_map(|row| row.value.listed()))
            }
            Op::Local { id, .. } | Op::Apply(id, _) if node.ty.is_table() => {
                self.0.get(id).copied()
            }
            Op::Imported(inner) => self.least(inner),
            Op::Block(_, body) if node.ty.is_table() => self.least(body),
            _ if !matches!(node.ty, Ty::Number(_) | Ty::Formula(_) | Ty::Value(_)) => None,
            Op::Read { whole, .. } => (!whole).then_some(Reach::Data),
            Op::Local { id, .. } | Op::Apply(id, _) if !matches!(node.ty, Ty::Value(_)) => {
                self.0.get(id).copied()
            }
            Op::Block(_, body) if !matches!(node.ty, Ty::Value(_)) => {
                self.least(body).map(Reach::through_function)
            }
            Op::Single(inner, _) | Op::Lift(inner) => self.least(inner),
            Op::Sum(parts) => among(&mut parts.iter().map(|part| &part.1)),
            Op::Product(operands) => {
                let whole = operands
                    .iter()
                    .rposition(|one| one.rounds_down || one.factor == Factor::Remainder);
                among(
                    &mut operands[whole.map_or(0, |last| last + 1)..].iter().map(|one| &one.value),
                )
            }
            Op::Power(pair) | Op::UnderPower(pair) => among(&mut pair.iter()),
            Op::Function(_, arguments) => among(&mut arguments.iter()),
            Op::Root(squares) => among(
                &mut squares
                    .iter()
                    .filter(|one| one.summed.is_none())
                    .flat_map(|one| [&one.weight, &one.base]),
            ),
            Op::If(branches, _) if branches.iter().any(|branch| branch.0.is_formula()) => None,
            Op::If(branches, otherwise) => {
                among(&mut branches.iter().map(|branch| &branch.1).chain([&**otherwise]))
            }
            // Data that are folded whole may be complex.
            Op::Fold { fold: Fold::Sum | Fold::Prod, .. } if matches!(node.ty, Ty::Value(form) if form.kinks.is_none()) => {
                Some(Reach::Functions)
            }
            Op::Fold { fold: Fold::Sum | Fold::Prod, terms, .. } => {
                among(&mut terms.iter().map(|term| &term.value)).map(|_| Reach::Sums)
            }
            _ => match node.ty {
                Ty::Value(form) if form.shape != Shape::Number => Some(Reach::Results),
                // Complex data may be in it.
                Ty::Value(form) if form.field == Field::Real && keeps_field(&node.op) => {
                    Some(Reach::Results)
                }
                _ => None,
            },
        }
    }
}
