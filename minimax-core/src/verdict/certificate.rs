//! The first- and second-order conditions at a point, by its derivatives alone.

use super::assessment::{Assessment, ratio};
use super::{dense, sparse};
use crate::iterate::{Halt, Iterate, VALUE_ROUNDING};
use crate::linalg::{dot, zeros};
use crate::subproblem::{ActiveSet, Kkt};

/// A row further off than this share of the extent is not active, even where no force is stronger
/// than the barrier's own, as at a saddle in the middle of a box.
const NEAR: f64 = 1e-3;
/// An unknown of more than this many units is only offset, and makes no row laxer.
const OFFSET: f64 = 128.0;
/// Curvature counts while its error is below this share. The errors of conjugate directions couple them,
/// so a mixture can lose the sum of their shares.
pub(super) const MOST_BLUR: f64 = 0.5;

/// A direction that keeps the active rows in place, with the Lagrangian's derivatives along it.
#[derive(Clone, Debug)]
pub(super) struct Direction {
    pub vector: Vec<f64>,
    pub slope: f64,
    /// Less its rounding error, so that it is 0 if it cannot be told from 0.
    pub curvature: f64,
}

impl Direction {
    /// Twice the fall to the least of a parabola, which also covers any higher power.
    pub fn fall(&self) -> f64 {
        ratio(self.slope.powi(2), self.curvature.abs())
    }
}

/// What the local model says, beside the multipliers.
#[derive(Debug, Default)]
pub(super) struct Certificate {
    /// `rᵀW⁻¹r` in the solver's units, along the directions that have curvature.
    pub decrement: f64,
    /// Infinite if some other direction has a slope that no row stops, and otherwise 0.
    pub flat_fall: f64,
    pub directions: Vec<Direction>,
    /// For a dense iterate, the rows that those directions keep in place.
    pub held: Option<ActiveSet>,
    /// Whether some curvature was lost in cancellation, which better coordinates might reveal.
    pub is_blurred: bool,
    /// Whether the values nearby deny some curvature that the directions have, and whether they show less.
    pub is_refuted: bool,
    pub is_overstated: bool,
    /// Whether the Hessian was needed, and so is current.
    pub has_hessian: bool,
}

impl Certificate {
    /// Whether every direction has more than this curvature for its length, and the values do not deny it.
    pub fn is_isolated(&self, least: f64) -> bool {
        !self.is_refuted
            && self
                .directions
                .iter()
                .all(|one| one.curvature > least * dot(&one.vector, &one.vector))
    }

    /// The step to the least of the local model, along the directions that have one.
    pub fn newton_step(&self, n: usize) -> Vec<f64> {
        let mut step = zeros(n);
        for Direction { vector, slope, curvature } in
            self.directions.iter().filter(|one| one.curvature != 0.0)
        {
            crate::linalg::axpy(-slope / curvature, vector, &mut step);
        }
        step
    }
}

/// Refines the iterate's multipliers into the best evidence that they give, and judges by it.
/// A sparse iterate needs `kkt`.
pub(super) fn assess(
    at: &mut Iterate,
    kkt: Option<&mut Kkt>,
    tolerance: f64,
) -> Result<(Assessment, Certificate), Halt> {
    keep_active_multipliers(at);
    let mut certificate = match kkt {
        Some(kkt) => sparse::certify(at, kkt)?,
        None => dense::certify(at, tolerance)?,
    };
    let (mut linear_parts, mut defined) = (0.0, true);
    at.for_each_weighted(|at, _, y, slot| {
        linear_parts += y.abs() * at.jacobian.slots[slot].parts;
        defined &= at.jacobian.slots[slot].defined;
    });
    let may_vanish = at.point.objective.abs() <= 2.0 * at.gap()
        && !at.y.support.iter().all(|&row| at.is_linear(row));
    if may_vanish && !std::mem::replace(&mut certificate.has_hessian, true) {
        at.evaluate_hessian()?;
    }
    let curved_parts = match certificate.has_hessian {
        true => at.hessian.matrix.form(f64::abs, &at.coordinates.sizes(&at.point.x)),
        false => 0.0,
    };
    let bend = match certificate.has_hessian
        && linear_parts <= tolerance.powi(2) * at.units.objective
    {
        true => at.hessian.matrix.form(|entry| entry, &at.coordinates.doubling(&at.point.x)).abs(),
        false => curved_parts,
    };
    // The rows with no multiplier have parts too.
    let mut doubling = linear_parts + bend;
    if may_vanish && doubling <= tolerance.powi(2) * at.units.objective {
        doubling = doubling.max(change_on_doubling(at)?);
    }
    let (one, mut rounding) = (at.units.objective, at.objective_rounding());
    // At a smooth minimum, rounding the unknowns costs only their curvature. A Hessian can overstate
    // that, so where it matters it is measured.
    let curved_rounding = VALUE_ROUNDING.powi(2) * curved_parts;
    if curved_rounding > rounding + tolerance * at.point.objective.abs() {
        rounding += curved_rounding.min(at.effect_of_last_digits(&at.point.clone())?);
    }
    // On the way to 0, curvature is lost to rounding before slope is. Probes then measure it.
    if certificate.has_hessian && at.point.objective.abs() < rounding {
        certificate.flat_fall = 0.0;
    }
    // Slopes from beside a singularity do not say what the rest of the way to a bound is worth.
    let is_short_of = |&row: &usize| at.shape.is_bound(row) && at.point.values[row] != 0.0;
    defined &= !(at.is_singular() && at.y.support.iter().any(is_short_of) || hides_objective(at));
    let assessment = Assessment {
        tolerance,
        size: at.objective().abs(),
        gap: (at.gap() + unpriced_breach(at)) / one,
        decrement: if defined {
            (certificate.decrement + certificate.flat_fall) / one
        } else {
            f64::INFINITY
        },
        rounding: rounding / one,
        resolution: 0.0,
        parts: (linear_parts + curved_parts) / one,
        doubling: doubling / one,
        infeasibility: infeasibility(at, tolerance),
    };
    at.check_faults().map(|()| (assessment, certificate))
}

