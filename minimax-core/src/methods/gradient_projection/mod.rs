//! Generalised gradient projection (Ma, Zhang and Liu 2017).

mod finish;
mod penalised;
mod projection;

use super::Algorithm;
use crate::globalization::{Forecast, SHORTEST};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{cholesky, max_abs};
use crate::options::{GradientProjectionOptions, Hessian};
use crate::subproblem::{Damping, HessianModel};
use finish::Finish;
use penalised::Penalised;
use projection::{Projection, project};

/// The Newton finish is tried only when this many steps have not reached the answer.
const PATIENCE: usize = 25;
/// The least curvature of the metric, beside the largest.
const LEAST_METRIC: f64 = 1e-4;
/// How often a full step is lengthened at most.
const MOST_EXTENSIONS: usize = 30;
/// How far inside the inequalities restoration should bring an infeasible start.
const INSIDE: f64 = 1e-3;

pub(super) struct GradientProjection {
    options: GradientProjectionOptions,
    model: HessianModel,
    problem: Penalised,
    projection: Projection,
    set: Vec<usize>,
    /// The widest gap in the next working set, and the rows that a thinned one keeps.
    threshold: f64,
    kept: Vec<usize>,
    steps: usize,
    finish: Option<Finish>,
}

impl GradientProjection {
    pub fn new(at: &Iterate, hessian: Hessian, options: GradientProjectionOptions) -> Self {
        let (problem, projection, set, kept) = Default::default();
        let model = HessianModel::new(at, hessian);
        Self {
            options,
            model,
            problem,
            projection,
            set,
            threshold: 0.0,
            kept,
            steps: 0,
            finish: None,
        }
    }

    /// The Cholesky factor of the Hessian model. The paper's formulas mix gaps with squared slopes, so
    /// where the model is flatter than a slope over the extent, that takes its place.
    fn metric(&mut self, at: &mut Iterate) -> Result<Option<Vec<f64>>, Halt> {
        let (n, model) = (at.shape.unknowns, &mut self.model);
        if model.kind == Hessian::Bfgs {
            model.update(at)?;
        }
        if !self.options.metric {
            return Ok(None);
        }
        at.y.normalise(at.shape, at.point.leader);
        if model.kind == Hessian::Exact {
            at.evaluate_hessian()?;
            model.matrix.copy_from_slice(&at.hessian.matrix.dense);
        }
        let (mut h, size) = (model.matrix.clone(), max_abs(&model.matrix));
        let least = if model.kind == Hessian::Exact { LEAST_METRIC * size } else { 0.0 };
        let floor = least.max(at.steepness() / at.extent() - size).max(f64::MIN_POSITIVE.sqrt());
        if !model.convexifier.lift(&mut h, floor) {
            model.convexifier.flip(&mut h, floor);
        }
        at.check_faults()?;
        Ok(cholesky(&mut h, n, |_, _| true).then_some(h))
    }

