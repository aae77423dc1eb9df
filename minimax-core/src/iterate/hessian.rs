//! The Hessian of the Lagrangian in the coordinates of the steps, and how far it can be trusted.

use super::coordinates::in_unit;
use super::jacobian::LARGEST_DERIVATIVE;
use super::{Halt, Iterate, Multipliers, SLOPE_ROUNDING, Task, VALUE_ROUNDING};
use crate::limits::Limits;
use crate::linalg::{axpy, max_abs, zeros};
use crate::model::curvature::Curvature;
use crate::model::layout::Shape;
use nalgebra::DMatrix;

/// A Hessian that a change of basis leaves less accurate than this is measured by differences.
const USABLE: f64 = 1e-3;
/// The range of their step: about the root of `ε`, up to a whole unit.
const STEPS: (f64, f64) = (1e-7, 1.0);
const SHORTENING: f64 = 8.0;

#[derive(Debug)]
pub(crate) struct LagrangianHessian {
    pub matrix: Curvature,
    /// Whether some entry was not finite and is stored as zero.
    pub is_singular: bool,
    /// The relative error of every entry, and a further error for each coordinate, if any.
    accuracy: f64,
    errors: Vec<f64>,
    weights: Multipliers,
}

impl LagrangianHessian {
    pub(super) fn new(shape: Shape, dense: bool, limits: &Limits) -> Self {
        let mut matrix = match dense {
            true => Curvature::new_dense(shape.unknowns),
            false => Curvature::new_sparse(shape.unknowns, (limits.memory / 128) as usize),
        };
        matrix.keeps_squares = true;
        let weights = Multipliers::new(Shape { bounds: 0, ..shape });
        Self { matrix, is_singular: false, accuracy: 0.0, errors: Vec::new(), weights }
    }

    /// Numbers `m` such that entry `(i, j)` is at most `m[i] m[j]`. For a definite matrix they are
    /// the roots of the diagonal.
    pub fn magnitudes(&self, n: usize) -> Vec<f64> {
        let (mut diagonal, mut most) = (vec![0.0f64; n], vec![0.0f64; n]);
        self.matrix.for_each(|i, j, value| diagonal[i] += if i == j { value.abs() } else { 0.0 });
        self.matrix.for_each(|i, j, value| {
            let value = value.abs();
            for (to, other) in [(i, j), (j, i)].into_iter().filter(|_| value > 0.0) {
                most[to] = most[to].max(value * (value / diagonal[other].max(value)));
            }
        });
        self.matrix.for_each_in_squares(|j, value| diagonal[j] += value.abs());
        most.iter_mut()
            .zip(diagonal)
            .for_each(|(most, diagonal)| *most = most.max(diagonal).sqrt());
        most
    }

    /// Numbers `e` such that the curvature along `v` is in error by at most `(Σ e |v|)²`.
    pub fn rounding(&self, n: usize) -> Vec<f64> {
        let mut errors = self.magnitudes(n);
        for (j, error) in errors.iter_mut().enumerate() {
            *error = *error * self.accuracy.sqrt() + self.errors.get(j).unwrap_or(&0.0);
        }
        errors
    }

    /// Differences give each entry twice: as the change of slope `i` over step `k`, and the reverse. Their
    /// errors multiply to those of the two diagonal entries, so the better one is within `e[i] e[k]`.
    fn take_better_halves(&mut self, columns: &[(f64, Vec<f64>)]) {
        let n = columns.len();
        let mut noise: Vec<f64> = (0..n).map(|k| self.errors[k].powi(2) * columns[k].0).collect();
        let pairs = || (0..n).flat_map(|k| (0..=k).map(move |i| (i, k)));
        let by_doubt = |noise: &[f64], (i, k): (usize, usize)| {
            if noise[i] * columns[i].0 < noise[k] * columns[k].0 { (i, k) } else { (k, i) }
        };
        for (i, k) in pairs() {
            let (better, worse) = by_doubt(&noise, (i, k));
            let asymmetry = (columns[k].1[i] - columns[i].1[k]).abs();
            noise[worse] = noise[worse].max(asymmetry * columns[better].0);
        }
        for (i, k) in pairs() {
            let (better, worse) = by_doubt(&noise, (i, k));
            self.matrix.add(k, i, columns[worse].1[better]);
        }
        self.errors = (0..n).map(|k| (noise[k] / columns[k].0).sqrt()).collect();
    }

