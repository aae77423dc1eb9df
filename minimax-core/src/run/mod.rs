//! Run: one engine on one reduced problem. It steps until its point looks final, and pauses for the verdict.

pub(crate) mod conic;
pub(crate) mod journal;
mod pausing;
mod progress;
mod recovery;
mod restoration;
mod runaway;
pub(crate) mod stages;
#[cfg(test)]
mod tests;

pub(crate) use runaway::Runaway;

use crate::clock::Deadline;
use crate::error::Error;
use crate::history::{Iteration, Step};
use crate::iterate::{Evidence, Halt, Iterate, Point, Scaling, Task};
use crate::limits::Limits;
use crate::linalg::max_abs;
use crate::methods::{self, Algorithm};
use crate::model::functions::Binding;
use crate::model::instance::{Bind, Model};
use crate::model::sampling::Sampling;
use crate::options::{Hessian, Method, Tuning};
use crate::plan::Engine;
use crate::reduce::Reduced;
use crate::verdict::{self, Assessment, Means, OtherOptimum};
use journal::Journal;
use pausing::Pause;
use progress::Progress;
use stages::Stage;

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
    /// Whether to find out if the answer is unique.
    pub seeks_other: bool,
}

impl Settings {
    /// A plain binding under these limits.
    pub fn binding(&self) -> Binding {
        Binding {
            limits: self.limits,
            deadline: self.deadline,
            opens_calls: true,
            ..Binding::default()
        }
    }

    /// Binds a model at one point of each interval, to learn its layout. It is not yet moved to `start`.
    pub fn bind_once<'a>(&self, bind: Bind<'_, 'a>, start: &[f64]) -> Result<Model<'a>, Error> {
        let binding = Binding {
            sampling: Sampling::Even(0),
            is_forgiving: true,
            start: start.to_vec(),
            ..self.binding()
        };
        bind(&binding)?.validate(&binding)
    }
}

/// What one solve can pass on to the next, in the user's units. It shapes the steps, and never the verdict.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarmStart {
    pub multipliers: Vec<(usize, f64)>,
    /// The range that each unknown has covered.
    pub range: Vec<(f64, f64)>,
    /// How much the objective has been seen to vary.
    pub variation: f64,
    /// A rounding error of the objective that is out of all proportion to the first start.
    pub excessive_rounding: Option<f64>,
    pub was_preconditioned: bool,
    /// Whether the answer lay on the kink of a norm or an eigenvalue, or on a corner between pieces.
    pub was_on_kink: bool,
    pub conic: Option<std::sync::Arc<conic::Memory>>,
}

/// The end of a run, in the user's units.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub end: Result<(), Halt>,
    pub engine: Engine,
    /// The answer, or else the best point.
    pub x: Vec<f64>,
    pub warm: WarmStart,
    pub bound_multipliers: Vec<f64>,
    /// Those of the last verdict.
    pub assessment: Assessment,
    pub other: Option<OtherOptimum>,
    /// The least objective at a feasible point, or infinity.
    pub least_objective: f64,
    pub runaway: Runaway,
}

struct Run<'a, 'o> {
    at: Iterate<'a>,
    trial: Point,
    engine: Engine,
    method: Box<dyn Algorithm>,
    reduced: &'a Reduced<'a>,
    settings: Settings,
    scaling: Scaling,
    progress: Progress,
    runaway: Runaway,
    journal: &'a mut Journal<'o>,
    /// Whether the method has a plan that it has not carried out.
    is_planned: bool,
    /// Those of the last verdict.
    assessment: Assessment,
    other: Option<OtherOptimum>,
    /// The first iteration at which another may be asked for, and what the next refusal adds to that.
    next_verdict: usize,
    wait: usize,
}

/// `runaway` has what an earlier attempt has seen of the way from the start.
pub(crate) fn solve(
    mut whole: Task,
    reduced: &Reduced,
    (start, warm, runaway): (&[f64], &WarmStart, Runaway),
    engine: Engine,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let is_dense = !engine.is_sparse(whole.shape);
    let mut at = Iterate::new(reduced.task(whole.reborrow()), start, is_dense);
    at.is_lazy |= engine == Engine::Vertex;
    journal.route.push(Stage::Engine(engine));
    let mut run = Run {
        trial: Point::new(at.shape),
        method: methods::create(engine, settings.hessian, &settings.tuning, &at),
        settings: *settings,
        scaling: Scaling::new(at.shape),
        progress: Progress::new(start, warm),
        is_planned: false,
        assessment: Assessment::UNKNOWN,
        other: None,
        next_verdict: 0,
        wait: 0,
        engine,
        reduced,
        runaway,
        journal,
        at,
    };
    let end = run
        .begin(warm)
        .and_then(|()| run.until_optimal().map_err(|halt| run.confirm_feasible(halt)));
    run.into_outcome(end)
}

impl Run<'_, '_> {
    fn begin(&mut self, warm: &WarmStart) -> Result<(), Halt> {
        let at = &mut self.at;
        warm.multipliers
            .iter()
            .filter(|entry| !at.task.omitted.has_row(entry.0))
            .for_each(|&(row, y)| at.y.set(row, y));
        at.begin(&mut self.trial)?;
        at.infer_bound_multipliers();
        self.scaling.is_at_start = warm.range.is_empty();
        self.rescale()?;
        let at = &mut self.at;
        self.progress.begin(at, self.scaling.first_variation);
        let change = at.typical_change(self.progress.variation());
        self.runaway.begin(at, change);
        if warm.was_preconditioned
            || (self.may_review() && self.at.is_all_linear() && self.at.looks_dependent())
        {
            self.precondition_now()?;
        }
        self.method.restart(&mut self.at)
    }

