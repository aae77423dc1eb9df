//! A sparse primal-dual interior-point method with a filter line search, after Wächter and
//! Biegler (2006). The level above the terms is one more unknown.

mod barrier;
mod newton;
mod search;

use super::Algorithm;
use crate::globalization::{Filter, Forecast};
use crate::history::Iteration;
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{dot, max_abs, scale};
use crate::subproblem::Kkt;
use barrier::{Barrier, LEAST_MU, Primal};
use newton::Newton;

/// How far a cold start and a warm one are moved off their bounds.
const MARGINS: [f64; 2] = [1e-2, 1e-6];
/// After a failed search the barrier is centred again, so often, and only this near to feasible.
const MOST_RECENTRINGS: usize = 3;
const RECENTRABLE: f64 = 1e-4;
/// A multiplier and a shift past this many times the objective's weight feed each other.
const WILD: f64 = 1e5;
/// The barrier problem's residuals cannot be brought much below this.
const SOLVABLE: f64 = 1e-11;
/// The most by which a multiplier may differ from its value on the central path.
const KAPPA_SIGMA: f64 = 1e10;

/// So many steps in a row below this length show that μ is too small for the way that is left. It is
/// then raised by this factor.
const MOST_SHORT: usize = 3;
const SHORT: f64 = 0.2;
const RAISE: f64 = 10.0;
/// A prediction leaves μ at this share of the other residuals at least. Without constraints
/// there is sure to be room inside, and the second will do.
const LAGS: [f64; 2] = [1e-2, 1e-4];

#[derive(Debug)]
pub(super) struct InteriorPoint {
    barrier: Barrier,
    newton: Newton,
    filter: Filter,
    /// The level and slacks at the trial.
    next: Primal,
    residuals: Vec<f64>,
    /// The objective that the barrier's is measured from, and the violation that others are.
    datum: f64,
    first_violation: f64,
    /// Whether the barrier is set up, and how often it has been again.
    is_centred: bool,
    recentrings: usize,
    /// Whether the model of the last step held, so that μ may be set by a prediction.
    is_predictable: bool,
    /// How many steps in a row were cut short by a boundary.
    short_steps: usize,
    /// Whether the last step left nothing to gain at this μ.
    is_settled: bool,
}

impl Algorithm for InteriorPoint {
    fn restart(&mut self, _: &mut Iterate) -> Result<(), Halt> {
        (self.is_centred, self.recentrings) = (false, 0);
        Ok(())
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        if at.shape.terms == 1 && at.is_linear(0) && at.slot(0).size == 0.0 {
            // Nothing holds a constant back, so any feasible point is an answer.
            at.y.clear();
            at.y.set(0, 1.0);
        } else if self.is_centred {
            self.barrier.share(at);
        } else if at.y.support.is_empty() {
            return Ok(Forecast::NONE);
        }
        at.lagrangian_gradient(&mut self.newton.gradient);
        let stiffness = at.hessian.matrix.largest() + at.steepness() / at.extent();
        let slope = max_abs(&self.newton.gradient);
        Ok(Forecast {
            gap: at.gap(),
            decrement: if slope > 0.0 { slope * slope / stiffness } else { 0.0 },
        })
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        if !self.is_centred {
            move_off_bounds(at, trial)?;
            self.centre(at);
            self.datum = at.point.objective;
            self.first_violation = self.barrier.primal.relax(at.shape, &at.point).max(1.0);
        }
        loop {
            self.barrier.share(at);
            at.evaluate_hessian()?;
            let total = self.barrier.term_total();
            self.newton.kkt.assemble(at, total)?;
            at.lagrangian_gradient(&mut self.newton.gradient);
            scale(total, &mut self.newton.gradient);
            let violation = self.barrier.primal.relax(at.shape, &at.point);
            self.measure_residuals(at);
            self.aim(at, trial)?;
            if self.forget_wild_multipliers(at) {
                continue;
            }
            if let Some(step) = self.search(at, trial, violation)? {
                return Ok(step);
            }
            self.recentrings += 1;
            if self.recentrings > MOST_RECENTRINGS || at.net_violation() > RECENTRABLE {
                return Err(Halt::Stalled);
            }
            self.centre(at);
        }
    }

    fn kkt(&mut self) -> Option<&mut Kkt> {
        Some(&mut self.newton.kkt)
    }
}

