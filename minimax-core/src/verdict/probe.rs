//! Trying points near a stationary one.
//!
//! Derivatives cannot tell a minimum from a flat top or a point of inflection. So the Lagrangian is
//! evaluated where its curvature says that it has risen. Where it has not, or has no curvature,
//! points are tried at every length that makes a difference, and brought back onto the rows.

use super::certificate::{Certificate, Direction};
use super::correction::{self, Chord, Goal};
use crate::iterate::{Halt, Iterate, ON_BOUND, Point, SLOPE_ROUNDING, VALUE_ROUNDING};
use crate::linalg::{axpy, dot_abs, max_abs, sum_abs, zeros};
use crate::model::program::Convexity;
use crate::random::Random;
use crate::subproblem::Kkt;

/// Curvature is tested where it should add this many times the least fall that counts. That is
/// well past a point of inflection, and still near.
const RISE: f64 = 100.0;
/// A change of this many times the least that counts is no accident of rounding.
const SIGNIFICANT: f64 = 10.0;
/// Of the directions without positive curvature, so many are tried alone, so many as the floor of
/// a valley, and so many mixtures.
const MOST_ALONE: usize = 64;
const MOST_VALLEYS: usize = 2;
const MIXTURES: usize = 4;
/// How often a length is doubled, and quartered, at most.
const MOST_DOUBLINGS: usize = 48;
const MOST_QUARTERINGS: usize = 32;
/// Near the rounding error a length can fail by chance, so this many more are tried.
const MOST_FAILURES: usize = 3;
/// The factor on a length at which nothing changes.
const LONG_STRIDE: f64 = 16.0;
/// A probe is back on the rows when this share of its violation is left, and of the rows' own scale.
const RESTORED: f64 = 1e-6;

pub(super) struct Probe<'p, 'a> {
    pub at: &'p mut Iterate<'a>,
    pub trial: &'p mut Point,
    /// The way back to the held rows, which is factorised when first needed.
    chord: Option<Chord<'p>>,
    is_factorised: bool,
    /// In the solver's units: a change too small to matter, and that with the fall already allowed for.
    noise: f64,
    least: f64,
    lagrangian: f64,
    random: Random,
    /// For each coordinate: the rounding error of the Lagrangian's slope, and the root of its curvature's parts.
    errors: [Vec<f64>; 2],
    /// The clear changes of the Lagrangian that the present scan has seen.
    changes: Vec<Change>,
    /// Whether some scan has left its direction unexplained.
    is_unsure: bool,
    /// Whether the last correction that failed did get back to the rows.
    is_back: bool,
    /// Whether some curvature has not lasted, and whether there was less.
    is_refuted: bool,
    is_overstated: bool,
    /// The last point that the present scan tried on each side. Only the bounds can make the next one the same.
    last: [Vec<f64>; 2],
}

/// What is seen at one length, on both sides.
struct Reading {
    /// The mean rise of the Lagrangian, the lesser one, and its largest change.
    rise: f64,
    lowest: f64,
    change: f64,
    /// The least change that counts at this length.
    least: f64,
    /// Whether other rows, or the bounds, bar both ways.
    is_barred: bool,
}

impl Reading {
    fn is_level(&self) -> bool {
        self.change <= self.least
    }
}

struct Change {
    t: f64,
    rise: f64,
    is_barred: bool,
    /// Whether it is a fall from which no way led back to the rows.
    is_lost: bool,
}

