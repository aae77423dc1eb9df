//! Active-set SQP with a nonmonotone arc search (Hu and Hu).

use super::Algorithm;
use crate::globalization::{
    Forecast, Pair, Recent, SHORTEST, SearchDirection, Tether, WorkingSet, next_penalty, slack,
};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::norm;
use crate::options::{Hessian, NonmonotoneSqpOptions};
use crate::subproblem::Damping;

pub(super) struct NonmonotoneSqp {
    options: NonmonotoneSqpOptions,
    direction: SearchDirection,
    working_set: WorkingSet,
    recent: Recent,
    penalty: f64,
    tether: Tether,
    correction: Vec<f64>,
}

impl NonmonotoneSqp {
    pub fn new(at: &Iterate, hessian: Hessian, options: NonmonotoneSqpOptions) -> Self {
        let (direction, working_set) =
            (SearchDirection::new(at, hessian), WorkingSet::new(at, options.widen));
        let (recent, correction) = (Recent::new(options.memory), vec![0.0; at.shape.unknowns]);
        Self {
            options,
            direction,
            working_set,
            recent,
            penalty: 0.0,
            tether: Tether::default(),
            correction,
        }
    }
}

impl Algorithm for NonmonotoneSqp {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.recent.clear();
        self.penalty = 0.0;
        self.direction.restart(at)
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        self.working_set.plan(at, self.options.epsilon, &mut self.direction)
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let NonmonotoneSqpOptions { alpha, beta, delta, xi, .. } = self.options;
        let Self { direction, correction, .. } = self;
        let (curvature, qp) = (direction.curvature(), &mut direction.qp);
        let length = norm(&qp.d);
        at.try_step(1.0, &qp.d, None, trial)?;
        let corrected = self.options.correction && qp.correct_active_rows(at, trial, correction);

        self.penalty =
            next_penalty(self.penalty, at, qp, qp.z + curvature).max(self.tether.least_penalty(at));
        let penalty = self.penalty;
        self.recent.push(Pair { violation: at.point.violation, objective: at.point.objective });
        let merits = self.recent.iter().map(|pair| pair.objective + penalty * pair.violation);
        let worst = merits.fold(f64::NEG_INFINITY, f64::max);

        let (mut t, slack) = (1.0, slack(at));
        if corrected {
            at.try_step(t, &qp.d, Some(correction), trial)?;
        }
        while trial.merit(penalty) > worst - alpha * t * curvature + slack {
            self.working_set.note_refusal(trial);
            t *= beta;
            if t * length.max(1.0) < SHORTEST {
                return Err(Halt::Stalled);
            }
            at.try_step(t, &qp.d, corrected.then_some(correction), trial)?;
        }
        self.working_set.note_length(t);

        let merit = trial.merit(penalty);
        let reason = if merit <= at.point.merit(penalty) + slack {
            Step::Decrease
        } else {
            Step::Nonmonotone
        };
        let merit = Some(merit / at.units.objective);
        let step = Iteration { length: Some(t), corrected, merit, ..Iteration::new(reason) };
        Ok(direction.accept(
            at,
            trial,
            step,
            Damping::PantojaMayne { delta, kappa: xi.min(length * length) },
        ))
    }
}
