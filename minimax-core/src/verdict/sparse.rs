//! The local model's fall for a sparse problem. The factorisation only proposes a step and
//! multipliers; whether they cancel the gradient is checked apart from it.

use super::certificate::{Certificate, Direction, MOST_BLUR};
use super::residual::NOISE_MARGIN;
use crate::iterate::{Halt, Iterate, SLOPE_ROUNDING};
use crate::linalg::{axpy, dot_abs, max_abs, scale};
use crate::random::Random;
use crate::subproblem::Kkt;

/// The diagonal entry that takes a row out of the system.
const RELEASED: f64 = -1e40;
/// How often rows with negative multipliers are let go, and how often a solution is refined.
const MOST_CHANGES: usize = 4;
const MOST_REFINEMENTS: usize = 6;
/// How many directions of least curvature are sought.
const SOFT_DIRECTIONS: usize = 3;
/// A direction this much stiffer than the Hessian is held by the rows, and gives only by the guards.
const NO_FREEDOM: f64 = 1e-6;

pub(super) fn certify(at: &mut Iterate, kkt: &mut Kkt) -> Result<Certificate, Halt> {
    let mut certificate =
        Certificate { decrement: f64::INFINITY, has_hessian: true, ..Certificate::default() };
    at.evaluate_hessian()?;
    kkt.assemble(at, 1.0)?;
    let mut is_convex = true;
    for _ in 0..MOST_CHANGES {
        hold_weighted_rows(at, kkt);
        is_convex = kkt.factorise(0.0, false) || kkt.factorise(0.0, true);
        let before = at.y.clone();
        let Some(step) = cancel_gradient(at, kkt) else {
            at.y = before;
            break;
        };
        let (shape, count) = (at.shape, at.y.support.len());
        at.y.prune(|row, y| y > 0.0 || shape.is_equality(row));
        at.y.normalise(shape, at.point.leader);
        if at.y.support.len() == count {
            let error = dot_abs(&step, &at.hessian.rounding(step.len())).powi(2);
            certificate.decrement = at.hessian.matrix.form(|entry| entry, &step).abs() + error;
            break;
        }
    }
    if !at.y.support.iter().all(|&row| at.is_linear(row)) {
        certificate.directions = soft_directions(at, kkt, is_convex);
        // Too few rows are held to leave no direction, so the wrong inertia is unexplained.
        let free = (0..at.shape.unknowns).filter(|&j| !at.coordinates.is_fixed(j)).count();
        if !is_convex
            && certificate.directions.is_empty()
            && (0..at.shape.rows_and_bounds()).filter(|&row| is_held(at, row)).count() <= free
        {
            certificate.decrement = f64::INFINITY;
        }
    }
    Ok(certificate)
}

/// A linear Lagrangian needs no directions to pass, but it may have some to move along.
pub(super) fn add_linear_directions(
    at: &mut Iterate,
    kkt: &mut Kkt,
    certificate: &mut Certificate,
) {
    if at.y.support.iter().all(|&row| at.is_linear(row)) {
        certificate.directions = soft_directions(at, kkt, true);
    }
}

/// Factorises the system whose solution is the shortest step that mends the held rows.
pub(super) fn factorise_projection(at: &Iterate, kkt: &mut Kkt) {
    hold_weighted_rows(at, kkt);
    kkt.factorise(at.hessian.matrix.largest().max(1.0) / NO_FREEDOM.sqrt(), true);
}

fn is_held(at: &Iterate, row: usize) -> bool {
    at.y.values[row] != 0.0 || at.shape.is_equality(row)
}

fn hold_weighted_rows(at: &Iterate, kkt: &mut Kkt) {
    for (row, entry) in kkt.row_diagonal().iter_mut().enumerate() {
        *entry = if is_held(at, row) { 0.0 } else { RELEASED };
    }
}

/// Changes the multipliers, and returns a step `d`, such that `∇L + W d` is only rounding.
fn cancel_gradient(at: &mut Iterate, kkt: &mut Kkt) -> Option<Vec<f64>> {
    let n = at.shape.unknowns;
    let hidden = at
        .hidden_slopes
        .iter()
        .zip(&at.units.unknown)
        .map(|(error, unit)| error * unit * at.units.objective)
        .fold(0.0, f64::max);
    let (mut step, mut residual) = (vec![0.0f64; n], vec![0.0; n]);
    for _ in 0..=MOST_REFINEMENTS {
        at.lagrangian_gradient(&mut residual);
        let noise = at.slope_noise.iter().map(|noise| max_abs(noise)).fold(0.0, f64::max);
        let error = max_abs(&at.slope_rounding()).max(NOISE_MARGIN * noise).max(hidden);
        at.hessian.matrix.multiply(|entry| entry, &step, &mut residual);
        let (lengths, mut errors): (Vec<f64>, _) =
            (step.iter().map(|d| SLOPE_ROUNDING * d.abs()).collect(), vec![error; n]);
        at.hessian.matrix.multiply(f64::abs, &lengths, &mut errors);
        if residual.iter().zip(errors).all(|(slope, error)| slope.abs() <= error) {
            return Some(step);
        }
        kkt.right.fill(0.0);
        axpy(-1.0, &residual, &mut kkt.right);
        kkt.solve(SLOPE_ROUNDING);
        axpy(1.0, kkt.d(), &mut step);
        for (row, &change) in kkt.dy().iter().enumerate() {
            if at.y.values[row] != 0.0 {
                at.y.values[row] += change;
            } else if at.shape.is_equality(row) {
                at.y.set(row, change);
            }
        }
        at.y.prune(|_, _| true);
    }
    None
}

/// Inverse iteration, which finds the directions along the held rows that have least curvature.
fn soft_directions(at: &mut Iterate, kkt: &mut Kkt, is_convex: bool) -> Vec<Direction> {
    let (n, mut random) = (at.shape.unknowns, Random::new(0));
    let mut shift = f64::EPSILON.sqrt() * at.hessian.matrix.largest();
    while !is_convex && shift.is_normal() && !kkt.factorise(shift, true) {
        shift *= 4.0;
    }
    let errors = at.hessian.rounding(n);
    let mut directions = Vec::new();
    while directions.len() < SOFT_DIRECTIONS {
        let free = |j: usize| f64::from(!at.coordinates.is_fixed(j));
        let mut vector: Vec<f64> = (0..n).map(|j| free(j) * random.signed()).collect();
        // Only the last solve need undo the guards, which let ill-conditioned rows give.
        let rough = std::iter::repeat_n(1.0, if is_convex { 1 } else { 39 });
        for accuracy in rough.chain([SLOPE_ROUNDING]) {
            kkt.right.fill(0.0);
            kkt.right[..n].copy_from_slice(&vector);
            kkt.solve(accuracy);
            vector.copy_from_slice(kkt.d());
            scale(1.0 / kkt.length().max(f64::MIN_POSITIVE), &mut vector);
        }
        let (curvature, error) =
            (at.hessian.matrix.form(|entry| entry, &vector), dot_abs(&vector, &errors).powi(2));
        let is_curved = MOST_BLUR * curvature.abs() > error;
        if kkt.length() * at.hessian.matrix.largest().max(1.0) < NO_FREEDOM {
            break;
        }
        directions.push(Direction {
            vector,
            slope: 0.0,
            curvature: if is_curved { curvature } else { 0.0 },
        });
        if is_curved && curvature > 0.0 && is_convex {
            break;
        }
    }
    directions
}
