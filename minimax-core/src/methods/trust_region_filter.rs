//! Trust-region filter method (Li, Hou and Su 2017).

use super::options::{fraction, options, positive};
use super::{SHORTEST, violation_cap};
use crate::driver::halt::{Halt, Halted};
use crate::driver::run::Run;
use crate::linalg::max_abs;
use crate::parts::dense::Dense;
use crate::parts::filter::{Filter, Pair};
use crate::parts::quasi_newton::Damping;
use crate::parts::restoration::restore;
use crate::{Iteration, Step};

options! {
    /// The parameters of [`Method::TrustRegionFilter`](crate::Method::TrustRegionFilter). The
    /// paper gives no values.
    TrustRegionFilterOptions {
        /// β: the factor by which a trial must beat an entry's violation.
        beta: f64 = 0.99, "between 0 and 1" if fraction;
        /// γ: the filter's margin in the objective.
        gamma: f64 = 1e-4, "between 0 and 1" if fraction;
        /// η: the ratio of actual to predicted decrease above which a step is good.
        eta: f64 = 0.25, "between 0 and 1" if fraction;
        /// η₂: the share of the filter's least violation that restoration must reach.
        eta2: f64 = 0.5, "between 0 and 1" if fraction;
        /// α₁: restoration must also reach this times the squared radius.
        alpha1: f64 = 0.5, "positive" if positive;
        /// The least radius with which an iteration starts.
        min_radius: f64 = 1e-4, "positive" if positive;
    }
}

pub(super) fn run(run: &mut Run, dense: &mut Dense, options: &TrustRegionFilterOptions) -> Halted {
    let TrustRegionFilterOptions { beta, gamma, eta, eta2, alpha1, min_radius } = *options;
    let (shape, cap) = (run.model.shape, violation_cap(run));
    let (mut filter, mut radius, mut level) = (Filter::new(), run.extent(), run.point.objective);
    dense.begin(run)?;
    'iterate: loop {
        dense.update(run)?;
        let here = Pair {
            violation: run.point.squared_excess(shape, level).sqrt(),
            objective: run.point.objective,
        };
        let (reason, predicted) = loop {
            if !dense.direction_in_box(run, radius)? {
                filter.add(here);
                let least = filter.least_violation();
                restore(run, &mut radius, filter.len(), |point, radius| {
                    point.squared_excess(shape, point.objective).sqrt()
                        <= eta2 * least.min(alpha1 * radius * radius)
                })?;
                level = run.point.objective;
                continue 'iterate;
            }
            run.try_step(1.0, &dense.sub.d, None)?;
            let slack = run.slack(&dense.sub.y);
            let (predicted, gained) =
                (-dense.sub.z - 0.5 * dense.step_curvature(), here.objective - run.trial.objective);
            let theta = run.trial.squared_excess(shape, here.objective + dense.sub.z).sqrt();
            let beats = |entry: Pair| {
                theta <= beta * entry.violation
                    || run.trial.objective <= entry.objective - gamma * theta + slack
            };
            if run.trial.violation <= cap
                && filter.accepts(beats)
                && (here.violation == 0.0 || beats(here))
            {
                if predicted > 0.0 && gained + slack > eta * predicted {
                    break (Step::Decrease, predicted);
                }
                if here.violation > 0.0 || gained + slack >= 0.0 {
                    break (Step::Filter, predicted);
                }
            }
            radius = 0.5 * max_abs(&dense.sub.d).min(radius);
            if radius < SHORTEST {
                return Err(Halt::Stalled);
            }
        };

        let (used, length) = (radius, max_abs(&dense.sub.d));
        if reason == Step::Decrease {
            radius = radius.max(2.0 * length);
        } else {
            filter.add(here);
            if predicted > run.point.violation.powi(2) {
                radius = 0.5 * length;
            }
        }
        radius = radius.max(min_radius);
        level = here.objective + dense.sub.z;
        let step = Iteration {
            radius: Some(used),
            filter_size: Some(filter.len()),
            ..Iteration::new(reason)
        };
        dense.accept(run, step, Damping::Powell)?;
    }
}
