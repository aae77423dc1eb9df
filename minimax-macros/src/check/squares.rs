//! Recognising a written-out sum of squares, whose root is a norm.

use super::form::Field;
use super::opening::Reach;
use super::tree::{Clause, Node, Op, Operand, Square, Ty, Whole};
use crate::parse::syntax::Factor;
use minimax_functions::Fold;

/// There are none if a number is added to them, since the root is then smooth.
pub(super) fn squares(node: &Node) -> Option<Vec<Square>> {
    let mut all = Vec::new();
    collect(node, &Around::default(), &mut all)?;
    all.iter().any(|square| square.base.ty.has_unknowns()).then_some(all)
}

#[derive(Clone, Default)]
struct Around {
    clauses: Vec<Clause>,
    factors: Vec<Operand>,
    summed: Option<Option<Reach>>,
}

fn times(value: Node) -> Operand {
    Operand { factor: Factor::Times, rounds_down: false, value }
}

fn collect(node: &Node, around: &Around, out: &mut Vec<Square>) -> Option<()> {
    let one = Node::constant(1.0, Whole::Yes, node.at);
    let mut push = |around: Around, base: &Node| {
        let factors = [times(one.clone())].into_iter().chain(around.factors).collect();
        let weight = Node { op: Op::Product(factors), ty: Ty::number(Whole::No), at: node.at };
        out.push(Square {
            clauses: around.clauses,
            weight,
            base: base.clone(),
            summed: around.summed,
        });
        base.kinks().is_smooth().then_some(())
    };
    match &node.op {
        _ if matches!(node.ty, Ty::Value(form) if form.field != Field::Real) => None,
        Op::Constant(_) => None,
        _ if matches!(node.ty, Ty::Number(_)) => {
            let mut around = around.clone();
            around.factors.push(times(node.clone()));
            push(around, &one)
        }
        Op::Single(inner, None) => collect(inner, around, out),
        Op::Sum(parts) if parts.iter().all(|part| !part.0) && around.summed.flatten().is_none() => {
            parts.iter().try_for_each(|part| collect(&part.1, around, out))
        }
        Op::Fold { fold: Fold::Sum, terms, .. }
            if around.summed.flatten().is_none()
                && (around.factors.is_empty() || !node.ty.is_wide()) =>
        {
            terms.iter().try_for_each(|term| {
                let clauses = [&around.clauses[..], &term.clauses].concat();
                let reach = node.ty.is_wide().then(|| Reach::of_fold(terms));
                collect(
                    &term.value,
                    &Around { clauses, summed: Some(reach), ..around.clone() },
                    out,
                )
            })
        }
        Op::Power(pair) if pair[1].as_constant() == Some(2.0) && !pair[0].ty.may_be_matrix() => {
            push(around.clone(), &pair[0])
        }
        Op::Product(operands) if operands.iter().all(|one| one.factor != Factor::Remainder) => {
            let (data, formulas): (Vec<_>, Vec<_>) =
                operands.iter().cloned().partition(|one| matches!(one.value.ty, Ty::Number(_)));
            let around =
                Around { factors: [&around.factors[..], &data].concat(), ..around.clone() };
            match &formulas[..] {
                _ if formulas.iter().any(|one| one.factor == Factor::Over) => None,
                [only] => collect(&only.value, &around, out),
                [a, b] if a == b && a.value.is_formula() => push(around, &a.value),
                _ => None,
            }
        }
        _ => None,
    }
}