    /// The step length that the paper's search accepts, and the objective that it reaches.
    fn search(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Option<(f64, f64)>, Halt> {
        let GradientProjectionOptions { alpha, beta, .. } = self.options;
        let Self { problem, projection: Projection { d, promise, .. }, kept, .. } = self;
        let objective = problem.objective(&at.point) + f64::EPSILON * at.point.objective.abs();
        let mut passes =
            |at: &mut Iterate, t: f64, trial: &mut Point| -> Result<Option<f64>, Halt> {
                let reached = problem.try_step(at, (t, d), trial, kept)?;
                Ok(reached.filter(|&reached| reached <= objective - alpha * t * *promise))
            };
        let mut t = 1.0;
        let mut reached = loop {
            match passes(at, t, trial)? {
                Some(reached) => break reached,
                None if t * max_abs(d).max(1.0) > SHORTEST => t *= beta,
                None => return Ok(None),
            }
        };
        // The factor ρ^ξ makes the full step short near an answer, so longer ones are tried.
        for _ in 0..if t == 1.0 { MOST_EXTENSIONS } else { 0 } {
            match passes(at, t / beta, trial)? {
                Some(further) if further < reached => (t, reached) = (t / beta, further),
                _ => return at.try_step(t, d, None, trial).map(|()| Some((t, reached))),
            }
        }
        Ok(Some((t, reached)))
    }

    /// Tries the rows with multipliers, heaviest first. Among nearly parallel rows the multipliers
    /// are spread out and the gaps say more, so then nearest first. The last try guesses nothing, and
    /// takes the rows as it meets them, with up to so many `changes`.
    fn try_finish(&mut self, at: &mut Iterate, changes: usize) -> Result<(), Halt> {
        let mut rows = at.y.support.clone();
        rows.sort_by(|&a, &b| at.y.values[b].total_cmp(&at.y.values[a]));
        let ceiling = if at.point.violation > 0.0 { f64::INFINITY } else { at.point.objective };
        for _ in 0..1 + usize::from(rows.len() > at.shape.unknowns + 1) {
            if self.options.newton_finish && self.finish.is_none() {
                self.finish = finish::attempt(at, &mut self.model, (&rows, 0), ceiling)?;
                rows.sort_by(|&a, &b| {
                    at.point.gap(at.shape, a).total_cmp(&at.point.gap(at.shape, b))
                });
            }
        }
        if changes > 0 && self.options.newton_finish && self.finish.is_none() {
            self.finish = finish::attempt(at, &mut self.model, (&[], changes), ceiling)?;
        }
        Ok(())
    }

    fn next_of_finish(&mut self, trial: &mut Point) -> Option<Iteration> {
        let finish = self.finish.as_mut()?;
        *trial = finish.path.pop()?;
        Some(Iteration { working_set: Some(finish.rows), ..Iteration::new(Step::Newton) })
    }
}

impl Algorithm for GradientProjection {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.model.reset(1.0);
        (self.problem, self.threshold) = (Penalised::new(at), self.options.epsilon);
        (self.steps, self.finish) = (0, None);
        self.kept.clear();
        if at.y.support.is_empty() { Ok(()) } else { self.try_finish(at, 0) }
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        if let Some(finish) = &self.finish {
            at.y.copy_from(&finish.y);
            let has_ended = finish.path.is_empty();
            return Ok(Forecast {
                gap: at.gap(),
                decrement: if has_ended { 0.0 } else { at.gap() },
            });
        }
        if self.problem.is_broken(at) {
            return Err(Halt::Restore(-INSIDE));
        }
        let metric = self.metric(at)?;
        let active = &mut self.model.active;
        self.set = self.problem.working_set(at, self.threshold, &self.kept, active);
        loop {
            let projected =
                project(at, &self.problem, (&self.set, active), metric.as_deref(), &self.options);
            at.check_faults()?;
            self.projection = projected.ok_or(Halt::Stalled)?;
            let Projection { mu, leader_mu, rho, .. } = &self.projection;
            self.problem.set_multipliers(at, &self.set, mu, *leader_mu);
            if !self.problem.adjust_penalty(at, &self.set, mu, *rho)? {
                break;
            }
        }
        // Linear convergence would stop at the bound on the rounding error, and that is pessimistic.
        let forecast = Forecast { gap: at.gap(), decrement: self.projection.decrement };
        if forecast.gap > 0.0 && forecast.gap <= at.objective_rounding() {
            self.try_finish(at, 0)?;
        }
        if self.finish.is_some() { self.plan(at) } else { Ok(forecast) }
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        self.steps += 1;
        if self.steps.is_multiple_of(PATIENCE) {
            // A change of rows costs as much as a step, so walks that fail at most double the work.
            let may_walk = (self.steps / PATIENCE).is_power_of_two();
            self.try_finish(at, if may_walk { self.steps } else { 0 })?;
        }
        if self.finish.is_some() {
            return self.next_of_finish(trial).ok_or(Halt::Stalled);
        }
        self.threshold = self.options.epsilon.min(self.projection.rho.sqrt());
        self.kept = at.y.support.clone();
        let before = self.problem.objective(&at.point);
        let Some((t, reached)) =
            self.search(at, trial)?.filter(|&(t, reached)| reached < before || t >= 1.0)
        else {
            self.try_finish(at, usize::MAX)?;
            return self.next_of_finish(trial).ok_or(Halt::Stalled);
        };
        self.model.note_step(at, trial, Damping::Powell);
        Ok(Iteration {
            length: Some(t),
            working_set: Some(self.set.len() + 1),
            merit: Some(reached / at.units.objective),
            ..Iteration::new(Step::Decrease)
        })
    }
}
