//! A point with its values, multipliers and derivatives, in conditioned coordinates.

mod coordinates;
mod halt;
mod hessian;
mod jacobian;
mod point;
mod preconditioner;
mod ray;
mod rounding;
#[cfg(test)]
pub(crate) mod sample;
mod scaling;
mod task;

pub(crate) use halt::{Halt, Ray, Refutation};
pub(crate) use jacobian::{Jacobian, Slot};
pub(crate) use point::{Multipliers, Point};
pub use rounding::{NOISE_POINTS, noise_of};
pub(crate) use rounding::{SLOPE_ROUNDING, VALUE_ROUNDING};
pub(crate) use scaling::{ON_BOUND, Scaling};
pub(crate) use task::{Evidence, NullDirection, Omitted, Task};

use crate::history::Evaluations;
use crate::linalg::{axpy, max_abs, zeros};
use crate::model::layout::Shape;
use crate::random::Random;
use coordinates::{Coordinates, Units};
use hessian::LagrangianHessian;

/// A bound further away than this, in the solver's units, is taken to be at this distance.
const FARTHEST_BOUND: f64 = 1e100;

/// Values are in the solver's [`Units`], and derivatives in its [`Coordinates`]. Each finite bound
/// is one more row, because in a preconditioned basis it is no simpler than any other.
pub(crate) struct Iterate<'a> {
    pub task: Task<'a>,
    pub shape: Shape,
    pub units: Units,
    pub coordinates: Coordinates,
    pub point: Point,
    /// The latest multipliers; empty before there are any.
    pub y: Multipliers,
    pub jacobian: Jacobian,
    pub hessian: LagrangianHessian,
    pub counts: Evaluations,
    /// A row that was not finite a very short step from some point.
    pub undefined_nearby: Option<usize>,
    /// Whether the model is sparse and linear, so that its gradients are loaded only once.
    pub keeps_gradients: bool,
    /// If not, the Hessian comes from differences.
    pub trusts_hessian: bool,
    /// Whether gradients are taken only as needed.
    pub is_lazy: bool,
    /// How far the start was moved off a point with no slopes, until that has been allowed for.
    nudge: f64,
    /// The unknown of each bound, with 1 for an upper bound and -1 for a lower one.
    bounds: Vec<(usize, f64)>,
    /// The point in the coordinates, from where they were set up.
    position: Vec<f64>,
    /// Where the derivatives are taken: the point, or a hair's breadth from it.
    site: Vec<f64>,
    /// Each row's noise if it was measured at this point; otherwise empty.
    noise: Vec<f64>,
    /// What changes in the last digits of the point did to the Lagrangian's gradient, when that was measured.
    pub slope_noise: Vec<Vec<f64>>,
    /// A bound on more such error in each of the user's unknowns, in the user's units, if one was made.
    pub hidden_slopes: Vec<f64>,
    /// Each row's noise as the problem reports it, in the user's units.
    known_noise: Vec<f64>,
    work: Vec<f64>,
    /// A fault met while loading a gradient, reported at the next chance.
    fault: Option<Halt>,
}

impl<'a> Iterate<'a> {
    /// An iterate that is not evaluated yet; see [`begin`](Self::begin).
    pub fn new(task: Task<'a>, start: &[f64], dense: bool) -> Self {
        let (n, is_free) = (start.len(), |j: usize| task.lower[j] < task.upper[j]);
        let mut bounds = Vec::new();
        for j in (0..n).filter(|&j| is_free(j)) {
            bounds.extend(task.lower[j].is_finite().then_some((j, -1.0)));
            bounds.extend(task.upper[j].is_finite().then_some((j, 1.0)));
        }
        let shape = Shape { bounds: bounds.len(), ..task.shape };
        let mut diagonal: Vec<f64> = (0..n).map(|j| f64::from(is_free(j))).collect();
        task.omitted.directions.iter().for_each(|null| diagonal[null.unknown] = 0.0);
        let mut point = Point::new(shape);
        point.x.copy_from_slice(start);
        Self {
            keeps_gradients: !dense && task.structure.is_linear,
            is_lazy: dense && shape.rows() > 3 * n + 24,
            nudge: 0.0,
            trusts_hessian: true,
            shape,
            units: Units::new(shape),
            coordinates: Coordinates {
                fixed: (0..n).filter(|&j| diagonal[j] == 0.0).collect(),
                diagonal,
                basis: Vec::new(),
                inverse: Vec::new(),
                reaches: Vec::new(),
            },
            point,
            y: Multipliers::new(shape),
            jacobian: Jacobian::new(shape, dense),
            hessian: LagrangianHessian::new(shape, dense, &task.limits),
            counts: Evaluations::default(),
            undefined_nearby: None,
            bounds,
            position: zeros(n),
            site: zeros(n),
            noise: Vec::new(),
            slope_noise: Vec::new(),
            hidden_slopes: Vec::new(),
            known_noise: Vec::new(),
            work: zeros(n),
            fault: None,
            task,
        }
    }

