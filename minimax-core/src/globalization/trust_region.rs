//! A box around the iterate that shrinks until a filter admits the QP's step.

use super::{Filter, NEARLY_FEASIBLE, Pair, SHORTEST, SearchDirection, violation_cap};
use crate::history::Iteration;
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::max_abs;
use crate::options::Hessian;
use crate::subproblem::{Damping, Scope};

#[derive(Debug)]
pub(crate) struct TrustRegion {
    pub direction: SearchDirection,
    pub filter: Filter,
    pub radius: f64,
    cap: f64,
}

impl TrustRegion {
    pub fn new(at: &Iterate, hessian: Hessian) -> Self {
        Self {
            direction: SearchDirection::new(at, hessian),
            filter: Filter::new(),
            radius: 0.0,
            cap: 0.0,
        }
    }

    pub fn forget(&mut self, at: &Iterate) {
        self.filter.clear();
        self.cap = violation_cap(at);
    }

    pub fn resume(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.radius = at.extent();
        self.direction.restart(at)
    }

    /// Solves the QP in the box. If it is inconsistent, `here` enters the filter, and the 2-norm of
    /// the violation must be restored to `goal(least violation in the filter, radius)`.
    pub fn solve(
        &mut self,
        at: &mut Iterate,
        here: Pair,
        goal: impl Fn(f64, f64) -> f64,
    ) -> Result<(), Halt> {
        let scope = Scope::within(self.radius);
        if at.net_violation() <= NEARLY_FEASIBLE {
            return self.direction.solve_relaxed(at, scope);
        }
        if self.direction.solve(at, scope)? {
            return Ok(());
        }
        self.filter.add(here);
        let each = goal(self.filter.least_violation(), self.radius)
            / (at.shape.constraints().len() as f64).sqrt();
        Err(Halt::Restore(each.min(0.5 * at.point.violation)))
    }

    pub fn admits(&self, trial: &Point, beats: impl Fn(Pair) -> bool) -> bool {
        trial.violation <= self.cap && self.filter.accepts(beats)
    }

    /// Radii follow the step's length: halving a box that it does not fill would repeat it.
    pub fn halved(&self) -> f64 {
        0.5 * max_abs(&self.direction.qp.d).min(self.radius)
    }

    pub fn grown(&self) -> f64 {
        self.radius.max(2.0 * max_abs(&self.direction.qp.d))
    }

    pub fn shrink(&mut self) -> Result<(), Halt> {
        self.radius = self.halved();
        if self.radius < SHORTEST { Err(Halt::Stalled) } else { Ok(()) }
    }

    /// Completes the record of the step to `trial`, and sets the next radius.
    pub fn accept(
        &mut self,
        at: &mut Iterate,
        trial: &Point,
        step: Iteration,
        radius: f64,
    ) -> Iteration {
        let radius = Some(std::mem::replace(&mut self.radius, radius));
        let step = Iteration { radius, filter_size: Some(self.filter.len()), ..step };
        self.direction.accept(at, trial, step, Damping::Powell)
    }
}
