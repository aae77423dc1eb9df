//! The direction: formulas (8) to (17) of the paper.

use super::penalised::Penalised;
use crate::iterate::Iterate;
use crate::linalg::{all_finite, axpy};
use crate::options::GradientProjectionOptions;
use crate::subproblem::ActiveSet;
use nalgebra::{DMatrix, DVector};

/// The share by which the diagonal is raised, so that duplicate rows leave the matrix regular.
const GUARD: f64 = 1e-12;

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

/// `metric` is the Cholesky factor of the norm to project in.
pub(super) fn project(
    at: &mut Iterate,
    problem: &Penalised,
    (set, active): (&[usize], &mut ActiveSet),
    metric: Option<&DMatrix<f64>>,
    options: &GradientProjectionOptions,
) -> Option<Projection> {
    let mut gradient = DVector::from_vec(problem.gradient(at));
    let mut normals = DMatrix::zeros(at.shape.unknowns, set.len());
    for (k, &row) in set.iter().enumerate() {
        normals.column_mut(k).copy_from_slice(&problem.normal(at, active, row));
    }
    if let Some(factor) = metric {
        factor.solve_lower_triangular_mut(&mut normals);
        factor.solve_lower_triangular_mut(&mut gradient);
    }
    let gaps: Vec<f64> = set.iter().map(|&row| problem.gap(at, row).powf(options.p)).collect();
    let mut b = normals.transpose() * &normals;
    for (k, gap) in gaps.iter().enumerate() {
        b[(k, k)] = (b[(k, k)] + gap) * (1.0 + GUARD) + f64::MIN_POSITIVE.sqrt();
    }
    let b = b.cholesky()?;
    let mu = -b.solve(&normals.tr_mul(&gradient));
    let projected = gradient + &normals * &mu;

    let is_term = |k: usize| at.shape.is_term(set[k]);
    let leader_mu = 1.0 - (0..set.len()).filter(|&k| is_term(k)).map(|k| mu[k]).sum::<f64>();
    let (shortfall, decrement) = ((-leader_mu).max(0.0), projected.norm_squared());
    let complementarity: f64 = mu.iter().zip(&gaps).map(|(mu, gap)| (-mu).max(mu * gap)).sum();
    let rho = decrement + complementarity + shortfall * shortfall;
    let (scale, promise) =
        (rho.powf(options.xi), rho.powf(1.0 + options.xi) / (1.0 + mu.lp_norm(1)));

    let wanted = |k: usize| {
        (if mu[k] < 0.0 { -1.0 } else { gaps[k] }) + if is_term(k) { shortfall } else { 0.0 }
    };
    let mut d =
        &normals * b.solve(&DVector::from_fn(set.len(), |k, _| scale * wanted(k) - promise));
    axpy(-scale, projected.as_slice(), d.as_mut_slice());
    if let Some(factor) = metric {
        factor.tr_solve_lower_triangular_mut(&mut d);
    }
    let (d, mu): (Vec<f64>, _) = (d.data.into(), mu.data.into());
    (rho.is_finite() && all_finite(&d)).then_some(Projection {
        d,
        mu,
        leader_mu,
        rho,
        decrement,
        promise,
    })
}
