//! Where a band is looked at first: in the coordinates in which its curve is likely to be smooth.

use crate::model::sampling::{MOST_SCANNED, at_share, evenly, tensor};
use crate::random::Random;
use std::f64::consts::PI;

/// The peaks of a best approximation crowd towards an end, at a singular end without limit. So the
/// distance to each end shrinks by this ratio, down to this share of the width.
const LADDER: f64 = 1.5;
const NEAREST: f64 = 1e-16;
/// The ratio of neighbours over the decades, less 1, times the number of cells. The first is that
/// of the even cells over a single decade. The second is for decades that the ends do not name.
const DECADE_STEPS: [f64; 2] = [9.0, 24.0];
/// Decades have at most this many points for each even cell.
const MOST_PER_CELL: f64 = 8.0;
/// In an interval that reaches 0, decades begin at this share of its width, or of 1 if that is less.
const FIRST_DECADE: f64 = 1e-4;
/// In an infinite one they run between the first two, and a ladder goes on to the third.
const ENDLESS_DECADES: [f64; 3] = [1e-9, 1e15, 1e30];
/// Up to this many dimensions a box is a grid, and past it a scatter of points.
const MOST_GRIDDED: usize = 3;
/// A box that cannot be scanned has so many points for each axis, which only keep the first design sensible.
const UNSCANNED_DENSITY: usize = 2;

fn geometric(first: f64, last: f64, ratio: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(first.max(f64::MIN_POSITIVE)), move |at| Some(at * ratio))
        .take_while(move |&at| at < last)
}

/// The ripples of a polynomial crowd towards the ends as Chebyshev's points do. These are the distances
/// from an end of so many of them, as shares of the width, where neither the ladder nor so many even
/// cells are finer.
fn crowding(count: usize, cells: usize) -> impl Iterator<Item = f64> {
    let share = move |k: usize| (0.5 * PI * k as f64 / count as f64).sin().powi(2);
    let is_finer = move |&k: &usize| (share(k) - share(k - 1)) * LADDER * (cells as f64) < 1.0;
    (1..count / 2)
        .skip_while(move |&k| share(k + 1) > LADDER * share(k))
        .take_while(is_finer)
        .map(share)
}

/// The samples of one interval, in order. `ripple_cells` are the cells that its unknowns alone ask for.
pub(super) fn line(lo: f64, hi: f64, cells: usize, ripple_cells: usize) -> Vec<f64> {
    let is_endless = lo.is_infinite() || hi.is_infinite();
    let (near, far) =
        (if lo <= 0.0 && hi >= 0.0 { 0.0 } else { lo.abs().min(hi.abs()) }, lo.abs().max(hi.abs()));
    let scale = near.max(1.0);
    let (cell, mut points) = match is_endless {
        true => (scale, vec![lo, hi]),
        false => (hi / cells as f64 - lo / cells as f64, evenly(lo, hi, cells)),
    };
    let step = DECADE_STEPS[usize::from(near == 0.0 || is_endless)] / cells as f64;
    let (first, last) = match is_endless {
        true => (near.max(ENDLESS_DECADES[0]), scale * ENDLESS_DECADES[1]),
        false => {
            (if near > 0.0 { near } else { FIRST_DECADE * far.min(1.0) }, far.min(cell / step))
        }
    };
    let ratio = (1.0 + step).max(((last.ln() - first.ln()) / (MOST_PER_CELL * cells as f64)).exp());
    // Where the decades are finer than the even cells, they replace them.
    points.retain(|&at| at == lo || at == hi || !(first..last).contains(&at.abs()));
    let beyond =
        geometric(last, if is_endless { scale * ENDLESS_DECADES[2] } else { last }, LADDER);
    points.extend(geometric(first, last, ratio).chain(beyond).flat_map(|at| [at, -at]));
    for end in [lo, hi, 0.0].into_iter().filter(|end| end.is_finite() && (lo..=hi).contains(end)) {
        let spacing = if end == 0.0 { first } else { cell.min(end.abs() * (ratio - 1.0)) };
        let nearest =
            (64.0 * f64::EPSILON * end.abs()).max(NEAREST * spacing.min(cell) * cells as f64);
        points.extend(
            geometric(nearest, spacing / LADDER, LADDER)
                .flat_map(|distance| [end - distance, end + distance])
                .chain([end]),
        );
    }
    let crowded = crowding(ripple_cells, cells).filter(|_| !is_endless);
    points.extend(
        crowded.flat_map(|share| [share, 1.0 - share].map(|share| at_share(lo, hi, share))),
    );
    points.retain(|at| at.is_finite() && (lo..=hi).contains(at));
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The coordinate at this share of an axis of a box: denser towards the ends, and by decades where
/// it has several.
fn place((lo, hi): (f64, f64), share: f64) -> f64 {
    let graded = 0.5 - 0.5 * (PI * share).cos();
    let at = match () {
        () if lo.is_infinite() || hi.is_infinite() => {
            at_share(lo, hi, 0.5 - 0.5 * (PI * graded).cos())
        }
        () if lo * hi > 0.0 && (hi / lo).log10().abs() > 1.0 && share < 1.0 => {
            lo * (hi / lo).powf(graded)
        }
        () => at_share(lo, hi, graded),
    };
    at.clamp(lo, hi)
}

/// The samples of a box, by their shares of each axis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scatter {
    pub shares: Vec<f64>,
    /// Samples whose shares are all this near are neighbours.
    pub spacing: f64,
}

