//! The filter line search, with one second-order correction.

use super::{InteriorPoint, RECENTRABLE, SHORT};
use crate::globalization::{Filter, Pair, slack};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};

/// The constants of Wächter and Biegler (2006): the filter's margins in violation and objective,
/// the Armijo share, and the range of violations, beside the first, in which each test applies.
const GAMMA_THETA: f64 = 1e-5;
const GAMMA_PHI: f64 = 1e-8;
const ETA_PHI: f64 = 1e-4;
const THETA_RANGE: (f64, f64) = (1e-4, 1e4);
const MOST_HALVINGS: usize = 40;
/// A step that a boundary cuts this short cannot lower the violation by the filter's margin. It shows linearised rows
/// that contradict the bounds, and would only blow the multipliers up.
const JAMMED: f64 = GAMMA_THETA;
/// A Newton decrement of this share of μ shows a point on the central path, whatever noise its residuals carry.
const CENTRAL: f64 = 1e-2;

impl InteriorPoint {
    /// The longest step that stays inside, and the slope of the barrier objective along it.
    fn reach_and_slope(&self, at: &Iterate) -> (f64, f64) {
        let (barrier, kkt) = (&self.barrier, &self.newton.kkt);
        let rate =
            |row: usize| barrier.slack_change(row, kkt.dy()[row]) / barrier.primal.slacks[row];
        let (steepest, sum) = at
            .shape
            .one_sided()
            .map(rate)
            .fold((0.0f64, 0.0), |(steepest, sum), rate| (steepest.max(-rate), sum + rate));
        (
            (self.caution() / steepest).min(1.0),
            barrier.weight * kkt.step[at.shape.unknowns] - barrier.mu * sum,
        )
    }

    fn try_step(&mut self, at: &mut Iterate, length: f64, trial: &mut Point) -> Result<Pair, Halt> {
        let (barrier, kkt) = (&self.barrier, &self.newton.kkt);
        at.try_step(length, kkt.d(), None, trial)?;
        if !trial.is_finite() {
            return Ok(Pair { violation: f64::INFINITY, objective: f64::INFINITY });
        }
        self.next.level = barrier.primal.level + length * kkt.step[at.shape.unknowns];
        at.shape.one_sided().for_each(|row| {
            self.next.slacks[row] =
                barrier.primal.slacks[row] + length * barrier.slack_change(row, kkt.dy()[row])
        });
        let violation = self.next.relax(at.shape, trial);
        Ok(Pair { violation, objective: barrier.objective(&self.next, self.datum) })
    }

    pub(super) fn search(
        &mut self,
        at: &mut Iterate,
        trial: &mut Point,
        violation: f64,
    ) -> Result<Option<Iteration>, Halt> {
        let here =
            Pair { violation, objective: self.barrier.objective(&self.barrier.primal, self.datum) };
        let (mut length, slope) = self.reach_and_slope(at);
        if length < JAMMED && at.net_violation() > RECENTRABLE {
            return Ok(None);
        }
        let rounding = 4.0 * (0..at.shape.rows()).map(|row| at.rounding(row)).sum::<f64>();
        let slack = self.barrier.weight * slack(at) + 10.0 * f64::EPSILON * here.objective.abs();
        let first_violation = self.first_violation;
        // One row may have to hold the objective's slopes in all the unknowns, as a chain's top link does.
        let whole_force: f64 =
            (0..at.shape.terms).map(|row| self.barrier.y[row] * at.slot(row).size).sum();
        let multiplier = |row: usize| (self.barrier.y[row] + self.newton.kkt.dy()[row]).abs();
        let price =
            at.shape.constraints().map(|row| multiplier(row).max(whole_force)).fold(0.0, f64::max);
        let allowed = self.barrier.primal.breach(at.shape, &at.point).max(first_violation);
        let judge = |filter: &Filter, trial: Pair, breach: f64, length: f64| {
            let beats = |entry: Pair| {
                trial.violation <= (1.0 - GAMMA_THETA) * entry.violation + rounding
                    || trial.objective <= entry.objective - GAMMA_PHI * entry.violation + slack
            };
            if !(trial.violation <= THETA_RANGE.1 * first_violation && filter.accepts(beats)) {
                return None;
            }
            // An objective may fall without end away from the rows, so there it must pay for the breach.
            if breach > allowed && here.objective - trial.objective < price * (breach - allowed) {
                return None;
            }
            if slope < 0.0
                && violation <= THETA_RANGE.0 * first_violation
                && length * (-slope).powf(2.3) > (violation - rounding).max(0.0).powf(1.1)
            {
                return (trial.objective <= here.objective + ETA_PHI * length * slope + slack)
                    .then_some(Step::Decrease);
            }
            beats(here).then_some(Step::Filter)
        };
        for attempt in 0..MOST_HALVINGS {
            let reached = self.try_step(at, length, trial)?;
            let (mut verdict, mut corrected) =
                (judge(&self.filter, reached, self.next.breach(at.shape, trial), length), false);
            if verdict.is_none() && std::mem::take(&mut self.is_predictable) {
                self.barrier.shortfalls.fill(0.0);
                self.measure_residuals(at);
                self.newton.solve(at, &self.barrier, &self.residuals);
                return self.search(at, trial, violation);
            }
            if verdict.is_none()
                && attempt == 0
                && (violation..f64::INFINITY).contains(&reached.violation)
            {
                for (row, residual) in self.residuals.iter_mut().enumerate() {
                    *residual = length * *residual + self.next.residual(at.shape, trial, row);
                }
                self.newton.solve(at, &self.barrier, &self.residuals);
                let corrected_length = self.reach_and_slope(at).0;
                let reached = self.try_step(at, corrected_length, trial)?;
                (verdict, corrected) =
                    (judge(&self.filter, reached, self.next.breach(at.shape, trial), length), true);
                if verdict.is_some() {
                    length = corrected_length;
                } else {
                    self.measure_residuals(at);
                    self.newton.solve(at, &self.barrier, &self.residuals);
                }
            }
            if let Some(reason) = verdict {
                if reason == Step::Filter {
                    self.filter.add(here);
                }
                self.move_multipliers(at, length);
                self.is_settled = length == 1.0
                    && self.newton.is_convex
                    && violation <= rounding
                    && slope.abs() <= CENTRAL * self.barrier.mu;
                let is_short = attempt == 0 && length < SHORT;
                self.short_steps = if is_short { self.short_steps + 1 } else { 0 };
                self.is_predictable = self.newton.is_convex
                    && (self.is_predictable || (attempt == 0 && !corrected && !is_short));
                let (length, filter_size) = (Some(length), Some(self.filter.len()));
                return Ok(Some(Iteration {
                    length,
                    corrected,
                    filter_size,
                    ..Iteration::new(reason)
                }));
            }
            length *= 0.5;
        }
        Ok(None)
    }
}
