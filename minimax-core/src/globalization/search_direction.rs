//! The direction that every SQP method searches along: a QP with a model of the Hessian, relaxed
//! if the linearised constraints cannot all be met.

use super::NEARLY_FEASIBLE;
use crate::history::Iteration;
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{add_to_diagonal, max_abs, quadratic_form};
use crate::options::Hessian;
use crate::qp::Failure;
use crate::subproblem::{Damping, HessianModel, Scope, Subproblem};

/// The shares of the violation that may stay, tried in turn. If none will do, the linearisation
/// offers next to nothing, and it is time for restoration.
const RELAXATIONS: [f64; 6] = [1e-3, 0.1, 0.5, 0.8, 0.95, 0.99];
/// Rounding can defeat the QP when the model is nearly singular. These shares of its largest entry
/// are then added to the diagonal.
const RIDGES: [f64; 2] = [1e-8, 1e-4];
/// A step of more than this many extents says nothing of where to go.
const FAR: f64 = 10.0;

/// How far a method expects that the objective can still fall, in the solver's units. It decides
/// only when the verdict is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    pub gap: f64,
    pub decrement: f64,
}

impl Forecast {
    pub const NONE: Self = Self { gap: f64::INFINITY, decrement: f64::INFINITY };
}

#[derive(Debug)]
pub(crate) struct SearchDirection {
    pub model: HessianModel,
    pub qp: Subproblem,
}

impl SearchDirection {
    pub fn new(at: &Iterate, kind: Hessian) -> Self {
        Self { model: HessianModel::new(at, kind), qp: Subproblem::new(at.shape) }
    }

    /// Forgets the Hessian model. An exact Hessian needs multipliers, so one plain QP supplies them.
    pub fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        let is_cold = at.y.support.is_empty();
        self.qp.guess_from(at);
        at.y.normalise(at.shape, at.point.leader);
        if is_cold
            && self.model.kind == Hessian::Exact
            && at.shape.rows() > 1
            && !at.is_all_linear()
        {
            let (steepness, extent) = (at.steepness(), at.extent());
            self.model.reset(if steepness > f64::EPSILON.sqrt() {
                steepness / extent
            } else {
                1.0
            });
            if let Err(Halt::TimeLimit) = self.solve_relaxed(at, Scope::within(extent)) {
                return Err(Halt::TimeLimit);
            }
        }
        self.model.reset(1.0);
        Ok(())
    }

    /// Solves the QP and gives its multipliers to the iterate. Says whether it is consistent.
    pub fn solve(&mut self, at: &mut Iterate, scope: Scope) -> Result<bool, Halt> {
        let mut ridges = RIDGES.into_iter();
        loop {
            match (self.qp.solve(at, &self.model.matrix, scope), ridges.next()) {
                (Ok(()), _) => break,
                (Err(Failure::Inconsistent), _) if at.point.violation > scope.relaxation => {
                    return Ok(false);
                }
                (Err(Failure::Breakdown | Failure::Inconsistent), Some(share)) => {
                    let ridge =
                        share * (max_abs(&self.model.matrix) + at.steepness() / at.extent());
                    add_to_diagonal(&mut self.model.matrix, at.shape.unknowns, ridge);
                }
                (Err(failure), _) => return Err(failure.into()),
            }
        }
        at.y.copy_from(&self.qp.y);
        Ok(true)
    }

    /// The same, but constraints that no step can meet need only come nearer to being met.
    pub fn solve_relaxed(&mut self, at: &mut Iterate, mut scope: Scope) -> Result<(), Halt> {
        let (violation, far) = (at.point.violation, FAR * at.extent());
        if violation > NEARLY_FEASIBLE && scope.radius.is_infinite() {
            scope.radius = far;
        }
        if self.solve(at, scope)? {
            return Ok(());
        }
        // Rows that disagree in their last digits are no reason to stop lowering the objective.
        let whole = (at.net_violation() <= NEARLY_FEASIBLE).then_some(1.0);
        for share in RELAXATIONS.into_iter().chain(whole) {
            if self.solve(at, Scope { relaxation: share * violation, ..scope })? {
                return Ok(());
            }
        }
        Err(Halt::Restore(0.01 * violation))
    }

    /// `dᵀHd` for the QP's step.
    pub fn curvature(&self) -> f64 {
        quadratic_form(&self.model.matrix, &self.qp.d)
    }

    pub fn forecast(&self, at: &Iterate) -> Forecast {
        Forecast { gap: at.gap(), decrement: self.curvature() + self.qp.held_back }
    }

    /// Completes the record of the step to `trial`, and notes it for the Hessian model.
    pub fn accept(
        &mut self,
        at: &mut Iterate,
        trial: &Point,
        step: Iteration,
        damping: Damping,
    ) -> Iteration {
        self.model.note_step(at, trial, damping);
        let subproblems = std::mem::take(&mut self.qp.solves);
        Iteration { subproblems, working_set: Some(self.qp.rows_in_play(at.shape)), ..step }
    }
}
