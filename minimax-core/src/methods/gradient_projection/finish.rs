//! Newton's method on the optimality conditions of the rows that seem active, with the method's own
//! Hessian model. Its steps are kept only if they converge to a point where those rows are right.
//!
//! With no guess at those rows it walks as Rosen (1960) does: a step ends at the first row in its way, which
//! joins the others, and a row whose multiplier has the wrong sign leaves.

use crate::globalization::{FEASIBLE, slack};
use crate::iterate::{Halt, Iterate, Multipliers, Point};
use crate::linalg::blocked::Lu;
use crate::linalg::{axpy, max_abs, quadratic_form, zeros};
use crate::options::Hessian;
use crate::subproblem::{ActiveSet, Damping, HessianModel};

/// Steps on one set of rows that have not converged by now will not: with exact Hessians, and with BFGS.
const MOST_STEPS: [usize; 2] = [10, 40];
/// A walk changes its rows at most this often for each unknown, and for a few more.
const CHANGES_PER_UNKNOWN: usize = 16;
const FEW: usize = 8;
/// A step this short, beside the extent, has converged.
const CONVERGED: f64 = 1e-9;
/// A row is held if more than this share of its gradient is new.
const INDEPENDENCE: f64 = 1e-7;
/// A multiplier must be this far below 0 not to be the rounding of a factorisation.
const WRONG_SIGN: f64 = 1e-11;

/// The points of a finish that converged, last first, and the multipliers at its end.
pub(super) struct Finish {
    pub path: Vec<Point>,
    pub y: Multipliers,
    pub rows: usize,
}

/// A Newton step on some rows.
struct Newton {
    d: Vec<f64>,
    /// The row whose multiplier is furthest below 0, if any is.
    wrong: Option<usize>,
    /// Whether the rows hold already, and the step would gain only rounding.
    is_idle: bool,
}

/// Holds the equalities and as many of the `guess` as are independent. The end may not be above `ceiling`.
pub(super) fn attempt(
    at: &mut Iterate,
    model: &mut HessianModel,
    (guess, most_changes): (&[usize], usize),
    ceiling: f64,
) -> Result<Option<Finish>, Halt> {
    let (mut set, learnt) = (ActiveSet::new(at.shape.unknowns), model.matrix.clone());
    hold(at, &mut set, at.point.leader, guess);
    let changes = most_changes.min(CHANGES_PER_UNKNOWN * (at.shape.unknowns + FEW));
    let finish = at.excursion(|at| converge(at, model, &mut set, changes, ceiling));
    model.reset(1.0);
    model.matrix = learnt;
    finish
}

fn hold(at: &mut Iterate, set: &mut ActiveSet, leader: usize, rows: &[usize]) {
    set.clear(leader);
    for row in at.shape.equality_rows().chain(rows.iter().copied()) {
        set.add(at, row, INDEPENDENCE);
    }
}

fn converge(
    at: &mut Iterate,
    model: &mut HessianModel,
    set: &mut ActiveSet,
    mut changes: usize,
    ceiling: f64,
) -> Result<Option<Finish>, Halt> {
    let (mut path, mut trial, mut steps) = (Vec::new(), at.point.clone(), 0);
    let mut was_short = false;
    while steps < MOST_STEPS[usize::from(model.kind == Hessian::Bfgs)] {
        let Some(Newton { d, wrong, is_idle }) = newton_step(at, model, set)? else { break };
        // One short step may still cross a row, or leave it broken by more than rounding.
        let is_short = max_abs(&d) <= CONVERGED * at.extent();
        let has_converged =
            (is_idle && (wrong.is_some() || !path.is_empty())) || (is_short && was_short);
        was_short = is_short;
        if let Some(row) = wrong.filter(|_| (has_converged || steps > 0) && changes > 0) {
            let rest: Vec<usize> = set
                .rows
                .iter()
                .copied()
                .chain([set.leader])
                .filter(|&other| other != row)
                .collect();
            let Some(&leader) = rest.iter().rfind(|&&other| at.shape.is_term(other)) else { break };
            hold(at, set, leader, &rest);
            (changes, steps, was_short) = (changes - 1, 0, false);
            continue;
        }
        if has_converged {
            let is_right = wrong.is_none()
                && at.net_violation() <= FEASIBLE
                && at.gap() <= FEASIBLE.sqrt() * at.steepness() + slack(at)
                && at.point.objective <= ceiling + slack(at) + at.gap();
            path.reverse();
            return Ok(is_right.then(|| Finish {
                path,
                y: at.y.clone(),
                rows: set.rows.len() + 1,
            }));
        }
        let stop = if changes > 0 { take_first_in_the_way(at, set, &d) } else { None };
        (changes, steps) = if stop.is_some() { (changes - 1, 0) } else { (changes, steps + 1) };
        was_short &= stop.is_none();
        if stop != Some(0.0) {
            at.try_step(stop.unwrap_or(1.0), &d, None, &mut trial)?;
            path.push(trial.clone());
            model.note_step(at, &trial, Damping::Powell);
            if !trial.is_finite() || at.move_to(&mut trial).is_err() {
                break;
            }
        }
    }
    Ok(None)
}