    /// Turns what was given in the user's unknowns, and adds what was already turned.
    fn rebase(&mut self, basis: &[f64], n: usize) {
        let (transposed, given) = (DMatrix::from_column_slice(n, n, basis), self.rounding(n));
        self.errors = (transposed.abs() * DMatrix::from_vec(n, 1, given)).data.into();
        let turned = &transposed
            * DMatrix::from_column_slice(n, n, &self.matrix.dense)
            * transposed.transpose();
        let rebased = self.matrix.rebased.take().expect("it is set with the basis");
        self.matrix.finish(|i, j, _| turned[(i, j)] + rebased.sum[i * n + j]);
        self.matrix.rebased = Some(rebased);
    }
}

impl Iterate<'_> {
    /// Sets `hessian` to that of the Lagrangian with the multipliers `y`.
    pub fn evaluate_hessian(&mut self) -> Result<(), Halt> {
        self.weigh_by_multipliers();
        self.evaluate_weighted_hessian()
    }

    fn weigh_by_multipliers(&mut self) {
        for (row, y) in self.y.iter().filter(|&(row, _)| !self.shape.is_bound(row)) {
            self.hessian.weights.set(row, y * self.units.factor(row));
        }
    }

    /// How the Lagrangian's gradient at each of some points differs from that at the site.
    pub(super) fn gradient_changes(&mut self, points: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.weigh_by_multipliers();
        let here = self.weighted_gradient(&self.site.clone());
        let mut changes: Vec<_> = points.iter().map(|x| self.weighted_gradient(x)).collect();
        changes.iter_mut().for_each(|change| axpy(-1.0, &here, change));
        self.hessian.weights.clear();
        self.reclaim_functions();
        changes
    }

    /// Sets `hessian` to the sum of these rows' over `count`. Unequal weights keep the two sides of
    /// an `abs` from cancelling.
    pub(super) fn evaluate_mean_hessian(
        &mut self,
        rows: impl Iterator<Item = usize>,
        count: usize,
    ) -> Result<(), Halt> {
        self.weigh_for_mean(rows, count);
        self.evaluate_weighted_hessian()
    }

    /// How the gradient of the same mean changes from the point to `far`.
    pub(super) fn mean_gradient_change(&mut self, rows: &[usize], far: &[f64]) -> Vec<f64> {
        self.weigh_for_mean(rows.iter().copied(), rows.len());
        let mut change = self.weighted_gradient(far);
        crate::linalg::axpy(-1.0, &self.weighted_gradient(&self.site.clone()), &mut change);
        self.hessian.weights.clear();
        change
    }

    fn weigh_for_mean(&mut self, rows: impl Iterator<Item = usize>, count: usize) {
        for (k, row) in rows.enumerate() {
            self.hessian
                .weights
                .set(row, [0.4, 1.6][k % 2] / count as f64 * self.units.factor(row));
        }
    }

    fn evaluate_weighted_hessian(&mut self) -> Result<(), Halt> {
        let Self { hessian, coordinates, .. } = self;
        let n = self.shape.unknowns;
        self.counts.hessians += 1;
        hessian.matrix.clear();
        hessian.errors.clear();
        (hessian.accuracy, hessian.is_singular) = (SLOPE_ROUNDING, false);
        let mut given = self.trusts_hessian
            && self.task.functions.hessian(
                &self.site,
                &hessian.weights.values,
                &mut hessian.matrix,
            );
        hessian.matrix.gather();
        if given && coordinates.is_preconditioned() {
            let free = |j: usize| f64::from(!coordinates.is_fixed(j));
            hessian.keep_finite(|i, j, value| in_unit(value, free(i) * free(j)));
            hessian.rebase(&coordinates.basis, n);
            given = max_abs(&hessian.errors).powi(2) <= USABLE * clear_curvature(hessian, n);
        }
        if !given {
            self.difference_gradients();
        }
        let Self { hessian, coordinates, .. } = self;
        hessian.weights.clear();
        match &coordinates.diagonal {
            units if given && !coordinates.is_preconditioned() => {
                hessian.keep_finite(|i, j, value| in_unit(in_unit(value, units[i]), units[j]));
                let change = |j: usize, value: f64| in_unit(value, units[j]);
                hessian.is_singular |= hessian.matrix.squares.rescale(change, LARGEST_DERIVATIVE);
            }
            _ => hessian.keep_finite(|_, _, value| value),
        }
        match (hessian.matrix.stray, hessian.matrix.overflowed) {
            (Some(index), _) => Err(Halt::StrayIndex(index)),
            (_, true) => Err(Halt::TooLarge("the Hessian")),
            _ => self.check_faults(),
        }
    }

    /// The Hessian by differences of gradients along each coordinate, within the bounds.
    fn difference_gradients(&mut self) {
        let n = self.shape.unknowns;
        // A step must be long beside the rounding of the unknowns.
        let blur = VALUE_ROUNDING * max_abs(&self.coordinates.sizes(&self.site));
        let first = if self.coordinates.is_preconditioned() {
            SHORTENING * blur.cbrt()
        } else {
            blur.sqrt()
        };
        let first = first.clamp(STEPS.0, STEPS.1).max(blur);
        let here = self.weighted_gradient(&self.site.clone());
        self.hessian.matrix.clear();
        self.hessian.errors = zeros(n);
        let mut columns = Vec::new();
        for k in 0..n {
            let (mut step, mut column) = (first, self.difference(k, first, &here));
            // The length of a preconditioned coordinate is a guess, so the step is sought at which two
            // differences agree best, and what is left between them is the error.
            let mut error = if self.coordinates.is_preconditioned() { f64::INFINITY } else { 0.0 };
            while error > USABLE * column[k].abs() && step > blur.max(f64::MIN_POSITIVE.sqrt()) {
                let shorter = self.difference(k, step / SHORTENING, &here);
                let disagreement = (shorter[k] - column[k]).abs();
                if disagreement >= error {
                    break;
                }
                (step, column, error) = (step / SHORTENING, shorter, disagreement);
            }
            self.hessian.errors[k] = if error.is_finite() { error } else { column[k].abs() }.sqrt();
            if self.coordinates.is_preconditioned() {
                columns.push((step, column));
                continue;
            }
            (k..n)
                .filter(|&i| column[i] != 0.0)
                .for_each(|i| self.hessian.matrix.add(i, k, column[i]));
        }
        if self.coordinates.is_preconditioned() {
            self.hessian.take_better_halves(&columns);
        }
        self.task.functions.prepare(&self.site);
        self.hessian.accuracy = blur.sqrt().clamp(STEPS.0, USABLE) / n as f64;
    }

    /// The change from the gradient `here` for each unit of a step along one coordinate.
    fn difference(&mut self, k: usize, step: f64, here: &[f64]) -> Vec<f64> {
        let (Task { lower, upper, .. }, mut x) = (&self.task, zeros(here.len()));
        x[k] = 1.0;
        let change = self.coordinates.all_changes(&x);
        let [ahead, behind] = [1.0, -1.0].map(|sign| self.room(&change, sign).min(step));
        let step = if ahead >= behind { ahead } else { -behind };
        if step == 0.0 || self.coordinates.is_fixed(k) || self.task.deadline.has_passed() {
            return zeros(here.len());
        }
        (0..x.len())
            .for_each(|j| x[j] = (self.site[j] + step * change[j]).clamp(lower[j], upper[j]));
        self.weighted_gradient(&x)
            .iter()
            .zip(here)
            .map(|(there, here)| (there - here) / step)
            .collect()
    }

    /// How many times `sign * change` can be added to the site within the bounds.
    fn room(&self, change: &[f64], sign: f64) -> f64 {
        let room = |j: usize| {
            let limit =
                if sign * change[j] > 0.0 { self.task.upper[j] } else { self.task.lower[j] };
            ((limit - self.site[j]) / change[j]).abs()
        };
        (0..change.len()).filter(|&j| change[j] != 0.0).map(room).fold(f64::INFINITY, f64::min)
    }

    /// The gradient at `x` of the rows weighted as for the Hessian.
    fn weighted_gradient(&mut self, x: &[f64]) -> Vec<f64> {
        let [mut sum, mut part, mut out] = std::array::from_fn(|_| zeros(x.len()));
        let scratch = &mut self.jacobian.scratch;
        self.counts.gradients += 1;
        self.task.functions.prepare(x);
        for (row, weight) in self.hessian.weights.iter() {
            self.task.functions.gradient(x, row, &mut scratch.collector());
            scratch.drain(|j, slope| sum[j as usize] += weight * slope);
        }
        for (j, &slope) in sum.iter().enumerate() {
            match self.coordinates.is_preconditioned() {
                true => self.coordinates.add_slope(j, slope, &mut out, &mut part),
                false => out[j] = in_unit(slope, self.coordinates.diagonal[j]),
            }
        }
        out
    }
}

impl LagrangianHessian {
    fn keep_finite(&mut self, change: impl Fn(usize, usize, f64) -> f64) {
        self.matrix.finish(|i, j, value| {
            let value = change(i, j, value);
            let defined = value.abs() < LARGEST_DERIVATIVE;
            self.is_singular |= !defined;
            if defined { value } else { 0.0 }
        });
    }
}

/// The largest curvature that is clear of its own error.
fn clear_curvature(hessian: &LagrangianHessian, n: usize) -> f64 {
    let clear = |j: usize| hessian.matrix.dense[j * (n + 1)].abs() - hessian.errors[j].powi(2);
    (0..n).map(clear).fold(0.0, f64::max)
}
