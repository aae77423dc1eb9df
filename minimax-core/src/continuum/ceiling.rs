//! How high each band may be between its samples.

use super::sampler::{self, Curve};
use super::search::{Peak, Search, Wanted};
use crate::linalg::{largest, max_abs};
use crate::model::derivatives::SparseGradient;
use crate::model::discretisation::Discretisation;
use crate::model::instance::Model;

#[derive(Clone, Debug)]
pub(super) struct Ceiling {
    /// What the samples reach, and by how much a peak may be higher.
    pub level: f64,
    pub allowance: f64,
    /// What a unit more of height costs the objective.
    pub price: f64,
    /// For a row, the excess at which it no longer holds.
    pub tolerance: f64,
    noise: f64,
}

impl Ceiling {
    /// One for each band of the model that was just solved, which is at its answer.
    pub fn all(
        solved: &mut Model,
        search: &Search,
        active: &Discretisation,
        accuracy: Option<f64>,
        tolerance: f64,
    ) -> Vec<Self> {
        let objective = largest(&solved.start_values()[..solved.shape.terms]).1;
        let (curves, mut scratch) =
            (sampler::curves(solved), SparseGradient::new(solved.shape.unknowns));
        let accuracy = accuracy.unwrap_or(tolerance * objective.abs());
        solved.functions.prepare(&solved.start);
        let ceiling = |(band, curve): (usize, &Curve)| {
            let (domain, count) = (&search.sampler.domains[band], curve.heights.len());
            let mut rounding = |sample: usize| {
                if count == 0 {
                    0.0
                } else {
                    sampler::rounding(solved, curve, sample, &mut scratch)
                }
            };
            let (top, reached) = largest(&curve.heights);
            let at_top =
                rounding(top) + domain.gaps.iter().map(|gap| gap.error).fold(0.0, f64::max);
            let ends = [(0, domain.ends[0].0), (count.saturating_sub(1), domain.ends[0].1)];
            let ends = ends.into_iter().filter(|end| end.1.is_finite());
            let noise = 4.0 * ends.map(|end| rounding(end.0)).fold(at_top, f64::max);
            if domain.is_term {
                return Self {
                    level: objective,
                    allowance: accuracy,
                    price: 1.0,
                    tolerance: 0.0,
                    noise,
                };
            }
            // An empty `sum` is -0, which would make the allowance -∞.
            let price = active
                .in_band(band)
                .filter(|contact| contact.is_written)
                .fold(0.0, |sum, contact| sum + contact.multiplier.abs());
            let size = max_abs(&curve.heights).max(curve.limit.abs()).min(f64::MAX);
            let holds = tolerance * size.min(1.0);
            let allowance = (0.5 * holds).min(accuracy / price) + 2.0 * at_top;
            Self {
                level: reached.max(0.0),
                allowance,
                price,
                tolerance: holds + 2.0 * at_top,
                noise,
            }
        };
        curves.iter().enumerate().map(ceiling).collect()
    }

    pub fn wanted(&self, known: Vec<f64>) -> Wanted {
        Wanted { allowance: self.allowance, noise: self.noise.max(self.allowance), known }
    }

    pub fn is_broken_by(&self, height: f64) -> bool {
        height > self.level + self.allowance || height.is_nan()
    }

    /// By how much the highest peak is above the level.
    pub fn excess(&self, peaks: &[Peak]) -> f64 {
        peaks.iter().map(|peak| peak.height - self.level).fold(0.0, f64::max)
    }
}
