//! Optima on the kink of a norm or an eigenvalue, by the method of multipliers (Rockafellar 1976).
//!
//! Each round solves the model with its kinks rounded off, which is a smooth relaxation, and moves
//! their centres to the subgradients found. An optimum of the relaxation at which it agrees with the
//! model is one of the model: its multipliers and those subgradients meet the model's conditions.

use super::choice::{ALWAYS_DENSE, run_on_cones, solve_smooth};
use super::journal::Journal;
use super::{Outcome, Settings, WarmStart};
use crate::error::Error;
use crate::iterate::{Halt, VALUE_ROUNDING};
use crate::linalg::{largest, zeros};
use crate::model::cones::{Cone, Cones};
use crate::model::instance::Model;

/// A small model and a large one are first taken as smooth, for so many iterations.
const PATIENCE: [usize; 2] = [30, 100];
/// The curvature beside a kink hides any slope from the verdict. It can hide none above a hundredth of
/// the cone's own, where the way to the kink is worth this many times the fall that passes.
const CLEAR: f64 = 1e4;
/// Widths start at this share of a cone's size, and shrink by it in each round. The error of a centre
/// shrinks in proportion to its width.
const SHARE: f64 = 0.1;
/// A cone this many widths from its kink is taken as it stands.
const APART: f64 = 30.0;
/// The rounds go on while they gain, down to this share of what passes.
const AIM: f64 = 0.01;
const MOST_ROUNDS: usize = 40;
const MOST_FAILURES: usize = 3;

pub(super) fn solve(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    let start = model.start.clone();
    let mut warm = warm.clone();
    if let Some(outcome) = run_on_cones(model, &warm, settings, journal) {
        let is_final = match &outcome.end {
            Ok(()) => is_clear(model, &outcome),
            Err(halt) => matches!(halt, Halt::Unbounded(_)) || is_limit(halt, journal),
        };
        if is_final {
            return Ok(outcome);
        }
        // It has multipliers only near an answer.
        let has_matrices = cones(model).census().matrices > 0;
        warm.was_on_kink |= has_matrices;
        if matches!(outcome.end, Ok(()) | Err(Halt::Declined))
            && !outcome.warm.multipliers.is_empty()
        {
            let was_on_kink = outcome.end.is_ok() || has_matrices;
            warm = WarmStart { was_on_kink, ..carry_on(model, outcome) };
        }
    }
    if !warm.was_on_kink {
        let outcome = solve_briefly(model, &warm, settings, journal)?;
        let is_final = match &outcome.end {
            Ok(()) => is_clear(model, &outcome),
            Err(Halt::Infeasible(refutation)) => refutation.certain,
            Err(Halt::Unbounded(_) | Halt::NoValue(_) | Halt::WrongSlope(_)) => true,
            Err(halt) => is_limit(halt, journal),
        };
        if is_final {
            return Ok(outcome);
        }
        if !matches!(outcome.end, Err(Halt::Diverging(_) | Halt::Infeasible(_))) {
            warm = carry_on(model, outcome);
        }
    }
    let outcome = rounds(model, &start, warm, settings, journal);
    cones(model).round_off(false);
    outcome
}

/// On a kink that was left as it stands the steps zigzag for ever, so they are counted.
fn solve_briefly(
    model: &mut Model,
    warm: &WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    let patience = PATIENCE[usize::from(model.shape.unknowns >= ALWAYS_DENSE)];
    journal.briefly(patience, |journal| solve_smooth(model, warm, settings, journal))
}

/// Moves the start to a run's best point. If the objective has varied by more than its size at both
/// ends, the run has strayed, and what it saw on the way is no measure of the model.
fn carry_on(model: &mut Model, outcome: Outcome) -> WarmStart {
    let size = |model: &mut Model| largest(&model.start_values()[..model.shape.terms]).1.abs();
    let before = size(model);
    model.start_from(&outcome.x);
    let variation = before + size(model);
    match outcome.end.is_err() && outcome.warm.variation > variation {
        true => {
            WarmStart { multipliers: outcome.warm.multipliers, variation, ..WarmStart::default() }
        }
        false => outcome.warm,
    }
}

fn cones<'m>(model: &'m mut Model) -> &'m mut dyn Cones {
    model.functions.cones().expect("only a model with cones comes here")
}

