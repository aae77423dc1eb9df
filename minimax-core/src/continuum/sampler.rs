//! Evaluating a model at chosen points of its bands.

use super::sets::{self, Set};
use crate::error::Error;
use crate::iterate::VALUE_ROUNDING;
use crate::model::derivatives::SparseGradient;
use crate::model::functions::Binding;
use crate::model::instance::{Bind, Model};
use crate::model::layout::Band;
use crate::model::profile::{Profile, SetRecord};
use crate::model::sampling::{Gap, MOST_SCANNED, Samples, Sampling};
use crate::run::Settings;
use std::rc::Rc;

const FILTERED: &str = "an `if` cuts its interval; write an interval for each part that is left";

/// What is known of a band, wherever it is sampled.
pub(super) struct Domain {
    pub ends: Vec<(f64, f64)>,
    pub is_term: bool,
    pub gaps: Vec<Gap>,
    /// Its recorded formula, or why there is none.
    pub profile: Result<Rc<dyn Profile>, String>,
    /// The same, even if it only shows the divisors.
    pub outline: Option<Rc<dyn Profile>>,
    /// Whether conditions cut it, with their record, and the points of a line that meet its equalities.
    pub is_cut: bool,
    pub record: Option<Rc<dyn SetRecord>>,
    pub roots: Vec<f64>,
    pub set: Option<Set>,
    /// Whether it is that of a worst case inside a formula.
    pub is_inner: bool,
    /// Whether its formula has one.
    pub has_level: bool,
    pub family: usize,
    pub mention: String,
}

impl Domain {
    pub fn is_gap(&self, point: &[f64]) -> bool {
        self.gaps.iter().any(|gap| gap.contains(point))
    }

    /// A point of the band near this one, if one is found.
    pub fn admit(&self, point: &[f64]) -> Option<Vec<f64>> {
        let record = self.record.as_deref().filter(|_| self.ends.len() > 1);
        sets::admit(record.map_or(&[], SetRecord::conditions), &self.ends, point)
    }

    pub fn has_counterpart(&self) -> bool {
        self.set.as_ref().is_some_and(|set| set.counterpart.is_some())
    }

    /// What binds it at these points.
    pub fn samples(&self, points: Vec<f64>) -> Samples {
        let (gaps, roots) = (self.gaps.clone(), self.roots.clone());
        Samples { points, gaps, roots, counterpart: None, is_inner: self.is_inner }
    }

    /// The record, if it can be evaluated at this point.
    pub fn profile_at(&self, point: &[f64]) -> Option<&dyn Profile> {
        self.profile.as_deref().ok().filter(|_| !self.is_gap(point))
    }

    /// How far the formula's value at a point may be from the exact one, if that can be told.
    pub fn rounding_at(&self, x: &[f64], point: &[f64]) -> Option<f64> {
        let cell: Vec<_> = point.iter().map(|&at| (at, at)).collect();
        // An enclosure's tables grow with the cube of the dimensions.
        let profile = self.profile_at(point).filter(|_| point.len() <= MOST_SCANNED)?;
        let (lo, hi) = profile.enclose(x, &cell, point).at_point;
        Some(hi - lo)
    }
}

pub(super) struct Sampler<'b, 'a> {
    bind: Bind<'b, 'a>,
    pub binding: Binding,
    pub settings: Settings,
    pub domains: Vec<Domain>,
    builtins: Vec<usize>,
}

impl<'b, 'a> Sampler<'b, 'a> {
    pub fn new(bind: Bind<'b, 'a>, settings: &Settings, model: &Model) -> Self {
        let domain = |&Band { family, ref ends, is_cut, .. }: &Band| {
            let is_term = model.layout.names.families[family].caption.is_term;
            Domain {
                ends: ends.clone(),
                is_term,
                gaps: Vec::new(),
                profile: Err(String::new()),
                outline: None,
                is_cut,
                record: None,
                roots: Vec::new(),
                set: None,
                is_inner: model.layout.names.is_inner(family),
                has_level: false,
                family,
                mention: model.layout.names.families[family].mention(&[]),
            }
        };
        let binding = Binding {
            is_forgiving: true,
            start: model.start[..model.layout.visible()].to_vec(),
            levels: model.levels(),
            ..settings.binding()
        };
        let domains = model.layout.bands.iter().map(domain).collect();
        Self {
            bind,
            binding,
            settings: *settings,
            domains,
            builtins: model.layout.builtins.clone(),
        }
    }

    /// Records the formulas. A Rust function may branch on the unknowns, so that is done at `x`.
    pub fn trace(&mut self, x: &[f64]) {
        self.binding.sampling = Sampling::Traced(x.to_vec(), self.builtins.clone());
        let (traces, failure) = match (self.bind)(&self.binding) {
            Ok(instance) => (instance.traces, "its formula could not be recorded".to_string()),
            Err(error) => (Vec::new(), error.to_string()),
        };
        // Inner families are told apart only by their order, so all of them must have been reached.
        let last = self.domains.last().filter(|domain| domain.is_inner).map(|domain| domain.family);
        let is_whole = last.is_none() || last == traces.last().map(|trace| trace.family);
        for domains in self.domains.chunk_by_mut(|a, b| a.family == b.family) {
            let own: Vec<_> = traces
                .iter()
                .filter(|trace| is_whole && trace.family == domains[0].family)
                .collect();
            for (k, domain) in domains.iter_mut().enumerate() {
                let trace = own.get(k).or(own.first());
                let record = match trace {
                    _ if domain.is_cut && domain.ends.len() == 1 => Err(FILTERED.to_string()),
                    trace => trace.map_or(Err(failure.clone()), |trace| trace.profile.clone()),
                };
                // A divisor may vanish in the part of the box that is cut away.
                domain.outline = record.clone().ok().filter(|_| !domain.is_cut);
                domain.profile = record.and_then(|record| record.fault().map_or(Ok(record), Err));
                domain.has_level = trace.is_some_and(|trace| trace.has_level);
                domain.record = trace.and_then(|trace| trace.set.clone());
            }
        }
    }

