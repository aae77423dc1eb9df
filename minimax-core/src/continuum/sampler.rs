//! Evaluating a model at chosen points of its bands.

use crate::error::Error;
use crate::iterate::VALUE_ROUNDING;
use crate::model::derivatives::SparseGradient;
use crate::model::functions::Binding;
use crate::model::instance::{Bind, Model};
use crate::model::layout::Band;
use crate::model::profile::Profile;
use crate::model::sampling::{Gap, Samples, Sampling};
use crate::run::Settings;
use std::rc::Rc;

/// What is known of a band, wherever it is sampled.
pub(super) struct Domain {
    pub ends: Vec<(f64, f64)>,
    pub is_term: bool,
    pub gaps: Vec<Gap>,
    /// Its recorded formula, or why there is none.
    pub profile: Result<Rc<dyn Profile>, String>,
    /// The same, even if it only shows the divisors.
    pub outline: Option<Rc<dyn Profile>>,
    family: usize,
}

impl Domain {
    pub fn is_gap(&self, point: &[f64]) -> bool {
        self.gaps.iter().any(|gap| gap.contains(point))
    }

    /// The record, if it can be evaluated at this point.
    pub fn profile_at(&self, point: &[f64]) -> Option<&dyn Profile> {
        self.profile.as_deref().ok().filter(|_| !self.is_gap(point))
    }

    /// How far the formula's value at a point may be from the exact one, if that can be told.
    pub fn rounding_at(&self, x: &[f64], point: &[f64]) -> Option<f64> {
        let cell: Vec<_> = point.iter().map(|&at| (at, at)).collect();
        let (lo, hi) = self.profile_at(point)?.enclose(x, &cell, point).at_point;
        Some(hi - lo)
    }
}

pub(super) struct Sampler<'b, 'a> {
    bind: Bind<'b, 'a>,
    pub binding: Binding,
    pub domains: Vec<Domain>,
    builtins: Vec<usize>,
}

impl<'b, 'a> Sampler<'b, 'a> {
    pub fn new(bind: Bind<'b, 'a>, settings: &Settings, model: &Model) -> Self {
        let Settings { limits, deadline, .. } = *settings;
        let domain = |&Band { family, ref ends, .. }: &Band| {
            let is_term = model.layout.names.families[family].caption.is_term;
            Domain {
                ends: ends.clone(),
                is_term,
                gaps: Vec::new(),
                profile: Err(String::new()),
                outline: None,
                family,
            }
        };
        let binding = Binding {
            limits,
            deadline,
            is_forgiving: true,
            start: model.start[..model.layout.visible()].to_vec(),
            ..Binding::default()
        };
        let domains = model.layout.bands.iter().map(domain).collect();
        Self { bind, binding, domains, builtins: model.layout.builtins.clone() }
    }

    /// Records the formulas. A Rust function may branch on the unknowns, so that is done at `x`.
    pub fn trace(&mut self, x: &[f64]) {
        self.binding.sampling = Sampling::Traced(x.to_vec(), self.builtins.clone());
        let (traces, failure) = match (self.bind)(&self.binding) {
            Ok(instance) => (instance.traces, "its formula could not be recorded".to_string()),
            Err(error) => (Vec::new(), error.to_string()),
        };
        for domains in self.domains.chunk_by_mut(|a, b| a.family == b.family) {
            let own: Vec<_> = traces.iter().filter(|trace| trace.0 == domains[0].family).collect();
            for (k, domain) in domains.iter_mut().enumerate() {
                let trace = own.get(k).or(own.first());
                let record = trace.map_or(Err(failure.clone()), |trace| trace.1.clone());
                domain.outline = record.clone().ok();
                domain.profile = record.and_then(|record| record.fault().map_or(Ok(record), Err));
            }
        }
    }

    /// Binds the model at these points of each band, with its start at `x`.
    pub fn bind(&mut self, points: Vec<Vec<f64>>, x: &[f64]) -> Result<Model<'a>, Error> {
        let samples =
            |(points, domain): (Vec<f64>, &Domain)| Samples { points, gaps: domain.gaps.clone() };
        self.binding.sampling =
            Sampling::At(points.into_iter().zip(&self.domains).map(samples).collect());
        let mut model = (self.bind)(&self.binding)?.validate(&self.binding)?;
        model.start_from(x);
        if model.layout.builtins.len() > self.builtins.len() {
            self.builtins.clone_from(&model.layout.builtins);
        }
        Ok(model)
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
