//! Weighing the objective against the violation.

use crate::iterate::Iterate;
use crate::subproblem::Subproblem;

/// The shortest step or radius that is tried: any shorter changes the last digit at most.
pub(crate) const SHORTEST: f64 = 1e-14;
/// In the solver's units, a violation below the first counts as none, and one below the second is
/// no sign that the problem is infeasible.
pub(crate) const FEASIBLE: f64 = 1e-12;
pub(crate) const NEARLY_FEASIBLE: f64 = 1e-7;
/// A violation always costs something, even when the objective is constant.
const LEAST_PENALTY: f64 = 1e-8;

/// A rise of the merit function that may be nothing but the rounding of two values.
pub(crate) fn slack(at: &mut Iterate) -> f64 {
    4.0 * at.objective_rounding()
}

/// The cap on the violation that a filter method may reach.
pub(crate) fn violation_cap(at: &Iterate) -> f64 {
    10.0 * at.point.violation.max(1.0)
}

/// The penalty on the violation: at least what makes the QP's step a descent direction, and
/// allowed to fall by half the difference. `needed` is the rise that the penalty must outweigh.
pub(crate) fn next_penalty(penalty: f64, at: &mut Iterate, qp: &Subproblem, needed: f64) -> f64 {
    let mut least = LEAST_PENALTY;
    if qp.relaxation == 0.0 {
        least = least.max(1.2 * qp.y.constraint_norm(at.shape));
    }
    if at.net_violation() > qp.relaxation + 0.01 * FEASIBLE {
        least = least.max(needed / (at.point.violation - qp.relaxation));
    }
    least.max(0.5 * (penalty + least))
}

/// A floor under the penalty, for models with norms or eigenvalues. Such a row grows only linearly, so
/// below its true multiplier the merit falls without end, and a QP in a box does not see that multiplier.
/// What the objective has gained for each unit of a large violation is a lower bound on it.
#[derive(Debug, Default)]
pub(crate) struct Tether {
    /// The first objective, and the violation from which it is large. Both are in the user's units,
    /// which no rescaling changes.
    anchor: Option<(f64, f64)>,
    price: f64,
}

impl Tether {
    pub fn least_penalty(&mut self, at: &mut Iterate) -> f64 {
        if at.task.functions.cones().is_none() {
            return 0.0;
        }
        let Some(row) = at.point.most_violated.or(at.shape.constraints().next()) else {
            return 0.0;
        };
        let (objective, factor) = (at.objective(), at.units.factor(row));
        let violation = at.point.violation / factor;
        let (first, large) =
            *self.anchor.get_or_insert((objective, at.point.violation.max(1.0) / factor));
        if violation > large {
            self.price = self.price.max(2.0 * (first - objective) / violation);
        }
        self.price * at.units.objective / factor
    }
}
