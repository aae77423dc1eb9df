//! The loop: let a method plan, ask for the verdict when it may pass, and take the method's step.

pub(crate) mod choice;
mod cones;
pub(crate) mod journal;
mod judging;
mod progress;
mod recovery;
mod restoration;
mod runaway;
#[cfg(test)]
mod tests;

use crate::clock::Deadline;
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point, Survey, Task};
use crate::limits::Limits;
use crate::linalg::max_abs;
use crate::methods::{self, Algorithm, Shortcut};
use crate::options::{Hessian, Method, Tuning};
use crate::verdict::Assessment;
use journal::Journal;
use judging::Judgement;
use progress::Progress;
use runaway::Runaway;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub method: Method,
    pub hessian: Hessian,
    pub tolerance: f64,
    pub tuning: Tuning,
    pub limits: Limits,
    pub deadline: Deadline,
    /// An objective that is low enough to stop at, optimal or not.
    pub target: f64,
}

/// What one solve can pass on to the next, in the user's units. It shapes the steps, and never the
/// verdict.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarmStart {
    pub multipliers: Vec<(usize, f64)>,
    /// The range that each unknown has covered.
    pub range: Vec<(f64, f64)>,
    /// How much the objective has been seen to vary.
    pub variation: f64,
    /// A rounding error of the objective that is out of all proportion to the first start.
    pub blinding: Option<f64>,
    pub was_whitened: bool,
    /// Whether the verdict met a direction with no curvature, or may have lost one in rounding.
    pub was_degenerate: bool,
    /// Whether the answer lay on the kink of a norm or an eigenvalue.
    pub was_on_kink: bool,
    /// What to try in place of the method.
    pub shortcut: Option<Shortcut>,
    /// Where distances are measured from, if this solve only carries on another.
    pub runaway: Option<Runaway>,
}

/// The end of a run, in the user's units.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub end: Result<(), Halt>,
    pub method: Method,
    /// The answer, or else the best point.
    pub x: Vec<f64>,
    pub warm: WarmStart,
    pub bound_multipliers: Vec<f64>,
    /// The last verdict, and the fall that its probes could not see.
    pub assessment: Assessment,
    pub resolution: f64,
    least_objective: f64,
    runaway: Runaway,
    /// Whether the last point is so far out that the start is lost in its rounding.
    is_far: bool,
    /// Whether it came from trying the warm start as a vertex.
    pub is_vertex: bool,
}

impl Outcome {
    /// The start for another method that carries on from this point.
    fn into_handover(self) -> WarmStart {
        WarmStart { multipliers: Vec::new(), runaway: Some(self.runaway), ..self.warm }
    }

    /// How far the objective may be from the optimum. Rounding is in both it and the fall.
    pub fn accuracy(&self) -> f64 {
        self.assessment.fall().max(self.resolution) + 2.0 * self.assessment.rounding
    }
}

struct Driver<'a, 'o> {
    at: Iterate<'a>,
    trial: Point,
    method: Box<dyn Algorithm>,
    settings: Settings,
    survey: Survey,
    progress: Progress,
    runaway: Runaway,
    journal: &'a mut Journal<'o>,
    assessment: Assessment,
    /// Whether the coordinates may change on the way. That restarts the method, and a large barrier
    /// problem or a vertex loses too much by it.
    may_review: bool,
    is_degenerate: bool,
    /// The objective at which probes last left a doubt.
    doubted: f64,
}

/// Solves with the method in `settings`, which is not `Auto`.
pub(crate) fn solve(
    mut task: Task,
    start: &[f64],
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let dense = settings.method != Method::InteriorPoint
        || warm.shortcut.is_some()
        || start.len() < choice::ALWAYS_DENSE
        || choice::needs_dense_barrier(warm, task.shape);
    let mut at = Iterate::new(task.reborrow(), start, dense);
    at.is_lazy |= warm.shortcut.is_some();
    let mut driver = Driver {
        trial: Point::new(at.shape),
        method: match warm.shortcut {
            Some(shortcut) => methods::shortcut(shortcut, settings.tolerance),
            None => methods::create(settings.method, settings.hessian, &settings.tuning, &at),
        },
        settings: *settings,
        survey: Survey::new(at.shape),
        progress: Progress::new(start, warm),
        runaway: warm.runaway.clone().unwrap_or_else(|| Runaway::new(start)),
        journal,
        assessment: Assessment::UNKNOWN,
        may_review: dense && warm.shortcut.is_none(),
        is_degenerate: false,
        doubted: f64::INFINITY,
        at,
    };
    let end = driver.begin(warm).and_then(|()| driver.run());
    driver.into_outcome(end)
}

