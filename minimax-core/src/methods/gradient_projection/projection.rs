//! The direction: formulas (8) to (17) of the paper.

use super::penalised::Penalised;
use crate::iterate::Iterate;
use crate::linalg::{all_finite, axpy, cholesky, dot, solve_lower, solve_lower_transposed};
use crate::options::GradientProjectionOptions;
use crate::subproblem::ActiveSet;
use nalgebra::{DMatrix, DVector};

/// The share by which the diagonal is raised, so that duplicate rows leave the matrix regular.
const GUARD: f64 = 1e-12;
/// The clock is read after each so many columns of a product.
const STRIPE: usize = 256;

#[derive(Default)]
pub(super) struct Projection {
    pub d: Vec<f64>,
    /// The multipliers μ of the working set.
    pub mu: Vec<f64>,
    pub leader_mu: f64,
    /// The identification function ρ, which is 0 exactly at a stationary point, and the part of it
    /// that is the squared projected gradient.
    pub rho: f64,
    pub decrement: f64,
    /// The decrease ϱ that the direction promises.
    pub promise: f64,
}

/// `metric` is the Cholesky factor of the norm to project in. There is no projection if the time runs out.
pub(super) fn project(
    at: &mut Iterate,
    problem: &Penalised,
    (set, active): (&[usize], &mut ActiveSet),
    metric: Option<&[f64]>,
    options: &GradientProjectionOptions,
) -> Option<Projection> {
    let (n, count, deadline) = (at.shape.unknowns, set.len(), at.task.deadline);
    let in_metric = |mut vector: Vec<f64>| {
        metric.inspect(|factor| solve_lower(factor, n, &mut vector));
        (!deadline.has_passed_at(n)).then(|| DVector::from_vec(vector))
    };
    let (gradient, mut normals) = (in_metric(problem.gradient(at))?, DMatrix::zeros(n, count));
    for (k, &row) in set.iter().enumerate() {
        normals.set_column(k, &in_metric(problem.normal(at, active, row))?);
    }
    let gaps: Vec<f64> = set.iter().map(|&row| problem.gap(at, row).powf(options.p)).collect();
    let (mut b, transposed) = (DMatrix::zeros(count, count), normals.transpose());
    for first in (0..count).step_by(STRIPE).take_while(|_| !deadline.has_passed_at(n)) {
        let width = STRIPE.min(count - first);
        b.columns_mut(first, width).gemm(1.0, &transposed, &normals.columns(first, width), 0.0);
    }
    for (k, gap) in gaps.iter().enumerate() {
        b[(k, k)] = (b[(k, k)] + gap) * (1.0 + GUARD) + f64::MIN_POSITIVE.sqrt();
    }
    cholesky(b.as_mut_slice(), count, |_, _| !deadline.has_passed_at(n)).then_some(())?;
    let solve = |mut right: DVector<f64>| {
        solve_lower(b.as_slice(), count, right.as_mut_slice());
        solve_lower_transposed(b.as_slice(), count, right.as_mut_slice());
        right
    };
    let mu = -solve(&transposed * &gradient);
    let projected = gradient + &normals * &mu;

    let is_term = |k: usize| at.shape.is_term(set[k]);
    let one_sided = || (0..count).filter(|&k| !problem.is_held(set[k]));
    let leader_mu = 1.0 - (0..count).filter(|&k| is_term(k)).map(|k| mu[k]).sum::<f64>();
    let (shortfall, decrement) = ((-leader_mu).max(0.0), projected.norm_squared());
    let complementarity: f64 = one_sided().map(|k| (-mu[k]).max(mu[k] * gaps[k])).sum();
    let rho = decrement + complementarity + shortfall * shortfall;
    let total: f64 = one_sided().map(|k| mu[k].abs()).sum();
    let (scale, promise) = (rho.powf(options.xi), rho.powf(1.0 + options.xi) / (1.0 + total));

    let mut wanted = DVector::zeros(count);
    for k in one_sided() {
        let change =
            (if mu[k] < 0.0 { -1.0 } else { gaps[k] }) + if is_term(k) { shortfall } else { 0.0 };
        wanted[k] = scale * change - promise;
    }
    let mut d: Vec<f64> = (&normals * solve(wanted)).data.into();
    axpy(-scale, projected.as_slice(), &mut d);
    // The guard lets a linear equality drift, which one refinement undoes.
    if one_sided().count() < count {
        let drift = |k: usize, _| {
            if problem.is_held(set[k]) { dot(normals.column(k).as_slice(), &d) } else { 0.0 }
        };
        let mend = &normals * solve(DVector::from_fn(count, drift));
        axpy(-1.0, mend.as_slice(), &mut d);
    }
    metric.inspect(|factor| solve_lower_transposed(factor, n, &mut d));
    let mu = mu.data.into();
    (rho.is_finite() && all_finite(&d)).then_some(Projection {
        d,
        mu,
        leader_mu,
        rho,
        decrement,
        promise,
    })
}
