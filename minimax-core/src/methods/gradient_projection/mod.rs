//! Generalised gradient projection (Ma, Zhang and Liu 2017).

mod finish;
mod view;

use super::Hessian;
use super::options::{fraction, options, positive, shrinking};
use crate::driver::halt::{Halt, Halted};
use crate::driver::run::Run;
use crate::linalg::{axpy, max_abs};
use crate::parts::dense::Dense;
use crate::parts::linear_program::meet_linear_rows;
use crate::parts::quasi_newton::Damping;
use crate::{Iteration, Step};
use nalgebra::{DMatrix, DVector};
use view::{Limit, View};

options! {
    /// The parameters of [`Method::GradientProjection`](crate::Method::GradientProjection). The
    /// default numbers are the paper's.
    GradientProjectionOptions {
        /// α: the share of ϱ by which a step must lower the objective.
        alpha: f64 = 0.4, "between 0 and 1" if fraction;
        /// β: the factor by which the search shortens the step.
        beta: f64 = 0.4, "above 0 and at most 0.99" if shrinking;
        /// ε: the widest gap at which a row is in the working set.
        epsilon: f64 = 7.0, "positive" if positive;
        /// p: the power of the gaps on the projection's diagonal.
        p: f64 = 1.0, "positive" if positive;
        /// ξ: the power of the identification function that scales the direction.
        xi: f64 = 0.2, "positive" if positive;
        /// Whether to project in the norm of the Hessian. The paper does not.
        metric: bool = true;
        /// Whether to end with Newton steps. Without them the method seldom meets a tight tolerance.
        newton_finish: bool = true;
    }
}

/// The direction and the quantities that come with it.
struct Projection {
    d: Vec<f64>,
    /// The multipliers μ of the working set.
    mu: Vec<f64>,
    leader_mu: f64,
    /// The identification function ρ, which is 0 exactly at a stationary point.
    rho: f64,
    /// The decrease ϱ that the direction promises.
    promise: f64,
}

pub(super) fn run(run: &mut Run, dense: &mut Dense, options: &GradientProjectionOptions) -> Halted {
    dense.reset(run);
    if !run.y.support.is_empty() && options.newton_finish {
        finish::from_multipliers(run, dense)?;
    }
    if View::is_outside(run)
        && let Some(plan) = meet_linear_rows(run)?
    {
        run.try_step(1.0, &plan.step, None)?;
        if run.trial.violation < run.point.violation {
            run.accept(Iteration::new(Step::Restoration))?;
        }
    }
    if View::is_outside(run) {
        descend(run, dense, options, View::entering(run))?;
    }
    descend(run, dense, options, View::inside(run))?;
    Err(Halt::Stalled)
}

/// Returns only when the view of an infeasible start has reached the feasible set.
fn descend(
    run: &mut Run,
    dense: &mut Dense,
    options: &GradientProjectionOptions,
    mut view: View,
) -> Result<(), Halt> {
    let GradientProjectionOptions { alpha, beta, epsilon, .. } = *options;
    let (mut threshold, mut trigger, mut kept) = (epsilon, 1e-5, Vec::new());
    for iteration in 1.. {
        if view.is_entering && !View::is_outside(run) {
            break;
        }
        let set = view.working_set(run, threshold, &kept, &mut dense.basis);
        let metric = if options.metric && !view.is_entering { metric(run, dense)? } else { None };
        let step = project(run, &view, &set, metric.as_ref(), options).ok_or(Halt::Stalled)?;
        threshold = epsilon.min(step.rho.sqrt());
        kept = set
            .iter()
            .zip(&step.mu)
            .filter(|(_, mu)| **mu > 0.0)
            .map(|(limit, _)| *limit)
            .collect();

        if !view.is_entering {
            view.multipliers(run, &set, &step.mu, step.leader_mu);
            run.test(None, Some(&dense.h))?;
            if options.newton_finish && (step.rho < trigger || iteration % 25 == 0) {
                finish::from_working_set(run, dense, &view, &set, &step.mu)?;
                trigger = trigger.min(step.rho / 100.0).max(1e-300);
            }
            if view.adjust_penalty(run, &set, &step.mu, step.rho)? {
                continue;
            }
        }

        let (objective, slack) =
            (view.objective(&run.point), f64::EPSILON * run.point.objective.abs());
        let passes = |run: &mut Run, t: f64, kept: &mut Vec<Limit>| -> Result<Option<f64>, Halt> {
            let reached = view.try_step(run, t, &step.d, kept)?;
            Ok(reached.filter(|&reached| reached <= objective - alpha * t * step.promise + slack))
        };
        let mut t = 1.0;
        let mut reached = loop {
            match passes(run, t, &mut kept)? {
                Some(reached) => break reached,
                None if t * max_abs(&step.d).max(1.0) > 1e-18 => t *= beta,
                None if view.is_entering || !options.newton_finish => return Err(Halt::Stalled),
                None => {
                    return finish::from_working_set(run, dense, &view, &set, &step.mu)
                        .and(Err(Halt::Stalled));
                }
            }
        };
        // The factor ρ^ξ makes the full step short near an answer, so longer ones are tried.
        for _ in 0..if t == 1.0 { 30 } else { 0 } {
            match passes(run, t / beta, &mut kept)? {
                Some(further) if further < reached && !(view.is_entering && reached < 0.0) => {
                    (t, reached) = (t / beta, further)
                }
                _ => {
                    run.try_step(t, &step.d, None)?;
                    break;
                }
            }
        }

        let reason = if view.is_entering { Step::Restoration } else { Step::Decrease };
        let merit = (!view.is_entering).then_some(reached / run.model.units.objective);
        let record = Iteration {
            length: Some(t),
            working_set: Some(set.len() + 1),
            merit,
            ..Iteration::new(reason)
        };
        if view.is_entering {
            run.accept(record)?
        } else {
            dense.take_step(run, record, Damping::Powell)?
        }
    }
    Ok(())
}

