//! Active-set SQP with a nonmonotone arc search (Hu and Hu).

use super::options::{below_half, options, positive, shrinking};
use super::{FEASIBLE, SHORTEST, next_penalty};
use crate::driver::halt::{Halt, Halted};
use crate::driver::run::Run;
use crate::linalg::norm;
use crate::parts::dense::Dense;
use crate::parts::quasi_newton::Damping;
use crate::parts::subproblem::Reach;
use crate::parts::working_set::WorkingSet;
use crate::{Iteration, Step};
use std::collections::VecDeque;

options! {
    /// The parameters of [`Method::NonmonotoneSqp`](crate::Method::NonmonotoneSqp). The defaults
    /// of ε, α and β are the paper's.
    NonmonotoneSqpOptions {
        /// ε: how near to active a row must be to enter the working set.
        epsilon: f64 = 2.1, "positive" if positive;
        /// α: the share of `dᵀHd` by which a step must beat the remembered values.
        alpha: f64 = 0.45, "between 0 and 0.5" if below_half;
        /// β: the factor by which the search shortens the step.
        beta: f64 = 0.6, "above 0 and at most 0.99" if shrinking;
        /// δ: the least curvature that the Pantoja-Mayne update takes as it is.
        delta: f64 = 0.01, "positive" if positive;
        /// ξ: the most curvature that the update adds in every direction.
        xi: f64 = 0.01, "positive" if positive;
        /// How many iterates the search remembers; 1 makes it monotone.
        memory: usize = 3, "from 1 to 100" if |memory| (1..=100).contains(&memory);
        /// Whether to solve the linear system that defeats the Maratos effect.
        correction: bool = true;
    }
}

pub(super) fn run(run: &mut Run, dense: &mut Dense, options: &NonmonotoneSqpOptions) -> Halted {
    let NonmonotoneSqpOptions { epsilon, alpha, beta, delta, xi, memory, .. } = *options;
    let (mut working_set, mut recent, mut penalty) =
        (WorkingSet::new(run), VecDeque::with_capacity(memory), 0.0);
    let mut correction = vec![0.0; run.point.x.len()];
    dense.begin(run)?;
    loop {
        dense.update(run)?;
        working_set.select(run, epsilon, 1e-3, &mut dense.basis, &mut dense.normal);
        dense.direction(run, Reach::Free, Some(&working_set.rows))?;
        let (violation, relaxation) = (run.point.violation, dense.sub.relaxation);
        if relaxation > FEASIBLE && violation - relaxation < 1e-5 * violation {
            return Err(Halt::Stalled);
        }

        let length = norm(&dense.sub.d);
        run.try_step(1.0, &dense.sub.d, None)?;
        let corrected = options.correction && dense.sub.correct_active_rows(run, &mut correction);

        let curvature = dense.step_curvature();
        penalty = next_penalty(penalty, run, dense, dense.sub.z + curvature);
        if recent.len() == memory {
            recent.pop_front();
        }
        recent.push_back((run.point.objective, violation));
        let worst = recent
            .iter()
            .map(|(objective, v)| objective + penalty * v)
            .fold(f64::NEG_INFINITY, f64::max);

        let (mut t, slack) = (1.0, run.slack(&dense.sub.y));
        if corrected {
            run.try_step(t, &dense.sub.d, Some(&correction))?;
        }
        while run.trial.merit(penalty) > worst - alpha * t * curvature + slack {
            working_set.note_refusal(run);
            t *= beta;
            if t * length.max(1.0) < SHORTEST {
                return Err(Halt::Stalled);
            }
            run.try_step(t, &dense.sub.d, corrected.then_some(&correction))?;
        }

        let merit = run.trial.merit(penalty);
        let reason = if merit <= run.point.merit(penalty) + slack {
            Step::Decrease
        } else {
            Step::Nonmonotone
        };
        let merit = Some(merit / run.model.units.objective);
        let step = Iteration { length: Some(t), corrected, merit, ..Iteration::new(reason) };
        dense.accept(run, step, Damping::PantojaMayne { delta, kappa: xi.min(length * length) })?;
    }
}