    fn until_optimal(&mut self) -> Result<Evidence, Halt> {
        loop {
            let pause = match self.iterate() {
                Ok(None) => continue,
                Ok(Some(pause)) => pause,
                Err(Halt::Stalled) => Pause::Stalled,
                Err(Halt::IterationLimit) => Pause::OutOfIterations,
                Err(Halt::Restore(goal)) => {
                    self.restore(goal)?;
                    continue;
                }
                Err(halt) => return Err(halt),
            };
            let undefined = self.at.undefined_nearby.take_if(|_| pause == Pause::Stalled);
            let is_first = pause == Pause::LooksFinal && self.wait == 0;
            let verdict = self
                .is_nearly_feasible()
                .then(|| self.consult(is_first, verdict::judge))
                .transpose()?;
            if let Some(evidence) = self.take(verdict, pause, undefined)? {
                return Ok(evidence);
            }
        }
    }

    /// Postsolve: puts a question on the whole problem to the verdict, with the engine's point and multipliers.
    fn consult<T>(
        &mut self,
        is_first: bool,
        question: impl FnOnce(Task, &Evidence, Means) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (at, Settings { tolerance, seeks_other, .. }) = (&mut self.at, self.settings);
        let mut evidence = at.evidence(!self.reduced.applied.is_empty());
        let task = self.reduced.invert(&mut at.task, &mut evidence);
        let answer = question(
            task,
            &evidence,
            Means {
                tolerance,
                seeks_other,
                is_first,
                counts: &mut at.counts,
                kkt: self.method.kkt(),
            },
        );
        self.method.kkt().into_iter().for_each(|kkt| kkt.reclaim());
        at.reclaim_functions();
        answer
    }

    fn iterate(&mut self) -> Result<Option<Pause>, Halt> {
        if !std::mem::take(&mut self.is_planned) {
            if self.at.objective() <= self.settings.target {
                return Err(Halt::Reached);
            }
            let forecast = self.method.plan(&mut self.at)?;
            let (residual, looks_final) = self.weigh(forecast);
            self.journal.publish(residual)?;
            self.progress.note_residual(residual);
            self.is_planned = looks_final && self.may_ask();
            if self.is_planned {
                return Ok(Some(Pause::LooksFinal));
            }
        }
        self.journal.check_limit()?;
        let step = self.method.step(&mut self.at, &mut self.trial)?;
        self.advance(step)?;
        let was_in_vain = self.was_in_vain(&step) && self.may_ask();
        self.watch_for_runaway()?;
        self.review_coordinates()?;
        self.progress.check().map(|()| was_in_vain.then_some(Pause::InVain))
    }

    /// Moves to the trial point.
    fn advance(&mut self, step: Iteration) -> Result<(), Halt> {
        self.journal.check_limit()?;
        let linearised = self.at.move_to(&mut self.trial);
        let (objective, violation) = self.progress.note(&mut self.at);
        let (method, distance) = (self.engine.method(), max_abs(&self.at.point.step));
        self.journal.record(
            Iteration { method, objective, violation, distance, ..step },
            &self.at.point.x,
        )?;
        linearised
    }

    /// Moves to a point that the method did not choose and has no multipliers for.
    fn jump(&mut self, x: &[f64], step: Step) -> Result<(), Halt> {
        self.at.try_point(x, &mut self.trial)?;
        self.at.y.clear();
        self.advance(Iteration::new(step))?;
        if step == Step::Escape {
            self.scaling.forget();
        }
        if self.recondition()? || step != Step::Restoration {
            return self.restart();
        }
        self.progress.reset_patience();
        self.method.resume(&mut self.at)
    }

    fn into_outcome(mut self, end: Result<Evidence, Halt>) -> Outcome {
        let (at, journal) = (&mut self.at, &mut *self.journal);
        let (evidence, end) = match end {
            Ok(evidence) => (evidence, Ok(())),
            Err(halt) => {
                let mut evidence = at.evidence(false);
                match &halt {
                    Halt::Reached
                    | Halt::Declined
                    | Halt::NoValue(_)
                    | Halt::NoSlope(_)
                    | Halt::WrongSlope(_) => {}
                    Halt::Infeasible(refutation) => evidence.x.clone_from(&refutation.x),
                    _ => evidence.x = std::mem::take(&mut self.progress.best),
                }
                (evidence, Err(halt))
            }
        };
        if end.is_ok() {
            journal.conclude(max_abs(&self.assessment.residuals()));
        }
        // The observer may still ask to stop, but there is nothing left to stop.
        let _ = journal.publish(f64::NAN);
        journal.counts.add(at.counts);
        Outcome {
            end,
            engine: self.engine,
            x: evidence.x,
            bound_multipliers: evidence.bounds,
            assessment: self.assessment,
            other: self.other,
            least_objective: self.progress.least_objective(),
            runaway: self.runaway,
            warm: WarmStart {
                multipliers: evidence.rows,
                variation: self.progress.variation(),
                excessive_rounding: self.progress.excessive_rounding,
                range: self.progress.range,
                was_preconditioned: at.coordinates.is_preconditioned(),
                was_on_kink: false,
                conic: None,
            },
        }
    }
}
