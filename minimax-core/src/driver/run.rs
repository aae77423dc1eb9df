//! The state that every method works on, and the steps they all take.

use super::halt::Halt;
use super::journal::Journal;
use super::optimality::{Optimality, Verdict};
use super::point::{Multipliers, Point};
use super::progress::Progress;
use super::runaway::Runaway;
use super::scaled::{Scaled, nudge_inside};
use super::units::{Survey, UNKNOWN_ZONE};
use crate::model::derivatives::Curvature;
use crate::{Iteration, Method};

/// The units are looked at again after this many iterations.
const SURVEY_PERIOD: usize = 12;

pub(crate) struct Run<'a, 'o> {
    pub method: Method,
    pub model: Scaled<'a>,
    pub point: Point,
    /// The candidate for the next point.
    pub trial: Point,
    /// The latest multipliers; empty before there are any.
    pub y: Multipliers,
    pub check: Optimality,
    pub verdict: Verdict,
    pub progress: Progress,
    pub runaway: Runaway,
    pub journal: &'a mut Journal<'o>,
    /// A row that was not finite a very short step from some iterate.
    pub undefined_nearby: Option<usize>,
    survey: Survey,
    /// The value of each unknown that is only an offset, or 0.
    offset: Vec<f64>,
}

impl<'a, 'o> Run<'a, 'o> {
    pub fn new(
        method: Method,
        model: Scaled<'a>,
        start: &[f64],
        tolerance: f64,
        journal: &'a mut Journal<'o>,
    ) -> Self {
        let shape = model.shape;
        let mut point = Point::new(shape);
        point.x.copy_from_slice(start);
        Self {
            method,
            model,
            point,
            trial: Point::new(shape),
            y: Multipliers::new(shape),
            check: Optimality::new(tolerance, start),
            verdict: Verdict::UNKNOWN,
            progress: Progress::new(start),
            runaway: Runaway::new(start),
            journal,
            undefined_nearby: None,
            survey: Survey::new(shape),
            offset: vec![0.0; shape.unknowns],
        }
    }

    /// Evaluates the start, steps off it if it is singular, and chooses the units.
    pub fn begin(&mut self) -> Result<(), Halt> {
        self.model.evaluate(&mut self.point)?;
        if !self.point.is_finite() || self.model.linearize_near(&self.point, &self.y, 0.0).is_some()
        {
            self.step_off_start()?;
        }
        self.resurvey()?;
        self.check.first_variation = self.survey.first_variation;
        self.check.visit(&self.model, &self.point);
        self.runaway.begin(&self.model, &self.point, self.survey.first_variation);
        self.progress.note(&self.model, &self.point);
        Ok(())
    }

    fn step_off_start(&mut self) -> Result<(), Halt> {
        for nudge in [1e-6, -1e-6, 1e-3, -1e-3, 2e-3, -2e-3] {
            // Unknowns that all look tiny are nudged in proportion.
            let size = crate::linalg::max_abs(&self.point.x);
            let nudge = if size > 0.0 { nudge * size.min(1.0) } else { nudge };
            self.trial.x.copy_from_slice(&self.point.x);
            nudge_inside(&mut self.trial.x, nudge, &self.model.lower, &self.model.upper);
            self.model.evaluate(&mut self.trial)?;
            if self.trial.is_finite()
                && self.model.linearize_near(&self.trial, &self.y, 0.0).is_none()
            {
                std::mem::swap(&mut self.point, &mut self.trial);
                return Ok(());
            }
        }
        match self.point.values.iter().position(|value| !value.is_finite()) {
            Some(row) => Err(Halt::NoValue(row)),
            None => self.model.linearize(&self.point, &self.y),
        }
    }

    /// Looks at the units again, and says whether they changed.
    pub fn resurvey(&mut self) -> Result<bool, Halt> {
        let Self { model, point, trial, y, check, .. } = self;
        let guessed = y.support.is_empty();
        // The trial point has no use just now, so it holds what must survive a change of units.
        trial.x.iter_mut().enumerate().for_each(|(j, x)| *x = point.x[j] * model.units.unknown[j]);
        y.iter().for_each(|(row, weight)| {
            trial.values[row] = weight * model.units.factor(row) / model.units.objective
        });
        let changed = self.survey.update(model, point, |j| check.range[j].1 - check.range[j].0)?;

        if changed {
            point
                .x
                .iter_mut()
                .enumerate()
                .for_each(|(j, x)| *x = trial.x[j] / model.units.unknown[j]);
            for &row in &y.support {
                y.values[row] = trial.values[row] * model.units.objective / model.units.factor(row);
            }
            model.evaluate(point)?;
            model.linearize(point, y)?;
            check.visit(model, point);
            self.verdict = Verdict::UNKNOWN;
            self.progress.forgive();
        }
        if changed || guessed {
            for (offset, &x) in self.offset.iter_mut().zip(&point.x) {
                *offset = if x.abs() > 2.0 * UNKNOWN_ZONE { x } else { 0.0 };
            }
        }
        Ok(changed)
    }

    /// A length on the scale of the unknowns: one more than the largest.
    pub fn extent(&self) -> f64 {
        1.0 + self
            .point
            .x
            .iter()
            .zip(&self.offset)
            .fold(0.0, |most: f64, (x, offset)| most.max((x - offset).abs()))
    }

    /// Less curvature than this is what a point of inflection has when the check first passes.
    pub fn doubtful_curvature(&self) -> f64 {
        let variation = (self.check.variation_seen() * self.model.units.objective)
            .min(self.verdict.objective_scale.max(1.0));
        (1e3 * self.check.tolerance.powf(2.0 / 3.0)).min(0.1) * variation / self.extent().powi(2)
    }

