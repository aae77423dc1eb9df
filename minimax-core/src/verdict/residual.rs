//! What the multipliers leave of the gradient, and how much of that may be rounding.

use crate::iterate::{Iterate, SLOPE_ROUNDING};
use crate::linalg::{axpy, dot, dot_abs, max_abs, scale, zeros};
use crate::subproblem::ActiveSet;
use nalgebra::{DMatrixView, DVector};

/// A further sample of the noise is unlikely to be this many times the largest of a few.
pub(super) const NOISE_MARGIN: f64 = 4.0;

/// A gradient of the local model's Lagrangian, with the rounding error of each component.
#[derive(Clone)]
pub(super) struct Residual {
    pub slopes: Vec<f64>,
    pub errors: Vec<f64>,
    /// Samples of the error of the whole, if they were measured.
    pub noise: Vec<Vec<f64>>,
}

impl Residual {
    /// At the iterate, in its coordinates.
    pub fn new(at: &mut Iterate) -> Self {
        let mut residual = Self {
            slopes: zeros(at.shape.unknowns),
            errors: at.slope_rounding(),
            noise: at.slope_noise.clone(),
        };
        at.lagrangian_gradient(&mut residual.slopes);
        residual
    }

    pub fn is_rounding(&self) -> bool {
        self.slopes.iter().zip(&self.errors).all(|(slope, error)| slope.abs() <= *error)
    }

    pub fn in_user_unknowns(at: &mut Iterate) -> Self {
        let n = at.shape.unknowns;
        let (mut slopes, mut errors) = (zeros(n), zeros(n));
        for (row, y) in at.y.clone().iter() {
            let weight = y * at.units.factor(row);
            let mut add = |j: usize, slope: f64| {
                slopes[j] += weight * slope;
                errors[j] += SLOPE_ROUNDING * (weight * slope).abs();
            };
            match at.shape.is_bound(row) {
                true => add(at.bound(row).0, at.bound(row).1),
                false => at.for_each_user_slope(row, add),
            }
        }
        Self { slopes, errors, noise: Vec::new() }
    }

    /// The slope along a direction, and its rounding error.
    pub fn measure(&self, vector: &[f64]) -> [f64; 2] {
        [dot(vector, &self.slopes), dot_abs(vector, &self.errors).max(self.noise_along(vector))]
    }

    pub fn noise_along(&self, vector: &[f64]) -> f64 {
        NOISE_MARGIN
            * self.noise.iter().fold(0.0, |most: f64, sample| most.max(dot(vector, sample).abs()))
    }

    /// Makes directions orthogonal in the metric of the errors, so that a coordinate with a large
    /// error cannot excuse the slope of the others.
    pub fn separate(&self, vectors: &mut [Vec<f64>]) {
        let most = max_abs(&self.errors).max(f64::MIN_POSITIVE);
        let weights: Vec<f64> = self
            .errors
            .iter()
            .map(|error| (error / most).max(f64::EPSILON.sqrt()).powi(2))
            .collect();
        // Each finished direction times the weights, over its squared length.
        let mut measures: Vec<Vec<f64>> = Vec::with_capacity(vectors.len());
        for k in 0..vectors.len() {
            let (done, [vector, ..]) = vectors.split_at_mut(k) else { break };
            for (earlier, measure) in (0..2).flat_map(|_| done.iter().zip(&measures)) {
                axpy(-dot(measure, vector), earlier, vector);
            }
            let mut measure: Vec<f64> = vector.iter().zip(&weights).map(|(v, w)| v * w).collect();
            scale(dot(&measure, vector).recip(), &mut measure);
            measures.push(measure);
        }
    }

    /// Moves to the end of a step.
    pub fn advance(&mut self, at: &Iterate, mut step: Vec<f64>) {
        at.hessian.matrix.multiply(|entry| entry, &step, &mut self.slopes);
        step.iter_mut().for_each(|entry| *entry = SLOPE_ROUNDING * entry.abs());
        at.hessian.matrix.multiply(f64::abs, &step, &mut self.errors);
    }

    /// Cancels the part across the active rows, and returns the change in their multipliers.
    pub fn cancel(&mut self, at: &mut Iterate, set: &mut ActiveSet) -> DVector<f64> {
        let (n, count) = (self.slopes.len(), set.rows.len());
        if self.is_rounding() || count == 0 {
            return DVector::zeros(count);
        }
        let (normals, triangle) = set.factors(at);
        let mut changes =
            -set.across().tr_mul(&DMatrixView::from_slice(&self.slopes, n, 1)).column(0);
        triangle.solve_upper_triangular_mut(&mut changes);
        for (normal, change) in normals.as_slice().chunks_exact(n).zip(&changes) {
            axpy(*change, normal, &mut self.slopes);
            self.errors
                .iter_mut()
                .zip(normal)
                .for_each(|(error, entry)| *error += SLOPE_ROUNDING * (change * entry).abs());
        }
        changes
    }
}

/// A slope less its rounding error.
pub(super) fn net([slope, error]: [f64; 2]) -> f64 {
    (slope.abs() - error).max(0.0).copysign(slope)
}
