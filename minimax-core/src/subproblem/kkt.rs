//! The sparse matrix of the optimality conditions, in the unknowns, the level above the terms and
//! the multipliers:
//!
//! ```text
//! [ W + shift   0    Aᵀ ]
//! [ 0           0   -eᵀ ]
//! [ A          -e   -D  ]
//! ```
//!
//! The level is factorised last, so that its dense column causes no fill.

use crate::iterate::{Halt, Iterate};
use crate::linalg::{SparseSystem, max_abs};

/// What keeps pivots off zero, since their order is fixed beforehand: for the unknowns, and for the
/// rows. Refinement undoes it, but along a chain of equalities only if the second is tiny.
const LIGHT_GUARDS: [f64; 2] = [1e-10, 1e-12];

/// Guards whose product, with the shift, is sure to outweigh rounding.
fn firm_guards(shift: f64) -> [f64; 2] {
    [1e-7, (1e-14 / (1e-7 + shift)).max(LIGHT_GUARDS[1])]
}

#[derive(Debug)]
pub(crate) struct Kkt {
    system: SparseSystem,
    n: usize,
    /// The right side and the solution: unknowns, level, multipliers.
    pub right: Vec<f64>,
    pub step: Vec<f64>,
}

impl Kkt {
    pub fn new(at: &Iterate) -> Self {
        let n = at.shape.unknowns;
        let size = n + 1 + at.shape.rows_and_bounds();
        Self {
            system: SparseSystem::new(size, n),
            n,
            right: vec![0.0; size],
            step: vec![0.0; size],
        }
    }

    /// Fills in the iterate's gradients, and `weight` times its Hessian.
    pub fn assemble(&mut self, at: &mut Iterate, weight: f64) -> Result<(), Halt> {
        let (system, n) = (&mut self.system, self.n);
        system.clear();
        for row in 0..at.shape.rows_and_bounds() {
            let slot = at.load(row);
            at.jacobian.for_each(slot, |j, value| {
                if value != 0.0 || !at.jacobian.is_dense {
                    system.add(j, n + 1 + row, value);
                }
            });
            if at.shape.is_term(row) {
                system.add(n, n + 1 + row, -1.0);
            }
        }
        at.hessian.matrix.for_each(|i, j, value| system.add(j, i, weight * value));
        system.finish(at.task.limits.memory).ok_or(Halt::TooLarge("the sparse factorisation"))
    }

    /// The entries of `D`, negated.
    pub fn row_diagonal(&mut self) -> &mut [f64] {
        &mut self.system.diagonal[self.n + 1..]
    }

    /// Factorises, and says whether the inertia is that of a minimum. A wrong count may be rounding,
    /// which `firm` guards cure at no cost in curvature.
    pub fn factorise(&mut self, shift: f64, firm: bool) -> bool {
        let ([primal, dual], n) = (if firm { firm_guards(shift) } else { LIGHT_GUARDS }, self.n);
        self.system.diagonal[..n].fill(shift);
        self.system.factorise(|i| if i <= n { primal } else { -dual }) == Some(n + 1)
    }

    /// Solves for `step`, and returns the share of `right` that is left unsolved.
    pub fn solve(&mut self, accuracy: f64) -> f64 {
        self.system.solve(&self.right, &mut self.step, accuracy)
    }

    /// The step in the unknowns.
    pub fn d(&self) -> &[f64] {
        &self.step[..self.n]
    }

    pub fn length(&self) -> f64 {
        max_abs(self.d())
    }

    /// The step in the multipliers.
    pub fn dy(&self) -> &[f64] {
        &self.step[self.n + 1..]
    }
}