    /// The least fall of the objective that shows a stationary point to be no minimum.
    pub fn least_fall(&self) -> f64 {
        4.0 * self.verdict.allowance + 100.0 * f64::EPSILON * self.point.objective.abs()
    }

    /// Whether the slopes are too small to say how far away a lower point may be.
    pub fn is_on_plateau(&mut self) -> bool {
        self.model.steepness(&self.y) <= 1e-10 * self.point.objective.abs()
    }

    /// A change in the objective that may be nothing but rounding.
    pub fn slack(&mut self, y: &Multipliers) -> f64 {
        let reach: f64 =
            y.iter().map(|(row, weight)| weight.abs() * self.model.slot(row).reach).sum();
        10.0 * f64::EPSILON * (self.point.objective.abs() + reach)
            + 1e-13 * self.verdict.objective_scale
    }

    /// Evaluates the trial point at `x + t d + t² c`.
    pub fn try_step(&mut self, t: f64, d: &[f64], c: Option<&[f64]>) -> Result<(), Halt> {
        self.model.evaluate_arc(&self.point.x, t, d, c, &mut self.trial)?;
        if !self.trial.is_finite() && t * crate::linalg::max_abs(d) < 1e-6 * self.extent() {
            self.undefined_nearby = self.trial.values.iter().position(|value| !value.is_finite());
        }
        Ok(())
    }

    /// Halts with [`Halt::Stationary`] if the optimality conditions hold with the multipliers `y`,
    /// or else the run's own. The model's Hessian, or `stand_in`, serves for a first look.
    pub fn test(
        &mut self,
        y: Option<&Multipliers>,
        stand_in: Option<&Curvature>,
    ) -> Result<(), Halt> {
        let multipliers = y.unwrap_or(&self.y);
        self.verdict = self.check.assess(&mut self.model, &self.point, multipliers, stand_in);
        let margin = if stand_in.is_some() { 10.0 } else { 1.0 };
        if self.verdict.residual() <= margin * self.check.tolerance
            && (y.is_some() || stand_in.is_some())
        {
            self.model.evaluate_hessian(multipliers)?;
            self.verdict = self.check.assess(&mut self.model, &self.point, multipliers, None);
        }
        self.model.check_faults()?;
        self.journal.publish(self.verdict.residual())?;
        self.progress.note_residual(self.verdict.residual());
        if self.verdict.residual() > self.check.tolerance {
            return Ok(());
        }
        if let Some(y) = y {
            self.y.copy_from(y);
        }
        Err(Halt::Stationary)
    }

    /// The same with the run's own multipliers and a fresh Hessian.
    pub fn test_exactly(&mut self) -> Result<(), Halt> {
        self.y.normalise(self.model.shape, self.point.leader);
        self.model.evaluate_hessian(&self.y)?;
        self.test(None, None)
    }

    /// Makes the trial point the present one, and applies the limits and the shared tests.
    pub fn accept(&mut self, step: Iteration) -> Result<(), Halt> {
        self.jump(step)?;
        self.runaway.watch(&mut self.model, &self.point, &mut self.trial)?;
        if self.journal.history.len().is_multiple_of(SURVEY_PERIOD) && self.resurvey()? {
            return Err(Halt::Restart);
        }
        self.progress.check()
    }

    /// Makes the trial point the present one. The old point is left in `trial`.
    pub fn jump(&mut self, step: Iteration) -> Result<(), Halt> {
        self.journal.check_limit()?;
        std::mem::swap(&mut self.point, &mut self.trial);
        self.record(step)?;
        self.model.linearize(&self.point, &self.y)
    }

    fn record(&mut self, mut step: Iteration) -> Result<(), Halt> {
        let (model, point) = (&self.model, &self.point);
        self.check.visit(model, point);
        let (objective, violation) = self.progress.note(model, point);
        step.method = self.method;
        (step.objective, step.violation) = (objective, violation);
        step.distance = point
            .x
            .iter()
            .zip(&self.trial.x)
            .fold(0.0, |most: f64, (new, old)| most.max((new - old).abs()));
        self.journal
            .record(step, point.x.iter().zip(&model.units.unknown).map(|(x, unit)| x * unit))
    }

    /// Sets the trial point from the user's units.
    pub fn try_point(&mut self, x: &[f64]) -> Result<(), Halt> {
        for (j, unit) in self.model.units.unknown.iter().enumerate() {
            self.trial.x[j] = x[j] / unit;
        }
        self.model.evaluate(&mut self.trial)
    }

    /// The multipliers in the user's units, without the traces that rounding and barriers leave.
    pub fn raw_multipliers(&mut self) -> Vec<(usize, f64)> {
        let Self { model, point, y, check, .. } = self;
        let force = |model: &mut Scaled, row: usize| y.values[row].abs() * model.slot(row).size;
        let strongest = y.support.iter().map(|&row| force(model, row)).fold(0.0, f64::max);
        let mut kept = Vec::with_capacity(y.support.len());
        for (row, weight) in y.iter() {
            // Of a row's share of the force and its relative distance, the smaller is truly zero.
            let gap = if model.shape.is_equality(row) { 0.0 } else { point.gap(model.shape, row) };
            let distance = (gap / check.variation_of(model, point, row)).max(1e-18);
            if force(model, row) >= distance * strongest
                || (model.shape.is_term(row) && weight > 1e-3)
            {
                kept.push((row, weight * model.units.factor(row) / model.units.objective));
            }
        }
        kept
    }

    /// The present point in the user's units.
    pub fn raw_point(&self) -> Vec<f64> {
        let (task, units) = (&self.model.task, &self.model.units.unknown);
        (0..units.len())
            .map(|j| (self.point.x[j] * units[j]).clamp(task.lower[j], task.upper[j]))
            .collect()
    }
}
