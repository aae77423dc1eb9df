//! The local model's fall, by the null-space method and with no curvature added.

use super::certificate::{Certificate, Direction, MOST_BLUR};
use super::residual::{Residual, net};
use crate::iterate::{Halt, Iterate, SLOPE_ROUNDING};
use crate::linalg::blocked::transpose_times;
use crate::linalg::{all_finite, axpy, dot, dot_abs, quadratic_form, symmetric_eigen_until, zeros};
use crate::subproblem::ActiveSet;
use nalgebra::DMatrixView;

/// The active set is changed at most this often, beside once for each unknown. Past that the point
/// is a method's to improve.
const MOST_CHANGES: usize = 12;
/// A row with less than this share of the strongest force holds nothing in place against curvature.
const WEAK: f64 = 1e-6;
/// The multipliers have settled when refining them leaves this share of the strongest force.
const SETTLED: f64 = 0.5;
/// From this many unknowns up it pays to see first whether the multipliers need any refining.
const LEAST_VERTEX: usize = 12;

pub(super) fn certify(at: &mut Iterate, tolerance: f64) -> Result<Certificate, Halt> {
    let (shape, n) = (at.shape, at.shape.unknowns);
    // On linear rows, multipliers that leave only rounding are the whole proof.
    if n >= LEAST_VERTEX
        && at.y.support.len() > n
        && at.y.support.iter().all(|&row| at.is_linear(row))
        && Residual::new(at).is_rounding()
    {
        return Ok(Certificate::default());
    }
    let allowed = tolerance * at.point.objective.abs() + at.objective_rounding();
    let (mut set, mut blockers, mut certificate) =
        (ActiveSet::new(n), Vec::new(), Certificate::default());
    let mut is_rough = at.y.support.len() > 1;
    for _ in 0..MOST_CHANGES + n {
        let forces = forces(at);
        hold(at, &mut set, forces.iter().map(|force| force.0).chain(blockers.iter().copied()));
        // The others can stand in for an equality that depends on them, with smaller multipliers.
        at.y.prune(|row, _| !shape.is_equality(row) || set.rows.contains(&row));
        let mut residual = Residual::new(at);
        certificate = along_rows(at, &mut set, &residual)?;
        if let Some(row) =
            blocker(at, &set, &certificate, allowed).filter(|row| !blockers.contains(row))
        {
            blockers.push(row);
            continue;
        }
        // What is left of the gradient after the Newton step is for the multipliers to cancel.
        if certificate.has_hessian {
            residual.advance(at, certificate.newton_step(n));
        }
        let changes = residual.cancel(at, &mut set);
        if !all_finite(changes.as_slice()) {
            break;
        }
        if let Some(row) = move_multipliers(at, &set, changes.as_slice()) {
            at.y.prune(|other, _| other != row);
            at.y.normalise(shape, at.point.leader);
            blockers.retain(|&other| other != row);
            continue;
        }
        // Larger multipliers excuse more slope and add more curvature than the final ones may.
        let refined = self::forces(at);
        // And along a curve of optima, their error passes for curvature.
        let bends_down = certificate.directions.iter().any(|one| one.curvature < 0.0);
        if refined[0].1 < SETTLED * forces[0].1 || (bends_down && std::mem::take(&mut is_rough)) {
            continue;
        }
        add_weak_directions(at, &mut set, refined, &mut certificate)?;
        return Ok(Certificate { held: Some(set), ..certificate });
    }
    Ok(Certificate { decrement: f64::INFINITY, ..certificate })
}

/// Each multiplier's row, with its size times its normal's, strongest first.
fn forces(at: &mut Iterate) -> Vec<(usize, f64)> {
    let (mut forces, steepness) = (Vec::with_capacity(at.y.support.len()), at.steepness());
    at.for_each_weighted(|at, row, y, slot| {
        let leaders = if at.shape.is_term(row) { steepness } else { 0.0 };
        forces.push((row, y.abs() * (at.jacobian.slots[slot].size + leaders)))
    });
    forces.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    forces
}

/// Makes the active set of the equalities and as many of `rows` as are independent.
fn hold(at: &mut Iterate, set: &mut ActiveSet, rows: impl Iterator<Item = usize>) {
    let shape = at.shape;
    set.clear(at.y.heaviest_term(shape).unwrap_or(at.point.leader));
    // Rounding would mix a fixed unknown's axis with the others, and give it a slope with no curvature.
    (0..shape.unknowns)
        .rev()
        .filter(|&j| at.coordinates.is_fixed(j))
        .for_each(|j| set.basis.leave_out(j));
    for row in shape.equality_rows().chain(rows.filter(|&row| !shape.is_equality(row))) {
        set.add(at, row, 0.0);
    }
}

