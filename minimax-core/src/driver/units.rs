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
    /// The point of the last survey, if there was one.
    last: Vec<f64>,
    entries: Vec<(usize, f64)>,
    votes: Vec<f64>,
    /// How much the objective varies over one unit, by the first survey.
    pub first_variation: f64,
}

impl Survey {
    pub fn new(n: usize) -> Self {
        let vector = || vec![0.0; n];
        Self {
            slope: vector(),
            curvature: vector(),
            size: vector(),
            length: vector(),
            last: Vec::with_capacity(n),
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
        y: &Multipliers,
        travel: impl Fn(usize) -> f64,
    ) -> Result<bool, Halt> {
        let n = model.shape.unknowns;
        for j in 0..n {
            self.size[j] = model.site[j].abs().max(travel(j));
        }
        let spread = self.survey_terms(model, point);
        let level = point.objective.abs() / model.units.objective;
        self.curvature.fill(0.0);
        let mut variation = self.objective_variation(model, [spread, level]);
        let fits =
            |j: usize| within(variation / self.slope[j] / model.units.unknown[j], UNKNOWN_ZONE);
        if !((0..n).all(fits) && within(variation * model.units.objective, OBJECTIVE_ZONE)) {
            model.evaluate_hessian(y)?;
            let (curvature, units) = (&mut self.curvature, &model.units);
            model.hessian.for_each(|i, j, value| {
                if i == j {
                    curvature[i] += value / (units.objective * units.unknown[i].powi(2));
                }
            });
            curvature.iter_mut().for_each(|value| *value = value.abs());
            variation = self.objective_variation(model, [spread, level]);
        }
        for j in 0..n {
            let length = (variation / self.slope[j]).min((variation / self.curvature[j]).sqrt());
            self.length[j] = if length > 0.0 { length } else { f64::INFINITY };
        }
        self.survey_constraints(model, point);
        self.choose_lengths(model);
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
        let shape = model.shape;
        // An odd stride meets both signs of an `abs`.
        let stride = if model.is_tall() { (shape.terms / (2 * shape.unknowns + 4)) | 1 } else { 1 };
        self.slope.fill(0.0);
        let mut least = point.objective;
        for row in (0..shape.terms).step_by(stride).chain([point.leader]) {
            least = least.min(point.values[row]);
            self.read_row(model, row);
            self.entries.iter().for_each(|&(j, value)| self.slope[j] = self.slope[j].max(value));
        }
        (point.objective - least) / model.units.objective
    }

    /// How much the objective changes when the unknowns move by their natural lengths.
    fn objective_variation(&mut self, model: &Scaled, [spread, level]: [f64; 2]) -> f64 {
        let (unknowns, votes) = (0..self.slope.len(), &mut self.votes);
        let (slope, curvature) = (&self.slope, &self.curvature);
        let over = |j: usize, length: f64| slope[j] * length + curvature[j] * length * length;
        let as_written = median(votes, unknowns.clone().map(|j| over(j, 1.0)), 1.0);
        let by_size = median(votes, unknowns.clone().map(|j| over(j, self.size[j])), as_written);
        let by_newton =
            median(votes, unknowns.clone().map(|j| slope[j] * slope[j] / curvature[j]), as_written);
        let voted = median(votes, [as_written, by_size, by_newton, spread, level], as_written);
        // Near an answer the other signs shrink to nothing, but the ground just covered does not.
        let recent =
            self.last.iter().enumerate().map(|(j, last)| over(j, (model.site[j] - last).abs()));
        voted.max(median(votes, recent, as_written))
    }

    fn survey_constraints(&mut self, model: &mut Scaled, point: &Point) {
        for row in model.shape.constraints() {
            self.read_row(model, row);
            let entries = self.entries.iter();
            let as_written = median(&mut self.votes, entries.clone().map(|entry| entry.1), 1.0);
            let by_size =
                entries.clone().fold(0.0, |most: f64, &(j, value)| most.max(value * self.size[j]));
            let level = point.values[row].abs() / model.units.factor(row);
            let variation = median(&mut self.votes, [as_written, by_size, level], as_written);
            entries.for_each(|&(j, value)| self.length[j] = self.length[j].min(variation / value));
        }
    }

    /// Weighs each unknown's length against its size and against 1, the unit it was written in.
    fn choose_lengths(&mut self, model: &Scaled) {
        let usual = median(&mut self.votes, self.length.iter().copied(), 1.0);
        for (j, length) in self.length.iter_mut().enumerate() {
            let (size, now) = (self.size[j], model.units.unknown[j]);
            // A row that is far more sensitive to this unknown than to the rest is firm evidence.
            let stands_out = *length < 1e-4 * usual.min(size).min(1.0);
            *length = match (size > 0.0, length.is_finite()) {
                (true, true) if stands_out => *length,
                (true, _) => length.clamp(size.min(1.0), size.max(1.0)),
                (false, true) if self.last.is_empty() => *length,
                (false, _) => now,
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
        adjust(
            &mut model.units.objective,
            if variation > 0.0 { variation } else { level },
            OBJECTIVE_ZONE,
        );
        if self.last.is_empty() {
            self.first_variation = variation;
        }
        model.units.unknown.copy_from_slice(&self.length);
        model.rescale_bounds();
        changed
    }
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
