//! The types of sums, products and powers.

use super::Checker;
use super::expr::Need;
use super::form::{Field, Shape};
use super::kinks::Kinks;
use super::tree::{Facts, Node, Op, Operand, Ty, Whole};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::{Expr, Factor};
use minimax_functions::rounding::Total;

impl Checker<'_> {
    pub(super) fn sum(&mut self, parts: &[(bool, Expr)], need: Need, at: At) -> Result<Node> {
        let parts = parts.iter().map(|(minus, part)| Ok((*minus, self.operand(part, need)?)));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        self.added(parts, at)
    }

    pub(super) fn added(&self, parts: Vec<(bool, Node)>, at: At) -> Result<Node> {
        let whole = parts.iter().map(|part| part.1.facts().whole).max().unwrap_or(Whole::Yes);
        let signed = |(minus, part): &(bool, Node)| {
            part.as_constant().map(|value| if *minus { -value } else { value })
        };
        if let Some(total) =
            parts.iter().try_fold(Total::ZERO, |total, part| Some(total.plus(signed(part)?)))
        {
            return Ok(Node::constant(total.value(), whole, at));
        }
        let kinks = |(minus, part): &(bool, Node)| part.kinks().negated_if(*minus);
        let ty = match &parts[..] {
            _ if !parts.iter().any(|part| part.1.ty.has_unknowns()) => Ty::Number(Facts {
                whole,
                negative: parts.iter().all(|(minus, part)| *minus != part.facts().negative),
            }),
            [only] => Ty::Formula(kinks(only)),
            _ => Ty::Formula(Kinks::sum(parts.iter().map(kinks), at)?),
        };
        if parts.iter().any(|part| part.1.ty.is_wide()) {
            let common = self.common(parts.iter().map(|part| &part.1))?;
            return self.on_values(Op::Sum(parts), ty, common, at);
        }
        Ok(Node { op: Op::Sum(parts), ty, at })
    }

    pub(super) fn product(&mut self, parts: &[(Factor, Expr)], need: Need, at: At) -> Result<Node> {
        let last_remainder = parts.iter().rposition(|part| part.0 == Factor::Remainder);
        let mut operands = Vec::new();
        for (k, (factor, part)) in parts.iter().enumerate() {
            let need = if last_remainder.is_some_and(|last| k <= last) {
                Need::Whole("an operand of `%`")
            } else {
                need
            };
            let rounds_down = *factor == Factor::Over && matches!(need, Need::Whole(_));
            let value = self.operand(part, need)?;
            if (rounds_down || *factor == Factor::Remainder) && value.as_constant() == Some(0.0) {
                refuse!(part.at, "this divides a whole number by zero");
            }
            operands.push(Operand { factor: *factor, rounds_down, value });
        }
        let ty = product_type(&operands, at)?;
        if ty.has_unknowns() && operands.iter().any(|operand| operand.rounds_down) {
            refuse!(
                at,
                "an index of unknowns cannot be divided; declare the quotient as the unknown"
            );
        }
        if let (Ty::Number(facts), Some(value)) = (&ty, operands.iter().try_fold(1.0, fold_product))
        {
            return Ok(Node::constant(value, facts.whole, at));
        }
        let formulas = operands.iter().filter(|operand| operand.value.ty.has_unknowns());
        let scales_kink = formulas.clone().count() > 1
            && formulas.clone().any(|one| !one.value.kinks().is_smooth());
        if scales_kink || operands.iter().any(|operand| operand.value.ty.is_wide()) {
            let common = self.product_form(&operands)?;
            return self.on_values(Op::Product(operands), ty, common, at);
        }
        Ok(Node { op: Op::Product(operands), ty, at })
    }

    fn product_form(&self, operands: &[Operand]) -> Result<(Shape, Field)> {
        operands.iter().try_fold((Shape::Number, Field::Real), |(shape, field), operand| {
            let (form, at) = (self.form(&operand.value), operand.value.at);
            let shape = match (operand.factor, form.shape) {
                (Factor::Over, Shape::Matrix(..)) => {
                    refuse!(at, "this divides by a matrix; write `solve(m, v)` for the `y` with `m * y == v`")
                }
                (Factor::Over, other) => shape.beside(other, at)?,
                (_, other) => shape.times(other, at)?,
            };
            Ok((shape, field.max(form.field)))
        })
    }

    pub(super) fn power(&self, mut base: Node, exponent: Node, at: At) -> Result<Node> {
        let (is_wide, common) =
            (base.ty.is_wide() || exponent.ty.is_wide(), self.common([&base, &exponent])?);
        if exponent.as_constant() == Some(0.5)
            && let Some(norm) = self.norm_of(&base, at)?
        {
            return Ok(norm);
        }
        exponent.kinks().expect_no_worst_case("in an exponent")?;
        if exponent.ty.has_unknowns() {
            base.kinks().expect_no_worst_case("under a power that depends on unknowns")?;
        } else if !base.kinks().is_smooth() {
            base.kinks().expect_fit_for_power(exponent.as_constant())?;
            if !is_wide {
                base = Node {
                    op: Op::UnderPower(Box::new([base, exponent.clone()])),
                    ty: Ty::smooth(),
                    at,
                };
            }
        }
        let whole = match exponent.as_constant() {
            Some(value) if value < 0.0 => Whole::No,
            Some(_) => base.facts().whole.max(exponent.facts().whole),
            None => base.facts().whole.max(exponent.facts().whole).max(Whole::Maybe),
        };
        if let (Some(base), Some(exponent)) = (base.as_constant(), exponent.as_constant()) {
            return Ok(Node::constant(base.powf(exponent), whole, at));
        }
        let has_unknowns = base.ty.has_unknowns() || exponent.ty.has_unknowns();
        let (op, ty) = (
            Op::Power(Box::new([base, exponent])),
            if has_unknowns { Ty::smooth() } else { Ty::number(whole) },
        );
        if is_wide { self.on_values(op, ty, common, at) } else { Ok(Node { op, ty, at }) }
    }

    /// The root of a node as a norm, if it is a written-out sum of squares.
    pub(super) fn norm_of(&self, node: &Node, at: At) -> Result<Option<Node>> {
        let root =
            |squares| self.on_values(Op::Root(squares), Ty::smooth(), self.common([node])?, at);
        super::squares::squares(node).map(root).transpose()
    }
}

