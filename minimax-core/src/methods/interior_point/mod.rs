//! A sparse primal-dual interior-point method with a filter line search, after Wächter and
//! Biegler (2006). The level above the terms is one more unknown.

mod barrier;
mod newton;
mod search;

use super::Algorithm;
use crate::globalization::{Filter, Forecast};
use crate::history::Iteration;
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{max_abs, scale};
use crate::subproblem::Kkt;
use barrier::{Barrier, Primal};
use newton::Newton;

/// How far a cold start and a warm one are moved off their bounds.
const MARGINS: [f64; 2] = [1e-2, 1e-6];
/// After a failed search the barrier is centred again, so often, and only this near to feasible.
const MOST_RECENTRINGS: usize = 3;
const RECENTRABLE: f64 = 1e-4;
/// A multiplier and a shift past this many times the objective's weight feed each other.
const WILD: f64 = 1e5;
/// The barrier problem's residuals cannot be brought much below this, and μ need not go below that.
const SOLVABLE: f64 = 1e-11;
const LEAST_MU: f64 = 1e-40;
/// The most by which a multiplier may differ from its value on the central path.
const KAPPA_SIGMA: f64 = 1e10;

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
}

impl Algorithm for InteriorPoint {
    fn restart(&mut self, _: &mut Iterate) -> Result<(), Halt> {
        (self.is_centred, self.recentrings) = (false, 0);
        Ok(())
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        if self.is_centred {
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
            self.lower_mu(at);
            self.newton.find_direction(at, &self.barrier, &self.residuals)?;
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

    /// Lowers μ for as long as the present point solves the barrier problem well enough.
    fn lower_mu(&mut self, at: &mut Iterate) {
        let (barrier, shape) = (&mut self.barrier, at.shape);
        let (total, mut strongest) = (barrier.term_total(), 0.0f64);
        at.for_each_weighted(|at, _, y, slot| {
            strongest = strongest.max(y.abs() * max_abs(at.jacobian.gradient(slot)))
        });
        let dual =
            max_abs(&self.newton.gradient).max((1.0 - total / barrier.weight).abs() * barrier.unit);
        let typical = (0.01 * total * strongest).max(barrier.unit);
        let term_weight = barrier.weight / barrier.unit / shape.terms as f64;
        let net = |row: usize| {
            let residual = self.residuals[row].abs() - 4.0 * at.rounding(row);
            residual * if shape.is_term(row) { term_weight } else { 1.0 }
        };
        let error =
            (0..shape.rows()).map(net).fold(dual / typical, f64::max) - SOLVABLE * at.extent();
        // Below this the gap is lost in the objective's rounding.
        let enough = 0.1 * at.objective_rounding() * barrier.weight
            / (shape.first_equality() + shape.bounds) as f64;
        while error.max(barrier.off_centre() / barrier.unit) <= 30.0 * barrier.mu / barrier.unit
            && barrier.mu > LEAST_MU.max(0.01 * enough)
        {
            let fast = barrier.mu * (barrier.mu / barrier.unit).sqrt();
            barrier.mu = (0.1 * barrier.mu).min(fast.max(enough));
            self.filter.clear();
        }
    }

    /// The share of the way to a boundary that a step may go.
    fn caution(&self) -> f64 {
        (1.0 - self.barrier.mu / self.barrier.unit).clamp(0.99, 1.0 - 10.0 / KAPPA_SIGMA)
    }

    /// Takes the slacks from the trial, and moves the multipliers as far as keeps them positive.
    fn move_multipliers(&mut self, at: &Iterate, length: f64) {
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
        at.shape.equality_rows().for_each(|row| barrier.y[row] += length * changes[row]);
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
