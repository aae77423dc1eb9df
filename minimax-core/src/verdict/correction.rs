//! Bringing a probe back to the curved rows, and to the floor of a curved valley, that it has left.

use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{axpy, dot, max_abs, scale};
use crate::qp::Failure;
use crate::subproblem::{ActiveSet, Convexifier, Kkt, Scope, Subproblem};
use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 12;
/// The probe's own direction is made this much stiffer than it was, and as stiff as any, so that it is not undone.
const STIFF: f64 = 1e4;
/// A step of more than this share of the last makes the next so much stiffer.
const CONTRACTION: f64 = 0.25;
const STIFFENING: f64 = 30.0;

/// What a point must beat to be lower than the iterate.
pub(super) struct Goal {
    pub objective: f64,
    pub violation: f64,
    /// The most further violation that there may be, and its least price.
    pub slack: f64,
    pub price: f64,
}

impl Goal {
    /// `multipliers` is the size of the constraints' multipliers at the point.
    pub fn is_met(&self, point: &Point, multipliers: f64) -> bool {
        let further = (point.violation - self.violation).max(0.0);
        let cost = if further > 0.0 { (2.0 * multipliers + self.price) * further } else { 0.0 };
        self.is_on_rows(point) && point.objective + cost < self.objective
    }

    pub fn is_on_rows(&self, point: &Point) -> bool {
        point.violation <= self.violation + self.slack
    }
}

/// Takes SQP steps from `trial`, across the step that led there, to the floor of a valley and inside
/// the rows that are not held. `curvature` is what that step met.
pub(super) fn follow(
    at: &mut Iterate,
    trial: &mut Point,
    curvature: f64,
    goal: &Goal,
) -> Result<bool, Halt> {
    let (n, mut path) = (at.shape.unknowns, trial.step.clone());
    let (radius, mut h) = (max_abs(&path), at.hessian.matrix.dense.clone());
    let mut convexifier = Convexifier::new(n, at.task.deadline);
    if !convexifier.lift(&mut h, curvature) {
        convexifier.flip(&mut h, curvature);
    }
    let stiffness = (STIFF * curvature).max(max_abs(&h)) / dot(&path, &path);
    h.chunks_exact_mut(n).zip(&path).for_each(|(row, along)| axpy(stiffness * along, &path, row));
    let mut qp = Subproblem::new(at.shape);
    qp.guess_from(at);
    let found = at.excursion(|at| {
        // Stiffness inflates the multipliers, so the least are the truest.
        let (mut price, mut before) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            if !trial.is_finite() || at.move_to(trial).is_err() {
                break;
            }
            match qp.solve(at, &h, Scope::within(radius)) {
                Err(Failure::OutOfTime) => return Err(Halt::TimeLimit),
                Ok(()) if at.point.objective + qp.z - qp.z.abs() < goal.objective => {}
                _ => break,
            }
            price = price.min(qp.y.constraint_norm(at.shape));
            at.try_step(1.0, &qp.d, None, trial)?;
            axpy(1.0, &qp.d, &mut path);
            if goal.is_met(trial, price) {
                return Ok(true);
            }
            // Every move for the objective's sake breaks a curved row anew, so they must die away.
            if max_abs(&qp.d) > CONTRACTION * std::mem::replace(&mut before, max_abs(&qp.d)) {
                scale(STIFFENING, &mut h);
            }
        }
        Ok(false)
    });
    trial.step = path;
    found
}

/// The linearisation of the held rows at the iterate, factorised.
pub(super) enum Chord<'a> {
    Dense(ActiveSet, DMatrix<f64>),
    Sparse(&'a mut Kkt),
}

impl Chord<'_> {
    /// Adds to `path` the shortest step that would undo what `trial` did to the rows.
    fn add_step(&mut self, at: &Iterate, trial: &Point, path: &mut [f64]) {
        let change = |row: usize| trial.values[row] - at.point.values[row];
        match self {
            Self::Dense(set, triangle) => {
                let error = |&row: &usize| {
                    change(row) - if at.shape.is_term(row) { change(set.leader) } else { 0.0 }
                };
                let mut errors = DVector::from_iterator(set.rows.len(), set.rows.iter().map(error));
                triangle.tr_solve_upper_triangular_mut(&mut errors);
                axpy(-1.0, (set.across() * errors).as_slice(), path);
            }
            Self::Sparse(kkt) => {
                let (unknowns, rows) = kkt.right.split_at_mut(path.len() + 1);
                unknowns.fill(0.0);
                rows.iter_mut().enumerate().for_each(|(row, right)| *right = -change(row));
                kkt.solve(f64::EPSILON.sqrt());
                axpy(1.0, kkt.d(), path);
            }
        }
    }

    /// Moves `trial` back to the held rows for as long as the steps shrink, and says whether it is
    /// then lower.
    pub fn project(
        &mut self,
        at: &mut Iterate,
        trial: &mut Point,
        goal: &Goal,
    ) -> Result<bool, Halt> {
        let (mut before, price) = (f64::INFINITY, at.y.constraint_norm(at.shape));
        for _ in 0..2 * MOST_STEPS {
            if goal.is_met(trial, price) || !trial.is_finite() {
                break;
            }
            let mut step = vec![0.0; at.shape.unknowns];
            self.add_step(at, trial, &mut step);
            let length = max_abs(&step);
            if length == 0.0 || length >= 0.7 * before {
                break;
            }
            before = length;
            axpy(1.0, &trial.step, &mut step);
            at.try_step(1.0, &step, None, trial)?;
        }
        Ok(goal.is_met(trial, price))
    }
}
