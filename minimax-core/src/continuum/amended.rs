//! What a finite problem is told about the continuum that its samples stand for.

use super::sampler::{Domain, Sampler, curves};
use super::search::surface::{Movement, Surface};
use super::search::{Peak, poles};
use crate::error::Error;
use crate::linalg::dot;
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use crate::model::functions::{Functions, pass_on_to_inner};
use crate::model::instance::Model;
use crate::model::profile::Profile;
use crate::model::sampling::Gap;
use std::rc::Rc;

/// The step by which a gradient is differenced in the position, in each axis's length or a set's extent.
pub(super) const DIFFERENCE: f64 = 1e-5;

/// A pole between the samples makes a design as undefined as one on a sample.
pub(super) struct PoleGuard {
    profile: Rc<dyn Profile>,
    ends: Vec<(f64, f64)>,
    gaps: Vec<Gap>,
    points: Vec<f64>,
    /// The row that is then given no value.
    row: usize,
}

impl PoleGuard {
    /// There is none if no divisor depends on the unknowns.
    pub fn new(domain: &Domain, points: &[f64], row: usize) -> Option<Self> {
        let profile = domain
            .outline
            .clone()
            .filter(|profile| (0..profile.divisors()).any(|k| profile.has_unknowns(k)))?;
        Some(Self {
            profile,
            ends: domain.ends.clone(),
            gaps: domain.gaps.clone(),
            points: points.to_vec(),
            row,
        })
    }

    pub fn is_crossed(&self, x: &[f64]) -> bool {
        let divisors = (0..self.profile.divisors()).filter(|&k| self.profile.has_unknowns(k));
        let is_gap = |point: &[f64]| self.gaps.iter().any(|gap| gap.contains(point));
        poles::find(&*self.profile, divisors, x, &self.ends, (&self.points, false), is_gap)
            .is_some()
    }
}

/// A peak moves with the unknowns, and so rises above its sample by `½ ‖slopes (x - centre)‖²`: the
/// local reduction of Hettich and Kortanek (1993).
pub(super) struct LocalReduction {
    pub band: usize,
    pub point: Vec<f64>,
    slopes: Vec<Vec<f64>>,
    centre: Vec<f64>,
    /// Changes of position that each lower the peak by a half.
    directions: Vec<Vec<f64>>,
}

impl LocalReduction {
    /// There is none for a peak at a corner, or one that is not curved.
    pub fn new(
        sampler: &mut Sampler,
        band: usize,
        peak: &Peak,
        x: &[f64],
    ) -> Result<Option<Self>, Error> {
        let Movement { directions, lengths } =
            Surface { sampler, band, x }.movement(&peak.point)?;
        let shares = directions.iter().flat_map(|direction| direction.iter().zip(&lengths));
        let longest = shares.map(|(change, length)| change.abs() / length).fold(0.0, f64::max);
        if directions.is_empty() {
            return Ok(None);
        }
        let ends = sampler.domains[band].ends.clone();
        let mut reduction = Self {
            band,
            point: peak.point.clone(),
            slopes: Vec::new(),
            centre: x.to_vec(),
            directions,
        };
        let step = DIFFERENCE / longest;
        let mut model = sampler.bind_one(band, &reduction.around(step, &ends), x)?;
        let rows = curves(&mut model).swap_remove(band).rows;
        model.functions.prepare(&model.start);
        for pair in rows.chunks(2) {
            let &[Some(ahead), Some(behind)] = pair else { return Ok(None) };
            let [mut ahead, behind] = [ahead, behind].map(|row| {
                let mut gradient = vec![0.0; model.shape.unknowns];
                model.functions.gradient(&model.start, row, &mut Gradient::dense(&mut gradient));
                gradient
            });
            // The hidden unknowns of a sample's own kinks move with it, in a way that no slope shows.
            if ahead.split_off(x.len()) != behind[x.len()..] {
                return Ok(None);
            }
            reduction
                .slopes
                .push(ahead.iter().zip(behind).map(|(a, b)| (a - b) / (2.0 * step)).collect());
        }
        Ok(reduction
            .slopes
            .iter()
            .all(|slopes| crate::linalg::all_finite(slopes))
            .then_some(reduction))
    }

