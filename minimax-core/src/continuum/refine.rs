//! Climbing bracketed peaks, all at once.

use super::peaks::{Peak, local_maxima};
use super::sampler::{Sampler, curves};
use crate::error::Error;
use crate::model::derivatives::{Curvature, SparseGradient};
use crate::model::instance::Model;

const MOST_STEPS: usize = 60;
/// A peak is climbed until less than this share of the allowance is left to gain.
const PRECISION: f64 = 0.02;

/// `known` are points that were peaks before, and so are good places to start.
pub(super) fn climb(
    sampler: &mut Sampler,
    peaks: &mut [Vec<Peak>],
    known: &[Vec<f64>],
    allowances: &[f64],
    x: &[f64],
) -> Result<(), Error> {
    let starts = |(peaks, known): (&Vec<Peak>, &Vec<f64>)| {
        peaks.iter().map(|peak| peak.likely_top(known)).collect()
    };
    if let Some(model) = sampler.movable(peaks.iter().zip(known).map(starts).collect(), x) {
        by_newton(model, peaks, allowances);
    }
    by_sampling(sampler, peaks, allowances, x)?;
    peaks.iter_mut().flatten().for_each(Peak::settle);
    Ok(())
}

/// One peak whose position is an unknown, and the bracket that its slopes have left.
struct Climber {
    band: usize,
    sample: usize,
    unknown: usize,
    lo: f64,
    hi: f64,
}

/// Newton's method with the exact derivatives in the position, guarded by bisection.
fn by_newton(model: &mut Model, peaks: &mut [Vec<Peak>], allowances: &[f64]) {
    let mut climbers = Vec::new();
    for (band, (layout, peaks)) in model.layout.bands.iter().zip(&*peaks).enumerate() {
        let Some(first) = layout.first_unknown else { continue };
        let climber = |(sample, peak): (usize, &Peak)| Climber {
            band,
            sample,
            unknown: first + sample,
            lo: peak.left.0,
            hi: peak.right.0,
        };
        climbers.extend(
            peaks.iter().enumerate().filter(|(_, peak)| peak.height.is_finite()).map(climber),
        );
    }
    let n = model.shape.unknowns;
    let (mut gradient, mut hessian) = (SparseGradient::new(n), Curvature::new_sparse(n, 1 << 22));
    let mut bends = vec![0.0; n];
    for step in 0..8 {
        if climbers.is_empty() {
            break;
        }
        let curves = curves(model);
        let (mut slopes, mut weights) = (vec![0.0; n], vec![0.0; model.shape.rows()]);
        model.functions.prepare(&model.start);
        for climber in &climbers {
            let Some(row) = curves[climber.band].rows[climber.sample] else { continue };
            weights[row] = 1.0;
            model.functions.gradient(&model.start, row, &mut gradient.collector());
            gradient.drain(|j, value| slopes[j as usize] += value);
        }
        // The second step is nearly always only a confirmation, for which the old curvature will do.
        if step != 1 {
            hessian.clear();
            bends.fill(0.0);
            model.functions.hessian(&model.start, &weights, &mut hessian);
            hessian.for_each(|i, j, value| bends[i] += if i == j { value } else { 0.0 });
        }

        climbers.retain_mut(|Climber { band, sample, unknown, lo, hi }| {
            let (peak, height) = (&mut peaks[*band][*sample], curves[*band].heights[*sample]);
            let (at, slope, bend) = (model.start[*unknown], slopes[*unknown], bends[*unknown]);
            let small = PRECISION * allowances[*band];
            if !slope.is_finite() || hessian.overflowed {
                return false;
            }
            *(if slope > 0.0 { &mut *lo } else { &mut *hi }) = at;
            let newton = at - slope / bend;
            let trusted = bend < 0.0 && (*lo..=*hi).contains(&newton);
            let left_to_gain = if trusted {
                0.5 * slope * (newton - at)
            } else if lo == hi {
                0.0
            } else {
                f64::INFINITY
            };
            let done = left_to_gain <= small && height >= peak.height - small;
            if done {
                (peak.at, peak.height) = (at, height);
                peak.settle();
            }
            model.start[*unknown] = if trusted { newton } else { 0.5 * (*lo + *hi) };
            !done
        });
    }
}

/// For what Newton's method has left: a position inside a Rust function, a condition or a kink.
/// Each round samples around the parabola's top and halfway to both ends, so the bracket halves.
fn by_sampling(
    sampler: &mut Sampler,
    peaks: &mut [Vec<Peak>],
    allowances: &[f64],
    x: &[f64],
) -> Result<(), Error> {
    let is_open = |peak: &Peak, allowance: f64| {
        let (width, lowest) = (peak.right.0 - peak.left.0, peak.left.1.min(peak.right.1));
        peak.height.is_finite()
            && peak.height - lowest > PRECISION * allowance
            && width > 16.0 * f64::EPSILON * peak.at.abs()
    };
    let around = |peak: &Peak| {
        let (top, near) = (peak.vertex(), (peak.right.0 - peak.left.0) / 128.0);
        [top - near, top, top + near, 0.5 * (peak.left.0 + peak.at), 0.5 * (peak.at + peak.right.0)]
            .map(|at| at.clamp(peak.left.0, peak.right.0))
    };
    for _ in 0..MOST_STEPS {
        let open = |(peaks, &allowance): (&Vec<Peak>, &f64)| {
            peaks.iter().filter(|peak| is_open(peak, allowance)).flat_map(around).collect()
        };
        let points: Vec<Vec<f64>> = peaks.iter().zip(allowances).map(open).collect();
        if points.iter().all(Vec::is_empty) {
            break;
        }
        for ((curve, peaks), &allowance) in
            sampler.sample(points, x)?.iter().zip(&mut *peaks).zip(allowances)
        {
            let new = curve.at.chunks(5).zip(curve.heights.chunks(5));
            for (peak, (at, heights)) in
                peaks.iter_mut().filter(|peak| is_open(peak, allowance)).zip(new)
            {
                let mut samples = vec![peak.left, (peak.at, peak.height), peak.right];
                samples.extend(at.iter().copied().zip(heights.iter().copied()));
                samples.sort_by(|a, b| a.0.total_cmp(&b.0));
                samples.dedup_by_key(|sample| sample.0);
                *peak = local_maxima(&samples)
                    .into_iter()
                    .max_by(|a, b| a.height.total_cmp(&b.height))
                    .unwrap_or(*peak);
            }
        }
    }
    Ok(())
}
