//! Choosing units in which the unknowns, the objective and the constraints are all near 1.
//!
//! No single sign of scale can be trusted: a large value may be a shift, a small gradient a
//! plateau. So several signs vote. Units are powers of two, which change no digit, and they stay
//! as they are unless they are far off, so a well-scaled problem is solved as written.

use super::coordinates::Units;
use super::{Halt, Iterate, Point, VALUE_ROUNDING};
use crate::linalg::zeros;
use crate::model::layout::Shape;

/// How far off a unit may be before it is changed.
const UNKNOWN_ZONE: f64 = 128.0;
const OBJECTIVE_ZONE: f64 = 2048.0;
const CONSTRAINT_ZONE: f64 = 64.0;
/// The share of an unknown's size that is too short to be its unit at a start.
const FLAT_TOP: f64 = 1e-11;
/// What is left at the origin of a size of 1.
const ORIGIN: f64 = 1e-12;
/// An equality holds if it is off by less than this share of its change over a unit.
const HOLDING: f64 = 1e-3;
/// A sign within this factor of an error only repeats that.
const ECHO: f64 = 16.0;
/// A point that is this near to a bound, in its unknown's unit, may be resting on it.
pub(crate) const ON_BOUND: f64 = 1e-6;

/// Estimates units from the derivatives at a point. All its numbers are in the user's units.
#[derive(Debug)]
pub(crate) struct Scaling {
    /// For each unknown: the steepest slope of a term, the curvature, and its apparent size.
    slope: Vec<f64>,
    curvature: Vec<f64>,
    size: Vec<f64>,
    /// For each unknown: how far it must move to change some row appreciably.
    length: Vec<f64>,
    /// The same for the objective alone.
    objective_length: Vec<f64>,
    /// The point of the last update, if there was one.
    last: Vec<f64>,
    last_objective: f64,
    units: Units,
    entries: Vec<(usize, f64)>,
    votes: Vec<f64>,
    /// How much the objective varies over one unit, by the first update.
    pub first_variation: f64,
    /// Whether the point may be an answer, where small slopes are no sign of a small scale.
    is_stationary: bool,
    /// Whether it is the one that the user gave, whose sizes are no errors.
    pub is_at_start: bool,
}

impl Scaling {
    pub fn new(shape: Shape) -> Self {
        let n = shape.unknowns;
        let vector = || zeros(n);
        Self {
            slope: vector(),
            curvature: vector(),
            size: vector(),
            length: vector(),
            objective_length: vector(),
            last: Vec::with_capacity(n),
            last_objective: 0.0,
            units: Units::new(shape),
            entries: Vec::with_capacity(n),
            votes: Vec::with_capacity(n + 8),
            first_variation: 0.0,
            is_stationary: false,
            is_at_start: true,
        }
    }

    /// Gives a point that may be an answer its units, by nothing but the model there. Returns how much the
    /// objective varies over one unit.
    pub fn of_answer(at: &mut Iterate, spare: &mut Point) -> Result<f64, Halt> {
        let mut scaling = Self { is_stationary: true, is_at_start: false, ..Self::new(at.shape) };
        scaling.update(at, spare, |_| 0.0)?;
        at.reset_position();
        Ok(scaling.first_variation)
    }

    /// Makes the next update a first one.
    pub fn forget(&mut self) {
        self.last.clear();
    }

