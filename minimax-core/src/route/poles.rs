//! The outer loop for optima where eigenvalues of a general matrix meet.
//!
//! Two that meet are `m ± √d`, which has no slope at `d = 0`. A small imaginary change of the matrix makes that
//! `m ± √(d + iε)`, which is smooth for every real `d`, and keeps the steps off the meeting as a barrier would. The
//! change shrinks for as long as rounding lets the steps follow. The route names the last, and the accuracy counts it.

use super::pieces;
use crate::analysis::Structure;
use crate::error::Error;
use crate::iterate::Halt;
use crate::linalg::largest;
use crate::model::instance::Model;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{Outcome, Settings, WarmStart};

/// The first change, as a share of the matrix, is this to the power -1, and each is this many times the next.
const SHRINKING: f64 = 30.0;
/// The last of so many is still some hundred roundings.
const ROUNDS: i32 = 9;

/// Past this condition number two eigenvalues are so near that their curvature can hide any slope from the verdict.
const MEETING: f64 = 1e4;

/// Takes over from a solve that has ended where slopes say nothing.
pub(super) fn split(
    model: &mut Model,
    structure: Structure,
    mut first: Outcome,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    let Some(condition) = model.functions.split_poles(&first.x, 0.0) else { return Ok(first) };
    if first.end.is_ok() && condition > MEETING {
        first.end = Err(Halt::Stalled);
    }
    let is_lost = match &first.end {
        Err(Halt::Infeasible(refutation)) => !refutation.certain,
        Err(halt) => matches!(
            halt,
            Halt::Stalled | Halt::NoSlope(_) | Halt::WrongSlope(_) | Halt::IterationLimit
        ),
        Ok(()) => false,
    };
    if !(is_lost && journal.check_limit().is_ok()) {
        return Ok(first);
    }
    let route = journal.route.clone();
    let path = follow(model, structure, &first.x, settings, journal);
    model.functions.split_poles(&first.x, 0.0);
    journal.route = route;
    let Some((mut outcome, share)) = path? else { return Ok(first) };
    journal.route.push(Stage::SplitPoles(share));
    if outcome.end.is_ok() && share > settings.tolerance {
        outcome.end = Err(Halt::PolesMeet(outcome.assessment.accuracy()));
    }
    Ok(outcome)
}

/// The last answer at which the rows hold as they are written, with its change.
fn follow(
    model: &mut Model,
    structure: Structure,
    start: &[f64],
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Option<(Outcome, f64)>, Error> {
    let (mut x, mut warm, mut last, mut before) =
        (start.to_vec(), WarmStart::default(), None, f64::NAN);
    for share in (1..=ROUNDS).map(|round| SHRINKING.powi(-round)) {
        model.functions.split_poles(&x, share);
        model.start_from(&x);
        model.functions.settle(&mut model.start);
        let mut outcome = journal.briefly(crate::plan::PATIENCE / 2, |journal| {
            pieces::solve(model, structure, &warm, false, settings, journal)
        })?;
        match outcome.end {
            Ok(()) => {}
            Err(Halt::TimeLimit | Halt::Interrupted) => return Ok(Some((outcome, share))),
            Err(_) if last.is_none() && journal.check_limit().is_ok() => continue,
            Err(_) => break,
        }
        (x, warm) = (outcome.x.clone(), outcome.warm.clone());
        model.start_from(&x);
        let changed = model.start_values();
        model.functions.split_poles(&x, 0.0);
        let (exact, shape) = (model.start_values(), model.shape);
        let [low, high] = [&changed, &exact].map(|values| largest(&values[..shape.terms]).1);
        let shift: f64 =
            warm.multipliers.iter().map(|&(row, y)| (y * (exact[row] - changed[row])).abs()).sum();
        // Along the path the error falls by more than half in each round, so the last gain bounds the rest.
        let error =
            shift + (high - low).abs() + (high - std::mem::replace(&mut before, high)).abs();
        let holds = |row: usize| {
            shape.excess(row, exact[row])
                <= shape.excess(row, changed[row]).max(0.0) + settings.tolerance
        };
        if error.is_finite() && shape.constraints().all(holds) {
            outcome.assessment.widen(error);
            outcome.warm.was_on_kink = true;
            last = Some((outcome, share));
        }
    }
    Ok(last)
}
