//! The Nesterov-Todd scaling `W`, with `W y = W⁻ᵀ s`, cone by cone. A vector has the entries of
//! all cones end to end.

use crate::linalg::blocked::add_squares;
use crate::linalg::zeros;
use std::ops::Range;

/// Scaled rows are added up this many at a time, which stay in the cache.
const BATCH: usize = 256;

/// What the method needs of one kind of cone. A scaling `w` has one more number than the cone has entries,
/// and the axis followed by a weight stands for that multiple of the identity.
pub(super) trait Algebra {
    /// The least and the largest eigenvalue. The least is how far inside it is, along the axis.
    fn extremes(&self, v: &[f64]) -> Option<(f64, f64)>;

    /// Writes the scaling, and the centre `W y`.
    fn scale(&self, s: &[f64], y: &[f64], w: &mut [f64], centre: &mut [f64]) -> Option<()>;

    /// `W⁻ᵀ` scales a slack, and `W⁻¹` turns a scaled vector back into a multiplier.
    fn apply_inverse(&self, w: &[f64], is_dual: bool, v: &mut [f64]);

    /// Writes the vector whose Jordan product with the centre is `mu` times the axis, less that of `a` and `b`.
    fn aim(&self, centre: &[f64], mu: f64, steps: [&[f64]; 2], out: &mut [f64]);

    /// The inverse of how many times a scaled step can be added to the centre within the cone.
    fn closing_rate(&self, centre: &[f64], step: &[f64]) -> f64;

    /// Adds `Bᵀ W⁻¹ W⁻ᵀ B`. An empty gradient is 0, and the axis has `on_level` times the level.
    fn add_squares(&self, w: &[f64], normals: &[&[f64]], on_level: f64, out: &mut Squares);
}

#[derive(Clone)]
pub(super) struct Cone {
    pub entries: Range<usize>,
    pub algebra: &'static dyn Algebra,
}

/// The lower triangle of a weighted sum of squares, in the unknowns and the level.
#[derive(Default)]
pub(super) struct Squares {
    pub width: usize,
    pub sum: Vec<f64>,
    rows: Vec<f64>,
    weights: Vec<f64>,
    room: Vec<f64>,
    pub spare: Vec<f64>,
}

impl Squares {
    pub fn push(&mut self, weight: f64, row: impl ExactSizeIterator<Item = f64>, on_level: f64) {
        if row.len() == 0 {
            return self.sum[self.width * self.width - 1] += weight * on_level * on_level;
        }
        self.rows.extend(row);
        self.rows.push(on_level);
        self.weights.push(weight);
        if self.weights.len() == BATCH {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        add_squares(&mut self.sum, self.width, &self.rows, &self.weights, &mut self.room);
        self.rows.clear();
        self.weights.clear();
    }
}

#[derive(Default)]
pub(super) struct Scaling {
    pub cones: Vec<Cone>,
    /// 1 at each head and on each diagonal.
    pub axis: Vec<f64>,
    pub centre: Vec<f64>,
    all: Vec<f64>,
}

impl Scaling {
    /// Each cone with its scaling.
    pub fn iter(&self) -> impl Iterator<Item = (&Cone, &[f64])> {
        let cones = self.cones.iter().enumerate();
        cones.map(|(k, cone)| (cone, &self.all[cone.entries.start + k..=cone.entries.end + k]))
    }

    /// Makes `W⁻¹` a multiple of the identity for each cone.
    pub fn set_weights(&mut self, weights: impl Iterator<Item = f64>) {
        self.all.clear();
        for (cone, weight) in self.cones.iter().zip(weights) {
            self.all.extend(self.axis[cone.entries.clone()].iter().chain([&weight]));
        }
    }

    pub fn set(&mut self, slacks: &[f64], y: &[f64]) -> Option<()> {
        self.centre.resize(y.len(), 0.0);
        self.all.resize(y.len() + self.cones.len(), 0.0);
        self.cones.iter().enumerate().try_for_each(|(k, Cone { entries, algebra })| {
            let (w, own) = (&mut self.all[entries.start + k..=entries.end + k], entries.clone());
            algebra.scale(&slacks[own.clone()], &y[own.clone()], w, &mut self.centre[own])
        })
    }

    pub fn apply_inverse(&self, is_dual: bool, all: &mut [f64]) {
        for (cone, w) in self.iter() {
            cone.algebra.apply_inverse(w, is_dual, &mut all[cone.entries.clone()]);
        }
    }

    /// Applies `W⁻¹ W⁻ᵀ`, which turns the slacks into the multipliers.
    pub fn weigh(&self, all: &mut [f64]) {
        self.apply_inverse(false, all);
        self.apply_inverse(true, all);
    }

    /// The sum of the scaled steps in `s` and `y` that makes their Jordan product `mu`, if the product of
    /// the steps themselves is that of these.
    pub fn aim(&self, mu: f64, steps: [&[f64]; 2]) -> Vec<f64> {
        let mut all = zeros(self.centre.len());
        for Cone { entries, algebra } in &self.cones {
            let own = steps.map(|all| &all[entries.clone()]);
            algebra.aim(&self.centre[entries.clone()], mu, own, &mut all[entries.clone()]);
        }
        crate::linalg::axpy(-1.0, &self.centre, &mut all);
        all
    }

    /// The inverse of how many times a scaled step can be added to the centre within the cones, or 0.
    pub fn closing_rate(&self, step: &[f64]) -> f64 {
        let rate = |Cone { entries, algebra }: &Cone| {
            algebra.closing_rate(&self.centre[entries.clone()], &step[entries.clone()])
        };
        self.cones.iter().map(rate).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{matrix::Matrix, second_order::SecondOrder};
    use super::*;
    use crate::linalg::{axpy, max_abs};

    const SLACKS: [f64; 8] = [3.0, 5.0, 3.0, 0.0, 4.0, 0.0, 0.0, 1.0];

    fn scaling(y: &[f64]) -> Scaling {
        let cone = |entries, algebra| Cone { entries, algebra };
        let cones = vec![cone(0..1, &SecondOrder), cone(1..4, &SecondOrder), cone(4..8, &Matrix)];
        let mut scaling = Scaling { cones, ..Scaling::default() };
        scaling.set(&SLACKS, y).unwrap();
        scaling
    }

    #[test]
    fn scaling_the_slacks_and_turning_them_back_gives_the_multipliers() {
        let y = [0.5, 2.0, -1.0, 1.5, 2.0, -1.0, -1.0, 3.0];
        let (scaling, mut twice) = (scaling(&y), SLACKS);
        scaling.weigh(&mut twice);
        axpy(-1.0, &y, &mut twice);
        assert!(max_abs(&twice) < 1e-14);
    }

    #[test]
    fn a_step_reaches_as_far_as_the_nearest_boundary() {
        let scaling = scaling(&[1.0, 2.0, 1.0, 1.0, 2.0, 1.0, 1.0, 1.0]);
        for (entries, expected) in [(&[0][..], 3.0), (&[3], 4.0), (&[5, 6], 2.0)] {
            let mut step = [0.0; 8];
            entries.iter().for_each(|&k| step[k] = -1.0);
            scaling.apply_inverse(false, &mut step);
            assert!((scaling.closing_rate(&step).recip() - expected).abs() < 1e-13);
        }
    }
}
