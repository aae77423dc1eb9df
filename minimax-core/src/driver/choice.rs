//! What `Method::Auto` runs, and whether a method fits in memory.

use super::jacobian::Jacobian;
use super::journal::Journal;
use super::scaled::Task;
use super::{Halt, Outcome, Settings, WarmStart};
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Bound;
use crate::{Error, Hessian, Method};

/// Below this many unknowns dense algebra is the quicker, whatever the structure.
const ALWAYS_DENSE: usize = 40;
/// Up to this many it is still cheap: it takes warm starts, and takes over after so many iterations.
pub(super) const CHEAP_DENSE: usize = 250;
const SPARSE_PATIENCE: usize = 300;
/// Up to this many it takes over if the sparse method fails.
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
        Method::Auto if prefers_sparse(bound, warm, settings) => {
            return Ok(run_sparse_then_dense(bound, warm, settings, journal));
        }
        Method::Auto => Method::Sqp,
        chosen => chosen,
    };
    if method != Method::InteriorPoint {
        check_dense_fits(bound, method, settings)?;
    }
    Ok(run(method, bound, warm, settings, journal))
}

fn run(
    method: Method,
    bound: &mut Bound,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let task = Task {
        functions: &mut *bound.functions,
        shape: bound.shape,
        lower: &bound.lower,
        upper: &bound.upper,
    };
    super::solve(task, &bound.start, warm, &Settings { method, ..*settings }, journal)
}

fn run_sparse_then_dense(
    bound: &mut Bound,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let can_switch = bound.shape.unknowns <= DENSE_RESCUE
        && check_dense_fits(bound, Method::Sqp, settings).is_ok();
    let limit = journal.max_iterations;
    if can_switch && bound.shape.unknowns <= CHEAP_DENSE {
        journal.max_iterations = limit.min(journal.history.len() + SPARSE_PATIENCE);
    }
    let outcome = run(Method::InteriorPoint, bound, warm, settings, journal);
    journal.max_iterations = limit;
    match outcome.end {
        _ if !can_switch || journal.check_limit().is_err() => return outcome,
        Err(Halt::Stalled | Halt::IterationLimit | Halt::Undefined(_)) => {
            bound.start_from(&outcome.x)
        }
        Err(Halt::Drifting(_) | Halt::TooLarge(_)) => {}
        _ => return outcome,
    }
    run(
        Method::Sqp,
        bound,
        &WarmStart { multipliers: Vec::new(), ..outcome.warm },
        settings,
        journal,
    )
}

fn prefers_sparse(bound: &mut Bound, warm: &WarmStart, settings: &Settings) -> bool {
    let (n, rows) = (bound.shape.unknowns, bound.shape.rows());
    if settings.hessian != Hessian::Exact {
        return false;
    }
    if n > settings.limits.dense_unknowns {
        return true;
    }
    // The dense method's work grows with the cube of the unknowns and hardly with the rows, most of
    // which it never loads. The sparse one's grows with the rows.
    let is_tall = rows as f64 > (n as f64).powi(3) / 200.0;
    let is_warm = !warm.multipliers.is_empty() && n <= CHEAP_DENSE;
    // A few full rows cost a sparse factorisation little.
    n >= ALWAYS_DENSE && !is_tall && !is_warm && crowded_rows(bound) < n / 8
}

/// Judges by a sample how many rows involve a large share of the unknowns.
fn crowded_rows(bound: &mut Bound) -> usize {
    let (n, rows) = (bound.shape.unknowns, bound.shape.rows());
    let (mut scratch, mut sampled, mut crowded) = (SparseGradient::new(n), 0, 0);
    bound.functions.prepare(&bound.start);
    for row in (0..rows).step_by((rows / 200) | 1) {
        let mut entries = 0;
        bound.functions.gradient(&bound.start, row, &mut scratch.collector());
        scratch.drain(|_, _| entries += 1);
        sampled += 1;
        crowded += usize::from(entries > n / 4);
    }
    crowded * rows / sampled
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