    fn bind_samples(&mut self, samples: Vec<Samples>, x: &[f64]) -> Result<Model<'a>, Error> {
        self.binding.sampling = Sampling::At(samples);
        let mut model = (self.bind)(&self.binding)?.validate(&self.binding)?;
        model.start_from(x);
        if model.layout.builtins.len() > self.builtins.len() {
            self.builtins.clone_from(&model.layout.builtins);
        }
        Ok(model)
    }

    fn samples(&self, points: Vec<Vec<f64>>) -> Vec<Samples> {
        self.domains.iter().zip(points).map(|(domain, points)| domain.samples(points)).collect()
    }

    /// Binds the model at these points of each band, with its start at `x`. The worst cases inside formulas are held
    /// at their levels, so that no height depends on which other points there are.
    pub fn bind(&mut self, points: Vec<Vec<f64>>, x: &[f64]) -> Result<Model<'a>, Error> {
        self.bind_samples(self.samples(points), x)
    }

    /// The same where they follow their samples, as in a model that is solved or reported.
    pub fn bind_freely(
        &mut self,
        points: Vec<Vec<f64>>,
        x: &[f64],
        has_counterparts: bool,
    ) -> Result<Model<'a>, Error> {
        let (mut samples, levels) =
            (self.samples(points), std::mem::take(&mut self.binding.levels));
        for (samples, domain) in samples.iter_mut().zip(&self.domains).filter(|_| has_counterparts)
        {
            samples.counterpart = domain.set.as_ref().and_then(|set| set.counterpart.clone());
        }
        let model = self.bind_samples(samples, x);
        self.binding.levels = levels;
        model
    }

    /// The same with points in one band only.
    pub fn bind_one(&mut self, band: usize, points: &[f64], x: &[f64]) -> Result<Model<'a>, Error> {
        self.bind([vec![Vec::new(); band], vec![points.to_vec()]].concat(), x)
    }

    pub fn sample(&mut self, points: Vec<Vec<f64>>, x: &[f64]) -> Result<Vec<Curve>, Error> {
        Ok(curves(&mut self.bind(points, x)?))
    }

    pub fn heights(&mut self, band: usize, points: &[f64], x: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(curves(&mut self.bind_one(band, points, x)?).swap_remove(band).heights)
    }
}

/// The worst of a band's terms or rows at each sample.
#[derive(Clone, Debug, Default)]
pub(super) struct Curve {
    /// The constant side of a row.
    pub limit: f64,
    /// NaN where the model is undefined, and `-∞` where a filter leaves nothing.
    pub heights: Vec<f64>,
    /// The smooth row that gives each height, if the sample has any.
    pub rows: Vec<Option<usize>>,
}

/// The curves at the bound problem's start.
pub(super) fn curves(model: &mut Model) -> Vec<Curve> {
    let values = model.start_values();
    let (shape, layout) = (model.shape, &model.layout);
    let higher = |a: (f64, Option<usize>), b: (f64, Option<usize>)| {
        if b.0 > a.0 || b.0.is_nan() { b } else { a }
    };
    let mut worst = vec![(f64::NEG_INFINITY, None); layout.names.items];
    for (row, &value) in values
        .iter()
        .enumerate()
        .filter(|&(row, value)| model.is_written(row) || !value.is_finite())
    {
        let item = &mut worst[layout.item_of_row[row] as usize];
        *item =
            higher(*item, (if value == f64::NEG_INFINITY { f64::NAN } else { value }, Some(row)));
    }
    let curve = |band: &Band| {
        let highest =
            |k: usize| worst[band.items(k)].iter().copied().fold((f64::NEG_INFINITY, None), higher);
        let (heights, rows): (Vec<f64>, Vec<Option<usize>>) =
            (0..band.samples().len()).map(highest).unzip();
        let constraint = rows.iter().flatten().next().and_then(|row| row.checked_sub(shape.terms));
        Curve {
            limit: constraint.and_then(|k| layout.sides[k]).map_or(0.0, |side| side.limit),
            heights,
            rows,
        }
    };
    layout.bands.iter().map(curve).collect()
}

/// The rounding error of a curve at one sample, by the parts that it is made from. The model must be
/// prepared at its start.
pub(super) fn rounding(
    model: &mut Model,
    curve: &Curve,
    sample: usize,
    scratch: &mut SparseGradient,
) -> f64 {
    let Some(row) = curve.rows[sample] else { return 0.0 };
    let mut parts = curve.heights[sample].abs() + curve.limit.abs();
    model.functions.gradient(&model.start, row, &mut scratch.collector());
    scratch.drain(|j, slope| parts += (slope * model.start[j as usize]).abs());
    if parts.is_finite() { VALUE_ROUNDING * parts } else { 0.0 }
}
