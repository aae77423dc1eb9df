//! A sparse primal-dual interior-point method with a filter line search, after Wächter and
//! Biegler (2006). The level above the terms is one more unknown, ordered last in the
//! factorisation so that its dense column causes no fill.

mod barrier;
mod escape;
mod newton;
mod search;
mod system;

use crate::Iteration;
use crate::driver::halt::{Halt, Halted};
use crate::driver::run::Run;
use crate::linalg::{all_finite, max_abs};
use crate::parts::filter::Filter;
use barrier::{Barrier, Primal};
use newton::Newton;
use search::Accepted;

#[derive(Debug)]
pub(crate) struct InteriorPoint {
    barrier: Barrier,
    newton: Newton,
    filter: Filter,
    trial: Primal,
    residuals: Vec<f64>,
    /// The objective that the barrier's is measured from.
    datum: f64,
    /// The objective at the last saddle, and how often the iteration has come back to it.
    saddle: (f64, usize),
}

impl InteriorPoint {
    pub fn new(run: &Run) -> Self {
        let barrier = Barrier::new(run.model.shape);
        let (trial, residuals) = (barrier.primal.clone(), barrier.y.clone());
        Self {
            barrier,
            newton: Newton::new(run),
            filter: Filter::new(),
            trial,
            residuals,
            datum: 0.0,
            saddle: (f64::INFINITY, 0),
        }
    }

    pub fn run(&mut self, run: &mut Run) -> Halted {
        let shape = run.model.shape;
        if !run.y.support.is_empty() {
            self.barrier.centre(run);
            run.test_exactly()?;
        }
        move_off_bounds(run)?;
        self.barrier.centre(run);
        self.filter.clear();
        self.datum = run.point.objective;
        let first_violation = self.barrier.primal.relax(shape, &run.point).max(1.0);
        let mut failures = 0;
        self.share_multipliers(run);
        loop {
            run.test_exactly()?;
            self.newton.assemble(run, &self.barrier)?;
            let violation = self.barrier.primal.relax(shape, &run.point);
            self.measure_residuals(run);
            self.lower_mu(run);
            self.find_direction(run)?;
            self.newton.shifted_for =
                if self.newton.shift > 0.0 { self.newton.shifted_for + 1 } else { 0 };
            if self.forget_wild_multipliers(run) {
                continue;
            }

            let Some(Accepted { length, reason, corrected }) =
                self.search(run, violation, first_violation)?
            else {
                failures += 1;
                if failures > 3 || run.point.violation > 1e-4 {
                    return Err(Halt::Stalled);
                }
                self.barrier.centre(run);
                self.filter.clear();
                self.share_multipliers(run);
                continue;
            };
            self.move_multipliers(run, length);
            self.share_multipliers(run);
            let filter_size = Some(self.filter.len());
            run.accept(Iteration {
                length: Some(length),
                corrected,
                filter_size,
                ..Iteration::new(reason)
            })?;
        }
    }

    fn measure_residuals(&mut self, run: &Run) {
        for (row, residual) in self.residuals.iter_mut().enumerate() {
            *residual = self.barrier.primal.residual(run.model.shape, &run.point, row);
        }
    }

    fn share_multipliers(&self, run: &mut Run) {
        let total = self.barrier.term_total(run.model.shape);
        run.y.clear();
        self.barrier.y.iter().enumerate().for_each(|(row, y)| run.y.set(row, y / total));
    }

    /// Nearly dependent equalities get huge multipliers, those a huge Hessian and shift, and that
    /// larger multipliers still. Starting them from zero breaks the circle.
    fn forget_wild_multipliers(&mut self, run: &mut Run) -> bool {
        let (wild, equalities) =
            (1e5 * self.barrier.weight, &mut self.barrier.y[run.model.shape.first_equality()..]);
        let forget = self.newton.shift > wild && max_abs(equalities) > wild;
        if forget {
            equalities.fill(0.0);
            self.newton.forget_shift();
            self.share_multipliers(run);
        }
        forget
    }

    /// Lowers μ for as long as the present point solves the barrier problem well enough.
    fn lower_mu(&mut self, run: &Run) {
        let (barrier, n) = (&mut self.barrier, run.point.x.len());
        let dual = &mut self.newton.right[..=n];
        dual.copy_from_slice(&self.newton.gradient);
        dual[n] *= barrier.unit / barrier.weight;
        barrier.walls.iter().for_each(|wall| dual[wall.unknown] -= wall.inward * wall.multiplier);
        let pull = |(row, y): (usize, &f64)| y.abs() * max_abs(run.model.jacobian.gradient(row));
        let typical =
            (0.01 * barrier.y.iter().enumerate().map(pull).fold(0.0, f64::max)).max(barrier.unit);
        let (terms, constraints) = self.residuals.split_at(run.model.shape.terms);
        let term_weight = barrier.weight / barrier.unit / terms.len() as f64;
        let noise = 1e-11
            * (1.0 + max_abs(&run.point.x)).max(1e-4 * term_weight * run.point.objective.abs());
        let error =
            (max_abs(dual) / typical).max(term_weight * max_abs(terms)).max(max_abs(constraints))
                - noise;
        let enough = 0.1 * run.verdict.allowance * barrier.weight
            / (barrier.primal.slacks.len() + barrier.walls.len()) as f64;
        while error.max(barrier.off_centre(&run.point) / barrier.unit)
            <= 30.0 * barrier.mu / barrier.unit
            && barrier.mu > 1e-30
        {
            let fast = barrier.mu * (barrier.mu / barrier.unit).sqrt();
            barrier.mu = (0.1 * barrier.mu).min(fast.max(enough));
            self.filter.clear();
        }
    }