    /// Looks at the units again, and says whether any changed. `travel` is the range that each
    /// unknown has covered. The coordinates must be diagonal.
    pub fn update(
        &mut self,
        at: &mut Iterate,
        spare: &mut Point,
        travel: impl Fn(usize) -> f64,
    ) -> Result<bool, Halt> {
        let n = at.shape.unknowns;
        self.units.copy_from(&at.units);
        for j in 0..n {
            // A start that was moved off a kink has some sizes, values and slopes only by that move.
            let size = at.point.x[j].abs().max(travel(j));
            self.size[j] = if size > ECHO * at.nudge { size } else { 0.0 };
        }
        let spread = self.read_terms(at);
        let mut level = at.point.objective.abs() / at.units.objective;
        self.curvature.fill(0.0);
        let (mut variation, mut sharp) = self.objective_variation(at, [spread, level]);
        let fits = |j: usize| within(variation / self.slope[j] / at.units.unknown[j], UNKNOWN_ZONE);
        let is_spread = spread == 0.0 || spread > 1e-3 * variation;
        let is_fitting =
            (0..n).all(fits) && is_spread && within(variation * at.units.objective, OBJECTIVE_ZONE);
        if !(is_fitting || at.is_all_linear()) {
            let count = sampled_terms(at).count().min(n + 1);
            at.evaluate_mean_hessian(sampled_terms(at), count)?;
            let (curvature, units) = (&mut self.curvature, &at.units);
            let mut add = |j: usize, value: f64| {
                curvature[j] += value / (units.objective * units.unknown[j].powi(2))
            };
            at.hessian.matrix.for_each(|i, j, value| {
                if i == j {
                    add(j, value)
                }
            });
            at.hessian.matrix.for_each_in_squares(add);
            curvature.iter_mut().for_each(|value| *value = value.abs());
            (variation, sharp) = self.objective_variation(at, [spread, level]);
            // Derivatives that change within the last digits of the point are those of a flat top.
            let unseen =
                most((0..n).map(|j| self.curvature[j] * (FLAT_TOP * at.point.x[j]).powi(2)));
            if sharp && self.last.is_empty() && variation < unseen {
                self.slope.fill(0.0);
                self.curvature.fill(0.0);
                (variation, sharp, level) = (0.0, false, if level < unseen { 0.0 } else { level });
            }
        }
        for j in 0..n {
            let length = (variation / self.slope[j]).min((variation / self.curvature[j]).sqrt());
            self.length[j] = if length > 0.0 { length } else { f64::INFINITY };
        }
        self.objective_length.copy_from_slice(&self.length);
        self.read_constraints(at);
        self.choose_lengths(at, sharp);
        self.choose_factors(at, level);
        let changed = self.units != at.units;
        if changed {
            at.change_units(&self.units, spare)?;
        }
        if changed || at.y.support.is_empty() {
            at.reset_position();
        }
        (at.nudge, self.is_at_start) = (0.0, false);
        self.last.clone_from(&at.point.x);
        self.last_objective = at.objective();
        Ok(changed)
    }

    /// Loads the magnitudes of a row's nonzero derivatives.
    fn read_row(&mut self, at: &mut Iterate, row: usize) {
        self.entries.clear();
        let mut keep = |j: usize, value: f64| {
            if value != 0.0 && value.is_finite() {
                self.entries.push((j, value.abs()));
            }
        };
        if let Some(slot) = at.jacobian.find(row) {
            let factor = at.units.factor(row);
            at.jacobian.for_each(slot, |j, value| keep(j, value / (factor * at.units.unknown[j])));
        } else {
            at.for_each_user_slope(row, keep);
        }
        self.entries.retain(|&(j, _)| !at.coordinates.is_fixed(j));
    }

    /// Fills `slope` from a sample of the terms, and returns the spread of their values.
    fn read_terms(&mut self, at: &mut Iterate) -> f64 {
        self.slope.fill(0.0);
        let mut least = at.point.objective;
        for row in sampled_terms(at) {
            least = least.min(at.point.values[row]);
            self.read_row(at, row);
            self.entries.iter().for_each(|&(j, value)| self.slope[j] = self.slope[j].max(value));
        }
        (at.point.objective - least) / at.units.objective
    }

