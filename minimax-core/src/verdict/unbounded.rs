//! Proof that the objective falls without end. A large number is not infinity, so a linear row is
//! judged by its slope. Any other is followed until the numbers overflow.

use crate::iterate::{Halt, Iterate, Point, SLOPE_ROUNDING};
use crate::linalg::{largest, max_abs, zeros};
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
const ABOVE_NOISE: f64 = 1e3;
const SHAKES: usize = 4;
/// Noise excuses a row only on a ray whose fall is this far above it. Any other may be nearly a null direction.
const HALF_THE_DIGITS: f64 = 1e7;

/// The objective along a path that goes ever further.
#[derive(Clone, Debug)]
pub(crate) struct Descent {
    distance: f64,
    objective: f64,
    /// That of the last stride, and how many there have been. The first only leaves the start behind.
    rate: f64,
    strides: usize,
}

impl Descent {
    pub fn new(distance: f64, objective: f64) -> Self {
        Self { distance, objective, rate: 0.0, strides: 0 }
    }

    /// Says whether the objective keeps falling at an undiminished rate.
    pub fn advance(&mut self, distance: f64, objective: f64) -> bool {
        let rate = (self.objective - objective) / (distance / self.distance).log10();
        let least = if self.strides > 1 { STEADY * self.rate } else { 0.0 };
        let steady = distance > self.distance && rate > 0.0 && rate >= least;
        *self = Self { distance, objective, rate, strides: self.strides + 1 };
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
    let ahead = |at: &Iterate, t: f64| -> Vec<f64> {
        at.point.x.iter().zip(ray).map(|(x, along)| x + t * along).collect()
    };
    let clarity = clarity_of_fall(at, &ahead(at, STRIDE * first), trial)?;
    if clarity <= ABOVE_NOISE {
        return Ok(false);
    }
    // Noise can hide a row's growth far out, but its slope here still shows it.
    let may_be_noise = clarity > HALF_THE_DIGITS && !curved.iter().any(stops);
    let (mut t, mut descent) = (first, Descent::new(first, at.point.objective));
    let (violation, exact) = (at.point.violation, zeros(shape.rows()));
    while !curved.is_empty() && (STRIDE * t * size).is_finite() {
        t *= STRIDE;
        let far = ahead(at, t);
        at.try_point(&far, trial)?;
        let values = trial.values.clone();
        let goes_on = |descent: &mut Descent, noise: &[f64]| {
            let holds = |&(row, _, error): &(usize, f64, f64)| {
                let allowed = violation + if shape.is_equality(row) { t * error } else { 0.0 };
                shape.is_term(row) || shape.excess(row, values[row]) <= allowed + noise[row]
            };
            let terms: Vec<f64> = (0..shape.terms).map(|row| values[row] - noise[row]).collect();
            curved.iter().all(holds) && descent.advance(t, largest(&terms).1 + t * price)
        };
        let mut before = descent.clone();
        if goes_on(&mut descent, &exact) {
            continue;
        }
        // In mixed unknowns no ray is exact, and far enough out the curved rows feel its last digits.
        descent = before.clone();
        let noise: Vec<f64> =
            shaken_ranges(at, &far, trial)?.iter().map(|range| range.1 - range.0).collect();
        // Noise must be able to hide the fall so far. Any at all would hide a rate of 0.
        before.strides += 1;
        let is_noise = may_be_noise && goes_on(&mut before, &noise);
        if !is_noise || t > OVERFLOW * first {
            return Ok(
                t > OVERFLOW * first && (is_noise || values.iter().any(|value| value.is_nan()))
            );
        }
    }
    Ok(true)
}

/// Whether each term's fall to `far` is far more than changes in the last digits make there. Along a flat
/// valley rounding leaves a curvature of either sign, and its fall is as steady as a true one.
pub(crate) fn is_clear_fall(
    at: &mut Iterate,
    far: &[f64],
    trial: &mut Point,
) -> Result<bool, Halt> {
    Ok(clarity_of_fall(at, far, trial)? > ABOVE_NOISE)
}

/// The least ratio of those two.
fn clarity_of_fall(at: &mut Iterate, far: &[f64], trial: &mut Point) -> Result<f64, Halt> {
    let ranges = shaken_ranges(at, far, trial)?;
    let clarity = |&(lowest, highest): &(f64, f64)| match highest {
        f64::NEG_INFINITY => f64::INFINITY,
        // NaN becomes 0.
        _ => ((at.point.objective - highest) / (highest - lowest)).max(0.0),
    };
    Ok(ranges[..at.shape.terms].iter().map(clarity).fold(f64::INFINITY, f64::min))
}

/// The least and the greatest value of each row when the last digits of a point are changed.
fn shaken_ranges(
    at: &mut Iterate,
    far: &[f64],
    trial: &mut Point,
) -> Result<Vec<(f64, f64)>, Halt> {
    let mut random = Random::new(0);
    let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); at.shape.rows()];
    for _ in 0..SHAKES {
        let shaken = |j: usize| {
            let x = far[j] * (1.0 + SLOPE_ROUNDING * random.signed());
            x.clamp(at.task.lower[j], at.task.upper[j])
        };
        let x: Vec<f64> = (0..far.len()).map(shaken).collect();
        at.try_point(&x, trial)?;
        for (range, &value) in ranges.iter_mut().zip(&trial.values) {
            *range = (range.0.min(value), range.1.max(value));
        }
    }
    Ok(ranges)
}