/// Conjugate directions that span the null space of the active set, and their decrement.
fn along_rows(
    at: &mut Iterate,
    set: &mut ActiveSet,
    residual: &Residual,
) -> Result<Certificate, Halt> {
    let n = at.shape.unknowns;
    let has_hessian = !set.is_full() && !at.y.support.iter().all(|&row| at.is_linear(row));
    let (mut certificate, mut flat) =
        (Certificate { has_hessian, ..Certificate::default() }, Vec::new());
    if has_hessian {
        at.evaluate_hessian()?;
        let Some(directions) = conjugate_directions(at, set, residual) else {
            return Ok(Certificate { decrement: f64::INFINITY, ..certificate });
        };
        for (direction, error) in directions {
            if direction.curvature != 0.0 {
                certificate.push(direction);
            } else {
                certificate.is_blurred |= error > 0.0;
                flat.push(direction.vector);
            }
        }
    } else {
        flat.extend(set.basis.null_space().chunks_exact(n).map(<[f64]>::to_vec));
    }
    // A flat direction is exact only to rounding, so all other slopes must be out of the way first.
    if !flat.is_empty() {
        let mut left = residual.clone();
        if has_hessian {
            left.advance(at, certificate.newton_step(n));
        }
        left.cancel(at, set);
        left.separate(&mut flat);
        let plain = at.coordinates.is_preconditioned().then(|| Residual::in_user_unknowns(at));
        for vector in flat {
            let mut slope = left.measure(&vector);
            // What preconditioned coordinates cancel in each other is no error in the user's own unknowns.
            if let Some(plain) = &plain {
                let change = at.coordinates.all_changes(&vector);
                let (rough, fine) = (residual.measure(&vector), plain.measure(&change));
                if fine[1] < rough[1] {
                    slope = [0, 1].map(|k| slope[k] - rough[k] + fine[k]);
                }
            }
            slope[1] = slope[1].max(residual.noise_along(&vector)).max(at.hidden_slope(&vector));
            certificate.push(Direction { slope: net(slope), vector, curvature: 0.0 });
        }
    }
    Ok(certificate)
}

/// Each with the rounding error of its curvature. There are none if the eigenvalues fail.
fn conjugate_directions(
    at: &Iterate,
    set: &ActiveSet,
    residual: &Residual,
) -> Option<Vec<(Direction, f64)>> {
    let (n, errors) = (at.shape.unknowns, at.hessian.rounding(at.shape.unknowns));
    let null_space =
        DMatrixView::from_slice(set.basis.null_space(), n, set.basis.null_space().len() / n);
    let reduced = transpose_times(
        null_space,
        &(DMatrixView::from_slice(&at.hessian.matrix.dense, n, n) * null_space),
    );
    let direction = |vector: &[f64], slope: f64, curvature: f64| {
        let error = dot_abs(vector, &errors).powi(2);
        let curvature = if MOST_BLUR * curvature.abs() > error {
            curvature - error.copysign(curvature)
        } else {
            0.0
        };
        (Direction { vector: vector.to_vec(), slope, curvature }, error)
    };
    // Usually the curvature is clearly positive, and Cholesky's directions each have 1 of it. They
    // may be far from orthogonal, so they serve only if their slopes need no excuse.
    if let Some(factor) = reduced.clone().cholesky() {
        let mut vectors = null_space.transpose();
        factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut vectors);
        let unit = |vector: &[f64]| direction(vector, dot(vector, &residual.slopes), 1.0);
        let directions: Vec<_> = vectors.transpose().as_slice().chunks_exact(n).map(unit).collect();
        let is_clear = |(one, _): &(Direction, f64)| {
            one.curvature > 0.0 && one.slope.abs() > residual.measure(&one.vector)[1]
        };
        let is_settled = |(one, _): &(Direction, f64)| {
            one.curvature > 0.0 && one.slope.powi(2) <= f64::EPSILON * at.point.objective.abs()
        };
        if directions.iter().all(|one| is_clear(one) || is_settled(one))
            && directions.iter().map(blur).sum::<f64>() < MOST_BLUR
        {
            return Some(directions);
        }
    }
    let eigen = symmetric_eigen_until(reduced, at.task.deadline)?;
    let mut vectors = null_space * eigen.eigenvectors;
    // An eigenvector's error hides any curvature that is far below the largest, so the parts along
    // the stiff directions are taken out of the others.
    let hessian = DMatrixView::from_slice(&at.hessian.matrix.dense, n, n);
    let (sizes, mut order) = (eigen.eigenvalues.abs(), Vec::from_iter(0..vectors.ncols()));
    order.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    let least_resolved = f64::EPSILON.sqrt() * sizes.iter().copied().fold(0.0, f64::max);
    let first_lost = order.partition_point(|&k| sizes[k] >= least_resolved);
    for (place, &stiff) in order.iter().enumerate().filter(|_| first_lost < order.len()) {
        let (vector, force) = (vectors.column(stiff).into_owned(), hessian * vectors.column(stiff));
        let curvature = direction(vector.as_slice(), 0.0, force.dot(&vector)).0.curvature;
        for &other in order[first_lost.max(place + 1)..].iter().filter(|_| curvature != 0.0) {
            let share = force.dot(&vectors.column(other)) / curvature;
            vectors.column_mut(other).axpy(
                if share.abs() < 1.0 { -share } else { 0.0 },
                &vector,
                1.0,
            );
        }
    }
    let measured = |vector: &[f64]| {
        direction(
            vector,
            net(residual.measure(vector)),
            quadratic_form(&at.hessian.matrix.dense, vector),
        )
    };
    let mut directions: Vec<_> = vectors.as_slice().chunks_exact(n).map(measured).collect();
    order.sort_by(|&a, &b| blur(&directions[a]).total_cmp(&blur(&directions[b])));
    let mut total = 0.0;
    for k in order {
        total += blur(&directions[k]);
        if total >= MOST_BLUR {
            directions[k].0.curvature = 0.0;
        }
    }
    Some(directions)
}

