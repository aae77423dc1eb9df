//! The outer loop for optima on the kink of a norm or an eigenvalue: the method of multipliers (Rockafellar 1976).
//!
//! Each round solves the model with its kinks rounded off, which is a smooth relaxation, and moves their centres
//! to the subgradients found, until the verdict finds that the relaxation and the model agree.

use crate::analysis::Structure;
use crate::error::Error;
use crate::iterate::{Halt, VALUE_ROUNDING};
use crate::linalg::{largest, zeros};
use crate::model::cones::Cone;
use crate::model::instance::Model;
use crate::model::program::Convexity;
use crate::plan::{Engine, kink_patience};
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{Outcome, Settings, WarmStart};
use crate::verdict::kinks::{KINK_MARGIN, cones, disagreement, margin, survey};

/// Widths start at this share of a cone's size, and shrink by it in each round. The error of a centre
/// shrinks in proportion to its width.
const SHARE: f64 = 0.1;
/// The conic engine leaves centres that are right already, and a wide rounding would only lead away from them.
const LED_SHARE: f64 = 1e-4;
/// A cone this many widths from its kink is taken as it stands.
const APART: f64 = 30.0;
/// The rounds go on while they gain, down to this share of what passes.
const AIM: f64 = 0.01;
const MOST_ROUNDS: usize = 40;
const MOST_FAILURES: usize = 3;

/// A pass with the kinks as they stand counts only where none of them is near.
pub(super) fn refuse_hidden(model: &mut Model, outcome: &mut Outcome) {
    let is_near = |cone: &Cone| cone.distance <= margin(cone, &outcome.assessment);
    if outcome.end.is_ok()
        && survey(model, &outcome.x, &outcome.warm.multipliers).iter().any(is_near)
    {
        outcome.end = Err(Halt::OnKink);
    }
}

pub(super) fn solve(
    model: &mut Model,
    structure: Structure,
    warm: &WarmStart,
    earlier: Option<&Outcome>,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    journal.route.push(Stage::Engine(Engine::RoundedKinks));
    let first = survey(model, &model.start.clone(), &[]);
    let warm = earlier.map_or_else(|| warm.clone(), |earlier| carry_on(model, earlier));
    let is_led = earlier.is_some_and(|earlier| earlier.engine.is_conic());
    let outcome = rounds(
        model,
        Structure { cones: None, convexity: Convexity::Unknown, ..structure },
        (&first, if is_led { LED_SHARE } else { SHARE }),
        warm,
        settings,
        journal,
    );
    cones(model).round_off(false);
    outcome
}

/// Moves the start to a run's best point. If the objective has varied by more than its size at both
/// ends, the run has strayed, and what it saw on the way is no measure of the model.
fn carry_on(model: &mut Model, earlier: &Outcome) -> WarmStart {
    let size = |model: &mut Model| largest(&model.start_values()[..model.shape.terms]).1.abs();
    let before = size(model);
    model.start_from(&earlier.x);
    let variation = before + size(model);
    match !matches!(earlier.end, Err(Halt::OnKink)) && earlier.warm.variation > variation {
        true => WarmStart {
            multipliers: earlier.warm.multipliers.clone(),
            variation,
            ..WarmStart::default()
        },
        false => earlier.warm.clone(),
    }
}