fn is_limit(halt: &Halt, journal: &Journal) -> bool {
    match halt {
        Halt::IterationLimit => journal.check_limit().is_err(),
        _ => matches!(halt, Halt::TimeLimit | Halt::Interrupted | Halt::TooLarge(_)),
    }
}

fn survey_at(model: &mut Model, x: &[f64], multipliers: &[(usize, f64)]) -> Vec<Cone> {
    let (shape, mut weights) = (model.shape, [(); 2].map(|()| zeros(model.shape.rows())));
    let constraints = multipliers.iter().filter(|entry| !shape.is_term(entry.0));
    let total: f64 = constraints.map(|entry| entry.1.abs()).sum();
    // A row with a small multiplier may get a large one, so its leverage is that of its whole kind.
    for &(row, y) in multipliers {
        (weights[0][row], weights[1][row]) =
            (y, if shape.is_term(row) { 1.0 } else { total.copysign(y) });
    }
    cones(model).survey(x, [&weights[0], &weights[1]])
}

fn survey(model: &mut Model, outcome: &Outcome) -> Vec<Cone> {
    survey_at(model, &outcome.x, &outcome.warm.multipliers)
}

/// The distance from its kink within which a cone blinds the verdict.
fn blind_zone(cone: &Cone, outcome: &Outcome) -> f64 {
    let zone = CLEAR * outcome.assessment.allowed() / cone.leverage.abs();
    if cone.price > 0.0 { zone } else { -1.0 }
}

fn is_hidden(cone: &Cone, outcome: &Outcome) -> bool {
    cone.distance <= blind_zone(cone, outcome)
}

fn is_clear(model: &mut Model, outcome: &Outcome) -> bool {
    !survey(model, outcome).iter().any(|cone| is_hidden(cone, outcome))
}

fn rounds(
    model: &mut Model,
    first_start: &[f64],
    mut warm: WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    let mut found = survey_at(model, &model.start.clone(), &warm.multipliers);
    let (first, variation) = (survey_at(model, first_start, &[]), warm.variation);
    let mut sizes = measure(&found, &first, variation);
    let (mut share, mut last_error, mut failures) = (SHARE, f64::INFINITY, 0);
    let mut floors: Vec<f64> = zeros(sizes.len());
    // A width inside the blind zone gives no verdict, but may lead the way where a wider one is slow.
    let mut dip = 1.0;
    let mut is_blind = vec![false; sizes.len()];
    for round in 1.. {
        let width = |k: usize| {
            let (cone, width) =
                (found[k], (dip * floors[k]).max(sizes[k] * share.max(CLEAR * VALUE_ROUNDING)));
            let may_relax = cone.price > 0.0 || (cone.price == 0.0 && !cone.is_opposed);
            let is_apart = round > 1 && cone.distance > APART * width && !is_blind[k];
            if may_relax && !is_apart { width } else { 0.0 }
        };
        let (widths, x): (Vec<f64>, _) =
            ((0..sizes.len()).map(width).collect(), model.start.clone());
        cones(model).recentre(&x, &widths);
        let may_meet_kink = (0..sizes.len()).any(|k| widths[k] == 0.0 && !is_blind[k]);
        let solve = if may_meet_kink { solve_briefly } else { solve_smooth };
        let mut outcome = solve(model, &warm, settings, journal)?;
        found = survey(model, &outcome);
        match &outcome.end {
            Ok(()) => {}
            Err(halt) if is_limit(halt, journal) => return Ok(outcome),
            // What a relaxation cannot meet, the model cannot.
            Err(Halt::Infeasible(_)) => return Ok(outcome),
            Err(_) if failures + 1 >= MOST_FAILURES => return Ok(outcome),
            Err(halt) => {
                failures += 1;
                is_blind.fill(true);
                if matches!(halt, Halt::Unbounded(_) | Halt::Diverging(_)) {
                    share *= SHARE * SHARE;
                    model.start_from(&x);
                } else {
                    model.start_from(&outcome.x);
                }
                warm = WarmStart::default();
                continue;
            }
        }
        // The first sizes rest on multipliers that had not settled, and too large a one excuses too much.
        sizes
            .iter_mut()
            .zip(measure(&found, &first, variation))
            .for_each(|(old, new)| *old = old.min(new));
        let mut is_sound = true;
        for (k, cone) in found.iter().enumerate() {
            is_blind[k] |= is_hidden(cone, &outcome);
            let zone = blind_zone(cone, &outcome);
            floors[k] = 2.0 * zone;
            is_sound &=
                cone.distance.max(widths[k]) > zone && (widths[k] == 0.0 || cone.price >= 0.0);
        }
        let (gap, error) = disagreement(model, &outcome, &found, &sizes, settings.tolerance);
        let rate = error / std::mem::replace(&mut last_error, error);
        if is_sound && (error <= AIM || (error <= 1.0 && rate > SHARE)) {
            outcome.assessment.gap += gap;
            outcome.resolution += gap;
            outcome.warm.was_on_kink =
                found.iter().zip(&widths).any(|(cone, &width)| cone.distance < width);
            return Ok(outcome);
        }
        if round >= MOST_ROUNDS {
            return Ok(Outcome { end: Err(Halt::Stalled), ..outcome });
        }
        model.start_from(&outcome.x);
        warm = outcome.warm;
        share *= if rate > 0.0 && rate < AIM && error <= CLEAR { 1.0 } else { SHARE };
        dip = if error <= 1.0 {
            1.0
        } else if rate > SHARE {
            dip * SHARE
        } else {
            dip
        };
    }
    unreachable!("the rounds are counted")
}

