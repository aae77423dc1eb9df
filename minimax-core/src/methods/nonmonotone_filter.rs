//! Nonmonotone filter method (Zhao and Guo 2011).

use super::options::{fraction, options, positive};
use super::{SHORTEST, violation_cap};
use crate::driver::halt::{Halt, Halted};
use crate::driver::point::{Multipliers, Point};
use crate::driver::run::Run;
use crate::linalg::max_abs;
use crate::model::layout::Shape;
use crate::parts::dense::Dense;
use crate::parts::filter::{Filter, Pair};
use crate::parts::quasi_newton::Damping;
use crate::parts::restoration::restore;
use crate::{Iteration, Step};
use std::collections::VecDeque;

options! {
    /// The parameters of [`Method::NonmonotoneFilter`](crate::Method::NonmonotoneFilter). The
    /// paper gives no values.
    NonmonotoneFilterOptions {
        /// β: the factor by which a trial must beat an entry's violation.
        beta: f64 = 0.99, "between 0 and 1" if fraction;
        /// γ: the filter's margin in the Lagrangian.
        gamma: f64 = 1e-4, "between 0 and 1" if fraction;
        /// σ: the share of the predicted decrease that an f-type step must achieve.
        sigma: f64 = 0.1, "between 0 and 1" if fraction;
        /// κ: a step is f-type if it predicts a decrease above `κ√θ`.
        kappa: f64 = 1e-4, "positive" if positive;
        /// How many iterates a trial is compared with; 1 makes the method monotone.
        memory: usize = 3, "from 1 to 100" if |memory| (1..=100).contains(&memory);
        /// The least radius with which an iteration starts.
        min_radius: f64 = 1e-4, "positive" if positive;
    }
}

/// θ, which measures violation and complementarity, and the Lagrangian ℓ, at the level `t`.
fn measure(point: &Point, shape: Shape, level: f64, y: &Multipliers) -> Pair {
    let weighted: f64 = y
        .iter()
        .map(|(row, y)| y * (point.values[row] - if shape.is_term(row) { level } else { 0.0 }))
        .sum();
    Pair {
        violation: point.squared_excess(shape, level) + weighted * weighted,
        objective: level + weighted,
    }
}

/// The same with all weight on the largest term.
fn measure_afresh(point: &Point, shape: Shape) -> Pair {
    Pair { violation: point.squared_excess(shape, point.objective), objective: point.objective }
}

pub(super) fn run(run: &mut Run, dense: &mut Dense, options: &NonmonotoneFilterOptions) -> Halted {
    let NonmonotoneFilterOptions { beta, gamma, sigma, kappa, memory, min_radius } = *options;
    let (shape, cap) = (run.model.shape, violation_cap(run));
    let (mut filter, mut radius, mut here) =
        (Filter::new(), run.extent(), measure_afresh(&run.point, shape));
    let mut recent = VecDeque::with_capacity(memory);
    dense.begin(run)?;
    'iterate: loop {
        dense.update(run)?;
        if recent.len() == memory {
            recent.pop_front();
        }
        recent.push_back(here);
        let theta = recent.iter().map(|pair| pair.violation).fold(0.0, f64::max);
        let ell = here
            .objective
            .max(recent.iter().map(|pair| pair.objective).sum::<f64>() / recent.len() as f64);

        let (trial, predicted, f_type) = loop {
            if !dense.direction_in_box(run, radius)? {
                filter.add(here);
                let least = filter.least_violation();
                restore(run, &mut radius, filter.len(), |point, radius| {
                    measure_afresh(point, shape).violation <= (beta * least).min(radius.powi(3))
                })?;
                here = measure_afresh(&run.point, shape);
                recent.clear();
                continue 'iterate;
            }
            run.try_step(1.0, &dense.sub.d, None)?;
            let (level, slack) = (run.point.objective + dense.sub.z, run.slack(&dense.sub.y));
            let trial = measure(&run.trial, shape, level, &dense.sub.y);
            let margin = gamma * trial.violation.min(trial.violation.sqrt());
            let beats = |entry: Pair| {
                trial.violation <= beta * entry.violation.max(theta)
                    || trial.objective + margin <= entry.objective.max(ell) + slack
            };
            let predicted = here.objective - level - 0.5 * dense.step_curvature();
            let f_type = predicted > kappa * here.violation.sqrt();
            let acceptable = run.trial.violation <= cap && beats(here) && filter.accepts(beats);
            if acceptable && (!f_type || ell - trial.objective + slack >= sigma * predicted) {
                break (trial, predicted, f_type);
            }
            radius = 0.5 * max_abs(&dense.sub.d).min(radius);
            if radius < SHORTEST {
                return Err(Halt::Stalled);
            }
        };

        let (used, gained) = (radius, here.objective - trial.objective);
        if !f_type {
            filter.add(here);
        }
        if !f_type || gained >= 0.5 * predicted {
            radius = radius.max(2.0 * max_abs(&dense.sub.d));
        }
        radius = radius.max(min_radius);
        here = trial;
        let reason = if !f_type {
            Step::Filter
        } else if gained < 0.0 {
            Step::Nonmonotone
        } else {
            Step::Decrease
        };
        let merit = Some(trial.objective / run.model.units.objective);
        let step = Iteration {
            radius: Some(used),
            filter_size: Some(filter.len()),
            merit,
            ..Iteration::new(reason)
        };
        dense.accept(run, step, Damping::Powell)?;
    }
}