    /// How much the objective changes when the unknowns move by their natural lengths, and
    /// whether it bends so sharply that this overrules the other signs.
    fn objective_variation(&mut self, at: &Iterate, [spread, level]: [f64; 2]) -> (f64, bool) {
        let (unknowns, votes) = (0..self.slope.len(), &mut self.votes);
        let (slope, curvature) = (&self.slope, &self.curvature);
        let over = |j: usize, length: f64| slope[j] * length + curvature[j] * length * length;
        let as_written = median(votes, unknowns.clone().map(|j| over(j, 1.0)), 1.0);
        let by_size = median(votes, unknowns.clone().map(|j| over(j, self.size[j])), as_written);
        let by_newton =
            median(votes, unknowns.clone().map(|j| slope[j] * slope[j] / curvature[j]), as_written);
        let by_newton = if self.is_stationary { 0.0 } else { by_newton };
        let nudged = ECHO.powi(2) * most(unknowns.clone().map(|j| over(j, at.nudge)));
        let [by_newton, spread, level] =
            [by_newton, spread, level].map(|sign| if sign > nudged { sign } else { 0.0 });
        let signs = [as_written, by_size, by_newton, spread, level]
            .map(|sign| heeded(sign, as_written, self.is_stationary));
        let voted = median(votes, signs, as_written);
        // Near an answer the other signs shrink to nothing, but the ground just covered does not.
        // Most unknowns may have settled while a few still have far to go, so here the largest counts.
        let recent = most(
            self.last.iter().enumerate().map(|(j, last)| over(j, (at.point.x[j] - last).abs())),
        );
        // Unknowns that cancel each other cover much ground for little change.
        let recent = recent.min(UNKNOWN_ZONE * (at.objective() - self.last_objective).abs());
        let bent = 10.0 * most(unknowns.map(|j| slope[j] * slope[j] / curvature[j])).max(spread);
        let sharp = by_newton > 0.0 && bent.max(recent) < 1e-3 * voted;
        ((if sharp { bent } else { voted }).max(recent), sharp)
    }

    /// An unknown that starts at 0 has no size but the unit that it was written in. If a linear equality shows that it
    /// has far to go, that distance is the better guess. There are none if no equality does.
    fn distances_to_go(&mut self, at: &mut Iterate) -> Vec<f64> {
        let mut distances = Vec::new();
        for row in if self.is_at_start { at.shape.equality_rows() } else { 0..0 } {
            self.read_row(at, row);
            let slopes: f64 = self.entries.iter().map(|entry| entry.1).sum();
            let distance = at.point.values[row].abs() / at.units.factor(row) / slopes;
            if at.is_linear(row) && distance > UNKNOWN_ZONE && distance.is_finite() {
                distances.resize(at.shape.unknowns, 1.0f64);
                for &(j, _) in self.entries.iter().filter(|entry| self.size[entry.0] == 0.0) {
                    distances[j] = distances[j].max(distance);
                }
            }
        }
        distances
    }

