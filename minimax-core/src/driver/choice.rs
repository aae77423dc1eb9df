//! What `Method::Auto` runs, and whether a method fits in memory.

use super::jacobian::Jacobian;
use super::journal::Journal;
use super::scaled::Task;
use super::{Halt, Outcome, Settings, WarmStart};
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Bound;
use crate::{Error, Hessian, Method};

/// Up to this many unknowns, dense algebra is quick enough and its active sets are worth having.
const ALWAYS_DENSE: usize = 250;
/// Up to this many unknowns, a dense method takes over when the sparse one fails.
const DENSE_RESCUE: usize = 1200;

/// Solves a bound problem from its start.
pub(crate) fn solve(
    bound: &mut Bound,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    bound.functions.settle(&mut bound.start);
    let method = match settings.method {
        Method::Auto if settings.hessian == Hessian::Exact && prefers_sparse(bound, settings) => {
            Method::InteriorPoint
        }
        Method::Auto => Method::Sqp,
        chosen => chosen,
    };
    if method != Method::InteriorPoint {
        check_dense_fits(bound, method, settings)?;
    }
    let outcome = run(bound, warm, &Settings { method, ..*settings }, journal);
    let gave_up = matches!(outcome.end, Err(Halt::Stalled | Halt::Drifting(_) | Halt::TooLarge(_)));
    let can_switch = settings.method == Method::Auto && method == Method::InteriorPoint;
    if gave_up
        && can_switch
        && bound.shape.unknowns <= DENSE_RESCUE
        && check_dense_fits(bound, Method::Sqp, settings).is_ok()
    {
        if let Err(Halt::Stalled) = outcome.end {
            bound.start_from(&outcome.x);
        }
        let warm = WarmStart { multipliers: Vec::new(), ..outcome.warm };
        return Ok(run(bound, &warm, &Settings { method: Method::Sqp, ..*settings }, journal));
    }
    Ok(outcome)
}

fn run(bound: &mut Bound, warm: &WarmStart, settings: &Settings, journal: &mut Journal) -> Outcome {
    let task = Task {
        functions: &mut *bound.functions,
        shape: bound.shape,
        lower: &bound.lower,
        upper: &bound.upper,
    };
    super::solve(task, &bound.start, warm, settings, journal)
}

/// Judges by a sample of the rows whether most involve few of the unknowns.
fn prefers_sparse(bound: &mut Bound, settings: &Settings) -> bool {
    let (n, rows) = (bound.shape.unknowns, bound.shape.rows());
    if n > settings.limits.dense_unknowns {
        return true;
    }
    if n <= ALWAYS_DENSE {
        return false;
    }
    let (mut scratch, mut sampled, mut crowded) = (SparseGradient::new(n), 0, 0);
    bound.functions.prepare(&bound.start);
    for row in (0..rows).step_by((rows / 200) | 1) {
        let mut entries = 0;
        bound.functions.gradient(&bound.start, row, &mut scratch.collector());
        scratch.drain(|_, _| entries += 1);
        sampled += 1;
        crowded += usize::from(entries > n / 4);
    }
    // A few full rows cost a sparse factorisation little.
    crowded * rows / sampled < n / 8
}

fn check_dense_fits(bound: &Bound, method: Method, settings: &Settings) -> Result<(), Error> {
    let (n, most) = (bound.shape.unknowns, settings.limits.dense_unknowns);
    let bytes = 8.0 * n as f64 * (12.0 * n as f64 + Jacobian::expected_slots(bound.shape) as f64);
    if n <= most {
        return settings.limits.check_memory(bytes);
    }
    Err(Error::too_large(format!(
        "`Method::{method:?}` keeps dense matrices and is limited to {most} unknowns, and this problem has {n}; \
         use `Method::Auto` with exact Hessians, which has a sparse path, or raise `Limits::dense_unknowns`"
    )))
}
