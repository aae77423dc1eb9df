//! Noticing that the unknowns run away, and finding a way out for the verdict to check.

use super::Run;
use crate::iterate::{Halt, Iterate, Ray};
use crate::linalg::max_abs;
use crate::lp::{self, Slope};
use crate::verdict::unbounded::{Descent, falls_for_ever, is_clear_fall};
use crate::verdict::{Assessment, ROUNDING_SHARE};

/// Distances are in each unknown's own unit, or its size at the start if that is more. A ray is
/// sought from the first on. From the second the iteration is not expected to come back, and at the
/// third the start is lost in the rounding of the point.
pub(super) const SUSPICIOUS: f64 = 1e5;
const FAR: f64 = 1e9;
const GONE: f64 = 1e20;
/// From this many iterations on, a ray is also sought each time that they have doubled.
const LONG_RUN: usize = 32;
/// Past this, squares overflow.
const HORIZON: f64 = 1e150;
/// One stride leaves the start behind, one measures the rate of fall, and one shows it steady.
const LEAST_STRIDES: usize = 3;
/// An unknown that moves by less than this share of the fastest is only settling down.
const SETTLING: f64 = 1e-3;
/// A second fall within this share of the first comes from a slope: a well gives none, and a power several.
const STRAIGHT: f64 = 0.5;

#[derive(Clone, Debug)]
pub(crate) struct Runaway {
    pub start: Vec<f64>,
    unit: Vec<f64>,
    /// The objective at the start, and a typical change of it there.
    first_objective: f64,
    first_size: f64,
    /// The distance at which a linear program is next asked for a ray.
    next_search: f64,
}

impl Runaway {
    pub fn new(start: &[f64]) -> Self {
        let (start, unit) = (start.to_vec(), Vec::new());
        Self { start, unit, first_objective: 0.0, first_size: 0.0, next_search: 0.0 }
    }

    pub fn begin(&mut self, at: &Iterate, variation: f64) {
        if !self.unit.is_empty() {
            return;
        }
        self.unit =
            at.units.unknown.iter().zip(&self.start).map(|(unit, x)| unit.max(x.abs())).collect();
        (self.first_objective, self.first_size) = (at.objective(), variation);
    }

    /// How far an unknown has gone in a direction in which no bound will stop it.
    fn travel(&self, at: &Iterate, x: &[f64], j: usize) -> f64 {
        let moved = x[j] - self.start[j];
        let bound = if moved > 0.0 { at.task.upper[j] } else { at.task.lower[j] };
        if bound.is_finite() { 0.0 } else { moved.abs() / self.unit[j] }
    }

    fn distance(&self, at: &Iterate, x: &[f64]) -> f64 {
        (0..x.len()).map(|j| self.travel(at, x, j)).fold(0.0, f64::max)
    }

    fn culprits(&self, at: &Iterate, x: &[f64]) -> Vec<usize> {
        let farthest = self.distance(at, x);
        let least = farthest.powf(0.3).min(farthest);
        (0..x.len()).filter(|&j| self.travel(at, x, j) >= least).collect()
    }

    /// Halts if a point passes only because it is so far out: the objective has levelled off with
    /// the optimum still as far again, or rounding has swallowed everything that the start showed.
    fn refuse_asymptote(
        &self,
        at: &Iterate,
        assessment: &Assessment,
        is_blurred: bool,
        newton_step: &[f64],
    ) -> Result<(), Halt> {
        let x = &at.point.x;
        let Assessment { tolerance, size, rounding, parts, .. } = *assessment;
        let is_blunt = rounding > tolerance * size;
        // Far out along a valley, the slope that leads further is lost among parts that cancel.
        let is_adrift = (is_blurred && is_blunt)
            || (rounding > self.first_size && size < ROUNDING_SHARE * parts);
        let is_swallowed = is_adrift || (is_blunt && rounding > ROUNDING_SHARE * self.first_size);
        // Mixed unknowns can start so large that only the objective shows how far they have gone.
        let fall = self.first_objective - at.objective();
        let has_plunged =
            self.first_size < ROUNDING_SHARE * fall && ROUNDING_SHARE * fall < assessment.rounding;
        if self.distance(at, x) < SUSPICIOUS && !has_plunged {
            return Ok(());
        }
        let goes_on = |&j: &usize| newton_step[j] / (x[j] - self.start[j]) > 0.1;
        let culprits = self.culprits(at, x);
        let far = if at.coordinates.is_preconditioned() { GONE } else { FAR };
        match is_swallowed
            || culprits.iter().filter(|&&j| self.travel(at, x, j) >= far).any(goes_on)
        {
            true => Err(Halt::Diverging(culprits)),
            false => Ok(()),
        }
    }
}

impl Run<'_, '_> {
    /// The guards that need the path. They can only hold back a point that has passed.
    pub(super) fn refuse_runaway(
        &mut self,
        is_blurred: bool,
        newton_step: &[f64],
    ) -> Result<(), Halt> {
        self.runaway.refuse_asymptote(&self.at, &self.assessment, is_blurred, newton_step)?;
        let is_far = self.runaway.distance(&self.at, &self.at.point.x) >= FAR;
        if is_far || self.assessment.rounding > self.settings.tolerance * self.progress.variation()
        {
            self.refuse_hidden_slope()?;
        }
        if is_far { self.refuse_plateau() } else { Ok(()) }
    }