    /// A step far beyond the scale of the unknowns is shortened by adding curvature.
    fn find_direction(&mut self, run: &mut Run) -> Result<(), Halt> {
        let far = 30.0 * run.extent();
        let mut kept = (0.0, self.step_with_shift(run, 0.0)?);
        for _ in 0..3 {
            if kept.1 <= far {
                break;
            }
            let felt = self.newton.shift.max(1e-3 * self.barrier.mu / far.powi(2)).max(1e-9);
            let least = felt * (10.0 * kept.1 / far).min(1e12);
            let length = self.step_with_shift(run, least)?;
            // It is the rows that ask for so long a step, and curvature would only spoil the multipliers.
            if length > 0.99 * kept.1 {
                self.step_with_shift(run, kept.0)?;
                break;
            }
            kept = (least, length);
        }
        if all_finite(&self.newton.step) { Ok(()) } else { Err(Halt::Stalled) }
    }

    /// Returns the step's length.
    fn step_with_shift(&mut self, run: &mut Run, least: f64) -> Result<f64, Halt> {
        self.newton.factorise(run, &self.barrier, least)?;
        self.newton.solve(run, &self.barrier, &self.residuals);
        Ok(self.newton.length())
    }

    /// The share of the way to a boundary that a step may go.
    fn caution(&self) -> f64 {
        (1.0 - self.barrier.mu / self.barrier.unit).clamp(0.99, 1.0 - 1e-9)
    }

    /// Takes the slacks from the trial, and moves the multipliers as far as keeps them positive.
    fn move_multipliers(&mut self, run: &Run, length: f64) {
        let (caution, mu) = (self.caution(), self.barrier.mu);
        let Self { barrier, newton, .. } = self;
        let changes = &newton.step[run.point.x.len() + 1..];
        let wall_change = |wall: &barrier::Wall| {
            (mu - wall.multiplier * wall.inward * newton.step[wall.unknown])
                / wall.room(&run.point.x)
                - wall.multiplier
        };
        let rows = (0..barrier.primal.slacks.len()).map(|row| changes[row] / barrier.y[row]);
        let rates =
            rows.chain(barrier.walls.iter().map(|wall| wall_change(wall) / wall.multiplier));
        let dual_length =
            (caution / rates.fold(0.0f64, |steepest, rate| steepest.max(-rate))).min(1.0);
        std::mem::swap(&mut barrier.primal, &mut self.trial);
        let near_centre = |y: f64, room: f64| y.max(1e-10 * mu / room).min(1e10 * mu / room);
        for (row, y) in barrier.y.iter_mut().enumerate() {
            *y = match barrier.primal.slacks.get(row) {
                Some(&slack) => near_centre(*y + dual_length * changes[row], slack),
                None => *y + length * changes[row],
            };
        }
        for wall in &mut barrier.walls {
            wall.multiplier = near_centre(
                wall.multiplier + dual_length * wall_change(wall),
                wall.room(&run.trial.x),
            );
        }
    }
}

/// The barrier needs room at every bound; a warm start is moved less.
fn move_off_bounds(run: &mut Run) -> Result<(), Halt> {
    let first = if run.y.support.is_empty() { 1e-2 } else { 1e-6 };
    for margin in [first, 1e-3 * first, 1e-6 * first] {
        for (j, &x) in run.point.x.iter().enumerate() {
            let (lower, upper) = (run.model.lower[j], run.model.upper[j]);
            let margin = margin * (upper - lower).min(1.0 + 1e-6 * x.abs());
            run.trial.x[j] = x.max(lower + margin).min(upper - margin);
        }
        if run.trial.x == run.point.x {
            break;
        }
        run.model.evaluate(&mut run.trial)?;
        // A rise far beyond what the slopes foretell shows that the unknowns are on a finer scale.
        let moved = run.trial.x.iter().zip(&run.point.x).filter(|(new, old)| new != old).count();
        let slope = run.model.slot(run.point.leader).size
            + moved as f64 * run.check.first_variation * run.model.units.objective;
        if run.trial.is_finite()
            && (run.trial.objective - run.point.objective <= 10.0 * margin * slope
                || margin < 1e-5 * first)
        {
            std::mem::swap(&mut run.point, &mut run.trial);
            run.check.visit(&run.model, &run.point);
            return run.model.linearize(&run.point, &run.y);
        }
    }
    Ok(())
}