/// A product passes on the first kink that it multiplies.
fn product_type(operands: &[Operand], at: At) -> Result<Ty> {
    let negative = operands.iter().fold(false, |negative, operand| {
        operand.factor != Factor::Remainder && negative != operand.value.facts().negative
    });
    let formulas: Vec<&Operand> =
        operands.iter().filter(|operand| operand.value.ty.has_unknowns()).collect();
    if formulas.is_empty() {
        let doubt = |operand: &Operand| match operand.factor == Factor::Over && !operand.rounds_down
        {
            true => Whole::No,
            false => operand.value.facts().whole,
        };
        return Ok(Ty::Number(Facts {
            whole: operands.iter().map(doubt).max().unwrap_or(Whole::Yes),
            negative,
        }));
    }
    let mut kinks = Kinks::default();
    for operand in &formulas {
        match operand.factor {
            Factor::Over => operand.value.kinks().expect_no_worst_case("in a divisor")?,
            _ if kinks.is_smooth() => kinks = operand.value.kinks(),
            _ => operand.value.kinks().expect_no_worst_case("in a product with another kink")?,
        }
    }
    let levels = if kinks.is_smooth() { 0 } else { formulas.len() - 1 };
    Ok(Ty::Formula(kinks.negated_if(negative).deepened(levels, at)?))
}

fn fold_product(product: f64, operand: &Operand) -> Option<f64> {
    let value = operand.value.as_constant()?;
    Some(match operand.factor {
        Factor::Times => product * value,
        Factor::Over if operand.rounds_down => (product / value).floor(),
        Factor::Over => product / value,
        Factor::Remainder => product.rem_euclid(value),
    })
}
