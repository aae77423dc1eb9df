//! The Newton step of the barrier problem, in the unknowns, the level and the multipliers.

use super::barrier::Barrier;
use crate::iterate::{Halt, Iterate};
use crate::linalg::dot;
use crate::subproblem::Kkt;

/// A step is refined to the first share of its right side, and a mere prediction to its root. If it stays above the second, the
/// factorisation has broken down, whatever inertia it showed.
const ACCURACY: f64 = 1e-8;
const BROKEN_DOWN: f64 = 0.5;
/// The first shift that is tried, in the barrier's unit; and the least and the largest of any.
const FIRST_SHIFT: f64 = 1e-4;
const SHIFTS: (f64, f64) = (1e-9, 1e30);
/// The curvature that keeps the barrier from pushing without end along a direction that nothing else
/// cares about.
const SLIGHT: f64 = 1e-3;

#[derive(Debug)]
pub(super) struct Newton {
    pub kkt: Kkt,
    /// The gradient of the Lagrangian in the unknowns.
    pub gradient: Vec<f64>,
    /// What was last added to the Hessian's diagonal to make it convex, and the last that was not 0.
    pub shift: f64,
    last_shift: f64,
    /// Whether the last step needed none for that.
    pub is_convex: bool,
}

impl Newton {
    pub fn new(at: &Iterate) -> Self {
        let gradient = vec![0.0; at.shape.unknowns];
        Self { kkt: Kkt::new(at), gradient, shift: 0.0, last_shift: 0.0, is_convex: true }
    }

    /// A step far beyond the scale of the unknowns is shortened by adding curvature.
    pub fn find_direction(
        &mut self,
        at: &mut Iterate,
        barrier: &Barrier,
        residuals: &[f64],
    ) -> Result<(), Halt> {
        let far = 30.0 * at.extent();
        let mut kept = (0.0, self.step_with_shift(at, barrier, residuals, 0.0)?);
        self.is_convex = self.shift == 0.0;
        for _ in 0..3 {
            // A step that the model's own curvature has set is long only in poorly chosen units.
            let (d, total) = (self.kkt.d(), barrier.term_total());
            let bend = || total * at.hessian.matrix.form(|entry| entry, d);
            if kept.1 <= far || (self.shift == 0.0 && 2.0 * bend() > dot(&self.gradient, d).abs()) {
                break;
            }
            // The curvature that this step felt, raised by as much as the step is too long.
            let felt = self.shift.max(dot(&self.gradient, d).abs() / dot(d, d));
            let least = 10.0 * felt * kept.1 / far;
            let length = self.step_with_shift(at, barrier, residuals, least)?;
            // It is the rows that ask for so long a step, and curvature would only spoil the multipliers.
            if length > 0.99 * kept.1 {
                self.step_with_shift(at, barrier, residuals, kept.0)?;
                break;
            }
            kept = (least, length);
        }
        Ok(())
    }

    /// Solves with the least shift, from `least` up, that gives a descent direction. A shift also
    /// brings the matrix nearer to quasi-definite. Returns the step's length.
    fn step_with_shift(
        &mut self,
        at: &mut Iterate,
        barrier: &Barrier,
        residuals: &[f64],
        least: f64,
    ) -> Result<f64, Halt> {
        let diagonal = self.kkt.row_diagonal();
        diagonal.fill(0.0);
        at.shape
            .one_sided()
            .for_each(|row| diagonal[row] = -barrier.primal.slacks[row] / barrier.y[row]);
        let has_barrier = at.shape.one_sided().nth(1).is_some();
        let slight = if has_barrier { SLIGHT * barrier.mu / at.extent().powi(2) } else { 0.0 };
        self.shift = least;
        for tried in 1.. {
            if self.kkt.factorise(self.shift + slight, tried > 1)
                && self.solve(at, barrier, residuals) < BROKEN_DOWN
            {
                break;
            }
            at.check_faults()?;
            self.shift = match tried {
                1 => least,
                2 if self.last_shift > 0.0 => {
                    (self.last_shift / 3.0).max(2.0 * least).max(SHIFTS.0)
                }
                2 => (FIRST_SHIFT * barrier.unit).max(2.0 * least),
                _ => self.shift * if self.last_shift > 0.0 { 8.0 } else { 30.0 },
            };
            if self.shift > SHIFTS.1 {
                return Err(Halt::Stalled);
            }
        }
        if self.shift > least {
            self.last_shift = self.shift;
        }
        Ok(self.kkt.length())
    }

    /// Solves for the step that would cancel these residuals of the rows. Returns its error.
    pub fn solve(&mut self, at: &Iterate, barrier: &Barrier, residuals: &[f64]) -> f64 {
        let (right, rows) = self.kkt.right.split_at_mut(at.shape.unknowns + 1);
        right.iter_mut().zip(&self.gradient).for_each(|(right, gradient)| *right = -gradient);
        right[self.gradient.len()] = barrier.term_total() - barrier.weight;
        rows.iter_mut().zip(residuals).for_each(|(right, residual)| *right = -residual);
        at.shape.one_sided().for_each(|row| {
            rows[row] +=
                barrier.primal.slacks[row] - (barrier.mu - barrier.shortfalls[row]) / barrier.y[row]
        });
        self.kkt.solve(if barrier.shortfalls[0] == barrier.mu { ACCURACY.sqrt() } else { ACCURACY })
    }

    pub fn forget_shift(&mut self) {
        self.last_shift = 0.0;
    }
}
