//! Evaluating a model at chosen points of its intervals.

use crate::driver::Settings;
use crate::error::Error;
use crate::model::functions::{Binding, Sampling};
use crate::model::instance::{Bind, Model};
use crate::model::layout::Band;

pub(super) struct Sampler<'b, 'a> {
    bind: Bind<'b, 'a>,
    binding: Binding,
    /// Whether a sample may be made an unknown. Hidden unknowns would have to follow it.
    can_move: bool,
    /// The last binding with movable samples.
    movable: Option<Model<'a>>,
}

impl<'b, 'a> Sampler<'b, 'a> {
    pub fn new(bind: Bind<'b, 'a>, settings: &Settings, scan: &Model) -> Self {
        let binding =
            Binding { limits: settings.limits, deadline: settings.deadline, ..Binding::default() };
        Self {
            bind,
            binding,
            movable: None,
            can_move: scan.shape.unknowns == scan.layout.visible(),
        }
    }

    /// Binds the model at these samples, with its start at `x`.
    pub fn bind(&mut self, sampling: Sampling, x: &[f64]) -> Result<Model<'a>, Error> {
        self.binding.sampling = sampling;
        let mut model = (self.bind)(&self.binding)?.validate(&self.binding)?;
        model.start_from(x);
        Ok(model)
    }

    /// The model with each of these points as an unknown, if it can be differentiated by them.
    pub fn movable(&mut self, points: Vec<Vec<f64>>, x: &[f64]) -> Option<&mut Model<'a>> {
        let fits = |model: &Model| {
            model.layout.bands.iter().map(|band| band.samples.len()).eq(points.iter().map(Vec::len))
        };
        if self.can_move && !self.movable.as_ref().is_some_and(fits) {
            // More unknowns than these mean that a position is inside a kink.
            let is_plain = |model: &Model| {
                let moving = model.layout.bands.iter().filter(|band| band.first_unknown.is_some());
                model.shape.unknowns
                    == x.len() + moving.map(|band| band.samples.len()).sum::<usize>()
            };
            self.movable = self.bind(Sampling::Movable(points.clone()), x).ok().filter(is_plain);
            self.can_move = self.movable.is_some();
        }
        let model = self.movable.as_mut()?;
        model.start_from(x);
        for (band, points) in model.layout.bands.iter().zip(&points) {
            if let Some(first) = band.first_unknown {
                model.start[first..][..points.len()].copy_from_slice(points);
            }
        }
        Some(model)
    }

    /// Each band's heights at these points.
    pub fn sample(&mut self, points: Vec<Vec<f64>>, x: &[f64]) -> Result<Vec<Curve>, Error> {
        Ok(curves(&mut self.bind(Sampling::At(points), x)?))
    }
}

/// The worst of a band's terms or rows at each sample.
#[derive(Clone, Debug, Default)]
pub(super) struct Curve {
    pub is_term: bool,
    /// The constant side of a row.
    pub limit: f64,
    pub at: Vec<f64>,
    /// Infinite where the model is not finite.
    pub heights: Vec<f64>,
    /// The smooth row that gives each height, if the sample has any.
    pub rows: Vec<Option<usize>>,
}

impl Curve {
    pub fn row_at(&self, at: f64) -> Option<usize> {
        self.rows[self.at.iter().position(|&sample| sample == at)?]
    }
}

/// The curves at the bound problem's start.
pub(super) fn curves(model: &mut Model) -> Vec<Curve> {
    let values = model.start_values();
    let (shape, layout) = (model.shape, &model.layout);
    let mut worst = vec![(f64::NEG_INFINITY, None); layout.names.items];
    for (row, &value) in values.iter().enumerate().filter(|&(row, _)| model.is_written(row)) {
        let height = if value.is_finite() { value } else { f64::INFINITY };
        let item = &mut worst[layout.item_of_row[row] as usize];
        if height > item.0 {
            *item = (height, Some(row));
        }
    }
    let curve = |band: &Band| {
        let highest = |k: usize| {
            worst[band.items(k)]
                .iter()
                .fold((f64::NEG_INFINITY, None), |a, &b| if b.0 > a.0 { b } else { a })
        };
        let (heights, rows): (Vec<f64>, Vec<Option<usize>>) =
            (0..band.samples.len()).map(highest).unzip();
        let constraint = rows.iter().flatten().next().and_then(|row| row.checked_sub(shape.terms));
        let limit = constraint.and_then(|k| layout.sides[k]).map_or(0.0, |side| side.limit);
        Curve {
            is_term: constraint.is_none(),
            limit,
            at: band.samples.iter().map(|sample| sample.0).collect(),
            heights,
            rows,
        }
    };
    layout.bands.iter().map(curve).collect()
}