impl InteriorPoint {
    pub fn new(at: &Iterate) -> Self {
        let barrier = Barrier::new(at.shape);
        Self {
            next: barrier.primal.clone(),
            residuals: barrier.y.clone(),
            barrier,
            newton: Newton::new(at),
            filter: Filter::new(),
            datum: 0.0,
            first_violation: 0.0,
            is_centred: false,
            recentrings: 0,
            is_predictable: true,
            short_steps: 0,
            is_settled: false,
        }
    }

    fn centre(&mut self, at: &mut Iterate) {
        self.barrier.centre(at);
        self.filter.clear();
        self.is_centred = true;
    }

    fn measure_residuals(&mut self, at: &Iterate) {
        for (row, residual) in self.residuals.iter_mut().enumerate() {
            *residual = self.barrier.primal.residual(at.shape, &at.point, row);
        }
    }

    /// Nearly dependent equalities get huge multipliers, those a huge Hessian and shift, and that
    /// larger multipliers still. Starting them from zero breaks the circle.
    fn forget_wild_multipliers(&mut self, at: &Iterate) -> bool {
        let (wild, equalities) =
            (WILD * self.barrier.weight, &mut self.barrier.y[at.shape.equality_rows()]);
        let forget = self.newton.shift > wild && max_abs(equalities) > wild;
        if forget {
            equalities.fill(0.0);
            self.newton.forget_shift();
        }
        forget
    }