    /// Evaluates the start, and steps off it if a value or a slope is not finite there.
    pub fn begin(&mut self, spare: &mut Point) -> Result<(), Halt> {
        // Unknowns that all look tiny are moved in proportion.
        let size = Some(max_abs(&self.point.x).min(1.0)).filter(|&size| size > 0.0).unwrap_or(1.0);
        for nudge in [0.0, 1e-6, -1e-6, 1e-3, -1e-3, 2e-3, -2e-3] {
            spare.x.copy_from_slice(&self.point.x);
            nudge_inside(&self.task, &self.units.unknown, nudge * size, &mut spare.x);
            self.evaluate(spare)?;
            std::mem::swap(&mut self.point, spare);
            if self.point.is_finite() && self.linearize_near(0.0).is_none() {
                self.nudge = (nudge * size).abs();
                return Ok(());
            }
            if nudge != 0.0 {
                std::mem::swap(&mut self.point, spare);
            }
        }
        match self.point.values.iter().position(|value| !value.is_finite()) {
            Some(row) => Err(Halt::NoValue(row)),
            None => self.linearize(),
        }
    }

    /// The same for a point that must not move. Says whether it has finite values and slopes.
    pub fn begin_in_place(&mut self, spare: &mut Point) -> Result<bool, Halt> {
        spare.x.copy_from_slice(&self.point.x);
        self.evaluate(spare)?;
        match spare.is_finite().then(|| self.move_to(spare)) {
            None | Some(Err(Halt::NoSlope(_))) => Ok(false),
            Some(outcome) => outcome.map(|()| true),
        }
    }

    /// Prepares the functions at the site again, after something else has used them.
    pub fn reclaim_functions(&mut self) {
        self.task.functions.prepare(&self.site);
    }

    pub fn is_linear(&self, row: usize) -> bool {
        self.shape.is_bound(row) || self.task.functions.is_linear(row)
    }

    pub fn is_all_linear(&self) -> bool {
        self.task.structure.is_linear
    }

    /// The unknown that a bound's row limits, and on which side.
    pub fn bound(&self, row: usize) -> (usize, f64) {
        self.bounds[row - self.shape.rows()]
    }

    /// A length on the scale of the unknowns: one more than the largest coordinate.
    pub fn extent(&self) -> f64 {
        1.0 + max_abs(&self.position)
    }

    /// The objective in the user's units.
    pub fn objective(&self) -> f64 {
        self.point.objective / self.units.objective
    }

    pub fn check_faults(&mut self) -> Result<(), Halt> {
        match self.fault.take() {
            Some(fault) => Err(fault),
            None if self.task.deadline.has_passed() => Err(Halt::TimeLimit),
            None => Ok(()),
        }
    }

