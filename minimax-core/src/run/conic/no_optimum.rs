//! A convex model on which the embedding finds no optimum: its rows conflict, or there is a way out.

use super::{AIMS, ConicRun};
use crate::conic::{Analysis, Sizes, System};
use crate::iterate::{Halt, Omitted, Ray, Refutation};
use crate::linalg::{axpy, dot, dot_abs};
use crate::methods::conic::Conic;
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Model;
use crate::run::journal::Journal;
use crate::run::runaway::SUSPICIOUS;
use crate::run::{Outcome, Settings};
use crate::verdict::duality::{Design, ray, weigh};
use std::sync::Arc;

/// The least violation is found to this share of the rows' sizes.
const TOLERANCE: f64 = 1e-8;
const MOST_STEPS: usize = 100;
/// A row is in the conflict if it has this share of the strongest one's force.
const BLAMED: f64 = 1e-5;
/// A ray that is right but for its rounding leaves a curved row by less than this share of the row's parts.
const ASTRAY: f64 = 1e-4;
/// Lengths along a ray, in the unknowns' sizes or the start's. At the first the model must bear the fall out, and at the second the
/// start is lost in rounding.
const FAR: [f64; 2] = [1e6, 1e20];

/// Along a direction that no entry feels, the steps are only as long as the guards make them. So it is sought apart,
/// by inverse iteration from the cost.
fn ray_of_no_row(system: &mut System) -> Option<Vec<f64>> {
    let (program, analysis) = (system.program, system.analysis.clone());
    system.factorise_by_sizes()?;
    let mut direction: Vec<f64> = program.cost.iter().map(|cost| -cost).collect();
    system.solve(&mut direction, &mut crate::linalg::zeros(program.len()));
    direction.iter_mut().zip(&analysis.sizes.unknowns).for_each(|(own, size)| *own /= size * size);
    system.solve(&mut direction, &mut crate::linalg::zeros(program.len()));
    ray(system, &direction)
}

/// Another engine has found a least violation on a convex model. A dual point makes that certain, and a feasible one refutes it.
pub(crate) fn judge_conflict(
    model: &mut Model,
    outcome: Outcome,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let Some(program) = super::lower(model, settings) else { return outcome };
    let mut run = ConicRun {
        model,
        program: &program,
        omitted: Omitted::NOTHING,
        settings,
        journal,
        outcome,
    };
    match run.least_violation(&Sizes::of(&program), &[]) {
        Ok(None) => run.outcome,
        Ok(Some(_)) => Outcome { end: Err(Halt::Stalled), ..run.outcome },
        Err(halt) => Outcome { end: Err(halt), ..run.outcome },
    }
}

