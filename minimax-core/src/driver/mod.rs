//! The driver: it runs a method, and alone decides what the point reached means.

pub(crate) mod choice;
pub(crate) mod feasibility;
pub(crate) mod halt;
pub(crate) mod jacobian;
pub(crate) mod journal;
pub(crate) mod optimality;
pub(crate) mod point;
pub(crate) mod progress;
pub(crate) mod run;
mod runaway;
mod saddle;
pub(crate) mod scaled;
mod units;

use crate::clock::Deadline;
use crate::methods::{self, Tuning, interior_point::InteriorPoint};
use crate::parts::dense::Dense;
use crate::random::Random;
use crate::{Hessian, Iteration, Limits, Method, Step};
use halt::Halt;
use journal::Journal;
use optimality::Verdict;
use run::Run;
use scaled::{Scaled, Task};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub method: Method,
    pub hessian: Hessian,
    pub tolerance: f64,
    pub tuning: Tuning,
    pub limits: Limits,
    pub deadline: Deadline,
}

/// What one solve can pass on to the next, in the user's units.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarmStart {
    pub multipliers: Vec<(usize, f64)>,
    /// The range that each unknown has covered.
    pub range: Vec<(f64, f64)>,
    /// The width of the range that the objective has covered.
    pub variation: f64,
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
    pub verdict: Verdict,
    /// A change in the objective too small for the check to see.
    pub allowance: f64,
}

/// Solves with the method in `settings`, which is not `Auto`.
pub(crate) fn solve(
    task: Task,
    start: &[f64],
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let task = Task { functions: &mut *task.functions, ..task };
    let model = Scaled::new(
        task,
        settings.method != Method::InteriorPoint,
        settings.limits,
        settings.deadline,
    );
    let mut run = Run::new(settings.method, model, start, settings.tolerance, journal);
    warm.multipliers.iter().for_each(|&(row, y)| run.y.set(row, y));
    run.check.inherit(warm);
    let end = run.begin().and_then(|()| drive(&mut run, settings));
    // The observer may still ask to stop, but there is nothing left to stop.
    let _ = run.journal.publish(run.verdict.residual());
    if let (Ok(()), Some(last)) = (&end, run.journal.history.last_mut()) {
        last.residual = run.verdict.residual();
    }
    run.journal.counts.add(run.model.counts);
    let x = match &end {
        Ok(()) | Err(Halt::NoValue(_) | Halt::NoSlope(_)) => run.raw_point(),
        Err(Halt::Infeasible(refutation)) => refutation.x.clone(),
        Err(_) => run.progress.best.clone(),
    };
    let (multipliers, variation) = (run.raw_multipliers(), run.check.variation_seen());
    let units = &run.model.units;
    let mut bound_multipliers = run.check.bound_multipliers;
    bound_multipliers
        .iter_mut()
        .zip(&units.unknown)
        .for_each(|(y, unit)| *y /= unit * units.objective);
    let allowance = run.verdict.allowance / units.objective;
    if end.is_ok() {
        run.model.fixed_gradient(&multipliers, &mut bound_multipliers);
    }
    let warm = WarmStart { multipliers, variation, range: run.check.range };
    Outcome {
        end,
        method: settings.method,
        x,
        warm,
        bound_multipliers,
        verdict: run.verdict,
        allowance,
    }
}

/// What a method keeps between its restarts.
enum Workspace {
    Dense(Box<Dense>),
    Sparse(Box<InteriorPoint>),
}

impl Workspace {
    fn find_lower_point(
        &mut self,
        run: &mut Run,
        thorough: bool,
        random: &mut Random,
    ) -> Result<bool, Halt> {
        // Beside a singularity every direction is suspect.
        let thorough = thorough || run.verdict.leans_on_curvature || run.model.hessian_is_singular;
        match self {
            Self::Dense(dense) => saddle::find_lower_point(run, dense, thorough, random),
            Self::Sparse(sparse) => sparse.find_lower_point(run, thorough, random),
        }
    }
}

