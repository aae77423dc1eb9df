//! The rows as cones, linearised in the user's unknowns and the level, and their normal equations.

use super::matrix::Matrix;
use super::scaling::{Cone, Scaling, Squares};
use super::second_order::SecondOrder;
use crate::iterate::Iterate;
use crate::linalg::blocked::{combine_rows, multiply_rows};
use crate::linalg::{axpy, cholesky, dot, max_abs, solve_lower, solve_lower_transposed, zeros};
use crate::model::cones::Entries;
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use std::ops::Range;

/// The share added to the diagonal, so that rounding leaves no pivot below 0.
const GUARD: f64 = 64.0 * f64::EPSILON;

#[derive(Default)]
pub(super) struct System {
    /// Each cone's entries. Along its axis it has the room that its row has without its kink.
    pub values: Vec<f64>,
    /// Their gradients. Most heads have none but in the level, and take no room.
    normals: Vec<f64>,
    normal_of: Vec<Option<usize>>,
    /// The first cones are the terms', and have the level along their axes.
    terms: usize,
    /// The gradients of the equalities and the fixed unknowns, each with its value.
    equalities: Vec<(Vec<f64>, f64)>,
    fixed: Vec<usize>,
    width: usize,
    /// The lower triangle of the smooth rows' weighted Hessians, if any are curved.
    curvature: Vec<f64>,
    /// The factor of the normal equations, the equalities under it, and the factor of their products.
    factor: Squares,
    reduced: Vec<Vec<f64>>,
    schur: Vec<f64>,
}

impl System {
    /// Reads the rows at the iterate, with a cone for each one-sided one. If they are linear, the gradients
    /// and the cones are read only once.
    pub fn read(
        &mut self,
        at: &mut Iterate,
        level: f64,
        is_linear: bool,
        scaling: &mut Scaling,
    ) -> Option<()> {
        let (shape, n, mut entries) = (at.shape, at.shape.unknowns, Entries::default());
        let has_normals = is_linear && !self.normal_of.is_empty();
        (self.width, self.terms) = (n + 1, shape.terms);
        self.values.clear();
        if !has_normals {
            self.normal_of.clear();
            self.normals.clear();
            scaling.cones.clear();
            scaling.axis.clear();
        }
        for row in shape.one_sided() {
            entries.clear((!has_normals).then_some(n), (at.task.limits.memory / 32) as usize);
            if shape.is_bound(row) {
                let (j, side) = at.bound(row);
                let bound = if side > 0.0 { at.task.upper[j] } else { at.task.lower[j] };
                entries.push(side * (bound - at.point.x[j]), |out| out.add(j, -side));
            } else if at.task.omitted.has_row(row) {
                entries.push(-at.point.values[row], |_| {});
            } else {
                at.task.functions.cones()?.split(row, &mut entries);
            }
            let (first, count) = (self.values.len(), entries.values.len());
            let period = if entries.is_matrix { count.isqrt() + 1 } else { count };
            let axis = (0..count).map(|k| f64::from(k.is_multiple_of(period)));
            let level = if shape.is_term(row) { level } else { 0.0 };
            self.values.extend(
                entries.values.iter().zip(axis.clone()).map(|(value, axis)| value + level * axis),
            );
            if has_normals {
                continue;
            }
            let cone = |algebra| Cone { entries: first..first + count, algebra };
            scaling.cones.push(if entries.is_matrix { cone(&Matrix) } else { cone(&SecondOrder) });
            scaling.axis.extend(axis);
            for (k, normal) in entries.gradients.chunks_exact(n).enumerate() {
                let is_kept = (k > 0 && !entries.is_matrix) || max_abs(normal) > 0.0;
                self.normal_of.push(is_kept.then_some(self.normals.len() / n));
                self.normals.extend_from_slice(if is_kept { normal } else { &[] });
            }
            let is_whole = entries.gradients.len() == count * n;
            (is_whole && self.normals.len() as u64 <= at.task.limits.memory / 32).then_some(())?;
        }
        self.equalities.clear();
        for row in shape.equality_rows().filter(|&row| !at.task.omitted.has_row(row)) {
            let mut normal = zeros(n + 1);
            at.task.functions.gradient(&at.point.x, row, &mut Gradient::dense(&mut normal[..n]));
            self.equalities.push((normal, at.point.values[row] / at.units.factor(row)));
        }
        let axis = |j: usize| ((0..=n).map(|k| f64::from(k == j)).collect(), 0.0);
        self.equalities.extend(at.coordinates.fixed.iter().copied().map(axis));
        self.fixed.clone_from(&at.coordinates.fixed);
        Some(())
    }

