//! The rows as cones, linearised in the user's unknowns and the level, and their normal equations.

use super::scaling::Scaling;
use crate::iterate::Iterate;
use crate::linalg::blocked::{add_squares, combine_rows, multiply_rows};
use crate::linalg::{
    axpy, cholesky, dot, max_abs, scale, solve_lower, solve_lower_transposed, zeros,
};
use crate::model::cones::Entries;
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use std::ops::Range;

/// Scaled rows are added up this many at a time, which stay in the cache.
const BATCH: usize = 256;
/// The share added to the diagonal, so that rounding leaves no pivot below 0.
const GUARD: f64 = 64.0 * f64::EPSILON;

#[derive(Default)]
pub(super) struct System {
    /// Each cone's entries. A head is the room that its row has without its length.
    pub values: Vec<f64>,
    /// Their gradients. Most heads have none but in the level, and take no room.
    normals: Vec<f64>,
    normal_of: Vec<Option<usize>>,
    /// The first cones are the terms', and have the level in their heads.
    terms: usize,
    /// The gradients of the equalities and the fixed unknowns, each with its value.
    equalities: Vec<(Vec<f64>, f64)>,
    width: usize,
    /// The lower triangle of the smooth rows' weighted Hessians, if any are curved.
    curvature: Vec<f64>,
    /// The factor of the normal equations, the equalities under it, and the factor of their products.
    factor: Vec<f64>,
    reduced: Vec<Vec<f64>>,
    schur: Vec<f64>,
    rooms: [Vec<f64>; 2],
}

impl System {
    /// Reads the rows at the iterate, and returns each one-sided row's entries. A conic model's gradients
    /// are read only once.
    pub fn read(
        &mut self,
        at: &mut Iterate,
        level: f64,
        is_conic: bool,
    ) -> Option<Vec<Range<usize>>> {
        let (shape, n) = (at.shape, at.shape.unknowns);
        let has_normals = is_conic && !self.normal_of.is_empty();
        (self.width, self.terms) = (n + 1, shape.terms);
        self.values.clear();
        if !has_normals {
            self.normal_of.clear();
            self.normals.clear();
        }
        let (mut cones, mut entries) = (Vec::new(), Entries::default());
        for row in shape.one_sided() {
            entries.clear((!has_normals).then_some(n));
            if shape.is_bound(row) {
                let (j, side) = at.bound(row);
                let bound = if side > 0.0 { at.task.upper[j] } else { at.task.lower[j] };
                entries.push(side * (at.point.x[j] - bound), |out| out.add(j, side));
            } else {
                at.task.functions.cones()?.split(row, &mut entries);
            }
            entries.values[0] = if shape.is_term(row) { level } else { 0.0 } - entries.values[0];
            cones.push(self.values.len()..self.values.len() + entries.values.len());
            self.values.extend(&entries.values);
            for (k, normal) in entries.gradients.chunks_exact_mut(n).enumerate() {
                if k == 0 {
                    scale(-1.0, normal);
                }
                let is_kept = k > 0 || max_abs(normal) > 0.0;
                self.normal_of.push(is_kept.then_some(self.normals.len() / n));
                self.normals.extend_from_slice(if is_kept { normal } else { &[] });
            }
            (self.normals.len() as u64 <= at.task.limits.memory / 32).then_some(())?;
        }
        self.equalities.clear();
        for row in shape.equality_rows() {
            let mut normal = zeros(n + 1);
            at.task.functions.gradient(&at.point.x, row, &mut Gradient::dense(&mut normal[..n]));
            self.equalities.push((normal, at.point.values[row] / at.units.factor(row)));
        }
        let axis = |j: usize| ((0..=n).map(|k| f64::from(k == j)).collect(), 0.0);
        self.equalities.extend((0..n).filter(|&j| at.coordinates.is_fixed(j)).map(axis));
        Some(cones)
    }