fn change_on_doubling(at: &mut Iterate) -> Result<f64, Halt> {
    let double = |(j, x): (usize, &f64)| (2.0 * x).clamp(at.task.lower[j], at.task.upper[j]);
    let (x, mut trial) =
        (Vec::from_iter(at.point.x.iter().enumerate().map(double)), at.point.clone());
    at.try_point(&x, &mut trial)?;
    Ok((trial.objective - at.point.objective).abs())
}

/// Whether the rows' multipliers are so large that the objective's slope is lost in the rounding of
/// theirs. Such multipliers show only that the rows are dependent, which is as true at a maximum.
fn hides_objective(at: &mut Iterate) -> bool {
    if at.y.constraint_norm(at.shape) <= 1.0 {
        return false;
    }
    let (errors, mut is_felt, mut is_seen) = (at.slope_rounding(), false, false);
    at.for_each_weighted(|at, row, y, slot| {
        at.jacobian.for_each(slot, |j, slope| {
            is_felt |= at.shape.is_term(row) && slope != 0.0;
            is_seen |= at.shape.is_term(row) && (y * slope).abs() > errors[j];
        })
    });
    is_felt && !is_seen
}

/// A barrier leaves a small multiplier on every row. Of a row's share of the force and its
/// distance, the smaller is the one that tends to 0.
fn keep_active_multipliers(at: &mut Iterate) {
    let (shape, mut y) = (at.shape, at.y.clone());
    let mut strongest = 0.0f64;
    at.for_each_weighted(|at, _, y, slot| {
        strongest = strongest.max(y.abs() * at.jacobian.slots[slot].size)
    });
    let (heaviest, extent) = (y.heaviest_term(shape), at.extent());
    y.prune(|row, y| {
        let size = at.jacobian.find(row).map_or(0.0, |slot| at.jacobian.slots[slot].size);
        let size = if shape.is_term(row) { size.max(strongest) } else { size };
        let is_near = at.point.gap(shape, row) <= (y * size / strongest).min(NEAR) * size * extent;
        shape.is_equality(row) || (y > 0.0 && (is_near || Some(row) == heaviest))
    });
    y.normalise(shape, at.point.leader);
    at.y = y;
}

/// A row that is broken but has no multiplier may have bought objective all the same. Its price is
/// unknown, so it pays that of all the others together.
fn unpriced_breach(at: &mut Iterate) -> f64 {
    let mut worst = 0.0f64;
    for row in at.shape.constraints() {
        let excess = at.shape.excess(row, at.point.values[row]);
        if excess > worst && at.y.values[row] == 0.0 {
            worst = worst.max(excess - at.rounding(row));
        }
    }
    worst * at.y.constraint_norm(at.shape)
}

/// A row holds to the tolerance in the user's units, or relative to `xᵀ∇g` if that is less than 1.
fn infeasibility(at: &mut Iterate, tolerance: f64) -> f64 {
    let mut worst = 0.0f64;
    for row in at.shape.constraints() {
        let excess = at.shape.excess(row, at.point.values[row]);
        if excess > 0.0 {
            let (mut allowed, factor) = (at.rounding(row), at.units.factor(row));
            if excess > allowed {
                let (x, mut size, mut slope) = (std::mem::take(&mut at.point.x), 0.0, 0.0);
                at.for_each_user_slope(row, |j, value| {
                    (size, slope) = (size + value * x[j], slope + value.abs())
                });
                at.point.x = x;
                // At the origin nothing has a size, and an unknown counts as the tolerance.
                let size = factor * (size.abs() + tolerance * slope).min(1.0);
                allowed += tolerance * size.min(OFFSET * at.slot(row).gross_size);
            }
            worst = worst.max(ratio(excess, allowed));
        }
    }
    worst
}
