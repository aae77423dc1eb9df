//! Remez's rule for the active points of a linear fit: its highest peaks that alternate in sign. The
//! least-squares answer has the right ripples to start from. A wrong guess only costs a round.

use super::Exchange;
use super::sampler::curves;
use super::search::{Peak, Wanted};
use crate::error::Error;
use crate::linalg::blocked::add_squares;
use crate::linalg::{axpy, cholesky, dot, solve_lower, solve_lower_transposed};
use crate::model::derivatives::Gradient;
use crate::model::instance::Model;

/// An equality counts as this many terms of the same slope.
const EQUALITY_WEIGHT: f64 = 1e4;
/// The normal equations keep a few digits while no pivot is below this share of its diagonal entry.
const LEAST_PIVOT: f64 = 1e-11;

/// There is none unless the terms come in pairs of opposite signs, as an `abs` gives them.
fn least_squares(model: &mut Model) -> Option<Vec<f64>> {
    let (shape, n, values) = (model.shape, model.shape.unknowns, model.start_values());
    let pairs = values[..shape.terms].chunks(2);
    if n != model.layout.visible()
        || shape.inequalities > 0
        || !pairs.clone().all(|pair| pair.len() == 2 && pair[0] == -pair[1])
    {
        return None;
    }
    let rows: Vec<usize> = (0..shape.terms).step_by(2).chain(shape.equality_rows()).collect();
    let (mut gradients, mut weights) = (vec![0.0; rows.len() * n], Vec::new());
    let (mut step, mut steepest) = (vec![0.0; n], 0.0f64);
    model.functions.prepare(&model.start);
    for (&row, gradient) in rows.iter().zip(gradients.chunks_exact_mut(n)) {
        model.functions.gradient(&model.start, row, &mut Gradient::dense(gradient));
        let size = dot(gradient, gradient);
        steepest = if shape.is_term(row) { steepest.max(size) } else { steepest };
        let weight = if shape.is_term(row) { 1.0 } else { EQUALITY_WEIGHT * steepest / size };
        axpy(-weight * values[row], gradient, &mut step);
        weights.push(weight);
    }
    let mut gram = vec![0.0; n * n];
    add_squares(&mut gram, n, &gradients, &weights, &mut Vec::new());
    let diagonal: Vec<f64> = gram.iter().step_by(n + 1).copied().collect();
    cholesky(&mut gram, n, |j, pivot| pivot > LEAST_PIVOT * diagonal[j]).then_some(())?;
    solve_lower(&gram, n, &mut step);
    solve_lower_transposed(&gram, n, &mut step);
    axpy(1.0, &model.start, &mut step);
    (0..n).all(|j| (model.lower[j]..=model.upper[j]).contains(&step[j])).then_some(step)
}

/// Leaves so many of these rows, which alternate between the two of a pair, by Remez's rule.
fn alternating(peaks: &[(usize, f64)], count: usize) -> Option<Vec<(usize, f64)>> {
    let highest = |run: &[(usize, f64)]| run.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
    let mut kept: Vec<_> = peaks.chunk_by(|a, b| a.0 % 2 == b.0 % 2).filter_map(highest).collect();
    while kept.len() > count + 1 {
        let pair = |&k: &usize| kept[k].1.max(kept[k + 1].1);
        let lowest = (0..kept.len() - 1).min_by(|a, b| pair(a).total_cmp(&pair(b)))?;
        kept.drain(lowest..lowest + 2);
    }
    if kept.len() > count {
        kept.remove(if kept[0].1 < kept[count].1 { 0 } else { count });
    }
    (kept.len() == count).then_some(kept)
}

/// The rows to try as a vertex, by their heights at the model's start.
pub(super) fn remez_rows(model: &mut Model) -> Option<Vec<(usize, f64)>> {
    let (curves, shape, mut tops) = (curves(model), model.shape, Vec::new());
    for (curve, band) in curves.iter().zip(&model.layout.bands) {
        let rows = curve.rows.iter().zip(&curve.heights).zip(&band.points);
        tops.extend(rows.filter_map(|((row, &height), &at)| Some((at, ((*row)?, height)))));
    }
    tops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let tops: Vec<_> = tops.into_iter().map(|top| top.1).collect();
    let count = (shape.unknowns + 1).saturating_sub(shape.equalities).max(1);
    let rows = alternating(&tops, count)?.into_iter().map(|top| top.0);
    Some(rows.chain(shape.equality_rows()).map(|row| (row, 1.0)).collect())
}

impl Exchange<'_, '_, '_> {
    /// Starts from the least-squares answer, if the model has one.
    pub(super) fn begin_remez(&mut self) -> Result<(), Error> {
        let Some(x) = least_squares(&mut self.search.sampler.bind(self.base.clone(), &self.x)?)
        else {
            return Ok(());
        };
        let seen = self.search.look(&x);
        let peaks = self.search.peaks(&x, &seen, &vec![Wanted::default(); seen.len()], false)?;
        self.is_remez = self.move_to_peaks(&peaks, 0.0);
        self.x = x;
        Ok(())
    }

    /// Makes the peaks above `least` the only points, if there are enough of them.
    pub(super) fn move_to_peaks(&mut self, peaks: &[Vec<Peak>], least: f64) -> bool {
        let tops = |peaks: &Vec<Peak>| {
            peaks.iter().filter(|peak| peak.height > least).map(|peak| peak.guess[0]).collect()
        };
        let points: Vec<Vec<f64>> = peaks.iter().map(tops).collect();
        let count = points.iter().map(Vec::len).sum::<usize>() + self.search.scan.shape.equalities;
        if count > self.x.len() {
            self.added = points;
        }
        count > self.x.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extra_peaks_go_in_low_pairs_and_then_from_the_lower_end() {
        let peaks = [(0, 2.0), (3, 5.0), (5, 6.0), (6, 1.0), (9, 1.0), (10, 4.0), (13, 3.0)];
        assert_eq!(alternating(&peaks, 3), Some(vec![(5, 6.0), (10, 4.0), (13, 3.0)]));
        assert_eq!(alternating(&peaks, 7), None);
    }
}
