//! Choosing units in which the unknowns, the objective and the constraints are all near 1.
//!
//! No single sign of scale can be trusted: a large value may be a shift, a small gradient a
//! plateau. So several signs vote. Units are powers of two, which change no digit, and they stay
//! as they are unless they are far off, so a well-scaled problem is solved as written.

use super::halt::Halt;
use super::point::{Multipliers, Point};
use super::scaled::Scaled;
use crate::model::layout::Shape;

#[derive(Debug)]
pub(crate) struct Units {
    /// The user's unknown is this times the solver's.
    pub unknown: Vec<f64>,
    /// The solver's terms are this times the user's.
    pub objective: f64,
    /// The same for each constraint.
    pub constraint: Vec<f64>,
    terms: usize,
}

impl Units {
    pub fn new(shape: Shape) -> Self {
        let (unknown, constraint) =
            (vec![1.0; shape.unknowns], vec![1.0; shape.constraints().len()]);
        Self { unknown, objective: 1.0, constraint, terms: shape.terms }
    }

    #[inline]
    pub fn factor(&self, row: usize) -> f64 {
        if row < self.terms { self.objective } else { self.constraint[row - self.terms] }
    }

    pub fn scale_rows(&self, values: &mut [f64]) {
        let (terms, constraints) = values.split_at_mut(self.terms);
        if self.objective != 1.0 {
            terms.iter_mut().for_each(|value| *value *= self.objective);
        }
        constraints.iter_mut().zip(&self.constraint).for_each(|(value, factor)| *value *= factor);
    }
}

/// How far off a unit may be before it is changed.
pub(crate) const UNKNOWN_ZONE: f64 = 128.0;
const OBJECTIVE_ZONE: f64 = 2048.0;
const CONSTRAINT_ZONE: f64 = 64.0;

/// Estimates units from the derivatives at a point. All its numbers are in the user's units.
#[derive(Debug)]
pub(crate) struct Survey {
    /// For each unknown: the steepest slope of a term, the curvature, and its apparent size.
    slope: Vec<f64>,
    curvature: Vec<f64>,
    size: Vec<f64>,
    /// For each unknown: how far it must move to change some row appreciably.
    length: Vec<f64>,
    /// The same for the objective alone.
    objective_length: Vec<f64>,
    /// The point of the last survey, if there was one.
    last: Vec<f64>,
    sample: Multipliers,
    entries: Vec<(usize, f64)>,
    votes: Vec<f64>,
    /// How much the objective varies over one unit, by the first survey.
    pub first_variation: f64,
}

impl Survey {
    pub fn new(shape: Shape) -> Self {
        let n = shape.unknowns;
        let vector = || vec![0.0; n];
        Self {
            slope: vector(),
            curvature: vector(),
            size: vector(),
            length: vector(),
            objective_length: vector(),
            last: Vec::with_capacity(n),
            sample: Multipliers::new(shape),
            entries: Vec::with_capacity(n),
            votes: Vec::with_capacity(n + 8),
            first_variation: 0.0,
        }
    }

    /// Updates the model's units, and says whether any changed. `travel` is the range that each
    /// unknown has covered. After a change the point must be scaled and evaluated again.
    pub fn update(
        &mut self,
        model: &mut Scaled,
        point: &Point,
        travel: impl Fn(usize) -> f64,
    ) -> Result<bool, Halt> {
        let n = model.shape.unknowns;
        for j in 0..n {
            self.size[j] = model.site[j].abs().max(travel(j));
        }
        let spread = self.survey_terms(model, point);
        let level = point.objective.abs() / model.units.objective;
        self.curvature.fill(0.0);
        let (mut variation, mut sharp) = self.objective_variation(model, [spread, level]);
        let fits =
            |j: usize| within(variation / self.slope[j] / model.units.unknown[j], UNKNOWN_ZONE);
        let is_spread = spread == 0.0 || spread > 1e-3 * variation;
        if !((0..n).all(fits)
            && is_spread
            && within(variation * model.units.objective, OBJECTIVE_ZONE))
        {
            // Unequal weights keep the two sides of an `abs` from cancelling.
            self.sample.clear();
            let count = sampled_terms(model, point).count() as f64;
            sampled_terms(model, point).enumerate().for_each(|(k, row)| {
                self.sample.set(row, [0.4, 1.6][k % 2] / count.min(n as f64 + 1.0))
            });
            model.evaluate_hessian(&self.sample)?;
            let (curvature, units) = (&mut self.curvature, &model.units);
            model.hessian.for_each(|i, j, value| {
                if i == j {
                    curvature[i] += value / (units.objective * units.unknown[i].powi(2));
                }
            });
            curvature.iter_mut().for_each(|value| *value = value.abs());
            (variation, sharp) = self.objective_variation(model, [spread, level]);
        }
        for j in 0..n {
            let length = (variation / self.slope[j]).min((variation / self.curvature[j]).sqrt());
            self.length[j] = if length > 0.0 { length } else { f64::INFINITY };
        }
        self.objective_length.copy_from_slice(&self.length);
        self.survey_constraints(model, point);
        self.choose_lengths(model, sharp);
        let changed = self.apply(model, point, level);
        self.last.clone_from(&model.site);
        Ok(changed)
    }