/// A length for each cone's argument: its own size, or the change of it that is worth as much as the
/// objective has varied. At the origin it has no size, and one with no price takes that of the others.
fn measure(now: &[Cone], first: &[Cone], variation: f64) -> Vec<f64> {
    let size = |(now, first): (&Cone, &Cone)| {
        let all = [now.size, now.distance, first.size, first.distance, variation / now.leverage];
        all.into_iter().filter(|size| size.is_finite()).fold(0.0, f64::max)
    };
    let sizes: Vec<f64> = now.iter().zip(first).map(size).collect();
    let usual = Some(largest(&sizes).1).filter(|&size| size > 0.0).unwrap_or(1.0);
    let is_known = |size: f64, cone: &Cone| size > 0.0 && cone.leverage != 0.0;
    sizes
        .into_iter()
        .zip(now)
        .map(|(size, cone)| if is_known(size, cone) { size } else { usual })
        .collect()
}

/// By how much the model is worse than the relaxation at its answer: in the objective's units, and as
/// a share of what passes.
fn disagreement(
    model: &mut Model,
    outcome: &Outcome,
    found: &[Cone],
    sizes: &[f64],
    tolerance: f64,
) -> (f64, f64) {
    let shape = model.shape;
    model.start_from(&outcome.x);
    let relaxed = model.start_values();
    cones(model).round_off(false);
    let exact = model.start_values();
    cones(model).round_off(true);
    let [low, high] = [&relaxed, &exact].map(|values| largest(&values[..shape.terms]).1);
    let breach =
        |row: usize| shape.excess(row, exact[row]) - shape.excess(row, relaxed[row]).max(0.0);
    let is_written = |&row: &usize| !shape.is_term(row) && model.is_written(row);
    let priced = outcome.warm.multipliers.iter().filter(|entry| is_written(&entry.0));
    let gap =
        (high - low).abs() + priced.map(|&(row, y)| y.abs() * breach(row).max(0.0)).sum::<f64>();
    // At a kink the slopes cancel, and do not show the rounding of the argument.
    let parts: f64 = found.iter().zip(sizes).map(|(cone, size)| cone.price.abs() * size).sum();
    let has_vanished = high.abs() <= 2.0 * gap;
    let floor = if has_vanished { tolerance * parts.min(1.0) } else { 0.0 };
    let allowed = outcome.assessment.allowed() - outcome.assessment.fall();
    let size = largest(sizes).1;
    let worst = shape.constraints().filter(is_written).map(breach).fold(0.0, f64::max);
    let error = (gap / (allowed + floor + 4.0 * VALUE_ROUNDING * parts))
        .max(worst / (tolerance * size.min(1.0) + 4.0 * VALUE_ROUNDING * size));
    (gap, if high.is_finite() { error } else { f64::INFINITY })
}
