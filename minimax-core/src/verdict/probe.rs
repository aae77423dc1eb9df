//! Trying points near a stationary one.
//!
//! Derivatives cannot tell a minimum from a flat top or a point of inflection. So the Lagrangian is
//! evaluated where its curvature says that it has risen. Where it has not, or has no curvature,
//! points are tried at every length that makes a difference, and brought back onto the rows.

use super::correction::{self, Chord, Goal};
use super::{Certificate, Direction};
use crate::iterate::{Halt, Iterate, ON_BOUND, Point, SLOPE_ROUNDING, VALUE_ROUNDING};
use crate::linalg::{axpy, dot_abs, max_abs, scale, zeros};
use crate::random::Random;
use crate::subproblem::Kkt;

/// Curvature is tested where it should add this many times the least fall that counts. That is
/// well past a point of inflection, and still near.
const RISE: f64 = 100.0;
/// A change of this many times the least that counts is no accident of rounding.
const CLEAR: f64 = 10.0;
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
/// A probe is back on the rows when this share of its violation is left.
const RESTORED: f64 = 1e-6;

#[derive(Debug, PartialEq)]
pub(crate) enum Finding {
    /// The trial is a feasible point with a lower objective.
    Lower,
    /// None was found. With the curvature that was measured, the decrement is this, in the user's
    /// units.
    Decrement(f64),
}

pub(crate) struct Probe<'p, 'a> {
    at: &'p mut Iterate<'a>,
    trial: &'p mut Point,
    /// The way back to the held rows, which is factorised when first needed.
    chord: Option<Chord<'p>>,
    is_factorised: bool,
    /// In the solver's units: a change too small to matter, and that with the fall already allowed for.
    noise: f64,
    least: f64,
    lagrangian: f64,
    random: Random,
    /// The rounding errors of the Lagrangian's slope and curvature, for each coordinate.
    errors: [Vec<f64>; 2],
    /// The clear changes of the Lagrangian that the present scan has seen.
    changes: Vec<Change>,
    /// Whether some scan has left its direction unexplained.
    is_unsure: bool,
    /// Whether some curvature has not lasted.
    is_refuted: bool,
    /// The last point tried on each side.
    last: [Vec<f64>; 2],
}

/// What is seen at one length, on both sides.
struct Sight {
    /// The mean rise of the Lagrangian, the lesser one, and its largest change.
    rise: f64,
    lowest: f64,
    change: f64,
    /// The least change that counts at this length.
    least: f64,
    /// Whether other rows, or the bounds, bar both ways.
    is_barred: bool,
}

struct Change {
    t: f64,
    rise: f64,
    is_barred: bool,
    /// Whether it is a fall from which no way led back to the rows.
    is_lost: bool,
}