impl Driver<'_, '_> {
    fn begin(&mut self, warm: &WarmStart) -> Result<(), Halt> {
        let at = &mut self.at;
        warm.multipliers.iter().for_each(|&(row, y)| at.y.set(row, y));
        at.begin(&mut self.trial)?;
        at.infer_bound_multipliers();
        self.resurvey()?;
        let at = &mut self.at;
        self.progress.begin(at, self.survey.first_variation);
        let change = self.progress.typical_change(at);
        self.runaway.begin(at, change);
        let may_depend = at.jacobian.is_dense && at.is_all_linear() && warm.shortcut.is_none();
        if warm.was_whitened || (may_depend && at.looks_dependent()) {
            self.whiten_now()?;
        }
        self.method.restart(&mut self.at)
    }

    fn run(&mut self) -> Result<(), Halt> {
        loop {
            let judgement = match self.iterate() {
                Err(Halt::Stalled) => self.recover(),
                Err(Halt::Restore(goal)) => self.restore(goal),
                Err(Halt::IterationLimit) => match self.judge(true)? {
                    Judgement::Optimal => return Ok(()),
                    _ => Err(Halt::IterationLimit),
                },
                other => other,
            };
            match judgement {
                Ok(Judgement::Optimal) => return Ok(()),
                Ok(_) => {}
                Err(halt) => return Err(self.confirm_feasible(halt)),
            }
        }
    }

    fn iterate(&mut self) -> Result<Judgement, Halt> {
        if self.at.objective() <= self.settings.target {
            return Err(Halt::Reached);
        }
        let forecast = self.method.plan(&mut self.at)?;
        let (residual, is_promising) = self.weigh(forecast);
        self.journal.publish(residual)?;
        self.progress.note_residual(residual);
        if is_promising && !self.is_still_doubted() {
            match self.judge(false)? {
                Judgement::Short => {}
                Judgement::Doubtful => _ = self.method.plan(&mut self.at)?,
                settled => return Ok(settled),
            }
        }
        self.journal.check_limit()?;
        let step = self.method.step(&mut self.at, &mut self.trial)?;
        self.advance(step)?;
        if self.was_in_vain(&step)
            && !self.is_still_doubted()
            && let settled @ (Judgement::Optimal | Judgement::Moved) = self.judge(true)?
        {
            return Ok(settled);
        }
        self.watch_for_runaway()?;
        self.review_coordinates()?;
        self.progress.check().map(|()| Judgement::Moved)
    }

    /// Moves to the trial point.
    fn advance(&mut self, step: Iteration) -> Result<(), Halt> {
        self.journal.check_limit()?;
        let linearised = self.at.move_to(&mut self.trial);
        let (objective, violation) = self.progress.note(&mut self.at);
        let (method, distance) = (self.settings.method, max_abs(&self.at.point.step));
        self.journal.record(
            Iteration { method, objective, violation, distance, ..step },
            &self.at.point.x,
        )?;
        linearised
    }

    /// Moves to a trial point that the method did not choose and has no multipliers for.
    fn jump(&mut self, step: Step) -> Result<Judgement, Halt> {
        self.at.y.clear();
        self.advance(Iteration::new(step))?;
        self.progress.reset_patience();
        if step == Step::Escape {
            self.survey.forget();
        }
        if self.recondition()? || step != Step::Restoration {
            self.method.restart(&mut self.at)?;
        } else {
            self.method.resume(&mut self.at)?;
        }
        Ok(Judgement::Moved)
    }

    fn into_outcome(mut self, end: Result<(), Halt>) -> Outcome {
        let resolution = self.resolution();
        let (at, journal) = (&mut self.at, &mut *self.journal);
        if end.is_ok() {
            journal.conclude(max_abs(&self.assessment.residuals()));
        }
        // The observer may still ask to stop, but there is nothing left to stop.
        let _ = journal.publish(f64::NAN);
        journal.counts.add(at.counts);
        let x = match &end {
            Ok(())
            | Err(
                Halt::Reached
                | Halt::Declined
                | Halt::NoValue(_)
                | Halt::NoSlope(_)
                | Halt::WrongSlope(_),
            ) => at.point.x.clone(),
            Err(Halt::Infeasible(refutation)) => refutation.x.clone(),
            Err(_) => std::mem::take(&mut self.progress.best),
        };
        let (multipliers, bound_multipliers) = at.user_multipliers(end.is_ok());
        let (variation, was_whitened) = (self.progress.variation(), at.coordinates.is_whitened());
        let least_objective = self.progress.least_objective();
        let warm = WarmStart {
            multipliers,
            variation,
            blinding: self.progress.blinding,
            range: self.progress.range,
            was_whitened,
            was_degenerate: self.is_degenerate,
            was_on_kink: false,
            shortcut: None,
            runaway: None,
        };
        let (method, assessment) = (self.settings.method, self.assessment);
        Outcome {
            end,
            method,
            x,
            warm,
            bound_multipliers,
            assessment,
            resolution,
            least_objective,
            is_vertex: false,
            is_far: self.runaway.is_gone(at),
            runaway: self.runaway,
        }
    }
}
