//! How much of a value or a slope at the point may be rounding.

use super::scaling::ON_BOUND;
use super::{Halt, Iterate, Point};
use crate::linalg::{max_abs, scale, zeros};
use crate::random::Random;

/// The error of a value, relative to the parts that it is made from: one rounding of each unknown,
/// one of each product, and two of the sum.
pub(crate) const VALUE_ROUNDING: f64 = 2.0 * f64::EPSILON;
/// The same for a derivative, which has also been through the chain rule and a factorisation.
pub(crate) const SLOPE_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Noise is measured on this many points in a line.
pub const NOISE_POINTS: usize = 12;
/// Differences of this order keep their sign on the walls of a well, so those do not pass for noise.
const NOISE_ORDER: usize = 2;
/// So many points are tried that differ only in their last digits.
const SHAKES: usize = 4;
/// The spacing grows until the digits that are noise change.
const NOISE_SPACINGS: [f64; 5] = [1e-14, 1e-12, 1e-10, 1e-8, 1e-6];

impl Iterate<'_> {
    #[inline]
    pub fn rounding_in(&self, row: usize, slot: usize) -> f64 {
        let parts = self.point.values[row].abs() + self.jacobian.slots[slot].parts;
        if self.noise.is_empty() && self.known_noise.is_empty() {
            return VALUE_ROUNDING * parts;
        }
        let known = self.known_noise.get(row).map_or(0.0, |noise| noise * self.units.factor(row));
        (VALUE_ROUNDING * parts).max(self.noise.get(row).copied().unwrap_or(0.0)).max(known)
    }

    /// The rounding error of a row's value.
    pub fn rounding(&mut self, row: usize) -> f64 {
        let slot = self.load(row);
        self.rounding_in(row, slot)
    }

    /// The rounding error of the objective: that of each row, at the price of its multiplier.
    pub fn objective_rounding(&mut self) -> f64 {
        let mut sum = 0.0;
        self.for_each_weighted(|at, row, y, slot| sum += y.abs() * at.rounding_in(row, slot));
        sum
    }

    /// The rounding error of each component of the Lagrangian's gradient.
    pub fn slope_rounding(&mut self) -> Vec<f64> {
        let mut errors = zeros(self.shape.unknowns);
        self.for_each_weighted(|at, _, y, slot| {
            at.jacobian.for_each_gross(slot, |j, size| errors[j] += SLOPE_ROUNDING * y.abs() * size)
        });
        errors
    }

    /// The largest violation, less what rounding accounts for.
    pub fn net_violation(&mut self) -> f64 {
        let rounding = self.point.most_violated.map_or(0.0, |row| self.rounding(row));
        (self.point.violation - rounding).max(0.0)
    }

    /// How much the Lagrangian changes when each unknown of a point is changed in its last digits.
    pub fn effect_of_last_digits(&mut self, point: &Point) -> Result<f64, Halt> {
        let mut most = 0.0f64;
        self.shake(point, |at, shaken| {
            most = most.max((at.y.lagrangian(shaken) - at.y.lagrangian(point)).abs())
        })?;
        Ok(most)
    }

    /// Visits a few points that differ from this one only in their last digits.
    pub(super) fn shake(
        &mut self,
        point: &Point,
        mut visit: impl FnMut(&Self, &Point),
    ) -> Result<(), Halt> {
        let mut spare = point.clone();
        for x in self.shaken(&point.x) {
            self.try_point(&x, &mut spare)?;
            visit(self, &spare);
        }
        Ok(())
    }

    fn shaken(&self, x: &[f64]) -> Vec<Vec<f64>> {
        let mut random = Random::new(0);
        let mut one = |j: usize| {
            let share = 2.0 * VALUE_ROUNDING * (0.5 + random.unit()).copysign(random.signed());
            (x[j] + share * x[j]).clamp(self.task.lower[j], self.task.upper[j])
        };
        (0..SHAKES).map(|_| (0..x.len()).map(&mut one).collect()).collect()
    }

    /// A sum of squares of this size has a gradient whose parts cancel unseen. By Cauchy and Schwarz they are at
    /// most the root of that size times the curvature. The coordinates must be diagonal, and the Hessian current.
    pub fn bound_hidden_slopes(&mut self, size: f64) {
        let root = (2.0 * size * self.units.objective).sqrt();
        let magnitudes =
            self.hessian.magnitudes(self.shape.unknowns).into_iter().zip(&self.units.unknown);
        self.hidden_slopes = magnitudes
            .map(|(magnitude, unit)| {
                SLOPE_ROUNDING * root * magnitude / (unit * self.units.objective)
            })
            .collect();
    }

    /// Their rounding error along a step.
    pub fn hidden_slope(&self, d: &[f64]) -> f64 {
        let errors = self.hidden_slopes.iter().enumerate();
        self.units.objective
            * errors.map(|(j, error)| error * self.coordinates.change(j, d).abs()).sum::<f64>()
    }

    /// Measures the noise that the slopes do not show, such as that of `exp(x) - 1` at 0, after
    /// Moré and Wild (2011). It counts as rounding until the point moves.
    pub fn measure_noise(&mut self, spare: &mut Point) -> Result<(), Halt> {
        let (mut random, rows) = (Random::new(0), self.shape.rows());
        let mut d: Vec<f64> = self.point.x.iter().map(|_| random.signed()).collect();
        // The line must not bend at a bound.
        for row in self.shape.bound_rows().filter(|_| !self.coordinates.is_preconditioned()) {
            let (j, side) = self.bound(row);
            if self.point.values[row] > -ON_BOUND {
                d[j] = -side * d[j].abs();
            }
        }
        // A preconditioned coordinate can lead to far larger unknowns, whose noise is not that of this point.
        let share = |j: usize| {
            self.coordinates.change(j, &d).abs() / (self.point.x[j].abs() + self.units.unknown[j])
        };
        scale((0..d.len()).map(share).fold(1.0, f64::max).recip(), &mut d);
        let (mut table, mut noise) = (vec![[0.0; NOISE_POINTS]; rows], zeros(rows));
        for spacing in NOISE_SPACINGS {
            for k in 0..NOISE_POINTS {
                self.try_step((k + 1) as f64 * spacing, &d, None, spare)?;
                table.iter_mut().zip(&spare.values).for_each(|(line, &value)| line[k] = value);
            }
            for (noise, &line) in noise.iter_mut().zip(&table).filter(|entry| *entry.0 == 0.0) {
                *noise = noise_of(line, NOISE_ORDER);
            }
        }
        // Far out, no step on that line changes a digit. The shaking is three times the rounding that counts.
        self.shake(&self.point.clone(), |at, shaken| {
            let changes = shaken
                .values
                .iter()
                .zip(&at.point.values)
                .map(|(new, old)| (new - old).abs() / 3.0);
            noise
                .iter_mut()
                .zip(changes)
                .filter(|pair| pair.1.is_finite())
                .for_each(|(noise, change)| *noise = noise.max(change));
        })?;
        self.noise = noise;
        // The parts of a sum's gradient may cancel inside the function, as a least-squares fit's do.
        if !(self.is_singular() || self.y.support.iter().all(|&row| self.is_linear(row))) {
            self.slope_noise = self.gradient_changes(&self.shaken(&self.point.x));
        }
        Ok(())
    }
}