impl Scatter {
    /// About how many points [`new`](Self::new) gives.
    pub fn count(dimensions: usize, count: f64) -> f64 {
        match dimensions {
            ..=MOST_GRIDDED => count,
            _ if dimensions <= MOST_SCANNED => count + (dimensions as f64).exp2(),
            _ => (UNSCANNED_DENSITY * dimensions) as f64,
        }
    }

    /// About `count` points. A scatter has every corner besides, and many points on faces.
    pub fn new(dimensions: usize, count: usize) -> Self {
        if dimensions <= MOST_GRIDDED {
            let cells = (count as f64).powf(1.0 / dimensions as f64).round() as usize & !1;
            return Self {
                shares: tensor(&vec![evenly(0.0, 1.0, cells); dimensions]),
                spacing: 1.5 / cells as f64,
            };
        }
        let (mut shares, count) = match dimensions {
            ..=MOST_SCANNED => (tensor(&vec![vec![0.0, 1.0]; dimensions]), count),
            _ => (Vec::new(), UNSCANNED_DENSITY * dimensions),
        };
        let mut random = Random::new(0);
        shares.extend(vec![0.5; dimensions]);
        shares
            .extend((0..count * dimensions).map(|_| (0.5 + 0.6 * random.signed()).clamp(0.0, 1.0)));
        Self { shares, spacing: 1.5 * (count as f64).powf(-1.0 / dimensions as f64).min(0.3) }
    }

    /// Takes these points as its own, and returns how far they spread along each axis.
    pub fn fit_to(&mut self, points: &[f64], dimensions: usize) -> Vec<f64> {
        let along = |axis: usize| points.iter().skip(axis).step_by(dimensions).copied();
        let range = |axis: usize| {
            let least = along(axis).fold(f64::INFINITY, f64::min);
            (least, along(axis).fold(least, f64::max) - least)
        };
        let ranges: Vec<_> = (0..dimensions).map(range).collect();
        let share = |(at, &(least, width)): (&f64, &(f64, f64))| {
            if width > 0.0 { (at - least) / width } else { 0.0 }
        };
        self.shares = points.iter().zip(ranges.iter().cycle()).map(share).collect();
        ranges.into_iter().map(|range| range.1).collect()
    }

    pub fn points(&self, ends: &[(f64, f64)]) -> Vec<f64> {
        self.shares
            .iter()
            .zip(ends.iter().cycle())
            .map(|(&share, &ends)| place(ends, share))
            .collect()
    }
}

/// Points along an axis of a box, from end to end.
pub(super) fn across(ends: (f64, f64), cells: usize) -> impl Iterator<Item = f64> {
    (0..=cells).map(move |k| place(ends, k as f64 / cells as f64))
}

/// For each axis, a length on which a curve may change near this point.
pub(crate) fn lengths(ends: &[(f64, f64)], point: &[f64]) -> Vec<f64> {
    let length = |(&(lo, hi), at): (&(f64, f64), &f64)| match hi - lo {
        width if width.is_infinite() => at.abs().max(FIRST_DECADE),
        width if lo * hi > 0.0 => width.min(at.abs()),
        width => width,
    };
    ends.iter().zip(point).map(length).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_of_ten_decades_is_sampled_as_finely_as_a_single_one() {
        let widest_ratio =
            |points: Vec<f64>| points.windows(2).map(|pair| pair[1] / pair[0]).fold(0.0, f64::max);
        assert!(widest_ratio(line(1e-5, 1e5, 1024, 0)) <= 1.0 + 1.001 * 9.0 / 1024.0);
    }

    #[test]
    fn any_ends_give_few_samples_in_order_within_them() {
        let ends = [
            f64::NEG_INFINITY,
            f64::MIN,
            -3.0,
            0.0,
            5e-324,
            1e-300,
            1.0,
            1.0 + 1e-15,
            1e300,
            f64::MAX,
            f64::INFINITY,
        ];
        for (lo, hi) in
            ends.iter().flat_map(|&lo| ends.map(|hi| (lo, hi))).filter(|(lo, hi)| lo < hi)
        {
            let points = line(lo, hi, 1024, 500);
            assert!(
                points.is_sorted() && (1..20_000).contains(&points.len()),
                "{lo} {hi}: {}",
                points.len()
            );
            assert!(lo <= points[0] && points[points.len() - 1] <= hi);
        }
    }
}