/// Adds the first row that the step would break, to first order, and returns the share of the step up to it.
fn take_first_in_the_way(at: &mut Iterate, set: &mut ActiveSet, d: &[f64]) -> Option<f64> {
    let (shape, leader, mut slopes) = (at.shape, set.leader, zeros(at.shape.rows_and_bounds()));
    at.slopes(d, &mut slopes);
    let reach = |row: usize| {
        let above = |all: &[f64]| all[row] - if shape.is_term(row) { all[leader] } else { 0.0 };
        let (excess, closing) = (above(&at.point.values), above(&slopes));
        (excess + closing > 0.0)
            .then(|| (if excess < 0.0 { -excess / closing } else { 0.0 }, row, closing))
    };
    let mut ahead: Vec<_> =
        shape.one_sided().filter(|row| !set.rows.contains(row)).filter_map(reach).collect();
    ahead.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.2.total_cmp(&a.2)));
    // The basis must be that of the present gradients.
    if !(ahead.is_empty() || at.is_all_linear()) {
        let rows = set.rows.clone();
        hold(at, set, leader, &rows);
    }
    ahead.into_iter().find(|one| set.add(at, one.1, INDEPENDENCE)).map(|one| one.0)
}

/// It sets the multipliers.
fn newton_step(
    at: &mut Iterate,
    model: &mut HessianModel,
    set: &mut ActiveSet,
) -> Result<Option<Newton>, Halt> {
    let (shape, n, leader, rows) = (at.shape, at.shape.unknowns, set.leader, set.rows.clone());
    model.update(at)?;
    let size = n + rows.len();
    let (mut system, mut right, mut rows_hold) = (zeros(size * size), zeros(size), true);
    for (to, from) in system.chunks_exact_mut(size).zip(model.matrix.chunks_exact(n)) {
        to[..n].copy_from_slice(from);
    }
    axpy(-1.0, at.gradient(leader), &mut right);
    for (k, &row) in (n..).zip(&rows) {
        for (j, &slope) in set.normal(at, row).iter().enumerate() {
            (system[k * size + j], system[j * size + k]) = (slope, slope);
        }
        right[k] =
            if shape.is_term(row) { at.point.values[leader] } else { 0.0 } - at.point.values[row];
        rows_hold &= right[k].abs()
            <= at.rounding(row) + if shape.is_term(row) { at.rounding(leader) } else { 0.0 };
    }
    let Some(factors) = Lu::new(system, size, 0.0, at.task.deadline) else { return Ok(None) };
    factors.solve(&mut right);
    let (d, mu) = right.split_at(n);
    let weighted = || rows.iter().copied().zip(mu.iter().copied());
    let others: f64 = weighted().filter(|&(row, _)| shape.is_term(row)).map(|term| term.1).sum();
    let (mut wrong, mut lowest) = (None, -WRONG_SIGN);
    at.y.clear();
    for (row, mu) in weighted().chain([(leader, 1.0 - others)]) {
        if !shape.is_equality(row) && mu < lowest {
            (wrong, lowest) = (Some(row), mu);
        }
        at.y.set(row, if shape.is_equality(row) { mu } else { mu.max(0.0) });
    }
    at.y.normalise(shape, leader);
    // Along a flat face the step is long, though only rounding drives it.
    let least_gain =
        CONVERGED.powi(2) * at.steepness() * at.extent() + 0.5 * at.objective_rounding();
    let is_idle = rows_hold && quadratic_form(&model.matrix, d) <= least_gain;
    Ok(Some(Newton { d: d.to_vec(), wrong, is_idle }))
}