    /// Loads the magnitudes of a row's nonzero derivatives.
    fn read_row(&mut self, model: &mut Scaled, row: usize) {
        self.entries.clear();
        let mut keep = |j: usize, value: f64| {
            if value != 0.0 && value.is_finite() {
                self.entries.push((j, value.abs()));
            }
        };
        if let Some(slot) = model.jacobian.find(row) {
            let factor = model.units.factor(row);
            model
                .jacobian
                .for_each(slot, |j, value| keep(j, value / (factor * model.units.unknown[j])));
        } else {
            model.task.functions.gradient(
                &model.site,
                row,
                &mut model.jacobian.scratch.collector(),
            );
            model.jacobian.scratch.drain(|j, value| keep(j as usize, value));
        }
        self.entries.retain(|&(j, _)| !model.is_fixed(j));
    }

    /// Fills `slope` from a sample of the terms, and returns the spread of their values.
    fn survey_terms(&mut self, model: &mut Scaled, point: &Point) -> f64 {
        self.slope.fill(0.0);
        let mut least = point.objective;
        for row in sampled_terms(model, point) {
            least = least.min(point.values[row]);
            self.read_row(model, row);
            self.entries.iter().for_each(|&(j, value)| self.slope[j] = self.slope[j].max(value));
        }
        (point.objective - least) / model.units.objective
    }

    /// How much the objective changes when the unknowns move by their natural lengths, and
    /// whether it bends so sharply that this overrules the other signs.
    fn objective_variation(&mut self, model: &Scaled, [spread, level]: [f64; 2]) -> (f64, bool) {
        let (unknowns, votes) = (0..self.slope.len(), &mut self.votes);
        let (slope, curvature) = (&self.slope, &self.curvature);
        let over = |j: usize, length: f64| slope[j] * length + curvature[j] * length * length;
        let as_written = median(votes, unknowns.clone().map(|j| over(j, 1.0)), 1.0);
        let by_size = median(votes, unknowns.clone().map(|j| over(j, self.size[j])), as_written);
        let by_newton =
            median(votes, unknowns.clone().map(|j| slope[j] * slope[j] / curvature[j]), as_written);
        let voted = median(votes, [as_written, by_size, by_newton, spread, level], as_written);
        // Near an answer the other signs shrink to nothing, but the ground just covered does not.
        // Most unknowns may have settled while a few still have far to go, so here the largest counts.
        let most = |sizes: &mut dyn Iterator<Item = f64>| {
            sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
        };
        let recent = most(
            &mut self
                .last
                .iter()
                .enumerate()
                .map(|(j, last)| over(j, (model.site[j] - last).abs())),
        );
        let bent =
            10.0 * most(&mut unknowns.map(|j| slope[j] * slope[j] / curvature[j])).max(spread);
        let sharp = by_newton > 0.0 && bent.max(recent) < 1e-3 * voted;
        ((if sharp { bent } else { voted }).max(recent), sharp)
    }

    fn survey_constraints(&mut self, model: &mut Scaled, point: &Point) {
        for row in model.shape.constraints() {
            self.read_row(model, row);
            let entries = self.entries.iter();
            let as_written = median(&mut self.votes, entries.clone().map(|entry| entry.1), 1.0);
            let by_size =
                entries.clone().fold(0.0, |most: f64, &(j, value)| most.max(value * self.size[j]));
            let level = point.values[row].abs() / model.units.factor(row);
            let by_objective = median(
                &mut self.votes,
                entries.clone().map(|&(j, value)| value * self.objective_length[j]),
                as_written,
            );
            // A row's value says little once it is nearly active, so the objective counts twice.
            let variation = median(
                &mut self.votes,
                [as_written, by_size, level, by_objective, by_objective],
                as_written,
            );
            entries.for_each(|&(j, value)| self.length[j] = self.length[j].min(variation / value));
        }
    }

