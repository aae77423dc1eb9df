//! The one route from a bound model to its outcome: analyse, reduce, plan, and run each attempt to a verdict.

mod kinks;
mod pieces;
mod poles;

use crate::analysis::{Structure, analyse};
use crate::error::Error;
use crate::iterate::{Halt, Omitted, Task};
use crate::linalg::{largest, zeros};
use crate::model::instance::Model;
use crate::plan::{Attempt, Engine, PATIENCE, Wishes, plan};
use crate::reduce::squared::Squared;
use crate::reduce::{Reduced, reduce};
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{self, Outcome, Runaway, Settings, WarmStart};
use std::borrow::Cow;

/// What follows an attempt that has ended without an optimum.
#[derive(PartialEq)]
enum Sequel {
    Stop,
    /// The next attempt may go on from its best point.
    CarryOn,
    /// Its point is worth nothing.
    StartOver,
}

/// Solves a model from its start.
pub(crate) fn solve(
    model: &mut Model,
    warm: &WarmStart,
    expects_vertex: bool,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    model.functions.settle(&mut model.start);
    let structure = analyse(model);
    // Steps jam where poles meet, and must leave some iterations for what follows.
    let patience = if model.functions.split_poles(&model.start, 0.0).is_some() {
        PATIENCE / 2
    } else {
        usize::MAX
    };
    let outcome = journal
        .briefly(patience, |journal| {
            pieces::solve(model, structure, warm, expects_vertex, settings, journal)
        })
        .and_then(|outcome| poles::split(model, structure, outcome, settings, journal));
    let outcome = outcome.map(|outcome| match &outcome.end {
        Err(Halt::Infeasible(refutation))
            if !refutation.certain && structure.convexity.is_known() =>
        {
            run::conic::judge_conflict(model, outcome, settings, journal)
        }
        _ => outcome,
    });
    model.expect_sound().and(outcome)
}

fn follow(
    model: &mut Model,
    structure: Structure,
    warm: &WarmStart,
    expects_vertex: bool,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    let wishes = Wishes {
        method: settings.method,
        hessian: settings.hessian,
        limits: settings.limits,
        active_rows: warm.multipliers.len(),
        is_resumed: !warm.range.is_empty(),
        was_preconditioned: warm.was_preconditioned,
        expects_vertex,
        expects_kink: warm.was_on_kink,
        was_conic: warm.conic.is_some(),
    };
    let attempts = plan(&structure, model.shape, &wishes)?;
    // The failure that says most, and whether an attempt may go on from it.
    let mut standing: Option<(Outcome, Sequel)> = None;
    let mut lowest = Lowest::default();
    for (number, &Attempt { engine, patience, starts_over }) in attempts.iter().enumerate() {
        let earlier = standing
            .as_ref()
            .filter(|(_, sequel)| *sequel == Sequel::CarryOn && !starts_over)
            .map(|one| &one.0);
        let is_repeat =
            earlier.is_none() && attempts[..number].iter().any(|attempt| attempt.engine == engine);
        let is_on_kink = earlier.is_some_and(|earlier| matches!(earlier.end, Err(Halt::OnKink)));
        if is_repeat || (is_on_kink && engine != Engine::RoundedKinks) {
            continue;
        }
        let outcome = journal.briefly(patience, |journal| {
            attempt(model, structure, engine, (warm, earlier), settings, journal)
        })?;
        let was_feasible = standing.as_ref().is_some_and(|one| one.0.least_objective.is_finite());
        let sequel = match &outcome.end {
            Err(halt) if journal.check_limit().is_ok() => {
                sequel(halt, &outcome, structure, was_feasible)
            }
            _ => Sequel::Stop,
        };
        if sequel == Sequel::Stop && !matches!(outcome.end, Err(Halt::IterationLimit)) {
            return Ok(lowest.offer_to(outcome, model));
        }
        lowest.note(&outcome, model);
        let is_last = sequel == Sequel::Stop;
        standing = Some(match standing {
            Some(old) if (starts_over || engine.is_conic()) && says_more(&old.0, &outcome) => old,
            _ => (outcome, sequel),
        });
        if is_last {
            break;
        }
    }
    Ok(lowest.offer_to(standing.expect("every plan has an attempt").0, model))
}

/// The feasible point of least objective that any attempt has ended with.
#[derive(Default)]
struct Lowest(Option<(f64, Vec<f64>)>);

impl Lowest {
    fn note(&mut self, outcome: &Outcome, model: &mut Model) {
        if outcome.least_objective.is_finite() {
            let mut values = zeros(model.shape.rows());
            model.functions.values(&outcome.x, &mut values);
            let objective = largest(&values[..model.shape.terms]).1;
            if self.0.as_ref().is_none_or(|known| objective <= known.0) {
                self.0 = Some((objective, outcome.x.clone()));
            }
        }
    }

    /// Makes it the best point of an outcome that has only given up.
    fn offer_to(mut self, mut outcome: Outcome, model: &mut Model) -> Outcome {
        use Halt::{Interrupted, IterationLimit, Stalled, TimeLimit};
        if self.0.is_some()
            && matches!(outcome.end, Err(Stalled | IterationLimit | TimeLimit | Interrupted))
        {
            self.note(&outcome, model);
            (outcome.least_objective, outcome.x) = self.0.expect("it was there before");
        }
        outcome
    }
}

