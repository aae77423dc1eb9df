//! Proof that the objective falls without end. A large number is not infinity, so a linear row is
//! judged by its slope. Any other is followed until the numbers overflow.

use crate::iterate::{Halt, Iterate, Point, SLOPE_ROUNDING};
use crate::linalg::{largest, max_abs};
use crate::random::Random;

/// This many times further out than the point, powers overflow, and a row may be undefined for no
/// fault of the ray.
const OVERFLOW: f64 = 1e30;
/// Along a ray the distance grows by this factor from one point to the next.
const STRIDE: f64 = 1e4;
/// The fall for each tenfold of distance may shrink to this share, for rounding. That of `-ln t`
/// is constant, and that of any bounded function dies away.
const STEADY: f64 = 0.999;
/// A fall is told from noise by this factor, and the noise is sampled this often.
const CLEAR: f64 = 1e3;
const SHAKES: usize = 4;

/// The objective along a path that goes ever further.
#[derive(Debug)]
pub(crate) struct Descent {
    distance: f64,
    objective: f64,
    /// None until the path has left its start behind.
    rate: Option<f64>,
}

impl Descent {
    pub fn new(distance: f64, objective: f64) -> Self {
        Self { distance, objective, rate: None }
    }

    /// Says whether the objective keeps falling at an undiminished rate.
    pub fn advance(&mut self, distance: f64, objective: f64) -> bool {
        let rate = (self.objective - objective) / (distance / self.distance).log10();
        let steady =
            distance > self.distance && rate > 0.0 && rate >= STEADY * self.rate.unwrap_or(0.0);
        *self = Self { distance, objective, rate: Some(self.rate.map_or(0.0, |_| rate)) };
        steady || objective == f64::NEG_INFINITY
    }
}

/// Whether every row holds, as well as it does at the iterate, and the objective falls without end
/// along `ray`, which is in the user's unknowns.
pub(crate) fn falls_for_ever(
    at: &mut Iterate,
    ray: &[f64],
    trial: &mut Point,
) -> Result<bool, Halt> {
    let (shape, size) = (at.shape, max_abs(ray));
    let is_stopped = |j: usize| {
        ray[j] != 0.0
            && (if ray[j] > 0.0 { at.task.upper[j] } else { at.task.lower[j] }).is_finite()
    };
    if !size.is_normal() || (0..ray.len()).any(is_stopped) {
        return Ok(false);
    }
    // Each row's slope along the ray, and the error of that.
    let along = |row: usize| {
        let (mut slope, mut error, factor) = (0.0, 0.0, at.units.factor(row));
        at.for_each_user_slope(row, |j, value| {
            if ray[j] != 0.0 {
                (slope, error) = (slope + value * ray[j], error + (value * ray[j]).abs());
            }
        });
        (row, factor * slope, factor * error * SLOPE_ROUNDING)
    };
    let mut slopes: Vec<_> = (0..shape.rows()).map(along).collect();
    // A fall that the rows' errors could pay for is none. Only parts that cancel can hide one.
    let cancelled = |slope: f64, error: f64| (error - SLOPE_ROUNDING * slope.abs()).max(0.0);
    let price: f64 = slopes
        .iter()
        .map(|&(row, slope, error)| at.y.values[row].abs() * cancelled(slope, error))
        .sum();
    let stops = |&(row, slope, error): &(usize, f64, f64)| match shape.is_term(row) {
        true => slope >= -error - price,
        false => shape.excess(row, slope) > error,
    };
    if slopes.iter().any(|one| at.is_linear(one.0) && stops(one)) {
        return Ok(false);
    }
    slopes.retain(|one| !at.is_linear(one.0));
    let curved = slopes;
    let first = max_abs(&at.point.x).max(1.0) / size;
    if !is_clear_fall(at, ray, STRIDE * first, trial)? {
        return Ok(false);
    }
    let (mut t, mut descent) = (first, Descent::new(first, at.point.objective));
    while !curved.is_empty() && (STRIDE * t * size).is_finite() {
        t *= STRIDE;
        let x: Vec<f64> = at.point.x.iter().zip(ray).map(|(x, along)| x + t * along).collect();
        at.try_point(&x, trial)?;
        let holds = |&(row, _, error): &(usize, f64, f64)| {
            let allowed = at.point.violation + if shape.is_equality(row) { t * error } else { 0.0 };
            shape.is_term(row) || shape.excess(row, trial.values[row]) <= allowed
        };
        let objective = largest(&trial.values[..shape.terms]).1;
        if !(curved.iter().all(holds) && descent.advance(t, objective + t * price)) {
            return Ok(t > OVERFLOW * first && trial.values.iter().any(|value| value.is_nan()));
        }
    }
    Ok(true)
}

/// Whether each term's fall to `t` is far more than changes in the last digits make there. Along a flat
/// valley rounding leaves a curvature of either sign, and its fall is as steady as a true one.
fn is_clear_fall(at: &mut Iterate, ray: &[f64], t: f64, trial: &mut Point) -> Result<bool, Halt> {
    let mut random = Random::new(0);
    let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); at.shape.terms];
    for _ in 0..SHAKES {
        let shaken = |j: usize| {
            let x = (at.point.x[j] + t * ray[j]) * (1.0 + SLOPE_ROUNDING * random.signed());
            x.clamp(at.task.lower[j], at.task.upper[j])
        };
        let x: Vec<f64> = (0..ray.len()).map(shaken).collect();
        at.try_point(&x, trial)?;
        for (range, &value) in ranges.iter_mut().zip(&trial.values) {
            *range = (range.0.min(value), range.1.max(value));
        }
    }
    let is_clear = |&(lowest, highest): &(f64, f64)| {
        highest == f64::NEG_INFINITY || at.point.objective - highest > CLEAR * (highest - lowest)
    };
    Ok(ranges.iter().all(is_clear))
}