    fn read_constraints(&mut self, at: &mut Iterate) {
        let distances = self.distances_to_go(at);
        self.size
            .iter_mut()
            .zip(&distances)
            .filter(|one| *one.1 > 1.0)
            .for_each(|(size, distance)| *size = *distance);
        // The rows with multipliers decide an answer, and a sample of many others is enough.
        let stride = if self.is_stationary {
            (at.shape.constraints().len() / (4 * at.shape.unknowns + 8)) | 1
        } else {
            1
        };
        for row in at.shape.constraints() {
            if !row.is_multiple_of(stride) && at.y.values[row] == 0.0 {
                continue;
            }
            self.read_row(at, row);
            let entries = self.entries.iter();
            let written = |j: usize| distances.get(j).copied().unwrap_or(1.0);
            let as_written = most(entries.clone().map(|&(j, value)| value * written(j)));
            let by_size = most(entries.clone().map(|&(j, value)| value * self.size[j]));
            let residual = at.point.values[row].abs() / at.units.factor(row);
            let level = if self.is_stationary { 0.0 } else { residual };
            let by_objective =
                most(entries.clone().map(|&(j, value)| value * self.objective_length[j]));
            // What is left of an equality that holds is an error. So are the sizes and slopes that vanish with it.
            let over_units =
                || most(entries.clone().map(|&(j, value)| value * at.units.unknown[j]));
            let holds =
                !self.is_at_start && at.shape.is_equality(row) && residual < HOLDING * over_units();
            // Nor does a change that is lost beside an inequality's slack limit any step.
            let has_slack = !at.shape.is_equality(row) && at.point.values[row] < 0.0;
            let unheeded = residual
                * if holds {
                    ECHO
                } else if has_slack {
                    HOLDING.powi(2)
                } else {
                    0.0
                };
            // A row that the start met before it was moved may have slopes only by that move.
            let nudged = ECHO * at.nudge * as_written;
            let (unheeded, by_objective) =
                (unheeded.max(nudged), if residual < nudged { 0.0 } else { by_objective });
            let [level, by_objective] =
                [level, by_objective].map(|sign| if sign <= unheeded { 0.0 } else { sign });
            let by_point = || most(entries.clone().map(|&(j, value)| value * at.point.x[j].abs()));
            let is_error = by_size <= unheeded
                || (holds && by_point() <= unheeded && by_size < HOLDING * over_units());
            let by_size = if is_error { 0.0 } else { by_size };
            // A row's value says little once it is nearly active, so the objective counts twice.
            let variation = median(
                &mut self.votes,
                [as_written, by_size, level, by_objective, by_objective]
                    .map(|sign| heeded(sign, as_written, self.is_stationary)),
                as_written,
            );
            entries.for_each(|&(j, value)| self.length[j] = self.length[j].min(variation / value));
        }
    }

    /// Weighs each unknown's length against its size and against 1, the unit it was written in.
    fn choose_lengths(&mut self, at: &Iterate, sharp: bool) {
        let weighed = |j: usize, length: f64| match (self.size[j], length.is_finite()) {
            (0.0, true) if self.last.is_empty() => length,
            (0.0, _) => at.units.unknown[j],
            (size, _) if sharp => length.min(size.max(1.0)),
            (size, _) => length.clamp(size.min(1.0), size.max(1.0)),
        };
        let ratios = self.length.iter().enumerate().map(|(j, &length)| weighed(j, length) / length);
        let common = median(&mut self.votes, ratios, 1.0);
        for j in 0..self.length.len() {
            let (chosen, relative, now) =
                (weighed(j, self.length[j]), common * self.length[j], at.units.unknown[j]);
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
            let width = at.task.upper[j] - at.task.lower[j];
            *length = if width > 0.0 { length.min(width) } else { now };
            *length = if within(*length / now, UNKNOWN_ZONE) { now } else { power_of_two(*length) };
        }
    }

    fn choose_factors(&mut self, at: &mut Iterate, level: f64) {
        let adjust = |factor: &mut f64, size: f64, zone: f64| {
            if size > 0.0 && size.is_finite() && !within(size * *factor, zone) {
                *factor = power_of_two(1.0 / size);
            }
        };
        for row in at.shape.constraints() {
            self.read_row(at, row);
            let mut size = self
                .entries
                .iter()
                .fold(0.0, |most: f64, &(j, value)| most.max(value * self.length[j]));
            if !at.task.functions.is_linear(row) || size == 0.0 {
                // A value that fixed unknowns leave as their rounding error is no sign of scale.
                let parts = if size == 0.0 { at.slot(row).parts } else { 0.0 };
                size = size.max((at.point.values[row].abs() + parts) / at.units.factor(row) / 16.0);
            }
            adjust(&mut self.units.constraint[row - at.shape.terms], size, CONSTRAINT_ZONE);
        }
        let over_unit =
            |j: usize| (self.slope[j] + self.curvature[j] * self.length[j]) * self.length[j];
        let variation = (0..self.slope.len()).map(over_unit).fold(0.0, f64::max);
        // On a plateau the slope can be so small that its inverse would overflow everything else.
        let size = if variation > 0.0 { variation.max(1e-60 * level) } else { level };
        adjust(&mut self.units.objective, size, OBJECTIVE_ZONE);
        if self.last.is_empty() {
            self.first_variation =
                if variation > 0.0 { variation } else { 1.0 / self.units.objective };
        }
        self.units.unknown.copy_from_slice(&self.length);
        for row in at.shape.bound_rows() {
            self.units.constraint[row - at.shape.terms] = 1.0 / self.length[at.bound(row).0];
        }
    }
}

