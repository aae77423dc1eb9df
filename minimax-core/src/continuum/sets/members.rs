//! Finding points of a set, by Newton's method on the conditions that a point breaks.

use crate::clock::Deadline;
use crate::error::Error;
use crate::linalg::{all_finite, axpy, dot, norm};
use crate::model::profile::Condition;
use crate::random::Random;
use nalgebra::{DMatrix, DVector};

/// Far from a quadratic's root each step only halves the distance.
const MOST_STEPS: usize = 100;
/// A condition's rounding error, as a share of the parts that cancel in it.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
const HALVINGS: [i32; 4] = [1, 3, 6, 12];
/// Keeps conditions that repeat one another from making the system singular.
const RIDGE: f64 = 1e-12;

/// The shortest step that lowers each row by its excess, where no row is 0.
fn shortest(rows: &[(Vec<f64>, f64)]) -> Option<Vec<f64>> {
    let lengths: Vec<f64> = rows.iter().map(|row| norm(&row.0).max(f64::MIN_POSITIVE)).collect();
    let entry = |i: usize, j: usize| {
        dot(&rows[i].0, &rows[j].0) / lengths[i] / lengths[j] + if i == j { RIDGE } else { 0.0 }
    };
    let excesses = DVector::from_fn(rows.len(), |i, _| rows[i].1 / lengths[i]);
    let weights = DMatrix::from_fn(rows.len(), rows.len(), entry).cholesky()?.solve(&excesses);
    let mut step = vec![0.0; rows[0].0.len()];
    (0..rows.len()).for_each(|i| axpy(-weights[i] / lengths[i], &rows[i].0, &mut step));
    all_finite(&step).then_some(step)
}

/// A point of the set near this one. It is inside each inequality, unless the set is thinner than a rounding.
pub(in crate::continuum) fn admit(
    conditions: &[Condition],
    ends: &[(f64, f64)],
    point: &[f64],
) -> Option<Vec<f64>> {
    let clamped = |(at, &(lo, hi)): (&f64, &(f64, f64))| at.clamp(lo, hi);
    let (mut point, mut on_the_edge): (Vec<f64>, _) =
        (point.iter().zip(ends).map(clamped).collect(), None);
    let widths: Vec<f64> =
        ends.iter().map(|&(lo, hi)| if (hi - lo).is_finite() { hi - lo } else { 1.0 }).collect();
    for _ in 0..MOST_STEPS {
        let (mut rows, mut is_inside, mut is_near) = (Vec::new(), true, true);
        for Condition { excess, is_equality, .. } in conditions {
            let value = excess.height(&[], &point);
            if value <= 0.0 && !is_equality {
                continue;
            }
            let mut slopes = vec![0.0; point.len()];
            excess.slopes(&[], &point, &mut slopes);
            let size = |k: usize| slopes[k].abs() * point[k].abs().max(f64::EPSILON * widths[k]);
            let rounding = ROUNDING * (0..point.len()).map(size).sum::<f64>();
            is_near &= value.abs() <= 4.0 * rounding;
            is_inside &= *is_equality && value.abs() <= rounding;
            slopes.iter_mut().zip(&widths).for_each(|(slope, width)| *slope *= width);
            rows.push((slopes, if *is_equality { value } else { value + rounding }));
        }
        if is_inside {
            return Some(point);
        }
        if is_near && on_the_edge.replace(point.clone()).is_some() {
            break;
        }
        // An axis that the step would take out of the box stays where it is.
        let step = loop {
            let Some(step) = shortest(&rows) else { return on_the_edge };
            let leaves = |&k: &usize| {
                (step[k] < 0.0 && point[k] <= ends[k].0) || (step[k] > 0.0 && point[k] >= ends[k].1)
            };
            let held: Vec<usize> = (0..point.len()).filter(leaves).collect();
            if held.is_empty() {
                break step;
            }
            rows.iter_mut().for_each(|row| held.iter().for_each(|&k| row.0[k] = 0.0));
        };
        let next: Vec<f64> = (0..point.len())
            .map(|k| (point[k] + step[k] * widths[k]).clamp(ends[k].0, ends[k].1))
            .collect();
        if std::mem::replace(&mut point, next) == point {
            break;
        }
    }
    on_the_edge
}

/// Adds a member for each sample of the box that leads to one. Those outside land on the boundary, so every
/// other one is first mixed with an earlier member: a small set then has samples inside as well.
pub(super) fn gather(
    conditions: &[Condition],
    ends: &[(f64, f64)],
    samples: &[f64],
    members: &mut Vec<f64>,
    deadline: Deadline,
) -> Result<(), Error> {
    let (n, mut random, mut outer) = (ends.len(), Random::new(0), Vec::<Vec<f64>>::new());
    for sample in samples.chunks(n) {
        if deadline.has_passed() {
            return Err(Error::out_of_time());
        }
        // Where a condition has no value, as on a face of the box, a point nearer to a member may.
        let nearer = |halvings: i32| {
            let towards =
                |(at, member): (&f64, &f64)| member + 0.5f64.powi(halvings) * (at - member);
            admit(
                conditions,
                ends,
                &sample.iter().zip(members.get(..n)?).map(towards).collect::<Vec<_>>(),
            )
        };
        match admit(conditions, ends, sample).or_else(|| HALVINGS.into_iter().find_map(nearer)) {
            Some(member) if member == sample => members.extend(member),
            member => outer.extend(member),
        }
    }
    for (k, member) in outer.iter().enumerate() {
        let (other, share) =
            (&outer[(random.unit() * outer.len() as f64) as usize % outer.len()], random.unit());
        let mixed = || {
            admit(
                conditions,
                ends,
                &(0..n).map(|j| member[j] + share * (other[j] - member[j])).collect::<Vec<_>>(),
            )
        };
        members.extend((k % 2 == 1).then(mixed).flatten().as_ref().unwrap_or(member));
    }
    Ok(())
}
