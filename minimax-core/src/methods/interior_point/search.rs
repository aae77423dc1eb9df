//! The filter line search, with one second-order correction.

use super::InteriorPoint;
use crate::Step;
use crate::driver::halt::Halt;
use crate::driver::run::Run;
use crate::parts::filter::{Filter, Pair};

/// A step that the search accepted.
pub(super) struct Accepted {
    pub length: f64,
    pub reason: Step,
    pub corrected: bool,
}

impl InteriorPoint {
    /// The longest step that stays inside, and the slope of the barrier objective along it.
    fn reach_and_slope(&self, run: &Run) -> (f64, f64) {
        let (barrier, newton) = (&self.barrier, &self.newton);
        let rows = barrier
            .primal
            .slacks
            .iter()
            .enumerate()
            .map(|(row, slack)| newton.slack_change(barrier, row) / slack);
        let walls = barrier
            .walls
            .iter()
            .map(|wall| wall.inward * newton.step[wall.unknown] / wall.room(&run.point.x));
        let (steepest, sum) = rows
            .chain(walls)
            .fold((0.0f64, 0.0), |(steepest, sum), rate| (steepest.max(-rate), sum + rate));
        (
            (self.caution() / steepest).min(1.0),
            barrier.weight * newton.step[run.point.x.len()] - barrier.mu * sum,
        )
    }

    fn try_step(&mut self, run: &mut Run, length: f64) -> Result<Pair, Halt> {
        let (barrier, newton, n) = (&self.barrier, &self.newton, run.point.x.len());
        run.try_step(length, &newton.step[..n], None)?;
        if !run.trial.is_finite() {
            return Ok(Pair { violation: f64::INFINITY, objective: f64::INFINITY });
        }
        self.trial.level = barrier.primal.level + length * newton.step[n];
        for (row, slack) in self.trial.slacks.iter_mut().enumerate() {
            *slack = barrier.primal.slacks[row] + length * newton.slack_change(barrier, row);
        }
        let violation = self.trial.relax(run.model.shape, &run.trial);
        Ok(Pair { violation, objective: barrier.objective(&self.trial, &run.trial, self.datum) })
    }

    pub(super) fn search(
        &mut self,
        run: &mut Run,
        violation: f64,
        first_violation: f64,
    ) -> Result<Option<Accepted>, Halt> {
        let here = Pair {
            violation,
            objective: self.barrier.objective(&self.barrier.primal, &run.point, self.datum),
        };
        let (mut length, slope) = self.reach_and_slope(run);
        let reach: f64 = run
            .model
            .jacobian
            .slots
            .iter()
            .map(|slot| slot.reach + run.point.values[slot.row].abs())
            .sum();
        let rounding = 10.0 * f64::EPSILON * reach;
        let slack = self.barrier.weight * 1e-3 * run.verdict.allowance
            + 10.0 * f64::EPSILON * here.objective.abs();
        let judge = |filter: &Filter, trial: Pair, length: f64| {
            let beats = |entry: Pair| {
                trial.violation <= (1.0 - 1e-5) * entry.violation + rounding
                    || trial.objective <= entry.objective - 1e-8 * entry.violation + slack
            };
            if !(trial.violation <= 1e4 * first_violation && filter.accepts(beats)) {
                return None;
            }
            if slope < 0.0
                && violation <= 1e-4 * first_violation
                && length * (-slope).powf(2.3) > (violation - rounding).max(0.0).powf(1.1)
            {
                return (trial.objective <= here.objective + 1e-4 * length * slope + slack)
                    .then_some(Step::Decrease);
            }
            beats(here).then_some(Step::Filter)
        };
        for attempt in 0..40 {
            let mut trial = self.try_step(run, length)?;
            let (mut verdict, mut corrected) = (judge(&self.filter, trial, length), false);
            if verdict.is_none()
                && attempt == 0
                && trial.violation.is_finite()
                && trial.violation >= violation
            {
                for (row, residual) in self.residuals.iter_mut().enumerate() {
                    *residual =
                        length * *residual + self.trial.residual(run.model.shape, &run.trial, row);
                }
                self.newton.solve(run, &self.barrier, &self.residuals);
                let corrected_length = self.reach_and_slope(run).0;
                trial = self.try_step(run, corrected_length)?;
                (verdict, corrected) = (judge(&self.filter, trial, length), true);
                if verdict.is_some() {
                    length = corrected_length;
                } else {
                    self.measure_residuals(run);
                    self.newton.solve(run, &self.barrier, &self.residuals);
                }
            }
            if let Some(reason) = verdict {
                if reason == Step::Filter {
                    self.filter.add(here);
                }
                return Ok(Some(Accepted { length, reason, corrected }));
            }
            length *= 0.5;
        }
        Ok(None)
    }
}
