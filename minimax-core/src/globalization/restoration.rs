//! Restoration. The least violation is itself a minimax problem, so it is solved and judged like
//! any other, and `Infeasible` is as well founded as `Ok`.

use crate::model::curvature::Curvature;
use crate::model::derivatives::{Gradient, SparseGradient};
use crate::model::functions::Functions;
use crate::model::layout::Shape;

/// The weighted excess of some constraints as terms, and last a constant that bounds them below.
pub(crate) struct Violations<'a> {
    functions: &'a mut dyn Functions,
    /// Each term's row and factor. An equality has two.
    pub pieces: Vec<(usize, f64)>,
    floor: f64,
    rows: Vec<f64>,
    scratch: SparseGradient,
}

impl<'a> Violations<'a> {
    /// `weights` has the rows to take, each with its factor.
    pub fn new(
        functions: &'a mut dyn Functions,
        shape: Shape,
        weights: &[(usize, f64)],
        floor: f64,
    ) -> Self {
        let equalities = weights.iter().filter(|weight| shape.is_equality(weight.0));
        let pieces = weights
            .iter()
            .copied()
            .chain(equalities.map(|&(row, factor)| (row, -factor)))
            .collect();
        let (rows, scratch) = (vec![0.0; shape.rows()], SparseGradient::new(shape.unknowns));
        Self { functions, pieces, floor, rows, scratch }
    }

    fn gather(&self, last: f64, out: &mut [f64]) {
        out.fill(last);
        out.iter_mut()
            .zip(&self.pieces)
            .for_each(|(out, &(row, factor))| *out = factor * self.rows[row]);
    }
}

impl Functions for Violations<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.functions.values(x, &mut self.rows);
        self.gather(self.floor, out);
    }

    fn gradient(&mut self, x: &[f64], piece: usize, out: &mut Gradient) {
        if let Some(&(row, factor)) = self.pieces.get(piece) {
            self.functions.gradient(x, row, &mut self.scratch.collector());
            self.scratch.drain(|j, value| out.add(j as usize, factor * value));
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        self.rows.fill(0.0);
        self.pieces
            .iter()
            .zip(weights)
            .for_each(|(&(row, factor), weight)| self.rows[row] += factor * weight);
        self.functions.hessian(x, &self.rows, out)
    }

    fn is_linear(&self, piece: usize) -> bool {
        self.pieces.get(piece).is_none_or(|&(row, _)| self.functions.is_linear(row))
    }

    fn prepare(&mut self, x: &[f64]) {
        self.functions.prepare(x);
    }

    fn slopes(&mut self, direction: &[f64], out: &mut [f64]) -> bool {
        let known = self.functions.slopes(direction, &mut self.rows);
        self.gather(0.0, out);
        known
    }
}
