//! The conic engine on a convex model: lower it to a cone program, step, and pause for the verdict.

mod answer;
mod no_optimum;
mod tangents;

pub(crate) use no_optimum::judge_conflict;
pub(crate) use tangents::lead;

use super::journal::Journal;
use super::stages::Stage;
use super::{Outcome, Runaway, Settings, WarmStart};
use crate::conic::{Analysis, System};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Omitted};
use crate::linalg::zeros;
use crate::methods::conic::{Conic, polish};
use crate::model::instance::Model;
use crate::model::program::{Kind, Program};
use crate::options::Method;
use crate::plan::Engine;
use crate::verdict::Assessment;
use crate::verdict::duality::Design;
use std::sync::Arc;

/// The gap is first lowered to this share of what passes. After so many centrings there that do not pass, it is
/// lowered by the second share.
const AIMS: [f64; 2] = [0.25, 0.02];
const MOST_CENTRINGS: usize = 4;
/// The active rows stand out once the gap is below this share of the objective.
const IDENTIFIED: f64 = 1e-4;
/// How many guesses at the active rows the end of a solve gets, and a warm start.
const GUESSES: [usize; 2] = [2, 12];

/// What a solve leaves for one with other data.
#[derive(Debug)]
pub(crate) struct Memory {
    analysis: Arc<Analysis>,
    x: Vec<f64>,
    z: Vec<f64>,
}

struct ConicRun<'r, 'm, 'o> {
    model: &'r mut Model<'m>,
    program: &'r Program,
    omitted: &'r Omitted,
    settings: &'r Settings,
    journal: &'r mut Journal<'o>,
    outcome: Outcome,
}

fn declined(model: &Model, engine: Engine) -> Outcome {
    Outcome {
        end: Err(Halt::Declined),
        engine,
        x: model.start.clone(),
        warm: WarmStart::default(),
        bound_multipliers: zeros(model.shape.unknowns),
        assessment: Assessment::UNKNOWN,
        other: None,
        least_objective: f64::INFINITY,
        runaway: Runaway::new(&model.start),
    }
}

/// With its bounds. There is none for a hand-written problem, or if it would not fit.
fn lower(model: &mut Model, settings: &Settings) -> Option<Program> {
    let Model { functions, start, lower, upper, shape, .. } = model;
    let mut program = functions.cone_program(start, [lower, upper], settings.limits.memory)?;
    program.add_bounds(lower, upper, shape.rows());
    program.is_finite().then_some(program)
}

/// It declines a model that it cannot finish, and leaves multipliers if it came near.
pub(crate) fn solve(
    model: &mut Model,
    omitted: &Omitted,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let outcome = declined(model, Engine::Conic);
    let Some(program) = lower(model, settings) else { return outcome };
    journal.route.push(Stage::Engine(Engine::Conic));
    let mut run = ConicRun { model, program: &program, omitted, settings, journal, outcome };
    let end = run.until_optimal(warm.conic.as_deref()).and_then(|()| run.refuse_asymptote());
    let ConicRun { outcome, journal, .. } = run;
    if end.is_ok() {
        journal.conclude(crate::linalg::max_abs(&outcome.assessment.residuals()));
    }
    // The observer may still ask to stop, but there is nothing left to stop.
    let _ = journal.publish(f64::NAN);
    let is_late = matches!(end, Err(Halt::Declined)) && settings.deadline.has_passed();
    Outcome { end: if is_late { Err(Halt::TimeLimit) } else { end }, ..outcome }
}

