//! A positive definite stand-in for the Hessian of the Lagrangian.

use super::quasi_newton::{Damping, Secant};
use super::{ActiveSet, Convexifier};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{max_abs, scale, set_diagonal, zeros};
use crate::options::Hessian;

/// The curvature given to a flat direction, beside the slope over the extent. The step along it
/// still goes far beyond any trust region.
const FLAT: f64 = 1e-10;
/// The least eigenvalue of a quasi-Newton matrix that has lost its definiteness, beside its largest.
const LEAST_SECANT: f64 = 1e-11;
/// Rows nearer than this to dependent do not split the Hessian into blocks any better.
const SPLIT_INDEPENDENCE: f64 = 1e-8;

#[derive(Debug)]
pub(crate) struct HessianModel {
    pub kind: Hessian,
    pub matrix: Vec<f64>,
    pub convexifier: Convexifier,
    /// The factor on a Hessian that had to be made definite, whose curvature is partly made up.
    pub caution: f64,
    /// Room that others may use between updates.
    pub active: ActiveSet,
    secant: Secant,
    n: usize,
}

impl HessianModel {
    pub fn new(at: &Iterate, kind: Hessian) -> Self {
        let n = at.shape.unknowns;
        let (convexifier, active) = (Convexifier::new(n, at.task.deadline), ActiveSet::new(n));
        let secant = Secant::new(if kind == Hessian::Bfgs { n } else { 0 });
        Self { kind, matrix: zeros(n * n), convexifier, caution: 1.0, active, secant, n }
    }

    /// Starts again from a multiple of the identity.
    pub fn reset(&mut self, curvature: f64) {
        self.secant.forget();
        self.caution = 1.0;
        set_diagonal(&mut self.matrix, self.n, curvature);
    }

    /// Brings the model up to the iterate and its multipliers.
    pub fn update(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        let h = &mut self.matrix;
        if self.kind == Hessian::Bfgs {
            self.secant.finish(at, h);
            let floor = f64::EPSILON * max_abs(h);
            if !self.convexifier.lift(h, floor) {
                self.convexifier.raise(h, LEAST_SECANT);
                at.check_faults()?;
            }
            return Ok(());
        }
        at.evaluate_hessian()?;
        h.copy_from_slice(&at.hessian.matrix.dense);
        let floor = FLAT * at.steepness() / at.extent() + 4.0 * f64::EPSILON * max_abs(h);
        let floor = if (floor * floor).is_normal() { floor } else { FLAT };
        if !self.convexifier.lift(h, floor) {
            self.active.clear(at.y.heaviest_term(at.shape).unwrap_or(at.point.leader));
            // With as many active rows as unknowns there is nothing along them to treat apart.
            let count = Some(at.y.support.len()).filter(|&count| count <= self.n);
            for k in 0..count.unwrap_or(0) {
                self.active.add(at, at.y.support[k], SPLIT_INDEPENDENCE);
            }
            self.convexifier.flip_blocks(h, &self.active.basis, floor);
            scale(self.caution, h);
            at.check_faults()?;
        }
        Ok(())
    }

    /// Notes the step to `trial`, which is about to be taken.
    pub fn note_step(&mut self, at: &mut Iterate, trial: &Point, damping: Damping) {
        if self.kind == Hessian::Bfgs {
            self.secant.begin(at, trial, damping);
        }
    }
}
