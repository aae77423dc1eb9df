//! The restoration phase of the filter methods (Algorithm B of Li, Hou and Su 2017).

use super::linear_program::restoration_step;
use crate::driver::halt::Halt;
use crate::driver::point::Point;
use crate::driver::run::Run;
use crate::linalg::max_abs;
use crate::{Iteration, Step};

/// Reduces the violation by linear programs in a trust region until `restored(point, radius)`.
/// It stalls where it can predict no gain, and the driver then decides what that means.
pub(crate) fn restore(
    run: &mut Run,
    radius: &mut f64,
    filter_size: usize,
    restored: impl Fn(&Point, f64) -> bool,
) -> Result<(), Halt> {
    for _ in 0..100 {
        let violation = run.point.violation;
        let Some(plan) = restoration_step(run, *radius)? else { break };
        let (predicted, length) = (violation - plan.violation, max_abs(&plan.step));
        if predicted < 1e-7 * violation * radius.min(1.0) || *radius < 1e-12 {
            break;
        }
        run.try_step(1.0, &plan.step, None)?;
        let gained = violation - run.trial.violation;
        if gained < 0.1 * predicted {
            *radius = 0.5 * length;
            continue;
        }
        let step = Iteration {
            radius: Some(*radius),
            filter_size: Some(filter_size),
            ..Iteration::new(Step::Restoration)
        };
        run.accept(step)?;
        if gained >= 0.5 * predicted {
            *radius = radius.max(2.0 * length);
        }
        if run.point.violation < 1e-12 || restored(&run.point, *radius) {
            return Ok(());
        }
    }
    Err(Halt::Stalled)
}