impl ConicRun<'_, '_, '_> {
    fn until_optimal(&mut self, memory: Option<&Memory>) -> Result<(), Halt> {
        let (program, Settings { limits, deadline, tolerance, .. }) =
            (self.program, *self.settings);
        (!deadline.has_passed()).then_some(()).ok_or(Halt::Declined)?;
        let memory = memory.filter(|memory| memory.analysis.fits(program));
        let analysis = memory
            .map(|memory| memory.analysis.clone())
            .or_else(|| Analysis::new(program, &limits).map(Arc::new));
        let held: Vec<usize> = self.omitted.directions.iter().map(|null| null.unknown).collect();
        let mut system = System::new(
            program,
            analysis.ok_or(Halt::TooLarge("the factors"))?,
            &held,
            limits,
            deadline,
        );
        let is_polyhedral = program.is_polyhedral();
        if let Some(Memory { x, z, .. }) = memory {
            let is_done = match is_polyhedral {
                true => self.finish(&mut system, x.clone(), z.clone(), GUESSES[1])?,
                false => self.passes(&mut system, x, z, None),
            };
            if is_done {
                return Ok(());
            }
        }
        // With no cost, any feasible point is optimal, and no multiplier is needed to show it.
        let is_free = program.cost.iter().all(|&cost| cost == 0.0)
            && program.entries_of(Kind::Square).next().is_none();
        let mut engine = Conic::new(system).ok_or(Halt::Declined)?;
        let (mut aim, mut feasible, first_gap) = (AIMS[0], None, engine.gap());
        loop {
            self.journal.check_limit()?;
            let [objective, slope] = program.objective(engine.cost());
            let size = Some(objective.abs() / slope).filter(|size| size.is_finite()).unwrap_or(0.0);
            let least = match is_free {
                true => aim * first_gap * IDENTIFIED,
                false => {
                    aim * (tolerance * size + engine.rounding())
                        .max(tolerance.powi(2) * first_gap.min(1.0))
                }
            };
            let length = engine.step(least).filter(|_| !deadline.has_passed());
            if length.is_some() {
                let residual = (engine.gap() / size.max(engine.gap())).max(engine.left);
                self.record(
                    &engine.x,
                    Iteration { length, ..Iteration::new(Step::Decrease) },
                    residual,
                )?;
            }
            let is_near = engine.left <= IDENTIFIED
                && engine.gap() <= IDENTIFIED * size.max(IDENTIFIED * first_gap);
            if is_polyhedral && is_near && !is_free {
                let guess = engine.active_multipliers();
                if self.finish(&mut engine.system, engine.x.clone(), guess, GUESSES[0])? {
                    return Ok(());
                }
            }
            if engine.centrings > 0 || (length.is_none() && !deadline.has_passed()) {
                let (z, worth) = (
                    if is_free { zeros(engine.z.len()) } else { engine.z.clone() },
                    engine.worth(),
                );
                if (engine.is_centred() || length.is_none())
                    && self.passes(&mut engine.system, &engine.x, &z, Some(worth))
                {
                    return Ok(());
                }
            }
            if engine.centrings >= MOST_CENTRINGS || (engine.is_centred() && engine.left == 0.0) {
                (aim, engine.centrings) = (aim * AIMS[1], 0);
            }
            let has_ended = length.is_none() || aim < f64::EPSILON / tolerance;
            if engine.is_lost() || has_ended {
                self.seek_no_optimum(&mut engine, &mut feasible)?;
            }
            if has_ended {
                if is_near {
                    self.hand_over(&engine);
                }
                return Err(Halt::Declined);
            }
        }
    }

    /// Tries for the exact answer of a polyhedral program.
    fn finish(
        &mut self,
        system: &mut System,
        mut x: Vec<f64>,
        mut z: Vec<f64>,
        guesses: usize,
    ) -> Result<bool, Halt> {
        if !(self.journal.check_limit().is_ok() && polish(system, &mut x, &mut z, guesses)) {
            return Ok(false);
        }
        let worth = system.worth_at(&z);
        // An unknown that a bound holds lies exactly on it.
        let rows = self.model.shape.rows();
        for easing in self
            .program
            .easings
            .iter()
            .filter(|easing| easing.row >= rows && z[easing.entry] != 0.0)
        {
            x[easing.row - rows] = easing.rate * self.program.constants[easing.entry];
        }
        let passes = self.passes(system, &x, &z, Some(worth));
        if passes {
            self.record(&self.outcome.x.clone(), Iteration::new(Step::Newton), 0.0)?;
        }
        Ok(passes)
    }

    /// The model's values at a point of the program, with the null directions as they are at the start.
    fn design(&mut self, x: &[f64]) -> Design {
        self.journal.counts.values += 1;
        if self.omitted.directions.is_empty() {
            return Design::at(self.model, x);
        }
        let mut change: Vec<f64> =
            x.iter().zip(&self.model.start).map(|(x, start)| x - start).collect();
        self.omitted.project(&mut change);
        crate::linalg::axpy(1.0, &self.model.start, &mut change);
        Design::at(self.model, &change)
    }

    /// Enters a step in the journal, and keeps the best point: the lowest feasible one, or else the last.
    fn record(&mut self, x: &[f64], step: Iteration, residual: f64) -> Result<(), Halt> {
        let Design { x, objective, violation, .. } = self.design(x);
        let best = &mut self.outcome;
        self.journal.record(
            Iteration { method: Method::InteriorPoint, objective, violation, ..step },
            &x,
        )?;
        let is_feasible = violation <= self.settings.tolerance;
        if step.step == Step::Decrease
            && objective < best.least_objective
            && (is_feasible || best.least_objective.is_infinite())
        {
            (best.x, best.least_objective) =
                (x, if is_feasible { objective } else { f64::INFINITY });
        }
        self.journal.publish(residual)
    }
}
