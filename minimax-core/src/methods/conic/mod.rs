//! A primal-dual interior point on dense normal equations, for a model whose rows are lengths of nearly
//! linear parts. It takes each row as a second-order cone, with Mehrotra's (1992) predictor and
//! corrector. It has no line search, and declines whatever it is not quick at.

mod scaling;
mod system;

use super::Algorithm;
use crate::globalization::Forecast;
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{all_finite, axpy, dot, norm, zeros};
use scaling::Scaling;
use system::System;

/// The share of the way to a boundary that a step may go.
const CAUTION: f64 = 0.99;
/// A step this short is that of a problem with no answer, or of rounding.
const SHORTEST: f64 = 1e-3;
/// The active rows stand out once the gap is below this share of the level.
const CLEAR: f64 = 1e-4;
/// The gap is lowered to this share of the tolerance. Off the central path the point has only half its
/// digits, so up to so many steps then centre it.
const AIM: f64 = 0.1;
const MOST_CENTRINGS: usize = 3;

#[derive(Default)]
pub(super) struct Conic {
    system: System,
    scaling: Scaling,
    /// Whether the parts are linear.
    is_conic: bool,
    level: f64,
    slacks: Vec<f64>,
    y: Vec<f64>,
    /// For each cone: what a unit of it is worth in the terms' units, judging by the slopes.
    weights: Vec<f64>,
    /// The gap at which to stop lowering it, as a share of the level, and the centring steps taken there.
    aim: f64,
    centrings: usize,
}

impl Algorithm for Conic {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.is_conic = at.task.functions.cones().is_some_and(|cones| cones.is_conic());
        if self.weights.is_empty() { Ok(()) } else { Err(Halt::Declined) }
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        Ok(if self.centrings > 0 {
            Forecast { gap: at.gap(), decrement: 0.0 }
        } else {
            Forecast::NONE
        })
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let step = self.system.read(at, self.level, self.is_conic).and_then(|cones| {
            self.scaling.cones = cones;
            if self.weights.is_empty() { self.least_squares(at) } else { self.newton(at) }
        });
        let (mut step, length) = step.filter(|step| all_finite(&step.0)).ok_or(Halt::Declined)?;
        self.level += length * step.pop().unwrap_or(0.0);
        step.iter_mut().zip(&at.units.unknown).for_each(|(step, unit)| *step /= unit);
        at.try_step(length, &step, None, trial)?;
        let step = Iteration { length: Some(length), ..Iteration::new(Step::Decrease) };
        trial.is_finite().then_some(step).ok_or(Halt::Declined)
    }
}

impl Conic {
    pub fn new(tolerance: f64) -> Self {
        Self { aim: AIM * tolerance, ..Self::default() }
    }

    /// The first step brings the lengths and the terms nearest to 0 in the mean square.
    fn least_squares(&mut self, at: &Iterate) -> Option<(Vec<f64>, f64)> {
        let (cones, terms) = (&self.scaling.cones, at.shape.terms);
        let slopes: Vec<f64> = cones
            .iter()
            .map(|cone| self.system.steepness(cone.clone(), &at.units.unknown))
            .collect();
        let steepest = crate::linalg::max_abs(&slopes[..terms]);
        let weight =
            |k: usize| if k < terms || slopes[k] == 0.0 { 1.0 } else { steepest / slopes[k] };
        self.weights = (0..cones.len()).map(weight).collect();
        let is_fitted = |k: usize| k < terms || cones[k].len() > 1;
        self.scaling.set_weights(
            (0..cones.len()).map(|k| self.weights[k] * f64::from(is_fitted(k))).collect(),
        );
        self.system.factorise(&self.scaling)?;
        let mut force: Vec<f64> = self.system.values.iter().map(|value| -value).collect();
        (0..2).for_each(|_| self.scaling.apply_inverse(&mut force));
        let [step, ..] = self.system.solve(&self.scaling.cones, &force, 0.0);
        Some((step, 1.0))
    }

