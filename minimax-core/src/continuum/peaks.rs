//! Finding every local maximum of a curve.

use super::refine;
use super::sampler::{Curve, Sampler};
use crate::error::Error;
use crate::linalg::{largest, max_abs};

/// A rough stretch is sampled again in this many cells, to this depth.
const CELLS: usize = 16;
const DEEPEST: usize = 12;
/// The most rough stretches of one band to look into at one depth.
const MOST_WINDOWS: usize = 256;

/// The highest point known of one peak, between two that are no higher.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub at: f64,
    pub height: f64,
    pub left: (f64, f64),
    pub right: (f64, f64),
}

impl Peak {
    /// The top of the parabola through the three points.
    pub fn vertex(&self) -> f64 {
        let (before, after) = (self.at - self.left.0, self.right.0 - self.at);
        let (rise, fall) = (self.height - self.left.1, self.height - self.right.1);
        let shift =
            0.5 * (after * after * rise - before * before * fall) / (after * rise + before * fall);
        if shift.is_finite() { (self.at + shift).clamp(self.left.0, self.right.0) } else { self.at }
    }

    /// The vertex, or an earlier top that is so near it as to be the better guess.
    pub fn likely_top(&self, earlier: &[f64]) -> f64 {
        let (vertex, near) = (self.vertex(), 0.02 * (self.right.0 - self.left.0));
        let is_better =
            |at: &f64| (at - vertex).abs() <= near && (self.left.0..=self.right.0).contains(at);
        earlier.iter().copied().find(is_better).unwrap_or(vertex)
    }

    /// The known point, which is sure to help, and the likely top.
    pub fn points_to_add(&self) -> [f64; 2] {
        [self.at, self.vertex()]
    }

    /// Forgets the bracket, now that the top is found.
    pub fn settle(&mut self) {
        (self.left, self.right) = ((self.at, self.height), (self.at, self.height));
    }
}

/// The samples that are no lower than their neighbours.
pub(super) fn on_samples(curve: &Curve) -> Vec<Peak> {
    local_maxima(&curve.at.iter().copied().zip(curve.heights.iter().copied()).collect::<Vec<_>>())
}

pub(super) fn local_maxima(samples: &[(f64, f64)]) -> Vec<Peak> {
    let peak = |(k, &(at, height)): (usize, &(f64, f64))| {
        let (left, right) = (samples[k.saturating_sub(1)], samples[(k + 1).min(samples.len() - 1)]);
        let highest =
            (k == 0 || height > left.1) && height >= right.1 && height > f64::NEG_INFINITY;
        highest.then_some(Peak { at, height, left, right })
    };
    samples.iter().enumerate().filter_map(peak).collect()
}

/// Samples more finely where a curve is rough, then climbs every local maximum. A peak narrower
/// than a cell lifts one sample out of line even on a slope, where it is no maximum. `known` are
/// points that were peaks before.
pub(super) fn search(
    sampler: &mut Sampler,
    curves: &[Curve],
    known: &[Vec<f64>],
    allowances: &[f64],
    x: &[f64],
) -> Result<Vec<Vec<Peak>>, Error> {
    let mut samples: Vec<Vec<(f64, f64)>> = curves
        .iter()
        .map(|curve| curve.at.iter().copied().zip(curve.heights.iter().copied()).collect())
        .collect();
    let mut windows: Vec<Vec<(f64, f64)>> = samples
        .iter()
        .zip(allowances)
        .map(|(samples, &allowance)| rough_windows(samples, allowance))
        .collect();
    for ((windows, samples), known) in windows.iter_mut().zip(&samples).zip(known) {
        // The peaks of a best approximation crowd towards the ends, at a singular end without limit.
        if let [first, second, .., before, last] = samples[..] {
            windows.retain(|window| window.0 > first.0 && window.1 < last.0);
            windows
                .extend([(first.0, 2.0 * second.0 - first.0), (2.0 * before.0 - last.0, last.0)]);
        }
        let peaks = local_maxima(samples);
        // An active point that is in no peak's bracket sits on something the even samples miss.
        for &at in known
            .iter()
            .filter(|&&at| !peaks.iter().any(|peak| (peak.left.0..=peak.right.0).contains(&at)))
        {
            let reach = samples.get(1).map_or(0.0, |second| second.0 - samples[0].0) / 4.0;
            windows.push((
                (at - reach).max(samples[0].0),
                (at + reach).min(samples[samples.len() - 1].0),
            ));
        }
    }
    for _ in 0..DEEPEST {
        if windows.iter().all(Vec::is_empty) {
            break;
        }
        let cut = |&(lo, hi): &(f64, f64)| {
            (0..=CELLS).map(move |k| (lo + (hi - lo) * k as f64 / CELLS as f64).min(hi))
        };
        let finer = sampler.sample(
            windows.iter().map(|windows| windows.iter().flat_map(cut).collect()).collect(),
            x,
        )?;
        for (band, curve) in finer.into_iter().enumerate() {
            let new: Vec<(f64, f64)> = curve.at.into_iter().zip(curve.heights).collect();
            windows[band] = new
                .chunks(CELLS + 1)
                .flat_map(|window| rough_windows(window, allowances[band]))
                .take(MOST_WINDOWS)
                .collect();
            samples[band].extend(new);
        }
    }
    for samples in &mut samples {
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup_by(|a, b| (a.0 - b.0).abs() <= 4.0 * f64::EPSILON * a.0.abs());
    }
    let mut peaks: Vec<Vec<Peak>> = samples.iter().map(|samples| local_maxima(samples)).collect();
    refine::climb(sampler, &mut peaks, known, allowances, x)?;
    Ok(peaks)
}

