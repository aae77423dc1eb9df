//! Filter SQP with an active set (Luo and Wang 2014).

use super::options::{below_half, fraction, options, positive};
use super::{FEASIBLE, SHORTEST, violation_cap};
use crate::driver::halt::{Halt, Halted};
use crate::driver::point::Point;
use crate::driver::run::Run;
use crate::linalg::norm;
use crate::parts::dense::Dense;
use crate::parts::filter::{Filter, Pair};
use crate::parts::quasi_newton::Damping;
use crate::parts::restoration::restore;
use crate::parts::subproblem::Reach;
use crate::parts::working_set::WorkingSet;
use crate::{Iteration, Step};

options! {
    /// The parameters of [`Method::FilterSqp`](crate::Method::FilterSqp), by default the paper's.
    FilterSqpOptions {
        /// ε₀: how near to active a row must be to enter the working set.
        epsilon: f64 = 0.5, "positive" if positive;
        /// α: the share of the predicted decrease that a descent step must achieve.
        alpha: f64 = 0.25, "between 0 and 0.5" if below_half;
        /// γ: the filter's margin.
        gamma: f64 = 0.1, "between 0 and 1" if fraction;
        /// τ: the correction aims `‖d‖^τ` inside each inequality.
        tau: f64 = 2.25, "between 2 and 3" if |tau| tau > 2.0 && tau < 3.0;
        /// Whether to solve the second QP, which defeats the Maratos effect.
        correction: bool = true;
    }
}

pub(super) fn run(run: &mut Run, dense: &mut Dense, options: &FilterSqpOptions) -> Halted {
    let FilterSqpOptions { epsilon, alpha, gamma, tau, .. } = *options;
    let (mut filter, mut working_set, cap) =
        (Filter::new(), WorkingSet::new(run), violation_cap(run));
    let mut correction = vec![0.0; run.point.x.len()];
    let beats = |point: &Point, entry: Pair| {
        point.violation <= (1.0 - gamma) * entry.violation
            || point.objective <= entry.objective - gamma * entry.violation
    };
    dense.begin(run)?;
    loop {
        dense.update(run)?;
        working_set.select(run, epsilon, 1e-3, &mut dense.basis, &mut dense.normal);
        dense.direction(run, Reach::Free, Some(&working_set.rows))?;

        let length = norm(&dense.sub.d);
        run.try_step(1.0, &dense.sub.d, None)?;
        let margin = length.powf(tau).min(0.01 * length);
        let corrected =
            options.correction && dense.sub.correct(run, margin, false, &mut correction)?;

        let here = Pair { violation: run.point.violation, objective: run.point.objective };
        let (v, z, feasible) = (here.violation, dense.sub.z, here.violation <= FEASIBLE);
        let descends = -z > 0.0 && -z >= v * v && -z >= 0.5 * dense.step_curvature();
        let mut slack = run.slack(&dense.sub.y);
        if feasible {
            slack += v * dense.sub.y.constraint_norm(run.model.shape);
        }
        let mut t = 1.0;
        let accepted = loop {
            if corrected || t < 1.0 {
                run.try_step(t, &dense.sub.d, corrected.then_some(&correction))?;
            }
            let trial = &run.trial;
            if trial.violation <= cap && filter.accepts(|entry| beats(trial, entry)) {
                if (descends || feasible)
                    && trial.objective <= here.objective + alpha * t * z + slack
                {
                    break Some(Step::Decrease);
                }
                let improves = trial.violation <= (1.0 - gamma * t) * v
                    || trial.objective <= here.objective - gamma * v;
                if !feasible && (!descends || -t * z < v * v) && improves {
                    break Some(Step::Filter);
                }
            }
            working_set.note_refusal(run);
            t *= 0.5;
            if t * length.max(1.0) < 1e-4 && v > 1e-9 {
                break None;
            }
            if t * length.max(1.0) < SHORTEST {
                return Err(Halt::Stalled);
            }
        };

        if accepted != Some(Step::Decrease) {
            filter.add(here);
        }
        let Some(accepted) = accepted else {
            let restored = |point: &Point, _| {
                point.violation <= 0.9 * v && filter.accepts(|entry| beats(point, entry))
            };
            restore(run, &mut 1.0, filter.len(), restored)?;
            continue;
        };
        let step = Iteration {
            length: Some(t),
            corrected,
            filter_size: Some(filter.len()),
            ..Iteration::new(accepted)
        };
        dense.accept(run, step, Damping::Powell)?;
    }
}