    /// The curvature of a length's parts is left out: beside that of the length it is small.
    pub fn read_curvature(&mut self, at: &mut Iterate, cones: &[Range<usize>], y: &[f64]) {
        let mut weights = zeros(at.shape.rows());
        for (row, cone) in cones.iter().enumerate().take(at.shape.first_equality()) {
            weights[row] = if cone.len() == 1 && !at.is_linear(row) { y[cone.start] } else { 0.0 };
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

    /// Factorises `Bᵀ W⁻² B`, for the gradients `B`. Each cone's part is a square for each entry, and the
    /// last of them has only the head.
    pub fn factorise(&mut self, scaling: &Scaling) -> Option<()> {
        let (width, n) = (self.width, self.width - 1);
        let ([mut rows, mut room], mut sum) =
            (std::mem::take(&mut self.rooms), std::mem::take(&mut self.factor));
        sum.clear();
        sum.resize(width * width, 0.0);
        for (row, own) in sum.chunks_exact_mut(width).zip(self.curvature.chunks_exact(n)) {
            row[..n].copy_from_slice(own);
        }
        let (mut shared, mut weights) = (zeros(width), Vec::new());
        for (k, (cone, inverse)) in scaling.cones.iter().zip(&scaling.inverse_multiples).enumerate()
        {
            let (w, on_level) = (&scaling.points[cone.clone()], f64::from(k < self.terms));
            let (root, head) =
                ((1.0 + 2.0 * dot(&w[1..], &w[1..])).sqrt(), self.normal(cone.start));
            shared.fill(0.0);
            axpy(-2.0 * w[0] / root, head, &mut shared);
            shared[n] = -2.0 * w[0] / root * on_level;
            for entry in 1..w.len() {
                axpy(2.0 * w[entry] / (1.0 + root), self.normal(cone.start + entry), &mut shared);
            }
            for entry in 1..w.len() {
                let own = self.normal(cone.start + entry).iter().zip(&shared);
                rows.extend(own.map(|(own, shared)| own + w[entry] * shared));
                rows.push(w[entry] * shared[n]);
                weights.push(inverse * inverse);
            }
            let weight = (inverse / root).powi(2);
            if head.is_empty() {
                sum[width * width - 1] += weight * on_level;
            } else {
                rows.extend(head.iter().chain([&on_level]));
                weights.push(weight);
            }
            if weights.len() >= BATCH || k + 1 == scaling.cones.len() {
                add_squares(&mut sum, width, &rows, &weights, &mut room);
                rows.clear();
                weights.clear();
            }
        }
        sum.iter_mut().step_by(width + 1).for_each(|entry| *entry *= 1.0 + GUARD);
        (self.rooms, self.factor) = ([rows, room], sum);
        cholesky(&mut self.factor, width, |_, pivot| pivot.is_finite()).then_some(())?;
        self.reduced = self.equalities.iter().map(|equality| equality.0.clone()).collect();
        self.reduced.iter_mut().for_each(|normal| solve_lower(&self.factor, width, normal));
        let products = |a: &Vec<f64>| self.reduced.iter().map(|b| dot(a, b)).collect::<Vec<_>>();
        self.schur = self.reduced.iter().flat_map(products).collect();
        cholesky(&mut self.schur, self.reduced.len(), |_, pivot| pivot.is_finite()).then_some(())
    }

    /// The step that mends the equalities and answers the force `Bᵀ y`, less `cost` on the level. With it
    /// come the changes of the entries, and the equalities' multipliers.
    pub fn solve(&self, cones: &[Range<usize>], y: &[f64], cost: f64) -> [Vec<f64>; 3] {
        let (width, n, count) = (self.width, self.width - 1, self.equalities.len());
        let (mut step, mut weights) = (zeros(width), zeros(self.normals.len() / n));
        self.normal_of
            .iter()
            .zip(y)
            .for_each(|(row, &y)| row.iter().for_each(|&row| weights[row] = y));
        combine_rows(&self.normals, &weights, &mut step[..n]);
        step[n] = cones[..self.terms].iter().map(|cone| y[cone.start]).sum::<f64>() - cost;
        solve_lower(&self.factor, width, &mut step);
        let breach = |(reduced, equality): (&Vec<f64>, &(_, f64))| dot(reduced, &step) + equality.1;
        let mut prices: Vec<f64> = self.reduced.iter().zip(&self.equalities).map(breach).collect();
        solve_lower(&self.schur, count, &mut prices);
        solve_lower_transposed(&self.schur, count, &mut prices);
        self.reduced
            .iter()
            .zip(&prices)
            .for_each(|(reduced, price)| axpy(-price, reduced, &mut step));
        solve_lower_transposed(&self.factor, width, &mut step);
        multiply_rows(&self.normals, &step[..n], &mut weights);
        let mut changes: Vec<f64> =
            self.normal_of.iter().map(|row| row.map_or(0.0, |row| weights[row])).collect();
        cones[..self.terms].iter().for_each(|cone| changes[cone.start] += step[n]);
        [step, changes, prices]
    }
}
