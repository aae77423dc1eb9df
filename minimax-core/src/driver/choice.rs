//! What `Method::Auto` runs, and whether a method fits in memory.

use super::journal::Journal;
use super::{Outcome, Settings, WarmStart};
use crate::error::Error;
use crate::iterate::{Halt, Jacobian, Task};
use crate::methods::Shortcut;
use crate::model::derivatives::SparseGradient;
use crate::model::functions::Functions;
use crate::model::instance::Model;
use crate::model::layout::Shape;
use crate::model::squared::Squared;
use crate::options::{Hessian, Method};

/// Below this many unknowns dense algebra is the quicker, whatever the structure.
pub(crate) const ALWAYS_DENSE: usize = 40;
/// Up to this many it is still cheap: it takes warm starts, and takes over after so many iterations.
pub(super) const CHEAP_DENSE: usize = 250;
const PATIENCE: usize = 300;
/// With full rows the interior point is the quicker from this many unknowns up, while there are at
/// most the second times their square of rows.
const LEAST_CROWDED: usize = 48;
const MOST_ROWS: f64 = 1.0;
/// From this many unknowns up a warm start is tried as a vertex, for so many steps.
pub(crate) const LEAST_PIVOTED: usize = 14;
const PIVOTING_PATIENCE: usize = 4;
/// From this many unknowns up a cold start is tried on cones, if this share of the rows are lengths, for
/// so many steps.
const LEAST_CONIC: usize = 16;
const LENGTHS: f64 = 0.125;
const CONIC_PATIENCE: usize = 60;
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
    let outcome = match model.functions.cones() {
        Some(_) => super::cones::solve(model, warm, settings, journal),
        None => solve_smooth(model, warm, settings, journal),
    };
    model.expect_sound().and(outcome)
}

/// The same with every function taken as smooth.
pub(super) fn solve_smooth(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    model.functions.settle(&mut model.start);
    if let Some(outcome) = run_from_vertex(model, warm, settings, journal) {
        return Ok(outcome);
    }
    let general = warm.shortcut.map(|_| WarmStart { shortcut: None, ..warm.clone() });
    let warm = general.as_ref().unwrap_or(warm);
    let method = match settings.method {
        Method::Auto if prefers_sparse(model, warm, settings) => {
            return Ok(run_sparse_then_dense(model, warm, settings, journal));
        }
        Method::Auto => {
            check_dense_fits(model, Method::Sqp, settings)?;
            return Ok(run_dense_then_barrier(model, warm, settings, journal));
        }
        Method::InteriorPoint => return Ok(run_barrier(model, warm, settings, journal)),
        chosen => chosen,
    };
    check_dense_fits(model, method, settings)?;
    Ok(run(method, model, warm, settings, journal))
}

/// The sparse verdict probes only a few of the flat directions, and the dense one all.
fn needs_dense_verdict(warm: &WarmStart, unknowns: usize) -> bool {
    warm.was_degenerate && (ALWAYS_DENSE..=CHEAP_DENSE).contains(&unknowns)
}

pub(super) fn needs_dense_barrier(warm: &WarmStart, shape: Shape) -> bool {
    needs_dense_verdict(warm, shape.unknowns) && shape.rows() <= CHEAP_SPARSE
}

