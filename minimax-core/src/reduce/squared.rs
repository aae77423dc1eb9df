//! A model with its norms squared, which has the same optima. A barrier on a norm has no bounded
//! curvature near 0, and one on its square is as tame as a barrier on a linear row.

use crate::model::curvature::Curvature;
use crate::model::derivatives::{Gradient, SparseGradient};
use crate::model::functions::Functions;
use crate::model::layout::Shape;

pub(crate) struct Squared<'a> {
    functions: &'a mut dyn Functions,
    /// For each row that is squared: what is added to its norm.
    offsets: Vec<Option<f64>>,
    /// The rows at the prepared point, before they are squared.
    values: Vec<f64>,
    scratch: SparseGradient,
    entries: Vec<(u32, f64)>,
}

/// `norm |norm|` keeps the order of any terms, whatever their signs.
fn square(norm: f64) -> f64 {
    norm * norm.abs()
}

impl<'a> Squared<'a> {
    /// The terms are squared all or none, and only if a third of them are norms.
    pub fn new(functions: &'a mut dyn Functions, shape: Shape) -> Self {
        let cones = functions.cones();
        let norm_offset = |row: usize| cones.as_ref()?.norm_offset(row);
        let has_terms = 3 * (0..shape.terms).filter(|&row| norm_offset(row) == Some(0.0)).count()
            >= shape.terms;
        let offset = |row: usize| match shape.is_term(row) {
            true => has_terms.then_some(0.0),
            false => norm_offset(row).filter(|&offset| offset < 0.0 && !shape.is_equality(row)),
        };
        let offsets = (0..shape.rows()).map(offset).collect();
        let (values, scratch) = (vec![0.0; shape.rows()], SparseGradient::new(shape.unknowns));
        Self { functions, offsets, values, scratch, entries: Vec::new() }
    }

    pub fn has_terms(&self) -> bool {
        self.offsets[0].is_some()
    }

    /// Turns multipliers at `x` into the model's own.
    pub fn invert(&mut self, x: &[f64], shape: Shape, multipliers: &mut Vec<(usize, f64)>) {
        self.prepare(x);
        multipliers.iter_mut().for_each(|(row, y)| *y *= self.rate(*row));
        let total: f64 =
            multipliers.iter().filter(|entry| shape.is_term(entry.0)).map(|entry| entry.1).sum();
        multipliers.iter_mut().for_each(|entry| entry.1 /= total);
        multipliers.retain(|entry| entry.1.is_finite());
    }

    /// The derivative of a row here in the row of the model, at the prepared point.
    fn rate(&self, row: usize) -> f64 {
        self.offsets[row].map_or(1.0, |offset| 2.0 * (self.values[row] - offset).abs())
    }
}

impl Functions for Squared<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.functions.values(x, out);
        for (out, offset) in out.iter_mut().zip(&self.offsets) {
            *out = offset.map_or(*out, |offset| square(*out - offset) + square(offset));
        }
    }

    fn prepare(&mut self, x: &[f64]) {
        self.functions.values(x, &mut self.values);
        self.functions.prepare(x);
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        let rate = self.rate(row);
        out.scaled(rate, |out| self.functions.gradient(x, row, out));
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        for (row, &weight) in weights.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let Some(offset) = self.offsets[row] else { continue };
            self.functions.gradient(x, row, &mut self.scratch.collector());
            self.entries.clear();
            self.scratch.drain_into(&mut self.entries);
            out.add_square(2f64.copysign(self.values[row] - offset) * weight, &self.entries);
        }
        let weights: Vec<f64> =
            (0..weights.len()).map(|row| weights[row] * self.rate(row)).collect();
        self.functions.hessian(x, &weights, out)
    }

    fn is_linear(&self, row: usize) -> bool {
        self.offsets[row].is_none() && self.functions.is_linear(row)
    }
}
