//! The samples at which no design has a value: a 0/0 is bridged, and a tail that overflows is cut.

use super::{Search, grid, limits, poles, tail_of};
use crate::error::Error;
use crate::model::sampling::inner_point;

/// So many samples at which a band is undefined are tried as a 0/0. More are a stretch.
const MOST_SUSPECTS: usize = 64;
/// The tail is cut where the formula has lost this share of its value to rounding.
const NOISY: f64 = 1e-8;
/// A sample of a box that is a 0/0 on its own is moved inwards by this share of the way to the middle.
const NUDGE: f64 = 1e-9;

impl Search<'_, '_> {
    /// Deals with the samples that no design can evaluate, and says whether there were any.
    pub(super) fn mend(
        &mut self,
        band: usize,
        points: &mut Vec<f64>,
        mut heights: Vec<f64>,
    ) -> Result<bool, Error> {
        let (ends, count) = (self.sampler.domains[band].ends.clone(), points.len());
        let is_set = self.sampler.domains[band].set.is_some();
        if ends.len() == 1 {
            self.cut_tails(band, points, &mut heights);
        }
        for axis in (0..ends.len()).filter(|_| !is_set) {
            self.find_gaps(band, axis, points, &heights)?;
        }
        let gaps = &self.sampler.domains[band].gaps;
        let is_broken = |point: &[f64], height: f64| {
            (height.is_nan() || height == f64::INFINITY)
                && !gaps.iter().any(|gap| gap.contains(point))
        };
        let broken: Vec<usize> = points
            .chunks(ends.len())
            .zip(&heights)
            .enumerate()
            .filter(|(_, (point, height))| is_broken(point, **height))
            .map(|one| one.0)
            .collect();
        let has_gaps = !gaps.is_empty();
        for &k in broken.iter().filter(|&&k| ends.len() > 1 && heights[k].is_nan()) {
            points[k * ends.len()..]
                .iter_mut()
                .zip(inner_point(&ends))
                .for_each(|(at, inner)| *at += NUDGE * (inner - *at));
        }
        // Data that are not finite are refused in the words of the model.
        self.sampler.binding.is_forgiving = false;
        let still: Vec<f64> =
            broken.iter().flat_map(|k| &points[k * ends.len()..][..ends.len()]).copied().collect();
        let refusal = if broken.is_empty() {
            None
        } else {
            self.sampler.bind_one(band, &still, &self.generic).err()
        };
        self.sampler.binding.is_forgiving = true;
        if ends.len() == 1 {
            let gaps = &self.sampler.domains[band].gaps;
            points.retain(|&at| {
                !gaps.iter().any(|gap| gap.contains(&[at])) || at == ends[0].0 || at == ends[0].1
            });
            points.extend(gaps.iter().flat_map(|gap| {
                [-0.5, 0.0, 0.5]
                    .map(|share| (gap.centre + share * gap.radius).clamp(ends[0].0, ends[0].1))
            }));
            points.sort_by(f64::total_cmp);
            points.dedup();
        }
        refusal.map_or(Ok(has_gaps || !broken.is_empty() || points.len() != count), Err)
    }

    /// Far out, a formula that has a limit overflows or cancels to nothing. The search stops before.
    fn cut_tails(&self, band: usize, points: &mut Vec<f64>, heights: &mut Vec<f64>) {
        let (domain, mut keep) = (&self.sampler.domains[band], 0..points.len());
        let (lo, hi) = domain.ends[0];
        let tail = tail_of(domain.ends[0]);
        let near: Vec<f64> = points
            .iter()
            .zip(&*heights)
            .filter(|(at, height)| at.abs() <= tail && height.is_finite())
            .map(|one| one.1.abs())
            .collect();
        let typical = near.iter().sum::<f64>() / near.len().max(1) as f64;
        let is_lost = |&k: &usize| {
            let is_noisy = |rounding: f64| rounding > NOISY * (heights[k].abs() + typical);
            heights[k].is_nan()
                || heights[k] == f64::INFINITY
                || domain.rounding_at(&self.generic, &points[k..=k]).is_some_and(is_noisy)
        };
        keep.end = keep
            .clone()
            .filter(|&k| hi.is_infinite() && points[k] > tail)
            .find(is_lost)
            .unwrap_or(keep.end);
        keep.start = keep
            .clone()
            .rev()
            .filter(|&k| lo.is_infinite() && points[k] < -tail)
            .find(is_lost)
            .map_or(0, |k| k + 1);
        (*points, *heights) = (points[keep.clone()].to_vec(), heights[keep].to_vec());
    }

    /// Looks along one axis for samples that are undefined, and for roots of divisors made of data.
    fn find_gaps(
        &mut self,
        band: usize,
        axis: usize,
        points: &[f64],
        heights: &[f64],
    ) -> Result<(), Error> {
        let (ends, profile) =
            (self.sampler.domains[band].ends.clone(), self.sampler.domains[band].profile.clone());
        let (n, inner) = (ends.len(), inner_point(&ends));
        let (mut points, mut heights) = (points.to_vec(), heights.to_vec());
        if n > 1 {
            let with = |at: f64| {
                inner.iter().enumerate().map(move |(k, &own)| if k == axis { at } else { own })
            };
            points = grid::line(ends[axis].0, ends[axis].1, MOST_SUSPECTS, 0)
                .into_iter()
                .flat_map(with)
                .collect();
            heights = self.sampler.heights(band, &points, &self.generic)?;
        }
        let mut suspects: Vec<Vec<f64>> = Vec::new();
        if let Ok(profile) = &profile {
            for number in 0..profile.divisors() {
                let roots =
                    poles::roots(|at| profile.divisor(number, &self.generic, at), &points, n, true);
                let is_fixed = |root: &Vec<f64>| {
                    !profile.has_unknowns(number)
                        || profile.divisor(number, &self.generic, root) == 0.0
                            && points.chunks(n).any(|point| point == root)
                };
                suspects.extend(roots.map(|[root, _]| root).filter(is_fixed).take(MOST_SUSPECTS));
            }
        }
        let undefined = points
            .chunks(n)
            .zip(&heights)
            .filter(|(_, height)| height.is_nan() || **height == f64::INFINITY);
        suspects.extend(undefined.map(|one| one.0.to_vec()));
        // A stretch of them surrounds the singular point, which is then an end or 0.
        suspects.sort_by_key(|point| ![0.0, ends[axis].0, ends[axis].1].contains(&point[axis]));
        for point in suspects.into_iter().take(2 * MOST_SUSPECTS) {
            self.bridge(band, axis, &point)?;
        }
        Ok(())
    }

    /// Makes a gap around a point if the curve has a limit there, and says whether it did.
    pub(super) fn bridge(
        &mut self,
        band: usize,
        axis: usize,
        point: &[f64],
    ) -> Result<bool, Error> {
        if self.sampler.domains[band].is_gap(point) {
            return Ok(false);
        }
        let gap = limits::gap_at(&mut self.sampler, band, axis, point, &self.generic)?;
        Ok(gap.map(|gap| self.sampler.domains[band].gaps.push(gap)).is_some())
    }
}