    /// Leaves every cone as much room as the longest length, and puts the multipliers on their axes.
    fn centre(&mut self, terms: usize) {
        let (cones, values) = (&self.scaling.cones, &mut self.system.values);
        let length = |values: &[f64], k: usize| norm(&values[cones[k].start + 1..cones[k].end]);
        let room =
            (0..cones.len()).map(|k| self.weights[k] * length(values, k)).fold(0.0, f64::max);
        let excess = (0..terms).map(|k| length(values, k) - values[cones[k].start]);
        let rise = excess.fold(f64::NEG_INFINITY, f64::max) + room;
        self.level += rise;
        cones[..terms].iter().for_each(|cone| values[cone.start] += rise);
        (self.slacks, self.y) = (values.clone(), zeros(values.len()));
        for (k, cone) in cones.iter().enumerate() {
            self.slacks[cone.start] =
                values[cone.start].max(length(values, k) + room / self.weights[k]);
        }
        let total: f64 = cones[..terms].iter().map(|cone| self.slacks[cone.start].recip()).sum();
        cones.iter().for_each(|cone| self.y[cone.start] = 1.0 / (total * self.slacks[cone.start]));
    }

    fn newton(&mut self, at: &mut Iterate) -> Option<(Vec<f64>, f64)> {
        if self.y.is_empty() {
            self.centre(at.shape.terms);
        }
        let Self { system, scaling, slacks, y, .. } = self;
        scaling.set(slacks, y);
        system.read_curvature(at, &scaling.cones, y);
        system.factorise(scaling)?;
        let mut residuals = system.values.clone();
        axpy(-1.0, slacks, &mut residuals);
        let mut scaled_residuals = residuals.clone();
        scaling.apply_inverse(&mut scaled_residuals);
        // The scaled steps of the slacks and the multipliers add up to `sum`.
        let solve = |sum: Vec<f64>| {
            let mut force = sum.clone();
            axpy(-1.0, &scaled_residuals, &mut force);
            scaling.apply_inverse(&mut force);
            axpy(1.0, y, &mut force);
            let [step, mut changes, prices] = system.solve(&scaling.cones, &force, 1.0);
            axpy(1.0, &residuals, &mut changes);
            let (mut primal, mut dual) = (changes.clone(), sum);
            scaling.apply_inverse(&mut primal);
            axpy(-1.0, &primal, &mut dual);
            let reach = scaling.reach(&primal).min(scaling.reach(&dual));
            ([step, changes, prices, primal, dual], reach)
        };
        let (gap, count) = (dot(slacks, y), scaling.cones.len() as f64);
        let least = self.aim * self.level.abs();
        let sum = if gap <= 2.0 * least {
            self.centrings += 1;
            let none = zeros(y.len());
            scaling.aim(gap / count, [&none, &none])
        } else {
            let ([.., primal, dual], reach) =
                solve(scaling.centre.iter().map(|entry| -entry).collect());
            scaling.aim(((1.0 - reach.min(1.0)).powi(3) * gap).max(least) / count, [&primal, &dual])
        };
        let ([step, changes, prices, _, mut dual], reach) = solve(sum);
        let length = (CAUTION * reach).min(1.0);
        (length > SHORTEST && self.centrings <= MOST_CENTRINGS).then_some(())?;
        scaling.apply_inverse(&mut dual);
        axpy(length, &changes, slacks);
        axpy(length, &dual, y);
        if dot(slacks, y) <= CLEAR * self.level.abs() {
            self.share(at, &prices);
        }
        Some((step, length))
    }

    /// Gives the iterate the multipliers that outweigh their rows' room.
    fn share(&self, at: &mut Iterate, prices: &[f64]) {
        let in_units = |at: &Iterate, row: usize| at.units.objective / at.units.factor(row);
        at.y.clear();
        for ((row, cone), weight) in
            at.shape.one_sided().zip(&self.scaling.cones).zip(&self.weights)
        {
            let (slacks, y) = (&self.slacks[cone.clone()], self.y[cone.start]);
            if y / weight * self.level.abs() > weight * (slacks[0] - norm(&slacks[1..])) {
                at.y.set(row, y * in_units(at, row));
            }
        }
        at.shape
            .equality_rows()
            .zip(prices)
            .for_each(|(row, y)| at.y.set(row, y * in_units(at, row)));
    }
}
