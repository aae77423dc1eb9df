//! Looking around a stationary point for a lower one.
//!
//! First-order conditions also hold on saddles, maxima and plateaus. Where the curvature along the
//! active rows is not clearly positive, nearby points are tried until one is truly better.

use super::halt::Halt;
use super::run::Run;
use crate::linalg::{Basis, axpy, cholesky, dot, max_abs, norm};
use crate::parts::dense::Dense;
use crate::random::Random;
use nalgebra::DMatrix;

/// Curvature below this share of the largest is not clearly positive.
const FLAT: f64 = 1e-7;

/// Leaves a better point in `run.trial`, if one is found. `run.model.hessian` must be current.
/// With `thorough`, every direction is suspect.
pub(crate) fn find_lower_point(
    run: &mut Run,
    dense: &mut Dense,
    thorough: bool,
    random: &mut Random,
) -> Result<bool, Halt> {
    span_firm_rows(run, &mut dense.basis, &mut dense.normal, thorough);
    let (suspects, least) = suspect_directions(run, &dense.basis, thorough);
    if suspects.is_empty() {
        return Ok(false);
    }
    let mut lengths = vec![1.0, 1.0 / 16.0, 1.0 / 256.0];
    if thorough || least < 0.0 {
        lengths = (0..14).map(|k| 0.25f64.powi(k)).collect();
    }
    if thorough || run.is_on_plateau() {
        lengths.extend((1..=40).map(|k| 2f64.powi(k)));
    }
    let mut probe = Probe::new(run);
    let n = run.point.x.len();
    let mixtures = if suspects.len() == 1 {
        0
    } else if thorough || least < 0.0 {
        8
    } else {
        4
    };
    for k in 0..suspects.len().min(3) + mixtures {
        let mixed = k >= suspects.len().min(3);
        let mut direction = if mixed { vec![0.0; n] } else { suspects[k].clone() };
        for suspect in suspects.iter().filter(|_| mixed) {
            axpy(random.signed(), suspect, &mut direction);
        }
        if thorough && k + 1 == suspects.len().min(3) + mixtures.max(1) {
            run.model.combine(&run.y, &mut direction);
        }
        let size = max_abs(&direction);
        for &length in lengths.iter().filter(|_| size > 0.0) {
            for sign in [1.0, -1.0] {
                if probe.is_lower(
                    run,
                    dense,
                    &direction,
                    sign * length * run.extent() / size,
                    mixed,
                )? {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

/// Spans the normals of the rows and bounds that a multiplier holds in place.
fn span_firm_rows(run: &mut Run, basis: &mut Basis, normal: &mut [f64], thorough: bool) {
    let (shape, model) = (run.model.shape, &mut run.model);
    let strongest = run.y.iter().map(|(row, y)| y.abs() * model.slot(row).size).fold(0.0, f64::max);
    // A multiplier that is small beside the curvature holds its row over no distance to speak of.
    let strongest =
        strongest.max(max_abs(&model.hessian.dense).min(run.verdict.objective_scale.max(1.0)));
    let terms = run.y.iter().filter(|&(row, _)| shape.is_term(row));
    let leader = terms.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(run.point.leader, |term| term.0);
    basis.clear();
    for j in 0..shape.unknowns {
        if model.is_fixed(j)
            || (!thorough && run.check.bound_multipliers[j].abs() > 1e-6 * strongest)
        {
            normal.fill(0.0);
            normal[j] = 1.0;
            basis.extend(normal, 1e-8);
        }
    }
    let firm =
        run.y.iter().filter(|&(row, _)| !thorough && row != leader && !shape.is_equality(row));
    for (row, y) in
        (shape.first_equality()..shape.rows()).map(|row| (row, f64::INFINITY)).chain(firm)
    {
        normal.copy_from_slice(model.gradient(row));
        let mut size = norm(normal);
        if shape.is_term(row) {
            axpy(-1.0, model.gradient(leader), normal);
            size += norm(model.gradient(leader));
        }
        if y * size > 1e-6 * strongest {
            basis.extend(normal, 1e-9 * size);
        }
    }
}

/// The free directions whose curvature is not clearly positive, least first, and the least
/// curvature if it is clearly negative (or else 0).
fn suspect_directions(run: &Run, basis: &Basis, thorough: bool) -> (Vec<Vec<f64>>, f64) {
    let (n, hessian) = (run.point.x.len(), &run.model.hessian.dense);
    let free: Vec<&[f64]> = basis.null_space().chunks_exact(n).collect();
    let (count, noise) = (free.len(), FLAT * max_abs(hessian));
    let flat = noise.max(run.doubtful_curvature());
    let (mut reduced, mut image) = (DMatrix::zeros(count, count), vec![0.0; n]);
    for i in 0..count {
        image
            .iter_mut()
            .zip(hessian.chunks_exact(n))
            .for_each(|(image, row)| *image = dot(row, free[i]));
        for j in 0..=i {
            reduced[(i, j)] = dot(&image, free[j]);
            reduced[(j, i)] = reduced[(i, j)];
        }
    }
    let mut shifted = reduced.clone();
    (0..count).for_each(|i| shifted[(i, i)] -= flat);
    if count == 0 || (!thorough && cholesky(shifted.as_mut_slice(), count, |_, _| true)) {
        return (Vec::new(), 0.0);
    }
    let identity = || (DMatrix::identity(count, count), vec![0.0; count]);
    let eigen = reduced.try_symmetric_eigen(f64::EPSILON, 100 * count + 100);
    let (vectors, values) =
        eigen.map_or_else(identity, |eigen| (eigen.eigenvectors, eigen.eigenvalues.data.into()));
    let mut order: Vec<usize> = (0..count).filter(|&k| thorough || values[k] <= flat).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let least = order.first().map(|&k| values[k]).filter(|&value| value < -noise).unwrap_or(0.0);
    let expand = |&k: &usize| {
        let mut direction = vec![0.0; n];
        free.iter()
            .enumerate()
            .for_each(|(i, vector)| axpy(vectors[(i, k)], vector, &mut direction));
        direction
    };
    (order.iter().map(expand).collect(), least)
}

/// Tries points near the present one.
struct Probe {
    lagrangian: f64,
    /// The least fall of the objective that counts.
    threshold: f64,
    step: Vec<f64>,
}

impl Probe {
    fn new(run: &mut Run) -> Self {
        let lagrangian = run.y.iter().map(|(row, y)| y * run.point.values[row]).sum();
        let threshold = run.least_fall();
        Self { lagrangian, threshold, step: vec![0.0; run.point.x.len()] }
    }

    /// With `reflect`, an unknown that would leave its bounds goes the other way.
    fn is_lower(
        &mut self,
        run: &mut Run,
        dense: &mut Dense,
        direction: &[f64],
        length: f64,
        reflect: bool,
    ) -> Result<bool, Halt> {
        for (j, step) in self.step.iter_mut().enumerate() {
            let (x, lower, upper) = (run.point.x[j], run.model.lower[j], run.model.upper[j]);
            *step = length * direction[j];
            if reflect && !(lower..=upper).contains(&(x + *step)) {
                *step = -*step;
            }
            *step = step.clamp(lower - x, upper - x);
        }
        run.try_step(1.0, &self.step, None)?;
        // The Lagrangian foretells the objective once the point is back on its rows.
        let lagrangian: f64 = run.y.iter().map(|(row, y)| y * run.trial.values[row]).sum();
        if !(run.trial.is_finite() && lagrangian < self.lagrangian - 0.5 * self.threshold) {
            return Ok(false);
        }
        let (reach, shape) = (max_abs(&self.step), run.model.shape);
        let steepness = run.model.steepness(&run.y) + max_abs(&run.model.hessian.dense) * reach;
        let penalty = 2.0 * run.y.constraint_norm(shape) + 10.0 * steepness;
        let mut previous = f64::INFINITY;
        for _ in 0..10 {
            let merit = run.trial.merit(penalty);
            let feasible = run.trial.violation <= run.point.violation + 1e-9 * reach.min(1.0);
            if feasible && merit < run.point.objective - self.threshold {
                return Ok(true);
            }
            if merit >= previous
                || !dense.pull_back(run, &mut self.step, (1e-3 * steepness / reach).max(1e-12))?
            {
                break;
            }
            previous = merit;
            run.try_step(1.0, &self.step, None)?;
        }
        Ok(false)
    }
}
