//! Telling an unbounded problem from one whose answer is merely far away.
//!
//! A very low objective proves nothing, so the evidence asked for is a feasible path that goes
//! absurdly far and along which the objective keeps falling at an undiminished rate.

use super::halt::Halt;
use super::point::Point;
use super::scaled::Scaled;

/// Distances are in each unknown's own unit, or its size at the start if that is more.
const SUSPICIOUS: f64 = 1e5;
const FAR: f64 = 1e12;
const GONE: f64 = 1e20;
const END_OF_RAY: f64 = 1e40;

#[derive(Debug)]
pub(crate) struct Runaway {
    pub start: Vec<f64>,
    unit: Vec<f64>,
    first_objective: f64,
    /// The objective's magnitude and variation at the start.
    first_size: f64,
    path: Descent,
    direction: Vec<f64>,
}

/// The fall of the objective for each tenfold of distance.
#[derive(Clone, Copy, Debug)]
struct Descent {
    distance: f64,
    objective: f64,
    rate: f64,
    steady: bool,
}

impl Descent {
    fn advance(&mut self, distance: f64, objective: f64) {
        let rate = (self.objective - objective) / (distance / self.distance).log10();
        *self = Self { distance, objective, rate, steady: rate > 0.0 && rate >= 0.8 * self.rate };
    }
}

impl Runaway {
    pub fn new(start: &[f64]) -> Self {
        let path = Descent { distance: 1.0, objective: 0.0, rate: 0.0, steady: false };
        let (unit, direction) = (vec![1.0; start.len()], vec![0.0; start.len()]);
        Self {
            start: start.to_vec(),
            unit,
            first_size: f64::INFINITY,
            first_objective: 0.0,
            path,
            direction,
        }
    }

    pub fn begin(&mut self, model: &Scaled, point: &Point, variation: f64) {
        for (j, unit) in self.unit.iter_mut().enumerate() {
            *unit = model.units.unknown[j].max(self.start[j].abs());
        }
        self.path.objective = point.objective / model.units.objective;
        self.first_objective = self.path.objective;
        self.first_size = variation + self.path.objective.abs();
    }

    /// How far an unknown has gone in a direction in which no bound will stop it.
    fn travel(&self, model: &Scaled, point: &Point, j: usize) -> f64 {
        let moved = point.x[j] * model.units.unknown[j] - self.start[j];
        let bound = if moved > 0.0 { model.upper[j] } else { model.lower[j] };
        if bound.is_finite() { 0.0 } else { moved.abs() / self.unit[j] }
    }

    fn distance(&self, model: &Scaled, point: &Point) -> f64 {
        (0..point.x.len()).map(|j| self.travel(model, point, j)).fold(0.0, f64::max)
    }

    fn culprits(&self, model: &Scaled, point: &Point) -> Vec<usize> {
        let least = self.distance(model, point).powf(0.3);
        (0..point.x.len()).filter(|&j| self.travel(model, point, j) >= least).collect()
    }

    /// Looks at a new point. `previous` is the one before, and is overwritten.
    pub fn watch(
        &mut self,
        model: &mut Scaled,
        point: &Point,
        previous: &mut Point,
    ) -> Result<(), Halt> {
        let (distance, objective) =
            (self.distance(model, point), point.objective / model.units.objective);
        if distance >= 1e3 * self.path.distance {
            self.path.advance(distance, objective);
        }
        if (distance > SUSPICIOUS || objective < self.first_objective - 1e6 * self.first_size)
            && point.objective < previous.objective
        {
            self.follow_ray(model, point, previous)?;
        }
        if distance > GONE { self.conclude(model, point) } else { Ok(()) }
    }

    /// Halts if the point is so far out that the iteration cannot be expected to come back.
    pub fn conclude(&self, model: &mut Scaled, point: &Point) -> Result<(), Halt> {
        if self.distance(model, point) < FAR {
            return Ok(());
        }
        let culprits = self.culprits(model, point);
        let feasible = model.shape.constraints().all(|row| {
            let excess = model.shape.excess(row, point.values[row]);
            excess <= 0.0 || excess <= 1e-6 * model.slot(row).reach
        });
        let unbounded = feasible && self.is_falling(model, point);
        Err(if unbounded { Halt::Unbounded(culprits) } else { Halt::Drifting(culprits) })
    }

    pub fn is_falling(&self, model: &Scaled, point: &Point) -> bool {
        // Two equal falls in a row can be chance, so the whole must dwarf the objective's first size.
        let is_deep = self.first_objective - self.path.objective > 3.0 * self.first_size;
        is_deep
            && self.path.steady
            && point.objective / model.units.objective <= self.path.objective
    }

    /// Whether another point is also far out, with a good part of the fall so far.
    pub fn keeps_the_fall(&self, model: &Scaled, other: &Point) -> bool {
        let fall = self.first_objective - other.objective / model.units.objective;
        self.distance(model, other) >= FAR
            && fall >= 0.1 * (self.first_objective - self.path.objective)
    }

    /// Halts if a stationary point is only where an endless descent became too gentle to measure.
    pub fn refuse_asymptote(&self, model: &Scaled, point: &Point) -> Result<(), Halt> {
        let levelled = self.path.rate <= 1e-3 * (self.first_objective - self.path.objective).abs();
        if self.distance(model, point) > 1e-3 * FAR && self.path.distance > SUSPICIOUS && levelled {
            Err(Halt::Drifting(self.culprits(model, point)))
        } else {
            Ok(())
        }
    }

    /// Extends the last step, less the unknowns that are only settling down.
    fn follow_ray(
        &mut self,
        model: &mut Scaled,
        point: &Point,
        probe: &mut Point,
    ) -> Result<(), Halt> {
        let relative = |j: usize, step: f64| step.abs() * model.units.unknown[j] / self.unit[j];
        let longest =
            (0..point.x.len()).map(|j| relative(j, point.x[j] - probe.x[j])).fold(0.0, f64::max);
        for j in 0..point.x.len() {
            let step = point.x[j] - probe.x[j];
            let bound = if step > 0.0 { model.upper[j] } else { model.lower[j] };
            let keep = relative(j, step) > 1e-3 * longest && !bound.is_finite();
            self.direction[j] = if keep { step / longest } else { 0.0 };
        }
        let mut t = self.distance(model, point).max(1.0);
        let mut ray = Descent { distance: t, objective: point.objective, rate: 0.0, steady: false };
        loop {
            t *= 100.0;
            model.evaluate_arc(&point.x, t, &self.direction, None, probe)?;
            let objective = crate::linalg::largest(&probe.values[..model.shape.terms]).1;
            ray.advance(t, objective);
            let feasible = model.shape.constraints().all(|row| {
                let excess = model.shape.excess(row, probe.values[row]);
                excess <= 0.0 || (excess.is_finite() && excess <= self.rounding(model, row, t))
            });
            if !feasible || !(ray.steady || objective == f64::NEG_INFINITY) {
                return Ok(());
            }
            if t > END_OF_RAY {
                return Err(Halt::Unbounded(self.culprits(model, probe)));
            }
        }
    }

    /// The excess that rounding in the direction alone gives a row, `t` along the ray.
    fn rounding(&self, model: &mut Scaled, row: usize, t: f64) -> f64 {
        let (slot, mut size) = (model.load(row), 0.0);
        model.jacobian.for_each(slot, |j, value| size += (value * self.direction[j]).abs());
        1e-9 + 1e-13 * t * size
    }
}