/// The share of a direction's curvature that may be error, or 0 if it counts as having none.
fn blur((direction, error): &(Direction, f64)) -> f64 {
    if direction.curvature == 0.0 { 0.0 } else { error / (direction.curvature.abs() + error) }
}

impl Certificate {
    fn push(&mut self, direction: Direction) {
        *(if direction.curvature == 0.0 { &mut self.flat_fall } else { &mut self.decrement }) +=
            direction.fall();
        self.directions.push(direction);
    }
}

/// Along the directions in which the curvature allows too much fall: the first row in the way, if
/// it stops the descent within what is allowed.
fn blocker(
    at: &mut Iterate,
    set: &ActiveSet,
    certificate: &Certificate,
    allowed: f64,
) -> Option<usize> {
    let (shape, mut descent, mut rate) = (at.shape, Vec::new(), 0.0);
    for Direction { vector, slope, .. } in
        certificate.directions.iter().filter(|one| one.fall() > allowed)
    {
        descent.resize(shape.unknowns, 0.0);
        let length = slope / dot(vector, vector);
        axpy(-length, vector, &mut descent);
        rate += slope * length;
    }
    let mut slopes = zeros((rate > 0.0).then(|| shape.rows_and_bounds())?);
    at.slopes(&descent, &mut slopes);
    let distance = |row: usize| {
        let closing = slopes[row] - if shape.is_term(row) { slopes[set.leader] } else { 0.0 };
        // Of rows at no distance the steepest is best: it needs the smallest multiplier.
        (closing > 0.0)
            .then(|| ((at.point.gap(shape, row).max(0.0) + f64::EPSILON * allowed) / closing, row))
    };
    let free = shape.one_sided().filter(|&row| at.y.values[row] == 0.0 && !set.rows.contains(&row));
    let (length, row) = free.filter_map(distance).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (length * rate <= allowed).then_some(row)
}

/// Changes the active rows' multipliers. If that would make some negative, it stops where the first
/// reaches zero, and returns that row.
fn move_multipliers(at: &mut Iterate, set: &ActiveSet, changes: &[f64]) -> Option<usize> {
    let (shape, changes) = (at.shape, set.rows.iter().copied().zip(changes.iter().copied()));
    let others: f64 =
        changes.clone().filter(|&(row, _)| shape.is_term(row)).map(|change| change.1).sum();
    let changes = changes.chain([(set.leader, -others)]);
    let spent = |(row, change): (usize, f64)| {
        (!shape.is_equality(row) && at.y.values[row] + change < 0.0)
            .then(|| (at.y.values[row] / -change, row))
    };
    let first = changes.clone().filter_map(spent).min_by(|a, b| a.0.total_cmp(&b.0));
    changes.for_each(|(row, change)| at.y.add(row, first.map_or(1.0, |first| first.0) * change));
    at.y.prune(|row, y| y > 0.0 || shape.is_equality(row));
    first.map(|first| first.1)
}

/// Rows whose multipliers are too small to hold them leave more directions to be probed.
fn add_weak_directions(
    at: &mut Iterate,
    set: &mut ActiveSet,
    mut forces: Vec<(usize, f64)>,
    certificate: &mut Certificate,
) -> Result<(), Halt> {
    // Where every slope vanishes, even the strongest force may be only the rounding of an ordinary one.
    let (least, held) = (WEAK * forces[0].1 + SLOPE_ROUNDING, set.rows.len());
    forces.retain(|force| force.1 > least);
    let is_firm =
        |row: &usize| at.shape.is_equality(*row) || forces.iter().any(|force| force.0 == *row);
    if set.rows.iter().all(is_firm) || at.y.support.iter().all(|&row| at.is_linear(row)) {
        return Ok(());
    }
    hold(at, set, forces.into_iter().map(|force| force.0));
    if set.rows.len() < held {
        let level = zeros(at.shape.unknowns);
        let wider = along_rows(
            at,
            set,
            &Residual { slopes: level.clone(), errors: level, noise: Vec::new() },
        )?;
        (certificate.directions, certificate.has_hessian) = (wider.directions, wider.has_hessian);
    }
    Ok(())
}
