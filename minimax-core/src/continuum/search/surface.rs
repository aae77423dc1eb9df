//! Finding the local maxima over a box: inside it, on its faces and at its corners.

use super::grid::{self, Scatter};
use super::line::PRECISION;
use super::{Peak, Wanted};
use crate::continuum::sampler::Sampler;
use crate::error::Error;
use crate::linalg::{largest, symmetric_eigen};
use nalgebra::{DMatrix, DVector};

/// Climbs start from at most this many samples, beside one for each unknown, among so many of the
/// highest.
const MOST_STARTS: usize = 48;
const MOST_CANDIDATES: usize = 2048;
const MOST_STEPS: usize = 60;
/// In each axis's length: the longest step, that of a difference, and the distance within which two
/// tops are one.
const LONGEST_STEP: f64 = 0.25;
const DIFFERENCE: f64 = 1e-4;
const SAME: f64 = 1e-3;
/// How many distances a sweep tries, each a quarter of the last, and in how many cells an axis is crossed.
const SWEEP_DISTANCES: i32 = 16;
const CROSSING_CELLS: usize = 32;

/// One band's height as a function of the position.
pub(crate) struct Surface<'s, 'b, 'a> {
    pub(in crate::continuum) sampler: &'s mut Sampler<'b, 'a>,
    pub band: usize,
    pub x: &'s [f64],
}

/// Derivatives along the axes that can move, each in its own length.
struct Shape {
    axes: Vec<(usize, f64)>,
    gradient: DVector<f64>,
    hessian: DMatrix<f64>,
}

/// How a peak can move. It cannot at a corner, or where it is not curved.
pub(crate) struct Movement {
    /// Changes of position that each lower it by a half.
    pub directions: Vec<Vec<f64>>,
    pub lengths: Vec<f64>,
}