fn sequel(halt: &Halt, outcome: &Outcome, structure: Structure, was_feasible: bool) -> Sequel {
    let is_shortcut = outcome.engine == Engine::Vertex || outcome.engine.is_conic();
    match halt {
        Halt::TimeLimit | Halt::Interrupted | Halt::Unbounded(_) => Sequel::Stop,
        Halt::OnKink => Sequel::CarryOn,
        // A short cut has multipliers only near an answer.
        Halt::Declined if !outcome.warm.multipliers.is_empty() => Sequel::CarryOn,
        Halt::Infeasible(refutation) if refutation.certain => Sequel::Stop,
        Halt::Diverging(_) if outcome.engine == Engine::Conic => Sequel::Stop,
        _ if is_shortcut => Sequel::StartOver,
        // The conic engine needs no start, and its conflicts are certain.
        Halt::Infeasible(_) | Halt::NoValue(_) if structure.convexity.is_known() => {
            Sequel::StartOver
        }
        // The least violation may lie on a kink, which no smooth engine can check.
        Halt::Infeasible(_) if was_feasible || structure.cones.is_some() => Sequel::StartOver,
        Halt::Infeasible(_)
        | Halt::NoValue(_)
        | Halt::WrongSlope(_)
        | Halt::StrayIndex(_)
        | Halt::Reached => Sequel::Stop,
        Halt::Diverging(_) | Halt::TooLarge(_) => Sequel::StartOver,
        _ => Sequel::CarryOn,
    }
}

/// Of two failures from the same start: whether the first is the better one to report or to go on from.
fn says_more(first: &Outcome, second: &Outcome) -> bool {
    let is_lost =
        |outcome: &Outcome| matches!(outcome.end, Err(Halt::Stalled | Halt::IterationLimit));
    let is_near = matches!(second.end, Err(Halt::Declined)) && !second.warm.multipliers.is_empty();
    let is_lower =
        is_lost(first) && is_lost(second) && second.least_objective < first.least_objective;
    !(is_near || is_lower || first.engine == Engine::Vertex || first.engine.is_conic())
}

/// Runs one engine, from the start or from where an `earlier` attempt has got to.
fn attempt(
    model: &mut Model,
    structure: Structure,
    engine: Engine,
    (warm, earlier): (&WarmStart, Option<&Outcome>),
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    if engine == Engine::RoundedKinks {
        return kinks::solve(model, structure, warm, earlier, settings, journal);
    }
    let (start, warm, runaway) = match earlier {
        None => (model.start.clone(), Cow::Borrowed(warm), Runaway::new(&model.start)),
        Some(Outcome { x, warm, runaway, end, .. }) => {
            let multipliers = if matches!(end, Err(Halt::Declined)) {
                warm.multipliers.clone()
            } else {
                Vec::new()
            };
            let mut start = x.clone();
            model.functions.settle(&mut start);
            (start, Cow::Owned(WarmStart { multipliers, ..warm.clone() }), runaway.clone())
        }
    };
    let Model { functions, shape, lower, upper, layout, .. } = model;
    let Settings { limits, deadline, .. } = *settings;
    let mut whole = Task {
        functions: &mut **functions,
        shape: *shape,
        structure,
        lower,
        upper,
        omitted: Omitted::NOTHING,
        limits,
        deadline,
    };
    let reduced = reduce(&mut whole, &start, engine);
    for reduction in reduced.applied.iter().filter(|_| journal.lists_reductions) {
        journal.route.push(Stage::Reduced(reduction.describe(layout)));
    }
    if engine.is_conic() {
        let omitted = { reduced }.omitted;
        return Ok(match engine {
            Engine::Conic => run::conic::solve(model, &omitted, &warm, settings, journal),
            _ => run::conic::lead(model, &omitted, settings, journal),
        });
    }
    if engine == Engine::BarrierOnSquares {
        return Ok(lead_by_squares(whole, &reduced, (&start, &warm, runaway), settings, journal));
    }
    let mut outcome =
        run::solve(whole, &reduced, (&start, &warm, runaway), engine, settings, journal);
    if structure.cones.is_some() {
        kinks::refuse_hidden(model, &mut outcome);
    }
    Ok(outcome)
}

/// An optimum with the norms squared is only a start for the model itself.
fn lead_by_squares(
    whole: Task,
    reduced: &Reduced,
    from: (&[f64], &WarmStart, Runaway),
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let mut squared = Squared::new(whole.functions, whole.shape);
    journal.is_squared = squared.has_terms();
    let structure = Structure { cones: None, ..whole.structure };
    let task = Task { functions: &mut squared, structure, ..whole };
    let (start, variation) = (from.0, from.1.variation);
    let mut led = run::solve(task, reduced, from, Engine::BarrierOnSquares, settings, journal);
    journal.is_squared = false;
    if led.end.is_ok() {
        squared.invert(&led.x, whole.shape, &mut led.warm.multipliers);
        led.end = Err(Halt::Declined);
    }
    (led.warm.variation, led.warm.excessive_rounding, led.runaway) =
        (variation, None, Runaway::new(start));
    led
}
