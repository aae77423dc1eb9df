//! The sparse search for a lower point near a stationary one. Inverse iteration with the Newton
//! matrix finds the direction along the active rows that has least curvature.

use super::InteriorPoint;
use crate::driver::halt::Halt;
use crate::driver::run::Run;
use crate::linalg::{dot, max_abs};
use crate::random::Random;

impl InteriorPoint {
    /// Leaves a better point in `run.trial`, if one is found.
    pub fn find_lower_point(
        &mut self,
        run: &mut Run,
        thorough: bool,
        random: &mut Random,
    ) -> Result<bool, Halt> {
        let n = run.point.x.len();
        // A start that passes at once leaves a barrier so high that it hides flat directions.
        if self.barrier.mu > 1e-3 * self.barrier.unit {
            self.barrier.centre(run);
        }
        self.newton.assemble(run, &self.barrier)?;
        self.newton.factorise(run, &self.barrier, 0.0)?;
        let (mut direction, indefinite) = (vec![0.0; n], self.newton.shift > 0.0);
        for _ in 0..if thorough { 6 } else { 3 } {
            direction.iter_mut().for_each(|entry| *entry = random.signed());
            let softness = self.soften(run, &mut direction, if indefinite { 40 } else { 2 });
            let (mut curvature, mut largest) = (0.0, 0.0f64);
            run.model.hessian.for_each(|i, j, value| {
                curvature += if i == j { 1.0 } else { 2.0 } * value * direction[i] * direction[j];
                largest = largest.max(value.abs());
            });
            let negative = indefinite && curvature < -1e-7 * largest * dot(&direction, &direction);
            let is_flat =
                softness > 1e4 || softness * self.barrier.weight * run.doubtful_curvature() > 1.0;
            if !(negative || thorough || is_flat) {
                break;
            }
            if self.probe(run, &direction, negative)? {
                return Ok(true);
            }
        }
        if thorough {
            run.model.combine(&run.y, &mut direction);
            let size = max_abs(&direction).max(f64::MIN_POSITIVE);
            direction.iter_mut().for_each(|entry| *entry /= size);
            return self.probe(run, &direction, false);
        }
        Ok(false)
    }

    /// Inverse iteration. Returns the last growth factor, the inverse of the least curvature.
    fn soften(&mut self, run: &Run, direction: &mut [f64], rounds: usize) -> f64 {
        let (newton, mut growth) = (&mut self.newton, 0.0);
        for _ in 0..rounds {
            newton.right.fill(0.0);
            (0..direction.len())
                .filter(|&j| !run.model.is_fixed(j))
                .for_each(|j| newton.right[j] = direction[j]);
            newton.system.solve(&newton.right, &mut newton.step, 1.0);
            growth = newton.length();
            direction
                .iter_mut()
                .zip(&newton.step)
                .for_each(|(entry, step)| *entry = step / growth.max(f64::MIN_POSITIVE));
        }
        growth
    }

    /// Along negative curvature a fall of the Lagrangian is enough: the method restores the rows.
    fn probe(&mut self, run: &mut Run, direction: &[f64], negative: bool) -> Result<bool, Halt> {
        let threshold = run.least_fall();
        let level = run.is_on_plateau();
        let lengths = (1..8)
            .map(|k| 0.125f64.powi(k))
            .chain((0..if level { 40 } else { 1 }).map(|k| 2f64.powi(k)));
        for length in lengths.flat_map(|length| [length, -length]) {
            run.try_step(length * run.extent(), direction, None)?;
            let Run { point, trial, y, .. } = &*run;
            if trial.violation <= point.violation + 1e-12
                && trial.objective < point.objective - threshold
            {
                return Ok(true);
            }
            let fall: f64 =
                y.iter().map(|(row, y)| y * (point.values[row] - trial.values[row])).sum();
            if negative && trial.is_finite() && fall > threshold {
                let again = point.objective >= self.saddle.0 - threshold;
                self.saddle =
                    (point.objective.min(self.saddle.0), if again { self.saddle.1 + 1 } else { 0 });
                return if self.saddle.1 > 4 { Err(Halt::Stalled) } else { Ok(true) };
            }
        }
        Ok(false)
    }
}
