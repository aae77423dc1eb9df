//! The default method: SQP in a box, with a penalty function, one second-order correction and
//! backtracking.

use super::{FEASIBLE, SHORTEST, next_penalty};
use crate::driver::halt::{Halt, Halted};
use crate::driver::run::Run;
use crate::linalg::max_abs;
use crate::parts::dense::Dense;
use crate::parts::quasi_newton::Damping;
use crate::parts::subproblem::Reach;
use crate::{Iteration, Step};

pub(super) fn run(run: &mut Run, dense: &mut Dense) -> Halted {
    let (mut radius, mut penalty) = (run.extent(), 0.0);
    let mut correction = vec![0.0; run.point.x.len()];

    dense.begin(run)?;
    loop {
        dense.update(run)?;
        dense.direction(run, Reach::Box(radius), None)?;

        let (violation, relaxation) = (run.point.violation, dense.sub.relaxation);
        if relaxation > FEASIBLE && violation - relaxation < 1e-5 * violation * radius.min(1.0) {
            return Err(Halt::Stalled);
        }
        let modelled = dense.sub.z + 0.5 * dense.step_curvature();
        penalty = next_penalty(penalty, run, dense, modelled / 0.7);
        let predicted = (penalty * (violation - relaxation) - modelled).max(0.0);
        let (merit, slack) = (run.point.merit(penalty), run.slack(&dense.sub.y));
        let passes =
            |run: &Run, t: f64| run.trial.merit(penalty) <= merit - 1e-4 * t * predicted + slack;

        let (mut t, mut corrected) = (1.0, false);
        run.try_step(t, &dense.sub.d, None)?;
        if !passes(run, t) && dense.sub.correct(run, 0.0, true, &mut correction)? {
            let uncorrected = run.trial.merit(penalty);
            run.try_step(t, &dense.sub.d, Some(&correction))?;
            corrected = run.trial.merit(penalty) < uncorrected;
        }
        while !passes(run, t) {
            t *= 0.5;
            if t < SHORTEST {
                return Err(Halt::Stalled);
            }
            run.try_step(t, &dense.sub.d, corrected.then_some(&correction))?;
        }

        let step = Iteration {
            length: Some(t),
            radius: Some(radius),
            corrected,
            merit: Some(run.trial.merit(penalty) / run.model.units.objective),
            ..Iteration::new(Step::Decrease)
        };
        let (length, gained) = (max_abs(&dense.sub.d), merit - run.trial.merit(penalty) + slack);
        if t < 1.0 {
            radius = (2.0 * t * length).max(0.1 * radius);
        } else if gained > 0.25 * predicted {
            let exact = (gained - predicted).abs() <= 1e-3 * predicted;
            radius = radius.max(if exact { 30.0 } else { 3.0 } * length);
        }
        dense.accept(run, step, Damping::Powell)?;
    }
}
