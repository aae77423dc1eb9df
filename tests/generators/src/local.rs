//! Whether a point is a local optimum, in the natural unknowns. It shares no code with the solver.

use crate::row::{Row, Vector};
use crate::smooth::Smooth;
use nalgebra::DMatrix;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub fn worst(rows: &[Row], u: &Vector) -> f64 {
    rows.iter().map(|row| row.value(u)).fold(f64::NEG_INFINITY, f64::max)
}

pub fn violation(smooth: &Smooth, u: &Vector) -> f64 {
    let equalities = smooth.equalities.iter().map(|row| row.value(u).abs()).fold(0.0, f64::max);
    let bounds = (&smooth.lower - u).max().max((u - &smooth.upper).max());
    worst(&smooth.inequalities, u).max(equalities).max(bounds)
}

/// The least size of `Σ y ∇row` and `10 Σ y gap` together, with `y ≥ 0` and the terms' `y` adding to 1.
pub fn stationarity(smooth: &Smooth, u: &Vector, objective: f64, size: f64) -> f64 {
    let (n, mut columns) = (u.len(), Vec::new());
    let mut add = |gradient: Vector, gap: f64, share: f64| {
        columns.push((gradient.push(10.0 * gap.max(0.0)) / size).push(share))
    };
    smooth.terms.iter().for_each(|row| add(row.gradient(u), objective - row.value(u), 1.0));
    smooth.inequalities.iter().for_each(|row| add(row.gradient(u), -row.value(u), 0.0));
    for sign in [1.0, -1.0] {
        smooth.equalities.iter().for_each(|row| add(row.gradient(u) * sign, 0.0, 0.0));
        let bound = if sign > 0.0 { &smooth.upper } else { &smooth.lower };
        for j in (0..n).filter(|&j| bound[j].is_finite()) {
            add(
                Vector::from_fn(n, |i, _| if i == j { sign } else { 0.0 }),
                (u[j] - bound[j]).abs(),
                0.0,
            );
        }
    }
    crate::nnls::nonnegative_least_squares(
        &DMatrix::from_columns(&columns),
        &Vector::zeros(n + 1).push(1.0),
    )
}

/// A clearly lower value at a feasible point nearby, which would show a saddle.
pub fn lower_neighbour(smooth: &Smooth, u: &Vector, level: f64) -> Option<f64> {
    let mut random = SmallRng::seed_from_u64(0);
    let neighbours = (0..200).map(|_| {
        Vector::from_fn(u.len(), |j, _| {
            (u[j] + random.random_range(-3e-3..3e-3)).clamp(smooth.lower[j], smooth.upper[j])
        })
    });
    neighbours
        .filter(|other| violation(smooth, other) <= 0.0)
        .map(|other| worst(&smooth.terms, &other))
        .find(|&value| value < level)
}
