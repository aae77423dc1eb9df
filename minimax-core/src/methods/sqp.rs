//! The default method: SQP in a box, with a penalty function, second-order corrections and
//! backtracking.

use super::Algorithm;
use crate::globalization::{Forecast, SHORTEST, SearchDirection, Tether, next_penalty, slack};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{max_abs, zeros};
use crate::options::Hessian;
use crate::subproblem::{Damping, Scope};

/// The share of the predicted decrease that a step must achieve.
const ARMIJO: f64 = 1e-4;
/// A model that is right to this share is as good as exact, and is trusted much further.
const EXACT: f64 = 1e-3;
/// A correction is repeated while it leaves less than this share of the model's error. That follows
/// a curved valley much further than a single one.
const CONTRACTION: f64 = 0.7;
const MOST_CORRECTIONS: usize = 8;
/// Where there is no curvature a step gains twice what was predicted. Past this ratio the model's
/// is taken to be made up, and is divided by the second.
const TIMID: f64 = 1.7;
const CAUTION_STEP: f64 = 4.0;

pub(super) struct Sqp {
    direction: SearchDirection,
    radius: f64,
    penalty: f64,
    tether: Tether,
    /// The best correction so far, and room for the next.
    corrections: [Vec<f64>; 2],
}

impl Sqp {
    pub fn new(at: &Iterate, hessian: Hessian) -> Self {
        let corrections = [(); 2].map(|()| zeros(at.shape.unknowns));
        Self {
            direction: SearchDirection::new(at, hessian),
            radius: 0.0,
            penalty: 0.0,
            tether: Tether::default(),
            corrections,
        }
    }
}

impl Algorithm for Sqp {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        (self.radius, self.penalty) = (at.extent(), 0.0);
        self.direction.restart(at)
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        self.direction.model.update(at)?;
        self.direction.solve_relaxed(at, Scope::within(self.radius))?;
        Ok(self.direction.forecast(at))
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let Self { direction, corrections: [correction, next], radius, .. } = self;
        let modelled = direction.qp.z + 0.5 * direction.curvature();
        let qp = &mut direction.qp;
        self.penalty =
            next_penalty(self.penalty, at, qp, modelled / 0.7).max(self.tether.least_penalty(at));
        let penalty = self.penalty;
        let predicted = (penalty * (at.point.violation - qp.relaxation) - modelled).max(0.0);
        let (merit, slack) = (at.point.merit(penalty), slack(at));
        let passes =
            |trial: &Point, t: f64| trial.merit(penalty) <= merit - ARMIJO * t * predicted + slack;

        let (mut t, mut corrected) = (1.0, false);
        at.try_step(t, &qp.d, None, trial)?;
        for _ in 0..MOST_CORRECTIONS {
            let excess = trial.merit(penalty) - (merit - predicted);
            if passes(trial, t) || !qp.correct(at, trial, (0.0, true), next)? {
                break;
            }
            at.try_step(t, &qp.d, Some(next), trial)?;
            let share = (trial.merit(penalty) - (merit - predicted)) / excess;
            if share < 1.0 {
                corrected = true;
                correction.copy_from_slice(next);
            }
            if share > CONTRACTION || share.is_nan() {
                break;
            }
        }
        while !passes(trial, t) {
            t *= 0.5;
            if t < SHORTEST {
                return Err(Halt::Stalled);
            }
            at.try_step(t, &qp.d, corrected.then_some(correction), trial)?;
        }

        let step = Iteration {
            length: Some(t),
            radius: Some(*radius),
            corrected,
            merit: Some(trial.merit(penalty) / at.units.objective),
            ..Iteration::new(Step::Decrease)
        };
        let (length, gained) = (max_abs(&qp.d), merit - trial.merit(penalty) + slack);
        let caution = &mut direction.model.caution;
        if t < 1.0 || gained < predicted {
            *caution = (CAUTION_STEP * *caution).min(1.0);
        } else if gained - slack > TIMID * predicted {
            *caution = (*caution / CAUTION_STEP).max(f64::EPSILON.sqrt());
        }
        if t < 1.0 {
            *radius = (2.0 * t * length).max(0.1 * *radius);
        } else if gained > 0.25 * predicted {
            let exact = (gained - predicted).abs() <= EXACT * predicted;
            *radius = radius.max(if exact { 30.0 } else { 3.0 } * length);
        }
        Ok(direction.accept(at, trial, step, Damping::Powell))
    }
}