/// Three standard deviations of the noise in evenly spaced values, or 0 if they show no more
/// than their own last digit. A smooth function must have next to no differences of this order.
pub fn noise_of(mut values: [f64; NOISE_POINTS], order: usize) -> f64 {
    let expected = VALUE_ROUNDING * max_abs(&values);
    // What the differences multiply a variance by.
    let mut gain = 1.0;
    for step in 1..=order {
        (0..NOISE_POINTS - step).for_each(|k| values[k] = values[k + 1] - values[k]);
        gain *= 4.0 - 2.0 / step as f64;
    }
    let differences = &mut values[..NOISE_POINTS - order];
    // Where they keep their sign, the line has left the point's own noise behind: for a pole, or the walls of a well.
    let turns = differences.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count();
    if turns < 3 || !crate::linalg::all_finite(differences) {
        return 0.0;
    }
    // The median is blind to one kink.
    differences.sort_unstable_by(|a, b| a.abs().total_cmp(&b.abs()));
    let deviation = differences[differences.len() / 2].abs() / (0.67 * f64::sqrt(gain));
    if deviation > expected { 3.0 * deviation } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(f: impl Fn(f64) -> f64) -> f64 {
        noise_of(std::array::from_fn(|k| f(k as f64)), 4)
    }

    #[test]
    fn noise_is_told_from_a_curve_a_kink_and_a_pole() {
        let noise = sampled(|t| f64::from((0.3 + 1.37e-3 * t).exp() as f32));
        assert!((2e-8..1e-6).contains(&noise), "{noise}");
        assert_eq!(sampled(|t| t * t * t), 0.0);
        assert_eq!(sampled(|t| (t - 4.5).abs()), 0.0);
        assert_eq!(sampled(|t| 1.0 / (t + 0.1)), 0.0);
    }
}