    /// The points at this multiple of each direction, on both sides.
    fn around(&self, step: f64, ends: &[(f64, f64)]) -> Vec<f64> {
        let moved = |direction: &[f64], step: f64| {
            (0..ends.len())
                .map(|k| (self.point[k] + step * direction[k]).clamp(ends[k].0, ends[k].1))
                .collect::<Vec<_>>()
        };
        self.directions
            .iter()
            .flat_map(|direction| [step, -step].map(|step| moved(direction, step)))
            .flatten()
            .collect()
    }

    /// The distance between points so near that the samples alone miss less than `allowance` of the peak.
    fn spacing(&self, allowance: f64) -> f64 {
        (0.5 * allowance / self.directions.len() as f64).sqrt()
    }

    /// So many of those to each side.
    pub fn cluster(&self, allowance: f64, count: usize, domain: &Domain) -> Vec<f64> {
        let around = |k: usize| self.around(k as f64 * self.spacing(allowance), &domain.ends);
        let points: Vec<f64> = (1..=count).flat_map(around).collect();
        points.chunks(domain.ends.len()).filter_map(|point| domain.admit(point)).flatten().collect()
    }

    /// Narrows each unknown's reach, so that it alone moves the peak by at most that distance.
    pub fn confine(&self, allowance: f64, reach: &mut [f64]) {
        for slopes in &self.slopes {
            reach.iter_mut().zip(slopes).for_each(|(reach, slope)| {
                *reach = reach.min(self.spacing(allowance) / slope.abs())
            });
        }
    }

    fn shifts(&self, x: &[f64]) -> impl Iterator<Item = (f64, &[f64])> {
        let change: Vec<f64> = x.iter().zip(&self.centre).map(|(x, centre)| x - centre).collect();
        self.slopes.iter().map(move |slopes| (dot(slopes, &change), &slopes[..]))
    }
}

pub(super) struct Amended<'a> {
    inner: Box<dyn Functions + 'a>,
    guards: Vec<PoleGuard>,
    reductions: Vec<(usize, Rc<LocalReduction>)>,
}

/// Puts the guards and reductions into a model. Each reduction comes with its row.
pub(super) fn amend<'a>(
    model: Model<'a>,
    guards: Vec<PoleGuard>,
    reductions: Vec<(usize, Rc<LocalReduction>)>,
) -> Model<'a> {
    if guards.is_empty() && reductions.is_empty() {
        return model;
    }
    Model { functions: Box::new(Amended { inner: model.functions, guards, reductions }), ..model }
}

impl Functions for Amended<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.inner.values(x, out);
        self.reductions.iter().for_each(|(row, reduction)| {
            out[*row] += reduction.shifts(x).map(|shift| 0.5 * shift.0 * shift.0).sum::<f64>()
        });
        self.guards
            .iter()
            .filter(|guard| guard.is_crossed(x))
            .for_each(|guard| out[guard.row] = f64::NAN);
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        self.inner.gradient(x, row, out);
        for (_, reduction) in self.reductions.iter().filter(|reduction| reduction.0 == row) {
            reduction.shifts(x).for_each(|(shift, slopes)| out.add_run(0, shift, slopes));
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        for (row, reduction) in
            self.reductions.iter().filter(|reduction| weights[reduction.0] != 0.0)
        {
            for slopes in &reduction.slopes {
                out.add_square(
                    weights[*row],
                    &(0..).zip(slopes.iter().copied()).collect::<Vec<_>>(),
                );
            }
        }
        self.inner.hessian(x, weights, out)
    }

    fn is_linear(&self, row: usize) -> bool {
        self.inner.is_linear(row) && self.reductions.iter().all(|reduction| reduction.0 != row)
    }

    fn prepare(&mut self, x: &[f64]) {
        self.inner.prepare(x);
    }

    fn slopes(&mut self, direction: &[f64], out: &mut [f64]) -> bool {
        self.reductions.is_empty() && self.inner.slopes(direction, out)
    }

    pass_on_to_inner!();

    fn noise(&mut self) -> Vec<f64> {
        self.inner.noise()
    }

    fn settle(&mut self, x: &mut [f64]) {
        self.inner.settle(x);
    }
}
