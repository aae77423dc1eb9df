//! The QP's input, and how it can fail.

use crate::linalg::dot;

/// The relative error that a run of pivots leaves in a step.
pub(super) const PIVOT_ROUNDING: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Term,
    AtMost,
    Equal,
}

/// The linear function `value + sign * gradientᵀd`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub kind: Kind,
    /// Which of the data's gradients it has.
    pub slot: usize,
    pub sign: f64,
    pub value: f64,
    /// The gradient's 1-norm.
    pub size: f64,
    /// The rounding error to expect in `value`.
    pub noise: f64,
    /// The same for the gradient.
    pub slope_noise: f64,
}

impl Row {
    /// A violation below this is rounding, at a step of this length.
    #[inline]
    pub fn allowance(&self, step: f64) -> f64 {
        self.noise + PIVOT_ROUNDING * (self.value.abs() + self.size * step)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Data<'a> {
    pub gradients: &'a [f64],
    pub rows: &'a [Row],
    pub unknowns: usize,
    /// The most by which any unknown may change.
    pub radius: f64,
}

impl Data<'_> {
    #[inline]
    pub(super) fn gradient(&self, row: &Row) -> &[f64] {
        &self.gradients[row.slot * self.unknowns..][..self.unknowns]
    }

    #[inline]
    pub(super) fn at(&self, row: &Row, d: &[f64]) -> f64 {
        row.value + row.sign * dot(self.gradient(row), d)
    }
}

/// Something that can be active. The sign is the direction in which it is a limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Member {
    Row(usize, f64),
    /// A face of the box.
    Face(usize, f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Inconsistent,
    /// Rounding has defeated the pivoting.
    Breakdown,
    OutOfTime,
}