impl ConicRun<'_, '_, '_> {
    /// Halts if either is shown. `feasible` keeps the search's feasible point, or that it found none.
    pub(super) fn seek_no_optimum(
        &mut self,
        engine: &mut Conic,
        feasible: &mut Option<Option<Vec<f64>>>,
    ) -> Result<(), Halt> {
        if feasible.is_none() {
            *feasible = Some(self.least_violation(engine.system.sizes(), engine.system.held)?);
        }
        let Some(Some(start)) = feasible else { return Ok(()) };
        let mut direction = engine.x.clone();
        axpy(-1.0, start, &mut direction);
        let found = ray(&engine.system, &direction).or_else(|| ray_of_no_row(&mut engine.system));
        let Some(direction) = found else { return Ok(()) };
        let (program, sizes) = (self.program, &engine.system.sizes().unknowns);
        let (cost, slope) =
            (dot(&program.cost, start) + program.constant, dot(&program.cost, &direction));
        let extent = start.iter().zip(sizes).map(|(x, size)| x.abs() / size).fold(1.0, f64::max);
        let length = (FAR[0] * extent).max(dot_abs(&program.cost, start) / -slope);
        let mut along = |length: f64| {
            let mut x = start.clone();
            axpy(length, &direction, &mut x);
            Design::at(self.model, &x)
        };
        let [near, halfway, further, far] =
            [0.0, 0.5 * length, length, length.max(FAR[1] * extent)].map(&mut along);
        // A curved cone turns the rounding that a ray is allowed into a fall that levels off. A true one keeps its pace.
        let keeps_pace = match program.outer.is_empty() {
            true => further.objective - halfway.objective <= 0.25 * length * slope,
            false => further.objective <= program.objective(cost + 0.5 * length * slope)[0],
        };
        if !(keeps_pace && self.holds_but_for_rounding(&further, &near)) {
            return Ok(());
        }
        let unknowns =
            (0..far.x.len()).filter(|&j| direction[j].abs() > BLAMED * sizes[j]).collect();
        (self.outcome.x, self.outcome.least_objective) = (near.x, near.objective);
        Err(match program.objective(f64::NEG_INFINITY)[0] {
            f64::NEG_INFINITY => Halt::Unbounded(Box::new(Ray { unknowns, far: far.x })),
            _ => Halt::Diverging(unknowns),
        })
    }

    /// Whether a far design breaks no row by more than a `near` one does and a small share of the row's own parts.
    fn holds_but_for_rounding(&mut self, far: &Design, near: &Design) -> bool {
        let (functions, mut scratch) =
            (&mut self.model.functions, SparseGradient::new(far.x.len()));
        functions.prepare(&far.x);
        self.model.shape.constraints().all(|row| {
            let mut parts = 0.0;
            functions.gradient(&far.x, row, &mut scratch.collector());
            scratch.drain(|j, slope| parts += (slope * far.x[j as usize]).abs());
            let [far, near] =
                [far, near].map(|design| self.model.shape.excess(row, design.values[row]));
            far <= near.max(0.0) || far <= near.max(0.0) + ASTRAY * parts
        })
    }

    /// A gap can close on a level that is only reached at infinity. The unknowns have then gone far, and as far again
    /// lowers the Lagrangian still.
    pub(super) fn refuse_asymptote(&mut self) -> Result<(), Halt> {
        let (start, mut x) = (&self.model.start, self.outcome.x.clone());
        let has_gone = |&j: &usize| (x[j] - start[j]).abs() >= SUSPICIOUS * start[j].abs().max(1.0);
        let gone: Vec<usize> = (0..self.model.layout.visible()).filter(has_gone).collect();
        if gone.is_empty() {
            return Ok(());
        }
        gone.iter().for_each(|&j| x[j] += x[j] - start[j]);
        let (here, there) = (Design::at(self.model, &self.outcome.x), Design::at(self.model, &x));
        let change = |&(row, price): &(usize, f64)| price * (there.values[row] - here.values[row]);
        let is_lower = self.outcome.warm.multipliers.iter().map(change).sum::<f64>()
            < -self.outcome.assessment.rounding;
        let is_free = gone.iter().all(|&j| there.x[j] == x[j]) && there.violation <= here.violation;
        if is_lower && is_free { Err(Halt::Diverging(gone)) } else { Ok(()) }
    }

    /// Gives a feasible point, or halts if a dual point shows that the least violation is above 0.
    fn least_violation(&mut self, sizes: &Sizes, held: &[usize]) -> Result<Option<Vec<f64>>, Halt> {
        let (shape, settings) = (self.model.shape, self.settings);
        let program = self.program.least_violation(shape.constraints(), &sizes.entries);
        let system = |analysis| {
            System::new(&program, Arc::new(analysis), held, settings.limits, settings.deadline)
        };
        let Some(mut engine) =
            Analysis::new(&program, &settings.limits).map(system).and_then(Conic::new)
        else {
            return Ok(None);
        };
        for _ in 0..MOST_STEPS.min(self.journal.iterations_left()) {
            let has_stepped =
                engine.step(AIMS[0] * TOLERANCE * (engine.gap() / engine.left).min(1.0)).is_some();
            self.journal.charge(1);
            if !has_stepped || engine.is_centred() || settings.deadline.has_passed() {
                break;
            }
        }
        let (duality, violation) =
            (weigh(&mut engine.system, &engine.x, &engine.z), engine.cost() - 1.0);
        let mut x = std::mem::take(&mut engine.x);
        x.pop();
        // The doubt holds for rows that change by their own sizes, so a certain conflict must leave far less.
        if duality.value - 1.0
            <= duality.gap + duality.doubt / TOLERANCE.sqrt() + duality.rounding + TOLERANCE
        {
            // What is left of the rows' residuals counts against the room that the point has.
            return Ok((violation + engine.left <= 2.0 * TOLERANCE
                && self.design(&x).objective.is_finite())
            .then_some(x));
        }
        let (mut forces, sizes) =
            (crate::linalg::zeros(shape.rows()), &engine.system.sizes().entries);
        program.easings.iter().for_each(|one| {
            forces[one.row] += one.rate.signum() * engine.z[one.entry] * sizes[one.entry]
        });
        let strongest = crate::linalg::max_abs(&forces);
        let rows =
            shape.constraints().filter(|&row| forces[row].abs() > BLAMED * strongest).collect();
        self.outcome.x = self.design(&x).x;
        Err(Halt::Infeasible(Box::new(Refutation {
            rows,
            x: self.outcome.x.clone(),
            certain: true,
        })))
    }
}
