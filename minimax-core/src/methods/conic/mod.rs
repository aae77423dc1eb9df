//! A primal-dual interior point on dense normal equations, for a model whose rows are lengths or largest
//! eigenvalues of nearly linear parts. It takes each row as a cone, with Mehrotra's (1992) predictor and
//! corrector. It has no line search, and declines whatever it is not quick at.

mod matrix;
mod newton;
mod scaling;
mod second_order;
mod system;

use super::Algorithm;
use crate::globalization::Forecast;
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{all_finite, axpy, dot, max_abs, zeros};
use crate::model::cones::Census;
use newton::{Advance, Newton, Variables};
use scaling::{Cone, Scaling};
use system::System;

/// A step this short is that of a problem with no answer, or of rounding.
const SHORTEST: f64 = 1e-3;
/// A start too near the cones' tips takes short steps, so it has this share of the room that the user's
/// start would need.
const LEAST_ROOM: f64 = 1e-2;
/// In the first step a plain row is not pulled to its limit, but this weight holds what nothing else does.
const PLAIN_WEIGHT: f64 = 1e-2;
/// The active rows stand out once the gap is below this share of the level.
const IDENTIFIED: f64 = 1e-4;
/// The gap is lowered to this share of the tolerance. Off the central path the point has only half its
/// digits, so up to so many steps then centre it.
const AIM: f64 = 0.1;
const MOST_CENTRINGS: usize = 3;

#[derive(Default)]
pub(super) struct Conic {
    system: System,
    scaling: Scaling,
    census: Census,
    level: f64,
    variables: Variables,
    /// For each cone: what a unit of it is worth in the terms' units, judging by the slopes.
    weights: Vec<f64>,
    /// The room that the start gives each cone, and the share of its residuals that is left.
    room: f64,
    left: f64,
    first_gap: f64,
    /// The gap at which to stop lowering it, as a share of the level, and the centring steps taken there.
    aim: f64,
    centrings: usize,
}

