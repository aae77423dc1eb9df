//! The one peak of a concave piece over a convex set, which is solved for at each design, so that one smooth row stands for all the samples that
//! it would pass. Its gradient is that of the formula at the peak, and the peak's movement adds to
//! its Hessian. Whichever point of the set is reached, the row asks no more than the band does.

use super::movement::directions;
use super::{admit, inner_model, solve};
use crate::continuum::amended::DIFFERENCE;
use crate::continuum::sampler::Sampler;
use crate::error::Error;
use crate::linalg::{all_finite, largest, zeros};
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use crate::model::functions::{Functions, pass_on_to_inner};
use crate::model::instance::Model;
use crate::model::profile::{Aim, SetRecord};
use crate::run::{Outcome, Settings};
use std::rc::Rc;

/// The peak at one design.
struct Found {
    x: Vec<f64>,
    point: Vec<f64>,
    height: f64,
    inner: Model<'static>,
    outcome: Outcome,
}

pub(in crate::continuum) struct Tracker {
    record: Rc<dyn SetRecord>,
    ends: Vec<(f64, f64)>,
    extent: Vec<f64>,
    anchor: Vec<f64>,
    settings: Settings,
    piece: usize,
    /// The row that it replaces, and the unknown that is taken from it if it is inside a formula.
    row: usize,
    level: Option<usize>,
    unknowns: usize,
    found: Option<Found>,
    /// The piece at that peak, as a function of the design.
    formula: Option<Model<'static>>,
}

impl Sampler<'_, '_> {
    pub(in crate::continuum) fn can_track(&self, band: usize, x: &[f64], point: &[f64]) -> bool {
        let domain = &self.domains[band];
        let (Some(set), Some(record)) = (&domain.set, &domain.record) else { return false };
        record.is_general()
            && set.is_solved.get(largest(&record.piece_heights(x, point)).0) == Some(&true)
    }

    /// It takes over a row of the peak's own sample in `model`, unless `others` have taken them all. A peak at a
    /// vertex needs none, as it can only jump.
    pub(in crate::continuum) fn tracker(
        &self,
        model: &Model,
        band: usize,
        point: &[f64],
        others: &[Tracker],
    ) -> Option<Tracker> {
        let (domain, layout) = (&self.domains[band], &model.layout);
        let (record, x) = (domain.record.clone()?, &model.start[..layout.visible()]);
        let piece = largest(&record.piece_heights(x, point)).0;
        let sample = layout.bands[band].samples().position(|sample| sample == point)?;
        let item = layout.bands[band].items(sample).nth(record.item_of(piece))?;
        let is_free = |&row: &usize| {
            layout.item_of_row[row] as usize == item
                && model.is_written(row)
                && others.iter().all(|other| other.row != row)
        };
        let mut tracker = Tracker {
            row: (0..model.shape.rows()).find(is_free)?,
            level: layout
                .worst_cases
                .iter()
                .find(|worst| worst.family == domain.family)
                .map(|worst| worst.unknown),
            ends: domain.ends.clone(),
            extent: domain.set.as_ref()?.extent.clone(),
            anchor: domain.set.as_ref()?.anchor.clone()?,
            settings: self.inner_settings(),
            unknowns: x.len(),
            found: None,
            formula: None,
            record,
            piece,
        };
        tracker.movement(x).is_some_and(|slopes| !slopes.is_empty()).then_some(tracker)
    }
}

impl Tracker {
    fn search(&self, x: &[f64]) -> Result<Found, Error> {
        let aim = Aim { piece: self.piece, x, from: &self.anchor };
        let mut inner = inner_model(&*self.record, Some(aim), &self.settings)?;
        inner.start_from(&self.anchor);
        let outcome = solve(&mut inner, &self.settings)?;
        let with_height =
            |point: Vec<f64>| (self.record.piece_heights(x, &point)[self.piece], point);
        let (start, reached) = (
            with_height(self.anchor.clone()),
            admit(self.record.conditions(), &self.ends, &outcome.x),
        );
        let (height, point) =
            reached.map(with_height).filter(|reached| reached.0 >= start.0).unwrap_or(start);
        Ok(Found { x: x.to_vec(), point, height, inner, outcome })
    }

    fn height(&mut self, x: &[f64]) -> f64 {
        let own = &x[..self.unknowns];
        if self.found.as_ref().is_none_or(|found| found.x != own) {
            self.found = self.search(own).ok();
        }
        self.found.as_ref().map_or(f64::NAN, |found| found.height)
            - self.level.map_or(0.0, |level| x[level])
    }