impl Iterate<'_> {
    /// A change of the objective that is large but not out of place, to measure steps by. It is at most
    /// `variation`, unless that would leave it fewer than six digits.
    pub fn typical_change(&mut self, variation: f64) -> f64 {
        let least_term =
            self.point.values[..self.shape.terms].iter().copied().fold(f64::INFINITY, f64::min);
        let spread = (self.point.objective - least_term) / self.units.objective;
        let size = spread.max(self.objective().abs()).min(variation);
        let change = size
            .max(1e6 * VALUE_ROUNDING * self.slot(self.point.leader).parts / self.units.objective);
        if change.is_normal() { change } else { variation }
    }

    /// Goes back to diagonal coordinates.
    pub fn drop_preconditioner(&mut self) -> Result<(), Halt> {
        if !self.coordinates.is_preconditioned() {
            return Ok(());
        }
        self.coordinates.basis.clear();
        self.hessian.matrix.rebased = None;
        self.reset_position();
        self.linearize()
    }

    /// An unknown that is far larger than its unit is only offset, and counts from where it is.
    fn reset_position(&mut self) {
        for (j, position) in self.position.iter_mut().enumerate() {
            let scaled = self.point.x[j] / self.units.unknown[j];
            *position = if scaled.abs() > 2.0 * UNKNOWN_ZONE { 0.0 } else { scaled };
        }
    }

    /// Scales all rows alike, so that this variation of the objective is about 1.
    pub(super) fn scale_rows(&mut self, variation: f64, spare: &mut Point) -> Result<(), Halt> {
        let (mut units, factor) =
            (self.units.clone(), power_of_two(1.0 / (variation * self.units.objective)));
        units.objective *= factor;
        // Linear rows whose multipliers are known are scaled by what they cost the objective.
        let price = if self.is_all_linear() { self.y.constraint_norm(self.shape) } else { 0.0 };
        let factor = factor * power_of_two(price.max(1.0));
        crate::linalg::scale(factor, &mut units.constraint[..self.shape.constraints().len()]);
        self.change_units(&units, spare)
    }

    fn change_units(&mut self, new: &Units, spare: &mut Point) -> Result<(), Halt> {
        let old = &mut self.units;
        for &row in &self.y.support {
            self.y.values[row] *=
                old.factor(row) / new.factor(row) * (new.objective / old.objective);
        }
        old.copy_from(new);
        self.jacobian.clear();
        for (entry, &unit) in self.coordinates.diagonal.iter_mut().zip(&new.unknown) {
            *entry = if *entry == 0.0 { 0.0 } else { unit };
        }
        spare.x.copy_from_slice(&self.point.x);
        spare.step.fill(0.0);
        self.evaluate(spare)?;
        self.move_to(spare)
    }
}

fn sampled_terms(at: &Iterate) -> impl Iterator<Item = usize> + use<> {
    let shape = at.shape;
    // An odd stride meets both signs of an `abs`.
    let stride = if at.is_lazy { (shape.terms / (2 * shape.unknowns + 4)) | 1 } else { 1 };
    (0..shape.terms).step_by(stride).chain([at.point.leader])
}

/// An answer at the origin has sizes and values that are 0 but for rounding, and no sign of scale.
fn heeded(sign: f64, as_written: f64, is_stationary: bool) -> f64 {
    if is_stationary && sign < ORIGIN * as_written.min(1.0) { 0.0 } else { sign }
}

fn most(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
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
