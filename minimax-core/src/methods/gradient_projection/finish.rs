//! Newton's method on the optimality conditions of the rows that seem active, with the method's own
//! Hessian model. Its steps are kept only if they converge to a point where those rows are right.

use crate::globalization::{FEASIBLE, slack};
use crate::iterate::{Halt, Iterate, Multipliers, Point};
use crate::linalg::{axpy, max_abs};
use crate::options::Hessian;
use crate::subproblem::{Damping, HessianModel};
use nalgebra::{DMatrix, DVector};

/// Steps that have not converged by now will not: with exact Hessians, and with BFGS.
const MOST_STEPS: [usize; 2] = [8, 40];
/// A step this short, beside the extent, has converged.
const CONVERGED: f64 = 1e-9;
/// A row is held if more than this share of its gradient is new.
const INDEPENDENCE: f64 = 1e-7;

/// The points of a finish that converged, last first, and the multipliers at its end.
pub(super) struct Finish {
    pub path: Vec<Point>,
    pub y: Multipliers,
    pub rows: usize,
}

/// Holds the equalities and as many of `candidates` as are independent. The end may not be above
/// `ceiling`.
pub(super) fn attempt(
    at: &mut Iterate,
    model: &mut HessianModel,
    candidates: &[usize],
    ceiling: f64,
) -> Result<Option<Finish>, Halt> {
    let (shape, leader) = (at.shape, at.point.leader);
    model.active.clear(leader);
    for row in shape.equality_rows().chain(candidates.iter().copied()) {
        model.active.add(at, row, INDEPENDENCE);
    }
    let (rows, learnt) = (model.active.rows.clone(), model.matrix.clone());
    let finish = at.excursion(|at| {
        let (mut path, mut trial) = (Vec::new(), at.point.clone());
        while path.len() < MOST_STEPS[usize::from(model.kind == Hessian::Bfgs)] {
            let Some((d, signs_hold)) = newton_step(at, model, leader, &rows)? else { break };
            let is_noise = at.steepness() * max_abs(&d) <= at.objective_rounding();
            if max_abs(&d) <= CONVERGED * at.extent() || is_noise {
                let is_right = signs_hold
                    && at.net_violation() <= FEASIBLE.sqrt()
                    && at.gap() <= FEASIBLE.sqrt() * at.steepness() + slack(at)
                    && at.point.objective <= ceiling + slack(at) + at.gap();
                at.try_step(1.0, &d, None, &mut trial)?;
                path.extend(trial.is_finite().then_some(trial));
                path.reverse();
                return Ok(is_right.then(|| Finish {
                    path,
                    y: at.y.clone(),
                    rows: rows.len() + 1,
                }));
            }
            at.try_step(1.0, &d, None, &mut trial)?;
            path.push(trial.clone());
            model.note_step(at, &trial, Damping::Powell);
            if !trial.is_finite() || at.move_to(&mut trial).is_err() {
                break;
            }
        }
        Ok(None)
    });
    model.reset(1.0);
    model.matrix = learnt;
    finish
}

/// The step, and whether its multipliers had the right signs. It sets them.
fn newton_step(
    at: &mut Iterate,
    model: &mut HessianModel,
    leader: usize,
    rows: &[usize],
) -> Result<Option<(Vec<f64>, bool)>, Halt> {
    let (shape, n, size) = (at.shape, at.shape.unknowns, at.shape.unknowns + rows.len());
    model.update(at)?;
    model.active.clear(leader);
    let (mut system, mut right) = (DMatrix::zeros(size, size), DVector::zeros(size));
    system.view_mut((0, 0), (n, n)).copy_from_slice(&model.matrix);
    axpy(-1.0, at.gradient(leader), right.as_mut_slice());
    for (k, &row) in rows.iter().enumerate() {
        let normal = model.active.normal(at, row);
        system.view_mut((0, n + k), (n, 1)).copy_from_slice(normal);
        system.view_mut((n + k, 0), (1, n)).copy_from_slice(normal);
        let values = &at.point.values;
        right[n + k] = if shape.is_term(row) { values[leader] } else { 0.0 } - values[row];
    }
    let Some(solution) = system.lu().solve(&right) else { return Ok(None) };
    let (d, mu) = solution.as_slice().split_at(n);
    let weighted = || rows.iter().copied().zip(mu.iter().copied());
    let others: f64 = weighted().filter(|&(row, _)| shape.is_term(row)).map(|term| term.1).sum();
    let mut signs_hold = true;
    at.y.clear();
    for (row, mu) in weighted().chain([(leader, 1.0 - others)]) {
        signs_hold &= shape.is_equality(row) || mu > -INDEPENDENCE;
        at.y.set(row, if shape.is_equality(row) { mu } else { mu.max(0.0) });
    }
    at.y.normalise(shape, leader);
    Ok(Some((d.to_vec(), signs_hold)))
}