fn drive(run: &mut Run, settings: &Settings) -> Result<(), Halt> {
    let mut workspace = match settings.method {
        Method::InteriorPoint => Workspace::Sparse(Box::new(InteriorPoint::new(run))),
        _ => Workspace::Dense(Box::new(Dense::new(run, settings.hessian))),
    };
    let mut random = Random::new(0);
    let (mut stalls, mut stalled_at) = (0, f64::INFINITY);
    loop {
        let Err(mut halt) = match &mut workspace {
            Workspace::Dense(dense) => methods::run_dense(run, dense, &settings.tuning),
            Workspace::Sparse(sparse) => sparse.run(run),
        };
        if let Halt::Stalled = halt {
            halt = run.test_exactly().err().unwrap_or(halt);
        }
        match halt {
            Halt::Restart => {}
            // A linear problem has no saddles.
            Halt::Stationary if run.model.is_linear() => return Ok(()),
            Halt::Stationary if workspace.find_lower_point(run, false, &mut random)? => {
                restart(run, Step::Escape)?
            }
            Halt::Stationary => return run.runaway.refuse_asymptote(&run.model, &run.point),
            Halt::Stalled => {
                let best = run.progress.best_objective;
                stalls = if best < stalled_at - 1e-6 * best.abs() { 1 } else { stalls + 1 };
                stalled_at = best;
                run.runaway
                    .conclude(&mut run.model, &run.point)
                    .or_else(|halt| confirm(run, settings, halt))?;
                recover(run, &mut workspace, settings, stalls, &mut random)?;
            }
            halt => return confirm(run, settings, halt),
        }
        run.progress.forgive();
    }
}

/// Unknowns can also run away from rows that contradict each other, so that is ruled out first.
fn confirm(run: &mut Run, settings: &Settings, halt: Halt) -> Result<(), Halt> {
    let halt = match halt {
        Halt::Drifting(culprits) if falls_along_a_curved_row(run, settings) => {
            Halt::Unbounded(culprits)
        }
        other => other,
    };
    if matches!(halt, Halt::Unbounded(_) | Halt::Drifting(_)) && !run.progress.began_feasible {
        let start = run.runaway.start.clone();
        run.try_point(&start)?;
        std::mem::swap(&mut run.point, &mut run.trial);
        run.model.linearize(&run.point, &run.y)?;
        run.resurvey()?;
        feasibility::find_feasible_point(run, settings, 0.0, &mut Random::new(0))?;
    }
    Err(halt)
}

/// Long steps along a curved row always break it, so the evidence is a feasible point beside them.
fn falls_along_a_curved_row(run: &mut Run, settings: &Settings) -> bool {
    run.runaway.is_falling(&run.model, &run.point)
        && run.resurvey().is_ok()
        && feasibility::find_feasible_point(run, settings, 0.0, &mut Random::new(0)).is_ok()
        && run.runaway.keeps_the_fall(&run.model, &run.trial)
}

/// Gives a stalled method a new footing, or ends the run.
fn recover(
    run: &mut Run,
    workspace: &mut Workspace,
    settings: &Settings,
    stalls: usize,
    random: &mut Random,
) -> Result<(), Halt> {
    let undefined = run.undefined_nearby.take();
    if stalls > 4 {
        return Err(undefined.map_or(Halt::Stalled, Halt::Undefined));
    }
    if run.verdict.feasibility > 10.0 * run.check.tolerance && run.point.violation > 0.0 {
        let enough = if stalls <= 2 { 1e-2 * run.point.violation } else { 0.0 };
        match feasibility::find_feasible_point(run, settings, enough, random) {
            Err(Halt::Infeasible(refutation))
                if run.progress.was_feasible && !refutation.certain =>
            {
                let best = run.progress.best.clone();
                run.try_point(&best)?;
            }
            other => other?,
        }
        return restart(run, Step::Restoration);
    }
    if !run.resurvey()? && run.point.violation <= progress::NEARLY_FEASIBLE {
        run.model.evaluate_hessian(&run.y)?;
        if workspace.find_lower_point(run, true, random)? {
            return restart(run, Step::Escape);
        }
    }
    run.y.clear();
    Ok(())
}

/// Moves to the trial point, which the method did not choose and has no multipliers for.
fn restart(run: &mut Run, step: Step) -> Result<(), Halt> {
    run.y.clear();
    run.jump(Iteration::new(step))?;
    run.resurvey().map(|_| ())
}
