//! Where a divisor vanishes. A sign change between two samples shows that, however well a zero of
//! the numerator hides it from the values.

use crate::model::profile::Profile;

/// At a pole the height is this many times that at these distances, which are relative.
const TOWERING: f64 = 100.0;
const BESIDE: [f64; 2] = [1e-7, 1e-4];
/// Enough halvings to get from the largest number to the smallest.
const MOST_HALVINGS: usize = 2200;

/// Two points on either side of a root, or twice the root.
type Root = [Vec<f64>; 2];

fn between(a: &[f64], b: &[f64], share: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect()
}

fn bisect(divisor: impl Fn(&[f64]) -> f64, a: &[f64], b: &[f64]) -> Root {
    let (mut root, is_negative) = ([a.to_vec(), b.to_vec()], divisor(a) < 0.0);
    for _ in 0..MOST_HALVINGS {
        let middle = between(&root[0], &root[1], 0.5);
        if root.contains(&middle) {
            break;
        }
        match divisor(&middle) {
            0.0 => return [middle.clone(), middle],
            value => root[usize::from((value < 0.0) != is_negative)] = middle,
        }
    }
    root
}

/// Descends into a dip of the divisor, and finds a root if it crosses 0 or comes within rounding of it.
fn touch(divisor: impl Fn(&[f64]) -> f64, a: &[f64], b: &[f64]) -> Option<Root> {
    let (mut ends, sign) = ([a.to_vec(), b.to_vec()], divisor(a).signum());
    for _ in 0..MOST_HALVINGS {
        let inner = [1.0, 2.0].map(|thirds| between(&ends[0], &ends[1], thirds / 3.0));
        let values = [0, 1].map(|k| sign * divisor(&inner[k]));
        let lower = usize::from(values[1] < values[0]);
        if values[lower] <= 0.0 {
            return Some(bisect(&divisor, a, &inner[lower]));
        }
        let rim = sign * (divisor(&ends[0]) + divisor(&ends[1]));
        if inner.iter().any(|point| ends.contains(point)) || values[lower] > 0.499 * rim {
            return (values[lower] < 0.25 * rim)
                .then(|| [inner[lower].clone(), inner[lower].clone()]);
        }
        ends[1 - lower] = inner[1 - lower].clone();
    }
    None
}

/// The roots of a divisor along a path of points. Only an ordered line has `dips` to look into.
pub(super) fn roots<'p>(
    divisor: impl Fn(&[f64]) -> f64 + 'p,
    points: &'p [f64],
    dimensions: usize,
    dips: bool,
) -> impl Iterator<Item = Root> + 'p {
    let values: Vec<f64> = points.chunks(dimensions).map(&divisor).collect();
    let point = move |k: usize| &points[k * dimensions..][..dimensions];
    (0..values.len()).filter_map(move |k| {
        let (value, before, after) =
            (values[k], k.checked_sub(1), Some(k + 1).filter(|&next| next < values.len()));
        let rises = |other: usize| values[other] / value;
        match (before, after) {
            _ if value == 0.0 => before
                .is_none_or(|before| values[before] != 0.0)
                .then(|| [point(k).to_vec(), point(k).to_vec()]),
            (_, Some(after)) if rises(after) < 0.0 => {
                Some(bisect(&divisor, point(k), point(after)))
            }
            (Some(before), Some(after))
                if dips
                    && rises(before).min(rises(after)) >= 1.0
                    && rises(before).max(rises(after)) > 2.0 =>
            {
                touch(&divisor, point(before), point(after))
            }
            // An end such as `PI / 2` is a root only to rounding. Its neighbour is a few roundings away.
            (None, Some(next)) | (Some(next), None)
                if dips && rises(next) > 16.0 && is_beside(point(k), point(next)) =>
            {
                Some([point(k).to_vec(), point(k).to_vec()])
            }
            _ => None,
        }
    })
}

fn is_beside(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1024.0 * f64::EPSILON * a.abs())
}

/// Whether the height goes to infinity at a root, and not to a limit as that of `sin(u) / u` does.
fn is_pole(profile: &dyn Profile, x: &[f64], ends: &[(f64, f64)], root: &Root) -> bool {
    let beside = |share: f64| -> Vec<f64> {
        let moved = |(at, &(lo, hi)): (&f64, &(f64, f64))| {
            (at + share * if *at == 0.0 { (hi - lo).min(1.0) } else { at.abs() }).clamp(lo, hi)
        };
        root[0].iter().zip(ends).map(moved).collect()
    };
    let around =
        |share: f64| [share, -share].map(beside).into_iter().filter(|point| *point != root[0]);
    let far = BESIDE
        .into_iter()
        .flat_map(around)
        .map(|point| profile.height(x, &point).abs())
        .fold(0.0, f64::max);
    around(4.0 * f64::EPSILON)
        .chain(root.clone())
        .any(|point| profile.height(x, &point) > TOWERING * far)
}

/// A pole at a root of one of these divisors.
pub(crate) fn find(
    profile: &dyn Profile,
    divisors: impl Iterator<Item = usize>,
    x: &[f64],
    ends: &[(f64, f64)],
    (points, dips): (&[f64], bool),
    is_excused: impl Fn(&[f64]) -> bool,
) -> Option<Vec<f64>> {
    // In a box, a few crossings of a divisor's zero set stand for all.
    let most = if ends.len() == 1 { usize::MAX } else { 16 };
    let roots = |number: usize| {
        roots(move |at| profile.divisor(number, x, at), points, ends.len(), dips).take(most)
    };
    let [pole, _] = divisors
        .flat_map(roots)
        .find(|root| !is_excused(&root[0]) && is_pole(profile, x, ends, root))?;
    Some(pole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_are_found_between_samples_whether_or_not_the_sign_changes() {
        let points: Vec<f64> = (0..=10).map(f64::from).collect();
        let found = |divisor: fn(f64) -> f64| {
            roots(|at| divisor(at[0]), &points, 1, true)
                .map(|root| (root[0][0] * 1e6).round() / 1e6)
                .collect::<Vec<_>>()
        };
        assert_eq!(found(|t| (t - 2.5) * (t - 7.3).powi(2)), [2.5, 7.3]);
        assert_eq!(found(|t| (t - 4.3) * (t - 4.30001)), [4.3]);
        assert_eq!(found(|t| (t - 4.3).powi(2) + 1e-9), [0.0; 0]);
    }
}
