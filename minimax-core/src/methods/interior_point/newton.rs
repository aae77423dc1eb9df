//! The Newton step of the barrier problem, in the unknowns, the level and the multipliers.

use super::barrier::Barrier;
use super::system::System;
use crate::driver::halt::Halt;
use crate::driver::run::Run;
use crate::linalg::max_abs;
use crate::random::Random;

/// What keeps pivots off zero, since their order is fixed beforehand: for the unknowns, and for the
/// rows. Refinement undoes it, but along a chain of equalities only if the second is tiny.
const LIGHT_GUARDS: [f64; 2] = [1e-10, 1e-12];

/// Guards whose product, with the shift, is sure to outweigh rounding.
fn firm_guards(shift: f64) -> [f64; 2] {
    [1e-7, (1e-14 / (1e-7 + shift)).max(LIGHT_GUARDS[1])]
}

#[derive(Debug)]
pub(super) struct Newton {
    pub system: System,
    /// The gradient of the Lagrangian in the unknowns and the level, without the bounds.
    pub gradient: Vec<f64>,
    pub right: Vec<f64>,
    /// The change in the unknowns, then the level, then the multipliers.
    pub step: Vec<f64>,
    /// What was last added to the Hessian's diagonal to make it convex, and the last that was not 0.
    pub shift: f64,
    last_shift: f64,
    /// For how many iterations in a row a shift has been needed.
    pub shifted_for: u64,
}

impl Newton {
    pub fn new(run: &Run) -> Self {
        let (n, size) =
            (run.model.shape.unknowns, run.model.shape.unknowns + 1 + run.model.shape.rows());
        let (right, step) = (vec![0.0; size], vec![0.0; size]);
        Self {
            system: System::new(size, n),
            gradient: vec![0.0; n + 1],
            right,
            step,
            shift: 0.0,
            last_shift: 0.0,
            shifted_for: 0,
        }
    }

    /// Fills the matrix and the gradient. The model's Hessian is for multipliers that sum to 1.
    pub fn assemble(&mut self, run: &Run, barrier: &Barrier) -> Result<(), Halt> {
        let (model, system) = (&run.model, &mut self.system);
        let (shape, n, total) =
            (model.shape, model.shape.unknowns, barrier.term_total(model.shape));
        system.clear();
        self.gradient.fill(0.0);
        self.gradient[n] = barrier.weight - total;
        for row in 0..shape.rows() {
            model.jacobian.for_each(row, |j, value| {
                system.add(j, n + 1 + row, value);
                self.gradient[j] += barrier.y[row] * value;
            });
            if shape.is_term(row) {
                system.add(n, n + 1 + row, -1.0);
            }
        }
        model.hessian.for_each(|i, j, value| system.add(j, i, total * value));
        system.finish(&model.limits)
    }

    /// Factorises with the least shift, from `least` up, that makes the step a descent direction.
    pub fn factorise(&mut self, run: &mut Run, barrier: &Barrier, least: f64) -> Result<(), Halt> {
        let n = run.point.x.len();
        let mut tried = 0;
        self.shift = least;
        loop {
            let diagonal = &mut self.system.diagonal;
            // The barrier pushes without end along a direction that nothing else cares about.
            diagonal[..n].fill(self.shift + 1e-3 * barrier.mu / run.extent().powi(2));
            barrier.walls.iter().for_each(|wall| {
                diagonal[wall.unknown] += wall.multiplier / wall.room(&run.point.x)
            });
            for (row, slack) in barrier.primal.slacks.iter().enumerate() {
                diagonal[n + 1 + row] = -slack / barrier.y[row];
            }
            // A wrong count may be rounding, which firmer guards cure at no cost in curvature.
            let [primal, dual] = if tried == 0 { LIGHT_GUARDS } else { firm_guards(self.shift) };
            if self.system.factorise(|i| if i <= n { primal } else { -dual }) == Some(n + 1) {
                if self.shift > least {
                    self.last_shift = self.shift;
                }
                return Ok(());
            }
            run.model.check_faults()?;
            tried += 1;

            self.shift = match tried {
                1 => least,
                2 if self.last_shift > 0.0 => (self.last_shift / 3.0).max(2.0 * least).max(1e-9),
                2 => (1e-4 * barrier.unit).max(2.0 * least),
                _ => self.shift * if self.last_shift > 0.0 { 8.0 } else { 30.0 },
            };
            if self.shift > 1e30 {
                return Err(Halt::Stalled);
            }
        }
    }

    /// Solves for the step that would cancel these residuals of the rows.
    pub fn solve(&mut self, run: &Run, barrier: &Barrier, residuals: &[f64]) {
        let n = run.point.x.len();
        self.right.iter_mut().zip(&self.gradient).for_each(|(right, gradient)| *right = -gradient);
        for wall in &barrier.walls {
            self.right[wall.unknown] += wall.inward * barrier.mu / wall.room(&run.point.x);
        }
        // Symmetry can hold the iterates on a ridge, where the shift slows every other unknown.
        if self.shift > 0.0 && self.shifted_for >= 4 && self.shifted_for.is_power_of_two() {
            let (mut random, size) = (Random::new(0), 1e-3 * max_abs(&self.right[..n]));
            for j in (0..n).filter(|&j| !run.model.is_fixed(j)) {
                self.right[j] += size * random.signed();
            }
        }
        for (row, right) in self.right[n + 1..].iter_mut().enumerate() {
            let centring = barrier
                .primal
                .slacks
                .get(row)
                .map_or(0.0, |slack| slack - barrier.mu / barrier.y[row]);
            *right = centring - residuals[row];
        }
        self.system.solve(&self.right, &mut self.step, 1e-8);
    }

    pub fn forget_shift(&mut self) {
        (self.last_shift, self.shifted_for) = (0.0, 0);
    }

    pub fn length(&self) -> f64 {
        max_abs(&self.step[..self.gradient.len() - 1])
    }

    /// The change in a slack that goes with the step.
    #[inline]
    pub fn slack_change(&self, barrier: &Barrier, row: usize) -> f64 {
        let slack = barrier.primal.slacks[row];
        (barrier.mu - slack * self.step[self.gradient.len() + row]) / barrier.y[row] - slack
    }
}
