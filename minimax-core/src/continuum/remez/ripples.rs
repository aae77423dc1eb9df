//! The tops of each smooth row of a band, by interpolation between its samples.

use crate::continuum::search::{Wanted, line};
use crate::iterate::SLOPE_ROUNDING;
use crate::model::instance::Model;
use std::ops::Range;

/// The samples that a height is interpolated from, and a gradient. The first look has five to a ripple,
/// so these leave errors of about 1e-7 and 1e-3. That of a gradient only slows the rounds.
const NODES: [usize; 2] = [13, 5];
/// No two are nearer than this share of the bracket.
const CROWDED: f64 = 0.2;
const NEWTON_STEPS: usize = 3;

/// One smooth row at every sample of a band, such as one side of an `abs`.
pub(super) struct Piece {
    pub band: usize,
    pub samples: usize,
    /// The band's first row and its rows at each sample, of which this has the place `offset`.
    first: usize,
    pub stride: usize,
    offset: usize,
    /// A lone limit is only to be kept clear of. Two on one interval have the curve between them.
    pub is_aim: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Top {
    pub piece: usize,
    /// The highest sample near it.
    pub sample: usize,
    pub at: f64,
    pub height: f64,
}

impl Piece {
    /// There are none unless each band is a line, with as many rows at one sample as at another.
    pub fn all(scan: &Model) -> Option<Vec<Self>> {
        let (items, mut pieces) =
            (&scan.layout.item_of_row[..scan.shape.first_equality()], Vec::new());
        // For each item: its first row, and how many it has.
        let mut rows = vec![(usize::MAX, 0); scan.layout.names.items];
        for (row, &item) in items.iter().enumerate() {
            let own = &mut rows[item as usize];
            *own = (own.0.min(row), own.1 + 1);
        }
        for (number, band) in scan.layout.bands.iter().enumerate() {
            let samples =
                Some(band.points.len()).filter(|&count| count > 0 && band.ends.len() == 1)?;
            let own = &rows[band.first_items[0]..band.first_items[samples]];
            let (first, count) = (own.first()?.0, own.iter().map(|own| own.1).sum::<usize>());
            let stride = Some(count / samples).filter(|stride| stride * samples == count)?;
            let mut own = items.get(first..first.checked_add(count)?)?.iter().enumerate();
            own.all(|(k, &item)| band.items(k / stride).contains(&(item as usize))).then_some(())?;
            let alike = scan.layout.bands.iter().filter(|other| other.ends == band.ends);
            let is_aim = scan.shape.is_term(first) || stride * alike.count() > 1;
            pieces.extend((0..stride).map(|offset| Self {
                band: number,
                samples,
                first,
                stride,
                offset,
                is_aim,
            }));
        }
        Some(pieces)
    }

    pub fn row(&self, sample: usize) -> usize {
        self.first + sample * self.stride + self.offset
    }

    /// The rows of its whole band.
    pub fn block(&self) -> Range<usize> {
        self.first..self.first + self.samples * self.stride
    }

    pub fn median(&self, values: &[f64]) -> f64 {
        let mut own: Vec<f64> = (0..self.samples).map(|k| values[self.row(k)]).collect();
        *own.select_nth_unstable_by(self.samples / 2, f64::total_cmp).1
    }

    /// Appends its tops, and returns the range of its heights. `parts` is the size of what cancels in them.
    pub fn find_tops(
        &self,
        piece: usize,
        points: &[f64],
        values: &[f64],
        parts: f64,
        out: &mut Vec<Top>,
    ) -> f64 {
        let samples: Vec<_> = (0..self.samples).map(|k| (points[k], values[self.row(k)])).collect();
        let (lowest, highest) =
            samples.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |range, sample| {
                (range.0.min(sample.1), range.1.max(sample.1))
            });
        let noise = SLOPE_ROUNDING * (parts + lowest.abs().max(highest.abs()));
        let wanted = Wanted { allowance: noise / line::PRECISION, noise, known: Vec::new() };
        for bracket in line::brackets(&samples, &wanted) {
            let sample = points.partition_point(|&at| at < bracket.highest().0);
            let (at, height) = climb(points, &samples, sample, bracket.vertex());
            out.push(Top { piece, sample, at, height });
        }
        highest - lowest
    }
}