/// The Cholesky factor of the Hessian model.
fn metric(run: &mut Run, dense: &mut Dense) -> Result<Option<DMatrix<f64>>, Halt> {
    if dense.kind == Hessian::Bfgs {
        dense.update_bfgs(run);
    } else {
        run.test_exactly()?;
        let h = &mut dense.h.dense;
        h.copy_from_slice(&run.model.hessian.dense);
        let floor = 1e-4 * max_abs(h).max(run.model.steepness(&run.y).max(1e-8) / run.extent());
        if !dense.convexifier.lift(h, floor) {
            dense.convexifier.flip(h, floor);
        }
    }
    let n = run.point.x.len();
    Ok(DMatrix::from_column_slice(n, n, &dense.h.dense).cholesky().map(|factor| factor.unpack()))
}

/// Formulas (8) to (17) of the paper.
fn project(
    run: &mut Run,
    view: &View,
    set: &[Limit],
    metric: Option<&DMatrix<f64>>,
    options: &GradientProjectionOptions,
) -> Option<Projection> {
    let (n, leader) = (run.point.x.len(), view.leader(&run.point));
    let mut gradient = DVector::from_vec(view.objective_gradient(run, leader));
    let mut normals = DMatrix::zeros(n, set.len());
    for (k, &limit) in set.iter().enumerate() {
        normals.column_mut(k).copy_from_slice(&view.normal(run, limit, leader));
    }
    if let Some(factor) = metric {
        factor.solve_lower_triangular_mut(&mut normals);
        factor.solve_lower_triangular_mut(&mut gradient);
    }
    let gaps: Vec<f64> = set.iter().map(|&limit| view.gap(run, limit).powf(options.p)).collect();
    let mut b = normals.transpose() * &normals;
    for (k, gap) in gaps.iter().enumerate() {
        b[(k, k)] = (b[(k, k)] + gap) * (1.0 + 1e-12) + 1e-100;
    }
    let b = b.cholesky()?;
    let mu = -b.solve(&normals.tr_mul(&gradient));
    let projected = gradient + &normals * &mu;

    let is_term = |k: usize| view.is_term(set[k]);
    let leader_mu = 1.0 - (0..set.len()).filter(|&k| is_term(k)).map(|k| mu[k]).sum::<f64>();
    let shortfall = (-leader_mu).max(0.0);
    let complementarity: f64 = mu.iter().zip(&gaps).map(|(mu, gap)| (-mu).max(mu * gap)).sum();
    let rho = projected.norm_squared() + complementarity + shortfall * shortfall;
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
    (0..n).filter(|&j| run.model.is_fixed(j)).for_each(|j| d[j] = 0.0);
    (rho.is_finite() && d.iter().all(|d| d.is_finite())).then(|| Projection {
        d: d.data.into(),
        mu: mu.data.into(),
        leader_mu,
        rho,
        promise,
    })
}