    /// Moves `point.x` inside the bounds and evaluates it.
    pub fn evaluate(&mut self, point: &mut Point) -> Result<(), Halt> {
        self.check_faults()?;
        let (Task { lower, upper, .. }, rows) = (&self.task, self.shape.rows());
        for ((x, &lower), &upper) in point.x.iter_mut().zip(*lower).zip(*upper) {
            *x = if *x < lower { lower } else { *x };
            *x = if *x > upper { upper } else { *x };
        }
        for (value, &(j, side)) in point.values[rows..].iter_mut().zip(&self.bounds) {
            let room = side * ((if side > 0.0 { upper } else { lower })[j] - point.x[j]);
            let farthest = FARTHEST_BOUND * self.units.unknown[j];
            *value = -if room < farthest { room } else { farthest.min(f64::MAX) };
        }
        if crate::linalg::all_finite(&point.x) {
            self.counts.values += 1;
            self.task.functions.values(&point.x, &mut point.values[..rows]);
            self.units.scale_rows(&mut point.values);
            for &row in &self.task.omitted.rows {
                point.values[row] = if self.shape.is_equality(row) { 0.0 } else { -1.0 };
            }
        } else {
            point.values.fill(f64::NAN);
        }
        point.summarise(self.shape);
        Ok(())
    }

    /// Evaluates `trial` at the end of the step `t d + t² c`.
    pub fn try_step(
        &mut self,
        t: f64,
        d: &[f64],
        c: Option<&[f64]>,
        trial: &mut Point,
    ) -> Result<(), Halt> {
        match c {
            Some(c) => (0..d.len()).for_each(|k| trial.step[k] = t * (d[k] + t * c[k])),
            None => trial.step.iter_mut().zip(d).for_each(|(step, d)| *step = t * d),
        }
        self.coordinates.changes(&trial.step, &mut trial.x);
        self.task.omitted.project(&mut trial.x);
        axpy(1.0, &self.point.x, &mut trial.x);
        // A step that ends on a bound but for rounding ends exactly on it.
        let length = max_abs(&trial.step);
        if !self.bounds.is_empty() {
            let (Task { lower, upper, .. }, error) = (&self.task, VALUE_ROUNDING * length);
            let reaches = self.coordinates.reaches();
            for (((x, &lower), &upper), reach) in
                trial.x.iter_mut().zip(*lower).zip(*upper).zip(reaches)
            {
                *x = if (*x - lower).abs() <= error * reach { lower } else { *x };
                *x = if (*x - upper).abs() <= error * reach { upper } else { *x };
            }
        }
        self.evaluate(trial)?;
        if !trial.is_finite() && length < 1e-6 * self.extent() {
            self.undefined_nearby =
                trial.values[..self.shape.rows()].iter().position(|value| !value.is_finite());
        }
        Ok(())
    }

    /// Evaluates `trial` at a point that no step leads to.
    pub fn try_point(&mut self, x: &[f64], trial: &mut Point) -> Result<(), Halt> {
        trial.x.copy_from_slice(x);
        trial.step.fill(0.0);
        self.evaluate(trial)
    }

    /// Makes `trial` the point, and leaves the old one there. A second call goes back.
    pub fn move_to(&mut self, trial: &mut Point) -> Result<(), Halt> {
        std::mem::swap(&mut self.point, trial);
        axpy(1.0, &self.point.step, &mut self.position);
        trial.step.iter_mut().zip(&self.point.step).for_each(|(back, step)| *back = -step);
        self.noise.clear();
        self.slope_noise.clear();
        self.linearize()
    }

    /// Runs `explore`, which may move, and comes back to this point with these multipliers.
    pub fn excursion<T>(
        &mut self,
        explore: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let home = (self.point.clone(), self.y.clone(), self.position.clone(), self.noise.clone());
        let found = explore(self);
        (self.point, self.y, self.position, self.noise) = home;
        self.linearize().and(found)
    }

    /// Takes derivatives at the point. Where a slope that matters is infinite or undefined, as
    /// that of `sqrt` at 0, they are taken a hair's breadth away instead.
    fn linearize(&mut self) -> Result<(), Halt> {
        let mut undefined = self.point.leader;
        for nudge in [0.0, 1e-13, 1e-10, 1e-7] {
            match self.linearize_near(nudge) {
                Some(row) => undefined = row,
                None => return self.check_faults(),
            }
        }
        self.linearize_near(0.0);
        let needed = [Some(self.point.leader), self.point.most_violated];
        if needed.contains(&Some(undefined)) {
            Err(Halt::NoSlope(undefined))
        } else {
            self.check_faults()
        }
    }