/// Ends a search early.
enum Stop {
    Lower,
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl<'p, 'a> Probe<'p, 'a> {
    /// Both are in the user's units: a change too small to matter, and the fall already allowed for.
    pub fn new(
        at: &'p mut Iterate<'a>,
        trial: &'p mut Point,
        kkt: Option<&'p mut Kkt>,
        [noise, fall]: [f64; 2],
    ) -> Self {
        let (noise, least, lagrangian) = (
            noise * at.units.objective,
            (noise + fall) * at.units.objective,
            at.y.lagrangian(&at.point),
        );
        let chord = kkt.map(Chord::Sparse);
        let (errors, last, changes, is_unsure, is_refuted, is_overstated) = Default::default();
        Self {
            at,
            trial,
            chord,
            is_factorised: false,
            is_back: true,
            noise,
            least,
            lagrangian,
            errors,
            last,
            changes,
            is_unsure,
            is_refuted,
            is_overstated,
            random: Random::new(0),
        }
    }

    /// Tests the certificate against the values around the point. Returns the decrement with the curvature that
    /// was measured, in the user's units, unless the trial is a lower point.
    pub fn confirm(mut self, certificate: &mut Certificate) -> Result<Option<f64>, Halt> {
        // A linear Lagrangian is what its derivatives say, however far one goes.
        if self.at.y.support.iter().all(|&row| self.at.is_linear(row)) {
            return Ok(Some(0.0));
        }
        if certificate.directions.is_empty() && !self.at.is_singular() {
            return Ok(Some(0.0));
        }
        self.prepare(certificate);
        let (curved, mut doubtful): (Vec<_>, Vec<_>) =
            certificate.directions.iter().partition(|direction| direction.curvature > 0.0);
        doubtful.sort_by(|a, b| a.curvature.total_cmp(&b.curvature));
        let search = |probe: &mut Self| {
            // The curvature of a quadratic program is the same everywhere.
            let is_constant = probe.at.task.structure.convexity == Convexity::Quadratic
                && probe.at.task.structure.has_sure_derivatives;
            let mut decrement = if is_constant { 0.0 } else { probe.test_curvature(&curved)? };
            // With no curvature to stop it, a slope runs on until the values rise.
            for direction in doubtful.iter().filter(|one| one.slope != 0.0) {
                decrement += direction.slope.abs() * probe.width_of_well(&direction.vector)?;
            }
            // A convex model has no saddle or flat top to find.
            if !(doubtful.is_empty() || probe.at.task.structure.is_convex) {
                probe.search(&doubtful)?;
            }
            if probe.at.is_singular() {
                probe.search_everywhere()?;
            }
            Ok(if probe.is_unsure { f64::INFINITY } else { decrement / probe.at.units.objective })
        };
        let finding = conclude(search(&mut self));
        (certificate.is_refuted, certificate.is_overstated) = (self.is_refuted, self.is_overstated);
        finding
    }

    /// Looks for any lower point beside one that has no certificate.
    pub fn escape(mut self, certificate: &Certificate) -> Result<bool, Halt> {
        self.prepare(certificate);
        let mut sloped: Vec<_> = certificate.directions.iter().collect();
        sloped.sort_by(|a, b| b.fall().total_cmp(&a.fall()));
        Ok(conclude(self.search(&sloped).and_then(|()| self.search_everywhere()))?.is_none())
    }

    pub fn prepare(&mut self, certificate: &Certificate) {
        if let Some(set) = &certificate.held {
            self.chord = Some(Chord::Dense(set.clone(), Default::default()));
        }
        self.errors =
            [self.at.slope_rounding(), self.at.hessian.magnitudes(self.at.shape.unknowns)];
    }

    /// Returns the decrement along the directions whose curvature does not last.
    fn test_curvature(&mut self, curved: &[&Direction]) -> Result<f64, Stop> {
        let rise = RISE * self.least;
        let length = |direction: &Direction| (2.0 * rise / direction.curvature).sqrt();
        let mut together = zeros(self.at.shape.unknowns);
        for direction in curved {
            axpy(
                length(direction).copysign(self.random.signed()),
                &direction.vector,
                &mut together,
            );
        }
        let lasts = |reading: &Reading, expected: f64| {
            (reading.rise - expected).abs().max(reading.change - reading.rise) <= 0.5 * rise
        };
        if curved.is_empty()
            || lasts(&self.look(&together, 1.0, false)?, rise * curved.len() as f64)
        {
            return Ok(0.0);
        }
        let mut decrement = 0.0;
        for direction in curved {
            let mut t = length(direction);
            let mut reading = self.look(&direction.vector, t, false)?;
            if lasts(&reading, rise) {
                continue;
            }
            self.is_refuted = true;
            self.is_overstated |= reading.rise < 0.5 * rise && !reading.is_barred;
            self.scan(&direction.vector, false)?;
            for _ in 0..MOST_DOUBLINGS {
                if reading.change >= 0.5 * rise || reading.is_barred {
                    break;
                }
                t *= 2.0;
                reading = self.look(&direction.vector, t, false)?;
            }
            if reading.rise > 0.0 {
                decrement += (direction.slope * t).powi(2) / (2.0 * reading.rise);
            }
        }
        Ok(decrement)
    }

    /// About the least length at which the Lagrangian has clearly risen on both sides.
    fn width_of_well(&mut self, vector: &[f64]) -> Result<f64, Stop> {
        let (mut t, mut width) = (self.at.extent() / max_abs(vector), f64::INFINITY);
        for _ in 0..MOST_DOUBLINGS {
            let reading = self.look(vector, t, false)?;
            if reading.lowest > reading.least {
                (width, t) = (t, 0.5 * t);
            } else if reading.is_level() && width.is_infinite() {
                t *= 2.0;
            } else {
                break;
            }
        }
        Ok(width)
    }

    fn search(&mut self, directions: &[&Direction]) -> Result<(), Stop> {
        let mut residual = zeros(self.at.shape.unknowns);
        self.at.lagrangian_gradient(&mut residual);
        // Beside a curve of optima, such as that of a free phase, the slope towards it passes for curvature along it.
        let false_bend = sum_abs(&residual) * self.at.extent();
        // A direction that is nearly null shows a fall only very far out, so it comes last.
        let mut level = Vec::new();
        for (k, direction) in directions.iter().take(MOST_ALONE).enumerate() {
            let span = self.at.extent() / max_abs(&direction.vector);
            if self.look(&direction.vector, span, false)?.is_level() {
                level.push(&direction.vector);
                continue;
            }
            self.scan(&direction.vector, k - level.len() < MOST_VALLEYS)?;
            // Curvature that is clearly negative leads down along some curve, if no row bars it.
            let may_be_optima = direction.slope.abs() * span <= self.noise;
            let least_bend = self.noise + if may_be_optima { false_bend } else { 0.0 };
            let bends_down = -0.5 * direction.curvature * span * span > least_bend
                && !self.changes.iter().any(|change| change.is_barred);
            self.is_unsure |= bends_down || self.rises_as_a_parabola();
        }
        for _ in 0..if directions.len() > 1 { MIXTURES } else { 0 } {
            let mut mixture = zeros(self.at.shape.unknowns);
            for Direction { vector, .. } in directions {
                axpy(self.random.signed() / max_abs(vector), vector, &mut mixture);
            }
            self.turn_inwards(&mut mixture);
            self.scan(&mixture, false)?;
        }
        for vector in level {
            self.scan(vector, false)?;
            self.is_unsure |= self.rises_as_a_parabola();
        }
        Ok(())
    }

    /// Whether the last scan met curvature. Along a direction that the Hessian shows none in, that
    /// means that it is too coarse, and a narrow valley could run between such directions.
    fn rises_as_a_parabola(&self) -> bool {
        [1.0, -1.0].into_iter().all(|side| {
            let mut seen = self.changes.iter().filter(|change| change.t * side > 0.0);
            let Some(near) = seen.next() else { return false };
            let power = |far: &Change| (far.rise / near.rise).ln() / (far.t / near.t).ln();
            near.rise > 0.0
                && seen
                    .find(|far| far.t != near.t)
                    .is_some_and(|far| (power(far) - 2.0).abs() < 0.5)
        })
    }

    /// Beside a singularity the derivatives say nothing of where to look.
    fn search_everywhere(&mut self) -> Result<(), Stop> {
        let mut vector = zeros(self.at.shape.unknowns);
        self.at.lagrangian_gradient(&mut vector);
        for _ in 0..=2 * MIXTURES {
            self.scan(&vector, false)?;
            vector.iter_mut().for_each(|entry| *entry = self.random.signed());
            self.turn_inwards(&mut vector);
        }
        Ok(())
    }

    /// Of the many directions from a corner of the bounds, few lead inside unless made to.
    fn turn_inwards(&self, vector: &mut [f64]) {
        for row in self.at.shape.bound_rows().filter(|&row| self.at.point.values[row] > -ON_BOUND) {
            let (j, side) = self.at.bound(row);
            if side * self.at.coordinates.change(j, vector) > 0.0 {
                vector[j] = -vector[j];
            }
        }
    }

    /// Tries every length at which the Lagrangian changes, from the scale of the unknowns: down
    /// until nothing changes, and up until it rises on both sides, as a plateau may be wide.
    fn scan(&mut self, vector: &[f64], in_valley: bool) -> Result<(), Stop> {
        let mut t = self.at.extent() / max_abs(vector);
        if !t.is_finite() {
            return Ok(());
        }
        self.changes.clear();
        self.last = Default::default();
        let (mut reading, mut lowest) = (self.descend(vector, t, in_valley)?, 0.0);
        let parts = 1.0 + self.at.objective_rounding() / VALUE_ROUNDING;
        for _ in 0..MOST_DOUBLINGS {
            // Nothing can be seen once the step's own rounding outweighs all that the Lagrangian is made of.
            let is_blind = reading.least - self.least > parts;
            // Noise can make one rise, but not one that grows.
            if reading.is_barred
                || is_blind
                || (lowest > SIGNIFICANT * reading.least && reading.lowest > 1.5 * lowest)
            {
                break;
            }
            lowest = reading.lowest;
            // The first change after none may lie anywhere in the last long stride.
            let was_level = reading.is_level();
            t *= if was_level { LONG_STRIDE } else { 2.0 };
            reading = self.look(vector, t, false)?;
            if was_level && !reading.is_level() {
                self.descend(vector, 0.5 * t, false)?;
            }
        }
        self.changes.sort_by(|a, b| a.t.abs().total_cmp(&b.t.abs()));
        // If even the nearest fall cannot be followed, nothing is known of that side.
        let nearest = |side: f64| self.changes.iter().find(|change| change.t * side > 0.0);
        self.is_unsure |= [1.0, -1.0].into_iter().filter_map(nearest).any(|change| change.is_lost);
        Ok(())
    }

    /// Shortens `t` until nothing changes, and returns what was seen first.
    fn descend(&mut self, vector: &[f64], mut t: f64, in_valley: bool) -> Result<Reading, Stop> {
        let first = self.look(vector, t, false)?;
        let mut change = first.change;
        for quartering in 1..MOST_QUARTERINGS {
            if change <= self.least {
                break;
            }
            t *= 0.25;
            change = self.look(vector, t, in_valley && quartering == 2)?.change;
        }
        Ok(first)
    }

    /// With `in_valley`, a rise may be only the wall of a valley that curves away.
    fn look(&mut self, vector: &[f64], t: f64, in_valley: bool) -> Result<Reading, Stop> {
        let least = self.least + self.rounding_of_step(vector, t);
        let mut reading =
            Reading { rise: 0.0, change: 0.0, lowest: f64::INFINITY, least, is_barred: true };
        for t in [t, -t] {
            self.at.try_step(t, vector, None, self.trial)?;
            let trial = &*self.trial;
            let rise = if trial.is_finite() {
                self.at.y.lagrangian(trial) - self.lagrangian
            } else {
                f64::INFINITY
            };
            let (is_barred, is_clipped, at) = (self.is_barred(least), self.is_clipped(), &*self.at);
            reading.is_barred &= is_barred
                || !trial.is_finite()
                || (trial.x == self.last[usize::from(t < 0.0)] && trial.x != at.point.x);
            self.last[usize::from(t < 0.0)].clone_from(&trial.x);
            (reading.rise, reading.change) =
                (reading.rise + 0.5 * rise, reading.change.max(rise.abs()));
            reading.lowest = reading.lowest.min(rise);
            // On the rows the Lagrangian is below the objective, so where it rises nothing is lower.
            let is_promising =
                rise < -0.5 * least || (in_valley && rise > least && rise.is_finite());
            if is_promising && self.correct(rise.abs(), least, self.at.point.objective)? {
                return Err(self
                    .go_further(vector, t, least)
                    .map_or_else(Stop::Halt, |()| Stop::Lower));
            }
            if rise.abs() > SIGNIFICANT * least || is_clipped {
                let is_barred = is_barred || is_clipped;
                let is_lost = rise < 0.0 && !is_barred && !self.is_back;
                self.changes.push(Change { t, rise, is_barred, is_lost });
            }
        }
        Ok(reading)
    }

    /// A long step has rounding errors of its own: those of the derivatives that chose it, and of where it lands.
    fn rounding_of_step(&self, vector: &[f64], t: f64) -> f64 {
        let [slope, root] = self.errors.each_ref().map(|errors| t * dot_abs(vector, errors));
        let coordinates = &self.at.coordinates;
        let mut landing = 0.0;
        if coordinates.is_preconditioned() {
            let moves = coordinates.all_changes(vector);
            landing = SLOPE_ROUNDING * t * dot_abs(&coordinates.sizes(&moves), &self.errors[1]);
        }
        slope + SLOPE_ROUNDING * root * root + landing * landing
    }

    /// Whether the trial is past a row with no multiplier: broken, or `least` above the objective.
    pub fn is_barred(&self, least: f64) -> bool {
        let (at, trial) = (&*self.at, &*self.trial);
        let bars = |row: usize| at.y.values[row] == 0.0 && !at.shape.is_equality(row);
        (bars(trial.leader) && trial.objective > at.point.objective + least)
            || trial.most_violated.is_some_and(bars)
    }

    /// Whether it is on a bound with no multiplier.
    pub fn is_clipped(&self) -> bool {
        self.at
            .shape
            .bound_rows()
            .any(|row| self.trial.values[row] == 0.0 && self.at.y.values[row] == 0.0)
    }

    /// Brings the trial back to the rows, and says whether it is then no higher than the point and this allowance.
    pub fn levels(&mut self, allowance: f64) -> Result<bool, Halt> {
        let change = (self.at.y.lagrangian(self.trial) - self.lagrangian).abs().max(self.least);
        let goal = self.goal(change, self.at.point.objective + self.least + allowance);
        Ok(self.trial.is_finite() && self.reach(&goal, change)?)
    }

    /// Lengthens a step that led lower for as long as that gains, to get clear of the flat top.
    fn go_further(&mut self, vector: &[f64], mut t: f64, least: f64) -> Result<(), Halt> {
        let (mut best, mut failures) = (self.trial.clone(), 0);
        for _ in 0..MOST_DOUBLINGS {
            t *= 2.0;
            self.at.try_step(t, vector, None, self.trial)?;
            // Along a bound it would be another direction, and the steps can find a better one.
            if self.is_clipped() {
                break;
            }
            let fall = self.lagrangian - self.at.y.lagrangian(self.trial);
            if fall > least
                && self.trial.is_finite()
                && self.correct(fall, least, best.objective)?
            {
                (best, failures) = (self.trial.clone(), 0);
            } else if failures == MOST_FAILURES
                || self.at.point.objective - best.objective > RISE * least
            {
                break;
            } else {
                failures += 1;
            }
        }
        *self.trial = best;
        Ok(())
    }

    /// The same for `least` below `level`, and for its own rounding error too: far out, noise alone looks lower.
    /// `change` is what the step to it did to the Lagrangian. A trial that cannot get back was too long.
    fn correct(&mut self, change: f64, least: f64, level: f64) -> Result<bool, Halt> {
        let goal = self.goal(change, level - least);
        Ok(self.reach(&goal, change)?
            && level - self.trial.objective
                > SIGNIFICANT * self.at.effect_of_last_digits(self.trial)?)
    }

    fn goal(&mut self, change: f64, objective: f64) -> Goal {
        let rounding = self.trial.most_violated.map_or(0.0, |row| self.at.rounding(row));
        Goal {
            objective,
            violation: self.at.point.violation + 4.0 * rounding,
            slack: RESTORED * self.trial.violation.min(1.0),
            price: change / self.trial.violation.max(f64::MIN_POSITIVE),
        }
    }

    fn reach(&mut self, goal: &Goal, change: f64) -> Result<bool, Halt> {
        let (at, straight) = (&mut *self.at, self.trial.step.clone());
        if !std::mem::replace(&mut self.is_factorised, true) {
            match &mut self.chord {
                Some(Chord::Dense(set, triangle)) => *triangle = set.factors(at).1,
                Some(Chord::Sparse(kkt)) => super::sparse::factorise_projection(at, kkt),
                None => {}
            }
        }
        if let Some(chord) = &mut self.chord
            && chord.project(at, self.trial, goal)?
        {
            return Ok(true);
        }
        self.is_back = goal.is_on_rows(self.trial);
        at.try_step(1.0, &straight, None, self.trial)?;
        let curvature = change / max_abs(&straight).powi(2);
        let is_met = at.jacobian.is_dense && correction::follow(at, self.trial, curvature, goal)?;
        self.is_back |= goal.is_on_rows(self.trial);
        Ok(is_met)
    }
}

/// There is no result if the search has found a lower point.
fn conclude<T>(search: Result<T, Stop>) -> Result<Option<T>, Halt> {
    match search {
        Ok(result) => Ok(Some(result)),
        Err(Stop::Lower) => Ok(None),
        Err(Stop::Halt(halt)) => Err(halt),
    }
}
