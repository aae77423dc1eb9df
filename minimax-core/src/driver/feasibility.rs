//! Finding a feasible point, or the rows that rule one out.
//!
//! The least violation is itself a minimax problem. It is solved to the same first- and
//! second-order standard as any other, so `Infeasible` is as well founded as `Ok`.

use super::choice::CHEAP_DENSE;
use super::halt::Halt;
use super::journal::Journal;
use super::progress::NEARLY_FEASIBLE;
use super::run::Run;
use super::scaled::Task;
use super::{Settings, WarmStart};
use crate::model::derivatives::{Curvature, Gradient, SparseGradient};
use crate::model::layout::Shape;
use crate::parts::linear_program;
use crate::random::Random;
use crate::{Functions, Hessian, Iteration, Method};
use std::ops::ControlFlow;

/// Rows that cannot hold together, and the point where they come closest.
#[derive(Debug)]
pub(crate) struct Refutation {
    pub rows: Vec<usize>,
    pub x: Vec<f64>,
    /// Whether the rows are linear, so that no point anywhere meets them.
    pub certain: bool,
}

/// Leaves a feasible point in `run.trial`, or halts with the reason that there is none.
/// The sparse method settles for a violation of `enough`.
pub(crate) fn find_feasible_point(
    run: &mut Run,
    settings: &Settings,
    enough: f64,
    random: &mut Random,
) -> Result<(), Halt> {
    let mut start = run.raw_point();
    if let Some(proof) = linear_program::refute_linear_rows(run)? {
        let x = (0..start.len())
            .map(|j| start[j] + proof.step[j] * run.model.units.unknown[j])
            .collect();
        return Err(Halt::Infeasible(Box::new(Refutation {
            rows: proof.binding,
            x,
            certain: true,
        })));
    }
    let (mut refuted, mut least) = (None::<(f64, Refutation)>, f64::INFINITY);
    // A local minimum of the violation may hide a feasible region, so other starts are tried.
    let attempts = if run.model.jacobian.is_dense || start.len() <= CHEAP_DENSE { 24 } else { 3 };
    for attempt in 0..attempts {
        let outcome = least_violation(run, settings, &start, enough)?;
        run.try_point(&outcome.x)?;

        if run.trial.is_finite() {
            std::mem::swap(&mut run.point, &mut run.trial);
            let residual = run
                .model
                .linearize(&run.point, &run.y)
                .map(|()| run.check.feasibility(&mut run.model, &run.point));
            std::mem::swap(&mut run.point, &mut run.trial);
            run.model.linearize(&run.point, &run.y)?;
            // A least violation that cannot be told from zero refutes nothing.
            let blur = if outcome.binding.is_some() {
                100.0 * outcome.allowance + 1e-10
            } else if run.model.jacobian.is_dense {
                NEARLY_FEASIBLE
            } else {
                NEARLY_FEASIBLE.max(enough)
            };
            let negligible = run.trial.violation <= blur;
            least = least.min(run.trial.violation);
            if negligible || residual.is_ok_and(|residual| residual <= 10.0 * run.check.tolerance) {
                return Ok(());
            }
            let closer =
                refuted.as_ref().is_none_or(|(earlier, _)| run.trial.violation < 0.999 * earlier);
            if let Some(rows) = outcome.binding.filter(|rows| closer && !rows.is_empty()) {
                let certain = rows.iter().all(|&row| run.model.task.functions.is_linear(row));
                refuted = Some((run.trial.violation, Refutation { rows, x: outcome.x, certain }));
                if certain {
                    break;
                }
            }
        }
        let task = &run.model.task;
        for (j, centre) in run.runaway.start.iter().enumerate() {
            let reach = run.model.units.unknown[j] * [2.0, 6.0, 0.5, 20.0][attempt % 4];
            start[j] = random.near(*centre, reach, task.lower[j], task.upper[j]);
        }
    }
    // A minimum of the violation says nothing if an unfinished search got far below it.
    let refuted = refuted.filter(|(violation, _)| least > 0.1 * violation);
    Err(refuted.map_or(Halt::Stalled, |(_, refutation)| Halt::Infeasible(Box::new(refutation))))
}