    /// Weighs each unknown's length against its size and against 1, the unit it was written in.
    fn choose_lengths(&mut self, model: &Scaled, sharp: bool) {
        let weighed = |j: usize, length: f64| match (self.size[j], length.is_finite()) {
            (0.0, true) if self.last.is_empty() => length,
            (0.0, _) => model.units.unknown[j],
            (size, _) if sharp => length.min(size.max(1.0)),
            (size, _) => length.clamp(size.min(1.0), size.max(1.0)),
        };
        let ratios = self.length.iter().enumerate().map(|(j, &length)| weighed(j, length) / length);
        let common = median(&mut self.votes, ratios, 1.0);
        for j in 0..self.length.len() {
            let (chosen, relative, now) =
                (weighed(j, self.length[j]), common * self.length[j], model.units.unknown[j]);
            // How the lengths compare with each other is firmer evidence than their common size. But a long
            // one may be only a plateau, so it is believed slowly, once the iteration has proved slow.
            let length = &mut self.length[j];
            *length = match relative / chosen {
                ratio if ratio > 0.0 && ratio < 1e-3 => relative,
                ratio if ratio > 1e3 && ratio.is_finite() && !self.last.is_empty() => {
                    relative.min(1e3 * chosen.max(now))
                }
                _ => chosen,
            };
            let width = model.task.upper[j] - model.task.lower[j];
            *length = if width > 0.0 { length.min(width) } else { now };
            *length = if within(*length / now, UNKNOWN_ZONE) { now } else { power_of_two(*length) };
        }
    }

    fn apply(&mut self, model: &mut Scaled, point: &Point, level: f64) -> bool {
        let mut changed = self.length != model.units.unknown;
        let mut adjust = |factor: &mut f64, size: f64, zone: f64| {
            if size > 0.0 && size.is_finite() && !within(size * *factor, zone) {
                *factor = power_of_two(1.0 / size);
                changed = true;
            }
        };
        for row in model.shape.constraints() {
            self.read_row(model, row);
            let mut size = self
                .entries
                .iter()
                .fold(0.0, |most: f64, &(j, value)| most.max(value * self.length[j]));
            if !model.task.functions.is_linear(row) || size == 0.0 {
                size = size.max(point.values[row].abs() / model.units.factor(row) / 16.0);
            }
            adjust(&mut model.units.constraint[row - model.shape.terms], size, CONSTRAINT_ZONE);
        }
        let over_unit =
            |j: usize| (self.slope[j] + self.curvature[j] * self.length[j]) * self.length[j];
        let variation = (0..self.slope.len()).map(over_unit).fold(0.0, f64::max);
        // On a plateau the slope can be so small that its inverse would overflow everything else.
        let size = if variation > 0.0 { variation.max(1e-60 * level) } else { level };
        adjust(&mut model.units.objective, size, OBJECTIVE_ZONE);
        if self.last.is_empty() {
            self.first_variation =
                if variation > 0.0 { variation } else { 1.0 / model.units.objective };
        }
        model.units.unknown.copy_from_slice(&self.length);
        model.rescale_bounds();
        changed
    }
}

fn sampled_terms(model: &Scaled, point: &Point) -> impl Iterator<Item = usize> + use<> {
    let shape = model.shape;
    // An odd stride meets both signs of an `abs`.
    let stride = if model.is_tall() { (shape.terms / (2 * shape.unknowns + 4)) | 1 } else { 1 };
    (0..shape.terms).step_by(stride).chain([point.leader])
}

fn within(ratio: f64, zone: f64) -> bool {
    (1.0 / zone..=zone).contains(&ratio)
}

fn power_of_two(value: f64) -> f64 {
    2f64.powi(value.log2().round().clamp(-900.0, 900.0) as i32)
}

/// The median of the positive, finite votes, or 0. Of two middles the nearer to `prior` wins.
fn median(room: &mut Vec<f64>, votes: impl IntoIterator<Item = f64>, prior: f64) -> f64 {
    room.clear();
    room.extend(votes.into_iter().filter(|vote| *vote > 0.0 && vote.is_finite()));
    let count = room.len();
    if count == 0 {
        return 0.0;
    }
    let (below, &mut high, _) = room.select_nth_unstable_by(count / 2, f64::total_cmp);
    let low =
        if count.is_multiple_of(2) { below.iter().copied().fold(0.0, f64::max) } else { high };
    if prior / low < high / prior { low } else { high }
}