    /// Halts if unknowns that matter have run so far that no row notices them come half the way back. The
    /// point is then on a plateau at infinity, where slopes and curvatures say nothing.
    fn refuse_plateau(&mut self) -> Result<(), Halt> {
        let Self { at, runaway, trial, assessment, .. } = self;
        let is_far = |&j: &usize| runaway.travel(at, &at.point.x, j) >= FAR;
        let far: Vec<usize> = (0..at.shape.unknowns).filter(is_far).collect();
        let mut is_noticed = |share: f64| -> Result<bool, Halt> {
            let mut x = at.point.x.clone();
            far.iter().for_each(|&j| x[j] = (1.0 - share) * x[j] + share * runaway.start[j]);
            at.try_point(&x, trial)?;
            let change =
                |(row, y): (usize, f64)| (y * (trial.values[row] - at.point.values[row])).abs();
            let change: f64 = at.y.iter().map(change).sum();
            Ok(change.is_nan() || change > assessment.allowed() * at.units.objective)
        };
        match !assessment.vanishes() && !is_noticed(0.5)? && is_noticed(1.0)? {
            true => Err(Halt::Diverging(far)),
            false => Ok(()),
        }
    }

    /// Halts if going the whole way from the start once more gains about as much again. Rounding can hide a
    /// slope from every short step, but not from that one.
    fn refuse_hidden_slope(&mut self) -> Result<(), Halt> {
        let Self { at, runaway, trial, assessment, .. } = self;
        let fall = runaway.first_objective - at.objective();
        if fall <= runaway.first_size.max(assessment.allowed()) {
            return Ok(());
        }
        let x: Vec<f64> =
            at.point.x.iter().zip(&runaway.start).map(|(x, x0)| 2.0 * x - x0).collect();
        at.try_point(&x, trial)?;
        // Twice the multipliers, as at their own price a broken row costs only what it has gained.
        let merit = trial.merit(2.0 * at.y.constraint_norm(at.shape));
        let gain = |level: f64| (at.point.objective - level) / (fall * at.units.objective);
        match [merit, trial.objective].iter().all(|&level| (gain(level) - 1.0).abs() < STRAIGHT) {
            true => Err(Halt::Diverging(runaway.culprits(at, &at.point.x))),
            false => Ok(()),
        }
    }

    /// Looks at the step just taken, from the point that is left in `trial`.
    pub(super) fn watch_for_runaway(&mut self) -> Result<(), Halt> {
        let Self { at, runaway, trial, .. } = self;
        let distance = runaway.distance(at, &at.point.x);
        let fall = (runaway.first_objective - at.objective()) / runaway.first_size;
        // A method whose steps cannot grow never gets far along a ray.
        let iterations = self.journal.history.len();
        let is_due = iterations >= LONG_RUN && iterations.is_power_of_two();
        if fall <= 0.0
            || !(is_due
                || (distance.max(fall) >= SUSPICIOUS && at.point.objective < trial.objective))
        {
            return Ok(());
        }
        let mut ray: Vec<f64> =
            at.point.x.iter().zip(&trial.x).map(|(new, old)| new - old).collect();
        let mut mixed = ray.clone();
        let fastest = ray
            .iter()
            .zip(&runaway.unit)
            .fold(0.0f64, |most, (step, unit)| most.max(step.abs() / unit));
        for (j, step) in ray.iter_mut().enumerate() {
            if step.abs() < SETTLING * fastest * runaway.unit[j]
                || runaway.travel(at, &at.point.x, j) == 0.0
            {
                *step = 0.0;
            }
        }
        self.refuse_ray(&ray)?;
        if self.at.jacobian.is_dense && !self.at.is_all_linear() {
            self.at.straighten(&mut mixed)?;
            self.refuse_ray(&mixed)?;
        }
        if is_due && self.at.is_all_linear() {
            self.seek_ray()?;
        }
        if distance.max(fall) >= SUSPICIOUS && distance >= self.runaway.next_search {
            let has_just_gone = distance > GONE && self.runaway.next_search <= GONE * SUSPICIOUS;
            self.runaway.next_search = distance.max(1.0) * SUSPICIOUS;
            self.seek_ray()?;
            if has_just_gone {
                self.seek_curve()?;
            }
        }
        if distance > HORIZON { self.conclude_runaway() } else { Ok(()) }
    }

    /// Halts if the point is so far out that the iteration cannot be expected to come back.
    pub(super) fn conclude_runaway(&mut self) -> Result<(), Halt> {
        let Self { at, runaway, .. } = self;
        let has_fallen = runaway.first_objective - at.objective() > runaway.first_size;
        let far = if at.coordinates.is_preconditioned() && !has_fallen { GONE } else { FAR };
        if runaway.distance(at, &at.point.x) < far {
            return Ok(());
        }
        self.seek_ray()?;
        self.seek_curve()?;
        Err(Halt::Diverging(self.runaway.culprits(&self.at, &self.at.point.x)))
    }

