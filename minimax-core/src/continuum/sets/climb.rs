//! The peaks over a set. A concave piece over a convex set has one, and the others are climbed from samples.

use super::movement::directions;
use super::{Doubt, Set, inner_model, solve};
use crate::continuum::search::grid::Scatter;
use crate::continuum::search::surface::{Movement, Surface};
use crate::continuum::search::{Peak, Wanted};
use crate::error::Error;
use crate::iterate::Halt;
use crate::linalg::largest;
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use crate::model::functions::Functions;
use crate::model::instance::Model;
use crate::model::profile::{Aim, SetRecord};
use crate::model::program::Convexity;
use crate::model::sampling::MOST_SCANNED;
use crate::run::Outcome;
use std::rc::Rc;

/// The shares of the way back into the set at which a solve's end is tried.
const RETREATS: [f64; 6] = [0.0, 1e-15, 1e-14, 1e-13, 1e-11, 1e-9];

/// A set's model with the band's height as its term, for a formula that cannot be bound again.
struct Sampled<'m, 's, 'b, 'a> {
    conditions: &'m mut dyn Functions,
    surface: &'m mut Surface<'s, 'b, 'a>,
    /// At the prepared point.
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl Functions for Sampled<'_, '_, '_, '_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.conditions.values(x, out);
        out[0] = self.surface.heights(&x[..self.gradient.len()]).map_or(f64::NAN, |all| -all[0]);
    }

    fn prepare(&mut self, x: &[f64]) {
        self.conditions.prepare(x);
        let point = &x[..self.gradient.len()];
        if self.surface.derivatives(point, &mut self.gradient, &mut self.hessian).is_err() {
            self.gradient.fill(f64::NAN);
        }
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        match row {
            0 => out.add_run(0, -1.0, &self.gradient),
            _ => self.conditions.gradient(x, row, out),
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let n = self.gradient.len();
        for i in 0..n {
            (0..=i).for_each(|j| out.add(i, j, -weights[0] * self.hessian[i * n + j]));
        }
        self.conditions.hessian(x, weights, out)
    }

    fn is_linear(&self, row: usize) -> bool {
        row > 0 && self.conditions.is_linear(row)
    }

    fn settle(&mut self, x: &mut [f64]) {
        self.conditions.settle(x);
    }
}

/// The models of one search: one for each piece, or the set's alone if there are none.
struct Models {
    record: Rc<dyn SetRecord>,
    bound: Vec<Option<Model<'static>>>,
}