    /// Chooses μ, and finds the step for it.
    fn aim(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<(), Halt> {
        let mut error = self.barrier_error(at);
        if std::mem::take(&mut self.is_settled) {
            error = error.min(self.barrier.mu / self.barrier.unit);
        }
        let lagging = error * LAGS[usize::from(at.shape.constraints().is_empty())];
        // Below this the gap is lost in the objective's rounding.
        let enough = 0.1 * at.objective_rounding() * self.barrier.weight
            / at.shape.one_sided().count() as f64;
        let (mu, barrier) = (self.barrier.mu, &mut self.barrier);
        if self.short_steps >= MOST_SHORT && at.net_violation() > 0.0 {
            // Past its unit the barrier outweighs the objective, and drives free unknowns away.
            let raised = RAISE * mu.max(barrier.mean_product());
            (barrier.mu, self.short_steps) = (raised.min(barrier.unit.max(mu)), 1);
            self.is_predictable = false;
        }
        // A small nonlinear problem saves little by a prediction, whose long steps can leave its basin.
        self.is_predictable &=
            at.shape.one_sided().nth(1).is_some() && (!at.jacobian.is_dense || at.is_all_linear());
        barrier.shortfalls.fill(if self.is_predictable { mu } else { 0.0 });
        if !self.is_predictable && self.short_steps == 0 {
            barrier.lower_mu(error, enough);
        }
        self.newton.find_direction(at, barrier, &self.residuals)?;
        if self.is_predictable {
            let least = mu.min(lagging * barrier.unit).max(LEAST_MU.max(0.01 * enough));
            if self.newton.is_convex {
                let (reachable, length) = barrier.predict(self.newton.kkt.dy());
                barrier.mu = reachable.max(least);
                if !at.is_all_linear() && at.shape.terms > 1 {
                    // The rows' curvature is an error of the prediction too.
                    at.try_step(length, self.newton.kkt.d(), None, trial)?;
                    for row in 0..if trial.is_finite() { at.shape.rows() } else { 0 } {
                        let slot = at.load(row);
                        let slope = length * at.jacobian.dot(slot, self.newton.kkt.d());
                        self.residuals[row] +=
                            (trial.values[row] - at.point.values[row] - slope) / length;
                    }
                }
            } else {
                self.is_predictable = false;
                barrier.shortfalls.fill(0.0);
                barrier.lower_mu(error, enough);
            }
            self.newton.solve(at, barrier, &self.residuals);
        }
        if barrier.mu != mu {
            self.filter.clear();
        }
        Ok(())
    }

    /// How far the point is from solving the barrier problem, apart from the products.
    fn barrier_error(&self, at: &mut Iterate) -> f64 {
        let (barrier, shape) = (&self.barrier, at.shape);
        let (total, mut strongest) = (barrier.term_total(), 0.0f64);
        at.for_each_weighted(|at, _, y, slot| {
            if y.abs() * at.jacobian.slots[slot].size > strongest {
                strongest = strongest.max(y.abs() * max_abs(at.jacobian.gradient(slot)))
            }
        });
        let dual =
            max_abs(&self.newton.gradient).max((1.0 - total / barrier.weight).abs() * barrier.unit);
        let typical = (0.01 * total * strongest).max(barrier.unit);
        let term_weight = barrier.weight / barrier.unit / shape.terms as f64;
        let net = |row: usize| {
            let residual = self.residuals[row].abs() - 4.0 * at.rounding(row);
            residual * if shape.is_term(row) { term_weight } else { 1.0 }
        };
        (0..shape.rows()).map(net).fold(dual / typical, f64::max) - SOLVABLE * at.extent()
    }

    /// The share of the way to a boundary that a step may go.
    fn caution(&self) -> f64 {
        (1.0 - self.barrier.mu / self.barrier.unit).clamp(0.99, 1.0 - 10.0 / KAPPA_SIGMA)
    }

    /// Takes the slacks from the trial, and moves the multipliers as far as keeps them positive.
    fn move_multipliers(&mut self, at: &mut Iterate, length: f64) {
        if self.newton.shift > 0.0 && at.shape.equalities > 0 {
            // The shift resists the step back to the equalities, and their multipliers would grow by
            // that force, the Hessian with them, and the shift again. So that step is left out.
            let mut step = self.newton.kkt.step.clone();
            self.residuals[at.shape.equality_rows()].fill(0.0);
            self.newton.solve(at, &self.barrier, &self.residuals);
            for row in at.shape.equality_rows() {
                step[at.shape.unknowns + 1 + row] = self.newton.kkt.dy()[row];
            }
            self.newton.kkt.step = step;
        }
        let (caution, barrier, changes) = (self.caution(), &mut self.barrier, self.newton.kkt.dy());
        let steepest =
            at.shape.one_sided().fold(0.0f64, |most, row| most.max(-changes[row] / barrier.y[row]));
        let dual_length = (caution / steepest).min(1.0);
        std::mem::swap(&mut barrier.primal, &mut self.next);
        at.shape.one_sided().for_each(|row| {
            let (y, central) = (
                barrier.y[row] + dual_length * changes[row],
                barrier.mu / barrier.primal.slacks[row],
            );
            barrier.y[row] = y.max(central / KAPPA_SIGMA).min(central * KAPPA_SIGMA);
        });
        if at.shape.terms == 1 {
            barrier.y[0] = barrier.weight;
        }
        let length = self.equality_length(at, length);
        let (y, changes) = (&mut self.barrier.y, self.newton.kkt.dy());
        at.shape.equality_rows().for_each(|row| y[row] += length * changes[row]);
    }

    /// The equalities' curvature is weighted by their multipliers, and a step that lacks it is cut
    /// short. So they do not wait for the unknowns, but go as far as best cancels the gradient.
    fn equality_length(&self, at: &mut Iterate, length: f64) -> f64 {
        if length == 1.0 || at.shape.equalities == 0 {
            return length;
        }
        let mut force = vec![0.0; at.shape.unknowns];
        for row in at.shape.equality_rows() {
            let (slot, change) = (at.load(row), self.newton.kkt.dy()[row]);
            at.jacobian.for_each(slot, |j, slope| force[j] += change * slope);
        }
        (-dot(&self.newton.gradient, &force) / dot(&force, &force)).max(length).min(1.0)
    }
}

/// The barrier needs room at every bound.
fn move_off_bounds(at: &mut Iterate, trial: &mut Point) -> Result<(), Halt> {
    let first = MARGINS[usize::from(!at.y.support.is_empty())];
    for margin in [first, first * MARGINS[0], first * MARGINS[1]] {
        let (mut x, mut moved) = (at.point.x.clone(), 0.0);
        for (j, x) in x.iter_mut().enumerate() {
            let (lower, upper) = (at.task.lower[j], at.task.upper[j]);
            let margin = margin * (upper - lower).min(at.units.unknown[j] + MARGINS[1] * x.abs());
            *x = x.max(lower + margin).min(upper - margin);
            moved += f64::from(*x != at.point.x[j]);
        }
        if moved == 0.0 {
            break;
        }
        at.try_point(&x, trial)?;
        // A rise far beyond what the slopes foretell shows that the unknowns are on a finer scale.
        let foretold = margin * (at.slot(at.point.leader).size + moved);
        if trial.is_finite()
            && (trial.objective - at.point.objective <= 10.0 * foretold
                || margin == first * MARGINS[1])
        {
            return at.move_to(trial);
        }
    }
    Ok(())
}
