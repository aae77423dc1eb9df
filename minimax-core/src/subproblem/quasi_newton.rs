//! BFGS updates that keep the matrix positive definite.

use crate::iterate::{Iterate, Point};
use crate::linalg::{axpy, dot, multiply, zeros};

/// How a change of gradient with too little curvature is mended.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Damping {
    /// Powell (1978): blend it with `Hs`.
    Powell,
    /// Pantoja and Mayne (1991): add a multiple of `κs + NNᵀs`, for the active normals `N`.
    PantojaMayne { delta: f64, kappa: f64 },
}

/// What is noted before a step, for the update after it.
#[derive(Debug)]
pub(crate) struct Secant {
    pending: Option<Damping>,
    step: Vec<f64>,
    before: Vec<f64>,
    change: Vec<f64>,
    mend: Vec<f64>,
    image: Vec<f64>,
}

impl Secant {
    pub fn new(n: usize) -> Self {
        let vector = || zeros(n);
        Self {
            pending: None,
            step: vector(),
            before: vector(),
            change: vector(),
            mend: vector(),
            image: vector(),
        }
    }

    pub fn forget(&mut self) {
        self.pending = None;
    }

    /// Notes the step to `trial`.
    pub fn begin(&mut self, at: &mut Iterate, trial: &Point, damping: Damping) {
        self.pending = Some(damping);
        self.step.copy_from_slice(&trial.step);
        at.lagrangian_gradient(&mut self.before);
        if let Damping::PantojaMayne { kappa, .. } = damping {
            self.mend.fill(0.0);
            axpy(kappa, &self.step, &mut self.mend);
            // A term's normal is its gradient less the terms' mean, so that no step along a ridge gains curvature.
            let Self { step, mend, change: mean, image: normal, .. } = self;
            mean.fill(0.0);
            at.for_each_weighted(|at, row, y, slot| {
                at.jacobian.add_to(slot, if at.shape.is_term(row) { y } else { 0.0 }, mean)
            });
            at.for_each_weighted(|at, row, _, slot| {
                normal.copy_from_slice(at.jacobian.gradient(slot));
                axpy(-f64::from(at.shape.is_term(row)), mean, normal);
                axpy(dot(normal, step), normal, mend);
            });
        }
    }

    /// Updates `h`, now that the step is taken.
    pub fn finish(&mut self, at: &mut Iterate, h: &mut [f64]) {
        let Some(damping) = self.pending.take() else { return };
        let Self { step, change, image, mend, .. } = self;
        at.lagrangian_gradient(change);
        axpy(-1.0, &self.before, change);
        multiply(h, step, image);
        let (modelled, seen, length) = (dot(step, image), dot(step, change), dot(step, step));
        match damping {
            Damping::Powell if seen < 0.2 * modelled => {
                let share = 0.8 * modelled / (modelled - seen);
                change
                    .iter_mut()
                    .zip(&*image)
                    .for_each(|(w, hs)| *w = share * *w + (1.0 - share) * hs);
            }
            Damping::PantojaMayne { delta, kappa } if seen < delta * length => {
                let amount =
                    if seen >= 0.0 { 1.0 } else { 1.0 + (kappa * length - seen) / dot(step, mend) };
                axpy(amount, mend, change);
            }
            _ => {}
        }
        let seen = dot(step, change);
        if modelled > 0.0 && seen > 0.0 && (dot(change, change) / seen).is_finite() {
            for (i, row) in h.chunks_exact_mut(step.len()).enumerate() {
                for (j, entry) in row.iter_mut().enumerate() {
                    *entry += change[i] * change[j] / seen - image[i] * image[j] / modelled;
                }
            }
        }
    }
}