impl Surface<'_, '_, '_> {
    fn set(&self) -> &Set {
        self.sampler.domains[self.band].set.as_ref().expect("it was explored")
    }

    fn set_mut(&mut self) -> &mut Set {
        self.sampler.domains[self.band].set.as_mut().expect("it was explored")
    }

    fn models(&self) -> Result<Models, Error> {
        let record = self.sampler.followed_record(self.band)?;
        Ok(Models { bound: (0..record.pieces().max(1)).map(|_| None).collect(), record })
    }

    fn highest_piece(&self, models: &Models, point: &[f64]) -> usize {
        largest(&models.record.piece_heights(self.x, point)).0
    }

    /// Lets `work` use the model that maximises a piece.
    fn with_model<T>(
        &mut self,
        models: &mut Models,
        piece: usize,
        work: impl FnOnce(&mut Model) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (n, is_recorded) = (self.ends().len(), models.record.pieces() > 0);
        let aim = self.set().anchor.as_deref().filter(|_| is_recorded).map(|from| Aim {
            piece,
            x: self.x,
            from,
        });
        let model = match &mut models.bound[piece] {
            Some(model) => model,
            none => none.insert(inner_model(&*models.record, aim, &self.sampler.inner_settings())?),
        };
        if is_recorded {
            model.convexity();
            return work(model);
        }
        let (gradient, hessian) = (vec![0.0; n], vec![0.0; n * n]);
        work(&mut Model {
            shape: model.shape,
            start: model.start.clone(),
            lower: model.lower.clone(),
            upper: model.upper.clone(),
            layout: model.layout.clone(),
            has_steps: false,
            convexity: Some(Convexity::Unknown),
            functions: Box::new(Sampled {
                conditions: &mut *model.functions,
                surface: self,
                gradient,
                hessian,
            }),
        })
    }

    /// Solves from a point, with each axis kept within this share of the set's extent.
    fn solve_near(
        &mut self,
        models: &mut Models,
        piece: usize,
        point: &[f64],
        reach: f64,
    ) -> Result<Outcome, Error> {
        let near = |(k, &(lo, hi)): (usize, &(f64, f64))| {
            let reach = reach * self.set().extent[k];
            (lo.max(point[k] - reach), hi.min(point[k] + reach))
        };
        let (ranges, settings): (Vec<_>, _) =
            (self.ends().iter().enumerate().map(near).collect(), self.sampler.inner_settings());
        self.with_model(models, piece, |model| {
            ranges
                .iter()
                .enumerate()
                .for_each(|(k, &range)| (model.lower[k], model.upper[k]) = range);
            model.start_from(point);
            solve(model, &settings)
        })
    }

    /// Where a solve from `start` has ended, if that is in the set and has a height.
    fn reached(&mut self, outcome: &Outcome, start: &[f64]) -> Result<Option<Peak>, Error> {
        let point = match &outcome.end {
            Err(Halt::Unbounded(ray)) => &ray.far[..self.ends().len()],
            _ => &outcome.x[..self.ends().len()],
        };
        let checked = outcome.end.is_ok().then(|| point.to_vec());
        let Some(point) = self.sampler.domains[self.band].admit(point).or(checked) else {
            return Ok(None);
        };
        let is_endless = |&axis: &usize| {
            self.ends().get(axis).is_some_and(|ends| (ends.1 - ends.0).is_infinite())
        };
        let runaways = match &outcome.end {
            Err(Halt::Unbounded(ray)) => &ray.unknowns[..],
            Err(Halt::Diverging(unknowns)) => unknowns,
            _ => &[],
        };
        if runaways.iter().any(is_endless) {
            self.set_mut().doubt = Some(Doubt::Growing(point.clone()));
        }
        // Where the formula's domain ends with the set, the two may disagree by a rounding.
        let start =
            self.set().anchor.clone().filter(|_| self.set().is_convex).unwrap_or(start.to_vec());
        for share in RETREATS {
            let point: Vec<f64> =
                point.iter().zip(&start).map(|(at, start)| at + share * (start - at)).collect();
            if let [height] = self.heights(&point)?[..]
                && !height.is_nan()
            {
                return Ok(Some(Peak::at(&point, height)));
            }
        }
        Ok(None)
    }

    /// A long first step could cross to another peak, so the reach starts at the samples' spacing and doubles.
    fn climb_in_set(
        &mut self,
        models: &mut Models,
        piece: usize,
        mut peak: Peak,
        mut reach: f64,
    ) -> Result<Peak, Error> {
        while peak.height.is_finite() {
            let outcome = self.solve_near(models, piece, &peak.point, reach)?;
            let Some(next) =
                self.reached(&outcome, &peak.point)?.filter(|next| next.height > peak.height)
            else {
                break;
            };
            let extent = &self.set().extent;
            let is_held = (0..extent.len())
                .any(|k| (next.point[k] - peak.point[k]).abs() >= 0.5 * reach * extent[k]);
            (peak, reach) = (next, if reach < 1.0 { 2.0 * reach } else { f64::INFINITY });
            if !is_held {
                break;
            }
        }
        Ok(peak)
    }

    pub(in crate::continuum) fn search_set(
        &mut self,
        scatter: &Scatter,
        points: &[f64],
        heights: &[f64],
        wanted: &Wanted,
    ) -> Result<Vec<Peak>, Error> {
        let Some(anchor) = self.set().anchor.clone() else { return Ok(Vec::new()) };
        let (mut models, mut peaks) = (self.models()?, Vec::new());
        let mut is_solved = vec![false; models.bound.len()];
        self.set_mut().doubt = None;
        for (piece, is_solved) in is_solved.iter_mut().enumerate() {
            if self.set().is_convex
                && self.with_model(&mut models, piece, |model| Ok(model.convexity().is_known()))?
            {
                let outcome = self.solve_near(&mut models, piece, &anchor, f64::INFINITY)?;
                if let Some(peak) = self.reached(&outcome, &anchor)? {
                    *is_solved = matches!(outcome.end, Ok(()) | Err(Halt::Unbounded(_)));
                    self.keep(&mut peaks, peak);
                }
            }
        }
        if is_solved.contains(&false) {
            if anchor.len() > MOST_SCANNED {
                self.set_mut().doubt = Some(Doubt::Unscanned);
            }
            for start in self.starts(scatter, points, heights, wanted)? {
                let piece = self.highest_piece(&models, &start.point);
                if !is_solved[piece] {
                    let peak = self.climb_in_set(&mut models, piece, start, scatter.spacing)?;
                    self.keep(&mut peaks, peak);
                }
            }
        }
        self.set_mut().is_solved = is_solved;
        peaks.sort_by(|a, b| a.point.partial_cmp(&b.point).unwrap_or(std::cmp::Ordering::Equal));
        Ok(peaks)
    }

    pub(in crate::continuum) fn movement_in_set(
        &mut self,
        point: &[f64],
    ) -> Result<Movement, Error> {
        let (mut models, lengths) = (self.models()?, self.set().extent.clone());
        let piece = self.highest_piece(&models, point);
        let outcome = self.solve_near(&mut models, piece, point, f64::INFINITY)?;
        let directions =
            self.with_model(&mut models, piece, |model| Ok(directions(model, &outcome, &lengths)))?;
        Ok(Movement { directions: directions.unwrap_or_default(), lengths })
    }

    /// The distance between two points, in the set's extent if there is one.
    pub(in crate::continuum) fn distance(&self, peak: &Peak, point: &[f64]) -> f64 {
        let Some(Set { extent, .. }) = &self.sampler.domains[self.band].set else {
            return peak.distance(self.ends(), point);
        };
        (0..point.len()).map(|k| (point[k] - peak.point[k]).abs() / extent[k]).fold(0.0, f64::max)
    }
}
