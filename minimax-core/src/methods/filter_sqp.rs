//! Filter SQP with an active set (Luo and Wang 2014).

use super::Algorithm;
use crate::globalization::{
    FEASIBLE, Filter, Forecast, NEARLY_FEASIBLE, Pair, SHORTEST, SearchDirection, WorkingSet,
    slack, violation_cap,
};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::norm;
use crate::options::{FilterSqpOptions, Hessian};
use crate::subproblem::Damping;

/// From an infeasible point, a search that gets this short gives way to restoration.
const SHORTEST_INFEASIBLE: f64 = 1e-4;

pub(super) struct FilterSqp {
    options: FilterSqpOptions,
    direction: SearchDirection,
    working_set: WorkingSet,
    filter: Filter,
    cap: f64,
    correction: Vec<f64>,
}

impl FilterSqp {
    pub fn new(at: &Iterate, hessian: Hessian, options: FilterSqpOptions) -> Self {
        let (direction, working_set) =
            (SearchDirection::new(at, hessian), WorkingSet::new(at, options.widen));
        let correction = vec![0.0; at.shape.unknowns];
        Self { options, direction, working_set, filter: Filter::new(), cap: 0.0, correction }
    }
}

impl Algorithm for FilterSqp {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.filter.clear();
        self.cap = violation_cap(at);
        self.resume(at)
    }

    fn resume(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.direction.restart(at)
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        self.working_set.plan(at, self.options.epsilon, &mut self.direction)
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let FilterSqpOptions { alpha, gamma, tau, .. } = self.options;
        let Self { direction, filter, correction, .. } = self;
        let (z, length) = (direction.qp.z, norm(&direction.qp.d));
        let here = Pair { violation: at.point.violation, objective: at.point.objective };
        let (v, feasible) = (here.violation, at.net_violation() <= FEASIBLE);
        let descends = -z > 0.0 && -z >= v * v && -z >= 0.5 * direction.curvature();
        let qp = &mut direction.qp;
        let slack = slack(at) + if feasible { v * qp.y.constraint_norm(at.shape) } else { 0.0 };

        at.try_step(1.0, &qp.d, None, trial)?;
        // Where the Hessian is flat, a long step gains little, and the paper's margin would cost more.
        let affordable = alpha * z.abs() / qp.y.constraint_norm(at.shape).max(f64::MIN_POSITIVE);
        let margin = length.powf(tau).min(0.01 * length).min(affordable);
        let corrected =
            self.options.correction && qp.correct(at, trial, (margin, false), correction)?;

        let mut t = 1.0;
        let reason = loop {
            if corrected || t < 1.0 {
                at.try_step(t, &qp.d, corrected.then_some(correction), trial)?;
            }
            let beats = |entry: Pair| {
                trial.violation <= (1.0 - gamma) * entry.violation
                    || trial.objective <= entry.objective - gamma * entry.violation
            };
            if trial.violation <= self.cap && filter.accepts(beats) {
                if (descends || feasible)
                    && trial.objective <= here.objective + alpha * t * z + slack
                {
                    break Step::Decrease;
                }
                let improves = trial.violation <= (1.0 - gamma * t) * v
                    || trial.objective <= here.objective - gamma * v;
                if !feasible && (!descends || -t * z < v * v) && improves {
                    filter.add(here);
                    break Step::Filter;
                }
            }
            self.working_set.note_refusal(trial);
            t *= 0.5;
            if t * length.max(1.0) < SHORTEST_INFEASIBLE && at.net_violation() > NEARLY_FEASIBLE {
                filter.add(here);
                return Err(Halt::Restore((1.0 - gamma) * filter.least_violation()));
            }
            if t * length.max(1.0) < SHORTEST {
                return Err(Halt::Stalled);
            }
        };
        self.working_set.note_length(t);
        let step = Iteration {
            length: Some(t),
            corrected,
            filter_size: Some(filter.len()),
            ..Iteration::new(reason)
        };
        Ok(direction.accept(at, trial, step, Damping::Powell))
    }
}
