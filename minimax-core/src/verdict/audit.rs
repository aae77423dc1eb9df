//! Comparing a user's derivatives with the differences of the values.

use crate::iterate::{Halt, Iterate, Point};
use crate::random::Random;

/// The shortest and the longest first step. Between them it follows the rounding error.
const STEPS: (f64, f64) = (1e-6, 1e-3);
/// Each further step is this many times longer.
const GROWTH: f64 = 8.0;

/// A row whose slope is wrong: its values part from its linearisation in proportion to the step,
/// downwards on one side and upwards on the other. Curvature would part them by the square, noise
/// by no law, and a kink in the same sense on both sides.
pub(crate) fn wrong_slope(at: &mut Iterate, trial: &mut Point) -> Result<Option<usize>, Halt> {
    if at.task.structure.has_sure_derivatives || at.y.support.is_empty() {
        return Ok(None);
    }
    let (mut random, rounding) = (Random::new(1), at.objective_rounding());
    let mut d: Vec<f64> = at.point.x.iter().map(|_| random.signed()).collect();
    let first = (GROWTH * rounding.sqrt()).clamp(STEPS.0, STEPS.1);
    for row in at.shape.bound_rows().filter(|&row| at.point.values[row] > -first * GROWTH.powi(2)) {
        d[at.bound(row).0] = 0.0;
    }
    let noise = GROWTH * rounding / first + crate::linalg::dot_abs(&d, &at.slope_rounding());
    // The weighted error of the slopes over the step `t`, and the row with the most of it.
    let mut error = |t: f64| -> Result<(f64, usize), Halt> {
        at.try_step(t, &d, None, trial)?;
        let (mut sum, mut worst) = (0.0, (0.0, 0));
        at.for_each_weighted(|at, row, y, slot| {
            let part =
                y * ((trial.values[row] - at.point.values[row]) / t - at.jacobian.dot(slot, &d));
            sum += part;
            if part.abs() > worst.0 {
                worst = (part.abs(), row);
            }
        });
        let is_clipped =
            at.shape.bound_rows().any(|row| trial.values[row] == 0.0 && at.point.values[row] < 0.0);
        Ok((if is_clipped { 0.0 } else { sum }, worst.1))
    };
    let (expected, row) = error(first)?;
    if expected.is_nan() || expected.abs() <= noise {
        return Ok(None);
    }
    for t in [-1.0, GROWTH, -GROWTH, 1.0 / GROWTH] {
        if !(0.5..2.0).contains(&(error(t * first)?.0 / expected)) {
            return Ok(None);
        }
    }
    Ok(Some(row))
}
