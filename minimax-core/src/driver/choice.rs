//! What `Method::Auto` runs, and whether a method fits in memory.

use super::journal::Journal;
use super::{Outcome, Settings, WarmStart};
use crate::error::Error;
use crate::iterate::{Halt, Jacobian, Task};
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Model;
use crate::options::{Hessian, Method};

/// Below this many unknowns dense algebra is the quicker, whatever the structure.
pub(super) const ALWAYS_DENSE: usize = 40;
/// Up to this many it is still cheap: it takes warm starts, and takes over after so many iterations.
pub(super) const CHEAP_DENSE: usize = 250;
const PATIENCE: usize = 300;
/// Up to this many rows the interior point is cheap as a second try.
const CHEAP_SPARSE: usize = 2000;
/// Up to this many it takes over if the sparse method fails.
const DENSE_RESCUE: usize = 1200;

/// Solves a model from its start.
pub(crate) fn solve(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    model.functions.settle(&mut model.start);
    let method = match settings.method {
        Method::Auto if prefers_sparse(model, warm, settings) => {
            return Ok(run_sparse_then_dense(model, warm, settings, journal));
        }
        Method::Auto => {
            check_dense_fits(model, Method::Sqp, settings)?;
            return Ok(run_dense_then_barrier(model, warm, settings, journal));
        }
        chosen => chosen,
    };
    if method != Method::InteriorPoint {
        check_dense_fits(model, method, settings)?;
    }
    Ok(run(method, model, warm, settings, journal))
}

fn run(
    method: Method,
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let task = Task {
        functions: &mut *model.functions,
        shape: model.shape,
        lower: &model.lower,
        upper: &model.upper,
        limits: settings.limits,
        deadline: settings.deadline,
    };
    super::solve(task, &model.start, warm, &Settings { method, ..*settings }, journal)
}

/// Where SQP is lost on a small nonlinear problem, it is most often in a valley with no end, which
/// its first long steps led to. The interior point takes other steps from the same start.
fn run_dense_then_barrier(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let is_linear = (0..model.shape.rows()).all(|row| model.functions.is_linear(row));
    let may_switch = !is_linear
        && settings.hessian == Hessian::Exact
        && warm.range.is_empty()
        && model.shape.unknowns < ALWAYS_DENSE
        && model.shape.rows() <= CHEAP_SPARSE;
    let first = journal.briefly(if may_switch { PATIENCE } else { usize::MAX }, |journal| {
        run(Method::Sqp, model, warm, settings, journal)
    });
    let is_lost =
        matches!(first.end, Err(Halt::Stalled | Halt::IterationLimit | Halt::Diverging(_)));
    if !(may_switch && is_lost) || journal.check_limit().is_err() {
        return first;
    }
    let second = journal
        .briefly(PATIENCE, |journal| run(Method::InteriorPoint, model, warm, settings, journal));
    match (&first.end, &second.end) {
        // Where both run away, an optimum at the end is an accident of rounding.
        (Err(Halt::Diverging(_)), Ok(())) if second.is_far => first,
        (_, Ok(()) | Err(Halt::Interrupted))
        | (Err(Halt::Diverging(_)), Err(Halt::Unbounded(_))) => second,
        (Err(Halt::IterationLimit), _) if journal.check_limit().is_ok() => {
            model.start_from(&first.x);
            model.functions.settle(&mut model.start);
            run(Method::Sqp, model, &first.into_handover(), settings, journal)
        }
        _ => first,
    }
}

fn run_sparse_then_dense(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let can_switch = model.shape.unknowns <= DENSE_RESCUE
        && check_dense_fits(model, Method::Sqp, settings).is_ok();
    let patience =
        if can_switch && model.shape.unknowns <= CHEAP_DENSE { PATIENCE } else { usize::MAX };
    let outcome = journal
        .briefly(patience, |journal| run(Method::InteriorPoint, model, warm, settings, journal));
    match outcome.end {
        _ if !can_switch || journal.check_limit().is_err() => return outcome,
        Err(Halt::Stalled | Halt::IterationLimit | Halt::Undefined(_)) => {
            model.start_from(&outcome.x)
        }
        Err(Halt::Diverging(_) | Halt::TooLarge(_)) => {}
        _ => return outcome,
    }
    run(Method::Sqp, model, &outcome.into_handover(), settings, journal)
}

fn prefers_sparse(model: &mut Model, warm: &WarmStart, settings: &Settings) -> bool {
    let (n, rows) = (model.shape.unknowns, model.shape.rows());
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
    n >= ALWAYS_DENSE && !is_tall && !is_warm && crowded_rows(model) < n / 8
}

/// Judges by a sample how many rows involve a large share of the unknowns.
fn crowded_rows(model: &mut Model) -> usize {
    let (n, rows) = (model.shape.unknowns, model.shape.rows());
    let (mut scratch, mut sampled, mut crowded) = (SparseGradient::new(n), 0, 0);
    model.functions.prepare(&model.start);
    for row in (0..rows).step_by((rows / 200) | 1) {
        let mut entries = 0;
        model.functions.gradient(&model.start, row, &mut scratch.collector());
        scratch.drain(|_, _| entries += 1);
        sampled += 1;
        crowded += usize::from(entries > n / 4);
    }
    crowded * rows / sampled
}

fn check_dense_fits(model: &Model, method: Method, settings: &Settings) -> Result<(), Error> {
    let (n, most) = (model.shape.unknowns, settings.limits.dense_unknowns);
    let bytes = 8.0 * n as f64 * (12.0 * n as f64 + Jacobian::expected_slots(model.shape) as f64);
    if n <= most {
        return settings.limits.check_memory(bytes);
    }
    Err(Error::too_large(format!(
        "`Method::{method:?}` keeps dense matrices and is limited to {most} unknowns, and this problem has {n}; \
         use `Method::Auto` with exact Hessians, which has a sparse path, or raise `Limits::dense_unknowns`"
    )))
}