impl Surface<'_, '_, '_> {
    pub fn ends(&self) -> &[(f64, f64)] {
        &self.sampler.domains[self.band].ends
    }

    pub fn heights(&mut self, points: &[f64]) -> Result<Vec<f64>, Error> {
        let domain = &self.sampler.domains[self.band];
        let recorded = |point: &[f64]| Some(domain.profile_at(point)?.height(self.x, point));
        match points.chunks(domain.ends.len()).map(recorded).collect() {
            _ if self.sampler.binding.deadline.has_passed() => Err(Error::out_of_time()),
            Some(heights) => Ok(heights),
            None => self.sampler.heights(self.band, points, self.x),
        }
    }

    /// The point after these changes of its coordinates, kept where the band is searched.
    fn moved(&self, point: &[f64], changes: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut point = point.to_vec();
        for (axis, change) in changes {
            let ends: Vec<f64> = grid::across(self.ends()[axis], 1).collect();
            point[axis] =
                (point[axis] + change).clamp(ends[0].min(point[axis]), ends[1].max(point[axis]));
        }
        point
    }

    pub fn derivatives(
        &mut self,
        point: &[f64],
        gradient: &mut [f64],
        hessian: &mut [f64],
    ) -> Result<(), Error> {
        let Some(profile) = self.sampler.domains[self.band].profile_at(point) else {
            return self.differences(point, &grid::lengths(self.ends(), point), gradient, hessian);
        };
        profile.derivatives(self.x, point, gradient, hessian);
        Ok(())
    }

    pub fn movement(&mut self, point: &[f64]) -> Result<Movement, Error> {
        if self.sampler.domains[self.band].set.is_some() {
            return self.movement_in_set(point);
        }
        let (Shape { axes, hessian, .. }, lengths) =
            (self.shape(point)?, grid::lengths(self.ends(), point));
        let Some(factor) = (-hessian).cholesky().filter(|_| !axes.is_empty()) else {
            return Ok(Movement { directions: Vec::new(), lengths });
        };
        let mut inverse = DMatrix::identity(axes.len(), axes.len());
        factor.l_dirty().tr_solve_lower_triangular_mut(&mut inverse);
        let direction = |column: &[f64]| {
            let mut direction = vec![0.0; point.len()];
            axes.iter()
                .zip(column)
                .for_each(|(&(axis, length), entry)| direction[axis] = entry * length);
            direction
        };
        Ok(Movement {
            directions: inverse.as_slice().chunks(axes.len()).map(direction).collect(),
            lengths,
        })
    }

    /// An axis is held if the point is at one of its ends and the slope does not lead inside.
    fn shape(&mut self, point: &[f64]) -> Result<Shape, Error> {
        let (n, lengths) = (point.len(), grid::lengths(self.ends(), point));
        let (mut gradient, mut hessian) = (vec![f64::NAN; n], vec![f64::NAN; n * n]);
        self.derivatives(point, &mut gradient, &mut hessian)?;
        let can_move = |&(axis, _): &(usize, f64)| {
            let (slope, (lo, hi)) = (gradient[axis], self.ends()[axis]);
            (slope + hessian[axis * (n + 1)]).is_finite()
                && (point[axis] > lo || slope > 0.0)
                && (point[axis] < hi || slope < 0.0)
        };
        let axes: Vec<(usize, f64)> = lengths.into_iter().enumerate().filter(can_move).collect();
        let entry = |i: usize, j: usize| hessian[axes[i].0 * n + axes[j].0] * axes[i].1 * axes[j].1;
        let hessian = DMatrix::from_fn(axes.len(), axes.len(), entry);
        let gradient = DVector::from_iterator(
            axes.len(),
            axes.iter().map(|&(axis, length)| gradient[axis] * length),
        );
        Ok(Shape { axes, gradient, hessian })
    }

    /// Central differences, about the nearest point that has room for them.
    fn differences(
        &mut self,
        point: &[f64],
        lengths: &[f64],
        gradient: &mut [f64],
        hessian: &mut [f64],
    ) -> Result<(), Error> {
        let (n, steps): (_, Vec<f64>) =
            (point.len(), lengths.iter().map(|length| DIFFERENCE * length).collect());
        let inside =
            |(k, &(lo, hi)): (usize, &(f64, f64))| point[k].max(lo + steps[k]).min(hi - steps[k]);
        let centre: Vec<f64> = self.ends().iter().enumerate().map(inside).collect();
        let pairs = || (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let mut points = centre.clone();
        for ((i, j), sign) in pairs().flat_map(|pair| [(pair, 1.0), (pair, -1.0)]) {
            points.extend(self.moved(
                &centre,
                [i, j].into_iter().take(1 + usize::from(i != j)).map(|k| (k, sign * steps[k])),
            ));
        }
        let heights = self.heights(&points)?;
        let both = |i: usize, j: usize| &heights[1 + i * (i + 1) + 2 * j..][..2];
        let bend = |i: usize, j: usize| both(i, j)[0] + both(i, j)[1] - 2.0 * heights[0];
        for (i, j) in pairs() {
            let entry =
                if i == j { bend(i, i) } else { 0.5 * (bend(i, j) - bend(i, i) - bend(j, j)) }
                    / (steps[i] * steps[j]);
            let entry = if steps[i] * steps[j] > 0.0 { entry } else { 0.0 };
            (hessian[i * n + j], hessian[j * n + i]) = (entry, entry);
        }
        for i in 0..n {
            let offset: f64 = (0..n).map(|j| hessian[i * n + j] * (point[j] - centre[j])).sum();
            gradient[i] = (both(i, i)[0] - both(i, i)[1]) / (2.0 * steps[i]) + offset;
        }
        Ok(())
    }

    /// Moves to the highest of these points if that gains more than `least`.
    fn try_points(&mut self, peak: &mut Peak, points: &[f64], least: f64) -> Result<bool, Error> {
        let mut heights = self.heights(points)?;
        heights
            .iter_mut()
            .filter(|height| height.is_nan())
            .for_each(|height| *height = f64::NEG_INFINITY);
        let (best, height) = largest(&heights);
        let gains = height > peak.height + least;
        if height > peak.height {
            *peak = Peak::at(&points[best * peak.point.len()..][..peak.point.len()], height);
        }
        Ok(gains)
    }

    /// One projected Newton step, with the curvature turned downwards.
    fn newton_step(&mut self, peak: &mut Peak, small: f64) -> Result<bool, Error> {
        let Shape { axes, gradient, hessian } = self.shape(&peak.point)?;
        let Some(eigen) = symmetric_eigen(hessian) else { return Ok(false) };
        let along = |slope: f64, bend: f64| {
            slope / bend.abs().max(slope.abs() / LONGEST_STEP).max(f64::MIN_POSITIVE)
        };
        let step = &eigen.eigenvectors
            * eigen.eigenvectors.tr_mul(&gradient).zip_map(&eigen.eigenvalues, along);
        let (mut share, promise) = (1.0, step.dot(&gradient));
        loop {
            let point = self.moved(
                &peak.point,
                axes.iter().zip(&step).map(|(&(axis, length), step)| (axis, share * step * length)),
            );
            let gains = self.try_points(peak, &point, small)?;
            share *= 0.25;
            if gains || share * promise <= small || share < f64::EPSILON {
                return Ok(gains);
            }
        }
    }

    /// Tries each axis alone at every distance, for what derivatives miss: a kink or an infinite slope.
    fn sweep(&mut self, peak: &mut Peak, small: f64) -> Result<bool, Error> {
        let mut gains = false;
        for (axis, length) in grid::lengths(self.ends(), &peak.point).into_iter().enumerate() {
            let near = (1..=SWEEP_DISTANCES)
                .flat_map(|k| [1.0, -1.0].map(|sign| sign * length * 0.25f64.powi(k)));
            let points: Vec<f64> =
                near.flat_map(|change| self.moved(&peak.point, [(axis, change)])).collect();
            gains |= self.try_points(peak, &points, small)?;
        }
        Ok(gains)
    }

    fn climb(&mut self, mut peak: Peak, small: f64) -> Result<Peak, Error> {
        for _ in 0..MOST_STEPS {
            if !peak.height.is_finite()
                || !(self.newton_step(&mut peak, small)? || self.sweep(&mut peak, small)?)
            {
                break;
            }
        }
        Ok(peak)
    }

    /// The highest point of each axis through this one, if it is higher.
    fn look_across(&mut self, mut peak: Peak) -> Result<Option<Peak>, Error> {
        let mut gains = false;
        for (axis, &ends) in self.ends().to_vec().iter().enumerate() {
            let with = |at: f64| {
                peak.point.iter().enumerate().map(move |(k, &own)| if k == axis { at } else { own })
            };
            let points: Vec<f64> = grid::across(ends, CROSSING_CELLS).flat_map(with).collect();
            gains |= self.try_points(&mut peak, &points, 0.0)?;
        }
        Ok(gains.then_some(peak))
    }

    /// The known points, and the samples that have no higher neighbour.
    pub(in crate::continuum) fn starts(
        &mut self,
        scatter: &Scatter,
        points: &[f64],
        heights: &[f64],
        wanted: &Wanted,
    ) -> Result<Vec<Peak>, Error> {
        let n = self.ends().len();
        let height = |k: usize| if heights[k].is_nan() { f64::INFINITY } else { heights[k] };
        let mut order: Vec<usize> =
            (0..heights.len()).filter(|&k| height(k) > f64::NEG_INFINITY).collect();
        order.sort_by(|&a, &b| height(b).total_cmp(&height(a)));
        order.truncate(MOST_CANDIDATES);
        let are_near = |a: usize, b: usize| {
            (0..n).all(|j| {
                (scatter.shares[a * n + j] - scatter.shares[b * n + j]).abs() <= scatter.spacing
            })
        };
        let tops = (0..order.len())
            .filter(|&k| !order[..k].iter().any(|&higher| are_near(higher, order[k])));
        let mut starts: Vec<Peak> = tops
            .take(MOST_STARTS + self.x.len())
            .map(|k| Peak::at(&points[order[k] * n..][..n], height(order[k])))
            .collect();
        starts.extend(
            wanted
                .known
                .chunks(n)
                .zip(self.heights(&wanted.known)?)
                .map(|(point, height)| Peak::at(point, height)),
        );
        Ok(starts)
    }

    /// Adds a peak, or keeps the higher of two that are one. Says whether it is new.
    pub(in crate::continuum) fn keep(&self, peaks: &mut Vec<Peak>, peak: Peak) -> bool {
        let Some(other) = peaks.iter_mut().find(|other| self.distance(other, &peak.point) <= SAME)
        else {
            peaks.push(peak);
            return true;
        };
        if other.height < peak.height {
            *other = peak;
        }
        false
    }

    pub(super) fn search(
        &mut self,
        scatter: &Scatter,
        points: &[f64],
        heights: &[f64],
        wanted: &Wanted,
    ) -> Result<Vec<Peak>, Error> {
        if self.sampler.domains[self.band].set.is_some() {
            return self.search_set(scatter, points, heights, wanted);
        }
        let (mut starts, mut peaks) = (self.starts(scatter, points, heights, wanted)?, Vec::new());
        while let Some(start) = starts.pop() {
            let peak = self.climb(start, PRECISION * wanted.allowance)?;
            if self.keep(&mut peaks, peak.clone())
                && peaks.len() <= 2 * (MOST_STARTS + self.x.len())
            {
                starts.extend(self.look_across(peak)?);
            }
        }
        peaks.sort_by(|a, b| a.point.partial_cmp(&b.point).unwrap_or(std::cmp::Ordering::Equal));
        Ok(peaks)
    }
}