fn rounds(
    model: &mut Model,
    structure: Structure,
    (first, mut share): (&[Cone], f64),
    mut warm: WarmStart,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    let mut found = survey(model, &model.start.clone(), &warm.multipliers);
    let level = largest(&model.start_values()[..model.shape.terms]).1.abs();
    let mut sizes = measure(&found, first, warm.variation.min(level.max(1.0)));
    let (mut last_error, mut failures) = (f64::INFINITY, 0);
    let mut floors: Vec<f64> = zeros(sizes.len());
    // A width inside the margin gives no verdict, but may lead the way where a wider one is slow.
    let mut dip = 1.0;
    let mut was_near = vec![false; sizes.len()];
    for round in 1.. {
        let width = |k: usize| {
            let (cone, width) = (
                found[k],
                (dip * floors[k]).max(sizes[k] * share.max(KINK_MARGIN * VALUE_ROUNDING)),
            );
            let may_relax = cone.price > 0.0 || (cone.price == 0.0 && !cone.is_opposed);
            let is_apart = round > 1 && cone.distance > APART * width && !was_near[k];
            if may_relax && !is_apart { width } else { 0.0 }
        };
        let (widths, x): (Vec<f64>, _) =
            ((0..sizes.len()).map(width).collect(), model.start.clone());
        cones(model).recentre(&x, &widths);
        model.functions.settle(&mut model.start);
        let may_meet_kink = (0..sizes.len()).any(|k| widths[k] == 0.0 && !was_near[k]);
        let patience = if may_meet_kink { kink_patience(model.shape) } else { usize::MAX };
        let mut outcome = journal.briefly(patience, |journal| {
            super::follow(model, structure, &warm, false, settings, journal)
        })?;
        found = survey(model, &outcome.x, &outcome.warm.multipliers);
        match &outcome.end {
            Ok(()) => model.start_from(&outcome.x),
            // What a relaxation cannot meet, the model cannot.
            Err(Halt::Infeasible(_) | Halt::TimeLimit | Halt::Interrupted | Halt::TooLarge(_)) => {
                return Ok(outcome);
            }
            Err(_) if failures + 1 >= MOST_FAILURES || journal.check_limit().is_err() => {
                return Ok(outcome);
            }
            Err(halt) => {
                let has_run_away = matches!(halt, Halt::Unbounded(_) | Halt::Diverging(_));
                share *= if has_run_away { SHARE * SHARE } else { 1.0 };
                model.start_from(if has_run_away { &x } else { &outcome.x });
                (failures, warm) = (failures + 1, WarmStart::default());
                was_near.fill(true);
                continue;
            }
        }
        // The first sizes rest on a start that may be far off, and on multipliers that had not settled.
        let now = measure(&found, first, outcome.assessment.size);
        sizes.iter_mut().zip(now).for_each(|(old, new)| *old = old.min(new));
        let mut is_sound = true;
        for (k, cone) in found.iter().enumerate() {
            let margin = margin(cone, &outcome.assessment);
            was_near[k] |= cone.distance <= margin;
            floors[k] = 2.0 * margin;
            is_sound &=
                cone.distance.max(widths[k]) > margin && (widths[k] == 0.0 || cone.price >= 0.0);
        }
        let (gap, error) =
            disagreement(model, &outcome.warm.multipliers, &found, &outcome.assessment);
        let rate = error / std::mem::replace(&mut last_error, error);
        if is_sound && (error <= AIM || (error <= 1.0 && rate > SHARE)) {
            outcome.assessment.gap += gap;
            outcome.assessment.resolution += gap;
            outcome.warm.was_on_kink =
                found.iter().zip(&widths).any(|(cone, &width)| cone.distance < width);
            return Ok(outcome);
        }
        if round >= MOST_ROUNDS {
            return Ok(Outcome { end: Err(Halt::Stalled), ..outcome });
        }
        warm = outcome.warm;
        share *= if rate > 0.0 && rate < AIM && error <= KINK_MARGIN { 1.0 } else { SHARE };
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

/// A length for each cone's argument: its own size, or the change of it that is worth `variation`. At the origin it
/// has neither, and the size that it had at first stands in, up to the user's unit. One with no price takes that of
/// the others.
fn measure(now: &[Cone], first: &[Cone], variation: f64) -> Vec<f64> {
    let size = |(now, first): (&Cone, &Cone)| {
        // Far from its kink, a width on the scale of parts that cancel would only lead out of the basin.
        let is_far = now.distance * now.leverage.abs() > SHARE * variation;
        let all = [
            if is_far { 0.0 } else { now.size },
            now.distance,
            variation / now.leverage,
            first.size.min(1.0),
        ];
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