    /// The curvature of a length's parts is left out: beside that of the length it is small.
    pub fn read_curvature(&mut self, at: &mut Iterate, cones: &[Cone], y: &[f64]) {
        let mut weights = zeros(at.shape.rows());
        for (row, cone) in cones.iter().enumerate().take(at.shape.first_equality()) {
            weights[row] = if cone.entries.len() == 1 && !at.is_linear(row) {
                y[cone.entries.start]
            } else {
                0.0
            };
        }
        if max_abs(&weights) > 0.0 {
            let mut curvature = Curvature::new_dense(at.shape.unknowns);
            at.task.functions.hessian(&at.point.x, &weights, &mut curvature);
            self.curvature = curvature.dense;
        }
    }

    fn normal(&self, entry: usize) -> &[f64] {
        let n = self.width - 1;
        self.normal_of[entry].map_or(&[], |row| &self.normals[row * n..][..n])
    }

    /// The length of a cone's steepest entry, with each unknown in its unit.
    pub fn steepness(&self, cone: Range<usize>, units: &[f64]) -> f64 {
        let square = |entry: usize| {
            self.normal(entry).iter().zip(units).map(|(slope, unit)| (slope * unit).powi(2)).sum()
        };
        cone.map(square).fold(0.0, f64::max).sqrt()
    }

    /// Factorises `Bᵀ W⁻¹ W⁻ᵀ B`, for the gradients `B`.
    pub fn factorise(&mut self, scaling: &Scaling) -> Option<()> {
        let (width, n) = (self.width, self.width - 1);
        let (mut squares, mut normals) = (std::mem::take(&mut self.factor), Vec::new());
        squares.width = width;
        squares.sum.clear();
        squares.sum.resize(width * width, 0.0);
        for (row, own) in squares.sum.chunks_exact_mut(width).zip(self.curvature.chunks_exact(n)) {
            row[..n].copy_from_slice(own);
        }
        for (k, (cone, w)) in scaling.iter().enumerate() {
            normals.clear();
            normals.extend(cone.entries.clone().map(|entry| self.normal(entry)));
            cone.algebra.add_squares(w, &normals, f64::from(k < self.terms), &mut squares);
        }
        squares.flush();
        squares.sum.iter_mut().step_by(width + 1).for_each(|entry| *entry *= 1.0 + GUARD);
        // Curvature in a fixed unknown changes no step, and the matrix may be singular without it.
        for &j in &self.fixed {
            let entry = &mut squares.sum[j * (width + 1)];
            *entry += if *entry > 0.0 { *entry } else { 1.0 };
        }
        self.factor = squares;
        cholesky(&mut self.factor.sum, width, |_, pivot| pivot.is_finite()).then_some(())?;
        self.reduced = self.equalities.iter().map(|equality| equality.0.clone()).collect();
        self.reduced.iter_mut().for_each(|normal| solve_lower(&self.factor.sum, width, normal));
        let products = |a: &Vec<f64>| self.reduced.iter().map(|b| dot(a, b)).collect::<Vec<_>>();
        self.schur = self.reduced.iter().flat_map(products).collect();
        cholesky(&mut self.schur, self.reduced.len(), |_, pivot| pivot.is_finite()).then_some(())
    }

    /// What the equalities' values cost at these prices.
    pub fn breach(&self, prices: &[f64]) -> f64 {
        self.equalities.iter().zip(prices).map(|(equality, price)| equality.1 * price).sum()
    }

    /// The step that mends the share `cost` of the equalities, and answers the force `Bᵀ y` less `cost` on
    /// the level. With it come the changes of the entries, and the equalities' multipliers.
    pub fn solve(&self, scaling: &Scaling, y: &[f64], cost: f64) -> [Vec<f64>; 3] {
        let (width, n, count) = (self.width, self.width - 1, self.equalities.len());
        let (mut step, mut weights) = (zeros(width), zeros(self.normals.len() / n));
        self.normal_of
            .iter()
            .zip(y)
            .for_each(|(row, &y)| row.iter().for_each(|&row| weights[row] = y));
        combine_rows(&self.normals, &weights, &mut step[..n]);
        let on_level = &scaling.axis[..scaling.cones[self.terms - 1].entries.end];
        step[n] = dot(on_level, y) - cost;
        solve_lower(&self.factor.sum, width, &mut step);
        let breach =
            |(reduced, equality): (&Vec<f64>, &(_, f64))| dot(reduced, &step) + cost * equality.1;
        let mut prices: Vec<f64> = self.reduced.iter().zip(&self.equalities).map(breach).collect();
        solve_lower(&self.schur, count, &mut prices);
        solve_lower_transposed(&self.schur, count, &mut prices);
        self.reduced
            .iter()
            .zip(&prices)
            .for_each(|(reduced, price)| axpy(-price, reduced, &mut step));
        solve_lower_transposed(&self.factor.sum, width, &mut step);
        multiply_rows(&self.normals, &step[..n], &mut weights);
        let mut changes: Vec<f64> =
            self.normal_of.iter().map(|row| row.map_or(0.0, |row| weights[row])).collect();
        axpy(step[n], on_level, &mut changes);
        [step, changes, prices]
    }
}
