//! The verdict on the kink of a norm or an eigenvalue. Its evidence is a subgradient of each, which the model holds
//! as the centre of a rounded kink. An optimum of that relaxation at which it agrees with the model is one of the
//! model: its multipliers and those subgradients meet the model's conditions.

use super::Assessment;
use crate::iterate::VALUE_ROUNDING;
use crate::linalg::{largest, zeros};
use crate::model::cones::{Cone, Cones};
use crate::model::instance::Model;

/// The curvature beside a kink hides any slope from the verdict. It can hide none above a hundredth of
/// the cone's own, where the way to the kink is worth this many times the fall that passes.
pub(crate) const KINK_MARGIN: f64 = 1e4;

/// At this share of its size, and of the user's unit, a cone's curvature lasts as that of any smooth function does.
const FAR_OFF: f64 = 0.1;

pub(crate) fn cones<'m>(model: &'m mut Model) -> &'m mut dyn Cones {
    model.functions.cones().expect("only a model with cones comes here")
}

/// Each cone at a point, priced by these multipliers.
pub(crate) fn survey(model: &mut Model, x: &[f64], multipliers: &[(usize, f64)]) -> Vec<Cone> {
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

/// The distance from its kink, or the width of its rounding, that a cone must exceed for a pass to count.
pub(crate) fn margin(cone: &Cone, assessment: &Assessment) -> f64 {
    // A row such as `norm(u) == 1` keeps its cone far from the kink, however small its multiplier.
    let is_held_off = cone.is_opposed && cone.distance >= FAR_OFF * cone.size.max(1.0);
    if cone.price > 0.0 && !is_held_off {
        KINK_MARGIN * assessment.allowed() / cone.leverage.abs()
    } else {
        -1.0
    }
}

/// By how much the model is worse than the relaxation at its start, where the cones are as `found`: in the
/// objective's units, and as a share of what passes.
pub(crate) fn disagreement(
    model: &mut Model,
    multipliers: &[(usize, f64)],
    found: &[Cone],
    assessment: &Assessment,
) -> (f64, f64) {
    let (shape, tolerance) = (model.shape, assessment.tolerance);
    let relaxed = model.start_values();
    cones(model).round_off(false);
    let exact = model.start_values();
    cones(model).round_off(true);
    let [low, high] = [&relaxed, &exact].map(|values| largest(&values[..shape.terms]).1);
    let breach =
        |row: usize| shape.excess(row, exact[row]) - shape.excess(row, relaxed[row]).max(0.0);
    let is_written = |&row: &usize| !shape.is_term(row) && model.is_written(row);
    let priced = multipliers.iter().filter(|entry| is_written(&entry.0));
    let gap =
        (high - low).abs() + priced.map(|&(row, y)| y.abs() * breach(row).max(0.0)).sum::<f64>();
    // At a kink the slopes cancel, and do not show the rounding of the argument.
    let parts: f64 = found.iter().map(|cone| cone.price.abs() * cone.size).sum();
    let floor = if high.abs() <= 2.0 * gap { tolerance.powi(2) } else { 0.0 };
    let size = found.iter().map(|cone| cone.size).fold(0.0, f64::max);
    // A breach is also small beside the change of a cone that is worth the whole objective.
    let worth = found
        .iter()
        .map(|cone| assessment.size / cone.leverage.abs())
        .filter(|worth| worth.is_finite())
        .fold(size, f64::max);
    let worst = shape.constraints().filter(is_written).map(breach).fold(0.0, f64::max);
    // At the origin nothing has a size, and an unknown counts as the tolerance.
    let error = (gap
        / (assessment.allowed() - assessment.fall() + floor + 4.0 * VALUE_ROUNDING * parts))
        .max(worst / (tolerance * (worth + tolerance).min(1.0) + 4.0 * VALUE_ROUNDING * size));
    (gap, if high.is_finite() { error } else { f64::INFINITY })
}