    fn refuse_ray(&mut self, ray: &[f64]) -> Result<(), Halt> {
        if !falls_for_ever(&mut self.at, ray, &mut self.trial)? {
            return Ok(());
        }
        let x = &self.at.point.x;
        let length = GONE * max_abs(x).max(1.0) / max_abs(ray);
        let far: Vec<f64> = x.iter().zip(ray).map(|(x, along)| x + length * along).collect();
        Err(Halt::Unbounded(Box::new(Ray { unknowns: self.runaway.culprits(&self.at, &far), far })))
    }

    /// Asks a linear program for a ray of the linearisation. Curved rows are likely to stop one that
    /// moves the unknowns that have settled, so those are held.
    fn seek_ray(&mut self) -> Result<(), Halt> {
        let Self { at, runaway, .. } = self;
        let (shape, n, mut rows) = (at.shape, at.shape.unknowns, Vec::new());
        let mut moves = vec![at.is_all_linear(); n];
        runaway.culprits(at, &at.point.x).into_iter().for_each(|j| moves[j] = true);
        for row in 0..shape.rows() {
            let mut entries = Vec::new();
            at.for_each_user_slope(row, |j, value| {
                entries.extend(moves[j].then_some((j, value * runaway.unit[j])))
            });
            let slope = match row {
                _ if shape.is_term(row) => Slope::Falling,
                _ if shape.is_equality(row) => Slope::Level,
                _ => Slope::NotRising,
            };
            if entries.iter().any(|entry| !entry.1.is_finite()) {
                return Ok(());
            }
            rows.push(lp::Row { entries, slope });
        }
        let bounds = shape.bound_rows().map(|row| vec![at.bound(row)]);
        rows.extend(bounds.map(|entries| lp::Row { entries, slope: Slope::NotRising }));
        let fixed = (0..n).filter(|&j| at.coordinates.is_fixed(j));
        rows.extend(fixed.map(|j| lp::Row { entries: vec![(j, 1.0)], slope: Slope::Level }));
        let Some(mut ray) = lp::recession_direction(&rows, n, &at.task.limits, at.task.deadline)
        else {
            return Ok(());
        };
        ray.iter_mut()
            .enumerate()
            .for_each(|(j, along)| *along *= if moves[j] { runaway.unit[j] } else { 0.0 });
        self.refuse_ray(&ray)
    }

    /// No ray follows a curved row. So the distances are raised to a power, which keeps any power law
    /// between them, and the rows are restored, again and again until the numbers would overflow.
    fn seek_curve(&mut self) -> Result<(), Halt> {
        if self.at.shape.constraints().all(|row| self.at.is_linear(row)) {
            return Ok(());
        }
        let (mut x, culprits) =
            (self.at.point.x.clone(), self.runaway.culprits(&self.at, &self.at.point.x));
        let mut descent = Descent::new(self.runaway.distance(&self.at, &x), self.at.objective());
        for stride in 0.. {
            let before = self.runaway.distance(&self.at, &x);
            if stride >= LEAST_STRIDES && before >= HORIZON.sqrt() {
                break;
            }
            for &j in &culprits {
                x[j] += (x[j] - self.runaway.start[j])
                    * self.runaway.travel(&self.at, &x, j).powf(0.25);
            }
            let Some(weights) = self.weights_at(&x)? else { return Ok(()) };
            let attempt = self.least_violation(&weights, &x, 0.0)?;
            // On the way back the rows' parts may have shrunk, and their rounding with them.
            let Some(weights) = self.weights_at(&attempt.x)? else { return Ok(()) };
            let attempt = if attempt.is_feasible {
                self.least_violation(&weights, &attempt.x, 0.0)?
            } else {
                attempt
            };
            let (distance, objective) = (
                self.runaway.distance(&self.at, &attempt.x),
                self.trial.objective / self.at.units.objective,
            );
            if !(attempt.is_feasible
                && distance > 10.0 * before
                && is_clear_fall(&mut self.at, &attempt.x, &mut self.trial)?
                && descent.advance(distance, objective))
            {
                return self.at.excursion(|_| Ok(()));
            }
            x = attempt.x;
        }
        Err(Halt::Unbounded(Box::new(Ray { unknowns: culprits, far: x })))
    }

    /// Weighs each constraint by the size of its parts at a far point, if the model is defined there.
    fn weights_at(&mut self, x: &[f64]) -> Result<Option<Vec<(usize, f64)>>, Halt> {
        let trial = &mut self.trial;
        self.at.excursion(|at| {
            at.try_point(x, trial)?;
            let is_defined = trial.is_finite() && at.move_to(trial).is_ok();
            let rows = at.shape.constraints();
            let weigh =
                |row| (row, at.units.factor(row) * (f64::EPSILON / at.rounding(row)).min(1.0));
            Ok(is_defined.then(|| rows.map(weigh).collect()))
        })
    }
}