struct LeastViolation {
    x: Vec<f64>,
    /// The rows with a multiplier, if the point is a checked minimum.
    binding: Option<Vec<usize>>,
    allowance: f64,
}

fn least_violation(
    run: &mut Run,
    settings: &Settings,
    start: &[f64],
    enough: f64,
) -> Result<LeastViolation, Halt> {
    let model = &mut run.model;
    let (shape, method) =
        (model.shape, if model.jacobian.is_dense { Method::Sqp } else { Method::InteriorPoint });
    let signed = |sign: f64| {
        let units = &model.units;
        move |row: usize| (row, sign * units.factor(row))
    };
    let pieces: Vec<_> = shape
        .constraints()
        .map(signed(1.0))
        .chain((shape.first_equality()..shape.rows()).map(signed(-1.0)))
        .collect();
    let mut violations = Violations {
        functions: &mut *model.task.functions,
        pieces: &pieces,
        rows: vec![0.0; shape.rows()],
        scratch: SparseGradient::new(shape.unknowns),
    };
    let shape = Shape { unknowns: shape.unknowns, terms: pieces.len() + 1, ..Shape::default() };
    let task = Task {
        functions: &mut violations,
        shape,
        lower: model.task.lower,
        upper: model.task.upper,
    };
    let settings = Settings {
        method,
        hessian: Hessian::Exact,
        tolerance: settings.tolerance.min(1e-8),
        ..*settings
    };
    // Every feasible point is an answer, and a barrier would wander among them for ever.
    let mut until_feasible = |step: &Iteration, _: &[f64]| {
        if method == Method::InteriorPoint && step.objective() <= enough.max(1e-10) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let mut journal = Journal::new(200);
    journal.observer = Some(&mut until_feasible);
    journal.expect_unknowns(1);
    let outcome = super::solve(task, start, &WarmStart::default(), &settings, &mut journal);
    model.counts.add(journal.counts);
    let weighty = |&&(piece, y): &&(usize, f64)| piece < pieces.len() && y > 1e-7;
    let binding = match outcome.end {
        Ok(()) => Some(
            outcome
                .warm
                .multipliers
                .iter()
                .filter(weighty)
                .map(|&(piece, _)| pieces[piece].0)
                .collect(),
        ),
        Err(Halt::TimeLimit) => return Err(Halt::TimeLimit),
        Err(_) => None,
    };
    Ok(LeastViolation { x: outcome.x, binding, allowance: outcome.allowance })
}

/// The scaled excess of each constraint as a term, and last the constant 0.
struct Violations<'a> {
    functions: &'a mut dyn Functions,
    pieces: &'a [(usize, f64)],
    rows: Vec<f64>,
    scratch: SparseGradient,
}

impl Violations<'_> {
    fn gather(&self, out: &mut [f64]) {
        out.fill(0.0);
        out.iter_mut()
            .zip(self.pieces)
            .for_each(|(out, &(row, factor))| *out = factor * self.rows[row]);
    }
}

impl Functions for Violations<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.functions.values(x, &mut self.rows);
        self.gather(out);
    }

    fn gradient(&mut self, x: &[f64], piece: usize, out: &mut Gradient) {
        if let Some(&(row, factor)) = self.pieces.get(piece) {
            self.functions.gradient(x, row, &mut self.scratch.collector());
            self.scratch.drain(|j, value| out.add(j as usize, factor * value));
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        self.rows.fill(0.0);
        self.pieces
            .iter()
            .zip(weights)
            .for_each(|(&(row, factor), weight)| self.rows[row] += factor * weight);
        self.functions.hessian(x, &self.rows, out)
    }

    fn is_linear(&self, piece: usize) -> bool {
        self.pieces.get(piece).is_none_or(|&(row, _)| self.functions.is_linear(row))
    }

    fn prepare(&mut self, x: &[f64]) {
        self.functions.prepare(x);
    }

    fn slopes(&mut self, direction: &[f64], out: &mut [f64]) -> bool {
        let known = self.functions.slopes(direction, &mut self.rows);
        self.gather(out);
        known
    }
}
