//! Moving an optimum at no cost.

use super::certificate::{Certificate, Direction};
use super::probe::Probe;
use crate::iterate::{Halt, Iterate};
use crate::linalg::{axpy, dot, max_abs, zeros};
use crate::random::Random;

/// Another optimum is sought at these shares of the extent. The shorter ones serve where a row is in the way.
pub(crate) const REACHES: [f64; 3] = [1.0 / 16.0, 1.0 / 256.0, 1.0 / 4096.0];
/// A direction is tried if its curvature adds less than this share of the variation over the whole extent.
const SOFT: f64 = 1e-4;
/// So many are tried alone, after their mixture.
const MOST_ALONE: usize = 4;
/// The way back to the rows must leave this share of the step.
const KEPT: f64 = 0.25;
/// An unknown has moved if it has this share of that: by the way back, which is rough, or by the step itself.
pub(crate) const MOVED: [f64; 2] = [1e-3, 1e-6];
/// Unknowns of this many units have lost four digits to their size, and retreat if that wins back the second factor.
const FAR_OUT: f64 = 1e4;
const NEARER: f64 = 1e2;

/// A point well apart from an optimum that is just as good, with the unknowns in which they differ.
#[derive(Clone, Debug)]
pub(crate) struct OtherOptimum {
    pub x: Vec<f64>,
    pub moved: Vec<usize>,
}

/// A change of the user's unknowns, each in its unit.
fn in_units(at: &Iterate, change: impl Fn(usize) -> f64) -> Vec<f64> {
    (0..at.shape.unknowns)
        .map(|j| if at.coordinates.is_fixed(j) { 0.0 } else { change(j) / at.units.unknown[j] })
        .collect()
}

pub(super) fn slide(
    probe: &mut Probe,
    certificate: &Certificate,
    variation: f64,
) -> Result<Option<OtherOptimum>, Halt> {
    let (extent, softest) = (probe.at.extent(), SOFT * variation * probe.at.units.objective);
    let is_soft =
        |one: &&Direction| one.curvature * (extent / max_abs(&one.vector)).powi(2) < softest;
    let soft: Vec<&Vec<f64>> =
        certificate.directions.iter().filter(is_soft).map(|one| &one.vector).collect();
    if soft.is_empty() {
        return Ok(None);
    }
    probe.prepare(certificate);
    let (mut random, mut mixture) = (Random::new(0), zeros(probe.at.shape.unknowns));
    soft.iter().for_each(|vector| {
        axpy(
            (1.0 + random.unit()).copysign(random.signed()) / max_abs(vector),
            vector,
            &mut mixture,
        )
    });
    for vector in
        (soft.len() > 1).then_some(&mixture).into_iter().chain(soft.into_iter().take(MOST_ALONE))
    {
        // A preconditioner stretches a flat direction, and so far out only rounding would be seen.
        let change = in_units(probe.at, |j| probe.at.coordinates.change(j, vector));
        let length = max_abs(vector).max(max_abs(&change));
        for sign in [1.0, -1.0] {
            for reach in REACHES {
                let t = sign * reach * extent / length;
                probe.at.try_step(t, vector, None, probe.trial)?;
                let is_barred = probe.is_barred(0.0) || probe.is_clipped();
                if probe.levels(0.0)? {
                    let (at, trial) = (&*probe.at, &*probe.trial);
                    let moves = in_units(at, |j| trial.x[j] - at.point.x[j]);
                    let (most, asked) =
                        (max_abs(&moves), in_units(at, |j| t * at.coordinates.change(j, vector)));
                    if most >= KEPT * max_abs(&asked) {
                        let share =
                            |j: usize| MOVED[usize::from(asked[j].abs() > KEPT * moves[j].abs())];
                        let moved = (0..moves.len())
                            .filter(|&j| moves[j].abs() > share(j) * most)
                            .collect();
                        return Ok(Some(OtherOptimum { x: trial.x.clone(), moved }));
                    }
                }
                if !is_barred {
                    break;
                }
            }
        }
    }
    Ok(None)
}

/// Rounding excuses only what cannot be avoided. Says whether the flat directions lead to a point that is as
/// good and far nearer to the origin, and leaves that in the trial.
pub(super) fn retreat(
    probe: &mut Probe,
    certificate: &Certificate,
    is_blunt: bool,
) -> Result<bool, Halt> {
    let at = &*probe.at;
    let mut flat = certificate.directions.iter().filter(|one| one.curvature == 0.0).peekable();
    let Some(mut left) = flat
        .peek()
        .map(|_| in_units(at, |j| at.point.x[j]))
        .filter(|x| max_abs(x) > if is_blunt { 0.0 } else { FAR_OUT })
    else {
        return Ok(false);
    };
    let (distance, mut step, mut done) =
        (max_abs(&left), zeros(left.len()), Vec::<[Vec<f64>; 2]>::new());
    for Direction { vector, .. } in flat {
        let (mut change, mut vector) =
            (in_units(at, |j| at.coordinates.change(j, vector)), vector.clone());
        for [other, own] in &done {
            let share = dot(other, &change) / dot(other, other);
            axpy(-share, other, &mut change);
            axpy(-share, own, &mut vector);
        }
        let share = dot(&change, &left) / dot(&change, &change);
        axpy(-share, &change, &mut left);
        axpy(-share, &vector, &mut step);
        done.push([change, vector]);
    }
    if NEARER * max_abs(&left) > distance {
        return Ok(false);
    }
    probe.prepare(certificate);
    probe.at.try_step(1.0, &step, None, probe.trial)?;
    let rounding = probe.at.objective_rounding();
    let is_level = probe.levels(NEARER * rounding)?;
    Ok(is_level && NEARER * max_abs(&in_units(probe.at, |j| probe.trial.x[j])) <= distance)
}
