//! The coordinates in which steps are taken. The point itself stays in the user's unknowns.

use crate::linalg::{axpy, dot, dot_abs};
use crate::model::layout::Shape;

/// Powers of two, which change no digit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Units {
    /// A step of 1 changes an unknown by this much.
    pub unknown: Vec<f64>,
    /// The solver's terms are this times the user's.
    pub objective: f64,
    /// The same for each constraint and bound.
    pub constraint: Vec<f64>,
    terms: usize,
}

impl Units {
    pub fn new(shape: Shape) -> Self {
        let constraint = vec![1.0; shape.rows_and_bounds() - shape.terms];
        Self { unknown: vec![1.0; shape.unknowns], objective: 1.0, constraint, terms: shape.terms }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.objective = other.objective;
        self.unknown.copy_from_slice(&other.unknown);
        self.constraint.copy_from_slice(&other.constraint);
    }

    #[inline]
    pub fn factor(&self, row: usize) -> f64 {
        if row < self.terms { self.objective } else { self.constraint[row - self.terms] }
    }

    pub fn scale_rows(&self, values: &mut [f64]) {
        let (terms, constraints) = values.split_at_mut(self.terms);
        if self.objective != 1.0 {
            crate::linalg::scale(self.objective, terms);
        }
        constraints.iter_mut().zip(&self.constraint).for_each(|(value, factor)| *value *= factor);
    }
}

/// The matrix `T` that turns a step `d` into the change `T d` of the unknowns.
#[derive(Debug)]
pub(crate) struct Coordinates {
    /// `T` while it is diagonal: each unknown's unit, or 0 if it is fixed.
    pub diagonal: Vec<f64>,
    /// Those that are fixed, in order.
    pub fixed: Vec<usize>,
    /// `T` and its inverse, row by row, once it is preconditioned; otherwise empty.
    pub basis: Vec<f64>,
    pub inverse: Vec<f64>,
    /// The sum of the magnitudes in each row of `T`, once it is preconditioned.
    pub reaches: Vec<f64>,
}

/// A fixed unknown has the unit 0, and no derivative even where the model's is infinite.
#[inline]
pub(super) fn in_unit(derivative: f64, unit: f64) -> f64 {
    if unit == 0.0 { 0.0 } else { derivative * unit }
}

impl Coordinates {
    #[inline]
    pub fn is_preconditioned(&self) -> bool {
        !self.basis.is_empty()
    }

    pub fn is_fixed(&self, unknown: usize) -> bool {
        self.diagonal[unknown] == 0.0
    }

    fn row(&self, unknown: usize) -> &[f64] {
        &self.basis[unknown * self.diagonal.len()..][..self.diagonal.len()]
    }

    /// The change of one unknown for the step `d`.
    #[inline]
    pub fn change(&self, unknown: usize, d: &[f64]) -> f64 {
        if self.is_preconditioned() {
            dot(self.row(unknown), d)
        } else {
            self.diagonal[unknown] * d[unknown]
        }
    }

    /// The same for all of them.
    #[inline]
    pub fn changes(&self, d: &[f64], out: &mut [f64]) {
        if self.is_preconditioned() {
            return crate::linalg::multiply(&self.basis, d, out);
        }
        out.iter_mut().zip(&self.diagonal).zip(d).for_each(|((out, unit), d)| *out = unit * d);
    }

    /// The same as a new vector.
    pub fn all_changes(&self, d: &[f64]) -> Vec<f64> {
        let mut changes = crate::linalg::zeros(self.diagonal.len());
        self.changes(d, &mut changes);
        changes
    }

    /// The most that each unknown changes for a step of length 1.
    #[inline]
    pub fn reaches(&self) -> &[f64] {
        if self.is_preconditioned() { &self.reaches } else { &self.diagonal }
    }

    /// Adds the slope in one of the user's unknowns to a preconditioned gradient, and its magnitude to
    /// the sizes of what cancels there.
    pub fn add_slope(&self, unknown: usize, slope: f64, gradient: &mut [f64], sizes: &mut [f64]) {
        if slope != 0.0 && !self.is_fixed(unknown) {
            let row = self.row(unknown);
            axpy(slope, row, gradient);
            sizes.iter_mut().zip(row).for_each(|(size, entry)| *size += (slope * entry).abs());
        }
    }

    /// The step that doubles every unknown.
    pub fn doubling(&self, x: &[f64]) -> Vec<f64> {
        let step = |k: usize| match self.diagonal[k] {
            0.0 => 0.0,
            _ if self.is_preconditioned() => dot(&self.inverse[k * x.len()..], x),
            unit => x[k] / unit,
        };
        (0..x.len()).map(step).collect()
    }

    /// The length, in each coordinate, of a step that changes every unknown by its own size.
    pub fn sizes(&self, x: &[f64]) -> Vec<f64> {
        let size = |k: usize| match self.diagonal[k] {
            0.0 => 0.0,
            _ if self.is_preconditioned() => dot_abs(&self.inverse[k * x.len()..], x),
            unit => x[k].abs() / unit,
        };
        (0..x.len()).map(size).collect()
    }
}