/// The stretches of evenly spaced samples that bend far more sharply than their surroundings.
fn rough_windows(samples: &[(f64, f64)], allowance: f64) -> Vec<(f64, f64)> {
    let bends: Vec<f64> =
        samples.windows(3).map(|three| 2.0 * three[1].1 - three[0].1 - three[2].1).collect();
    let mut rough: Vec<(f64, usize)> = Vec::new();
    for (k, &bend) in bends.iter().enumerate().filter(|(_, bend)| bend.is_finite()) {
        // At an end, a dip towards the last sample can hide a peak as well.
        let at_end = k == 0 || k + 1 == bends.len();
        let size = |bend: f64| if at_end { bend.abs() } else { bend };
        let around =
            [k.checked_sub(2), Some(k + 2)].into_iter().flatten().filter_map(|k| bends.get(k));
        let around = around.fold(0.0, |most: f64, &bend| most.max(size(bend)));
        let sharpest = bends[k.saturating_sub(1)..bends.len().min(k + 2)]
            .iter()
            .all(|&other| size(other) <= size(bend));
        if sharpest && size(bend) > 2.0 * around + allowance {
            rough.push((size(bend), k));
        }
    }
    rough.sort_by(|a, b| b.0.total_cmp(&a.0));
    rough.iter().take(MOST_WINDOWS).map(|&(_, k)| (samples[k].0, samples[k + 2].0)).collect()
}

/// The band and position of each peak that falls away on both sides within a few hundred roundings
/// of its position, as only a pole does. `scans` are the even samples.
pub(super) fn poles(
    sampler: &mut Sampler,
    scans: &[Curve],
    peaks: &[Vec<Peak>],
    x: &[f64],
) -> Result<Vec<(usize, f64)>, Error> {
    let mut suspects = Vec::new();
    let mut beside = vec![Vec::new(); scans.len()];
    for (band, (scan, peaks)) in scans.iter().zip(peaks).enumerate() {
        let (lo, hi) = (scan.at[0], scan.at[scan.at.len() - 1]);
        let (towering, reach) = (
            largest(&scan.heights).1 + 0.1 * max_abs(&scan.heights),
            1e-13 * lo.abs().max(hi.abs()),
        );
        for peak in peaks.iter().filter(|peak| peak.height > towering) {
            suspects.push((band, beside[band].len(), peak));
            beside[band].extend([-reach, reach].map(|step| (peak.at + step).clamp(lo, hi)));
        }
    }
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let beside = sampler.sample(beside, x)?;
    suspects.retain(|&(band, first, peak)| {
        beside[band].heights[first..first + 2]
            .iter()
            .all(|side| peak.height - side > 0.01 * peak.height.abs())
    });
    Ok(suspects.into_iter().map(|(band, _, peak)| (band, peak.at)).collect())
}