/// Up to so many samples around one, nearest first. Those that crowd at an end would only multiply
/// their rounding errors, so they are thinned to about the spacing there.
fn around(points: &[f64], sample: usize, count: usize) -> Vec<usize> {
    let (lo, hi) = beside(points, sample);
    let least = CROWDED * (hi - lo);
    let (mut nodes, mut ends) = (vec![sample], [Some(sample); 2]);
    while nodes.len() < count && ends != [None; 2] {
        ends = [
            ends[0].and_then(|end| (0..end).rev().find(|&k| points[end] - points[k] >= least)),
            ends[1].and_then(|end| {
                (end + 1..points.len()).find(|&k| points[k] - points[end] >= least)
            }),
        ];
        nodes.extend(ends.iter().flatten());
    }
    nodes.truncate(count);
    nodes
}

fn beside(points: &[f64], sample: usize) -> (f64, f64) {
    (points[sample.saturating_sub(1)], points[(sample + 1).min(points.len() - 1)])
}

/// The top of the polynomial through the samples around one, by Newton's method from `at`.
fn climb(points: &[f64], samples: &[line::Sample], sample: usize, mut at: f64) -> line::Sample {
    let ((lo, hi), centre) = (beside(points, sample), points[sample]);
    // In the bracket's own length, divided differences neither overflow nor vanish.
    let place = |at: f64| (at - centre) / (hi - lo);
    let node = |k: usize| (place(points[k]), samples[k].1);
    let mut table: Vec<_> = around(points, sample, NODES[0]).into_iter().map(node).collect();
    for order in 1..table.len() {
        for k in (order..table.len()).rev() {
            table[k].1 = (table[k].1 - table[k - 1].1) / (table[k].0 - table[k - order].0);
        }
    }
    let mut best = samples[sample];
    for _ in 0..NEWTON_STEPS {
        let [height, slope, bend] =
            table.iter().rev().fold([0.0; 3], |[height, slope, bend], node| {
                let offset = place(at) - node.0;
                [height * offset + node.1, slope * offset + height, bend * offset + 2.0 * slope]
            });
        best = if height > best.1 { (at, height) } else { best };
        at = (at - (hi - lo) * slope / bend).max(lo).min(hi);
    }
    best
}

impl Top {
    /// Samples, with the weights that interpolate them here.
    pub fn stencil(&self, points: &[f64]) -> Vec<(usize, f64)> {
        if self.at == points[self.sample] {
            return vec![(self.sample, 1.0)];
        }
        let nodes = around(points, self.sample, NODES[1]);
        let weight = |k: usize| {
            let others = nodes.iter().copied().filter(|&other| other != k);
            others.map(|other| (self.at - points[other]) / (points[k] - points[other])).product()
        };
        nodes.iter().map(|&k| (k, weight(k))).collect()
    }

    /// Among tops in the order of their pieces and positions.
    pub fn nearest<'t>(&self, tops: &'t [Self]) -> Option<&'t Self> {
        let next = tops.partition_point(|top| (top.piece, top.at) < (self.piece, self.at));
        let beside = tops[next.saturating_sub(1)..tops.len().min(next + 1)].iter();
        let distance = |top: &Self| (top.at - self.at).abs();
        beside
            .filter(|top| top.piece == self.piece)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_samples_to_a_ripple_place_its_top_to_six_digits() {
        let sample = |k: i32| (0.63 * f64::from(k), (0.63 * f64::from(k) - 6.5).cos());
        let samples: Vec<_> = (0..20).map(sample).collect();
        let points: Vec<f64> = samples.iter().map(|sample| sample.0).collect();
        let (at, height) = climb(&points, &samples, 10, 6.4);
        assert!((at - 6.5).abs() < 1e-6 && (height - 1.0).abs() < 1e-6, "{at} {height}");
    }
}