/// Where bringing a trial back to the rows ended.
#[derive(PartialEq)]
enum Corrected {
    Lower,
    NotLower,
    OffRows,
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
        let chord = kkt.filter(|_| !at.jacobian.is_dense).map(Chord::Sparse);
        let (errors, last, changes, is_unsure, is_refuted) = Default::default();
        Self {
            at,
            trial,
            chord,
            is_factorised: false,
            noise,
            least,
            lagrangian,
            errors,
            last,
            changes,
            is_unsure,
            is_refuted,
            random: Random::new(0),
        }
    }

    /// Tests the certificate against the values around the point.
    pub fn confirm(mut self, certificate: &mut Certificate) -> Result<Finding, Halt> {
        // A linear Lagrangian is what its derivatives say, however far one goes.
        if self.at.y.support.iter().all(|&row| self.at.is_linear(row)) {
            return Ok(Finding::Decrement(0.0));
        }
        if certificate.directions.is_empty() && !self.at.is_singular() {
            return Ok(Finding::Decrement(0.0));
        }
        self.prepare(certificate);
        let (curved, mut doubtful): (Vec<_>, Vec<_>) =
            certificate.directions.iter().partition(|direction| direction.curvature > 0.0);
        doubtful.sort_by(|a, b| a.curvature.total_cmp(&b.curvature));
        let search = |probe: &mut Self| {
            let mut decrement = probe.test_curvature(&curved)?;
            // With no curvature to stop it, a slope runs on until the values rise.
            for direction in doubtful.iter().filter(|one| one.slope != 0.0) {
                decrement += direction.slope.abs() * probe.width_of_well(&direction.vector)?;
            }
            // A convex model has no saddle or flat top to find.
            if !(doubtful.is_empty() || probe.at.task.functions.is_convex()) {
                probe.search(&doubtful)?;
            }
            if probe.at.is_singular() {
                probe.search_everywhere()?;
            }
            Ok(if probe.is_unsure { f64::INFINITY } else { decrement / probe.at.units.objective })
        };
        let finding = conclude(search(&mut self));
        certificate.is_refuted = self.is_refuted;
        finding
    }

    /// Looks for any lower point beside one that has no certificate.
    pub fn escape(mut self, certificate: &mut Certificate) -> Result<Finding, Halt> {
        self.prepare(certificate);
        let mut sloped: Vec<_> = certificate.directions.iter().collect();
        sloped.sort_by(|a, b| b.fall().total_cmp(&a.fall()));
        conclude(
            self.search(&sloped).and_then(|()| self.search_everywhere()).map(|()| f64::INFINITY),
        )
    }

    fn prepare(&mut self, certificate: &mut Certificate) {
        if let Some(set) = certificate.held.take() {
            self.chord = Some(Chord::Dense(set, Default::default()));
        }
        self.errors =
            [self.at.slope_rounding(), self.at.hessian.magnitudes(self.at.shape.unknowns)];
        scale(SLOPE_ROUNDING.sqrt(), &mut self.errors[1]);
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
        let lasts = |sight: &Sight, expected: f64| {
            (sight.rise - expected).abs().max(sight.change - sight.rise) <= 0.5 * rise
        };
        if curved.is_empty()
            || lasts(&self.look(&together, 1.0, false)?, rise * curved.len() as f64)
        {
            return Ok(0.0);
        }
        let mut decrement = 0.0;
        for direction in curved {
            let mut t = length(direction);
            let mut sight = self.look(&direction.vector, t, false)?;
            if lasts(&sight, rise) {
                continue;
            }
            self.is_refuted = true;
            self.scan(&direction.vector, false)?;
            for _ in 0..MOST_DOUBLINGS {
                if sight.change >= 0.5 * rise || sight.is_barred {
                    break;
                }
                t *= 2.0;
                sight = self.look(&direction.vector, t, false)?;
            }
            if sight.rise > 0.0 {
                decrement += (direction.slope * t).powi(2) / (2.0 * sight.rise);
            }
        }
        Ok(decrement)
    }

    /// About the least length at which the Lagrangian has clearly risen on both sides.
    fn width_of_well(&mut self, vector: &[f64]) -> Result<f64, Stop> {
        let (mut t, mut width) = (self.at.extent() / max_abs(vector), f64::INFINITY);
        for _ in 0..MOST_DOUBLINGS {
            let sight = self.look(vector, t, false)?;
            if sight.lowest <= sight.least {
                break;
            }
            (width, t) = (t, 0.5 * t);
        }
        Ok(width)
    }

    fn search(&mut self, directions: &[&Direction]) -> Result<(), Stop> {
        let mut failures = 0;
        for (k, direction) in directions.iter().take(MOST_ALONE).enumerate() {
            // The point is refused already, and where one way back to the rows is lost most are.
            failures += usize::from(self.is_unsure);
            if failures > MOST_FAILURES {
                break;
            }
            self.scan(&direction.vector, k < MOST_VALLEYS)?;
            // Curvature that is clearly negative leads down along some curve, if no row bars it.
            let span = self.at.extent() / max_abs(&direction.vector);
            let bends_down = -0.5 * direction.curvature * span * span > self.noise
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
        let (mut sight, mut lowest) = (self.descend(vector, t, in_valley)?, 0.0);
        let parts = 1.0 + self.at.objective_rounding() / VALUE_ROUNDING;
        for _ in 0..MOST_DOUBLINGS {
            // Nothing can be seen once the step's own rounding outweighs all that the Lagrangian is made of.
            let is_blind = sight.least - self.least > parts;
            // Noise can make one rise, but not one that grows.
            if sight.is_barred
                || is_blind
                || (lowest > CLEAR * sight.least && sight.lowest > 1.5 * lowest)
            {
                break;
            }
            lowest = sight.lowest;
            // The first change after none may lie anywhere in the last long stride.
            let was_level = sight.change <= sight.least;
            t *= if was_level { LONG_STRIDE } else { 2.0 };
            sight = self.look(vector, t, false)?;
            if was_level && sight.change > sight.least {
                self.descend(vector, 0.5 * t, false)?;
            }
        }
        self.changes.sort_by(|a, b| a.t.abs().total_cmp(&b.t.abs()));
        let is_lost = |side: f64| {
            let outwards = self.changes.iter().filter(|change| change.t * side > 0.0);
            outwards.take_while(|change| change.rise < 0.0).any(|change| change.is_lost)
        };
        self.is_unsure |= is_lost(1.0) || is_lost(-1.0);
        Ok(())
    }

    /// Shortens `t` until nothing changes, and returns what was seen first.
    fn descend(&mut self, vector: &[f64], mut t: f64, in_valley: bool) -> Result<Sight, Stop> {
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
    fn look(&mut self, vector: &[f64], t: f64, in_valley: bool) -> Result<Sight, Stop> {
        // A long step has rounding errors of its own.
        let [slope, curvature] = self.errors.each_ref().map(|errors| t * dot_abs(vector, errors));
        let least = self.least + slope + curvature * curvature;
        let mut sight =
            Sight { rise: 0.0, change: 0.0, lowest: f64::INFINITY, least, is_barred: true };
        for t in [t, -t] {
            self.at.try_step(t, vector, None, self.trial)?;
            let (at, trial) = (&*self.at, &*self.trial);
            let rise = if trial.is_finite() {
                at.y.lagrangian(trial) - self.lagrangian
            } else {
                f64::INFINITY
            };
            let bars = |row: usize| at.y.values[row] == 0.0 && !at.shape.is_equality(row);
            let is_barred = (bars(trial.leader) && trial.objective > at.point.objective + least)
                || trial.most_violated.is_some_and(bars);
            let is_on =
                |point: &Point, row: usize| point.values[row] == 0.0 && at.y.values[row] == 0.0;
            let is_clipped = at.shape.bound_rows().any(|row| is_on(trial, row));
            sight.is_barred &= is_barred
                || !trial.is_finite()
                || (trial.x == self.last[usize::from(t < 0.0)] && trial.x != at.point.x);
            self.last[usize::from(t < 0.0)].clone_from(&trial.x);
            (sight.rise, sight.change) = (sight.rise + 0.5 * rise, sight.change.max(rise.abs()));
            sight.lowest = sight.lowest.min(rise);
            // On the rows the Lagrangian is below the objective, so where it rises nothing is lower.
            let outcome =
                match rise < -0.5 * least || (in_valley && rise > least && rise.is_finite()) {
                    true => self.correct(rise.abs(), least, self.at.point.objective)?,
                    false => Corrected::NotLower,
                };
            if outcome == Corrected::Lower {
                return Err(self
                    .go_further(vector, t, least)
                    .map_or_else(Stop::Halt, |()| Stop::Lower));
            }
            if rise.abs() > CLEAR * least || is_clipped {
                let is_lost = outcome == Corrected::OffRows && rise < 0.0 && !is_barred;
                self.changes.push(Change { t, rise, is_barred: is_barred || is_clipped, is_lost });
            }
        }
        Ok(sight)
    }

    /// Lengthens a step that led lower for as long as that gains, to get clear of the flat top.
    fn go_further(&mut self, vector: &[f64], mut t: f64, least: f64) -> Result<(), Halt> {
        let (mut best, mut failures) = (self.trial.clone(), 0);
        for _ in 0..MOST_DOUBLINGS {
            t *= 2.0;
            self.at.try_step(t, vector, None, self.trial)?;
            let fall = self.lagrangian - self.at.y.lagrangian(self.trial);
            if fall > least
                && self.trial.is_finite()
                && self.correct(fall, least, best.objective)? == Corrected::Lower
            {
                (best, failures) = (self.trial.clone(), 0);
            } else if failures == MOST_FAILURES {
                break;
            } else {
                failures += 1;
            }
        }
        *self.trial = best;
        Ok(())
    }

    /// Brings the trial back to the rows, and says whether it is then `least` below `level`. `change` is
    /// what the step to it did to the Lagrangian.
    fn correct(&mut self, change: f64, least: f64, level: f64) -> Result<Corrected, Halt> {
        let (at, length) = (&mut *self.at, max_abs(&self.trial.step));
        let rounding = self.trial.most_violated.map_or(0.0, |row| at.rounding(row));
        let goal = Goal {
            objective: level - least,
            violation: at.point.violation + 4.0 * rounding,
            slack: RESTORED * self.trial.violation,
            price: change / self.trial.violation.max(f64::MIN_POSITIVE),
        };
        if !std::mem::replace(&mut self.is_factorised, true) {
            match &mut self.chord {
                Some(Chord::Dense(set, triangle)) => *triangle = set.factors(at).1,
                Some(Chord::Sparse(kkt)) => super::sparse::factorise_projection(at, kkt),
                None => {}
            }
        }
        let straight = self.trial.step.clone();
        if let Some(chord) = &mut self.chord
            && chord.project(at, self.trial, &goal)?
        {
            return Ok(Corrected::Lower);
        }
        let is_back = self.trial.violation <= goal.violation + goal.slack;
        if at.jacobian.is_dense {
            at.try_step(1.0, &straight, None, self.trial)?;
            if correction::follow(at, self.trial, change / (length * length), &goal)? {
                return Ok(Corrected::Lower);
            }
        }
        Ok(if is_back { Corrected::NotLower } else { Corrected::OffRows })
    }
}

fn conclude(search: Result<f64, Stop>) -> Result<Finding, Halt> {
    match search {
        Ok(decrement) => Ok(Finding::Decrement(decrement)),
        Err(Stop::Lower) => Ok(Finding::Lower),
        Err(Stop::Halt(halt)) => Err(halt),
    }
}