    /// Returns a row whose gradient is needed but not finite.
    fn linearize_near(&mut self, nudge: f64) -> Option<usize> {
        self.site.copy_from_slice(&self.point.x);
        nudge_inside(&self.task, &self.units.unknown, nudge, &mut self.site);
        self.counts.gradients += 1;
        self.task.functions.prepare(&self.site);
        self.known_noise = self.task.functions.noise();
        if self.keeps_gradients && !self.jacobian.slots.is_empty() {
            self.jacobian.keep_at(&self.coordinates.sizes(&self.site));
        } else {
            self.jacobian.clear();
        }
        let eager = if self.is_lazy { 0 } else { self.shape.rows_and_bounds() };
        let other =
            (0..eager).fold(None, |first, row| first.or((!self.slot(row).defined).then_some(row)));
        let needed = [self.point.leader].into_iter().chain(self.point.most_violated);
        let support = std::mem::take(&mut self.y.support);
        let undefined = needed.chain(support.iter().copied()).find(|&row| !self.slot(row).defined);
        self.y.support = support;
        undefined.or(other)
    }

    /// Whether the derivatives are those of a point beside this one, or not all finite.
    pub fn is_singular(&self) -> bool {
        self.site != self.point.x || self.hessian.is_singular
    }

    /// The Jacobian's slot for a row, loading the gradient if need be.
    #[inline]
    pub fn load(&mut self, row: usize) -> usize {
        self.jacobian.find(row).unwrap_or_else(|| self.load_new(row))
    }

    fn load_new(&mut self, row: usize) -> usize {
        if self.jacobian.values.len() as u64 > self.task.limits.memory / 32 {
            self.fault = Some(Halt::TooLarge("the gradients"));
            return 0;
        }
        self.jacobian.insert(row, self.units.factor(row), &self.coordinates, &self.site, |out| {
            match row.checked_sub(self.shape.rows()) {
                Some(bound) => out.add(self.bounds[bound].0, self.bounds[bound].1),
                None if self.task.omitted.has_row(row) => {}
                None => self.task.functions.gradient(&self.site, row, out),
            }
            if let Some(index) = out.stray {
                self.fault = Some(Halt::StrayIndex(index));
            }
        })
    }

    #[inline]
    pub fn slot(&mut self, row: usize) -> &Slot {
        let slot = self.load(row);
        &self.jacobian.slots[slot]
    }

    /// The dense gradient of a row.
    pub fn gradient(&mut self, row: usize) -> &[f64] {
        let slot = self.load(row);
        self.jacobian.gradient(slot)
    }

    /// Visits a row's derivatives in the user's own units and unknowns, fixed ones included.
    pub fn for_each_user_slope(&mut self, row: usize, mut visit: impl FnMut(usize, f64)) {
        if !self.task.omitted.has_row(row) {
            self.task.functions.gradient(&self.site, row, &mut self.jacobian.scratch.collector());
            self.jacobian.scratch.drain(|j, value| visit(j as usize, value));
        }
    }

    /// Visits each row that has a multiplier, with that and its gradient's slot.
    #[inline]
    pub fn for_each_weighted(&mut self, mut visit: impl FnMut(&Self, usize, f64, usize)) {
        for k in 0..self.y.support.len() {
            let row = self.y.support[k];
            let slot = self.load(row);
            visit(self, row, self.y.values[row], slot);
        }
    }

    pub fn lagrangian_gradient(&mut self, out: &mut [f64]) {
        out.fill(0.0);
        self.for_each_weighted(|at, _, y, slot| at.jacobian.add_to(slot, y, out));
    }

    /// The complementarity gap: what the multipliers say that the rows' distances are worth.
    pub fn gap(&self) -> f64 {
        self.y.iter().map(|(row, y)| (y * self.point.gap(self.shape, row)).abs()).sum()
    }