    fn at_points(&self, points: &[f64], x: &[f64]) -> Option<Model<'static>> {
        let binding = self.settings.binding();
        let mut model = self
            .record
            .at_points(self.piece, points, self.unknowns, &binding)
            .ok()?
            .validate(&binding)
            .ok()?;
        model.functions.prepare(x);
        Some(model)
    }

    fn prepare(&mut self, x: &[f64]) {
        self.height(x);
        self.formula = self.found.as_ref().and_then(|found| self.at_points(&found.point, &found.x));
    }

    /// The peak rises by half the sum of the squares of these times the design's change (Hettich and Kortanek 1993).
    fn movement(&mut self, x: &[f64]) -> Option<Vec<Vec<f64>>> {
        self.height(x);
        let Found { point, inner, outcome, .. } = self.found.as_mut()?;
        let (mut steps, mut points) = (Vec::new(), Vec::new());
        for direction in directions(inner, outcome, &self.extent)? {
            // The formula may be undefined past an end of the box.
            let room = |k: usize| {
                (0.5 * (point[k] - self.ends[k].0).min(self.ends[k].1 - point[k]))
                    .max(f64::EPSILON * self.extent[k])
            };
            let step = (0..point.len())
                .map(|k| room(k).min(DIFFERENCE * self.extent[k]) / direction[k].abs())
                .fold(f64::INFINITY, f64::min);
            for step in [step, -step] {
                points.extend(point.iter().zip(&direction).map(|(at, along)| at + step * along));
            }
            steps.push(step);
        }
        let x = &x[..self.unknowns];
        let mut model = self.at_points(&points, x)?;
        let slopes = |(k, step): (usize, &f64)| {
            let [ahead, behind] = [2 * k, 2 * k + 1].map(|row| {
                let mut gradient = zeros(x.len());
                model.functions.gradient(x, row, &mut Gradient::dense(&mut gradient));
                gradient
            });
            ahead.iter().zip(behind).map(|(a, b)| (a - b) / (2.0 * step)).collect::<Vec<_>>()
        };
        Some(steps.iter().enumerate().map(slopes).filter(|slopes| all_finite(slopes)).collect())
    }
}

struct Tracked<'a> {
    inner: Box<dyn Functions + 'a>,
    trackers: Vec<Tracker>,
    /// How many there were at the last evaluation. A piece that is held adds some.
    rows: usize,
}

pub(in crate::continuum) fn track(model: Model<'_>, trackers: Vec<Tracker>) -> Model<'_> {
    if trackers.is_empty() {
        return model;
    }
    Model {
        functions: Box::new(Tracked { inner: model.functions, trackers, rows: model.shape.rows() }),
        ..model
    }
}

impl Functions for Tracked<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.inner.values(x, out);
        self.rows = out.len();
        self.trackers.iter_mut().for_each(|tracker| out[tracker.row] = tracker.height(x));
    }

    fn prepare(&mut self, x: &[f64]) {
        self.inner.prepare(x);
        self.trackers.iter_mut().for_each(|tracker| tracker.prepare(x));
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        let Some(tracker) = self.trackers.iter_mut().find(|tracker| tracker.row == row) else {
            return self.inner.gradient(x, row, out);
        };
        // Another peak may depend on other unknowns, and a sparse pattern must not change.
        let mut slopes =
            vec![if tracker.formula.is_some() { 0.0 } else { f64::NAN }; tracker.unknowns];
        if let Some(formula) = &mut tracker.formula {
            formula.functions.gradient(
                &x[..tracker.unknowns],
                0,
                &mut Gradient::dense(&mut slopes),
            );
        }
        out.add_run(0, 1.0, &slopes);
        tracker.level.into_iter().for_each(|level| out.add(level, -1.0));
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let mut others = weights.to_vec();
        for tracker in self.trackers.iter_mut().filter(|tracker| weights[tracker.row] != 0.0) {
            let weight = std::mem::take(&mut others[tracker.row]);
            for slopes in tracker.movement(x).unwrap_or_default() {
                out.add_square(weight, &(0..).zip(slopes).collect::<Vec<_>>());
            }
            if let Some(formula) = &mut tracker.formula {
                formula.functions.hessian(&x[..tracker.unknowns], &[weight], out);
            }
        }
        self.inner.hessian(x, &others, out)
    }

    fn is_linear(&self, row: usize) -> bool {
        self.inner.is_linear(row) && self.trackers.iter().all(|tracker| tracker.row != row)
    }

    pass_on_to_inner!();

    fn noise(&mut self) -> Vec<f64> {
        let mut noise = self.inner.noise();
        noise.resize(self.rows, 0.0);
        for tracker in &self.trackers {
            let solved = tracker.found.iter().filter(|found| found.outcome.end.is_ok());
            noise[tracker.row] = solved.map(|found| found.outcome.assessment.accuracy()).sum();
        }
        noise
    }

    fn settle(&mut self, x: &mut [f64]) {
        self.inner.settle(x);
        for tracker in &mut self.trackers {
            if let Some(level) = tracker.level {
                x[level] += tracker.height(x).max(0.0);
            }
        }
    }
}