impl Algorithm for Conic {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.census =
            at.task.structure.cones.filter(|_| self.weights.is_empty()).ok_or(Halt::Declined)?;
        Ok(())
    }

    /// An eigenvalue is most often on its kink, where the verdict needs it rounded off.
    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        Ok(match self.centrings > 0 {
            true if self.census.matrices > 0 => return Err(Halt::Declined),
            true => Forecast { gap: at.gap(), decrement: 0.0 },
            false => Forecast::NONE,
        })
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let read = self.system.read(at, self.level, self.census.is_linear, &mut self.scaling);
        let step = read.and_then(|()| {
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
        Self { aim: AIM * tolerance, left: 1.0, ..Self::default() }
    }

    fn extremes(&self, all: &[f64]) -> Option<Vec<(f64, f64)>> {
        let own = |cone: &Cone| cone.algebra.extremes(&all[cone.entries.clone()]);
        self.scaling.cones.iter().map(own).collect()
    }

    /// The most by which a cone's entries are off its axis, or outside it.
    fn spread(&self, extremes: &[(f64, f64)]) -> f64 {
        let spread = |(&(least, most), weight): (&(f64, f64), &f64)| {
            weight * (0.5 * (most - least)).max(-least)
        };
        extremes.iter().zip(&self.weights).map(spread).fold(0.0, f64::max)
    }

    /// The first step brings the terms and the kinks' parts nearest to 0 in the mean square.
    fn least_squares(&mut self, at: &Iterate) -> Option<(Vec<f64>, f64)> {
        let (cones, terms) = (&self.scaling.cones, at.shape.terms);
        let slope = |cone: &Cone| self.system.steepness(cone.entries.clone(), &at.units.unknown);
        let slopes: Vec<f64> = cones.iter().map(slope).collect();
        let steepest =
            [max_abs(&slopes[..terms]), max_abs(&slopes)].into_iter().find(|&slope| slope > 0.0)?;
        let weight =
            |k: usize| if k < terms || slopes[k] == 0.0 { 1.0 } else { steepest / slopes[k] };
        self.weights = (0..cones.len()).map(weight).collect();
        self.room = LEAST_ROOM * self.spread(&self.extremes(&self.system.values)?);
        let is_fitted = |k: usize| k < terms || cones[k].entries.len() > 1;
        let mut force = zeros(self.system.values.len());
        for entries in (0..cones.len()).filter(|&k| is_fitted(k)).map(|k| cones[k].entries.clone())
        {
            axpy(-1.0, &self.system.values[entries.clone()], &mut force[entries]);
        }
        let weights: Vec<f64> = (0..cones.len())
            .map(|k| self.weights[k] * if is_fitted(k) { 1.0 } else { PLAIN_WEIGHT })
            .collect();
        self.scaling.set_weights(weights.into_iter());
        self.system.factorise(&self.scaling)?;
        self.scaling.weigh(&mut force);
        let [step, ..] = self.system.solve(&self.scaling, &force, 0.0);
        Some((step, 1.0))
    }

    /// Leaves every cone as much room as the longest length, and puts the multipliers on their axes.
    fn centre(&mut self, terms: usize) -> Option<()> {
        let extremes = self.extremes(&self.system.values)?;
        // Where every entry is at a tip, nothing but the user's units gives a scale.
        self.room =
            Some(self.room.max(self.spread(&extremes))).filter(|&room| room > 0.0).unwrap_or(1.0);
        let rise =
            self.room - extremes[..terms].iter().fold(f64::INFINITY, |least, own| least.min(own.0));
        let (cones, axis) = (&self.scaling.cones, &self.scaling.axis);
        let on_level = &axis[..cones[terms - 1].entries.end];
        self.level += rise;
        axpy(rise, on_level, &mut self.system.values);
        (self.variables.slacks, self.variables.y) = (self.system.values.clone(), zeros(axis.len()));
        for (k, (cone, (least, most))) in cones.iter().zip(extremes).enumerate() {
            let (own, raised) = (cone.entries.clone(), if k < terms { rise } else { 0.0 });
            let shift = (self.room / self.weights[k] - least - raised).max(0.0);
            axpy(shift, &axis[own.clone()], &mut self.variables.slacks[own.clone()]);
            axpy(
                (0.5 * (least + most) + raised + shift).recip(),
                &axis[own.clone()],
                &mut self.variables.y[own],
            );
        }
        crate::linalg::scale(dot(on_level, &self.variables.y).recip(), &mut self.variables.y);
        self.first_gap = self.gap();
        self.variables.kappa = self.first_gap / axis.iter().sum::<f64>();
        Some(())
    }

    /// What the gap is measured against. A level that tends to 0 gives way to the first room.
    fn size(&self) -> f64 {
        self.level.abs().max(IDENTIFIED * IDENTIFIED * self.room)
    }

    fn newton(&mut self, at: &mut Iterate) -> Option<(Vec<f64>, f64)> {
        if self.variables.y.is_empty() {
            self.centre(at.shape.terms)?;
        }
        let Variables { slacks, y, .. } = &self.variables;
        self.scaling.set(slacks, y)?;
        self.system.read_curvature(at, &self.scaling.cones, y);
        self.system.factorise(&self.scaling)?;
        let least = self.aim * self.size();
        self.centrings += usize::from(
            self.centrings > 0 || (self.gap() <= 2.0 * least && self.left <= IDENTIFIED),
        );
        let newton = Newton::new(&self.system, &self.scaling, &mut self.variables);
        let Advance { step, length, left } =
            if self.centrings > 0 { newton.centre() } else { newton.advance(least) };
        (length > SHORTEST && self.centrings <= MOST_CENTRINGS).then_some(())?;
        self.left *= left;
        if self.gap() <= IDENTIFIED * self.size() && self.left <= IDENTIFIED {
            self.share(at)?;
        }
        // Multipliers that grow on are those of a contradiction, and kinks rounded about them will show it.
        let growth = (self.gap() + self.variables.kappa) / self.first_gap;
        if growth * IDENTIFIED > 1.0 {
            self.suggest(at);
        }
        (growth * f64::EPSILON < 1.0).then_some((step, length))
    }

    fn gap(&self) -> f64 {
        dot(&self.variables.slacks, &self.variables.y)
    }

    /// Gives the eigenvalues their subgradients.
    fn suggest(&self, at: &mut Iterate) -> Option<()> {
        let cones = at.task.functions.cones().filter(|_| self.census.matrices > 0)?;
        for (row, Cone { entries, .. }) in
            self.scaling.cones.iter().enumerate().take(at.shape.first_equality())
        {
            cones.suggest(row, &self.variables.y[entries.clone()]);
        }
        Some(())
    }

    /// Gives the iterate the multipliers that outweigh their rows' room.
    fn share(&self, at: &mut Iterate) -> Option<()> {
        let in_units = |at: &Iterate, row: usize| at.units.objective / at.units.factor(row);
        let extremes = self.extremes(&self.variables.slacks)?;
        self.suggest(at);
        at.y.clear();
        let omitted = at.task.omitted;
        for (k, row) in at.shape.one_sided().enumerate() {
            let (own, weight) = (self.scaling.cones[k].entries.clone(), self.weights[k]);
            let y = dot(&self.scaling.axis[own.clone()], &self.variables.y[own.clone()]);
            if y / weight * self.size() > weight * extremes[k].0 {
                at.y.set(row, y * in_units(at, row));
            }
        }
        at.shape
            .equality_rows()
            .filter(|&row| !omitted.has_row(row))
            .zip(&self.variables.prices)
            .for_each(|(row, y)| at.y.set(row, y * in_units(at, row)));
        Some(())
    }
}