    /// The weighted size of the terms' gradients.
    pub fn steepness(&mut self) -> f64 {
        let mut sum = 0.0;
        self.for_each_weighted(|at, row, y, slot| {
            if at.shape.is_term(row) {
                sum += y * max_abs(at.jacobian.gradient(slot));
            }
        });
        sum
    }

    /// Writes every row's derivative along `d`.
    pub fn slopes(&mut self, d: &[f64], out: &mut [f64]) {
        if self.is_lazy {
            let (rows, bounds) = out.split_at_mut(self.shape.rows());
            self.coordinates.changes(d, &mut self.work);
            if self.task.functions.slopes(&self.work, rows) {
                self.task.omitted.rows.iter().for_each(|&row| rows[row] = 0.0);
                bounds
                    .iter_mut()
                    .zip(&self.bounds)
                    .for_each(|(out, &(j, side))| *out = side * self.work[j]);
                return self.units.scale_rows(out);
            }
        }
        for (row, out) in out.iter_mut().enumerate() {
            let slot = self.load(row);
            *out = self.jacobian.dot(slot, d);
        }
    }

    /// The point with its multipliers. A fixed unknown has one only `with_fixed`.
    pub fn evidence(&mut self, with_fixed: bool) -> Evidence {
        let in_user_units =
            |(row, y): (usize, f64)| (row, y * self.units.factor(row) / self.units.objective);
        let (mut rows, mut bounds): (Vec<_>, _) =
            (self.y.iter().map(in_user_units).collect(), zeros(self.work.len()));
        for &(row, y) in rows.iter().filter(|entry| self.shape.is_bound(entry.0)) {
            bounds[self.bound(row).0] += self.bound(row).1 * y;
        }
        rows.retain(|entry| !(self.shape.is_bound(entry.0) || self.task.omitted.has_row(entry.0)));
        let Task { lower, upper, .. } = self.task;
        let has_fixed = with_fixed && !self.coordinates.fixed.is_empty();
        for &(row, y) in rows.iter().filter(|_| has_fixed) {
            self.for_each_user_slope(row, |j, value| {
                bounds[j] -= if lower[j] == upper[j] { y * value } else { 0.0 }
            });
        }
        Evidence { x: self.point.x.clone(), rows, bounds }
    }

    /// Takes the multipliers of some evidence, before any units are chosen.
    pub fn adopt(&mut self, evidence: &Evidence) {
        evidence.rows.iter().for_each(|&(row, y)| self.y.set(row, y));
        for (row, &(j, side)) in self.shape.bound_rows().zip(&self.bounds) {
            self.y.set(row, (side * evidence.bounds[j]).max(0.0));
        }
    }

    /// Gives each bound that the point is on the multiplier that cancels the others' pressure on it.
    /// The coordinates must be diagonal.
    pub fn infer_bound_multipliers(&mut self) {
        if self.y.support.is_empty() || self.bounds.is_empty() {
            return;
        }
        let mut gradient = std::mem::take(&mut self.work);
        self.lagrangian_gradient(&mut gradient);
        for (row, &(j, side)) in self.shape.bound_rows().zip(&self.bounds) {
            if self.point.values[row] > -ON_BOUND {
                self.y.set(row, (-side * gradient[j]).max(0.0));
            }
        }
        self.work = gradient;
    }
}

/// Moves each unknown by about `size` units, inwards and by its own amount, so that ties are broken.
fn nudge_inside(task: &Task, units: &[f64], size: f64, x: &mut [f64]) {
    let mut random = Random::new(size.to_bits());
    for j in (0..x.len()).take_while(|_| size != 0.0) {
        let (lower, upper) = (task.lower[j], task.upper[j]);
        let reach = size.abs() * units[j] + 8.0 * f64::EPSILON * x[j].abs();
        let step = (reach.min(0.25 * (upper - lower)) * (0.5 + 0.5 * random.unit())).copysign(size);
        x[j] += if (lower..=upper).contains(&(x[j] + step)) { step } else { -step };
    }
}