fn run_barrier(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let outcome = run(Method::InteriorPoint, model, warm, settings, journal);
    if outcome.end.is_err() || !needs_dense_barrier(&outcome.warm, model.shape) {
        return outcome;
    }
    model.start_from(&outcome.x);
    run(Method::InteriorPoint, model, &outcome.warm, settings, journal)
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

/// There is none unless the model is dense and linear or a vertex is expected, and the multipliers lead to one.
fn run_from_vertex(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Option<Outcome> {
    let n = model.shape.unknowns;
    let is_worthwhile = settings.method == Method::Auto
        && n >= LEAST_PIVOTED
        && !warm.was_whitened
        && (n / 2..=n + 1).contains(&warm.multipliers.len())
        && check_dense_fits(model, Method::Sqp, settings).is_ok()
        && (warm.shortcut == Some(Shortcut::Vertex)
            || (0..model.shape.rows()).all(|row| model.functions.is_linear(row))
                && is_crowded(model));
    let warm =
        is_worthwhile.then(|| WarmStart { shortcut: Some(Shortcut::Vertex), ..warm.clone() })?;
    let outcome = journal
        .briefly(PIVOTING_PATIENCE, |journal| run(Method::Sqp, model, &warm, settings, journal));
    let is_final = matches!(outcome.end, Ok(()) | Err(Halt::Interrupted | Halt::TimeLimit));
    is_final.then_some(Outcome { is_vertex: true, ..outcome })
}

/// There is none unless the start is cold, and the model has linear matrix inequalities or many dense
/// lengths. With curved parts its steps may leave the start's basin, which only a large model makes worth
/// the risk.
pub(super) fn run_on_cones(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Option<Outcome> {
    let is_default = (settings.method, settings.hessian) == (Method::Auto, Hessian::Exact);
    let (n, rows) = (model.shape.unknowns, model.shape.rows());
    let census =
        model.functions.cones().filter(|_| is_default && warm.multipliers.is_empty())?.census();
    model.functions.settle(&mut model.start);
    let is_worthwhile = check_dense_fits(model, Method::Sqp, settings).is_ok()
        && if census.matrices > 0 {
            census.is_linear
        } else {
            n >= if census.is_linear { LEAST_CONIC } else { LEAST_CROWDED }
                && census.lengths as f64 >= LENGTHS * rows as f64
                && is_crowded(model)
        };
    let warm =
        is_worthwhile.then(|| WarmStart { shortcut: Some(Shortcut::Cones), ..warm.clone() })?;
    Some(journal.briefly(CONIC_PATIENCE, |journal| {
        run(Method::InteriorPoint, model, &warm, settings, journal)
    }))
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
            let is_ahead = matches!(second.end, Err(Halt::IterationLimit))
                && second.least_objective < first.least_objective;
            let ahead = if is_ahead { second } else { first };
            model.start_from(&ahead.x);
            model.functions.settle(&mut model.start);
            run(Method::Sqp, model, &ahead.into_handover(), settings, journal)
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
    let outcome = journal.briefly(patience, |journal| {
        match lead_by_squares(model, warm, settings, journal) {
            Some(led) if matches!(led.end, Err(Halt::Interrupted)) => led,
            Some(led) => run(Method::InteriorPoint, model, &led.warm, settings, journal),
            None => run(Method::InteriorPoint, model, warm, settings, journal),
        }
    });
    match outcome.end {
        _ if !can_switch || journal.check_limit().is_err() => return outcome,
        Err(Halt::Stalled | Halt::IterationLimit | Halt::Undefined(_)) => {
            model.start_from(&outcome.x)
        }
        Ok(()) if needs_dense_verdict(&outcome.warm, model.shape.unknowns) => {
            model.start_from(&outcome.x);
            return run(Method::Sqp, model, &outcome.warm, settings, journal);
        }
        Err(Halt::Diverging(_) | Halt::TooLarge(_)) => {}
        _ => return outcome,
    }
    run(Method::Sqp, model, &outcome.into_handover(), settings, journal)
}

/// Solves a model of lengths with those squared, and moves its start to that answer. The outcome has
/// the model's own multipliers.
fn lead_by_squares(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Option<Outcome> {
    let mut squared =
        Squared::new(&mut *model.functions, model.shape).filter(|_| warm.multipliers.is_empty())?;
    journal.is_squared = squared.has_terms();
    let Settings { limits, deadline, .. } = *settings;
    let task = Task {
        functions: &mut squared,
        shape: model.shape,
        lower: &model.lower,
        upper: &model.upper,
        limits,
        deadline,
    };
    let settings = Settings { method: Method::InteriorPoint, ..*settings };
    let mut led = super::solve(task, &model.start, &WarmStart::default(), &settings, journal);
    journal.is_squared = false;
    squared.prepare(&led.x);
    let rated = led.warm.multipliers.iter().map(|&(row, y)| (row, y * squared.rate(row)));
    let mut multipliers: Vec<_> = rated.filter(|_| led.end.is_ok()).collect();
    let total: f64 =
        multipliers.iter().filter(|entry| model.shape.is_term(entry.0)).map(|entry| entry.1).sum();
    multipliers.retain_mut(|entry| {
        entry.1 /= total;
        entry.1.is_finite()
    });
    led.warm = WarmStart { multipliers, range: led.warm.range, ..warm.clone() };
    model.start_from(&led.x);
    Some(led)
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
    match n < ALWAYS_DENSE || is_warm {
        true => false,
        false if is_crowded(model) => {
            n >= LEAST_CROWDED && rows as f64 <= MOST_ROWS * (n * n) as f64
        }
        false => !is_tall,
    }
}

/// Judges by a sample whether many rows involve a large share of the unknowns. A few cost a sparse
/// factorisation little.
fn is_crowded(model: &mut Model) -> bool {
    let (n, rows) = (model.shape.unknowns, model.shape.rows());
    let (mut scratch, mut sampled, mut crowded) = (SparseGradient::new(n), 0, 0);
    model.functions.prepare(&model.start);
    for row in (0..rows).step_by((rows / 50) | 1) {
        let mut entries = 0;
        model.functions.gradient(&model.start, row, &mut scratch.collector());
        scratch.drain(|_, _| entries += 1);
        sampled += 1;
        crowded += usize::from(entries > n / 4);
    }
    crowded * rows / sampled >= n / 8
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
