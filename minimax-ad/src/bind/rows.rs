//! Terms and rows.

use super::{Builder, Load, State};
use crate::graph::expr::Expr;
use crate::number::real::Real;
use crate::value::parts::{common_shape, expect_real};
use crate::value::{Scalar, Shape, Value};
use minimax_core::Error;
use minimax_core::support::{Caption, Element, Side};

/// What a family asks of its sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Demand {
    Least,
    AtMost,
    AtLeast,
    Equal,
    /// Two inequalities each, since over an interval there are more equalities than unknowns.
    EqualEverywhere,
}

impl Builder<'_> {
    /// Adds a term or row for each element of the sides, and each part of a complex equality.
    pub fn demand(&self, demand: Demand, sides: &[&Value], text: &str) -> Result<(), Error> {
        let shape = common_shape(sides.iter().copied(), text)?;
        let count = shape.map_or(1, Shape::count);
        self.charge(count as f64, Load::Rows)?;
        let is_complex = matches!(demand, Demand::Equal | Demand::EqualEverywhere)
            && (0..count).any(|k| sides.iter().any(|side| side.element(k).im.is_some()));
        let parts: &[_] = if is_complex { &[Some(0), Some(1)] } else { &[None] };
        for (k, &part) in (0..count).flat_map(|k| parts.iter().map(move |part| (k, part))) {
            let (rank, indices) = match shape {
                Some(Shape::Matrix(_, columns)) => (2, [k / columns, k % columns]),
                line => (usize::from(line.is_some()), [k, 0]),
            };
            let real = |scalar: Scalar| match part {
                None => expect_real(scalar, text),
                Some(part) => Ok([scalar.re, scalar.imaginary_part()][part]),
            };
            let mut exprs = [Expr::constant(0.0); 3];
            for (expr, side) in exprs.iter_mut().zip(sides) {
                *expr = real(side.element(k))?;
            }
            self.demand_one(demand, &exprs[..sides.len()], Element { indices, rank, part })?;
        }
        Ok(())
    }

    fn demand_one(&self, demand: Demand, sides: &[Expr], element: Element) -> Result<(), Error> {
        let mut pairs = sides.windows(2).map(|pair| (pair[0], pair[1]));
        if self.is_tracing() {
            let excesses = pairs.map(|(left, right)| self.symbol_of(left) - self.symbol_of(right));
            self.pieces(&match demand {
                Demand::Least => vec![self.symbol_of(sides[0])],
                Demand::AtMost => excesses.collect(),
                Demand::AtLeast => excesses.map(|excess| -excess).collect(),
                _ => excesses.map(Real::abs).collect(),
            });
            return Ok(());
        }
        {
            let state = &mut *self.state.borrow_mut();
            state.layout.names.push_element(&state.index, element)?;
        }
        match demand {
            Demand::Least => self.add_term(sides[0]),
            Demand::AtMost => pairs.try_for_each(|(left, right)| self.compare(left, right, 1.0)),
            Demand::AtLeast => pairs.try_for_each(|(left, right)| self.compare(left, right, -1.0)),
            Demand::Equal => self.equal(sides[0], sides[1]),
            Demand::EqualEverywhere => {
                [1.0, -1.0].into_iter().try_for_each(|sign| self.compare(sides[0], sides[1], sign))
            }
        }
    }

    /// Starts a written term or row, with the names of its loop variables.
    pub fn family(&self, label: &'static str, loops: &'static [&'static str], is_term: bool) {
        let (state, caption) = (&mut *self.state.borrow_mut(), Caption { label, loops, is_term });
        state.layout.names.open(caption);
        state.declaration = None;
        state.index.clear();
    }

    /// Notes the value of the family's loop variable at this position.
    pub fn turn(&self, position: usize, value: f64) {
        let index = &mut self.state.borrow_mut().index;
        if index.len() <= position {
            index.resize(position + 1, 0.0);
        }
        index[position] = value;
    }

    /// Adds a term to be minimised.
    pub fn term(&self, expr: Expr) -> Result<(), Error> {
        self.row();
        self.add_term(expr)
    }

    fn add_term(&self, expr: Expr) -> Result<(), Error> {
        let state = &mut *self.state.borrow_mut();
        let item = state.layout.names.items as u32 - 1;
        self.expect_finite_expr(expr)?;
        state.kinks.expect_convex(expr)?;
        state.split(expr, Expr::constant(0.0), &mut |state, piece| {
            state.terms.exprs.push(piece);
            state.terms.items.push(item);
        });
        self.binding.limits.check_unknowns(state.start.len() as f64)
    }

    /// Starts a row, which has one comparison or two.
    pub fn row(&self) {
        let state = &mut *self.state.borrow_mut();
        state.layout.names.push(&state.index);
    }

    /// Requires `left <= right` if `sign` is 1, and `left >= right` if it is -1.
    pub fn compare(&self, left: Expr, right: Expr, sign: f64) -> Result<(), Error> {
        let state = &mut *self.state.borrow_mut();
        self.expect_finite_expr(left).and(self.expect_finite_expr(right))?;
        let (difference, side) = state.difference(left, right);
        let (row, side) =
            (difference.times(sign * side.sign), Side { sign: sign * side.sign, ..side });
        state.kinks.expect_convex(row)?;
        state.split(row, Expr::constant(0.0), &mut |state, piece| {
            state.push_inequality(piece, Some(side))
        });
        self.binding.limits.check_unknowns(state.start.len() as f64)
    }

    /// Requires `left == right`.
    pub fn equal(&self, left: Expr, right: Expr) -> Result<(), Error> {
        let state = &mut *self.state.borrow_mut();
        self.expect_finite_expr(left).and(self.expect_finite_expr(right))?;
        let (difference, side) = state.difference(left, right);
        state.push_equality(difference, Some(Side { sign: 1.0, ..side }));
        Ok(())
    }
}

impl State<'_> {
    /// The side with the unknowns less the other. The sign is -1 if that is the right side.
    fn difference(&mut self, left: Expr, right: Expr) -> (Expr, Side) {
        let (formula, other, sign) = if left.is_constant() && !right.is_constant() {
            (right, left, -1.0)
        } else {
            (left, right, 1.0)
        };
        let limit = if other.is_constant() { other.offset } else { 0.0 };
        (self.add(formula, other.times(-1.0)), Side { sign, limit })
    }

    pub(super) fn push_inequality(&mut self, expr: Expr, side: Option<Side>) {
        self.inequalities.push(expr, self.layout.names.items as u32 - 1, side);
    }

    pub(super) fn push_equality(&mut self, expr: Expr, side: Option<Side>) {
        self.equalities.push(expr, self.layout.names.items as u32 - 1, side);
    }
}
