//! Newton's method on the optimality conditions of the rows that seem active. Its steps are kept
//! only if they end at a point that passes the check.

use super::view::{Limit, View};
use crate::driver::halt::Halt;
use crate::driver::point::{Multipliers, Point};
use crate::driver::run::Run;
use crate::linalg::{axpy, max_abs, norm};
use crate::parts::dense::Dense;
use crate::{Iteration, Step};
use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 8;

pub(super) fn from_working_set(
    run: &mut Run,
    dense: &mut Dense,
    view: &View,
    set: &[Limit],
    mu: &[f64],
) -> Result<(), Halt> {
    let mut ranked: Vec<(Limit, f64)> =
        set.iter().copied().zip(mu.iter().copied()).filter(|&(_, mu)| mu > 1e-8).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let ceiling = view.objective(&run.point);
    let heaviest: Vec<Limit> = ranked.into_iter().map(|(limit, _)| limit).collect();
    attempt(run, dense, heaviest.clone(), ceiling)?;
    // Among nearly parallel rows the multipliers are spread out, and the gaps say more.
    let mut nearest = heaviest.clone();
    nearest.sort_by(|&a, &b| view.gap(run, a).total_cmp(&view.gap(run, b)));
    if nearest.len() <= run.point.x.len() || nearest == heaviest {
        return Ok(());
    }
    attempt(run, dense, nearest, ceiling)
}

/// The same from a warm start's multipliers.
pub(super) fn from_multipliers(run: &mut Run, dense: &mut Dense) -> Result<(), Halt> {
    let bounds = dense.sub.bounds.iter().map(|&(j, side)| Limit::Bound(j, side));
    let limits = run.y.support.iter().map(|&row| Limit::Row(row)).chain(bounds).collect();
    let ceiling = if run.point.violation > 0.0 { f64::INFINITY } else { run.point.objective };
    attempt(run, dense, limits, ceiling)
}

fn attempt(
    run: &mut Run,
    dense: &mut Dense,
    candidates: Vec<Limit>,
    ceiling: f64,
) -> Result<(), Halt> {
    let (shape, leader) = (run.model.shape, run.point.leader);
    let fixed =
        (0..shape.unknowns).filter(|&j| run.model.is_fixed(j)).map(|j| Limit::Bound(j, 1.0));
    let mut active: Vec<Limit> = fixed
        .chain((shape.first_equality()..shape.rows()).map(Limit::Row))
        .chain(candidates)
        .collect();
    let (mut y, mut path) = (run.y.clone(), vec![run.point.clone()]);
    dense.basis.clear();
    active.retain(|&limit| {
        let (normal, _) = linearise(run, &path[0], limit, leader);
        dense.basis.extend(&normal, 1e-7 * norm(&normal))
    });

    let mut converged = false;
    while !converged && path.len() <= MOST_STEPS {
        let Some(next) = newton_step(run, &path[path.len() - 1], &active, leader, &mut y)? else {
            break;
        };
        if !next.is_finite() || run.model.linearize(&next, &y).is_err() {
            break;
        }
        run.model.evaluate_hessian(&y)?;
        let verdict = run.check.assess(&mut run.model, &next, &y, None);
        converged = verdict.residual() <= run.check.tolerance
            && next.objective <= ceiling + 100.0 * verdict.allowance;
        path.push(next);
    }
    if !converged {
        return run.model.linearize(&run.point, &run.y);
    }
    run.y.copy_from(&y);
    for point in path.into_iter().skip(1) {
        run.trial = point;
        run.jump(Iteration {
            working_set: Some(active.len() + 1),
            ..Iteration::new(Step::Newton)
        })?;
        run.test_exactly()?;
    }
    Err(Halt::Restart)
}

/// A limit's normal, and the value that must become zero.
fn linearise(run: &mut Run, point: &Point, limit: Limit, leader: usize) -> (Vec<f64>, f64) {
    let mut normal = vec![0.0; point.x.len()];
    let value = match limit {
        Limit::Bound(j, side) => {
            normal[j] = 1.0;
            point.x[j] - if side > 0.0 { run.model.upper[j] } else { run.model.lower[j] }
        }
        Limit::Row(row) => {
            normal.copy_from_slice(run.model.gradient(row));
            let level = if run.model.shape.is_term(row) { 1.0 } else { 0.0 };
            axpy(-level, run.model.gradient(leader), &mut normal);
            point.values[row] - level * point.values[leader]
        }
    };
    (normal, value)
}

fn newton_step(
    run: &mut Run,
    point: &Point,
    active: &[Limit],
    leader: usize,
    y: &mut Multipliers,
) -> Result<Option<Point>, Halt> {
    let (shape, n) = (run.model.shape, point.x.len());
    run.model.evaluate_hessian(y)?;
    let (mut system, mut right) =
        (DMatrix::zeros(n + active.len(), n + active.len()), DVector::zeros(n + active.len()));
    let hessian = &run.model.hessian.dense;
    system.view_mut((0, 0), (n, n)).copy_from_slice(hessian);
    // A little curvature keeps the system regular when the answer is not unique.
    let ridge = 1e-9 * max_abs(hessian).max(run.model.slot(leader).size).max(1e-100);
    (0..n).for_each(|j| system[(j, j)] += ridge);
    axpy(-1.0, run.model.gradient(leader), right.as_mut_slice());
    for (k, &limit) in active.iter().enumerate() {
        let (normal, value) = linearise(run, point, limit, leader);
        system.view_mut((0, n + k), (n, 1)).copy_from_slice(&normal);
        system.view_mut((n + k, 0), (1, n)).copy_from_slice(&normal);
        right[n + k] = -value;
    }
    let Some(solution) = system.lu().solve(&right) else { return Ok(None) };
    y.clear();
    let mut leader_share = 1.0;
    for (&limit, &mu) in active.iter().zip(&solution.as_slice()[n..]) {
        if let Limit::Row(row) = limit {
            y.set(row, if shape.is_equality(row) { mu } else { mu.max(0.0) });
            leader_share -= if shape.is_term(row) { mu } else { 0.0 };
        }
    }
    y.set(leader, leader_share.max(0.0));
    y.normalise(shape, leader);
    let mut next = point.clone();
    run.model.evaluate_arc(&point.x, 1.0, &solution.as_slice()[..n], None, &mut next)?;
    Ok(Some(next))
}
