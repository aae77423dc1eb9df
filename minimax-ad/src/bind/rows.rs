//! Terms and rows.

use super::{Builder, State};
use crate::Expr;
use minimax_core::Error;
use minimax_core::support::{Caption, Side};

impl Builder<'_> {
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
        let state = &mut *self.state.borrow_mut();
        let item = state.layout.names.push(&state.index) as u32;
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
        state.equalities.exprs.push(difference);
        state.equalities.items.push(state.layout.names.items as u32 - 1);
        state.equalities.sides.push(Some(Side { sign: 1.0, ..side }));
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
        self.inequalities.exprs.push(expr);
        self.inequalities.items.push(self.layout.names.items as u32 - 1);
        self.inequalities.sides.push(side);
    }
}
